"""Recursive filters, run forwards and then backwards."""

import numpy as np

from ._jit import fused_kernel, kernel


@fused_kernel
def _run_two_sections(
    x: np.ndarray, first: np.ndarray, second: np.ndarray, state: np.ndarray
) -> None:
    """Filter in place. Two sections at a time keep all their numbers in registers."""
    b0, b1, b2, a1, a2 = first[0], first[1], first[2], first[4], first[5]
    d0, d1, d2, c1, c2 = second[0], second[1], second[2], second[4], second[5]
    p, q, r, s = state[0, 0], state[0, 1], state[1, 0], state[1, 1]
    for t in range(x.size):
        value = x[t]
        middle = b0 * value + p
        p, q = b1 * value + q - a1 * middle, b2 * value - a2 * middle
        out = d0 * middle + r
        r, s = d1 * middle + s - c1 * out, d2 * middle - c2 * out
        x[t] = out


@kernel
def filter_both_ways(
    data: np.ndarray, sections: np.ndarray, steady_state: np.ndarray, ringing: int
) -> np.ndarray:
    """Filter rows as MNE does, with each end continued by its point reflection.

    There must be an even number of second-order sections.
    """
    n_rows, n = data.shape
    pad = min(ringing, n - 1)
    out, x = np.empty((n_rows, n)), np.empty(n + 2 * pad)
    for row in range(n_rows):
        own = data[row]
        for t in range(n):
            x[pad + t] = own[t]
        for t in range(1, pad + 1):
            x[pad - t] = 2 * own[0] - own[t]
            x[pad + n - 1 + t] = 2 * own[-1] - own[-1 - t]
        for way in (x[::1], x[::-1]):
            states = steady_state * way[0]
            for k in range(0, len(sections), 2):
                _run_two_sections(way, sections[k], sections[k + 1], states[k : k + 2])
        for t in range(n):
            out[row, t] = x[pad + t]
    return out
