"""The statistics of PlatEMO's tables, and those that referees ask for beside them."""

import math
import re
import statistics
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..store.rows import metric_of

LEVEL = 0.05


def mean(values: Sequence[float]) -> float:
    """Return the mean, which does not depend on the order of the values."""
    return math.fsum(values) / len(values)


def geometric_mean(values: Sequence[float]) -> float:
    """Return the geometric mean; NaN if any value is."""
    return math.exp(mean([math.log(value) for value in values]))


def std(values: Sequence[float]) -> float:
    """Return the standard deviation with n - 1 in the denominator; 0 for one value."""
    return statistics.stdev(values) if len(values) > 1 else 0.0


def quartiles(values: Sequence[float]) -> tuple[float, float, float]:
    """Return the lower quartile, the median and the upper quartile, interpolated linearly."""
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return low, middle, high


def rank_sum_p(a: Sequence[float], b: Sequence[float]) -> float:
    """Return the two-sided p of MATLAB's `ranksum`: exact for small samples, else normal."""
    from scipy.stats import mannwhitneyu, rankdata

    if len({*a, *b}) == 1:
        return 1.0
    if min(len(a), len(b)) >= 10 or len(a) + len(b) >= 20:
        return float(mannwhitneyu(a, b, method="asymptotic").pvalue)
    ranks = rankdata([*a, *b]).tolist()
    if len(set(ranks)) == len(ranks):
        return float(mannwhitneyu(a, b, method="exact").pvalue)
    sums = np.array([sum(chosen) for chosen in combinations(ranks, len(a))])  # SciPy ignores ties
    observed = sum(ranks[: len(a)])
    return min(1.0, 2 * float(min((sums <= observed).mean(), (sums >= observed).mean())))


def can_differ(a: int, b: int) -> bool:
    """Tell whether samples of these sizes can differ significantly at all."""
    return min(a, b) > 1 and 2 / math.comb(a + b, a) < LEVEL


def is_better(metric: str, a: float, b: float) -> bool:
    """Tell whether `a` is the better value of a metric."""
    return a > b if metric_of(metric).more_is_better else a < b


class Difference(NamedTuple):
    """A test against a control: its p, and the sign that it gets if that is significant."""

    p: float
    direction: str

    def sign(self, adjusted_p: float | None = None) -> str:
        """Return + if significantly better, - if worse, and else =."""
        p = self.p if adjusted_p is None else adjusted_p
        return self.direction if p < LEVEL else "="


def rank_sum_test(
    metric: str, values: Sequence[float], control: Sequence[float], by_ranks: bool = False
) -> Difference:
    """Test two samples. As in PlatEMO the means say which is better, unless `by_ranks`."""
    p = rank_sum_p(values, control)
    if by_ranks:
        return Difference(p, _sign_of(effect_size(metric, values, control) - 0.5))
    return Difference(p, _sign_of(_gain(metric, mean(values), mean(control))))


def sign(
    metric: str, values: Sequence[float], control: Sequence[float], by_ranks: bool = False
) -> str:
    """Return + if the values are significantly better than the control's, - if worse, else =."""
    return rank_sum_test(metric, values, control, by_ranks).sign()


def signed_rank_test(metric: str, values: Sequence[float], control: Sequence[float]) -> Difference:
    """Test paired scores, such as one for each data set, by Wilcoxon's signed ranks.

    Pairs that tie are left out. A failed run is given as the worst infinity.
    """
    from scipy.stats import rankdata, wilcoxon

    gains = [_gain(metric, a, b) for a, b in zip(values, control, strict=True) if a != b]
    if not gains:
        return Difference(1.0, "=")
    # Without rounding, 0.3 - 0.2 and 0.2 - 0.1 would not tie.
    sizes = [float(f"{abs(gain):.10g}") for gain in gains]
    signed_ranks = np.sign(gains) * rankdata(sizes)
    return Difference(float(wilcoxon(signed_ranks).pvalue), _sign_of(signed_ranks.sum()))


def _gain(metric: str, value: float, control: float) -> float:
    return value - control if metric_of(metric).more_is_better else control - value


def _sign_of(gain: float) -> str:
    if gain == 0:
        return "="
    return "+" if gain > 0 else "-"


def holm(p_values: Sequence[float]) -> list[float]:
    """Return Holm's adjusted p-values of a family of tests, in the same order.

    >>> holm([0.01, 0.04, 0.03, 0.005])
    [0.03, 0.06, 0.06, 0.02]
    """
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return [min(1.0, float(p)) for p in stepped[np.argsort(order)]]


def effect_size(metric: str, values: Sequence[float], control: Sequence[float]) -> float:
    """Return Vargha and Delaney's A: how often a run beats one of the control. Ties count half."""
    from scipy.stats import mannwhitneyu

    high, low = (values, control) if is_better(metric, 1, 0) else (control, values)
    return float(mannwhitneyu(high, low, method="asymptotic").statistic) / (len(high) * len(low))


class MeanRanks(NamedTuple):
    """Each column's mean rank, with 1 the best; Friedman's p; Nemenyi's critical difference."""

    ranks: list[float]
    p: float
    critical_difference: float
    rows: int


def friedman(metric: str, rows: Sequence[Sequence[float]]) -> MeanRanks:
    """Rank the columns within each row. With two columns, Friedman's test is the sign test."""
    from scipy import stats

    ranks = stats.rankdata(np.multiply(rows, -1 if is_better(metric, 1, 0) else 1), axis=1)
    n, k = ranks.shape
    if (ranks == ranks[0, 0]).all():
        p = 1.0
    elif k == 2:
        p = stats.binomtest(int((ranks[:, 0] == 1).sum()), int((ranks == 1).sum())).pvalue
    else:
        p = stats.friedmanchisquare(*ranks.T).pvalue
    q = stats.studentized_range.ppf(1 - LEVEL, k, np.inf) / math.sqrt(2)
    difference = float(q * math.sqrt(k * (k + 1) / (6 * n)))
    return MeanRanks(ranks.mean(axis=0).tolist(), float(p), difference, n)


def mean_and_std(mean: float, std: float) -> str:
    """Format a cell as PlatEMO does.

    >>> mean_and_std(0.34262, 12.0)
    '3.4262e-1 (1.20e+1)'
    """
    return re.sub(r"e([+-])0", r"e\1", f"{mean:.4e} ({std:.2e})")
