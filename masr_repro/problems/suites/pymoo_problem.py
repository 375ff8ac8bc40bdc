"""SMMOP as a subclass of pymoo's `Problem`. Importing this module needs pymoo."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from ...core.arrays import Floats
from .smmop import SMMOP


class PymooSMMOP(Problem):  # type: ignore[misc]
    """What `to_pymoo` returns."""

    def __init__(self, smmop: SMMOP) -> None:
        bounds = {"xl": smmop.lower.copy(), "xu": smmop.upper.copy()}
        super().__init__(n_var=smmop.dim, n_obj=smmop.objectives, vtype=float, **bounds)
        self.smmop = smmop

    def name(self) -> str:
        """Return the SMMOP's name."""
        return self.smmop.name

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.smmop.evaluate(x)

    def _calc_pareto_front(self) -> Floats:
        return self.smmop.optimum()

    def _calc_pareto_set(self) -> Floats:
        heads, tails = self.smmop.positions(), self.smmop.blocks(self.smmop.target)
        return np.hstack([np.tile(heads, (len(tails), 1)), tails.repeat(len(heads), axis=0)])
