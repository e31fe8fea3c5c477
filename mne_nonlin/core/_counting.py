"""Block-wise counting of ordinal patterns, forwards and backwards.

A pattern's code is the sum over j of ``j!`` times the number of earlier samples that
exceed sample j. With "exceed or equal" in its place, the code is the mirror image of
the pattern that the reversed series shows. The two codes differ only at ties.
"""

from functools import cache
from itertools import permutations
from math import factorial

import numpy as np

from ._jit import ONES, greater_bits, kernel, order_bits, popcount

_TILE = 216  # words of masks at a time, which stay in the first-level cache


@kernel
def _coarsen(x: np.ndarray, low: float, high: float) -> np.ndarray:
    """Map to 16 bits in order, which compare fast and are right unless they tie.

    ``low`` and ``high`` hold most samples. A poor choice costs only time.
    """
    middle, scale, top = (low + high) / 2, 2.0**14 / (high - low), np.float32(2**15 - 1)
    rough = np.empty(x.size, np.int16)
    for t in range(x.size):
        level = np.float32((x[t] - middle) * scale)
        level = level if level > -top else -top  # NaN too
        rough[t] = np.int32(level if level < top else top)
    return rough


@kernel
def _find_doubts(x: np.ndarray, rough: np.ndarray, n_words: int) -> np.ndarray:
    """Flag the words in which a tie of ``rough`` may be none of ``x``."""
    start = x[:2048]
    if x.size < 2048 or not (start[1:] == start[:-1]).any():  # few ties to look into
        return np.ones(n_words, np.bool_)
    doubts, first_seen = np.zeros(n_words, np.bool_), np.full(2**16, np.nan)
    levels = rough.view(np.uint16)
    for t in range(x.size):
        if first_seen[levels[t]] != x[t]:
            if np.isnan(first_seen[levels[t]]):
                first_seen[levels[t]] = x[t]
            else:
                doubts[t >> 6] = True
    return doubts


