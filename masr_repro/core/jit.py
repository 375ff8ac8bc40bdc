"""How kernels are compiled and cached.

No fast-math, so that sums keep their order and `pow` and `exp` stay the C library's. Division
follows IEEE 754, as MATLAB's does.

Numba notices a change to a kernel's own file, but not to a kernel that it calls. So a kernel may
call only kernels of its own file or of `core`, whose hash names the cache folder.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import BaseFileLock, FileLock
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _cache_folder() -> str:
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    stamp = hashlib.sha256(b"".join(text for text in sources if b"kernel" in text)).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("masr-repro")
    return str(Path(root, "kernels", stamp[:16]))


@cache
def _cache_lock(_process: int) -> BaseFileLock:
    """A forked process cannot use its parent's lock, so each has its own."""
    return FileLock(Path(_cache_folder(), "compiling.lock"), timeout=60, thread_local=False)


def _one_process_at_a_time(compile_for: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Numba's cache is not safe against two writers. Waiting also saves compiling twice."""

    def locked(signature: Any) -> Any:
        lock = _cache_lock(os.getpid())
        with ExitStack() as stack:
            try:
                stack.enter_context(lock.acquire(poll_interval=0.005))
            except (OSError, NotImplementedError):
                # The cache is read-only or has no locks, or the holder is suspended. Wait no more.
                lock.timeout = 0
            return compile_for(signature)

    return locked


class _Notice(event.Listener):  # type: ignore[misc]
    """Say once that kernels are being compiled, since the first run seems to hang otherwise."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("masr_repro."):
            self.given = True
            print("Compiling. This takes up to a minute, and is done only once.", file=sys.stderr)

    def on_end(self, _ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())


def kernel(function: Function, *, inline: bool = False) -> Function:
    """Compile `function` on first use, and keep the machine code in the user's cache."""
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, forceinline=inline)(function)
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder()
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # nowhere to write: each process compiles for itself
    finally:
        config.CACHE_DIR = previous
    compiled.compile = _one_process_at_a_time(compiled.compile)
    return cast(Function, compiled)


def inlined_kernel(function: Function) -> Function:
    """Compile `function` into each kernel that calls it, so that the caller's loop vectorises."""
    return kernel(function, inline=True)
