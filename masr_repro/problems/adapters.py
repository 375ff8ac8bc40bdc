"""pymoo's problems for our algorithms, and ours for pymoo's. pymoo is imported only on demand."""

import sys
import threading
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .problem import Problem

if TYPE_CHECKING:
    from .suites.smmop import SMMOP

_EQUALITY_TOLERANCE = 1e-4  # pymoo's own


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
    """A pymoo problem (Blank and Deb, 2020), with real, integer, binary or mixed variables."""

    _own_values = False

    def __init__(self, problem: Any) -> None:
        self._problem, self._variables = problem, getattr(problem, "vars", None)
        self.row_by_row = bool(problem.elementwise) and not _has_own_pool(problem)
        if self._variables:
            kinds = [type(each).__name__.lower() for each in self._variables.values()]
            bounds = [getattr(each, "bounds", None) for each in self._variables.values()]
            bounds = [
                pair if kind in ("real", "integer") else (0, 1)
                for kind, pair in zip(kinds, bounds, strict=True)
            ]
            lower, upper = np.array(bounds, np.float64).T
            names = list(self._variables)
        else:
            kind = np.dtype(problem.vtype or float).kind
            kinds = [{"b": "binary", "i": "integer", "u": "integer"}.get(kind, "real")]
            kinds, lower, upper, names = kinds * problem.n_var, problem.xl, problem.xu, None
        super().__init__(lower, upper, kinds=kinds, name=problem.name(), variable_names=names)
        self._types = [{"binary": bool, "integer": int, "real": float}[kind] for kind in kinds]

    @cached_property
    def _last(self) -> dict[int, tuple[Floats, Floats]]:
        """Each thread's last solutions and constraints. As a cache, the run store ignores it."""
        return {}

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        if self._variables:
            columns = list(zip(self._variables, self._types, strict=True))
            x = np.array(
                [{n: t(v) for (n, t), v in zip(columns, row, strict=True)} for row in decs]
            )
        else:
            x = self._matrix(decs).astype(self._types[0])
        out = self._problem.evaluate(x, return_values_of=["F", "G", "H"], return_as_dictionary=True)
        g, h = (np.empty((len(decs), 0)) if out.get(key) is None else out[key] for key in "GH")
        cons = np.hstack([g, np.abs(h) - _EQUALITY_TOLERANCE])
        self._last[threading.get_ident()] = decs.copy(), cons
        return np.asarray(out["F"])

    def constraints(self, decs: Floats) -> Floats:
        """Return the constraints, from the last evaluation if it was of the same solutions."""
        thread = threading.get_ident()
        if thread not in self._last or not np.array_equal(self._last[thread][0], decs):
            self.evaluate(decs)
        return self._last[thread][1]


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
    return points[np.linspace(0, len(points) - 1, count).round().astype(int)]


def __getattr__(name: str) -> Any:
    if name != "PymooSMMOP":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _pymoo_smmop()
