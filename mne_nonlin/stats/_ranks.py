"""Rank tests and rank correlation, with exact p-values where people are few.

Samples are (person, cell) without gaps. Ties keep their mean ranks, and each pattern of
ties has its own null distribution.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import permutations
from math import comb, factorial
from typing import Any

import numpy as np
from scipy import stats

from .._checks import check_bool
from ._cells import ALTERNATIVES, combine_tails

MOST_BY_DEFAULT, _MOST_EXACT = 50, 200  # people
_MOST_ENUMERATED, _N_ORDERS = 9, 99_999  # people, and random orders beyond that


def is_exact(exact: Any, n_people: int) -> bool:
    if exact is None:
        return n_people <= MOST_BY_DEFAULT
    if check_bool(exact, "exact") and n_people > _MOST_EXACT:
        raise ValueError(
            f"Exact p-values are limited to {_MOST_EXACT} people, got {n_people}. With "
            "so many, exact=False is as good."
        )
    return bool(exact)


def _count_sums(ranks: np.ndarray, n_chosen: int | None) -> np.ndarray:
    """Count the subsets of ranks with each sum: those of one size, or all."""
    counts = np.zeros((1 + (n_chosen or 0), ranks.sum() + 1))
    counts[0, 0] = 1
    for rank in ranks[ranks > 0]:
        if n_chosen is None:
            counts[0, rank:] += counts[0, :-rank].copy()
        else:
            counts[1:, rank:] += counts[:-1, :-rank].copy()
    return counts[-1]


def _look_up(
    ranks: np.ndarray, observed: np.ndarray, count: Callable[..., Any], tail: int
) -> np.ndarray:
    """Give p-values of whole sums, from the counts for each cell's own ranks."""
    patterns, which = np.unique(np.sort(ranks, axis=0), axis=1, return_inverse=True)
    p = np.empty(observed.size)
    for k, pattern in enumerate(patterns.T):
        counts, cells = count(pattern), which.ravel() == k
        below, above = counts.cumsum(), counts[::-1].cumsum()[::-1]
        at, total = observed[cells], counts.sum()
        p[cells] = combine_tails(below[at] / total, above[at] / total, tail)
    return p


def _double(ranks: np.ndarray) -> np.ndarray:
    """Make mean ranks whole."""
    return np.round(2 * np.nan_to_num(ranks)).astype(np.int64)


def rank_test(*samples: np.ndarray, tail: int, exact: bool) -> list[np.ndarray]:
    """Give z, p and the rank-biserial correlation, of one sample or between two."""
    options: dict[str, Any] = {"alternative": ALTERNATIVES[tail]}
    if len(samples) == 2:
        n, ranks = len(samples[0]), _double(stats.rankdata(np.vstack(samples), axis=0))
        u, both_ways = stats.mannwhitneyu(*samples, method="asymptotic")
        effect, total = 2 * u / (n * len(samples[1])) - 1, ranks[:n].sum(axis=0)
        p = stats.mannwhitneyu(*samples, method="asymptotic", **options).pvalue
    else:
        (x,), n = samples, None
        sizes = np.where(x, np.abs(x), np.nan)  # a zero has no sign, and no rank
        ranks = _double(stats.rankdata(sizes, axis=0, nan_policy="omit"))
        effect = (ranks * np.sign(x)).sum(axis=0) / ranks.sum(axis=0)
        total = (ranks * (x > 0)).sum(axis=0)
        both_ways = stats.wilcoxon(x, correction=True, method="approx").pvalue
        p = stats.wilcoxon(x, correction=True, method="approx", **options).pvalue
    if exact:
        p = _look_up(ranks, total, lambda pattern: _count_sums(pattern, n), tail)
    return [np.sign(effect) * np.abs(stats.norm.isf(both_ways / 2)), p, effect]


def smallest_rank_p(sizes: list[int], tail: int, exact: bool) -> float:
    """Give the p-value of samples that lie wholly apart."""
    if exact:
        n_ways = comb(sum(sizes), sizes[0]) if len(sizes) == 2 else 2 ** sizes[0]
        return (1 if tail else 2) / n_ways
    apart = [1.0 + np.arange(n)[:, None] - k * sum(sizes) for k, n in enumerate(sizes)]
    return rank_test(*apart, tail=abs(tail), exact=False)[1].item()


@lru_cache(2)
def _list_orders(n: int) -> np.ndarray:
    """Give every order, or a fixed random choice, so that no p-value needs a seed."""
    if n <= _MOST_ENUMERATED:
        return np.array(list(permutations(range(n))), np.uint8)
    in_order = np.tile(np.arange(n, dtype=np.uint8), (_N_ORDERS, 1))
    return np.random.default_rng(0).permuted(in_order, axis=1)


def smallest_spearman_p(n: int, tail: int) -> float:
    n_orders = factorial(n) if n <= _MOST_ENUMERATED else _N_ORDERS + 1
    return (1 if tail else 2) / n_orders


def spearman_p(x: np.ndarray, y: np.ndarray, tail: int) -> np.ndarray:
    """Give permutation p-values, for the ranks of cells x and of one score y."""
    x, y = _double(x), _double(y)
    shuffled = y.astype(float)[_list_orders(y.size)]
    highest = 4 * y.size**3

    def count(pattern: np.ndarray) -> np.ndarray:
        sums = (shuffled @ pattern).round().astype(np.int64)
        return np.bincount(sums, minlength=highest)

    p = _look_up(x, y @ x, count, tail)
    if y.size > _MOST_ENUMERATED:  # the data's own order counts too
        p = np.minimum((p * _N_ORDERS + (1 if tail else 2)) / (_N_ORDERS + 1), 1)
    return p


def correlate_columns(
    x: np.ndarray, y: np.ndarray, method: str, exact: bool, tail: int
) -> Any:
    """Give r and p of each column of x with the scores, which y repeats."""
    if method == "spearman":  # its asymptotic p-value is Pearson's, of the ranks
        x, y = stats.rankdata(x, axis=0), stats.rankdata(y, axis=0)
    r, p = stats.pearsonr(x, y, axis=0, alternative=ALTERNATIVES[tail])
    if exact:
        p = np.where(np.isnan(r), np.nan, spearman_p(x, y[:, 0], tail))
    return r, p
