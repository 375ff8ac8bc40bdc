"""Scout's linear algebra and quadratic programmes, with every sum in a fixed order.

BLAS and LAPACK round differently from one processor to the next, so with them one seed would give
several results.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.jit import inlined_kernel, kernel

_DUST = 1e-6  # the effect of a variable, beside the largest, below which it is switched off


def product(left: Floats, right: Floats) -> Floats:
    """Return `left @ right`, for a matrix and then a matrix or a vector."""
    columns = np.ascontiguousarray(right[:, None] if right.ndim == 1 else right)
    result = _product(np.ascontiguousarray(left), columns)
    return result[:, 0] if right.ndim == 1 else result


@kernel
def _product(left: Floats, right: Floats) -> Floats:
    """Multiply two matrices, and sum each entry from its first term to its last."""
    result = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            add_multiple(result[i], left[i, k], right[k])
    return result


@inlined_kernel
def add_multiple(row: Floats, factor: float, other: Floats) -> None:
    """Add `factor * other` to `row`, in place."""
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
            add_multiple(upper[i, i:], factor, upper[k, i:])
            add_multiple(result[i], factor, result[k])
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


@kernel
def minima_on(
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
        # Aim at a share of the present gap between the problem and its dual.
        mean = 0.0
        for c in range(total):
            mean += slacks[c] * duals[c] / total
        target = max(mean * max((1 - length) ** 2, 0.03), 1e-15)
        # Newton's equations, with the slacks and the duals eliminated.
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
                    add_multiple(matrix[a], weights[c] * walls[c, a], walls[c])
        for a in range(n):
            matrix[a, a] *= 1 + 1e-14
        move, length, longest = solved(matrix, side), 1.0, 0.0
        if np.isnan(move[0, 0]):
            break
        # Go as far as leaves every slack and every dual positive.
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
        add_multiple(slacks, length, d_slacks)
        add_multiple(duals, length, d_duals)
        if longest < 1e-10 and length > 0.5:
            break
    for a, i in enumerate(free):
        point[i] = min(max(z[a], box[0, i]), box[1, i])
    for c in range(m):
        multipliers[c] = duals[c]
