"""How Scout measures: variables by their widths, and objectives by the extent of the front."""

import math
from collections import deque
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import kernel
from ...core.population import Population
from ...core.run import Run
from ...core.sorting import front_numbers
from ...core.stream import draw, draw_many

Item = TypeVar("Item", bound=np.generic)
#: For each variable: its lower and upper bound, its value when off, and whether it is whole.
Limits = tuple[Floats, Floats, Floats, Bools]

# A variable has to earn its place. Prices are shares of the front's extent.
_PRICE = 1e-12  # of any variable in use, which breaks ties
_FAINT_PRICE = 1e-4  # of a faint one: a real variable that is next to off
_FAINT = 5e-3  # how near, as a share of the solution's largest value; both are in widths
_FAINT_IN_REVISION_2 = 2e-3  # as a share of the variable's own width
_TRADING = 0.25  # the share of its changes from which a variable counts as trading

#: Objectives this near count as equal, as a share of the front's extent.
TIE = 1e-5
#: How far behind the front a set may lie, in the same unit.
TOLERANCE = 0.01
#: Where scaled values are cut off, so that a failed evaluation overflows nothing.
HUGE = 1e30
#: A constraint that has never been below this, in units of its spread, may be an equality.
NO_SLACK = -0.01
_SOFTNESS = 0.1  # of the maximum that joins the objectives
STEEPEST = 1e-3  # the least gain in one objective that is worth a loss of 1 in another
_ROUNDING = 1e-14


