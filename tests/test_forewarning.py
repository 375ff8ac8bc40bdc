"""What is said before time is wasted: a costly start, the time left, and a lack of memory."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from own_problems import Counted, problem_of, two

import masr_repro as mr
from masr_repro.core import resources
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs import runner
from masr_repro.experiments.runs.jobs import Experiment, Job
from masr_repro.solve import progress
from masr_repro.solve.driver import prepare, search

GIB = 2**30


@pytest.mark.parametrize("name", ["SparseEA", "MSKEA", "HHC-MMEA"])
def test_a_costly_start_is_told_first(name):
    def run(function, budget):
        return mr.minimize(problem_of(function, dim=50), name, pop_size=20, max_evaluations=budget)

    with pytest.warns(UserWarning, match="spends 270 .* budget is 100, so it will run no gen"):
        assert run(Counted(), 100).evaluations == 270
    with warnings.catch_warnings(action="error"):
        with pytest.raises(UserWarning, match="little is left"):
            run(Counted(0), 400)
        run(Counted(), 540)


@pytest.mark.filterwarnings("error")
def test_an_ordinary_start_and_a_campaigns_runs_are_silent():
    problem, algorithm = problem_of(dim=50), mr.SparseEA()
    mr.minimize(problem, pop_size=20, max_evaluations=20)
    assert search(problem, algorithm, prepare(problem, algorithm, 20, 100, 1)).evaluations == 270


@pytest.fixture
def clock(monkeypatch):
    """A clock that only the tests move."""

    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

    monkeypatch.setattr(progress, "time", Clock())
    monkeypatch.setattr(progress, "seconds_compiling", float)
    return progress.time


def test_the_time_left_shows_from_the_first_batch(clock, capsys, tmp_path):
    def a_second_each(x):
        clock.now += len(x)
        return function(x)

    def first_line():
        with pytest.raises(mr.InputError):
            mr.minimize(problem_of(a_second_each), "SparseEA", **options)
        return next(line for line in capsys.readouterr().err.splitlines() if "%" in line)

    options = {"pop_size": 20, "max_evaluations": 3606, "progress": True}
    options["checkpoint"] = tmp_path / "c"
    function = Counted(12)  # two batches of the start, which needs six
    assert first_line() == "SparseEA on mine: 0%, 1:00:00 left"
    function = Counted(2 + 6)  # what is recalled took no time, which says nothing of the rest
    assert first_line() == "SparseEA on mine: 0%, 0:59:48 left"


def test_with_workers_the_time_left_comes_from_a_whole_batch(clock, capsys):
    def slow_to_start(x):
        clock.now = 20
        return two(x)

    options = {"pop_size": 20, "max_evaluations": 620, "callback": lambda generation: True}
    with ThreadPoolExecutor(2) as pool:
        mr.minimize(problem_of(slow_to_start), progress=True, workers=pool, **options)
    assert "3%, 0:10:00 left" in capsys.readouterr().err


def test_a_campaigns_time_left_leaves_out_the_first_runs_compiling(clock, capsys, monkeypatch):
    class OneWorker(ThreadPoolExecutor):
        close = ThreadPoolExecutor.shutdown

        def capacity(self):
            return 1

    def work(*_):
        clock.now += 10 if clock.now else 70
        return "it only takes time"

    monkeypatch.setattr(runner, "Workers", lambda *_: OneWorker())
    monkeypatch.setattr(runner, "work", work)
    cell = Experiment.of("MP-MMEA", Instance("SMMOP1", 20, 4, 20, 200))
    runner.execute([Job(cell, seed) for seed in range(1, 21)], runner.Resources())
    lines = [line for line in capsys.readouterr().err.splitlines() if "%" in line]
    assert lines[:2] == ["Computing 20 runs: 5%, starting", "Computing 20 runs: 10%, 0:03:00 left"]


def test_the_time_left_waits_while_most_of_the_work_so_far_is_under_way(clock, capsys):
    with progress.progress_bar("Runs", 640) as advance_to:
        clock.now = 100
        advance_to(1, under_way=63)
        advance_to(64, under_way=64)
    assert capsys.readouterr().err == "Runs: 0%, starting\nRuns: 10%, 0:15:00 left\n"


def test_our_own_problems_show_it_too(clock, capsys, monkeypatch):
    def slow(self, decs):
        clock.now += len(decs)
        return evaluate(self, decs)

    evaluate = mr.SMMOP.evaluate
    monkeypatch.setattr(mr.SMMOP, "evaluate", slow)
    options = {"pop_size": 20, "max_evaluations": 630, "callback": lambda generation: True}
    mr.minimize(mr.SMMOP(1, dim=30), "SparseEA", progress=True, **options)
    assert "5%, 0:10:00 left" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/step/memory.max": "max", "slurm/job/memory.max": GIB}),
        ("0::/", {"memory.max": GIB}),
        ("5:cpu:/a\n4:memory:/slurm/job", {"memory/slurm/job/memory.limit_in_bytes": GIB}),
        ("4:memory:/docker/not-mounted", {"memory/memory.limit_in_bytes": GIB}),
    ],
)
def test_a_cgroups_limit_is_found(tmp_path, monkeypatch, membership, files):
    for name, content in {"cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(resources, "_GROUPS", tmp_path)
    problem = problem_of(Counted(0), dim=40_000)
    with pytest.raises(mr.InputError, match=r"1.0 GiB \(the job or container\). Use a smaller pop"):
        mr.minimize(problem, pop_size=400)
    with pytest.raises(mr.InputError, match="Use another algorithm"):
        mr.minimize(problem, "SparseEA", pop_size=10)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize(("kind", "flag"), [("RLIMIT_AS", "-v"), ("RLIMIT_DATA", "-d")])
def test_ulimit_counts_what_is_taken_already(start, kind, flag):
    code = (
        f"import mmap, resource; resource.setrlimit(resource.{kind}, ({GIB}, {GIB})); "
        f"taken = mmap.mmap(-1, {GIB // 2}, mmap.MAP_PRIVATE); "
        f"from masr_repro.core.resources import require_memory; require_memory('It', {0.6 * GIB})"
    )
    assert f"0.5 GiB (what ulimit {flag} leaves)" in start("-c", code).communicate()[1]
