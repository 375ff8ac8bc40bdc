"""Steps of SparseEA's real-and-mask encoding, on which the other sparse algorithms build."""

import copy
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.population import Batch, Merged, Ranked
from ...core.run import Run
from ...core.selection import select
from ...core.sorting import front_numbers
from ...core.space import Space
from ...core.stream import Stream, draw_at
from ...core.tournament import mating_pool, random_masks
from ...core.variation import Offspring, breed, computed
from .masks import one_bit_crossover, one_bit_mutation

_BLOCK = 1 << 20  # numbers held at once while probing


def survive(
    space: Space,
    parts: Sequence[Batch | Ranked],
    size: int,
    avoid: Words | None = None,
    *,
    distinct: bool = True,
) -> Ranked:
    """Select by front and crowding. Overlap with the mask `avoid` counts as one more objective."""
    pool = Merged(space, parts)
    return pool.keep(select(pool.penalised(avoid), pool.cons, size, distinct=distinct))


def mate(stream: Stream, population: Ranked, children: int) -> Ints:
    """Choose two parents for each child."""
    return mating_pool(stream.state, 2 * children, population.fronts, population.crowding)


def breed_reals(run: Run, parents: Floats, pool: Ints) -> Offspring | Floats:
    """Make the children's real vectors, with 1 for binary variables."""
    space = run.space
    if space.all_binary:
        return np.ones((len(pool) // 2, space.dim))
    children = breed(run.stream, space, parents, pool)
    if len(space.binary):
        children = computed(children)
        children[:, space.binary] = 1
    return children


def one_bit_offspring(run: Run, parents: Ranked, pool: Ints, merit: Floats) -> Batch:
    """SparseEA's operator: one bit crosses over and one mutates, both picked by merit."""
    state, everything = run.stream.state, run.space.everything
    masks = one_bit_crossover(state, parents.masks, pool, merit)
    one_bit_mutation(state, masks, merit, everything, everything, 1.0)
    return run.evaluate_sparse(breed_reals(run, parents.reals, pool), masks)


def probe_rounds(space: Space) -> int:
    """Return how often `probed_start` tries each variable."""
    return 1 if space.all_binary else 5


def probed_start(run: Run) -> tuple[list[Batch], Floats]:
    """Return the first population followed by the probes, and the probes' scores."""
    space = run.space
    probes, scores = probe(run, probe_rounds(space), binary_on=True)
    reals = space.random_reals(run.stream, run.pop_size)
    reals[:, space.binary] = 1
    masks = random_masks(run.stream.state, run.pop_size, scores, True, False)
    return [run.evaluate_sparse(reals, masks), *probes], scores


def probe(run: Run, rounds: int, *, binary_on: bool) -> tuple[list[Batch], Floats]:
    """Try each variable alone. Its score is the sum of its front numbers, so low is good."""
    dim = run.space.dim
    variables = np.arange(dim)
    masks = np.zeros((dim, len(run.space.everything)), np.uint64)
    masks[variables, variables // 64] = np.uint64(1) << (variables % 64).astype(np.uint64)
    batches, scores = [], np.zeros(dim)
    for _ in range(rounds):
        reals = _ProbeReals(run.space, run.stream, binary_on)
        objs, cons = [], []
        for block in np.array_split(variables, min(dim, 1 + dim * dim // _BLOCK)):
            decs = np.zeros((len(block), dim))
            decs[np.arange(len(block)), block] = reals.diagonal[block]
            evaluated = run.evaluate(decs)
            objs.append(evaluated.objs)
            cons.append(evaluated.cons)
        batches.append(Batch(reals, masks, np.concatenate(objs), np.concatenate(cons)))
        scores += front_numbers(np.hstack([batches[-1].objs, batches[-1].cons]))
    return batches, scores


class _ProbeReals:
    """A random D x D matrix, of which only the diagonal is kept. Rows are drawn again on demand."""

    def __init__(self, space: Space, stream: Stream, binary_on: bool) -> None:
        self._space, self._start = space, copy.deepcopy(stream)
        self._ones = space.binary if binary_on else space.binary[:0]
        self._columns = 1 if space.scalar_bounds else space.dim
        sites = np.arange(space.dim) * (1 if space.scalar_bounds else space.dim + 1)
        self.diagonal = space.stretch(draw_at(stream.state, space.dim * self._columns, sites))
        self.diagonal[self._ones] = 1

    def write(self, target: Floats, rows: Ints) -> None:
        dim = self._space.dim
        slots = np.flatnonzero((rows >= 0) & (rows < dim))
        slots = slots[np.argsort(rows[slots])]
        sites = (np.arange(self._columns)[:, None] * dim + rows[slots]).ravel()
        numbers = draw_at(self._start.state.copy(), dim * self._columns, sites)
        target[slots] = self._space.stretch(numbers.reshape(self._columns, len(slots)).T)
        target[np.ix_(slots, self._ones)] = 1