@kernel
def _compare(
    x: np.ndarray, rough: np.ndarray, shifts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pack ``x[t] > x[t + shift]`` and ``>=`` into bit planes, and flag any ties."""
    n_words = x.size // 64 + 2
    planes = np.empty((2, shifts.size, n_words), np.uint64)
    tied = np.zeros(shifts.size, np.bool_)
    doubts = _find_doubts(x, rough, n_words)
    for first in range(0, n_words, 128):
        last = min(first + 128, n_words)
        for s in range(shifts.size):
            shift = shifts[s]
            n_pairs = max(x.size - shift, 0)
            whole = max(min(last, n_pairs // 64), first)
            ahead = first + shift // 64
            sure = not (doubts[first:last].any() or doubts[ahead : ahead + 129].any())
            strict, loose, ties = planes[0, s], planes[1, s], np.uint64(0)
            for w in range(first, whole):
                above, below = order_bits(rough, 64 * w, 64 * w + shift)
                strict[np.uint64(w)], loose[np.uint64(w)] = above, ~below
                ties |= above ^ ~below
            if ties and not sure:
                ties = np.uint64(0)
                for w in range(first, whole):
                    if strict[np.uint64(w)] != loose[np.uint64(w)]:
                        strict[w] = greater_bits(x, 64 * w, x, 64 * w + shift)
                        loose[w] = ~greater_bits(x, 64 * w + shift, x, 64 * w)
                        ties |= strict[w] ^ loose[w]
            for w in range(whole, last):
                above = not_below = np.uint64(0)
                for t in range(64 * w, min(64 * w + 64, n_pairs)):
                    above |= np.uint64(x[t] > x[t + shift]) << np.uint64(t & 63)
                    not_below |= np.uint64(x[t] >= x[t + shift]) << np.uint64(t & 63)
                strict[w], loose[w] = above, not_below
                ties |= above ^ not_below
            if ties:
                tied[s] = True
    return planes, tied


@kernel
def _align(plane: np.ndarray, start: int, n_words: int, out: np.ndarray) -> None:
    low, high = plane[start >> 6 :], plane[(start >> 6) + 1 :]
    down, up = np.uint64(start & 63), np.uint64(63 - (start & 63))
    for w in range(n_words):
        out[w] = (low[w] >> down) | ((high[w] << np.uint64(1)) << up)


@kernel
def _tally_planes(
    planes: np.ndarray,
    rows: np.ndarray,
    lag: int,
    start: int,
    stop: int,
    bits: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add up the codes of vectors start to stop, 64 at a time, for dim 2 to 4."""
    dim = rows.size + 1
    for first in range(start, stop, 64 * _TILE):
        n = min(64 * _TILE, stop - first)
        n_words = (n + 63) // 64
        pair = 0
        for j in range(1, dim):
            for i in range(j):
                _align(planes[rows[j - i - 1]], first + i * lag, n_words, bits[pair])
                pair += 1
        # Spare bits are cleared, so they count as code 0, which is what is left over.
        for p in range(pair):
            bits[p, n_words - 1] &= ONES >> np.uint64(64 * n_words - n)
        for w in range(n_words):
            # The two binary digits of how many samples exceed the fourth.
            a, b, c = bits[3, w], bits[4, w], bits[5, w]
            bits[6, w], bits[7, w] = a ^ b ^ c, (a & b) | (c & (a | b))
            second, a, b = bits[0, w], bits[1, w], bits[2, w]
            # The vectors with each code of their first three samples.
            bits[8, w], bits[9, w] = ~(a | b) & ~second, ~(a | b) & second
            bits[10, w], bits[11, w] = (a ^ b) & ~second, (a ^ b) & second
            bits[12, w], bits[13, w] = (a & b) & ~second, (a & b) & second
        counted = 0
        for head in range(6 if dim > 2 else 2):
            n_head = n_odd = n_two = n_both = 0
            for w in range(n_words):
                mask, odd, two = bits[8 + head, w], bits[6, w], bits[7, w]
                n_head += popcount(mask)
                n_odd += popcount(mask & odd)
                n_two += popcount(mask & two)
                n_both += popcount(mask & odd & two)
            if dim == 4:
                out[head + 6] += n_odd - n_both
                out[head + 12] += n_two - n_both
                out[head + 18] += n_both
            out[head] += n_head - n_odd - n_two + n_both
            counted += n_head
        out[0] -= counted - n


@kernel
def _count_by_planes(
    x: np.ndarray,
    rough: np.ndarray,
    lags: np.ndarray,
    shifts: np.ndarray,
    rows: np.ndarray,
    edges: np.ndarray,
    bits: np.ndarray,
    out: np.ndarray,
) -> None:
    planes, tied = _compare(x, rough, shifts)
    tally = np.zeros(out.shape[3], np.int64)
    for d in range(lags.size):
        any_tie = False
        for row in rows[d]:
            any_tie |= tied[row]
        for block in range(edges.shape[1] - 1):
            start, stop = edges[d, block], edges[d, block + 1]
            if start == stop:
                continue
            for side in range(2):
                if side == 0 or any_tie:
                    tally[:] = 0
                    _tally_planes(
                        planes[side], rows[d], lags[d], start, stop, bits, tally
                    )
                for code in range(tally.size):
                    out[side, d, block, code] += tally[code]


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
    dim: int,
    lags: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    """Count vector by vector, for dim 5 and up. Without ties, one count does both."""
    doubts, tile = _find_doubts(x, rough, x.size // 64 + 2), 2048
    codes, untied = np.empty((2, tile), np.uint16), np.zeros(out.shape[3], np.int32)
    for d in range(lags.size):
        for block in range(edges.shape[1] - 1):
            start, stop = edges[d, block], edges[d, block + 1]
            forward, backward = out[0, d, block], out[1, d, block]
            for first in range(start, stop, tile):
                n = min(tile, stop - first)
                strict, loose = codes[0, :n], codes[1, :n]
                _find_codes(rough, dim, lags[d], first, strict, loose)
                if doubts[
                    first // 64 : (first + n + (dim - 1) * lags[d]) // 64 + 1
                ].any():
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


@kernel
def _count_rows(
    rows: np.ndarray,
    bulk: np.ndarray,
    lags: np.ndarray,
    shifts: np.ndarray,
    places: np.ndarray,
    edges: np.ndarray,
    out: np.ndarray,
) -> None:
    dim, bits = places.shape[1] + 1, np.zeros((14, _TILE), np.uint64)
    for row in range(len(rows)):
        x, rough = rows[row], _coarsen(rows[row], bulk[row, 0], bulk[row, 1])
        if dim <= 4:
            _count_by_planes(x, rough, lags, shifts, places, edges, bits, out[row])
        else:
            _count_by_codes(x, rough, dim, lags, edges, out[row])


@cache
def pattern_codes(dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the code of each argsort, in lexicographic order, and of its mirror."""
    ranks = np.argsort(list(permutations(range(dim))), axis=1)
    forward, mirrored = (
        np.sum(
            [factorial(j) * (r[:, :j] > r[:, [j]]).sum(axis=1) for j in range(dim)], 0
        )
        for r in (ranks, ranks[:, ::-1])
    )
    return forward, mirrored


def equal_edges(totals: np.ndarray, n_blocks: int) -> np.ndarray:
    """Deal each lag's number of vectors to equal blocks."""
    return totals[:, None] * np.arange(n_blocks + 1) // n_blocks


class PatternCounter:
    """Sum the patterns of several channels over stretches that arrive in pieces."""

    def __init__(
        self, n_rows: int, dim: int, lags: np.ndarray, edges: np.ndarray
    ) -> None:
        """``edges`` says, for each lag, how many vectors come before each block."""
        self._dim, self._lags = dim, lags.astype(np.int64)
        self._spans = (dim - 1) * self._lags
        self._edges, n_blocks = edges, edges.shape[1] - 1
        shifts = self._lags[:, None] * np.arange(1, dim)
        self._shifts = np.unique(shifts)
        self._rows = np.searchsorted(self._shifts, shifts)
        shape = (n_rows, 2, len(lags), n_blocks, factorial(dim))
        self._counts = np.zeros(shape, np.int64)

    def add(self, data: np.ndarray, n_starts: int) -> None:
        """Count the vectors that fit in ``data`` and start in its first samples."""
        n_vectors = np.clip(data.shape[1] - self._spans, 0, n_starts)[:, None]
        edges = np.clip(self._edges, 0, n_vectors)
        self._edges = self._edges - n_vectors
        sample = np.sort(data[:, :: max(data.shape[1] // 64, 1)])
        bulk = sample[:, [sample.shape[1] // 16, -1 - sample.shape[1] // 16]]
        lags = self._lags, self._shifts, self._rows
        _count_rows(data, np.ascontiguousarray(bulk), *lags, edges, self._counts)

    def counts(self) -> tuple[np.ndarray, np.ndarray]:
        """Give forward and backward counts, each (row, lag, block, pattern)."""
        forward, mirrored = pattern_codes(self._dim)
        return (
            self._counts[:, 0].take(forward, axis=-1),
            self._counts[:, 1].take(mirrored, axis=-1),
        )
