"""Algorithm 6: sparse fuzzy decision variables, which rounds values to a shrinking grid (3.2.2)."""

import math

from ...core.arrays import Floats
from ...core.run import Run
from .kernels import to_grid
from .settings import Settings

_FINEST = 15  # a finer grid than 10^-15 of the range is below a double's precision


def fuzzify(
    run: Run, off_dec: Floats, sparsity: float, nd: float, acc: float, reading: Settings
) -> tuple[Floats, float]:
    """Return OffDec with each value on the nearer point of the substage's grid, and the new Acc."""
    space, iter_ = run.space, run.progress
    avgs = sparsity / space.dim  # Equation 8
    term = {"share": nd, "ratio": len(off_dec) / space.dim, "pop_size": run.pop_size / space.dim}
    s = substages(iter_, term[reading.substages], sparsity, avgs, reading)  # Equation 9
    if run.evaluations % 10 == 0:
        acc = acceleration(acc, sparsity, avgs, reading)  # Equation 11
    i = substage(iter_, s, acc)  # Equation 10
    off_dec = to_grid(off_dec, space.lower, space.upper, 10.0**i)
    off_dec[:, space.binary] = 1
    return off_dec, acc


def substages(iter_: float, term: float, sparsity: float, avgs: float, reading: Settings) -> float:
    """Return S. `term` is what our copy of Equation 9 prints as "N D"."""
    limit = avgs if reading.compare_with == "avgs" else sparsity
    s = term if iter_ > 0.7 and term > limit else 2 * term
    if reading.round_substages == "no":
        return s
    return math.ceil(s) if reading.round_substages == "up" else math.floor(s)


def acceleration(acc: float, sparsity: float, avgs: float, reading: Settings) -> float:
    """Return the new Acc, which is lower or higher by Avgs."""
    compared = avgs if reading.alpha_against == "avgs" else sparsity
    falls = compared >= reading.alpha if reading.acc_falls == "above" else compared <= reading.alpha
    change = -avgs if falls else avgs
    if reading.acc_from == "last":
        return min(max(acc + change, 0.0), 1.0)
    return reading.acc + change


def substage(iter_: float, s: float, acc: float) -> int:
    """Return the first substage that has not ended. After S of them, one lasts until Rate."""
    last = min(math.floor(s) + 1, _FINEST)
    for i in range(1, last):
        step = (s * i - i * i / 2) * acc
        if iter_ <= step:
            return i
    return last
