"""MMEA-ARM (Shao, Tian and Zhang, 2026), as PlatEMO runs it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints, Words
from ...core.bits import pack, usage
from ...core.jit import kernel
from ...core.population import Batch, Merged, Ranked, Solutions
from ...core.run import Run
from ...core.selection import mating_pool
from ...core.stream import draw
from ...core.variation import crossover, mutate_one_quarter
from ..operators import subpopulations as sub
from ..operators.masks import one_bit_mutation, random_masks
from ..operators.sparse_steps import survive
from ..operators.subpopulations import Subpopulation

_FIRST_COUNT = 10
_PERIOD = 20


@dataclass(frozen=True, kw_only=True)
class MMEAARM(Algorithm):
    """Subpopulations, of which those with less hypervolume get more of the evaluations.

    MMEA-ARM (Shao, Tian and Zhang, 2026), as PlatEMO runs it. It needs a population of 20 or more.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.MMEAARM(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    name = "MMEA-ARM"
    min_pop_size = 2 * _FIRST_COUNT

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        space, stream = run.space, run.stream
        reals = space.random_reals(stream, run.pop_size)
        masks = pack(stream.below(0.5, run.pop_size, space.dim))
        start = run.evaluate_sparse(reals, masks)
        groups = sub.split_at_random(run, start, _FIRST_COUNT)
        ranked = [group.members for group in groups]
        population = sub.everyone(run, groups)
        yield Merged(space, [start])
        while True:
            corner = population.objs.max(axis=0)
            shares = allot(run, np.array([volume(group.members, corner) for group in groups]))
            for slot, group in enumerate(groups):
                members, fronts = group.members, ranked[slot].fronts
                group.guide = _front_rates(members.masks, fronts, space.dim)
                # Ranks that slipped may point past the end, where PlatEMO stops with an error.
                pool = mating_pool(stream.state, 2 * shares[slot], fronts, ranked[slot].crowding)
                children = vary(run, members, pool % members.size, group.guide)
                taken = None
                if run.progress > 1:
                    for earlier in groups[:slot]:
                        taken = sub.add_champion(taken, earlier)
                places = run.pop_size // len(groups)
                group.members = survive(space, [members, children], places, taken)
            before = list(groups)
            if sub.is_due(run, _PERIOD):
                _merge_or_divide(run, groups, population)
            # PlatEMO leaves ranks and crowding in their old slots for the generation after a merge.
            merged = len(groups) < len(before)
            ranked = [group.members for group in (before if merged else groups)]
            population = sub.everyone(run, groups)
            yield population


def volume(members: Ranked, corner: Floats) -> float:
    """Return PlatEMO's HV of a subpopulation against `corner`; 0 where it has none."""
    front = _scaled_front(members.objs, members.cons, members.fronts, corner)
    if front.shape[1] == 2 or not len(front):
        return _area(front)
    import moocore

    return float(moocore.hypervolume(front, ref=np.ones(len(corner))))


def allot(run: Run, volumes: Floats) -> list[int]:
    """Share out a generation's children. The part that goes to all alike grows with the run."""
    count = len(volumes)
    least = max(2, math.floor(run.pop_size / count * run.progress))
    spare = max(run.pop_size - least * count, 0)
    needs = 1 - (volumes - volumes.min()) / (volumes.max() - volumes.min() + 1e-6)
    weights = needs / needs.cumsum()[-1]
    extra = (2 * spare * weights).astype(np.int64)
    extra -= extra // 2  # halves round up
    extra[weights.argmax()] += spare - extra.sum()
    shares: list[int] = np.maximum(least + extra, 1).tolist()  # PlatEMO stops at none
    return shares


def vary(run: Run, parents: Ranked, pool: Ints, guide: Floats) -> Batch:
    """Mutate a quarter of the real values. Mask mutation drops common variables for rare ones."""
    space, state = run.space, run.stream.state
    if space.all_binary:
        reals = np.ones((len(pool) // 2, space.dim))
    else:
        reals = crossover(run.stream, parents.reals, pool)
        mutate_one_quarter(state, reals, np.sort(reals), space.lower, space.upper)
        reals[:, space.binary] = 1
    masks = _meet_or_join(state, parents.masks, pool)
    one_bit_mutation(state, masks, -guide, space.everything, space.everything, 1.0)
    return run.evaluate_sparse(reals, masks)


def _merge_or_divide(run: Run, groups: list[Subpopulation], previous: Solutions) -> None:
    """Merge two subpopulations that are alike, or add one if the favoured variables stand still."""
    space = run.space
    pair = alike_pair([group.members for group in groups])
    if pair:
        kept, merged = groups[pair[0]], groups.pop(pair[1])
        kept.members = survive(space, [kept.members, merged.members], run.pop_size // len(groups))
        return
    then, now = (pack(each.decs != 0) for each in (previous, sub.everyone(run, groups)))
    size = run.pop_size // (len(groups) + 1)
    if size and sub.similarity(_favoured(then, space.dim), _favoured(now, space.dim)) >= 1:
        taken = np.zeros(space.dim)
        for group in groups:
            group.members = survive(space, [group.members], size)
            taken += group.guide
        reals = space.random_reals(run.stream, size)
        masks = random_masks(run.stream.state, size, taken, False, False)
        groups.append(Subpopulation.of(survive(space, [run.evaluate_sparse(reals, masks)], size)))


def alike_pair(populations: Sequence[Ranked]) -> tuple[int, int] | None:
    """Return the two populations whose favoured variables agree most, if by more than half."""
    return sub.alike_pair([_favoured(each.masks, each.reals.shape[1]) for each in populations])


def _favoured(masks: Words, dim: int) -> Words:
    """Return the variables that are used more than the average one. A single mask has none."""
    uses = usage(masks, dim)
    return pack((uses > uses.mean()) & (len(masks) > 1))


@kernel
def _front_rates(masks: Words, fronts: Ints, dim: int) -> Floats:
    front, count = np.zeros_like(masks), 0
    for i in range(min(len(masks), len(fronts))):
        if fronts[i] == 1:
            count += 1
            for w in range(masks.shape[1]):
                front[i, w] = masks[i, w]
    return usage(front, dim) / max(count, 1)


@kernel
def _meet_or_join(state: Words, masks: Words, pool: Ints) -> Words:
    """Give a child the variables that both its parents use, or those that either does."""
    pairs = len(pool) // 2
    children = np.empty((pairs, masks.shape[1]), np.uint64)
    for i, child in enumerate(children):
        draw(state)  # the choice of a group of variables, of which PlatEMO only ever makes one
        a, b = masks[pool[i]], masks[pool[pairs + i]]
        both = draw(state) < 0.5
        for w in range(len(child)):
            child[w] = a[w] & b[w] if both else a[w] | b[w]
    return children


@kernel
def _scaled_front(objs: Floats, cons: Floats, fronts: Ints, corner: Floats) -> Floats:
    front, count = np.empty_like(objs), 0
    for i in range(len(objs)):
        best = fronts[i] == 1
        for violation in cons[i]:
            best &= violation <= 0
        for m in range(len(corner)):
            front[count, m] = objs[i, m]
        count += best
    for m in range(len(corner)):
        low = 0.0
        for i in range(count):
            low = min(low, front[i, m])
        if corner[m] == low:
            return front[:0]
        for i in range(count):
            front[i, m] = (front[i, m] - low) / ((corner[m] - low) * 1.1)
    return front[:count]


@kernel
def _area(front: Floats) -> float:
    """Add up the strips under a sorted front, in PlatEMO's order: equal areas decide a tie."""
    area = 0.0
    for i in range(len(front)):
        following = front[i + 1, 0] if i + 1 < len(front) else 1.0
        area += (following - front[i, 0]) * (1 - front[i, 1])
    return area
