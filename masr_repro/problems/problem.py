"""The interface of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError, match_name, whole_number
from ..core.memory import require_memory
from ..core.space import Space
from .function import Function, UserFunction

if TYPE_CHECKING:
    from ..files.input_file import DataSummary

_KINDS = ("real", "integer", "binary")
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
    lower, upper
        One bound a variable. A single number stands for all variables.
    kinds
        "real", "integer" or "binary": one for all variables, or one each.
    name
        What results and tables call the problem.
    variable_names
        What results call the variables.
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
    _own_values = True

    def __init__(
        self,
        lower: ArrayLike | None,
        upper: ArrayLike | None,
        *,
        kinds: str | Sequence[str] = "real",
        name: str | None = None,
        variable_names: Sequence[str] | None = None,
    ) -> None:
        self.name = name or type(self).__name__
        self.space = _space(lower, upper, kinds, self.scalar_bounds)
        self.lower, self.upper, self.dim = self.space.lower, self.space.upper, self.space.dim
        self.variable_names = None if variable_names is None else tuple(map(str, variable_names))
        if self.variable_names is not None and len(self.variable_names) != self.dim:
            raise InputError(
                f"There are {len(self.variable_names)} variable names for {self.dim} variables."
            )

    @staticmethod
    def from_function(
        function: Callable[[Any], ArrayLike],
        *,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        dim: int | None = None,
        kinds: str | Sequence[str] = "real",
        constraints: Callable[[Any], ArrayLike] | None = None,
        vectorized: bool = True,
        name: str | None = None,
        variable_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        maximize: bool | Sequence[bool] = False,
    ) -> "Problem":
        """Make a problem from a function.

        Parameters
        ----------
        function
            Maps an (n, D) array to an (n, M) array of objectives.
        lower, upper
            The bounds. They may be left out when all variables are binary.
        dim
            The number of variables, where nothing else gives it.
        kinds
            "real", "integer" or "binary": one for all variables, or one each.
        constraints
            Maps an (n, D) array to an (n, C) array. A solution is feasible where all are <= 0.
        vectorized
            If False, both functions take one solution and return one row.
        name, variable_names, objective_names
            What results call the problem, its variables and its objectives.
        maximize
            True for an objective to maximise: one for all objectives, or one each. Results keep
            the function's own signs.

        Examples
        --------
        >>> problem = Problem.from_function(lambda x: x[:, :2] ** 2, lower=-1, upper=1, dim=5)
        >>> problem.evaluate(np.full((1, 5), 0.5))
        array([[0.25, 0.25]])
        """
        problem = FunctionProblem(
            function, constraints, vectorized, lower, upper, dim, kinds, name, variable_names
        )
        problem.maximised_objectives = _directions(maximize)
        if objective_names is not None:
            problem.objective_names = tuple(map(str, np.atleast_1d(objective_names)))
        return problem

    @abstractmethod
    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""

    def constraints(self, decs: Floats) -> Floats:
        """Return the (n, C) constraint values of (n, D) solutions. Feasible means all <= 0."""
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

    def callables(self) -> tuple[Function, Function | None]:
        """Return the objective function, and the constraint function if there may be one."""
        return self.evaluate, self.constraints

    @property
    def is_trusted(self) -> bool:
        """Whether this is one of our own problems, whose values need no checking."""
        return type(self).__module__.startswith(f"{__package__}.") and self._own_values

    def _matrix(self, decs: ArrayLike) -> Floats:
        """Check the shape of solutions, since compiled code does not."""
        matrix = np.ascontiguousarray(decs, dtype=np.float64)
        if matrix.ndim != 2 or matrix.shape[1] != self.dim:
            raise InputError(f"{self.name} takes shape (n, {self.dim}), not {matrix.shape}.")
        return matrix


class FunctionProblem(Problem):
    """What `Problem.from_function` returns."""

    _own_values = False

    def __init__(
        self,
        function: Callable[[Any], ArrayLike],
        constraints: Callable[[Any], ArrayLike] | None,
        vectorized: bool,
        lower: ArrayLike | None,
        upper: ArrayLike | None,
        dim: int | None,
        kinds: str | Sequence[str],
        name: str | None,
        variable_names: Sequence[str] | None,
    ) -> None:
        for given in (function,) if constraints is None else (function, constraints):
            if not callable(given):
                raise InputError(f"A function is needed, not {given!r:.60}.")
        if dim is None and variable_names is not None:
            dim = len(variable_names)
        if isinstance(kinds, str) and dim is not None:
            dim = whole_number("dim", dim, 1)
            require_memory(f"A problem with {dim:,} variables", 400.0 * dim)
            kinds = [kinds] * dim
        elif isinstance(kinds, str) and all(b is None or np.isscalar(b) for b in (lower, upper)):
            raise InputError(
                "Nothing gives the number of variables. Pass dim, or arrays of bounds."
            )
        name = name or getattr(function, "__name__", "problem").strip("<>")
        super().__init__(lower, upper, kinds=kinds, name=name, variable_names=variable_names)
        if dim not in (None, self.dim):
            raise InputError(f"dim is {dim}, but there are bounds or kinds for {self.dim}.")
        self.row_by_row = not vectorized
        self._function = UserFunction(function, "The objective function", vectorized)
        self._constraints = None
        if constraints is not None:
            self._constraints = UserFunction(constraints, "The constraint function", vectorized)

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        return self._function(self._matrix(decs))

    def constraints(self, decs: Floats) -> Floats:
        """Return the (n, C) constraint values of (n, D) solutions."""
        if self._constraints is None:
            return super().constraints(decs)
        return self._constraints(self._matrix(decs))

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

    def callables(self) -> tuple[Function, Function | None]:
        """Return the bare functions, which a worker can load without loading Numba."""
        return self._function, self._constraints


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


def _bound(name: str, given: ArrayLike | None, default: float, all_binary: bool) -> Floats:
    if given is None and not all_binary:
        raise InputError(f"`{name}` is missing: real and integer variables need bounds.")
    try:
        bound = np.atleast_1d(np.array(default if given is None else given, dtype=np.float64))
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must hold numbers, not {given!r:.60}.") from None
    if bound.ndim != 1 or not bound.size:
        raise InputError(f"`{name}` must hold one number a variable, not shape {bound.shape}.")
    for j in np.flatnonzero(~(np.abs(bound) <= 1e150)):
        raise InputError(f"`{name}` must be finite and within 1e150; variable {j} has {bound[j]}.")
    return bound


def _space(
    lower: ArrayLike | None, upper: ArrayLike | None, kinds: str | Sequence[str], scalar: bool
) -> Space:
    given = [kinds] if isinstance(kinds, str) else [str(kind) for kind in kinds]
    spelling = {kind: match_name("kind of variable", kind, _KINDS) for kind in set(given)}
    kind = np.array([spelling[each] for each in given], dtype=str)
    all_binary = bool((kind == "binary").all())
    low, high = _bound("lower", lower, 0, all_binary), _bound("upper", upper, 1, all_binary)
    try:
        low, high, kind = (array.copy() for array in np.broadcast_arrays(low, high, kind))
    except ValueError:
        raise InputError(
            f"The lengths differ: {len(low)} lower bounds, {len(high)} upper bounds and "
            f"{len(kind)} kinds. Give one a variable, or a single one for all."
        ) from None
    if not len(low):
        raise InputError("A problem needs at least one variable.")
    for j in np.flatnonzero(low > high):
        raise InputError(f"Variable {j} has lower bound {low[j]:g} above upper bound {high[j]:g}.")
    integer, binary = kind == "integer", kind == "binary"
    for j in np.flatnonzero(integer & (np.ceil(low) > np.floor(high))):
        raise InputError(f"Integer variable {j} has no integer from {low[j]:g} to {high[j]:g}.")
    for j in np.flatnonzero(binary & ((low > 0) | (high < 1))):
        raise InputError(f"Binary variable {j} needs bounds that include 0 and 1.")
    low[integer], high[integer] = np.ceil(low[integer]), np.floor(high[integer])
    low[binary], high[binary] = 0, 1
    return Space(low, high, integer, binary, scalar)
