"""Scores of fronts in the objectives' own units, against a user's point or front."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Decimal

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..experiments.paper import Instance
from ..metrics.hypervolume import MOST_OBJECTIVES, hv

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


def with_signs(instance: Instance) -> Instance:
    """Add to an own problem's hash which objectives it maximises, as stored fronts do not say."""
    if not (instance.made and instance.made.maximises_any):
        return instance
    signs = instance.made.objective_signs(instance.objectives)
    senses = ",".join("max" if sign < 0 else "min" for sign in signs)
    return replace(instance, source=f"{instance.source}/{senses}")


def signs_of(source: str) -> Floats:
    """Return the factors between a stored problem's own signs and those of its stored fronts."""
    return np.array([-1.0 if each == "max" else 1.0 for each in source.split("/")[-1].split(",")])


def plain_hv(front: Floats, point: Sequence[float]) -> float:
    """Return the volume that a run's feasible front dominates: 0 if it has none."""
    return hv(front, point) if len(front) else 0.0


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


def point_text(point: Sequence[float]) -> str:
    """Write a point as --reference-point takes it, without loss."""
    return ",".join(repr(value).removesuffix(".0") for value in point)
