"""A run that begins from known solutions."""

import numpy as np
import pytest
from own_problems import (
    EVERY_ALGORITHM,
    SMALL,
    Counted,
    Uneven,
    assert_same,
    name_of,
    problem_of,
    two,
)

import masr_repro as mr
from masr_repro.files.results import read_result, save_result

pytestmark = pytest.mark.filterwarnings("ignore:.*(pushes real values|on its start|exclude zero)")

NEEDLE = np.array([0, 1.234, 0, -1, 0.5, 0])


def haystack(x):
    return two(x) - 100 * (x == NEEDLE).all(axis=1, keepdims=True)


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM, ids=name_of)
def test_every_algorithm_takes_the_start_and_keeps_a_good_one(algorithm):
    kinds = ["real", "real", "real", "integer", "real", "real"]
    problem = problem_of(haystack, kinds=kinds, lower=[-1, -1, -1, -1, 0.5, -1])
    sizes = {"pop_size": 24, "max_evaluations": 400}
    result = mr.minimize(problem, algorithm, start=[np.ones(6)] * 30 + [NEEDLE], **sizes)
    assert (result.decs == NEEDLE).all(axis=1).any()
    assert np.array_equal(result.objs, haystack(result.decs))


def test_a_result_serves_in_every_form(tmp_path):
    names = ["f1", "=b", "set", "d e", "-e", "f"]
    problem = problem_of(variable_names=names, constraints=lambda x: x[:, 0], maximize=True)
    earlier = mr.minimize(problem, "MP-MMEA", **SMALL)
    files = [tmp_path / f"r{suffix}" for suffix in (".npz", ".mat", ".csv")]
    for path in files:
        save_result(path, earlier, names=names, sets=[], evaluations=1)
    for size, forms in (20, [earlier.decs, earlier.to_pandas(), *files]), (8, files):
        sizes = {"pop_size": size, "max_evaluations": 60}
        expected = mr.minimize(problem, Uneven(), start=earlier, **sizes)
        for form in forms:
            assert_same(mr.minimize(problem, Uneven(), start=form, **sizes), expected)


def test_the_columns_of_a_csv_file_go_by_name(tmp_path):
    (path := tmp_path / "r.csv").write_text("f2;note;b;a;f1\n4;x;0,5;1;3\n")
    read = read_result(path, ["a", "b"])
    assert (read.decs.tolist(), read.objs.tolist()) == ([[1, 0.5]], [[3, 4]])
    with pytest.raises(mr.InputError, match="line 1: no column is headed 'c'"):
        read_result(path, ["a", "c"])


def test_the_best_of_too_many_come_from_every_set():
    def twins(x):
        share = x[:, 0]
        return np.c_[share, 1 - share] + 0.001 * x[:, [5]] + 9 * x[:, [6]]

    line = np.linspace(0.01, 1, 40)[:, None] * np.eye(7)[0]
    decs = np.vstack([line + tail for tail in ([0, 1, 1, 0, 0, 0, 1], [0, 1, 1, 0, 0, 0, 0])])
    decs = np.vstack([decs, line + np.array([0, 0, 0, 1, 1, 1, 0])])
    known = mr.Population(decs, twins(decs), np.empty((120, 0)))
    problem = problem_of(twins, dim=7)
    result = mr.minimize(problem, Uneven(), start=known, pop_size=12, max_evaluations=12)
    assert not result.decs[:, 6].any()
    assert result.decs[:, 5].sum() == 3


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (np.zeros((6, 2)), r"each of 6 variables, and has shape \(6, 2\)"),
        (
            np.array(list(np.ndindex(3, 3, 3, 1, 1, 1)))[:21],
            "21 solutions, and the population 20 places",
        ),
        (np.zeros((0, 6)), r"not shape \(0, 6\)"),
        ([0, 0, 3, 0, 0, 0], "x2 = 3.0; it must be from -1 to 2"),
        ([0.5, 0, 0, 0, 0, 0], "x0 = 0.5; it must be a whole number"),
        ([[0, np.nan, 0, 0, 0, 0]], "nan in row 0, column 1"),
        ([[0] * 6, [0]], "array of numbers"),
        ("absent", "Cannot read absent"),
        (__file__, "does not start as a checkpoint"),
    ],
)
def test_a_bad_start_is_refused_before_any_evaluation(start, cause):
    with pytest.raises(mr.InputError, match=cause):
        mr.minimize(problem_of(Counted(0), kinds="integer"), start=start, **SMALL)


def test_an_algorithm_that_cannot_take_the_start_is_noticed():
    class OwnCopy(mr.Algorithm):
        def search(self, run):
            decs = run.stream.rand(2, 6)
            evaluated = run.evaluate(decs)
            yield mr.Population(decs, evaluated.objs, evaluated.cons)

    class Narrow(mr.Algorithm):
        def search(self, run):
            yield run.evaluate(np.zeros((1, 6))).join(run.evaluate(np.zeros((1, 6))))

    with pytest.raises(mr.InputError, match="has to use those that come back"):
        mr.minimize(problem_of(), OwnCopy(), start=NEEDLE, **SMALL)
    with pytest.warns(UserWarning, match="no room for 4 of the 6"):
        result = mr.minimize(problem_of(), Narrow(), start=np.eye(6), **SMALL)
    assert np.array_equal(result.decs, np.eye(6)[:2])
