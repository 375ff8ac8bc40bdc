"""LMMODE (Wu, Zhao, Ye, Qiao and Zuo, 2025), as its authors' public files behave.

Their stage test compares the number of clusters, not the generation, with a quarter of the
generations. So a run stays in one stage throughout: at the paper's settings the first, in which
the clusters affect nothing but the random stream.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm, setting
from ...core.arrays import Bools, Floats, Ints
from ...core.jit import kernel
from ...core.population import Population, Solutions
from ...core.run import Run
from ...core.selection import mating_pool
from ...core.stream import Stream
from ..operators.neighbours import distance, kth_distance
from ..operators.spea2 import raw_fitness, truncate


@dataclass(frozen=True, kw_only=True)
class LMMODE(Algorithm):
    """Differential evolution with SPEA2's selection, and density in both spaces.

    LMMODE (Wu et al., 2025), as its authors' files behave. It takes no binary variables.

    Parameters
    ----------
    cr
        The crossover rate of differential evolution, from 0 to 1.
    f
        The scale of its difference vector.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.LMMODE(f=0.7), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    min_pop_size = 10
    takes_binary = False

    cr: float = setting(0.9, "The crossover rate of differential evolution.", 0, 1)
    f: float = setting(0.5, "The scale of its difference vector.", 0)

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        stream, size, dim = run.stream, run.pop_size, run.space.dim
        clusters = size // 10
        first_stage = clusters <= run.max_evaluations / (4 * size)
        population = run.evaluate(run.space.random_solutions(stream, size))
        fitness = select_by_fitness(population, size)[1]  # sorted, although the population is not
        archive = None
        while True:
            if first_stage:
                stream.skip(clusters * size)
            else:
                labels = fuzzy_clusters(stream, population.decs, clusters)
                archive = _with_cluster_bests(archive, population, labels, clusters)
            yield population
            if archive is not None and stream.number() > 0.5 and len(archive):
                fitness = fitness_of(archive, len(archive))
            pool = mating_pool(stream.state, 2 * size, np.ones(len(fitness), np.int64), -fitness)
            x, crossed = population.decs, stream.below(self.cr, size, dim)
            stream.skip(2 * size * dim)  # polynomial mutation, with probability 0
            children = run.evaluate(_differential_step(x, pool, crossed.copy(), self.f))
            population = population.join(children)
            rows, fitness = select_by_fitness(population, size)
            population = population.take(rows)

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + 40.0 * pop_size**2


def select_by_fitness(population: Population, size: int) -> tuple[Ints, Floats]:
    """Return the surviving rows and their fitness, best first."""
    fitness = fitness_of(population, size)
    rows = np.flatnonzero(fitness < 1)
    if len(rows) < size:
        rows = np.arange(len(fitness))
    else:
        rows = rows[~truncate(population.objs[rows], len(rows) - size)]
    rows = rows[np.argsort(fitness[rows], kind="stable")[:size]]
    return rows, fitness[rows]


def fitness_of(population: Population, size: int) -> Floats:
    """Return raw fitness plus density; infinity for rows that cannot be among the best `size`."""
    raw = raw_fitness(np.ascontiguousarray(population.objs))
    rows = np.flatnonzero(raw <= np.partition(raw, size - 1)[size - 1] + 1)
    k = int(np.sqrt(len(raw)))
    in_objs, in_decs = (kth_distance(each, rows, k) for each in (population.objs, population.decs))
    fitness = np.full(len(raw), np.inf)
    fitness[rows] = raw[rows] + (1 / (in_objs + 2) + 1 / (in_decs + 2))
    return fitness


def _with_cluster_bests(
    archive: Population | None, population: Population, labels: Ints, clusters: int
) -> Population:
    """Add each cluster's best to the archive. The first time, only the last cluster's stays."""
    bests = []
    for cluster in range(clusters) if archive is not None else [clusters - 1]:
        rows = np.flatnonzero(labels == cluster)
        if len(rows):
            bests.append(rows[raw_fitness(population.objs[rows]).argmin()])
    added = population.take(np.array(bests, np.int64))
    archive = added if archive is None else archive.join(added)
    while len(archive) > len(population):
        rows = np.arange(len(archive))
        room = kth_distance(archive.decs, rows, 1) + kth_distance(archive.decs, rows, 2)
        archive = archive.take(np.delete(rows, room.argmin()))
    return archive


@kernel
def _differential_step(decs: Floats, pool: Ints, crossed: Bools, weight: float) -> Floats:
    size, dim = decs.shape
    children = np.empty((size, dim))
    for i in range(size):
        x, a, b = decs[i], decs[pool[i]], decs[pool[size + i]]
        for j in range(dim):
            children[i, j] = x[j] + weight * (a[j] - b[j]) if crossed[i, j] else x[j]
    return children


def fuzzy_clusters(stream: Stream, decs: Floats, clusters: int) -> Ints:
    """Scale each variable to [0, 1], and return each solution's most likely cluster.

    This is fuzzy c-means (Bezdek, 1981), in the arithmetic of `reference/toolbox/fcm.m`.
    """
    with np.errstate(invalid="ignore"):  # a constant column gives NaN, and so cluster 0 for all
        points = (decs - decs.min(axis=0)) / np.ptp(decs, axis=0)
    start = np.ascontiguousarray(stream.rand(clusters, len(decs)))
    return np.asarray(np.nan_to_num(_memberships(points, start), nan=-1.0).argmax(axis=0))


@kernel
def _memberships(points: Floats, shares: Floats) -> Floats:
    """Iterate with exponent 2, up to 100 times or until the cost changes by less than 1e-5."""
    clusters, size = shares.shape
    centre, previous = np.empty(points.shape[1]), np.inf
    _normalise(shares)
    for _ in range(100):
        cost = 0.0
        for c in range(clusters):
            centre[:] = 0
            weight = partial = 0.0
            for i in range(size):
                shares[c, i] *= shares[c, i]
                weight += shares[c, i]
                for j in range(len(centre)):
                    centre[j] += shares[c, i] * points[i, j]
            for j in range(len(centre)):
                centre[j] /= weight
            for i in range(size):
                apart = distance(points[i], centre)
                partial += apart * apart * shares[c, i]
                shares[c, i] = 1 / (apart * apart)
            cost += partial
        _normalise(shares)
        if not abs(cost - previous) >= 1e-5:
            break
        previous = cost
    return shares


@kernel
def _normalise(shares: Floats) -> None:
    for i in range(shares.shape[1]):
        total = 0.0
        for c in range(len(shares)):
            total += shares[c, i]
        for c in range(len(shares)):
            shares[c, i] /= total
