"""The quality indicators: IGD, IGD+, IGDX, PSP and HV. IGD, IGDX and a run's HV are PlatEMO's."""

import math
import warnings
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.jit import kernel
from ...core.population import Solutions
from ..problem import ParetoSet, Problem
from . import Metric, as_points, best_front


def igd(objs: ArrayLike, reference: ArrayLike) -> float:
    """Return the mean distance from each point of a reference front to the nearest of `objs`.

    Parameters
    ----------
    objs
        Objective values, one solution in each row. Every row counts, whereas a run's `igd` is that
        of its feasible, non-dominated rows.
    reference
        Points of the true front, one in each row.

    Examples
    --------
    >>> igd([[0, 1], [1, 0]], reference=[[0, 1], [1, 0.5]])
    0.25
    """
    return _mean_distance(as_points("objs", objs), reference)


def igd_plus(objs: ArrayLike, reference: ArrayLike) -> float:
    """Return IGD+ (Ishibuchi et al., 2015): IGD over the objectives in which a solution is worse.

    Parameters
    ----------
    objs
        Values of objectives that are minimised, one solution in each row.
    reference
        Points of the true front, one in each row.

    Examples
    --------
    >>> igd_plus([[0, 2], [1, 0]], reference=[[0, 1], [1, 0.5]])
    0.5
    """
    import moocore

    points = as_points("objs", objs)
    return float(moocore.igd_plus(points, ref=as_points("reference", reference, points.shape[1])))


def igdx(decs: ArrayLike, reference: ArrayLike) -> float:
    """Return the mean distance from each sample of the Pareto sets to the nearest of `decs`.

    Parameters
    ----------
    decs
        Decision variables, one solution in each row.
    reference
        Samples of all Pareto sets, one in each row.

    Examples
    --------
    >>> igdx([[0, 3, 0]], reference=[[0, 3, 0], [0, 0, 4]])
    2.5
    """
    return _mean_distance(as_points("decs", decs), reference)


def psp(decs: ArrayLike, reference: ArrayLike) -> float:
    """Return the Pareto sets proximity (Yue et al., 2018): the cover rate over IGDX.

    The cover rate is the geometric mean, over the variables, of the share of the reference's range
    that the solutions' range covers. More is better, and rPSP is 1 / PSP.

    Parameters
    ----------
    decs
        Decision variables, one solution in each row.
    reference
        Samples of all Pareto sets, one in each row.

    Examples
    --------
    >>> psp([[0, 5], [1, 5]], reference=[[0, 5], [2, 5], [4, 5], [1, 5]])
    0.5
    """
    points = as_points("decs", decs)
    samples = as_points("reference", reference, points.shape[1])
    return _ratio(_cover_rate(points, samples), igdx(points, samples))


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


def _cover_rate(decs: Floats, reference: Floats) -> float:
    """A variable that is constant in the reference counts as covered."""
    low, high = reference.min(axis=0), reference.max(axis=0)
    overlap = np.minimum(decs.max(axis=0), high) - np.maximum(decs.min(axis=0), low)
    varies = high > low
    shares = overlap[varies] / (high - low)[varies]
    if (shares <= 0).any():
        return 0.0
    return math.exp(np.log(shares).sum() / len(low))  # their product could underflow


def _corners(sets: Sequence[ParetoSet]) -> Floats:
    """Return two rows for each set: the least and the greatest value of each variable."""
    corners = []
    for known in sets:
        for extreme in (known.samples.min(axis=0), known.samples.max(axis=0)):
            corner = known.fixed.astype(np.float64)
            corner[known.varying] = extreme
            corners.append(corner)
    return np.array(corners)


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf


def _run_igdx(problem: Problem, solutions: Solutions) -> float | None:
    sets = problem.reference_sets()
    return distance_to_sets(solutions.decs, sets) if sets else None


def _run_igdx_true(problem: Problem, solutions: Solutions) -> float | None:
    sets = problem.pareto_sets()
    return distance_to_sets(solutions.decs, sets) if sets else None


def _run_sets_found(problem: Problem, solutions: Solutions) -> float | None:
    sets = problem.pareto_sets()
    return sets_found(solutions.decs, sets) if sets else None


def _run_psp(problem: Problem, solutions: Solutions) -> float | None:
    sets = problem.pareto_sets()
    if not sets:
        return None
    decs = solutions.decs
    return _ratio(_cover_rate(decs, _corners(sets)), distance_to_sets(decs, sets))


def _run_rpsp(problem: Problem, solutions: Solutions) -> float | None:
    proximity = _run_psp(problem, solutions)
    return None if proximity is None else _ratio(1, proximity)


def true_front(problem: Problem) -> Floats | None:
    """Return samples of the problem's front, if it has more than a reference point."""
    optimum = problem.optimum()
    return optimum if optimum is not None and len(optimum) > 1 else None


def _run_igd(problem: Problem, solutions: Solutions) -> float | None:
    reference, front = true_front(problem), best_front(solutions)
    return igd(front, reference) if reference is not None and len(front) else None


def _run_igd_plus(problem: Problem, solutions: Solutions) -> float | None:
    reference, front = true_front(problem), best_front(solutions)
    return igd_plus(front, reference) if reference is not None and len(front) else None


IGDX = Metric("IGDX", _run_igdx)
IGDX_TRUE = Metric("IGDX against the true Pareto sets", _run_igdx_true)
SETS_FOUND = Metric("Sets found", _run_sets_found, more_is_better=True)
PSP = Metric("PSP", _run_psp, more_is_better=True)
RPSP = Metric("rPSP", _run_rpsp)
IGD = Metric("IGD", _run_igd)
IGD_PLUS = Metric("IGD+", _run_igd_plus)


