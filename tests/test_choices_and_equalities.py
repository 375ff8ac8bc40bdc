"""Variables with listed values, equality constraints, and what a result says of itself."""

import pickle
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from own_problems import Uneven, assert_same, problem_of, two

import masr_repro as mr
from masr_repro.problems.adapters import as_problem
from masr_repro.solve import minimize as minimizing

TINY = {"pop_size": 20, "max_evaluations": 200}
BORES, METALS = [28, 15, 22], ["steel", None, "brass"]


@pytest.mark.parametrize("algorithm", ["Scout", "MP-MMEA", Uneven()], ids=["Scout", "MP", "own"])
def test_a_function_and_its_results_have_only_listed_values(algorithm, tmp_path):
    seen = []

    def miss(x):
        seen.extend(x[:, :2].tolist())
        return abs(x[:, 0] - 21) + abs(x[:, 1] + 0.5) + x[:, 2] / 100

    choices = {"bore": BORES, 1: [-0.5, 0, 4]}
    problem = problem_of(miss, lower=0, dim=3, choices=choices, variable_names=["bore", "b", "c"])
    watched = []
    options = {"checkpoint": tmp_path / "c", "start": [28, 4, 1], **TINY}
    result = mr.minimize(problem, algorithm, callback=lambda g: watched.append(g.decs), **options)
    assert [28, 4] in seen
    for decs in np.array(seen), result.decs, watched[0], mr.read_checkpoint(tmp_path / "c").decs:
        assert set(decs[:, 0]) <= set(BORES)
        assert set(decs[:, 1]) <= {-0.5, 0, 4}
    assert np.array_equal(result.objs[:, 0], problem.evaluate(result.decs))
    assert result.decs[result.objs.argmin(), :2].tolist() == [22, -0.5]
    assert "bore=22" in result.answers[0]
    assert_same(mr.minimize(problem, algorithm, **options), result)
    with pytest.raises(mr.InputError, match="20, which is not among its choices: 15, 22, 28"):
        mr.minimize(problem, algorithm, start=[20, 0, 0], **TINY)


def test_values_that_are_not_numbers_arrive_as_they_were_given():
    def cost(x):
        return {"steel": 1, None: 5, "brass": 1}[x[1]] + 0 * x[0]

    given = {"lower": {"flow": 0}, "upper": {"flow": 0}, "choices": {"metal": METALS}}
    problem = mr.Problem.from_function(cost, vectorized=False, **given)
    result = mr.minimize(problem, Uneven(), **TINY)
    assert sorted(each.decs[0, 1] for each in result.sets) == [0, 2]
    assert set(result.to_pandas()["metal"]) == {"steel", "brass"}
    assert "metal=steel" in str(result)
    assert "metal=brass" in str(result)
    again = mr.minimize(problem, Uneven(), start=result.to_pandas(), pop_size=2, max_evaluations=2)
    assert sorted(again.decs[:, 1]) == [0, 2]
    with mr.Optimizer(Uneven(), objectives=1, **given, **TINY) as optimizer:
        sheet = optimizer.ask(as_frame=True)
        prices = [1 if metal in ("steel", "brass") else 5 for metal in sheet["metal"]]
        optimizer.tell(sheet.assign(price=prices)[::-1])
        assert np.array_equal(optimizer.result.objs[:, 0], prices)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"choices": {"bore": BORES}}, "neither the name of a variable nor a number from 0 to 5"),
        ({"choices": {0: []}}, "must be a list"),
        ({"choices": {0: "abc"}}, "must be a list"),
        ({"choices": {0: [1, 1.0]}}, "distinct"),
        ({"choices": {0: [1], "x0": [2]}}, "two lists"),
        ({"choices": BORES}, "must map variables"),
        ({"equalities": two, "equality_tolerance": -1}, "at least 0"),
        ({"equalities": two, "equality_tolerance": [1, 1, 1]}, "number of equalities is 2"),
        ({"equalities": 3}, "A function is needed"),
    ],
)
def test_a_bad_list_or_tolerance_is_explained(options, cause):
    with pytest.raises(mr.InputError, match=cause):
        mr.minimize(problem_of(**options), Uneven(), **TINY)


class Signed(Uneven):
    two_sided_equalities = True

    def search(self, run):
        for population in super().search(run):
            assert run.equalities == 2
            assert np.allclose(run.residuals(population.cons), population.decs[:, 1:3] - 0.5)
            yield population


