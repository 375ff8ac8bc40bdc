"""One run of one algorithm on one problem."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import Any, Literal

import numpy as np

from .core.algorithm import Algorithm
from .core.arrays import Floats
from .core.errors import FAILED, InputError, require_memory, whole_number
from .core.errors import is_interrupt as is_interrupt
from .core.jit import seconds_compiling
from .core.population import Pool, Population, Solutions
from .core.run import Run
from .evaluation.cautions import warn_of_bounds, warn_of_start
from .evaluation.evaluator import Evaluator
from .evaluation.setup import evaluating, plain_scorer
from .masr.variants import MASRMMEASafe
from .metrics.sets import SolutionSet, equivalent_sets, result_sets
from .problems.adapters import as_problem
from .problems.problem import Problem
from .registry import load_algorithm, score

Stop = Literal["callback", "interrupt", "failure"] | None


@dataclass(frozen=True, eq=False)
class Result:
    """The final population, one solution a row, in PlatEMO's order.

    Attributes
    ----------
    decs, objs, cons
        Variables, objectives in the problem's own signs, and constraint values.
    evaluations
        How many were spent.
    seconds
        The time of the search, without compiling.
    stopped
        "callback", "interrupt" or "failure" if the run ended early, and otherwise None.
    failures
        How many evaluations failed under `on_failure="penalise"`. No such solution is in `decs`.
    """

    decs: Floats = field(repr=False)
    objs: Floats = field(repr=False)
    cons: Floats = field(repr=False)
    evaluations: int
    seconds: float
    stopped: Stop
    problem: Problem = field(repr=False)
    algorithm: Algorithm = field(repr=False)
    failures: int = 0

    @property
    def minimised(self) -> Solutions:
        """The solutions as algorithms and metrics see them: with maximised objectives negated."""
        return Population(self.decs, self.problem.negate_maximised(self.objs), self.cons)

    @cached_property
    def sets(self) -> list[SolutionSet]:
        """The equivalent solution sets: the problem's own, or else those of `group()`."""
        return self._in_own_signs(result_sets(self.problem, self.minimised))

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Those of `igdx`, `igdx_true`, `igd`, `hv` and `sets_found` that apply to the problem."""
        return score(self.problem, self.minimised)

    def group(self, *, similarity: float = 0.6, tolerance: float = 0.02) -> list[SolutionSet]:
        """Group the good solutions by the variables that they use.

        Parameters
        ----------
        similarity
            The least Jaccard similarity between a member's variables and those of the solution
            that founded its group. With 1, each distinct subset of variables is a group.
        tolerance
            How far behind the best front a solution may lie, as a share of that front's extent.
        """
        sets = equivalent_sets(self.problem, self.minimised, similarity, tolerance)
        return self._in_own_signs(sets)

    def _in_own_signs(self, sets: list[SolutionSet]) -> list[SolutionSet]:
        negate = self.problem.negate_maximised
        return [
            replace(each, objs=negate(each.objs), front=np.unique(negate(each.front), axis=0))
            for each in sets
        ]


@dataclass(frozen=True)
class Generation:
    """What a callback sees: the generation's `number` from 0, and the `evaluations` so far."""

    number: int
    evaluations: int
    max_evaluations: int
    minimised: Solutions = field(repr=False)
    _problem: Problem = field(repr=False)

    @property
    def decs(self) -> Floats:
        """A copy of the population's variables."""
        return self.minimised.decs.copy()

    @property
    def objs(self) -> Floats:
        """A copy of the population's objectives, in the problem's own signs."""
        return self._problem.negate_maximised(self.minimised.objs)

    @property
    def cons(self) -> Floats:
        """A copy of the population's constraint values."""
        return self.minimised.cons.copy()


