"""Models of the problem in its real variables, on which a search costs no evaluations.

A model only proposes solutions. What it proposes is evaluated, so a wrong model loses nothing but
evaluations.

An equality is often written as |h| - tolerance <= 0, which has a kink just where it holds. So the
models measure slopes away from that kink, and keep a constraint between 0 and twice its lowest
value so far, where the other side of the kink begins to break it.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.population import Population
from .algebra import minima_on, product, solved
from .evaluation import Evaluator, single_changes
from .scaling import HUGE, NO_SLACK, Variables, soft_maximum

_MARGIN = 1e-8  # by which a minimum keeps clear of the constraints, in units of the variables
_RIDGE = 1e-8  # the least curvature of a model, beside its largest slope or curvature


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


def modelled(evaluate: Evaluator, solutions: Population, *, summed: bool = False) -> Floats:
    """Return what the models of real variables see: one objective, and then the constraints.

    On a continuous front it leads to the centre, unless the objectives are simply `summed`.
    """
    scale = evaluate.aim.scale
    objs = scale.objs(solutions.objs)
    summed = summed or evaluate.archive.pointwise
    objective = objs.sum(axis=1) if summed else soft_maximum(objs)[:, 0]
    return np.asarray(np.c_[objective, scale.cons(solutions.cons)])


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
        """Return solutions as points of the model."""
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
        """Return what `minima_on` has to know of the variables, within a radius of a solution."""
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
        """Return the minimum on each support and the multipliers, and count the time that takes."""
        sizes = supports.sum(axis=1)
        operations = 30 * (sizes**2 * (len(rows) + sizes / 3) + 1e3).sum()
        self._evaluate.milliseconds += 0.5 + operations / 1e6
        return minima_on(supports, *quadratic, np.ascontiguousarray(rows), limits, box)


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
        may_have_kinks = (self._lowest() > NO_SLACK).any()
        step = max(spread / (300 if may_have_kinks else 10), 1e-6)

        # Five points on a line show the objective's shape, and a stencil gives the derivatives.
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

        # All steps at once show whether the variables interact.
        surprise = np.abs(around[-1] - self._values - up.sum(axis=0))
        interacting = surprise > 1e-4 * np.abs(bends).sum(axis=0) + rounding
        cubic = np.abs(np.diff(on_line[:, 0], 3)).max() > 1e-7 * np.ptp(on_line[:, 0]) + rounding[0]
        if if_exact and (cubic or bends[:, 1:].any()):
            most_pairs = 0
        if interacting.any() and 0 < count * (count - 1) // 2 <= most_pairs:
            self._measure_pairs(step, up, interacting)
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
        beyond = (sums > 2 * NO_SLACK) & (sums < 1e-7)
        mirrored = beyond | (np.abs(seen - predicted) < 1e-7)
        mirrored[:, 0] = False
        return bool((right.all(axis=0) | mirrored.all(axis=0)).all())

    def _measure_pairs(self, step: float, rises: Floats, interacting: Bools) -> None:
        """Set the mixed derivatives, from steps in two variables and the `rises` of single ones."""
        eye = np.eye(len(self.which))
        first, second = np.triu_indices(len(eye), 1)
        pairs = self._measure(self._decs(step * (eye[first] + eye[second])))
        mixed = (pairs - self._values - rises[first] - rises[second]) * interacting / step**2
        self._hessians[:, first, second] = self._hessians[:, second, first] = mixed.T

    def _objective(self, points: Floats) -> Floats:
        """Return the objective that the model predicts at some points."""
        halves = product(points, self._hessians[0]) / 2
        values = self._values[0] + ((self._slopes[:, 0] + halves) * points).sum(axis=1)
        if self._floor is not None:
            values = self._floor + np.sqrt(np.maximum(values, 0))
        return np.asarray(values)

    def effects(self, x: Floats) -> Floats:
        """Return how much each of the model's variables does in a solution."""
        return np.asarray(np.abs(x - self._variables.off)[self.which] / self._units * self._effects)

    def _lowest(self) -> Floats:
        """Return the least value of each constraint so far, in units of its spread."""
        return np.asarray(self._evaluate.aim.scale.cons(self._evaluate.lowest[None])[0])

    def _measure(self, decs: Floats) -> Floats:
        """Evaluate solutions, and return their values as the model fits them."""
        return self._squared(modelled(self._evaluate, self._evaluate(decs), summed=self._summed))

    def _squared(self, values: Floats) -> Floats:
        """Turn an objective that is a norm, which has a kink at zero, into a quadratic."""
        if self._floor is None:
            return values
        return np.asarray(np.c_[(values[:, 0] - self._floor) ** 2, values[:, 1:]])

    def _predicts(self, x: Floats, values: Floats) -> bool:
        """Tell whether the model gives the values that were measured at a solution."""
        point = self._coordinates(x)
        rises = product(self._slopes.T, point)
        bend = (product(self._hessians[0], point) * point).sum() / 2
        rises[0] += bend
        sizes = product(np.abs(self._slopes.T), np.abs(point)) + 1e-6
        sizes[0] += abs(bend)
        right = np.abs(self._values + rises - values) <= 1e-6 * sizes
        mirrored = np.abs(self._values + rises + values) <= -2 * NO_SLACK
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
        narrow = (lowest > NO_SLACK) & ~flat
        return np.vstack([rows, -rows[narrow]]), np.r_[upper, lower[narrow]], lengths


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
        """Return by how much each point breaks the plane that it breaks most."""
        excess = product(points, self._rows.T) - self._limits - 100 * _MARGIN
        return np.asarray(excess.max(axis=1, initial=0))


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
            # Fit each other variable's slopes as a mixture of the group's, by least squares.
            gram = product(slopes[group], slopes[group].T)
            gram += 1e-12 * np.diag(gram.diagonal())
            mixtures = solved(gram, product(slopes[group], slopes[others].T)).T
            misfits = ((product(mixtures, slopes[group]) - slopes[others]) ** 2).sum(axis=1)
            fitting = misfits < 1e-8 * (slopes[others] ** 2).sum(axis=1)
            matter = np.abs(mixtures) > 1e-3 * np.abs(mixtures).max(axis=1, keepdims=True)
            rows, leaving = np.nonzero(fitting[:, None] & matter)
            rows, leaving = rows[: variables.block], leaving[: variables.block]
            # Bring in as much of it as switches one of the group off.
            amounts = sizes[group[leaving]] / mixtures[rows, leaving]
            new = np.tile(sizes, (len(rows), 1))
            new[:, group] -= amounts[:, None] * (mixtures * matter)[rows]
            new[np.abs(new) < 1e-4 * np.abs(sizes)] = 0
            new[np.arange(len(rows)), others[rows]] += amounts
            found.append(np.where(new == sizes, x, variables.off + new * self._units))
        decs = np.concatenate(found)
        return np.asarray(decs[((decs >= variables.lower) & (decs <= variables.upper)).all(axis=1)])
