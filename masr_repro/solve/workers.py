"""Where jobs run: in this process, in local worker processes, or on a Dask cluster."""

import contextlib
import io
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from itertools import islice
from multiprocessing import resource_tracker
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle

from ..algorithms.platemo.interpreter import SCRATCH_PREFIX
from ..core.errors import InputError
from ..files.own_inputs import Inputs, restore
from ..files.own_modules import own_modules
from .guard import BatchPart, Guard, PartValues

K = TypeVar("K")
T = TypeVar("T")

#: The variables by which numerical libraries limit their threads.
THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


class Workers:
    """Local processes, each with one BLAS thread: `count` or one per core, and at most `tasks`."""

    def __init__(self, count: int | None, tasks: int) -> None:
        from joblib import cpu_count

        self._count: int = min(count or cpu_count(), tasks)
        self._executor: Any = None
        self._newest: Future[Any] | None = None
        self._scratch = f"masr-{uuid.uuid4().hex[:12]}-"
        # Ctrl-C raises in the main thread alone, so it cannot cut this thread's hand-over short.
        self._courier = ThreadPoolExecutor(1)

    def capacity(self) -> int:
        """Return how many tasks to keep in flight."""
        return self._count

    def submit(self, task: Callable[..., T], *arguments: object) -> "Future[T]":
        """Start a task. A pool that a dying worker broke is replaced."""
        return self._courier.submit(self._hand_over, task, *arguments).result()

    def each(self, task: Callable[[K], T], keys: Iterable[K]) -> Iterator[tuple[K, T]]:
        """Yield each key with the task's result for it, in the order in which they end."""
        waiting = iter(keys)
        running: dict[Future[T], K] = {}
        while True:
            for key in islice(waiting, self.capacity() - len(running)):
                running[self.submit(task, key)] = key
            if not running:
                return
            for future in wait(running, timeout=5, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        """Stop, without waiting for tasks that still run."""
        self._courier.shutdown()
        # loky's manager thread dies with a KeyError if stopped before it has taken up every task.
        newest, deadline = self._newest, time.monotonic() + 5
        while newest and not (newest.running() or newest.done()) and time.monotonic() < deadline:
            time.sleep(0.001)
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            # That kills a worker's own processes too, which would have cleared up after it.
            for folder in Path(tempfile.gettempdir()).glob(f"{self._scratch}*"):
                shutil.rmtree(folder, ignore_errors=True)

    def _hand_over(self, task: Callable[..., T], *arguments: object) -> "Future[T]":
        if os.name == "posix":  # a new worker inherits the mask, which shields it while it starts
            resource_tracker.ensure_running()  # first, because its launch lifts the mask
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        self._executor = self._executor or self._new_pool()
        try:
            future: Future[T] = self._executor.submit(task, *arguments)
        except BrokenExecutor:
            self._executor.shutdown(kill_workers=True)
            self._executor = self._new_pool()
            future = self._executor.submit(task, *arguments)
        self._newest = future
        return future

    def _new_pool(self) -> Any:
        """Not loky's reusable pool, which the caller's own use of joblib would share."""
        from joblib.externals.loky import ProcessPoolExecutor

        threads = dict.fromkeys(THREAD_LIMITS, "1")
        return ProcessPoolExecutor(
            self._count,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=threads | {SCRATCH_PREFIX: self._scratch},
        )


class Cluster(Workers):
    """The workers of a Dask scheduler. Jobs carry their data, so no disk is shared."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install the `cluster` extra: pip install '.[cluster]'."
            ) from None
        connect: Callable[..., Any] = Client
        try:
            self._client = connect(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}.") from None
        self._executor = self._client.get_executor(pure=False)
        if not self._client.nthreads():
            print(f"Waiting for workers to join {address}.", file=sys.stderr)

    def capacity(self) -> int:
        """Return how many tasks to keep in flight. It follows the workers as they come and go."""
        with contextlib.suppress(OSError, RuntimeError):
            if self._client.status == "running":
                return 2 * max(1, int(sum(self._client.nthreads().values())))
        raise ConnectionError(
            "The Dask scheduler has gone. The finished runs are stored; repeat the command."
        )

    def submit(self, task: Callable[..., T], *arguments: object) -> "Future[T]":
        """Start a task. The scheduler runs it again if its worker dies."""
        future: Future[T] = self._executor.submit(task, *arguments)
        return future

    def close(self) -> None:
        """Disconnect, which cancels the tasks that still run."""
        self._executor.shutdown(wait=False)
        self._client.close()


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    """Watch the process itself, since on Windows an orphan's `os.getppid()` does not change."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.status() != psutil.STATUS_ZOMBIE:
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.5)
                break
    os._exit(1)


