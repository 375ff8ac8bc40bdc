"""Algorithm 4: a network learns a guiding direction vector, GDV, that steers breeding (3.4)."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.bits import unpack
from ...core.population import Ranked
from ...core.variation import mutate
from ..operators.subpopulations import Subpopulation, guided_masks
from .kernels import differential, least_angle, normalised_objectives
from .network import LEARNING_RATE, learn_and_predict
from .search import Children, Search

_F = 0.5  # the scale of differential evolution, as in the paper's reference 51


class Mlp(Search):
    """The operator of stage two."""

    def gdv_operator(self, group: Subpopulation, pool: Ints) -> Children:
        """Breed with the GDV: it takes the place of gv for the masks, and draws the values."""
        members, parents = group.members, pool[: len(pool) // 2]
        gdv = self.gdv(members, parents)
        off_mask = guided_masks(self.run, Subpopulation(members, gdv.mean(axis=0)), pool)
        return self.evolved(members.reals, parents, gdv), off_mask

    def uses_gdv(self) -> bool:
        """Tell whether rand >= 1 - Iter. On a binary problem there is no Dec to guide."""
        return not self.space.all_binary and self.stream.number() >= 1 - self.iter

    def gdv(self, members: Ranked, parents: Ints) -> Floats:
        """Train a new network on the subpopulation, and return its output for each parent."""
        low, width = self.scale()
        x = (self.samples(members) - low) / np.where(width == 0, 1.0, width)
        inputs, labels = training_pairs(members)
        rate = self.learning_rate(len(inputs))
        distinct, repeats = np.unique(parents, return_inverse=True)
        data = x[inputs], x[labels], x[distinct]
        return learn_and_predict(self.stream, *data, self.settings.epochs, rate)[repeats]

    def samples(self, members: Ranked) -> Floats:
        """Return what the network sees: the solutions, x = real × bin."""
        return members.reals * unpack(members.masks, self.space.dim)

    def scale(self) -> tuple[Floats, Floats]:
        """Return the values that the network sees as 0, and the widths that it sees as 1."""
        return self.space.lower, self.space.upper - self.space.lower

    def learning_rate(self, samples: int) -> float:
        """Return the rate for the mean gradient that sums the samples' gradients."""
        return LEARNING_RATE * samples

    def evolved(self, dec: Floats, parents: Ints, gdv: Floats) -> Floats:
        """Return OffDec: a differential step towards the GDV, and then polynomial mutation."""
        low, width = self.scale()
        off_dec = self.differential_step(dec, parents, low + width * gdv)
        off_dec = mutate(self.stream, self.space, off_dec)
        off_dec[:, self.space.binary] = 1
        return off_dec

    def differential_step(self, dec: Floats, parents: Ints, gdv: Floats) -> Floats:
        """Return x + F (GDV - x) + F (a - b) for each parent x, with a and b drawn at random."""
        return differential(dec, parents, self.stream.indices(len(dec), len(parents), 2), gdv, _F)


def training_pairs(members: Ranked) -> tuple[Ints, Ints]:
    """Label each solution of the worse half with the better one at the least angle."""
    order = np.lexsort((-members.crowding, members.fronts))
    half = (members.size + 1) // 2
    sp2, sp1 = order[:half], order[half:]
    f = normalised_objectives(members.objs)  # Equation 15
    return sp1, least_angle(f, np.sqrt((f * f).sum(axis=1)), sp1, sp2)  # Equations 13 and 14
