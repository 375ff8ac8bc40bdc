"""Algorithm 6: sparse fuzzy decision variables, which rounds values to a shrinking grid (3.2.2)."""

import math

from ...core.arrays import Floats
from .kernels import to_grid
from .search import Search

_FINEST = 15  # a finer grid than 10^-15 of the range is below a double's precision


class Fuzzy(Search):
    """The real vectors' half of Algorithm 2."""

    def fuzzify(self, off_dec: Floats, sparsity: float, nd: float) -> Floats:
        """Move each real value to the nearer point of the present substage's grid."""
        avgs = sparsity / self.space.dim  # Equation 8
        s = self.substages(len(off_dec), nd, sparsity)
        if self.run.evaluations % 10 == 0:
            self.acc = self.acceleration(sparsity, avgs)
        i = substage(self.iter, self.whole(s), self.acc)
        off_dec = to_grid(off_dec, self.space.lower, self.space.upper, 10.0**i)
        off_dec[:, self.space.binary] = 1
        return off_dec

    def substages(self, n: int, nd: float, sparsity: float) -> float:
        """Return S (Equation 9)."""
        return nd if self.iter > 0.7 and nd > sparsity else 2 * nd

    def whole(self, s: float) -> float:
        """Make S a whole number."""
        return math.ceil(s)

    def acceleration(self, sparsity: float, avgs: float) -> float:
        """Return Acc, from its initial value (Equation 11)."""
        acc = self.settings.acc
        return acc - avgs if sparsity >= self.settings.alpha else acc + avgs


def substage(iter_: float, s: float, acc: float) -> int:
    """Return the first substage that has not ended. After S of them, one lasts until Rate."""
    last = min(math.floor(s) + 1, _FINEST)
    for i in range(1, last):
        if iter_ <= (s * i - i * i / 2) * acc:  # Step(i), Equation 10
            return i
    return last
