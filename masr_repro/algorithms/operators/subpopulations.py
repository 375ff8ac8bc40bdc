"""MP-MMEA's subpopulations: guiding vectors, ranking, overlap, merging and dividing.

MASR-MMEA uses all of it, and HHC-MMEA the guiding vectors, the ranking and the similarity.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import list_ones, ones, usage
from ...core.jit import kernel
from ...core.population import Batch, Merged, Ranked
from ...core.run import Run
from ...core.sorting import front_numbers, members_of
from .masks import guided_crossover, random_masks
from .sparse_steps import SparseSteps, survive, survive_by
from .steps import Masks, PerVariable, Pool, step

FIRST_COUNT = 2


@dataclass(frozen=True, kw_only=True)
class GuidedSteps(SparseSteps):
    """The replaceable steps of an algorithm whose subpopulations follow guiding vectors."""

    @step
    def cross_masks(self, run: Run, parents: Ranked, pool: Pool, guide: PerVariable) -> Masks:
        """Return a mask for each pair. Where the parents differ, the guiding vector decides.

        Parameters
        ----------
        run
            The run, with its random stream.
        parents
            The subpopulation, with `masks`, `reals`, `fronts` and `crowding`.
        pool
            The rows of the parents. The first half mates with the second.
        guide
            The subpopulation's guiding vector. A variable is on with the sigmoid of its entry.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Unguided(mr.MPMMEA):
        ...     def cross_masks(self, run, parents, pool, guide):
        ...         return super().cross_masks(run, parents, pool, 0 * guide)
        """
        return guided_crossover(run.stream.state, parents.masks, pool, guide)

    @step
    def update_guide(self, run: Run, members: Ranked, guide: PerVariable) -> PerVariable:
        """Return a subpopulation's guiding vector, moved towards the masks of its first front.

        Parameters
        ----------
        run
            The run.
        members
            The subpopulation, with `masks`, `reals`, `fronts` and `crowding`.
        guide
            Its guiding vector so far, which is all zeros for a new subpopulation.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Forgetful(mr.MPMMEA):
        ...     def update_guide(self, run, members, guide):
        ...         return members.masks.mean(axis=0)
        """
        return moved_guide(guide, members.masks, members.fronts)


def moved_guide(guide: Floats, masks: Words, fronts: Ints) -> Floats:
    """Move a guiding vector a tenth of the way to the first front's votes; from zero, all of it."""
    votes = neighbour_votes(masks, fronts, len(guide))
    return 0.9 * guide + 0.1 * votes if guide.any() else votes


@dataclass
class Subpopulation:
    """Solutions that evolve together, and the guiding vector that sums up their masks."""

    members: Ranked
    guide: Floats

    @classmethod
    def of(cls, members: Ranked) -> "Subpopulation":
        """Start a subpopulation, guided by its own first front."""
        group = cls(members, np.zeros(members.reals.shape[1]))
        group.update_guide(members.fronts)
        return group

    def update_guide(self, fronts: Ints) -> None:
        """Move the guiding vector towards the masks of the first front."""
        self.guide = moved_guide(self.guide, self.members.masks, fronts)

    def champion(self) -> Words:
        """Return the mask of the first member with the least mean objective."""
        objectives = self.members.objs.T
        means = sum(objectives[1:], objectives[0]) / len(objectives)  # from left to right
        mask: Words = self.members.masks[means.argmin()]
        return mask


def everyone(run: Run, groups: Sequence[Subpopulation]) -> Merged:
    """Return the whole population."""
    return Merged(run.space, [group.members for group in groups])


def random_batch(run: Run, count: int, keys: Floats, *, first: bool, binary_on: bool) -> Batch:
    """Draw and evaluate solutions whose masks favour the variables with low keys."""
    reals = run.space.stretch(run.stream.rand(count, run.space.dim))
    if binary_on:
        reals[:, run.space.binary] = 1
    return run.evaluate_sparse(reals, random_masks(run.stream.state, count, keys, first, first))


def split_at_random(
    run: Run, start: Batch, count: int, *, distinct: bool = True, steps: GuidedSteps | None = None
) -> list[Subpopulation]:
    """Split the first population into `count` subpopulations at random."""
    size = run.pop_size // count
    groups = []
    for rows in run.stream.permutation(size * count).reshape(size, count).T:
        part = Batch._make(np.asarray(array)[rows] for array in start)
        members = _survivors(run, [part], size, steps, distinct=distinct)
        groups.append(_new_subpopulation(run, members, steps))
    return groups


def _survivors(
    run: Run,
    parts: Sequence[Batch | Ranked],
    size: int,
    steps: GuidedSteps | None,
    *,
    distinct: bool = True,
) -> Ranked:
    if steps is None:
        return survive(run.space, parts, size, distinct=distinct)
    return survive_by(steps.select_survivors, run, parts, size)


def _new_subpopulation(run: Run, members: Ranked, steps: GuidedSteps | None) -> Subpopulation:
    if steps is None:
        return Subpopulation.of(members)
    return Subpopulation(members, steps.update_guide(run, members, np.zeros(run.space.dim)))


def standings(groups: Sequence[Subpopulation]) -> tuple[Floats, Ints]:
    """Return each subpopulation's mean and best front number within the whole population."""
    return mean_and_best_fronts([group.members.objs for group in groups])


