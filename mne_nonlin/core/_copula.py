"""Information between Gaussian scores of ranks."""

import numpy as np
from scipy.special import ndtri

from ._jit import kernel

_EXPLAINED = 1e-12  # of a variable's variance: with less left, it repeats earlier ones


@kernel
def _put_scores(x: np.ndarray, order: np.ndarray, by_half_rank: np.ndarray) -> None:
    """Replace each value by its rank's score. Equal values share their mean rank."""
    first = 0
    while first < x.size:
        last = first
        while last + 1 < x.size and x[order[last + 1]] == x[order[first]]:
            last += 1
        for k in range(first, last + 1):
            x[order[k]] = by_half_rank[first + last]
        first = last + 1


def to_normal_scores(rows: np.ndarray) -> None:
    """Map each row, in place, to the normal quantiles of rank / (n + 1)."""
    n = rows.shape[1]
    by_half_rank = ndtri((np.arange(2 * n - 1) / 2 + 1) / (n + 1))
    for x in rows:
        _put_scores(x, np.argsort(x), by_half_rank)


def stack_history(x: np.ndarray, n_starts: int, history: int, lag: int) -> np.ndarray:
    """Give the vectors as columns: a 1, then each channel from its oldest sample on."""
    n = max(min(n_starts, x.shape[1] - history * lag), 0)
    vectors = np.ones((1 + len(x) * (history + 1), n))
    for k in range(history + 1):
        vectors[1 + k :: history + 1] = x[:, k * lag : k * lag + n]
    return vectors


def to_covariance(moments: np.ndarray) -> np.ndarray:
    """Take the summed products of ``stack_history``, whose first row holds the sums."""
    means = moments[0, 1:] / moments[0, 0]
    return moments[1:, 1:] / moments[0, 0] - np.outer(means, means)


@kernel
def _leave_unexplained(
    covariance: np.ndarray, rows: np.ndarray, n_known: int, work: np.ndarray
) -> None:
    """Regress the first ``n_known`` of some variables out of the rest, one at a time.

    The diagonal of ``work`` then holds the variance that the rest have left.
    """
    for i in range(rows.size):
        for j in range(i + 1):
            work[i, j] = covariance[rows[i], rows[j]]
    for k in range(n_known):
        if work[k, k] > _EXPLAINED * covariance[rows[k], rows[k]]:
            for i in range(k + 1, rows.size):
                slope = work[i, k] / work[k, k]
                for j in range(k + 1, i + 1):
                    work[i, j] -= slope * work[j, k]


@kernel
def transfer_of_pairs(
    covariance: np.ndarray, history: int, pairs: np.ndarray
) -> np.ndarray:
    """Give (forward or reversed in time, pair, first to second or back) in nats.

    Transfer is half the log of how much the other channel's past shrinks the variance
    that a channel's own past leaves. Reversing time only reorders the covariance.
    """
    out, size = np.empty((2, len(pairs), 2)), history + 1
    work, rows = np.empty((2 * size, 2 * size)), np.empty(2 * size, np.int64)
    alone = np.empty(len(covariance) // size)
    for way in range(2):
        times = np.arange(size) if way == 0 else np.arange(history, -1, -1)
        for channel in range(alone.size):
            _leave_unexplained(covariance, channel * size + times, history, work)
            alone[channel] = max(work[history, history], _EXPLAINED)
        for p in range(len(pairs)):
            for side in range(2):
                for k in range(history):
                    rows[side * history + k] = pairs[p, side] * size + times[k]
                rows[2 * history + side] = pairs[p, side] * size + times[history]
            _leave_unexplained(covariance, rows, 2 * history, work)
            for target in range(2):
                left = max(work[2 * history + target, 2 * history + target], _EXPLAINED)
                out[way, p, 1 - target] = np.log(alone[pairs[p, target]] / left) / 2
    return out
