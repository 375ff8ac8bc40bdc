"""Errors with their uncertainty, and the tests on them.

A unit is a sample, or a group of samples where there are groups. Units are independent.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.arrays import Floats, Ints

_PERMUTATIONS = 999
_ROUNDING = 1e-9


class Estimate(NamedTuple):
    """An error, and each unit's contribution to its departure from the expected error."""

    error: float
    parts: Floats


def p_worse(one: Estimate, other: Estimate) -> float:
    """Return the one-sided p-value of a paired t-test that `one` has the larger error."""
    gap, spread = one.error - other.error, _standard_error(one.parts - other.parts)
    if gap < 1e-7 * max(1e-3, abs(other.error)):  # no more than rounding
        return 1.0
    return float(special.stdtr(max(len(one.parts) - 1, 1), -gap / spread)) if spread else 0.0


def t_interval(estimate: Estimate, level: float, positive: bool) -> tuple[float, float]:
    """Return a t-interval; on a logarithmic scale if the error is a mean of `positive` losses."""
    t = -special.stdtrit(max(len(estimate.parts) - 1, 1), level / 2)
    error, half = estimate.error, float(t * _standard_error(estimate.parts))
    if positive and error > 0:
        factor = math.exp(min(half / error, 100))
        return error / factor, error * factor
    return error - half, error + half


def wilson_interval(share: float, count: float, level: float) -> tuple[float, float]:
    """Return Wilson's interval for a share of `count` trials. It has a width even at 0."""
    pull = float(special.ndtri(level / 2)) ** 2 / count
    half = math.sqrt(max(pull * share * (1 - share), 0) + pull**2 / 4)
    low, high = ((share + pull / 2 + sign * half) / (1 + pull) for sign in (-1, 1))
    return max(min(low, share), 0.0), min(max(high, share), 1.0)


def p_unrelated(truth: Floats, outputs: Floats, units: Ints, inflation: float, seed: int) -> float:
    """Test whether predictions covary with the truth. Both have a row per sample.

    They may do so between units or within them. The two tests share the level as the truth's
    variance does. Their statistics are taken to have `inflation` times the usual variance.
    """
    sizes = np.bincount(units)
    true, predicted = (
        np.column_stack([np.bincount(units, column) / sizes for column in each.T])
        for each in (truth, outputs)
    )
    deviations = truth - true[units], outputs - predicted[units]
    total = truth.var(axis=0).sum()
    within = float(deviations[0].var(axis=0).sum() / total) if total else 0.0
    p = [1.0]
    if within < 1 - _ROUNDING:
        p.append(_p_between(true, predicted, inflation, seed) / (1 - within))
    if within > _ROUNDING:
        p.append(_p_within(np.einsum("ij,ij->i", *deviations), units, inflation) / within)
    return min(p)


def _p_between(truth: Floats, outputs: Floats, inflation: float, seed: int) -> float:
    """A permutation test. Beyond the last draw, Pearson's type III curve gives the tail."""
    from scipy.stats import pearson3

    true, predicted = (each - each.mean(axis=0) for each in (truth, outputs))
    random = np.random.default_rng(seed)
    orders = (random.permutation(len(true)) for _ in range(_PERMUTATIONS))
    draws = np.array([np.vdot(true[order], predicted) for order in orders])
    observed, spread = np.vdot(true, predicted) / math.sqrt(inflation), draws.std()
    if spread <= _ROUNDING * np.abs(true).max() * np.abs(predicted).max():
        return 1.0
    reached = np.count_nonzero(draws >= observed - _ROUNDING * spread)
    p = float(reached + 1) / (_PERMUTATIONS + 1)
    skew = max(0.0, float(np.mean((draws - draws.mean()) ** 3) / spread**3))
    return p if reached else min(p, float(pearson3.sf(observed / spread, skew)))


def _p_within(products: Floats, units: Ints, inflation: float) -> float:
    """A t-test of the units' covariances, which vary at least as much as their samples imply."""
    sizes = np.bincount(units)
    covariances, count = np.bincount(units, products) / sizes, len(sizes)
    if count < 2 or not products.any():
        return 1.0
    variance = max(covariances.var(ddof=1), np.mean(np.bincount(units, products**2) / sizes**2))
    t = covariances.mean() / math.sqrt(inflation * variance / count)
    return float(special.stdtr(count - 1, -t))


def fisher(first: float, second: float) -> float:
    """Combine two independent p-values by Fisher's method."""
    product = first * second
    return product * (1 - math.log(product)) if product else 0.0


def _standard_error(parts: Floats) -> float:
    return math.sqrt(float(parts @ parts) * len(parts) / max(len(parts) - 1, 1))
