"""A linear support vector machine for two classes, with the result of scikit-learn's `SVC`.

`SVC` stops at a tolerance, so its result depends on every step that it takes. This solver takes the
same steps in the same arithmetic, eight samples at a time: minimal optimisation of pairs (Fan, Chen
and Lin, 2005), with LIBSVM's shrinking and its products in single precision (Chang and Lin, 2011).

Each sample has a weight, from 0 to 1 in the first class and from -1 to 0 in the second, and a
residual: its sign less the weighted sum of its products with all samples.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.bits import lowest
from ...core.jit import inlined_kernel, kernel
from ...core.lanes import (
    LANES,
    Lanes,
    as_bits,
    greatest,
    load,
    load_up_to,
    single,
    spread,
    store,
    where,
)

_TOLERANCE, _LEAST_CURVATURE, _SHRINKING_PERIOD = 1e-3, 1e-12, 1000
_BLOCK = 4 * LANES
_PLACES = np.arange(float(LANES))
# The work is one table with a column for each sample, so that samples can change places. These rows
# come first, then the features, and then the products of some samples with all. _PRODUCTS names the
# row that has a sample's, or is 0.
_WEIGHT, _TOP, _RESIDUAL, _SETTLED, _SQUARE, _SAMPLE, _PRODUCTS, _FEATURES = range(8)


@kernel
def squared_lengths(samples: Floats) -> Floats:
    """Return each sample's product with itself, as BLAS rounds it."""
    return np.array([np.dot(samples[i], samples[i]) for i in range(len(samples))])


@kernel
def fit(samples: Floats, squares: Floats, firsts: int) -> tuple[Floats, float]:
    """Train with C = 1 on `samples`, of which the leading `firsts` are of the first class.

    No feature may be negative. Return the weights and the offset.
    """
    size, dim = samples.shape
    held = min(size, 4 * dim + 8)  # few more samples than features stay undecided for long
    width = size + -size % _BLOCK + LANES  # the last term spreads the rows over the cache's sets
    table, turn = np.empty((_FEATURES + dim + held, width)), np.zeros(1, np.int64)
    table[: _FEATURES + dim] = 0
    for k in range(size):
        table[_TOP, k], table[_RESIDUAL, k] = (1.0, 1.0) if k < firsts else (0.0, -1.0)
        table[_SQUARE, k], table[_SAMPLE, k] = squares[k], k
        for feature in range(dim):
            table[_FEATURES + feature, k] = samples[k, feature]
    active, period = size, min(size, _SHRINKING_PERIOD)
    countdown, restored, restoring = period + 1, False, False
    while True:
        countdown -= 1
        if countdown == 0:
            countdown = period
            highest, least = _extremes(table, active)
            if not restored and highest - least <= 10 * _TOLERANCE:
                _restore(table, active, samples, turn)
                active, restored = size, True
            active = _shrink(table, active, highest, least)
        i = _most_violating(table, active)
        j, with_i = -1, 0
        if i >= 0:
            with_i = int(table[_PRODUCTS, i]) or _multiply(table, i, 0, samples, turn)
            j = _best_partner(table, active, i, with_i)
        if j >= 0:
            with_j = int(table[_PRODUCTS, j]) or _multiply(table, j, with_i, samples, turn)
            _step(table, active, i, j, with_i, with_j)
            restoring = False
        elif restoring:
            break
        else:  # solved among the active samples, so try all, and shrink again after one step
            _restore(table, active, samples, turn)
            active, countdown, restoring = size, 2, True
    weights = np.empty(size)
    for k in range(size):
        weights[int(table[_SAMPLE, k])] = table[_WEIGHT, k]
    return weights, _offset(table, size)


@inlined_kernel
def _last_greatest(values: Lanes, places: Lanes) -> int:
    best = greatest(values)
    return int(greatest(where(values == best, places, -1.0))) if best > -np.inf else -1


@inlined_kernel
def _most_violating(table: Floats, active: int) -> int:
    """Of the samples whose weight can rise, return the last with the highest residual."""
    width, best, places, place = table.shape[1], spread(-np.inf), spread(0), load(_PLACES, 0)
    for k in range(0, active, LANES):
        can_rise = load_up_to(table, k, active) < load(table, _TOP * width + k)
        residual = where(can_rise, load(table, _RESIDUAL * width + k), -np.inf)
        places = where(residual >= best, place, places)
        best, place = where(residual > best, residual, best), place + LANES
    return _last_greatest(best, places)


@inlined_kernel
def _best_partner(table: Floats, active: int, i: int, with_i: int) -> int:
    """Return the last sample whose weight would fall with the most gain; -1 if all is solved."""
    width, best, places, place = table.shape[1], spread(-np.inf), spread(0), load(_PLACES, 0)
    own, square, widest = table[_RESIDUAL, i], table[_SQUARE, i], spread(0)
    for k in range(0, active, LANES):
        can_fall = load_up_to(table, k, active) > load(table, _TOP * width + k) - 1
        gap = where(can_fall, own - load(table, _RESIDUAL * width + k), 0.0)
        squares = square + load(table, _SQUARE * width + k)
        curvature = squares - 2 * load(table, with_i * width + k)
        gain = where(
            gap > 0, gap * gap / where(curvature > 0, curvature, _LEAST_CURVATURE), -np.inf
        )
        places, widest = where(gain >= best, place, places), where(gap > widest, gap, widest)
        best, place = where(gain > best, gain, best), place + LANES
    return _last_greatest(best, places) if as_bits(widest >= _TOLERANCE) else -1


