"""Algorithm 3: the affinity-based elite strategy, which gives each mask a real vector (3.3)."""

from ...core.arrays import Floats, Ints, Words
from ...core.variation import Offspring, computed
from .kernels import unit_rows
from .mahalanobis import affinity_costs, nearest_unused
from .search import Children, Search


class Affinity(Search):
    """The step between breeding and evaluation in stage one."""

    def pair_by_affinity(self, p_real: Offspring | Floats, p_bin: Words) -> Children:
        """Take the masks in random order, and give each the nearest unused real vector."""
        if self.space.all_binary:  # every real vector is all ones
            return p_real, p_bin
        p_real = computed(p_real)
        x_real = self.normalised(p_real)
        order = self.stream.permutation(len(p_bin))  # step 1
        min_idx = self.partners(x_real, p_bin, order)  # steps 2 and 4
        off_dec = self.written(p_real, x_real).take(min_idx, axis=0)  # step 3
        off_dec[:, self.space.binary] = 1
        return off_dec, p_bin[order]

    def normalised(self, p_real: Floats) -> Floats:
        """Return X_real: each real vector scaled to [0, 1] by its own minimum and maximum."""
        return unit_rows(p_real)

    def partners(self, x_real: Floats, x_bin: Words, order: Ints) -> Ints:
        """Return the row of each mask's real vector, by Mahalanobis distance (Equation 12)."""
        if len(order) == 1:  # a single vector has no covariance
            return order
        return nearest_unused(affinity_costs(x_real, x_bin, self.settings.ridge), order)

    def written(self, p_real: Floats, x_real: Floats) -> Floats:
        """Return the vectors that go into OffDec: those of X_real, which are not scaled back."""
        return x_real
