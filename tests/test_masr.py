"""MASR-MMEA's mathematics, and what it achieves."""

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.algorithms.masr import algorithm4_mlp as mlp
from masr_repro.algorithms.masr.algorithm1_framework import non_dominance, threshold
from masr_repro.algorithms.masr.algorithm3_affinity import pair_by_affinity
from masr_repro.algorithms.masr.algorithm4_mlp import train_mlp
from masr_repro.algorithms.masr.algorithm6_fuzzy import acceleration, substage
from masr_repro.algorithms.masr.kernels import cut, mutate_within
from masr_repro.algorithms.masr.mahalanobis import affinity_costs
from masr_repro.algorithms.masr.sparse_selection import sparse_selection
from masr_repro.algorithms.masr.variants import REVISIONS
from masr_repro.algorithms.operators.steps import built_in_steps
from masr_repro.algorithms.operators.subpopulations import Subpopulation
from masr_repro.core.bits import pack, unpack
from masr_repro.core.population import Batch, Ranked
from masr_repro.core.stream import Stream
from masr_repro.paper.readings.choices import OPEN_POINTS, SLIPS
from masr_repro.solve.driver import prepare


@pytest.fixture
def training():
    stream = Stream(3)
    return mlp.random_network(stream, 7), stream.rand(9, 7), stream.rand(9, 7)


def loss(network, inputs, targets):
    return ((mlp.forward(network, inputs)[1] - targets) ** 2).sum() / 2 / len(inputs)


def test_the_gradient_matches_finite_differences(training):
    for layer, slopes in zip(training[0], mlp.gradient(*training), strict=True):
        for index in np.ndindex(layer.shape):
            layer[index] += 1e-6
            above = loss(*training)
            layer[index] -= 2e-6
            below = loss(*training)
            layer[index] += 1e-6
            assert slopes[index] == pytest.approx((above - below) / 2e-6, abs=1e-8)


def test_training_lowers_the_loss(training):
    losses = [loss(mlp.trained(*training, epochs), *training[1:]) for epochs in (0, 5, 20)]
    assert losses[0] == loss(*training)
    assert losses[2] < losses[1] < losses[0]


@pytest.mark.parametrize(("size", "dim"), [(8, 30), (30, 8), (9, 9)])
def test_affinity_is_the_mahalanobis_distance(size, dim):
    random = np.random.RandomState(size)
    reals, masks = random.random_sample((size, dim)), random.random_sample((size, dim)) < 0.4
    inverse = np.linalg.inv(np.cov(reals.T) + 1e-3 * np.eye(dim))
    gaps = masks[:, None] - reals
    excess = np.einsum("ijk,kl,ijl->ij", gaps, inverse, gaps) - affinity_costs(
        reals, pack(masks), 1e-3
    )
    assert np.ptp(excess, axis=1).max() < 1e-8


def small_run():
    return prepare(mr.SMMOP(1, dim=12), mr.MASRMMEA(), 24, 2000, 1)


@pytest.mark.parametrize("name", built_in_steps(mr.MASRMMEA))
def test_a_step_that_is_replaced_by_itself_is_called_and_gives_the_same_run(name):
    calls = []

    def same(self, *arguments):
        calls.append(name)
        return getattr(mr.MASRMMEA, name)(self, *arguments)

    def population(algorithm):
        return mr.minimize(mr.SMMOP(1, dim=20), algorithm, pop_size=24, max_evaluations=900).decs

    replaced = type("Replaced", (mr.MASRMMEA,), {name: same})
    assert np.array_equal(population(replaced()), population(mr.MASRMMEA()))
    assert calls


