"""Algorithm 1: the framework of MASR-MMEA (section 3.1).

Throughout, `reading` holds the settings, and reaches Algorithms 3, 5 and 6 as steps that a user
may have replaced. Make one with `packed_steps(MASRMMEA(...))`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.population import Merged, Solutions
from ...core.run import Run
from ...core.sorting import front_numbers
from ..operators import subpopulations as sub
from ..operators.sparse_steps import survive_by
from .algorithm2_dual_operator import dual_operator, mp_mmea_operator
from .algorithm4_mlp import mlp_operator
from .settings import Settings
from .steps import Steps


@dataclass
class State:
    """What one generation hands to the next."""

    #: The K subpopulations, each with its guiding vector gv.
    groups: list[sub.Subpopulation]
    #: Acc, which Algorithm 6 moves.
    acc: float


def framework(run: Run, reading: Steps) -> Iterator[Solutions]:
    """Yield the population P after the start and after each generation."""
    state, start = initialise(run, reading)
    yield start
    while True:
        yield generation(run, state, reading)


def initialise(run: Run, reading: Steps) -> tuple[State, Solutions]:
    """Draw N random solutions, and split them into K subpopulations."""
    gv = np.ones(run.space.dim)
    start = sub.random_batch(run, run.pop_size, gv, first=True, binary_on=True)
    groups = sub.split_at_random(run, start, sub.FIRST_COUNT, steps=reading)
    return State(groups, reading.acc), Merged(run.space, [start])


def generation(run: Run, state: State, reading: Steps) -> Solutions:
    """Breed and select in each subpopulation, the best one first. Return them all as P."""
    groups = state.groups
    first_stage = is_first_stage(run, state, reading)
    network_stage = reading.mlp_stage and not first_stage
    places = run.pop_size // len(groups)
    taken = None  # the variables of the better subpopulations, which the others avoid
    for rank in sub.best_first(groups):
        group = groups[rank]
        parents = group.members
        if not (network_stage and reading.gdv_steers == "lasting"):
            group.guide = reading.update_guide(run, parents, group.guide)
        pool = reading.select_parents(run, parents.fronts, parents.crowding, 2 * parents.size)

        if first_stage and reading.dual_operator:  # Algorithm 2
            nd = non_dominance(run, groups, group, reading)
            off_dec, off_mask, state.acc = dual_operator(run, group, pool, nd, state.acc, reading)
        elif network_stage:  # Algorithm 4
            off_dec, off_mask, group.guide = mlp_operator(run, group, pool, reading)
        else:
            off_dec, off_mask = mp_mmea_operator(run, group, pool, reading)
        if first_stage and reading.affinity:  # Algorithm 3
            off_dec, off_mask = reading.pair_by_affinity(run, off_dec, off_mask)

        candidates = parents, run.evaluate_sparse(off_dec, off_mask)
        select = reading.select_sparsely if network_stage else reading.select_survivors
        group.members = survive_by(select, run, candidates, places, taken)
        taken = sub.add_champion(taken, group)
    if sub.is_due(run, reading.period):  # every T generations
        sub.merge_or_divide(run, groups, binary_on=True, steps=reading)
    return sub.everyone(run, groups)


def is_first_stage(run: Run, state: State, reading: Settings) -> bool:
    """Tell whether Iter = FE / MaxFE is still below λ."""
    m = state.groups[0].members.objs.shape[1]
    return run.progress < threshold(m, reading)


def threshold(m: int, reading: Settings) -> float:
    """Return λ, the share of the budget at which stage two starts, for M objectives."""
    if reading.threshold == "power":
        return reading.rate + 0.2 * (1 / 3) ** m
    return reading.rate + 0.2 * (1 - 3 / m)  # Equation 3


def non_dominance(
    run: Run, groups: list[sub.Subpopulation], group: sub.Subpopulation, reading: Settings
) -> float:
    """Return ND, the non-dominance ratio, for one of the subpopulations."""
    if reading.share_of == "population":
        fronts = front_numbers(np.concatenate([each.members.objs for each in groups]))
    else:
        fronts = group.members.fronts
    size = run.pop_size if reading.share_of == "pop_size" else len(fronts)
    return int(np.count_nonzero(fronts == 1)) / size
