"""What release 8dc666f stored, in `stores/8dc666f`, opens whole. Those files never change."""

import csv
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import masr_repro as mr
from masr_repro import registry
from masr_repro.experiments.store import Store

RELEASED = Path(__file__).parent / "stores" / "8dc666f"
RECORD = runpy.run_path(str(RELEASED / "record.py"))
ENDS = json.loads((RELEASED / "checkpoints" / "ends.json").read_text("utf-8"))
#: The settings with which an algorithm that has been revised since is that release's again.
AS_RELEASED = {}


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.filterwarnings("error")
def test_every_run_and_trace_is_read():
    store = Store(Path("runs"))
    traces = [trace for row in store if (trace := store.trace(row))]
    assert (len(list(store)), len(traces)) == (24, 14)
    assert all(len(trace.fronts) == len(trace.evaluations) > 1 for trace in traces)
    assert sum("igd" in trace.scores for trace in traces) == 4


@pytest.mark.parametrize("name", RECORD["COMPARISONS"])
def test_its_runs_are_reused_and_give_its_tables(cli, name, oracle):
    oracle.require_same_maths()
    status, _, err = cli(f"{RECORD['compare'](name)} --out out")
    assert status == 0
    assert "Computed 0 runs" in err
    for then, now in zip(table(f"results/{name}.csv"), table("out/comparison.csv"), strict=True):
        assert then.items() <= now.items()


def test_its_imported_runs_and_those_of_old_revisions_are_shown(cli):
    for columns, means in (
        ("Theirs --metric GD", [0.1875]),
        ("MASR-MMEA@3 Scout@1 --dims 20 --pop 24 --convergence c.svg --metric igd", None),
    ):
        assert cli(f"compare {columns} --store runs --out out").status == 0
        means = means or [
            np.mean([float(row["igd"]) for row in table(f"runs/{name}.csv")])
            for name in ("MASR-MMEA", "Scout")
        ]
        assert [float(row["mean"]) for row in table("out/comparison.csv")] == pytest.approx(means)


@pytest.mark.parametrize("state", ["finished", "cut"])
@pytest.mark.parametrize("name", RECORD["CHECKPOINTED"])
def test_its_checkpoints_resume(name, state, oracle):
    oracle.require_same_maths()
    path = Path(f"checkpoints/{name}.{state}")
    before = path.read_bytes()
    algorithm = registry.load_algorithm(name).with_settings(AS_RELEASED.get(name, {}))
    if name == "Scout" and algorithm.revision > 1:  # only that release has its first revision
        with pytest.raises(mr.InputError, match="revision"):
            RECORD["checkpointed"](algorithm, path)
        assert path.read_bytes() == before
        return
    result, evaluated = RECORD["checkpointed"](algorithm, path)
    assert RECORD["summary"](result) == ENDS[name]
    assert evaluated <= (10 if state == "finished" else result.evaluations - 170)


@pytest.mark.filterwarnings("ignore:.*ranked last")
def test_its_checkpoint_with_failures_and_a_constraint_resumes(oracle):
    oracle.require_same_maths()
    result, evaluated = RECORD["penalised"]("checkpoints/penalised.finished")
    assert RECORD["summary"](result) == ENDS["penalised"]
    assert evaluated <= 10


def test_result_files_still_hold_all_that_its_own_held(cli, oracle):
    """All but `sets`, whose grouping may be corrected."""
    oracle.require_same_maths()
    for ending in ("npz", "mat", "csv"):
        assert not cli(f"run MP-MMEA mine.py:problem {RECORD['SIZES']} --out now.{ending}").status
    assert Path("now.csv").read_bytes() == Path("results/result.csv").read_bytes()
    for ending, load in (("npz", lambda path: dict(np.load(path))), ("mat", loadmat)):
        then, now = load(f"results/result.{ending}"), load(f"now.{ending}")
        assert then["sets"].shape == now["sets"].shape
        for key in ("decs", "objs", "cons", "names", "evaluations"):
            assert np.array_equal(then[key], now[key])
    text = "compare MP-MMEA --problems beam --reference-front results/result.csv --store runs"
    assert cli(text).status == 0
