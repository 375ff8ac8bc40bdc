"""MP-MMEA (Tian, Liu, Zhang, Ma, Tan and Jin, 2021), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints
from ...core.population import Merged, Ranked, Solutions
from ...core.run import Run
from ...core.variation import breed
from ..operators import subpopulations as sub
from ..operators.sparse_steps import survive_by
from ..operators.steps import Pool, Reals, packed_steps, step

_PERIOD = 50  # generations between two chances to merge or divide


@dataclass(frozen=True, kw_only=True)
class MPMMEA(sub.GuidedSteps):
    """Subpopulations, each steered to a set of its own by a guiding vector.

    A subclass can replace any of the steps `update_guide`, `select_parents`, `cross_masks`,
    `mutate_masks`, `vary_reals` and `select_survivors`. Each works on one subpopulation.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.MPMMEA(), pop_size=20, max_evaluations=400, seed=1)
    >>> result.decs.shape
    (20, 20)
    """

    name = "MP-MMEA"
    min_pop_size = 2 * sub.FIRST_COUNT

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        steps = packed_steps(self)
        no_preference = np.ones(run.space.dim)
        start = sub.random_batch(run, run.pop_size, no_preference, first=True, binary_on=False)
        groups = sub.split_at_random(run, start, sub.FIRST_COUNT, steps=steps)
        ranked = [group.members for group in groups]
        yield Merged(run.space, [start])
        while True:
            taken = None
            for slot in sub.best_first(groups):
                group = groups[slot]
                parents = group.members
                fronts, crowding = ranked[slot].fronts, ranked[slot].crowding
                group.guide = steps.update_guide(run, _with_fronts(parents, fronts), group.guide)
                pool = steps.select_parents(run, fronts, crowding, 2 * parents.size)
                # Ranks that slipped may point past the end, where PlatEMO stops with an error.
                pool %= parents.size
                masks = steps.cross_masks(run, parents, pool, group.guide)
                masks = steps.mutate_masks(run, masks, group.guide)
                reals = steps.vary_reals(run, parents, pool)
                candidates = parents, run.evaluate_sparse(reals, masks)
                places = run.pop_size // len(groups)
                group.members = survive_by(steps.select_survivors, run, candidates, places, taken)
                taken = sub.add_champion(taken, group)
            before = list(groups)
            if sub.is_due(run, _PERIOD):
                sub.merge_or_divide(run, groups, binary_on=False, steps=steps)
            # PlatEMO leaves ranks and crowding in their old slots for the generation after a merge.
            merged = len(groups) < len(before)
            ranked = [group.members for group in (before if merged else groups)]
            yield sub.everyone(run, groups)

    @step
    def vary_reals(self, run: Run, parents: Ranked, pool: Pool) -> Reals:
        """Return a real vector for each pair, by SBX and polynomial mutation.

        Binary variables get uniform crossover and bit flips, beside those of their masks.

        Parameters
        ----------
        run
            The run, with its random stream and bounds.
        parents
            The subpopulation, with `masks`, `reals`, `fronts` and `crowding`.
        pool
            The rows of the parents. The first half mates with the second.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Coarse(mr.MPMMEA):
        ...     def vary_reals(self, run, parents, pool):
        ...         return super().vary_reals(run, parents, pool).round(2)
        """
        return breed(run.stream, run.space, parents.reals, pool)


def _with_fronts(members: Ranked, fronts: Ints) -> Ranked:
    """Give the members the front numbers of their slot, which after a merge are another's."""
    if fronts is members.fronts:
        return members
    fitted = np.full(members.size, fronts.max() + 1)
    fitted[: len(fronts)] = fronts[: members.size]
    return members._replace(fronts=fitted)
