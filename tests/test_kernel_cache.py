"""Compiled code is reused, and is never older than its sources."""

import gc
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from filelock import FileLock

from masr_repro.core import jit

CALLER = """from masr_repro.core.jit import kernel
from .middle import middle

@kernel
def outer(x):
    return middle(x)[0]
"""
MIDDLE = """import numpy as np
from masr_repro.core.jit import kernel
from . import numbers

@kernel
def middle(x):
    return np.full(1, x + numbers.STEP)
"""
CALL = """from toy.caller import middle, outer
assert outer(1) == middle(1)[0]
print(outer(1), len(outer.stats.cache_hits))
"""


@pytest.fixture
def python(tmp_path, pytestconfig):
    (tmp_path / "toy").mkdir()
    for name, text in {"caller": CALLER, "middle": MIDDLE, "numbers": "STEP = 1\n"}.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    places = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(pytestconfig.rootpath)}

    def run(code):
        command = [sys.executable, "-B", "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | places, text=True)

    return run


def test_an_edit_to_another_file_is_noticed(python, tmp_path):
    assert [python(CALL), python(CALL)] == ["2 0\n", "2 1\n"]
    (tmp_path / "toy" / "middle.py").write_text(MIDDLE.replace("x +", "x -"))
    assert python(CALL) == "0 0\n"
    (tmp_path / "toy" / "numbers.py").write_text("STEP = 5\n")
    assert python(CALL) == "-4 0\n"


@pytest.mark.skipif(not jit._LINKED, reason="linking has not been tested with this Numba")
def test_a_kernel_is_translated_once_and_links_into_a_users_function():
    from masr_repro.core.linking import Kernel

    def doubled(values, extra):
        return np.zeros(len(values)) + 2 * values + extra

    inner = Kernel(doubled, inline=False)
    outer = Kernel(lambda values: inner(values, 1) + inner(values, extra=2), inline=False)
    assert outer(np.ones(2)).tolist() == [7, 7]
    assert (len(inner._translations), inner.signatures) == (1, [])
    assert numba.njit(lambda values: inner(values, 3))(np.ones(2)).tolist() == [5, 5]
    assert inner(np.ones(2), 4).tolist() == [6, 6]
    assert len(inner._translations) == 1
    assert gc.isenabled()


def test_a_numba_without_events_or_our_cache_folder_still_runs(python, tmp_path):
    later = """
import numba
numba.__version__ = "9.9.0"
from numba.core import event
register = event.register
def without_our_kinds(kind, listener):
    if type(listener).__module__.startswith("numba"):
        return register(kind, listener)
    raise ValueError(kind)
event.register = without_our_kinds
njit = numba.njit
def ignoring_our_folder(*given, **options):
    numba.config.CACHE_DIR = ""
    return njit(*given, **options)
numba.njit = ignoring_our_folder
"""
    assert python(later + CALL) == "2 0\n"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_forked_process_can_compile(python):
    forking = """
import os
from toy.caller import outer
outer(1)
if not os.fork():
    os._exit(int(outer(1.5)))
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert python(forking) == "2\n"


def test_a_process_that_is_suspended_while_compiling_does_not_block_others(tmp_path, monkeypatch):
    ours = FileLock(tmp_path / "lock", timeout=0.05)
    monkeypatch.setattr(jit, "_cache_lock", lambda _: ours)

    def has_the_lock_in_its_turn():
        turn = jit._Turn()
        turn.begin(None)
        held = ours.is_locked
        turn.end(None)
        return held

    assert has_the_lock_in_its_turn()
    with FileLock(tmp_path / "lock", timeout=0):
        assert not has_the_lock_in_its_turn()
    assert ours.timeout == 0
