"""`minimize`: one run of one algorithm on one problem, put together from a user's options."""

import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms.masr.variants import MASRMMEA, MASRMMEASafe
from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import InputError, match_name, whole_number
from ..core.run import Run
from ..core.wording import printable
from ..problems.adapters import as_problem
from ..problems.problem import Problem
from ..registry import as_algorithm, load_algorithm
from .checkpoint import Checkpoint, as_resumed
from .driver import Driver, prepare
from .evaluator import BatchEvaluator, Elsewhere, Scorer
from .guard import Guard
from .progress import Advance, progress_bar
from .result import TRY_SCOUT, Generation, Result, points_to_scout, why_infeasible
from .start import StartedRun
from .workers import Spread

_MOST_WORKERS = 60 if sys.platform == "win32" else 1024  # Windows cannot wait for more


def minimize(
    problem: Any,
    algorithm: Algorithm | str | None = None,
    *,
    pop_size: int | None = None,
    max_evaluations: int | None = None,
    seed: int = 1,
    start: ArrayLike | Result | str | PathLike[str] | None = None,
    callback: Callable[[Generation], object] | None = None,
    progress: bool = False,
    checkpoint: str | PathLike[str] | None = None,
    on_failure: Literal["raise", "penalise"] = "raise",
    workers: int | Executor | None = None,
) -> Result:
    """Search for the equivalent Pareto sets of a problem.

    Parameters
    ----------
    problem
        A `Problem`, or a pymoo problem.
    algorithm
        An `Algorithm` or its name. The default is MASR-MMEA-safe. On a problem of your own, try
        "Scout" first: it finds far more of the equivalent answers.
    pop_size
        The number of solutions in the population, and the most that Scout returns. By default the
        paper's for SMMOP, 100 for binary problems, and otherwise 400.
    max_evaluations
        The budget: how many solutions may be evaluated. By default the paper's for SMMOP, 50,000
        for binary problems, and otherwise 250,000. It is checked once per generation, so a run may
        overshoot it; Scout never does.
    seed
        From 0 to 2**32 - 1. One seed gives one result.
    start
        Known solutions for the first population, which are evaluated again: an (n, D) array, a
        DataFrame or a Series with the variables' names, a `Result`, or the path of a result file or
        a checkpoint. If one of the last three has more than `pop_size`, the best are taken.
    callback
        Called with a `Generation` after the start and after each generation. Return True to stop.
    progress
        Show a progress bar on standard error.
    checkpoint
        A file that keeps every evaluation. Repeat the call after a kill, an exception or Ctrl-C,
        and it goes on to the result of an unbroken run.
    on_failure
        What NaN, infinity or an exception does: "raise" an `InputError`, whose `result` is the
        last whole population, or "penalise" the solution, which ranks it last, and go on.
    workers
        Spread each batch over this many processes, or over a `concurrent.futures` executor.

    Returns
    -------
    Result
        The final population. After Ctrl-C it is the last complete one, and `stopped` says so.

    Examples
    --------
    >>> from masr_repro import SMMOP
    >>> result = minimize(SMMOP(1, dim=30), "MP-MMEA", pop_size=40, max_evaluations=5000, seed=1)
    >>> result.evaluations, result.decs.shape
    (5013, (40, 30))
    """
    problem, by_default = as_problem(problem), algorithm is None
    algorithm, run = plan(problem, algorithm, pop_size, max_evaluations, seed, start, checkpoint)
    penalise = penalises(on_failure)
    if callback is not None and not callable(callback):
        raise InputError(f"The callback must be a function, not {callback!r:.60}.")
    warn_of_bounds(problem, algorithm)
    warn_of_start(algorithm, run)
    with evaluating(problem, algorithm, run, seed, checkpoint, penalise, workers, progress):
        result = Driver(problem, algorithm, run, by_default).finish(callback)
    warn_of_result(result)
    return result


def plan(
    problem: Problem,
    algorithm: Algorithm | str | None,
    pop_size: int | None,
    max_evaluations: int | None,
    seed: int,
    start: object,
    checkpoint: str | PathLike[str] | None,
) -> tuple[Algorithm, Run]:
    """Return the algorithm and the run that a user's arguments stand for."""
    algorithm = load_algorithm(algorithm) if isinstance(algorithm, str) else as_algorithm(algorithm)
    algorithm = MASRMMEASafe() if algorithm is None else algorithm
    if checkpoint is not None and isinstance(algorithm, Algorithm):
        algorithm = as_resumed(algorithm, _path(checkpoint))
    run = prepare(problem, algorithm, pop_size, max_evaluations, seed)
    return algorithm, run if start is None else StartedRun(run, problem, algorithm, start)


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
    guard = Guard(problem.callables(), penalise, blame=checkpoint is None)
    with ExitStack() as stack:
        spread, saved = user, None
        pool = _pool(workers)
        if pool:
            spread = stack.enter_context(closing(Spread(guard, pool)))
        if checkpoint is not None:
            path, checker = _path(checkpoint), None if user else guard
            saved = Checkpoint(path, problem, algorithm, run, seed, penalise, checker)
            stack.callback(saved.close)
            saved.warn_of_revision()
        advance_to: Advance | None = None
        if progress:
            title = printable(f"{algorithm.name} on {problem.name}")
            total = max(run.max_evaluations, algorithm.start_cost(run.space, run.pop_size))
            advance_to = stack.enter_context(progress_bar(title, total))
        if spread or saved or penalise or not problem.is_trusted:
            BatchEvaluator(problem, guard, spread, saved, advance_to).serve(run, algorithm)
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


def warn_of_bounds(problem: Problem, algorithm: Algorithm) -> None:
    """Warn of bounds that the algorithm, or the notion of an unused variable, does not suit."""
    unit = (problem.lower == 0).all() and (problem.upper == 1).all()
    confines = isinstance(algorithm, MASRMMEA) and algorithm.confines_values
    if confines and not unit and not problem.from_paper:
        warnings.warn(
            f"{algorithm.name} pushes real values into [0, 1], whatever the bounds. "
            "Use Scout or MASR-MMEA-safe on this problem.",
            stacklevel=3,
        )
    never_zero = np.flatnonzero((problem.lower > 0) | (problem.upper < 0))
    never_zero = np.setdiff1d(never_zero, problem.space.listed)
    if len(never_zero) and not problem.is_trusted:
        warnings.warn(
            f"The bounds of {len(never_zero)} of the variables exclude zero (the first is variable "
            f"{never_zero[0]}). Such a variable is 'off' at its bound nearest to zero.",
            stacklevel=3,
        )


def warn_of_start(algorithm: Algorithm, run: Run) -> None:
    """Warn if a start that costs more than one population takes most of the budget."""
    cost, budget = algorithm.start_cost(run.space, run.pop_size), run.max_evaluations
    if cost > max(run.pop_size, budget / 2):
        effect = "it will run no generation" if cost >= budget else "little is left for the search"
        warnings.warn(
            f"{algorithm.name} spends {cost:,} evaluations on its start at D = {run.space.dim:,}, "
            f"and the budget is {budget:,}, so {effect}. Raise the budget or use another "
            "algorithm.",
            stacklevel=3,
        )


def warn_of_result(result: Result) -> None:
    """Warn if nothing is feasible, and point to Scout if the default algorithm ran."""
    if result.stopped is None and not result.feasible:
        warnings.warn(why_infeasible(result), stacklevel=3)
    if points_to_scout(result):
        _point_to_scout()


@cache
def _point_to_scout() -> None:
    """Once in a process, and not as a warning, which a working program may treat as an error."""
    logging.getLogger("masr_repro").warning(TRY_SCOUT)
