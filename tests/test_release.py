"""What release 5bc21fa promised: its programs run, and print what they printed."""

import re
import runpy
import sys
from pathlib import Path

import pytest

import masr_repro as mr

HERE = Path(__file__).parent
REFERENCE = (HERE.parent / "docs" / "reference.md").read_text("utf-8")


def test_a_program_for_the_release_prints_the_same(capsys, oracle):
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    oracle.require_same_maths()
    runpy.run_path(str(HERE / "release" / "program.py"), run_name="program")
    recorded = (HERE / "release" / "printed.txt").read_text("utf-8")
    assert capsys.readouterr().out.splitlines() == recorded.splitlines()


def test_collecting_the_tests_does_not_run_that_program():
    imported = {vars(module).get("__file__") for module in list(sys.modules.values()) if module}
    assert __file__ in imported
    assert str(HERE / "release" / "program.py") not in imported


def test_the_reference_lists_exactly_the_public_names():
    table = REFERENCE.split("| Names in `masr_repro` |")[1].split("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE)))
    assert sorted(listed) == sorted(mr.__all__)
    for name in listed:
        assert getattr(mr, name).__name__ == name
        assert not getattr(mr, name).__doc__.startswith(f"{name}("), "a dataclass's own docstring"
    assert not hasattr(mr, "nothing")


def test_the_nox_sessions_of_the_release_are_there():
    nox = pytest.importorskip("nox", reason="needs nox")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(HERE.parent)
        runpy.run_path("noxfile.py")
    released = "appendix audit bench campaign figures fixtures lint parity publish readings tests"
    assert {*released.split(), *(f"table{n}" for n in range(1, 8))} <= set(nox.registry.get())
