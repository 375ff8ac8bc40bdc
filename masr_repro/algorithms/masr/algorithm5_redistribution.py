"""Algorithm 5: the dynamic redistribution strategy, which makes the children's masks (3.2.1)."""

import math

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import pack, usage
from ...core.run import Run
from ..operators.masks import guided_crossover, one_bit_mutation
from ..operators.subpopulations import FIRST_COUNT
from .kernels import cut, mutate_within
from .settings import Settings

_PHI = 1e-6


def redistribute(run: Run, mask: Words, gv: Floats, pool: Ints, reading: Settings) -> Words:
    """Return OffMask, from a subpopulation's masks and the mating pool among them."""
    n, d = len(mask), run.space.dim
    sparsity = mean_sparsity(mask)  # Equation 4
    dynamic_s = sparsity / d + _PHI  # Equation 5
    iter_ = run.progress  # Equation 6
    adaptive_mask = iter_ * n * dynamic_s**reading.gamma / reading.scale  # Equation 7
    adaptive_mask = max(FIRST_COUNT, adaptive_mask)

    off_mask = crossover(run, mask, gv, pool, reading)
    real = reading.binary_mutation or not run.space.all_binary
    if real:
        mutants = off_mask if reading.mutants == "all" else off_mask[: len(off_mask) // 2]
        mutation(run, mutants, score(gv, reading), usage(mask, d), adaptive_mask, reading)
    return off_mask


def mean_sparsity(mask: Words) -> float:
    """Return Sparsity, the mean number of variables that a mask holds."""
    return int(np.bitwise_count(mask).sum()) / len(mask)


def crossover(run: Run, mask: Words, gv: Floats, pool: Ints, reading: Settings) -> Words:
    """Cross each pair of parents. Where they differ, a random number is compared with a value."""
    if reading.crossover == "union":  # the value is the parent's 1
        parent1_mask, parent2_mask = np.split(mask[pool], 2)
        return parent1_mask | parent2_mask
    return guided_crossover(run.stream.state, mask, pool, gv)


def score(gv: Floats, reading: Settings) -> Floats:
    """Return the Score of each variable."""
    return -gv if reading.tournament == "guided" else gv


def mutation(
    run: Run, mutants: Words, scores: Floats, holders: Ints, adaptive_mask: float, reading: Settings
) -> None:
    """If rand < Iter, turn a mask's highest Score in Maskindex off, or its lowest on.

    `holders` counts the parents that hold each variable, by which the variables are grouped.
    """
    state, iter_ = run.stream.state, run.progress
    if reading.mask_index == "random":
        groups = cut(np.argsort(holders, kind="stable"), math.ceil(adaptive_mask))  # Figure 3
        mask_index = groups[run.stream.indices(len(groups), len(mutants), 1)[:, 0]]
        mutate_within(state, mutants, mask_index, scores, iter_)
        return
    size = max(1, len(holders) // math.floor(adaptive_mask + 0.5))
    top = np.zeros(len(holders), np.bool_)
    top[np.argsort(-holders, kind="stable")[:size]] = True
    if reading.mask_index == "top":
        may_go_off = may_go_on = pack(top)
    elif reading.mask_index == "split":
        may_go_off, may_go_on = pack(~top), pack(top)
    else:
        may_go_off = may_go_on = run.space.everything
    one_bit_mutation(state, mutants, -scores, may_go_off, may_go_on, iter_)
