"""The people behind a test: what a result keeps of them, and reading it back.

The dimension ``person`` has a row for each value that was tested or fitted, so one
person may have several. ``_values`` holds them and ``_who`` numbers their people,
whose names are ``_names``. A comparison adds ``_groups``. A model adds ``_design``, its
matrix with a column for each coefficient, and ``_levels``, each row's group in each of
``params["factors"]``.
``_copies`` is shaped like ``_values``: what copies with the same spectrum gave.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ._cells import Cells, mean_by_person
from ._formula import Design, list_term_columns


def keep_people(cells: Cells, values: np.ndarray, who: np.ndarray) -> dict[str, Any]:
    who = np.asarray(who, int)
    return {
        **cells.keep("_values", values),
        "_who": ("person", who),
        "_names": ("person", np.array([cells.names[k] for k in who.tolist()])),
    }


def _name_contrasts(
    design: Design, columns: list[int], labels: np.ndarray
) -> dict[str, list[str]]:
    """Give [reference, group] for each coefficient, or nothing under other codings."""
    coding = design.matrix[:, columns]
    parts = [~coding.any(axis=1), *(coding == 1).T]
    groups = [np.unique(labels[rows]).tolist() for rows in parts]
    is_plain = np.isin(coding, (0, 1)).all() and all(len(g) == 1 for g in groups)
    return {
        design.names[column]: groups[0] + group if is_plain else []
        for column, group in zip(columns, groups[1:])
    }


def keep_design(
    cells: Cells, design: Design, people: np.ndarray, is_averaged: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give a model's internal variables, and the parameters that explain them."""
    values, rows = cells.with_copies[design.rows], np.arange(len(people))
    if is_averaged:
        values = mean_by_person(values, people).to_numpy()
        rows = np.unique(people, return_index=True)[1]
    variables = keep_people(cells, values, people[rows])
    variables["_design"] = ("person", "coefficient"), design.matrix[rows]
    uses = {term: list_term_columns(term) for term in design.terms}
    factors, levels = {}, []
    for own, used in uses.items():
        if (
            len(used) != 1
            or (name := min(used)) not in design.factors
            or name in factors
        ):
            continue
        column = design.factors[name]
        names = {v: v if isinstance(v, str) else f"{name} {v}" for v in column}
        labels = np.array([names[value] for value in column])
        terms = _name_contrasts(design, design.terms[own], labels)
        first = [pair[0] for pair in terms.values() if pair]
        in_order = [names[value] for value in column.sort_values()]
        crossed = [columns for columns in uses.values() if name in columns]
        factors[name] = {
            "groups": list(dict.fromkeys(first + in_order)),
            "terms": terms,
            "joint": own,
            "adjusted_for": sorted(set().union(*uses.values()) - {name}),
            "interacts_with": sorted(set().union(*crossed) - {name}),
        }
        levels.append(labels[rows])
    if levels:
        variables["_levels"] = ("person", "model_factor"), np.transpose(levels)
    terms = {t: [design.names[k] for k in ks] for t, ks in design.terms.items()}
    return variables, {
        "factors": factors,
        "model_terms": terms,
        "former_terms": design.former,
    }


def split_people(data: xr.Dataset, labels: np.ndarray, groups: list[str]) -> dict:
    """Give each group's values, with one ``recording`` for each person, by number."""
    if "_who" in data:
        who = data["_who"].values
    else:  # in older results, paired groups list their people in the same order
        who = pd.Series(labels).groupby(labels).cumcount().to_numpy()
    values = data["_values"].assign_coords(recording=("person", who))
    parts = {name: values.isel(person=labels == name) for name in groups}
    for name, part in parts.items():
        if np.unique(part["recording"]).size == part.sizes["person"]:
            part = part.swap_dims(person="recording")
        else:
            part = part.groupby("recording").mean(keep_attrs=True)
        if "_names" in data:  # which older results lack
            names = dict(zip(who, data["_names"].values))
            own = [names[number] for number in part["recording"].values]
            part = part.assign_coords(subject=("recording", own))
        parts[name] = part
    return parts
