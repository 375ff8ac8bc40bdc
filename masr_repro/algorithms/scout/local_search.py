"""A local search by single changes, which it then tries together and feeds to Newton's method.

With several criteria or with constraints, the Newton step lowers every criterion and keeps clear
of the constraints, as far as its quadratic model can tell.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import kernel
from ...core.population import Population
from .algebra import nonnegative_minimum, product, solved
from .evaluation import Evaluator, changed
from .scaling import Aim, Limits, Scores, Variables, leap

_NONE = np.empty(0, np.int64)
_SLIGHT = 1e-9  # a gain that is not worth following up
_PROBE = 0.004  # the step that shows whether an unused variable matters, as a share of its width
_STILL = 5e-4  # a move that no longer matters, in the same unit

# The Newton step.
_LONGEST = 0.5  # move of one variable, as a share of its width
_INWARDS = 0.05  # how much a move turns away from a constraint that it runs along
_MOST_PAIRS = 8192  # of variables whose couplings are measured
_STRIDES = np.array([1, 2, 1, 0.5, 0.2, 0.04])  # multiples of the move


class LocalSearch:
    """One solution, and what has been learnt of its surroundings."""

    def __init__(self, evaluate: Evaluator, aim: Aim, start: Population, step: float = 0.1) -> None:
        self._evaluator, self.aim, self._variables = evaluate, aim, aim.variables
        self._move_to(start, 0)
        #: The variables that may change.
        self.free: Bools = aim.variables.movable
        #: Values in use elsewhere, as shares of a width, which leaps may copy.
        self.donors: Floats = np.empty(0)
        self.newton = Newton(aim.variables, self._evaluate)
        self._steps = step * aim.variables.width
        self._sides = aim.variables.numbers(aim.variables.dim) - 0.5
        self._promising = np.zeros(aim.variables.dim, np.bool_)  # unused, but tuned all the same
        self._probes = True

    def cycle(self, leaps: int = 1) -> float:
        """Try every variable, then tune those in use while that pays. Return the gain.

        A variable in use gets `leaps` leaps. The unused ones either leap too or are probed for a
        slope, and the two ways take turns whenever one has brought no variable into use.
        """
        variables, used, total = self._variables, self.used, 0.0
        unused = np.full(variables.dim, (leaps + 3) // 4)
        if self._probes:
            self._probe(np.flatnonzero(self.free & ~used & ~variables.whole))
            unused *= variables.whole
        counts = np.where(used, leaps, np.where(self._promising, 2 * leaps, unused))
        counts = np.where(variables.binary, 1, counts) * self.free
        order = variables.stream.permutation(variables.dim)
        leaping = np.repeat(order, counts[order])
        for start in range(0, max(len(leaping), 1), variables.block):
            total += self.sweep(leaping[start : start + variables.block])
        gain, rate = total, total / variables.dim
        for turn in range(5):
            if gain < max(_SLIGHT, rate * (np.count_nonzero(self.used) + 5) / 10):
                break
            gain = self.sweep(promising=turn % 2 == 1)
            total += gain
        self._probes ^= not (self.used & ~used).any()
        return total

    def settle(self, turns: int = 12) -> None:
        """Tune the variables in use until the solution is still."""
        for turn in range(turns):
            before = self.x
            self.sweep(promising=turn % 2 == 0)
            if turn and (np.abs(self.x - before) < _STILL * self._variables.width).all():
                return

    def sweep(self, leaping: Ints = _NONE, *, promising: bool = True) -> float:
        """Try single changes, then the gains together, and move to the best. Return the gain.

        The variables in use and the `promising` ones step either way, and the `leaping` ones leap.
        """
        variables, aim, x = self._variables, self.aim, self.x
        wanted = self.used | (self._promising & promising)
        tuned = np.flatnonzero(wanted & self.free & ~variables.binary)
        if len(tuned) > variables.block:
            tuned = np.sort(tuned[variables.stream.permutation(len(tuned))[: variables.block]])
        stepped = _stepped(x, tuned, self._steps, self._sides, variables.limits)
        which, values = self._changes(tuned, stepped, leaping)
        if not len(which):
            return 0.0
        decs = changed(x, np.append(which, 0), np.append(values, x[0]))
        decs[-1, tuned] = stepped[0]  # all first steps at once show whether they interact
        base, trials = aim.scores(self.point), self._evaluate(decs)
        variables.note_changes(which, trials.objs - self.point.objs)
        scores = aim.scores(trials)
        gains = scores.gains(base)
        gain = self._accept(trials, gains, 0.0)

        best = _winners(which, gains)
        decs = _joined(x, which[best], values[best], variables.off)
        if len(tuned):
            decs = np.concatenate([decs, self.newton.advise(aim, x, base, tuned, stepped, scores)])
        if len(decs):
            trials = self._evaluate(decs)
            gain = self._accept(trials, aim.scores(trials).gains(base), gain)

        noise = float((aim.scale.noise / aim.scale.extent).mean())
        _adapt(self._steps, x, self.x, tuned, gains, 2 * noise, variables.limits)
        return gain

    def _probe(self, unused: Ints) -> None:
        """Move each unused variable a little. Those whose effect stands out are promising."""
        variables, x, base = self._variables, self.x, self.aim.scores(self.point)
        self._promising[:] = False
        if not len(unused):
            return
        sides = np.full(variables.dim, variables.stream.number() - 0.5)
        values = _stepped(x, unused, _PROBE * variables.width, sides, variables.limits)[0]
        blocks = (slice(k, k + variables.block) for k in range(0, len(unused), variables.block))
        trials = (self._evaluate(changed(x, unused[block], values[block])) for block in blocks)
        rises = np.concatenate([self.aim.scores(each).rises(base) for each in trials])
        gaps = np.abs(rises - np.sort(rises, axis=0)[len(rises) // 2])
        oddness = (gaps / (np.sort(gaps, axis=0)[len(gaps) // 2] + 1e-13)).max(axis=1)
        oddest = np.argsort(-oddness, kind="stable")[: 4 + len(unused) // 8]
        self._promising[unused[oddest[oddness[oddest] > 4]]] = True
        self._promising[unused[rises[:, 0] < -_SLIGHT]] = True
        self._steps[self._promising] = 0.05 * variables.width[self._promising]

    def _changes(self, tuned: Ints, stepped: Floats, leaping: Ints) -> tuple[Ints, Floats]:
        """List the single changes: the steps first, then switching off, then the leaps."""
        variables, x, used = self._variables, self.x, self.used
        doubtful = np.abs(x - variables.off) < 2 * self._steps
        doubtful[leaping] = True
        dropped = np.flatnonzero(doubtful & used & self.free & ~variables.binary)
        donors = np.concatenate([variables.shares(x)[used & ~variables.whole], self.donors])
        leaps = _leaps(x, leaping, self._sides, donors, variables.limits, variables.stream.state)
        which = np.concatenate([tuned, tuned, dropped, leaping])
        return which, np.concatenate([*stepped, variables.off[dropped], leaps])

    def _evaluate(self, decs: Floats) -> Population:
        return self._evaluator(decs, 1 + self._evaluator.repeats // 8)

    def _accept(self, trials: Population, gains: Floats, so_far: float) -> float:
        best = int(gains.argmax())
        if gains[best] > so_far:
            self._move_to(trials, best)
        return max(float(gains[best]), so_far)

    def _move_to(self, solutions: Population, row: int) -> None:
        self.point = solutions.take(np.array([row]))
        self.x: Floats = self.point.decs[0]
        self.used: Bools = self.x != self._variables.off


class Couplings(NamedTuple):
    """Second derivatives in some variables, scaled to a unit diagonal and made positive definite.

    In that form they still serve at other points, and for other aims.
    """

    variables: Ints
    matrix: Floats

    @classmethod
    def of(cls, variables: Ints, hessian: Floats) -> "Couplings":
        """Scale a measured Hessian, and shift its diagonal until it is positive definite."""
        least = 1e-12 * np.abs(hessian).max() + 1e-99
        unit = np.sqrt(np.maximum(np.abs(hessian.diagonal()), least))
        matrix, shift, eye = hessian / np.outer(unit, unit), 1e-6, np.eye(len(unit))
        np.fill_diagonal(matrix, 1)
        while shift < 1e6 and np.isnan(solved(matrix + shift * eye, eye[:, :1].copy())).any():
            shift *= 4
        return cls(variables, (matrix + 2 * shift * eye) / (1 + 2 * shift) if shift < 1e6 else eye)


class Newton:
    """Fits a parabola to each variable, and measures the couplings once steps prove to interact."""

    def __init__(self, variables: Variables, evaluate: Callable[[Floats], Population]) -> None:
        self._variables, self._evaluate = variables, evaluate
        self.couplings: Couplings | None = None
        self._spent_interacting = 0  # evaluations spent on steps that interact, since the couplings

    def advise(
        self, aim: Aim, x: Floats, base: Scores, tuned: Ints, stepped: Floats, scores: Scores
    ) -> Floats:
        """Return points worth trying.

        `scores` start with those of the two `stepped` values of each tuned variable, and end with
        that of all first steps at once.
        """
        variables, rises = self._variables, scores.rises(base)
        steps = (stepped - x[tuned]) / variables.width[tuned]
        slopes, curvatures, interacting = _parabolas(steps, rises)
        move, weights = self._move(x, tuned, slopes, curvatures, base.cons[0])
        self._spent_interacting += interacting * (3 * len(tuned) + 10)
        pairs = len(tuned) * (len(tuned) - 1) // 2
        if interacting and 0 < pairs <= min(
            self._spent_interacting, _MOST_PAIRS, 1e7 / variables.dim
        ):
            first, second = np.triu_indices(len(tuned), 1)
            decs = changed(x, tuned[first], stepped[0, first])
            decs[np.arange(pairs), tuned[second]] = stepped[0, second]
            mixed = aim.scores(self._evaluate(decs)).rises(base) - rises[first] - rises[second]
            areas = steps[0, first] * steps[0, second]
            hessian = np.diag(product(curvatures, weights))
            hessian[first, second] = product(mixed, weights) / np.where(areas == 0, np.inf, areas)
            hessian[second, first] = hessian[first, second]
            self.couplings, self._spent_interacting = Couplings.of(tuned, hessian), 0
            move, _ = self._move(x, tuned, slopes, curvatures, base.cons[0])
        move = np.where(np.isfinite(move), move, 0)
        return _along(x, tuned, move, variables.width, variables.off, variables.faint(x))

    def _move(
        self, x: Floats, tuned: Ints, slopes: Floats, curvatures: Floats, cons: Floats
    ) -> tuple[Floats, Floats]:
        """Return the move, in widths, and the weight of each criterion and constraint in it."""
        variables, couplings = self._variables, self.couplings
        criteria = slopes.shape[1] - len(cons)
        weights = (np.arange(slopes.shape[1]) < criteria) / criteria
        least = np.abs(slopes[:, :criteria]).max(axis=1) / _LONGEST + 1e-99
        if couplings is None and len(weights) == 1:
            return -slopes[:, 0] / np.maximum(np.abs(curvatures[:, 0]), least), weights
        walls = (x == variables.upper)[tuned] * 1.0 - (x == variables.lower)[tuned]
        free = np.ones(len(tuned), np.bool_)
        for _ in range(4):
            unit = np.sqrt(np.maximum(np.abs(product(curvatures, weights)), least))
            pulls = slopes * (free / unit)[:, None]
            moves = -pulls
            if couplings is not None:
                places = np.searchsorted(couplings.variables[:-1], tuned)
                own = np.flatnonzero(free & (couplings.variables[places] == tuned))
                matrix = couplings.matrix[np.ix_(places[own], places[own])]
                moves[own] = solved(matrix, moves[own])
            before, weights = weights, _weights(product(-pulls.T, moves), cons)
            move = product(moves, weights) / unit
            blocked = move * walls > 0
            if not blocked.any() and np.abs(weights - before).max() < 0.2:
                break
            free &= ~blocked
        return move, weights


def _weights(products: Floats, cons: Floats) -> Floats:
    """Return the multipliers of: lower the worst criterion, within the linearised constraints.

    `products` are the inner products of the slopes. This is the dual of that problem, with the
    sum of the criteria's multipliers held near 1 by a stiff spring.
    """
    count = len(products)
    if count == 1:
        return np.ones(1)
    sizes = np.sqrt(np.abs(products.diagonal()))
    criterion = np.arange(count) < count - len(cons)
    weights, live = np.zeros(count), np.flatnonzero(sizes > 1e-9 * sizes.max() + 1e-40)
    if not len(live):
        return weights
    sizes, unit = sizes[live], sizes[criterion].max() + 1e-9 * sizes.max()
    shares = np.where(criterion[live], unit / sizes, _INWARDS)
    offsets = np.concatenate([np.zeros(count - len(cons)), cons])[live] / sizes / unit
    spring = 100 * shares / max(shares.max(), 1) ** 2
    matrix = products[np.ix_(live, live)] / sizes / sizes[:, None] + spring * shares[:, None]
    matrix = (matrix + matrix.T) / 2 + 1e-12 * np.eye(len(live))
    weights[live] = nonnegative_minimum(matrix, offsets + spring) * unit / sizes
    return weights


@kernel
def _parabolas(steps: Floats, rises: Floats) -> tuple[Floats, Floats, bool]:
    """Return slopes and curvatures, one row a variable, and whether the steps interact."""
    count, columns = steps.shape[1], rises.shape[1]
    slopes, curvatures, interacting = np.zeros((count, columns)), np.zeros((count, columns)), False
    for m in range(columns):
        surprise, bending = rises[-1, m], 0.0
        for i in range(count):
            a, b = steps[0, i], steps[1, i]
            if a * b * (a - b) != 0:  # or else a step was lost in rounding
                half = (rises[i, m] / a - rises[count + i, m] / b) / (a - b)
                slopes[i, m], curvatures[i, m] = rises[i, m] / a - half * a, 2 * half
                surprise, bending = surprise - rises[i, m], bending + abs(half) * a * a
        interacting |= abs(surprise) > 0.1 * bending + 1e-13
    return slopes, curvatures, interacting


@kernel
def _along(
    x: Floats, tuned: Ints, move: Floats, width: Floats, off: Floats, faint: Floats
) -> Floats:
    """Return points along a move. What stays faint stays off, and in the first point goes off."""
    points, longest = np.empty((len(_STRIDES), len(x))), 1.0
    for length in move:
        longest = max(longest, abs(length))
    for row, stride in enumerate(_STRIDES):
        for j in range(len(x)):
            points[row, j] = x[j]
        for i, j in enumerate(tuned):
            value = x[j] + stride * move[i] / longest * width[j]
            snaps = (row == 0 or x[j] == off[j]) and abs(value - off[j]) < faint[j]
            points[row, j] = off[j] if snaps else value
    return points


@kernel
def _stepped(x: Floats, which: Ints, steps: Floats, sides: Floats, limits: Limits) -> Floats:
    """Return two values near each variable's own: either side of it, if the bounds allow."""
    lower, upper, _, whole = limits
    values = np.empty((2, len(which)))
    for i, j in enumerate(which):
        below, above = x[j] - lower[j], upper[j] - x[j]
        step = max(np.floor(steps[j]), 1.0) if whole[j] else steps[j]
        cramped = min(below, above) < step
        step = step if (above - below if cramped else sides[j]) > 0 else -step
        values[0, i], values[1, i] = x[j] + step, x[j] + (2 * step if cramped else -step)
    return values


