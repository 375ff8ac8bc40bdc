"""The core against plain definitions, on generated inputs."""

import math
import platform

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from threadpoolctl import threadpool_info, threadpool_limits

import masr_repro as mr
from masr_repro.algorithms.operators.neighbours import kth_distance, nearest_among
from masr_repro.algorithms.operators.spea2 import raw_fitness, truncate
from masr_repro.core import bits
from masr_repro.core.errors import FAILED
from masr_repro.core.resources import one_thread
from masr_repro.core.run import Run
from masr_repro.core.selection import crowding_distance, wide_crowding_distance
from masr_repro.core.sorting import constrained_fronts, front_numbers, row_order, sort_by
from masr_repro.core.stream import Stream, draw_at
from masr_repro.core.vector_math import ROOT, roots, unsigned_sines
from masr_repro.registry import ALGORITHMS, load_algorithm
from masr_repro.solve.evaluator import plain_scorer

coarse = arrays(
    np.float64,
    st.tuples(st.integers(3, 40), st.integers(1, 4)),
    elements=st.integers(0, 5).map(float),
    fill=st.nothing(),
)


def distances(points):
    return np.sqrt(((points[:, None] - points) ** 2).cumsum(axis=2)[..., -1])


@given(st.integers(1, 2**32 - 1), st.integers(0, 9000))
def test_the_stream_is_numpys_twister(seed, skipped):
    expected, stream = np.random.RandomState(seed).random_sample(skipped + 3001), Stream(seed)
    stream.skip(skipped)
    sites = np.array([0, 17, 2999])
    assert np.array_equal(draw_at(stream.state, 3000, sites), expected[skipped + sites])
    assert stream.number() == expected[-1]


@given(coarse)
def test_fronts_are_the_layers_of_dominance(objs):
    dominates = (objs[:, None] <= objs).all(axis=2) & (objs[:, None] < objs).any(axis=2)
    fronts = front_numbers(objs)
    assert list(fronts) == [1 + fronts[column].max(initial=0) for column in dominates.T]
    assert np.array_equal(raw_fitness(objs), dominates.sum(axis=1) @ dominates)
    assert np.array_equal(row_order(objs), np.lexsort(objs.T[::-1]))


def test_failed_rows_come_last_and_set_no_scale():
    objs = np.array([[FAILED, 0], [1, 5], [0, 0], [0, 0], [FAILED, 9]], np.float64)
    cons = np.array([[FAILED], [-1], [2], [1], [FAILED]], np.float64)
    assert constrained_fronts(objs, cons).tolist() == [4, 1, 3, 2, 4]
    assert constrained_fronts(objs, cons[:, :0]).tolist() == [3, 2, 1, 1, 3]


@given(st.integers(1, 70), st.integers(1, 140))
def test_wide_crowding_tells_the_last_bits_apart(size, dim):
    random = np.random.RandomState(size)
    front = random.choice([-1.0, -0.0, 0.0, 0.3], (size, dim))
    front *= 1 + 2.0**-52 * random.randint(4, size=front.shape)
    front[:2] = np.array([[-2], [2]])[:size]  # so that the others' distances are finite
    expected = crowding_distance(front, np.ones(size, np.int64), 1)
    assert np.array_equal(wide_crowding_distance(front), expected)


def test_blas_gets_its_threads_back():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with one_thread(), threadpool_limits(2, "blas"):
        before = counts()
        with one_thread():
            assert counts() <= {1}
        assert counts() == before


@given(coarse, st.data())
def test_truncation_is_spea2s(points, data):
    count = data.draw(st.integers(0, len(points) - 1))
    apart, left = distances(points) + np.diag([np.inf] * len(points)), list(range(len(points)))
    for _ in range(count):
        left.remove(min(left, key=lambda i: sorted(apart[i, left])))
    assert list(np.flatnonzero(~truncate(points, count))) == left


