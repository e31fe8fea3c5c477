"""Ordinal patterns, and the entropies of their distribution."""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from .._checks import check_int, check_length, check_signal
from ._counting import PatternCounter, pattern_codes
from ._jit import kernel

__all__ = [
    "ordinal_counts",
    "permutation_entropy",
    "statistical_complexity",
    "weighted_ordinal_counts",
]

MAX_DIM = 7


def _check(
    x: ArrayLike, dim: int, lags: ArrayLike
) -> tuple[np.ndarray, int, np.ndarray]:
    x = check_signal(x)
    dim = check_int(dim, "dim", 2, MAX_DIM)
    checked = [check_int(lag, "lags", 1) for lag in np.ravel(lags).tolist()]
    if not checked:
        raise ValueError("lags is empty: give at least one.")
    check_length(x.size, (dim - 1) * max(checked) + 1, "this dim and lag")
    return x, dim, np.array(checked, np.int64)


def ordinal_counts(
    x: ArrayLike, dim: int, lags: ArrayLike, *, n_blocks: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Count the ordinal patterns of a series, read forwards and backwards.

    A pattern is the stable argsort of an embedding vector. Patterns are numbered in
    the order of :func:`itertools.permutations`.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    dim : int
        The pattern length, 2 to 7.
    lags : int | array of int
        The delays, in samples.
    n_blocks : int
        The number of consecutive blocks of vectors that are counted apart.

    Returns
    -------
    forward, backward : array of int, shape (n_lags, n_blocks, dim!)
        The counts. Each block holds the same vectors in both directions.
    """
    x, dim, lags = _check(x, dim, lags)
    totals, n_blocks = x.size - (dim - 1) * lags, check_int(n_blocks, "n_blocks", 1)
    counter = PatternCounter(1, dim, lags, totals, n_blocks)
    counter.add(x[None], x.size)
    forward, backward = counter.counts()
    return forward[0], backward[0]


@kernel
def _weigh(x: np.ndarray, dim: int, lag: int, n_starts: int, out: np.ndarray) -> None:
    for t in range(min(n_starts, x.size - (dim - 1) * lag)):
        code, weight, spread = 0, 1, 0.0
        for j in range(1, dim):
            weight *= j
            for i in range(j):
                step = x[t + i * lag] - x[t + j * lag]
                code += weight if step > 0 else 0
                spread += step * step
        out[code] += spread / dim**2


def sum_weights(x: np.ndarray, dim: int, lags: np.ndarray, n_starts: int) -> np.ndarray:
    sums = np.zeros((len(lags), factorial(dim)))
    for lag, out in zip(lags, sums):
        _weigh(x, dim, int(lag), n_starts, out)
    return sums[:, pattern_codes(dim)[0]]


def weighted_ordinal_counts(x: ArrayLike, dim: int, lags: ArrayLike) -> np.ndarray:
    """Sum the variances of the embedding vectors that show each pattern.

    Parameters
    ----------
    x : array, shape (n_times,)
        The series.
    dim : int
        The pattern length, 2 to 7.
    lags : int | array of int
        The delays, in samples.

    Returns
    -------
    weights : array, shape (n_lags, dim!)
        Their :func:`permutation_entropy` is the weighted permutation entropy.
    """
    x, dim, lags = _check(x, dim, lags)
    return sum_weights(x, dim, lags, x.size)


def _shares(counts: ArrayLike) -> np.ndarray:
    counts = np.asarray(counts, float)
    with np.errstate(invalid="ignore"):
        return counts / counts.sum(axis=-1, keepdims=True)


def permutation_entropy(counts: ArrayLike) -> np.ndarray:
    """Compute the normalised Shannon entropy of pattern counts.

    Parameters
    ----------
    counts : array, shape (..., n_patterns)
        Counts or weights.

    Returns
    -------
    entropy : array, shape (...)
        From 0 to 1; NaN where nothing was counted.
    """
    p = _shares(counts)
    return entr(p).sum(axis=-1) / np.log(p.shape[-1])


def statistical_complexity(counts: ArrayLike) -> np.ndarray:
    """Compute the Jensen-Shannon statistical complexity of pattern counts.

    Parameters
    ----------
    counts : array, shape (..., n_patterns)
        Counts or weights.

    Returns
    -------
    complexity : array, shape (...)
        The entropy times the normalised divergence from the uniform distribution.
    """
    p = _shares(counts)
    n = p.shape[-1]

    def divergence(q: np.ndarray) -> np.ndarray:
        return (entr((q + 1 / n) / 2) - entr(q) / 2).sum(axis=-1) - np.log(n) / 2

    return permutation_entropy(p) * divergence(p) / divergence(np.eye(1, n)[0])
