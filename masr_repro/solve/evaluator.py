"""The way of a batch: recalled from the checkpoint, or else cut up, evaluated and stored."""

import warnings
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints
from ..core.errors import FAILED, InputError
from ..core.population import Population, Solutions
from ..core.run import Run
from ..core.stream import Stream
from ..problems.problem import Problem
from .checkpoint import Checkpoint
from .guard import ROLES, BatchPart, Columns, Guard, PartValues
from .progress import Advance

Scorer = Callable[[Floats], tuple[Floats, Floats]]

_TRIES = 50  # random solutions to try, if no other has shown how many objectives there are


class Elsewhere(Protocol):
    """Evaluates outside the search: workers, or the user of an `Optimizer`."""

    #: Into how many parts a batch is best cut; None for one per solution.
    parts: int | None

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[PartValues]]:
        """Yield the values of each part, in any order."""


class BatchEvaluator:
    """Gives one run objectives to minimise, and constraints. A failure has `FAILED` in all."""

    def __init__(
        self,
        problem: Problem,
        guard: Guard,
        spread: Elsewhere | None = None,
        checkpoint: Checkpoint | None = None,
        advance_to: Advance | None = None,
    ) -> None:
        self._problem, self._guard, self._advance_to = problem, guard, advance_to
        self._spread, self.checkpoint = spread, checkpoint
        self._tolerance = guard.functions.tolerance
        self.columns = checkpoint.columns if checkpoint else Columns(problem.objective_labels)
        self._run: Run | None = None
        self._two_sided, self._doubted, self._first_cause = False, not problem.row_by_row, ""
        self._done = self.failures = 0
        #: All solutions so far with their values, if `keeps_history` is set.
        self._history: list[tuple[Floats, PartValues]] = []
        self.keeps_history = False
        #: The error of the functions or the workers, once one has stopped the run.
        self.error: InputError | None = None

    def serve(self, run: Run, algorithm: Algorithm) -> None:
        """Become the run's source of values."""
        self._run, self._two_sided, run.score = run, algorithm.two_sided_equalities, self

    def __call__(self, codes: Floats) -> tuple[Floats, Floats]:
        """Return the objectives and constraints of a batch, as the algorithm is to see them."""
        decs = self._problem.listed_values.to_values(codes)
        parts = self.checkpoint.recall(decs) if self.checkpoint else []
        missing = np.ones(len(decs), np.bool_)
        for values in parts:
            missing[values.rows] = False
            self._remember(decs, values)
        if parts:
            self._report(len(decs) - int(missing.sum()), recalled=True)
        parts += self.evaluate_rows(decs, np.flatnonzero(missing))
        objs, cons, equalities = (np.empty((len(decs), count)) for count in self._known_counts())
        for values in parts:
            objs[values.rows], cons[values.rows], equalities[values.rows] = values.arrays
        return self._for_algorithm(PartValues(np.arange(len(decs)), objs, cons, equalities))

    def evaluate_rows(self, decs: Floats, rows: Ints) -> list[PartValues]:
        """Evaluate some rows of the current batch, and store their values."""
        parts = []
        try:
            for values in self._computed(decs, rows):
                if self.checkpoint:
                    self.checkpoint.keep(values, decs)
                parts.append(values)
                self._remember(decs, values)
                if not self._spread:
                    self._report(len(values.rows))
        except InputError as error:
            self.error = error
            raise
        if self._spread and len(rows):  # one worker's first part would misstate the pace
            self._report(len(rows))
        return parts

    def run_from_earlier(self, algorithm: Algorithm) -> Run | None:
        """Return a new run that holds the checkpoint's earlier evaluations, if it has any."""
        earlier = self.checkpoint.earlier() if self.checkpoint else None
        if not (self.checkpoint and earlier):
            return None
        decs, values = earlier
        run = self.checkpoint.new_run()
        self.serve(run, algorithm)
        self._history.clear()
        self._done = self.failures = 0
        self._remember(decs, values)
        run.earlier, run.evaluations = self._as_population(decs, values), len(decs)
        self._report(len(decs), recalled=True)
        return run

    def history(self) -> Population | None:
        """Return all that is kept of the evaluations so far, as the algorithm sees them."""
        parts = [self._as_population(decs, values) for decs, values in self._history]
        if not parts:
            return None
        decs = np.concatenate([part.decs for part in parts])
        objs = np.concatenate([part.objs for part in parts])
        return Population(decs, objs, np.concatenate([part.cons for part in parts]))

    def _remember(self, decs: Floats, values: PartValues) -> None:
        if self._guard.penalise:
            self.failures += int((~values.good).sum())
        if self.keeps_history:
            self._history.append((decs[values.rows], values))

    def _as_population(self, decs: Floats, values: PartValues) -> Population:
        return Population(self._problem.listed_values.to_codes(decs), *self._for_algorithm(values))

    def for_user(self, solutions: Solutions) -> Solutions:
        """Put listed values in place of their codes, and give each equality one column."""
        listed = self._problem.listed_values
        count = self._run.equalities if self._run and self._two_sided else 0
        if not (count or listed.choices):
            return solutions
        width = solutions.cons.shape[1]
        cons, above, below = np.hsplit(solutions.cons, [width - 2 * count, width - count])
        cons = np.hstack([cons, np.maximum(above, below)])
        return Population(listed.to_values(solutions.decs), solutions.objs, cons)

    def _for_algorithm(self, values: PartValues) -> tuple[Floats, Floats]:
        objs = self._problem.negate_maximised(values.objs)
        cons, signed, tolerance = (
            values.all_cons(self._tolerance),
            values.equalities,
            self._tolerance,
        )
        if signed.shape[1] and self._two_sided:
            cons = np.hstack([values.cons, signed - tolerance, -signed - tolerance])
        if self._run:
            self._run.equalities = signed.shape[1]
        if self._guard.penalise:
            failed = ~values.good
            objs[failed] = cons[failed] = FAILED
        return objs, cons

    def _report(self, count: int, recalled: bool = False) -> None:
        self._done += count
        if self._advance_to:
            self._advance_to(self._done, recalled)

    def _computed(self, decs: Floats, rows: Ints) -> Iterator[PartValues]:
        """Yield new values. Failures wait until a success has shown how many columns they need."""
        early: list[PartValues] = []
        for values in self._evaluated(decs, rows):
            early.append(self._checked(values, decs))
            if self.columns.counts:
                yield from map(self._fitted, early)
                early.clear()
        yield from map(self._fitted, early)

    def _evaluated(self, decs: Floats, rows: Ints) -> Iterator[PartValues]:
        # A function of one solution betrays itself on a batch of another size, if one is to come.
        is_population = self._run is not None and len(rows) == self._run.pop_size
        probe = self._doubted and not self.columns.counts and bool(self._spread or is_population)
        parts = [
            BatchPart(cut, decs[cut], self._doubted, probe and not k)
            for k, cut in enumerate(self._cuts(rows))
        ]
        for values in self._spread(parts) if self._spread else map(self._guard, parts):
            yield from values
        self._doubted &= not probe and len(decs) == self._problem.dim

    def _cuts(self, rows: Ints) -> list[Ints]:
        """Cut rows into the parts that are evaluated at once."""
        if not len(rows):
            return []
        saved, spread = self.checkpoint, self._spread
        waiting = saved.waiting if saved and saved.is_study else None
        if waiting is not None and np.isin(waiting, rows).any():
            return [waiting, *self._cuts(np.setdiff1d(rows, waiting))]
        size = self._run.batch_size if self._run else None
        if size:
            return np.split(rows, range(size, len(rows), size))
        if self._problem.row_by_row and (spread or saved or self._guard.penalise):
            return np.array_split(rows, len(rows))
        return np.array_split(rows, min(len(rows), spread.parts or len(rows))) if spread else [rows]

    def _checked(self, values: PartValues, decs: Floats) -> PartValues:
        """Tell of the first failure, and insist on the same columns in every success."""
        if values.cause and not self._first_cause:
            self._first_cause = values.cause
            warnings.warn(f"{values.cause} Solutions that fail are ranked last.", stacklevel=2)
        if values.cause and not values.good.any():
            return values
        values = self.columns.in_order(values)
        objs, cons, equalities = values.arrays
        as_constraints = objs.shape[1], cons.shape[1] + equalities.shape[1], 0
        if equalities.shape[1] and self.columns.counts == as_constraints:
            # A checkpoint of 0.3.0 holds pymoo's equalities as constraints, without their signs.
            values = values._replace(cons=values.all_cons(self._tolerance), equalities=cons[:, :0])
        self.columns.note(values)
        for role, array, before in zip(ROLES, values.arrays, self._known_counts(), strict=True):
            if array.shape[1] != before:
                raise InputError(
                    f"The {role} function returned {array.shape[1]} columns for an input of shape "
                    f"{decs[values.rows].shape}, and {before} before."
                )
        return values

    def _fitted(self, values: PartValues) -> PartValues:
        if not values.cause or values.good.any():
            return values
        shapes = [(len(values.rows), count) for count in self._known_counts()]
        objs, cons, equalities = (np.full(shape, np.nan) for shape in shapes)
        return PartValues(values.rows, objs, cons, equalities, values.cause)

    def _known_counts(self) -> tuple[int, ...]:
        """Return the numbers of columns. The solutions tried for it are no part of the search."""
        if self.columns.counts:
            return self.columns.counts
        space = self._problem.space
        tries = space.repair(space.random_solutions(Stream(0), _TRIES))
        for decs in self._problem.listed_values.to_values(tries)[:, None]:
            for values in self._evaluated(decs, np.arange(1)):
                self._checked(values, decs)
            if self.columns.counts:
                return self.columns.counts
        raise InputError(
            f"The whole first batch failed, and so did {_TRIES} random solutions. "
            f"{self._first_cause}"
        )


def plain_scorer(problem: Problem) -> Scorer:
    """Return how a run with no options gets its values. Our own problems pay for no check."""
    if problem.is_trusted:
        return lambda decs: (problem.evaluate(decs), np.empty((len(decs), 0)))
    return BatchEvaluator(problem, Guard(problem.callables()))
