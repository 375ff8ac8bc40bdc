"""Algorithm 5: the dynamic redistribution strategy, which makes the children's masks (3.2.1)."""

import math

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ..operators.masks import guided_crossover
from ..operators.subpopulations import FIRST_COUNT, Subpopulation
from .kernels import cut, mutate_within
from .search import Search

_PHI = 1e-6


class Redistribution(Search):
    """The masks' half of Algorithm 2."""

    def redistribute(
        self, group: Subpopulation, pool: Ints, holders: Ints, sparsity: float
    ) -> Words:
        """Return OffMask. `holders` counts, for each variable, the masks that hold it."""
        n, gamma, scale = group.members.size, self.settings.gamma, self.settings.scale
        dynamic_s = sparsity / self.space.dim + _PHI  # Equation 5
        adaptive_mask = max(FIRST_COUNT, self.iter * n * dynamic_s**gamma / scale)  # Equation 7
        off_mask = self.crossover(group, pool)
        if not self.space.all_binary or self.settings.binary_mutation:  # REAL
            self.mutation(self.mutants(off_mask), self.score(group), holders, adaptive_mask)
        return off_mask

    def crossover(self, group: Subpopulation, pool: Ints) -> Words:
        """Where the parents differ, compare a random number with the variable's value by gv."""
        return guided_crossover(self.stream.state, group.members.masks, pool, group.guide)

    def mutants(self, off_mask: Words) -> Words:
        """Return the children that may mutate: the first half."""
        return off_mask[: len(off_mask) // 2]

    def score(self, group: Subpopulation) -> Floats:
        """Return the Score of each variable."""
        return group.guide

    def mutation(self, masks: Words, score: Floats, holders: Ints, adaptive_mask: float) -> None:
        """If rand < Iter, turn the highest Score of a mask's group off, or the lowest on."""
        groups = cut(np.argsort(holders, kind="stable"), math.ceil(adaptive_mask))  # Figure 3
        mask_index = groups[self.stream.indices(len(groups), len(masks), 1)[:, 0]]
        mutate_within(self.stream.state, masks, mask_index, score, self.iter)
