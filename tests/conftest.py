import errno
import io
import signal
import subprocess
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

from masr_repro.cli import main

# The search for doctests imports every module that it finds, which would run these programs.
collect_ignore = ["release", "stores"]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run `masr-repro` in this process, in an empty folder. Text is split at spaces."""
    monkeypatch.chdir(tmp_path)

    def run(text, *more):
        capfd.readouterr()
        status = main([*text.split(), *map(str, more)])
        return Outcome(status, *capfd.readouterr())

    return run


@pytest.fixture
def refused(cli):
    """Run a command that must be refused, and return the message."""

    def run(text, *more):
        status, out, err = cli(text, *more)
        lines = [line for line in err.splitlines() if not line.startswith("Compiling")]
        assert (status, out) == (2, "")
        assert 1 <= len(lines) <= 2
        return "\n".join(lines)

    return run


@pytest.fixture
def start(tmp_path, pytestconfig, monkeypatch):
    """Start Python in a process group of its own, and end whatever is left of it afterwards."""
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
    started = []

    def run(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session", autouse=True)
def heed_ctrl_c():
    """A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def disk(monkeypatch):
    """A disk for checkpoints. Set its `room` to the bytes that it will still take, or to None."""

    class Disk(io.FileIO):
        room = None

        def write(self, data):
            if Disk.room == 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            count = super().write(data[: Disk.room])
            if Disk.room is not None:
                Disk.room -= count
            return count

    monkeypatch.setattr("masr_repro.files.journal.FileIO", Disk)
    return Disk
