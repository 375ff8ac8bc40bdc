"""What release b732fda stored, in `stores/b732fda`, is still of use. Those files never change.

Only public names appear here, so that moving or renaming anything private cannot be made up for.
"""

import csv
import json
import runpy
import shutil
import sys
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import masr_repro as mr

RELEASED = Path(__file__).parent / "stores" / "b732fda"
RECORD = runpy.run_path(str(RELEASED / "record.py"))
THEN = json.loads((RELEASED / "recorded.json").read_text("utf-8"))
#: The comparisons whose hashes cover the bytecode of a notebook.
WITH_BYTECODE = {"class", "subclass", "wrapper", "function", "mixed", "problem_class", "Tuned"}
#: Resuming evaluates this many stored solutions again, to check that the problem is the same.
CHECKS = 2
#: An unbroken run of Scout also meets a solution twice now and then: once in each recorded run.
BY_CHANCE = 3

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stored():
    """Return the store's rows and traces. Any run that is computed adds to them."""
    rows = {path.name: len(table(path)) for path in Path("runs").glob("*.csv")}
    return rows, {path.name for path in Path("runs", "traces").iterdir()}


def require_same_hashes(name):
    if name in WITH_BYTECODE and list(sys.version_info[:2]) != THEN["python"]:
        pytest.skip("another minor version of Python has other bytecode")
    if name == "estimator" and version("scikit-learn") != THEN["scikit-learn"]:
        pytest.skip("an estimator's data includes the version of scikit-learn")


def is_revised_scout(name):
    return name == "Scout" and mr.Scout.revision != RECORD["REVISED"]["Scout"]


def evaluations(path):
    held = mr.read_checkpoint(path)
    return Counter(map(tuple, np.c_[held.decs, held.objs, held.cons].tolist()))


@pytest.mark.filterwarnings("error")
def test_every_run_is_read():
    computed = sum(len(algorithms) for algorithms, _ in RECORD["COMPARISONS"].values())
    imported = len(table("scores.txt"))
    assert len(mr.load_runs("runs")) == 2 * (computed + len(RECORD["REVISED"])) + imported


@pytest.mark.parametrize("name", RECORD["COMPARISONS"])
def test_its_runs_and_traces_are_reused_and_give_its_tables(name):
    require_same_hashes(name)
    before = stored()
    RECORD["compare"](*RECORD["COMPARISONS"][name]).save("out")
    assert stored() == before, "The release's runs were not found, and were computed again."
    for then, now in zip(table(f"results/{name}.csv"), table("out/comparison.csv"), strict=True):
        for heading in ("problem", "algorithm", "runs"):
            assert now[heading] == then[heading]
        assert float(now["mean"]) == pytest.approx(float(then["mean"]), rel=1e-12)


@pytest.mark.parametrize(("column", "revision"), RECORD["REVISED"].items())
def test_its_runs_are_shown_by_revision_and_reused_until_the_next(column, revision):
    name, _, settings = column.partition(" ")
    before, options = stored(), RECORD["SIZES"] | RECORD["SMMOP"]
    earlier = f"{name}@{revision} {settings}".strip()
    shown = mr.compare([earlier], store="runs", convergence=True, **options)
    assert shown.to_pandas()["runs"].tolist() == [2]
    assert shown.to_pandas()["mean"].item() == pytest.approx(THEN["means"][column], rel=1e-12)
    assert shown.plot_convergence().axes[0].lines
    if revision == (mr.Scout if name == "Scout" else mr.MASRMMEA).revision:
        require_same_hashes(name)
        RECORD["compare"]([column])
    elif name != "Tuned":  # a name that we do not know shows its latest stored revision
        assert shown.to_pandas()["algorithm"].item() == earlier
    assert stored() == before


def test_its_imported_scores_are_shown():
    for metric, mean in (("GD", 0.1875), ("igd", 0.625)):
        assert mr.compare("Theirs", metric=metric, store="runs").to_pandas()["mean"].item() == mean


@pytest.mark.parametrize("state", ["finished", "cut"])
@pytest.mark.parametrize("space", RECORD["SPACES"])
@pytest.mark.parametrize("name", RECORD["CHECKPOINTED"])
def test_its_checkpoints_resume(name, space, state, oracle):
    path, then = f"checkpoints/{name}.{space}.{state}", THEN["checkpoints"][f"{name}.{space}"]
    held, before = mr.read_checkpoint(path), evaluations(path)
    assert RECORD["summary"](held) == then[state]
    oracle.require_same_maths()
    result, seen = RECORD["checkpointed"](name, space, path)
    after = evaluations(path)
    assert before <= after
    assert len(seen) <= after.total() - before.total() + CHECKS
    assert result.stopped is None
    assert np.array_equal(result.objs, RECORD["objectives"](result.decs))
    if name == "Scout":
        known = held.decs.tolist()
        assert sum(solution in known for solution in seen) <= CHECKS + BY_CHANCE
        assert after.total() <= RECORD["SIZES"]["max_evaluations"]
    if not is_revised_scout(name):
        assert RECORD["end"](result) == then["end"]
        assert RECORD["summary"](mr.read_checkpoint(path)) == then["finished"]


@pytest.mark.parametrize("asks_again", [True, False])
@pytest.mark.parametrize("name", RECORD["STUDIES"])
def test_its_studies_reopen_with_their_waiting_batch(name, asks_again, oracle):
    path, then = f"studies/{name}.study", THEN["studies"][name]
    assert RECORD["summary"](mr.read_checkpoint(path)) == then["held"]
    oracle.require_same_maths()
    before, waiting = evaluations(path), np.array(then["waiting"])
    with RECORD["study"](name) as optimizer:
        assert not optimizer.done
        if asks_again:
            assert np.array_equal(optimizer.ask(), waiting)
        RECORD["tell"](optimizer, waiting)
        told = np.c_[waiting, RECORD["objectives"](waiting), RECORD["constraints"](waiting)]
        before += Counter(map(tuple, told.tolist()))
        assert evaluations(path) == before
        while not optimizer.done:
            RECORD["tell"](optimizer, optimizer.ask())
        result = optimizer.result
    assert before <= evaluations(path)
    assert result.stopped is None
    if not is_revised_scout(name):
        assert RECORD["end"](result) == then["end"]


@pytest.mark.parametrize("ending", RECORD["ENDINGS"])
def test_a_run_starts_from_its_result_files(ending):
    result = RECORD["started"](ending)
    with np.load("results/result.npz") as saved:
        known = saved["decs"].tolist()
    assert all(solution in known for solution in result.decs.tolist())
    assert RECORD["end"](result) == THEN["starts"][ending]
