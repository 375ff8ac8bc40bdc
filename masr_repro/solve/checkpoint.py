"""Resuming by replay: a seed gives the same batches again, and their values are on file.

Where a replay is impossible, an algorithm with `takes_earlier_evaluations` begins a new search
from all that the file holds.
"""

import json
import re
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints
from ..core.errors import FAILED, InputError
from ..core.run import Run
from ..core.wording import mention
from ..files.checkpoints import MARK, BatchRecord, Search, digest, joined, packed, unpacked
from ..files.journal import Journal, stored_settings
from ..problems.function import EQUALITY_TOLERANCE
from ..problems.problem import Problem
from .guard import BatchPart, Columns, Guard, PartValues
from .start import StartedRun

_TOLERANCE = 1e-5  # single precision's rounding, which may depend on the size of the batch
# How often a solution has to give the same new values before its function counts as changed.
_LEAST_REPEATS, _MOST_REPEATS, _SECONDS_TO_REPEAT = 16, 200, 2


class CannotReplayError(Exception):
    """The search has to begin anew from the stored evaluations. The text says why."""


def as_resumed(algorithm: Algorithm, path: Path) -> Algorithm:
    """Return the algorithm as it has to run for a checkpoint, which may be of another revision."""
    if _can_begin_anew(algorithm, path):
        return algorithm
    return algorithm.at_revision(_revision_to_resume(algorithm, path)) or algorithm


def _can_begin_anew(algorithm: Algorithm, path: Path) -> bool:
    """Format 1 has no variables to go on from."""
    return algorithm.takes_earlier_evaluations and stored_settings(path).get(MARK) != 1


def _revision_to_resume(algorithm: Algorithm, path: Path) -> int:
    """Return the revision in a checkpoint if the algorithm can go on from it, or else its own."""
    stored = stored_settings(path)
    if stored.get("algorithm") != algorithm.name:
        return algorithm.revision
    revision: int = stored["revision"]
    can_go_on = _can_begin_anew(algorithm, path) or algorithm.at_revision(revision)
    return revision if can_go_on else algorithm.revision


def identify(
    problem: Problem, algorithm: Algorithm, revision: int, run: Run, seed: int
) -> dict[str, object]:
    """Return what has to be the same for a checkpoint to be this run's."""
    space = problem.space
    kinds = np.zeros(space.dim)
    kinds[space.integer], kinds[space.binary] = 1, 2
    settings = {name: value for name, value in vars(algorithm).items() if name[0] != "_"}
    lists = [list(map(str, choice.options)) for choice in problem.listed_values.choices]
    tolerance = problem.callables().tolerance
    names = None if problem.is_trusted else problem.variable_labels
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
        "choices": [_lasting(each) for each in lists] or None,
        "equality_tolerance": None if tolerance == EQUALITY_TOLERANCE else tolerance,
        "variable_names": names,
        "objective_names": problem.objective_labels,
    }


def _lasting(value: object) -> str:
    """Return text for a setting that is the same in the next process too."""
    if isinstance(value, set | frozenset):
        return json.dumps(sorted(map(repr, value)))
    return re.sub(r" at 0x\w+", "", value if isinstance(value, str) else repr(value))


