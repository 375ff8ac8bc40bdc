"""`Result.sets` and `Result.group`, on populations whose sets are known."""

from dataclasses import replace

import numpy as np
import pytest

import masr_repro as mr
from masr_repro.problems.suites.planted import FAMILIES, Planted

SPREAD = np.linspace(0, 1, 50)


def result_of(problem, decs, objs=None):
    decs = np.array(decs, float)
    objs = problem.evaluate(decs) if objs is None else np.array(objs, float).reshape(len(decs), -1)
    return mr.Result(
        decs, objs, problem.constraints(decs), len(decs), 0, None, problem, mr.MPMMEA()
    )


def given(decs, objs, lower=-2, upper=2, **options):
    """Return a result whose objectives are made up."""
    problem = mr.Problem.from_function(abs, lower=lower, upper=upper, dim=len(decs[0]), **options)
    return result_of(problem, decs, objs)


def lines(*tails, lift=0, counts=None, **options):
    """Return a result with a straight set for each tail. All but the first are lifted."""
    counts = counts or [50] * len(tails)
    places = np.concatenate([np.linspace(0, 1, count) for count in counts])
    objs = np.c_[places, 1 - places] + lift * (np.arange(len(places)) >= counts[0])[:, None]
    return given(np.c_[4 * places - 2, np.repeat(tails, counts, axis=0)], objs, **options)


def rows_of(sets):
    return sorted(each.rows.tolist() for each in sets)


def sizes(result, **options):
    return [each.size for each in result.group(**options)]


def sample_of_sets(problem, count):
    """Return `count` random points of each true set, set by set."""
    random, decs = np.random.RandomState(1), []
    for known in problem.pareto_sets():
        decs.append(np.tile(known.fixed, (count, 1)))
        decs[-1][:, known.varying] = known.samples[random.randint(len(known.samples), size=count)]
    return np.vstack(decs)


KNOWN = [
    *((mr.SMMOP(number, dim=50), 30) for number in (1, 4, 8)),
    (mr.SMMOP(1, dim=50, objectives=3), 40),
    *((mr.SMOP(number, dim=50), 60) for number in (1, 7)),
    *((Planted(name, dim=50), 40) for name in FAMILIES),
    *((mr.MMF(number), 80) for number in (1, 2, 3, 4)),
    (mr.MMF(7), 300),  # its ripples need more
    (mr.OmniTest(dim=2), 10),
    (mr.OmniTest(dim=3), 10),
    (mr.OmniTest(dim=4), 10),  # more than are grouped directly
]


