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
from ..problems.labels import order_of, read_values
from ..problems.metrics import as_points
from ..problems.metrics.sets import active, equivalent_sets
from ..problems.problem import Problem


class StartedRun(Run):
    """A run in whose first population known solutions take the places of the first ones drawn."""

    def __init__(self, run: Run, problem: Problem, algorithm: Algorithm, start: object) -> None:
        vars(self).update(vars(run))
        known = _starting_points(problem, start, run.pop_size)
        self.start = self._waiting = problem.listed_values.to_codes(known)
        self._problem, self._name = problem, algorithm.name
        # Some algorithms try each variable alone before they draw a population.
        self._probes = algorithm.start_cost(run.space, run.pop_size) - run.pop_size
        self._displaced: set[bytes] = set()

    def evaluate(self, decs: Floats) -> Population:
        """Evaluate a batch, with the known solutions in it if they are due."""
        shape = np.shape(decs)
        known = self._take(shape[0] if shape[1:] == (self.space.dim,) else 0)
        if len(known):
            decs = self.space.repair(np.asarray(decs, np.float64))
            self._displaced |= _keys(decs[: len(known)])
            decs[: len(known)] = known
        evaluated = super().evaluate(decs)
        if self._displaced:
            self._displaced -= _keys(evaluated.decs)
        return evaluated

    def evaluate_sparse(self, reals: Floats | Offspring, masks: Words) -> Batch:
        """As `evaluate`. A variable that is off keeps the value that was drawn for it."""
        known = self._take(len(reals) if isinstance(reals, np.ndarray) else 0)
        if isinstance(reals, np.ndarray) and len(known):
            rows = slice(len(known))
            used = active(self._problem, self._problem.listed_values.to_values(known))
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
    is_evaluated = hasattr(start, "objs") and not hasattr(start, "iloc")
    known = _sound(start, problem) if is_evaluated else None
    decs = _checked(
        problem, problem.read_solutions(start, "`start`") if known is None else known.decs
    )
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
    suffix, is_checkpoint = path.suffix.lower(), bool(stored_settings(path))
    if suffix in (".xlsx", ".xlsm", ".xls", ".ods") and not is_checkpoint:
        raise InputError(
            f"`start` cannot read the workbook {path}. Save its sheet as .csv, with the variables' "
            "names as headings."
        )
    if is_checkpoint or suffix not in SUFFIXES:
        return read_checkpoint(path)
    numbered = [f"x{j}" for j in range(problem.dim)]
    return read_result(path, list(problem.variable_labels or numbered), numbered)


def _in_order(source: Any, problem: Problem) -> Floats:
    """Match the variables of a result, its file or a checkpoint by name, if both have names."""
    if hasattr(source, "problem"):
        names = source.problem.variable_labels
    else:
        names = getattr(source, "names", None) or getattr(source, "settings", {}).get(
            "variable_names"
        )
    decs, wanted = np.asarray(source.decs), problem.variable_labels
    if not (names and wanted) or list(names) == [f"x{j}" for j in range(len(names))]:
        return decs
    return decs[:, order_of(names, wanted, "the variables in `start`")]


def _sound(source: Any, problem: Problem) -> Population:
    """Leave out the evaluations that failed, and those whose variables were not kept."""
    cons = getattr(source, "cons", np.empty((len(source.objs), 0)))
    kept = ~np.isnan(source.decs).all(axis=1)
    if len(kept) and not kept.any():
        raise InputError(
            "`start` holds no variables, since checkpoints of format 1 have none. Resume its run, "
            "and start from the result."
        )
    good = np.isfinite(np.hstack([source.objs, cons])).all(axis=1)
    decs = _in_order(source, problem)
    return Population(decs, source.objs, cons).take(np.flatnonzero(kept & good))


def _checked(problem: Problem, given: Any) -> Floats:
    if isinstance(given, np.ma.MaskedArray):
        given = read_values(given, "`start`").numbers
    one = np.array(given, dtype=object).ndim == 1 if isinstance(given, list | tuple) else None
    decs = as_points("start", [given] if one or getattr(given, "ndim", 0) == 1 else given)
    if decs.shape[1] != problem.dim:
        raise InputError(
            f"`start` must have one solution per row, each of {problem.dim} variables, and has "
            f"shape {decs.shape}."
        )
    codes = problem.listed_values.to_codes(decs)
    faults = problem.space.repair(codes) != codes
    if faults.any():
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
