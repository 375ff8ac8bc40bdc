"""Evaluating the parts of a batch in local processes, or through any executor."""

import contextlib
import pickle
import threading
import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait

import cloudpickle

from ...core.errors import InputError
from ..workers import Workers
from .guard import BatchPart, Guard, Piece

_PARTS_A_WORKER = 4  # so that a slow solution does not leave the other workers idle

_held = threading.local()  # in a worker: the key of the run that it last served, and its guard


class Spread:
    """Workers that each get the problem once. An executor stays its owner's, and stays open."""

    def __init__(self, guard: Guard, workers: int | Executor) -> None:
        self._key = uuid.uuid4().hex
        self._load = guard if isinstance(workers, ThreadPoolExecutor) else _packed(guard)
        self._pool = Workers(workers, workers) if isinstance(workers, int) else workers
        self._running: dict[Future[list[Piece] | None], BatchPart] = {}
        #: Into how many parts a batch is best cut. An executor does not tell its size.
        self.parts = _PARTS_A_WORKER * workers if isinstance(workers, int) else None

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[Piece]]:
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
                    part, pieces = running.pop(future), future.result()
                if pieces is None:
                    waiting.appendleft((part, True))
                else:
                    yield pieces

    def close(self) -> None:
        """Stop the local processes, or take back the tasks that an executor has not begun."""
        if isinstance(self._pool, Workers):
            self._pool.close()
        else:
            for future in self._running:
                future.cancel()


def _packed(guard: Guard) -> bytes:
    try:
        packed: bytes = cloudpickle.dumps(guard)
    except Exception as error:
        raise InputError(
            f"The problem cannot be sent to workers: {error}. Open files and connections within "
            "the function, or pass a ThreadPoolExecutor as workers."
        ) from error
    return packed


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


def _evaluate(key: str, load: Guard | bytes | None, part: BatchPart) -> list[Piece] | None:
    """Evaluate a part in a worker, or return None to ask for the problem, which may be large."""
    if getattr(_held, "key", None) != key:
        if load is None:
            return None
        _held.guard, _held.key = pickle.loads(load) if isinstance(load, bytes) else load, key
    guard: Guard = _held.guard
    return guard(part)
