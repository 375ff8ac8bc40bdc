"""An `Optimizer` gives what `minimize` gives, and keeps what it was told."""

import pickle
import threading

import numpy as np
import pytest
from own_problems import EVERY_ALGORITHM, SMALL, Uneven, assert_same, name_of, problem_of, two

import masr_repro as mr

pytestmark = pytest.mark.filterwarnings("ignore:.*(pushes real values|ranked last|on its start)")


def optimizer_of(algorithm="MP-MMEA", **options):
    usual = {"lower": -1, "upper": 2, "dim": 6, "objectives": 2, "name": "mine", **SMALL}
    return mr.Optimizer(algorithm, **usual | options)


def finished(optimizer, function=two, constraints=lambda x: None):
    while not optimizer.done:
        decs = optimizer.ask()
        optimizer.tell(function(decs), constraints(decs))
    return optimizer.result


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM, ids=name_of)
def test_it_gives_what_minimize_gives(algorithm):
    def limit(x):
        return x[:, 0] - 0.5

    problem = problem_of(constraints=limit, maximize=[False, True])
    expected = mr.minimize(problem, algorithm, seed=7, start=np.ones(6), **SMALL)
    optimizer = optimizer_of(algorithm, seed=7, start=np.ones(6), maximize=[False, True])
    assert_same(finished(optimizer, two, limit), expected)


def test_it_survives_an_end_between_any_two_calls(tmp_path):
    def new():
        return optimizer_of(checkpoint=tmp_path / "c", max_evaluations=80)

    while not new().done:
        with pytest.raises(mr.InputError, match=r"Call ask\(\) before"):
            new().tell(np.zeros((10, 2)))
        decs = new().ask()
        assert np.array_equal(new().ask(), decs)
        new().tell(two(decs))
    sizes = SMALL | {"max_evaluations": 80}
    assert_same(new().result, mr.minimize(problem_of(), "MP-MMEA", **sizes))
    resumed = mr.minimize(problem_of(), "MP-MMEA", checkpoint=tmp_path / "c", **sizes)
    assert_same(resumed, new().result)
    with pytest.raises(mr.InputError, match="objectives is 2 there and 3 here"):
        optimizer_of(checkpoint=tmp_path / "c", max_evaluations=80, objectives=3)


def test_values_are_not_given_to_a_batch_that_damage_has_reopened(tmp_path):
    with optimizer_of(checkpoint=(path := tmp_path / "c")) as optimizer:
        for _ in range(2):
            optimizer.tell(two(optimizer.ask()))
        waiting = optimizer.ask()
    lines = path.read_bytes().split(b"\n")
    path.write_bytes(b"\n".join([*lines[:-2], lines[-2][:-9], lines[-1]]))
    with optimizer_of(checkpoint=path) as optimizer:
        with pytest.raises(mr.InputError, match=r"Call ask\(\) before"):
            optimizer.tell(two(waiting))
        optimizer.tell(two(optimizer.ask()))
        optimizer.tell(two(waiting))


@pytest.mark.parametrize(
    ("objs", "cons", "cause"),
    [
        (np.ones((2, 20)), None, r"shape \(20, 2\).*has \(2, 20\)"),
        (np.ones(40), None, r"has \(40,\)"),
        (np.ones((20, 3)), None, r"has \(20, 3\)"),
        (np.ones((20, 2, 1)), None, r"has \(20, 2, 1\)"),
        (np.ones((20, 2)), np.ones(19), r"`cons` must have shape \(20, C\)"),
        (np.full((20, 2), np.nan), None, "nan in row 0, column 0"),
        (np.ones((20, 2)) * 1j, None, "real numbers"),
        ([[1, 2], [3]], None, "real numbers"),
        (None, None, "real numbers"),
    ],
)
def test_refused_values_may_be_told_again(objs, cons, cause):
    optimizer = optimizer_of(max_evaluations=40)
    optimizer.ask()[:] = 0
    with pytest.raises(mr.InputError, match=cause):
        optimizer.tell(objs, cons)
    expected = mr.minimize(problem_of(), "MP-MMEA", pop_size=20, max_evaluations=40)
    assert_same(finished(optimizer), expected)


def test_the_constraints_keep_their_number():
    optimizer = optimizer_of()
    optimizer.tell(two(decs := optimizer.ask()), decs[:, :2])
    decs = optimizer.ask()
    for cons, cause in (None, "`cons` is missing"), (decs[:, 0], r"shape \(10, 2\)"):
        with pytest.raises(mr.InputError, match=cause):
            optimizer.tell(two(decs), cons)


def test_failures_may_be_told():
    def holed(x):
        return np.where(x[:, :1] > 1, np.nan, two(x))

    expected = mr.minimize(problem_of(holed), "MP-MMEA", on_failure="penalise", **SMALL)
    assert expected.failures
    assert_same(finished(optimizer_of(on_failure="penalise"), holed), expected)


def test_its_life_from_start_to_close(tmp_path):
    threads = threading.active_count()
    with optimizer_of(checkpoint=tmp_path / "c") as optimizer:
        assert optimizer.result is None
        optimizer.tell(two(first := optimizer.ask()))
        with pytest.raises(mr.InputError, match="Another run is using"):
            optimizer_of(checkpoint=tmp_path / "c")
    assert threading.active_count() <= threads
    assert optimizer.result.stopped == "unfinished"
    assert np.array_equal(pickle.loads(pickle.dumps(optimizer.result)).decs, first)
    with pytest.raises(mr.InputError, match="closed"):
        optimizer.ask()
    finished(optimizer := optimizer_of(checkpoint=tmp_path / "c"))
    with pytest.raises(mr.InputError, match="is done"):
        optimizer.ask()


def test_an_error_of_the_algorithm_reaches_the_caller():
    class Faulty(Uneven):
        def search(self, run):
            yield next(super().search(run))
            raise ZeroDivisionError

    optimizer = optimizer_of(Faulty())
    with pytest.raises(ZeroDivisionError):
        finished(optimizer)
    assert len(optimizer.result.decs) == 20
