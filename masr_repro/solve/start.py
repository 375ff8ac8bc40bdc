"""Beginning a run from known solutions, with any algorithm."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints, Words
from ..core.bits import pack, unpack
from ..core.errors import InputError
from ..core.population import Batch, Population, Solutions
from ..core.run import Run
from ..core.selection import select
from ..core.variation import Offspring
from ..files.checkpoints import read_checkpoint
from ..files.journal import stored_settings
from ..files.results import SUFFIXES, read_result
from ..problems.metrics.metric import as_points
from ..problems.metrics.sets import active, equivalent_sets
from ..problems.problem import Problem


class StartedRun(Run):
    """A run in whose first population known solutions take the places of the first ones drawn."""

    def __init__(self, run: Run, problem: Problem, algorithm: Algorithm, start: object) -> None:
        vars(self).update(vars(run))
        self.start = self._waiting = _starting_points(problem, start, run.pop_size)
        self._problem, self._name = problem, algorithm.name
        # Some algorithms try each variable alone before they draw a population.
        self._probes = algorithm.start_cost(run.space, run.pop_size) - run.pop_size
        self._displaced: set[bytes] = set()

    def evaluate(self, decs: Floats) -> Population:
        """Evaluate a batch, with the known solutions in it if they are due."""
        shape = np.shape(decs)
        if shape[1:] == (self.space.dim,) and len(known := self._take(shape[0])):
            decs = self.space.repair(np.asarray(decs, np.float64))
            self._displaced |= _keys(decs[: len(known)])
            decs[: len(known)] = known
        evaluated = super().evaluate(decs)
        if self._displaced:
            self._displaced -= _keys(evaluated.decs)
        return evaluated

    def evaluate_sparse(self, reals: Floats | Offspring, masks: Words) -> Batch:
        """As `evaluate`. A variable that is off keeps the value that was drawn for it."""
        if isinstance(reals, np.ndarray) and len(known := self._take(len(reals))):
            rows, used = slice(len(known)), active(self._problem, known)
            reals, masks = reals.copy(), masks.copy()
            reals[rows], masks[rows] = np.where(used, known, reals[rows]), pack(used)
            evaluated = super().evaluate(reals * unpack(masks, self.space.dim))
            return Batch(reals, masks, evaluated.objs, evaluated.cons)
        return super().evaluate_sparse(reals, masks)

    def end_start(self, first: Solutions) -> None:
        """See from the first population whether the algorithm has taken the solutions."""
        if self._displaced & _keys(first.decs):
            raise InputError(
                f"{self._name} cannot take `start`: it keeps the variables that it passes to "
                "run.evaluate. It has to use those that come back."
            )
        if len(self._waiting):
            warnings.warn(
                f"The first population of {self._name} has no room for {len(self._waiting)} of the "
                f"{len(self.start)} solutions in `start`. They are left out.",
                stacklevel=4,
            )
        self._waiting, self._displaced = self.start[:0], set()

    def _take(self, places: int) -> Floats:
        count = places if self.evaluations >= self._probes else 0
        taken, self._waiting = self._waiting[:count], self._waiting[count:]
        return taken


def _keys(decs: Floats) -> set[bytes]:
    return {row.tobytes() for row in np.asarray(decs, np.float64) + 0.0}


def _starting_points(problem: Problem, start: Any, places: int) -> Floats:
    """Return at most `places` distinct solutions: of more, the best, if their values are known."""
    if isinstance(start, str | PathLike):
        start = _read(Path(start).expanduser(), problem)
    if hasattr(start, "columns"):  # a DataFrame, which may have further columns
        names = [problem.variable_name(j) for j in range(problem.dim)]
        start = start[names] if set(names) <= set(start.columns) else start
    known = _sound(start) if hasattr(start, "objs") else None
    decs = _checked(problem, start if known is None else known.decs)
    distinct = np.sort(np.unique(decs, axis=0, return_index=True)[1])
    decs, known = decs[distinct], None if known is None else known.take(distinct)
    if len(decs) <= places:
        return decs
    if known is None or not known.objs.shape[1]:
        raise InputError(
            f"`start` has {len(decs):,} solutions, and the population {places:,} places. Raise "
            "pop_size, pass fewer, or pass a whole result, of which the best are taken."
        )
    minimised = Population(decs, problem.negate_maximised(known.objs), known.cons)
    return decs[_best(problem, minimised, places)]


def _read(path: Path, problem: Problem) -> Solutions:
    if path.suffix.lower() in SUFFIXES and not stored_settings(path):
        return read_result(path, [problem.variable_name(j) for j in range(problem.dim)])
    return read_checkpoint(path)


def _sound(source: Any) -> Population:
    """Leave out the evaluations that failed, and those whose variables were not kept."""
    cons = getattr(source, "cons", np.empty((len(source.objs), 0)))
    kept = ~np.isnan(source.decs).all(axis=1)
    if len(kept) and not kept.any():
        raise InputError(
            "`start` holds no variables, since checkpoints of format 1 have none. Resume its run, "
            "and start from the result."
        )
    good = np.isfinite(np.hstack([source.objs, cons])).all(axis=1)
    return Population(source.decs, source.objs, cons).take(np.flatnonzero(kept & good))


def _checked(problem: Problem, given: Any) -> Floats:
    one = np.array(given, dtype=object).ndim == 1 if isinstance(given, list | tuple) else None
    decs = as_points("start", [given] if one or getattr(given, "ndim", 0) == 1 else given)
    if decs.shape[1] != problem.dim:
        raise InputError(
            f"`start` must have one solution per row, each of {problem.dim} variables, and has "
            f"shape {decs.shape}."
        )
    if (faults := problem.space.repair(decs) != decs).any():
        row, j = np.argwhere(faults)[0]
        low, high, value = problem.lower[j], problem.upper[j], decs[row, j]
        wanted = "a whole number" if low <= value <= high else f"from {low:g} to {high:g}"
        raise InputError(
            f"Row {row} of `start` has {problem.variable_name(j)} = {value}; it must be {wanted}."
        )
    return decs


def _best(problem: Problem, known: Population, places: int) -> Ints:
    """Give half of the places by rank, and share the rest between the equivalent sets.

    By rank alone, a set that is a little ahead would take them all.
    """

    def leading(rows: Ints, count: int) -> list[int]:
        chosen = select(known.objs[rows], known.cons[rows], count, distinct=False).rows
        return list(rows[chosen])

    everyone = np.arange(len(known))
    sets = equivalent_sets(problem, known, problem.set_similarity, 0.02)
    rows = leading(everyone, (places + 1) // 2)
    for each in sets[:places]:
        rows += leading(each.rows, max(1, places // 2 // len(sets)))
    return np.array(list(dict.fromkeys(rows + leading(everyone, places)))[:places])
