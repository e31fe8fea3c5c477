"""Wald statistics with HC3 errors, for many cells and many shuffles of the people."""

import numpy as np

from ._jit import fused_kernel, kernel
from ._shannon import fast_log

_BLOCK = 64  # cells at a time, whose values stay in the processor's cache


@fused_kernel
def _sum_block(
    y: np.ndarray,
    order: np.ndarray,
    signs: np.ndarray,
    basis: np.ndarray,
    weights: np.ndarray,
    strata: np.ndarray,
    fitted: np.ndarray,
    variances: np.ndarray,
) -> None:
    """Fit one shuffle of a block, and sum its weighted squared residuals by stratum."""
    n_people, n_columns = basis.shape
    squares = np.empty(_BLOCK)
    fitted[:], variances[:] = 0.0, 0.0
    # Several people or columns go in one pass, as it is the stores that take the time.
    n_grouped = n_people // 4 * 4
    for i in range(0, n_grouped, 4):
        y0, y1, y2, y3 = y[order[i]], y[order[i + 1]], y[order[i + 2]], y[order[i + 3]]
        for k in range(n_columns):
            a, b = basis[i, k] * signs[i], basis[i + 1, k] * signs[i + 1]
            c, d = basis[i + 2, k] * signs[i + 2], basis[i + 3, k] * signs[i + 3]
            for cell in range(_BLOCK):
                fitted[k, cell] += (a * y0[cell] + b * y1[cell]) + (
                    c * y2[cell] + d * y3[cell]
                )
    for i in range(n_grouped, n_people):
        for k in range(n_columns):
            for cell in range(_BLOCK):
                fitted[k, cell] += basis[i, k] * signs[i] * y[order[i], cell]
    f0, f1, f2 = fitted[0], fitted[min(1, n_columns - 1)], fitted[min(2, n_columns - 1)]
    for i in range(n_people):
        person, stratum, sign = np.uint64(order[i]), np.uint64(strata[i]), signs[i]
        a = basis[i, 0]
        b = basis[i, 1] if n_columns > 1 else 0.0
        c = basis[i, 2] if n_columns > 2 else 0.0
        if n_columns <= 3 and weights.shape[1] == 1:  # the usual test, in one pass
            factor = weights[i, 0]
            for cell in range(_BLOCK):
                rest = sign * y[person, cell] - a * f0[cell] - b * f1[cell]
                variances[stratum, 0, cell] += factor * (rest - c * f2[cell]) ** 2
            continue
        for cell in range(_BLOCK):
            squares[cell] = (
                sign * y[person, cell] - a * f0[cell] - b * f1[cell] - c * f2[cell]
            )
        for k in range(3, n_columns):
            factor = basis[i, k]
            for cell in range(_BLOCK):
                squares[cell] -= factor * fitted[k, cell]
        for m in range(weights.shape[1]):
            factor = weights[i, m]
            for cell in range(_BLOCK):
                variances[stratum, m, cell] += factor * squares[cell] * squares[cell]


@kernel
def _invert(matrix: np.ndarray) -> None:
    """Invert a small positive definite matrix in place; a singular one gives NaN."""
    size = np.trace(matrix)
    for k in range(len(matrix)):
        pivot = 1.0 / matrix[k, k] if matrix[k, k] > 1e-11 * size else np.nan
        matrix[k, k] = 1.0
        for j in range(len(matrix)):
            matrix[k, j] *= pivot
        for i in range(len(matrix)):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(len(matrix)):
                    matrix[i, j] -= factor * matrix[k, j]


@kernel
def _test_jointly(
    effects: np.ndarray, variances: np.ndarray, df: np.ndarray, out: np.ndarray
) -> None:
    """Give the Wald statistic of several effects, and Johansen's sum."""
    q = len(effects)
    inverse, share = np.empty((q, q)), np.empty((q, q))
    for cell in range(_BLOCK):
        for m in range(q * q):
            inverse[m // q, m % q] = variances[:, m, cell].sum()
        _invert(inverse)
        wald = noise = 0.0
        for a in range(q):
            for b in range(q):
                wald += effects[a, cell] * inverse[a, b] * effects[b, cell]
        for g in range(df.size):
            for a in range(q):
                for b in range(q):
                    share[a, b] = 0.0
                    for k in range(q):
                        share[a, b] += inverse[a, k] * variances[g, k * q + b, cell]
            trace = trace_of_square = 0.0
            for a in range(q):
                trace += share[a, a]
                for b in range(q):
                    trace_of_square += share[a, b] * share[b, a]
            noise += (trace_of_square + trace * trace) / (2 * df[g])
        out[0, cell], out[1, cell] = wald, noise


@kernel
def _test_one(
    effect: np.ndarray, variances: np.ndarray, df: np.ndarray, out: np.ndarray
) -> None:
    """Give t, and the inverse of its Satterthwaite degrees of freedom."""
    out[:] = 0.0
    for g in range(df.size):
        for cell in range(_BLOCK):
            out[0, cell] += variances[g, 0, cell]
            out[1, cell] += variances[g, 0, cell] ** 2 / df[g]
    for cell in range(_BLOCK):
        out[1, cell] /= out[0, cell] ** 2
        # The values are scaled to about 1, so less than this is rounding alone.
        error = np.sqrt(out[0, cell])
        out[0, cell] = effect[cell] / error if error > 1e-12 else np.nan


@kernel
def score_last_columns(
    y: np.ndarray,
    orders: np.ndarray,
    signs: np.ndarray,
    basis: np.ndarray,
    n_tested: int,
    strata: np.ndarray,
) -> np.ndarray:
    """Test the last columns of an orthonormal design, once for each shuffle of y.

    ``y`` is (person, cell), and a shuffle reorders its rows and multiplies them by
    signs. The result is (2, shuffle, cell). First comes t for one column, or the Wald
    statistic for several. Second comes how uncertain its variance is, where the
    people of one stratum are taken to share theirs.
    """
    (n_people, n_columns), n_cells, q = basis.shape, y.shape[1], n_tested
    df, weights = np.zeros(strata.max() + 1), np.empty((n_people, q * q))
    for i in range(n_people):
        spare = 1 - (basis[i] ** 2).sum()  # one less the leverage
        df[strata[i]] += spare
        for m in range(q * q):
            tested = basis[i, n_columns - q :]
            weights[i, m] = tested[m // q] * tested[m % q] / spare**2
    out = np.empty((2, len(orders), n_cells))
    block, found = np.ones((n_people, _BLOCK)), np.empty((2, _BLOCK))
    fitted = np.empty((n_columns, _BLOCK))
    variances = np.empty((df.size, q * q, _BLOCK))
    for first in range(0, n_cells, _BLOCK):
        size = min(_BLOCK, n_cells - first)
        block[:, :size] = y[:, first : first + size]
        for s in range(len(orders)):
            _sum_block(
                block, orders[s], signs[s], basis, weights, strata, fitted, variances
            )
            if q == 1:
                _test_one(fitted[n_columns - 1], variances, df, found)
            else:
                _test_jointly(fitted[n_columns - q :], variances, df, found)
            for k in range(2):
                for cell in range(size):
                    out[k, s, first + cell] = found[k, cell]
    return out


@fused_kernel
def normal_score(t: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Give the z that is about as rare as each t, by Wallace's approximation."""
    z = np.empty(t.shape)
    for row in range(t.shape[0]):
        for cell in range(t.shape[1]):
            score, n = t[row, cell], df[row, cell]
            size = (8 * n + 1) / (8 * n + 3) * np.sqrt(n * fast_log(1 + score**2 / n))
            z[row, cell] = size * np.sign(score)
    return z
