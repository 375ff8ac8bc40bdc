"""Checking `minimize`'s options for a long run, and putting its evaluation together from them."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats
from ...core.errors import InputError, match_name, whole_number
from ...core.names import printable
from ...core.run import Run
from ...problems.problem import Problem
from ..progress import Advance, progress_bar
from .checkpoint import Checkpoint, identify, revision_to_resume
from .evaluator import BatchEvaluator, Elsewhere
from .guard import Guard
from .spread import Spread

Scorer = Callable[[Floats], tuple[Floats, Floats]]

_MOST_WORKERS = 60 if sys.platform == "win32" else 1024  # Windows cannot wait for more


def plain_scorer(problem: Problem, pop_size: int = 0) -> Scorer:
    """Return how a run with no options gets its values. Our own problems pay for no check."""
    if problem.is_trusted:
        return lambda decs: (problem.evaluate(decs), np.empty((len(decs), 0)))
    return BatchEvaluator(problem, pop_size, Guard(*problem.callables(), problem.row_by_row))


def resuming(algorithm: Algorithm, checkpoint: str | os.PathLike[str] | None) -> Algorithm:
    """Return the algorithm as it has to run for a checkpoint, which may be of an earlier one."""
    if checkpoint is None or not isinstance(algorithm, Algorithm):
        return algorithm
    return algorithm.at_revision(revision_to_resume(algorithm, _path(checkpoint))) or algorithm


def penalises(on_failure: str) -> bool:
    """Read the option `on_failure`."""
    spelt = str(on_failure).replace("penalize", "penalise")
    return match_name("on_failure", spelt, ("raise", "penalise")) == "penalise"


@contextmanager
def evaluating(
    problem: Problem,
    algorithm: Algorithm,
    run: Run,
    seed: int,
    checkpoint: str | os.PathLike[str] | None,
    penalise: bool,
    workers: int | Executor | None = None,
    progress: bool = False,
    user: Elsewhere | None = None,
) -> Iterator[None]:
    """Give the run the evaluation that these options ask for, and clear up afterwards.

    A `user` gives the values in place of the problem's functions.
    """
    # Finding the row that raised would pay for the batch twice over.
    guard = Guard(*problem.callables(), problem.row_by_row, penalise, blame=checkpoint is None)
    with ExitStack() as stack:
        spread, saved = user, None
        if pool := _pool(workers):
            spread = stack.enter_context(closing(Spread(guard, pool)))
        if checkpoint is not None:
            path = _path(checkpoint)
            revision = revision_to_resume(algorithm, path)
            identity = identify(problem, algorithm, revision, run, seed)
            saved = Checkpoint(path, identity, penalise, None if user else guard)
            stack.callback(saved.close)
            if revision != algorithm.revision:
                warnings.warn(
                    f"{path} is of revision {revision} of {algorithm.name}, so this run goes on "
                    f"with its settings. A new file gets revision {algorithm.revision}.",
                    stacklevel=4,
                )
        advance_to: Advance | None = None
        if progress:
            title = printable(f"{algorithm.name} on {problem.name}")
            total = max(run.max_evaluations, algorithm.start_cost(run.space, run.pop_size))
            advance_to = stack.enter_context(progress_bar(title, total))
        if spread or saved or penalise or not problem.is_trusted:
            run.score = BatchEvaluator(problem, run.pop_size, guard, spread, saved, advance_to)
        elif advance_to:
            run.score = _reporting(run, advance_to)
        yield


def _reporting(run: Run, advance_to: Advance) -> Scorer:
    score = run.score

    def score_and_report(decs: Floats) -> tuple[Floats, Floats]:
        values = score(decs)
        advance_to(run.evaluations + len(decs))
        return values

    return score_and_report


def _pool(workers: object) -> int | Executor | None:
    """Return the executor or the number of processes; None if this process does the work."""
    if workers is None or isinstance(workers, Executor):
        return workers
    if hasattr(workers, "get_executor"):
        raise InputError("workers takes an executor, not a Dask client: pass its get_executor().")
    count = whole_number("The number of workers", workers, 1, _MOST_WORKERS)
    return count if count > 1 else None


def _path(checkpoint: object) -> Path:
    if not isinstance(checkpoint, str | os.PathLike) or not os.fspath(checkpoint):
        raise InputError(f"The checkpoint must be a file's path, not {checkpoint!r:.60}.")
    return Path(checkpoint).expanduser()
