"""Entropies of one series, and Lempel-Ziv complexity."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from .._checks import (
    check_bool,
    check_choice,
    check_int,
    check_length,
    check_positive,
    check_signal,
)
from ._jit import kernel
from ._vectors import check_size, embed

__all__ = [
    "approximate_entropy",
    "lempel_ziv",
    "multiscale_entropy",
    "sample_entropy",
    "spectral_entropy",
    "svd_entropy",
]


@kernel
def _count_matches(columns: np.ndarray, radius: float) -> np.ndarray:
    """Count each template's other matches, without and with its last coordinate.

    The templates are sorted by their first coordinate, so few need a look.
    """
    n = columns.shape[1]
    counts, alive, stop = np.zeros((2, n), np.int32), np.empty(n, np.int32), 0
    for i in range(n):
        while stop < n and columns[0, stop] - columns[0, i] <= radius:
            stop += 1
        width = stop - i - 1
        alive[:width] = 1
        for k in range(len(columns)):
            if k:
                others, own = columns[k, i + 1 :], columns[k, i]
                for j in range(width):
                    alive[j] &= abs(others[j] - own) <= radius
            if k >= len(columns) - 2:
                tally, total = counts[k - len(columns) + 2, i:], 0
                later = tally[1:]
                for j in range(width):
                    later[j] += alive[j]
                    total += alive[j]
                tally[0] += total
    return counts


def _matches(x: np.ndarray, order: int, radius: float) -> tuple[np.ndarray, np.ndarray]:
    n = x.size - order + 1
    ranked = np.argsort(x[:n])
    padded = np.append(x, np.nan)  # the last template has no next sample
    counts = np.empty((2, n), np.int64)
    counts[:, ranked] = _count_matches(
        padded[ranked + np.arange(order + 1)[:, None]], radius
    )
    return counts[0], counts[1, :-1]


def _check(
    x: ArrayLike, order: int, tolerance: float, factor: int = 1
) -> tuple[np.ndarray, float]:
    x = check_signal(x)
    check_size(x.size)
    check_length(
        x.size, factor * (check_int(order, "order", 1, 32) + 2), "this entropy"
    )
    return x, check_positive(tolerance, "tolerance") * x.std()


def _sample_entropy(x: np.ndarray, order: int, radius: float) -> float:
    short, long = _matches(x, order, radius)
    return np.log((short.sum() - 2 * short[-1]) / long.sum()) if long.any() else np.nan


def sample_entropy(x: ArrayLike, order: int = 2, tolerance: float = 0.2) -> float:
    """Compute the sample entropy.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    order : int
        The template length.
    tolerance : float
        The largest Chebyshev distance of a match, as a share of the SD.

    Returns
    -------
    entropy : float
        In nats; NaN where no templates match.
    """
    x, radius = _check(x, order, tolerance)
    return _sample_entropy(x, order, radius)


def approximate_entropy(x: ArrayLike, order: int = 2, tolerance: float = 0.2) -> float:
    """Compute the approximate entropy.

    Parameters
    ----------
    x, order, tolerance
        As in :func:`sample_entropy`.

    Returns
    -------
    entropy : float
        In nats.
    """
    x, radius = _check(x, order, tolerance)
    short, long = (np.log((c + 1) / c.size).mean() for c in _matches(x, order, radius))
    return short - long


def multiscale_entropy(
    x: ArrayLike, n_scales: int = 20, order: int = 2, tolerance: float = 0.2
) -> np.ndarray:
    """Compute the sample entropy of the means of 1, 2, ... consecutive samples.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    n_scales : int
        The most samples in a mean.
    order, tolerance
        As in :func:`sample_entropy`. The original series' SD serves every scale.

    Returns
    -------
    entropy : array, shape (n_scales,)
        In nats; NaN where no templates match.
    """
    x, radius = _check(x, order, tolerance, check_int(n_scales, "n_scales", 1))
    coarse = (
        x[: x.size // k * k].reshape(-1, k).mean(axis=1) for k in range(1, n_scales + 1)
    )
    return np.array([_sample_entropy(series, order, radius) for series in coarse])


def _bits(weights: np.ndarray, normalize: bool) -> float:
    unit = np.log(weights.size if check_bool(normalize, "normalize") else 2)
    return entr(weights / weights.sum()).sum() / unit if weights.any() else np.nan


def svd_entropy(
    x: ArrayLike, order: int = 3, lag: int = 1, normalize: bool = False
) -> float:
    """Compute the entropy of the singular values of the delay vectors.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    order, lag : int
        The embedding's dimension, and its delay in samples.
    normalize : bool
        Whether to divide by the largest possible value.

    Returns
    -------
    entropy : float
        In bits, or from 0 to 1.
    """
    order, lag = check_int(order, "order", 2), check_int(lag, "lag", 1)
    check_length(np.size(x), (order - 1) * lag + order, "SVD entropy")
    return _bits(np.linalg.svd(embed(x, order, lag), compute_uv=False), normalize)


def spectral_entropy(
    x: ArrayLike, method: str = "fft", nperseg: int = 256, normalize: bool = False
) -> float:
    """Compute the entropy of the power spectrum.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    method : "fft" | "welch"
        The periodogram, or Welch's mean of them.
    nperseg : int
        The samples in each of Welch's windows.
    normalize : bool
        Whether to divide by the largest possible value.

    Returns
    -------
    entropy : float
        In bits, or from 0 to 1.
    """
    x = check_signal(x)
    check_choice(method, "method", ("fft", "welch"))
    check_length(
        x.size,
        4 if method == "fft" else check_int(nperseg, "nperseg", 4),
        "spectral entropy",
    )
    if method == "welch":
        from scipy.signal import welch

        return _bits(welch(x, nperseg=nperseg)[1], normalize)
    power = np.abs(np.fft.rfft(x - x.mean())) ** 2
    power[1 : (x.size + 1) // 2] *= 2
    return _bits(power, normalize)


@kernel
def _count_phrases(symbols: np.ndarray) -> int:
    """Parse as Lempel and Ziv (1976) do, in linear time, with a suffix automaton."""
    n = symbols.size
    follow, link = np.full((2 * n + 1, 2), -1), np.full(2 * n + 1, -1)
    length, first_end = np.zeros(2 * n + 1, np.int64), np.zeros(2 * n + 1, np.int64)
    last, n_states = 0, 1
    for t in range(n):
        symbol, state, new = symbols[t], last, n_states
        length[new], first_end[new], link[new] = t + 1, t, 0
        last, n_states = new, n_states + 1
        while state >= 0 and follow[state, symbol] < 0:
            follow[state, symbol] = new
            state = link[state]
        if state < 0:
            continue
        link[new] = old = follow[state, symbol]
        if length[old] > length[state] + 1:
            twin, n_states = n_states, n_states + 1
            follow[twin, 0], follow[twin, 1] = follow[old, 0], follow[old, 1]
            length[twin], first_end[twin] = length[state] + 1, first_end[old]
            link[twin] = link[old]
            link[old] = link[new] = twin
            while state >= 0 and follow[state, symbol] == old:
                follow[state, symbol] = twin
                state = link[state]
    phrases = state = 0
    for t in range(n):
        state = follow[state, symbols[t]]
        if first_end[state] == t:  # this phrase has not been seen before
            phrases, state = phrases + 1, 0
    return phrases + (state != 0)


def lempel_ziv(x: ArrayLike, normalize: bool = True) -> float:
    """Compute the Lempel-Ziv complexity of "above the median or not".

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    normalize : bool
        Whether to divide by ``n / log2(n)``, the count for a long random series.

    Returns
    -------
    complexity : float
        The number of phrases, normalised or not.
    """
    x = check_signal(x)
    check_length(x.size, 2, "Lempel-Ziv complexity")
    phrases = _count_phrases((x > np.median(x)).astype(np.int64))
    return phrases * (
        np.log2(x.size) / x.size if check_bool(normalize, "normalize") else 1.0
    )
