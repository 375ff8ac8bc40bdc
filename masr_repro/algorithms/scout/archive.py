"""The bounded archive that sees every evaluation: the front, the best of each niche, and ties.

A member is one row of a table. Its first columns are named below, and its objectives, variables
and constraints follow them.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import FAILED
from ...core.jit import inlined_kernel, kernel
from ...core.population import Population
from .scaling import STEEPEST, TIE, Aim, scaled, soft_maximum

#: LAG is the distance behind the front, and GAP that to the nearest member when last measured.
#: CHILDREN and REFINED count what the member has been used for.
VIOLATION, PRICE, USED, LAG, GAP, CHILDREN, REFINED = range(7)
#: The variables as shares of their widths, projected at random if there are more than 16.
PLACE, OBJS = 7, 23

#: The least and the most by which a solution is worse than each member, and the squared distance.
Excess = tuple[Floats, Floats, Floats]
#: The column of the first variable. Then, for each: its value when off, whether it is whole, and
#: whether it has an off at all, which a variable with listed values may lack.
Kinds = tuple[int, Floats, Bools, Bools]

_NICHE = 0.1  # a niche's radius: the root mean square difference in the variables in use
_LAG, _WIDEST = 0.004, 2.0  # the lag for which it grows by one radius, and its limit
_BEHIND = 0.01  # the lag that halves a member's merit
_SAME = 0.02  # the distance within which solutions that tie are one answer
_FAR = 10.0  # extents beyond which a loss weighs no more, since the scale may yet prove wrong
_HYSTERESIS = 1.2  # how much more merit a newcomer needs than the member that it displaces
_OWN_CHOICES = 0.8  # the share of a pointwise front's members that have their own variables
_MOST_CREDIT = 0.1  # for what one solution adds


class Table:
    """At most `capacity` members, none of which a dominating one makes needless."""

    def __init__(self, capacity: int, width: int) -> None:
        self.capacity, self.count = capacity, 0
        self._slots = np.zeros((capacity, width))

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

    def offer_ties(self, rows: Floats, values: tuple[Floats, Floats], kinds: Kinds) -> int:
        """Take in the rows that tie with the best, by their `values` and those of the members.

        Return how many of them are new, or better than a tie with what they replace.
        """
        self.count, arrivals = _offer_ties(self._slots, self.count, rows, *values, kinds)
        return arrivals

    def remove(self, row: int) -> None:
        """Drop a member."""
        self._slots[row], self.count = self.rows[-1], self.count - 1

    def enlarge(self, more: int) -> None:
        """Make room for more members."""
        self.capacity += more
        self._slots = np.pad(self._slots, ((0, more), (0, 0)))


class Archive:
    """Three tables.

    The `front` is spread in the objectives alone, and the `elite` in each niche too. The `answers`
    have the best solution for each choice of variables that ties with the front, if they are kept.
    """

    def __init__(self, aim: Aim, sample: Population, size: int, *, keeps_answers: bool) -> None:
        self.aim, dim, axes = aim, aim.variables.dim, OBJS - PLACE
        self._ends = OBJS + np.cumsum([sample.objs.shape[1], dim, sample.cons.shape[1]])
        self.front = Table(max(size + 50, 400), self._ends[-1])
        self.elite = Table(size + 50, self._ends[-1])
        self.answers = Table(size + self.front.capacity if keeps_answers else 0, self._ends[-1])
        #: Whether the front is made of single points, such as one for each number of variables.
        #: Otherwise it is a curve or a surface, and answers are compared at its centre.
        self.pointwise = sample.objs.shape[1] == 1 or not aim.variables.real.any()
        #: How often a solution has joined the answers, other than as a slight gain on itself.
        self.arrivals = 0
        directions = aim.variables.stream.rand(dim, axes) - 0.5
        directions /= np.sqrt((directions**2).sum(axis=1, keepdims=True))
        directions = np.eye(dim, axes) if dim <= axes else directions
        variables = aim.variables
        has_off = ~(variables.listed & (variables.off != 0))
        self._kinds: Kinds = int(self._ends[0]), variables.off, variables.whole, has_off
        self._projection = np.ascontiguousarray(directions / aim.variables.width[:, None])

    def solutions(self, rows: Floats) -> Population:
        """Return the solutions in some rows of any table."""
        first, second, _ = self._ends
        parts = rows[:, first:second], rows[:, OBJS:first], rows[:, second:]
        return Population(*(part.copy() for part in parts))

    def objectives(self, rows: Floats) -> Floats:
        """Return the objectives in some rows, without a copy."""
        return rows[:, OBJS : self._ends[0]]

    def add(self, batch: Population) -> Floats:
        """Offer solutions to the tables, and return how much each has added."""
        variables, scale = self.aim.variables, self.aim.scale
        violations = np.where(batch.objs[:, 0] == FAILED, np.inf, scale.violations(batch.cons))
        marks = np.zeros((len(batch), OBJS))
        _locate(batch.decs, variables.off, self._projection, marks)
        rows = np.concatenate([marks, batch.objs, batch.decs, batch.cons], axis=1)
        prices, rows[:, VIOLATION] = variables.prices(batch.decs), violations
        rows[:, PRICE] = prices if len(scale.low) > 1 else 0  # the one best value is never lost
        added = self.front.offer(rows, rows[:0], self._frame, variables.off[:0])
        rows[:, PRICE] = prices
        self.arrivals += self._offer_answers(rows)
        return added + self.elite.offer(rows, self.front.rows, self._frame, variables.off)

    def refresh(self) -> bool:
        """Bring the scale and the lags up to date, and tell whether the scale has moved."""
        front, scale = self.front.rows, self.aim.scale
        moved = not front[0, VIOLATION] and scale.fit(self.objectives(front))
        if moved:
            front[:, GAP] = self.elite.rows[:, GAP] = 0
        self.update_lags()
        if self.answers.capacity:
            self._review_answers()
        self.aim.variables.follow_front(None if self.pointwise else self.solutions(front).decs)
        return moved

    def values(self, objs: Floats) -> Floats:
        """Return what answers are compared by: scaled objectives, or one value for the centre."""
        if self.pointwise:
            return scaled(np.ascontiguousarray(objs), self._origin, self.aim.scale.extent)
        return soft_maximum(self.aim.scale.objs(np.ascontiguousarray(objs)))

    def pad_answers(self, rows: Floats) -> Bools:
        """Tell which rows only add variables to one of the answers."""
        return _pad(rows, self.answers.rows, self._kinds)

    def _offer_answers(self, rows: Floats) -> int:
        if not self.answers.capacity:
            return 0
        values = self._values_of(rows), self._values_of(self.answers.rows)
        return self.answers.offer_ties(rows, values, self._kinds)

    def _values_of(self, rows: Floats) -> Floats:
        values = self.values(self.objectives(rows))
        return values if self.pointwise else values + rows[:, PRICE, None]

    def _review_answers(self) -> None:
        """Tell from the front whether it is made of single points, and choose the answers again."""
        front, variables = self.solutions(self.front.rows), self.aim.variables
        if front.objs.shape[1] > 1 and variables.real.any():
            choices = np.where(variables.whole, front.decs, front.decs != variables.off)
            distinct = len({each.tobytes() for each in choices + 0.0})
            self.pointwise = distinct > max(_OWN_CHOICES * len(front), 1)
        rows = np.concatenate([self.answers.rows, self.front.rows, self.elite.rows])
        self.answers.count = 0
        self._offer_answers(rows)

    def update_lags(self) -> None:
        """Measure the elite against the front as it is now."""
        _update_lags(self.elite.rows, self.front.rows, self._frame)

    @property
    def _origin(self) -> Floats:
        """A point on the front, where rounding hides no difference."""
        return np.asarray(
            self.objectives(self.front.rows)[0] if self.front.count else self.aim.scale.low
        )

    @property
    def _frame(self) -> Floats:
        return np.array([self._origin, 1 / self.aim.scale.extent])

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
    square = (lag / _BEHIND) * (lag / _BEHIND)
    return -violation if violation > 0 else gap / (1 + square * square)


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


# How the choice of variables of one solution relates to that of another.
_OTHER, _SAME_CHOICE, _ADDS, _OMITS = range(4)


@kernel
def _relation(a: Floats, b: Floats, kinds: Kinds) -> int:
    """Compare two rows by the values of their whole variables and the signs of the others."""
    first, off, whole, has_off = kinds
    adds = omits = False
    for j in range(len(off)):
        ours, theirs = a[first + j] - off[j], b[first + j] - off[j]
        if ours == theirs or (not whole[j] and np.sign(ours) == np.sign(theirs)):
            continue
        adds, omits = adds or ours != 0, omits or theirs != 0
        if (adds and omits) or not has_off[j]:
            return _OTHER
    return _ADDS if adds else _OMITS if omits else _SAME_CHOICE


@kernel
def _pad(rows: Floats, answers: Floats, kinds: Kinds) -> Bools:
    pads = np.zeros(len(rows), np.bool_)
    for i in range(len(rows)):
        for k in range(len(answers)):
            pads[i] = pads[i] or _relation(rows[i], answers[k], kinds) == _ADDS
    return pads


@kernel
def _offer_ties(
    slots: Floats, count: int, rows: Floats, own: Floats, held: Floats, kinds: Kinds
) -> tuple[int, int]:
    """Return the new count of members, and the number of arrivals.

    Of two that tie, one stays out if it only adds variables, or is the worse of the same choice.
    """
    values, leaving = np.empty((len(slots), own.shape[1])), np.empty(len(slots), np.int64)
    for k in range(count):
        for m in range(own.shape[1]):
            values[k, m] = held[k, m]
    arrivals = 0
    for i in range(len(rows)):
        out, is_new, losers, worst, worst_excess = rows[i, VIOLATION] > 0, True, 0, -1, -1e-13
        for k in range(count):
            if out:
                break
            least, most, excess = np.inf, -np.inf, 0.0
            for m in range(own.shape[1]):
                worse = own[i, m] - values[k, m]
                least, most, excess = min(least, worse), max(most, worse), excess + worse
            if least < -TIE and most > TIE:
                continue
            out, beats = most > TIE, least < -TIE
            if not out and not beats:
                relation = _relation(rows[i], slots[k], kinds)
                out = relation == _ADDS or (relation == _SAME_CHOICE and excess >= 0)
                beats = relation in (_OMITS, _SAME_CHOICE)
                is_new = is_new and relation != _SAME_CHOICE
                if excess < worst_excess:
                    worst, worst_excess = k, excess
            if beats:
                leaving[losers], losers = k, losers + 1
        if not losers and count == len(slots):
            out, leaving[0], losers = out or worst < 0, worst, 1
        if out:
            continue
        for turn in range(losers - 1, -1, -1):
            count -= 1
            _copy(slots, values.T, count, slots, values.T, leaving[turn])
        _copy(rows, own.T, i, slots, values.T, count)
        count, arrivals = count + 1, arrivals + is_new
    return count, arrivals
