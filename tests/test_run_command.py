"""`masr-repro run` and `list`."""

import json
import os
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import loadmat

import masr_repro as mr
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.runs.jobs import Experiment
from masr_repro.registry import ALGORITHMS
from masr_repro.solve import report as single_run

SMALL = "run mp_mmea Sparse_smmop1 --dim 30 --pop 40 --evals 1000"
OWN = """
import pathlib, numpy as np, masr_repro as mr
print("loading")
def f(x):
    return np.c_[x.sum(axis=1), -x[:, 0]]
problem = mr.Problem.from_function(f, lower=0, upper=1, dim=5)
"""


def test_json_and_files_hold_the_result(cli, tmp_path):
    expected = mr.minimize(mr.SMMOP(1, dim=30), "MP-MMEA", pop_size=40, max_evaluations=1000)
    for name in ("r.npz", "r.MAT", "r.csv"):
        status, out, _ = cli(f"{SMALL} --json --out {name}")
        assert status == 0
        assert (
            json.loads(out).items()
            >= {"evaluations": expected.evaluations, **expected.metrics}.items()
        )
    for stored in (np.load(tmp_path / "r.npz"), loadmat(tmp_path / "r.MAT")):
        assert np.array_equal(stored["decs"], expected.decs)
        assert np.array_equal(stored["objs"], expected.objs)
        assert stored["format"] == 1
    table = np.loadtxt(tmp_path / "r.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table, np.hstack([expected.decs, expected.objs]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("MASR-MEA SMMOP1", "Did you mean MASR-MMEA?"),
        ("MP-MMEA SMMMOP1", "Did you mean SMMOP1?"),
        ("CMMOGA_DLF SMMOP1", "not implemented"),
        ("MP-MMEA SMMOP1 --sets 11", "do not fit in D = 100"),
        ("MP-MMEA SMMOP1 --dim 2", "at least 3"),
        ("MP-MMEA SMMOP1 --dim ten", "'--dim'"),
        ("MP-MMEA SMMOP1 --pop 3", "too small"),
        ("MP-MMEA SMMOP1 --evals 0", "at least 1"),
        ("MP-MMEA SMMOP1 --evals 399", "do not cover one population"),
        ("MP-MMEA SMMOP1 --seed -1", "seed must be at least 0"),
        ("MP-MMEA SMMOP1 --seed 4294967296", "seed must be at most"),
        ("MP-MMEA SMMOP1 --dim 1000000 --pop 1000000", "the limit here is"),
        ("MP-MMEA SMMOP1 --dim 1000000000000", "the limit here is"),
        ("MP-MMEA SMMOP1 --out nowhere/r.npz", "no folder nowhere"),
        ("MP-MMEA SMMOP1 --out r.txt", ".npz, .mat, .csv"),
        ("MP-MMEA SMMOP1 --plot r.gif", ".png"),
        ("MP-MMEA SMMOP1 --out r.csv --checkpoint r.csv", "would overwrite the checkpoint"),
        ("MP-MMEA SMMOP1 --checkpoint nowhere/c", "no folder nowhere"),
        ("MP-MMEA SMMOP1 --on-failure penalty", "Did you mean penalise?"),
        ("MP-MMEA SMMOP1 --jobs 0", "at least 1"),
        ("MASR-MMEA SMMOP1 --set ratee=1", "Did you mean rate?"),
        ("MASR-MMEA SMMOP1 --set rate=2", "from 0 to 1"),
        ("MASR-MMEA SMMOP1 --set rate=nan", "finite"),
        ("MASR-MMEA SMMOP1 --set period=1.5", "whole number"),
        ("MASR-MMEA SMMOP1 --set pairing=best", "mahalanobis, random, none"),
        ("MASR-MMEA SMMOP1 --set rate", "NAME=VALUE"),
        ("MASR-MMEA CN", "needs --data"),
        ("MASR-MMEA CN --data absent.txt", "Cannot read absent.txt"),
        ("MASR-MMEA absent.py:problem", "Cannot read absent.py"),
    ],
)
def test_bad_input_is_refused_before_the_search(refused, monkeypatch, arguments, cause):
    monkeypatch.setattr("masr_repro.solve.driver.search", None)
    assert cause in refused(f"run {arguments}")


def test_run_takes_the_papers_settings(cli, monkeypatch):
    seen = []
    monkeypatch.setattr(single_run, "report_of", lambda result, *_: seen.append(result) or {})
    cli("run MASR-MMEA SMMOP2 --sets 6 --evals 600 --json")
    cli("run MO_Ring_PSO_SCD SMMOP2 --evals 400 --json")
    assert (len(seen[0].decs), seen[0].algorithm.acc, seen[1].algorithm.w) == (600, 0.7, 0.7298)
    assert Experiment.of("MO_Ring_PSO_SCD", Instance.of("SMMOP1")).algorithm.w == 0.7298
    assert Experiment.of("MASR-MMEA", Instance.of("CN2")).algorithm.period == 100
    budgets = [Instance.of("SMMOP1", dim).max_evaluations for dim in (100, 200, 500, 5000)]
    assert budgets == [250_000, 400_000, 500_000, 500_000]


