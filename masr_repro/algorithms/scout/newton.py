"""A quadratic model of the variables that a local search tunes, and the moves that it advises.

With several criteria or with constraints the move lowers every criterion and keeps clear of the
constraints, as far as the model can tell.

The linear algebra is our own, with every sum in a fixed order. BLAS and LAPACK round differently
from one processor to the next, so with them one seed would give several results.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import inlined_kernel, kernel
from ...core.population import Population
from .scalarisation import Aim, Scores
from .variables import Variables

_LONGEST = 0.5  # move of one variable, as a share of its width
_INWARDS = 0.05  # how much a move turns away from a constraint that it runs along
_MOST_PAIRS = 8192  # of variables whose couplings are measured
_STRIDES = np.array([1, 2, 1, 0.5, 0.2, 0.04])  # multiples of the move


class Couplings(NamedTuple):
    """Second derivatives in some variables, scaled to a unit diagonal and made positive definite.

    In that form they still serve at other points, and for other aims.
    """

    variables: Ints
    matrix: Floats

    @classmethod
    def of(cls, variables: Ints, hessian: Floats) -> "Couplings":
        """Scale and mend a measured matrix."""
        least = 1e-12 * np.abs(hessian).max() + 1e-99
        unit = np.sqrt(np.maximum(np.abs(hessian.diagonal()), least))
        matrix, shift, eye = hessian / np.outer(unit, unit), 1e-6, np.eye(len(unit))
        np.fill_diagonal(matrix, 1)
        while shift < 1e6 and np.isnan(solved(matrix + shift * eye, eye[:, :1].copy())).any():
            shift *= 4
        return cls(variables, (matrix + 2 * shift * eye) / (1 + 2 * shift) if shift < 1e6 else eye)


class Model:
    """Fits a parabola to each variable, and measures the couplings once steps prove to interact."""

    def __init__(self, variables: Variables, evaluate: Callable[[Floats], Population]) -> None:
        self._variables, self._evaluate = variables, evaluate
        self.couplings: Couplings | None = None
        self._tangled = 0  # evaluations spent on steps that interact, since the couplings

    def advise(
        self, aim: Aim, x: Floats, base: Scores, tuned: Ints, stepped: Floats, scores: Scores
    ) -> Floats:
        """Return points worth trying.

        `scores` start with those of the two `stepped` values of each tuned variable, and end with
        that of all first steps at once.
        """
        variables, rises = self._variables, scores.rises(base)
        steps = (stepped - x[tuned]) / variables.width[tuned]
        slopes, curvatures, tangled = _parabolas(steps, rises)
        move, weights = self._move(x, tuned, slopes, curvatures, base.cons[0])
        self._tangled += tangled * (3 * len(tuned) + 10)
        pairs = len(tuned) * (len(tuned) - 1) // 2
        if tangled and 0 < pairs <= min(self._tangled, _MOST_PAIRS, 1e7 / variables.dim):
            first, second = np.triu_indices(len(tuned), 1)
            decs = changed(x, tuned[first], stepped[0, first])
            decs[np.arange(pairs), tuned[second]] = stepped[0, second]
            mixed = aim.scores(self._evaluate(decs)).rises(base) - rises[first] - rises[second]
            areas = steps[0, first] * steps[0, second]
            hessian = np.diag(product(curvatures, weights))
            hessian[first, second] = product(mixed, weights) / np.where(areas == 0, np.inf, areas)
            hessian[second, first] = hessian[first, second]
            self.couplings, self._tangled = Couplings.of(tuned, hessian), 0
            move, _ = self._move(x, tuned, slopes, curvatures, base.cons[0])
        move = np.where(np.isfinite(move), move, 0)
        return _along(x, tuned, move, variables.width, variables.off, variables.faint)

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
    slopes, curvatures, tangled = np.zeros((count, columns)), np.zeros((count, columns)), False
    for m in range(columns):
        surprise, bending = rises[-1, m], 0.0
        for i in range(count):
            a, b = steps[0, i], steps[1, i]
            if a * b * (a - b) != 0:  # or else a step was lost in rounding
                half = (rises[i, m] / a - rises[count + i, m] / b) / (a - b)
                slopes[i, m], curvatures[i, m] = rises[i, m] / a - half * a, 2 * half
                surprise, bending = surprise - rises[i, m], bending + abs(half) * a * a
        tangled |= abs(surprise) > 0.1 * bending + 1e-13
    return slopes, curvatures, tangled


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
