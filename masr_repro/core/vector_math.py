"""What the C library's `pow` and `sin` return, found several at a time.

They are the 21st roots of simulated binary crossover, and the sines of SMMOP's landscapes up to
their sign. A root is found to about 68 bits and a sine to about 62, and then it is rounded. glibc
errs by under 0.52 and 0.55 units in the last place, so it rounds the same way unless the value is
nearly midway between two doubles. Those cases, one root in twenty and one sine in nine, are left to
the library. Without the compiler all are, and with another C library all sines are.
"""

import math
import platform
from fractions import Fraction

import numpy as np

from .arrays import Floats
from .jit import INTERPRETED, fma, inlined_kernel, kernel

ROOT = 1 / 21
_ROOT_EXCESS = float(Fraction(ROOT) - Fraction(1, 21))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROOT_MARGIN = 1.05

_OWN_SINES = platform.libc_ver()[0] == "glibc" and not INTERPRETED
_SINE_MARGIN = 1.125
_PI_REST = 1.2246467991473532e-16  # pi - math.pi
_ROUNDER = 1.5 * 2.0**52  # a sum with this has no fraction
# Taylor's series of sin(r) / r in r ** 2, from the highest power. The last terms need two doubles.
_SERIES = [Fraction((-1) ** n, math.factorial(2 * n + 1)) for n in range(11, -1, -1)]
_SMALL_TERMS = tuple(float(term) for term in _SERIES[:-4])
_LARGE_TERMS = tuple((float(term), float(term - Fraction(float(term)))) for term in _SERIES[-4:])


@kernel
def roots(bases: Floats, powers: Floats, results: Floats, count: int) -> None:
    """Fill `results` with the first `count` of `bases ** powers`. Each power is ROOT or -ROOT."""
    for k in range(count):
        results[k] = -1.0 if INTERPRETED else _sure_root(bases[k], powers[k] < 0)
    for k in range(count):
        if results[k] < 0:
            results[k] = bases[k] ** powers[k]


@inlined_kernel
def _sure_root(base: float, inverse: bool) -> float:
    """Return the rounded root or its inverse, or -1 where the rounding is in doubt."""
    log = _rough_log(base)
    rough = _rough_exp(log * ROOT)
    # rough ** 21 as the sum of two doubles, by way of the powers 2, 4, 5, 10 and 20.
    high, low = _squared(*_squared(rough, 0.0))
    high, low = _squared(*_squared(*_times(high, low, rough)))
    high, low = _times(high, low, rough)
    reciprocal = 1 / rough
    residual = ((base - high) - low) / high
    step = residual * (ROOT - 10 / 441 * residual) + _ROOT_EXCESS * log
    if inverse:
        rough, step = reciprocal, fma(-reciprocal, rough, 1.0) + step * (step - 1)
    root = fma(rough, step, rough)
    dropped = fma(rough, step, rough - root)
    sure = (abs(residual) < 1e-6) & (root + _ROOT_MARGIN * dropped == root)
    return root if sure else -1.0


@kernel
def _rough_log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    series = fma(fma(fma(2 / 7, s * s, 2 / 5), s * s, 2 / 3), s * s, 2.0)
    return float(fma(s, series, exponent * math.log(2)))


@kernel
def _rough_exp(x: float) -> float:
    eighth, series = x / 8, 1 / 720
    for coefficient in (1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        series = fma(series, eighth, coefficient)
    series *= series
    series *= series
    return series * series


@kernel
def _squared(high: float, low: float) -> tuple[float, float]:
    return high * high, fma(2 * high, low, fma(high, high, -(high * high)))


@kernel
def _times(high: float, low: float, factor: float) -> tuple[float, float]:
    return high * factor, fma(low, factor, fma(high, factor, -(high * factor)))


@inlined_kernel
def unsigned_sines(
    values: Floats, start: int, end: int, centre: float, rate: float, results: Floats
) -> None:
    """Set `results[start:end]` to `abs(sin(rate * (values - centre)))`."""
    for k in range(np.uint64(start), np.uint64(end)):
        results[k] = _sure_sine(rate * (values[k] - centre)) if _OWN_SINES else -1.0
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
    return abs(sine) if reduced & (fma(dropped, _SINE_MARGIN, sine) == sine) else -1.0
