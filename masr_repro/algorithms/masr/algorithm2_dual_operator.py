"""Algorithm 2: the dual-strategy operator, one for masks and one for real vectors (section 3.2)."""

from ...core.arrays import Floats, Ints, Words
from ...core.run import Run
from ..operators.steps import Reals
from ..operators.subpopulations import Subpopulation
from .algorithm5_redistribution import mean_sparsity
from .steps import Steps


def dual_operator(
    run: Run, group: Subpopulation, pool: Ints, nd: float, acc: float, reading: Steps
) -> tuple[Reals, Words, float]:
    """Return OffDec, OffMask and the new Acc, for the mating pool of one subpopulation."""
    parents, gv = group.members, group.guide
    off_mask = reading.redistribute(run, parents, pool, gv)  # Algorithm 5
    off_dec = reading.vary_reals(run, parents, pool)
    if run.progress < reading.rate and nd < 0.6 and not run.space.all_binary:
        sparsity = mean_sparsity(parents.masks)
        off_dec, acc = reading.fuzzify(run, off_dec, sparsity, nd, acc)  # Algorithm 6
    return off_dec, off_mask, acc


def mp_mmea_operator(
    run: Run, group: Subpopulation, pool: Ints, reading: Steps
) -> tuple[Reals, Words]:
    """Return OffDec and OffMask as MP-MMEA does, but with the real value 1 for binary variables."""
    off_mask = mp_mmea_masks(run, group, pool, group.guide, reading)
    return reading.vary_reals(run, group.members, pool), off_mask


def mp_mmea_masks(run: Run, group: Subpopulation, pool: Ints, gv: Floats, reading: Steps) -> Words:
    """Return OffMask by MP-MMEA's crossover and mutation, under this guiding vector."""
    off_mask = reading.cross_masks(run, group.members, pool, gv)
    return reading.mutate_masks(run, off_mask, gv)