# By the number of objectives, the most points for which moocore takes some ten seconds at worst.
# Its time is exponential in the objectives, of which it takes no more than 31.
_MOST_POINTS = {5: math.inf, 6: 1500, 7: 400, 8: 150, 9: 80, 10: 60, 12: 30, 15: 20, 31: 12}


def hv(
    objs: ArrayLike, reference_point: ArrayLike, *, maximize: bool | Sequence[bool] = False
) -> float:
    """Return the volume that `objs` dominate up to a reference point, in their own units.

    It warns if no row is better than the reference point, and if there are so many objectives and
    rows that it may take very long.

    Parameters
    ----------
    objs
        Objective values, one solution in each row. Rows beyond the reference point add nothing.
    reference_point
        For each objective, the worst value that still counts.
    maximize
        True where more is better: one value for all objectives, or one for each.

    Examples
    --------
    >>> hv([[1, 3], [2, 1], [5, 0]], reference_point=[3, 4])
    4.0
    >>> hv([[1, 3], [2, 5]], reference_point=[3, 0], maximize=[False, True])
    8.0
    """
    points = as_points("objs", objs)
    corner = as_points("reference_point", [reference_point], points.shape[1])[0]  # type: ignore[arg-type]
    flags = np.array(maximize, dtype=object)
    if flags.shape not in ((), corner.shape) or any(
        not isinstance(flag, bool | np.bool_) for flag in flags.flat
    ):
        raise InputError(
            f"`maximize` must be True, False or one of them for each of the {len(corner)} "
            f"objectives, not {maximize!r:.60}."
        )
    signs = np.where(maximize, -1.0, 1.0)
    points, corner = points * signs, corner * signs
    inside = (points <= corner).all(axis=1).sum()
    if not inside:
        warnings.warn(
            "No solution is better than the reference point in every objective, so the hypervolume "
            "is 0. The point belongs on the worse side. Pass maximize= where more is better.",
            stacklevel=2,
        )
    elif not most_points(len(corner)):
        raise InputError(beyond_limit(len(corner)))
    elif inside > most_points(len(corner)):
        warnings.warn(f"{beyond_limit(len(corner))} This may take very long.", stacklevel=2)
    return plain_hv(points, corner)


def most_points(objectives: int) -> float:
    """Return the size of the largest front whose hypervolume takes a reasonable time."""
    return next((points for most, points in _MOST_POINTS.items() if objectives <= most), 0)


def beyond_limit(objectives: int) -> str:
    """Say what the limit is."""
    if not most_points(objectives):
        return f"The exact hypervolume takes at most {max(_MOST_POINTS)} objectives."
    return (
        f"With {objectives} objectives, the exact hypervolume is practical for at most "
        f"{most_points(objectives):,} solutions."
    )


def plain_hv(front: Floats, point: ArrayLike) -> float:
    """Return the volume that minimised objectives dominate up to a point: 0 if there are none."""
    import moocore

    corner = np.asarray(point, np.float64)
    inside = front[(front <= corner).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=corner)) if len(inside) else 0.0


def scaled_hv(front: Floats, optimum: Floats) -> float:
    """Return PlatEMO's HV, in which 1.1 times the extent of the optimum counts as 1."""
    low = np.minimum(front.min(axis=0), 0)
    extent = optimum.max(axis=0) - low
    if (extent <= 0).any():  # the optimum is negative, and the whole front lies beyond it
        return 0.0
    return plain_hv((front - low) / (extent * 1.1), np.ones(front.shape[1]))


def _run_hv(problem: Problem, solutions: Solutions) -> float | None:
    optimum, front = problem.optimum(), best_front(solutions)
    if optimum is None or not len(front) or len(front) > most_points(front.shape[1]):
        return None
    return scaled_hv(front, optimum)


HV = Metric("HV", _run_hv, more_is_better=True)


def require_hv(point: Sequence[float] | None, objectives: int, points: int) -> None:
    """Refuse a reference point of the wrong length, or a hypervolume that is beyond the limit."""
    if point is not None and len(point) != objectives:
        raise InputError(
            f"--reference-point has {len(point)} numbers, and the problem has {objectives} "
            "objectives. Give one for each."
        )
    if points > most_points(objectives):
        raise InputError(
            f"{beyond_limit(objectives)} Lower --pop from {points:,}, or use IGD, with compare "
            "--reference-front FILE."
        )


def common_point(fronts: Sequence[Floats]) -> tuple[float, ...] | None:
    """Return the worst values of some fronts plus a tenth of their extent, rounded up.

    >>> common_point([np.array([[0, 30.0]]), np.array([[2.0, 10]])])
    (2.2, 32.0)
    """
    filled = [front for front in fronts if len(front)]
    if not filled:
        return None
    points = np.concatenate(filled)
    corner = []
    for low, high in zip(points.min(axis=0), points.max(axis=0), strict=True):
        margin = 0.1 * (high - low or abs(high) or 1)
        step = Decimal(10) ** (math.floor(math.log10(margin)) - 1)
        steps = (Decimal(str(high + margin)) / step).to_integral_value(ROUND_CEILING)
        corner.append(float(steps * step))
    return tuple(corner)


def point_text(point: Sequence[float]) -> str:
    """Write a point as --reference-point takes it, without loss."""
    return ",".join(repr(value).removesuffix(".0") for value in point)
