"""A model of the problem as sums over its whole variables, and a tabu search on that model.

It only proposes solutions, which are then evaluated.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import kernel
from ...core.population import Population
from ...core.stream import draw
from .algebra import add_multiple, product
from .evaluation import Evaluator, changed, columns_of, single_changes
from .scaling import HUGE, NO_SLACK

_CHECKS = 10  # random solutions at which the model has to be right
_WALK = 3e6  # the arithmetic operations of one walk on the model


class LinearModel:
    """The objectives and constraints that are sums over whole variables, as far as checks show.

    A sum may also be cut off at its lowest value, or mirrored there as |h| is.
    """

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate, self._variables = evaluate, evaluate.aim.variables
        variables = self._variables
        self._which = np.flatnonzero(variables.movable)
        self._steps = np.where(variables.off < variables.upper, 1.0, -1.0)
        base = evaluate(variables.off[None])
        self.objectives, self._base = base.objs.shape[1], columns_of(base)[0]
        self._slopes = np.zeros((variables.dim, len(self._base)))
        stepped = (variables.off + self._steps)[self._which]
        rises = single_changes(evaluate, variables.off, self._which, stepped)
        self._slopes[self._which] = rises * self._steps[self._which, None]
        self._rounding = 1e-12 * (np.abs(self._base) + np.abs(self._slopes).sum(axis=0))
        #: The columns that the model has been right for.
        self.holds: Bools = np.ones(len(self._base), np.bool_)
        checks = evaluate(variables.sample(np.geomspace(min(3 / variables.dim, 1), 1, _CHECKS)))
        self._fit_floors(checks)
        at_kink = ~self.holds & (self._base <= 0) & (rises >= 0).all(axis=0)
        if at_kink.any() and np.count_nonzero(rises[:, at_kink]) <= 3 * variables.block:
            self._find_signs(np.flatnonzero(at_kink))
            self._fit_floors(checks)

    @property
    def has_equalities(self) -> bool:
        """Whether some constraint is a sum that has never had any slack."""
        no_slack = self._evaluate.aim.scale.cons(self._evaluate.lowest[None])[0] > NO_SLACK
        return bool((no_slack & self.holds[self.objectives :]).any())

    def check(self, solutions: Population) -> None:
        """Give up the columns that are wrong for some evaluated solutions."""
        self.holds &= self._agree(self.predict(solutions.decs), columns_of(solutions)).all(axis=0)

    def predict(self, decs: Floats) -> Floats:
        """Return objectives and constraints. Only the columns that it `holds` for are right."""
        sums = self._sums(decs)
        below = np.where(self._mirrored, 2 * self._floors - sums, self._floors)
        return np.where(sums < self._floors, below, sums)

    def breaks(self, predicted: Floats) -> Bools:
        """Tell which predicted values are above zero, by more than rounding."""
        return np.asarray(predicted > 1e3 * self._rounding)

    def walk(self, x: Floats, targets: Floats) -> Floats:
        """Return feasible solutions that reach the objectives' `targets`, from a walk from `x`.

        If the model lacks some column, they are few and near to `x`.
        """
        most, stays_near = (50, False) if self.holds.all() else (20, True)
        self._evaluate.milliseconds += 5
        variables, columns = self._variables, self.holds & self._slopes.any(axis=0)
        upper = np.r_[targets, np.zeros(len(self._base) - len(targets))] + self._rounding
        lower = np.where(self._mirrored, 2 * self._floors - upper, -np.inf)
        slopes = self._slopes[:, columns]
        units = np.abs(slopes).sum(axis=0) / np.count_nonzero(slopes, axis=0)
        sums = np.array([self._sums(x[None])[0], lower, upper])[:, columns] / units
        steps = int(np.clip(_WALK / max(slopes.size, 1), 100, 5000))
        slopes, state = np.ascontiguousarray(slopes / units), variables.stream.state
        bounds = np.array([variables.lower, variables.upper, variables.off])
        plan = steps, most, stays_near
        return _walk(x.copy(), slopes, np.ascontiguousarray(sums), bounds, plan, state)

    def _sums(self, decs: Floats) -> Floats:
        """Return the plain sums, before any is cut off or mirrored."""
        return np.asarray(self._base + product(decs - self._variables.off, self._slopes))

    def _agree(self, predicted: Floats, seen: Floats) -> Bools:
        """Tell which values are equal but for rounding."""
        return np.asarray(np.abs(predicted - seen) <= 1e3 * self._rounding)

    def _fit_floors(self, checks: Population) -> None:
        """Explain each column's lowest sum by a mirror or a cut, and see if that explains all."""
        sums, seen = self._sums(checks.decs), columns_of(checks)
        lowest = sums.argmin(axis=0), np.arange(sums.shape[1])
        linear = self._agree(sums, seen).all(axis=0)
        cut = self._agree(np.maximum(sums, seen[lowest]), seen).all(axis=0)
        cut &= seen[lowest] <= np.minimum(self._base, 0) + self._rounding
        self._mirrored = ~linear & ~cut
        floors = np.where(cut, seen[lowest], (sums + seen)[lowest] / 2)
        self._floors = np.where(linear, -np.inf, floors)
        self.holds = np.abs(seen).max(axis=0) < HUGE / 10
        self.check(checks)

    def _find_signs(self, columns: Ints) -> None:
        """At a kink every change raises |h|. Two variables at once show if their signs differ."""
        rises = self._slopes[:, columns] * self._steps[:, None]
        which, places = np.nonzero(rises)
        partners = rises.argmax(axis=0)[places]
        decs = changed(self._variables.off, which, (self._variables.off + self._steps)[which])
        decs[np.arange(len(decs)), partners] = (self._variables.off + self._steps)[partners]
        together = (columns_of(self._evaluate(decs)) - self._base)[:, columns]
        opposite = together[np.arange(len(decs)), places] < rises[partners, places]
        opposite &= which != partners
        self._slopes[which[opposite], columns[places[opposite]]] *= -1


