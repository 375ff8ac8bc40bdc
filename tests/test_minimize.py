"""`minimize` on a user's own problem."""

import tracemalloc

import numpy as np
import pytest
from own_problems import SMALL, problem_of, two

import masr_repro as mr
from masr_repro.registry import ALGORITHMS, load_algorithm


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize(
    "options",
    [
        {"lower": [0, -5, 3, 3, -9, 0], "upper": [1, 5, 3, 8, -2, 0]},
        {"kinds": ["real", "integer"] * 3},
        {"dim": 1},
        {"function": lambda x: np.ones((len(x), 2))},
        {"function": lambda x: x.sum(axis=1)},
        {"function": lambda x: np.abs(x[:, :5] - 0.5)},
        {"constraints": lambda x: 1 + x[:, 0] ** 2},
    ],
    ids=["odd-bounds", "integers", "one-variable", "flat", "one-objective", "five", "infeasible"],
)
def test_every_algorithm_copes(name, options):
    problem, algorithm = problem_of(**options), load_algorithm(name)
    for size in (algorithm.min_pop_size, 23):
        result = mr.minimize(problem, algorithm, pop_size=size, max_evaluations=70 * size)
        assert ((problem.lower <= result.decs) & (result.decs <= problem.upper)).all()
        assert (result.decs[:, problem.space.integer] % 1 == 0).all()
        assert np.array_equal(result.objs, problem.evaluate(result.decs).reshape(result.objs.shape))
        assert bool(result.sets) == ("constraints" not in options)


def test_one_seed_gives_one_result_and_leaves_numpys_stream_alone():
    before = np.random.get_state()[1].copy()
    a, b, c = (mr.minimize(problem_of(), seed=seed, **SMALL) for seed in (5, 5, 6))
    assert np.array_equal(a.decs, b.decs)
    assert not np.array_equal(a.decs, c.decs)
    assert np.array_equal(before, np.random.get_state()[1])
    assert a.algorithm.name == "MASR-MMEA-safe"


def test_row_by_row_and_meddling_functions_give_the_same_result():
    def meddling(x):
        objs = two(x)
        x[:] = 0
        return objs

    expected = mr.minimize(problem_of(), **SMALL).decs
    for problem in (problem_of(lambda x: two(x[None])[0], vectorized=False), problem_of(meddling)):
        assert np.array_equal(mr.minimize(problem, **SMALL).decs, expected)


def test_constraints_are_met():
    result = mr.minimize(
        problem_of(constraints=lambda x: 1.5 - x[:, 2]), pop_size=40, max_evaluations=3000
    )
    assert result.sets
    assert all((each.decs[:, 2] >= 1.5).all() for each in result.sets)


def test_a_callback_can_stop_the_run():
    seen = []

    def stop(generation):
        seen.append(generation.decs)
        return generation.number == 3

    result = mr.minimize(problem_of(), callback=stop, **SMALL)
    assert (len(seen), result.stopped) == (4, "callback")
    assert np.array_equal(result.decs, seen[-1])


@pytest.mark.parametrize("name", ["MASR-MMEA-safe", "HHC-MMEA", "MO_Ring_PSO_SCD"])
def test_ctrl_c_gives_the_last_whole_population(name):
    seen = []

    def impatient(x):
        if len(seen) == 3:
            raise KeyboardInterrupt
        return two(x)

    result = mr.minimize(
        problem_of(impatient), name, callback=lambda g: seen.append(g.decs), **SMALL
    )
    assert result.stopped == "interrupt"
    assert np.array_equal(result.decs, seen[-1])


