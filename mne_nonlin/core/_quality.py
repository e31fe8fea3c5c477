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
        broken = False
        for t in range(x.size):
            broken |= not abs(x[t]) < np.inf
        finite[row] = not broken
        tolerance = _ROUNDING * np.abs(x[::window]).max()
        n_windows = max(x.size // window, 1)
        for w in range(n_windows):
            part = x[w * x.size // n_windows : (w + 1) * x.size // n_windows]
            if _is_flat(part, tolerance):
                n_flat[row] += part.size
    return finite, n_flat