def test_a_problem_from_a_file(cli, refused, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    status, out, _ = cli(
        "run MASR-MMEA-safe own.py:problem --pop 10 --evals 100 --json --plot p.svg"
    )
    assert (status, json.loads(out)["D"]) == (0, 5)
    assert "Variables in use" in (tmp_path / "p.svg").read_text()
    assert "from_function" in refused("run MP-MMEA own.py:f")
    assert "It has: pathlib, np, mr, f, problem" in refused("run MP-MMEA own.py:other")
    (tmp_path / "broken.py").write_text("x = 1\ny = 1 / 0\n")
    assert "ZeroDivisionError at line 2" in refused("run MP-MMEA broken.py:x")


FRAGILE = """
import os, signal, numpy as np, masr_repro as mr
calls = []
def f(x):
    calls.append(0)
    if len(calls) == {call}:
        {event}
    return x.sum(), -x[0]
problem = mr.Problem.from_function(f, lower=0, upper=1, dim=5, vectorized=False)
"""
CTRL_C = "signal.raise_signal(signal.SIGINT)"
LONG = "run MP-MMEA own.py:problem --pop 10 --evals 100 --json --out r.npz"


@pytest.mark.parametrize(("event", "status"), [(CTRL_C, 130), ("1 / 0", 2)])
def test_a_broken_run_saves_the_population_so_far_and_resumes(cli, tmp_path, event, status):
    (tmp_path / "own.py").write_text(FRAGILE.format(call=55, event=event))
    broken = cli(LONG, "--checkpoint", "c")
    assert broken.status == status
    assert "Repeat the command to carry on from c." in broken.err
    assert json.loads(broken.out)["stopped"] == "interrupt" if status == 130 else not broken.out
    with np.load(tmp_path / "r.npz") as saved:
        assert np.array_equal(saved["objs"][:, 0], saved["decs"].sum(axis=1))
        assert saved["evaluations"] == 50
    resumed, unbroken = (json.loads(cli(LONG, *more).out) for more in (["--checkpoint", "c"], []))
    assert resumed | {"seconds": 0} == unbroken | {"seconds": 0}


def test_ctrl_c_in_the_first_batch_is_told(cli, tmp_path):
    (tmp_path / "own.py").write_text(FRAGILE.format(call=5, event=CTRL_C))
    status, out, err = cli(LONG)
    assert (status, out, (tmp_path / "r.npz").exists()) == (130, "", False)
    assert "Interrupted before the first population" in err


def test_failures_are_counted_and_a_workers_output_is_not_the_result(cli, tmp_path):
    event = "os.write(1, b'solver says hello'); 1 / 0"
    (tmp_path / "own.py").write_text(FRAGILE.format(call=12, event=event))
    status, out, err = cli(LONG, "--on-failure", "penalise", "--jobs", 2)
    assert (status, json.loads(out)["failures"]) == (0, err.count("solver says hello"))
    assert json.loads(out)["failures"] in (1, 2)  # one in each worker that got so far


def test_a_folder_that_denies_writing_is_refused_at_once(refused, monkeypatch):
    tries = []

    def deny(path, *_, **__):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr("os.open", deny)
        patch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        patch.setattr("tempfile._O_TMPFILE_WORKS", False, raising=False)
        assert "Permission denied" in refused(f"{SMALL} --out r.npz")


def test_a_reference_point_gives_the_plain_hypervolume(cli, refused, tmp_path):
    report = json.loads(cli(f"{SMALL} --json --reference-point 3,4 --out r.npz").out)
    assert report["hv"] == mr.hv(np.load(tmp_path / "r.npz")["objs"], [3, 4]) > 1
    assert report["reference_point"] == [3, 4]
    assert "up to 3,4" in cli(f"{SMALL} --reference-point 3,4").out
    assert "has 3 numbers" in refused(
        f"{SMALL} --evals 1000000000 --reference-point 3,4,5 --out s.npz"
    )
    assert not (tmp_path / "s.npz").exists()


NAMES = r"""
import masr_repro as mr
problem = mr.Problem.from_function(
    lambda x: -x.sum(axis=1), kinds="binary", name="a\x1b[2J " * 20,
    variable_names=[f"gene\x07 number {j}" for j in range(30)],
)
"""


def test_the_text_fits_a_terminal_and_is_only_text(cli, tmp_path):
    (tmp_path / "own.py").write_text(NAMES)
    out = cli("run SparseEA own.py:problem --pop 10 --evals 300").out
    assert r"gene\x07" in out
    for line in (out + cli("run --help").out).split("\n"):
        assert len(line) <= 80
        assert line.isprintable()


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes")
def test_a_replaced_file_keeps_its_mode(cli, tmp_path):
    (tmp_path / "r.csv").touch(0o600)
    assert cli(f"{SMALL} --out r.csv").status == 0
    assert (tmp_path / "r.csv").stat().st_mode & 0o777 == 0o600


def test_list_names_everything(cli):
    out = cli("list").out
    assert all(name in out for name in [*ALGORITHMS, "CMMOGA_DLF", "SMMOP8", "IS3", "mask_index"])


def test_help_loads_no_heavy_library(start):
    code = "import sys, masr_repro.cli as c; c.main(['--help']); sys.exit('numpy' in sys.modules)"
    assert start("-c", code).wait() == 0