@inlined_kernel
def _step(table: Floats, active: int, i: int, j: int, with_i: int, with_j: int) -> None:
    """Move weight from sample j to sample i, as far as pays and the bounds allow."""
    width, old_i, old_j = table.shape[1], table[_WEIGHT, i], table[_WEIGHT, j]
    curvature = table[_SQUARE, i] + table[_SQUARE, j] - 2 * table[with_i, j]
    gap = table[_RESIDUAL, i] - table[_RESIDUAL, j]
    move = gap / (curvature if curvature > 0 else _LEAST_CURVATURE)
    new_i, new_j, total = old_i + move, old_j - move, old_i + old_j
    top, bottom = table[_TOP, i], table[_TOP, j] - 1
    if total > top + bottom or (total == top + bottom and top == 0):
        if new_i > top:
            new_i, new_j = top, total - top
    elif new_j < bottom:
        new_i, new_j = total - bottom, bottom
    table[_WEIGHT, i], table[_WEIGHT, j] = new_i, new_j
    for k in range(0, active, LANES):
        from_i, from_j = load(table, with_i * width + k), load(table, with_j * width + k)
        change = from_i * (new_i - old_i) + from_j * (new_j - old_j)
        store(table, _RESIDUAL * width + k, load(table, _RESIDUAL * width + k) - change)
    # The part of every residual that is due to weights of 1 and -1, from which `_restore` starts.
    for products, old, new in ((with_i, old_i, new_i), (with_j, old_j, new_j)):
        settled = np.trunc(new) - np.trunc(old)
        if settled:
            for k in range(0, width - LANES, LANES):
                change = settled * load(table, products * width + k)
                store(table, _SETTLED * width + k, load(table, _SETTLED * width + k) - change)


@kernel
def _multiply(table: Floats, i: int, keep: int, samples: Floats, turn: Ints) -> int:
    """Replace the oldest row of products but `keep` with those of sample i, and return it.

    They are rounded to single precision. Where that rounding is in doubt, BLAS decides.
    """
    width, own = table.shape[1], samples[int(table[_SAMPLE, i])]
    first, error = _FEATURES + len(own), (len(own) + 2) * 2.0**-52
    turn[0] += 1 + (first + (turn[0] + 1) % (len(table) - first) == keep)
    target = first + turn[0] % (len(table) - first)
    used, count = np.empty(len(own) + 1, np.int64), 0
    for feature in range(len(own)):
        used[count] = feature
        count += own[feature] != 0
    for start in range(0, len(samples), _BLOCK):
        a = b = c = d = spread(0)
        for n in range(count):
            at, value = (_FEATURES + used[n]) * width + start, own[np.uint64(used[n])]
            a, b = a + value * load(table, at), b + value * load(table, at + 8)
            c, d = c + value * load(table, at + 16), d + value * load(table, at + 24)
        for k, total in ((start, a), (start + 8, b), (start + 16, c), (start + 24, d)):
            rounded, held = single(total * (1 - error)), load(table, _PRODUCTS * width + k)
            store(table, target * width + k, rounded)
            store(table, _PRODUCTS * width + k, where(held == target, 0.0, held))
            doubts = as_bits(rounded < single(total * (1 + error)))
            while doubts:
                j = k + lowest(doubts)
                table[target, j] = np.float32(np.dot(own, samples[int(table[_SAMPLE, j])]))
                doubts &= doubts - np.uint64(1)
    table[_PRODUCTS, i] = target
    return int(target)


@kernel
def _extremes(table: Floats, active: int) -> tuple[float, float]:
    """Return the highest residual of a weight that can rise, and the least of one that can fall."""
    highest, least = -np.inf, np.inf
    for k in range(active):
        weight, top, residual = table[_WEIGHT, k], table[_TOP, k], table[_RESIDUAL, k]
        highest = max(highest, residual if weight < top else -np.inf)
        least = min(least, residual if weight > top - 1 else np.inf)
    return highest, least


@kernel
def _shrink(table: Floats, active: int, highest: float, least: float) -> int:
    """Move behind the others the samples that press against a bound. Return how many are left."""
    idle, swaps = np.empty(active, np.bool_), []
    for k in range(active):
        weight, top, residual = table[_WEIGHT, k], table[_TOP, k], table[_RESIDUAL, k]
        idle[k] = residual > highest if weight >= top else weight <= top - 1 and residual < least
    k = 0
    while k < active:
        if idle[k]:
            active -= 1
            while active > k and idle[active]:
                active -= 1
            swaps.append((k, active))
        k += 1
    for row in table:
        for a, b in swaps:
            row[a], row[b] = row[b], row[a]
    return active


@kernel
def _restore(table: Floats, active: int, samples: Floats, turn: Ints) -> None:
    """Bring the residuals of the samples behind the `active` ones up to date."""
    size, residuals = len(samples), table[_RESIDUAL]
    for k in range(active, size):
        residuals[k] = table[_SETTLED, k] + (2 * table[_TOP, k] - 1)
    for i in range(active if active < size else 0):
        weight = table[_WEIGHT, i]
        if 0 < abs(weight) < 1:
            products = table[int(table[_PRODUCTS, i]) or _multiply(table, i, 0, samples, turn)]
            for k in range(np.uint64(active), np.uint64(size)):
                residuals[k] -= weight * products[k]


@kernel
def _offset(table: Floats, size: int) -> float:
    """Return the mean residual of the weights within their bounds, or else the extremes' mean."""
    total, count = 0.0, 0
    for k in range(size):
        if 0 < abs(table[_WEIGHT, k]) < 1:
            total, count = total + table[_RESIDUAL, k], count + 1
    highest, least = _extremes(table, size)
    return total / count if count else (highest + least) / 2
