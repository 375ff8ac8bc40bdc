"""The interface of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError, whole_number
from ..core.resources import require_memory
from .function import (
    EQUALITY_TOLERANCE,
    Functions,
    UserFunction,
    excess,
    read_tolerance,
    refuse_booleans,
)
from .labels import Labels, keys_of, labels_of, order_of
from .variables import Bounds, Choices, Directions, Kinds, ListedValues, read_variables

if TYPE_CHECKING:
    from ..files.input_file import DataSummary

#: The paper's population size and budget for its binary problems (section 4.5).
BINARY_EFFORT = 100, 50_000
_MOST_REMEMBERED = 200_000  # four times the paper's budget


@dataclass(frozen=True, eq=False, kw_only=True)
class ParetoSet:
    """Samples of one set. Only the variables that change along it are listed for each."""

    #: The variables that change along the set, those that place a solution on the front first.
    varying: Ints
    #: How many of those place a solution on the front.
    positions: int
    #: Their values, one sample a row.
    samples: Floats
    #: One value for each of the D variables. Those of the varying ones are not used.
    fixed: Floats
    #: What counts as a distance of 1 in each of the D variables.
    units: Floats
    #: A solution nearer than this, its position aside, has found the set.
    reach: float

    @classmethod
    def through(cls, samples: Floats, reach: float) -> "ParetoSet":
        """Return a set along which every variable changes, from whole solutions on it."""
        dim = samples.shape[1]
        return cls(
            varying=np.arange(dim),
            positions=0,
            samples=samples,
            fixed=np.zeros(dim),
            units=np.ones(dim),
            reach=reach,
        )


class Problem(ABC):
    """Objectives to minimise within bounds.

    Use `Problem.from_function`, or subclass and define `evaluate`.

    Parameters
    ----------
    lower
        The lower bounds: one for each variable, or a single number for all.
    upper
        The upper bounds, likewise.
    kinds
        "real", "integer" or "binary": one for all variables, or one each.
    name
        What results and tables call the problem.
    variable_names
        What results call the variables.
    choices
        The values that some variables may take, as in `from_function`.

    Examples
    --------
    >>> class Bowl(Problem):
    ...     def evaluate(self, decs):
    ...         return (decs**2).sum(axis=1, keepdims=True)
    >>> Bowl(lower=[-1, -1], upper=1).evaluate(np.array([[0.5, 1.0]]))
    array([[1.25]])
    """

    #: Whether this is one of the paper's problems, for which MASR-MMEA was made.
    from_paper = False
    #: Whether PlatEMO keeps this problem's bounds as single numbers. See `Space`.
    scalar_bounds = False
    #: Whether solutions are evaluated one by one, so that a batch may be split at no cost.
    row_by_row = False
    #: What was read, if the problem comes from a user's file.
    read: "DataSummary | None" = None
    #: How alike the solutions in one of `Result.sets` must be. See `Result.group`.
    set_similarity = 0.6
    #: What results call the objectives, if not f1, f2 and so on.
    objective_names: tuple[str, ...] | None = None
    #: What a variable stands for, on an axis or above a column.
    variable_noun = "variable"
    #: What `from_function` was given as `maximize`.
    maximised_objectives: bool | tuple[bool, ...] = False
    #: The variables that take one of a list of values.
    listed_values = ListedValues()
    _own_values = True

    def __init__(
        self,
        lower: Bounds,
        upper: Bounds,
        *,
        kinds: Kinds = "real",
        name: str | None = None,
        variable_names: Sequence[str] | None = None,
        choices: Choices | None = None,
    ) -> None:
        variables = read_variables(lower, upper, kinds, variable_names, choices, self.scalar_bounds)
        self.name = name or type(self).__name__
        self.space = variables.space
        self.lower, self.upper, self.dim = self.space.lower, self.space.upper, self.space.dim
        self.variable_names = variables.names
        if variables.labels != variables.names:
            self._labels_of_bounds = variables.labels
        if variables.listed.choices:
            self.listed_values = variables.listed
            self.lower, self.upper = self.lower.copy(), self.upper.copy()
        for choice in variables.listed.choices:
            self.lower[choice.variable] = choice.numbers.min()
            self.upper[choice.variable] = choice.numbers.max()

    @staticmethod
    def from_function(
        function: Callable[[Any], Any],
        *,
        lower: Bounds = None,
        upper: Bounds = None,
        dim: int | None = None,
        kinds: Kinds = "real",
        choices: Choices | None = None,
        constraints: Callable[[Any], Any] | None = None,
        equalities: Callable[[Any], Any] | None = None,
        equality_tolerance: float | Sequence[float] = EQUALITY_TOLERANCE,
        vectorized: bool = True,
        name: str | None = None,
        variable_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        maximize: Directions = False,
    ) -> "Problem":
        """Make a problem from a function.

        Whatever has labels is matched by them: bounds, kinds and `maximize` as a dict or a Series,
        and a DataFrame, a Series or a dict that a function returns.

        Parameters
        ----------
        function
            Maps an (n, D) array of floats to an (n, M) array of objectives.
        lower
            The lower bounds: one for each variable, or a single number for all. Binary variables
            and those with `choices` need none.
        upper
            The upper bounds, likewise.
        dim
            The number of variables, where nothing else gives it.
        kinds
            "real", "integer" or "binary": one for all variables, or one each.
        choices
            Maps a variable's name or number to the list of the values that it may take. If any
            value is not a number, the functions get an array of objects, and `Result.decs` holds
            its place in the list.
        constraints
            Maps an (n, D) array to (n, C) numbers. A solution is feasible where all are <= 0.
        equalities
            Maps an (n, D) array to (n, K) numbers that have to be 0.
        equality_tolerance
            How far from 0 they may be: one number for all equalities, or one each.
        vectorized
            If False, the functions take one solution and return one row.
        name
            What results call the problem. The function's name by default.
        variable_names
            What results call the variables. By default the keys of a dict of bounds, or else x0,
            x1 and so on.
        objective_names
            What results call the objectives. By default f1, f2 and so on.
        maximize
            True for an objective to maximise: one for all objectives, or one each. Results keep
            the function's own signs.

        Examples
        --------
        >>> problem = Problem.from_function(lambda x: x[:, :2] ** 2, lower=-1, upper=1, dim=5)
        >>> problem.evaluate(np.full((1, 5), 0.5))
        array([[0.25, 0.25]])
        """
        for given in (function, constraints, equalities):
            if not callable(given) and (given is not None or function is None):
                raise InputError(f"A function is needed, not {given!r:.60}.")
        if dim is None and variable_names is not None:
            dim = len(variable_names)
        if isinstance(kinds, str) and dim is not None:
            dim = whole_number("dim", dim, 1)
            require_memory(f"A problem with {dim:,} variables", 400.0 * dim)
            kinds = [kinds] * dim
        one_for_all = all(bound is None or np.isscalar(bound) for bound in (lower, upper))
        if isinstance(kinds, str) and one_for_all and not choices:
            raise InputError(
                "Nothing gives the number of variables. Pass dim, or arrays of bounds."
            )
        name = name or getattr(function, "__name__", "problem").strip("<>")
        problem = FunctionProblem(
            lower, upper, kinds=kinds, name=name, variable_names=variable_names, choices=choices
        )
        if dim not in (None, problem.dim):
            raise InputError(f"dim is {dim}, but there are bounds or kinds for {problem.dim}.")
        problem.set_functions(function, constraints, equalities, equality_tolerance, vectorized)
        problem.set_objectives(objective_names, maximize)
        return problem

    @abstractmethod
    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of solutions.

        Parameters
        ----------
        decs
            An (n, D) array with one solution per row.

        Examples
        --------
        >>> problem = Problem.from_function(lambda x: 2 * x, lower=0, upper=1, dim=2)
        >>> problem.evaluate([[0.5, 1]])
        array([[1., 2.]])
        """

    def constraints(self, decs: Floats) -> Floats:
        """Return the (n, C) constraints of solutions. Feasible means that none is above 0.

        The equalities come last, each as its distance from 0 less its tolerance.

        Parameters
        ----------
        decs
            An (n, D) array with one solution per row.

        Examples
        --------
        >>> problem = Problem.from_function(abs, lower=0, upper=1, dim=2, constraints=np.diff)
        >>> problem.constraints([[0.5, 1]])
        array([[0.5]])
        """
        return np.empty((len(decs), 0))

    def optimum(self) -> Floats | None:
        """Return what PlatEMO scores objectives against: the true front, or a reference point."""
        return None

    def pareto_sets(self) -> Sequence[ParetoSet]:
        """Return the true Pareto sets, where they are known. Only metrics may look at them."""
        return ()

    def reference_sets(self) -> Sequence[ParetoSet]:
        """Return the sets against which PlatEMO would measure IGDX."""
        return self.pareto_sets()

    def usual_effort(self) -> tuple[int, int]:
        """Return the population size and the budget of a run that names none."""
        return BINARY_EFFORT if self.space.all_binary else (400, 250_000)

    def variable_name(self, variable: int) -> str:
        """Return what results call a variable."""
        return self.variable_names[variable] if self.variable_names else f"x{variable}"

    @property
    def variable_labels(self) -> Labels | None:
        """What the labels of a user's solutions must be, if the variables have any."""
        return self.variable_names or self._labels_of_bounds

    @property
    def objective_labels(self) -> Labels | None:
        """What the labels of the objectives' values must be, if the objectives have any."""
        names = self.objective_names
        return tuple(map(str, names)) if isinstance(names, tuple | list) else self._labels_of_signs

    # These two only serve for matching. As caches, they are no part of a stored run's hash.
    @cached_property
    def _labels_of_bounds(self) -> Labels | None:
        return None

    @cached_property
    def _labels_of_signs(self) -> Labels | None:
        return None

    def columns_of_variables(self, labels: Sequence[str]) -> list[int] | None:
        """Return where each variable stands among some labels, if they include every one."""
        for wanted in (self.variable_labels, [f"x{j}" for j in range(self.dim)]):
            if wanted and set(wanted) <= set(labels):
                own = set(wanted)
                columns = [k for k, label in enumerate(labels) if label in own]
                order = order_of([labels[k] for k in columns], wanted, "the variables")
                return [columns[k] for k in order]
        return None

    def read_solutions(self, given: Any, what: str) -> Any:
        """Return labelled solutions as rows in the variables' order. Anything else stays."""
        if isinstance(given, list | tuple) and len(given) and keys_of(given[0]) is not None:
            return [row for each in given for row in self.read_solutions(each, what)]
        keys = keys_of(given)
        if keys is None:
            return given
        labels = list(map(str, keys))
        columns = None if keys == list(range(len(keys))) else self.columns_of_variables(labels)
        names = self.variable_labels or tuple(f"x{j}" for j in range(self.dim))
        if columns is None and labels_of(given) and (self.variable_labels or {*names} & {*labels}):
            order_of(labels, names, what)
        if isinstance(given, Mapping):
            cells = np.array(list(given.values()), dtype=object).T
        else:
            cells = np.array(given, dtype=object)
        cells = np.atleast_2d(cells)[:, columns or slice(None)]
        if cells.shape[1] == self.dim:
            cells = self.listed_values.from_options(cells)
        return cells.tolist()

    def names_of_objectives(self, count: int) -> tuple[str, ...]:
        """Return what results call the objectives."""
        names = self.objective_names
        if isinstance(names, tuple | list) and len(names) == count:
            return tuple(map(str, names))
        return tuple(f"f{m + 1}" for m in range(count))

    @property
    def maximises_any(self) -> bool:
        """Whether the problem's own signs differ from those that algorithms and metrics see."""
        return bool(np.any(self.maximised_objectives))

    def objective_signs(self, count: int) -> Floats:
        """Return -1 for each objective to maximise and 1 for the others, or refuse their number."""
        return np.ones(count)

    def negate_maximised(self, objs: ArrayLike) -> Floats:
        """Turn objectives in the problem's own signs into ones to minimise, or the reverse."""
        values = np.asarray(objs, np.float64)
        return np.where(self.objective_signs(values.shape[-1]) < 0, 0 - values, values)

    def own_sets(self, decs: Floats, evaluations: int) -> tuple[Floats, Floats] | None:
        """Return one solution for each of `Result.sets`, if the problem has its own rule.

        They come as variables and objectives, in order, and need not be among the final `decs`.
        """
        return None

    def callables(self) -> Functions:
        """Return the functions that a run calls."""
        return Functions(self.evaluate, self.constraints)

    @property
    def is_trusted(self) -> bool:
        """Whether this is one of our own problems, whose values need no checking."""
        return type(self).__module__.startswith(f"{__package__}.") and self._own_values

    def _matrix(self, decs: ArrayLike) -> Floats:
        """Check the shape of solutions, since compiled code does not."""
        if not isinstance(decs, np.ndarray):
            decs = self.read_solutions(decs, "the solutions")
        matrix = np.ascontiguousarray(decs, dtype=np.float64)
        if matrix.ndim != 2 or matrix.shape[1] != self.dim:
            raise InputError(f"{self.name} takes shape (n, {self.dim}), not {matrix.shape}.")
        return matrix


