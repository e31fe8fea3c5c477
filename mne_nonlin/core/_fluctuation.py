"""Fluctuation analysis in windows that overlap by half."""

import numpy as np

from ._jit import summing_kernel


@summing_kernel
def add_fluctuations(
    amplitude: np.ndarray, sizes: np.ndarray, sums: np.ndarray
) -> np.ndarray:
    """Add, for each row and size, the SDs of its running sum about each window's line.

    Give the number of windows of each size.
    """
    walk, counts = np.empty(amplitude.shape[1]), np.zeros(sizes.size, np.int64)
    for row in range(len(amplitude)):
        x = amplitude[row]
        mean, level = x.mean(), 0.0
        for t in range(x.size):
            level += x[t] - mean
            walk[t] = level
        for k in range(sizes.size):
            n, counts[k] = sizes[k], 0
            for first in range(0, walk.size - n + 1, n // 2):
                window, total, moment, squares = walk[first : first + n], 0.0, 0.0, 0.0
                for t in range(n):
                    y = window[t] - window[0]  # keeps the sums small, so they cancel
                    total += y
                    moment += np.int32(t) * y
                    squares += y * y
                moment -= (n - 1) / 2 * total
                misses = squares - total**2 / n - moment**2 * 12 / (n * (n * n - 1.0))
                sums[row, k] += np.sqrt(max(misses, 0.0) / n)
                counts[k] += 1
    return counts
