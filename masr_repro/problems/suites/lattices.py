"""Evenly spread points, as PlatEMO makes them: on a simplex, on a front and in a cube."""

import itertools
import math

import numpy as np

from ...core.arrays import Floats
from ...core.resources import require_memory

#: The size of PlatEMO's samples of a front and of the Pareto sets.
REFERENCE_POINTS = 10_000
#: The shapes of the fronts of SMOP and SMMOP.
LINEAR, CONVEX, CONCAVE = range(3)


def simplex_points(most: int, dim: int) -> Floats:
    """Return up to `most` points on the unit simplex (Das and Dennis, 1998).

    Where they would all lie on its boundary, a second layer is added inside (Deb and Jain, 2014).
    """
    outer = _finest(most, dim)
    points = _layer(outer, dim)
    inner = _finest(most - len(points), dim) if outer < dim else 0
    if inner:
        points = np.vstack([points, _layer(inner, dim) / 2 + 1 / (2 * dim)])
    return np.maximum(points, 1e-6)


def sample_front(shape: int, objectives: int) -> Floats:
    """Return where the directions of `simplex_points` meet a front."""
    points = simplex_points(REFERENCE_POINTS, objectives)
    if shape == CONCAVE:
        return np.asarray(points / np.sqrt((points**2).sum(axis=1, keepdims=True)))
    return _convex_front(points) if shape == CONVEX else points


def grid_points(least: float, dim: int) -> Floats:
    """Return a grid of at least `least` points in the unit cube. The first axis varies fastest."""
    side = math.ceil(least ** (1 / dim))
    require_memory(f"A reference set in {dim} dimensions", 32.0 * dim * side**dim)
    axis = np.linspace(0, 1, side) if side > 1 else np.ones(1)
    return np.ascontiguousarray(np.array(list(itertools.product(axis, repeat=dim)))[:, ::-1])


def _finest(most: int, dim: int) -> int:
    divisions = 0
    while math.comb(divisions + dim, dim - 1) <= most:
        divisions += 1
    return divisions


def _layer(divisions: int, dim: int) -> Floats:
    cuts = np.array(list(itertools.combinations_with_replacement(range(divisions + 1), dim - 1)))
    return np.asarray(np.diff(cuts, prepend=0, append=divisions) / divisions)


def _convex_front(directions: Floats) -> Floats:
    """Find where each direction meets the convex front, one angle at a time."""
    front = np.empty_like(directions)
    cosines, product = [], np.ones(len(directions))
    for m in range(1, directions.shape[1]):
        ratio = directions[:, m] / directions[:, 0] * product
        cosines.append((ratio**2 - ratio + np.sqrt(2 * ratio)) / (ratio**2 + 1))
        product = product * (1 - cosines[-1])
    product = np.ones(len(directions))
    for m in range(directions.shape[1] - 1, 0, -1):
        angle = np.arccos(np.minimum(cosines[m - 1], 1))
        front[:, m] = product * (1 - np.sin(angle))
        product = product * (1 - np.cos(angle))
    front[:, 0] = product
    return front
