"""pymoo's problems for our algorithms, and ours for pymoo's. pymoo is imported only on demand."""

import sys
import threading
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .function import EQUALITY_TOLERANCE, Functions, excess
from .problem import Problem

if TYPE_CHECKING:
    from .suites.smmop import SMMOP


def as_problem(problem: Any) -> Problem:
    """Return a `Problem` as it is, wrap a pymoo problem, and refuse anything else."""
    if isinstance(problem, Problem):
        return problem
    pymoo = sys.modules.get("pymoo.core.problem")
    if pymoo and isinstance(problem, pymoo.Problem):
        return PymooProblem(problem)
    raise InputError(
        f"{problem!r:.60} is not a problem. Wrap a function with Problem.from_function."
    )


class PymooProblem(Problem):
    """A pymoo problem (Blank and Deb, 2020), with real, integer, binary or listed variables."""

    _own_values = False

    def __init__(self, problem: Any) -> None:
        self._problem, self._variables = problem, getattr(problem, "vars", None)
        self.row_by_row = bool(problem.elementwise) and not _has_own_pool(problem)
        choices = {}
        if self._variables:
            variables, names = list(self._variables.values()), list(self._variables)
            kinds = list(map(_kind_of, names, variables))
            lower, upper = np.array(list(map(_bounds_of, variables, kinds)), np.float64).T
            choices = {j: variables[j].options for j, kind in enumerate(kinds) if kind == "choice"}
            types = {"binary": np.bool_, "integer": int, "real": float, "choice": object}
        else:
            kind = np.dtype(problem.vtype or float).kind
            kinds = [{"b": "binary", "i": "integer", "u": "integer"}.get(kind, "real")]
            kinds, lower, upper, names = kinds * problem.n_var, problem.xl, problem.xu, None
            types = {"binary": bool, "integer": int, "real": float}
        ours = ["integer" if kind == "choice" else kind for kind in kinds]
        super().__init__(
            lower, upper, kinds=ours, name=problem.name(), variable_names=names, choices=choices
        )
        self._types = [types[kind] for kind in kinds]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """pymoo leaves a problem's pool out of its pickle, so a copy evaluates by itself."""
        vars(self).update(state)
        runner = self._problem.elementwise_runner
        if type(runner).__module__.startswith("pymoo.") and not vars(runner):
            from pymoo.core.problem import LoopedElementwiseEvaluation

            self._problem.elementwise_runner = LoopedElementwiseEvaluation()

    @cached_property
    def _last(self) -> dict[int, tuple[Floats, Floats, Floats]]:
        """Each thread's last solutions, G and H. As a cache, the run store ignores it."""
        return {}

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        decs = self._matrix(decs)
        x = self._as_dicts(decs) if self._variables else decs.astype(self._types[0])
        out = self._problem.evaluate(x, return_values_of=["F", "G", "H"], return_as_dictionary=True)
        g, h = (np.empty((len(decs), 0)) if out.get(key) is None else out[key] for key in "GH")
        self._last[threading.get_ident()] = decs.copy(), g, h
        return np.asarray(out["F"])

    def constraints(self, decs: Floats) -> Floats:
        """Return G, and then H as constraints."""
        g, h = self._g_and_h(decs)
        return np.hstack([g, excess(h, EQUALITY_TOLERANCE)])

    def callables(self) -> Functions:
        """Return functions for F, G and H, which share one evaluation."""
        return Functions(self.evaluate, self._g, self._h)

    def _g(self, decs: Floats) -> Floats:
        return self._g_and_h(decs)[0]

    def _h(self, decs: Floats) -> Floats:
        return self._g_and_h(decs)[1]

    def _g_and_h(self, decs: Floats) -> tuple[Floats, Floats]:
        """Take them from the last evaluation, if it was of the same solutions."""
        thread = threading.get_ident()
        if thread not in self._last or not np.array_equal(self._last[thread][0], decs):
            self.evaluate(decs)
        _, g, h = self._last[thread]
        return g, h

    def _as_dicts(self, decs: Floats) -> Any:
        """Give each variable the NumPy type in which pymoo samples it: `~True` is not False."""
        columns = [
            values if kind is object else values.astype(kind)
            for values, kind in zip(decs.T, self._types, strict=True)
        ]
        for choice in self.listed_values.choices:
            plain = choice.is_numeric or all(type(each) is str for each in choice.options)
            options = np.array(choice.options) if plain else np.fromiter(choice.options, object)
            columns[choice.variable] = options[choice.places(decs[:, choice.variable])]
        rows = zip(*columns, strict=True)
        return np.array([dict(zip(self._variables or (), row, strict=True)) for row in rows])


