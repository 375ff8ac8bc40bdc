"""The sources themselves. MATLAB's two are exercised with doubles that forward to Octave."""

import os
import re
import shutil
import subprocess
import sys
import types

import numpy as np
import pytest

from . import fixtures, interpreters, matlab_release
from .oracle import MATHS, Case, Oracle


def test_the_source_answers_the_probe_of_its_maths(oracle):
    """Other cases ask for it only after a mismatch, so this is what records its fixture."""
    assert oracle(MATHS)["values"].shape == (5, MATHS.count)


@pytest.fixture
def octave():
    if reason := interpreters.why_missing("octave"):
        pytest.skip(f"the doubles of MATLAB forward to Octave, and {reason}")
    return interpreters.ask("octave", [], [MATHS.request])[1][0]["values"]


STAND_INS = [interpreters.REFERENCE / "octave"]


def test_the_engine_path(octave, monkeypatch):
    calls = []

    class Engine:
        """The engine asks for one result unless told `nargout=0`, and these functions give none."""

        def addpath(self, folder, *, nargout=1):
            calls.append((type(folder), nargout))

        def parity_main(self, request, reply, *, nargout=1):
            calls.append((type(request), nargout))
            interpreters._batch("octave", interpreters.Path(request), interpreters.Path(reply))

        def quit(self):
            calls.append("quit")

    package = types.ModuleType("matlab")
    package.engine = types.SimpleNamespace(start_matlab=Engine)
    monkeypatch.setitem(sys.modules, "matlab", package)
    monkeypatch.setitem(sys.modules, "matlab.engine", package.engine)
    _, (reply,) = interpreters.ask("engine", STAND_INS, [MATHS.request])
    assert calls == [(str, 0), (str, 0), "quit"]
    assert np.array_equal(reply["values"], octave)


@pytest.mark.skipif(os.name != "posix", reason="the double of `matlab` is a shell script")
def test_the_batch_path(octave, monkeypatch, tmp_path):
    double = tmp_path / "matlab"
    flags = '[ "$1 $2" = "-singleCompThread -batch" ] && [ $# = 3 ]'
    double.write_text(f'#!/bin/sh\n{flags} && exec octave --quiet --eval "$3"\n')
    double.chmod(0o755)
    monkeypatch.delenv("MATLAB_HOME", raising=False)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    _, (reply,) = interpreters.ask("matlab", STAND_INS, [MATHS.request])
    assert np.array_equal(reply["values"], octave)


def run_pytest(*arguments):
    command = [sys.executable, "-m", "pytest", *arguments]
    root, env = interpreters.REFERENCE.parent, os.environ | {"PLATEMO_HOME": ""}
    return subprocess.run(command, cwd=root, env=env, capture_output=True, text=True, check=False)


def test_a_missing_live_source_is_an_error():
    done = run_pytest("--oracle", "octave", "parity_tests/test_stream.py")
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "--oracle octave cannot be used" in done.stderr


def test_stale_fixtures_fail(monkeypatch, tmp_path):
    changed = Case(MATHS.suite, MATHS.name, MATHS.request | {"count": 5})
    with pytest.raises(AssertionError, match="inputs of library have changed"):
        fixtures.read("maths", [changed])
    reference = shutil.copytree(interpreters.REFERENCE, tmp_path / "reference")
    monkeypatch.setattr(fixtures, "REFERENCE", reference)
    (reference / "drivers" / "drive_more.m").write_text("% A new file had no part in them.")
    assert fixtures.read("maths", [MATHS])
    (reference / "octave" / "rng.m").write_text("% An edited one may have had.")
    with pytest.raises(AssertionError, match=r"reference/octave/rng\.m has changed"):
        fixtures.read("maths", [MATHS])


@pytest.mark.parametrize(("name", "function"), [("values", "cos"), ("sums", "sum")])
def test_one_differing_bit_is_noticed(name, function):
    oracle = Oracle("fixtures")
    oracle.require_same_maths()

    class Elsewhere(Oracle):
        def __call__(self, case):
            values = oracle(case)[name].copy()
            values[-1, -1] = np.nextafter(values[-1, -1], 9)
            return oracle(case) | {name: values}

    assert oracle.must_be_exact(MATHS)
    assert not Elsewhere("fixtures").must_be_exact(MATHS)
    with pytest.raises(pytest.skip.Exception, match=rf"in {function} \(1 of"):
        Elsewhere("fixtures").require_same_maths()


