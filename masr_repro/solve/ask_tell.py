"""A run whose evaluations happen elsewhere.

An algorithm calls `run.evaluate` and expects an answer, so it runs in a thread that waits for one.
"""

import os
import threading
import warnings
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from typing import Any, Literal, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.algorithm import Algorithm
from ..core.arrays import Floats, Ints
from ..core.errors import InputError, whole_number
from ..problems.function import EQUALITY_TOLERANCE, refuse_booleans
from ..problems.labels import LabelledValues, is_series, labels_of, read_values
from ..problems.problem import Problem
from ..problems.variables import Bounds, Choices, Directions, Kinds
from .driver import Driver
from .evaluator import BatchEvaluator
from .guard import BatchPart, PartValues
from .minimize import evaluating, penalises, plan, warn_of_bounds, warn_of_result, warn_of_start
from .result import Result, with_options

_ROUNDING = 1e-3  # how far a told variable may be from the one asked for, as a share of its width


class Optimizer:
    """Ask for solutions, evaluate them wherever you like, and tell their values.

    Without a `batch_size`, it ends with what `minimize` gives for the same seed.

    Parameters
    ----------
    algorithm
        An `Algorithm` or its name. The default is MASR-MMEA-safe; try "Scout" first.
    lower
        The lower bounds: one for each variable, or a single number for all.
    upper
        The upper bounds, likewise.
    dim
        The number of variables, where nothing else gives it.
    objectives
        The number of objectives.
    kinds
        "real", "integer" or "binary": one for all variables, or one each.
    choices
        Maps a variable's name or number to the list of the values that it may take.
    equality_tolerance
        How far from 0 the `equalities` of `tell` may be: one number for all, or one each.
    maximize
        True for an objective to maximise: one for all objectives, or one each.
    name
        What results call the problem.
    variable_names
        What results call the variables.
    objective_names
        What results call the objectives, and the headings of a DataFrame that is told.
    pop_size
        The number of solutions in the population, and the most that Scout returns.
    max_evaluations
        The budget: how many solutions may be asked for. The defaults are those of `minimize`.
    batch_size
        How many solutions `ask` gives. Scout fills every batch but the last. Other algorithms give
        at most so many. By default the algorithm chooses.
    seed
        From 0 to 2**32 - 1. One seed and the same values give one result.
    start
        Known solutions to begin from, as for `minimize`. They are asked for first.
    checkpoint
        A file that keeps all that was asked and told. Make the same `Optimizer` in a later process,
        and it goes on from there, also between `ask` and `tell`.
    on_failure
        What NaN, infinity or a masked value does: "raise" refuses the values, and "penalise" ranks
        the solution last.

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
        lower: Bounds = None,
        upper: Bounds = None,
        dim: int | None = None,
        objectives: int,
        kinds: Kinds = "real",
        choices: Choices | None = None,
        equality_tolerance: float | Sequence[float] = EQUALITY_TOLERANCE,
        maximize: Directions = False,
        name: str = "problem",
        variable_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        pop_size: int | None = None,
        max_evaluations: int | None = None,
        batch_size: int | None = None,
        seed: int = 1,
        start: ArrayLike | Result | str | PathLike[str] | None = None,
        checkpoint: str | PathLike[str] | None = None,
        on_failure: Literal["raise", "penalise"] = "raise",
    ) -> None:
        self._objectives = whole_number("`objectives`", objectives, 1, 10**6)
        self._penalise, self._asked = penalises(on_failure), False
        self._problem = problem = Problem.from_function(
            _elsewhere,
            lower=lower,
            upper=upper,
            dim=dim,
            kinds=kinds,
            choices=choices,
            equalities=_elsewhere,
            equality_tolerance=equality_tolerance,
            name=name,
            variable_names=variable_names,
            objective_names=objective_names,
            maximize=maximize,
        )
        problem.objective_signs(self._objectives)
        method, run = plan(problem, algorithm, pop_size, max_evaluations, seed, start, checkpoint)
        if batch_size is not None:
            run.batch_size = whole_number("`batch_size`", batch_size, 1)
            if run.batch_size > 1 and method.name != "Scout":
                warnings.warn(
                    f"{method.name} chooses its own batches, so they are cut to at most "
                    f"{run.batch_size:,} solutions, and some may be smaller. Scout fills them.",
                    stacklevel=2,
                )
        warn_of_bounds(problem, method)
        warn_of_start(method, run)
        self._handover, stack = _Handover(), ExitStack()
        stack.enter_context(
            evaluating(problem, method, run, seed, checkpoint, self._penalise, user=self._handover)
        )
        assert isinstance(run.score, BatchEvaluator)
        self._columns, self._saved = run.score.columns, run.score.checkpoint
        run.score.keeps_history = method.takes_earlier_evaluations
        self._search = Driver(problem, method, run, by_default=algorithm is None)
        self._handover.open(self._search, stack)
        self._close = weakref.finalize(self, self._handover.close)
        try:
            self._handover.wait()
            stored = self._columns.counts[0] if self._columns.counts else objectives
            if self._saved and stored != objectives:
                raise self._saved.refusal(f"objectives is {stored} there and {objectives} here")
        except BaseException:
            self.close()
            raise

    @property
    def done(self) -> bool:
        """Whether the search has ended."""
        return isinstance(self._handover.wait(), Result)

    @property
    def result(self) -> Result | None:
        """The result, or None if there is none yet.

        Before the end it is Scout's best of all that was told, or another algorithm's last whole
        population.
        """
        state = self._handover.wait(quietly=True)
        return state if isinstance(state, Result) else self._search.so_far()

    def ask(self, *, as_frame: bool = False) -> Any:
        """Return the (n, D) solutions to evaluate: the same ones, until they are told.

        Parameters
        ----------
        as_frame
            Return a DataFrame with the variables' names, and with `choices` as they were given.

        Examples
        --------
        >>> optimizer = Optimizer("MP-MMEA", lower={"salt": 0}, upper=9, objectives=1, pop_size=20)
        >>> optimizer.ask().shape, list(optimizer.ask(as_frame=True))
        ((20, 1), ['salt'])
        """
        part = self._open_batch()
        if self._saved and self._saved.waiting is None:
            self._saved.note_asked(part)
        self._asked = True
        if not as_frame:
            return part.decs.copy()
        import pandas as pd

        problem = self._problem
        names = problem.variable_labels or [f"x{j}" for j in range(problem.dim)]
        return with_options(pd.DataFrame(part.decs.copy(), columns=names), problem, part.decs)

    def tell(
        self, objs: ArrayLike, cons: ArrayLike | None = None, equalities: ArrayLike | None = None
    ) -> None:
        """Take the values of what was asked. Values that are refused may be told again.

        The rows are in the order of `ask`. A DataFrame's columns are matched by their headings. If
        it also has the variables' columns, its rows are matched by those, and may be in any order.

        Parameters
        ----------
        objs
            The (n, M) objectives.
        cons
            The (n, C) constraints, if any. A solution is feasible where all are at most 0.
        equalities
            The (n, K) values that have to be 0, if any.

        Examples
        --------
        >>> optimizer = Optimizer("MP-MMEA", lower=0, upper=1, dim=3, objectives=1, pop_size=20)
        >>> decs = optimizer.ask()
        >>> optimizer.tell(decs.sum(axis=1), cons=0.2 - decs[:, 0])
        >>> optimizer.result.evaluations
        20
        """
        part = self._open_batch()
        if not (self._saved.waiting is not None if self._saved else self._asked):
            raise InputError("No solutions are waiting for values. Call ask() before each tell().")
        widths = self._columns.counts or (self._objectives, None, None)
        arguments = {"objs": objs, "cons": cons, "equalities": equalities}
        order = _common_order(self._problem, arguments, part.decs)
        told = [
            self._read(name, given, len(part.rows), width)
            for (name, given), width in zip(arguments.items(), widths, strict=True)
        ]
        objs, cons, equalities = (each.numbers[order] for each in told)
        labels = tuple(each.labels for each in told)
        values = self._columns.in_order(
            PartValues(part.rows, objs, cons, equalities, labels=labels)
        )
        values.all_cons(self._problem.callables().tolerance)  # refuses too few or many tolerances
        self._asked = False
        self._handover.answer(values)
        state = self._handover.wait()
        if isinstance(state, Result):
            warn_of_result(state)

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
        state = self._handover.wait()
        if not isinstance(state, BatchPart):
            raise InputError("The search is done, and wants no more values. See `result`.")
        return state

    def _read(self, name: str, given: Any, count: int, width: int | None) -> LabelledValues:
        """Check an argument of `tell`. A flat array may stand for one column, or for one row."""
        if given is None and name != "objs":
            if width:
                raise InputError(f"`{name}` is missing: earlier solutions had {width} each.")
            return LabelledValues(np.empty((count, 0)))
        columns = _variables_in(self._problem, given)
        if columns:
            given = given.iloc[:, np.setdiff1d(np.arange(given.shape[1]), columns)]
        is_row = count == 1 and is_series(given) and len(given) > 1
        try:
            read = read_values(given, f"`{name}`", one_solution=is_row)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                f"`{name}` must be an array of real numbers, not {given!r:.60}."
            ) from None
        if name != "objs":
            refuse_booleans(read, f"`{name}` holds")
        elif read.labels:
            read.in_order(self._problem.objective_labels, "`objs`")  # names say more than a shape
        values = read.numbers
        if values.ndim < 2:
            values = values.reshape((1, -1) if count == 1 else (-1, 1))
        if values.shape != (count, values.shape[1] if width is None else width):
            raise InputError(
                f"`{name}` must have shape ({count}, {'C' if width is None else width}), one "
                f"solution per row, and has {read.numbers.shape}. Tell the values again."
            )
        if not (self._penalise or np.isfinite(values).all()):
            row, column = np.argwhere(~np.isfinite(values))[0]
            fault = "a masked value" if np.ma.is_masked(given) else values[row, column]
            raise InputError(
                f"`{name}` has {fault} in row {row}, column {column}. Tell them again, or rank "
                'such solutions last with Optimizer(on_failure="penalise").'
            )
        return LabelledValues(values, read.labels)


def _variables_in(problem: Problem, given: Any) -> list[int] | None:
    """Return the columns of the variables, if a DataFrame has them all beside its values."""
    labels = labels_of(given) if hasattr(given, "iloc") and not is_series(given) else None
    return problem.columns_of_variables(labels) if labels and len(labels) > problem.dim else None


def _common_order(problem: Problem, arguments: Mapping[str, Any], asked: Floats) -> Ints:
    """Return the told row of each solution that was asked for, or refuse rows in doubt."""
    order = np.arange(len(asked))
    frames = {
        name: given
        for name, given in arguments.items()
        if hasattr(given, "iloc") and len(given) == len(asked)
    }
    keyed = next((given for given in frames.values() if _variables_in(problem, given)), None)
    if keyed is None:
        for name, given in frames.items():
            index = np.asarray(given.index)
            is_range = index.dtype.kind == "i" and np.array_equal(
                np.sort(index) - index.min(), order
            )
            if is_range and (np.diff(index) < 0).any():
                raise InputError(
                    f"The index of `{name}` is out of order, so its rows may not be in the order "
                    "of ask(). Tell it after sort_index(), or with the variables' columns."
                )
        return order
    told = problem.read_solutions(keyed, "the told variables")
    matched = _nearest_rows(problem, told, asked)
    for name, given in arguments.items():
        same_rows = name in frames and given.index.equals(keyed.index)
        if given is not None and not same_rows and not np.array_equal(matched, order):
            raise InputError(
                f"The told rows are not in the order of ask(), so `{name}` needs the same index as "
                "the DataFrame with the variables."
            )
        if name in frames and not same_rows and not given.index.is_monotonic_increasing:
            raise InputError(f"`{name}` has another index than the DataFrame with the variables.")
    return matched


def _nearest_rows(problem: Problem, told: Any, asked: Floats) -> Ints:
    """Pair the told solutions with those that were asked for. They may have been rounded."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    try:
        decs = np.nan_to_num(np.array(told, np.float64), nan=1e200)
    except (TypeError, ValueError):
        raise InputError("The told variables must be numbers, or among their choices.") from None
    widths = np.where(problem.upper > problem.lower, problem.upper - problem.lower, 1)
    gaps = cdist(asked / widths, decs / widths, "chebyshev").clip(max=1)
    rows, matched = linear_sum_assignment(gaps)
    if np.trace(gaps) <= gaps[rows, matched].sum():
        matched = rows
    strangers = matched[gaps[rows, matched] > _ROUNDING]
    if len(strangers):
        raise InputError(
            f"The variables in row {strangers[0]} of the told values are not those of a solution "
            "that is waiting. Call ask() to see those."
        )
    return np.asarray(matched)


