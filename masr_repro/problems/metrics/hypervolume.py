"""The exact hypervolume: plain, and after PlatEMO's scaling."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.population import Solutions
from ..problem import Problem
from .metric import Metric, as_points, best_front

MOST_OBJECTIVES = 5  # the exact volume takes exponential time in M


def hv(
    objs: ArrayLike, reference_point: ArrayLike, *, maximize: bool | Sequence[bool] = False
) -> float:
    """Return the volume that `objs` dominate up to a reference point, in their own units.

    Rows beyond the reference point add nothing. `maximize` says where more is better: one value
    for all objectives, or one each.

    Examples
    --------
    >>> hv([[1, 3], [2, 1], [5, 0]], reference_point=[3, 4])
    4.0
    >>> hv([[1, 3], [2, 5]], reference_point=[3, 0], maximize=[False, True])
    8.0
    """
    import moocore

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
    inside = points[(points <= corner).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=corner)) if len(inside) else 0.0


def scaled_hv(front: Floats, optimum: Floats) -> float:
    """Return PlatEMO's HV, in which 1.1 times the extent of the optimum counts as 1."""
    low = np.minimum(front.min(axis=0), 0)
    extent = optimum.max(axis=0) - low
    if (extent <= 0).any():  # the optimum is negative, and the whole front lies beyond it
        return 0.0
    return hv((front - low) / (extent * 1.1), np.ones(front.shape[1]))


def _measure(problem: Problem, solutions: Solutions) -> float | None:
    optimum, front = problem.optimum(), best_front(solutions)
    if optimum is None or not len(front) or front.shape[1] > MOST_OBJECTIVES:
        return None
    return scaled_hv(front, optimum)


HV = Metric("HV", _measure, more_is_better=True)


def plain_hv(front: Floats, point: Sequence[float]) -> float:
    """Return the volume that a run's feasible front dominates: 0 if it has none."""
    return hv(front, point) if len(front) else 0.0


def point_text(point: Sequence[float]) -> str:
    """Write a point as --reference-point takes it, without loss."""
    return ",".join(repr(value).removesuffix(".0") for value in point)
