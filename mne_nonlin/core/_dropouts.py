"""Detection of samples that no measure can use."""

import numpy as np

from ._jit import kernel

# Filtering turns a constant into rounding noise of about this relative size.
_ROUNDING = 1e-12
_TILE = 2048
SURROUNDINGS = 64  # samples on either side that tell whether a short run is natural


@kernel
def _is_finite(x: np.ndarray) -> bool:
    bits, signs = x.view(np.int64), 0
    for t in range(x.size):  # negative only for a full exponent, and it vectorises
        signs |= (0x7FF0000000000000 & ~bits[t]) - 1
    return signs >= 0


@kernel
def _find_tolerance(x: np.ndarray) -> float:
    largest = 0.0
    for t in range(0, x.size, max(x.size // 16, 1)):
        if largest < abs(x[t]) < np.inf:
            largest = abs(x[t])
    return _ROUNDING * largest


@kernel
def find_flat(data: np.ndarray) -> np.ndarray:
    """Tell which rows are one flat line."""
    flat = np.empty(len(data), np.bool_)
    for row in range(len(data)):
        x, t = data[row], 1
        tolerance = _ROUNDING * abs(x[0])
        while t < x.size and abs(x[t] - x[0]) <= tolerance:
            t += 1
        flat[row] = t >= x.size
    return flat


@kernel
def _has_fine_steps(x: np.ndarray, start: int, stop: int) -> bool:
    """Tell whether the samples about a run take too many values to repeat by chance."""
    around = np.concatenate(
        (x[max(start - SURROUNDINGS, 0) : start], x[stop : stop + SURROUNDINGS])
    )
    around = np.sort(around[np.isfinite(around)])
    return (around[1:] != around[:-1]).sum() >= SURROUNDINGS // 2


@kernel
def _find_run(x: np.ndarray, t: int, tolerance: float) -> tuple[int, int]:
    """Give the span about a sample in which the value stays that sample's."""
    start, stop = t, t + 1
    while start > 0 and abs(x[start - 1] - x[t]) <= tolerance:
        start -= 1
    while stop < x.size and abs(x[stop] - x[t]) <= tolerance:
        stop += 1
    return start, stop


@kernel
def find_dropouts(data: np.ndarray, short: int, long: int) -> np.ndarray:
    """List (row, start, stop) for each run of NaN, infinity or one constant value.

    A constant run counts from ``long`` samples, or if it fills the row. It counts from
    ``short`` samples in a signal of fine steps, where only a gap or the amplifier's
    limit can explain it. Such a run holds two successive multiples of half that
    length, so only those are compared at first.
    """
    runs, stride = [(0, 0, 0)][:0], max(min(short, data.shape[1]) // 2, 1)
    step = stride * -(-_TILE // stride)
    for row in range(len(data)):
        x, stop = data[row], 0
        is_finite = _is_finite(x[:_TILE])  # first, as it fetches a short row fastest
        tolerance = _find_tolerance(x)
        for tile in range(0, x.size, step):  # both looks at a tile while it is cached
            is_finite &= x.size <= _TILE or _is_finite(x[tile : tile + step])
            for t in range(tile, min(tile + step, x.size - stride), stride):
                gap = x[np.uint64(t + stride)] - x[np.uint64(t)]
                if abs(gap) <= tolerance and t >= stop:
                    start, stop = _find_run(x, t, tolerance)
                    size = stop - start
                    if size >= min(long, x.size) or (
                        size >= short and _has_fine_steps(x, start, stop)
                    ):
                        runs.append((row, start, stop))
        start = -1
        for t in range(0 if is_finite else x.size + 1):
            if t < x.size and not np.isfinite(x[t]):
                start = t if start < 0 else start
            elif start >= 0:
                runs.append((row, start, t))
                start = -1
    found = np.empty((len(runs), 3), np.int64)
    for k in range(len(runs)):
        found[k, 0], found[k, 1], found[k, 2] = runs[k]
    return found
