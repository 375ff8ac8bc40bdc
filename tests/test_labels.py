"""Input that has labels is matched by them, and labels that do not match are refused."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from own_problems import Uneven, assert_same, problem_of, two

import masr_repro as mr
from masr_repro.files.results import read_front
from masr_repro.solve.result import write_result

TINY = {"pop_size": 6, "max_evaluations": 30}
NAMES = ["price", "sag"]
Pair = namedtuple("Pair", "sag price")

pytestmark = pytest.mark.filterwarnings("ignore:.*exclude zero")


def solved(problem, **options):
    return mr.minimize(problem, Uneven(), **TINY | options)


def backwards(x):
    return {"sag": two(x)[..., 1], "price": two(x)[..., 0]}


@pytest.mark.parametrize(
    ("function", "vectorized"),
    [
        (lambda x: pd.DataFrame(backwards(x)), True),
        (lambda x: pd.DataFrame(two(x)), True),
        (lambda x: [backwards(row) for row in x], True),
        (backwards, True),
        (backwards, False),
        (lambda x: pd.Series(backwards(x), dtype=float), False),
        (lambda x: Pair(**backwards(x)), False),
    ],
)
def test_objectives_go_by_their_names(function, vectorized):
    problem = problem_of(function, objective_names=NAMES, vectorized=vectorized)
    result = solved(problem)
    assert_same(result, solved(problem_of()))
    assert np.array_equal(problem.evaluate(result.decs), result.objs)


@pytest.mark.parametrize("vectorized", [True, False])
def test_without_names_the_first_order_holds(vectorized):
    def fickle(x):
        values = backwards(x)
        calls.append(x)
        return values if len(calls) % 2 == 0 else dict(reversed(values.items()))

    calls = []
    assert_same(solved(problem_of(fickle, vectorized=vectorized)), solved(problem_of()))


def test_a_subclass_is_matched_too():
    class Beam(mr.Problem):
        objective_names = ("price", "sag")

        def evaluate(self, decs):
            return pd.DataFrame(backwards(decs))

    assert_same(solved(Beam([-1] * 6, 2)), solved(problem_of()))


@pytest.mark.parametrize("form", [pd.Series, dict])
def test_bounds_kinds_and_directions_go_by_their_names(form):
    given = {
        "lower": form({"heat": 20, "salt": 0}),
        "upper": form({"salt": 30, "heat": 90}),
        "kinds": form({"salt": "integer", "heat": "real"}),
    }
    problem = mr.Problem.from_function(
        two, **given, objective_names=NAMES, maximize=form({"sag": True, "price": False})
    )
    assert (problem.upper.tolist(), problem.space.integer.tolist()) == ([90, 30], [1])
    assert problem.objective_signs(2).tolist() == [1, -1]
    assert problem.evaluate(pd.DataFrame({"salt": [0], "heat": [1]})).tolist() == [[1, 1]]
    assert [50, 3] in solved(
        problem, start=form({"salt": 3, "heat": 50}), max_evaluations=6
    ).decs.tolist()
    named = mr.Problem.from_function(two, **given, variable_names=["salt", "heat"])
    assert (named.lower.tolist(), named.upper.tolist()) == ([0, 20], [30, 90])


def test_numbered_bounds_follow_each_other():
    lower, upper = pd.Series([20, 0], index=[7, 4]), pd.Series([30, 90], index=[4, 7])
    assert mr.Problem.from_function(two, lower=lower, upper=upper).upper.tolist() == [90, 30]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"function": backwards, "objective_names": ["price", "sg"]}, "unknown: 'sag'; missing"),
        ({"lower": {"a": 0}, "upper": {"b": 1}, "dim": None}, "`upper` must be 'a'.*unknown: 'b'"),
        ({"lower": pd.Series(0, list("abcdez")), "variable_names": "abcdef"}, "missing: 'f'"),
        ({"maximize": {"cost": True, "sag": False}, "objective_names": NAMES}, "`maximize`"),
        ({"constraints": lambda x: x[:, 0] >= 1}, "booleans"),
        ({"constraints": lambda x: [x[1], x[0] >= 1], "vectorized": False}, "booleans"),
        ({"constraints": lambda x: pd.DataFrame({"a": x[:, 0], "b": x[:, 1] > 0})}, "booleans"),
        ({"equalities": lambda x: x[:, 0] == 1}, "booleans"),
        ({"function": lambda x: np.ma.masked_greater(two(x), 0)}, "NaN"),
        ({"function": lambda x: (x.sum(), {"peak": 1}), "vectorized": False}, "not optimised"),
        ({"function": lambda x: [7, 2][x[0]], "vectorized": False}, "come as floats"),
    ],
)
def test_what_could_be_misread_is_refused(options, cause):
    with pytest.raises(mr.InputError, match=cause):
        solved(problem_of(**options))


def test_a_start_in_any_form_goes_by_its_names(tmp_path):
    earlier = solved(problem_of(variable_names="abcdef"), checkpoint=tmp_path / "c")
    forms = [earlier, earlier.to_pandas(), earlier.to_pandas().to_dict("records")]
    for suffix in ".npz", ".mat", ".csv":
        write_result(tmp_path / f"r{suffix}", earlier)
        forms.append(tmp_path / f"r{suffix}")
    reverse = problem_of(variable_names="fedcba")
    for form in forms:
        started = solved(reverse, start=form, max_evaluations=6)
        assert np.array_equal(started.decs, earlier.decs[:, ::-1])
    held = mr.read_checkpoint(tmp_path / "c").decs[:, ::-1].tolist()
    assert solved(reverse, start=tmp_path / "c", max_evaluations=6).decs[0].tolist() in held
    misspelt = earlier.to_pandas().iloc[:, :6].rename(columns={"c": "z"})
    for form, cause in (
        (misspelt, "unknown: 'z'; missing: 'c'"),
        (misspelt.iloc[0], "unknown: 'z'; missing: 'c'"),
        (solved(problem_of(variable_names="abzdef")), "unknown: 'z'; missing: 'c'"),
        (np.ma.masked_greater(earlier.decs, -9), "nan in row 0"),
        (tmp_path / "r.xlsx", "workbook"),
    ):
        with pytest.raises(mr.InputError, match=cause):
            solved(reverse, start=form)


def test_variables_that_are_called_like_objectives_keep_apart_from_them(tmp_path):
    problem = problem_of(dim=3, variable_names=["f1", "f2", "f3"])
    result, path = solved(problem), tmp_path / "r.csv"
    write_result(path, result)
    assert path.read_text().splitlines()[0] == "f1,f2,f3,f1_,f2_"
    assert np.array_equal(read_front(path), result.objs)
    best = solved(problem, start=path, pop_size=2, max_evaluations=2)
    assert_same(best, solved(problem, start=result, pop_size=2, max_evaluations=2))


def study(**options):
    usual = {"lower": -1, "upper": 2, "dim": 6, "objectives": 2, **TINY}
    return mr.Optimizer(Uneven(), **usual | options)


@pytest.mark.parametrize("names", [NAMES, None])
def test_tell_matches_columns_from_one_process_to_the_next(tmp_path, names):
    for day in range(99):
        with study(checkpoint=tmp_path / "c", objective_names=names) as optimizer:
            if optimizer.done:
                break
            decs = optimizer.ask()
            limits = pd.DataFrame({"heat": decs[:, 0] - 5, "salt": decs[:, 1] - 7})
            step = -1 if day % 2 else 1
            objs = pd.DataFrame(two(decs), columns=NAMES)
            optimizer.tell(objs.iloc[:, ::step], limits.iloc[:, ::step])
    result = optimizer.result
    assert day > 2
    assert np.array_equal(result.objs, two(result.decs))
    assert np.array_equal(result.cons, result.decs[:, :2] - [5, 7])


def test_tell_matches_rows_by_their_variables_even_if_rounded():
    optimizer = study(objective_names=NAMES, variable_names="abcdef")
    while not optimizer.done:
        sheet = optimizer.ask(as_frame=True)
        sheet = sheet.round(3).assign(**backwards(sheet.to_numpy()))
        optimizer.tell(sheet.sort_values("sag").reset_index(drop=True))
    assert_same(optimizer.result, solved(problem_of()))


def test_tell_refuses_what_it_cannot_match():
    optimizer = study(objective_names=NAMES)
    sheet = optimizer.ask(as_frame=True)
    objs = pd.DataFrame(two(sheet.to_numpy()), columns=NAMES)
    for told, cause in (
        ([objs.rename(columns={"sag": "sg"})], "unknown: 'sg'; missing: 'sag'"),
        ([objs.assign(note=1)], "unknown: 'note'"),
        ([objs[::-1]], "sort_index"),
        ([(sheet / 2).join(objs)], "not those of a solution that is waiting"),
        ([sheet.join(objs)[::-1], np.zeros(6)], "`cons` needs the same index"),
        ([np.ma.masked_greater(objs.to_numpy(), 0)], "a masked value in row 0"),
        ([objs, objs["sag"] > 1], "booleans"),
    ):
        with pytest.raises(mr.InputError, match=cause):
            optimizer.tell(*told)
    optimizer.tell(objs)
    assert np.array_equal(optimizer.result.objs, objs)


def test_a_study_is_not_reopened_with_its_names_in_another_order(tmp_path):
    with study(checkpoint=tmp_path / "c", objective_names=NAMES) as optimizer:
        optimizer.tell(two(optimizer.ask()))
    with pytest.raises(mr.InputError, match="objective_names is"):
        study(checkpoint=tmp_path / "c", objective_names=NAMES[::-1])
    with study(checkpoint=tmp_path / "c", objective_names=["cost", "sag"]) as renamed:
        assert_same(renamed.result, optimizer.result)
