"""MO_Ring_PSO_SCD's selection: fronts, then a crowding distance that joins both spaces.

An archive needs only the order of its members' crowding. So the sums over the variables are
estimated first, and made exactly only where the estimate's error could change that order.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import inlined_kernel, kernel
from ...core.selection import fill_places
from ...core.sorting import front_numbers, last_front, members_of, rows_of, sort_by
from .gap_sums import estimate_gaps, sum_gaps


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
