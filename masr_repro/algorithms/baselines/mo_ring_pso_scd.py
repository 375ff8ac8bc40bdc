"""MO_Ring_PSO_SCD (Yue, Qu and Liang, 2018), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm, setting
from ...core.arrays import Floats, Ints, Words
from ...core.jit import kernel
from ...core.population import Population, Solutions
from ...core.run import Run
from ...core.stream import draw_many
from ..operators.special_crowding import refill_archives, select_by_special_crowding

_PERSONAL, _NEIGHBOURHOOD = 5, 15  # the sizes of a particle's two archives
_SLOTS = _PERSONAL + _NEIGHBOURHOOD + 1  # solutions a particle can keep alive


@dataclass(frozen=True, kw_only=True)
class MORingPSOSCD(Algorithm):
    """A particle swarm on a ring, with crowding in both spaces.

    MO_Ring_PSO_SCD (Yue, Qu and Liang, 2018), as PlatEMO runs it. It takes no binary variables.
    The defaults are PlatEMO's. MASR-MMEA's paper states w = 0.1 and c1 = c2 = 0.5.

    Parameters
    ----------
    w
        The inertia of a particle.
    c1
        The pull of a particle's own best.
    c2
        The pull of its neighbourhood's best.

    Examples
    --------
    >>> import masr_repro as mr
    >>> swarm = mr.MORingPSOSCD(w=0.1, c1=0.5, c2=0.5)
    >>> mr.minimize(mr.MMF(1), swarm, pop_size=20, max_evaluations=400, seed=1).evaluations
    400
    """

    name = "MO_Ring_PSO_SCD"
    takes_binary = False

    w: float = setting(0.7298, "The inertia of a particle.", 0)
    c1: float = setting(2.05, "The pull of a particle's own best.", 0)
    c2: float = setting(2.05, "The pull of its neighbourhood's best.", 0)

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the swarm each generation, and last the best of the neighbourhood archives."""
        space, size = run.space, run.pop_size
        width = space.upper - space.lower
        swarm = run.evaluate(space.lower + width * run.stream.rand(size, space.dim))
        velocity = np.ascontiguousarray(-0.5 * width + width * run.stream.rand(size, space.dim))
        archives = _Archives(swarm)
        yield swarm
        while True:
            archives.update_neighbourhoods()
            leaders = archives.kept.decs, archives.personal, archives.neighbourhood
            weights = self.w, self.c1, self.c2
            moved = _fly(run.stream.state, swarm.decs, velocity, *leaders, width, *weights)
            _bounce(run.stream.state, moved, space.lower, space.upper)
            swarm = run.evaluate(moved)
            archives.update_personal(swarm)
            yield swarm if run.evaluations < run.max_evaluations else archives.best(size)

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + 16.0 * _SLOTS * pop_size * dim


class _Archives:
    """Each particle's two archives, as rows of indices into `kept`, padded with -1."""

    def __init__(self, swarm: Population) -> None:
        size = len(swarm)
        arrays = swarm.decs, swarm.objs, swarm.cons
        self.kept = Population(*(np.zeros((_SLOTS * size, array.shape[1])) for array in arrays))
        self.personal = np.full((size, _PERSONAL), -1)
        self.neighbourhood = np.full((size, _NEIGHBOURHOOD), -1)
        self.personal[:, 0] = self.neighbourhood[:, 0] = self._admit(swarm)

    def update_neighbourhoods(self) -> None:
        ring = [np.roll(self.personal, shift, axis=0) for shift in (1, 0, -1)]
        candidates = np.hstack([*ring, self.neighbourhood])
        refill_archives(self.kept.decs, self.kept.objs, self.neighbourhood, candidates)

    def update_personal(self, swarm: Population) -> None:
        candidates = np.column_stack([self.personal, self._admit(swarm)])
        refill_archives(self.kept.decs, self.kept.objs, self.personal, candidates)

    def best(self, size: int) -> Population:
        rows = self.neighbourhood[self.neighbourhood >= 0]
        rows, fronts, _ = select_by_special_crowding(self.kept.decs, self.kept.objs, rows, size)
        return self.kept.take(rows[fronts == 1])

    def _admit(self, swarm: Population) -> Ints:
        free = np.ones(len(self.kept) + 1, np.bool_)  # the last entry takes the padding
        free[self.personal] = free[self.neighbourhood] = False
        slots = np.flatnonzero(free)[: len(swarm)]
        self.kept.decs[slots], self.kept.objs[slots] = swarm.decs, swarm.objs
        self.kept.cons[slots] = swarm.cons
        return slots


@kernel
def _fly(
    state: Words,
    decs: Floats,
    velocity: Floats,
    kept: Floats,
    personal: Ints,
    neighbourhood: Ints,
    width: Floats,
    w: float,
    c1: float,
    c2: float,
) -> Floats:
    """Update the velocities in place, and return the new positions."""
    size, dim = decs.shape
    r1, r2 = draw_many(state, size * dim), draw_many(state, size * dim)
    moved = np.empty((size, dim))
    for i in range(size):
        x, own, near = decs[i], kept[personal[i, 0]], kept[neighbourhood[i, 0]]
        for j in range(dim):
            site = np.uint64(j * size + i)
            v = w * velocity[i, j] + c1 * r1[site] * (own[j] - x[j])
            v += c2 * r2[site] * (near[j] - x[j])
            velocity[i, j] = max(min(v, width[j] / 2), -width[j] / 2)
            moved[i, j] = x[j] + velocity[i, j]
    return moved


@kernel
def _bounce(state: Words, decs: Floats, lower: Floats, upper: Floats) -> None:
    """Put each value that left its bounds within a quarter of the range from that bound."""
    size, dim = decs.shape
    rows = np.empty(size + 1, np.int64)
    for bounds, inward in ((lower, 1.0), (upper, -1.0)):
        for j in range(dim):
            count = 0
            for i in range(size):
                rows[count] = i
                count += inward * decs[i, j] < inward * bounds[j]
            if count:
                for k, u in enumerate(draw_many(state, count)):
                    decs[rows[k], j] = bounds[j] + inward * (0.25 * (upper[j] - lower[j]) * u)
