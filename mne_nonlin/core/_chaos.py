"""The curves behind the Lyapunov exponent and the correlation dimension.

Every kernel takes a series of mean 0 and SD 1.
"""

import numpy as np

from ._jit import kernel, summing_kernel
from ._shannon import fast_log
from ._vectors import INDEX_MASK, fill_distances, smallest_key

# The squares of the radii are 1, 1.5, 2, 3, 4, 6 ... times 2**-20. A float's exponent
# and the first bit of its mantissa then tell between which two it lies.
_N_RADII, _BIN_SHIFT = 53, 51
_FIRST_BIN = int(np.float64(2.0**-20).view(np.int64)) >> _BIN_SHIFT
RADII = np.sqrt(((_FIRST_BIN + np.arange(_N_RADII)) << _BIN_SHIFT).view(np.float64))
_SAME = 1e-20  # a squared distance that is only rounding


@kernel
def _embed_as_columns(x: np.ndarray, dim: int, lag: int, n: int) -> np.ndarray:
    columns = np.empty((dim, n))
    for k in range(dim):
        columns[k] = x[k * lag : k * lag + n]
    return columns


@kernel
def _nearest_outside(squares: np.ndarray, i: int, theiler: int) -> int:
    before = smallest_key(squares, 0, i - theiler)
    return (
        min(before, smallest_key(squares, i + theiler + 1, squares.size)) & INDEX_MASK
    )


@kernel
def find_neighbours(
    x: np.ndarray, dim: int, lag: int, theiler: int, n: int
) -> np.ndarray:
    """Give each of the first n vectors its nearest among them that is no copy of it."""
    columns, squares = _embed_as_columns(x, dim, lag, n), np.empty(n)
    nearest, point = np.empty(n, np.int64), np.empty(dim)
    for i in range(n):
        point[:] = columns[:, i]
        fill_distances(point, columns, 0, squares)
        nearest[i] = _nearest_outside(squares, i, theiler)
        if squares[nearest[i]] <= _SAME:  # which has no logarithm
            for j in range(n):
                squares[j] = squares[j] if squares[j] > _SAME else np.inf
            nearest[i] = _nearest_outside(squares, i, theiler)
    return nearest


@summing_kernel
def follow_pairs(
    x: np.ndarray, dim: int, lag: int, partners: np.ndarray, n_steps: int
) -> np.ndarray:
    """Give the mean log distance of vectors from their partners, 0 to n_steps later.

    A logarithm is slow, so eight squared distances are multiplied before one is taken.
    """
    size, span = n_steps + 1, (dim - 1) * lag
    gaps, squares = np.empty(size + span), np.empty(size)
    products, sums, counts = np.ones(size), np.zeros(size), np.zeros(size)
    for i in range(partners.size):
        own, other = x[i:], x[partners[i] :]
        for t in range(size + span):
            gaps[t] = (own[t] - other[t]) ** 2
        squares[:] = 0.0
        for k in range(dim):
            later = gaps[k * lag :]
            for t in range(size):
                squares[t] += later[t]
        for t in range(size):
            products[t] *= squares[t] if squares[t] > _SAME else 1.0
            counts[t] += 1.0 if squares[t] > _SAME else 0.0
        if i % 8 == 7 or i == partners.size - 1:
            for t in range(size):
                sums[t] += fast_log(products[t])
                products[t] = 1.0
    return sums / (2 * counts)


@kernel
def log_distance_by_chance(x: np.ndarray, dim: int, lag: int) -> float:
    """Give the mean log distance between vectors that are unrelated."""
    n = x.size - (dim - 1) * lag
    far = (np.arange(n) * 7919 + n // 2) % n  # a large prime scatters the partners
    return follow_pairs(x, dim, lag, far, 0)[0]


@kernel
def _tally(squares: np.ndarray, bins: np.ndarray, counts: np.ndarray) -> None:
    """Count into four tables in turn, so that no count waits for the one before."""
    bits = squares.view(np.int64)
    for j in range(bits.size):
        bins[j] = min(max((bits[j] >> _BIN_SHIFT) - _FIRST_BIN + 1, 0), _N_RADII)
    for j in range(0, bits.size - 3, 4):
        for k in range(4):
            counts[k, bins[np.uint64(j + k)]] += 1
    for j in range(bits.size // 4 * 4, bits.size):
        counts[0, bins[j]] += 1


@kernel
def count_close_pairs(x: np.ndarray, dim: int, lag: int, theiler: int) -> np.ndarray:
    """Count the pairs closer than each radius, and last all pairs.

    The second row is the same with one more coordinate.
    """
    n = x.size - (dim - 1) * lag
    columns, point = _embed_as_columns(x, dim, lag, n), np.empty(dim)
    squares, bins = np.empty(n), np.empty(n, np.uint8)
    counts = np.zeros((2, 4, _N_RADII + 1), np.int64)
    for i in range(n - theiler - 1):
        first = i + theiler + 1
        point[:] = columns[:, i]
        fill_distances(point, columns, first, squares[: n - first])
        _tally(squares[: n - first], bins, counts[0])
        if first < n - lag:
            own, others = x[i + dim * lag], x[first + dim * lag :]
            for j in range(others.size):
                squares[j] += (others[j] - own) ** 2
            _tally(squares[: others.size], bins, counts[1])
    found = counts.sum(axis=1)
    for row in range(2):
        found[row] = np.cumsum(found[row])
    return found


def principal_variances(x: np.ndarray, dim: int, lag: int) -> np.ndarray:
    columns = _embed_as_columns(x, dim, lag, x.size - (dim - 1) * lag)
    return np.linalg.eigvalsh(columns @ columns.T / columns.shape[1])