@kernel
def _walk(
    x: Floats,
    slopes: Floats,
    sums: Floats,
    bounds: Floats,
    plan: tuple[int, int, bool],
    state: Words,
) -> Floats:
    """Return the solutions that a tabu search meets. `sums` has their values and their two limits.

    A sum that stays outside its limits gains weight, as in Morris's breakout method (1993). The
    `plan` is the most steps, the most solutions, and whether to begin again after each solution.
    """
    steps, most, nearest = plan
    start, first_values = x.copy(), sums[0].copy()
    found, count = np.empty((most, len(x))), 0
    weights, tabu = np.ones(slopes.shape[1]), np.zeros(len(x), np.int64)
    values, lower, upper, before = sums[0], sums[1], sums[2], np.inf
    noise = 0.05 + 0.35 * draw(state)
    for step in range(steps):
        best, chosen, side = np.inf, -1, 0.0
        at_random, outwards = draw(state) < noise, draw(state) < 0.4
        for j in range(len(x)):
            for sign in (-1.0, 1.0):
                if tabu[j] > step or not bounds[0, j] <= x[j] + sign <= bounds[1, j]:
                    continue
                score = 0.0
                for c in range(len(values)):
                    value = values[c] + sign * slopes[j, c]
                    score += weights[c] * max(value - upper[c], lower[c] - value, 0.0)
                if at_random and score:  # a step towards off or away from it, if there is one
                    score = draw(state) + 1 + ((sign * (x[j] - bounds[2, j]) >= 0) != outwards)
                elif score < best:
                    score *= 1 + 0.2 * draw(state)
                if score < best:
                    best, chosen, side = score, j, sign
        if chosen < 0:
            continue
        x[chosen], tabu[chosen] = x[chosen] + side, step + 2 + int(3 * draw(state))
        add_multiple(values, side, slopes[chosen])
        for c in range(len(values) if best >= before else 0):
            outside = not lower[c] <= values[c] <= upper[c]
            weights[c] = 0.99 * weights[c] + 0.01 + 0.3 * outside
        before, is_new = best, best == 0
        for k in range(count if is_new else 0):
            differs = False
            for j in range(len(x)):
                differs |= found[k, j] != x[j]
            is_new &= differs
        if is_new:
            for j in range(len(x)):
                found[count, j] = x[j]
            count += 1
            if count == most:
                break
        if nearest and (is_new or (best == 0 and draw(state) < 0.5)):
            add_multiple(x, 1.0, start - x)
            add_multiple(values, 1.0, first_values - values)
    return found[:count]