def _kind_of(name: str, variable: Any) -> str:
    for each in type(variable).__mro__:
        if each.__name__ in ("Real", "Integer", "Binary", "Choice"):
            return each.__name__.lower()
    raise InputError(
        f"The variable {name!r} is a {type(variable).__name__}. Of pymoo's kinds, Real, Integer, "
        "Binary and Choice are supported."
    )


def _bounds_of(variable: Any, kind: str) -> Any:
    return variable.bounds if kind in ("real", "integer") else (0, 1)


def _has_own_pool(problem: Any) -> bool:
    """Tell whether pymoo spreads the problem's batches itself, which splitting would undo."""
    return type(problem.elementwise_runner).__name__ != "LoopedElementwiseEvaluation"


def to_pymoo(problem: "SMMOP") -> Any:
    """Return an SMMOP as a pymoo problem, for pymoo's algorithms.

    Parameters
    ----------
    problem
        An `SMMOP`.

    Returns
    -------
    pymoo.core.problem.Problem
        Its `pareto_front()` and `pareto_set()` give the true front and all the true Pareto sets.

    Examples
    --------
    >>> from masr_repro import SMMOP
    >>> to_pymoo(SMMOP(1, dim=30)).pareto_front(n_pareto_points=100).shape
    (100, 2)
    """
    from .suites.smmop import SMMOP

    if not isinstance(problem, SMMOP):
        raise InputError(f"to_pymoo takes an SMMOP, not {problem!r:.60}.")
    try:
        return _pymoo_smmop()(problem)
    except ImportError:
        raise InputError(
            "This needs pymoo. Install the `pymoo` extra: pip install '.[pymoo]'."
        ) from None


@cache
def _pymoo_smmop() -> Any:
    """Define the class that `to_pymoo` returns, which needs pymoo."""
    from pymoo.core.problem import Problem as Base

    class PymooSMMOP(Base):  # type: ignore[misc]
        __qualname__ = "PymooSMMOP"  # under which pickle finds it, through `__getattr__`

        def __init__(self, smmop: "SMMOP") -> None:
            bounds = {"xl": smmop.lower.copy(), "xu": smmop.upper.copy()}
            super().__init__(n_var=smmop.dim, n_obj=smmop.objectives, vtype=float, **bounds)
            self.smmop = smmop

        def name(self) -> str:
            return self.smmop.name

        def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = self.smmop.evaluate(x)

        def _calc_pareto_front(self, n_pareto_points: int | None = None, **_others: Any) -> Floats:
            return _spread(self.smmop.optimum(), n_pareto_points)

        def _calc_pareto_set(self, n_pareto_points: int | None = None, **_others: Any) -> Floats:
            heads = _spread(self.smmop.positions(), n_pareto_points)
            tails = self.smmop.blocks(self.smmop.target)
            return np.hstack([np.tile(heads, (len(tails), 1)), tails.repeat(len(heads), axis=0)])

    return PymooSMMOP


def _spread(points: Floats, count: int | None) -> Floats:
    """Return at most `count` of the points, evenly spaced in their order."""
    if count is None or count >= len(points):
        return points
    return points.take(np.linspace(0, len(points) - 1, count).round().astype(int), axis=0)


def __getattr__(name: str) -> Any:
    if name != "PymooSMMOP":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _pymoo_smmop()
