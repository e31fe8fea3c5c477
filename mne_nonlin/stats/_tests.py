"""Tests of means. One sample is tested against 0, and two against each other.

Samples are (person, cell), with NaN for whoever lacks a cell.
"""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb
from typing import Any

import numpy as np
from scipy import stats

from ..core._inference import p_of_t
from . import _families as families
from ._spread import combine_df, find_cell_scales, join_small_kinds


def t_test(*samples: np.ndarray, tail: int = 0) -> list[np.ndarray]:
    """Give t, p, Cohen's d, the standard error, and df. Takes no NaN."""
    means = [sample.mean(axis=0) for sample in samples]
    variances, sizes = [s.var(axis=0, ddof=1) for s in samples], [*map(len, samples)]
    difference, errors = means[0] - sum(means[1:]), np.divide(variances, np.c_[sizes])
    pooled = np.average(variances, axis=0, weights=np.subtract(sizes, 1))
    with np.errstate(divide="ignore", invalid="ignore"):  # groups without any spread
        shares = errors / errors.sum(axis=0)
        df = np.nan_to_num(1 / (shares**2 / (np.c_[sizes] - 1)).sum(axis=0), nan=1.0)
        error = np.sqrt(errors.sum(axis=0))
        t, effect = difference / error, difference / np.sqrt(pooled)
    return [t, p_of_t(t, df, tail), effect, error, df]


def guard_far_tail(
    samples: list[np.ndarray],
    kinds: np.ndarray,
    t: np.ndarray,
    p: np.ndarray,
    tail: int,
) -> np.ndarray:
    """Raise Welch's p-values where one group is the noisier over all cells.

    They are right near 0.05, but too small as far out as a correction looks.
    """
    scales = find_cell_scales(samples, join_small_kinds(kinds))
    sizes = np.array([np.isfinite(sample).sum(axis=0) for sample in samples])
    df = combine_df(scales**2 / sizes, sizes - 1)
    return np.where(np.ptp(scales, axis=0), np.maximum(p, p_of_t(t, df, tail)), p)


def normality(*samples: np.ndarray) -> np.ndarray:
    """Give the smaller of the samples' Shapiro-Wilk p-values. Takes no NaN."""
    p = np.full((len(samples), samples[0].shape[1]), np.nan)
    for row, x in zip(p, samples):
        width = np.ptp(x, axis=0)
        if len(x) >= 3 and (varies := width > 0).any():
            row[varies] = stats.shapiro(x[:, varies] / width[varies], axis=0).pvalue
    return np.fmin.reduce(p)


class Shuffles:
    """The t of every cell, with the groups relabelled or one sample's signs flipped.

    Only people who vary alike may change places. Where the groups do not, each person
    is shuffled without their group's scale and gets that of the group they land in.
    Their common mean is then mostly the quiet group's, whose rests would cancel each
    other. So signs are flipped too, and each rest is given back its share of the mean.
    """

    def __init__(
        self, samples: list[np.ndarray], kinds: np.ndarray, n: int, seed: int
    ) -> None:
        self.sizes = [len(sample) for sample in samples]
        self.df = sum(self.sizes) - len(samples)
        self._scales = find_cell_scales(samples, kinds)
        values = np.vstack([s[families.sort_people(s)] for s in samples])
        self._known = 1.0 * ~np.isnan(values)
        scale = np.repeat(self._scales, self.sizes, axis=0)
        shares = self._known / scale**2 / (self._known / scale**2).sum(axis=0)
        if len(samples) == 2:
            values = (values - np.nansum(shares * values, axis=0)) / scale
        self._set_values(values / np.nanmax(np.abs(values), axis=0))
        first = np.arange(len(values)) < self.sizes[0]
        self.observed = self._score(first[None], np.ones((1, len(values))))[0]
        is_uneven = bool(np.ptp(self._scales, axis=0).any())
        if is_uneven:
            self._set_values(self._values / np.sqrt(1 - shares))
        self._list_ways(first, is_uneven, n, np.random.default_rng(seed))

    def _set_values(self, values: np.ndarray) -> None:
        self._values = np.nan_to_num(values)
        self._squares = self._values**2

    def _list_ways(
        self, first: np.ndarray, is_uneven: bool, n: int, rng: np.random.Generator
    ) -> None:
        """Give each shuffle its first group and its signs: all there are, or n."""
        n_people, two = first.size, len(self.sizes) == 2
        n_ways = comb(n_people, self.sizes[0]) if two else 2**n_people
        self.is_sample = bool(n_ways > n or is_uneven)  # else every shuffle is listed
        self._firsts = np.tile(first, (n if self.is_sample else n_ways, 1))
        self._signs = np.ones(self._firsts.shape)
        if self.is_sample:
            self._firsts = rng.permuted(self._firsts, axis=1)
            if is_uneven or not two:
                self._signs = rng.choice([-1.0, 1.0], self._signs.shape)
        elif two:
            chosen = combinations(range(n_people), self.sizes[0])
            self._firsts[:] = [np.isin(range(n_people), rows) for rows in chosen]
        else:
            self._signs[:] = list(product((1, -1), repeat=n_people))

    def smallest_p(self, tail: int) -> float:
        has_twin = not (tail or self.is_sample) and len(set(self.sizes)) == 1
        return (1 + has_twin) / (len(self._signs) + self.is_sample)

    def _describe(self, signs: np.ndarray) -> tuple[np.ndarray, ...]:
        """Give the size, mean and squared error of those whose sign is not 0."""
        n, total = np.abs(signs) @ self._known, signs @ self._values
        squares = np.maximum(np.abs(signs) @ self._squares - total**2 / n, 0)
        return n, total / n, squares / (n * (n - 1))

    def _score(self, first: np.ndarray, signs: np.ndarray) -> np.ndarray:
        """Give t, or 0 where too few of a group have the cell."""
        with np.errstate(invalid="ignore", divide="ignore"):
            n, mean, error = self._describe(signs * first)
            if len(self.sizes) == 2:
                n_other, other, other_error = self._describe(signs * ~first)
                ratio, n = self._scales[1] / self._scales[0], np.minimum(n, n_other)
                mean, error = mean - ratio * other, error + ratio**2 * other_error
            t = np.where(n > 1, mean / np.sqrt(error), 0.0)
        return np.clip(np.nan_to_num(t), -1e12, 1e12)

    def __iter__(self) -> Iterator[np.ndarray]:
        step = max(families.BATCH_VALUES // 8 // self.observed.size, 1)
        for at in range(0, len(self._signs), step):
            yield self._score(self._firsts[at : at + step], self._signs[at : at + step])


def max_statistic(
    shuffles: Shuffles, tail: int
) -> tuple[np.ndarray, families.Corrected]:
    """Give permutation p-values of t: each cell's own, and against the maximum."""
    observed = families.orient(shuffles.observed, tail)
    threshold = families.tie_threshold(observed)
    reached, largest = np.zeros(observed.size), []
    for batch in shuffles:
        scores = families.orient(batch, tail)
        reached += (scores >= threshold).sum(axis=0)
        largest.append(scores.max(axis=1, keepdims=True))
    p = (reached + shuffles.is_sample) / (sum(map(len, largest)) + shuffles.is_sample)
    return p, families.correct_by_maximum(observed, largest, 1, shuffles.is_sample)


def cluster_test(shuffles: Shuffles, links: Any, tail: int) -> families.Corrected:
    threshold = stats.t.isf(0.05 if tail else 0.025, shuffles.df)
    return families.correct_by_clusters(
        shuffles.observed, shuffles, tail, shuffles.is_sample, links, threshold
    )
