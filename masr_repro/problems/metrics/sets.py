"""Which distinct sparse solutions a population holds."""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import FAILED, InputError
from ...core.population import Solutions
from ...core.sorting import front_numbers
from ..problem import Problem
from . import best_rows
from .grouping import Points, set_labels

# Where the front has no extent to measure a lag by, this share of the run's progress stands in.
_OF_PROGRESS = 0.01
_NO_EXTENT = 0.01  # of that stand-in
_SAME_POINT = 0.005  # of each variable's range


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """Solutions that lie on one Pareto set, or about one optimum.

    Attributes
    ----------
    variables
        The variables that more than half of the members use, counted from 0. Members that use
        none have no say.
    names
        Their names: the problem's, such as a graph's node names, or else x0, x1 and so on.
    size
        The number of members.
    rows
        The members' rows in the result.
    decs
        Their variables.
    objs
        Their objectives.
    front
        The distinct objectives of the members that no other member dominates, sorted.

    Examples
    --------
    >>> from masr_repro import minimize
    >>> def miss(x):
    ...     return abs(x[:, 1] + x[:, 2] - 1) + x[:, 0]
    >>> problem = Problem.from_function(miss, kinds="binary", dim=3)
    >>> [found.names for found in minimize(problem, "Scout", max_evaluations=100).sets]
    [('x1',), ('x2',)]
    """

    variables: tuple[int, ...]
    names: tuple[str, ...] = field(repr=False)
    size: int
    rows: Ints = field(repr=False)
    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    front: Floats = field(repr=False)


def active(problem: Problem, decs: Floats) -> Bools:
    """Tell which variables are in use: those not at zero, or at their bound nearest to zero.

    A variable with listed values is in use unless its value is 0 or None.
    """
    unused = np.clip(0, problem.lower, problem.upper)
    unused[problem.space.listed] = 0
    return np.asarray(problem.listed_values.to_codes(decs) != unused)


def listed_sets(
    problem: Problem, solutions: Solutions, decs: Floats, objs: Floats
) -> list[SolutionSet]:
    """Make a set of each solution that `Problem.own_sets` lists, and of its copies."""
    sets = []
    for dec, obj in zip(decs, objs, strict=True):
        rows = np.flatnonzero((solutions.decs == dec).all(axis=1))
        size = max(1, len(rows))
        variables = tuple(np.flatnonzero(active(problem, dec)).tolist())
        names = tuple(problem.variable_name(j) for j in variables)
        copies = np.tile(dec, (size, 1)), np.tile(obj, (size, 1))
        sets.append(SolutionSet(variables, names, size, rows, *copies, np.array([obj])))
    return sets


def relative_progress(first: Floats, last: Floats) -> Floats:
    """Return how far each objective came from the first population, in spreads of the last."""
    first = first[first[:, 0] != FAILED]
    if not len(first) or not len(last):
        return np.ones(last.shape[1])
    gain = np.abs(np.median(first, axis=0) - last.min(axis=0))
    return np.asarray(gain / np.maximum(np.ptp(last, axis=0), 1e-100 * gain + 1e-300))


def equivalent_sets(
    problem: Problem,
    solutions: Solutions,
    similarity: float,
    tolerance: float,
    progress: Floats | None = None,
) -> list[SolutionSet]:
    """Group the feasible solutions near the front. `progress` is from `relative_progress`."""
    if not 0 < similarity <= 1:
        raise InputError(f"similarity must be above 0 and at most 1, not {similarity}.")
    if not tolerance >= 0:
        raise InputError(f"tolerance must be at least 0, not {tolerance}.")
    rows = np.flatnonzero((solutions.cons <= 0).all(axis=1))
    if not len(rows):
        return []
    decs, spans = solutions.decs[rows], problem.space.upper - problem.space.lower
    values = problem.listed_values.to_codes(decs) / np.where(spans > 0, spans, 1)
    gain = None if progress is None else progress * np.ptp(solutions.objs, axis=0)
    places, lags = _against_front(values, solutions.objs[rows], gain)
    good = lags <= tolerance
    rows, used = rows[good], active(problem, decs[good])
    if similarity == 1:
        labels = np.unique(used, axis=0, return_inverse=True)[1].ravel()
    else:
        labels = set_labels(Points(values[good], used, places[good], lags[good]), similarity)
    sets = [_set_of(problem, solutions, rows[labels == k]) for k in np.unique(labels[labels >= 0])]
    return sorted(sets, key=lambda each: (-each.size, len(each.variables), each.variables))


def _against_front(values: Floats, objs: Floats, gain: Floats | None) -> tuple[Floats, Floats]:
    """Return each solution's place on the front and its lag behind it, in units of its extent.

    Every unit is a difference of objectives, so that their origin and scale do not matter.
    """
    from scipy.spatial import KDTree

    best = _front_rows(objs)
    ideal, extent = objs[best].min(axis=0), np.ptp(objs[best], axis=0)
    excess = objs - ideal
    stand_in = excess.max(axis=0)
    if gain is not None:
        stand_in = _OF_PROGRESS * np.maximum(gain, np.median(excess, axis=0))
    rounding = 1e-13 * np.abs(ideal) + 1e-300
    has_extent = extent > np.maximum(_NO_EXTENT * stand_in, rounding)
    if not has_extent.any():  # By default, admit twice what noise does to the best solution.
        twins = np.abs(values - values[best[0]]).max(axis=1) <= _SAME_POINT
        stand_in = np.maximum(stand_in, 100 * np.median(excess[twins], axis=0))
    units = np.where(has_extent, extent, np.maximum(stand_in, rounding))
    scaled = excess / np.maximum(units, 1e-100 * excess.max(axis=0))
    lags = KDTree(np.unique(scaled[best], axis=0)).query(scaled, p=np.inf)[0]
    # Rounded, so that equal distances along the front stay equal in other units.
    return np.round(scaled * has_extent, 7), lags


def _front_rows(objs: Floats) -> Ints:
    """Return the rows that none dominates, but for those whose only lead is a rounding error."""
    best = np.flatnonzero(front_numbers(objs) == 1)
    front, extent = objs[best], np.ptp(objs[best], axis=0)
    shares = (front - front.min(axis=0)) / np.where(extent > 0, extent, 1)
    return np.compress(front_numbers(shares.round(9)) == 1, best)


def _set_of(problem: Problem, solutions: Solutions, rows: Ints) -> SolutionSet:
    decs, objs = solutions.decs[rows], solutions.objs[rows]
    used = active(problem, decs)
    variables = tuple(np.flatnonzero(used.sum(axis=0) > used.any(axis=1).sum() / 2).tolist())
    names = tuple(problem.variable_name(j) for j in variables)
    front = np.unique(objs[best_rows(objs, solutions.cons[rows])], axis=0)
    return SolutionSet(variables, names, len(rows), rows, decs, objs, front)
