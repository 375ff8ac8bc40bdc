"""The exact hypervolume: plain, and after PlatEMO's scaling."""

import math
import warnings
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.population import Solutions
from ..problem import Problem
from . import Metric, as_points, best_front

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


def _measure(problem: Problem, solutions: Solutions) -> float | None:
    optimum, front = problem.optimum(), best_front(solutions)
    if optimum is None or not len(front) or len(front) > most_points(front.shape[1]):
        return None
    return scaled_hv(front, optimum)


HV = Metric("HV", _measure, more_is_better=True)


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
