"""Block-wise counting of ordinal patterns, forwards and backwards.

A pattern's code is the sum over j of ``j!`` times the number of earlier samples that
exceed sample j. With "exceed or equal" in its place, the code is the mirror image of
the pattern that the reversed series shows. These strict and loose codes differ only at
ties. In lexicographic order, the mirror images are the patterns from last to first.
"""

from functools import cache
from itertools import permutations
from math import factorial
from typing import Any

import numpy as np

from .._checks import frozen
from ._jit import greater_bits, kernel, lean_kernel, order_bits
from ._orders import PAIRS, add_orders

_BATCH = 2**16  # samples at a time, whose comparisons stay in the cache
_TILE = 128  # words of 64 samples, which stay in the first-level cache
_LONG, _N_SORTED = 2048, 256  # samples: of a series worth a search for ties, and in it


@lean_kernel()
def _coarsen(rows: np.ndarray, bulk: np.ndarray, out: np.ndarray) -> None:
    """Map to 16 bits in order, which compare fast and are right unless they tie.

    Most of a row lies between the ends of its ``bulk``. A poor choice costs only time.
    """
    top = np.float32(2**15 - 1)
    for row in range(len(rows)):
        low, high = bulk[row, 0], bulk[row, 1]
        middle, scale = (low + high) / 2, 2.0**14 / (high - low)
        for t in range(rows.shape[1]):
            level = np.float32((rows[row, t] - middle) * scale)
            level = level if level > -top else -top  # NaN too
            out[row, t] = np.int32(level if level < top else top)


@lean_kernel()
def _flag_collisions(
    x: np.ndarray, levels: np.ndarray, first_seen: np.ndarray, out: np.ndarray
) -> None:
    for t in range(x.size):
        if first_seen[levels[t]] != x[t]:
            if np.isnan(first_seen[levels[t]]):
                first_seen[levels[t]] = x[t]
            else:
                out[t >> 6] = True