@pytest.mark.parametrize("algorithm", [Uneven(), Signed()], ids=["plain", "signed"])
def test_an_equality_is_one_constraint_whatever_the_algorithm_sees(algorithm, tmp_path):
    tolerance = {"equality_tolerance": [0.7, 0.9]}
    functions = {"constraints": lambda x: x[:, 0] - 1, "equalities": lambda x: x[:, 1:3] - 0.5}
    problem = problem_of(**functions, **tolerance)
    result = mr.minimize(problem, algorithm, checkpoint=tmp_path / "c", **TINY)
    expected = np.c_[result.decs[:, 0] - 1, abs(result.decs[:, 1:3] - 0.5) - [0.7, 0.9]]
    assert np.array_equal(result.cons, expected)
    assert np.array_equal(problem.constraints(result.decs), expected)
    assert_same(mr.minimize(problem, algorithm, checkpoint=tmp_path / "c", **TINY), result)
    optimizer = mr.Optimizer(algorithm, lower=-1, upper=2, dim=6, objectives=2, **tolerance, **TINY)
    while not optimizer.done:
        decs = optimizer.ask()
        optimizer.tell(two(decs), *(function(decs) for function in functions.values()))
    assert_same(optimizer.result, result)


def test_a_run_that_finds_nothing_feasible_says_so(cli, tmp_path):
    problem = problem_of(constraints=lambda x: np.c_[-np.ones(len(x)), np.full(len(x), 0.25)])
    with pytest.warns(UserWarning, match="No solution is feasible.*constraint g2 by 0.25"):
        result = mr.minimize(problem, Uneven(), **TINY)
    assert not result.feasible
    assert "feasible=False" in repr(result)
    assert "No solution is feasible" in str(result)
    assert "No solution is feasible" in result._repr_html_()
    (tmp_path / "own.py").write_text(
        "import masr_repro as mr\n"
        "problem = mr.Problem.from_function(abs, lower=0, upper=1, dim=2, equalities=lambda x: x+1)"
    )
    _, out, err = cli("run MP-MMEA own.py:problem --pop 20 --evals 40")
    assert (out + err).count("No solution is feasible") == 1


def test_only_a_result_of_the_default_algorithm_points_to_scout(caplog):
    minimizing._point_to_scout.cache_clear()
    for result in (
        mr.minimize(problem_of(), "MASR-MMEA-safe", **TINY),
        mr.minimize(mr.SMMOP(1, dim=30), **TINY),
    ):
        assert "Scout" not in repr(result) + str(result) + caplog.text
    result = mr.minimize(problem_of(name="<b>"), **TINY)
    for shown in repr(result), str(result), result._repr_html_(), caplog.text:
        assert "Scout finds far more" in " ".join(shown.split())
    assert "on &lt;b&gt;" in result._repr_html_()


def test_pymoo_gets_its_own_types():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.core.mixed import MixedVariableSampling
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Choice, Integer, Real

    class Share(Real):
        pass

    class Roof(ElementwiseProblem):
        def _evaluate(self, x, out):
            seen.append({name: type(value) for name, value in x.items()})
            out["F"] = 5 * ~x["covered"] + abs(x["bore"] - 21) + (x["metal"] == "steel")
            out["H"] = [x["count"] - 2]

    variables = {"covered": Binary(), "size": Share(bounds=(0, 2)), "count": Integer(bounds=(0, 3))}
    variables |= {"bore": Choice(options=BORES), "metal": Choice(options=["steel", "oak"])}
    seen, problem = [], Roof(vars=variables, n_obj=1, n_eq_constr=1)
    problem.evaluate(MixedVariableSampling().do(problem, 1).get("X"))
    result = mr.minimize(problem, "Scout", pop_size=10, max_evaluations=500)
    assert all(types == seen[0] for types in seen)
    best = result.to_pandas().query("set == 1").iloc[0]
    assert best[["covered", "count", "bore", "metal", "f1"]].tolist() == [1, 2, 22, "oak", 1]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pymoo 0.6.1 has only this import
def test_a_pymoo_problem_that_has_lost_its_pool_evaluates_by_itself():
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    from pymoo.core.problem import StarmapParallelization
    from pymoo.problems.functional import FunctionalProblem

    with ThreadPool(1) as pool:
        runner = StarmapParallelization(pool.starmap)
        problem = as_problem(FunctionalProblem(2, sum, xl=0, xu=1, elementwise_runner=runner))
        copy = pickle.loads(pickle.dumps(problem))
    assert copy.evaluate(np.ones((1, 2))).tolist() == [[2]]
    wrapped = pickle.loads(pickle.dumps(mr.to_pymoo(mr.SMMOP(1, dim=20))))
    assert len(wrapped.pareto_front(n_pareto_points=100)) == 100