@pytest.mark.parametrize(("problem", "count"), KNOWN, ids=[each.name for each, _ in KNOWN])
def test_the_sets_are_the_true_ones_in_any_units(problem, count):
    decs = sample_of_sets(problem, count)
    result = result_of(problem, decs * (1 - 1e-9) if problem.name == "Fenced" else decs)
    owners = [np.bincount(each.rows // count) for each in result.sets]
    assert sorted(each.argmax() for each in owners) == list(range(len(problem.pareto_sets())))
    meet = problem.name in ("MMF1", "MMF4", "MMF7")  # where sets meet, either may have a solution
    assert sum(each.max() for each in owners) >= len(decs) * (0.9 if meet else 1)
    moved = (result.objs + 1000) * [1e-6, 37, 1e5][: result.objs.shape[1]]
    assert rows_of(replace(result, objs=moved).sets) == rows_of(result.sets)


def zdt(decs, waves=0):
    g = 1 + 9 * decs[:, 1:].mean(axis=1)
    f1 = decs[:, 0]
    return np.c_[f1, g - np.sqrt(f1 * g) - waves * f1 * np.sin(10 * np.pi * f1)]


@pytest.mark.parametrize("waves", [0, 1], ids=["ZDT1", "ZDT3"])
def test_an_end_at_zero_and_stray_variables_belong_to_the_set(waves):
    decs = np.zeros((200, 30))
    decs[:, 0] = np.linspace(0, 1, 200)
    decs[[10, 20, 40], [5, 7, 9]] = 0.001, 0.002, 0.01
    problem = mr.Problem.from_function(lambda x: zdt(x, waves), lower=0, upper=1, dim=30)
    (only,) = result_of(problem, decs).sets
    assert only.variables == (0,)
    assert {0, 10, 20, 40} <= set(only.rows)


def test_a_support_that_grows_along_the_front_is_one_set():
    chain = np.tri(13, 12, -1)
    objs = np.c_[chain.sum(axis=1), 0.8 ** chain.sum(axis=1)]
    assert sizes(given(chain, objs, 0, 1, kinds="binary")) == [13]
    assert sizes(given(chain, objs, 0, 1, kinds="binary"), similarity=1) == [1] * 13
    path = np.clip(3 * SPREAD[:, None] - np.arange(3), 0, 1)
    assert sizes(given(path, np.c_[SPREAD, (1 - SPREAD) ** 2])) == [50]


def test_the_empty_solution_does_not_name_a_set():
    (only,) = given([[0, 0]] * 3 + [[0, 1]], [[0, 1]] * 3 + [[1, 0]], 0, 1, kinds="binary").sets
    assert (only.size, only.variables) == (4, (1,))


def test_two_chains_from_the_empty_subset_are_two_sets():
    chain = np.tri(6)
    decs = np.vstack([np.zeros(12), np.c_[chain, 0 * chain], np.c_[0 * chain, chain]])
    result = given(decs, np.c_[decs.sum(axis=1), 0.7 ** decs.sum(axis=1)], 0, 1, kinds="binary")
    assert sorted(each.rows[each.rows > 0].tolist() for each in result.sets) == [
        [1, 2, 3, 4, 5, 6],
        [7, 8, 9, 10, 11, 12],
    ]


SIX = [1.0] * 6


@pytest.mark.parametrize(
    ("tails", "options", "expected"),
    [
        ([[*SIX, 1], [*SIX, -1]], {}, [50, 50]),  # the same variables, at other values
        ([[1], [1.1]], {}, [100]),  # at nearly the same
        ([[*SIX, 1, 0], [*SIX, 0, 1]], {}, [50, 50]),  # one variable has a twin
        ([[*SIX, 1, 0], [*SIX, 0, 1]], {"lift": 0.005}, [100]),  # or a worse stand-in
        ([[1, 1, 0, 0], [0, 0, 1, 1]], {"lift": 0.005, "counts": [50, 1]}, [50, 1]),
        ([[*SIX, 1, 0], [*SIX, 0, 1]], {"counts": [50, 18]}, [50, 18]),  # fewer are enough
        ([[*SIX, 1, 0], [*SIX, 0, 1]], {"counts": [50, 8]}, [58]),  # but not a few
        ([[*SIX, 1], [*SIX, -1]], {"counts": [50, 2], "lift": 0.005}, [50, 2]),  # unless far off
        ([[*SIX, 1], [*SIX, -1]], {"counts": [50, 1], "lift": 0.005}, [51]),
        ([[*SIX, 1], [*SIX, 2]], {"lift": 0.005}, [100]),  # a worse optimum near by
        ([[*SIX, 1, 0], [*SIX, 0, 1]], {"lift": 0.005 * (np.c_[:100] < 80)}, [100]),  # mostly worse
        ([[1], [0]], {"lift": 0.005}, [100]),  # a variable is missing
        ([[1, 1, 1, 1], [1, 1, 1, 2]], {"lift": 0.005}, [50, 50]),
        ([[1, 1, 1, 1], [1, 1, 1, 2]], {"lift": 0.015}, [100]),  # other values, clearly worse
        ([[1, 0], [0, 1]], {"lower": [-2, -1e3, -1e3], "upper": [2, 1e3, 1e3]}, [50, 50]),
        ([[3], [-3]], {"lower": -100, "upper": 100}, [50, 50]),
        ([[1, 1, 0], [1, 0, 1]], {"lower": [-2, 1, -2, -2], "upper": [2, 1, 2, 2]}, [50, 50]),
    ],
)
def test_what_makes_another_set(tails, options, expected):
    assert sizes(lines(*tails, **options)) == expected


def test_similarity_decides_what_is_a_variant():
    result = lines([*SIX, 1, 0], [*SIX, 0, 1], lift=0.005)  # they share 7 of 9 variables
    assert sizes(result, similarity=0.75) == [100]
    assert sizes(result, similarity=0.8) == [50, 50]
    assert sizes(lines([1, 1, 1, 1, 0], [1, 1, 1, 0, 1], lift=0.005)) == [100]  # 4 of 6
    assert len(lines([1, 1, 1, 1, 1, 0], [1, 1, 1, 0, 0, 1], lift=0.005).sets) == 2  # 4 of 7


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_tolerance_is_a_share_of_the_fronts_extent(scale):
    def behind(lift):
        result = lines([1, 0], [0, 1], lift=lift)
        return replace(result, objs=scale * (result.objs - 50))

    assert len(behind(0.0195).sets) == 2
    assert len(behind(0.0205).sets) == 1
    assert sizes(behind(0.09), tolerance=0.1) == [50, 50]
    assert sizes(behind(0.001), tolerance=0) == [50]


def test_a_lead_by_a_rounding_error_is_none():
    result = given([[1, 0], [2, 0], [0, 1]], [[1e-17, 1], [1, 0], [0, 9]])
    assert rows_of(result.sets) == [[0, 1]]


def test_objectives_that_hardly_conflict_count_as_one():
    decs, objs = [[1, 0], [1.001, 0], [0, 1], [0, 0]], [[0, 1e-9], [1e-9, 0], [0.01, 0.01], [1, 1]]
    assert rows_of(given(decs, objs).sets) == [[0, 1], [2]]


def test_a_variable_that_does_not_matter_makes_no_sets():
    free = np.random.RandomState(1).uniform(-2, 2, (100, 3))
    places = np.linspace(0, 1, 100)
    signs = np.resize([1, -1], 100)
    assert sizes(given(np.c_[places, free], np.c_[places, 1 - places])) == [100]
    assert sizes(given(np.c_[places, signs, free], np.c_[places, 1 - places])) == [50, 50]
    assert sizes(given(np.c_[signs, free], np.zeros(100))) == [50, 50]


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1000, 1), (-1000, 1e-9), (0, 1e9)])
def test_the_optima_of_one_objective(shift, scale):
    rows = {
        (1, 0, 0): 0,
        (1.01, 0, 0): 1e-4,
        (-1, 0, 0): 0.019,  # on the same variable
        (0, 1, 0): 0,
        (1, 0, 1.5): 0.01,  # pads the first
        (0, 0, 1): 0.021,
        (0, 0, 0): 1,
    }
    result = given(list(rows), scale * (shift + np.array(list(rows.values()))))
    assert rows_of(result.sets) == [[0, 1], [2], [3]]


