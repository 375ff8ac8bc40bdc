"""The 21st roots of simulated binary crossover: what `pow` returns, several at a time.

A root is found to about 68 bits and then rounded. glibc's `pow` errs by under 0.52 units in the
last place, so it rounds the same way unless the root is nearly midway between two doubles. Those
cases, one in twenty, are left to `pow` itself. Without the compiler, all are.
"""

import math
from fractions import Fraction

import numpy as np

from .arrays import Floats
from .jit import INTERPRETED, fma, inlined_kernel, kernel

ROOT = 1 / 21
_ROOT_EXCESS = float(Fraction(ROOT) - Fraction(1, 21))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_MIDWAY_MARGIN = 1.05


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
    sure = (abs(residual) < 1e-6) & (root + _MIDWAY_MARGIN * dropped == root)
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
