"""Scores of fronts in the objectives' own units, against a user's point or front."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...problems.metrics.hypervolume import MOST_OBJECTIVES
from .rows import outside_metric

_MARGIN = 0.1


def require_fit(point: Sequence[float] | None, objectives: int) -> None:
    """Refuse a hypervolume that cannot be had, or a point that has the wrong length."""
    if point is not None and len(point) != objectives:
        raise InputError(
            f"--reference-point has {len(point)} numbers, and the problem has {objectives} "
            "objectives. Give one for each."
        )
    if objectives > MOST_OBJECTIVES:
        raise InputError(
            f"The exact hypervolume of {objectives} objectives takes too long; the most is "
            f"{MOST_OBJECTIVES}. Use IGD, with compare --reference-front FILE."
        )


def common_point(fronts: Sequence[Floats]) -> tuple[float, ...] | None:
    """Return the worst values of some fronts plus a tenth of their extent, rounded up.

    >>> common_point([np.array([[0, 30.0]]), np.array([[2.0, 10]])])
    (2.2, 32.0)
    """
    if not (filled := [front for front in fronts if len(front)]):
        return None
    points, corner = np.concatenate(filled), []
    for low, high in zip(points.min(axis=0), points.max(axis=0), strict=True):
        margin = _MARGIN * (high - low or abs(high) or 1)
        step = Decimal(10) ** (math.floor(math.log10(margin)) - 1)
        steps = (Decimal(str(high + margin)) / step).to_integral_value(ROUND_CEILING)
        corner.append(float(steps * step))
    return tuple(corner)


def hv_key(point: Sequence[float]) -> str:
    """Return the key under which an imported run keeps its hypervolume up to a point."""
    return outside_metric(f"HV at {','.join(f'{value:.15g}' for value in point)}", True)


def igd_key(file: str | Path) -> str:
    """Return the same for its IGD to the front in a file."""
    return outside_metric(f"IGD to {Path(file).name}", False)
