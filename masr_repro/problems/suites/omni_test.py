"""Omni-test (Deb and Tiwari, 2005), which PlatEMO does not have."""

import itertools
import math
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import whole_number
from ..problem import ParetoSet, Problem
from . import Suite
from .lattices import REFERENCE_POINTS

_USUAL_DIM, _MOST_DIM = 3, 6
_REACH = 0.25  # half of what a variable covers along a set


class OmniTest(Problem):
    """A multimodal benchmark problem with 3**dim Pareto sets, for `dim` from 2 to 6.

    Examples
    --------
    >>> len(OmniTest(dim=3).pareto_sets())
    27
    """

    def __init__(self, *, dim: int = _USUAL_DIM) -> None:
        dim = whole_number("The number of variables", dim, 2, _MOST_DIM)
        super().__init__(np.zeros(dim), 6, name="Omni-test")

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, 2) objectives of (n, D) solutions."""
        angles = math.pi * self._matrix(decs)
        return np.column_stack([np.sin(angles).sum(axis=1), np.cos(angles).sum(axis=1)])

    def optimum(self) -> Floats:
        """Return a sample of the Pareto front, which is a quarter of a circle."""
        return self.evaluate(np.linspace(1, 1.5, REFERENCE_POINTS)[:, None].repeat(self.dim, 1))

    def pareto_sets(self) -> list[ParetoSet]:
        """Return the lines on which all variables lie equally far beyond 1, 3 or 5."""
        steps = np.linspace(0, 0.5, REFERENCE_POINTS // 3**self.dim)[:, None]
        starts = itertools.product((1, 3, 5), repeat=self.dim)
        return [ParetoSet.through(steps + start, _REACH) for start in starts]

    def usual_effort(self) -> tuple[int, int]:
        """Return a population of 100 a variable, and 5,000 evaluations a variable."""
        return 100 * self.dim, 5000 * self.dim


class OmniTests(Suite):
    """27 Pareto sets in 3 variables; --dim takes 2 to 6."""

    names = ("Omni-test",)
    sized_by_sets = False

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make it with `dim` variables, or with three if it cannot have so many."""
        return OmniTest(dim=dim if dim <= _MOST_DIM else _USUAL_DIM)
