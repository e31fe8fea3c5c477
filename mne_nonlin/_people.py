"""Which rows of a study's table belong to one person."""

import numpy as np
import pandas as pd

from ._checks import join_names
from ._labels import find_column, find_gaps, find_subject_column, fold_label
from ._messages import warn

# Studies often number their people afresh within each of these.
_DIAGNOSES = ("diagnosis", "dx")  # which may also change between one person's visits
_NESTING = ("group", "site", "centre", "center", "cohort", "population", *_DIAGNOSES)
_OF_PEOPLE = {"patient", "patients", "case", "cases", "healthy", "hc"}
_YEARS_APART = 5


def _are_other_people(rows: pd.DataFrame, subject: str, group: str) -> bool:
    """Tell whether the table shows that equal IDs in two groups are two people."""
    if sex := find_column(rows.columns, ("sex", "gender")):
        known = rows[~find_gaps(rows[sex].to_numpy())]
        if (known.groupby(subject, observed=True)[sex].nunique() > 1).sum() > 1:
            return True
    if find_column([group], _DIAGNOSES) or rows[subject].nunique() < 2:
        return False
    if _OF_PEOPLE & set(map(fold_label, rows[group])):
        return True
    age = find_column(rows.columns, ("age",))
    if age is None or rows[age].dtype.kind not in "iuf":
        return False
    ages = rows.groupby(subject, observed=True)[age]
    return bool((ages.max() - ages.min() > _YEARS_APART).mean() > 0.5)


def number_people(
    table: pd.DataFrame, subject: str, compared: str | None = None, paired: bool = False
) -> np.ndarray:
    """Give each row its person, from 0.

    ``compared`` is a column whose groups the caller keeps apart or, if ``paired``,
    pairs by these very IDs.
    """
    people = pd.factorize(table[subject])[0]
    if find_subject_column([subject]) is None:  # such as matched pairs, or families
        return people
    for group in filter(None, (find_column(table.columns, [n]) for n in _NESTING)):
        if find_gaps(table[group].to_numpy()).any():
            continue
        is_shared = table[group].groupby(people).transform("nunique") > 1
        if not is_shared.any():
            continue
        shared = table[is_shared]
        if paired and compared in table:
            cells = shared.groupby([subject, group], observed=True)[compared]
            if (cells.nunique() == 1).all():  # the user pairs across these very groups
                continue
        fact = (
            f"The {subject} {join_names(shared[subject].unique(), 5)} occurs in more "
            f"than one {group}"
        )
        if _are_other_people(shared, subject, group):
            codes, labels = pd.factorize(table[group])
            people = pd.factorize(people * len(labels) + codes)[0]
            warn(
                f"{fact}. The table shows that these are different people, so they are "
                "kept apart. If they are not, rename that column to 'condition'."
            )
        elif group != compared:
            warn(
                f"{fact}, and counts as one person. If they are different people, give "
                "each their own ID. If not, rename that column to 'condition'."
            )
    return people
