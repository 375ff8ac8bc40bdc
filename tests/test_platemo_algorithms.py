"""`platemo:NAME` without MATLAB, Octave or PlatEMO: a script plays the interpreter's part.

`parity_tests/test_bridge.py` runs the real ones.
"""

import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

import cloudpickle
import psutil
import pytest

import masr_repro as mr
from masr_repro.algorithms.platemo import interpreter
from masr_repro.experiments.store import Store
from masr_repro.registry import load_algorithm
from masr_repro.solve.workers import Workers

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the double of `matlab` is a script")

HEADER = """classdef {} < ALGORITHM
% <2026> <multi> <real>
% A made-up method
% lambda  --- 0.5 --- Where to look
% max len ---   3 --- Unused

end
"""
DOUBLE = r"""
import itertools, os, sys, time
from array import array
from pathlib import Path

turns, name = itertools.count(1), os.environ["MASR_ALGORITHM"]
Path("interpreter").write_text("MATLAB 0.0 (a double)\n0\nfcm")
assert sys.argv[1:3] == ["-singleCompThread", "-batch"]

def ask(*matrices):
    turn, numbers = next(turns), [x for matrix in matrices for x in matrix]
    Path(f"{turn}.question").write_bytes(array("d", [len(numbers), *numbers]))
    while not Path(f"{turn}.answer").exists():
        time.sleep(0.001)
    return array("d", Path(f"{turn}.answer").read_bytes())[1:]

if name == "Broken":
    Path("failure").write_text("MATLAB:badsubscript\n7\t/code/Broken.m\t\nIndex is too large.")
elif name == "Needy":
    Path("failure").write_text("MATLAB:UndefinedFunction\n9\t/code/Needy.m\t\nUndefined 'newff'.")
    Path("missing").write_text("newff")
elif name == "Mistyped":
    Path("failure").write_text("MATLAB:UndefinedFunction\n\nUndefined 'abs' for type 'cell'.")
elif name == "Crash":
    sys.exit("Segmentation violation")
elif name == "Busy":
    Path(os.environ["PID_FILE"]).write_text(f"{os.getpid()} {os.getcwd()}")
    time.sleep(60)
elif name:
    setup = ask([1, 1, 0])
    size, seed, dim, value = int(setup[3]), setup[5], int(setup[7]), setup[-2]
    for spent in itertools.count(0, size):
        decs = [size, dim, *[value / seed if value == value else 0] * (size * dim)]
        ask([1, 1, 2], [1, 1, spent + size], ask([1, 1, 1], [1, 1, spent], decs))
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    algorithms = tmp_path / "checkout" / "PlatEMO" / "Algorithms"
    for name in ("FlatEA", "Broken", "Needy", "Mistyped", "Crash", "Busy"):
        (algorithms / name).mkdir(parents=True)
        (algorithms / name / f"{name}.m").write_text(HEADER.format(name))
    (algorithms / "ALGORITHM.m").write_text("classdef ALGORITHM < handle\nend\n")
    (tmp_path / "bin").mkdir()
    (tmp_path / "double.py").write_text(DOUBLE)
    (tmp_path / "bin" / "matlab").write_text(
        f'#!/bin/sh\n"{sys.executable}" -S "{tmp_path}/double.py" "$@"\n'
    )
    (tmp_path / "bin" / "matlab").chmod(0o755)
    monkeypatch.setenv("MATLAB_HOME", str(tmp_path))
    monkeypatch.setenv("PLATEMO_HOME", str(tmp_path / "checkout"))
    monkeypatch.delenv("MASR_INTERPRETER", raising=False)
    interpreter.probe.cache_clear()
    yield algorithms
    interpreter.probe.cache_clear()


def test_it_gets_the_seed_and_settings_and_our_values():
    problem = mr.SMMOP(1, dim=20)
    algorithm = load_algorithm("PlatEMO:flat-ea").with_settings({"lambda": "0.5"})
    algorithm = cloudpickle.loads(cloudpickle.dumps(algorithm))
    result = mr.minimize(problem, algorithm, pop_size=5, max_evaluations=12, seed=2)
    assert (algorithm.name, result.evaluations) == ("platemo:FlatEA", 15)
    assert (result.decs == 0.25).all()
    assert (result.objs == problem.evaluate(result.decs)).all()
    assert result.cons.shape == (5, 0)
    assert not [
        child for child in psutil.Process().children() if "keeper.py" in str(child.cmdline())
    ]


def test_rows_name_the_interpreter_and_an_edit_is_another_algorithm(cli, home):
    command = "compare platemo:FlatEA --problems SMMOP1 --dims 100 --sets 4 --runs 1"
    for computed in (1, 0, 1):
        status, _, err = cli(command, "--pop", 5, "--evals", 10)
        assert status == 0
        assert f"Computed {computed} run" in err
        if not computed:
            (home / "FlatEA" / "helper.m").write_text("% new")
    rows = list(Store(Path("results/runs")))
    assert [row.setup.changes["interpreter"] for row in rows] == ["MATLAB 0.0 (a double)"] * 2


def test_a_stand_in_is_recorded_where_it_serves(home):
    def recorded():
        return load_algorithm("platemo:FlatEA").identity["interpreter"]

    (home / "FlatEA" / "helper.m").write_text("kmeans(x, 2); fcm(x, 2);")
    assert recorded() == "MATLAB 0.0 (a double) with our fcm"
    (home / "FlatEA" / "fcm.m").write_text("function fcm(x, k)")
    assert recorded() == "MATLAB 0.0 (a double)"


def test_an_answer_that_is_held_for_a_moment_still_arrives(monkeypatch):
    replace, refusals = Path.replace, [PermissionError(), PermissionError()]

    def held(draft, target):
        if refusals and draft.name == "draft":
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    result = mr.minimize(mr.SMMOP(1), "platemo:FlatEA", pop_size=5, max_evaluations=5)
    assert (result.evaluations, refusals) == (5, [])


def test_a_folder_or_file_serves_in_place_of_the_variable(home, tmp_path, monkeypatch):
    own = tmp_path / "it's mine"
    own.mkdir()
    (own / "Mine.m").write_text(HEADER.format("Mine"))
    for text in (own, own / "Mine.m", f"{own}:mine"):
        assert load_algorithm(f"platemo:{text}").name == "platemo:Mine"
    monkeypatch.delenv("PLATEMO_HOME")
    for text in (f"{tmp_path / 'checkout'}:FlatEA", home / "FlatEA"):
        assert load_algorithm(f"platemo:{text}").name == "platemo:FlatEA"
    with pytest.raises(mr.InputError, match=r"needs PLATEMO_HOME .* it is not set"):
        load_algorithm(f"platemo:{own}")


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("FlatEB", 2, "no algorithm called FlatEB. Did you mean FlatEA?"),
        ("x');exit;'", 2, "There is no file or folder"),
        ("checkout/", 2, "has 6 such algorithms"),
        ("double.py", 2, "does not define a subclass"),
        ("Broken", 1, "Index is too large.\nIt is in /code/Broken.m, line 7."),
        ("Needy", 2, "needs `newff`"),
        ("Needy", 2, "It says: Undefined 'newff'."),
        ("Mistyped", 1, "stopped under MATLAB 0.0 (a double): Undefined 'abs' for type 'cell'."),
        ("Crash", 1, "ended with status 1. Segmentation violation"),
    ],
)
def test_a_failure_names_its_cause(cli, name, status, message):
    outcome = cli(f"run platemo:{name} SMMOP1")
    assert outcome.status == status
    assert message in outcome.err


def test_a_missing_interpreter_is_named(refused, tmp_path, monkeypatch):
    monkeypatch.setenv("MASR_INTERPRETER", "octave")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "no `octave` on the PATH" in refused("run platemo:FlatEA SMMOP1")


def once_busy(note):
    """Wait for the interpreter to start on `Busy`, and return its process's id and its folder."""
    deadline = time.monotonic() + 50
    while not (note.exists() and note.read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return note.read_text().split(" ", 1)


def test_a_worker_that_is_stopped_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PID_FILE", str(note := tmp_path / "pid"))
    with closing(Workers(1, 1)) as pool:
        pool.submit(
            lambda: list(interpreter.bridge("matlab", tmp_path, tmp_path / "Busy.m").questions())
        )
        _, folder = once_busy(note)
        assert Path(folder).exists()
    assert not Path(folder).exists()


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_the_interpreter_ends_with_us(start, tmp_path, monkeypatch, ending):
    monkeypatch.setenv("PID_FILE", str(note := tmp_path / "pid"))
    code = (
        "import contextlib, pathlib; from masr_repro.algorithms.platemo.interpreter import bridge\n"
        "session = bridge('matlab', pathlib.Path(), pathlib.Path('bin/Busy.m'))\n"
        "with contextlib.closing(session): list(session.questions())"
    )
    process = start("-c", code)
    pid, folder = once_busy(note)
    busy = psutil.Process(int(pid))
    os.killpg(process.pid, getattr(signal, ending))
    process.communicate(timeout=30)  # which waits for all that share its standard error
    assert not Path(folder).exists()
    assert not busy.is_running() or busy.status() == psutil.STATUS_ZOMBIE
