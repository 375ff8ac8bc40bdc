"""A run with a checkpoint ends as an unbroken one does, however it is broken."""

import random
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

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

pytestmark = pytest.mark.filterwarnings("ignore:.*(pushes real values|ranked last|on its start)")

CHECKS = 2  # stored solutions that a resumed run evaluates again


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM, ids=name_of)
@pytest.mark.parametrize("vectorized", [True, False])
def test_a_broken_run_resumes_and_loses_nothing(path, algorithm, vectorized):
    def run(function, **options):
        return mr.minimize(
            problem_of(function, vectorized=vectorized), algorithm, **SMALL, **options
        )

    expected, paid = run(unbroken := Counted()), 0
    for error in (RuntimeError, KeyboardInterrupt):
        function = Counted(130, error)
        try:
            assert run(function, checkpoint=path).stopped == "interrupt"
        except mr.InputError:
            assert error is RuntimeError
        paid += function.count
    assert_same(run(function := Counted(), checkpoint=path), expected)
    assert paid + function.count == unbroken.count + 2 * CHECKS
    assert_same(run(Counted(CHECKS), checkpoint=path), expected)


def test_a_failed_batch_is_not_repeated_to_find_the_culprit(path):
    sizes = []

    def failing(x):
        sizes.append(len(x))
        return two(x) if len(sizes) < 3 else 1 / 0

    with pytest.raises(mr.InputError, match="ZeroDivisionError"):
        mr.minimize(problem_of(failing), "DN-NSGA-II", checkpoint=path, **SMALL)
    assert sizes == [20, 10, 10]


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_torn_or_damaged_file_resumes(path, vectorized):
    def run(function=two):
        problem = problem_of(function, vectorized=vectorized, constraints=lambda x: x[..., :2])
        return mr.minimize(problem, "MP-MMEA", checkpoint=path, pop_size=20, max_evaluations=100)

    expected, whole, chance = run(), path.read_bytes(), random.Random(1)
    header = whole.index(b"\n")
    cuts = [0, 9, header, header + 1, len(whole) - 1, *chance.sample(range(len(whole)), 10)]
    files = [whole[:cut] for cut in cuts] + [whole[: len(whole) // 2] + bytes(99)]
    files += [whole.replace(b"\n", b" \r\n"), whole.replace(b"[[1", b"[[2", 1)]
    assert files[-1] != whole
    for content in files:
        path.write_bytes(content)
        assert_same(run(), expected)
        assert path.read_bytes().startswith(content)
        assert_same(run(Counted(CHECKS)), expected)


SLOW = """
import time, numpy as np, masr_repro as mr
def f(x):
    time.sleep(0.002)
    with open("calls", "a") as file:
        file.write(".")
    return (x**2).sum(), ((x - 1) ** 2).sum()
problem = mr.Problem.from_function(f, lower=-1, upper=2, dim=6, vectorized=False)
"""


def test_kills_at_random_moments(start, cli, tmp_path):
    (tmp_path / "own.py").write_text(SLOW)
    command = "run MP-MMEA own.py:problem --pop 20 --evals 600 --checkpoint c --out r.npz"
    calls, chance, kills = tmp_path / "calls", random.Random(1), 3
    calls.touch()
    for _ in range(kills):
        goal = calls.stat().st_size + chance.randrange(10, 100)
        process = start("-m", "masr_repro", *command.split())
        while process.poll() is None and calls.stat().st_size < goal:
            time.sleep(chance.uniform(0, 0.01))
        process.kill()
        assert process.wait() != 0
    assert cli(command).status == 0
    expected = mr.minimize(problem_of(), "MP-MMEA", pop_size=20, max_evaluations=600)
    assert np.array_equal(np.load(tmp_path / "r.npz")["decs"], expected.decs)
    assert calls.stat().st_size <= expected.evaluations + kills * (1 + CHECKS)


@dataclass(frozen=True, kw_only=True)
class Reversed(Uneven):
    name = "Uneven"

    def search(self, run):
        run.stream.number()
        return super().search(run)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 2}, "seed is 1 there and 2 here"),
        ({"pop_size": 21}, "pop_size is 20 there and 21 here"),
        ({"max_evaluations": 401}, "max_evaluations is 400 there and 401 here"),
        ({"algorithm": "MP-MMEA"}, "algorithm is 'Uneven' there and 'MP-MMEA' here"),
        ({"algorithm": Uneven(most=8)}, "setting most is '7' there and '8' here"),
        ({"algorithm": Reversed()}, "batch 0 was of other solutions"),
        ({"problem": problem_of(name="other")}, "problem is 'mine' there and 'other' here"),
        ({"start": np.ones(6)}, "start is None there"),
        ({"problem": problem_of(maximize=[False, True])}, "maximize is None there"),
        ({"problem": problem_of(dim=7)}, "D is 6 there and 7 here"),
        ({"problem": problem_of(upper=3)}, "bounds and kinds"),
        ({"problem": problem_of(kinds="integer")}, "bounds and kinds"),
        ({"problem": problem_of(lambda x: two(x) * 1.001)}, "another problem"),
        ({"problem": problem_of(constraints=lambda x: x[:, 0])}, "another problem"),
    ],
)
def test_another_runs_checkpoint_is_refused_and_left_alone(path, change, cause):
    request = {"problem": problem_of(), "algorithm": Uneven(), "checkpoint": path, **SMALL}
    mr.minimize(**request, callback=lambda generation: generation.number == 9)
    before = path.read_bytes()
    with pytest.raises(mr.InputError, match=rf"run\.checkpoint: .*{cause}") as caught:
        mr.minimize(**request | change)
    assert caught.value.result is None
    assert path.read_bytes() == before


