"""The bounded archive that sees every evaluation: the front, and the best of each niche.

A member is one row of a table. Its first columns are named below, and its objectives, variables
and constraints follow them.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import FAILED
from ...core.jit import inlined_kernel, kernel
from ...core.population import Population
from .scalarisation import STEEPEST, TIE, Aim

#: LAG is the distance behind the front, and GAP that to the nearest member when last measured.
#: CHILDREN and REFINED count what the member has been used for.
VIOLATION, PRICE, USED, LAG, GAP, CHILDREN, REFINED = range(7)
#: The variables as shares of their widths, projected at random if there are more than 16.
PLACE, OBJS = 7, 23

#: The least and the most by which a solution is worse than each member, and the squared distance.
Excess = tuple[Floats, Floats, Floats]

_NICHE = 0.1  # a niche's radius: the root mean square difference in the variables in use
_LAG, _WIDEST = 0.004, 2.0  # the lag for which it grows by one radius, and its limit
_BEHIND = 0.01  # the lag that halves a member's merit
_SAME = 0.02  # the distance within which solutions that tie are one answer
_FAR = 10.0  # extents beyond which a loss weighs no more, since the scale may yet prove wrong
_HYSTERESIS = 1.2  # how much more merit a newcomer needs than the member that it displaces
_MOST_CREDIT = 0.1  # for what one solution adds


class Table:
    """At most `capacity` members, none of which a dominating one makes needless."""

    def __init__(self, capacity: int, width: int) -> None:
        self._slots, self.count = np.zeros((capacity, width)), 0

    @property
    def rows(self) -> Floats:
        """The members."""
        return self._slots[: self.count]

    def offer(self, rows: Floats, front: Floats, frame: Floats, off: Floats) -> Floats:
        """Take in the rows that deserve it, and return how much each has added.

        With an empty `front` and `off`, the table is the front, and has no niches.
        """
        self.count, added = _offer(self._slots, self.count, rows, front, frame, off)
        return added

    def remove(self, row: int) -> None:
        """Drop a member."""
        self._slots[row], self.count = self.rows[-1], self.count - 1

    def enlarge(self, more: int) -> None:
        """Make room for more members."""
        self._slots = np.pad(self._slots, ((0, more), (0, 0)))


class Archive:
    """The `front` is spread in the objectives alone. The `elite` is spread in each niche too."""

    def __init__(self, aim: Aim, sample: Population, size: int) -> None:
        self.aim, dim, axes = aim, aim.variables.dim, OBJS - PLACE
        self._ends = OBJS + np.cumsum([sample.objs.shape[1], dim, sample.cons.shape[1]])
        self.front = Table(max(size + 50, 400), self._ends[-1])
        self.elite = Table(size + 50, self._ends[-1])
        directions = aim.variables.stream.rand(dim, axes) - 0.5
        directions /= np.sqrt((directions**2).sum(axis=1, keepdims=True))
        directions = np.eye(dim, axes) if dim <= axes else directions
        self._projection = np.ascontiguousarray(directions / aim.variables.width[:, None])

    def solutions(self, rows: Floats) -> Population:
        """Return the solutions in some rows of either table."""
        first, second, _ = self._ends
        parts = rows[:, first:second], rows[:, OBJS:first], rows[:, second:]
        return Population(*(part.copy() for part in parts))

    def add(self, batch: Population) -> Floats:
        """Offer solutions to both tables, and return how much each has added to them."""
        variables, scale, _, _ = self.aim
        violations = np.where(batch.objs[:, 0] == FAILED, np.inf, scale.violations(batch.cons))
        marks = np.zeros((len(batch), OBJS))
        _locate(batch.decs, variables.off, self._projection, marks)
        rows = np.concatenate([marks, batch.objs, batch.decs, batch.cons], axis=1)
        prices, rows[:, VIOLATION] = variables.prices(batch.decs), violations
        rows[:, PRICE] = prices if len(scale.low) > 1 else 0  # the one best value is never lost
        added = self.front.offer(rows, rows[:0], self._frame, variables.off[:0])
        rows[:, PRICE] = prices
        return added + self.elite.offer(rows, self.front.rows, self._frame, variables.off)

    def refresh(self) -> bool:
        """Bring the scale and the lags up to date, and tell whether the scale has moved."""
        front, scale = self.front.rows, self.aim.scale
        if moved := not front[0, VIOLATION] and scale.fit(front[:, OBJS : self._ends[0]]):
            front[:, GAP] = self.elite.rows[:, GAP] = 0
        self.update_lags()
        return moved

    def update_lags(self) -> None:
        """Measure the elite against the front as it is now."""
        _update_lags(self.elite.rows, self.front.rows, self._frame)

    @property
    def _frame(self) -> Floats:
        """An origin on the front, where rounding hides no difference, and the inverse extent."""
        origin = (
            self.front.rows[0, OBJS : self._ends[0]] if self.front.count else self.aim.scale.low
        )
        return np.array([origin, 1 / self.aim.scale.extent])

    def note_refined(self, start: Floats, end: Floats) -> bool:
        """Drop a local search's start for its end, and tell whether that is a member."""
        first, second, _ = self._ends
        members = self.elite.rows
        found: list[Ints] = [
            np.flatnonzero((members[:, first:second] == x).all(axis=1)) for x in (start, end)
        ]
        members[found[1], REFINED] += 1
        if len(found[0]) and self.elite.count > 1 and (start != end).any():
            self.elite.remove(found[0][0])
        return bool(len(found[1]))


