"""The tests themselves. One sample is tested against 0, and two against each other.

Samples are (person, cell). Each test gives the statistic and the two-sided p-value.
"""

import inspect
from typing import Any

import mne
import numpy as np
from scipy import sparse, stats

from .._labels import TIME_DIMS
from ..result._base import CHANNEL_DIMS
from ..sensors._geometry import adjacency, pick_names

_BATCH_VALUES = 2**21


def rank_test(*samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give z, p and the rank-biserial correlation."""
    if len(samples) == 2:
        u, p = stats.mannwhitneyu(*samples, method="asymptotic")
        effect = 2 * u / (len(samples[0]) * len(samples[1])) - 1
    else:
        (x,) = samples
        p = stats.wilcoxon(x, correction=True, method="approx").pvalue
        ranks = stats.rankdata(
            np.where(x, np.abs(x), np.nan), axis=0, nan_policy="omit"
        )
        effect = np.nansum(ranks * np.sign(x), axis=0) / np.nansum(ranks, axis=0)
    return np.sign(effect) * np.abs(stats.norm.isf(p / 2)), p, effect


def t_test(*samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give t, p and Cohen's d."""
    moments = [(s.mean(axis=0), s.std(axis=0, ddof=1), len(s)) for s in samples]
    with np.errstate(divide="ignore"):  # groups without spread lie infinitely apart
        if len(samples) == 1:
            return *stats.ttest_1samp(samples[0], 0.0), moments[0][0] / moments[0][1]
        (a, sd_a, n_a), (b, sd_b, n_b) = moments
        pooled = ((n_a - 1) * sd_a**2 + (n_b - 1) * sd_b**2) / (n_a + n_b - 2)
        t, p = stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False)
        return t, p, (a - b) / np.sqrt(pooled)


def normality(*samples: np.ndarray) -> np.ndarray:
    """Give the smaller of the samples' Shapiro-Wilk p-values."""
    p = np.full((len(samples), samples[0].shape[1]), np.nan)
    for row, x in zip(p, samples):
        width = np.ptp(x, axis=0)
        if len(x) >= 3 and (varies := width > 0).any():
            row[varies] = stats.shapiro(x[:, varies] / width[varies], axis=0).pvalue
    return np.fmin.reduce(p)


def _t_of_known(*samples: np.ndarray, axis: int = 0) -> np.ndarray:
    """Give t without the people who lack a cell, and 0 where that leaves too few."""
    means, errors = [], 0.0
    with np.errstate(invalid="ignore", divide="ignore"):
        for x in samples:
            known = ~np.isnan(x)
            n, x = known.sum(axis), np.where(known, x, 0.0)
            means.append(x.sum(axis) / n)
            squares = np.square((x - np.expand_dims(means[-1], axis)) * known).sum(axis)
            errors = errors + squares / (n * (n - 1))
        t = (means[0] - sum(means[1:])) / np.sqrt(errors)
    return np.clip(np.where(np.isnan(t), 0.0, t), -1e12, 1e12)


def max_statistic(samples: list[np.ndarray], n: int, seed: int) -> np.ndarray:
    """Give permutation p-values of |t|: each cell's own, and against the maximum."""
    observed = np.abs(_t_of_known(*samples)) * (1 - 1e-9)  # a repeat of the data counts
    reached, largest = np.empty(observed.size), np.zeros(1)
    step = max(_BATCH_VALUES // n, 1)
    for first in range(0, observed.size, step):
        cells = slice(first, first + step)
        # One seed gives every batch of cells the same permutations.
        null = stats.permutation_test(
            [s[:, cells] for s in samples],
            lambda *x, axis: np.abs(_t_of_known(*x, axis=axis)),
            permutation_type="samples" if len(samples) == 1 else "independent",
            vectorized=True,
            n_resamples=n,
            batch=8,
            random_state=np.random.default_rng(seed),
        ).null_distribution
        reached[cells] = (null >= observed[cells]).sum(axis=0)
        largest = np.maximum(largest, null.max(axis=1))
    beyond = largest.size - np.searchsorted(np.sort(largest), observed)
    own = largest.size == n  # fewer means all permutations, the data's among them
    return (np.array([reached, beyond]) + own) / (largest.size + own)


def link_cells(info: mne.Info, template: Any) -> Any:
    """Link neighbouring sensors and successive times, but not bands or scales."""
    links = [
        adjacency(pick_names(info, template[dim].values))
        if dim in CHANNEL_DIMS
        else size
        if dim in TIME_DIMS
        else sparse.coo_array(np.eye(size))
        for dim, size in template.sizes.items()
    ]
    if not links:
        raise ValueError("One value makes no clusters: use test='permutation'.")
    return sparse.csr_array(mne.stats.combine_adjacency(*links))


def cluster_test(
    samples: list[np.ndarray], links: Any, n: int, seed: int
) -> np.ndarray:
    """Give each cell the p-value of its cluster, or 1 outside any."""
    threshold = stats.t.isf(0.025, sum(len(s) - 1 for s in samples))
    p = np.ones(samples[0].shape[1])
    if (np.abs(_t_of_known(*samples)) > threshold).any():
        two = len(samples) == 2
        test = (
            mne.stats.permutation_cluster_test
            if two
            else mne.stats.permutation_cluster_1samp_test
        )
        seeded = "rng" if "rng" in inspect.signature(test).parameters else "seed"
        _, clusters, p_values, _ = test(
            samples if two else samples[0],
            threshold=threshold,
            n_permutations=n + 1,  # MNE counts the data's own
            stat_fun=_t_of_known,
            adjacency=sparse.coo_array(links),
            buffer_size=None,
            verbose="error",
            **{seeded: seed % 2**32},
        )
        for cluster, p_value in zip(clusters, p_values):
            p[cluster] = p_value
    return p
