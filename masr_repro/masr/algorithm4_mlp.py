"""Algorithm 4: the network that learns a guiding direction vector (GDV), and its operator.

The paper does not specify the network. Its shape and constants follow the paper's reference 51
(Liu, Li, Lin, Tian and Tan, 2023).
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.blas import one_thread
from ..core.population import Ranked
from ..core.run import Run
from ..core.stream import Stream
from ..core.variation import mutate
from .settings import Settings

_HIDDEN = 20
_LEARNING_RATE, _MOMENTUM = 0.5, 0.1
_F = 0.5
# The GDV is rounded to this many steps, so that the last bits of a platform's linear algebra
# do not send a run another way.
_GDV_STEPS = 2.0**16


class Network(NamedTuple):
    """One hidden layer, sigmoids throughout, no biases."""

    first: Floats
    second: Floats


def gdv_reals(run: Run, members: Ranked, pool: Ints, settings: Settings) -> Floats:
    """Train a network on the subpopulation, and move each first parent towards its GDV."""
    space, stream = run.space, run.stream
    low, width = (space.lower, space.upper - space.lower) if settings.scaled_network else (0.0, 1.0)
    seen = (members.reals - low) / np.where(width == 0, 1.0, width)
    inputs, targets = training_pairs(members)
    parents = pool[: len(pool) // 2]
    with one_thread():
        network = random_network(stream, space.dim)
        rate = _LEARNING_RATE * (len(inputs) if settings.gradient == "sum" else 1)
        network = trained(network, seen[inputs], seen[targets], settings.epochs, rate)
        output = forward(network, seen[parents])[1]
    gdv = low + width * (np.floor(output * _GDV_STEPS + 0.5) / _GDV_STEPS)
    x = members.reals[parents]
    a, b = (members.reals[rows] for rows in stream.indices(members.size, len(x), 2).T)
    children = mutate(stream, space, x + _F * (gdv - x) + _F * (a - b))
    children[:, space.binary] = 1
    return children


def training_pairs(members: Ranked) -> tuple[Ints, Ints]:
    """Pair each solution of the worse half with the better one at the least angle (Equation 13)."""
    order = np.lexsort((-members.crowding, members.fronts))
    better, worse = np.split(order, [(members.size + 1) // 2])
    span = np.ptp(members.objs, axis=0)
    objs = (members.objs - members.objs.min(axis=0)) / np.where(span == 0, 1.0, span)  # Equation 15
    lengths = np.sqrt((objs * objs).sum(axis=1, keepdims=True))
    units = objs / np.where(lengths == 0, 1.0, lengths)
    cosines = np.zeros((len(worse), len(better)))  # Equation 14: the least angle has the greatest
    for column in units.T:
        cosines += column[worse, None] * column[better]
    return worse, better[cosines.argmax(axis=1)]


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
