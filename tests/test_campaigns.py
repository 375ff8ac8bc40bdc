"""Campaigns through breaks, failures, sharing and a cluster. All servers are on loopback."""

import json
import os
import pickle
import re
import signal
import time
from collections import defaultdict
from types import SimpleNamespace

import pytest

from masr_repro.experiments import store as store_module
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs import runner
from masr_repro.experiments.runs.jobs import Experiment, Job, paper_experiment
from masr_repro.experiments.runs.ledgers import FreshLedger, StoreLedger
from masr_repro.experiments.runs.runner import Resources, execute, longest_first, recompute
from masr_repro.experiments.store import Store, StoreWriteError
from masr_repro.experiments.store.rows import Row
from masr_repro.paper.campaign import plan

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests send POSIX signals")

CAMPAIGN = "compare MASR-MMEA MP-MMEA --problems SMMOP1 --dims 30 --pop 60 --evals 9000 --runs 8"
RUNS = 16
FLAKY = """
import os, masr_repro as mr

class Flaky(mr.Algorithm):
    def search(self, run):
        first = run.stream.number()
        if 0.43 < first < 0.44:  # seed 2
            raise RuntimeError("unlucky")
        if 0.55 < first < 0.56:  # seed 3
            os._exit(1)
        while True:
            yield run.evaluate(run.stream.rand(run.pop_size, run.space.dim))
"""


def lines_of(folder):
    return sorted(line for file in folder.glob("*.csv") for line in file.read_text().splitlines())