def test_a_change_that_only_later_solutions_show_is_refused(path):
    def changed(x):
        return two(x) + (np.count_nonzero(x, axis=1, keepdims=True) > 1)

    mr.minimize(problem_of(), "HHC-MMEA", checkpoint=path, pop_size=20, max_evaluations=50)
    with pytest.raises(mr.InputError, match="another problem"):
        mr.minimize(
            problem_of(changed), "HHC-MMEA", checkpoint=path, pop_size=20, max_evaluations=50
        )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a,b\n1,2\n", "does not start as a checkpoint"),
        (b"\x80\x04\xff\xfe", "does not start as a checkpoint"),
        (b"[1]", "does not start as a checkpoint"),
        (b"\n", "does not start as a checkpoint"),
        (b'{"masr-repro checkpoint": 3}', "format 3, which needs a later"),
        (b'{"masr-repro checkpoint": 2, "D": null}', "first line is damaged"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(mr.InputError, match=cause):
        mr.minimize(problem_of(Counted(0)), checkpoint=path, **SMALL)
    with pytest.raises(mr.InputError, match=cause):
        mr.read_checkpoint(path)
    assert path.read_bytes() == content


def test_a_bad_path_is_refused_before_any_evaluation(tmp_path):
    for path, cause in (
        (tmp_path, "a folder"),
        (tmp_path / "a" / "b", "no folder"),
        (True, "path"),
    ):
        with pytest.raises(mr.InputError, match=cause):
            mr.minimize(problem_of(Counted(0)), checkpoint=path, **SMALL)


def test_a_run_that_evaluated_nothing_leaves_no_file(path):
    with pytest.raises(mr.InputError, match="no licence"):
        mr.minimize(problem_of(Counted(0)), checkpoint=path, **SMALL)
    assert not path.exists()


def test_a_failed_run_may_go_on_with_penalties_but_not_the_reverse(path):
    def run(function, **options):
        return mr.minimize(problem_of(function, vectorized=False), **SMALL, **options)

    def holed(x):
        return two(x) + (np.nan if np.count_nonzero(x) == 1 and x.max() > 0.5 else 0)

    with pytest.raises(mr.InputError, match="NaN"):
        run(holed, checkpoint=path)
    assert path.exists()
    expected = run(holed, on_failure="penalise")
    assert expected.failures
    for function in (holed, Counted(CHECKS)):
        assert_same(run(function, checkpoint=path, on_failure="penalise"), expected)
    with pytest.raises(mr.InputError, match="holds failures"):
        run(holed, checkpoint=path)


def test_a_noisy_function_resumes_with_a_warning(path):
    noise = np.random.default_rng(1)
    problem = problem_of(lambda x: two(x) + noise.random((len(x), 2)))
    first = mr.minimize(problem, checkpoint=path, **SMALL)
    with pytest.warns(UserWarning, match="cannot be checked"):
        assert_same(mr.minimize(problem, checkpoint=path, **SMALL), first)


@pytest.mark.parametrize("chance", [0.5, 0.05])
def test_coarse_noise_is_not_taken_for_another_problem(path, chance):
    noise = np.random.default_rng(1)
    problem = problem_of(lambda x: two(x) + 0.1 * (noise.random((len(x), 1)) < chance))
    request = {"algorithm": Uneven(), "checkpoint": path, "pop_size": 5, "max_evaluations": 10}
    with pytest.warns(UserWarning, match="cannot be checked"):  # noqa: PT031
        for seed in range(40):
            first = mr.minimize(problem, seed=seed, **request)
            assert_same(mr.minimize(problem, seed=seed, **request), first)
            path.unlink()


def test_a_passing_failure_does_not_stop_a_resume_with_penalties(path):
    def run(function):
        return mr.minimize(problem_of(function), checkpoint=path, on_failure="penalise", **SMALL)

    calls = iter(range(99))
    expected = run(two)
    assert_same(run(lambda x: two(x) if next(calls) % 3 == 2 else 1 / 0), expected)
    with pytest.raises(mr.InputError, match=r"no licence.*has values"):
        run(Counted(0))


def test_a_second_run_on_one_file_is_refused(path, tmp_path):
    link = tmp_path / "link"

    def intrude(generation):
        before = path.read_bytes()
        if not link.exists():
            link.hardlink_to(path)
        for name in path, link:
            with pytest.raises(mr.InputError, match="Another run is using"):
                mr.minimize(problem_of(Counted(0)), checkpoint=name, **SMALL)
        assert path.read_bytes() == before
        assert len(mr.read_checkpoint(path).objs) == generation.evaluations

    first = mr.minimize(problem_of(), checkpoint=path, callback=intrude, **SMALL)
    link.unlink()  # not before, since Windows cannot remove an open file
    assert_same(mr.minimize(problem_of(Counted(CHECKS)), checkpoint=path, **SMALL), first)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_checkpoint_holds_every_solution_with_its_values(path, vectorized):
    seen = []
    problem = problem_of(
        lambda x: seen.append(x) or two(x),
        constraints=lambda x: x[..., :1],
        vectorized=vectorized,
        maximize=[True, False],
    )
    mr.minimize(problem, "MP-MMEA", checkpoint=path, **SMALL)
    stored = mr.read_checkpoint(path)
    assert np.array_equal(stored.decs, np.vstack(seen))
    assert np.array_equal(stored.objs, two(stored.decs))
    assert np.array_equal(stored.cons, stored.decs[:, :1])
    assert stored.settings["algorithm"] == "MP-MMEA"


def test_sparse_solutions_take_little_room(path):
    class Sparse(mr.Algorithm):
        def search(self, run):
            yield run.evaluate(run.stream.rand(50, 5000) * (run.stream.rand(50, 5000) < 0.002))

    mr.minimize(problem_of(dim=5000), Sparse(), checkpoint=path, pop_size=50, max_evaluations=50)
    assert path.stat().st_size < 50 * 250  # ten values each; whole, a solution has 40,000 bytes


@dataclass(frozen=True, kw_only=True)
class Revised(Uneven):
    name, revision = "Uneven", 2
    most: int = 9
    newer: bool = False


class Reachable(Revised):
    name = "Uneven"

    def at_revision(self, revision):
        return self.with_settings({"most": 7}) if revision == 1 else self


def test_an_earlier_revision_resumes_if_settings_reach_it_and_else_is_a_start(path):
    expected = mr.minimize(problem_of(), Uneven(), **SMALL)
    mr.minimize(problem_of(), Uneven(), checkpoint=path, callback=lambda g: g.number > 9, **SMALL)
    before = path.read_bytes()
    with pytest.raises(mr.InputError, match=rf"revision 1 of Uneven.*--start.*{mr.__version__}"):
        mr.minimize(problem_of(), Revised(), checkpoint=path, **SMALL)
    started = mr.minimize(problem_of(), Revised(), start=path, pop_size=20, max_evaluations=20)
    assert (started.objs.min(axis=0) == mr.read_checkpoint(path).objs.min(axis=0)).all()
    assert path.read_bytes() == before
    with pytest.warns(UserWarning, match="revision 1 of Uneven, so this run goes on"):
        assert_same(mr.minimize(problem_of(), Reachable(), checkpoint=path, **SMALL), expected)


def test_a_released_file_that_cannot_resume_names_its_release_and_stays_readable(path):
    class Later(mr.Scout):
        name, revision = "Scout", 99

    released = Path(__file__).parent / "stores" / "8dc666f" / "checkpoints" / "Scout.cut"
    shutil.copy(released, path)
    with pytest.raises(mr.InputError, match=r"revision 1 of Scout.*8dc666f"):
        mr.minimize(problem_of(), Later(), checkpoint=path, **SMALL)
    with pytest.raises(mr.InputError, match="holds no variables"):
        mr.minimize(problem_of(), start=path, **SMALL)
    assert path.read_bytes() == released.read_bytes()
    stored = mr.read_checkpoint(path)
    assert len(stored.objs) > 100
    assert np.isfinite(stored.objs).all()
    assert np.isnan(stored.decs).all()


def test_our_own_problems_resume_too(path):
    expected = mr.minimize(mr.SMMOP(1, dim=30), **SMALL)
    mr.minimize(mr.SMMOP(1, dim=30), checkpoint=path, callback=lambda g: g.number == 5, **SMALL)
    assert_same(mr.minimize(mr.SMMOP(1, dim=30), checkpoint=path, **SMALL), expected)


def test_a_full_disk_neither_stops_the_run_nor_loses_values(path, disk):
    def fill_and_empty(generation):
        disk.room = 30 if generation.number == 1 else None

    with pytest.warns(UserWarning, match="No space left.*goes on") as told:
        first = mr.minimize(
            problem_of(), "DN-NSGA-II", checkpoint=path, callback=fill_and_empty, **SMALL
        )
    assert len(told) == 1
    again = mr.minimize(problem_of(Counted(CHECKS)), "DN-NSGA-II", checkpoint=path, **SMALL)
    assert_same(again, first)


class Corners(mr.Algorithm):
    def search(self, run):
        yield run.evaluate(np.array([[0, 0], [0, 1], [1, 1]]))


FORMAT_1 = """\
{"masr-repro checkpoint": 1, "problem": "mine", "D": 2, "the hash of bounds and kinds": "5c4a7d2\
7f37444a1", "algorithm": "Corners", "revision": 1, "pop_size": 3, "max_evaluations": 3, "seed": \
1}
c4326816 {"batch":0,"inputs":"a070a6f84e2bcf6e","rows":[0,1,2],"objs":[[null,null],[1.0,1.0],[2.\
0,0.0]],"cons":[[],[],[]]}"""


def test_format_1_is_still_read(path):
    path.write_text(FORMAT_1)
    problem = problem_of(Counted(1), dim=2)
    options = {"pop_size": 3, "max_evaluations": 3, "on_failure": "penalise"}
    result = mr.minimize(problem, Corners(), checkpoint=path, **options)
    assert (result.objs.tolist(), result.failures) == ([[1, 1], [2, 0]], 1)
