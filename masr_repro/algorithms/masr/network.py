"""The network of Algorithm 4, which the paper does not specify.

Its shape and constants follow the paper's reference 51 (Liu, Li, Lin, Tian and Tan, 2023).
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.resources import one_thread
from ...core.stream import Stream

_HIDDEN = 20
LEARNING_RATE, _MOMENTUM = 0.5, 0.1
# The output is rounded to this many steps, so that the last bits of a platform's linear algebra
# do not send a run another way.
_STEPS = 2.0**16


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
    network: Network, inputs: Floats, targets: Floats, epochs: int, rate: float = LEARNING_RATE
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
