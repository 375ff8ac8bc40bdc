"""HHC-MMEA (Ding, Cao, Chen, Sun, Zhang and Tao, 2023), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Bools, Floats, Ints, Words
from ...core.bits import differences, pack, usage
from ...core.jit import kernel
from ...core.population import Batch, Merged, Ranked, Solutions
from ...core.run import Run
from ...core.space import Space
from ...core.stream import Stream, draw
from ...core.variation import breed
from ..operators import subpopulations as sub
from ..operators.masks import guided_crossover, one_bit_mutation, random_masks, rate_mutation
from ..operators.sparse_steps import mate, one_bit_offspring, probe, survive
from ..operators.subpopulations import Subpopulation

_PERIOD = 10
_PROBE_ROUNDS = 5
_LEAST_TO_SPLIT = 50


@dataclass(frozen=True, kw_only=True)
class HHCMMEA(Algorithm):
    """Subpopulations that split and merge by hierarchical clustering of their masks.

    HHC-MMEA (Ding et al., 2023), as PlatEMO runs it. Its start costs five evaluations a variable.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.HHCMMEA(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    name = "HHC-MMEA"

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        space, stream = run.space, run.stream
        merit = -probe(run, _PROBE_ROUNDS, binary_on=False)[1]
        reals = _latin(stream, run.pop_size, space.dim) * (space.upper - space.lower) + space.lower
        start = run.evaluate_sparse(reals, pack(_latin(stream, run.pop_size, space.dim) > 0.5))
        groups = sub.split_at_random(run, start, 1, distinct=False)
        leaders: dict[int, Words] = {}  # by slot, and not moved when a merge frees one
        yield Merged(space, [start])
        while True:
            order = sub.best_first(groups)
            for slot in order:
                group, size = groups[slot], groups[slot].members.size
                group.update_guide(group.members.fronts)
                pool = mate(stream, group.members, size)
                if high_cluster(stream.state, group.guide, False)[1] < 0.5 or len(groups) == 1:
                    children = one_bit_offspring(run, group.members, pool, merit)
                else:
                    leaders[slot] = _leader(stream, group)
                    children = guided_offspring(run, group, pool)
                others = [groups[other] for other in order if other != slot]
                avoid = _variables_in_use(stream, others) if others else None
                parts = group.members, children
                group.members = survive(space, parts, size, avoid, distinct=False)
            if sub.is_due(run, _PERIOD):
                _split(groups, leaders)
                _merge(run, groups, leaders)
                _rebalance(run, groups)
            yield sub.everyone(run, groups)

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Count the probes of each variable too."""
        return _PROBE_ROUNDS * space.dim + pop_size

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + dim**2 / 8


def guided_offspring(run: Run, group: Subpopulation, pool: Ints) -> Batch:
    """The operator for a subpopulation whose guiding vector has settled."""
    state, everything = run.stream.state, run.space.everything
    masks = guided_crossover(state, group.members.masks, pool, group.guide)
    if run.stream.number() < 1 - run.progress:
        one_bit_mutation(state, masks, group.guide, everything, everything, 1.0)
    else:
        rate_mutation(state, masks, group.guide)
    return run.evaluate_sparse(breed(run.stream, run.space, group.members.reals, pool), masks)


def halves(members: Ranked) -> tuple[Ints, Ints] | None:
    """Split around the two most distant first-front masks, if they are unlike enough."""
    if members.size < _LEAST_TO_SPLIT:
        return None
    front = members.masks[members.fronts == 1]
    a, b, apart = _farthest_pair(front)
    if not (apart / members.reals.shape[1] > 0.05 and sub.similarity(front[a], front[b]) <= 0.5):
        return None
    to_a, to_b = differences(members.masks, front[a]), differences(members.masks, front[b])

    def led_by(leader: np.intp, side: Bools) -> Ints:
        rows = np.flatnonzero(side)
        return np.concatenate([[leader], rows[rows != leader]])

    return led_by(to_a.argmin(), to_a <= to_b), led_by(to_b.argmin(), to_a > to_b)


def _latin(stream: Stream, count: int, dim: int) -> Floats:
    strata = np.argsort(stream.rand(count, dim), axis=0, kind="stable") + 1
    return np.ascontiguousarray((stream.rand(count, dim) + strata - 1) / count)


def _leader(stream: Stream, group: Subpopulation) -> Words:
    sample = pack(group.guide > stream.rand(1, len(group.guide))[0])
    front = group.members.masks[group.members.fronts == 1]
    leader: Words = front[differences(front, sample).argmin()]
    return leader


def _variables_in_use(stream: Stream, others: list[Subpopulation]) -> Words:
    taken = np.zeros(len(others[0].guide), np.bool_)
    for other in others:
        variables, level = high_cluster(stream.state, other.guide, True)
        if level > 0.5:
            taken |= variables
    return pack(taken)


def _split(groups: list[Subpopulation], leaders: dict[int, Words]) -> None:
    def part(members: Ranked) -> Subpopulation:
        front = members.masks[members.fronts == 1]
        return Subpopulation(members, usage(front, members.reals.shape[1]) / len(front))

    again = True
    while again:
        for slot in range(len(groups)):
            members = groups[slot].members
            sides = halves(members)
            again = sides is not None  # only the last slot decides on another pass
            if sides is not None:
                groups[slot] = part(members.take(sides[0]))
                groups.append(part(members.take(sides[1])))
                for each in (slot, len(groups) - 1):
                    leaders[each] = groups[each].members.masks[0]


def _merge(run: Run, groups: list[Subpopulation], leaders: dict[int, Words]) -> None:
    masks = [leaders[slot] for slot in range(len(groups))] if len(groups) > 2 else []
    while len(groups) > 2:
        pair = sub.alike_pair(masks)
        if pair is None:
            return
        kept, merged = groups[pair[0]], groups.pop(pair[1])
        parts = kept.members, merged.members
        kept.members = survive(run.space, parts, kept.members.size, distinct=False)
        masks = [group.members.masks[0] for group in groups]


def _rebalance(run: Run, groups: list[Subpopulation]) -> None:
    """Bring every subpopulation to the same size, with newcomers that avoid the others' masks."""
    space, size = run.space, run.pop_size // len(groups)
    order = sub.best_first(groups)
    for slot in order:
        parts: list[Batch | Ranked] = [groups[slot].members]
        missing = size - groups[slot].members.size
        if missing > 0:
            reals = _latin(run.stream, missing, space.dim) * space.random_reals(run.stream, missing)
            taken = sum((groups[j].guide for j in order if j != slot), np.zeros(space.dim))
            masks = random_masks(run.stream.state, missing, taken, False, False)
            parts.append(run.evaluate_sparse(reals, masks))
        groups[slot].members = survive(space, parts, size, distinct=False)


@kernel
def _farthest_pair(masks: Words) -> tuple[int, int, int]:
    best = (0, 0, 0)
    for column in range(len(masks)):
        apart = differences(masks[column:], masks[column])
        for k in range(len(apart)):
            if apart[k] > best[2]:
                best = (column + k, column, apart[k])
    return best


@kernel
def high_cluster(state: Words, guide: Floats, floored: bool) -> tuple[Bools, float]:
    """Cluster a guiding vector in two. Return the higher cluster's variables above 0, and its mean.

    Values under 0.01 count as 0 in the clustering, and with `floored` in the mean too. The
    clustering is k-means++ and Lloyd's steps, as in `reference/toolbox/kmeans.m`.
    """
    dim = len(guide)
    values = np.empty(dim)
    for j in range(dim):
        values[j] = 0.0 if guide[j] < 1e-2 else guide[j]
    first, u = values[int(draw(state) * dim)], draw(state)
    total = 0.0
    for value in values:
        total += (value - first) * (value - first)
    in_second = np.zeros(dim, np.bool_)
    if total == 0:
        in_second[0] = True
    else:
        running, second = 0.0, first
        for second in values:
            running += (second - first) * (second - first)
            if running > u * total:
                break
        for _ in range(100):
            moved = 0
            for j in range(dim):
                nearer = abs(values[j] - second) < abs(values[j] - first)
                moved += nearer != in_second[j]
                in_second[j] = nearer
            if not moved:
                break
            first, second = _cluster_means(values, in_second)
    first, second = _cluster_means(values if floored else guide, in_second)
    first_higher = first > second
    for j in range(dim):
        in_second[j] = in_second[j] != first_higher and values[j] > 0
    return in_second, first if first_higher else second


@kernel
def _cluster_means(values: Floats, in_second: Bools) -> tuple[float, float]:
    first = second = 0.0
    count = 0
    for j in range(len(values)):
        first += 0.0 if in_second[j] else values[j]
        second += values[j] if in_second[j] else 0.0
        count += in_second[j]
    return first / (len(values) - count), second / count
