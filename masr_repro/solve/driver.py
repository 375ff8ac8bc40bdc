"""Setting a run up, and driving its algorithm."""

import time
from collections.abc import Callable

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import FAILED, InputError, is_interrupt, whole_number
from ..core.jit import seconds_compiling
from ..core.memory import require_memory
from ..core.population import Merged, Population, Solutions
from ..core.run import Run
from ..problems.metrics.sets import relative_progress
from ..problems.problem import Problem
from .evaluator import BatchEvaluator, plain_scorer
from .result import Generation, Result, Stop
from .start import StartedRun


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
    return Driver(problem, algorithm, run).finish(callback)


class Driver:
    """A search, and the last population that it has yielded."""

    def __init__(self, problem: Problem, algorithm: Algorithm, run: Run) -> None:
        self._problem, self._algorithm, self._run = problem, algorithm, run
        self._evaluator = run.score if isinstance(run.score, BatchEvaluator) else None
        self._last: Solutions | None = None
        self._first_objs: Floats | None = None
        self._began = time.perf_counter() - seconds_compiling()

    def finish(self, callback: Callable[[Generation], object] | None = None) -> Result:
        """Run it to its end."""
        try:
            stopped = self._generations(callback)
        except InputError as error:
            if self._evaluator and error is self._evaluator.error:
                error.result = self.result("failure")
            raise
        except (KeyboardInterrupt, SystemError) as error:
            if self._last is None or not is_interrupt(error):
                raise
            stopped = "interrupt"
        if not (result := self.result(stopped)):
            raise InputError(f"{self._algorithm.name}.search yielded no population.")
        return result

    def result(self, stopped: Stop) -> Result | None:
        """Return the last population without its failures, if there is one."""
        first, last, problem = self._first_objs, self._last, self._problem
        if first is None or last is None:
            return None
        seconds = time.perf_counter() - seconds_compiling() - self._began
        failures = self._evaluator.failures if self._evaluator else 0
        rows = last.objs[:, 0] != FAILED if failures else slice(None)
        arrays = last.decs, problem.negate_maximised(last.objs), last.cons
        decs, objs, cons = (np.array(array[rows], np.float64, order="C") for array in arrays)
        about = self._run.evaluations, seconds, stopped, problem, self._algorithm, failures
        return Result(decs, objs, cons, *about, relative_progress(first, last.objs[rows]))

    def _generations(self, callback: Callable[[Generation], object] | None) -> Stop:
        run, name, idle, spent = self._run, self._algorithm.name, 0, 0
        for number, yielded in enumerate(self._algorithm.search(run)):
            if not isinstance(yielded, Population | Merged):
                raise InputError(f"{name}.search must yield what run.evaluate gives.")
            if not number:
                self._first_objs = np.array(yielded.objs)
                if isinstance(run, StartedRun):
                    run.end_start(yielded)
            self._last = yielded
            seen = Generation(number, run.evaluations, run.max_evaluations, yielded, self._problem)
            stop = callback(seen) if callback else False
            if run.evaluations >= run.max_evaluations:
                break
            if stop:
                return "callback"
            idle, spent = idle + 1 if run.evaluations == spent else 0, run.evaluations
            if idle > 1000:
                raise InputError(f"{name} has stopped calling run.evaluate.")
        return None