@pytest.mark.parametrize(
    ("share_of", "nd"), [("subpopulation", 2 / 4), ("population", 4 / 8), ("pop_size", 2 / 24)]
)
def test_each_reading_of_nd(share_of, nd):
    def group(objs, fronts):
        return Subpopulation(Ranked(None, None, np.array(objs, float), None, fronts, None), None)

    mine = group([[0, 4], [1, 3], [1, 5], [2, 6]], np.array([1, 1, 2, 3]))
    other = group([[3, 1], [4, 0], [5, 5], [6, 6]], np.array([1, 1, 2, 3]))
    assert non_dominance(small_run(), [mine, other], mine, mr.MASRMMEA(share_of=share_of)) == nd


def test_equation_11_compares_sparsity_and_moves_the_given_acc():
    reading = mr.MASRMMEA(acc=0.7, alpha=5, acc_falls="above", acc_from="start")
    moved = [acceleration(0.0, sparsity, 0.1, reading) for sparsity in (10, 4)]
    assert moved == pytest.approx([0.6, 0.8])


def test_an_adaptive_mask_of_3_gives_4_groups():
    groups = unpack(cut(np.arange(10)[::-1].copy(), 3), 10)
    assert [np.flatnonzero(each).tolist() for each in groups] == [
        [7, 8, 9],
        [4, 5, 6],
        [1, 2, 3],
        [0],
    ]


def test_within_its_group_the_highest_score_goes_off_and_the_lowest_on():
    before = np.tile(np.array([1, 1, 0, 0, 1, 0], bool), (4000, 1))
    masks, group = pack(before), pack(np.tile(np.arange(6) < 4, (4000, 1)))
    mutate_within(Stream(1).state, masks, group, np.array([1.0, 0, 1, 0, 9, -9]), 0.5)
    flipped = (unpack(masks, 6) != before).mean(axis=0)
    assert flipped == pytest.approx(np.array([3, 1, 1, 3, 0, 0]) / 16, abs=0.02)


def test_the_default_training_brings_the_gdv_nearer_to_the_solutions():
    def error(**settings):
        run, ranked = small_run(), np.arange(40)
        reals, masks = np.ones((40, 12)), np.tile(np.arange(12) < 3, (40, 1))
        objs = run.stream.rand(40, 2)
        members = Ranked(reals, pack(masks), objs, objs[:, :0], ranked, np.zeros(40))
        gdv = train_mlp(run, members, ranked, mr.MASRMMEA(scaled_network=True, **settings))
        return ((gdv - (masks - run.space.lower) / (run.space.upper - run.space.lower)) ** 2).mean()

    assert error() < error(epochs=0)


def test_an_earlier_revision_keeps_the_settings_that_were_given():
    earlier = mr.MASRMMEA(epochs=7).at_revision(3)
    assert (earlier.epochs, earlier.gdv_steers) == (7, "masks")
    assert mr.MASRMMEA().at_revision(1) is None


def test_equations_3_and_10():
    assert threshold(2, mr.MASRMMEA(threshold="linear")) == pytest.approx(0.7)
    assert threshold(2, mr.MASRMMEA(threshold="power")) == pytest.approx(0.8 + 0.2 / 9)
    assert [substage(spent, 2, 0.4) for spent in (0.5, 0.7, 0.81)] == [1, 2, 3]


REVISION_4 = vars(mr.MASRMMEA().at_revision(4))
GIVEN = {"rate": (0.7,), "acc": (0.7, 0.8), "period": (100,)}
OTHERS = {"write_back": (False,), "compare_with": ("avgs",)}
VALUES = {
    (name, value)
    for values in (OPEN_POINTS, SLIPS, OTHERS, GIVEN, {k: [v] for k, v in REVISIONS[3].items()})
    for name in values.keys() - {"binary_mutation"}
    for value in values[name]
}
CHANGES = [{name: value} for name, value in sorted(VALUES) if value != REVISION_4[name]]


