"""Tests of means. One sample is tested against 0, and two against each other.

Samples are (person, cell), with NaN for whoever lacks a cell.
"""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb
from typing import Any

import numpy as np
from scipy import stats

from . import _families as families
from ._cells import combine_tails


def t_test(*samples: np.ndarray, tail: int = 0) -> list[np.ndarray]:
    """Give t, p, Cohen's d and the half width of the 95 % interval. Takes no NaN."""
    means = [sample.mean(axis=0) for sample in samples]
    variances, sizes = [s.var(axis=0, ddof=1) for s in samples], [*map(len, samples)]
    difference, errors = means[0] - sum(means[1:]), np.divide(variances, np.c_[sizes])
    pooled = np.average(variances, axis=0, weights=np.subtract(sizes, 1))
    with np.errstate(divide="ignore", invalid="ignore"):  # groups without any spread
        shares = errors / errors.sum(axis=0)
        df = np.nan_to_num(1 / (shares**2 / (np.c_[sizes] - 1)).sum(axis=0), nan=1.0)
        error = np.sqrt(errors.sum(axis=0))
        t, effect = difference / error, difference / np.sqrt(pooled)
    p = combine_tails(stats.t.cdf(t, df), stats.t.sf(t, df), tail)
    return [t, p, effect, stats.t.isf(0.025, df) * error]


def normality(*samples: np.ndarray) -> np.ndarray:
    """Give the smaller of the samples' Shapiro-Wilk p-values. Takes no NaN."""
    p = np.full((len(samples), samples[0].shape[1]), np.nan)
    for row, x in zip(p, samples):
        width = np.ptp(x, axis=0)
        if len(x) >= 3 and (varies := width > 0).any():
            row[varies] = stats.shapiro(x[:, varies] / width[varies], axis=0).pvalue
    return np.fmin.reduce(p)


def _differ_in_spread(samples: list[np.ndarray]) -> bool:
    """Tell whether one group varies more than the other, over all cells together."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.log(np.divide(*(np.nanvar(s, axis=0, ddof=1) for s in samples)))
    if not (ratios := ratios[np.isfinite(ratios)]).size:
        return False
    by_chance = np.sqrt(sum(2 / (len(s) - 1) for s in samples) / ratios.size)
    return abs(ratios.mean()) > max(2 * by_chance, np.log(1.25))


class Shuffles:
    """The t of every cell, with the groups relabelled or one sample's signs flipped."""

    def __init__(self, samples: list[np.ndarray], n: int, seed: int) -> None:
        self.sizes = [len(sample) for sample in samples]
        self.df = sum(self.sizes) - len(samples)
        # Relabelling mixes the variances, which gives t more degrees of freedom than
        # it has in the data. So there each t is replaced by an equally rare one.
        self._evened = len(samples) == 2 and _differ_in_spread(samples)
        values = np.vstack([s[families.sort_people(s)] for s in samples])
        if len(samples) == 2:
            values = values - np.nanmean(values, axis=0)
        values = values / np.nanmax(np.abs(values), axis=0)
        self._known, self._values = 1.0 * ~np.isnan(values), np.nan_to_num(values)
        self._squares = self._values**2
        n_people, n_first = len(values), self.sizes[0]
        n_ways = comb(n_people, n_first) if len(samples) == 2 else 2**n_people
        self.own = int(n_ways > n)  # else all are listed, the data's among them
        as_observed = np.arange(n_people) < n_first
        rng = np.random.default_rng(seed)
        self._ways: Any
        if len(samples) == 1:
            ways = rng.random((n, n_people)) < 0.5
            self._ways = ways if self.own else [*product((1, 0), repeat=n_people)]
        elif self.own:
            self._ways = rng.permuted(np.tile(as_observed, (n, 1)), axis=1)
        else:
            chosen = combinations(range(n_people), n_first)
            self._ways = [np.isin(range(n_people), rows) for rows in chosen]
        self.observed = self._score(as_observed[None])[0]

    def smallest_p(self, tail: int) -> float:
        has_twin = not (tail or self.own) and len(set(self.sizes)) == 1
        return (1 + has_twin) / (len(self._ways) + self.own)

    def _describe(self, signs: np.ndarray) -> tuple[np.ndarray, ...]:
        """Give the size, mean and squared error of those whose sign is not 0."""
        n, total = np.abs(signs) @ self._known, signs @ self._values
        squares = np.maximum(np.abs(signs) @ self._squares - total**2 / n, 0)
        return n, total / n, squares / (n * (n - 1))

    def _score(self, ways: Any) -> np.ndarray:
        """Give t, or 0 where too few of a group have the cell."""
        first = np.asarray(ways, float)
        with np.errstate(invalid="ignore", divide="ignore"):
            if len(self.sizes) == 1:
                _, mean, error = self._describe(2 * first - 1)
                t = mean / np.sqrt(error)
            else:
                (n_a, a, error_a), (n_b, b, error_b) = map(
                    self._describe, (first, 1 - first)
                )
                t = np.where(
                    np.minimum(n_a, n_b) > 1, (a - b) / np.sqrt(error_a + error_b), 0
                )
            t = np.clip(np.nan_to_num(t), -1e12, 1e12)
            if self._evened:
                noise = error_a**2 / (n_a - 1) + error_b**2 / (n_b - 1)
                df = np.nan_to_num((error_a + error_b) ** 2 / noise).clip(1, self.df)
                t = families.student_score(families.normal_score(t, df), self.df)
        return t

    def __iter__(self) -> Iterator[np.ndarray]:
        step = max(families.BATCH_VALUES // 8 // self.observed.size, 1)
        for first in range(0, len(self._ways), step):
            yield self._score(self._ways[first : first + step])


def max_statistic(
    shuffles: Shuffles, tail: int
) -> tuple[np.ndarray, families.Corrected]:
    """Give permutation p-values of t: each cell's own, and against the maximum."""
    reach = families.reach_of(families.face(shuffles.observed, tail))
    reached, largest = np.zeros(reach.size), []
    for batch in shuffles:
        faced = families.face(batch, tail)
        reached += (faced >= reach).sum(axis=0)
        largest.append(faced.max(axis=1, keepdims=True))
    p = (reached + shuffles.own) / (sum(map(len, largest)) + shuffles.own)
    observed = families.face(shuffles.observed, tail)
    return p, families.correct_by_maximum(observed, largest, 1, shuffles.own)


def cluster_test(shuffles: Shuffles, links: Any, tail: int) -> families.Corrected:
    threshold = stats.t.isf(0.05 if tail else 0.025, shuffles.df)
    return families.correct_by_clusters(
        shuffles.observed, shuffles, tail, shuffles.own, links, threshold
    )