def fails_on_zero(x):
    return two(x) + [[1 / float(row[3])] for row in x]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"function": lambda x: two(x) * np.where(x[:, :1] > 1, np.nan, 1)}, r"NaN .* x\[0\]=1\."),
        ({"function": lambda x: two(x) + np.inf}, "infinity in column 0 for the input"),
        ({"function": lambda x: two(x).T}, r"shape \(2, 20\) for an input of shape \(20, 6\)"),
        ({"function": lambda x: x[:, : 1 + len(x) // 20]}, "1 columns .* and 2 before"),
        ({"function": lambda x: None}, "returned None"),
        ({"function": lambda x: two(x) * 1j}, "not an array of real numbers"),
        ({"function": fails_on_zero}, "raised ZeroDivisionError for the input"),
        ({"function": lambda x: x[x != 0], "vectorized": False}, "always of the same length"),
        ({"constraints": lambda x: np.full(len(x), np.nan)}, "constraint function returned NaN"),
        ({"lower": [0, 3, 0, 0, 0, 0]}, "Variable 1 has lower bound 3 above upper bound 2"),
        ({"upper": np.inf}, "`upper` must be finite"),
        ({"lower": [0, 0]}, "lengths differ"),
        ({"lower": None}, "`lower` is missing"),
        ({"dim": None}, "number of variables"),
        ({"kinds": "integr"}, "Did you mean integer"),
        ({"kinds": "integer", "lower": 0.2, "upper": 0.8}, "no integer"),
    ],
)
def test_a_bad_problem_is_explained(options, message):
    with pytest.raises(mr.InputError, match=message):
        mr.minimize(problem_of(**options), **SMALL)


def test_warnings_about_bounds(recwarn):
    mr.minimize(mr.SMMOP(1), "MASR-MMEA", **SMALL)
    mr.minimize(problem_of(lower=0, upper=1), "MASR-MMEA", **SMALL)
    assert not recwarn
    with pytest.warns(UserWarning, match="Use Scout or MASR-MMEA-safe"):
        mr.minimize(problem_of(), "MASR-MMEA", **SMALL)
    with pytest.warns(UserWarning, match="exclude zero"):
        result = mr.minimize(problem_of(lambda x: x[:, :2], lower=1), **SMALL)
    assert not {0, 1} & set(result.sets[0].variables)


def test_sets_leave_out_dominated_groups():
    decs = np.array([[1, 1, 0, 0], [2, 1, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1]], float)
    objs = np.array([[0, 1], [1, 0], [0.5, 0.5], [0.9, 0.9]])
    problem = problem_of(dim=4, variable_names="abcd")
    result = mr.Result(decs, objs, np.empty((4, 0)), 4, 0.0, None, problem, mr.MPMMEA())
    assert [(each.names, each.size) for each in result.sets] == [(("a", "b"), 2), (("c", "d"), 1)]
    assert result.sets[0].front.tolist() == [[0, 1], [1, 0]]
    assert len(result.group(tolerance=1)) == 3


@pytest.mark.parametrize("name", ["MASR-MMEA", "HHC-MMEA", "MO_Ring_PSO_SCD"])
def test_memory_does_not_grow_with_the_budget(name):
    def peak(budget):
        tracemalloc.start()
        mr.minimize(mr.SMMOP(1, dim=50), name, pop_size=60, max_evaluations=budget, callback=reset)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    def reset(generation):
        if not generation.number:
            tracemalloc.reset_peak()

    mr.minimize(mr.SMMOP(1, dim=50), name, pop_size=60, max_evaluations=6000)
    assert peak(24_000) < 1.5 * peak(6000)


def test_pymoo_problems_both_ways():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Integer, Real
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    for name in ("zdt1", "bnh"):
        theirs = get_problem(name)
        result = mr.minimize(theirs, **SMALL)
        assert np.array_equal(result.objs, theirs.evaluate(result.decs, return_values_of=["F"]))
        assert result.cons.shape[1] == theirs.n_ieq_constr

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [x["a"] + x["b"], x["c"] - x["a"]]

    variables = {"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 4)), "c": Binary()}
    a, b, c = (result := mr.minimize(Mixed(vars=variables, n_obj=2), **SMALL)).decs.T
    assert np.array_equal(result.objs, np.c_[a + b, c - a])

    smmop = mr.SMMOP(5, dim=20)
    wrapped = mr.to_pymoo(smmop)
    found = minimize(wrapped, NSGA2(pop_size=20), ("n_gen", 3), seed=1)
    assert np.array_equal(found.F, smmop.evaluate(found.X))
    assert np.allclose(((1 - smmop.evaluate(wrapped.pareto_set())) ** 2).sum(axis=1), 1)
