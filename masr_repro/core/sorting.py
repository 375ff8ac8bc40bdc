"""Stable sorts, and non-dominated sorting as PlatEMO's `NDSort` does it."""

import numpy as np

from .arrays import Floats, Ints
from .bits import ones
from .errors import FAILED
from .jit import inlined_kernel, kernel
from .lanes import Lanes, as_bits, load_up_to

_RUN = 32  # indices that are sorted at once, before any merging


@kernel
def sort_by(keys: Floats, order: Ints, spare: Ints) -> None:
    """Sort the indices in `order` by their keys, stably. `spare` is scratch space."""
    size = len(order)
    for start in range(0, size, _RUN):
        _sort_run(keys, order, start, min(_RUN, size - start), spare)
    width = _RUN
    while width < size:
        for start in range(0, size - width, 2 * width):
            middle, end = start + width, min(start + 2 * width, size)
            if not keys[order[middle]] < keys[order[middle - 1]]:
                continue
            for i in range(width):
                spare[i] = order[start + i]
            left, right, slot = 0, middle, start
            while left < width and right < end:
                from_right = keys[order[right]] < keys[spare[left]]
                order[slot] = order[right] if from_right else spare[left]
                right += from_right
                left += 1 - from_right
                slot += 1
            for i in range(width - left):
                order[slot + i] = spare[left + i]
        width *= 2


@inlined_kernel
def _sort_run(keys: Floats, order: Ints, start: int, size: int, spare: Ints) -> None:
    """Sort up to 32 indices by counting each one's predecessors, which takes no branch."""
    values = spare.view(np.float64)
    ordered = True
    for i in range(size):
        key = keys[order[start + i]]
        values[i] = key if key < np.inf else np.inf
        ordered &= values[i] >= values[max(i - 1, 0)]
    if ordered:
        return
    a, b = load_up_to(values, 0, size), load_up_to(values, 8, size)
    c, d = load_up_to(values, 16, size), load_up_to(values, 24, size)
    for i in range(size):
        key = keys[order[start + i]]
        key = key if key < np.inf else np.inf
        less = _joined(a < key, b < key, c < key, d < key)
        equal = _joined(a == key, b == key, c == key, d == key)
        spare[ones(less | equal & np.uint64((1 << i) - 1))] = order[start + i]
    for i in range(size):
        order[start + i] = spare[i]


@inlined_kernel
def _joined(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    u64 = np.uint64
    return as_bits(a) | as_bits(b) << u64(8) | as_bits(c) << u64(16) | as_bits(d) << u64(24)


@kernel
def row_order(rows: Floats) -> Ints:
    """Return the stable lexicographic order of the rows, as `sortrows` does."""
    size, columns = rows.shape
    order, spare, keys = np.arange(size), np.empty(size, np.int64), np.empty(size)
    starts_run = np.zeros(size + 1, np.bool_)  # of rows that tie in all columns so far
    starts_run[size] = True
    for column in range(columns):
        for i in range(size):
            keys[i] = rows[i, column]
        start = 0
        for end in range(1, size + 1):
            if starts_run[end]:
                if end - start > 1:
                    sort_by(keys, order[start:end], spare)
                    for i in range(start + 1, end):
                        starts_run[i] = keys[order[i]] != keys[order[i - 1]]
                start = end
    return order


@kernel
def rows_of(matrix: Floats, rows: Ints) -> Floats:
    """Return `matrix[rows]`, which Numba is slow to compile and to run."""
    taken = np.empty((len(rows), matrix.shape[1]))
    for k, row in enumerate(rows):
        for column in range(matrix.shape[1]):
            taken[k, column] = matrix[row, column]
    return taken


@kernel
def same_row(rows: Floats, a: int, b: int) -> bool:
    """Tell whether two rows are equal."""
    for column in range(rows.shape[1]):
        if rows[a, column] != rows[b, column]:
            return False
    return True


@kernel
def distinct_rows(rows: Floats) -> Ints:
    """Return the first of each set of equal rows, in sorted order, as `unique(.., 'rows')` does."""
    order = row_order(rows)
    count = min(1, len(order))
    for i in range(1, len(order)):
        if not same_row(rows, order[i], order[count - 1]):
            order[count] = order[i]
            count += 1
    return order[:count]


@kernel
def front_numbers(objs: Floats) -> Ints:
    """Give each row the number of its non-dominated front, from 1.

    Rows come in lexicographic order, so only earlier ones can dominate, and each finds its front
    by bisection (ENS-BS: Zhang, Tian, Cheng and Jin, 2015).
    """
    size, columns = objs.shape
    order = row_order(objs)
    fronts = np.empty(size, np.int64)
    newest, previous = np.empty(size, np.int64), np.empty(size, np.int64)  # a list for each front
    least = np.empty((size, columns))
    count = 0
    for position in range(size):
        row = order[position]
        if position and same_row(objs, row, order[position - 1]):
            fronts[row] = fronts[order[position - 1]]
            continue
        low, high = 0, count
        while low < high:
            front = (low + high) // 2
            rival = newest[front]
            for m in range(1, columns):
                if objs[row, m] < least[front, m]:
                    rival = -1
            while rival >= 0:
                dominated = True
                for m in range(1, columns):
                    dominated &= objs[rival, m] <= objs[row, m]
                if dominated:
                    break
                rival = previous[rival]
            if rival >= 0:
                low = front + 1
            else:
                high = front
        opens = low == count
        count += opens
        previous[row] = -1 if opens else newest[low]
        newest[low] = row
        for m in range(columns):
            least[low, m] = objs[row, m] if opens else min(least[low, m], objs[row, m])
        fronts[row] = low + 1
    return fronts


@kernel
def behind_feasible(objs: Floats, cons: Floats) -> Floats:
    """Return objectives that put infeasible rows behind the others, by total violation.

    Failed rows come last, whatever further columns say, and set no scale for the others.
    """
    size, columns = objs.shape
    judged, worst = objs.copy(), np.full(columns, -np.inf)
    for row in range(size):
        if cons.size and objs[row, 0] != FAILED:
            for m in range(columns):
                worst[m] = max(worst[m], objs[row, m])
    for row in range(size):
        violation = 0.0
        for c in range(cons.shape[1] if cons.size else 0):
            violation += max(cons[row, c], 0.0)
        if violation > 0 or objs[row, 0] == FAILED:
            for m in range(columns):
                judged[row, m] = np.inf if objs[row, 0] == FAILED else worst[m] + violation
    return judged


def constrained_fronts(objs: Floats, cons: Floats) -> Ints:
    """Number the fronts with every infeasible row behind the feasible ones."""
    return front_numbers(behind_feasible(np.ascontiguousarray(objs), np.ascontiguousarray(cons)))


@kernel
def last_front(fronts: Ints, wanted: int) -> int:
    """Return the front in which the count of rows reaches `wanted`."""
    highest = 0
    for front in fronts:
        highest = max(highest, front)
    sizes = np.zeros(highest + 1, np.int64)
    for front in fronts:
        sizes[front] += 1
    last, missing = 0, min(wanted, len(fronts))
    while missing > 0:
        last += 1
        missing -= sizes[last]
    return last


@kernel
def members_of(fronts: Ints, front: int) -> Ints:
    """Return the rows of one front, in order."""
    members = np.empty(len(fronts) + 1, np.int64)
    count = 0
    for row in range(len(fronts)):
        members[count] = row
        count += fronts[row] == front
    return members[:count]
