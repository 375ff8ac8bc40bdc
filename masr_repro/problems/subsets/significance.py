"""Errors with their uncertainty, and the tests on them.

A unit is a sample, or a group of samples where there are groups. Units are independent.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.arrays import Floats, Ints

_PERMUTATIONS = 999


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
    """Test by permutation whether predictions covary with the truth. Both have a row per sample.

    Units exchange their mean truths, and the covariance within each unit changes sign at random.
    The statistic's variance is taken to be `inflation` times that of these draws. Beyond the last
    draw, Pearson's type III curve gives the tail.
    """
    from scipy.stats import pearson3

    sizes = np.bincount(units)
    means = [
        np.column_stack([np.bincount(units, column) / sizes for column in each.T])
        for each in (truth, outputs)
    ]
    products = (truth - means[0][units]) * (outputs - means[1][units])
    within = np.bincount(units, products.sum(axis=1)) / sizes
    true, predicted = (each - each.mean(axis=0) for each in means)
    random = np.random.default_rng(seed)
    draws = np.array([
        np.vdot(true[random.permutation(len(sizes))], predicted)
        + within @ np.sign(random.random(len(sizes)) - 0.5)
        for _ in range(_PERMUTATIONS)
    ])  # fmt: skip
    observed, spread = (np.vdot(true, predicted) + within.sum()) / math.sqrt(inflation), draws.std()
    if spread <= 1e-12 * np.abs(truth).max() * np.abs(outputs).max():
        return 1.0
    reached = np.count_nonzero(draws >= observed - 1e-9 * spread)
    p = float(reached + 1) / (_PERMUTATIONS + 1)
    skew = max(0.0, float(np.mean((draws - draws.mean()) ** 3) / spread**3))
    return p if reached else min(p, float(pearson3.sf(observed / spread, skew)))


def fisher(first: float, second: float) -> float:
    """Combine two independent p-values by Fisher's method."""
    product = first * second
    return product * (1 - math.log(product)) if product else 0.0


def _standard_error(parts: Floats) -> float:
    return math.sqrt(float(parts @ parts) * len(parts) / max(len(parts) - 1, 1))