@kernel
def _locate(decs: Floats, off: Floats, projection: Floats, marks: Floats) -> None:
    for i in range(len(decs)):
        for j in range(len(off)):
            if decs[i, j] != off[j]:
                marks[i, USED], value = marks[i, USED] + 1, decs[i, j] - off[j]
                for k in range(OBJS - PLACE):
                    marks[i, PLACE + k] += value * projection[j, k]


@kernel
def _keys(rows: Floats, count: int, frame: Floats, niched: bool) -> Floats:
    """Return what members are compared by, one column each. The infeasible lie far behind.

    Each key has a little of the other objectives, so that a large loss outweighs a slight gain.
    """
    keys = np.empty((frame.shape[1], len(rows)))
    for i in range(count):
        total, violation = 0.0, rows[i, VIOLATION]
        for m in range(len(keys)):
            keys[m, i] = min((rows[i, OBJS + m] - frame[0, m]) * frame[1, m], 1e59)
            total += max(min(keys[m, i], _FAR), -_FAR) * (STEEPEST if niched else STEEPEST**2)
        for m in range(len(keys)):
            key = keys[m, i] + total + rows[i, PRICE]
            keys[m, i] = 1e90 * (violation + 1e-30) if violation else key
    return keys


@inlined_kernel
def _compare(own: Floats, i: int, keys: Floats, start: int, end: int, excess: Excess) -> None:
    """Set the least and most by which column `i` is worse than some keys, and squared distances."""
    least, most, squares = excess
    for m in range(len(keys)):
        key = own[m, i]
        for k in range(np.uint64(start), np.uint64(end)):
            worse = key - keys[m, k]
            least[k] = worse if m == 0 or worse < least[k] else least[k]
            most[k] = worse if m == 0 or worse > most[k] else most[k]
            squares[k] = worse * worse + (squares[k] if m else 0.0)


@kernel
def _scratch(size: int) -> Excess:
    return np.empty(size), np.empty(size), np.empty(size)


@kernel
def _lag(own: Floats, i: int, front: Floats, excess: Excess) -> float:
    """Return the most that column `i` loses in an objective to a member that dominates it."""
    _compare(own, i, front, 0, front.shape[1], excess)
    (least, most, _), lag = excess, 0.0
    for k in range(front.shape[1]):
        if least[k] >= 0:
            lag = max(lag, most[k])
    return lag


@kernel
def _update_lags(rows: Floats, front: Floats, frame: Floats) -> None:
    own, keys = _keys(rows, len(rows), frame, True), _keys(front, len(front), frame, True)
    excess = _scratch(len(front))
    for i in range(len(rows)):
        rows[i, LAG] = _lag(own, i, keys, excess)


@kernel
def _radii(a: Floats, i: int, b: Floats, k: int, lag: float, off: Floats, first: int) -> float:
    """Return how far a[i] is from b[k], in radii of a niche, which grows with the lag of a[i].

    It is 0 if a[i] only adds variables. Solutions that tie are apart unless they nearly coincide.
    """
    adds = a[i, USED] > b[k, USED]
    for j in range(len(off) if adds else 0):
        if b[k, first + j] != off[j] and a[i, first + j] == off[j]:
            adds = False
            break
    square = 0.0
    for j in range(PLACE, PLACE if adds else OBJS):
        square += (a[i, j] - b[k, j]) * (a[i, j] - b[k, j])
    radius = _NICHE * np.sqrt(max(a[i, USED], b[k, USED], 1.0)) * min(1 + lag / _LAG, _WIDEST)
    return float(np.sqrt(square) / (_SAME if lag < 0 else radius))


