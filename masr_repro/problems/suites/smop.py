"""SMOP1-8 (Tian, Zhang, Wang and Jin, 2020), in the arithmetic of PlatEMO's files.

The first M - 1 variables place a solution on the front. The others, its tail, lift it above the
front by a cost g, which is least where only K of them are in use.
"""

import math
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, whole_number
from ...core.jit import kernel
from ...core.resources import require_memory
from ..problem import ParetoSet, Problem
from . import Suite
from .lattices import CONCAVE, CONVEX, LINEAR, REFERENCE_POINTS, grid_points, sample_front

SMOPS = tuple(f"SMOP{number}" for number in range(1, 9))
_TARGET = math.pi / 3
_SHAPES = (LINEAR,) * 3 + (CONVEX,) * 3 + (CONCAVE,) * 2
# In SMOP4 to SMOP6 any K variables will do, and SMOP8 leaves its last variable free.
_WITH_ONE_SET = (1, 2, 3, 7)


class SMOP(Problem):
    """A sparse benchmark problem: SMOP1-8 (Tian, Zhang, Wang and Jin, 2020), as in PlatEMO.

    Parameters
    ----------
    number
        Which of the eight problems, from 1.
    dim
        The number of variables, D.
    objectives
        The number of objectives, M.
    theta
        The sparsity: the share of the variables that an optimal solution uses.

    Examples
    --------
    >>> SMOP(1, dim=100).block
    10
    """

    def __init__(
        self, number: int, *, dim: int = 100, objectives: int = 2, theta: float = 0.1
    ) -> None:
        self.number = whole_number("The SMOP number", number, 1, 8)
        self.objectives = whole_number("The number of objectives", objectives, 2, 100)
        dim = whole_number("The number of variables", dim, self.objectives + 1)
        if not (isinstance(theta, int | float) and 0 < theta < 1):
            raise InputError(f"theta must be above 0 and below 1, not {theta!r}.")
        require_memory(f"SMOP with {dim:,} variables", 400.0 * dim)
        self.theta: float = float(theta)
        tail = dim - self.objectives + 1
        self.block: int = math.ceil(self.theta * tail)
        if self.block == tail:
            raise InputError(f"With theta = {theta} and D = {dim}, no variable is left at zero.")
        lower, upper = np.full(dim, -1.0), np.full(dim, 2.0)
        lower[: self.objectives - 1], upper[: self.objectives - 1] = 0, 1
        super().__init__(lower, upper, name=f"SMOP{self.number}")

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        decs = self._matrix(decs)
        positions, tail = decs[:, : self.objectives - 1], decs[:, self.objectives - 1 :]
        along, across = positions, 1 - positions
        shape = _SHAPES[self.number - 1]
        if shape != LINEAR:
            along, across = np.cos(positions * math.pi / 2), np.sin(positions * math.pi / 2)
        if shape == CONVEX:
            along, across = 1 - along, 1 - across
        objs = np.empty((len(decs), self.objectives))
        objs[:] = 1 + _COSTS[self.number - 1](tail, self.block)[:, None] / tail.shape[1]
        objs[:, :-1] *= along.cumprod(axis=1)[:, ::-1]
        objs[:, 1:] *= across[:, ::-1]
        return objs

    def optimum(self) -> Floats:
        """Return PlatEMO's sample of the Pareto front."""
        return sample_front(_SHAPES[self.number - 1], self.objectives)

    def pareto_sets(self) -> list[ParetoSet]:
        """Return the one Pareto set of SMOP1, 2, 3 or 7. The others have too many to list."""
        if self.number not in _WITH_ONE_SET:
            return []
        heads, fixed = self.objectives - 1, np.zeros(self.dim)
        fixed[heads : heads + self.block] = _TARGET
        only = ParetoSet(
            varying=np.arange(heads),
            positions=heads,
            samples=grid_points(REFERENCE_POINTS, heads),
            fixed=fixed,
            units=np.ones(self.dim),
            reach=_TARGET * math.sqrt(self.block) / 2,
        )
        return [only]

    def reference_sets(self) -> list[ParetoSet]:
        """Return none: PlatEMO scores these problems in the objective space alone."""
        return []

    def usual_effort(self) -> tuple[int, int]:
        """Return a population of 100, and 200 evaluations a variable."""
        return 100, 200 * self.dim


class Smops(Suite):
    """Sparse problems that are scored by IGD. Size them with --dim."""

    names = SMOPS
    sized_by_sets = False

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make one of the eight."""
        return SMOP(int(name[-1]), dim=dim)


def _total(terms: Floats) -> Floats:
    """Sum each row from left to right, as PlatEMO does under Octave."""
    return terms.cumsum(axis=1)[:, -1] if terms.shape[1] else np.zeros(len(terms))


def _multimodal(gaps: Floats) -> Floats:
    return np.asarray(2 * gaps**2 + np.sin(2 * math.pi * gaps) ** 2)


@kernel
def _deceptive(gaps: Floats) -> Floats:
    """Compiled for the C library's `exp`, from which NumPy's differs in the last bit."""
    costs = np.empty(gaps.shape)
    for i in range(gaps.shape[0]):
        for j in range(gaps.shape[1]):
            x = gaps[i, j]
            costs[i, j] = 4 - x - 4 / math.exp(100 * (x * x))
    return costs


def _smop1(tail: Floats, k: int) -> Floats:
    return _total((tail[:, :k] - _TARGET) ** 2) + _total(_multimodal(tail[:, k:]))


def _smop2(tail: Floats, k: int) -> Floats:
    return _total(_multimodal(tail[:, :k] - _TARGET)) + _total(_deceptive(tail[:, k:].copy()))


def _smop3(tail: Floats, k: int) -> Floats:
    """Each ten of the other variables cost nothing at zero, and most when they are near it."""
    cost = _total((tail[:, :k] - _TARGET) ** 2)
    for start in range(k, tail.shape[1], 10):
        trap = 50 - _total(tail[:, start : start + 10] ** 2)
        cost = cost + np.where(trap < 50, trap, 0)
    return cost


def _smop4(tail: Floats, k: int) -> Floats:
    """The K dearest variables are free."""
    return _total(np.sort(_deceptive(tail.copy()), axis=1)[:, :-k])


def _smop5(tail: Floats, k: int) -> Floats:
    cost = _total((tail - _TARGET) ** 2 * _multimodal(tail))
    return np.asarray(cost + np.abs(k - (tail != 0).sum(axis=1)))


def _smop6(tail: Floats, k: int) -> Floats:
    """A zero is free, unless it is among the K cheapest variables."""
    gaps = tail - _TARGET
    costs = gaps**2 + np.linspace(0, 1, tail.shape[1]) * np.sin(6 * math.pi * gaps) ** 2
    order = np.argsort(costs, axis=1, kind="stable")
    counted = np.take_along_axis(tail != 0, order, axis=1)
    counted[:, :k] = True
    return _total(np.take_along_axis(costs, order, axis=1) * counted)


def _smop7(tail: Floats, k: int) -> Floats:
    linked = tail[:, k:] - np.roll(tail[:, k:], -1, axis=1) * 0.9
    return _total(_multimodal(tail[:, :k] - _TARGET)) + _total(_multimodal(linked))


def _smop8(tail: Floats, k: int) -> Floats:
    block = tail[:, :k] - (tail[:, 1 : k + 1] + math.pi) % 2
    linked = tail[:, k:-1] - tail[:, k + 1 :] * 0.9
    return _total(_deceptive(block)) + _total(_deceptive(linked))


_COSTS = (_smop1, _smop2, _smop3, _smop4, _smop5, _smop6, _smop7, _smop8)
