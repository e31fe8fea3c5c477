"""How a measure goes with a score, and how well one cut on it sorts two groups."""

from functools import partial
from typing import Any

import numpy as np

from .._checks import check_choice
from .._docs import fill_doc
from ..result._base import Result, labelled
from ..result._columns import find_people, read_column
from ._cells import (
    Cells,
    check_correction,
    check_tail,
    find_testable,
    map_complete,
    mean_by_person,
    spread,
    warn_if_hopeless,
)
from ._compare import gather_groups
from ._containers import GroupTest
from ._ranks import correlate_columns, is_exact, smallest_spearman_p


@fill_doc
def correlate(
    study: Result,
    score: str,
    variable: str | list[str] | None = None,
    method: str = "pearson",
    correction: str | None = "fdr",
    *,
    subject: str | None = None,
    exact: bool | None = None,
    tail: int = 0,
) -> GroupTest:
    """Correlate every channel, pair, band or delay with a score, across people.

    Recordings without a score are left out, and a person's others are averaged.

    Parameters
    ----------
    {study}
    score : str
        A column of numbers.
    variable : str | list of str | None
        The variable to test. None takes the result's ``main_variable``. Several, or
        ``"all"`` that are shaped like the main one, add the dimension ``variable``,
        and are corrected together.
    method : "pearson" | "spearman"
        The coefficient. Spearman's exact p-value goes through every order of up to
        nine people, and through 99,999 fixed ones beyond.
    {correction}
    {subject}
    {exact}
    {tail}

    Returns
    -------
    result : GroupTest
        ``statistic`` and ``effect_size`` (both the coefficient),
        ``p_value``, ``p_corrected`` and ``n_people``.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
    >>> results = [nl.compute_band_power(raw) for raw in raws]
    >>> people = {"age": [23, 31, 38, 44, 52, 57, 63, 70]}
    >>> study = nl.concatenate_results(results, people)
    >>> nl.stats.correlate(study, "age").get_data("p_corrected").shape
    (19, 4)
    """
    cells, scores = Cells(study, variable), read_column(study, score)
    check_choice(method, "method", ("pearson", "spearman"))
    check_correction(correction)
    if scores.dtype.kind not in "biuf":
        raise ValueError(f"The column {score!r} holds text: give one of numbers.")
    subject, people = find_people(study, subject)
    scored = np.isfinite(scores)
    with_scores = np.c_[scores, cells.with_copies]
    both = mean_by_person(with_scores[scored], people[scored]).to_numpy()
    if len(both) < 3 or not np.ptp(both[:, 0]):
        raise ValueError(f"{score!r} must vary, and be known for 3 people or more.")
    values = cells.without_copies(both[:, 1:])
    testable = find_testable([values], 3)
    paired = np.where(np.isnan(values), np.nan, both[:, :1])

    tail, ranked = check_tail(tail), method == "spearman"
    exact = ranked and is_exact(exact, len(both))
    if exact:
        smallest = smallest_spearman_p(len(both), tail)
        n_tests = cells.count_tests(testable)
        warn_if_hopeless(smallest, n_tests, correction, "more people")

    measure = partial(correlate_columns, method=method, exact=exact, tail=tail)
    found = map_complete(measure, [values[:, testable], paired[:, testable]])
    r, p = spread(found, testable)
    name = f"{method.capitalize()}'s r with {score}"
    variables = {
        "statistic": cells.variable(r, name),
        **cells.tests(p, cells.correct(p, correction)),
        "effect_size": cells.variable(r.copy(), name),
        "n_people": cells.variable(np.isfinite(values).sum(axis=0), "People"),
        **cells.keep("_scored", both[:, 1:]),
        "_scores": labelled("person", both[:, 0], score),
    }
    params = {
        "score": score,
        "method": method,
        "correction": correction,
        "tail": tail,
        "exact": exact,
        "subject": subject,
        "contrast": f"with {score}",
    }
    return cells.wrap(GroupTest, variables, params)


class MidpointCut(Result):
    """The outcome of :func:`midpoint_cut`."""

    def _list_key_variables(self) -> list[str]:
        return self.variables

    def _introduce(self) -> list[str]:
        reference, other = self.params["groups"]
        return [
            "The cut was set and scored on the same people, so these figures are "
            "optimistic.",
            f"Sensitivity is the share of {other} on its own side of the cut, and "
            f"specificity that of {reference}.",
        ]


@fill_doc
def midpoint_cut(
    study: Result,
    by: str,
    variable: str | None = None,
    *,
    reference: Any = None,
    subject: str | None = None,
) -> MidpointCut:
    """Sort people by a cut midway between the means of their two groups.

    The cut is set and scored on the same people, which is optimistic. For a
    cross-validated figure, see :func:`mne_nonlin.decoding.search_features`.

    Parameters
    ----------
    {study}
    by : str
        The column of the two groups.
    {compared}
    {reference}
    {subject}

    Returns
    -------
    result : MidpointCut
        ``sensitivity``, the share of the other group on its own side of the ``cut``,
        and ``specificity``, that of the reference. A person on the cut counts as the
        reference.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
    >>> results = [nl.compute_band_power(raw) for raw in raws]
    >>> people = {"group": ["control"] * 4 + ["patient"] * 4}
    >>> study = nl.concatenate_results(results, people)
    >>> cut = nl.stats.midpoint_cut(study.pick("Cz").sel(band="alpha"), "group")
    >>> cut.variables
    ['sensitivity', 'specificity', 'cut']
    """
    cells = Cells(study, variable)
    groups, subject = gather_groups(cells, by, reference, subject, False)
    samples = [cells.without_copies(group) for group in groups.values()]
    testable = find_testable(samples, 1)

    def measure(cases: np.ndarray, controls: np.ndarray) -> list[np.ndarray]:
        a, b = cases.mean(axis=0), controls.mean(axis=0)
        cut, way = (a + b) / 2, np.sign(a - b)
        flagged = [(way * (x - cut) > 0).mean(axis=0) for x in (cases, controls)]
        return [flagged[0], 1 - flagged[1], cut]

    found = spread(map_complete(measure, [s[:, testable] for s in samples]), testable)
    variables = {
        "sensitivity": cells.variable(found[0], "Sensitivity", "fraction"),
        "specificity": cells.variable(found[1], "Specificity", "fraction"),
        "cut": cells.variable(found[2], "Cut", None),
    }
    params = {"by": by, "groups": list(groups)[::-1], "subject": subject}
    return cells.wrap(MidpointCut, variables, params)
