"""Ordinary least squares with robust (HC3) standard errors, for many cells at once."""

import numpy as np
import pandas as pd
from scipy import stats

from ..core._inference import p_of_t
from ..core._regression import normal_score, score_last_columns
from ._formula import has_full_rank
from ._spread import combine_df, pool_log_variances


class Fit:
    """The model of the cells that the same people have."""

    def __init__(
        self,
        values: np.ndarray,
        cells: np.ndarray,
        design: np.ndarray,
        strata: np.ndarray,
    ) -> None:
        self.cells, self.known = cells, np.isfinite(values[:, cells[0]])
        self.y, self.design = values[np.ix_(self.known, cells)], design[self.known]
        self.labels = strata[self.known]
        self.strata = pd.factorize(self.labels)[0]
        self.df = len(self.design) - design.shape[1]

    def is_possible(self) -> bool:
        """Tell whether every person leaves a residual, as HC3 errors need."""
        if self.df < 1 or not has_full_rank(self.design):
            return False
        return (np.linalg.qr(self.design)[0] ** 2).sum(axis=1).max() < 1 - 1e-9

    def list_variances(self, n_strata: int) -> tuple[np.ndarray, np.ndarray]:
        """Give each stratum's variance in each cell, and its degrees of freedom."""
        basis = np.linalg.qr(self.design)[0]
        members = np.arange(n_strata)[:, None] == self.labels
        df = members @ (1 - (basis**2).sum(axis=1, keepdims=True))
        squares = members @ (self.y - basis @ (basis.T @ self.y)) ** 2
        with np.errstate(invalid="ignore"):
            return squares / df, np.broadcast_to(df, squares.shape)

    def estimate(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the coefficients and their HC3 standard errors."""
        basis, triangle = np.linalg.qr(self.design)
        weights = np.linalg.solve(triangle, basis.T)
        residuals = self.y - basis @ (basis.T @ self.y)
        inflated = residuals / (1 - (basis**2).sum(axis=1, keepdims=True))
        return weights @ self.y, np.sqrt(weights**2 @ inflated**2)


class Term:
    """The test of some columns of a fit, in the data and in shuffles of its people."""

    def __init__(self, fit: Fit, columns: list[int], scales: np.ndarray) -> None:
        self.fit, self.q, self.scales = fit, len(columns), scales[fit.labels]
        others = np.delete(fit.design, columns, axis=1)
        basis, triangle = np.linalg.qr(np.c_[others, fit.design[:, columns]])
        self.basis = np.ascontiguousarray(basis * np.sign(np.diag(triangle)))
        # What the other terms leave is what may be shuffled (Freedman and Lane). It is
        # shuffled without its stratum's scale, and gets that of where it lands.
        scale = self.scales[:, None]
        nuisance = np.linalg.qr(others / scale)[0]
        rest = fit.y / scale - nuisance @ (nuisance.T @ (fit.y / scale))
        self._inflation = 1 / np.sqrt(1 - (nuisance**2).sum(axis=1))
        size = np.abs(rest).max(axis=0)
        self.rest = np.ascontiguousarray(rest / np.where(size, size, 1.0))

    def measure(self, orders: np.ndarray, signs: np.ndarray) -> tuple[np.ndarray, ...]:
        """Give t or Wald's F, its degrees of freedom, and Johansen's divisor of F."""
        q = self.q
        found, noise = score_last_columns(
            self.rest, orders, signs * self.scales, self.basis, q, self.fit.strata
        )
        if q == 1:
            return found, 1 / noise, np.ones(1)
        divisor = 1 + (2 * noise - 6 * noise / (q + 2)) / q
        return found / q, q * (q + 2) / (3 * noise), divisor

    def _pool_df(self) -> float:
        """Give the degrees of freedom that the strata's pooled scales imply."""
        spare = 1 - (self.basis**2).sum(axis=1)
        members = np.arange(self.fit.strata.max() + 1)[:, None] == self.fit.strata
        shares = members @ (self.basis[:, -self.q :] * self.scales[:, None]) ** 2
        return combine_df(shares, (members @ spare)[:, None]).min()

    def observe(self, tail: int) -> list[np.ndarray]:
        """Give the statistic, its df, its p-value, and that to correct."""
        n = len(self.rest)
        found = self.measure(np.arange(n)[None], np.ones((1, n)))
        statistic, df, divisor = (part[0] for part in found)

        def find_p(df: np.ndarray) -> np.ndarray:
            if self.q > 1:
                return stats.f.sf(statistic / divisor, self.q, df)
            return p_of_t(statistic, df, tail)

        # A cell's own df are too high just where its variance is small by chance.
        guarded = np.minimum(df, self._pool_df()) if np.ptp(self.scales) else df
        return [statistic, df, find_p(df), np.maximum(find_p(df), find_p(guarded))]

    def score(self, orders: np.ndarray, signs: np.ndarray) -> np.ndarray:
        """Give a z as rare as each statistic, whatever its degrees of freedom."""
        are_flipped = (signs < 0).any()
        orders = _skip_absent(orders, self.fit.known)
        signs = np.ascontiguousarray(signs[:, self.fit.known])
        if are_flipped and np.ptp(self.scales):  # give back what the fit has taken
            signs = signs * self._inflation[orders]
        scores, df, divisor = self.measure(orders, signs)
        if self.q > 1:  # Paulson's approximation
            root, a, b = np.cbrt(scores / divisor), 2 / (9 * self.q), 2 / (9 * df)
            scores = ((1 - b) * root - (1 - a)) / np.sqrt(a + b * root**2)
        else:
            scores = normal_score(scores, df)
        scores[~np.isfinite(scores)] = 0.0
        return scores


def _skip_absent(orders: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Reorder only the people who have a cell, as much like the others' as can be."""
    taken = orders[:, known]
    while (absent := ~known[taken]).any():  # take whom the absent one would have got
        taken = np.where(absent, np.take_along_axis(orders, taken, axis=1), taken)
    return np.ascontiguousarray((np.cumsum(known) - 1)[taken])


def fit_one(
    y: np.ndarray,
    design: np.ndarray,
    strata: np.ndarray,
    tests: list[list[int]],
    tail: int,
) -> np.ndarray:
    """Give each test's estimate, error, statistic, df and p, for one value a person."""
    fit = Fit(y[:, None], np.array([0]), design, strata)
    found = np.full((len(tests), 5), np.nan)
    if fit.is_possible():
        estimates, scales = np.hstack(fit.estimate()), np.ones(strata.max() + 1)
        for row, columns in zip(found, tests):
            row[:2] = estimates[columns[0]] if len(columns) == 1 else np.nan
            row[2:] = np.ravel(Term(fit, columns, scales).observe(tail)[:3])
    return found


def guard_terms(
    values: np.ndarray,
    design: np.ndarray,
    strata: np.ndarray,
    tests: list[list[int]],
    tail: int,
) -> np.ndarray:
    """Give the p-values to correct, as (cell, test), by the spreads of all cells."""
    every = (Fit(y[:, None], np.array([0]), design, strata) for y in values.T)
    fits = {k: fit for k, fit in enumerate(every) if fit.is_possible()}
    p = np.full((values.shape[1], len(tests)), np.nan)
    if fits:
        scales = find_scales([*fits.values()], strata.max() + 1)
        for k, fit in fits.items():
            p[k] = [Term(fit, test, scales).observe(tail)[3].item() for test in tests]
    return p


def find_scales(fits: list[Fit], n_strata: int) -> np.ndarray:
    """Give each stratum's relative SD."""
    variances, df = map(np.hstack, zip(*(fit.list_variances(n_strata) for fit in fits)))
    return np.exp(pool_log_variances(variances, df) / 2)
