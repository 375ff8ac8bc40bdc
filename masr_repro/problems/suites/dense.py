"""Multimodal benchmarks that are not sparse.

MMF1-8 (Yue, Qu and Liang, 2018) are in the arithmetic of PlatEMO's files. Their first variable, x,
places a solution on the front. The second, y, is best on a curve over x, or on a copy of that curve
higher up. Most curves are symmetric, and each half is a Pareto set.

Omni-test (Deb and Tiwari, 2005) is not in PlatEMO.
"""

import itertools
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import whole_number
from ..problem import ParetoSet, Problem
from . import Suite
from .lattices import REFERENCE_POINTS

MMFS = tuple(f"MMF{number}" for number in range(1, 9))
_MMF_REACH = 0.05
_OMNI_REACH = 0.25  # half of what a variable covers along a set
_USUAL_DIM, _MOST_DIM = 3, 6  # of Omni-test


def _wave(x: Floats) -> Floats:
    return np.asarray(np.sin(6 * math.pi * np.abs(x - 2) + math.pi))


def _growing_wave(x: Floats) -> Floats:
    f1 = np.abs(x - 2)
    return np.asarray((0.3 * f1**2 * np.cos(24 * math.pi * f1 + 4 * math.pi) + 0.6 * f1) * _wave(x))


def _arch(x: Floats) -> Floats:
    return np.asarray(np.sin(math.pi * np.abs(x)))


def _ramp(x: Floats) -> Floats:
    return np.asarray(np.sin(np.abs(x)) + np.abs(x))


def _on_crest(x: Floats) -> Bools:
    """Tell where `_wave` is positive, by the sixths of x at which PlatEMO cuts it."""
    return np.asarray(np.searchsorted(np.r_[7:12, 13:18] / 6, x) % 2 == 0)


class _Layout(NamedTuple):
    lower: tuple[float, float]
    upper: tuple[float, float]
    curve: Callable[[Floats], Floats]
    halves: int
    #: How far above the curve its copy lies, if it has one.
    shift: float = 0
    #: Which solutions are measured from the curve, and not from its copy.
    below: Callable[[Floats, Floats], Bools] = lambda x, y: np.ones(len(x), np.bool_)


_LAYOUTS = (
    _Layout((1, -1), (3, 1), _wave, 2),
    _Layout((0, 0), (1, 2), np.sqrt, 1, 1, lambda x, y: y <= 1),
    _Layout((0, 0), (1, 1.5), np.sqrt, 1, 0.5, lambda x, y: (y <= 0.5) | (y < 1) & (x > 0.25)),
    _Layout((-1, 0), (1, 2), _arch, 2, 1, lambda x, y: y < 1),
    _Layout((1, -1), (3, 3), _wave, 2, 2, lambda x, y: y <= 1),
    _Layout((1, -1), (3, 2), _wave, 2, 1, lambda x, y: (y <= 0) | (y <= 1) & _on_crest(x)),
    _Layout((1, -1), (3, 1), _growing_wave, 2),
    _Layout((-math.pi, 0), (math.pi, 9), _ramp, 2, 4, lambda x, y: y <= 4),
)


class MMF(Problem):
    """A multimodal benchmark problem with two variables and two objectives: MMF1-8, as in PlatEMO.

    Parameters
    ----------
    number
        Which of the eight problems, from 1.

    Examples
    --------
    >>> len(MMF(4).pareto_sets())
    4
    """

    def __init__(self, number: int) -> None:
        self.number = whole_number("The MMF number", number, 1, 8)
        layout = _LAYOUTS[self.number - 1]
        super().__init__(layout.lower, layout.upper, name=f"MMF{self.number}")

    def evaluate(self, decs: Floats) -> Floats:
        """Return the (n, 2) objectives of (n, 2) solutions."""
        layout, (x, y) = _LAYOUTS[self.number - 1], self._matrix(decs).T
        y = np.where(layout.below(x, y), y, y - layout.shift)
        f1 = np.abs(x - (layout.lower[0] + layout.upper[0]) / 2) if layout.halves == 2 else x
        if self.number == 8:  # The curve's two terms are taken off in turn, for the last bit.
            f1, gap = np.sin(f1), y - np.sin(f1) - f1
        else:
            gap = y - layout.curve(x)
        if self.number in (2, 3):
            cost = 2 * (4 * gap**2 - 2 * np.cos(20 * gap * math.pi / math.sqrt(2)) + 2)
        else:
            cost = gap**2 if self.number == 7 else 2 * gap**2
        return np.column_stack([f1, self._front(f1) + cost])

    def optimum(self) -> Floats:
        """Return PlatEMO's sample of the Pareto front."""
        f1 = np.linspace(0, 1, REFERENCE_POINTS)
        return np.column_stack([f1, self._front(f1)])

    def pareto_sets(self) -> list[ParetoSet]:
        """Return PlatEMO's sample of the Pareto sets, cut into the paper's two or four."""
        layout = _LAYOUTS[self.number - 1]
        shifts = (0, layout.shift) if layout.shift else (0,)
        xs = np.linspace(self.lower[0], self.upper[0], REFERENCE_POINTS // len(shifts))
        return [
            ParetoSet.through(np.column_stack([x, layout.curve(x) + shift]), _MMF_REACH)
            for shift in shifts
            for x in np.split(xs, layout.halves)
        ]

    def usual_effort(self) -> tuple[int, int]:
        """Return a population of 200, and 10,000 evaluations."""
        return 200, 10_000

    def _front(self, f1: Floats) -> Floats:
        if self.number == 8:
            return np.asarray(np.sqrt(1 - f1**2))
        return np.asarray(1 - f1**2 if self.number == 4 else 1 - np.sqrt(f1))


class Mmfs(Suite):
    """Multimodal problems of two variables, which are not sparse."""

    names = MMFS
    sized_by_sets = False

    def build(self, name: str, dim: int, sets: int, data_dir: Path | None = None) -> Problem:
        """Make one of the eight."""
        return MMF(int(name[-1]))


class OmniTest(Problem):
    """A multimodal benchmark problem with 3**dim Pareto sets: Omni-test (Deb and Tiwari, 2005).

    Parameters
    ----------
    dim
        The number of variables, from 2 to 6.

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
        return [ParetoSet.through(steps + start, _OMNI_REACH) for start in starts]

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
