"""How kernels are compiled and cached.

No fast-math, so that sums keep their order and `pow` and `exp` stay the C library's. Division
follows IEEE 754, as MATLAB's does.

With NUMBA_DISABLE_JIT=1, kernels run as plain Python and must give the same results. So a divisor
that may be 0 has to be a NumPy number, and a narrow integer must be widened before it can overflow.
`exp` and its like come from `math`, since NumPy has its own, which round differently.

Numba notices a change to a kernel's own file, but not to a kernel or a constant that it takes from
another. So a module's cache folder is named by a hash of every source that it can reach.

With the versions of Numba that `linking` was tested with, it shortens the compiling. With any
other, only Numba's documented interface is used. Should a later Numba drop a part of that, kernels
are compiled without the cache, the lock or the notice, and give the same results.
"""

import contextlib
import gc
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from filelock import BaseFileLock, FileLock
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

INTERPRETED = getattr(numba.config, "DISABLE_JIT", False)
#: The versions of Numba with which `linking` passes the tests.
LINKED_VERSIONS = ("0.68",)
_NUMBA = ".".join(numba.__version__.split(".")[:2])
_LINKED = _NUMBA in LINKED_VERSIONS and sys.platform != "darwin"  # it has never run on macOS
_IMPORT = re.compile(rb"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function, *, inline: bool = False) -> Function:
    """Compile `function` on first use, and keep the machine code in the user's cache."""
    if INTERPRETED:
        return np.errstate(all="ignore")(function)  # compiled code gives no warnings either
    folder = _cache_root() / _stamp(Path(function.__code__.co_filename))
    config: Any = numba.config
    previous = getattr(config, "CACHE_DIR", "")
    config.CACHE_DIR = str(folder)
    try:
        compiled = _dispatcher(function, inline, cached=True)
        if Path(compiled.stats.cache_path).is_relative_to(folder):
            return cast(Function, compiled)
    except (RuntimeError, AttributeError, KeyError, TypeError):
        pass  # nowhere to write, or a Numba that caches otherwise
    finally:
        config.CACHE_DIR = previous
    return cast(Function, _dispatcher(function, inline, cached=False))  # any other might be stale


def _dispatcher(function: Callable[..., Any], inline: bool, *, cached: bool) -> Any:
    if not _LINKED:
        return numba.njit(cache=cached, error_model="numpy", forceinline=inline)(function)
    from .linking import Kernel

    compiled = Kernel(function, inline=inline)
    if cached:
        compiled.enable_caching()
    return compiled


def inlined_kernel(function: Function) -> Function:
    """Compile `function` into each kernel that calls it, so that the caller's loop vectorises."""
    return kernel(function, inline=True)


def compiled_as(instructions: Callable[..., Any]) -> Callable[[Function], Function]:
    """Replace a function, for kernels, by the Numba intrinsic that `instructions` defines."""

    def replace(plain: Function) -> Function:
        return plain if INTERPRETED else cast(Function, intrinsic(instructions))

    return replace


@intrinsic  # type: ignore[untyped-decorator]
def fma(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    """Return a * b + c, rounded once. Only compiled code can call it."""
    real = numba.float64
    return real(real, real, real), lambda _c, builder, _s, args: builder.fma(*args)


def seconds_compiling() -> float:
    """Return how long this process has spent on compiling and loading kernels."""
    return _TURN.seconds


@cache
def _cache_root() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("masr-repro")
    return Path(root, "kernels").absolute()


@cache
def _stamp(source: Path) -> str:
    reached = {Path(__file__).with_name("linking.py")}
    waiting = [source]
    while waiting:
        path = waiting.pop()
        if path not in reached:
            reached.add(path)
            waiting += _imported(path)
    return hashlib.sha256(b"".join(map(_text, sorted(reached)))).hexdigest()[:16]


@cache
def _text(source: Path) -> bytes:
    return source.read_bytes() if source.is_file() else b""


def _imported(source: Path) -> Iterator[Path]:
    """Yield the modules of its own package that a module imports at its top level."""
    for dots, module, names in _IMPORT.findall(_text(source)):
        home = source.parents[len(dots) - 1].joinpath(*module.decode().split("."))
        if home.is_dir():
            yield from (home / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
        else:
            yield home.with_suffix(".py")


@cache
def _cache_lock(_process: int) -> BaseFileLock:
    """A forked process cannot use its parent's lock, so each has its own."""
    return FileLock(_cache_root() / "compiling.lock", timeout=60, thread_local=False)


class _Turn:
    """One process's turn at the cache, which is not safe against two writers.

    Meanwhile the garbage collector rests, since the compiler makes millions of objects.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._since = 0.0
        self._told = False
        self._collecting = False

    def begin(self, _event: Any) -> None:
        self._depth += 1
        if self._depth > 1:
            return
        self._since = time.perf_counter()
        self._collecting = gc.isenabled()
        gc.disable()
        lock = _cache_lock(os.getpid())
        try:
            lock.acquire(poll_interval=0.005)
        except (OSError, NotImplementedError):
            # The cache is read-only or has no locks, or the holder is suspended. Wait no more.
            lock.timeout = 0

    def end(self, _event: Any) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._depth:
            return
        _cache_lock(os.getpid()).release(force=True)
        if self._collecting:
            _resume_collecting()
        self.seconds += time.perf_counter() - self._since

    def tell(self, started: Any) -> None:
        """Say once that kernels are being compiled, since the first run seems to hang otherwise."""
        if not self._told and started.data["dispatcher"].__module__.startswith("masr_repro."):
            self._told = True
            print("Compiling. This takes up to a minute, and is done only once.", file=sys.stderr)


def _resume_collecting() -> None:
    """Start the collector again. The compiler's objects join those that it seldom reads."""
    if not gc.get_freeze_count():  # or else the user has frozen some, which have to stay so
        gc.freeze()
        gc.unfreeze()
    gc.enable()


def _listen(kind: str, start: Callable[[Any], None], end: Callable[[Any], None]) -> None:
    with contextlib.suppress(ImportError, AttributeError, ValueError):
        from numba.core import event

        methods = {"on_start": staticmethod(start), "on_end": staticmethod(end)}
        event.register(kind, type("Listener", (event.Listener,), methods)())


_TURN = _Turn()
_listen("numba:compiler_lock", _TURN.begin, _TURN.end)
_listen("numba:compile", _TURN.tell, lambda _event: None)
