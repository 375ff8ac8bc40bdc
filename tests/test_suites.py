"""SMOP, MMF and Omni-test. `parity_tests/test_suites.py` checks the first two against PlatEMO."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import masr_repro as mr
from masr_repro.experiments.instances import Instance
from masr_repro.registry import score

WITH_SETS = [
    *((mr.SMOP(number, dim=30), 1) for number in (1, 2, 3, 7)),
    *zip(map(mr.MMF, range(1, 9)), (2, 2, 2, 4, 4, 4, 2, 4), strict=True),
    (mr.OmniTest(), 27),
]


def scores(problem, decs):
    return score(problem, mr.Population(decs, problem.evaluate(decs), np.empty((len(decs), 0))))


@pytest.mark.parametrize(("problem", "count"), WITH_SETS, ids=[each.name for each, _ in WITH_SETS])
def test_each_pareto_set_covers_the_front_and_counts_once(problem, count):
    sets, front = problem.pareto_sets(), problem.optimum()
    assert len(sets) == count
    for known in sets[::9] if count > 4 else sets:
        decs = np.tile(known.fixed, (len(known.samples), 1))
        decs[:, known.varying] = known.samples
        objs = problem.evaluate(decs[1:-1])  # an end may belong to another set's formula
        assert KDTree(front).query(objs)[0].max() < 0.01
        assert KDTree(objs).query(front[::50])[0].max() < 0.04
    assert scores(problem, decs[[len(decs) // 3]])["sets_found"] == 1


def test_omni_test_is_pymoos():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.problems.multi.omnitest import OmniTest

    ours, theirs = mr.OmniTest(dim=3), OmniTest(n_var=3)
    decs = np.random.RandomState(1).uniform(0, 6, (50, 3))
    assert np.array_equal([ours.lower, ours.upper], [theirs.xl, theirs.xu])
    assert ours.evaluate(decs) == pytest.approx(theirs.evaluate(decs), abs=1e-14)
    reference = theirs.pareto_set(n_pareto_points=10_000)
    assert scores(ours, decs)["igdx"] == pytest.approx(mr.igdx(decs, reference), rel=1e-12)


def test_a_front_beyond_a_negative_optimum_has_no_hypervolume():
    assert scores(mr.OmniTest(), np.full((1, 3), 0.25))["hv"] == 0


def test_smop_has_the_metrics_that_it_can():
    assert set(scores(mr.SMOP(1), np.zeros((1, 100)))) == {"igd", "hv", "igdx_true", "sets_found"}
    assert set(scores(mr.SMOP(5), np.zeros((1, 100)))) == {"igd", "hv"}


@pytest.mark.parametrize(
    ("name", "wish", "dim", "effort"),
    [
        ("SMOP4", 100, 100, (100, 20_000)),
        ("SMOP1", 500, 500, (100, 100_000)),
        ("MMF5", 100, 2, (200, 10_000)),
        ("Omni-test", 100, 3, (300, 15_000)),
        ("Omni-test", 5, 5, (500, 25_000)),
    ],
)
def test_usual_sizes(name, wish, dim, effort):
    instance = Instance.of(name, wish)
    assert instance == Instance(name, dim, 0, *effort)
    assert (instance.build().name, instance.build().dim) == (name, dim)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mr.SMOP(9), "SMOP number"),
        (lambda: mr.SMOP(1, dim=2), "number of variables"),
        (lambda: mr.SMOP(1, theta=0), "theta"),
        (lambda: mr.SMOP(8, dim=3, theta=0.9), "no variable is left"),
        (lambda: mr.MMF(0), "MMF number"),
        (lambda: mr.MMF(1).evaluate(np.ones((1, 3))), "shape"),
        (lambda: mr.OmniTest(dim=7), "number of variables"),
    ],
)
def test_bad_sizes_are_named(make, message):
    with pytest.raises(mr.InputError, match=message):
        make()
