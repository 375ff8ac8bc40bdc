"""Progress on standard error: a bar in a terminal, a line now and then elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Protocol

from ..core.jit import seconds_compiling

_SECONDS_BETWEEN_LINES = 15
_SECONDS_TO_SETTLE = 1  # before that, the time is mostly start-up
_LONG = 60  # seconds left, of which a log should tell at once


class Advance(Protocol):
    """Takes how much is done."""

    def __call__(self, done: float, recalled: bool = False, under_way: float = 0) -> None:
        """With `recalled`, that much says nothing of the pace, as if it had been done earlier.

        No time left is told until as much has been done as is `under_way`: begun, but not counted.
        """


class _Pace:
    """An estimate of the time left, from the work since the last recall, without compiling."""

    def __init__(self, total: float) -> None:
        self._total, self._before, self._start = total, 0.0, self._clock()
        self._settled = False

    def seconds_left(self, done: float, recalled: bool, under_way: float) -> float | None:
        if recalled:
            self._before, self._start, self._settled = done, self._clock(), False
        if done >= self._total:
            return 0
        spent = self._clock() - self._start
        timed = done - self._before
        self._settled |= timed >= under_way and timed > 0
        if not self._settled or spent < _SECONDS_TO_SETTLE:
            return None
        return spent * (self._total - done) / timed

    @staticmethod
    def _clock() -> float:
        return time.monotonic() - seconds_compiling()


def _in_words(seconds: float | None) -> str:
    if seconds is None:
        return "starting"
    return f"{timedelta(seconds=round(seconds))} left" if seconds < 1e10 else "centuries left"


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Advance]:
    """Yield a function that takes how much of `total` is done."""
    pace, last_line, told = _Pace(total), time.monotonic(), False

    def print_line(done: float, recalled: bool = False, under_way: float = 0) -> None:
        nonlocal last_line, told
        left = pace.seconds_left(done, recalled, under_way)
        news = not told and left is not None and left > _LONG
        if news or time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line, told = time.monotonic(), left is not None
            print(f"{title}: {min(done / total, 1):.0%}, {_in_words(left)}", file=sys.stderr)

    if not sys.stderr.isatty():
        yield print_line
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    console = Console(stderr=True)
    with Progress(*columns, "{task.fields[left]}", console=console, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total, left=_in_words(None))
        yield lambda done, recalled=False, under_way=0: bar.update(
            task, completed=done, left=_in_words(pace.seconds_left(done, recalled, under_way))
        )