@pytest.mark.parametrize(
    ("release", "python", "answer"),
    [
        ("R2022b", 11, "no engine for Python 3.11"),
        ("R2023a", 11, "R2023a has no engine for Python 3.11"),
        ("R2023b", 11, "matlabengine==23.2.*"),
        ("R2024a", 11, "matlabengine==24.1.*"),
        ("R2024a", 12, "no engine for Python 3.12"),
        ("R2025b", 12, "matlabengine==25.2.*"),
        ("R2026a", 13, "matlabengine==26.1.*"),
        (None, 11, "set MATLAB_HOME or MATLAB_RELEASE"),
    ],
)
def test_each_release_gets_its_own_engine(release, python, answer):
    if "==" in answer:
        assert matlab_release.engine_for(release, python) == answer
    else:
        with pytest.raises(LookupError, match=answer):
            matlab_release.engine_for(release, python)


def test_the_release_is_found_or_named(monkeypatch, tmp_path):
    home = tmp_path / "MATLAB_R2023b.app"
    (home / "bin").mkdir(parents=True)
    monkeypatch.delenv("MATLAB_RELEASE", raising=False)
    monkeypatch.setenv("MATLAB_HOME", str(home))
    assert matlab_release.release() is None
    (home / "bin" / ("matlab.exe" if os.name == "nt" else "matlab")).touch(0o755)
    assert matlab_release.release() == "R2023b"
    (home / "VersionInfo.xml").write_text("<version>9.14</version><release>R2023a</release>")
    assert matlab_release.release() == "R2023a"
    monkeypatch.setenv("MATLAB_RELEASE", "2024B")
    assert matlab_release.release() == "R2024b"
    monkeypatch.setenv("MATLAB_RELEASE", "24.2")
    with pytest.raises(ValueError, match="such as R2024a"):
        matlab_release.release()


def test_the_report_gives_each_kind_of_verdict(tmp_path):
    (tmp_path / "test_made_up.py").write_text(
        """
import pytest
from parity_tests.oracle import Suite, cases
from parity_tests.support import close

SUITE = Suite("made_up")
ERRORS = {"near": 1e-15, "same": 0, "equal": 0, "far": 1, "absent": None}

@cases(SUITE.case(name, "core", error=error) for name, error in ERRORS.items())
def test_one(case):
    if case.error is None:
        pytest.skip("no data")
    close(1 + case.error, [1])
"""
    )
    saved = tmp_path / "report.txt"
    options = ["-p", "conftest", "--oracle=fixtures", f"--report={saved}", "-p", "no:cacheprovider"]
    done = run_pytest(*options, "-c", "pyproject.toml", str(tmp_path))
    report = saved.read_text()
    assert report in done.stdout
    assert re.search(r"Source: +fixtures from (GNU Octave|MATLAB) \d", report)
    assert re.search(r"made_up +2 +1 +1 +1\n", report)
    assert re.search(r"Failed:\n- made_up, far: .*Skipped:\n- no data", report, re.DOTALL)


def test_fixtures_are_small_and_say_where_they_came_from():
    files = list(fixtures.FOLDER.glob("*.npz"))
    assert 0 < sum(file.stat().st_size for file in files) < 5_000_000
    for file in files:
        about = fixtures.about(file.stem)
        assert about["interpreter"].startswith(("GNU Octave", "MATLAB"))
        assert about["platemo"]


@pytest.mark.skipif(sys.platform != "linux", reason="the variable's name is Linux's")
def test_the_engines_installer_is_shown_a_matlab_in_any_folder(tmp_path, monkeypatch):
    (tmp_path / "bin" / "glnxa64").mkdir(parents=True)
    (tmp_path / "bin" / "matlab").touch(0o755)
    monkeypatch.setenv("MATLAB_HOME", str(tmp_path))
    monkeypatch.setenv("LD_LIBRARY_PATH", "/mine")
    assert matlab_release.library_path() == {"LD_LIBRARY_PATH": f"/mine:{tmp_path}/bin/glnxa64"}
