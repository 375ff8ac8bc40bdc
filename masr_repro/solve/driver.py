"""Setting a run up, and driving its algorithm."""

import time
from collections.abc import Callable
from typing import NoReturn

import numpy as np

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import FAILED, InputError, is_interrupt, whole_number
from ..core.jit import seconds_compiling
from ..core.population import Merged, Population, Solutions
from ..core.resources import require_memory
from ..core.run import Run
from ..problems.metrics.sets import relative_progress
from ..problems.problem import Problem
from .checkpoint import CannotReplayError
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
    run = Run(
        problem.space, plain_scorer(problem), pop_size=size, max_evaluations=budget, seed=seed
    )
    if isinstance(run.score, BatchEvaluator):
        run.score.serve(run, algorithm)
    return run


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

    def __init__(
        self, problem: Problem, algorithm: Algorithm, run: Run, by_default: bool = False
    ) -> None:
        self._by_default = by_default  # whether the user named no algorithm
        self._problem, self._algorithm, self._run = problem, algorithm, run
        self._evaluator = run.score if isinstance(run.score, BatchEvaluator) else None
        self._last: Solutions | None = None
        self._first_objs: Floats | None = None
        self._began = time.perf_counter() - seconds_compiling()

    def finish(self, callback: Callable[[Generation], object] | None = None) -> Result:
        """Run it to its end."""
        try:
            stopped = self._search(callback)
        except InputError as error:
            if self._evaluator and error is self._evaluator.error:
                error.result = self.result("failure")
            raise
        except (KeyboardInterrupt, SystemError) as error:
            if self._last is None or not is_interrupt(error):
                raise
            stopped = "interrupt"
        result = self.result(stopped)
        if result is None:
            raise InputError(f"{self._algorithm.name}.search yielded no population.")
        return result

    def result(self, stopped: Stop) -> Result | None:
        """Return the last population without its failures, if there is one."""
        if self._first_objs is None or self._last is None:
            return None
        return self._result_of(self._last, self._first_objs, self._run.evaluations, stopped)

    def _result_of(
        self, population: Solutions, first_objs: Floats, evaluations: int, stopped: Stop
    ) -> Result:
        last = self._for_user(population)
        seconds = time.perf_counter() - seconds_compiling() - self._began
        failures = self._evaluator.failures if self._evaluator else 0
        rows = last.objs[:, 0] != FAILED if failures else slice(None)
        arrays = last.decs, self._problem.negate_maximised(last.objs), last.cons
        decs, objs, cons = (np.array(array[rows], np.float64, order="C") for array in arrays)
        return Result(
            decs,
            objs,
            cons,
            evaluations,
            seconds,
            stopped,
            self._problem,
            self._algorithm,
            failures,
            relative_progress(first_objs, last.objs[rows]),
            completeness=getattr(self._last, "completeness", None),
            _by_default=self._by_default,
        )

    def _search(self, callback: Callable[[Generation], object] | None) -> Stop:
        """Run the generations. If a checkpoint cannot be replayed, begin anew from all it holds."""
        evaluator = self._evaluator
        if not (evaluator and evaluator.checkpoint):
            return self._generations(callback)
        try:
            self._take_earlier(evaluator)
            return self._generations(callback)
        except CannotReplayError as cause:
            waiting = evaluator.checkpoint.end_search(cause)
        if waiting:
            self._take_earlier(evaluator)
            decs = np.zeros((waiting.rows.max() + 1, self._problem.dim))
            decs[waiting.rows] = waiting.decs
            evaluator.evaluate_rows(decs, waiting.rows)
        evaluator.checkpoint.begin_search()
        self._run = evaluator.checkpoint.new_run()
        evaluator.serve(self._run, self._algorithm)
        self._take_earlier(evaluator)
        return self._generations(callback)

    def _take_earlier(self, evaluator: BatchEvaluator) -> None:
        """Go on from a checkpoint's earlier evaluations, if the search is to."""
        self._run = evaluator.run_from_earlier(self._algorithm) or self._run
        if self._run.earlier:
            self._first_objs = self._run.earlier.objs[: self._run.pop_size]

    def so_far(self) -> Result | None:
        """Return the result of a search that is waiting for values.

        An algorithm that takes earlier evaluations is given all of them and no budget, so that the
        result has the latest too.
        """
        told = self._evaluator.history() if self._evaluator else None
        if told is None:
            return self.result("unfinished")
        run = self._run
        spent = Run(run.space, _no_budget, pop_size=run.pop_size, max_evaluations=len(told), seed=0)
        spent.earlier, spent.evaluations, spent.equalities = told, len(told), run.equalities
        best = next(iter(self._algorithm.search(spent)))
        first = told.objs[: run.pop_size] if self._first_objs is None else self._first_objs
        return self._result_of(best, first, len(told), "unfinished")

    def _for_user(self, solutions: Solutions) -> Solutions:
        return self._evaluator.for_user(solutions) if self._evaluator else solutions

    def _generations(self, callback: Callable[[Generation], object] | None) -> Stop:
        run, name, idle, spent = self._run, self._algorithm.name, 0, 0
        for number, yielded in enumerate(self._algorithm.search(run)):
            if not isinstance(yielded, Population | Merged):
                raise InputError(f"{name}.search must yield what run.evaluate gives.")
            if self._first_objs is None:
                self._first_objs = np.array(yielded.objs)
            if not number and isinstance(run, StartedRun):
                run.end_start(yielded)
            self._last = yielded
            stop = False
            if callback:
                counts = number, run.evaluations, run.max_evaluations
                stop = bool(callback(Generation(*counts, self._for_user(yielded), self._problem)))
            if run.evaluations >= run.max_evaluations:
                break
            if stop:
                return "callback"
            idle = idle + 1 if run.evaluations == spent else 0
            spent = run.evaluations
            if idle > 1000:
                raise InputError(f"{name} has stopped calling run.evaluate.")
        return None


def _no_budget(_decs: Floats) -> NoReturn:
    raise InputError("With its budget spent, search has to yield the best of run.earlier.")
