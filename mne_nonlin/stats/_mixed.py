"""Linear mixed models with a random intercept for each person."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats

from .._checks import join_names
from .._docs import Verbose, verbose
from .._messages import warn
from ..result._access import dataset_of
from ..result._base import Result
from ..result._design import find_people, get_column, list_columns
from ..segments._parallel import run_tasks
from ._cells import Cells, check_correction, find_testable, spread
from ._containers import MixedModel

__all__ = ["mixed_model"]


def _split_formula(
    study: Result, formula: str, variable: str | None
) -> tuple[Any, str]:
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, got {formula!r}.")
    left, _, right = (part.strip() for part in formula.rpartition("~"))
    if left in study.variables and variable in (None, left):
        return left, right
    if left not in ("", "value", "y"):
        raise ValueError(
            f"Left of ~ may stand 'value' or the variable to model "
            f"({join_names([variable] if variable else study.variables)}), got "
            f"{left!r}."
        )
    return variable, right


def _design(study: Result, predictors: str) -> tuple[np.ndarray, list[str]]:
    columns = list_columns(study)
    used = [
        c for c in columns if re.search(rf"(?<!\w){re.escape(c)}(?!\w)", predictors)
    ]
    frame = pd.DataFrame({name: get_column(study, name) for name in used})
    frame["_value"] = np.arange(dataset_of(study).sizes["recording"], dtype=float)
    try:
        model = sm.OLS.from_formula(f"_value ~ {predictors}", frame, missing="raise")
    except Exception as error:  # each formula engine has its own classes
        raise ValueError(
            f"Cannot read the formula {predictors!r} ({str(error).splitlines()[0]}). "
            f"Give fixed effects only, from the columns {join_names(columns)}."
        ) from error
    if np.linalg.matrix_rank(model.exog) < model.exog.shape[1]:
        raise ValueError(
            f"Some of the terms {join_names(model.exog_names)} follow from the others. "
            "Drop one from the formula."
        )
    return model.exog, model.exog_names


def _degrees_of_freedom(design: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Count people for terms that never vary within one, and visits for the rest."""
    _, first, person = np.unique(people, return_index=True, return_inverse=True)
    between = (design == design[first][person]).all(axis=0)
    within = len(design) - first.size - (~between).sum()
    return np.where(between, first.size - between.sum(), within)


def _fit(y: np.ndarray, design: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Give each term's estimate, standard error and degrees of freedom, or NaN."""
    failed = np.full((3, design.shape[1]), np.nan)
    known = np.isfinite(y)
    y, design, people = y[known], design[known], people[known]
    df = _degrees_of_freedom(design, people)
    if df.min() < 1 or np.linalg.matrix_rank(design) < design.shape[1]:
        return failed
    unit = y.std()  # the optimiser's tolerances are absolute
    try:
        fit = sm.MixedLM(y / unit, design, people).fit(method=["powell", "nm"])
        ratio = np.asarray(fit.cov_re)[0, 0] / fit.scale
        if not (fit.converged and fit.scale > 1e-10 and np.isfinite(ratio)):
            return failed
        # Errors from the model's own Hessian break down at a variance of zero.
        covariance = np.eye(y.size) + ratio * (people[:, None] == people)
        gls = sm.GLS(y / unit, design, covariance).fit()
    except np.linalg.LinAlgError:
        return failed
    return np.array([gls.params * unit, gls.bse * unit, df])


@verbose
def mixed_model(
    study: Result,
    formula: str,
    subject: str,
    variable: str | None = None,
    *,
    correction: str | None = "fdr",
    verbose: Verbose = None,
) -> MixedModel:
    """Fit a model with a random intercept per person to every channel, band or delay.

    The fit is by restricted maximum likelihood. People may miss visits or channels.
    p-values come from Student's t with between-within degrees of freedom, as the
    normal distribution would give too many findings in a small study.

    Parameters
    ----------
    {study}
    formula : str
        The fixed effects in statsmodels' notation, from the metadata's columns, as in
        ``"group + retest + treated"``. It may begin with ``"value ~"`` or with a
        variable's name. It is evaluated as Python.
    subject : str
        The column that names the people.
    {compared}
    correction : "fdr" | "holm" | "bonferroni" | None
        The correction of each term over all values tested.
    {verbose}

    Returns
    -------
    result : MixedModel
        Over ``term`` and the variable's dimensions: ``estimate``, ``standard_error``,
        ``statistic`` (t), ``df``, ``p_value`` and ``p_corrected``. Where ``converged``
        is False they are NaN, and a warning says so.
    """
    subject, people = find_people(study, subject)
    check_correction(correction)
    variable, predictors = _split_formula(study, formula, variable)
    predictors = re.sub(
        rf"\+\s*\(\s*1\s*\|\s*{re.escape(subject)}\s*\)", "", predictors
    )
    if "|" in predictors:  # statsmodels would take it for a bitwise or
        raise ValueError(
            f"The only random effect is an intercept for {subject!r}: remove the term "
            "with | from the formula."
        )
    cells, (design, terms) = Cells(study, variable), _design(study, predictors)
    if people.max() + 1 == people.size:
        raise ValueError(
            f"No value of {subject!r} has two recordings, so there is no random "
            "intercept to estimate. Use compare_groups."
        )
    testable = find_testable([cells.values], 3)
    with warnings.catch_warnings():  # what they say ends up in ``converged``
        warnings.simplefilter("ignore")
        series = list(cells.values.T[testable])
        fits = list(
            run_tasks(lambda y: _fit(y, design, people), series, 1, "Mixed model")
        )
    estimate, error, df = spread(np.stack(fits, axis=-1), testable)
    converged = np.isfinite(estimate).all(axis=0)
    if (failed := testable & ~converged).any():
        labels = cells.template.coords
        where = [
            " ".join(
                str(labels[d].values[k]) for d, k in zip(cells.template.dims, index)
            )
            for index in np.argwhere(cells.shaped(failed))
        ]
        warn(
            f"{failed.sum()} of {testable.sum()} fits did not converge or had too few "
            f"recordings, and are NaN: {join_names(where, 10) or cells.name}. Use "
            "fewer terms, or leave those values out."
        )
    p = 2 * stats.t.sf(np.abs(estimate / error), df)
    each = ("term",)
    variables = {
        "estimate": cells.variable(estimate, f"Effect on {cells.name}", None, each),
        "standard_error": cells.variable(error, "Standard error", None, each),
        "statistic": cells.variable(estimate / error, "t", "", each),
        "df": cells.variable(df, "Degrees of freedom", "", each),
        **cells.tests(p, np.array([cells.correct(row, correction) for row in p]), each),
        "converged": cells.variable(converged, "Converged"),
    }
    params = {"formula": predictors, "subject": subject, "correction": correction}
    return cells.wrap(MixedModel, variables, params | {"contrast": ""}, {"term": terms})
