"""A quadratic model of the variables that a descent tunes, and the moves that it advises.

With several criteria or with constraints the move lowers every criterion and keeps clear of the
constraints, as far as the model can tell.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.jit import kernel
from .aims import Aim, Scores
from .algebra import nonnegative_minimum, product, solved, spectrum
from .moves import changed
from .tasks import Task
from .terrain import Terrain

_LONGEST = 0.5  # move of one variable, as a share of its width
_INWARDS = 0.05  # how much a move turns away from a constraint that it runs along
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
        sizes, axes = spectrum(hessian / np.outer(unit, unit))
        sizes = np.maximum(np.abs(sizes), 1e-8 * np.abs(sizes).max() + 1e-12)
        matrix = product(axes.T * sizes, axes)
        unit = np.sqrt(matrix.diagonal())
        return cls(variables, matrix / np.outer(unit, unit))


class Adviser:
    """Fits a parabola to each variable, and measures the couplings once steps prove to interact."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self.couplings: Couplings | None = None
        self._tangled = 0  # evaluations spent on steps that interact, since the couplings
        self._trail: list[Floats] = []

    def advise(
        self, aim: Aim, x: Floats, base: Scores, tuned: Ints, stepped: Floats, scores: Scores
    ) -> Task[Floats]:
        """Return points worth trying.

        `scores` start with those of the two `stepped` values of each tuned variable, and end with
        that of all first steps at once.
        """
        terrain, rises = self._terrain, scores.rises(base)
        steps = (stepped - x[tuned]) / terrain.width[tuned]
        slopes, curvatures, tangled = _parabolas(steps, rises)
        move, weights = self._move(x, tuned, slopes, curvatures, base.cons[0])
        self._trail = [*self._trail[-2:], x]
        self._tangled += tangled * (3 * len(tuned) + 10)
        pairs = len(tuned) * (len(tuned) - 1) // 2
        if tangled and 0 < pairs <= min(self._tangled, 1e7 / terrain.dim):
            first, second = np.triu_indices(len(tuned), 1)
            decs = changed(x, tuned[first], stepped[0, first])
            decs[np.arange(pairs), tuned[second]] = stepped[0, second]
            mixed = aim.scores((yield decs)).rises(base) - rises[first] - rises[second]
            areas = steps[0, first] * steps[0, second]
            hessian = np.diag(product(curvatures, weights))
            hessian[first, second] = product(mixed, weights) / np.where(areas == 0, np.inf, areas)
            hessian[second, first] = hessian[first, second]
            self.couplings, self._tangled = Couplings.of(tuned, hessian), 0
            move, _ = self._move(x, tuned, slopes, curvatures, base.cons[0])
        points = _along(x, tuned, move, terrain.width, terrain.off, terrain.faint)
        if not tangled or len(self._trail) < 3:
            return points
        return np.concatenate([points, x + np.array([[1], [4]]) * (x - self._trail[0])])

    def _move(
        self, x: Floats, tuned: Ints, slopes: Floats, curvatures: Floats, cons: Floats
    ) -> tuple[Floats, Floats]:
        """Return the move, in widths, and the weight of each criterion and constraint in it."""
        terrain, couplings = self._terrain, self.couplings
        criteria = slopes.shape[1] - len(cons)
        weights = (np.arange(slopes.shape[1]) < criteria) / criteria
        least = np.abs(slopes[:, :criteria]).max(axis=1) / _LONGEST + 1e-99
        if couplings is None and len(weights) == 1:
            return -slopes[:, 0] / np.maximum(np.abs(curvatures[:, 0]), least), weights
        walls = (x == terrain.upper)[tuned] * 1.0 - (x == terrain.lower)[tuned]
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
