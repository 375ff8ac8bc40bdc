"""Other readings of the paper's steps, and departures from them. The audit measures both.

With the default settings, every method here leaves the step to its Algorithm.
"""

import math

import numpy as np

from ...core.arrays import Bools, Floats, Ints, Words
from ...core.bits import pack, unpack
from ...core.population import Ranked
from ...core.sorting import front_numbers
from ..operators.masks import one_bit_mutation
from ..operators.sparse_steps import breed_reals
from ..operators.subpopulations import Subpopulation, guided_masks
from .algorithm1_framework import Framework
from .search import Children


class Readings(Framework):
    """MASR-MMEA with each step as the settings choose it."""

    # Algorithms 1 and 2.

    def threshold(self, m: int) -> float:
        if self.settings.threshold == "power":
            return self.settings.rate + 0.2 * (1 / 3) ** m
        return super().threshold(m)

    def nd(self, groups: list[Subpopulation], group: Subpopulation) -> float:
        if self.settings.share_of == "population":
            fronts = front_numbers(np.concatenate([each.members.objs for each in groups]))
            return int(np.count_nonzero(fronts == 1)) / len(fronts)
        return super().nd(groups, group)

    # Algorithm 3.

    def normalised(self, p_real: Floats) -> Floats:
        if self.settings.normalise == "columns":
            return super().normalised(p_real.T.copy()).T.copy()
        if self.settings.normalise == "matrix":
            return super().normalised(p_real.reshape(1, -1)).reshape(p_real.shape)
        return super().normalised(p_real)

    def partners(self, x_real: Floats, x_bin: Words, order: Ints) -> Ints:
        if self.settings.pairing == "mahalanobis":
            return super().partners(x_real, x_bin, order)
        return np.arange(len(order)) if self.settings.pairing == "random" else order

    def written(self, p_real: Floats, x_real: Floats) -> Floats:
        return super().written(p_real, x_real) if self.settings.write_back else p_real

    # Algorithm 4 and the sparse selection.

    def uses_gdv(self) -> bool:
        if self.settings.gdv_chance == "falling":
            return not self.space.all_binary and not super().uses_gdv()
        return super().uses_gdv()

    def gdv_operator(self, group: Subpopulation, pool: Ints) -> Children:
        members, parents = group.members, pool[: len(pool) // 2]
        match self.settings.gdv_steers:
            case "values":
                off_mask = guided_masks(self.run, group, pool)
                return self.evolved(members.reals, parents, self.gdv(members, parents)), off_mask
            case "guide":
                gv = self.gdv(members, parents).mean(axis=0)
                return self.mp_mmea_operator(Subpopulation(members, gv), pool)
            case "masks":
                bits = unpack(members.masks, self.space.dim).astype(np.float64)
                chances = self.differential_step(bits, parents, self.gdv(members, parents))
                off_mask = pack(self.stream.rand(*chances.shape) < chances)
                return breed_reals(self.run, members.reals, pool), off_mask
        return super().gdv_operator(group, pool)

    def samples(self, members: Ranked) -> Floats:
        return members.reals if self.settings.network_sees == "reals" else super().samples(members)

    def scale(self) -> tuple[Floats, Floats]:
        if self.settings.scaled_network:
            return super().scale()
        return np.zeros(self.space.dim), np.ones(self.space.dim)

    def learning_rate(self, samples: int) -> float:
        return super().learning_rate(1 if self.settings.gradient == "mean" else samples)

    def excessive(self, ones: Ints) -> Bools:
        if self.settings.excess == "any":
            return np.asarray(ones * len(ones) > ones.sum())
        return super().excessive(ones)

    def tiers(self, fronts: Ints, redundant: Bools) -> Ints:
        tiers = super().tiers(fronts, redundant)
        return tiers + redundant if self.settings.demotion == "front" else tiers

    # Algorithm 5.

    def crossover(self, group: Subpopulation, pool: Ints) -> Words:
        if self.settings.crossover == "union":
            first, second = np.split(group.members.masks[pool], 2)
            return first | second
        return super().crossover(group, pool)

    def mutants(self, off_mask: Words) -> Words:
        return off_mask if self.settings.mutants == "all" else super().mutants(off_mask)

    def score(self, group: Subpopulation) -> Floats:
        return -group.guide if self.settings.tournament == "guided" else super().score(group)

    def mutation(self, masks: Words, score: Floats, holders: Ints, adaptive_mask: float) -> None:
        if self.settings.mask_index == "random":
            super().mutation(masks, score, holders, adaptive_mask)
            return
        may_go_off = may_go_on = self.space.everything
        if self.settings.mask_index != "all":
            size = max(1, len(holders) // math.floor(adaptive_mask + 0.5))
            top = np.zeros(len(holders), np.bool_)
            top[np.argsort(-holders, kind="stable")[:size]] = True
            may_go_on = pack(top)
            may_go_off = may_go_on if self.settings.mask_index == "top" else pack(~top)
        one_bit_mutation(self.stream.state, masks, -score, may_go_off, may_go_on, self.iter)

    # Algorithm 6.

    def substages(self, n: int, nd: float, sparsity: float) -> float:
        term = n / self.space.dim if self.settings.substages == "ratio" else nd
        limit = sparsity / self.space.dim if self.settings.compare_with == "avgs" else sparsity
        return super().substages(n, term, limit)

    def whole(self, s: float) -> float:
        if self.settings.round_substages == "up":
            return super().whole(s)
        return math.floor(s) if self.settings.round_substages == "down" else s

    def acceleration(self, sparsity: float, avgs: float) -> float:
        settings = self.settings
        compared = avgs if settings.alpha_against == "avgs" else sparsity
        if settings.acc_falls == "above":
            acc = super().acceleration(compared, avgs)
        else:
            acc = settings.acc + (-avgs if compared <= settings.alpha else avgs)
        if settings.acc_from == "last":
            return min(max(self.acc + math.copysign(avgs, acc - settings.acc), 0.0), 1.0)
        return acc
