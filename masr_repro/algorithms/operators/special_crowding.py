"""MO_Ring_PSO_SCD's selection: fronts, then a crowding distance that joins both spaces.

In each space it sums, over the columns, the gap between a row's two neighbours in a stable sort. A
gap is a share of its column's span. The first row scores 1 and the last 0, and in a constant column
the others score 1.

An archive needs only the order of its members' crowding. So the sums over the variables are
estimated first, and made exactly only where the estimate's error could change that order.
"""

import numpy as np

from ...core.arrays import Floats, Ints, Wholes
from ...core.bits import lowest
from ...core.jit import inlined_kernel, kernel
from ...core.lanes import LANES, Lanes, as_bits, load, load_up_to, spread, store, where, whole
from ...core.selection import fill_places
from ...core.sorting import front_numbers, last_front, members_of, rows_of, sort_by

_LEAST, _MOST = -(2**31), 2**31 - 1  # of whole lanes


def select_by_special_crowding(
    decs: Floats, objs: Floats, rows: Ints, size: int
) -> tuple[Ints, Ints, Floats]:
    """Choose up to `size` of `rows`. Return them in order, with their fronts and crowding."""
    fronts, crowding = front_numbers(objs[rows]), np.zeros(len(rows))
    last = last_front(fronts, size)
    for front in range(1, last + 1):
        members = rows[fronts == front]
        crowding[fronts == front] = _joined(sum_gaps(objs, members), sum_gaps(decs, members))
    chosen = fill_places(fronts, crowding, last, size)
    return rows[chosen], fronts[chosen], crowding[chosen]


@kernel
def refill_archives(decs: Floats, objs: Floats, archives: Ints, candidates: Ints) -> None:
    """Fill each archive from its row of candidates, best first. Both are padded with -1."""
    rows = np.empty(candidates.shape[1] + 1, np.int64)
    for i, archive in enumerate(archives):
        count = filled = front = 0
        for row in candidates[i]:
            rows[count] = row
            count += row >= 0
        fronts, places = front_numbers(rows_of(objs, rows[:count])), min(count, len(archive))
        while filled < places:
            front += 1
            members = members_of(fronts, front)
            for k, member in enumerate(members):
                members[k] = rows[member]
            for k in _best_first(decs, objs, members)[: places - filled]:
                archive[filled], filled = members[k], filled + 1


@inlined_kernel
def _best_first(decs: Floats, objs: Floats, members: Ints) -> Ints:
    """Return the stable order of one front by falling crowding."""
    if len(members) == 1:
        return np.zeros(1, np.int64)
    in_objs = sum_gaps(objs, members)
    in_decs, error = estimate_gaps(decs, members)
    crowding = _joined(in_objs, in_decs)
    order = _falling(crowding)
    if _is_certain(order, crowding, in_objs, in_decs, error):
        return order
    return _falling(_joined(in_objs, sum_gaps(decs, members)))


@kernel
def _joined(in_objs: Floats, in_decs: Floats) -> Floats:
    """Take the lesser sum of gaps where neither is above its mean, and else the greater."""
    crowding, mean_objs, mean_decs = np.empty(len(in_objs)), _mean(in_objs), _mean(in_decs)
    for k in range(len(crowding)):
        a, b = in_objs[k], in_decs[k]
        crowding[k] = min(a, b) if (a <= mean_objs) & (b <= mean_decs) else max(a, b)
    return crowding


