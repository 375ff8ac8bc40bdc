"""Algorithm 2: the dual-strategy operator, one for masks and one for real vectors (section 3.2)."""

import numpy as np

from ...core.arrays import Ints
from ...core.bits import usage
from ...core.variation import computed
from ..operators.sparse_steps import breed_reals
from ..operators.subpopulations import Subpopulation, guided_masks
from .algorithm5_redistribution import Redistribution
from .algorithm6_fuzzy import Fuzzy
from .search import Children


class DualOperator(Redistribution, Fuzzy):
    """The operator of stage one."""

    def dual_operator(
        self, groups: list[Subpopulation], group: Subpopulation, pool: Ints
    ) -> Children:
        """Breed the mating pool of one of the subpopulations."""
        n, holders = group.members.size, usage(group.members.masks, self.space.dim)
        sparsity = int(holders.sum()) / n  # Equation 4
        off_mask = self.redistribute(group, pool, holders, sparsity)  # Algorithm 5
        off_dec = breed_reals(self.run, group.members.reals, pool)
        if self.space.all_binary:
            return off_dec, off_mask
        if self.iter < self.settings.rate and (nd := self.nd(groups, group)) < 0.6:
            off_dec = self.fuzzify(computed(off_dec), sparsity, nd)  # Algorithm 6
        return off_dec, off_mask

    def nd(self, groups: list[Subpopulation], group: Subpopulation) -> float:
        """Return ND, the share of the subpopulation that is non-dominated."""
        return int(np.count_nonzero(group.members.fronts == 1)) / group.members.size

    def mp_mmea_operator(self, group: Subpopulation, pool: Ints) -> Children:
        """Breed as MP-MMEA does, but with the real value 1 for binary variables."""
        off_mask = guided_masks(self.run, group, pool)
        return breed_reals(self.run, group.members.reals, pool), off_mask
