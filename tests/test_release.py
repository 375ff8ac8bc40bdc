"""What the releases promised: their programs run, and print what they printed.

A result that was wrong is corrected in `release/corrected/TOPIC.txt`, never in the record. Blank
lines part its entries, and each has a reason, the recorded lines, and those that replace them:

    The two groups lay on one Pareto set.
    - set (0, 3) 16
    - set (3,) 2
    + set (0, 3) 18
"""

import re
import runpy
import sys
from pathlib import Path

import pytest

import masr_repro as mr

HERE = Path(__file__).parent
RELEASE = HERE / "release"
PROGRAMS = {
    "program.py": "printed.txt",
    "program_8dc666f.py": "printed_8dc666f.txt",
    "program_b732fda.py": "printed_b732fda.txt",
}
CORRECTION = r"(?:[^-+\n].*\n)+((?:- .*\n)+)((?:\+ .*\n)*)"
REFERENCE = (HERE.parent / "docs" / "reference.md").read_text("utf-8")


def corrections(text):
    """Return the (old lines, new lines) of each entry in a file of `release/corrected`."""
    entries = [re.fullmatch(CORRECTION, entry + "\n") for entry in text.strip().split("\n\n")]
    assert all(entries), "An entry is a reason, then lines with '- ', then any with '+ '."
    return [[re.sub(r"(?m)^[-+] ", "", part) for part in entry.groups()] for entry in entries]


def corrected(recorded, changes):
    """Apply each change once. One may correct what another has corrected."""
    recorded, changes = "\n" + recorded, list(changes)
    while fitting := [each for each in changes if recorded.count("\n" + each[0]) == 1]:
        old, new = changes.pop(changes.index(fitting[0]))
        recorded = recorded.replace("\n" + old, "\n" + new)
    assert not changes, "These lines were not printed, or not just once."
    return recorded[1:]


def expected(printed):
    """Return what a program printed with its release, but for the results corrected since."""
    files = sorted((RELEASE / "corrected").glob("*.txt"))
    changes = [each for file in files for each in corrections(file.read_text("utf-8"))]
    records = [(RELEASE / name).read_text("utf-8") for name in PROGRAMS.values()]
    parts = corrected("\f\n".join(records), changes).split("\f\n")
    return dict(zip(PROGRAMS.values(), parts, strict=True))[printed]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_for_a_release_prints_the_same(program, capsys, oracle):
    pytest.importorskip("pymoo", reason="needs the pymoo extra")
    oracle.require_same_maths()
    wanted = expected(PROGRAMS[program])
    runpy.run_path(str(RELEASE / program), run_name="program")
    assert capsys.readouterr().out.splitlines() == wanted.splitlines()


def test_a_correction_needs_a_reason_and_a_line_to_correct():
    changes = corrections("Again.\n- c\n+ d\n\nTwo were one.\n- a\n- b\n+ c\n")
    assert corrected("ba\na\nb\n", changes) == "ba\nd\n"
    with pytest.raises(AssertionError, match="a reason"):
        corrections("- a\n+ b\n")
    with pytest.raises(AssertionError, match="not printed"):
        corrected("a\n", changes)


def test_collecting_the_tests_does_not_run_those_programs():
    imported = {vars(module).get("__file__") for module in list(sys.modules.values()) if module}
    assert __file__ in imported
    assert not imported & {str(RELEASE / program) for program in PROGRAMS}


def test_the_reference_lists_exactly_the_public_names():
    table = REFERENCE.split("| Names in `masr_repro` |")[1].split("\n\n")[0]
    first_column = " ".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE))
    listed = re.findall(r"`(?:mr\.)?(\w+)`", first_column)
    assert sorted(listed) == sorted(mr.__all__)
    for name in listed:
        assert getattr(mr, name).__name__.removeprefix("masr_repro.") == name
        assert not getattr(mr, name).__doc__.startswith(f"{name}("), "a dataclass's own docstring"
    assert not hasattr(mr, "nothing")


def test_the_nox_sessions_of_the_release_are_there():
    nox = pytest.importorskip("nox", reason="needs nox")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(HERE.parent)
        runpy.run_path("noxfile.py")
    released = "appendix audit bench campaign figures fixtures lint parity publish readings tests"
    released += " docs lowest"  # since b732fda
    assert {*released.split(), *(f"table{n}" for n in range(1, 8))} <= set(nox.registry.get())
