"""Stored runs of the user's own code are reused as long as that code is the same, and no longer."""

import importlib
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import cloudpickle
import numpy as np
import pytest

import masr_repro as mr
from masr_repro import registry
from masr_repro.experiments.instances import Instance
from masr_repro.experiments.own_problems import own_instance
from masr_repro.experiments.runs import runner
from masr_repro.experiments.runs.fingerprints import needs
from masr_repro.experiments.runs.jobs import Experiment, Job, work
from masr_repro.experiments.store import Store
from masr_repro.experiments.store.rows import Row
from masr_repro.problems.adapters import as_problem

RELEASED = Path(__file__).parent / "stores" / "8dc666f"
SMALL = Instance("SMMOP1", 20, 2, 24, 240)
LAYERED = (
    "compare layered.py:Layered --problems layered.py:problem --reference-point 3,3 --pop 24 "
    "--evals 240 --store runs"
)
MINE = """
import masr_repro as mr
{}
class Mine(mr.Algorithm):
    def search(self, run):
        {}
"""
NOTEBOOK = """
from dataclasses import dataclass
import numba, numpy as np, pandas as pd, masr_repro as mr

SHARE, KINDS, WEIGHTS = 0.2, {"a", "b", "c"}, np.ones(2000)
frame, noise, calls, unrelated = pd.DataFrame({"a": [7.5]}), np.random.default_rng(1), [], 1

def thinned(x, floor=0.0):
    return np.array([row * (floor < SHARE) * len(KINDS) for row in x])

@numba.njit
def compiled(x):
    return x * 3

class Base(mr.Algorithm):
    reach = 4

@dataclass(frozen=True, kw_only=True)
class Mine(Base):
    step: float = 0.1
    mutate: object = None

    def search(self, run):
        yield run.evaluate(compiled(thinned(run.stream.rand(3, 3))))

def scaled(by):
    def beam(x):
        calls.append(x)
        return by * x * WEIGHTS[1000] + frame.a[0] + noise.random()
    return beam

algorithm = Mine(mutate=lambda x: x + 5)
problem = mr.Problem.from_function(scaled(6), lower=0, upper=1, dim=2)
"""


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    """Jobs run in a thread, since a process takes a second, and no module outlives its test."""

    def workers(resources, jobs):
        pool = ThreadPoolExecutor(1)
        return SimpleNamespace(capacity=lambda: 1, submit=pool.submit, close=pool.shutdown)

    monkeypatch.setattr(runner, "_workers", workers)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.chdir(tmp_path)
    yield
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(getattr(module, "__spec__", "")):
            del sys.modules[name]


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def cell_of(reference):
    return Experiment(registry.load_algorithm(reference), SMALL)


