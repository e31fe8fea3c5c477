"""What a stack's metadata say of groups and people."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import (
    find_gaps,
)
from .._order import order_labels
from ._base import Result
from ._columns import find_people, get_column, read_column
from ._stack import check_stacked


def order_groups(study: Result, by: str, reference: Any) -> tuple[np.ndarray, list]:
    """Give each recording's group, with 0 for the reference, and the groups' names."""
    check_stacked(study)
    values = get_column(study, by)
    attrs = study._data[by].attrs
    if reference is not None:
        reference = str(reference) if "levels" in attrs else reference
        attrs = attrs | {"reference": reference}
    labels = order_labels(np.unique(values).tolist(), attrs)
    if reference is not None and reference not in labels:
        raise ValueError(f"reference must be one of {labels}, got {reference!r}.")
    labels.sort(key=lambda label: label != reference)  # 1.0 names the group 1
    names = [label if isinstance(label, str) else f"{by} {label}" for label in labels]
    return np.array([labels.index(value) for value in values.tolist()]), names


def describe_lone_labels(factors: pd.DataFrame) -> str:
    """Name the labels that one row alone has, as a slip of the keys makes them."""
    lone = [
        f"{name}={label!r}"
        for name, column in factors.items()
        for label in column.drop_duplicates(keep=False).tolist()
    ]
    if not lone:
        return ""
    return (
        f"Only one person has {join_names(lone, 5)}: correct a mistyped label, or "
        "merge or leave out so small a group."
    )


def split_in_two(study: Result, by: str, reference: Any) -> tuple[np.ndarray, list]:
    """Give 1 for the group of interest and 0 for the reference, and their names."""
    check_stacked(study)
    if len(labels := np.unique(get_column(study, by))) != 2:
        raise ValueError(
            f"This takes exactly two groups, and the column {by!r} has {len(labels)}: "
            f"{join_names(labels)}. Keep two with sel({by}=[...]), or use "
            "stats.linear_model."
        )
    return order_groups(study, by, reference)


def unfold(study: Result, dims: list[str], subject: str | None) -> tuple[Result, str]:
    """Make each condition or window of a recording count as a recording of its person.

    The dimensions become columns. Also give the column that names the people.
    """
    subject, people = find_people(study, subject)
    data = study._data[study.variables]
    labels = read_column(study, subject)
    subject = "person" if subject == "recording" else subject
    data.coords[subject] = ("recording", people if find_gaps(labels).any() else labels)
    data = data.stack(_row=["recording", *dims]).reset_index("_row")
    data = data.drop_vars("recording").rename(_row="recording")
    data = data.transpose("recording", ...)
    first = data[study.variables[0]]
    data = data.isel(recording=first.notnull().any(first.dims[1:]).values)
    for name in dims:  # a stack gives text as objects
        values = np.array(data[name].values.tolist())
        data.coords[name] = ("recording", values, study._data[name].attrs)
    data.coords["recording"] = np.arange(data.sizes["recording"])
    return type(study)(study.info, data, study.params), subject


def is_condition(study: Result, name: Any) -> bool:
    """Tell whether a name means the conditions within each recording."""
    check_stacked(study)
    return isinstance(name, str) and name == "condition" and name in study._data.dims
