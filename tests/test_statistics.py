"""The statistics, against worked examples that others have published."""

import math

import numpy as np
import pytest
from scipy import stats

from masr_repro.experiments.tables import statistics
from masr_repro.experiments.tables.plots import alike_groups, band

# The ranks of four classifiers on 14 data sets in Table 6 of Demšar, JMLR 7, 1 (2006).
DEMSAR = np.array(
    [
        [4, 1, 4, 4, 4, 1, 3, 2.5, 4, 2.5, 4, 3, 4, 3],
        [3, 2, 1, 1, 2, 2.5, 2, 2.5, 3, 2.5, 2.5, 2, 1, 1],
        [2, 3, 2, 3, 3, 4, 4, 4, 2, 2.5, 1, 4, 2, 4],
        [1, 4, 3, 2, 1, 2.5, 1, 1, 1, 2.5, 2.5, 1, 3, 2],
    ]
).T


def test_rank_sum_is_exact_for_small_samples_and_normal_for_large():
    assert statistics.rank_sum_p([1, 2, 3, 4], [5, 6, 7, 8]) == pytest.approx(2 / 70)
    assert statistics.rank_sum_p([1, 1, 2], [2, 3, 3]) == pytest.approx(4 / 20)
    # z = (50 - 0.5) / sqrt(175)
    assert statistics.rank_sum_p(range(10), range(10, 20)) == pytest.approx(1.8267e-4, rel=1e-4)
    assert [statistics.can_differ(*n) for n in [(3, 3), (4, 4), (3, 5), (1, 99)]] == [0, 1, 1, 0]


def test_signs_follow_platemo():
    low, high = [1, 2, 3, 4], [5, 6, 7, 8]
    pairs = [("igdx", low, high), ("hv", low, high), ("igd", high, low), ("igd", low, low)]
    assert [statistics.sign(*pair) for pair in pairs] == ["+", "-", "-", "="]


def test_quartiles_are_those_of_scipys_example():
    """The documentation of `scipy.stats.iqr` gives 4.0 for these."""
    low, middle, high = statistics.quartiles([10, 7, 4, 3, 2, 1])
    assert (middle, high - low) == (3.5, 4.0)


def test_the_effect_size_of_the_tortoises_and_hares():
    """In Wikipedia's example of the Mann-Whitney test, a tortoise wins 11 of 36 pairs."""
    tortoises, hares = ([k for k, each in enumerate("THHHHHTTTTTH") if each == x] for x in "TH")
    assert statistics.effect_size("igd", tortoises, hares) == pytest.approx(11 / 36)
    assert statistics.effect_size("hv", tortoises, hares) == pytest.approx(25 / 36)
    assert statistics.effect_size("igd", [1, 1], [1, 1]) == 0.5


@pytest.mark.parametrize(("metric", "scores"), [("igd", DEMSAR**2), ("hv", -DEMSAR)])
def test_friedmans_ranks_are_demsars(metric, scores):
    ranking = statistics.friedman(metric, scores)
    assert ranking.ranks == pytest.approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)
    assert ranking.critical_difference == pytest.approx(1.25, abs=5e-3)
    # He gives 9.28, without SciPy's allowance for three tied pairs and one tie of four.
    ties = 1 - (3 * (2**3 - 2) + (4**3 - 4)) / (14 * (4**3 - 4))
    assert stats.chi2.isf(ranking.p, 3) * ties == pytest.approx(9.28, abs=5e-3)


def test_friedman_with_two_columns_or_no_difference():
    assert statistics.friedman("igd", [[1, 2]] * 6 + [[3, 3]]).p == pytest.approx(2 / 2**6)
    assert statistics.friedman("igd", [[1, 1, 1]] * 3).p == 1


def test_holm_rejects_what_demsar_does():
    """His three tests against C4.5, of which the first two stay significant."""
    p = [math.erfc(z / math.sqrt(2)) for z in (2.416, 2.342, 0.512)]
    assert statistics.holm(p) == pytest.approx([3 * p[0], 3 * p[0], p[2]])
    assert [each < statistics.LEVEL for each in statistics.holm(p)] == [True, True, False]
    assert statistics.holm([0.9, 0.8]) == [1, 1]


def test_bars_join_ranks_within_the_critical_difference():
    """With Demšar's critical difference at 0.10, C4.5+cf is in both groups."""
    assert alike_groups([3.143, 2.000, 2.893, 1.964], 1.12) == [(1.964, 2.893), (2.893, 3.143)]
    assert alike_groups([1, 2, 3], 0.5) == []


def test_a_band_is_the_quartiles_of_runs_with_different_checkpoints():
    x, quartiles = band([([0, 10], [10, 0]), ([2, 10], [4, 4]), ([0, 6, 10], [9, 9, 1])])
    assert x.tolist() == [2, 6, 10]
    assert quartiles.tolist() == [[6, 4, 0.5], [8, 4, 1], [8.5, 6.5, 2.5]]
