"""AC-MMEA (Wang, Zheng and Jin, 2023), as PlatEMO runs it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints
from ...core.bits import usage
from ...core.jit import kernel
from ...core.population import Batch, Merged, Ranked, Solutions
from ...core.run import Run
from ...core.selection import Ranking
from ...core.sorting import constrained_fronts, distinct_rows, last_front
from ...core.space import Space
from ...core.variation import crossover, mutate_by_tier
from ..operators import subpopulations as sub
from ..operators.masks import guided_crossover, one_bit_mutation
from ..operators.neighbours import distance
from ..operators.sparse_steps import mate, survive
from ..operators.spea2 import density, raw_fitness, truncate
from ..operators.subpopulations import Subpopulation

_LARGEST_CLUSTER = 20
_FIRST_STAGE = 0.3  # of the budget
_PERIOD = 50
_ALIKE = 0.7
#: Mutations a child in each stage, were all variables in the most, less or least used tier.
EARLY_RATES, LATE_RATES = np.array([4.0, 4.0, 4.0]), np.array([4.0, 2.0, 0.5])


@dataclass(frozen=True, kw_only=True)
class ACMMEA(Algorithm):
    """Many small subpopulations that merge, and mutation that favours the variables in use.

    AC-MMEA (Wang, Zheng and Jin, 2023), as PlatEMO runs it. It takes no binary variables.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.ACMMEA(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    name = "AC-MMEA"
    takes_binary = False

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        space = run.space
        start = sub.random_batch(run, run.pop_size, np.ones(space.dim), first=True, binary_on=False)
        population = Merged(space, [start])
        groups = []
        for rows in clusters(population.decs, np.r_[space.lower, space.upper]):
            part = Batch._make(np.asarray(array)[rows] for array in start)
            groups.append(Subpopulation.of(survive(space, [part], len(rows))))
        order = sub.best_first(groups)
        yield population

        while run.evaluations < _FIRST_STAGE * run.max_evaluations:
            order = sub.best_first(groups)
            taken = None
            for group in (groups[slot] for slot in order):
                parts = group.members, _offspring(run, group, EARLY_RATES)
                group.members = survive(space, parts, run.pop_size // len(groups), taken)
                taken = sub.add_champion(taken, group)
            if sub.is_due(run, _PERIOD):
                groups = merged(run, groups)
            yield sub.everyone(run, groups)

        # The order is now renewed only by a merge. PlatEMO stops if it names a slot that is gone.
        order = [slot for slot in order if slot < len(groups)]
        renew = True
        while True:
            if renew:
                groups = [
                    Subpopulation.of(survive_by_fitness(space, [group.members], group.members.size))
                    for group in groups
                ]
            for group in (groups[slot] for slot in order):
                parts = group.members, _offspring(run, group, LATE_RATES)
                group.members = survive_by_fitness(space, parts, run.pop_size // len(groups))
            renew = sub.is_due(run, _PERIOD)
            if renew:
                groups = merged(run, groups)
                order = sub.best_first(groups)
            yield sub.everyone(run, groups)

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + 16.0 * pop_size**2


def clusters(decs: Floats, bounds: Floats) -> list[list[int]]:
    """Join the nearest two clusters until no solution is alone, or no two may be joined.

    A new cluster is as far from another as its nearest member is from the other's first. The
    farthest that is joined comes from the first two `bounds`, which are both lower ones. Where
    that would join nothing, PlatEMO stops, and here there is no limit.
    """
    apart = _distances(decs)
    gaps = np.where(np.tri(len(decs), dtype=np.bool_), np.inf, apart)
    reach = np.sqrt(decs.shape[1] * (bounds[1] - bounds[0]) ** 2)
    reach = reach if gaps.min() <= reach else apart.max()
    members, sizes = [[row] for row in range(len(decs))], np.ones(len(decs), np.int64)
    while (sizes == 1).any():
        nearest = gaps.min(axis=1)
        if nearest.min() > reach:
            break
        a = np.flatnonzero(nearest == nearest.min())[-1]
        b = np.flatnonzero(gaps[a] == nearest[a])[-1]
        members[a], members[b] = members[a] + members[b], []
        sizes[a], sizes[b] = len(members[a]), 0
        fits = (sizes > 0) & (sizes + sizes[a] <= _LARGEST_CLUSTER)
        renewed = np.where(fits, apart[members[a]].min(axis=0), np.inf)
        gaps[:a, a], gaps[a, a + 1 :] = renewed[:a], renewed[a + 1 :]
        gaps[b] = gaps[:, b] = np.inf
    return [rows for rows in members if rows]


def _offspring(run: Run, group: Subpopulation, rates: Floats) -> Batch:
    members = group.members
    votes = sub.neighbour_votes(members.masks, members.fronts, run.space.dim)
    group.guide = 0.9 * group.guide + 0.1 * votes if group.guide.any() else votes
    return vary(run, members, mate(run.stream, members, members.size), group.guide, rates)


def vary(run: Run, parents: Ranked, pool: Ints, guide: Floats, rates: Floats) -> Batch:
    """MP-MMEA's operator for masks, and mutation by tiers of use for real values.

    After a merge `guide` holds several vectors as rows, and PlatEMO reads it column by column.
    """
    space, state = run.space, run.stream.state
    merit = guide[..., : space.dim // (guide.size // space.dim) + 1].ravel("F")[: space.dim]
    masks = guided_crossover(state, parents.masks, pool, merit)
    one_bit_mutation(state, masks, merit, space.everything, space.everything, 1.0)
    tiers = _tiers(usage(masks, space.dim), _tier_by_place(space.dim))
    # Integer variables move behind the real ones, and their tiers do not move with them.
    columns = slice(None) if space.all_real else np.r_[space.real, space.integer]
    reals = crossover(run.stream, np.ascontiguousarray(parents.reals[:, columns]), pool)
    lower, upper = space.lower[columns], space.upper[columns]
    mutate_by_tier(state, reals, lower, upper, tiers, rates / space.dim)
    if not space.all_real:
        reals[:, columns] = reals.copy()
    return run.evaluate_sparse(reals, masks)


@cache
def _tier_by_place(dim: int) -> Ints:
    """Cut the places into fifths and a remainder. From the top, tiers take one, two and two."""
    fifth = dim // 5
    pieces = np.arange(dim) if fifth == 1 else np.minimum(np.arange(dim) // max(fifth, 1), 5)
    return np.asarray((pieces[-1] - pieces + 1) // 2 * (fifth > 0))


@kernel
def _tiers(uses: Ints, tier_by_place: Ints) -> Ints:
    """Give each variable the tier of its place in the order of use. Under ten, none is moved."""
    if len(uses) < 10:
        return tier_by_place
    places, tiers = np.zeros(uses.max() + 2, np.int64), np.empty(len(uses), np.int64)
    for count in uses:
        places[count + 1] += 1
    for count in range(1, len(places)):
        places[count] += places[count - 1]
    for j, count in enumerate(uses):
        tiers[j] = tier_by_place[places[count]]
        places[count] += 1
    return tiers


def survive_by_fitness(space: Space, parts: Sequence[Batch | Ranked], size: int) -> Ranked:
    """Select as SPEA2 does, whatever the constraints. Minus the fitness stands in for crowding."""
    candidates = Merged(space, parts)
    rows = distinct_rows(candidates.objs)
    objs, size = candidates.objs[rows], min(size, len(rows))
    raw = raw_fitness(objs)
    worst = np.partition(raw, size - 1)[size - 1]
    kept = np.flatnonzero(raw <= worst)
    if worst == 0:
        kept = kept[~truncate(objs[kept], len(kept) - size)]
    fitness = raw[kept] + density(objs, kept)
    if len(kept) > size:
        best = np.sort(np.argsort(fitness, kind="stable")[:size])
        kept, fitness = kept[best], fitness[best]
    fronts = constrained_fronts(objs, candidates.cons[rows])
    unsorted = last_front(fronts, size) + 1  # PlatEMO numbers no more fronts than it needs
    return candidates.keep(Ranking(rows[kept], np.minimum(fronts[kept], unsorted), -fitness))


def merged(run: Run, groups: Sequence[Subpopulation]) -> list[Subpopulation]:
    """Let each subpopulation absorb the later ones like it. Those that stay alone come first."""
    champions = [group.champion() for group in groups]
    free = list(range(len(groups)))
    unions = []
    while free:
        first = free.pop(0)
        alike = [k for k in free if sub.similarity(champions[first], champions[k]) > _ALIKE]
        free = [k for k in free if k not in alike]
        unions.append([groups[k] for k in (first, *alike)])
    return [
        Subpopulation(
            survive(run.space, [group.members for group in union], run.pop_size // len(unions)),
            np.vstack([group.guide for group in union]),
        )
        for union in sorted(unions, key=lambda union: len(union) > 1)
    ]


@kernel
def _distances(decs: Floats) -> Floats:
    apart = np.zeros((len(decs), len(decs)))
    for i in range(len(decs)):
        for j in range(i):
            apart[i, j] = apart[j, i] = distance(decs[i], decs[j])
    return apart
