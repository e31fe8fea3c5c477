"""Fractal dimensions, fluctuation analysis and Hjorth's parameters."""

import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_int, check_length, check_positive, check_signal
from ._jit import kernel, summing_kernel

__all__ = ["dfa", "higuchi", "hjorth_complexity", "hjorth_mobility", "katz"]


@kernel
def _log_slope(x: np.ndarray, y: np.ndarray) -> float:
    if not (y > 0).all():
        return np.nan
    u, v = np.log(x), np.log(y)
    u -= u.mean()
    return (u * (v - v.mean())).sum() / (u * u).sum()


@summing_kernel
def _curve_lengths(x: np.ndarray, kmax: int) -> np.ndarray:
    lengths = np.zeros(kmax)
    for k in range(1, kmax + 1):
        for first in range(k):
            n_steps, total = (x.size - first - 1) // k, 0.0
            for step in range(n_steps):
                total += abs(x[first + step * k + k] - x[first + step * k])
            lengths[k - 1] += total * (x.size - 1) / (n_steps * k**3)
    return lengths


def higuchi(x: ArrayLike, kmax: int = 10) -> float:
    """Compute Higuchi's fractal dimension.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    kmax : int
        The longest step, in samples.

    Returns
    -------
    dimension : float
        From about 1 (smooth) to 2 (white noise).
    """
    x, kmax = check_signal(x), check_int(kmax, "kmax", 2)
    check_length(x.size, 2 * kmax, "Higuchi's dimension")
    return -_log_slope(np.arange(1.0, kmax + 1), _curve_lengths(x, kmax))


def katz(x: ArrayLike) -> float:
    """Compute Katz's fractal dimension, with distances in amplitude alone.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.

    Returns
    -------
    dimension : float
        1 for a straight line.
    """
    x = check_signal(x)
    check_length(x.size, 3, "Katz's dimension")
    step, extent = np.abs(np.diff(x)).mean(), np.abs(x - x[0]).max()
    return np.log(x.size - 1) / np.log(extent / step) if extent > step else np.nan


@summing_kernel
def _fluctuations(walk: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    out = np.zeros(sizes.size)
    for k in range(sizes.size):
        n = sizes[k]
        middle, n_windows = (n - 1) / 2, walk.size // n
        for w in range(n_windows):
            part = walk[w * n :]
            total = moment = squares = 0.0
            for t in range(n):
                y = part[t] - part[0]  # keeps the sums small, so they cancel well
                total += y
                moment += (t - middle) * y
                squares += y * y
            out[k] += squares - total**2 / n - moment**2 * 12 / (n * (n * n - 1.0))
        out[k] = np.sqrt(max(out[k], 0.0) / (n * n_windows))
    return out


def dfa(x: ArrayLike, min_window: int = 4, max_share: float = 0.1) -> float:
    """Compute the exponent of detrended fluctuation analysis.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    min_window : int
        The shortest window, in samples. Windows grow by a factor of 1.2.
    max_share : float
        The longest window, as a share of the series.

    Returns
    -------
    exponent : float
        0.5 for white noise and 1.5 for its running sum.
    """
    x, least = check_signal(x), check_int(min_window, "min_window", 3)
    if check_positive(max_share, "max_share") > 1:
        raise ValueError(f"max_share must be a fraction up to 1, got {max_share}.")
    check_length(x.size, int(np.ceil(least * 1.2**2 / max_share)), "DFA")
    n_sizes = int(np.log(max_share * x.size / least) / np.log(1.2) + 1e-12) + 1
    sizes = np.unique((least * 1.2 ** np.arange(n_sizes)).astype(np.int64))
    return _log_slope(
        sizes.astype(float), _fluctuations(np.cumsum(x - x.mean()), sizes)
    )


def hjorth_mobility(x: ArrayLike) -> float:
    """Compute Hjorth's mobility, the SD of the steps over that of the series.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.

    Returns
    -------
    mobility : float
        Per sample.
    """
    x = check_signal(x)
    check_length(x.size, 3, "Hjorth's mobility")
    return np.diff(x).std() / spread if (spread := x.std()) else np.nan


def hjorth_complexity(x: ArrayLike) -> float:
    """Compute Hjorth's complexity, the mobility of the steps over that of the series.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.

    Returns
    -------
    complexity : float
        1 for a sine.
    """
    x = check_signal(x)
    check_length(x.size, 4, "Hjorth's complexity")
    return hjorth_mobility(np.diff(x)) / (hjorth_mobility(x) or np.nan)