@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_every_reading_and_parameter_changes_a_run(change):
    late = {"threshold": "power"} if "compare_with" in change else {}  # it acts from Iter = 0.7 on

    def differs(seed):
        problem, sizes = mr.SMMOP(3, dim=20), {"pop_size": 60, "max_evaluations": 4000}
        both = (mr.MASRMMEA(**each).at_revision(4) for each in (late, late | change))
        return not np.array_equal(*(mr.minimize(problem, a, seed=seed, **sizes).decs for a in both))

    assert any(differs(seed) for seed in range(1, 9))


@pytest.fixture
def small():
    """A run, and eight solutions of one front. The middle six hold more than the mean of 2.625."""
    run = prepare(mr.SMMOP(1, dim=12), mr.MASRMMEA(), 8, 100, 1)
    first = np.array([0, 0.30, 0.31, 0.32, 0.335, 0.36, 0.7, 1])
    masks = np.arange(12) < np.array([1, 3, 3, 4, 3, 3, 3, 1])[:, None]
    reals = run.stream.rand(8, 12) * 3 - 1
    return run, Batch(reals, pack(masks), np.c_[first, 1 - first], np.empty((8, 0)))


@pytest.mark.parametrize(("excess", "lost"), [("whole", 0.32), ("any", 0.31)])
def test_the_sparse_selection_drops_what_is_crowded_and_dense(small, excess, lost):
    _, batch = small
    kept = sparse_selection(batch.objs, batch.cons, batch.masks, 7, mr.MASRMMEA(excess=excess))
    assert np.delete(batch.objs[:, 0], kept.rows).tolist() == [lost]


@pytest.mark.parametrize("write_back", [True, False])
def test_pairing_uses_each_vector_once_and_may_write_it_back_normalised(small, write_back):
    run, batch = small
    settings = mr.MASRMMEA(write_back=write_back)
    reals, masks = pair_by_affinity(run, batch.reals, batch.masks, settings)
    low, span = batch.reals.min(axis=1)[:, None], np.ptp(batch.reals, axis=1)[:, None]
    wanted = (batch.reals - low) / span if write_back else batch.reals
    assert sorted(reals.tolist()) == sorted(wanted.tolist())
    assert sorted(masks.tolist()) == sorted(batch.masks.tolist())


def test_it_solves_smmop1_at_the_papers_size():
    results = [mr.minimize(mr.SMMOP(1), mr.MASRMMEA(), seed=seed) for seed in range(1, 6)]
    median = sorted(results, key=lambda result: result.metrics["igdx"])[2]
    assert median.metrics["igdx"] < 0.2
    assert median.metrics["sets_found"] == 4
    blocks = {(0, *range(start, start + 10)) for start in (1, 11, 21, 31)}
    assert {each.variables for each in median.sets[:4]} == blocks


def sets_found_in_a_disguised_smmop1(seed):
    target = 1.6
    random, smmop = np.random.RandomState(seed), mr.SMMOP(1, target=target)
    order, scale = random.permutation(100), random.uniform(5, 500, 100)

    def plain(x):
        return (x / scale)[:, np.argsort(order)]

    bounds = {"lower": smmop.lower[order] * scale, "upper": smmop.upper[order] * scale}
    problem = mr.Problem.from_function(lambda x: smmop.evaluate(plain(x)), **bounds)
    result = mr.minimize(problem, pop_size=400, max_evaluations=250_000, seed=seed)
    blocks = [set(np.flatnonzero((order >= k) & (order < k + 10))) for k in (1, 11, 21, 31)]
    named = [any(len(block & set(s.variables)) >= 9 for s in result.sets) for block in blocks]
    gaps = np.linalg.norm(plain(result.decs)[:, None, 1:] - smmop.blocks(target), axis=2)
    reached = gaps.min(axis=0) < abs(target) * np.sqrt(10) / 2
    return min(sum(named), reached.sum())


def test_the_default_finds_the_sets_of_a_disguised_smmop1():
    counts = [sets_found_in_a_disguised_smmop1(seed) for seed in range(1, 6)]
    assert sum(count >= 3 for count in counts) >= 4
