"""The linear algebra of Scout's models, with every sum in a fixed order.

BLAS and LAPACK round differently from one processor to the next. A model's last bits go straight
into the next solutions, so with those libraries one seed would give several results.
"""

import numpy as np

from ..core.arrays import Floats
from ..core.jit import inlined_kernel, kernel

_SWEEPS = 30  # of Jacobi's method, which needs about eight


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
    """Solve a positive definite system for each column of `sides`, by Gauss's elimination."""
    upper, result, size = matrix.copy(), sides.copy(), len(matrix)
    for k in range(size):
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
def spectrum(matrix: Floats) -> tuple[Floats, Floats]:
    """Return a symmetric matrix's eigenvalues, and its eigenvectors as rows, by Jacobi's method."""
    work, size, largest = matrix.copy(), len(matrix), 0.0
    values, axes = np.empty(size), np.zeros((size, size))
    for i in range(size):
        values[i], axes[i, i] = work[i, i], 1
        for j in range(size):
            largest = max(largest, abs(work[i, j]))
    for _ in range(_SWEEPS):
        turned = False
        for p in range(size):
            for q in range(p + 1, size):
                if abs(work[p, q]) > 1e-14 * largest:
                    turned, slant = True, (values[q] - values[p]) / (2 * work[p, q])
                    tangent = np.copysign(1, slant) / (abs(slant) + np.sqrt(slant * slant + 1))
                    values[p] -= tangent * work[p, q]
                    values[q] += tangent * work[p, q]
                    _turn(axes[p], axes[q], tangent)
                    _turn(work[p], work[q], tangent)
                    work[p, q] = work[q, p] = 0
                    for i in range(size):
                        work[i, p], work[i, q] = work[p, i], work[q, i]
        if not turned:
            break
    return values, axes


@inlined_kernel
def _turn(first: Floats, second: Floats, tangent: float) -> None:
    cosine = 1 / np.sqrt(tangent * tangent + 1)
    for j in range(len(first)):
        a, b = first[j], second[j]
        first[j], second[j] = cosine * (a - tangent * b), cosine * (tangent * a + b)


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
