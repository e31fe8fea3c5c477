"""The fit of a mixed model with a random intercept, in one cell."""

import warnings

import numpy as np


def degrees_of_freedom(design: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Count people for terms that never vary within one, and visits for the rest."""
    _, first, person = np.unique(people, return_index=True, return_inverse=True)
    between = (design == design[first][person]).all(axis=0)
    within = len(design) - first.size - (~between).sum()
    return np.where(between, first.size - between.sum(), within)


def _leave_people_out(
    y: np.ndarray, design: np.ndarray, covariance: np.ndarray, people: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the jackknife's errors over people, and their degrees of freedom."""
    weighted = np.linalg.solve(covariance, design)
    members = people == np.c_[np.unique(people)]
    information = np.einsum("pi,ia,ib->pab", members, weighted, design)
    scores, total = members @ (weighted * y[:, None]), information.sum(axis=0)
    # Without a person who is alone at a level, its own coefficient alone is lost.
    inverses = np.linalg.pinv(total - information, 1e-12, hermitian=True)
    without = inverses @ (scores.sum(axis=0) - scores)[..., None]
    error = np.sqrt((len(members) - 1) * without[..., 0].var(axis=0))
    # Only the people who bear on a coefficient count towards its freedom.
    inverse = np.linalg.inv(total)
    shares = np.einsum("ka,pab,bk->pk", inverse, information, inverse)
    return error, np.maximum(shares.sum(axis=0) ** 2 / (shares**2).sum(axis=0) - 1, 1)


def fit_cell(
    y: np.ndarray, design: np.ndarray, people: np.ndarray, repeated: np.ndarray
) -> np.ndarray:
    """Give each term's estimate, standard error and degrees of freedom, or NaN."""
    import statsmodels.api as sm  # slow to import

    failed = np.full((3, design.shape[1]), np.nan)
    known = np.isfinite(y)
    y, design, people = y[known], design[known], people[known]
    df = degrees_of_freedom(design, people)
    if df.min() < 1 or np.linalg.matrix_rank(design) < design.shape[1]:
        return failed
    unit = y.std()  # the optimiser's tolerances are absolute
    try:
        with warnings.catch_warnings():  # what they say ends up in ``converged``
            warnings.simplefilter("ignore")
            fit = sm.MixedLM(y / unit, design, people).fit(method=["powell", "nm"])
        ratio = np.asarray(fit.cov_re)[0, 0] / fit.scale
        if not (fit.converged and fit.scale > 1e-10 and np.isfinite(ratio)):
            return failed
        # Errors from the model's own Hessian break down at a variance of zero.
        covariance = np.eye(y.size) + ratio * (people[:, None] == people)
        gls = sm.GLS(y / unit, design, covariance).fit()
        error = np.array(gls.bse)
        if repeated.any():
            by_people = _leave_people_out(y / unit, design, covariance, people)
            error, df = np.where(repeated, by_people, [error, df])
    except np.linalg.LinAlgError:
        return failed
    return np.array([gls.params * unit, error * unit, df])
