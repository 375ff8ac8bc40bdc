"""Fuzzy c-means (Bezdek, 1981) for LMMODE, in the arithmetic of `reference/toolbox/fcm.m`."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ...core.neighbours import distance
from ...core.stream import Stream


def fuzzy_clusters(stream: Stream, decs: Floats, clusters: int) -> Ints:
    """Scale each variable to [0, 1], and return each solution's most likely cluster."""
    with np.errstate(invalid="ignore"):  # a constant column gives NaN, and so cluster 0 for all
        points = (decs - decs.min(axis=0)) / np.ptp(decs, axis=0)
    start = np.ascontiguousarray(stream.rand(clusters, len(decs)))
    return np.asarray(np.nan_to_num(_memberships(points, start), nan=-1.0).argmax(axis=0))


@kernel
def _memberships(points: Floats, shares: Floats) -> Floats:
    """Iterate with exponent 2, up to 100 times or until the cost changes by less than 1e-5."""
    clusters, size = shares.shape
    centre, previous = np.empty(points.shape[1]), np.inf
    _normalise(shares)
    for _ in range(100):
        cost = 0.0
        for c in range(clusters):
            centre[:] = 0
            weight = partial = 0.0
            for i in range(size):
                shares[c, i] *= shares[c, i]
                weight += shares[c, i]
                for j in range(len(centre)):
                    centre[j] += shares[c, i] * points[i, j]
            for j in range(len(centre)):
                centre[j] /= weight
            for i in range(size):
                apart = distance(points[i], centre)
                partial += apart * apart * shares[c, i]
                shares[c, i] = 1 / (apart * apart)
            cost += partial
        _normalise(shares)
        if not abs(cost - previous) >= 1e-5:
            break
        previous = cost
    return shares


@kernel
def _normalise(shares: Floats) -> None:
    for i in range(shares.shape[1]):
        total = 0.0
        for c in range(len(shares)):
            total += shares[c, i]
        for c in range(len(shares)):
            shares[c, i] /= total
