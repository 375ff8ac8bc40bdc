"""SMMOP1-8 (Tian, Liu, Zhang, Ma, Tan and Jin, 2021), in the arithmetic of PlatEMO's files.

The first M - 1 variables place a solution on the front. Each equivalent Pareto set is one block of
S further variables at pi/3, with all others at zero.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, whole_number
from ...core.jit import inlined_kernel, kernel
from ...core.resources import require_memory
from ...core.vector_math import unsigned_sines
from ..problem import ParetoSet, Problem
from . import Sizes, Suite
from .lattices import CONCAVE, CONVEX, LINEAR, REFERENCE_POINTS, grid_points, sample_front

SMMOPS = tuple(f"SMMOP{number}" for number in range(1, 9))
# The paper's section 4.1.
_POP_SIZES = {4: 400, 6: 600, 8: 800}  # by np
_BUDGETS = {100: 250_000, 200: 400_000, 500: 500_000}  # by D

Value = TypeVar("Value")

# The landscape within a set's block, the landscape outside it, and the shape of the front.
_RECIPES = {
    1: (1, 2, LINEAR),
    2: (1, 3, LINEAR),
    3: (2, 3, LINEAR),
    4: (1, 4, CONVEX),
    5: (1, 5, CONVEX),
    6: (2, 4, CONVEX),
    7: (2, 5, CONCAVE),
    8: (4, 5, CONCAVE),
}


class SMMOP(Problem):
    """A sparse multimodal benchmark problem: SMMOP1-8 (Tian et al., 2021), as in PlatEMO.

    Parameters
    ----------
    number
        Which of the eight problems, from 1.
    dim
        The number of variables, D.
    sets
        The number of equivalent Pareto sets, np.
    objectives
        The number of objectives, M.
    theta
        The sparsity: the share of the variables that one set uses.
    target
        The optimal value of the active variables. The audit moves it.

    Examples
    --------
    >>> problem = SMMOP(1, dim=100, sets=4)
    >>> problem.block
    10
    """

    def __init__(
        self,
        number: int,
        *,
        dim: int = 100,
        sets: int = 4,
        objectives: int = 2,
        theta: float = 0.1,
        target: float = math.pi / 3,
    ) -> None:
        self.number = whole_number("The SMMOP number", number, 1, 8)
        self.objectives = whole_number("The number of objectives", objectives, 2, 100)
        self.sets = whole_number("The number of sets", sets, 1)
        dim = whole_number("The number of variables", dim, self.objectives + 1)
        if not (isinstance(theta, int | float) and 0 < theta <= 1):
            raise InputError(f"theta must be above 0 and at most 1, not {theta!r}.")
        if not (isinstance(target, int | float) and -1 <= target <= 2 and target != 0):
            raise InputError(f"target must be from -1 to 2, and not 0; it is {target!r}.")
        self.theta: float = float(theta)
        self.target: float = float(target)
        self.block: int = math.ceil(self.theta * (dim - self.objectives))
        free = dim - self.objectives + 1
        if self.sets * self.block > free:
            raise InputError(
                f"{self.sets} sets of {self.block} variables do not fit in D = {dim}. "
                f"Use at most {free // self.block} sets."
            )
        require_memory(f"SMMOP with {dim:,} variables", 400.0 * dim)
        lower, upper = np.full(dim, -1.0), np.full(dim, 2.0)
        lower[: self.objectives - 1], upper[: self.objectives - 1] = 0, 1
        super().__init__(lower, upper, name=f"SMMOP{self.number}")
        self.from_paper = self.target == math.pi / 3

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        layout = self.objectives, self.sets, self.block
        return _objectives(self._matrix(decs), *layout, self.target, *_RECIPES[self.number])

    def optimum(self) -> Floats:
        """Return PlatEMO's sample of the Pareto front."""
        return sample_front(_RECIPES[self.number][2], self.objectives)

    def pareto_sets(self) -> list[ParetoSet]:
        """Return the true Pareto sets."""
        return self._sets_at(self.target)

    def reference_sets(self) -> list[ParetoSet]:
        """Return PlatEMO's reference sets, which have 1 where the optimum has pi/3."""
        return self._sets_at(1.0)

    def usual_effort(self) -> tuple[int, int]:
        """Return the paper's population size and budget."""
        return _paper_budget(self.dim, self.sets)

    def positions(self) -> Floats:
        """Return the values of the first M - 1 variables at which each Pareto set is sampled."""
        return grid_points(REFERENCE_POINTS / self.sets, self.objectives - 1)

    def blocks(self, value: float) -> Floats:
        """Return each set's other variables, with `value` in its block. PlatEMO's IGDX uses 1."""
        owner = np.arange(self.dim - self.objectives + 1) // self.block
        return np.where(owner == np.arange(self.sets)[:, None], value, 0.0)

    def _sets_at(self, value: float) -> list[ParetoSet]:
        """Half a set's length allows a quarter of its block to be missing."""
        heads, samples = self.objectives - 1, self.positions()
        return [
            ParetoSet(
                varying=np.arange(heads),
                positions=heads,
                samples=samples,
                fixed=np.r_[np.zeros(heads), block],
                units=np.ones(self.dim),
                reach=abs(value) * math.sqrt(self.block) / 2,
            )
            for block in self.blocks(value)
        ]


