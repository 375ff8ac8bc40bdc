"""Algorithm 3: the affinity-based elite strategy, which gives each mask a real vector (3.3)."""

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.run import Run
from ...core.variation import Offspring, computed
from .kernels import unit_rows
from .mahalanobis import affinity_costs, nearest_unused
from .settings import Settings


def pair_by_affinity(
    run: Run, p_real: Offspring | Floats, p_bin: Words, reading: Settings
) -> tuple[Offspring | Floats, Words]:
    """Return OffDec and OffMask: the masks in random order, each with the nearest unused vector."""
    if run.space.all_binary:  # every real vector is all ones
        return p_real, p_bin
    p_real = computed(p_real)
    x_real = normalised(p_real, reading)
    order = run.stream.permutation(len(p_bin))  # step 1
    min_idx = partners(x_real, p_bin, order, reading)  # steps 2 and 4
    written = x_real if reading.write_back else p_real
    off_dec = written.take(min_idx, axis=0)  # step 3
    off_dec[:, run.space.binary] = 1
    return off_dec, p_bin[order]


def normalised(p_real: Floats, reading: Settings) -> Floats:
    """Return X_real: the real vectors, scaled to [0, 1] by a minimum and a maximum."""
    if reading.normalise == "columns":
        return unit_rows(p_real.T.copy()).T.copy()
    if reading.normalise == "matrix":
        return unit_rows(p_real.reshape(1, -1)).reshape(p_real.shape)
    return unit_rows(p_real)


def partners(x_real: Floats, x_bin: Words, order: Ints, reading: Settings) -> Ints:
    """Return the row of the real vector that each mask gets, for the masks in this order."""
    if reading.pairing == "random":
        return np.arange(len(order))
    if reading.pairing == "none" or len(order) == 1:  # a single vector has no covariance
        return order
    return nearest_unused(affinity_costs(x_real, x_bin, reading.ridge), order)  # Equation 12
