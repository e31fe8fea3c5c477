"""From a formula and a study's metadata to a design matrix."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import find_gaps
from .._messages import warn
from ..result._access import dataset_of
from ..result._base import Result
from ..result._design import get_column, list_columns, read_column, unfold
from ..result._parts import list_part_dims
from ..result._stack import check_stacked


class Design(NamedTuple):
    """The predictors of the recordings that have them all."""

    matrix: np.ndarray
    names: list[str]
    frame: pd.DataFrame  # the columns that the formula uses
    rows: np.ndarray  # of the study

    def terms(self) -> dict[str, list[int]]:
        """Give the columns of each term: a factor has one for each level but one."""
        found: dict[str, list[int]] = {}
        for column, name in enumerate(self.names):
            term = re.sub(r"\[(T\..*?|[^\[\]]*)\](?=:|$)", "", name)
            found.setdefault(term, []).append(column)
        return found


def split_formula(study: Result, formula: str, variable: str | None) -> tuple[Any, str]:
    """Give the variable to model, and the predictors."""
    check_stacked(study)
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


def _read_columns(study: Result, names: list[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """Read the columns, without the recordings that have a gap in one."""
    labels = dataset_of(study)["recording"].values
    lacking = np.zeros(labels.size, bool)
    for name in names:
        gaps = find_gaps(read_column(study, name))
        if gaps.all():
            raise ValueError(f"The column {name!r} is empty: fill it in.")
        if gaps.any():
            warn(f"Recording {join_names(labels[gaps])} has no {name!r}: left out.")
        lacking |= gaps
    rows = np.flatnonzero(~lacking)
    columns = {name: get_column(study, name, rows) for name in names}
    return pd.DataFrame(columns, index=range(rows.size)), rows


def read_design(study: Result, predictors: str) -> Design:
    from statsmodels.regression.linear_model import OLS

    columns = list_columns(study)
    # Text in quotes is a level, unless Q() makes it a column's name.
    code = re.sub(
        r"""(Q\(\s*)?('[^']*'|"[^"]*")""", lambda m: m[0] * bool(m[1]), predictors
    )
    used = [c for c in columns if re.search(rf"(?<!\w){re.escape(c)}(?!\w)", code)]
    frame, rows = _read_columns(study, used)
    try:
        data = frame.assign(_value=np.arange(rows.size, dtype=float))
        model = OLS.from_formula(f"_value ~ {predictors}", data, missing="raise")
    except Exception as error:  # each formula engine has its own classes
        raise ValueError(
            f"Cannot read the formula {predictors!r} ({str(error).splitlines()[0]}). "
            f"Give fixed effects only, from the columns {join_names(columns)}."
        ) from error
    if not has_full_rank(model.exog):
        raise ValueError(
            f"Some of the terms {join_names(model.exog_names)} follow from the others. "
            "Drop one from the formula."
        )
    return Design(model.exog, model.exog_names, frame, rows)


def has_full_rank(matrix: np.ndarray) -> bool:
    """Tell whether no column follows from the others, whatever their units."""
    lengths = np.linalg.norm(matrix, axis=0)
    return (
        bool(lengths.all()) and np.linalg.matrix_rank(matrix / lengths) == lengths.size
    )


def unfold_factors(
    study: Result, predictors: str, subject: str | None
) -> tuple[Result, Any]:
    """Turn the windows or conditions that a formula names into columns."""
    dims = list_part_dims(dataset_of(study))
    named = [dim for dim in dims if re.search(rf"(?<!\w){dim}(?!\w)", predictors)]
    return unfold(study, named, subject) if named else (study, subject)