@inlined_kernel
def _mean(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total / len(values)


@kernel
def _falling(values: Floats) -> Ints:
    size = len(values)
    keys, order = np.empty(size), np.empty(2 * size, np.int64)
    for k in range(size):
        keys[k], order[k] = -values[k], k
    sort_by(keys, order[:size], order[size:])
    return order[:size]


@kernel
def _is_certain(
    order: Ints, crowding: Floats, in_objs: Floats, in_decs: Floats, error: float
) -> bool:
    """Tell whether the order stands if each of `in_decs` is off by up to `error`.

    A crowding is exact if it is clearly the objectives' sum, or if that sum is 0 and is taken.
    """
    mean_objs, mean_decs = _mean(in_objs), _mean(in_decs)
    certain, previous, was_exact = True, np.inf, True
    for k in order:
        a, b = in_objs[k], in_decs[k]
        lesser = (a <= mean_objs) & (b <= mean_decs)
        exact = (crowding[k] == a) & (abs(a - b) > error) | lesser & (a == 0)
        certain &= (a > mean_objs) | (abs(b - mean_decs) > 2 * error)
        certain &= (previous - crowding[k] > 2 * error) | exact & was_exact
        previous, was_exact = crowding[k], exact
    return certain


@kernel
def sum_gaps(points: Floats, rows: Ints) -> Floats:
    """Return the sums of some rows, to the last bit."""
    size = len(rows)
    totals, values, work = np.zeros(size), np.empty(size), np.empty(2 * size, np.int64)
    for column in range(points.shape[1]):
        _add_column(points, rows, column, totals, values, work)
    return totals


@inlined_kernel
def _add_column(
    points: Floats, rows: Ints, column: int, totals: Floats, values: Floats, work: Ints
) -> None:
    size = len(rows)
    order = work[:size]
    for k in range(size):
        values[k], order[k] = points[rows[k], column], k
    sort_by(values, order, work[size:])
    span = values[order[-1]] - values[order[0]]
    totals[order[0]] += 1
    for k in range(1, size - 1):
        totals[order[k]] += (values[order[k + 1]] - values[order[k - 1]]) / span if span else 1


@kernel
def estimate_gaps(points: Floats, rows: Ints) -> tuple[Floats, float]:
    """Return the sums of a few rows, which may repeat, and a bound on their error.

    Nothing is sorted. Values become whole numbers, and each distinct row is compared with all
    others, eight columns at a time. A column in which those numbers tie is summed exactly.
    """
    size, dim = len(rows), points.shape[1]
    distinct, slots = _roles(rows)
    kinds, totals = len(distinct), np.zeros(size)
    if kinds == 1:
        totals[: max(size - 1, 1)] = dim
        return totals, 0.0
    steps = _MOST // (dim // LANES + 2)  # of a span: as many as the sums have room for
    values, work = np.empty(size * LANES), np.empty(2 * size, np.int64)
    space = np.zeros((8 * kinds, LANES), np.int32)
    sums, tile, nearest = space[: 4 * kinds], space[4 * kinds : 6 * kinds], space[6 * kinds :]
    for start in range(0, dim, LANES):
        clear = _in_steps(points, distinct, start, steps, values, tile)
        clear = clear & _find_nearest(tile, nearest)
        for u in range(kinds):
            below, above = load(nearest, 2 * u * LANES), load(nearest, (2 * u + 1) * LANES)
            left, right = where(below < 0, steps, below), where(above < 0, 0, above)
            both = where(below < 0, left, where(above < 0, right, left + right))
            _add(sums, 4 * u, where(clear, both, 0))
            _add(sums, 4 * u + 1, where(clear, right, 0))
            _add(sums, 4 * u + 2, where(clear, left, 0))
        unclear = ~as_bits(clear) & np.uint64((1 << min(LANES, dim - start)) - 1)
        while unclear:
            _add_column(points, rows, start + lowest(unclear), totals, values, work)
            unclear &= unclear - np.uint64(1)
    for k in range(size):
        total = np.int64(0)
        for lane in range(LANES):
            total += sums[slots[k], lane]
        totals[k] += total / steps
    return totals, dim * (2 / steps + dim * 2.0**-50)


@inlined_kernel
def _in_steps(
    points: Floats, rows: Ints, start: int, steps: int, values: Floats, tile: Wholes
) -> Lanes:
    """Fill `tile` twice over with eight columns, from 0 to `steps`. Tell which have a span."""
    count, dim = len(rows), points.shape[1]
    low, high = spread(np.inf), spread(-np.inf)
    for u in range(count):
        x = load_up_to(points, rows[u] * dim + start, (rows[u] + 1) * dim)
        low, high = where(x < low, x, low), where(x > high, x, high)
        store(values, u * LANES, x)
    scale = steps / (high - low)
    for u in range(count):
        x = (load(values, u * LANES) - low) * scale
        x = whole(where(x < steps, x, steps))
        store(tile, u * LANES, x)
        store(tile, (count + u) * LANES, x)
    return (scale > 0) & (scale < np.inf)


@inlined_kernel
def _find_nearest(tile: Wholes, nearest: Wholes) -> Lanes:
    """Note how far below and above each row the nearest lie. Tell which columns have no tie.

    A distance is negative if there is none. Differences wrap around, so that the least is that to
    the nearest above and the greatest is that to the nearest below.
    """
    count, closest = len(tile) // 2, whole(_MOST)
    for u in range(count):
        own = load(tile, u * LANES) + _LEAST
        least = most = load(tile, (u + 1) * LANES) - own
        for v in range(u + 2, u + count):
            step = load(tile, v * LANES) - own
            least, most = where(step < least, step, least), where(step > most, step, most)
        closest = where(least < closest, least, closest)
        store(nearest, 2 * u * LANES, _LEAST - most)
        store(nearest, (2 * u + 1) * LANES, least - _LEAST)
    return closest > _LEAST


@inlined_kernel
def _add(sums: Wholes, row: int, gaps: Lanes) -> None:
    store(sums, row * LANES, load(sums, row * LANES) + gaps)


@inlined_kernel
def _roles(rows: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows, and for each row four times its place among them, plus its role.

    A role is 1 if a copy stands before the row, plus 2 if one stands after it. On that side, the
    copy is the neighbour in every column.
    """
    work, kinds = np.empty((3, len(rows)), np.int64), 0
    distinct, slots, latest = work[0], work[1], work[2]
    for k, row in enumerate(rows):
        u = kinds
        for v in range(kinds):
            u = v if distinct[v] == row else u
        slots[k] = 4 * u + (u < kinds)
        if u < kinds:
            slots[latest[u]] += 2
        distinct[u], latest[u], kinds = row, k, max(kinds, u + 1)
    return distinct[:kinds], slots