class Smmops(Suite):
    """The paper's benchmark suite. Size it with --dim and --sets."""

    names = SMMOPS

    def sizes(self, name: str, dim: int, sets: int) -> Sizes:
        """Return the sizes asked for, with the paper's population size and budget."""
        return Sizes(dim, sets, 2, *_paper_budget(dim, sets))

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make one of the eight."""
        return SMMOP(int(name[-1]), dim=dim, sets=sets)


def for_size(values: Mapping[int, Value], size: int) -> Value:
    """Return the paper's value for a size: that of its next larger size, or of its largest."""
    return values[min((key for key in values if key >= size), default=max(values))]


def _paper_budget(dim: int, sets: int) -> tuple[int, int]:
    return for_size(_POP_SIZES, sets), for_size(_BUDGETS, dim)


@kernel
def _price(kind: int, values: Floats, start: int, end: int, centre: float, costs: Floats) -> None:
    """Set `costs[start:end]` to one of the five landscapes at `values - centre`."""
    if kind in (2, 4, 5):
        unsigned_sines(values, start, end, centre, (6 if kind == 5 else 2) * math.pi, costs)
    for k in range(np.uint64(start), np.uint64(end)):
        x = values[k] - centre
        square, wave = x * x, costs[k]
        if kind == 1:
            costs[k] = square
        elif kind == 2:
            costs[k] = 2 * square + wave * wave
        elif kind == 3:
            # Beyond this the last term is under half a unit in the last place of 4 - x.
            costs[k] = 4 - x if square > 0.42 and x < 3 else 4 - x - 4 / math.exp(100 * square)
        elif kind == 4:
            costs[k] = math.sqrt(square) + wave * wave
        else:
            costs[k] = math.exp(math.log(2) * square) * (wave * wave) + square


@inlined_kernel
def _add(total: float, costs: Floats, start: int, end: int) -> float:
    for k in range(np.uint64(start), np.uint64(end)):
        total += costs[k]
    return total


@kernel
def _objectives(
    decs: Floats,
    m: int,
    sets: int,
    block: int,
    target: float,
    inside: int,
    outside: int,
    shape: int,
) -> Floats:
    size, dim = decs.shape
    objs = np.empty((size, m))
    values, costs, inner = np.zeros(dim + 1), np.zeros(dim), np.zeros(dim)
    _price(inside, values, 0, 1, target, inner)
    missing = inner[0]  # the cost of a zero within the block
    starts = np.empty(sets + 1, np.int64)
    for i in range(size):
        # Zeros outside the block cost exactly nothing, so only the other values are listed.
        tail, count = decs[i, m - 1 :], 0
        for s in range(sets + 1):
            starts[s] = count
            for j in range(
                np.uint64(s * block), np.uint64((s + 1) * block if s < sets else len(tail))
            ):
                values[np.uint64(count)] = tail[j]
                count += tail[j] != 0
        fullest = 0
        for s in range(sets):
            if starts[s + 1] - starts[s] > starts[fullest + 1] - starts[fullest]:
                fullest = s
        low, high = starts[fullest], starts[fullest + 1]
        _price(outside, values, 0, low, 0.0, costs)
        _price(outside, values, high, count, 0.0, costs)
        g = least_change = own = np.inf
        for turn in range(sets):
            s = (fullest + turn) % sets
            first, end = starts[s], starts[s + 1]
            # No variable costs less than -0.001 within the bounds, so this set may be out of reach.
            if (block - (end - first)) * missing - 0.001 * count > g * (1 + 1e-9):
                continue
            if turn and least_change == np.inf:  # only now does the fullest block lie outside
                _price(outside, values, low, high, 0.0, inner)
                for k in range(np.uint64(low), np.uint64(high)):
                    costs[k] = inner[k]
                least_change = own - _add(0.0, costs, low, high)
            _price(inside, values, first, end, target, inner)
            within, listed = 0.0, np.uint64(first)
            for j in range(np.uint64(s * block), np.uint64((s + 1) * block)):
                within += inner[listed] if tail[j] != 0 else missing
                listed += np.uint64(tail[j] != 0)
            if turn:  # Sets differ only in their blocks, so only a likely best needs the long sum.
                change = within - _add(0.0, costs, first, end)
                if change > least_change + 1e-9 * (abs(g) + abs(change) + count):
                    continue
                least_change = min(least_change, change)
            else:
                own = within
            g = min(g, within + _add(_add(0.0, costs, 0, first), costs, end, count))
        scale, product = 1 + g / (dim - m + 1), 1.0
        for k in range(m - 1):
            x = decs[i, k]
            along, across = x, 1 - x
            if shape == CONVEX:
                along, across = 1 - math.cos(x * math.pi / 2), 1 - math.sin(x * math.pi / 2)
            elif shape == CONCAVE:
                along, across = math.cos(x * math.pi / 2), math.sin(x * math.pi / 2)
            objs[i, m - 1 - k] = scale * product * across
            product *= along
        objs[i, 0] = scale * product
    return objs
