"""Shannon's entropy of many distributions, and a log and an exp that vectorise."""

from math import factorial

import numpy as np

from ._jit import fused_kernel, summing_kernel

_ROOT_OF_HALF = np.float64(np.sqrt(0.5)).view(np.int64)  # as bits
_EXP_TERMS = tuple(1 / factorial(k) for k in range(10, -1, -1))


@fused_kernel
def fast_log(x: float) -> float:
    """Give ln x to within rounding, without the call that would stop vectorising.

    x is split into a power of two and a factor m near 1. With s = (m - 1) / (m + 1),
    ln m is 2 (s + s^3 / 3 + s^5 / 5 + ...), and s is at most 0.172. Zero gives a finite
    number, so that 0 ln 0 is 0.
    """
    bits = np.float64(x).view(np.int64)
    power = np.int32((bits - _ROOT_OF_HALF) >> 52)
    m = np.int64(bits - (np.int64(power) << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    square, series = s * s, 0.0
    for odd in range(19, 0, -2):
        series = series * square + 2 / odd
    return power * np.log(2) + s * series


@fused_kernel
def fast_exp(x: float) -> float:
    """Give exp x for x up to 0, in the same way: as a power of two times a series."""
    x = x if x > -700.0 else -700.0
    power = np.floor(x * (1 / np.log(2)) + 0.5)
    rest, series = x - power * np.log(2), 0.0  # at most 0.35 in size
    for term in _EXP_TERMS:
        series = series * rest + term
    return series * np.int64((np.int64(np.int32(power)) + 1023) << 52).view(np.float64)


@summing_kernel
def shannon(weights: np.ndarray) -> np.ndarray:
    """Give each row's entropy in nats, once it sums to 1; NaN if it is all zero."""
    out = np.empty(len(weights))
    for row in range(len(weights)):
        own, total, entropy = weights[row], 0.0, 0.0
        for k in range(own.size):
            total += own[k]
        for k in range(own.size):
            share = own[k] / total
            entropy -= share * fast_log(share)
        out[row] = entropy
    return out