class Variables:
    """A run's space and random stream, and which variables move a solution along the front.

    A variable is off at zero, or at its bound nearest to zero, and is otherwise in use. It is
    `whole` if it is integer or binary. With `by_bounds`, its bounds decide when it is faint.
    """

    def __init__(self, run: Run, *, by_bounds: bool) -> None:
        space, self.stream, self._by_bounds = run.space, run.stream, by_bounds
        #: A solution's largest value counts as at least this, in widths.
        self._usual_size = float(by_bounds)
        self.dim, self.lower, self.upper = space.dim, space.lower, space.upper
        self.off: Floats = np.clip(0.0, space.lower, space.upper)
        self.movable: Bools = space.upper > space.lower
        self.width: Floats = np.where(self.movable, space.upper - space.lower, 1.0)
        self.whole: Bools = ~np.isin(np.arange(self.dim), space.real)
        self.binary: Bools = self.whole & (self.width == 1)
        self.real: Bools = self.movable & ~self.whole
        self.listed: Bools = np.isin(np.arange(self.dim), space.listed)
        self._faint = np.where(self.whole, 0, _FAINT_IN_REVISION_2 if by_bounds else _FAINT)
        self._faint *= self.width
        self._per_width = np.where(self.real & (not by_bounds), 1 / self.width, 0)
        self.limits: Limits = self.lower, self.upper, self.off, self.whole
        #: The most variables that one batch changes, for the sake of the budget and of memory.
        self.block = max(8, min(512, run.max_evaluations // 20, 2_000_000 // self.dim))
        self._trades, self._changes = np.zeros(self.dim), np.ones(self.dim)

    @property
    def trading(self) -> Bools:
        """The variables of which a change alone has often traded one objective for another."""
        return self._trades > _TRADING * self._changes

    def placing(self, x: Floats) -> Bools:
        """Return the few variables in use, if any, that place a solution on the front."""
        used = x != self.off
        trading = self.trading & used
        return np.asarray(trading & (2 * trading.sum() <= used.sum()))

    def note_changes(self, changed: Ints, rises: Floats) -> None:
        """Learn from the rises in the objectives that changes of single variables caused."""
        _count_trades(self._trades, self._changes, changed, rises)

    def numbers(self, count: int) -> Floats:
        """Draw numbers from [0, 1)."""
        return draw_many(self.stream.state, count)

    def weighted(self, weights: Floats, count: int) -> Ints:
        """Draw indices in proportion to their weights."""
        edges = np.cumsum(weights)
        return np.asarray(np.searchsorted(edges[:-1], self.numbers(count) * edges[-1], "right"))

    def some(self, rows: NDArray[Item], most: int | None = None) -> NDArray[Item]:
        """Return the rows, or a random part if they are more than `most`, or than a `block`."""
        most = self.block if most is None else most
        if len(rows) <= most:
            return rows
        return rows[np.sort(self.stream.permutation(len(rows))[:most])]

    def some_pairs(self, first: Ints, second: Ints, most: int) -> tuple[Ints, Ints]:
        """Return every pair of one index from each, or `most` random pairs if there are more."""
        count = len(first) * len(second)
        if count <= 4 * most:
            pairs = self.some(np.arange(count), most)
        else:
            pairs = (self.numbers(most) * count).astype(np.int64)
        rows, columns = np.divmod(pairs, max(len(second), 1))
        return first[rows], second[columns]

    def sample(self, densities: Floats) -> Floats:
        """Draw one solution for each density, which is the share of its variables in use."""
        shape = len(densities), self.dim
        anywhere = self.lower + (self.upper - self.lower) * self.stream.rand(*shape)
        values = np.where(self.binary, self.lower + self.upper - self.off, anywhere)
        return np.where(self.stream.rand(*shape) < densities[:, None], values, self.off)

    def shares(self, decs: Floats) -> Floats:
        """Return how far each variable is from off, as a share of its width."""
        return np.asarray((decs - self.off) / self.width)

    def prices(self, decs: Floats) -> Floats:
        """Return what each solution pays for the variables that it uses."""
        return _prices(decs, self.off, self._faint, self._per_width, self._usual_size)

    def faint(self, x: Floats) -> Floats:
        """Return the distance from off below which each variable is faint in a solution."""
        largest = (np.abs(x - self.off) * self._per_width).max()
        return np.asarray(self._faint * max(largest, self._usual_size))

    def follow_front(self, decs: Floats | None) -> None:
        """Take the usual size of a solution from a continuous front, or from none.

        Where such a front ends at the solution that uses nothing, the values next to it are faint.
        """
        if not self._by_bounds:
            sizes = [0] if decs is None else (np.abs(decs - self.off) * self._per_width).max(axis=1)
            self._usual_size = float(np.median(sizes))


class Scale:
    """Where the front lies and how far it extends. A first sample gives the first guess.

    `all_off` has the objectives of the solution that uses no variable, if they are known.
    """

    def __init__(self, sample: Population, all_off: Floats | None) -> None:
        self._all_off = all_off
        self._first = self.low = sample.objs.min(axis=0)
        self._spread = self.extent = _spreads(sample.objs)
        self._cons = _spreads(sample.cons)
        # From three objectives on, a dominance-resistant solution may stretch the front a while.
        self._recent: deque[Floats] = deque(maxlen=4 if len(self.low) > 2 else 1)
        #: The standard deviation of one evaluation of each objective.
        self.noise: Floats = np.zeros(len(self.low))

    def objs(self, objs: Floats) -> Floats:
        """Return objectives so that the front runs from about 0 to about 1."""
        return scaled(objs, self.low, self.extent)

    def cons(self, cons: Floats) -> Floats:
        """Return constraint values, each in units of its spread."""
        return scaled(cons, 0 * self._cons, self._cons) if cons.size else cons

    def violations(self, cons: Floats) -> Floats:
        """Return by how much each solution breaks the constraints."""
        return np.maximum(self.cons(cons), 0).sum(axis=1) if cons.size else np.zeros(len(cons))

    def proper(self, front: Floats) -> Bools:
        """Tell which rows of a front do not pay very much in one objective for little in others."""
        spans = np.maximum(np.ptp(front, axis=0), 1e-9 * self.extent)
        shares = (front - front.min(axis=0)) / spans
        return np.asarray(front_numbers(shares + STEEPEST * shares.sum(axis=1)[:, None]) == 1)

    def fit(self, front: Floats) -> bool:
        """Follow the objectives of a front if they have moved much, and tell whether they had.

        An objective that is constant there is measured by what the search has gained in it, but
        by no more than its distance from `all_off`, which does not depend on the bounds.
        """
        front = front[self.proper(front)]
        low, extent = front.min(axis=0), np.ptp(front, axis=0)
        gained = np.minimum(self._first - low, self._spread)
        gained = np.where(gained > 1e-3 * self._spread, gained, self._spread)
        if self._all_off is not None:
            from_off = np.abs(self._all_off - low)
            gained = np.where(from_off > 1e-9 * np.abs(low), np.minimum(gained, from_off), gained)
        self._recent.append(np.where(extent > 1e-6 * gained, extent, gained))
        extent = np.min(self._recent, axis=0)
        stretched = np.maximum(extent / self.extent, self.extent / extent).max() > 1.3
        moved = bool(stretched or np.ptp((low - self.low) / extent) > 0.3)
        if moved:
            self.low, self.extent = low, extent
        return moved


class Scores(NamedTuple):
    """Solutions as an aim sees them: what to lower, what to keep at or below 0, and prices."""

    criteria: Floats
    cons: Floats
    prices: Floats

    def gains(self, over: "Scores") -> Floats:
        """Return how much better each is than one other solution. Feasibility comes first."""
        return _gains(*self, over.criteria[0], over.cons[0], over.prices[0])

    def rises(self, over: "Scores") -> Floats:
        """Return the changes in the criteria and then the constraints; 0 where they are wild."""
        rises = self.criteria - over.criteria
        if self.cons.size:
            rises = np.concatenate([rises, self.cons - over.cons], axis=1)
        rises[np.abs(rises) > HUGE / 10] = 0
        return rises


class Aim(NamedTuple):
    """What a local search lowers: every objective at once or, if `centred`, their soft maximum.

    That leads to the front's centre. With a `penalty`, the constraints are soft: breaking them adds
    to the one criterion.
    """

    variables: Variables
    scale: Scale
    centred: bool = False
    penalty: float = 0.0

    def scores(self, solutions: Population) -> Scores:
        """Judge solutions."""
        criteria, cons = self.scale.objs(solutions.objs), self.scale.cons(solutions.cons)
        if self.centred:
            criteria = soft_maximum(criteria)
        if self.penalty and cons.size:
            excess = (np.maximum(cons, 0) ** 2).sum(axis=1, keepdims=True)
            criteria, cons = criteria + self.penalty * excess, cons[:, :0].copy()
        return Scores(criteria, cons, self.variables.prices(solutions.decs))

    def values(self, solutions: Population) -> Floats:
        """Return one number for each solution, by which the infeasible ones come last."""
        scores, violations = self.scores(solutions), self.scale.violations(solutions.cons)
        values = scores.criteria.mean(axis=1) + scores.prices
        return np.where(violations > 0, 10 * HUGE * (1 + violations), values)

    def best(self, solutions: Population) -> Population:
        """Return the solution of least value."""
        return solutions.take(np.array([self.values(solutions).argmin()]))


def _spreads(values: Floats) -> Floats:
    """Return how far each column's lower values lie apart, whatever its outliers."""
    spreads = []
    for column in values.T:
        gaps = np.unique(column) - column.min()
        spread = max(gaps[len(gaps) // 2], 1e-9 * gaps[-2]) if len(gaps) > 1 else 0
        spreads.append(spread or abs(column[0]) or 1.0)
    return np.array(spreads, np.float64)


@kernel
def scaled(values: Floats, low: Floats, extent: Floats) -> Floats:
    """Return values from `low` in units of `extent`, cut off at `HUGE`."""
    result = np.empty(values.shape)
    for i in range(len(values)):
        for m in range(len(low)):
            result[i, m] = max(min((values[i, m] - low[m]) / extent[m], HUGE), -HUGE)
    return result


@kernel
def soft_maximum(objs: Floats) -> Floats:
    """Smooth, rising in every objective, and able to reach the concave parts of a front."""
    joined = np.empty((len(objs), 1))
    for i in range(len(objs)):
        top, mean, total = -np.inf, 0.0, 0.0
        for m in range(objs.shape[1]):
            top = max(top, objs[i, m])
            mean += objs[i, m] / objs.shape[1]
        for m in range(objs.shape[1]):
            total += math.exp((objs[i, m] - top) / _SOFTNESS)
        joined[i, 0] = 0.95 * (top + _SOFTNESS * math.log(total)) + 0.05 * mean
    return joined


@kernel
def _gains(
    criteria: Floats, cons: Floats, prices: Floats, base: Floats, limits: Floats, price: float
) -> Floats:
    gains, before = np.empty(len(criteria)), 0.0
    for limit in limits:
        before += max(limit, 0)
    for i in range(len(criteria)):
        least, mean, after = np.inf, 0.0, 0.0
        for m in range(len(base)):
            gain = base[m] - criteria[i, m]
            gain = (gain if abs(gain) > _ROUNDING * abs(base[m]) else 0) + (price - prices[i])
            least, mean = min(least, gain), mean + gain / len(base)
        for value in cons[i]:
            after += max(value, 0)
        # The price of one more variable must not forbid a gain in the other objectives.
        gains[i] = mean if least > -1e-11 else least
        if before > 0 or after > 0:
            gains[i] = before - after + 1e-6 * before * math.tanh(gains[i])
    return gains


@kernel
def leap(x: Floats, j: int, side: float, donors: Floats, limits: Limits, state: Words) -> float:
    """Draw a new value for variable `j`, on one `side` of its own if the bounds allow.

    A leap goes anywhere, or a distance of any order of magnitude, or to a value that two of the
    `donors` agree on. Those are values in use, as shares of a width.
    """
    lower, upper, off, whole = limits
    width = upper[j] - lower[j]
    if len(donors) > 1 and not whole[j] and draw(state) < 0.75:
        one = int(draw(state) * len(donors))
        other = (one + 1 + int(draw(state) * (len(donors) - 1))) % len(donors)
        shared = off[j] + donors[one] * width
        agree = abs(donors[one] - donors[other]) < 0.03 * abs(donors[one])
        if agree and abs(shared - x[j]) > 0.02 * width:
            return float(shared)
    upwards = x[j] == lower[j] or (side > 0 and x[j] < upper[j])
    room, size = upper[j] - x[j] if upwards else x[j] - lower[j], 1 - draw(state)
    length = 1.02 * room * size if draw(state) < 0.6 else width * 1e-4 ** (size * size)
    return float(x[j] + (np.ceil(length) if whole[j] else length) * (1 if upwards else -1))


@kernel
def _count_trades(trades: Floats, changes: Floats, changed: Ints, rises: Floats) -> None:
    for row, j in enumerate(changed):
        up = down = False
        for rise in rises[row]:
            up, down = up or rise > 0, down or rise < 0
        trades[j] += up and down
        changes[j] += up or down


@kernel
def _prices(decs: Floats, off: Floats, faint: Floats, per_width: Floats, least: float) -> Floats:
    prices = np.empty(len(decs))
    for i in range(len(decs)):
        row, largest, used, weak = decs[i], least, 0, 0
        for j in range(len(row)):
            largest = max(largest, abs(row[j] - off[j]) * per_width[j])
        for j in range(len(row)):
            size = abs(row[j] - off[j])
            used += size > 0
            weak += (size > 0) & (size < faint[j] * largest)
        prices[i] = _PRICE * used + _FAINT_PRICE * weak
    return prices
