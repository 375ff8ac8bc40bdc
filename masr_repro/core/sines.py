"""The sines of SMMOP's landscapes: what `sin` returns, up to its sign, several at a time.

A sine is found to about 62 bits and then rounded. glibc's `sin` errs by under 0.55 units in the
last place, so it rounds the same way unless the sine is nearly midway between two doubles. Those
cases, one in nine, are left to `sin` itself. With another C library, or without the compiler, all
are.
"""

import math
import platform
from fractions import Fraction

import numpy as np

from .arrays import Floats
from .jit import INTERPRETED, fma, inlined_kernel

_OWN = platform.libc_ver()[0] == "glibc" and not INTERPRETED
_MIDWAY_MARGIN = 1.125
_PI_REST = 1.2246467991473532e-16  # pi - math.pi
_ROUNDER = 1.5 * 2.0**52  # a sum with this has no fraction
# Taylor's series of sin(r) / r in r ** 2, from the highest power. The last terms need two doubles.
_SERIES = [Fraction((-1) ** n, math.factorial(2 * n + 1)) for n in range(11, -1, -1)]
_SMALL_TERMS = tuple(float(term) for term in _SERIES[:-4])
_LARGE_TERMS = tuple((float(term), float(term - Fraction(float(term)))) for term in _SERIES[-4:])


@inlined_kernel
def unsigned_sines(
    values: Floats, start: int, end: int, centre: float, rate: float, results: Floats
) -> None:
    """Set `results[start:end]` to `abs(sin(rate * (values - centre)))`."""
    for k in range(np.uint64(start), np.uint64(end)):
        results[k] = _sure_sine(rate * (values[k] - centre)) if _OWN else -1.0
    for k in range(np.uint64(start), np.uint64(end)):
        if results[k] < 0:
            results[k] = abs(math.sin(rate * (values[k] - centre)))


@inlined_kernel
def _sure_sine(angle: float) -> float:
    """Return the rounded sine without its sign, or -1 where the rounding is in doubt."""
    turns = fma(angle, 1 / math.pi, _ROUNDER) - _ROUNDER
    rough, rest = fma(turns, -math.pi, angle), turns * -_PI_REST
    r = rough + rest
    r_low = (rough - r) + rest
    square = r * r
    square_low = fma(r + r, r_low, fma(r, r, -square))
    high, low = _SMALL_TERMS[0], 0.0
    for term in _SMALL_TERMS[1:]:
        high = fma(high, square, term)
    for term, term_low in _LARGE_TERMS:
        total = fma(high, square, term)
        dropped = fma(high, square, term - total)
        high, low = total, fma(low, square, fma(high, square_low, dropped + term_low))
    step = fma(r, low, r_low * high)
    sine = fma(r, high, step)
    dropped = fma(r, high, -sine) + step
    reduced = (abs(turns) < 1000) & (abs(rough) >= 1e4 * abs(rest))
    return abs(sine) if reduced & (fma(dropped, _MIDWAY_MARGIN, sine) == sine) else -1.0
