"""The adaptive sparse environmental selection of stage two (section 3.4)."""

import numpy as np

from ...core.arrays import Floats, Words
from ...core.selection import Ranking, fill_places, rank
from ...core.sorting import last_front
from .settings import Settings


def sparse_selection(
    objs: Floats, cons: Floats, mask: Words, size: int, reading: Settings
) -> Ranking:
    """Select as MP-MMEA does, but put back solutions that are both crowded and dense.

    The means are over the fronts that are in the running, and over finite crowding distances.
    """
    ranking, last = rank(objs, cons, size, distinct=True)
    ranking = ranking.take(np.flatnonzero(ranking.fronts <= last))

    crowding = ranking.crowding
    finite = crowding[np.isfinite(crowding)]
    crowded = crowding < (finite.cumsum()[-1] / len(finite) if len(finite) else 0.0)

    ones = np.bitwise_count(mask[ranking.rows]).sum(axis=1, dtype=np.int64)
    if reading.excess == "whole":  # at least one variable more than the mean, Sparsity
        excessive = (ones - 1) * len(ones) >= ones.sum()
    else:
        excessive = ones * len(ones) > ones.sum()

    # Front k is tier 2k - 1, and the tier after it holds those that come last within it.
    redundant = crowded & excessive
    tiers = 2 * ranking.fronts - 1 + redundant * (2 if reading.demotion == "front" else 1)
    kept = fill_places(tiers, crowding, last_front(tiers, size), size)
    return ranking.take(kept)
