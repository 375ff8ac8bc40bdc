"""Which distinct sparse solutions a population holds."""

from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError
from ..core.population import Solutions
from ..problems.problem import Problem
from .metric import best_rows


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """Solutions that use much the same variables.

    Attributes
    ----------
    variables
        The variables that more than half of the members use, counted from 0.
    names
        Their names: the problem's, such as a graph's node names, or else x0, x1 and so on.
    size
        The number of members.
    rows, decs, objs
        The members: their rows in the result, their variables and their objectives.
    front
        The distinct objectives of the members that no other member dominates, sorted.
    """

    variables: tuple[int, ...]
    names: tuple[str, ...] = field(repr=False)
    size: int
    rows: Ints = field(repr=False)
    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    front: Floats = field(repr=False)


def active(problem: Problem, decs: Floats) -> Bools:
    """Tell which variables are in use: those not at zero, or at their bound nearest to zero."""
    return np.asarray(decs != np.clip(0, problem.lower, problem.upper))


def result_sets(
    problem: Problem, solutions: Solutions, first: Floats | None = None
) -> list[SolutionSet]:
    """Return the sets by the problem's own rule, or else by the general one."""
    own = getattr(problem, "own_sets", lambda *_: None)(solutions.decs, solutions.objs)
    if own is None:
        return equivalent_sets(problem, solutions, problem.set_similarity, 0.02, first)
    return [_set_of(problem, solutions, np.asarray(rows)) for rows in own]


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


def equivalent_sets(
    problem: Problem,
    solutions: Solutions,
    similarity: float,
    tolerance: float,
    first: Floats | None = None,
) -> list[SolutionSet]:
    """Group the feasible solutions near the front. The commonest subsets found the groups."""
    if not 0 < similarity <= 1:
        raise InputError(f"similarity must be above 0 and at most 1, not {similarity}.")
    if not tolerance >= 0:
        raise InputError(f"tolerance must be at least 0, not {tolerance}.")
    rows = _near_front(solutions.objs, solutions.cons, tolerance)
    if not len(rows):
        return []
    used = active(problem, solutions.decs[rows])
    subsets, which, counts = np.unique(used, axis=0, return_inverse=True, return_counts=True)
    group, closest = np.zeros(len(subsets), np.int64), np.zeros(len(subsets))
    for founder in np.lexsort((subsets.sum(axis=1), -counts)):
        if closest[founder] < similarity:
            either = (subsets | subsets[founder]).sum(axis=1)
            both = (subsets & subsets[founder]).sum(axis=1)
            alike = np.where(either > 0, both / np.maximum(either, 1), 1.0)
            group[alike > closest] = founder
            closest = np.maximum(alike, closest)
    owner = group[which.ravel()]
    sets = [_set_of(problem, solutions, rows[owner == each]) for each in np.unique(owner)]
    return sorted(sets, key=lambda each: (-each.size, len(each.variables), each.variables))


def _near_front(objs: Floats, cons: Floats, tolerance: float) -> Ints:
    feasible = np.flatnonzero((cons <= 0).all(axis=1))
    if not len(feasible):
        return feasible
    front = objs[best_rows(objs, cons)]
    # Where the front has no extent its size stands in, and at zero a little of the others' spread.
    spread = np.minimum(np.ptp(objs[feasible], axis=0), 1)
    size = np.maximum(np.abs(front).max(axis=0), 1e-3 * spread)
    extent = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), size)
    near = [(objs[row] - front <= tolerance * extent).all(axis=1).any() for row in feasible]
    return np.compress(near, feasible)


def _set_of(problem: Problem, solutions: Solutions, rows: Ints) -> SolutionSet:
    decs, objs = solutions.decs[rows], solutions.objs[rows]
    variables = tuple(np.flatnonzero(active(problem, decs).mean(axis=0) > 0.5).tolist())
    names = tuple(problem.variable_name(j) for j in variables)
    front = np.unique(objs[best_rows(objs, solutions.cons[rows])], axis=0)
    return SolutionSet(variables, names, len(rows), rows, decs, objs, front)