def _find_doubts(rows: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """Count, before each word, those in which a tie of ``rough`` may be a false one."""
    doubts = np.ones((len(rows), rows.shape[1] // 64 + 2), bool)
    if rows.shape[1] >= _LONG:
        # A quantised series repeats its values, even if neighbours seldom tie.
        repeats = np.diff(np.sort(rows[:, :_N_SORTED])) == 0
        for row in np.flatnonzero(repeats.sum(axis=1) > 2):
            doubts[row], levels = False, rough[row].view(np.uint16)
            _flag_collisions(rows[row], levels, np.full(2**16, np.nan), doubts[row])
    return doubts.cumsum(axis=1) - doubts


@lean_kernel()
def _compare(
    rows: np.ndarray,
    coarse: np.ndarray,
    doubts: np.ndarray,
    shifts: np.ndarray,
    planes: np.ndarray,
    tied: np.ndarray,
) -> None:
    """Pack ``x[t] > x[t + shift]`` and ``>=`` into bit planes, and flag any ties."""
    n_words = rows.shape[1] >> 6
    for row in range(len(rows)):
        x, rough, doubt = rows[row], coarse[row], doubts[row]
        for first in range(0, n_words + 1, _TILE):
            for s in range(shifts.size):
                shift, strict, loose = shifts[s], planes[0, row, s], planes[1, row, s]
                n_pairs, ties = x.size - shift, np.uint64(0)
                last = min(first + _TILE, n_pairs >> 6)
                if last < first:
                    continue
                for w in range(first, last):
                    above, below = order_bits(rough, 64 * w, 64 * w + shift)
                    strict[np.uint64(w)], loose[np.uint64(w)] = above, ~below
                    ties |= above ^ ~below
                if ties and doubt[last + (shift >> 6) + 1] != doubt[first]:
                    ties = np.uint64(0)
                    for w in range(np.uint64(first), np.uint64(last)):
                        if strict[w] != loose[w]:  # ask the samples themselves
                            early: Any = 64 * np.int64(w)
                            strict[w] = greater_bits(x, early, x, early + shift)
                            loose[w] = ~greater_bits(x, early + shift, x, early)
                            ties |= strict[w] ^ loose[w]
                if last < first + _TILE:  # the word that is not full
                    above = not_below = np.uint64(0)
                    for t in range(64 * last, n_pairs):
                        one, other = x[np.uint64(t)], x[np.uint64(t + shift)]
                        above |= np.uint64(one > other) << np.uint64(t & 63)
                        not_below |= np.uint64(one >= other) << np.uint64(t & 63)
                    strict[last], loose[last] = above, not_below
                    ties |= above ^ not_below
                tied[row, s] |= ties != 0


@lean_kernel()
def _count_by_planes(
    planes: np.ndarray,
    starts: np.ndarray,
    runs: np.ndarray,
    wanted: np.ndarray,
    out: np.ndarray,
) -> None:
    """Count many vectors at a time, for dim 2 to 4, in the rows and lags wanted."""
    for row in range(len(planes)):
        for k in range(len(runs)):
            d, block, first, n = runs[k, 0], runs[k, 1], runs[k, 2], runs[k, 3]
            if wanted[row, d]:
                add_orders(planes[row], starts[d], first, n, out[row, d, block])


@kernel
def _find_codes(
    x: np.ndarray, dim: int, lag: int, first: int, strict: np.ndarray, loose: np.ndarray
) -> None:
    """Fill in both codes of as many vectors as ``strict`` is long."""
    strict[:], loose[:], weight = 0, 0, np.int16(1)
    for j in range(1, dim):
        weight = np.int16(weight * j)
        late = x[first + j * lag :]
        for i in range(j):
            early = x[first + i * lag :]
            for t in range(strict.size):
                strict[t] += weight if early[t] > late[t] else np.int16(0)
                loose[t] += weight if early[t] >= late[t] else np.int16(0)


@kernel
def _differ(a: np.ndarray, b: np.ndarray) -> bool:
    bits = np.uint16(0)
    for t in range(a.size):
        bits = np.uint16(bits | (a[t] ^ b[t]))
    return bits != 0


@kernel
def _settle_ties(
    x: np.ndarray, dim: int, lag: int, first: int, strict: np.ndarray, loose: np.ndarray
) -> None:
    """Find again, from the samples themselves, the codes that show a tie."""
    for start in range(0, strict.size, 32):
        part = slice(start, start + 32)
        if _differ(strict[part], loose[part]):
            _find_codes(x, dim, lag, first + start, strict[part], loose[part])


@kernel
def _count_by_codes(
    x: np.ndarray,
    rough: np.ndarray,
    doubts: np.ndarray,
    dim: int,
    lags: np.ndarray,
    runs: np.ndarray,
    out: np.ndarray,
    loose_out: np.ndarray,
) -> None:
    """Count vector by vector, for dim 5 and up. Without ties, one count does both."""
    tile = 2048
    codes, untied = np.empty((2, tile), np.uint16), np.zeros(out.shape[2], np.int32)
    for k in range(len(runs)):
        d, block, start, size = runs[k, 0], runs[k, 1], runs[k, 2], runs[k, 3]
        forward, backward = out[d, block], loose_out[d, block]
        for first in range(start, start + size, tile):
            n = min(tile, start + size - first)
            strict, loose = codes[0, :n], codes[1, :n]
            _find_codes(rough, dim, lags[d], first, strict, loose)
            if (
                doubts[(first + n + (dim - 1) * lags[d]) // 64 + 1]
                != doubts[first // 64]
            ):
                _settle_ties(x, dim, lags[d], first, strict, loose)
            if n < untied.size or _differ(strict, loose):
                for t in range(n):
                    forward[strict[t]] += 1
                    backward[loose[t]] += 1
                continue
            for t in range(n):
                untied[strict[t]] += 1
            for code in range(untied.size):
                forward[code] += untied[code]
                backward[code] += untied[code]
                untied[code] = 0


@cache
def pattern_codes(dim: int) -> np.ndarray:
    """Give the code of each argsort, in lexicographic order."""
    r = np.argsort(list(permutations(range(dim))), axis=1)
    return np.sum(
        [factorial(j) * (r[:, :j] > r[:, [j]]).sum(axis=1) for j in range(dim)], 0
    )


def equal_edges(totals: np.ndarray, n_blocks: int) -> np.ndarray:
    """Deal each lag's number of vectors to equal blocks."""
    return totals[:, None] * np.arange(n_blocks + 1) // n_blocks


def _list_runs(edges: np.ndarray, n_vectors: np.ndarray, at: np.ndarray) -> np.ndarray:
    """List (lag, block, first sample, vectors) for what a block has of one piece.

    The pieces start ``at`` these samples, and ``n_vectors`` is (lag, piece).
    """
    ends = n_vectors.cumsum(axis=1)
    cuts = np.hstack([np.clip(edges[:, :-1], 0, ends[:, -1:]), ends])
    order = np.argsort(cuts, axis=1, kind="stable")
    cuts = np.sort(cuts, axis=1)
    sizes = np.diff(cuts, axis=1)
    lag, k = np.nonzero(sizes)
    block = (order < edges.shape[1] - 1).cumsum(axis=1)[lag, k] - 1
    piece = k - block
    first = cuts[lag, k] + (at - ends + n_vectors)[lag, piece]
    return np.column_stack([lag, block, first, sizes[lag, k]]).astype(np.int64)


class PatternCounter:
    """Sum the patterns of several channels over stretches that arrive in pieces."""

    def __init__(
        self, n_rows: int, dim: int, lags: np.ndarray, edges: np.ndarray
    ) -> None:
        """``edges`` says, for each lag, how many vectors come before each block."""
        self._dim, self._lags, self._edges = dim, lags.astype(np.int64), edges
        shifts = self._lags[:, None] * np.arange(1, dim)
        self._shifts = np.unique(shifts)
        self._planes = np.searchsorted(self._shifts, shifts)
        shape = n_rows, len(lags), edges.shape[1] - 1, factorial(max(dim, 4))
        self._strict = np.zeros(shape, np.int32 if edges.max() < 2**31 else np.int64)
        # Loose counts are kept only from the first tie of their row and lag.
        self._tied = np.full(shape[:2], dim > 4)
        self._loose = np.zeros_like(self._strict) if dim > 4 else self._strict

    def add(self, pieces: list[tuple[np.ndarray, int]]) -> None:
        """Count the vectors that fit in each piece and start in its first samples.

        The pieces are laid end to end, so that short ones share the cost of a call.
        """
        parts, n_starts = zip(*pieces)
        data = parts[0] if len(parts) == 1 else frozen(np.concatenate(parts, axis=1))
        sizes = np.array([part.shape[1] for part in parts])
        n_vectors = np.clip(sizes - (self._dim - 1) * self._lags[:, None], 0, n_starts)
        runs = _list_runs(self._edges, n_vectors, sizes.cumsum() - sizes)
        self._edges = self._edges - n_vectors.sum(axis=1, keepdims=True)
        sample = np.sort(data[:, :: max(data.shape[1] // 64, 1)])
        bulk = sample.take([sample.shape[1] // 16, -1 - sample.shape[1] // 16], axis=1)
        starts, step = self._place_pairs(data.shape[1]), max(_BATCH // data.shape[1], 1)
        for first in range(0, len(data), step):
            rows = slice(first, first + step)
            rough = np.empty(data[rows].shape, np.int16)
            _coarsen(data[rows], bulk[rows], rough)
            series = data[rows], rough, _find_doubts(data[rows], rough)
            if self._dim <= 4:
                self._add_by_planes(rows, series, starts, runs)
                continue
            for row, one in enumerate(zip(*series), first):
                counts = self._strict[row], self._loose[row]
                _count_by_codes(*one, self._dim, self._lags, runs, *counts)

    def _place_pairs(self, n_times: int) -> np.ndarray:
        """Give, as (lag, pair), the bit of a row's planes for its first vector.

        A shorter vector is filled up with rising samples, from a last plane of zeros.
        """
        n_bits = 64 * (n_times // 64 + 2)
        starts = np.full((len(self._lags), len(PAIRS)), len(self._shifts) * n_bits)
        for pair, (i, j) in enumerate(PAIRS):
            if j < self._dim:
                starts[:, pair] = self._planes[:, j - i - 1] * n_bits + i * self._lags
        return starts.astype(np.int64)

    def _add_by_planes(
        self, rows: slice, series: tuple, starts: np.ndarray, runs: np.ndarray
    ) -> None:
        (n_rows, n_words), n_shifts = series[2].shape, len(self._shifts)
        planes = np.empty((2, n_rows, n_shifts + 1, n_words), np.uint64)
        planes[:, :, -1], ties = 0, np.zeros((n_rows, n_shifts), bool)
        _compare(*series, self._shifts, planes, ties)
        strict, loose = planes.view(np.uint8).reshape(2, n_rows, -1)
        tied = self._tied[rows]
        if ties.any():
            if self._loose is self._strict:
                self._loose = np.empty_like(self._strict)
            new = ties[:, self._planes].any(axis=2) & ~tied
            self._loose[rows][new], tied[new] = self._strict[rows][new], True
        _count_by_planes(strict, starts, runs, np.ones_like(tied), self._strict[rows])
        if tied.any():
            _count_by_planes(loose, starts, runs, tied, self._loose[rows])

    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        """Give forward and backward counts, each (row, lag, block, pattern)."""
        strict, loose, dim = self._strict, self._loose, self._dim
        if loose is not strict:
            loose[~self._tied] = strict[~self._tied]
        if dim != 4:
            cells = pattern_codes(dim)
            if dim < 4:  # the orders of four samples whose codes are these
                cells = np.argsort(pattern_codes(4))[cells]
            strict, loose = strict.take(cells, axis=-1), loose.take(cells, axis=-1)
        return strict, loose[..., ::-1]
