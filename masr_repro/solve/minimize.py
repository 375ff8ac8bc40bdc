"""`minimize`: one run of one algorithm on one problem."""

from collections.abc import Callable
from concurrent.futures import Executor
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..core.algorithm import Algorithm
from ..core.errors import InputError
from ..problems.adapters import as_problem
from .driver import plan, search
from .evaluation.cautions import warn_of_bounds, warn_of_start
from .evaluation.setup import evaluating, penalises
from .result import Generation, Result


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
        An `Algorithm` or its name. The default is MASR-MMEA-safe.
    pop_size, max_evaluations
        By default the paper's for SMMOP, 100 and 50,000 for binary problems, and otherwise 400 and
        250,000. The budget is checked once per generation, so a run may overshoot it; Scout never
        does.
    seed
        From 0 to 2**32 - 1. One seed gives one result.
    start
        Known solutions for the first population, which are evaluated again: an (n, D) array, a
        `Result`, or the path of a result file or a checkpoint. If one of the last three has more
        than `pop_size`, the best are taken.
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
    problem = as_problem(problem)
    algorithm, run = plan(problem, algorithm, pop_size, max_evaluations, seed, start, checkpoint)
    penalise = penalises(on_failure)
    if callback is not None and not callable(callback):
        raise InputError(f"The callback must be a function, not {callback!r:.60}.")
    warn_of_bounds(problem, algorithm)
    warn_of_start(algorithm, run)
    with evaluating(problem, algorithm, run, seed, checkpoint, penalise, workers, progress):
        return search(problem, algorithm, run, callback)
