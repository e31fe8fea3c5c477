"""Linear mixed models with a random intercept for each person."""

import re
from functools import partial
from typing import Any

import numpy as np

from .._checks import join_names
from .._docs import Verbose, verbose
from .._messages import warn
from ..core._inference import p_of_t
from ..result._base import Result
from ..segments._parallel import run_tasks
from ._cells import (
    Cells,
    check_correction,
    check_tail,
    find_testable,
    mean_by_person,
    spread,
)
from ._formula import Design, read_design, split_formula, unfold_factors
from ._models import MixedModel
from ._people import keep_design
from ._reml import fit_cell


def _find_repeated(design: Design, people: np.ndarray) -> np.ndarray:
    """Tell which columns compare conditions of which people have several runs."""
    repeated = np.zeros(len(design.names), bool)
    for columns in design.terms.values():
        for person in np.unique(people):
            rows = design.matrix[np.ix_(people == person, columns)]
            repeated[columns] |= 1 < len(np.unique(rows, axis=0)) < len(rows)
    # With an interaction, the other terms hold at one condition, and share its noise.
    return repeated | any(":" in name for name in np.array(design.names)[repeated])


@verbose
def mixed_model(
    study: Result,
    formula: str,
    subject: str | None = None,
    variable: str | list[str] | None = None,
    *,
    correction: str | None = "fdr",
    tail: int = 0,
    reference: Any = None,
    verbose: Verbose = None,
) -> MixedModel:
    """Fit a model with a random intercept per person to every channel, band or delay.

    The fit is by restricted maximum likelihood. People may miss visits or channels.
    p-values come from Student's t with between-within degrees of freedom, as the
    normal distribution would give too many findings in a small study.

    Where people have several runs of a condition, its standard error comes from
    leaving out one person at a time, since their runs are not independent. If the
    condition is in an interaction, that holds for every term.

    Parameters
    ----------
    {study}
    formula : str
        The fixed effects in statsmodels' notation, from the metadata's columns, as in
        ``"group + retest + treated"``. It may begin with ``"value ~"`` or with a
        variable's name. It is evaluated as Python. It may also name the
        ``condition`` of :func:`mne_nonlin.by_condition`.
    {subject}
    variable : str | list of str | None
        The variable to test. None takes the result's ``main_variable``. Several, or
        ``"all"`` that are shaped like the main one, add the dimension ``variable``,
        and are corrected together.
    correction : "fdr" | "holm" | "bonferroni" | None
        The correction of each term over all values tested.
    {tail}
    reference : str | int | dict | None
        The level that a factor's others are compared with, or one for each of several
        columns. None takes the first level. Of two levels it takes that of
        :func:`compare_groups`, unless they are in an interaction or ``tail`` is set.
    {verbose}

    Returns
    -------
    result : MixedModel
        Over ``term`` and the variable's dimensions: ``estimate``, ``standard_error``,
        ``statistic`` (t), ``df``, ``p_value``, ``p_corrected``, and a 95 % interval
        from ``estimate_low`` to ``estimate_high``. Where ``converged`` is False they
        are NaN, and a warning says so. ``n_people`` counts who has each value.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
    >>> results = [nl.compute_band_power(raw) for raw in raws]
    >>> people = {"subject": [1, 1, 2, 2, 3, 3, 4, 4], "visit": [0, 1] * 4}
    >>> study = nl.concatenate_results(results, people)
    >>> model = nl.stats.mixed_model(study.pick("Cz"), "visit", subject="subject")
    >>> model.sel(term="visit").get_data("p_corrected").shape
    (1, 4)
    """
    check_correction(correction)
    tail = check_tail(tail)
    variable, predictors = split_formula(study, formula, variable)
    study, subject = unfold_factors(study, predictors, subject)
    cells = Cells(study, variable)
    subject, people = cells.find_people(subject)
    intercept = rf"\+\s*\(\s*1\s*\|\s*{re.escape(subject)}\s*\)"
    predictors = re.sub(intercept, "", predictors)
    if "|" in predictors:  # statsmodels would take it for a bitwise or
        raise ValueError(
            f"The only random effect is an intercept for {subject!r}: remove the term "
            "with | from the formula."
        )
    design = read_design(study, predictors, reference, tail)
    values, people = cells.values[design.rows], people[design.rows]
    if np.unique(people).size == people.size:
        raise ValueError(
            f"No value of {subject!r} has two recordings, so there is no random "
            "intercept to estimate. Use compare_groups or linear_model."
        )
    testable, repeated = find_testable([values], 3), _find_repeated(design, people)
    fit = partial(fit_cell, design=design.matrix, people=people, repeated=repeated)
    fits = list(run_tasks(fit, list(values.T[testable]), 1, "Mixed model"))
    estimate, error, df = spread(np.stack(fits, axis=-1), testable)
    converged = np.isfinite(estimate).all(axis=0)
    if (failed := testable & ~converged).any():
        labels = [cells.template[dim].values for dim in cells.template.dims]
        where = [
            " ".join(str(of_dim[k]) for of_dim, k in zip(labels, index))
            for index in np.argwhere(cells.shaped(failed))
        ]
        warn(
            f"{failed.sum()} of {testable.sum()} fits did not converge or had too few "
            f"recordings, and are NaN: {join_names(where, 10) or cells.name}. Use "
            "fewer terms, or leave those values out."
        )
    t = estimate / error
    p = p_of_t(t, df, tail)
    corrected = np.array([cells.correct(row, correction) for row in p])
    variables = cells.model(estimate, error, t, df, p, corrected)
    n_people = mean_by_person(values, people).count().to_numpy()
    variables["n_people"] = cells.variable(n_people, "People")
    params: dict[str, Any] = {
        "formula": predictors,
        "subject": subject,
        "correction": correction,
    }
    kept, described = keep_design(cells, design, people, is_averaged=False)
    params |= {"tail": tail, "contrast": ""} | described
    params["repeated"] = repeated
    params["term_columns"] = {name: [k] for k, name in enumerate(design.names)}
    return cells.wrap(MixedModel, variables | kept, params, {"term": design.names})
