"""Finding a short series in longer ones."""

import numpy as np

from ._jit import kernel


@kernel
def find_matches(series: np.ndarray, probe: np.ndarray, share: float) -> np.ndarray:
    """Give each row's first position that matches the probe, or -1.

    A match differs by at most ``share`` of the probe's energy. Most positions are
    past that after a sample or two, and are left at once.
    """
    found, limit = np.full(len(series), -1), share * (probe * probe).sum()
    for row in range(len(series)):
        for t in range(series.shape[1] - probe.size + 1):
            misfit, k = 0.0, 0
            while k < probe.size and misfit < limit:
                misfit += (series[row, t + k] - probe[k]) ** 2
                k += 1
            if misfit < limit:
                found[row] = t
                break
    return found
