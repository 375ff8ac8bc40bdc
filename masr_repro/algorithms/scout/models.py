"""Models of the problem, on which a search costs no evaluations, and their linear algebra.

A model only proposes solutions. What it proposes is evaluated, so a wrong model loses nothing but
evaluations.

An equality is often written as |h| - tolerance <= 0, which has a kink just where it holds. So the
models measure slopes away from that kink, and keep a constraint between 0 and twice its lowest
value so far, where the other side of the kink begins to break it.

The linear algebra is our own, with every sum in a fixed order. BLAS and LAPACK round differently
from one processor to the next, so with them one seed would give several results.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.jit import inlined_kernel, kernel
from ...core.population import Population
from ...core.stream import draw
from .evaluation import Evaluator
from .scaling import HUGE, Variables, soft_maximum

_NO_SLACK = -0.01  # a constraint that has never been below this, in spreads, may be an equality
_MARGIN = 1e-8  # by which a minimum keeps clear of the constraints, in units of the variables
_RIDGE = 1e-8  # the least curvature of a model, beside its largest slope or curvature
_DUST = 1e-6  # the effect of a variable, beside the largest, below which it is switched off
_CHECKS = 10  # random solutions at which a linear model has to be right
_WALK = 3e6  # the arithmetic operations of one walk on a linear model


class Minima(NamedTuple):
    """Solutions of a model, with the objective and the violation that it predicts for each."""

    decs: Floats
    values: Floats
    violations: Floats


def units_at(x: Floats, variables: Variables) -> Floats:
    """Return a size for each real variable: its own in `x`, or else that of the largest there."""
    sizes = np.abs(x - variables.off)
    largest = (sizes / variables.width)[variables.real].max(initial=0) or 0.25
    units = np.where(sizes > variables.faint(x), sizes, largest * variables.width)
    return np.asarray(np.minimum(units, variables.width / 4))


def shifted(x: Floats, which: Ints, lengths: Floats, variables: Variables) -> Floats:
    """Move some variables by a half to all of their lengths, to a random side that has room."""
    sides, sizes = variables.stream.rand(2, len(which))
    room_above = x[which] + 2 * lengths <= variables.upper[which]
    room_below = x[which] - 2 * lengths >= variables.lower[which]
    upwards = room_above & (~room_below | (sides < 0.5))
    moved = x.copy()
    moved[which] += np.where(upwards, 1, -1) * lengths * (1 + sizes) / 2
    return moved


class _RealModel:
    """A model in the real variables `which`, around a solution `x`.

    Its points count units from an origin that is a `spread` of units away from the solution. There
    every variable of `which` is in use, so no price for using a variable spoils the differences.
    """

    def __init__(self, evaluate: Evaluator, x: Floats, which: Ints, spread: float) -> None:
        self._evaluate, self._variables = evaluate, evaluate.aim.variables
        self.x, self.which = x, which
        self._units = units_at(x, self._variables)[which]
        self._origin = shifted(x, which, spread * self._units, self._variables)

    def _coordinates(self, x: Floats) -> Floats:
        return np.asarray((x - self._origin)[..., self.which] / self._units)

    def _decs(self, points: Floats) -> Floats:
        """Return the solutions at some points. A value next to a bound or to off goes there."""
        variables = self._variables
        values = self._origin[self.which] + points * self._units
        for bound in (variables.lower, variables.upper, variables.off):
            near = np.abs(points - self._coordinates(bound)) < 1e-10
            values = np.where(near, bound[self.which], values)
        decs = np.tile(self._origin, (len(points), 1))
        decs[:, self.which] = values
        return decs

    def _box(self, x: Floats, radius: float, effects: Floats) -> Floats:
        """Return what `_minima` has to know of the variables, within a radius of a solution."""
        variables, centre = self._variables, self._coordinates(x)
        lower = np.maximum(self._coordinates(variables.lower), centre - radius)
        upper = np.minimum(self._coordinates(variables.upper), centre + radius)
        return np.array([lower, upper, self._coordinates(variables.off), effects])

    def _solve(
        self,
        supports: Bools,
        quadratic: tuple[Floats, Floats],
        rows: Floats,
        limits: Floats,
        box: Floats,
    ) -> tuple[Floats, Floats]:
        sizes = supports.sum(axis=1)
        operations = 30 * (sizes**2 * (len(rows) + sizes / 3) + 1e3).sum()
        self._evaluate.milliseconds += 0.5 + operations / 1e6
        return _minima(supports, *quadratic, np.ascontiguousarray(rows), limits, box)


def modelled(evaluate: Evaluator, solutions: Population, *, summed: bool = False) -> Floats:
    """Return what the models of real variables see: one objective, and then the constraints.

    On a continuous front it leads to the centre, unless the objectives are simply `summed`.
    """
    scale = evaluate.aim.scale
    objs = scale.objs(solutions.objs)
    summed = summed or evaluate.archive.pointwise
    objective = objs.sum(axis=1) if summed else soft_maximum(objs)[:, 0]
    return np.asarray(np.c_[objective, scale.cons(solutions.cons)])


class QuadraticModel(_RealModel):
    """The objective and the constraints as quadratics.

    Mixed derivatives are measured if the variables interact and have at most `most_pairs` pairs.
    With `if_exact`, they are measured only if the model may then hold everywhere.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        x: Floats,
        which: Ints,
        spread: float,
        most_pairs: int,
        *,
        if_exact: bool = False,
    ) -> None:
        super().__init__(evaluate, x, which, spread)
        self._summed = if_exact  # a sum of quadratics is one too
        may_have_kinks = (self._lowest() > _NO_SLACK).any()
        step = max(spread / (300 if may_have_kinks else 10), 1e-6)

        far = shifted(x, which, spread * self._units, self._variables)
        line = self._origin + np.linspace(0, 1, 5)[:, None] * (far - self._origin)
        count = len(which)
        stencil = self._decs(step * np.vstack([np.eye(count), -np.eye(count), np.ones(count)]))
        self._floor: float | None = None
        values = self._measure(np.vstack([line, stencil]))
        self._floor = _floor_of_norm(values[:5, 0])
        on_line, around = np.split(self._squared(values), [5])
        self._values = on_line[0]
        up, down = around[:count] - self._values, around[count:-1] - self._values
        rounding = 1e-13 * count * (np.abs(self._values) + 1)
        bends = np.where(np.abs(up + down) > rounding, up + down, 0)
        self._slopes = (up - down) / (2 * step)
        self._hessians = np.zeros((len(self._values), count, count))
        self._hessians[:, np.arange(count), np.arange(count)] = bends.T / step**2

        surprise = np.abs(around[-1] - self._values - up.sum(axis=0))
        interacting = surprise > 1e-4 * np.abs(bends).sum(axis=0) + rounding
        cubic = np.abs(np.diff(on_line[:, 0], 3)).max() > 1e-7 * np.ptp(on_line[:, 0]) + rounding[0]
        if if_exact and (cubic or bends[:, 1:].any()):
            most_pairs = 0
        if interacting.any() and 0 < count * (count - 1) // 2 <= most_pairs:
            first, second = np.triu_indices(count, 1)
            pairs = self._measure(self._decs(step * (np.eye(count)[first] + np.eye(count)[second])))
            mixed = (pairs - self._values - up[first] - up[second]) * interacting / step**2
            self._hessians[:, first, second] = self._hessians[:, second, first] = mixed.T
        self._curved = self._hessians[1:].any()
        #: Whether the model holds everywhere, as far as one far point shows.
        self.exact = not self._curved and self._predicts(far, on_line[-1])
        self._effects = self._sizes_of_effects()
        self._find_tolerances()

    def minima(
        self, supports: Bools, radius: float = np.inf, pulls: Floats | None = None
    ) -> Minima:
        """Minimise the model once for each row of `supports`, with the other variables off.

        No variable moves more than `radius` units from the solution. Among equal minima the
        nearest to that solution is taken or, with `pulls`, the nearest to off by those weights.
        """
        start, off = self._coordinates(self.x), self._coordinates(self._variables.off)
        box = self._box(self.x, radius, self._effects)
        hessian, around = self._hessians[0], start
        for _ in range(3 if self._curved and len(supports) == 1 else 1):
            rows, limits, lengths = self._linear_constraints(around)
            slopes = self._slopes[:, 0] + product(self._hessians[0] - hessian, around)
            convex, slopes, size = _convex(hessian, slopes, around, off, pulls)
            points, multipliers = self._solve(supports, (convex, slopes), rows, limits, box)
            if self._curved:  # go on with the Hessian of the Lagrangian
                weights = np.minimum(multipliers[: len(lengths)], 1e3) * size / lengths
                hessian = self._hessians[0] + (self._hessians[1:] * weights[:, None, None]).sum(0)
                around = points[0]

        excess = np.maximum(product(points, rows.T) - limits - 100 * _MARGIN, 0)
        return Minima(self._decs(points), self._objective(points), np.sqrt((excess**2).sum(axis=1)))

    def holds_near(self, x: Floats) -> bool:
        """Tell whether the model gets the differences right between points around a solution.

        A sum of absolute values, for one, passes for linear where none of them is near zero. The
        points use the solution's variables, so that they all pay the same price for those.
        """
        variables = self._variables
        used = self.which[(x != variables.off)[self.which]]
        lengths = 0.1 * units_at(x, variables)[used]
        moved = shifted(x, used, lengths, variables)
        decs = np.array([moved, x, 2 * x - moved]).clip(variables.lower, variables.upper)
        seen = modelled(self._evaluate, self._evaluate(decs), summed=True)
        points = self._coordinates(decs)
        predicted = self._values + product(points, self._slopes)
        predicted[:, 0] = self._objective(points)
        rises, expected = np.diff(seen, axis=0), np.diff(predicted, axis=0)
        # The objectives may have been scaled again since.
        sizes = np.abs(rises[:, 0]).sum() + 1e-99, np.abs(expected[:, 0]).sum() + 1e-99
        if min(sizes) > 1e-9:
            rises[:, 0], expected[:, 0] = rises[:, 0] / sizes[0], expected[:, 0] / sizes[1]
        right = np.abs(rises - expected) <= 0.01 * np.abs(rises).sum(axis=0) + 1e-9
        sums = seen + predicted  # beyond a kink, this is minus twice the tolerance
        beyond = (sums > 2 * _NO_SLACK) & (sums < 1e-7)
        mirrored = beyond | (np.abs(seen - predicted) < 1e-7)
        mirrored[:, 0] = False
        return bool((right.all(axis=0) | mirrored.all(axis=0)).all())

    def _objective(self, points: Floats) -> Floats:
        halves = product(points, self._hessians[0]) / 2
        values = self._values[0] + ((self._slopes[:, 0] + halves) * points).sum(axis=1)
        if self._floor is not None:
            values = self._floor + np.sqrt(np.maximum(values, 0))
        return np.asarray(values)

    def effects(self, x: Floats) -> Floats:
        """Return how much each of the model's variables does in a solution."""
        return np.asarray(np.abs(x - self._variables.off)[self.which] / self._units * self._effects)

    def _lowest(self) -> Floats:
        return np.asarray(self._evaluate.aim.scale.cons(self._evaluate.lowest[None])[0])

    def _measure(self, decs: Floats) -> Floats:
        return self._squared(modelled(self._evaluate, self._evaluate(decs), summed=self._summed))

    def _squared(self, values: Floats) -> Floats:
        """Turn an objective that is a norm, which has a kink at zero, into a quadratic."""
        if self._floor is None:
            return values
        return np.asarray(np.c_[(values[:, 0] - self._floor) ** 2, values[:, 1:]])

    def _predicts(self, x: Floats, values: Floats) -> bool:
        point = self._coordinates(x)
        rises = product(self._slopes.T, point)
        bend = (product(self._hessians[0], point) * point).sum() / 2
        rises[0] += bend
        sizes = product(np.abs(self._slopes.T), np.abs(point)) + 1e-6
        sizes[0] += abs(bend)
        right = np.abs(self._values + rises - values) <= 1e-6 * sizes
        mirrored = np.abs(self._values + rises + values) <= -2 * _NO_SLACK
        return bool(right[0] and (right | mirrored).all())

    def _sizes_of_effects(self) -> Floats:
        """Return how strongly each variable acts on the objective and the constraints."""
        sizes = np.abs(self._slopes)
        sizes[:, 0] += np.sqrt(np.abs(self._hessians[0].diagonal()))
        return np.asarray(np.sqrt(((sizes / (sizes.max(axis=0) + 1e-99)) ** 2).sum(axis=1)))

    def _find_tolerances(self) -> None:
        """Evaluate each linear constraint that may be an equality at the bottom of its kink."""
        lowest, slopes, values = self._lowest(), self._slopes[:, 1:].T, self._values[1:]
        squares = (slopes**2).sum(axis=1)
        linear = ~self._hessians[1:].any(axis=(1, 2)) & (squares > 0)
        unknown = np.flatnonzero(linear & (values > 0) & (lowest > -10 * _MARGIN * squares**0.5))
        if not len(unknown):
            return
        # Cross the kink, and then go back to where the two sides meet.
        points = -1.01 * slopes[unknown] * (values / np.where(linear, squares, 1))[unknown, None]
        beyond = self._decs(points).clip(self._variables.lower, self._variables.upper)
        points = (beyond - self._origin)[:, self.which] / self._units
        falls = (points * slopes[unknown]).sum(axis=1)
        seen = self._measure(beyond)[np.arange(len(unknown)), 1 + unknown]
        lowest_values = (values[unknown] + falls + seen) / 2
        shares = (lowest_values - values[unknown]) / np.minimum(falls, -1e-99)
        self._measure(self._decs(points * shares.clip(0, 1)[:, None]))

    def _linear_constraints(self, around: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the constraints as rows @ point <= limits, and the length of each slope."""
        slopes, values = self._slopes[:, 1:].T, self._values[1:]
        if self._curved:
            stacked = self._hessians[1:].reshape(-1, len(around))
            turns = product(stacked, around).reshape(slopes.shape)
            slopes, values = slopes + turns, values - product(turns, around) / 2
        lengths = np.sqrt((slopes**2).sum(axis=1))
        flat = lengths < 1e-12  # such as a limit on the number of variables in use
        lengths[flat] = np.inf
        rows, upper = slopes / lengths[:, None], np.where(flat, 1, -values / lengths - _MARGIN)
        lowest = self._lowest()
        depths = np.where(lowest < 0, -2 * lowest / lengths, 3 * _MARGIN)
        lower = values / lengths + depths - _MARGIN
        narrow = (lowest > _NO_SLACK) & ~flat
        return np.vstack([rows, -rows[narrow]]), np.r_[upper, lower[narrow]], lengths


class CuttingPlanes(_RealModel):
    """The objective and the constraints as the highest of their tangent planes (Kelley, 1960).

    That suits convex functions with kinks, such as a sum or a maximum of absolute values.
    """

    def __init__(self, evaluate: Evaluator, x: Floats, which: Ints) -> None:
        super().__init__(evaluate, x, which, 0)
        #: The planes, as rows @ (point, objective) <= limits.
        self._rows, self._limits = np.empty((0, len(which) + 1)), np.empty(0)

    def add_planes(self, x: Floats, spread: float) -> None:
        """Measure the tangent planes a `spread` of units away from a solution."""
        point = self._coordinates(shifted(x, self.which, spread * self._units, self._variables))
        count, step = len(point), spread / 300
        stencil = self._decs(point + step * np.eye(count + 1, count, -1))
        values = modelled(self._evaluate, self._evaluate(stencil))
        slopes = (values[1:] - values[0]).T / step
        rows = np.c_[slopes, -np.eye(len(slopes), 1)]
        lengths = np.sqrt((rows**2).sum(axis=1))
        kept = (lengths > 1e-9) & (np.abs(values).max(axis=0) < HUGE / 10)
        kept[1:] &= values[0, 1:] > -0.1 * lengths[1:]
        limits = (product(slopes, point) - values[0])[kept] / lengths[kept] - _MARGIN
        self._rows = np.vstack([self._rows, rows[kept] / lengths[kept, None]])
        self._limits = np.r_[self._limits, limits]

    def minimum(self, x: Floats, radius: float) -> Minima:
        """Minimise the model within a radius of a solution."""
        count = len(self.which)
        box = np.c_[self._box(x, radius, np.full(count, 0.1)), [-1e3, 1e3, -1e4, 1e-5]]
        hessian, slopes = 1e-6 * np.eye(count + 1), np.r_[-1e-6 * self._coordinates(x), 1]
        everything = np.ones((1, count + 1), np.bool_)
        points, _ = self._solve(everything, (hessian, slopes), self._rows, self._limits, box)
        return Minima(self._decs(points[:, :-1]), points[:, -1], self._excess(points))

    def _excess(self, points: Floats) -> Floats:
        excess = product(points, self._rows.T) - self._limits - 100 * _MARGIN
        return np.asarray(excess.max(axis=1, initial=0))


def _floor_of_norm(values: Floats) -> float | None:
    """Return c if five values along a line are c + sqrt(quadratic), and no quadratic themselves."""
    rises = values - values[0]
    third, of_squares = np.diff(rises, 3), np.diff(rises**2, 3)
    if np.abs(third).min() <= 1e-11 * (np.abs(values).max() + 1):
        return None
    floors = of_squares / (2 * third)
    agree = abs(floors[0] - floors[1]) < 1e-5 * abs(floors[0])
    return float(values[0] + floors[0]) if agree and floors[0] < rises.min() else None


def _convex(
    hessian: Floats, slopes: Floats, around: Floats, off: Floats, pulls: Floats | None
) -> tuple[Floats, Floats, float]:
    """Return a quadratic that is strictly convex and scaled to a size of 1, and its former size."""
    size = max(np.abs(hessian).max(), np.abs(slopes).max())
    size, shift = (size, _RIDGE) if size > 1e-12 else (1.0, 1.0)
    hessian, slopes, eye = hessian / size, slopes / size, np.eye(len(slopes))
    ridge = shift * (np.ones(len(slopes)) if pulls is None else pulls)
    while shift < 1e3 and np.isnan(solved(hessian + shift / 2 * eye, eye[:, :1].copy())).any():
        shift *= 4
    if pulls is None:
        return hessian + shift * eye, slopes - shift * around, size
    return hessian + np.diag(shift + ridge), slopes - (shift + ridge) * off, size


@kernel
def _minima(
    supports: Bools, hessian: Floats, slopes: Floats, rows: Floats, limits: Floats, box: Floats
) -> tuple[Floats, Floats]:
    """Return the minimum on each support, without its dust, and the last one's multipliers.

    `box` has the variables' lower and upper bounds, their values when off, and their effects.
    """
    size = len(slopes)
    points, multipliers = np.empty((len(supports), size)), np.zeros(len(limits))
    free = np.empty(size, np.int64)
    for row in range(len(supports)):
        point, count = points[row], 0
        for j in range(size):
            point[j], free[count] = box[2, j], j
            count += supports[row, j] and box[3, j] > 0
        for _ in range(3):
            _minimise(point, free[:count], hessian, slopes, rows, limits, box, multipliers)
            largest, kept = 0.0, 0
            for j in free[:count]:
                largest = max(largest, abs(point[j] - box[2, j]) * box[3, j])
            for j in free[:count]:
                if abs(point[j] - box[2, j]) * box[3, j] > _DUST * max(largest, 0.1):
                    free[kept], kept = j, kept + 1
                else:
                    point[j] = box[2, j]
            if kept == count:
                break
            count = kept
    return points, multipliers


@kernel
def _minimise(
    point: Floats,
    free: Ints,
    hessian: Floats,
    slopes: Floats,
    rows: Floats,
    limits: Floats,
    box: Floats,
    multipliers: Floats,
) -> None:
    """Solve a quadratic programme in the `free` entries of `point`, by an interior-point method.

    The constraints give way a very little, so where they conflict their squared excess is least.
    """
    n, m = len(free), len(limits)
    for j in free:
        point[j] = 0
    # The bounds follow the constraints, as further rows.
    walls, bounds, gives = np.zeros((m + 2 * n, n)), np.empty(m + 2 * n), np.zeros(m + 2 * n)
    for c in range(m):
        bounds[c], gives[c] = limits[c], 1e-10
        for j in range(len(point)):
            bounds[c] -= rows[c, j] * point[j]
        for a in range(n):
            walls[c, a] = rows[c, free[a]]
    pulls, z = np.empty(n), np.empty(n)
    for a, i in enumerate(free):
        walls[m + a, a], bounds[m + a] = 1, box[1, i]
        walls[m + n + a, a], bounds[m + n + a] = -1, -box[0, i]
        pulls[a], z[a] = slopes[i], min(max(0.0, box[0, i]), box[1, i])
        for j in range(len(point)):
            pulls[a] += hessian[i, j] * point[j]

    total = len(bounds)
    slacks, duals, gaps = np.ones(total), np.ones(total), np.empty(total)
    for c in range(total):
        slacks[c] = max(abs(bounds[c]), 1.0)
    d_slacks, d_duals, weights = np.empty(total), np.empty(total), np.empty(total)
    matrix, side, length = np.empty((n, n)), np.empty((n, 1)), 0.5
    for _ in range(60 if n else 0):
        mean = 0.0
        for c in range(total):
            mean += slacks[c] * duals[c] / total
        target = max(mean * max((1 - length) ** 2, 0.03), 1e-15)
        for a in range(n):
            side[a, 0] = -pulls[a]
            for b in range(n):
                matrix[a, b] = hessian[free[a], free[b]]
                side[a, 0] -= matrix[a, b] * z[b]
        for c in range(total):
            gaps[c] = target / duals[c] - bounds[c] - gives[c] * duals[c]
            for a in range(n):
                gaps[c] += walls[c, a] * z[a]
            weights[c] = 1 / (slacks[c] / duals[c] + gives[c])
            for a in range(n):
                if walls[c, a]:
                    side[a, 0] -= walls[c, a] * (duals[c] + weights[c] * gaps[c])
                    _add_multiple(matrix[a], weights[c] * walls[c, a], walls[c])
        for a in range(n):
            matrix[a, a] *= 1 + 1e-14
        move, length, longest = solved(matrix, side), 1.0, 0.0
        if np.isnan(move[0, 0]):
            break
        for c in range(total):
            along = gaps[c]
            for a in range(n):
                along += walls[c, a] * move[a, 0]
            d_duals[c] = weights[c] * along
            d_slacks[c] = (target - slacks[c] * d_duals[c]) / duals[c] - slacks[c]
            if d_duals[c] < 0:
                length = min(length, -0.995 * duals[c] / d_duals[c])
            if d_slacks[c] < 0:
                length = min(length, -0.995 * slacks[c] / d_slacks[c])
        for a in range(n):
            z[a], longest = z[a] + length * move[a, 0], max(longest, abs(move[a, 0]))
        _add_multiple(slacks, length, d_slacks)
        _add_multiple(duals, length, d_duals)
        if longest < 1e-10 and length > 0.5:
            break
    for a, i in enumerate(free):
        point[i] = min(max(z[a], box[0, i]), box[1, i])
    for c in range(m):
        multipliers[c] = duals[c]


class Gradients:
    """The slopes of all objectives and constraints at some random points around a solution.

    If the problem sees only sums of the variables' effects, a variable that can stand in for others
    has the same mixture of their slopes at every point. That holds whatever is done to the sums.
    """

    def __init__(self, evaluate: Evaluator, x: Floats) -> None:
        self._evaluate, self._variables, self._x = evaluate, evaluate.aim.variables, x
        self._which = np.flatnonzero(self._variables.real)
        self._units = units_at(x, self._variables)
        self._slopes: Floats = np.empty((self._variables.dim, 0))
        self.points = 0

    def add_point(self) -> None:
        """Measure the slopes at one more point."""
        which, variables = self._which, self._variables
        point = shifted(self._x, which, 0.5 * self._units[which], variables)
        rises = single_changes(self._evaluate, point, which, (point + 2e-7 * self._units)[which])
        lengths = np.sqrt((rises**2).sum(axis=0))
        slopes = np.zeros((variables.dim, np.count_nonzero(lengths)))
        slopes[which] = rises[:, lengths > 0] / lengths[lengths > 0]
        self._slopes, self.points = np.c_[self._slopes, slopes], self.points + 1

    def substitutes(self, x: Floats) -> Floats:
        """Return solutions in which a variable takes over the work of one in use."""
        variables, slopes = self._variables, self._slopes
        acts, sizes = slopes.any(axis=1), (x - variables.off) / self._units
        used = np.flatnonzero(acts & (sizes != 0))
        groups = [used[[k]] for k in range(len(used))] + [used] * (1 < len(used) < self.points)
        found = [np.empty((0, variables.dim))]
        for group in groups:
            others = np.setdiff1d(np.flatnonzero(acts), group)
            if not len(others):
                continue
            gram = product(slopes[group], slopes[group].T)
            gram += 1e-12 * np.diag(gram.diagonal())
            mixtures = solved(gram, product(slopes[group], slopes[others].T)).T
            misfits = ((product(mixtures, slopes[group]) - slopes[others]) ** 2).sum(axis=1)
            fitting = misfits < 1e-8 * (slopes[others] ** 2).sum(axis=1)
            matter = np.abs(mixtures) > 1e-3 * np.abs(mixtures).max(axis=1, keepdims=True)
            rows, leaving = np.nonzero(fitting[:, None] & matter)
            rows, leaving = rows[: variables.block], leaving[: variables.block]
            amounts = sizes[group[leaving]] / mixtures[rows, leaving]
            new = np.tile(sizes, (len(rows), 1))
            new[:, group] -= amounts[:, None] * (mixtures * matter)[rows]
            new[np.abs(new) < 1e-4 * np.abs(sizes)] = 0
            new[np.arange(len(rows)), others[rows]] += amounts
            found.append(np.where(new == sizes, x, variables.off + new * self._units))
        decs = np.concatenate(found)
        return np.asarray(decs[((decs >= variables.lower) & (decs <= variables.upper)).all(axis=1)])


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
        self.objectives, self._base = base.objs.shape[1], _columns(base)[0]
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
        no_slack = self._evaluate.aim.scale.cons(self._evaluate.lowest[None])[0] > _NO_SLACK
        return bool((no_slack & self.holds[self.objectives :]).any())

    def check(self, solutions: Population) -> None:
        """Give up the columns that are wrong for some evaluated solutions."""
        self.holds &= self._agree(self.predict(solutions.decs), _columns(solutions)).all(axis=0)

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
        plan = (50, False) if self.holds.all() else (20, True)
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
        return _walk(x.copy(), slopes, np.ascontiguousarray(sums), bounds, (steps, *plan), state)

    def _sums(self, decs: Floats) -> Floats:
        return np.asarray(self._base + product(decs - self._variables.off, self._slopes))

    def _agree(self, predicted: Floats, seen: Floats) -> Bools:
        return np.asarray(np.abs(predicted - seen) <= 1e3 * self._rounding)

    def _fit_floors(self, checks: Population) -> None:
        """Explain each column's lowest sum by a mirror or a cut, and see if that explains all."""
        sums, seen = self._sums(checks.decs), _columns(checks)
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
        together = (_columns(self._evaluate(decs)) - self._base)[:, columns]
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
        _add_multiple(values, side, slopes[chosen])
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
            _add_multiple(x, 1.0, start - x)
            _add_multiple(values, 1.0, first_values - values)
    return found[:count]


def _columns(solutions: Population) -> Floats:
    return np.asarray(np.c_[solutions.objs, solutions.cons].clip(-HUGE, HUGE))


def single_changes(evaluate: Evaluator, x: Floats, which: Ints, values: Floats) -> Floats:
    """Return the rises in the objectives and constraints if each variable alone takes a value."""
    block = evaluate.aim.variables.block
    which, values = np.r_[0, which], np.r_[x[0], values]
    blocks = (slice(start, start + block) for start in range(0, len(which), block))
    seen = np.vstack([_columns(evaluate(changed(x, which[each], values[each]))) for each in blocks])
    return np.asarray(seen[1:] - seen[0])


@kernel
def changed(x: Floats, which: Ints, values: Floats) -> Floats:
    """Return one copy of `x` for each variable, with that variable at its new value."""
    decs = np.empty((len(which), len(x)))
    for i in range(len(which)):
        row = decs[i]
        for j in range(len(x)):
            row[j] = x[j]
        row[which[i]] = values[i]
    return decs


def product(left: Floats, right: Floats) -> Floats:
    """Return `left @ right`, for a matrix and then a matrix or a vector."""
    columns = np.ascontiguousarray(right[:, None] if right.ndim == 1 else right)
    result = _product(np.ascontiguousarray(left), columns)
    return result[:, 0] if right.ndim == 1 else result


@kernel
def _product(left: Floats, right: Floats) -> Floats:
    result = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            _add_multiple(result[i], left[i, k], right[k])
    return result


@inlined_kernel
def _add_multiple(row: Floats, factor: float, other: Floats) -> None:
    for j in range(len(row)):
        row[j] += factor * other[j]


@kernel
def solved(matrix: Floats, sides: Floats) -> Floats:
    """Solve for each column of `sides`, by elimination. NaN unless the matrix is definite."""
    upper, result, size = matrix.copy(), sides.copy(), len(matrix)
    for k in range(size):
        upper[k, k] = upper[k, k] if upper[k, k] > 0 else np.nan
        for i in range(k + 1, size):
            factor = -upper[k, i] / upper[k, k]
            _add_multiple(upper[i, i:], factor, upper[k, i:])
            _add_multiple(result[i], factor, result[k])
    for k in range(size - 1, -1, -1):
        for m in range(result.shape[1]):
            for j in range(k + 1, size):
                result[k, m] -= upper[k, j] * result[j, m]
            result[k, m] /= upper[k, k]
    return result


@kernel
def nonnegative_minimum(matrix: Floats, gains: Floats) -> Floats:
    """Minimise `x @ matrix @ x / 2 - gains @ x` over x >= 0, for a positive definite matrix.

    This is the active-set method of Lawson and Hanson (1974).
    """
    size = len(gains)
    x, free, count = np.zeros(size), np.empty(size, np.int64), 0
    for _ in range(3 * size):
        steepest, chosen = 0.0, -1
        for i in range(size):
            slope = gains[i]
            for j in free[:count]:
                slope -= matrix[i, j] * x[j]
            if x[i] == 0 and slope > max(steepest, 1e-13 * abs(gains[i])):
                steepest, chosen = slope, i
        if chosen < 0:
            break
        free[count], count, blocking = chosen, count + 1, chosen
        while blocking >= 0:  # go towards the free entries' minimum, until one of them is zero
            part, goal = np.empty((count, count)), np.empty((count, 1))
            for a, i in enumerate(free[:count]):
                goal[a, 0] = gains[i]
                for b, j in enumerate(free[:count]):
                    part[a, b] = matrix[i, j]
            goal, share, blocking, kept = solved(part, goal), 1.0, -1, 0
            for a, i in enumerate(free[:count]):
                if goal[a, 0] < 0 and x[i] / (x[i] - goal[a, 0]) < share:
                    share, blocking = x[i] / (x[i] - goal[a, 0]), i
            for a, i in enumerate(free[:count]):
                x[i] = 0 if i == blocking else max(0, x[i] + share * (goal[a, 0] - x[i]))
                free[kept] = i
                kept += x[i] > 0
            count = kept
    return x
