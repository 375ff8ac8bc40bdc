"""Problems of other libraries, recognised without importing those libraries."""

import sys
import threading
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from .problem import Problem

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
