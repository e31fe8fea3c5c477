"""The one mean over channels or pairs, and over each person's recordings."""

from typing import Any

import mne
import numpy as np
import pandas as pd
import xarray as xr

from .._labels import CHANNEL_DIMS
from ..sensors._geometry import split_types
from ._uncertainty import Estimate

_MOST_SWEEPS = 200


def off_diagonal(values: Any) -> Any:
    return values.where(values["source"] != values["target"])


def name_places(values: xr.DataArray) -> str:
    """Say what the values' channel dimensions count."""
    return "pair" if {"source", "left"} & {*values.coords} else "channel"


def describe_pooling(values: xr.DataArray) -> dict[str, str]:
    """Give the rows' columns that say what a mean of these values is taken over."""
    names = [values[dim].values for dim in CHANNEL_DIMS if dim in values.dims]
    if not names:
        return {"pooling": "", "noun": ""}
    if all(len(of_dim) == 1 for of_dim in names):
        return {"pooling": " to ".join(of_dim[0] for of_dim in names), "noun": ""}
    return {"pooling": "mean", "noun": name_places(values)}


def pool_estimate(estimate: Estimate) -> Estimate:
    """Average one recording over its channels or pairs, with the standard error."""
    values = estimate.value
    if "source" in values.dims:
        estimate = estimate._replace(
            value=off_diagonal(values).assign_attrs(values.attrs)
        )
    for dim in CHANNEL_DIMS:
        if dim in values.dims:
            estimate = estimate.mean(dim)
    return estimate


def average_recordings(values: xr.DataArray, people: np.ndarray) -> xr.DataArray:
    """Give each ``person`` the mean of their recordings."""
    person = xr.DataArray(people, dims="recording", name="person")
    labels = [name for name, c in values.coords.items() if "recording" in c.dims]
    return values.drop_vars(labels).astype(float).groupby(person).mean(keep_attrs=True)


def _mean_of_known(values: xr.DataArray, dims: list[str]) -> xr.DataArray:
    """Average over channels, as if everyone had them all.

    A value is fitted as its person's level plus its channel's, by alternating least
    squares. So whoever lacks a channel that is high in everyone does not come out low.
    """
    mean, known = values.mean(dims), values.notnull()
    if not (known.any("person") & known.any(dims) & ~known).any():
        return mean
    for _ in range(_MOST_SWEEPS):
        offsets = (values - mean).mean("person")
        last = mean
        mean = (values - (offsets - offsets.mean(dims))).mean(dims)
        if not (abs(mean - last) > 1e-12 * abs(mean).max("person")).any():
            break
    return mean


def pool_people(info: mne.Info, values: xr.DataArray) -> xr.DataArray:
    """Average each person over channels or pairs, but not over sensor types.

    The attributes ``pooling`` and ``noun`` say how.
    """
    dims = [dim for dim in CHANNEL_DIMS if dim in values.dims]
    attrs = values.attrs | describe_pooling(values)
    if not dims:
        return values.assign_attrs(attrs)
    if attrs["pooling"] == "mean":
        values = off_diagonal(values) if "source" in dims else values
        cancels = not (abs(values.mean(dims)) > 1e-9 * abs(values).mean(dims)).any()
        if cancels:  # as net flows do
            values, attrs["pooling"] = abs(values), "mean size"
    means = {
        kind: _mean_of_known(part, dims) for kind, part in split_types(info, values)
    }
    types = pd.Index(list(means), name="type")
    mean = xr.concat([*means.values()], types) if len(means) > 1 else means[""]
    title = attrs.get("long_name", values.name)
    return mean.assign_attrs(attrs, long_name=f"{title}, {attrs['pooling']}")
