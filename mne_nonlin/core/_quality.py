"""Detection of samples that no measure can use."""

import numpy as np

from ._jit import kernel

# Filtering turns a constant into rounding noise of about this relative size.
_ROUNDING = 1e-12


@kernel
def _is_flat(x: np.ndarray, tolerance: float) -> bool:
    for value in x:
        if abs(value - x[0]) > tolerance:
            return False
    return True


@kernel
def scan(data: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """Give, per row, whether it is finite and how many samples lie in flat windows."""
    finite = np.empty(len(data), np.bool_)
    n_flat = np.zeros(len(data), np.int64)
    for row in range(len(data)):
        x = data[row]
        bits, largest = x.view(np.int64), 0
        for t in range(x.size):  # as integers, magnitudes compare in vector registers
            largest = max(largest, bits[t] & 0x7FFFFFFFFFFFFFFF)
        finite[row] = largest < 0x7FF0000000000000
        tolerance = _ROUNDING * np.abs(x[::window]).max()
        n_windows = max(x.size // window, 1)
        for w in range(n_windows):
            part = x[w * x.size // n_windows : (w + 1) * x.size // n_windows]
            if _is_flat(part, tolerance):
                n_flat[row] += part.size
    return finite, n_flat