def _elsewhere(_decs: Floats) -> NoReturn:
    raise InputError("The problem of an Optimizer has no function: its values are told.")


class _Closed(BaseException):
    """Unwinds the search of an `Optimizer` that was closed."""


class _Handover:
    """Where the search's thread leaves a batch, and waits for its values."""

    parts: int | None = 1

    def __init__(self) -> None:
        self._change = threading.Condition()
        #: None while the search computes.
        self._state: BatchPart | Result | BaseException | None = None
        self._process = os.getpid()
        self._answer: PartValues | None = None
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

    def __call__(self, parts: list[BatchPart]) -> Iterator[list[PartValues]]:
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
        if os.getpid() != self._process:  # a fork does not copy the search's thread
            raise InputError(
                "An Optimizer works only in the process that made it. Send the values back to that "
                "process, or give the Optimizer a checkpoint and make it again here."
            )
        with self._change:
            self._change.wait_for(lambda: self._state is not None)
            state = self._state
        if not isinstance(state, BaseException):
            return state
        if quietly:
            return None
        raise InputError("This Optimizer is closed.") if isinstance(state, _Closed) else state

    def answer(self, values: PartValues) -> None:
        """Let the search go on."""
        with self._change:
            self._state, self._answer = None, values
            self._change.notify_all()

    def close(self) -> None:
        """End the search when it next asks, and wait for that."""
        if os.getpid() != self._process:
            return
        with self._change:
            self._closed = True
            self._change.notify_all()
        if threading.current_thread() is not self._thread:  # garbage is collected in any thread
            self._thread.join()
