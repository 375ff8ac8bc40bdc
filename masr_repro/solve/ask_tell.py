"""A run whose evaluations happen elsewhere.

An algorithm calls `run.evaluate` and expects an answer, so it runs in a thread that waits for one.
"""

import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from os import PathLike
from typing import Literal, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.errors import InputError, whole_number
from ..problems.problem import Problem
from .driver import Driver
from .evaluator import BatchEvaluator
from .guard import BatchPart, Piece
from .minimize import evaluating, penalises, plan, warn_of_bounds, warn_of_start
from .result import Result


class Optimizer:
    """Ask for solutions, evaluate them wherever you like, and tell their values.

    It ends with what `minimize` gives for the same seed.

    Parameters
    ----------
    algorithm, pop_size, max_evaluations, seed, start
        As for `minimize`.
    lower, upper, dim, kinds, maximize, name, variable_names, objective_names
        As for `Problem.from_function`.
    objectives
        The number of objectives.
    checkpoint
        A file that keeps all that was asked and told. Make the same `Optimizer` in a later process,
        and it goes on from there, also between `ask` and `tell`.
    on_failure
        What NaN or infinity does: "raise" refuses the values, and "penalise" ranks them last.

    Examples
    --------
    >>> optimizer = Optimizer(
    ...     "MP-MMEA", lower=-1, upper=1, dim=5, objectives=2, pop_size=20, max_evaluations=100
    ... )
    >>> while not optimizer.done:
    ...     optimizer.tell(optimizer.ask()[:, :2] ** 2)
    >>> optimizer.result.objs.min(axis=0)
    array([0., 0.])
    """

    def __init__(
        self,
        algorithm: Algorithm | str | None = None,
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        dim: int | None = None,
        objectives: int,
        kinds: str | Sequence[str] = "real",
        maximize: bool | Sequence[bool] = False,
        name: str = "problem",
        variable_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        pop_size: int | None = None,
        max_evaluations: int | None = None,
        seed: int = 1,
        start: ArrayLike | Result | str | PathLike[str] | None = None,
        checkpoint: str | PathLike[str] | None = None,
        on_failure: Literal["raise", "penalise"] = "raise",
    ) -> None:
        self._objectives = whole_number("`objectives`", objectives, 1, 10**6)
        self._penalise, self._asked = penalises(on_failure), False
        problem = Problem.from_function(
            _elsewhere,
            lower=lower,
            upper=upper,
            dim=dim,
            kinds=kinds,
            name=name,
            variable_names=variable_names,
            objective_names=objective_names,
            maximize=maximize,
        )
        problem.objective_signs(self._objectives)
        method, run = plan(problem, algorithm, pop_size, max_evaluations, seed, start, checkpoint)
        warn_of_bounds(problem, method)
        warn_of_start(method, run)
        self._desk, stack = _Handover(), ExitStack()
        stack.enter_context(
            evaluating(problem, method, run, seed, checkpoint, self._penalise, user=self._desk)
        )
        assert isinstance(run.score, BatchEvaluator)
        self._evaluator, self._search = run.score, Driver(problem, method, run)
        self._desk.open(self._search, stack)
        self._close = weakref.finalize(self, self._desk.close)
        try:
            self._desk.wait()
            saved, stored = self._evaluator.checkpoint, self._evaluator.columns
            if saved and stored and stored[0] != objectives:
                raise saved.refusal(f"objectives is {stored[0]} there and {objectives} here")
        except BaseException:
            self.close()
            raise

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return isinstance(self._desk.wait(), Result)

    @property
    def result(self) -> Result | None:
        """The result. Before the end it is the last whole population, or None if there is none."""
        state = self._desk.wait(quietly=True)
        return state if isinstance(state, Result) else self._search.result("unfinished")

    def ask(self) -> Floats:
        """Return the (n, D) solutions to evaluate: the same ones, until they are told."""
        part, saved = self._open_batch(), self._evaluator.checkpoint
        if saved and not saved.asked:
            saved.note_asked()
        self._asked = True
        return part.decs.copy()

    def tell(self, objs: ArrayLike, cons: ArrayLike | None = None) -> None:
        """Take the values of what was asked, one solution per row, in the same order.

        A solution is feasible where all its `cons` are at most 0. Values that are refused change
        nothing, and may be told again.
        """
        part, saved = self._open_batch(), self._evaluator.checkpoint
        if not (saved.asked if saved else self._asked):
            raise InputError("No solutions are waiting for values. Call ask() before each tell().")
        count, columns = len(part.rows), self._evaluator.columns
        objectives = self._checked("objs", objs, count, self._objectives)
        if cons is None and columns and columns[1]:
            raise InputError(f"`cons` is missing: earlier solutions had {columns[1]} each.")
        given = np.empty((count, 0)) if cons is None else cons
        constraints = self._checked("cons", given, count, columns[1] if columns else None)
        self._asked = False
        self._desk.answer(Piece(part.rows, objectives, constraints))
        self._desk.wait()

    def close(self) -> None:
        """Give up the search and its checkpoint. `result` stays. A run that is done needs none."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("An Optimizer cannot be pickled or copied. Give it a checkpoint instead.")

    def _open_batch(self) -> BatchPart:
        state = self._desk.wait()
        if not isinstance(state, BatchPart):
            raise InputError("The search is done, and wants no more values. See `result`.")
        return state

    def _checked(self, name: str, given: ArrayLike, count: int, width: int | None) -> Floats:
        """A flat array may stand for one column, or for one row."""
        try:
            values = None if np.iscomplexobj(given) else np.array(given, np.float64)
        except (TypeError, ValueError):
            values = None
        if values is None or given is None:
            raise InputError(f"`{name}` must be an array of real numbers, not {given!r:.60}.")
        shape = values.shape
        if values.ndim < 2:
            values = values.reshape((1, -1) if count == 1 else (-1, 1))
        if values.shape != (count, values.shape[1] if width is None else width):
            raise InputError(
                f"`{name}` must have shape ({count}, {'C' if width is None else width}), one "
                f"solution per row, and has {shape}. Tell the values again."
            )
        if not (self._penalise or np.isfinite(values).all()):
            row, column = np.argwhere(~np.isfinite(values))[0]
            raise InputError(
                f"`{name}` has {values[row, column]} in row {row}, column {column}. Tell them "
                'again, or rank such solutions last with Optimizer(on_failure="penalise").'
            )
        return values


def _elsewhere(_decs: Floats) -> NoReturn:
    raise InputError("The problem of an Optimizer has no function: its values are told.")


class _Closed(BaseException):
    """Unwinds the search of an `Optimizer` that was closed."""


class _Handover:
    """Where the search's thread leaves a batch, and waits for its values."""

    parts: int | None = 1

    def __init__(self) -> None:
        self._change = threading.Condition()
        self._state: BatchPart | Result | BaseException | None = (
            None  # None while the search computes
        )
        self._answer: Piece | None = None
        self._closed = False

    def open(self, search: Driver, stack: ExitStack) -> None:
        """Start the search. It closes the `stack` when it ends."""

        def work() -> None:
            outcome: Result | BaseException
            try:
                with stack:
                    outcome = search.finish()
            except BaseException as error:
                outcome = error
            with self._change:
                self._state = outcome
                self._change.notify_all()

        self._thread = threading.Thread(target=work, name="masr-repro search", daemon=True)
        self._thread.start()

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[Piece]]:
        """In the search's thread: yield the values that are told."""
        for part in parts:
            with self._change:
                self._state, self._answer = part, None
                self._change.notify_all()
                self._change.wait_for(lambda: self._answer or self._closed)
            if not self._answer:
                raise _Closed
            yield [self._answer]

    def wait(self, quietly: bool = False) -> BatchPart | Result | None:
        """Return the open batch or the result. Unless `quietly`, raise what stopped the search."""
        with self._change:
            self._change.wait_for(lambda: self._state is not None)
            state = self._state
        if not isinstance(state, BaseException):
            return state
        if quietly:
            return None
        raise InputError("This Optimizer is closed.") if isinstance(state, _Closed) else state

    def answer(self, piece: Piece) -> None:
        """Let the search go on."""
        with self._change:
            self._state, self._answer = None, piece
            self._change.notify_all()

    def close(self) -> None:
        """End the search when it next asks, and wait for that."""
        with self._change:
            self._closed = True
            self._change.notify_all()
        if threading.current_thread() is not self._thread:  # garbage is collected in any thread
            self._thread.join()
