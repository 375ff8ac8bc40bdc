"""The variables as Scout sees them: each is off or in use, and is measured by its own width."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import kernel
from ...core.run import Run
from ...core.stream import draw, draw_many

#: For each variable: its lower and upper bound, its value when off, and whether it is whole.
Limits = tuple[Floats, Floats, Floats, Bools]

# A variable has to earn its place. Prices are shares of the front's extent.
_PRICE = 1e-12  # of any variable in use, which breaks ties
_FAINT, _FAINT_PRICE = 2e-3, 1e-4  # of one that is within this share of its width from off
_TRADING = 0.25  # the share of its changes from which a variable counts as trading


class Variables:
    """A run's space and random stream, and which variables move a solution along the front."""

    def __init__(self, run: Run) -> None:
        space, self.stream = run.space, run.stream
        self.dim, self.lower, self.upper = space.dim, space.lower, space.upper
        self.off: Floats = np.clip(0.0, space.lower, space.upper)
        self.movable: Bools = space.upper > space.lower
        self.width: Floats = np.where(self.movable, space.upper - space.lower, 1.0)
        self.whole: Bools = ~np.isin(np.arange(self.dim), space.real)
        self.binary: Bools = self.whole & (self.width == 1)
        self.faint: Floats = np.where(self.whole, 0, _FAINT * self.width)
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
        trading = self.trading & (used := x != self.off)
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
        return _prices(decs, self.off, self.faint)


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
def _prices(decs: Floats, off: Floats, faint: Floats) -> Floats:
    prices = np.empty(len(decs))
    for i in range(len(decs)):
        row, used, weak = decs[i], 0, 0
        for j in range(len(row)):
            size = abs(row[j] - off[j])
            used += size > 0
            weak += (size > 0) & (size < faint[j])
        prices[i] = _PRICE * used + _FAINT_PRICE * weak
    return prices