@given(coarse, st.sampled_from([1e-30, 1e-9, 1.0, 1e60]), st.sampled_from([0.0, 1e-9]))
def test_neighbours_are_exact_at_any_scale(points, scale, jitter):
    random = np.random.RandomState(0)
    points = (points + jitter * random.random_sample(points.shape)) * scale
    rows, apart = np.arange(len(points)), distances(points)
    for k in (1, 2, len(points) - 1):
        assert np.array_equal(kth_distance(points, rows, k), np.sort(apart)[:, k])
    candidates = random.randint(len(points), size=(len(points), 5))
    nearest = np.take_along_axis(apart, candidates, axis=1).argmin(axis=1)
    assert np.array_equal(nearest_among(points, rows, candidates), candidates[rows, nearest])


@given(arrays(np.bool_, st.tuples(st.integers(1, 5), st.integers(1, 200))))
def test_packed_masks_count_as_plain_ones(masks):
    packed, dim = bits.pack(masks), masks.shape[1]
    assert np.array_equal(bits.unpack(packed, dim), masks)
    assert np.array_equal(bits.usage(packed, dim), masks.sum(axis=0))
    assert np.array_equal(bits.differences(packed, packed[0]), (masks != masks[0]).sum(axis=1))


def test_integers_round_half_away_from_zero():
    space = mr.Problem.from_function(abs, lower=-9, upper=9, dim=5, kinds="integer").space
    halves = np.array([[0.5, 2.5, -2.5, 0.49999999999999994, 99]])
    assert space.repair(halves).tolist() == [[1, 3, -3, 0, 9]]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's pow has a known error")
@pytest.mark.parametrize("power", [ROOT, -ROOT])
def test_roots_are_those_of_pow_to_the_last_bit(power):
    numbers = np.random.default_rng(1).random(100_000)
    bases = np.concatenate([numbers, 2.0 ** (-52 * numbers), [1.0, 0.5, 2.0**-21, 2.0**-52, 0.0]])
    results = np.empty(len(bases))
    roots(bases, np.full(len(bases), power), results, len(bases))
    assert results[:-1].tolist() == [math.pow(base, power) for base in bases[:-1]]
    assert results[-1] == (0 if power > 0 else np.inf)


def test_a_chance_is_compared_with_all_53_bits_of_a_number():
    numbers = Stream(3).rand(5000, 1)
    close = [np.nextafter(numbers[77, 0], towards) for towards in (0, numbers[77, 0], 1)]
    for chance in (*close, 0.0, 0.5, 1.0, 1.5):
        assert np.array_equal(Stream(3).below(chance, 5000, 1), numbers < chance)


def test_sines_are_those_of_sin_to_the_last_bit():
    numbers = np.random.default_rng(1).random(100_001)
    near_zeros = np.round(12 * numbers) * np.pi + 2.0 ** (-60 * numbers[::-1])
    angles = np.concatenate([80 * numbers - 40, near_zeros, 10 ** (600 * numbers - 300), [0.0]])
    results = np.empty(len(angles))
    unsigned_sines(angles, 0, len(angles), 0.0, 1.0, results)
    assert results.tolist() == [abs(math.sin(angle)) for angle in angles]


@given(st.lists(st.sampled_from([-np.inf, -1.0, -0.0, 0.0, 0.5, np.inf]), min_size=1, max_size=150))
def test_sorting_is_stable(keys):
    order = np.arange(len(keys))
    sort_by(np.array(keys), order, order.copy())
    assert np.array_equal(order, np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("kinds", [["real"] * 7, ["binary"] * 7, ["real", "binary", "integer"] * 2])
@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_start_costs_what_the_algorithm_says(name, kinds):
    algorithm = load_algorithm(name)
    kinds = kinds if algorithm.takes_binary else ["real"] * len(kinds)
    problem = mr.Problem.from_function(lambda x: x[:, :2], lower=0, upper=3, kinds=kinds)
    cost = algorithm.start_cost(problem.space, 40)
    budget = cost if name == "Scout" else 9000  # Scout cuts its first sample to the budget
    run = Run(problem.space, plain_scorer(problem), pop_size=40, max_evaluations=budget, seed=1)
    next(algorithm.search(run))
    assert run.evaluations == cost