def wait_for_rows(process, folder, count):
    while len(list(Store(folder))) < count:
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The rows of the campaign on one worker, without a break."""
    from masr_repro.cli import main

    folder = tmp_path_factory.mktemp("unbroken")
    assert main([*CAMPAIGN.split(), "--jobs=1", f"--store={folder}", f"--out={folder}/out"]) == 0
    assert len(list(Store(folder))) == RUNS
    return lines_of(folder)


def test_it_carries_on_after_ctrl_c_and_kill(start, cli, tmp_path, unbroken):
    folder = tmp_path / "s"
    for how, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        process = start("-m", "masr_repro", *CAMPAIGN.split(), "--store=s", "--jobs=2")
        wait_for_rows(process, folder, len(list(Store(folder))) + 1)
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        _, err = process.communicate()  # returns only when the workers have gone too
        assert process.returncode == status
        assert how == signal.SIGKILL or ("repeat the command" in err and "Traceback" not in err)
    missing = RUNS - len(list(Store(folder)))
    assert missing > 0
    assert f"Computed {missing} run" in cli(f"{CAMPAIGN} --store=s").err
    assert lines_of(folder) == unbroken


def test_it_carries_on_after_a_full_disk(cli, tmp_path, monkeypatch, unbroken):
    append, written = store_module._append, []

    def fill_up(path, line):
        written.append(line)
        append(path, line if len(written) < 3 else line[:50])
        if len(written) == 3:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(store_module, "_append", fill_up)
        status, _, err = cli(f"{CAMPAIGN} --store=s")
    assert status == 1
    assert "No space left on device" in err
    assert "Computed 14 runs" in cli(f"{CAMPAIGN} --store=s").err
    assert lines_of(tmp_path / "s") == unbroken


def test_two_commands_share_the_work(start, tmp_path, unbroken):
    both = [start("-m", "masr_repro", *CAMPAIGN.split(), "--store=s", "--jobs=1") for _ in range(2)]
    counts = [re.search(r"Computed (\d+)", process.communicate()[1])[1] for process in both]
    assert [process.returncode for process in both] == [0, 0]
    assert sum(map(int, counts)) == RUNS
    assert lines_of(tmp_path / "s") == unbroken


def test_a_claim_is_left_to_its_holder_until_that_dies(start, tmp_path, monkeypatch):
    jobs = [
        Job(Experiment.of("MP-MMEA", Instance("SMMOP1", 20, 4, 20, 200)), seed) for seed in (1, 2)
    ]
    (tmp_path / "job").write_bytes(pickle.dumps((StoreLedger({jobs[0]: Store(tmp_path)}), jobs[0])))
    holder = start(
        "-c",
        "import pickle, time; ledger, job = pickle.load(open('job', 'rb')); "
        "print(ledger.claim(job), flush=True); time.sleep(600)",
    )
    assert holder.stdout.readline() == "True\n"
    monkeypatch.setattr(runner, "time", SimpleNamespace(sleep=lambda seconds: holder.kill()))
    tally = runner.complete(jobs, Store(tmp_path), Resources(workers=1))
    assert [row.seed for row in tally.computed] == [2, 1]
    assert not list((tmp_path / ".claims").iterdir())


def test_failing_runs_do_not_stop_the_rest(cli, tmp_path):
    (tmp_path / "flaky.py").write_text(FLAKY)
    status, out, err = cli(
        "compare flaky.py:Flaky --problems SMMOP1 --evals 800 --runs 5 --store s"
    )
    assert status == 1
    assert "seed 2 failed: RuntimeError: unlucky" in err
    assert "seed 3 failed: its worker died" in err
    assert "n=3" in out
    assert sorted(row.seed for row in Store(tmp_path / "s")) == [1, 4, 5]


def test_a_fresh_campaign_resumes_only_its_own_work(tmp_path, monkeypatch):
    jobs = [
        Job(Experiment.of("MP-MMEA", Instance("SMMOP1", 20, 4, 20, 200)), seed)
        for seed in (1, 2, 3)
    ]
    store, resources = Store(tmp_path), Resources(workers=1)
    assert len(recompute(jobs, store, resources).computed) == 3
    add = store.add

    def add_two(row):
        if row.seed == 3:
            raise StoreWriteError
        return add(row)

    with monkeypatch.context() as patch:
        patch.setattr(store, "add", add_two)
        with pytest.raises(StoreWriteError):
            recompute(jobs, store, resources)
    assert [row.seed for row in recompute(jobs, store, resources).computed] == [3]
    assert not list(tmp_path.glob("unfinished*"))


def test_two_fresh_commands_share_their_work_to_the_end(tmp_path):
    job = Job(Experiment.of("MP-MMEA", Instance.of("SMMOP1")), 1)
    a, b = (FreshLedger(Store(tmp_path), [job]) for _ in "ab")
    assert (a.claim(job), b.claim(job), b.is_done(job)) == (True, False, False)
    a.keep(job, Row(job.experiment.setup, 1, 0), 0)
    a.close()
    a.finish()
    assert (b.claim(job), b.is_done(job)) == (True, True)
    b.close()


def test_the_longest_runs_go_first():
    sizes = [("MP-MMEA", 200), ("MASR-MMEA", 2000), ("MP-MMEA", 2000)]
    jobs = [
        Job(Experiment.of(name, Instance("SMMOP1", 20, 4, 20, budget)), 1) for name, budget in sizes
    ]
    order = [row.setup for row in execute(longest_first(jobs), Resources(workers=1)).computed]
    assert order == [jobs[k].experiment.setup for k in (1, 2, 0)]


def test_a_cluster_gives_the_same_rows_although_a_worker_is_killed(start, cli, tmp_path, unbroken):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    local = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
    scheduler = start("-m", "dask", "scheduler", *local, "--port=0", "--scheduler-file=address")
    file = tmp_path / "address"
    while not (file.exists() and file.read_text().endswith("}")):
        assert scheduler.poll() is None
        time.sleep(0.05)
    address = json.loads(file.read_text())["address"]
    workers = [
        start("-m", "dask", "worker", address, *local, "--nthreads=1", "--no-nanny") for _ in "ab"
    ]
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    process = start("-m", "masr_repro", *CAMPAIGN.split(), "--store=s", f"--scheduler={address}")
    wait_for_rows(process, tmp_path / "s", 2)
    workers[0].kill()
    assert process.wait() == 0, process.communicate()
    assert lines_of(tmp_path / "s") == unbroken

    (tmp_path / "own.py").write_text("import masr_repro as mr\nproblem = mr.SMMOP(1, dim=30)")
    own = "compare MP-MMEA --problems own.py:problem --pop 60 --evals 600 --runs 1 --store=u"
    assert cli(f"{own} --reference-point 9,9 --scheduler={address}").status == 0
    assert len(list((tmp_path / "u" / "traces").iterdir())) == 1

    orphan = start("-m", "masr_repro", *CAMPAIGN.split(), "--store=t", f"--scheduler={address}")
    wait_for_rows(orphan, tmp_path / "t", 1)
    scheduler.kill()
    assert "Error: The Dask scheduler has gone" in orphan.communicate(timeout=120)[1]
    assert orphan.returncode == 1


def test_the_campaign_says_what_is_missing_and_fills_each_part(cli, tmp_path, monkeypatch):
    cell = Experiment.of("MP-MMEA", Instance("SMMOP1", 20, 4, 20, 200))
    parts = [("a study", "studies", [Job(cell, 3)]), ("a table", "", [Job(cell, 1), Job(cell, 2)])]
    monkeypatch.setattr(plan, "campaign_parts", lambda: parts)
    runner.complete([Job(cell, 1)], Store(tmp_path / "s"), Resources(workers=1))
    status, out, err = cli("campaign --store s --jobs 1")
    assert (status, out) == (0, "Computed 2 runs, kept in s.\n")
    assert "For a table, 1 of 2 runs are missing." in err
    assert sorted(Store(tmp_path / "s").runs(cell.setup)) == [1, 2]
    assert sorted(Store(tmp_path / "s" / "studies").runs(cell.setup)) == [3]


def test_the_plan_gives_every_cell_one_run_then_ten_and_keeps_its_seeds_in_order():
    seeds, runs = defaultdict(list), []
    parts = {job: part for _, part, jobs in plan.campaign_parts() for job in jobs}
    for job in plan.most_useful_first(parts):
        seeds[parts[job], job.experiment.setup].append(job.seed)
        runs.append(len(seeds[parts[job], job.experiment.setup]))
    stages = [(run > 1, run > 10) for run in runs]
    assert stages == sorted(stages)
    for (part, _), each in seeds.items():
        first = each[0] if part == "studies" else 1  # a study has seeds of its own
        assert each == list(range(first, first + len(each)))
    assert len(seeds["", paper_experiment("MASR-MMEA", Instance.of("SMMOP1", 500)).setup]) == 30