class FunctionProblem(Problem):
    """What `Problem.from_function` returns.

    A stored run's hash covers its attributes in their order, so newer ones are set only if used.
    """

    _own_values = False
    _equalities: UserFunction | None = None
    _tolerance: float | tuple[float, ...] = EQUALITY_TOLERANCE

    def set_functions(
        self,
        objectives: Callable[[Any], Any],
        constraints: Callable[[Any], Any] | None,
        equalities: Callable[[Any], Any] | None,
        tolerance: object,
        vectorized: bool,
    ) -> None:
        """Take the user's functions."""

        def wrapped(function: Callable[[Any], Any], role: str) -> UserFunction:
            if not self.listed_values.all_numeric:
                function = partial(_call_with_options, function, self.listed_values)
            return UserFunction(function, f"The {role} function", vectorized)

        self.row_by_row = not vectorized
        self._function = wrapped(objectives, "objective")
        self._constraints = None if constraints is None else wrapped(constraints, "constraint")
        if equalities is not None:
            self._equalities = wrapped(equalities, "equality")
            self._tolerance = read_tolerance(tolerance)

    def set_objectives(self, names: Sequence[str] | None, maximize: Any) -> None:
        """Take the objectives' names and directions."""
        wanted = None if names is None else tuple(map(str, np.atleast_1d(names)))
        labels = labels_of(maximize)
        if labels:
            directions = list(maximize.values() if isinstance(maximize, Mapping) else maximize)
            maximize = [directions[k] for k in order_of(labels, wanted or labels, "`maximize`")]
        self.maximised_objectives = _directions(maximize)
        if wanted is not None:
            self.objective_names = wanted
        elif labels:
            self._labels_of_signs = labels

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        values = self._function(self._matrix(decs))
        return values.in_order(self.objective_labels, "what the objective function returns")

    def constraints(self, decs: Floats) -> Floats:
        """Return the (n, C) constraint values of (n, D) solutions."""

        def values_of(function: UserFunction) -> Floats:
            return refuse_booleans(
                function(self._matrix(decs)), f"{function.name} returned"
            ).numbers

        cons = values_of(self._constraints) if self._constraints else super().constraints(decs)
        if self._equalities is None:
            return cons
        equalities = values_of(self._equalities).reshape(len(cons), -1)
        return np.column_stack([cons, excess(equalities, self._tolerance)])

    def objective_signs(self, count: int) -> Floats:
        """Return -1 for each objective to maximise and 1 for the others, or refuse their number."""
        listed = {"maximize": self.maximised_objectives, "objective_names": self.objective_names}
        for name, given in listed.items():
            if isinstance(given, tuple) and len(given) != count:
                raise InputError(
                    f"`{name}` has length {len(given)}, and the number of objectives is {count}. "
                    "Give one entry for each."
                )
        return np.where(self.maximised_objectives, -1.0, np.ones(count))

    def callables(self) -> Functions:
        """Return the bare functions, which a worker can load without loading Numba."""
        return Functions(self._function, self._constraints, self._equalities, self._tolerance)


