"""MP-MMEA (Tian, Liu, Zhang, Ma, Tan and Jin, 2021), as PlatEMO runs it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.algorithm import Algorithm
from ...core.population import Merged, Solutions
from ...core.run import Run
from ...core.tournament import mating_pool
from ..operators import subpopulations as sub
from ..operators.sparse_steps import survive

_PERIOD = 50


@dataclass(frozen=True, kw_only=True)
class MPMMEA(Algorithm):
    """Subpopulations, each steered to a set of its own by a guiding vector."""

    name = "MP-MMEA"
    min_pop_size = 2 * sub.FIRST_COUNT

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        start = sub.random_batch(
            run, run.pop_size, np.ones(run.space.dim), first=True, binary_on=False
        )
        groups = sub.split_at_random(run, start, sub.FIRST_COUNT)
        ranked = [group.members for group in groups]
        yield Merged(run.space, [start])
        while True:
            taken = None
            for slot in sub.best_first(groups):
                group, size = groups[slot], groups[slot].members.size
                fronts, crowding = ranked[slot].fronts, ranked[slot].crowding
                group.update_guide(fronts)
                # Ranks that slipped may point past the end, where PlatEMO stops with an error.
                pool = mating_pool(run.stream.state, 2 * size, fronts, crowding) % size
                children = run.evaluate_sparse(*sub.guided_children(run, group, pool))
                places = run.pop_size // len(groups)
                group.members = survive(run.space, [group.members, children], places, taken)
                taken = sub.add_champion(taken, group)
            before = list(groups)
            if sub.is_due(run, _PERIOD):
                sub.merge_or_divide(run, groups, binary_on=False)
            # PlatEMO leaves ranks and crowding in their old slots for the generation after a merge.
            ranked = [group.members for group in max(groups, before, key=len)]
            yield sub.everyone(run, groups)
