"""The linear algebra of Algorithm 3: from every mask to every real vector, all at once."""

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import list_ones
from ...core.jit import kernel
from ...core.resources import one_thread


def affinity_costs(reals: Floats, masks: Words, ridge: float) -> Floats:
    """Return the squared Mahalanobis distances (Equation 12), less a constant for each mask.

    With X the centred real vectors and S = X'X / (n - 1) + ridge I, the part that depends on
    vector j is x_j' inv(S) x_j - 2 (mask - mean)' inv(S) x_j. When n <= D, the identity
    inv(S) X' = X' inv(XX' / (n - 1) + ridge I) needs only an n x n inverse.
    """
    size, dim = reals.shape
    columns, mean = _centred_columns(reals)
    with one_thread():
        if size <= dim:
            root = _inverse_root(columns.T @ columns / (size - 1), ridge)
            own = (size - 1) * (1 - ridge * np.einsum("ij,ij->j", root, root))
            mixed = _masked_sums(masks, columns)
            mixed -= mean @ columns
            mixed = _solved(root, mixed.T).T
        else:
            solved = _solved(
                _inverse_root(columns @ columns.T / (size - 1), ridge), columns.copy("F")
            )
            own = (columns * solved).sum(axis=0)
            mixed = _masked_sums(masks, np.ascontiguousarray(solved)) - mean @ solved
    mixed *= -2
    mixed += own
    return mixed


def _inverse_root(gram: Floats, ridge: float) -> Floats:
    """Return the triangle R for which R'R is the inverse of gram + ridge I."""
    from scipy.linalg import lapack

    gram.flat[:: len(gram) + 1] += ridge
    factor, _ = lapack.dpotrf(gram.T, lower=True, overwrite_a=True)
    return np.asarray(lapack.dtrtri(factor, lower=True, overwrite_c=True)[0])


def _solved(root: Floats, matrix: Floats) -> Floats:
    """Return R'R times a matrix, which is overwritten."""
    from scipy.linalg import blas

    half = blas.dtrmm(1.0, root, matrix, lower=True, overwrite_b=True)
    return np.asarray(blas.dtrmm(1.0, root, half, lower=True, trans_a=True, overwrite_b=True))


@kernel
def _centred_columns(reals: Floats) -> tuple[Floats, Floats]:
    """Return the transposed real vectors less their mean, and that mean."""
    size, dim = reals.shape
    mean, columns = np.zeros(dim), np.empty((dim, size))
    for i in range(size):
        row = reals[i]
        for j in range(dim):
            mean[j] += row[j]
    for j in range(dim):
        mean[j] /= size
        for i in range(size):
            columns[j, i] = reals[i, j] - mean[j]
    return columns, mean


@kernel
def _masked_sums(masks: Words, rows: Floats) -> Floats:
    """Return masks @ rows. Masks are alike, so each starts from the sum for the first one."""
    size, width = len(masks), rows.shape[1]
    sums = np.zeros((size, width))
    variables, changed = np.empty(len(rows), np.int64), np.empty(masks.shape[1], np.uint64)
    for i in range(size):
        total = sums[i]
        for k in range(width if i else 0):
            total[k] = sums[0, k]
        for sign in (1.0, -1.0):
            for w in range(len(changed)):
                base = masks[0, w] if i else np.uint64(0)
                changed[w] = masks[i, w] & ~base if sign > 0 else base & ~masks[i, w]
            for n in range(list_ones(changed, variables)):
                row = rows[variables[n]]
                for k in range(width):
                    total[k] += sign * row[k]
    return sums


@kernel
def nearest_unused(costs: Floats, order: Ints) -> Ints:
    """Give each row of `costs`, in this order, the cheapest column that is left."""
    unused, partners = np.arange(len(order)), np.empty(len(order), np.int64)
    for turn, mask in enumerate(order):
        row, best, least = costs[mask], 0, np.inf
        left = len(order) - turn
        for k in range(left):
            if row[unused[k]] < least:
                best, least = k, row[unused[k]]
        partners[turn] = unused[best]
        for k in range(best, left - 1):
            unused[k] = unused[k + 1]
    return partners
