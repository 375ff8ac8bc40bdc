"""The swarm's archives, ordered from estimates, against a plain definition of their order."""

import numpy as np
import pytest

from masr_repro.algorithms.operators.special_crowding import (
    estimate_gaps,
    refill_archives,
    sum_gaps,
)
from masr_repro.core.sorting import front_numbers

POINTS = {
    "many ties": lambda random, shape: random.randint(3, size=shape) / 3,
    "some ties": lambda random, shape: random.randint(40, size=shape) / 40,
    "no ties": lambda random, shape: random.random_sample(shape),
    "all but tied": lambda random, shape: (
        random.randint(6, size=shape) + 1e-9 * random.random_sample(shape)
    ),
    "even steps": lambda random, shape: (
        random.random_sample(shape).argsort(axis=0) * (1 + 1e-12 * random.random_sample(shape))
    ),
    "any scale": lambda random, shape: (
        random.randn(*shape) * 10.0 ** random.choice([-320, -300, 0, 300], shape[1])
    ),
}


def plain_sums(points):
    totals = np.zeros(len(points))
    for column in points.T:
        order, span = np.argsort(column, kind="stable"), np.ptp(column)
        totals[order[0]] += 1
        totals[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / span if span else 1
    return totals


def plain_order(decs, objs):
    fronts, crowding = front_numbers(objs), np.zeros(len(objs))
    for members in (fronts == front for front in set(fronts)):
        a, b = plain_sums(objs[members]), plain_sums(decs[members])
        lesser = (a <= a.cumsum()[-1] / len(a)) & (b <= b.cumsum()[-1] / len(b))
        crowding[members] = np.where(lesser, np.minimum(a, b), np.maximum(a, b))
    return np.lexsort((-crowding, fronts))


@pytest.mark.parametrize("dim", [1, 8, 11, 500])
@pytest.mark.parametrize("kind", POINTS)
def test_estimated_gaps_are_within_their_bound(kind, dim):
    random = np.random.RandomState(dim)
    for size in range(1, 21):
        points, rows = POINTS[kind](random, (12, dim)), random.randint(12, size=size)
        exact, (estimate, error) = plain_sums(points[rows]), estimate_gaps(points, rows)
        assert np.array_equal(sum_gaps(points, rows), exact)
        assert np.abs(estimate - exact).max() <= error < 1e-4


@pytest.mark.parametrize("dim", [1, 3, 11])
@pytest.mark.parametrize("kind", POINTS)
def test_archives_are_in_the_exact_order(kind, dim):
    random = np.random.RandomState(dim)
    for _ in range(15):
        decs, x = POINTS[kind](random, (8, dim)), random.permutation(8) / 7
        objs = np.c_[x, 1 - x + (random.random_sample(8) < 0.2)]
        archives, candidates = np.full((12, 9), -1), random.randint(-1, 8, size=(12, 11))
        candidates[:4, :8], candidates[:4, 8:] = [random.permutation(8) for _ in range(4)], -1
        refill_archives(decs, objs, archives, candidates)
        for archive, row in zip(archives, candidates, strict=True):
            rows = row[row >= 0]
            expected = rows[plain_order(decs[rows], objs[rows])][:9]
            assert np.array_equal(archive[archive >= 0], expected)
