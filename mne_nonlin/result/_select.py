"""Selecting from a result's variables by label."""

from typing import Any

import numpy as np
import xarray as xr

from .._checks import join_names
from .._labels import CHANNEL_DIMS, SETUP, TIME_DIMS
from ..sensors._labels import match_spellings


def select(
    data: xr.Dataset, coords: dict[str, Any], sfreq: float, params: dict[str, Any]
) -> xr.Dataset:
    for name, wanted in coords.items():
        offered = [c for c, v in data.coords.items() if v.ndim == 1 and c not in SETUP]
        if name not in offered:
            raise ValueError(
                f"Cannot select by {name!r}: use one of {join_names(offered)}."
            )
        labels = data[name]
        options = {}
        if name in TIME_DIMS and not isinstance(wanted, slice):
            options = {"method": "nearest", "tolerance": 0.5 / sfreq}
        if name == "time" and name in data.dims and not isinstance(wanted, slice):
            reach = max(params.get("step", 0), params.get("window", 0))
            options = {"method": "nearest", "tolerance": reach / 2 + 1e-9}
        is_condition = name == "condition" and name in data.dims
        if is_condition or "levels" in labels.attrs:  # their labels are text
            wanted = np.asarray(wanted).astype(str).tolist()
        if name in CHANNEL_DIMS and isinstance(wanted, str):
            wanted = [wanted]
        if name in CHANNEL_DIMS and isinstance(wanted, list):
            wanted = match_spellings([*map(str, wanted)], labels.values.tolist())
        try:
            if name in data.dims:
                data = data.sel({name: wanted}, **options)
            else:
                data = data.isel({labels.dims[0]: labels.isin(wanted).values})
            found = all(data.sizes.values())
        except KeyError:
            found = False
        if not found:
            known = join_names(dict.fromkeys(labels.values.tolist()))
            raise ValueError(f"There is no {name}={wanted!r}: choose from {known}.")
    return data


def expand_tags(data: xr.Dataset, labels: Any) -> Any:
    """Give the conditions that have a tag, as "left" stands for "auditory/left"."""
    if not isinstance(labels, str) or "condition" not in data.dims:
        return labels
    names = data["condition"].values.tolist()
    tagged = [name for name in names if {*labels.split("/")} <= {*name.split("/")}]
    return labels if labels in names or not tagged else tagged


def find_owner(data: xr.Dataset, labels: Any) -> str:
    """Name the one dimension or column that has these labels. Conditions come first."""
    wanted = labels if isinstance(labels, list) else [labels]
    if not wanted or not all(isinstance(label, str) for label in wanted):
        raise TypeError(
            f"A result is indexed by names, as in result['rest'], not by {labels!r}. "
            "Use sel for numbers, as in sel(segment=0), or index get_data()."
        )
    named = {
        str(name): [label for label in coord.values.tolist() if isinstance(label, str)]
        for name, coord in data.coords.items()
        if coord.ndim == 1
    }
    owners = [name for name, known in named.items() if {*wanted} <= {*known}]
    owners = [name for name in owners if name in data.dims] or owners
    if "condition" in owners:
        return "condition"
    if len(owners) == 1:
        return owners[0]
    if owners:
        raise KeyError(
            f"{labels!r} is a label of {join_names(owners)}. Say which you mean, as in "
            f"sel({owners[0]}={labels!r})."
        )
    if wanted[0] in data.data_vars:
        raise KeyError(f"{wanted[0]!r} is a variable: use get_data({wanted[0]!r}).")
    if "condition" in named:
        known = join_names(dict.fromkeys(named["condition"]))
        raise KeyError(f"There is no condition {labels!r}: choose from {known}.")
    raise KeyError(
        f"Nothing in this result is named {labels!r}. To keep conditions apart, "
        "compute it through mne_nonlin.by_condition."
    )