def minimize(
    problem: Any,
    algorithm: Algorithm | str | None = None,
    *,
    pop_size: int | None = None,
    max_evaluations: int | None = None,
    seed: int = 1,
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
        250,000. The budget is checked once a generation, so a run may overshoot it.
    seed
        From 0 to 2**32 - 1. One seed gives one result.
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
    algorithm = load_algorithm(algorithm) if isinstance(algorithm, str) else algorithm
    algorithm = MASRMMEASafe() if algorithm is None else algorithm
    run = prepare(problem, algorithm, pop_size, max_evaluations, seed)
    if callback is not None and not callable(callback):
        raise InputError(f"The callback must be a function, not {callback!r:.60}.")
    warn_of_bounds(problem, algorithm)
    warn_of_start(algorithm, run)
    with evaluating(problem, algorithm, run, seed, checkpoint, on_failure, workers, progress):
        return search(problem, algorithm, run, callback)


def prepare(
    problem: Problem,
    algorithm: Algorithm,
    pop_size: int | None,
    max_evaluations: int | None,
    seed: int,
) -> Run:
    """Check a request, and set its run up."""
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"{algorithm!r:.60} is not an algorithm. Pass a name or an instance.")
    sizes = problem.usual_effort()
    size = whole_number("The population size", sizes[0] if pop_size is None else pop_size, 1)
    budget = sizes[1] if max_evaluations is None else max_evaluations
    budget = whole_number("The number of evaluations", budget, 1)
    algorithm.check(problem.space, size)
    what = f"{algorithm.name} with N = {size:,} and D = {problem.dim:,}"
    advice = "Use a smaller population or fewer variables."
    if algorithm.memory(problem.dim, 1) > algorithm.memory(problem.dim, size) / 2:
        advice = "Use another algorithm or fewer variables."
    require_memory(what, algorithm.memory(problem.dim, size), advice)
    if budget < min(size, algorithm.start_cost(problem.space, size)):
        raise InputError(
            f"{budget:,} evaluations do not cover one population of {size:,}. "
            "Raise the budget or lower the population size."
        )
    return Run(
        problem.space, plain_scorer(problem, size), pop_size=size, max_evaluations=budget, seed=seed
    )


def search(
    problem: Problem,
    algorithm: Algorithm,
    run: Run,
    callback: Callable[[Generation], object] | None = None,
) -> Result:
    """Drive the algorithm until the budget is spent, the callback says stop, or Ctrl-C."""
    solutions, idle, spent = None, 0, 0
    stopped: Stop = None
    evaluator = run.score if isinstance(run.score, Evaluator) else None
    start = time.perf_counter() - seconds_compiling()

    def result(last: Solutions, stopped: Stop) -> Result:
        seconds = time.perf_counter() - seconds_compiling() - start
        failures = evaluator.failures if evaluator else 0
        rows = last.objs[:, 0] != FAILED if failures else slice(None)
        arrays = last.decs, problem.negate_maximised(last.objs), last.cons
        decs, objs, cons = (np.array(array[rows], np.float64, order="C") for array in arrays)
        return Result(
            decs, objs, cons, run.evaluations, seconds, stopped, problem, algorithm, failures
        )

    try:
        for number, yielded in enumerate(algorithm.search(run)):
            if not isinstance(yielded, Population | Pool):
                raise InputError(f"{algorithm.name}.search must yield what run.evaluate gives.")
            solutions = yielded
            generation = Generation(
                number, run.evaluations, run.max_evaluations, solutions, problem
            )
            stop = callback(generation) if callback else False
            if run.evaluations >= run.max_evaluations:
                break
            if stop:
                stopped = "callback"
                break
            idle, spent = idle + 1 if run.evaluations == spent else 0, run.evaluations
            if idle > 1000:
                raise InputError(f"{algorithm.name} has stopped calling run.evaluate.")
    except InputError as error:
        if solutions is not None and evaluator and error is evaluator.error:
            error.result = result(solutions, "failure")
        raise
    except (KeyboardInterrupt, SystemError) as error:
        if solutions is None or not is_interrupt(error):
            raise
        stopped = "interrupt"
    if solutions is None:
        raise InputError(f"{algorithm.name}.search yielded no population.")
    return result(solutions, stopped)
