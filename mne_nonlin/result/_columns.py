"""A stack's columns of metadata, and the people that they name."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import (
    SETUP,
    find_gaps,
    find_subject_column,
    fold_label,
    is_sure_subject_column,
)
from .._messages import warn
from .._people import number_people


def list_columns(study: Any) -> list[str]:
    labels = study._data.coords.items()
    return [c for c, v in labels if v.dims == ("recording",) and c not in SETUP]


def read_column(study: Any, name: str) -> np.ndarray:
    if not isinstance(name, str):
        raise TypeError(f"A column name must be a string, got {name!r}.")
    if name not in (columns := list_columns(study)):
        raise ValueError(f"There is no column {name!r}: use {join_names(columns)}.")
    return study._data[name].values


def get_column(study: Any, name: str, rows: Any = slice(None)) -> np.ndarray:
    """Give a metadata column, refusing gaps and labels that only look different."""
    values = read_column(study, name)[rows]
    if (gaps := find_gaps(values)).any():
        raise ValueError(
            f"The column {name!r} is empty for recording "
            f"{join_names(study._data['recording'].values[rows][gaps])}: fill it in."
        )
    spellings: dict[str, str] = {}
    for label in map(str, pd.unique(values)):
        other = spellings.setdefault(fold_label(label), label)
        if other != label:
            raise ValueError(
                f"The column {name!r} holds both {other!r} and {label!r}, which differ "
                "only by case or spaces. Spell them alike."
            )
    return values


def find_people(
    study: Any,
    subject: str | None,
    compared: str | None = None,
    paired: bool = False,
) -> tuple[str, np.ndarray]:
    """Give the column that names the people, and each recording's person from 0."""
    if subject is None:
        subject = find_subject_column(list_columns(study)) or "recording"
        if not is_sure_subject_column(subject):
            values = read_column(study, subject)
            if (gaps := find_gaps(values)).any():
                warn(
                    f"The column {subject!r} is taken for the people, and each "
                    "recording with a gap in it counts as a person of its own. Fill "
                    "it in, or name the right column with subject= or --subject."
                )
                people = pd.factorize(values)[0]
                people[gaps] = len(people) + np.arange(gaps.sum())
                return subject, pd.factorize(people)[0]
    table = pd.DataFrame({c: study._data[c].values for c in list_columns(study)})
    table[subject] = get_column(study, subject)
    return subject, number_people(table, subject, compared, paired)