def _call_with_options(function: Callable[[Any], Any], listed: ListedValues, decs: Floats) -> Any:
    return function(listed.to_options(decs))


class BinaryProblem(Problem):
    """A choice of a subset, with two objectives that are scored against the point (1, 1)."""

    def __init__(self, dim: int, name: str, variable_names: Sequence[str]) -> None:
        super().__init__(np.zeros(dim), 1, kinds="binary", name=name, variable_names=variable_names)

    def optimum(self) -> Floats:
        """Return the reference point."""
        return np.ones((1, 2))

    def _chosen(self, decs: ArrayLike) -> Bools:
        return self._matrix(decs) >= 0.5


class RememberedErrors:
    """The errors of subsets, since a search often returns to one. It is emptied when full."""

    def __init__(self) -> None:
        self._errors: dict[bytes, float] = {}

    def of(self, subsets: Bools, errors: Callable[[list[Bools]], list[float]]) -> list[float]:
        """Return the error of each row of `subsets`. `errors` computes those that are new."""
        keys = [blake2b(row.tobytes(), digest_size=16).digest() for row in np.packbits(subsets, 1)]
        known = self._errors  # another thread may put an empty one in its place
        new = {key: subset for key, subset in zip(keys, subsets, strict=True) if key not in known}
        known.update(zip(new, errors(list(new.values())), strict=True))
        if len(known) >= _MOST_REMEMBERED:
            self._errors = {}
        return [known[key] for key in keys]


def _directions(maximize: object) -> bool | tuple[bool, ...]:
    """Numbers are refused, since [1] could mean True or the second objective."""
    given = np.array(maximize, dtype=object)
    if given.ndim > 1 or not all(isinstance(each, bool | np.bool_) for each in given.flat):
        raise InputError(
            f"`maximize` must be True, False or one of them an objective, not {maximize!r:.60}."
        )
    return tuple(map(bool, given)) if given.ndim else bool(maximize)
