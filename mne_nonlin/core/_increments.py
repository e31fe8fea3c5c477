"""Sums over the increments ``x[t + lag] - x[t]``, for their clipped skewness."""

import numpy as np

from ._jit import lean_kernel

CLIP = 3.0  # robust SDs, so that no pop can rule the third moment
_TILE = 2048  # samples, which stay in the processor's cache for all lags


@lean_kernel(fastmath={"reassoc", "contract"})
def _sum_sizes(early: np.ndarray, late: np.ndarray) -> float:
    total = 0.0
    for t in range(early.size):
        total += abs(late[t] - early[t])
    return total


@lean_kernel(fastmath={"reassoc", "contract"})
def _sum_cubes(early: np.ndarray, late: np.ndarray, factor: float) -> float:
    """Sum c³ - 3c, the third Hermite polynomial, of the scaled and clipped steps."""
    total = 0.0
    for t in range(early.size):
        c = (late[t] - early[t]) * factor
        c = CLIP if c > CLIP else c
        c = -CLIP if c < -CLIP else c
        total += c * (c * c - 3.0)
    return total


@lean_kernel()
def add_sizes(
    data: np.ndarray, lags: np.ndarray, counts: np.ndarray, sums: np.ndarray
) -> None:
    """Add the sizes of each lag's first ``counts`` increments to (row, lag)."""
    for row in range(len(data)):
        x = data[row]
        for start in range(0, x.size, _TILE):
            for k in range(lags.size):
                stop = min(start + _TILE, counts[k])
                if stop > start:
                    late = x[start + lags[k] : stop + lags[k]]
                    sums[row, k] += _sum_sizes(x[start:stop], late)


@lean_kernel()
def add_cubes(
    data: np.ndarray,
    lags: np.ndarray,
    edges: np.ndarray,
    factors: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the terms of the skewness to (row, lag, block).

    A block has the increments that start between two of its lag's ``edges``.
    """
    for row in range(len(data)):
        x = data[row]
        for block in range(sums.shape[2]):
            for offset in range(0, x.size, _TILE):
                is_done = True
                for k in range(lags.size):
                    start = edges[k, block] + offset
                    stop = min(start + _TILE, edges[k, block + 1])
                    if stop > start:
                        is_done = False
                        late = x[start + lags[k] : stop + lags[k]]
                        cubes = _sum_cubes(x[start:stop], late, factors[row, k])
                        sums[row, k, block] += cubes
                if is_done:
                    break
