"""Steps of SparseEA's real-and-mask encoding, on which the other sparse algorithms build."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.arrays import Floats, Ints, Words
from ...core.errors import InputError
from ...core.population import Batch, Merged, Ranked
from ...core.run import Run
from ...core.selection import Ranking, mating_pool, select
from ...core.sorting import front_numbers
from ...core.space import Space
from ...core.stream import Stream, draw_at
from ...core.variation import Offspring, breed, computed
from .masks import one_bit_crossover, one_bit_mutation, random_masks
from .steps import (
    Masks,
    PerVariable,
    Pool,
    Reals,
    step,
    warn_of_misspelt_steps,
)

_BLOCK = 1 << 20  # numbers held at once while probing


@dataclass(frozen=True, kw_only=True)
class SparseSteps(Algorithm):
    """The steps of a generation that a subclass can replace, as SparseEA takes them."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        warn_of_misspelt_steps(cls)

    @step
    def select_parents(self, run: Run, fronts: Ints, crowding: Floats, count: int) -> Pool:
        """Return the mating pool: the rows of the winners of binary tournaments.

        Parameters
        ----------
        run
            The run, with its random stream.
        fronts
            Each solution's front number. The lower wins.
        crowding
            Each solution's crowding distance. Within a front, the larger wins.
        count
            How many parents to choose: two for each child.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class RandomMating(mr.SparseEA):
        ...     def select_parents(self, run, fronts, crowding, count):
        ...         return run.stream.indices(len(fronts), count, 1)[:, 0]
        """
        if len(crowding) != len(fronts) or not len(fronts):
            raise InputError("select_parents needs one crowding distance for each front number.")
        fronts, crowding = np.asarray(fronts, np.int64), np.asarray(crowding, np.float64)
        return mating_pool(run.stream.state, count, fronts, crowding)

    @step
    def cross_masks(self, run: Run, parents: Ranked, pool: Pool, guide: PerVariable) -> Masks:
        """Return a mask for each pair: its first parent's, with one bit of the second's.

        Parameters
        ----------
        run
            The run, with its random stream.
        parents
            The population, with `masks`, `reals`, `fronts` and `crowding`.
        pool
            The rows of the parents. The first half mates with the second.
        guide
            One number for each variable. The higher it is, the likelier the variable is on.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Intersection(mr.SparseEA):
        ...     def cross_masks(self, run, parents, pool, guide):
        ...         first, second = np.split(parents.masks[pool], 2)
        ...         return first & second
        """
        return one_bit_crossover(run.stream.state, parents.masks, pool, guide)

    @step
    def mutate_masks(self, run: Run, masks: Masks, guide: PerVariable) -> Masks:
        """Return the children's masks, each with one variable turned off or on by a tournament.

        Parameters
        ----------
        run
            The run, with its random stream.
        masks
            The children's masks after crossover: booleans of shape (n, D).
        guide
            One number for each variable. The higher it is, the likelier the variable is on.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class BitFlip(mr.SparseEA):
        ...     def mutate_masks(self, run, masks, guide):
        ...         return masks ^ (run.stream.rand(*masks.shape) < 1 / run.space.dim)
        """
        everything = run.space.everything
        one_bit_mutation(run.stream.state, masks, guide, everything, everything, 1.0)
        return masks

    @step
    def vary_reals(self, run: Run, parents: Ranked, pool: Pool) -> Reals:
        """Return a real vector for each pair, by SBX and polynomial mutation.

        Parameters
        ----------
        run
            The run, with its random stream and bounds.
        parents
            The population, with `masks`, `reals`, `fronts` and `crowding`.
        pool
            The rows of the parents. The first half mates with the second.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Midpoint(mr.SparseEA):
        ...     def vary_reals(self, run, parents, pool):
        ...         first, second = np.split(parents.reals[pool], 2)
        ...         return (first + second) / 2
        """
        return breed_reals(run, parents.reals, pool)

    @step
    def select_survivors(self, run: Run, candidates: Merged, objs: Floats, size: int) -> Ranking:
        """Return the survivors' rows, front numbers and crowding distances, as NSGA-II does.

        Candidates with equal objectives count once.

        Parameters
        ----------
        run
            The run.
        candidates
            The parents followed by the children, with `masks` and `reals`.
        objs
            The objectives to select by. With several subpopulations, one more column may count
            the variables that a candidate shares with the better subpopulations' best solutions.
        size
            How many may survive.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Sparser(mr.SparseEA):
        ...     def select_survivors(self, run, candidates, objs, size):
        ...         objs = np.column_stack([objs, candidates.masks.sum(axis=1)])
        ...         return super().select_survivors(run, candidates, objs, size)
        """
        if np.ndim(objs) != 2 or len(objs) != len(candidates):
            raise InputError("select_survivors needs one row of objectives for each candidate.")
        return select(np.asarray(objs, np.float64), candidates.cons, size, distinct=True)


def survive_by(
    select_survivors: Callable[[Run, Merged, Floats, int], Ranking],
    run: Run,
    parts: Sequence[Batch | Ranked],
    size: int,
    avoid: Words | None = None,
) -> Ranked:
    """Select by a step. Overlap with the mask `avoid` counts as one more objective."""
    candidates = Merged(run.space, parts)
    return candidates.keep(select_survivors(run, candidates, candidates.penalised(avoid), size))


def survive(
    space: Space,
    parts: Sequence[Batch | Ranked],
    size: int,
    avoid: Words | None = None,
    *,
    distinct: bool = True,
) -> Ranked:
    """Select by front and crowding. Overlap with the mask `avoid` counts as one more objective."""
    candidates = Merged(space, parts)
    objs = candidates.penalised(avoid)
    return candidates.keep(select(objs, candidates.cons, size, distinct=distinct))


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
