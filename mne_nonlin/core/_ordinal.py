"""Ordinal patterns, and the entropies of their distribution."""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_int, check_length, check_signal
from ._counting import PatternCounter, pattern_codes
from ._jit import kernel
from ._shannon import shannon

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
def add_patterns(
    rows: np.ndarray, dim: int, lags: np.ndarray, n_starts: int, out: np.ndarray
) -> None:
    """Add each code's count to ``out[0]`` and its vectors' variances to ``out[1]``.

    ``out`` is (2, row, lag, code). Only the first ``n_starts`` samples start a vector.
    """
    codes, spreads = np.empty(512, np.uint64), np.empty(512)
    for row in range(len(rows)):
        for d in range(lags.size):
            n_vectors = min(n_starts, rows.shape[1] - (dim - 1) * lags[d])
            counts, weights = out[0, row, d], out[1, row, d]
            for first in range(0, n_vectors, codes.size):
                n, weight = min(codes.size, n_vectors - first), np.uint64(1)
                codes[:n], spreads[:n] = 0, 0.0
                for j in range(1, dim):
                    weight *= np.uint64(j)
                    late = rows[row, first + j * lags[d] :]
                    for i in range(j):
                        early = rows[row, first + i * lags[d] :]
                        for t in range(n):
                            step = early[t] - late[t]
                            codes[t] += weight if step > 0 else np.uint64(0)
                            spreads[t] += step * step
                share = 1 / dim**2  # turns the pairs' squares into a variance
                for t in range(n):
                    counts[codes[t]] += 1
                    weights[codes[t]] += share * spreads[t]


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
    sums = np.zeros((2, 1, lags.size, factorial(dim)))
    add_patterns(x[None], dim, lags, x.size, sums)
    return sums[1, 0][:, pattern_codes(dim)[0]]


def _entropy(weights: np.ndarray) -> np.ndarray:
    rows = np.ascontiguousarray(weights.reshape(-1, weights.shape[-1]))
    return shannon(rows).reshape(weights.shape[:-1])[()]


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
    weights = np.asarray(counts, float)
    if (weights < 0).any():
        raise ValueError("counts must not be negative.")
    return _entropy(weights) / np.log(weights.shape[-1])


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
    weights = np.asarray(counts, float)
    n, entropy = weights.shape[-1], permutation_entropy(weights)
    # The Jensen-Shannon divergence, and the largest there is: that of one sure pattern.
    mixed = _entropy(weights + weights.sum(axis=-1, keepdims=True) / n)
    largest = _entropy(np.eye(1, n)[0] + 1 / n) - np.log(n) / 2
    return entropy * (mixed - (1 + entropy) * np.log(n) / 2) / largest