_PARTS_A_WORKER = 4  # so that a slow solution does not leave the other workers idle

_held = threading.local()  # in a worker: the key of the run that it last served, and its guard


class Spread:
    """Workers that each get the problem once. An executor stays its owner's, and stays open."""

    def __init__(self, guard: Guard, workers: int | Executor) -> None:
        self._key = uuid.uuid4().hex
        self._load = guard if isinstance(workers, ThreadPoolExecutor) else _packed(guard)
        self._pool = Workers(workers, workers) if isinstance(workers, int) else workers
        self._running: dict[Future[list[PartValues] | None], BatchPart] = {}
        #: Into how many parts a batch is best cut. An executor does not tell its size.
        self.parts = _PARTS_A_WORKER * workers if isinstance(workers, int) else None

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[PartValues]]:
        """Yield the values of each part, in the order in which they end."""
        pool, waiting = self._pool, deque((part, False) for part in parts)
        # Each local worker has its next part waiting, so that it never waits for this process.
        most = 2 * pool.capacity() if isinstance(pool, Workers) else len(parts)
        running = self._running
        while waiting or running:
            with _reporting_loss():
                while waiting and len(running) < most:
                    part, loaded = waiting.popleft()
                    load = self._load if loaded else None
                    running[pool.submit(_evaluate, self._key, load, part)] = part
            done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            for future in done or [each for each in running if each.cancelled()]:
                with _reporting_loss():
                    part, values = running.pop(future), future.result()
                if values is None:
                    waiting.appendleft((part, True))
                else:
                    yield values

    def close(self) -> None:
        """Stop the local processes, or take back the tasks that an executor has not begun."""
        if isinstance(self._pool, Workers):
            self._pool.close()
        else:
            for future in self._running:
                future.cancel()


class _ModuleFinder(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the modules that a worker has to import to load what is pickled."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif isinstance(value, FunctionType | type):
            self.modules.add(value.__module__)
        return super().reducer_override(value)


def _packed(guard: Guard) -> bytes:
    """Pickle the functions, with the values that the user's modules have now."""
    file = io.BytesIO()
    finder = _ModuleFinder(file)
    try:
        finder.dump(guard)
    except Exception as error:
        raise InputError(
            f"The problem cannot be sent to workers: {error}. Open files and connections within "
            "the function, or pass a ThreadPoolExecutor as workers."
        ) from error
    copied = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    modules = own_modules(finder.modules - copied).keys() - copied
    state = Inputs(guard, modules).state if modules else {}
    return pickle.dumps((state, file.getvalue()))


def _unpacked(load: bytes) -> Guard:
    state, functions = pickle.loads(load)
    restore(state)
    guard: Guard = pickle.loads(functions)
    return guard


@contextlib.contextmanager
def _reporting_loss() -> Iterator[None]:
    """Executors differ in what they raise for a worker that died or a task that was dropped."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())
        raise InputError(
            f"A worker was lost, or could not take the problem ({type(error).__name__}: "
            f"{cause:.200})."
        ) from error


def _evaluate(key: str, load: Guard | bytes | None, part: BatchPart) -> list[PartValues] | None:
    """Evaluate a part in a worker, or return None to ask for the problem, which may be large."""
    if getattr(_held, "key", None) != key:
        if load is None:
            return None
        _held.guard, _held.key = _unpacked(load) if isinstance(load, bytes) else load, key
    guard: Guard = _held.guard
    return guard(part)
