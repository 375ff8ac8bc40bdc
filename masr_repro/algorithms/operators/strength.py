"""SPEA2's fitness (Zitzler, Laumanns and Thiele, 2001). Lower is better."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel
from ...core.sorting import row_order, same_row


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