def mean_and_best_fronts(objectives: Sequence[Floats]) -> tuple[Floats, Ints]:
    """Sort several arrays of objectives together, and return each one's mean and best front."""
    fronts = front_numbers(np.concatenate(objectives))
    sizes = np.array([len(objs) for objs in objectives])
    starts = sizes.cumsum() - sizes
    return np.add.reduceat(fronts, starts) / sizes, np.minimum.reduceat(fronts, starts)


def best_first(groups: Sequence[Subpopulation]) -> list[int]:
    """Order the subpopulations by their mean front number."""
    if len(groups) == 1:
        return [0]
    order: list[int] = np.argsort(standings(groups)[0], kind="stable").tolist()
    return order


def add_champion(taken: Words | None, group: Subpopulation) -> Words:
    """Add a subpopulation's champion to the variables that later ones should avoid."""
    return group.champion() if taken is None else taken | group.champion()


def similarity(a: Words, b: Words) -> float:
    """Return the share of the smaller mask that the other holds too; NaN if one is empty."""
    smaller = min(int(np.bitwise_count(a).sum()), int(np.bitwise_count(b).sum()))
    return int(np.bitwise_count(a & b).sum()) / smaller if smaller else np.nan


def alike_pair(masks: Sequence[Words]) -> tuple[int, int] | None:
    """Return the first most similar pair of masks, if it shares more than half."""
    best, found = 0.5, None
    for i, j in itertools.combinations(range(len(masks)), 2):
        share = similarity(masks[i], masks[j])
        if share > best:
            best, found = share, (i, j)
    return found


def is_due(run: Run, period: int) -> bool:
    """Tell whether the generation count, as the evaluations give it, is a multiple of `period`."""
    return math.ceil(run.evaluations / run.pop_size) % period == 0


def merge_or_divide(
    run: Run, groups: list[Subpopulation], *, binary_on: bool, steps: GuidedSteps | None = None
) -> None:
    """Merge two subpopulations that are alike, or add one if all reach the first front."""
    pair = alike_pair([group.champion() for group in groups])
    if pair is not None:
        kept = groups[pair[0]]
        absorbed = groups.pop(pair[1])
        size = run.pop_size // len(groups)
        kept.members = _survivors(run, [kept.members, absorbed.members], size, steps)
        return
    size = run.pop_size // (len(groups) + 1)
    _, best_fronts = standings(groups)
    if size == 0 or (best_fronts > 1).any():
        return
    taken = np.zeros(run.space.dim)
    for group in groups:
        group.members = _survivors(run, [group.members], size, steps)
        taken += group.guide
    newcomers = random_batch(run, size, taken, first=False, binary_on=binary_on)
    groups.append(_new_subpopulation(run, _survivors(run, [newcomers], size, steps), steps))


@kernel
def neighbour_votes(masks: Words, fronts: Ints, dim: int) -> Floats:
    """Average each first-front mask with its nearest tenth of that front, by Hamming distance."""
    members = members_of(fronts[: len(masks)], 1)
    size = len(members)
    k = int(np.ceil(0.1 * size))
    front = np.empty((size, masks.shape[1]), np.uint64)
    for i in range(size):
        for w in range(masks.shape[1]):
            front[i, w] = masks[members[i], w]
    # Work on the variables that the front uses, one mask a column of `words`.
    place = usage(front, dim)
    used = 0
    for j in range(dim):
        if place[j]:
            place[j] = used
            used += 1
        else:
            place[j] = -1
    flags = np.zeros((size, used), np.uint8)
    words = np.zeros(((used + 63) // 64, size), np.uint64)
    variables = np.empty(dim, np.int64)
    for i in range(size):
        for n in range(list_ones(front[i], variables)):
            j = place[variables[n]]
            flags[i, j] = 1
            words[j >> 6, i] |= np.uint64(1) << np.uint64(j & 63)
    shares, total = np.empty((size, used)), np.zeros(used)
    twin = np.full(size, -1)
    apart, counts = np.empty(size, np.int64), np.empty(used, np.int32)
    for i in range(size):
        if twin[i] < 0:  # equal masks have equal neighbours, so the first one's shares serve
            apart[:] = 0
            for w in range(len(words)):
                row = words[w]
                own = row[i]
                for other in range(size):
                    apart[other] += ones(row[other] ^ own)
            for other in range(size):
                twin[other] = i if apart[other] == 0 else twin[other]
            radius, ties = _radius_of_nearest(apart, k, used)
            for j in range(used):
                counts[j] = k * flags[i, j]
            for other in range(size):
                if apart[other] <= radius and (apart[other] < radius or ties > 0):
                    ties -= apart[other] == radius
                    neighbour = flags[other]
                    for j in range(used):
                        counts[j] += neighbour[j]
            share = shares[i]
            for j in range(used):
                share[j] = 0.5 * counts[j] / (size * k)
        share = shares[twin[i]]
        for j in range(used):
            total[j] += share[j]
    votes = np.zeros(dim)
    for j in range(dim):
        if place[j] >= 0:
            votes[j] = total[place[j]]
    return votes


@kernel
def _radius_of_nearest(apart: Ints, k: int, most: int) -> tuple[int, int]:
    """Return the k-th least distance, and how many at that distance are among the k least."""
    low, high, nearer = 0, most, 0
    while low < high:
        middle = min((low + high) // 2, 2 * low + 1)  # the answer is mostly small
        count = 0
        for other in range(len(apart)):
            count += apart[other] <= middle
        if count >= k:
            high = middle
        else:
            low, nearer = middle + 1, count
    return low, k - nearer