def test_a_basin_is_wider_further_from_its_optimum():
    assert sizes(given([[1], [1.08], [2]], [0, 0.019, 1])) == [2]
    assert sizes(given([[1], [1.08], [2]], [0, 0, 1])) == [1, 1]


def test_optima_of_one_objective_that_differ_in_one_of_many_variables():
    assert sizes(given([[*SIX, 1, 0], [*SIX, 0, 1], [*SIX, 0, -1]], [5, 5, 5])) == [1, 1, 1]
    assert sizes(given([[1, 0], [0, 1]], [5, 5], -1000, 1000)) == [1, 1]


def test_noise_about_the_best_solution_widens_the_tolerance():
    decs = [[1, 0]] * 3 + [[0, 1], [0, 0]]
    assert sizes(given(decs, [0, 0.03, 0.04, 0.05, 1])) == [3, 1]


@pytest.mark.parametrize(("gap", "count"), [(1.9e-4, 2), (2.1e-4, 1)])
def test_a_converged_population_is_measured_against_the_runs_progress(gap, count):
    class Jump(mr.Algorithm):
        def search(self, run):
            yield run.evaluate(np.zeros((2, 2)))
            yield run.evaluate(np.eye(2))

    def cost(x):
        return 1000 + (x.sum(axis=1) == 0) + gap * x[:, 1]

    problem = mr.Problem.from_function(cost, lower=0, upper=1, dim=2)
    result = mr.minimize(problem, Jump(), pop_size=2, max_evaluations=4)
    assert len(result.sets) == count


def test_infeasible_solutions_are_in_no_set_and_set_no_standard():
    result = given([[1, 0], [0, 1], [0, 2]], [0, 1, 2], constraints=lambda x: x[:, :1] - 0.5)
    assert rows_of(result.sets) == [[1]]
    assert replace(result, cons=np.ones((3, 1))).sets == []


def test_the_order_of_the_rows_does_not_matter():
    problem = mr.MMF(6)
    decs, order = sample_of_sets(problem, 40), np.random.RandomState(2).permutation(160)
    shuffled = [sorted(order[each.rows]) for each in result_of(problem, decs[order]).sets]
    assert sorted(shuffled) == rows_of(result_of(problem, decs).sets)


def test_a_runs_sets_on_smmop_are_its_blocks():
    problem = mr.SMMOP(1, dim=50)
    result = mr.minimize(problem, "MP-MMEA", pop_size=200, max_evaluations=40_000)
    blocks = [{(j - 1) // problem.block for j in each.variables if j} for each in result.sets]
    assert sorted(map(sorted, blocks)) == [[0], [1], [2], [3]]


def test_a_runs_sets_on_omni_test_are_its_cells():
    result = mr.minimize(mr.OmniTest(dim=2), "DN-NSGA-II", max_evaluations=6000)
    assert [len(np.unique(each.decs // 2, axis=0)) for each in result.sets] == [1] * 9


@pytest.mark.parametrize(
    "options", [{"similarity": 0}, {"similarity": 1.5}, {"tolerance": -1}, {"tolerance": np.nan}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(mr.InputError, match=next(iter(options))):
        lines([1]).group(**options)
