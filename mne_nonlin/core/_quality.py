"""Detection of samples that no measure can use."""

import numpy as np

from ._jit import kernel

# Filtering turns a constant into rounding noise of about this relative size.
_ROUNDING = 1e-12


@kernel
def scan(data: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """Give, per row, whether it is finite and how many samples lie in flat windows."""
    finite = np.empty(len(data), np.bool_)
    n_flat = np.zeros(len(data), np.int64)
    for row in range(len(data)):
        x = data[row]
        bits, signs = x.view(np.int64), 0
        for t in range(x.size):  # negative only for a full exponent, and it vectorises
            signs |= (0x7FF0000000000000 & ~bits[t]) - 1
        finite[row] = signs >= 0
        tolerance = _ROUNDING * np.abs(x[::window]).max()
        n_windows = max(x.size // window, 1)
        size, start = x.size / n_windows, 0
        for w in range(1, n_windows + 1):
            stop, t = round(w * size), start + 1
            while t < stop and not abs(x[t] - x[start]) > tolerance:
                t += 1
            if t >= stop:
                n_flat[row] += stop - start
            start = stop
    return finite, n_flat
