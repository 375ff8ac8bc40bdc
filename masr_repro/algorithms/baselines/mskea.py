"""MSKEA (Ding, Chen, Sun and Zhang, 2022), as PlatEMO runs it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints, Words
from ...core.bits import list_ones, pack, put, usage
from ...core.jit import kernel
from ...core.population import Batch, Merged, Ranked, Solutions
from ...core.run import Run
from ...core.selection import Ranking, crowding_distance
from ...core.sorting import distinct_rows, front_numbers, last_front
from ...core.space import Space
from ...core.stream import draw
from ..operators.masks import (
    flip_by_rate,
    one_bit_crossover,
    one_bit_mutation,
    rate_mutation,
    tournament_among,
)
from ..operators.sparse_steps import breed_reals, mate, probe_rounds, probed_start
from ..operators.spea2 import truncate

_GOLDEN = 0.618


@dataclass(frozen=True, kw_only=True)
class MSKEA(Algorithm):
    """A sparse algorithm guided in turn by prior, filter and statistical vectors.

    MSKEA (Ding, Chen, Sun and Zhang, 2022), as PlatEMO runs it. It looks for one Pareto set.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.MSKEA(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape[1]
    20
    """

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        space = run.space
        start, prior = probed_start(run)
        population = survive_by_truncation(space, start, run.pop_size)
        rates, voters = np.zeros(space.dim), 0
        while True:
            yield Merged(space, [population])
            pool = mate(run.stream, population, run.pop_size)
            spent, best = run.progress, population.fronts == 1
            count, votes = int(best.sum()), usage(population.masks[best], space.dim)
            rates = voters / (voters + count) * rates + count / (voters + count) * (votes / count)
            voters = count
            if spent < _GOLDEN:
                with np.errstate(over="ignore", invalid="ignore"):  # it grows without bound
                    prior = prior * (1 - rates) * math.sqrt(spent) + prior
            if spent / _GOLDEN < _GOLDEN or (spent < _GOLDEN and run.stream.number() >= 0.5):
                masks = _prior_masks(run, population, pool, prior, votes)
            else:
                masks = rate_crossover(run.stream.state, population.masks, pool, rates)
                rate_mutation(run.stream.state, masks, rates)
            children = run.evaluate_sparse(breed_reals(run, population.reals, pool), masks)
            population = survive_by_truncation(space, [population, children], run.pop_size)

    def start_cost(self, space: Space, pop_size: int) -> int:
        """Count the probes of each variable too."""
        return probe_rounds(space) * space.dim + pop_size

    def memory(self, dim: int, pop_size: int) -> float:
        """Estimate the bytes that a run needs."""
        return super().memory(dim, pop_size) + dim**2


def survive_by_truncation(space: Space, parts: Sequence[Batch | Ranked], size: int) -> Ranked:
    """Select by front, and thin the last front as SPEA2 does. Constraints play no part."""
    candidates = Merged(space, parts)
    rows = distinct_rows(candidates.objs)
    objs = candidates.objs[rows]
    fronts = front_numbers(objs)
    last = last_front(fronts, size)
    kept, members = fronts <= last, np.flatnonzero(fronts == last)
    surplus = max(0, int(kept.sum()) - size)
    best = objs[fronts == 1]
    low, span = best.min(axis=0), np.ptp(best, axis=0)
    if span.all():
        kept[members[truncate((objs[members] - low) / span, surplus)]] = False
    else:  # every distance is NaN, so all tie
        kept[members[:surplus]] = False
    crowding = crowding_distance(objs[kept], fronts[kept], last)
    return candidates.keep(Ranking(rows[kept], fronts[kept], crowding))


def _prior_masks(run: Run, parents: Ranked, pool: Ints, prior: Floats, votes: Ints) -> Words:
    state, space = run.stream.state, run.space
    masks = one_bit_crossover(state, parents.masks, pool, -prior)
    if run.stream.number() < 1 - run.progress:
        spread = _deviations(Merged(space, [parents]).decs, parents.fronts)
        spread[space.binary] = votes[space.binary]
        _filter_mutation(state, masks, spread, pack(spread > 0))
    else:
        one_bit_mutation(state, masks, -prior, space.everything, space.everything, 1.0)
    return masks


@kernel
def _deviations(decs: Floats, fronts: Ints) -> Floats:
    """Return the first front's standard deviations. Whether one is 0 depends on this rounding."""
    dim, count = decs.shape[1], 0
    means, squares = np.zeros(dim), np.zeros(dim)
    for i, row in enumerate(decs):
        if fronts[i] == 1:
            count += 1
            for j in range(dim):
                means[j] += row[j]
    for j in range(dim):
        means[j] /= count
    for i, row in enumerate(decs):
        if fronts[i] == 1:
            for j in range(dim):
                squares[j] += (row[j] - means[j]) * (row[j] - means[j])
    for j in range(dim):
        squares[j] = np.sqrt(squares[j] / max(count - 1, 1))
    return squares


@kernel
def _filter_mutation(state: Words, masks: Words, spread: Floats, varying: Words) -> None:
    candidates, negated = np.empty(len(varying), np.uint64), -spread
    for mask in masks:
        for w in range(len(mask)):
            candidates[w] = mask[w] ^ varying[w]
        on = draw(state) < 0.5
        variable = tournament_among(state, candidates, negated if on else spread)
        if variable >= 0:
            put(mask, variable, on)


@kernel
def rate_crossover(state: Words, masks: Words, pool: Ints, rates: Floats) -> Words:
    """Flip, by their rates, the first parent's bits in which the parents differ."""
    pairs, words = len(pool) // 2, masks.shape[1]
    children = np.empty((pairs, words), np.uint64)
    unlike, variables = np.empty(words, np.uint64), np.empty(len(rates), np.int64)
    for i, child in enumerate(children):
        for w in range(words):
            child[w] = masks[pool[i], w]
            unlike[w] = child[w] ^ masks[pool[pairs + i], w]
        for k in range(list_ones(unlike, variables)):
            flip_by_rate(state, child, variables[k], rates)
    return children
