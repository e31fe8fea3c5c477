"""The divergence between forward and backward patterns, and its null."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._blocks import BlockSums
from ._jit import lean_kernel, summing_kernel
from ._shannon import fast_log

_SINGLE_ERROR = 4e-6  # well above the relative error of a draw in single precision
_SERIES = tuple(np.float32(2 / odd) for odd in (9, 7, 5, 3, 1))


@summing_kernel
def _divergences(
    forward: np.ndarray, backward: np.ndarray, moved: np.ndarray
) -> np.ndarray:
    """Give (draw, row) divergences, once each draw has moved counts forward.

    ``moved`` is (row, pattern, draw), so that many draws go through one instruction.
    """
    n_rows, n_patterns, n_draws = moved.shape
    out = np.empty((n_draws, n_rows))
    n_p, n_q, total = np.empty(n_draws), np.empty(n_draws), np.empty(n_draws)
    for row in range(n_rows):
        n_p[:], n_q[:], total[:] = 0.0, 0.0, 0.0
        for k in range(n_patterns):
            ahead, back = np.float64(forward[row, k]), np.float64(backward[row, k])
            for draw in range(n_draws if ahead + back else 0):
                p, q = ahead + moved[row, k, draw], back - moved[row, k, draw]
                p, q = p if p > 1 else 1.0, q if q > 1 else 1.0
                n_p[draw] += p
                n_q[draw] += q
                total[draw] += p * fast_log(p / q)
        for draw in range(n_draws):
            nats = total[draw] / n_p[draw] + fast_log(n_q[draw] / n_p[draw])
            out[draw, row] = max(nats, 0.0) if n_p[draw] else np.nan
    return out


@lean_kernel(fastmath={"contract"})
def _mirrored_divergences(
    forward: np.ndarray,
    backward: np.ndarray,
    moved: np.ndarray,
    room: np.ndarray,
    out: np.ndarray,
) -> None:
    """Give (row, draw), where one logarithm serves a pattern and its mirror.

    Their terms add up to (p - q) ln(p / q), which is never negative, so that single
    precision is enough. The logarithm is that of ``fast_log``, but from p - q itself.
    """
    n_rows, n_pairs, n_draws = moved.shape
    one, ln2, (c9, c7, c5, c3, c1) = np.float32(1), np.float32(np.log(2)), _SERIES
    totals, sizes = room[0], room[1]
    for row in range(n_rows):
        for k in range(n_pairs):
            ahead, back = np.float32(forward[row, k]), np.float32(backward[row, k])
            for draw in range(n_draws if ahead + back else 0):
                p, q = ahead + moved[row, k, draw], back - moved[row, k, draw]
                p, q = (
                    np.float32(p if p > one else one),
                    np.float32(q if q > one else one),
                )
                bits = q.view(np.int32)
                power = np.int32(np.int32(p.view(np.int32) - bits + 2**22) >> 23)
                near = np.int32(bits + (power << 23)).view(np.float32)
                s = (p - near) / (p + near)
                z = s * s
                series = c1 + z * (c3 + z * (c5 + z * (c7 + z * c9)))
                totals[draw] += (p - q) * (np.float32(power) * ln2 + s * series)
                sizes[draw] += p + q
        for draw in range(n_draws):
            out[row, draw] = totals[draw] / sizes[draw]
            totals[draw] = sizes[draw] = 0


def pattern_divergence(forward: ArrayLike, backward: ArrayLike) -> np.ndarray:
    """Compute the Kullback-Leibler divergence of forward from backward counts.

    A pattern that neither direction shows is dropped. One that a single direction
    lacks is counted once there, which makes the value a lower bound.

    Parameters
    ----------
    forward, backward : array of int, shape (..., n_patterns)
        The counts.

    Returns
    -------
    divergence : array, shape (...)
        In nats. Divided by ``(dim - 1) * delay`` it is the irreversibility rate.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> print(nl.core.pattern_divergence([30, 10], [10, 30]).round(3))  # ln(3) / 2
    0.549
    """
    p, q = np.asarray(forward, float), np.asarray(backward, float)
    if p.shape != q.shape:
        raise ValueError(f"The counts differ in shape: {p.shape} and {q.shape}.")
    if (p % 1).any() or (q % 1).any() or (p < 0).any() or (q < 0).any():
        raise ValueError("forward and backward must be counts, not probabilities.")
    return divergence_of_counts(p, q)


def divergence_of_counts(forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
    """Do the work of :func:`pattern_divergence`, for counts known to be sound."""
    seen = (forward + backward > 0).astype(float)
    p, q = np.maximum(forward, seen), np.maximum(backward, seen)
    n_p, n_q = p.sum(axis=-1), q.sum(axis=-1)
    with np.errstate(invalid="ignore"):  # nothing was counted
        terms = p * np.log(np.maximum(p, 1) / np.maximum(q, 1))
        return np.asarray(np.maximum(terms.sum(axis=-1) / n_p + np.log(n_q / n_p), 0))


def block_null(forward: ArrayLike, backward: ArrayLike, swaps: ArrayLike) -> np.ndarray:
    """Compute the divergence after swapping the direction of some blocks.

    Parameters
    ----------
    forward, backward : array of int, shape (..., n_blocks, n_patterns)
        The counts, as from :func:`ordinal_counts`.
    swaps : array of bool, shape (n_draws, n_blocks)
        The blocks whose two counts change places in each draw.

    Returns
    -------
    draws : array, shape (n_draws, ...)
        The divergence of each draw, in nats.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_nonlin as nl
    >>> sawtooth = np.arange(1000) % 10
    >>> forward, backward = nl.core.ordinal_counts(sawtooth, 3, 1, n_blocks=8)
    >>> swaps = np.random.default_rng(0).random((99, 8)) < 0.5
    >>> nl.core.block_null(forward, backward, swaps).shape
    (99, 1)
    """
    chosen = np.asarray(swaps, bool)
    shape = np.shape(forward)
    p = np.asarray(forward, np.int64).reshape(-1, *shape[-2:])
    q = np.asarray(backward, np.int64).reshape(p.shape)
    ahead, back = (np.ascontiguousarray(c.sum(axis=1), float) for c in (p, q))
    draws = _draw_exactly(ahead, back, q - p, chosen)
    return np.ascontiguousarray(draws.T).reshape(len(chosen), *shape[:-2])


def _draw_exactly(
    p: np.ndarray, q: np.ndarray, gaps: np.ndarray, swaps: np.ndarray
) -> np.ndarray:
    """Give (row, draw) from the totals, and the gaps as (row, block, pattern)."""
    n_rows, _, n_patterns = gaps.shape
    exact: Any = np.float32 if np.max([p, q], initial=0) < 2**24 else np.float64
    chosen, draws = np.ascontiguousarray(swaps.T, exact), np.empty((n_rows, len(swaps)))
    step = max(1, 2**17 // (len(swaps) * n_patterns))  # a cache-sized batch
    for first in range(0, n_rows, step):
        rows = slice(first, first + step)
        moved = gaps[rows].astype(exact).swapaxes(1, 2) @ chosen
        draws[rows] = _divergences(p[rows], q[rows], moved).T
    return draws


def _draw_mirrored(
    p: np.ndarray, q: np.ndarray, gaps: np.ndarray, swaps: np.ndarray
) -> np.ndarray:
    """Do the same for mirrored counts, with the gaps as (block, row, pair)."""
    n_blocks, n_rows, n_pairs = gaps.shape
    chosen = np.zeros((n_blocks, n_draws := -(-len(swaps) // 8) * 8), np.float32)
    chosen[:, : len(swaps)] = swaps.T  # whole vectors of draws are faster
    draws = np.empty((n_rows, n_draws), np.float32)
    room = np.zeros((2, n_draws), np.float32 if n_pairs <= 12 else float)  # long sums
    step = max(1, 2**16 // (n_draws * n_pairs))  # a cache-sized batch
    for first in range(0, n_rows, step):
        rows = slice(first, first + step)
        moved = gaps[:, rows].reshape(n_blocks, -1).T @ chosen
        moved = moved.reshape(-1, n_pairs, n_draws)
        _mirrored_divergences(p[rows], q[rows], moved, room, draws[rows])
    rough = draws[:, : len(swaps)]
    # A draw may repeat the data. Rounding must not decide which of the two is larger.
    observed = divergence_of_counts(p, q)[:, None].astype(np.float32)
    close = np.flatnonzero(np.abs(rough - observed) < _SINGLE_ERROR * observed)
    (row, draw), settled = np.divmod(close, len(swaps)), rough.astype(float)
    for one in np.unique(draw):
        which = row[draw == one]
        moved = gaps[:, which][swaps[one]].sum(axis=0)
        moved = np.hstack([moved, -moved[:, ::-1]])
        settled[which, one] = divergence_of_counts(p[which] + moved, q[which] - moved)
    return settled


def draw_from_sums(
    forward: np.ndarray, backward: np.ndarray, sums: BlockSums, swaps: np.ndarray
) -> np.ndarray:
    """Do as :func:`block_null`, to 1e-6 but faster, and with the draws last."""
    *shape, n_blocks, n_patterns = forward.shape
    p, q = (c.reshape(-1, n_patterns) for c in (sums.forward, sums.backward))
    # Two patterns give so few values that segments can trade theirs, and sums tie.
    is_quick = sums.is_mirrored.ravel() & (p.sum(axis=1) < 2**23) & (n_patterns > 2)
    if is_quick.any():
        gaps = sums.gaps.reshape(len(p), n_blocks, -1).swapaxes(0, 1)
        draws = _draw_mirrored(p, q, gaps, swaps)
    else:
        draws = np.empty((len(p), len(swaps)))
    if (rest := ~is_quick).any():
        gaps = (backward - forward).reshape(len(p), n_blocks, -1)[rest]
        draws[rest] = _draw_exactly(p[rest], q[rest], gaps, swaps)
    return draws.reshape(*shape, -1)


def scale_weights(delays: ArrayLike, low: float, high: float) -> np.ndarray:
    """Give the weights that average a piecewise linear curve over a range.

    Parameters
    ----------
    delays : array, shape (n_delays,)
        Where the curve is known, in increasing order.
    low, high : float
        The range. Only the part that the delays cover is used.

    Returns
    -------
    weights : array, shape (n_delays,)
        They sum to 1, or are NaN if the delays do not reach the range.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> nl.core.scale_weights([0.01, 0.02, 0.03], low=0.01, high=0.03)
    array([0.25, 0.5 , 0.25])
    """
    delays = np.asarray(delays, float)
    low, high = max(low, delays[0]), min(high, delays[-1])
    if low > high:
        return np.full(delays.size, np.nan)
    knots = np.unique([low, *delays[(delays > low) & (delays < high)], high])
    hats = np.array([np.interp(knots, delays, unit) for unit in np.eye(delays.size)])
    if knots.size == 1:
        return hats[:, 0]
    return (hats[:, 1:] + hats[:, :-1]) @ np.diff(knots) / (2 * (high - low))


def count_p_value(observed: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Give (1 + draws >= observed) / (1 + draws), with the draws on the first axis."""
    # A draw that repeats the data must count, whatever order its sum was taken in.
    rounding = 1e-6 if draws.dtype == np.float32 else 1e-9
    reached = (draws >= observed - rounding * np.abs(observed)).sum(axis=0)
    unknown = np.isnan(observed) | np.isnan(draws).any(axis=0)
    return np.where(unknown, np.nan, (1 + reached) / (1 + len(draws)))


def _find_threshold(draws: np.ndarray) -> np.ndarray:
    """Give the 99th percentile. For few draws, sorting is faster than NumPy's way."""
    ranked = np.sort(np.moveaxis(draws, 0, -1))
    below, part = divmod(0.99 * (len(draws) - 1), 1)
    low, high = ranked[..., int(below)], ranked[..., int(below) + (part > 0)]
    return np.where(np.isnan(ranked[..., -1]), np.nan, low + part * (high - low))


def summarise_null(observed: np.ndarray, draws: np.ndarray) -> dict[str, np.ndarray]:
    """Give the threshold and both p-values of one family of tests."""
    floor = draws.mean(axis=0)
    # A floor of zero means that every block is symmetric: nothing to find there.
    scale = np.where(floor == 0, np.inf, floor)
    largest = np.fmax.reduce((draws / scale).reshape(len(draws), -1), axis=1)
    return {
        "threshold": _find_threshold(draws),
        "p_value": count_p_value(observed, draws),
        "p_corrected": count_p_value(
            observed / scale, largest.reshape(-1, *[1] * observed.ndim)
        ),
    }
