"""IGD and IGDX as PlatEMO computes them, and the count of the true sets that are reached."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.jit import kernel
from ...core.population import Solutions
from ..problem import ParetoSet, Problem
from .metric import Metric, as_points, best_front


def igd(objs: ArrayLike, reference: ArrayLike) -> float:
    """Return the mean distance from each point of a reference front to the nearest of `objs`.

    Every row counts. A run's `igd` is this of its feasible, non-dominated rows.

    Examples
    --------
    >>> igd([[0, 1], [1, 0]], reference=[[0, 1], [1, 0.5]])
    0.25
    """
    return _mean_distance(as_points("objs", objs), reference)


def igdx(decs: ArrayLike, reference: ArrayLike) -> float:
    """Return the mean distance from each sample of the Pareto sets to the nearest of `decs`.

    Examples
    --------
    >>> igdx([[0, 3, 0]], reference=[[0, 3, 0], [0, 0, 4]])
    2.5
    """
    return _mean_distance(as_points("decs", decs), reference)


def distance_to_sets(decs: Floats, sets: Sequence[ParetoSet]) -> float:
    """Return IGDX against known sets, each with the same weight."""
    return sum(_distance_to_set(decs, each) for each in sets) / len(sets)


def sets_found(decs: Floats, sets: Sequence[ParetoSet]) -> int:
    """Count the sets that some solution lies within reach of, its position aside."""
    return sum(bool(_nearest(decs, each, each.positions).min() < each.reach) for each in sets)


def fixed_squares(decs: Floats, known: ParetoSet) -> Floats:
    """Return each solution's squared distance to a set in the variables that are constant in it."""
    rest = np.setdiff1d(np.arange(len(known.fixed)), known.varying)
    gaps = (decs.take(rest, axis=1) - known.fixed[rest]) / known.units[rest]
    return np.asarray((gaps**2).sum(axis=1))


def _mean_distance(points: Floats, reference: ArrayLike) -> float:
    columns = np.ascontiguousarray(as_points("reference", reference, points.shape[1]).T)
    return _mean(_nearest_distances(columns, points, np.zeros(len(points))))


def _distance_to_set(decs: Floats, known: ParetoSet) -> float:
    return _mean(_nearest(decs, known, 0))


def _nearest(decs: Floats, known: ParetoSet, skipped: int) -> Floats:
    """Return each sample's distance to the nearest solution, without the first varying ones."""
    varying = known.varying[skipped:]
    samples = np.ascontiguousarray((known.samples[:, skipped:] / known.units[varying]).T)
    points = decs.take(varying, axis=1) / known.units[varying]
    return _nearest_distances(samples, points, fixed_squares(decs, known))


def _mean(values: Floats) -> float:
    """Sum from left to right, as PlatEMO does under Octave."""
    return float(values.cumsum()[-1] / len(values))


@kernel
def _nearest_distances(references: Floats, points: Floats, offsets: Floats) -> Floats:
    """`references` has one point a column; `offsets` adds to each point's squared distances."""
    count = references.shape[1]
    nearest, squares = np.full(count, np.inf), np.empty(count)
    for i in range(len(points)):
        for r in range(count):
            squares[r] = offsets[i]
        for m in range(len(references)):
            column, own = references[m], points[i, m]
            for r in range(count):
                squares[r] += (column[r] - own) * (column[r] - own)
        for r in range(count):
            nearest[r] = min(nearest[r], squares[r])
    return np.asarray(np.sqrt(nearest))


def _to_reference_sets(problem: Problem, solutions: Solutions) -> float | None:
    return distance_to_sets(solutions.decs, sets) if (sets := problem.reference_sets()) else None


def _to_true_sets(problem: Problem, solutions: Solutions) -> float | None:
    return distance_to_sets(solutions.decs, sets) if (sets := problem.pareto_sets()) else None


def _found(problem: Problem, solutions: Solutions) -> float | None:
    return sets_found(solutions.decs, sets) if (sets := problem.pareto_sets()) else None


def _to_front(problem: Problem, solutions: Solutions) -> float | None:
    optimum, front = problem.optimum(), best_front(solutions)
    return igd(front, optimum) if optimum is not None and len(optimum) > 1 and len(front) else None


IGDX = Metric("IGDX", _to_reference_sets)
IGDX_TRUE = Metric("IGDX against the true Pareto sets", _to_true_sets)
IGD = Metric("IGD", _to_front)
SETS_FOUND = Metric("Sets found", _found, more_is_better=True)
