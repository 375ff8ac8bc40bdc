"""Exact nearest neighbours at the cost of one single-precision matrix product.

The product gives each squared distance within a proven margin. Only the few candidates that the
margin cannot separate are then summed from left to right, so the result does not depend on BLAS.
"""

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats, Ints
from ...core.bits import list_true
from ...core.jit import inlined_kernel, kernel
from ...core.resources import one_thread

Singles = NDArray[np.float32]


def nearest_among(points: Floats, rows: Ints, candidates: Ints) -> Ints:
    """Return for each of `rows` the first nearest point in its row of `candidates`."""
    points = np.ascontiguousarray(points)
    distinct, slots = np.unique(rows, return_inverse=True)
    estimates = _rough_squares(points, distinct)
    return _nearest_among(points, rows, np.ascontiguousarray(candidates), slots, *estimates)


def kth_distance(points: Floats, rows: Ints, k: int) -> Floats:
    """Return the distance from each of `rows` to its k-th nearest other point."""
    if k >= len(points):
        return np.full(len(rows), np.inf)
    points = np.ascontiguousarray(points)
    return _kth_distance(points, rows, k, *_rough_squares(points, rows))


def _rough_squares(points: Floats, rows: Ints) -> tuple[Singles, Singles, Floats]:
    """Estimate squared distances, up to a scale and a constant a row.

    Return a matrix and a vector, whose sum is the estimates, and twice each row's error.
    """
    scaled, squares = _centred(points)
    own = scaled[rows]
    own *= -2
    with one_thread():
        products = own @ scaled.T
    reach = (np.sqrt(squares[rows]) + np.sqrt(squares.max())) ** 2
    return products, squares.astype(np.float32), (points.shape[1] + 16) * 2.0**-24 * reach + 1e-30


@kernel
def _centred(points: Floats) -> tuple[Singles, Floats]:
    """Return the points about their mean and within [-2, 2], and their squared lengths."""
    size, dim = points.shape
    # Offsets are from the first point, so that equal points stay exactly equal to their centre.
    first, centre, extent = points[0], np.zeros(dim), np.zeros(dim)
    for i in range(size):
        for j in range(dim):
            offset = points[i, j] - first[j]
            centre[j] += offset
            extent[j] = max(extent[j], abs(offset))
    widest = 1e-300
    for j in range(dim):
        centre[j] /= size
        widest = max(widest, extent[j])
    scale, row = 1 / widest, np.empty(dim)
    scaled, squares = np.empty((size, dim), np.float32), np.empty(size)
    for i in range(size):
        for j in range(dim):
            row[j] = scaled[i, j] = np.float32((points[i, j] - first[j] - centre[j]) * scale)
        squares[i] = np.dot(row, row)
    return scaled, squares


@kernel
def distance(a: Floats, b: Floats) -> float:
    """Return the Euclidean distance, summed from left to right."""
    total = 0.0
    for j in range(len(a)):
        total += (a[j] - b[j]) * (a[j] - b[j])
    return float(np.sqrt(total))


@kernel
def _nearest_among(
    points: Floats,
    rows: Ints,
    candidates: Ints,
    slots: Ints,
    products: Singles,
    squares: Singles,
    margins: Floats,
) -> Ints:
    nearest = np.empty(len(rows), np.int64)
    seen = np.full(len(points), -1)
    for i, row in enumerate(rows):
        own, limit, best = products[slots[i]], np.inf, np.inf
        for other in candidates[i]:
            limit = min(limit, own[other] + squares[other])
        limit += margins[slots[i]]
        nearest[i] = candidates[i, 0]
        for other in candidates[i]:
            if own[other] + squares[other] <= limit and seen[other] != i and best > 0:
                seen[other] = i
                exact = 0.0 if other == row else distance(points[row], points[other])
                if exact < best:
                    best, nearest[i] = exact, other
    return nearest


@kernel
def _kth_distance(
    points: Floats, rows: Ints, k: int, products: Singles, squares: Singles, margins: Floats
) -> Floats:
    size = len(points)
    result, close = np.empty(len(rows)), np.empty(size)
    estimates, in_doubt = np.empty(size, np.float32), np.empty(size, np.bool_)
    doubts = np.empty(size + 1, np.int64)
    most = 4.0 * squares.max()  # no estimate exceeds three times the greatest square
    for i, row in enumerate(rows):
        for other in range(size):
            estimates[other] = products[i, other] + squares[other]
        low, high = _bracket(estimates, k, estimates[row] - margins[i], most, margins[i])
        low, high, nearer = low - margins[i], high + margins[i], 0
        for other in range(size):
            nearer += estimates[other] < low
            in_doubt[other] = (estimates[other] >= low) & (estimates[other] <= high)
        for count in range(list_true(in_doubt, doubts)):
            exact, slot = distance(points[row], points[doubts[count]]), count
            while slot and close[slot - 1] > exact:
                close[slot] = close[slot - 1]
                slot -= 1
            close[slot] = exact
        result[i] = close[k - nearer]  # 0 is the point itself
    return result


@inlined_kernel
def _bracket(
    values: Singles, k: int, low: float, high: float, enough: float
) -> tuple[float, float]:
    """Bisect for the value in place k, until it is alone or the range is narrow `enough`."""
    under, within = 0, len(values)
    while within - under > 1 and high - low > enough:
        middle, count = np.float32((low + high) / 2), np.int32(0)
        for j in range(len(values)):
            count = np.int32(count + (values[j] <= middle))  # 32 bits make for the widest vectors
        if count > k:
            high, within = float(middle), int(count)
        else:
            low, under = float(middle), int(count)
    return low, high
