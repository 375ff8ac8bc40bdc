"""SPEA2's fitness and truncation (Zitzler, Laumanns and Thiele, 2001).

A lower fitness is better. The truncation sorts no distances.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.jit import kernel
from ...core.sorting import row_order, same_row

# Distances are never negative, so their bit patterns order as integers do, and a minimum over
# integers can be vectorised.
_INFINITE = int(np.array(np.inf).view(np.int64))


@kernel
def raw_fitness(objs: Floats) -> Ints:
    """Sum for each point, over those that dominate it, how many they dominate.

    In lexicographic order, a point can dominate only those that follow it and its equals.
    """
    size, order = len(objs), row_order(objs)
    columns = np.empty((objs.shape[1], size))
    for m in range(len(columns)):
        for k in range(size):
            columns[m, k] = objs[order[k], m]
    raw, sums, dominated = np.empty(size, np.int64), np.zeros(size, np.int64), np.empty_like(order)
    start = 0
    for k, row in enumerate(order):
        raw[row] = sums[k]
        while start < size and (start == k or same_row(objs, row, order[start])):
            start += 1
        dominated[: size - start] = 1
        for m in range(1, len(columns)):
            own, later = columns[m, k], columns[m, start:]
            for j in range(len(later)):
                dominated[j] &= own <= later[j]
        strength, later_sums = 0, sums[start:]
        for j in range(len(later_sums)):
            strength += dominated[j]
        for j in range(len(later_sums)):
            later_sums[j] += strength if dominated[j] else 0
    return raw


@kernel
def density(objs: Floats, rows: Ints) -> Floats:
    """Return 1 / (2 + the distance to the √n-th nearest other point) for each of `rows`.

    The points must be sorted by their first objective, along which the search spreads.
    """
    size = len(objs)
    k = int(np.sqrt(size))
    result, nearest = np.empty(len(rows)), np.empty(k)
    for i, row in enumerate(rows):
        nearest[:] = np.inf
        own, left, right = objs[row, 0], row - 1, row + 1
        while left >= 0 or right < size:
            if right == size or (left >= 0 and own - objs[left, 0] < objs[right, 0] - own):
                other, left = left, left - 1
            else:
                other, right = right, right + 1
            square = (objs[other, 0] - own) * (objs[other, 0] - own)
            if square >= nearest[k - 1]:
                break
            for m in range(1, objs.shape[1]):
                square += (objs[other, m] - objs[row, m]) * (objs[other, m] - objs[row, m])
            for place in range(k - 1, 0, -1):
                nearest[place] = min(nearest[place], max(nearest[place - 1], square))
            nearest[0] = min(nearest[0], square)
        result[i] = 1 / (np.sqrt(nearest[k - 1]) + 2)
    return result


@kernel
def truncate(points: Floats, count: int) -> Bools:
    """Mark `count` points for removal, one at a time.

    Each is the first of those whose sorted distances to the remaining points are
    lexicographically least.
    """
    size = len(points)
    removed = np.zeros(size, np.bool_)
    if count <= 0:
        return removed
    columns = np.ascontiguousarray(points.T)
    gone, nearest = np.zeros(size), np.empty(size, np.int64)  # gone: infinity once removed
    worst_row, row = np.empty(size), np.empty(size)
    for i in range(size):
        _squares(columns, gone, i, row)
        nearest[i] = _least_root(row)
    for _ in range(count):
        least, worst = _least_above(nearest, -1), -1
        for i in range(size):
            if nearest[i] != least or removed[i] or (worst >= 0 and same_row(points, i, worst)):
                continue
            _squares(columns, gone, i, row)
            for j in range(size):
                row[j] = np.sqrt(row[j])
            if worst < 0 or _sorts_before(row.view(np.int64), worst_row.view(np.int64)):
                worst, worst_row, row = i, row, worst_row
        removed[worst], gone[worst], nearest[worst] = True, np.inf, _INFINITE
        to_worst = worst_row.view(np.int64)
        for i in range(size):
            if to_worst[i] == nearest[i] and not removed[i]:
                _squares(columns, gone, i, row)
                nearest[i] = _least_root(row)
    return removed


@kernel
def _squares(columns: Floats, gone: Floats, point: int, row: Floats) -> None:
    for j in range(len(row)):
        row[j] = gone[j]
    for column in columns:
        own = column[point]
        for j in range(len(row)):
            row[j] += (column[j] - own) * (column[j] - own)
    row[point] = np.inf


@kernel
def _least_root(squares: Floats) -> int:
    least = np.int64(_least_above(squares.view(np.int64), -1)).view(np.float64)
    return int(np.float64(np.sqrt(least)).view(np.int64))


@kernel
def _least_above(values: Ints, floor: int) -> int:
    least = _INFINITE
    for j in range(len(values)):
        least = min(least, values[j] if values[j] > floor else _INFINITE)
    return least


@kernel
def _sorts_before(a: Ints, b: Ints) -> bool:
    level = -1
    while level < _INFINITE:
        level = min(_least_above(a, level), _least_above(b, level))
        surplus = 0
        for j in range(len(a)):
            surplus += int(a[j] == level) - int(b[j] == level)
        if surplus:
            return surplus > 0
    return False
