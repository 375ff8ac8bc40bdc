"""The adaptive sparse environmental selection of stage two (section 3.4)."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Ints, Words
from ...core.bits import overlaps
from ...core.population import Batch, Merged, Ranked
from ...core.selection import fill_places, rank
from ...core.sorting import last_front
from .search import Search


class SparseSelection(Search):
    """The selection of stage two."""

    def survive_sparsely(
        self, parts: Sequence[Batch | Ranked], size: int, avoid: Words | None
    ) -> Ranked:
        """Select as MP-MMEA does, but put back solutions that are both crowded and dense.

        The means are over the fronts that are in the running, and over finite crowding distances.
        """
        pool = Merged(self.space, parts)
        ranking, last = rank(pool.penalised(avoid), pool.cons, size, distinct=True)
        ranking = ranking.take(np.flatnonzero(ranking.fronts <= last))
        crowding, ones = ranking.crowding, overlaps(pool.masks[ranking.rows], self.space.everything)
        finite = crowding[np.isfinite(crowding)]
        mean = finite.cumsum()[-1] / len(finite) if len(finite) else 0.0
        tiers = self.tiers(ranking.fronts, (crowding < mean) & self.excessive(ones))
        return pool.keep(ranking.take(fill_places(tiers, crowding, last_front(tiers, size), size)))

    def excessive(self, ones: Ints) -> Bools:
        """Tell which masks hold at least one whole variable more than the mean, Sparsity."""
        return np.asarray((ones - 1) * len(ones) >= ones.sum())

    def tiers(self, fronts: Ints, redundant: Bools) -> Ints:
        """Return the order of retention: a redundant solution comes last within its front."""
        return 2 * fronts - 1 + redundant
