"""Student's t, and the corrections for multiple comparisons."""

from typing import Any

import numpy as np
from scipy import special

CORRECTIONS = ("fdr", "holm", "bonferroni", None)


def t_quantile(df: Any, probability: float) -> Any:
    distinct, which = np.unique(df, return_inverse=True)  # the quantile is slow
    return special.stdtrit(distinct, probability)[which].reshape(np.shape(df))


def half_width(standard_error: Any, df: Any) -> Any:
    """Give half the width of the 95 % confidence interval."""
    return standard_error * t_quantile(df, 0.975)


def detectable_difference(standard_error: Any, df: Any) -> Any:
    """Give the difference that a two-sided t-test at 5 % finds with 80 % power."""
    return half_width(standard_error, df) + standard_error * t_quantile(df, 0.8)


def p_of_t(t: Any, df: Any, tail: int = 0) -> Any:
    """Give the p-value of t: two-sided, or for the sign of ``tail`` alone."""
    if tail:
        return special.stdtr(df, -tail * t)
    return 2 * special.stdtr(df, -np.abs(t))


def holm(p: np.ndarray) -> np.ndarray:
    """Correct each row of p-values, of which NaN are no tests."""
    order = np.argsort(p, axis=1)  # NaN come last
    n_left = np.isfinite(p).sum(axis=1, keepdims=True) - np.arange(p.shape[1])
    stepped = np.maximum.accumulate(np.take_along_axis(p, order, 1) * n_left, axis=1)
    corrected = np.empty_like(p)
    np.put_along_axis(corrected, order, np.minimum(stepped, 1), axis=1)
    return corrected


def correct_family(p: np.ndarray, correction: str | None) -> np.ndarray:
    """Correct one family of p-values, of which NaN are no tests."""
    from scipy.stats import false_discovery_control

    corrected = np.array(p, float)
    known = np.isfinite(corrected)
    if correction == "fdr":
        corrected[known] = false_discovery_control(corrected[known])
    elif correction == "holm":
        corrected = holm(corrected[None])[0]
    elif correction == "bonferroni":
        corrected = np.minimum(corrected * known.sum(), 1)
    return corrected


def jackknife_mean(
    sums: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean over all blocks, and the jackknife's deviation for each block.

    The blocks lie along the last axis. The deviations' squares add up to the variance.
    """
    total, n = sums.sum(axis=-1, keepdims=True), sizes.sum(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):  # one block has no error
        left_out = (total - sums) / (n - sizes)
        left_out -= left_out.mean(axis=-1, keepdims=True)
        return (total / n)[..., 0], left_out * np.sqrt(1 - 1 / sums.shape[-1])
