"""Resuming by replay: a seed gives the same batches again, and their values are on file."""

import json
import re
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.run import Run
from ..files.checkpoints import BatchRecord, digest, packed
from ..files.journal import Journal, stored_settings
from ..problems.problem import Problem
from .guard import BatchPart, Guard, Piece

_TOLERANCE = 1e-5  # single precision's rounding, which may depend on the size of the batch
# How often a solution has to give the same new values before its function counts as changed.
_LEAST_REPEATS, _MOST_REPEATS, _SECONDS_TO_REPEAT = 16, 200, 2


def revision_to_resume(algorithm: Algorithm, path: Path) -> int:
    """Return the revision in a checkpoint if the algorithm can still run so, or else its own."""
    stored = stored_settings(path)
    if stored.get("algorithm") != algorithm.name or not algorithm.at_revision(stored["revision"]):
        return algorithm.revision
    return int(stored["revision"])


def identify(
    problem: Problem, algorithm: Algorithm, revision: int, run: Run, seed: int
) -> dict[str, object]:
    """Return what has to be the same for a checkpoint to be this run's."""
    space = problem.space
    kinds = np.zeros(space.dim)
    kinds[space.integer], kinds[space.binary] = 1, 2
    settings = {name: value for name, value in vars(algorithm).items() if name[0] != "_"}
    return {
        "problem": str(problem.name),
        "D": problem.dim,
        "the hash of bounds and kinds": digest(np.array([space.lower, space.upper, kinds])),
        "algorithm": algorithm.name,
        "revision": revision,
        "pop_size": run.pop_size,
        "max_evaluations": run.max_evaluations,
        "seed": int(seed),
        **{f"setting {name}": _lasting(value) for name, value in settings.items()},
        "maximize": problem.maximised_objectives if problem.maximises_any else None,
        "the hash of start": digest(run.start) if len(run.start) else None,
    }


def _lasting(value: object) -> str:
    """Return text for a setting that is the same in the next process too."""
    if isinstance(value, set | frozenset):
        return json.dumps(sorted(map(repr, value)))
    return re.sub(r" at 0x\w+", "", value if isinstance(value, str) else repr(value))


class Checkpoint:
    """A journal, followed batch by batch. The `guard`, if any, serves to check the function."""

    def __init__(
        self, path: Path, identity: dict[str, object], penalise: bool, guard: Guard | None
    ) -> None:
        self._journal, self._penalise, self._guard = Journal(path, identity), penalise, guard
        self._batch, self._inputs, self._checked, self._warned = -1, "", False, False
        #: Whether the current batch is the last one that was handed out by `Optimizer.ask`.
        self.asked = False

    def recall(self, decs: Floats) -> list[Piece]:
        """Move on to the next batch, and return what is known of it."""
        self._batch, self._inputs = self._batch + 1, digest(decs)
        records = self._journal.take(self._batch, self._inputs)
        pieces = [Piece(each.rows, each.objs, each.cons) for each in records if len(each.rows)]
        last = not self._journal.batches_left
        self.asked = last and len(pieces) < len(records)
        if not self._penalise and not all(piece.good.all() for piece in pieces):
            raise self.refusal('it holds failures, and so needs on_failure="penalise"')
        witness = next((piece for piece in pieces if piece.good.any()), None)
        if witness and self._guard and (last or not self._checked):
            self._require_same_function(self._guard, decs, witness)
        return pieces

    def keep(self, piece: Piece, decs: Floats) -> None:
        """Store new values of the current batch, `decs`. A full disk does not stop the run."""
        values = piece.rows, piece.objs, piece.cons, packed(decs[piece.rows])
        try:
            self._journal.add(BatchRecord(self._batch, self._inputs, *values))
        except OSError as error:
            if not self._warned:
                self._warned = True
                warnings.warn(f"{error} The run goes on, and keeps trying.", stacklevel=2)

    def note_asked(self) -> None:
        """Store that the current batch was handed out, as a record without rows."""
        nothing = np.empty((0, 0))
        self._journal.add(BatchRecord(self._batch, self._inputs, np.arange(0), nothing, nothing))
        self.asked = True

    def refusal(self, cause: str) -> InputError:
        """Return the error for a file that is not this run's checkpoint."""
        return self._journal.refusal(cause)

    def close(self) -> None:
        """Close the journal."""
        self._journal.close()

    def _require_same_function(self, guard: Guard, decs: Floats, stored: Piece) -> None:
        """Evaluate one stored solution again; if it differs, until that shows to be noise.

        A hash of the code would miss a change in the data, and would refuse a function whose
        fault has just been mended.
        """
        k = np.flatnonzero(stored.good)[-1]
        rows, then = stored.rows[[k]], np.r_[stored.objs[k], stored.cons[k]]
        values = _repeated(guard, BatchPart(rows, decs[rows]))
        self._checked, now = True, next(values)
        least = 1e-12 * np.abs(then).max()
        if now.shape == then.shape and np.allclose(now, then, _TOLERANCE, least):
            return
        if now.shape != then.shape or all(np.array_equal(now, again) for again in values):
            raise self.refusal(
                f"it is of another problem, since a solution that had the values {_shown(then)} "
                f"now has {_shown(now)}"
            )
        self._guard = None
        warnings.warn(
            "The function gives different values for one solution, so it cannot be checked "
            f"against {self._journal.path}. The stored values are used.",
            stacklevel=2,
        )


def _repeated(guard: Guard, part: BatchPart) -> Iterator[Floats]:
    """Yield a solution's values many times, since coarse or rare noise often repeats itself.

    Where failures are allowed they are noise too, unless nothing else comes.
    """
    began, cause, any_good = time.monotonic(), "", False
    for count in range(_MOST_REPEATS):
        if count >= _LEAST_REPEATS and time.monotonic() - began > _SECONDS_TO_REPEAT:
            break
        (piece,) = guard(part)
        cause = piece.cause or cause
        if not piece.cause:
            any_good = True
            yield np.r_[piece.objs[0], piece.cons[0]]
    if not any_good:
        raise InputError(f"{cause} In the checkpoint this solution has values, so the run stops.")


def _shown(values: Floats) -> str:
    first = ", ".join(f"{value:.7g}" for value in values[:6])
    return f"({first}, ...)" if len(values) > 6 else f"({first})"
