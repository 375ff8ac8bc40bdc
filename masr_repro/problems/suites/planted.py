"""Our own benchmark: problems with planted Pareto sets, each of which breaks a habit of SMMOP.

As in SMMOP, position variables place a solution on the front, and the least cost over the sets
lifts it above the front. Here the variables of a set are scattered, and each has its own optimal
value, of either sign. A variable outside the set costs its square.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError, match_name, whole_number
from ...core.resources import require_memory
from ...core.stream import Stream
from ..problem import ParetoSet, Problem
from . import Suite
from .lattices import grid_points, simplex_points

_BOUND = 2.0  # of a real variable, in its own unit
_POSITION_BITS = 5
_SAMPLES = 1000  # of each set


def _bowl(gaps: Floats) -> Floats:
    return np.asarray((gaps**2).sum(axis=1))


def _coupled(gaps: Floats) -> Floats:
    """An ellipsoid with condition number 1,000, whose axes are those of a cosine transform."""
    from scipy.fft import dct

    weights = np.float_power(10, np.linspace(-1.5, 1.5, gaps.shape[1]))
    return np.asarray((weights * dct(gaps, norm="ortho") ** 2).sum(axis=1))


def _rugged(gaps: Floats) -> Floats:
    """Rastrigin's function, with about ten local minima a variable."""
    return np.asarray((gaps**2 + np.sin(2.5 * np.pi * gaps) ** 2).sum(axis=1))


def _valley(gaps: Floats) -> Floats:
    """A curved valley after Rosenbrock's, in which each variable follows the one before it."""
    return _bowl(gaps) / 4 + 4 * _bowl(gaps[:, 1:] - gaps[:, :-1] * (gaps[:, :-1] + 1))


@dataclass(frozen=True, kw_only=True)
class Family:
    """How one problem departs from scattered, separable sets of equal size."""

    about: str
    cost: Callable[[Floats], Floats] = _bowl
    #: The orders of magnitude over which the variables' units range.
    decades: float = 0
    #: The share of a set's variables that the next set has too.
    overlap: float = 0
    #: How many times as large the last set is as the first.
    growth: float = 1
    #: How far the optimal values swing along the front.
    bend: float = 0
    #: Whether a constraint keeps the sets away from the least cost.
    fenced: bool = False
    kinds: Literal["real", "binary", "mixed"] = "real"
    objectives: int = 2


FAMILIES = {
    "Units": Family(about="units eight orders of magnitude apart", decades=8),
    "Coupled": Family(about="variables that interact", cost=_coupled),
    "Overlap": Family(about="sets that share half their variables", overlap=0.5),
    "Bent": Family(about="values that change along the front", bend=0.4),
    "Rugged": Family(about="many local minima", cost=_rugged),
    "Bits": Family(about="binary variables", kinds="binary", overlap=0.25),
    "Unequal": Family(about="sets of unequal size", growth=5, decades=4),
    "Valley": Family(about="a curved valley", cost=_valley, overlap=0.25),
    "Twisted": Family(about="bent and interacting", cost=_coupled, bend=0.3),
    "Mixed": Family(about="real, integer and binary variables", kinds="mixed"),
    "Fenced": Family(about="an optimum on a constraint", fenced=True),
    "Triple": Family(about="three objectives, rugged", cost=_rugged, objectives=3),
}