@kernel
def _covers(a: Floats, i: int, b: Floats, k: int, lead: float, first: int, off: Floats) -> bool:
    """Tell whether a[i], which dominates b[k] by up to `lead`, leaves it no niche of its own."""
    return _radii(b, k, a, i, lead if lead > TIE else -1.0, off, first) < 1


@kernel
def _gap(rows: Floats, i: int, members: Floats, squares: Floats, off: Floats, first: int) -> float:
    """Return the distance to the nearest member, given the `squares` of those in the objectives.

    Within a niche the variables hardly count, or else errors in them would pass for spread.
    Without any `off` there are no niches.
    """
    gap = 1.0
    for k in range(len(squares)):
        if squares[k] < gap * gap:
            radii = _radii(rows, i, members, k, rows[i, LAG], off, first) if len(off) else 0.0
            gap = min(gap, np.sqrt(squares[k]) + _NICHE * radii * min(radii, 1.0) ** 8)
    return gap


@inlined_kernel
def _merit(gap: float, lag: float, violation: float) -> float:
    """A member is worth its distance from the others, and much less if it lags."""
    return -violation if violation > 0 else gap / (1 + (lag / _BEHIND) ** 4)


@kernel
def _weakest(members: Floats, keys: Floats, off: Floats) -> tuple[int, float]:
    """Return the member of least merit, and that. Its gap may have grown, so is measured again."""
    merits, excess = np.empty(len(members)), _scratch(len(members))
    for i in range(len(members)):
        merits[i] = _merit(members[i, GAP], members[i, LAG], members[i, VIOLATION])
    while True:
        row = int(merits.argmin())
        _compare(keys, row, keys, 0, len(members), excess)
        excess[2][row], before = np.inf, merits[row]
        members[row, GAP] = _gap(members, row, members, excess[2], off, OBJS + len(keys))
        merits[row] = _merit(members[row, GAP], members[row, LAG], members[row, VIOLATION])
        if not merits[row] > before:
            return row, merits[row]


@kernel
def _offer(
    slots: Floats, count: int, rows: Floats, front: Floats, frame: Floats, off: Floats
) -> tuple[int, Floats]:
    """Return the new count of members, and what each row added."""
    niched, first = len(front) > 0, OBJS + frame.shape[1]
    own, keys = _keys(rows, len(rows), frame, niched), _keys(slots, count, frame, niched)
    leaders = _keys(front, len(front), frame, niched)
    added, beaten = np.zeros(len(rows)), np.empty(len(slots), np.int64)
    excess, scratch = _scratch(len(slots)), _scratch(len(front))
    (least, most, _), weakest, bar, last = excess, -1, -np.inf, 0
    for i in range(len(rows)):
        if weakest < 0 and count == len(slots):
            weakest, bar = _weakest(slots, keys, off)
            bar *= _HYSTERESIS if bar > 0 else 1
        violation = rows[i, VIOLATION]
        out = violation == np.inf
        # What ruled out the last row is likely to do so again.
        for start, end in ((last, min(last + 1, count)), (0, count)):
            _compare(own, i, keys, start, start if out else end, excess)
            for k in range(np.uint64(start), np.uint64(start if out else end)):
                if least[k] >= 0:
                    out = not niched or _merit(1.0, most[k], violation) <= bar
                    if out or _covers(slots, int(np.int64(k)), rows, i, most[k], first, off):
                        out, last = True, int(np.int64(k))
                        break
        if out:
            continue
        losers, gain = 0, 0.0
        for k in range(count):
            if most[k] <= 0 and (not niched or _covers(rows, i, slots, k, -least[k], first, off)):
                beaten[losers], losers, gain = k, losers + 1, max(gain, -least[k])
        lag = rows[i, LAG] = _lag(own, i, leaders, scratch)
        gap = rows[i, GAP] = _gap(rows, i, slots, excess[2][:count], off, first)
        gain = gain if losers else gap - max(bar, 0)
        if not losers and count == len(slots):
            if _merit(gap, lag, violation) <= bar:
                continue
            beaten[0], losers = weakest, 1
        for turn in range(losers - 1, -1, -1):
            count -= 1
            _copy(slots, keys, count, slots, keys, beaten[turn])
        _copy(rows, own, i, slots, keys, count)
        added[i] = max(_merit(min(gain, _MOST_CREDIT), lag, violation), 0.0)
        count, weakest, bar = count + 1, -1, -np.inf
    return count, added


@kernel
def _copy(rows: Floats, own: Floats, i: int, slots: Floats, keys: Floats, k: int) -> None:
    for j in range(rows.shape[1]):
        slots[k, j] = rows[i, j]
    for m in range(len(keys)):
        keys[m, k] = own[m, i]
