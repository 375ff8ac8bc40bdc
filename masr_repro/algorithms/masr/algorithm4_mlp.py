"""Algorithm 4: a network learns a guiding direction vector, GDV, that steers breeding (3.4).

The paper does not specify the network. Its shape and constants follow the paper's reference 51
(Liu, Li, Lin, Tian and Tan, 2023).
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, Words
from ...core.bits import pack, unpack
from ...core.population import Ranked
from ...core.resources import one_thread
from ...core.run import Run
from ...core.space import Space
from ...core.stream import Stream
from ...core.variation import mutate
from ..operators.steps import Reals
from ..operators.subpopulations import Subpopulation
from .algorithm2_dual_operator import mp_mmea_masks
from .kernels import differential, least_angle, normalised_objectives
from .settings import Settings
from .steps import Steps

_F = 0.5  # the scale of differential evolution, as in the paper's reference 51

_HIDDEN = 20
_LEARNING_RATE, _MOMENTUM = 0.5, 0.1
# The output is rounded to this many steps, so that the last bits of a platform's linear algebra
# do not send a run another way.
_STEPS = 2.0**16


def train_mlp(run: Run, members: Ranked, parents: Ints, reading: Settings) -> Floats:
    """Train a new network on a subpopulation. Return the GDV of each parent, from 0 to 1."""
    x = members.reals
    if reading.network_sees == "solutions":
        x = x * unpack(members.masks, run.space.dim)
    low, width = _scale(run.space, reading)
    x = (x - low) / np.where(width == 0, 1.0, width)
    sp1, labels = training_pairs(members)
    rate = _LEARNING_RATE * (len(sp1) if reading.gradient == "sum" else 1)
    distinct, repeats = np.unique(parents, return_inverse=True)
    gdv = learn_and_predict(run.stream, x[sp1], x[labels], x[distinct], reading.epochs, rate)
    return gdv[repeats]


def training_pairs(members: Ranked) -> tuple[Ints, Ints]:
    """Return SP1, the worse half, and for each the solution of SP2 at the least angle to it."""
    order = np.lexsort((-members.crowding, members.fronts))
    half = (members.size + 1) // 2
    sp2, sp1 = order[:half], order[half:]
    f = normalised_objectives(members.objs)  # Equation 15
    return sp1, least_angle(f, np.sqrt((f * f).sum(axis=1)), sp1, sp2)  # Equations 13 and 14


def mlp_operator(
    run: Run, group: Subpopulation, pool: Ints, reading: Steps
) -> tuple[Reals, Words, Floats]:
    """Return OffDec, OffMask and the new gv in stage two, with or without the network."""
    if uses_gdv(run, reading):
        return gdv_operator(run, group, pool, reading)
    off_mask = mp_mmea_masks(run, group, pool, group.guide, reading)
    if reading.gdv_steers == "alone":
        return group.members.reals[pool[: len(off_mask)]], off_mask, group.guide
    return reading.vary_reals(run, group.members, pool), off_mask, group.guide


def uses_gdv(run: Run, reading: Settings) -> bool:
    """Compare rand with 1 - Iter. On a binary problem there is no Dec to guide."""
    if run.space.all_binary:
        return False
    below = run.stream.number() < 1 - run.progress
    return below if reading.gdv_chance == "falling" else not below


def gdv_operator(
    run: Run, group: Subpopulation, pool: Ints, reading: Steps
) -> tuple[Reals, Words, Floats]:
    """Return OffDec, OffMask and the new gv, from breeding with the GDV."""
    members, gv = group.members, group.guide
    parents = pool[: len(pool) // 2]
    if reading.gdv_steers == "values":
        off_mask = mp_mmea_masks(run, group, pool, group.guide, reading)
        gdv = train_mlp(run, members, parents, reading)
    elif reading.gdv_steers == "masks":
        gdv = train_mlp(run, members, parents, reading)
        bits = unpack(members.masks, run.space.dim).astype(np.float64)
        chances = _differential_step(run, bits, parents, gdv)
        off_mask = pack(run.stream.rand(*chances.shape) < chances)
    else:  # the GDV takes the place of gv
        gdv = train_mlp(run, members, parents, reading)
        off_mask = mp_mmea_masks(run, group, pool, gdv.mean(axis=0), reading)
    if reading.gdv_steers == "lasting":
        gv = gdv.mean(axis=0)
    if reading.gdv_steers in ("guide", "masks"):
        return reading.vary_reals(run, members, pool), off_mask, gv
    low, width = _scale(run.space, reading)
    off_dec = _differential_step(run, members.reals, parents, low + width * gdv)
    off_dec = mutate(run.stream, run.space, off_dec)
    off_dec[:, run.space.binary] = 1
    return off_dec, off_mask, gv


def _differential_step(run: Run, dec: Floats, parents: Ints, gdv: Floats) -> Floats:
    """Return x + F (GDV - x) + F (a - b) for each parent x, with a and b drawn at random."""
    others = run.stream.indices(len(dec), len(parents), 2)
    return differential(dec, parents, others, gdv, _F)


def _scale(space: Space, reading: Settings) -> tuple[Floats, Floats]:
    """Return the values that the network sees as 0, and the widths that it sees as 1."""
    if reading.scaled_network:
        return space.lower, space.upper - space.lower
    return np.zeros(space.dim), np.ones(space.dim)


class Network(NamedTuple):
    """One hidden layer, sigmoids throughout, no biases."""

    first: Floats
    second: Floats


def learn_and_predict(
    stream: Stream, inputs: Floats, targets: Floats, queries: Floats, epochs: int, rate: float
) -> Floats:
    """Train a new network, and return its output for the queries."""
    with one_thread():
        network = trained(random_network(stream, inputs.shape[1]), inputs, targets, epochs, rate)
        return np.asarray(np.floor(forward(network, queries)[1] * _STEPS + 0.5) / _STEPS)


def random_network(stream: Stream, dim: int) -> Network:
    """Draw standard normal weights by the inverse CDF, which MATLAB can do from the same stream."""
    from scipy.special import ndtri

    return Network(ndtri(stream.rand(dim, _HIDDEN)), ndtri(stream.rand(_HIDDEN, dim)))


def forward(network: Network, inputs: Floats) -> tuple[Floats, Floats]:
    """Return the hidden layer and the output."""
    hidden = _sigmoid(inputs @ network.first)
    return hidden, _sigmoid(hidden @ network.second)


def gradient(network: Network, inputs: Floats, targets: Floats) -> Network:
    """Return the gradient of half the squared error, averaged over the samples."""
    hidden, output = forward(network, inputs)
    outer = (output - targets) * output
    outer *= 1 - output
    inner = (outer @ network.second.T) * hidden * (1 - hidden)
    return Network(inputs.T @ inner / len(inputs), hidden.T @ outer / len(inputs))


def trained(
    network: Network, inputs: Floats, targets: Floats, epochs: int, rate: float = _LEARNING_RATE
) -> Network:
    """Descend the full-batch gradient, with momentum."""
    weights = [np.array(layer, order="C") for layer in network]
    steps = [np.zeros_like(layer) for layer in weights]
    for _ in range(epochs if len(inputs) else 0):
        slopes = gradient(Network(*weights), inputs, targets)
        for layer, step, slope in zip(weights, steps, slopes, strict=True):
            step *= _MOMENTUM
            step -= rate * slope
            layer += step
    return Network(*weights)


def _sigmoid(sums: Floats) -> Floats:
    """Apply the logistic function in place."""
    with np.errstate(over="ignore"):
        np.exp(np.negative(sums, out=sums), out=sums)
    sums += 1
    np.reciprocal(sums, out=sums)
    return sums
