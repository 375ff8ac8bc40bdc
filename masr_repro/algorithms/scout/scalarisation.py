"""What counts as better: objectives in units of the front's extent, and aims on that front."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.jit import kernel
from ...core.population import Population
from ...core.sorting import front_numbers
from .variables import Variables

#: Objectives this near count as equal, as a share of the front's extent.
TIE = 1e-5
#: How far behind the front a set may lie, in the same unit.
TOLERANCE = 0.01
_HUGE = 1e30  # where scaled values are cut off, so that a failed evaluation overflows nothing
_SOFTNESS = 0.1  # of the maximum that joins the objectives
STEEPEST = 1e-3  # the least gain in one objective that is worth a loss of 1 in another
_ROUNDING = 1e-14


class Scale:
    """Where the front lies and how far it extends. A first sample gives the first guess."""

    def __init__(self, sample: Population) -> None:
        self._first = self.low = sample.objs.min(axis=0)
        self._spread = self.extent = _spreads(sample.objs)
        self._cons = _spreads(sample.cons)
        # From three objectives on, a dominance-resistant solution may stretch the front a while.
        self._recent: deque[Floats] = deque(maxlen=4 if len(self.low) > 2 else 1)
        #: The standard deviation of one evaluation of each objective.
        self.noise: Floats = np.zeros(len(self.low))

    def objs(self, objs: Floats) -> Floats:
        """Return objectives so that the front runs from about 0 to about 1."""
        return _scaled(objs, self.low, self.extent)

    def cons(self, cons: Floats) -> Floats:
        """Return constraint values, each in units of its spread."""
        return _scaled(cons, 0 * self._cons, self._cons) if cons.size else cons

    def violations(self, cons: Floats) -> Floats:
        """Return by how much each solution breaks the constraints."""
        return np.maximum(self.cons(cons), 0).sum(axis=1) if cons.size else np.zeros(len(cons))

    def proper(self, front: Floats) -> Bools:
        """Tell which rows of a front do not pay very much in one objective for little in others."""
        spans = np.maximum(np.ptp(front, axis=0), 1e-9 * self.extent)
        scaled = (front - front.min(axis=0)) / spans
        return np.asarray(front_numbers(scaled + STEEPEST * scaled.sum(axis=1)[:, None]) == 1)

    def fit(self, front: Floats) -> bool:
        """Follow the objectives of a front if they have moved much, and tell whether they had.

        An objective that is constant there is measured by what the search has gained in it.
        """
        front = front[self.proper(front)]
        low, extent = front.min(axis=0), np.ptp(front, axis=0)
        gained = np.minimum(self._first - low, self._spread)
        gained = np.where(gained > 1e-3 * self._spread, gained, self._spread)
        self._recent.append(np.where(extent > 1e-6 * gained, extent, gained))
        extent = np.min(self._recent, axis=0)
        stretched = np.maximum(extent / self.extent, self.extent / extent).max() > 1.3
        if moved := bool(stretched or np.ptp((low - self.low) / extent) > 0.3):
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
        rises[np.abs(rises) > _HUGE / 10] = 0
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
            criteria = _soft_maximum(criteria)
        if self.penalty and cons.size:
            excess = (np.maximum(cons, 0) ** 2).sum(axis=1, keepdims=True)
            criteria, cons = criteria + self.penalty * excess, cons[:, :0].copy()
        return Scores(criteria, cons, self.variables.prices(solutions.decs))

    def values(self, solutions: Population) -> Floats:
        """Return one number for each solution, by which the infeasible ones come last."""
        scores, violations = self.scores(solutions), self.scale.violations(solutions.cons)
        values = scores.criteria.mean(axis=1) + scores.prices
        return np.where(violations > 0, 10 * _HUGE * (1 + violations), values)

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
def _scaled(values: Floats, low: Floats, extent: Floats) -> Floats:
    scaled = np.empty(values.shape)
    for i in range(len(values)):
        for m in range(len(low)):
            scaled[i, m] = max(min((values[i, m] - low[m]) / extent[m], _HUGE), -_HUGE)
    return scaled


@kernel
def _soft_maximum(objs: Floats) -> Floats:
    """Smooth, rising in every objective, and able to reach the concave parts of a front."""
    joined = np.empty((len(objs), 1))
    for i in range(len(objs)):
        top, mean, total = -np.inf, 0.0, 0.0
        for m in range(objs.shape[1]):
            top = max(top, objs[i, m])
            mean += objs[i, m] / objs.shape[1]
        for m in range(objs.shape[1]):
            total += np.exp((objs[i, m] - top) / _SOFTNESS)
        joined[i, 0] = 0.95 * (top + _SOFTNESS * np.log(total)) + 0.05 * mean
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
            gains[i] = before - after + 1e-6 * before * np.tanh(gains[i])
    return gains
