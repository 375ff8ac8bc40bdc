"""What this process uses of the machine: memory, and threads for linear algebra.

Clusters limit memory by cgroups and by `ulimit`.
"""

import contextlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

import psutil

from .errors import InputError

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def require_memory(what: str, needed: float, advice: str = "Use fewer variables.") -> None:
    """Refuse a request that needs more bytes than this process may have."""
    limit, source = memory_limit()
    if needed > limit:
        raise InputError(
            f"{what} needs about {needed / 2**30:,.1f} GiB of memory, and the limit here is "
            f"{limit / 2**30:,.1f} GiB ({source}). {advice}"
        )


def memory_limit() -> tuple[int, str]:
    """Return the tightest limit in bytes, and what sets it."""
    return min([(psutil.virtual_memory().total, "this machine"), *_cgroups(), *_ulimits()])


def _cgroups() -> Iterator[tuple[int, str]]:
    """Yield the limits of this process's group and of those above it, in either version."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        own = PurePosixPath(group.lstrip("/"))
        for folder in (own, *own.parents):
            with contextlib.suppress(OSError, ValueError):  # not mounted here, or "max"
                limit = int((_GROUPS / controllers / folder / name).read_text())
                yield limit, "the job or container"


def _ulimits() -> Iterator[tuple[int, str]]:
    """Yield what these limits leave. They count the libraries' reserved space too."""
    if not hasattr(psutil, "RLIMIT_AS"):  # Windows has none, and macOS does not enforce them
        return
    process = psutil.Process()
    used = process.memory_info()
    for kind, taken, flag in (
        (psutil.RLIMIT_AS, used.vms, "-v"),
        (psutil.RLIMIT_DATA, used.data, "-d"),
    ):
        limit, _ = process.rlimit(kind)
        if limit != psutil.RLIM_INFINITY:
            yield max(limit - taken, 0), f"what ulimit {flag} leaves"


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread, so that its rounding does not depend on the number of cores.

    It is cheap enough for every generation.
    """
    counts = [(library, library.get_num_threads()) for library in _libraries()]
    threaded = [(library, count) for library, count in counts if count != 1]
    for library, _ in threaded:
        library.set_num_threads(1)
    try:
        yield
    finally:
        for library, count in threaded:
            library.set_num_threads(count)


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401 (SciPy loads a BLAS of its own, which has to be found too)
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
