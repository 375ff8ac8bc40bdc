"""Algorithm 1: the framework of MASR-MMEA (section 3.1)."""

from collections.abc import Iterator

import numpy as np

from ...core.population import Merged, Solutions
from ..operators import subpopulations as sub
from ..operators.sparse_steps import mate, survive
from .algorithm2_dual_operator import DualOperator
from .algorithm3_affinity import Affinity
from .algorithm4_mlp import Mlp
from .sparse_selection import SparseSelection


class Framework(DualOperator, Affinity, Mlp, SparseSelection):
    """Two stages over MP-MMEA's subpopulations."""

    def framework(self) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        run, space, settings = self.run, self.space, self.settings
        start = sub.random_batch(run, run.pop_size, np.ones(space.dim), first=True, binary_on=True)
        groups = sub.split_at_random(
            run, start, sub.FIRST_COUNT
        )  # K subpopulations, each with its gv
        lambda_ = self.threshold(start.objs.shape[1])
        yield Merged(space, [start])
        while True:
            first_stage, taken = self.iter < lambda_, None
            for slot in sub.best_first(groups):
                group = groups[slot]
                group.update_guide(group.members.fronts)
                pool = mate(self.stream, group.members, group.members.size)
                if first_stage and settings.dual_operator:
                    offspring = self.dual_operator(groups, group, pool)  # Algorithm 2
                elif not first_stage and settings.mlp_stage and self.uses_gdv():
                    offspring = self.gdv_operator(group, pool)  # Algorithm 4
                else:
                    offspring = self.mp_mmea_operator(group, pool)
                if first_stage and settings.affinity:
                    offspring = self.pair_by_affinity(*offspring)  # Algorithm 3
                parts = group.members, run.evaluate_sparse(*offspring)
                places = run.pop_size // len(groups)
                if not first_stage and settings.mlp_stage:
                    group.members = self.survive_sparsely(parts, places, taken)
                else:
                    group.members = survive(space, parts, places, taken)
                taken = sub.add_champion(taken, group)
            if sub.is_due(run, settings.period):  # every T generations
                sub.merge_or_divide(run, groups, binary_on=True)
            yield sub.everyone(run, groups)

    def threshold(self, m: int) -> float:
        """Return λ, the share of the budget at which stage two starts (Equation 3)."""
        return self.settings.rate + 0.2 * (1 - 3 / m)