def in_notebook(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names


def setup_of(names):
    return Experiment(names["algorithm"], own_instance(names["problem"])).setup


@pytest.mark.parametrize(
    ("top", "within", "edited"),
    [
        ("import helper", "pass", "helper.py"),
        ("from helper import *", "pass", "kit/deep.py"),
        ("", "from kit import near", "kit/deep.py"),
        ("import loose.part", "pass", "loose/part.py"),
        ("import importlib", "importlib.import_module('helper')", "helper.py"),
        ("used = __import__('hel' + 'per')", "pass", "helper.py"),
        ("import os, sys; sys.path.insert(0, os.getcwd() + '/lib'); import far", "0", "lib/far.py"),
    ],
)
def test_an_edit_to_a_module_that_a_file_imports_is_noticed(top, within, edited):
    write("mine.py", MINE.format(top, within))
    write("helper.py", "import kit.near")
    write("kit/near.py", "from . import deep")
    for name in ("kit/__init__", "kit/deep", "loose/part", "lib/far", "unused"):
        write(f"{name}.py", "")
    before = cell_of("mine.py:Mine").setup
    write("unused.py", "SHARE = 1")
    assert cell_of("mine.py:Mine").setup == before
    write(edited, "SHARE = 1")
    assert cell_of("mine.py:Mine").setup != before


def test_a_file_runs_with_the_present_text_of_its_own_neighbours():
    for folder, share in (("a", 1), ("b", 2), ("b", 3)):
        write(f"{folder}/mine.py", "from helper import Mine")
        write(f"{folder}/helper.py", MINE.format("from deep import SHARE", "return SHARE"))
        write(f"{folder}/deep.py", f"SHARE = {share}")
        assert registry.load_algorithm(f"{folder}/mine.py:Mine").search(None) == share
    assert cell_of("a/mine.py:Mine").setup != cell_of("b/mine.py:Mine").setup


@pytest.mark.parametrize("runs", ["--runs 2", ""])
def test_released_runs_are_reused_until_a_module_changes(cli, tmp_path, runs, oracle):
    oracle.require_same_maths()
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    parts = Path("layered_parts.py").read_text()
    status, out, err = cli(f"{LAYERED} {runs}")
    assert (status, "Repeating one of each cell (1 in all)" in err) == (0, True)
    assert ("Computed 0 runs" in err) == bool(runs)
    again = cli(f"{LAYERED} --runs 2")
    assert (again.out, "Repeating" in again.err, "Computed 0" in again.err) == (out, False, True)
    for edit in (("0.3", "0.5"), ("1 + x", "1.5 + x")):
        write("layered_parts.py", parts.replace(*edit))
        _, changed, err = cli(f"{LAYERED} --runs 2")
        assert (changed != out, "Computed 2 runs" in err, "Repeating" in err) == (True, True, False)
    write("layered_parts.py", parts)
    assert cli(LAYERED).out == out


def test_released_runs_are_not_reused_if_a_module_changed_before_the_upgrade(cli, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    write("layered_parts.py", Path("layered_parts.py").read_text().replace("0.3", "0.5"))
    assert "Computed 2 runs" in cli(f"{LAYERED} --runs 2").err


@pytest.mark.parametrize(
    "edit",
    [
        ("0.2,", "0.3,"),
        ('"c"', '"d"'),
        ("floor=0.0", "floor=0.1"),
        ("row * (", "row + ("),
        ("x * 3", "x * 4"),
        ("reach = 4", "reach = 5"),
        ("float = 0.1", "float = 0.2"),
        ("x + 5", "x + 6"),
        ("mutate=lambda x: x + 5", "mutate=WEIGHTS"),
        ("scaled(6)", "scaled(7)"),
        ("7.5", "8.5"),
        ("\ndef thinned", "WEIGHTS[1001] = 2\ndef thinned"),
        ("dim=2", "dim=2, maximize=True"),
        ("dim=2", "dim=2, kinds='integer'"),
    ],
    ids=lambda edit: edit[1],
)
def test_redefining_anything_that_a_notebooks_objects_use_is_noticed(edit):
    assert NOTEBOOK.count(edit[0]) == 1
    assert setup_of(in_notebook(NOTEBOOK.replace(*edit))) != setup_of(in_notebook(NOTEBOOK))


def test_running_a_notebooks_cells_again_changes_nothing():
    before = setup_of(names := in_notebook(NOTEBOOK))
    cloudpickle.dumps((names["algorithm"], names["problem"]))
    assert setup_of(names) == setup_of(names) == before
    assert setup_of(in_notebook(f"\n\n# moved down{NOTEBOOK}unrelated = 2")) == before
    names["SHARE"] = 0.9
    assert setup_of(names) != before


def test_an_object_that_is_older_than_its_module_keeps_its_own_settings(tmp_path):
    text = NOTEBOOK.replace("algorithm = Mine(mutate=lambda x: x + 5)", "")
    sys.path.append(str(tmp_path))
    write("kit.py", text)
    old = importlib.import_module("kit").Mine()
    write("kit.py", text.replace("float = 0.1", "float = 0.25"))
    Store(tmp_path).add(Row(Experiment(old, SMALL).setup, 1, 9))
    new = importlib.reload(sys.modules["kit"]).Mine()
    assert not Store(tmp_path).runs(Experiment(new, SMALL).setup)


def test_objects_that_differ_only_within_are_two_setups():
    class Plain(mr.MPMMEA):
        def __init__(self, weights, hidden=0):
            vars(self).update(weights=weights, _hidden=hidden)

    long = np.zeros(2000)
    kinds = Plain(long), Plain(np.eye(2000)[1000]), Plain(long, 1), Plain(long.copy())
    assert len({Experiment(each, SMALL).setup for each in kinds}) == 3


@pytest.mark.parametrize(
    "kind", ["FeatureSelection", "InstanceSelection", "CriticalNodes", "pymoo"]
)
def test_a_problem_goes_by_its_data_and_not_by_its_past_use(kind):
    def make(seed):
        x = np.random.RandomState(seed).random_sample((24, 24))
        if kind == "pymoo":
            problems = pytest.importorskip("pymoo.problems", reason="needs the pymoo extra")
            return as_problem(problems.get_problem(f"zdt{seed}"))
        data = [x > 0.8] if kind == "CriticalNodes" else [x, np.arange(24) % 2]
        return getattr(mr, kind)(*data)

    used = make(1)
    used.evaluate(np.eye(used.dim)[:3] + np.eye(used.dim)[3:6])
    assert own_instance(used) == own_instance(make(1)) != own_instance(make(2))


def test_a_worker_with_other_code_is_refused(tmp_path, monkeypatch):
    write("mine.py", MINE.format("import helper", "yield run.evaluate(run.stream.rand(24, 20))"))
    write("helper.py", "")
    job, ours = Job(cell_of("mine.py:Mine"), 1), Job(Experiment.of("MP-MMEA", SMALL), 1)
    modules, package = needs(job.experiment.setup, remote=True)
    payload = cloudpickle.dumps((job, SMALL.build()))
    assert work(payload, modules, package)[0].setup == job.experiment.setup
    with pytest.raises(mr.InputError, match="another version of masr-repro"):
        work(payload, modules, "0" * 12)
    write("helper.py", "SHARE = 1")
    assert work(payload, modules, package)[0].seed == 1  # it goes on with what it has imported
    del sys.modules["helper"]
    assert ours.experiment.setup.revision == mr.MPMMEA.revision
    monkeypatch.setattr(mr.MPMMEA, "revision", 99)
    for each, cause in ((job, "your module helper"), (ours, "masr-repro")):
        with pytest.raises(mr.InputError, match=f"another version of {cause}"):
            runner.complete([each], Store(tmp_path), runner.Resources())
    assert not list(Store(tmp_path))


PLANT = """
import threading
import numpy as np
import masr_repro as mr

PRICE, UNUSED, LOCK, NOTHING = 1, np.random.rand(), threading.Lock(), object()
SCALE = 1

def costs(x, given=NOTHING):
    with LOCK:
        return x * PRICE * SCALE * (given is NOTHING)

class Fixed(mr.Algorithm):
    level = 1

    def search(self, run):
        yield run.evaluate(np.full((2, 2), self.level))
"""


def total(algorithm, problem):
    sizes = {"runs": 1, "pop_size": 2, "max_evaluations": 2, "workers": 1}
    table = mr.compare(algorithm, problem, metric=(lambda r: r.objs[0, 0], "min"), **sizes)
    return table.to_pandas()["mean"].item(), len(table.tally.computed)


@pytest.fixture
def plant(tmp_path):
    write("plant.py", PLANT)
    sys.path.append(str(tmp_path))
    return importlib.import_module("plant")


@pytest.mark.parametrize("name", ["source", "target", "problem_source"])
def test_a_setting_may_have_any_name(name, plant):
    text = NOTEBOOK.replace("step:", f"{name}:")
    kind = in_notebook(text)["Mine"]
    instance = own_instance(mr.Problem.from_function(plant.costs, lower=0, upper=9, dim=2))
    first, second = (Experiment(kind(**{name: value}), instance).setup for value in (0.1, 0.2))
    assert not {*first.identities()} & {*second.identities()}


def test_what_is_set_after_an_import_counts_and_reaches_the_worker(plant, monkeypatch):
    def in_a_new_process(*arguments):
        del sys.modules["plant"]
        try:
            return work(*arguments)
        finally:
            sys.modules["plant"] = plant

    monkeypatch.setattr(runner, "work", in_a_new_process)
    problem = mr.Problem.from_function(plant.costs, lower=0, upper=9, dim=2)
    assert total(plant.Fixed, problem) == (1, 1)
    plant.SCALE = 5
    assert total(plant.Fixed, problem) == (5, 1)
    plant.Fixed.level = 2
    assert total(plant.Fixed, problem) == (10, 1)
    plant.SCALE, plant.Fixed.level, plant.UNUSED = 1, 1, 7
    assert total(plant.Fixed, problem) == (1, 0)


@pytest.mark.parametrize("kind", ["function", "file", "algorithm"])
def test_a_data_file_that_changes_gives_new_runs(plant, kind):
    """The data does not show in the problem's values at the point where it is tried out."""
    text = """
import numpy as np, masr_repro as mr
loaded = np.loadtxt("data.txt")
at_import = mr.Problem.from_function(lambda x: (x == 1) * loaded, lower=0, upper=9, dim=2)

def each_time(x):
    np.savetxt("log.txt", x)
    return (x == 1) * np.loadtxt("data" + ".txt")

class Reader(mr.Algorithm):
    def search(self, run):
        yield run.evaluate(np.full((2, 2), np.loadtxt("data.txt")))
"""
    write("reader.py", text)
    write("data.txt", "2")
    names = in_notebook(text)
    function = names["each_time"] if kind == "function" else plant.costs
    problem = mr.Problem.from_function(function, lower=0, upper=9, dim=2)
    algorithm = names["Reader"] if kind == "algorithm" else plant.Fixed
    for value, computed in ((2, 1), (2, 0), (3, 1), (2, 0)):
        write("data.txt", str(value))
        found = total(algorithm, "reader.py:at_import" if kind == "file" else problem)
        assert found == (value, computed)


def test_an_error_in_a_users_algorithm_names_its_file_and_line(cli):
    write("mine.py", MINE.format("", "yield run.evaluate([1, 2, 3])"))
    status, _, err = cli("compare mine.py:Mine --problems MMF1 --runs 1")
    assert status == 1
    assert "(mine.py, line 6, in search)" in err


def test_settings_that_print_alike_are_two_setups():
    objects = (
        f"{name} = Mine(mutate=np.array([{x}]))" for name, x in (("a", 1.0), ("b", 1 + 1e-12))
    )
    write("mine.py", "\n".join([NOTEBOOK, *objects]))
    first, second = cell_of("mine.py:a").setup, cell_of("mine.py:b").setup
    assert not {*first.identities()} & {*second.identities()}