class Planted(Problem):
    """A problem of our own benchmark, whose sparse Pareto sets are planted at random places.

    A set has about a tenth of the variables.

    Parameters
    ----------
    name
        One of Units, Coupled, Overlap, Bent, Rugged, Bits, Unequal, Valley, Twisted, Mixed, Fenced
        and Triple. Each differs from SMMOP in its own way.
    dim
        The number of variables.
    sets
        The number of equivalent Pareto sets.

    Examples
    --------
    >>> problem = Planted("Unequal", dim=100, sets=4)
    >>> [len(each.fixed.nonzero()[0]) for each in problem.pareto_sets()]
    [4, 8, 13, 22]
    """

    _own_values = False  # so that its constraint is asked for

    def __init__(self, name: str, *, dim: int = 100, sets: int = 4) -> None:
        name = match_name("planted problem", name, FAMILIES)
        self.family = family = FAMILIES[name]
        dim = whole_number("The number of variables", dim, 1)
        sets = whole_number("The number of sets", sets, 1, dim)
        require_memory(f"{name} with {dim:,} variables", 400.0 * dim * sets)
        stream = Stream(1 + list(FAMILIES).index(name))
        order = stream.permutation(dim)
        heads = _POSITION_BITS if family.kinds == "binary" else family.objectives - 1
        self._positions = order[:heads]
        self._members = _members(family, order[heads:], dim, sets)
        self._outside = [np.setdiff1d(order[heads:], each) for each in self._members]

        kinds = np.full(dim, "binary" if family.kinds == "binary" else "real", dtype="U7")
        if family.kinds == "mixed":
            kinds[order[heads::3]], kinds[order[heads + 1 :: 3]] = "integer", "binary"
        sign, size, phase, exponent = stream.rand(4, dim)
        values = np.where(sign < 0.5, -1, 1) * (0.5 + size)
        values = np.where(kinds == "integer", np.round(4 * values) / 4, values)
        self._values, self._phases = np.where(kinds == "binary", 1, values), 2 * np.pi * phase
        units = np.float_power(10, family.decades * (exponent - 0.5))  # the same on any processor
        self._units = np.where(kinds == "integer", 4, units)
        lower, upper = np.full(dim, -_BOUND), np.full(dim, _BOUND)
        lower[self._positions], upper[self._positions] = 0, 1
        super().__init__(lower * self._units, upper * self._units, kinds=kinds.tolist(), name=name)

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, M) objectives of (n, D) solutions."""
        plain = self._matrix(decs) / self._units
        places = self._places(plain[:, self._positions])
        squares = plain**2
        costs = [
            self.family.cost(plain[:, own] - self._best(own, places)) + squares[:, rest].sum(axis=1)
            for own, rest in zip(self._members, self._outside, strict=True)
        ]
        ones = np.ones((len(plain), 1))
        front = np.cumprod(np.hstack([ones, places]), axis=1) * np.hstack([1 - places, ones])
        return np.asarray(front * (1 + np.min(costs, axis=0) / 10)[:, None])

    def constraints(self, decs: Floats) -> Floats:
        """Return, if there is a fence, how far each set's variables lie beyond a sphere."""
        if not self.family.fenced:
            return super().constraints(decs)
        plain = self._matrix(decs) / self._units
        return np.column_stack(
            [_bowl(plain[:, own]) - _bowl(self._values[None, own]) for own in self._members]
        )

    def optimum(self) -> Floats:
        """Return a sample of the Pareto front."""
        return simplex_points(_SAMPLES, self.family.objectives) * (1 + self.family.fenced / 10)

    def pareto_sets(self) -> list[ParetoSet]:
        """Return the true Pareto sets. A solution within 0.25 units of one has found it."""
        heads = len(self._positions)
        positions = grid_points(2**heads - 1 if self.space.all_binary else _SAMPLES, heads)
        known = []
        for own in self._members:
            fixed = np.zeros(self.dim)
            fixed[own] = self._values[own]
            bent = own if self.family.bend else own[:0]
            varying = np.r_[self._positions, bent]
            samples = np.hstack([positions, self._best(bent, self._places(positions))])
            known.append(
                ParetoSet(
                    varying=varying,
                    positions=heads,
                    samples=samples * self._units[varying],
                    fixed=fixed * self._units,
                    units=self._units,
                    reach=0.25,
                )
            )
        return known

    def usual_effort(self) -> tuple[int, int]:
        """Return a population of 200, and 1,000 evaluations a variable."""
        return 200, 1000 * self.dim

    def _places(self, positions: Floats) -> Floats:
        """Return the M - 1 numbers in [0, 1] that place each solution on the front."""
        if not self.space.all_binary:
            return positions
        worth = 2.0 ** np.arange(_POSITION_BITS)
        return np.asarray((positions * worth).sum(axis=1, keepdims=True) / worth.sum())

    def _best(self, variables: Ints, places: Floats) -> Floats:
        """Return the values of least cost. Behind a fence they lie one unit beyond the set."""
        values = np.tile(self._values[variables], (len(places), 1))
        if self.family.bend:
            values += self.family.bend * np.sin(2 * np.pi * places[:, :1] + self._phases[variables])
        if self.family.fenced:
            values += values / np.sqrt(_bowl(values))[:, None]
        return values


def _members(family: Family, variables: Ints, dim: int, sets: int) -> list[Ints]:
    """Share the variables out among the sets."""
    factors = family.growth ** np.linspace(-0.5, 0.5, sets)
    sizes = np.maximum(np.round(dim / 10 * factors), 2).astype(np.int64)
    strides = sizes - (family.overlap * sizes).astype(np.int64)
    starts = np.cumsum(strides) - strides
    if starts[-1] + sizes[-1] > len(variables):
        raise InputError(f"{sets} sets do not fit in D = {dim}. Use fewer sets or more variables.")
    return [variables[start : start + size] for start, size in zip(starts, sizes, strict=True)]


class PlantedSuite(Suite):
    """Our own problems with known sets, not the paper's. Size them with --dim and --sets."""

    names = tuple(FAMILIES)

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make one of the families."""
        return Planted(name, dim=dim, sets=sets)