class Checkpoint:
    """Gives a search the stored values of each batch in turn, and stores the new ones.

    The `guard` evaluates some stored solutions again, to check that the problem is the same. A
    study of ask and tell has none.
    """

    def __init__(
        self,
        path: Path,
        problem: Problem,
        algorithm: Algorithm,
        run: Run,
        seed: int,
        penalise: bool,
        guard: Guard | None,
    ) -> None:
        self._problem, self._algorithm, self._run, self._seed = problem, algorithm, run, seed
        self._penalise, self._guard, self.is_study = penalise, guard, guard is None
        self._tolerance = problem.callables().tolerance
        self._can_begin_anew = _can_begin_anew(algorithm, path)
        revision = _revision_to_resume(algorithm, path)
        identity = identify(problem, algorithm, revision, run, seed)
        self._journal = Journal(
            path, identity, is_study=self.is_study, with_decs=self._can_begin_anew
        )
        self._records = self._journal.records
        self._first_search = Search(0, revision, None)
        self._search = (self._records[-1].search if self._records else None) or self._first_search
        if self._can_begin_anew and not self._records:
            self._search = Search(0, algorithm.revision, run.batch_size)
        self._to_replay: dict[int, list[BatchRecord]] = defaultdict(list)
        for record in self._records:
            if record.batch >= self._search.first_batch:
                self._to_replay[record.batch].append(record)
        self._batch, self._inputs = self._search.first_batch - 1, ""
        self._last_line = self._records[-1].line_number if self._records else 0
        self._line = 0  # the last one that the replay has used
        self._is_between_searches = self._is_checked = self._has_warned = False
        self.columns = Columns(problem.objective_labels)
        #: The rows of the current batch that `Optimizer.ask` has handed out, until they are told.
        self.waiting: Ints | None = None

    def warn_of_revision(self) -> None:
        """Say so if the run goes on with the settings of an earlier revision."""
        algorithm, revision = self._algorithm, self._search.revision
        if revision != algorithm.revision and not self._can_begin_anew:
            warnings.warn(
                f"{self._journal.path} is of revision {revision} of {algorithm.name}, so this run "
                f"goes on with its settings. A new file gets revision {algorithm.revision}.",
                stacklevel=5,
            )

    def recall(self, decs: Floats) -> list[PartValues]:
        """Move on to the next batch, and return what is known of it."""
        self._require_same_search()
        self._batch, self._inputs, self.waiting = self._batch + 1, digest(decs), None
        records = self._take_batch()
        known = [self._values_in(record) for record in records if not record.is_note]
        missing = np.ones(len(decs), np.bool_)
        for values in known:
            missing[values.rows] = False
        if missing.any():
            self._look_at_gap(records[-1] if records else None, np.flatnonzero(missing))
        witness = next((values for values in known if values.good.any()), None)
        if witness and not (self._is_checked and self._to_replay):
            self._require_same_function(decs, witness, int(np.flatnonzero(witness.good)[-1]))
        return known

    def keep(self, values: PartValues, decs: Floats) -> None:
        """Store new values of the current batch, `decs`. A full disk does not stop the run."""
        labels = [None if each is None else list(each) for each in values.labels]
        record = self._record(values.rows, values.objs, values.all_cons(self._tolerance))._replace(
            decs=packed(decs[values.rows]),
            equalities=values.equalities if values.equalities.size else None,
            labels=labels if any(labels) else None,
        )
        self.waiting, self._line = None, self._last_line
        if self._to_replay or self._is_between_searches:
            self._records.append(record)
        try:
            self._journal.add(record)
        except OSError as error:
            if self.is_study or not self._has_warned:
                self._has_warned = True
                advice = "The run goes on, and writes the values once it can. Make room now."
                warnings.warn(f"{error} {advice}", stacklevel=2)

    def note_asked(self, part: BatchPart) -> None:
        """Store that some rows of the current batch were handed out."""
        note = self._record(np.arange(0), np.empty((0, 0)), np.empty((0, 0)))
        self._journal.add(note._replace(asked=part.rows.tolist(), decs=packed(part.decs)))
        self.waiting = part.rows

    def earlier(self) -> tuple[Floats, PartValues] | None:
        """Return the solutions that the search goes on from, with their values, if it has any."""
        end = np.inf if self._is_between_searches else self._search.first_batch
        records = [each for each in self._records if each.batch < end and not each.is_note]
        if not records:
            return None
        decs, objs, cons, equalities = joined(records, self._problem.dim)
        labelled = next((each for each in records if each.labels), records[0])
        whole = labelled._replace(rows=np.arange(len(decs)), objs=objs, cons=cons)
        values = self._values_in(whole._replace(equalities=equalities))
        good = np.flatnonzero(values.good)
        if len(good) and not self._is_checked:
            for row in good[:1] if self._to_replay else good[[0, -1]]:
                self._require_same_function(decs, values, int(row))
        return decs, values

    def end_search(self, cause: CannotReplayError) -> BatchPart | None:
        """Give up the replay. Return the solutions that were handed out last and never told."""
        self._to_replay.clear()
        self._is_between_searches, self.waiting, last = True, None, self._records[-1]
        count = sum(len(record.rows) for record in self._records)
        notice = f"{cause} The search goes on from all its {count:,} stored evaluations."
        part = self._handed_out(last) if last.is_note and self.is_study else None
        if part:
            self._batch, self._inputs = last.batch, last.inputs
            self.waiting = None if self._is_followed_by_damage(last) else part.rows
        elif last.is_note and self.is_study:
            notice += " The batch that was waiting cannot be found again: call ask()."
        warnings.warn(notice, stacklevel=2)
        return part

    def begin_search(self) -> None:
        """Store later batches as those of a new search."""
        self._batch = max(record.batch for record in self._records)
        self._search = Search(self._batch + 1, self._algorithm.revision, self._run.batch_size)
        self._is_between_searches = False

    def new_run(self) -> Run:
        """Return a run like the first, at its beginning, and without known solutions."""
        first = self._run
        sizes = {"pop_size": first.pop_size, "max_evaluations": first.max_evaluations}
        run = Run(first.space, first.score, seed=self._seed, **sizes)
        run.batch_size = first.batch_size
        return run

    def refusal(self, cause: str) -> InputError:
        """Return the error for a file that is not this run's checkpoint."""
        return self._journal.refusal(cause)

    def close(self) -> None:
        """Close the file."""
        self._journal.close()

    def _record(self, rows: Ints, objs: Floats, cons: Floats) -> BatchRecord:
        search = None if self._search == self._first_search else self._search
        return BatchRecord(self._batch, self._inputs, rows, objs, cons, search=search)

    def _values_in(self, record: BatchRecord) -> PartValues:
        equalities = record.cons[:, :0] if record.equalities is None else record.equalities
        cons = record.cons[:, : record.cons.shape[1] - equalities.shape[1]]
        labels = tuple(tuple(each) if each else None for each in record.labels or [None] * 3)
        values = PartValues(record.rows, record.objs, cons, equalities, labels=labels)
        if not (self._penalise or values.good.all()):
            raise self.refusal('it holds failures, and so needs on_failure="penalise"')
        self.columns.note(values)
        return values

    def _require_same_search(self) -> None:
        if not self._can_begin_anew:
            return
        path, search, algorithm = self._journal.path, self._search, self._algorithm
        if search.revision != algorithm.revision:
            raise CannotReplayError(
                f"{path} is of revision {search.revision} of {algorithm.name}, and this is "
                f"revision {algorithm.revision}."
            )
        if search.batch_size != self._run.batch_size:
            raise CannotReplayError(f"{path} had batch_size={search.batch_size}.")

    def _take_batch(self) -> list[BatchRecord]:
        """Return the records of the current batch, and refuse those of other solutions.

        Those are no fault if an earlier batch was evaluated again after they were written, since
        noise then leads the search elsewhere.
        """
        stored = self._to_replay.pop(self._batch, [])
        records = [record for record in stored if record.inputs == self._inputs]
        if stored and not records:
            cause = f"its batch {self._batch} was of other solutions"
            if self._can_begin_anew:
                raise CannotReplayError(f"{self._damage()}, and {cause}.")
            if stored[-1].line_number > self._line:
                raise self.refusal(
                    f"{cause}. The algorithm has changed, or takes random numbers from outside "
                    "run.stream, or this platform rounds differently"
                )
        self._line = max([self._line, *(record.line_number for record in records)])
        return records

    def _look_at_gap(self, last: BatchRecord | None, missing: Ints) -> None:
        """Tell whether rows without values are waiting for them, or have lost them."""
        note = last if last and last.is_note else None
        is_torn = note is not None and self._is_followed_by_damage(note)
        lost = f"{self._damage()}, and lacks the values of batch {self._batch}."
        if self._to_replay and self._line < self._last_line:
            if self.is_study and self._can_begin_anew:
                raise CannotReplayError(lost)
            again = "ask() gives its solutions again" if self.is_study else "It is evaluated again"
            warnings.warn(
                f"{lost} {again}. If its values differ from the lost ones, the search takes "
                "another path, and the later evaluations serve only read_checkpoint and start.",
                stacklevel=2,
            )
        elif is_torn and self.is_study:
            warnings.warn(f"{lost} ask() gives its solutions again.", stacklevel=2)
        elif note and (note.line_number == self._last_line or not self._to_replay):
            self.waiting = np.intersect1d(missing, note.asked or missing)

    def _is_followed_by_damage(self, record: BatchRecord) -> bool:
        return record.line_number + 1 in self._journal.damaged

    def _damage(self) -> str:
        """Begin a sentence on why the file cannot be replayed."""
        path, lines = self._journal.path, self._journal.damaged
        return f"{path} is damaged in {mention('line', lines)}" if lines else f"{path} has changed"

    def _handed_out(self, note: BatchRecord) -> BatchPart | None:
        if note.asked:
            decs = unpacked(note.decs, len(note.asked), self._problem.dim)
            return BatchPart(np.array(note.asked), decs)
        batch = self._replay_up_to(note)
        return None if batch is None else BatchPart(np.arange(len(batch)), batch)

    def _replay_up_to(self, note: BatchRecord) -> Floats | None:
        """Find a batch of which only the digest is stored, by replaying the stored revision."""
        problem = self._problem
        batches: list[Floats] = []
        algorithm = self._algorithm.at_revision(self._search.revision)
        told = {(each.batch, each.inputs): each for each in self._records if not each.is_note}

        def score(decs: Floats) -> tuple[Floats, Floats]:
            record = told.get((len(batches), digest(decs)))
            batches.append(decs)
            if record is None or len(record.rows) != len(decs):
                raise CannotReplayError
            objs, cons = problem.negate_maximised(record.objs), record.cons.copy()
            failed = ~np.isfinite(np.hstack([objs, cons])).all(axis=1)
            objs[failed] = cons[failed] = FAILED
            return objs, cons

        run = self.new_run()
        run.score, run.batch_size = score, None
        if algorithm and len(self._run.start):
            run = StartedRun(run, problem, algorithm, self._run.start)
        with suppress(CannotReplayError):
            for _ in algorithm.search(run) if algorithm else ():
                pass
        return batches[-1] if batches and digest(batches[-1]) == note.inputs else None

    def _require_same_function(self, decs: Floats, stored: PartValues, k: int) -> None:
        """Evaluate the k-th stored solution again; if it differs, until that shows to be noise.

        A hash of the code would miss a change in the data, and would refuse a function whose
        fault has just been mended.
        """
        if self._guard is None:
            return
        rows, then = stored.rows[[k]], self._flat(stored, k)
        repeats = _repeated(self._guard, BatchPart(rows, decs[rows]))
        values = (self._flat(self.columns.in_order(each), 0) for each in repeats)
        self._is_checked, now = True, next(values)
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

    def _flat(self, values: PartValues, k: int) -> Floats:
        return np.concatenate([values.objs[k], values.all_cons(self._tolerance)[k]])


def _repeated(guard: Guard, part: BatchPart) -> Iterator[PartValues]:
    """Yield a solution's values many times, since coarse or rare noise often repeats itself.

    Where failures are allowed they are noise too, unless nothing else comes.
    """
    began, cause, any_good = time.monotonic(), "", False
    for count in range(_MOST_REPEATS):
        if count >= _LEAST_REPEATS and time.monotonic() - began > _SECONDS_TO_REPEAT:
            break
        (values,) = guard(part)
        cause = values.cause or cause
        if not values.cause:
            any_good = True
            yield values
    if not any_good:
        raise InputError(f"{cause} In the checkpoint this solution has values, so the run stops.")


def _shown(values: Floats) -> str:
    first = ", ".join(f"{value:.7g}" for value in values[:6])
    return f"({first}, ...)" if len(values) > 6 else f"({first})"
