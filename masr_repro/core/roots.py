"""The 21st roots of simulated binary crossover: what `pow` returns, several at a time.

A root is found to about 68 bits and then rounded. glibc's `pow` errs by under 0.52 units in the
last place, so it rounds the same way unless the root is nearly midway between two doubles. Those
cases, one in twenty, are left to `pow` itself.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .arrays import Floats
from .jit import inlined_kernel, kernel

ROOT = 1 / 21
_ROOT_EXCESS = float(Fraction(ROOT) - Fraction(1, 21))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_MIDWAY_MARGIN = 1.05


@intrinsic  # type: ignore[untyped-decorator]
def _fma(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    """Return a * b + c, rounded once."""
    real = types.float64
    return real(real, real, real), lambda _c, builder, _s, args: builder.fma(*args)


@kernel
def roots(bases: Floats, powers: Floats, results: Floats, count: int) -> None:
    """Fill `results` with the first `count` of `bases ** powers`. Each power is ROOT or -ROOT."""
    for k in range(count):
        results[k] = _sure_root(bases[k], powers[k] < 0)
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
        rough, step = reciprocal, _fma(-reciprocal, rough, 1.0) + step * (step - 1)
    root = _fma(rough, step, rough)
    dropped = _fma(rough, step, rough - root)
    sure = (abs(residual) < 1e-6) & (root + _MIDWAY_MARGIN * dropped == root)
    return root if sure else -1.0


@kernel
def _rough_log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    series = _fma(_fma(_fma(2 / 7, s * s, 2 / 5), s * s, 2 / 3), s * s, 2.0)
    return float(_fma(s, series, exponent * math.log(2)))


@kernel
def _rough_exp(x: float) -> float:
    eighth, series = x / 8, 1 / 720
    for coefficient in (1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        series = _fma(series, eighth, coefficient)
    series *= series
    series *= series
    return series * series


@kernel
def _squared(high: float, low: float) -> tuple[float, float]:
    return high * high, _fma(2 * high, low, _fma(high, high, -(high * high)))


@kernel
def _times(high: float, low: float, factor: float) -> tuple[float, float]:
    return high * factor, _fma(low, factor, _fma(high, factor, -(high * factor)))
