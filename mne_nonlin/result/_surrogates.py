"""The variables that hold a measure's value in copies with the same spectrum."""

from dataclasses import replace
from typing import Any

import xarray as xr

from .._words import say_amount
from ..findings._labels import say_cell
from ._findings import condense_quietly, name_variable, split_by_type
from ._traits import Traits

SURROGATE = "_surrogate"  # the ending of their names


def is_surrogate(data: xr.Dataset, name: Any) -> bool:
    return name.endswith(SURROGATE) and name.removesuffix(SURROGATE) in data


def label_surrogate(values: xr.Variable, of: xr.DataArray) -> xr.Variable:
    """Give the copies' values the attributes of the variable that they belong to."""
    attrs = of.attrs | {
        key: f"{of.attrs[key]}, in surrogates"
        for key in ("long_name", "title")
        if key in of.attrs
    }
    return xr.Variable(values.dims, values.data, attrs)


def inherit_traits(traits: Traits) -> Traits:
    """Give the traits of a variable's copies, which are neither main nor tested."""
    return replace(
        traits,
        is_main=False,
        is_tested=False,
        has_interval=False,
        title="",
        biased_form="",
    )


def describe_surrogates(result: Any) -> list[str]:
    """Put each key variable's mean beside that of its copies."""
    names = [n for n in result._list_key_variables() if n + SURROGATE in result._data]
    sentences = []
    for kind, of_type in (
        split_by_type(condense_quietly(result)).items() if names else ()
    ):
        for name in names:
            if name + SURROGATE not in of_type._data:
                continue
            values, copies = of_type._mean(name), of_type._mean(name + SURROGATE)
            known = values.notnull() & copies.notnull()
            if "source" in values.dims:
                known = known & (values["source"] != values["target"])
            if not known.any():
                continue
            both, scope = [values.where(known), copies.where(known)], "mean"
            if "source" in values.dims and of_type._traits_of(name).is_signed:
                both, scope = [abs(one) for one in both], "mean size"  # signs cancel
            unit = values.attrs.get("units", "")
            ours, theirs = (say_amount(one.mean(), unit) for one in both)
            where = say_cell((("type", kind),)) if kind else ""
            where += f", as the {scope} of all its values," if values.dims else ""
            sentences.append(
                f"{name_variable(of_type, name)}{where} is {ours} in the data and "
                f"{theirs} in surrogates with the same spectrum."
            )
    return sentences
