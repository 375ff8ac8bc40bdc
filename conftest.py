"""Options and safeguards for every test folder."""

import os
import socket
from pathlib import Path

import pytest

from parity_tests import fixtures, interpreters
from parity_tests.oracle import Oracle
from parity_tests.report import Report

SHARED = Path(__file__).resolve().parent.parent / "shared"
ORACLE = pytest.StashKey[Oracle]()


def pytest_addoption(parser):
    parser.addoption(
        "--oracle",
        choices=[*interpreters.LIVE, "fixtures"],
        help="the source of expected values; by default the first of these that is present",
    )
    parser.addoption(
        "--write-fixtures", action="store_true", help="store the live source's replies"
    )
    parser.addoption(
        "--other-rounding",
        action="store_true",
        help="change last bits in Octave's maths, to rehearse a comparison with MATLAB",
    )
    parser.addoption("--report", type=Path, help="end with a parity report, and save it here")
    parser.addoption(
        "--authors-size",
        choices=["small", "paper"],
        default="small",
        help="the size at which MASR_AUTHORS_HOME is compared with ours",
    )
    parser.addoption("--authors-runs", type=int, default=8, help="the seeds of that comparison")


def pytest_configure(config):
    asked = config.getoption("--oracle")
    if asked in interpreters.LIVE and (reason := interpreters.why_missing(asked)):
        raise pytest.UsageError(f"--oracle {asked} cannot be used: {reason}.")
    present = (source for source in interpreters.LIVE if not interpreters.why_missing(source))
    source = config.option.oracle = asked or next(present, "fixtures")
    writes, other_rounding = config.option.write_fixtures, config.option.other_rounding
    if config.option.authors_runs < 1:
        raise pytest.UsageError("--authors-runs must be at least 1.")
    if writes and source == "fixtures":
        raise pytest.UsageError("Fixtures come from MATLAB or Octave, with PLATEMO_HOME set.")
    if other_rounding and (writes or source != "octave"):
        raise pytest.UsageError("--other-rounding needs --oracle octave, and makes no fixtures.")
    config.stash[ORACLE] = Oracle(source, writes, other_rounding)
    if config.option.report:
        if config.getoption("numprocesses", None):
            raise pytest.UsageError("The parity report needs one process: leave out -n.")
        config.pluginmanager.register(Report(config.stash[ORACLE], config.option.report))


def pytest_report_header(config):
    if config.option.oracle != "fixtures":
        return f"parity source: {config.option.oracle}, live, with {interpreters.platemo_root()}"
    about = fixtures.about("maths")
    return f"parity source: fixtures, from PlatEMO {about['platemo']} under {about['interpreter']}"


@pytest.fixture(scope="session")
def oracle(request):
    return request.config.stash[ORACLE]


@pytest.fixture
def live(oracle, monkeypatch):
    """Give `platemo:NAME` the source's interpreter, and return which that is."""
    if oracle.source == "fixtures":
        pytest.skip("running MATLAB-language code needs MATLAB or Octave, and PLATEMO_HOME")
    kind = "octave" if oracle.source == "octave" else "matlab"
    monkeypatch.setenv("MASR_INTERPRETER", kind)
    return kind


@pytest.fixture(scope="session", autouse=True)
def _no_downloads():
    """Point downloads at a loopback port of our own that refuses, so no test leaves the machine."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("MASR_DATA_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        folders = [SHARED / "datasets", interpreters.real_world_folder()]
        found = next((folder for folder in folders if folder and folder.is_dir()), None)
        if found and "MASR_DATA_DIR" not in os.environ:
            patch.setenv("MASR_DATA_DIR", str(found))
        yield


@pytest.fixture(scope="session")
def paper_problem():
    """Load a real-world instance, or skip: the data is not part of this project."""
    import masr_repro as mr

    def load(name):
        try:
            return mr.paper_problem(name)
        except mr.InputError:
            pytest.skip(f"the data of {name} is absent; set MASR_DATA_DIR (see docs/data.md)")

    return load


@pytest.fixture(autouse=True)
def _data_of_an_example(request):
    """Skip a docstring's example that needs the paper's data or pymoo, if that is absent."""
    if request.node.name.endswith(".to_pymoo"):
        pytest.importorskip("pymoo", reason="needs the pymoo extra")
    if request.node.name.endswith(".paper_problem"):
        request.getfixturevalue("paper_problem")("CN1")
