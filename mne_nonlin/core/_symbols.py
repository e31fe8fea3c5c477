"""Information between the ordinal patterns of two series."""

import numpy as np

from ._jit import kernel


def encode(samples: list[np.ndarray]) -> np.ndarray:
    """Code the pattern that some arrays show at each place. Ties keep their order."""
    codes, weight = np.zeros(samples[0].shape, np.uint8), 1
    for j in range(1, len(samples)):
        weight *= j
        codes += np.uint8(weight) * count_above(samples[:j], samples[j])
    return codes


def count_above(earlier: list[np.ndarray], last: np.ndarray) -> np.ndarray:
    counts = np.zeros(last.shape, np.uint8)
    for sample in earlier:
        counts += sample > last
    return counts


def list_samples(x: np.ndarray, n_starts: int, dim: int, lag: int) -> list[np.ndarray]:
    """Give the first samples of all vectors, their second ones, and so on."""
    n = max(min(n_starts, x.shape[1] - (dim - 1) * lag), 0)
    return [x[:, k * lag : k * lag + n] for k in range(dim)]


def encode_steps(samples: list[np.ndarray]) -> np.ndarray:
    """Give the pattern of all samples but the last, and that one's place in the next.

    The next pattern shares all other samples with this one, so that place settles it.
    """
    return np.array([encode(samples[:-1]), count_above(samples[1:-1], samples[-1])])


@kernel
def add_triples(
    sources: np.ndarray,
    given: np.ndarray,
    targets: np.ndarray,
    pairs: np.ndarray,
    tables: np.ndarray,
) -> None:
    """Count into (pair, what is given, source's symbol, target's symbol)."""
    for p in range(len(pairs)):
        x, z, y = sources[pairs[p, 0]], given[pairs[p, 1]], targets[pairs[p, 1]]
        table = tables[p]
        for t in range(x.size):
            table[z[t], x[t], y[t]] += 1


@kernel
def _n_log_n(n: int) -> float:
    return n * np.log(n) if n > 1 else 0.0


@kernel
def _change(whole: int, part: int) -> float:
    return _n_log_n(whole - part) - _n_log_n(whole) if part else 0.0


@kernel
def _sum_changes(whole: np.ndarray, part: np.ndarray, margins: tuple) -> float:
    """Tell how n times the information changes when a part is taken from the counts."""
    of_given, of_source, of_target = margins
    total, by_target = 0.0, np.empty(whole.shape[2], np.int64)
    for z in range(whole.shape[0]):
        by_target[:] = 0
        for x in range(whole.shape[1]):
            by_source = 0
            for y in range(whole.shape[2]):
                if part[z, x, y]:
                    total += _change(whole[z, x, y], part[z, x, y])
                    by_source += part[z, x, y]
                    by_target[y] += part[z, x, y]
            total -= _change(of_source[z, x], by_source)
        for y in range(by_target.size):
            total -= _change(of_target[z, y], by_target[y])
        total += _change(of_given[z], by_target.sum())
    return total


@kernel
def conditional_information(blocks: np.ndarray) -> np.ndarray:
    """Give I(source; target | given) of all blocks' counts, and without each block.

    n times the information is a sum of terms n log n, over the cells and the margins.
    Leaving a block out changes only the terms of the cells that it has.
    """
    whole, out = blocks.sum(axis=0), np.empty(1 + len(blocks))
    of_source = whole.sum(axis=2)
    margins, n = (of_source.sum(axis=1), of_source, whole.sum(axis=1)), whole.sum()
    total = -_sum_changes(whole, whole, margins)
    out[0] = total / n
    for b in range(len(blocks)):
        left = total + _sum_changes(whole, blocks[b], margins)
        out[1 + b] = left / (n - blocks[b].sum())
    return out