@kernel
def _leaps(
    x: Floats, which: Ints, sides: Floats, donors: Floats, limits: Limits, state: Words
) -> Floats:
    """Draw a leap for each variable, to the other side from the last time."""
    values = np.empty(len(which))
    for i, j in enumerate(which):
        sides[j] = -sides[j]
        values[i] = leap(x, j, sides[j], donors, limits, state)
    return values


def _winners(which: Ints, gains: Floats) -> Ints:
    """Return the best change of each variable that has a gain, the largest gain first."""
    rows = np.flatnonzero(gains[: len(which)] > 0)
    rows = rows[np.argsort(-gains[rows], kind="stable")]
    return rows[np.sort(np.unique(which[rows], return_index=True)[1])]


@kernel
def _joined(x: Floats, which: Ints, values: Floats, off: Floats) -> Floats:
    """Return `x` with the first 2, 4, 8, ... changes, with all, and with all that switch off."""
    doublings = int(np.ceil(np.log2(max(len(which), 1))))
    decs = np.empty((doublings + (doublings > 1), len(x)))
    for row in range(len(decs)):
        for j in range(len(x)):
            decs[row, j] = x[j]
        for i, j in enumerate(which):
            if i < 2 << row if row < doublings else values[i] == off[j]:
                decs[row, j] = values[i]
    return decs


@kernel
def _adapt(
    steps: Floats, x: Floats, new: Floats, tuned: Ints, gains: Floats, noise: float, limits: Limits
) -> None:
    """Lengthen a step that gained or showed nothing, shorten any other, and follow each move.

    `gains` starts with those of the `tuned` variables' first steps, and then of their second.
    """
    lower, upper, off, _ = limits
    for i, j in enumerate(tuned):
        first, second = gains[i], gains[len(tuned) + i]
        flat = max(abs(first), abs(second)) <= 2 * noise
        steps[j] *= 3.0 if flat else 1.3 if max(first, second) > 0 else 0.3
    for j in range(len(x)):
        width, moved = upper[j] - lower[j], abs(new[j] - x[j])
        step = moved / 3 if moved and x[j] == off[j] else max(steps[j], moved / 4)
        steps[j] = min(max(step, 1e-6 * abs(new[j] - off[j]), 1e-9 * width), width / 4)
