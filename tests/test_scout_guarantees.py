"""What any user of Scout may take for granted, on any problem."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import masr_repro as mr
from masr_repro.problems.metrics import best_front

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore:The bounds of", "ignore:No solution is feasible"
)


def watched(function, evaluations, pop_size=100, *, stop=np.inf, seed=1, **space):
    """Run Scout, and return its result with everything that it evaluated."""
    batches = []

    class Recorded(mr.Scout):
        def search(self, run):
            evaluate = run.evaluate
            run.evaluate = lambda decs: batches.append(decs.copy()) or evaluate(decs)
            return super().search(run)

    result = mr.minimize(
        mr.Problem.from_function(function, **space),
        Recorded(),
        pop_size=pop_size,
        max_evaluations=evaluations,
        seed=seed,
        callback=lambda generation: generation.evaluations >= stop,
    )
    return result, np.concatenate(batches)


def share_of_volume(result, seen):
    front = best_front(mr.Population(seen, seen, seen[:, :0]))
    span = np.ptp(front, axis=0)
    corner = front.max(axis=0) + 0.1 * np.where(span > 0, span, 1)
    return mr.hv(result.objs, corner) / mr.hv(front, corner)


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def two_bowls(x):
    return np.c_[((x - 0.2) ** 2).mean(axis=1), ((x - 1.2) ** 2).mean(axis=1)]


VARIABLE = st.tuples(
    st.sampled_from(["real", "integer"]), st.sampled_from([-3, 0, 2]), st.sampled_from([0, 1, 7])
)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    variables=st.lists(VARIABLE, min_size=1, max_size=6),
    objectives=st.integers(1, 5),
    pop_size=st.sampled_from([1, 3, 100]),
    budget=st.sampled_from([1, 7, 50, 500]),
    stop=st.sampled_from([np.inf, 150]),
    grain=st.sampled_from([1e-9, 5, 1e9]),
    limit=st.sampled_from([-100, 2, 100]),
)
def test_any_run_ends_with_true_values_and_the_best_that_it_evaluated(
    variables, objectives, pop_size, budget, stop, grain, limit
):
    kinds, lower, width = map(np.array, zip(*variables, strict=True))

    def values(x):
        return np.round(((x[:, None] - np.arange(objectives)[:, None]) ** 2).sum(axis=2) / grain)

    def excess(x):
        return x.sum(axis=1) - limit

    space = {"lower": lower, "upper": lower + width, "kinds": kinds, "constraints": excess}
    result, seen = watched(values, budget, pop_size, stop=stop, **space)
    assert result.evaluations == len(seen) <= budget
    assert 0 < len(result.decs) == len(np.unique(result.decs, axis=0)) <= pop_size
    assert np.array_equal(values(result.decs), result.objs)
    assert len(seen) - len(np.unique(seen, axis=0)) <= max(1, len(seen) / 100)  # the test for noise
    if not len(feasible := values(seen[excess(seen) <= 0])):
        assert result.cons.min() == excess(seen).min()
        return
    assert (result.cons <= 0).all()
    if objectives == 1:
        assert result.objs.min() == feasible.min()
    if objectives == 2 and pop_size == 100:
        assert share_of_volume(result, feasible) >= 0.98


def test_a_plateau_of_integers_ends_at_its_optimum_with_few_repeats():
    space = {"lower": 0, "upper": 100, "dim": 4, "kinds": "integer"}
    result, seen = watched(lambda x: abs(x.sum(axis=1) - 250), 4000, **space)
    assert (result.objs == 0).all()
    assert len(np.unique(seen, axis=0)) > 0.99 * len(seen)


@pytest.mark.parametrize("stop", [700, np.inf])
def test_the_best_value_and_the_hypervolume_are_kept(stop):
    result, seen = watched(rosenbrock, 4000, stop=stop, lower=-2, upper=2, dim=10)
    assert result.objs.min() == rosenbrock(seen).min()
    result, seen = watched(two_bowls, 4000, stop=stop, lower=-2, upper=2, dim=20)
    assert share_of_volume(result, two_bowls(seen)) >= 0.98


def test_an_objective_that_is_nearly_flat_at_first_loses_no_part_of_the_front():
    def biased(x):
        angle, height = x[:, 0] ** 100 * np.pi / 2, 1 + ((x[:, 1:] - 0.5) ** 2).sum(axis=1)
        return np.c_[np.cos(angle) * height, np.sin(angle) * height]

    result, seen = watched(biased, 3000, lower=0, upper=1, dim=8)
    assert share_of_volume(result, biased(seen)) >= 0.98


def test_an_interrupt_loses_nothing():
    values = []

    def impatient(x):
        if sum(map(len, values)) > 900:
            raise KeyboardInterrupt
        values.append(rosenbrock(x))
        return values[-1]

    result, _ = watched(impatient, 4000, lower=-2, upper=2, dim=10)
    assert (result.stopped, result.objs.min()) == ("interrupt", np.concatenate(values).min())


def test_no_row_is_padding():
    result, _ = watched(lambda x: ((x - 1) ** 2).sum(axis=1), 400, lower=-2, upper=2, dim=10)
    assert result.objs.max() < 1e-3


@pytest.mark.parametrize("stop", [1500, np.inf])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_lucky_value_is_not_reported_as_the_best(seed, stop):
    def true(x):
        return ((x - 1) ** 2).sum(axis=1)

    normal, space = np.random.RandomState(seed).normal, {"lower": -2, "upper": 2, "dim": 4}
    result, _ = watched(lambda x: normal(true(x), 0.1), 3000, stop=stop, seed=seed, **space)
    best = result.objs[:, 0].argmin()  # the luckiest single value is about 0.3 too low
    assert abs(result.objs[best, 0] - true(result.decs)[best]) < 0.1
    assert true(result.decs)[best] < 0.1


def test_memory_does_not_grow_with_the_budget():
    problem, held = mr.Problem.from_function(two_bowls, lower=-2, upper=2, dim=100), {}

    def note(generation):
        held[generation.evaluations > 4000] = tracemalloc.get_traced_memory()[0]

    mr.minimize(problem, mr.Scout(), pop_size=20, max_evaluations=2000)  # loads the kernels
    tracemalloc.start()
    try:
        mr.minimize(problem, mr.Scout(), pop_size=20, max_evaluations=12_000, callback=note)
    finally:
        tracemalloc.stop()
    assert held[True] - held[False] < 1e6  # the later solutions alone would take 6 MB
