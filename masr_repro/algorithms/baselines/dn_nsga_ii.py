"""DN-NSGA-II (Liang, Yue and Qu, 2016), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints
from ...core.population import Population, Solutions
from ...core.run import Run
from ...core.selection import Ranking, fill_places, rank, wide_crowding_distance
from ...core.stream import Stream
from ...core.variation import breed, computed
from ..operators.neighbours import nearest_among


@dataclass(frozen=True, kw_only=True)
class DNNSGAII(Algorithm):
    """NSGA-II with niches in decision space, for mating and for survival.

    DN-NSGA-II (Liang, Yue and Qu, 2016), as PlatEMO runs it. It is not made for sparse problems.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.DNNSGAII(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    name = "DN-NSGA-II"
    min_pop_size = 3

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        population = run.evaluate(run.space.random_solutions(run.stream, run.pop_size))
        while True:
            ranking = select_in_decision_space(population, run.pop_size)
            population = population.take(ranking.rows)
            yield population
            pool = niche_tournaments(run.stream, population.decs, ranking, (run.pop_size + 1) // 2)
            children = breed(run.stream, run.space, population.decs, pool, twins=True)
            population = population.join(run.evaluate(computed(children)))


def select_in_decision_space(population: Population, size: int) -> Ranking:
    """Thin the last front by crowding in decision space. The ranking has that of the objectives."""
    ranking, last = rank(population.objs, population.cons, size, distinct=False)
    members = np.flatnonzero(ranking.fronts == last)
    priority = np.zeros(len(population))
    priority[members] = wide_crowding_distance(population.decs, members)
    return ranking.take(fill_places(ranking.fronts, priority, last, size))


def niche_tournaments(stream: Stream, decs: Floats, ranking: Ranking, count: int) -> Ints:
    """Pit each of `count` random solutions against the nearest of `count - 1` random others."""
    place = np.argsort(np.lexsort((-ranking.crowding, ranking.fronts)))
    drawn = stream.indices(len(decs), count, count).T
    first = np.ascontiguousarray(drawn[:, 0])
    rival = nearest_among(decs, first, drawn[:, 1:])
    return np.where(place[rival] < place[first], rival, first)
