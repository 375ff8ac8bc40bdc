"""NSGA-II's selection (Deb, Pratap, Agarwal and Meyarivan, 2002): by front, then by crowding.

The crowding distance is PlatEMO's `CrowdingDistance`, and the tournaments its
`TournamentSelection`. A column that is constant within a front gives its inner members a distance
of 0/0, which is NaN.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Words
from .jit import kernel
from .sorting import (
    behind_feasible,
    distinct_rows,
    front_numbers,
    last_front,
    members_of,
    rows_of,
    sort_by,
)
from .stream import draw

_COLUMNS = 64  # sorted at a time, so that they stay in the processor's cache
_ONE = np.uint64(1)


class Ranking(NamedTuple):
    """Rows of a population, with the front and the crowding distance of each."""

    rows: Ints
    fronts: Ints
    crowding: Floats

    def take(self, index: Ints) -> "Ranking":
        """Keep some entries."""
        return Ranking(self.rows[index], self.fronts[index], self.crowding[index])


def rank(objs: Floats, cons: Floats, size: int, *, distinct: bool) -> tuple[Ranking, int]:
    """Rank the candidates for `size` places, and name the last front that gets any.

    With `distinct`, equal objective rows count once and the rows come out sorted.
    """
    objs, cons = np.ascontiguousarray(objs), np.ascontiguousarray(cons)
    rows, fronts, crowding, last = _rank(objs, cons, size, distinct)
    return Ranking(rows, fronts, crowding), last


def select(objs: Floats, cons: Floats, size: int, *, distinct: bool) -> Ranking:
    """Choose up to `size` survivors."""
    ranking, last = rank(objs, cons, size, distinct=distinct)
    return ranking.take(fill_places(ranking.fronts, ranking.crowding, last, size))


@kernel
def _rank(objs: Floats, cons: Floats, size: int, distinct: bool) -> tuple[Ints, Ints, Floats, int]:
    rows = distinct_rows(objs) if distinct else np.arange(len(objs))
    fronts = front_numbers(rows_of(behind_feasible(objs, cons), rows))
    last = last_front(fronts, size)
    return rows, fronts, crowding_distance(rows_of(objs, rows), fronts, last), last


@kernel
def fill_places(fronts: Ints, priority: Floats, last: int, size: int) -> Ints:
    """Return, in order, the rows before front `last` and the best of that front, up to `size`.

    Higher priority is better, and NaN is best of all, as in MATLAB's descending sort.
    """
    chosen = np.empty(len(fronts), np.int64)
    keys = np.empty(len(fronts))
    free = size
    for row in range(len(fronts)):
        chosen[row] = fronts[row] < last
        free -= chosen[row]
        keys[row] = -priority[row]
    members = members_of(fronts, last)
    count = 0
    for row in members:
        if np.isnan(keys[row]):
            chosen[row] = free > 0
            free -= chosen[row]
        else:
            members[count] = row
            count += 1
    sort_by(keys, members[:count], np.empty(count, np.int64))
    for k in range(min(free, count)):
        chosen[members[k]] = 1
    return members_of(chosen, 1)


@kernel
def winner(a: int, b: int, key_a: float, key_b: float) -> int:
    """Return the one with the lower key, or `a` in a tie.

    NaN loses to any number, and of two NaNs the lower index wins.
    """
    if np.isnan(key_a):
        return min(a, b) if np.isnan(key_b) else b
    return b if key_b < key_a else a


@kernel
def mating_pool(state: Words, count: int, fronts: Ints, crowding: Floats) -> Ints:
    """Hold `count` tournaments by front, then by larger crowding distance."""
    pool = np.empty(count, np.int64)
    for i in range(count):
        a, b = int(draw(state) * len(fronts)), int(draw(state) * len(fronts))
        if fronts[a] == fronts[b]:
            pool[i] = winner(a, b, -crowding[a], -crowding[b])
        else:
            pool[i] = a if fronts[a] < fronts[b] else b
    return pool


@kernel
def _add_gaps(distance: Floats, ranked: Floats, order: Ints) -> None:
    """Add one column's gaps. `ranked` has the values of the rows in `order`, and is overwritten."""
    inner, span = len(order) - 2, ranked[len(order) - 1] - ranked[0]
    for j in range(inner):
        ranked[j] = (ranked[j + 2] - ranked[j]) / span
    for j in range(inner):
        distance[np.uint64(order[j + 1])] += ranked[j]
    distance[order[0]] = distance[order[-1]] = np.inf


@kernel
def crowding_distance(points: Floats, fronts: Ints, last: int) -> Floats:
    """Return each row's crowding distance within its front; 0 behind the front `last`."""
    size = len(points)
    distance, values, ranked = np.zeros(size), np.empty(size), np.empty(size)
    room, spare = np.empty(size, np.int64), np.empty(size, np.int64)
    for front in range(1, last + 1):
        members = members_of(fronts, front)
        if not len(members):
            continue
        order = room[: len(members)]
        for column in range(points.shape[1]):
            for k, row in enumerate(members):
                order[k] = row
                values[row] = points[row, column]
            sort_by(values, order, spare)
            for k, row in enumerate(order):
                ranked[k] = values[row]
            _add_gaps(distance, ranked, order)
    return distance


def wide_crowding_distance(points: Floats, front: Ints | None = None) -> Floats:
    """Return the crowding distances of one front with many columns, by NumPy's vectorised sort.

    `front` names its rows among the points, if they are not all.
    """
    front = np.arange(len(points)) if front is None else front
    distance, row_bits = np.zeros(len(front)), (1 << len(front).bit_length()) - 1
    for start in range(0, points.shape[1], _COLUMNS):
        columns, keys = _keyed_columns(points, front, start, row_bits)
        keys.sort(axis=1)
        _sum_gaps(distance, columns, keys, row_bits)
    return distance


@kernel
def _keyed_columns(points: Floats, front: Ints, start: int, row_bits: int) -> tuple[Floats, Ints]:
    """Return some columns, and integers in the order of their values that end in the row's bits."""
    size, count = len(front), min(_COLUMNS, points.shape[1] - start)
    columns, keys = np.empty((count, size)), np.empty((count, size), np.int64)
    for column in range(count):
        source = np.uint64(start + column)
        for row in range(size):
            columns[column, row] = points[np.uint64(front[row]), source] + 0.0  # -0 becomes 0
        for row in range(size):
            bits = np.float64(columns[column, row]).view(np.int64)
            keys[column, row] = (bits ^ (bits >> 63) & (2**63 - 1)) & ~row_bits | row
    return columns, keys


@kernel
def _sum_gaps(distance: Floats, columns: Floats, keys: Ints, row_bits: int) -> None:
    size = len(distance)
    order, ranked = np.empty(size, np.int64), np.empty(size)
    for column in range(len(columns)):
        for i in range(size):  # values that differ only in their last bits are not yet in order
            row, j = keys[column, i] & row_bits, np.uint64(i)
            value = columns[column, np.uint64(row)]
            while j and ranked[j - _ONE] > value:
                order[j], ranked[j], j = order[j - _ONE], ranked[j - _ONE], j - _ONE
            order[j], ranked[j] = row, value
        _add_gaps(distance, ranked, order)
