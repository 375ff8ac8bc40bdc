"""The way of a batch: recalled from the checkpoint, or else cut up, evaluated and stored."""

import warnings
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import FAILED, InputError
from ..core.stream import Stream
from ..problems.problem import Problem
from .checkpoint import Checkpoint
from .guard import BatchPart, Guard, Piece
from .progress import Advance

Scorer = Callable[[Floats], tuple[Floats, Floats]]

_TRIES = 50  # random solutions to try, if no other has shown how many objectives there are


class Elsewhere(Protocol):
    """Evaluates outside the search: workers, or the user of an `Optimizer`."""

    #: Into how many parts a batch is best cut; None for one per solution.
    parts: int | None

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[Piece]]:
        """Yield the values of each part, in any order."""


class BatchEvaluator:
    """Gives one run objectives to minimise, and constraints. A failure has `FAILED` in all."""

    def __init__(
        self,
        problem: Problem,
        pop_size: int,
        guard: Guard,
        spread: Elsewhere | None = None,
        checkpoint: Checkpoint | None = None,
        advance_to: Advance | None = None,
    ) -> None:
        self._problem, self._guard, self._advance_to = problem, guard, advance_to
        self._spread, self.checkpoint = spread, checkpoint
        #: The numbers of objectives and constraints, once they are known.
        self.columns: tuple[int, int] | None = None
        self._pop_size, self._doubted, self._first_cause = pop_size, not guard.row_by_row, ""
        self._done = self.failures = 0
        #: The error of the functions or the workers, once one has stopped the run.
        self.error: InputError | None = None

    def __call__(self, decs: Floats) -> tuple[Floats, Floats]:
        """Return the objectives and constraints of a batch."""
        pieces = self.checkpoint.recall(decs) if self.checkpoint else []
        missing = np.ones(len(decs), np.bool_)
        for piece in pieces:
            self.columns = piece.objs.shape[1], piece.cons.shape[1]
            missing[piece.rows] = False
        if pieces:
            self._report(len(decs) - int(missing.sum()), recalled=True)
        try:
            for piece in self._computed(decs, np.flatnonzero(missing)):
                if self.checkpoint:
                    self.checkpoint.keep(piece, decs)
                pieces.append(piece)
                if not self._spread:
                    self._report(len(piece.rows))
        except InputError as error:
            self.error = error
            raise
        if self._spread and missing.any():  # one worker's first part would misstate the pace
            self._report(int(missing.sum()))
        objs, cons = (np.empty((len(decs), count)) for count in self._known_columns())
        for piece in pieces:
            objs[piece.rows], cons[piece.rows] = piece.objs, piece.cons
        objs = self._problem.negate_maximised(objs)
        if self._guard.penalise:
            failed = ~Piece(np.arange(len(decs)), objs, cons).good
            objs[failed] = cons[failed] = FAILED
            self.failures += int(failed.sum())
        return objs, cons

    def _report(self, count: int, recalled: bool = False) -> None:
        self._done += count
        if self._advance_to:
            self._advance_to(self._done, recalled)

    def _computed(self, decs: Floats, rows: Ints) -> Iterator[Piece]:
        """Yield new values. Failures wait until a success has shown how many columns they need."""
        early: list[Piece] = []
        for piece in self._pieces(decs, rows):
            self._note(piece, decs)
            early.append(piece)
            if self.columns:
                yield from map(self._fitted, early)
                early.clear()
        yield from map(self._fitted, early)

    def _pieces(self, decs: Floats, rows: Ints) -> Iterator[Piece]:
        guard, spread = self._guard, self._spread
        if guard.row_by_row and (spread or self.checkpoint or guard.penalise):
            count = len(rows)
        else:
            count = min(len(rows), (spread.parts or len(rows)) if spread else 1)
        # A function of one solution betrays itself on a batch of another size, if one is to come.
        probe = self._doubted and not self.columns and bool(spread or len(rows) == self._pop_size)
        cuts = np.array_split(rows, count) if count else []
        parts = [
            BatchPart(cut, decs[cut], self._doubted, probe and not k) for k, cut in enumerate(cuts)
        ]
        for pieces in spread(parts) if spread else map(guard, parts):
            yield from pieces
        self._doubted &= not probe and len(decs) == self._problem.dim

    def _note(self, piece: Piece, decs: Floats) -> None:
        """Tell of the first failure, and insist on the same columns in every success."""
        if piece.cause and not self._first_cause:
            self._first_cause = piece.cause
            warnings.warn(f"{piece.cause} Solutions that fail are ranked last.", stacklevel=2)
        if piece.cause and not piece.good.any():
            return
        columns = piece.objs.shape[1], piece.cons.shape[1]
        self.columns = self.columns or columns
        for role, now, before in zip(
            ("objective", "constraint"), columns, self.columns, strict=True
        ):
            if now != before:
                raise InputError(
                    f"The {role} function returned {now} columns for an input of shape "
                    f"{decs[piece.rows].shape}, and {before} before."
                )

    def _fitted(self, piece: Piece) -> Piece:
        if not piece.cause or piece.good.any():
            return piece
        objs, cons = (np.full((len(piece.rows), count), np.nan) for count in self._known_columns())
        return piece._replace(objs=objs, cons=cons)

    def _known_columns(self) -> tuple[int, int]:
        """Return the numbers of objectives and constraints. The tries are no part of the search."""
        if self.columns:
            return self.columns
        space = self._problem.space
        for decs in space.repair(space.random_solutions(Stream(0), _TRIES))[:, None]:
            for piece in self._pieces(decs, np.arange(1)):
                self._note(piece, decs)
            if self.columns:
                return self.columns
        raise InputError(
            f"The whole first batch failed, and so did {_TRIES} random solutions. "
            f"{self._first_cause}"
        )


def plain_scorer(problem: Problem, pop_size: int = 0) -> Scorer:
    """Return how a run with no options gets its values. Our own problems pay for no check."""
    if problem.is_trusted:
        return lambda decs: (problem.evaluate(decs), np.empty((len(decs), 0)))
    return BatchEvaluator(problem, pop_size, Guard(*problem.callables(), problem.row_by_row))
