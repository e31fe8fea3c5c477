"""One result less another."""

from typing import Any

import numpy as np
import xarray as xr

from .._checks import join_names
from ._runs import (
    IN_SEQUENCE,
    N_SEGMENTS,
    SHARES_SAMPLES,
    have_same_blocks,
    subtract_spreads,
)
from ._uncertainty import BLOCK, Estimate, add_tests, has_spread, name_internals

CONTRAST = "contrast"  # the attribute of a variable that is a difference


def _name_conditions(first: xr.Dataset, second: xr.Dataset) -> list[str] | None:
    """Give the two conditions, if each result is one of them and they differ."""
    labels = [data.coords.get("condition") for data in (first, second)]
    if any(label is None or label.ndim for label in labels):
        return None
    names = [str(label.values) for label in labels]
    names = [f"({name})" if " − " in name else name for name in names]
    return names if names[0] != names[1] else None


def _align(first: xr.Dataset, second: xr.Dataset) -> xr.Dataset:
    """Give the second in the order of the first, which must have the same labels."""
    for dim in {*first.indexes, *second.indexes} - {"segment"}:
        ours, theirs = (d.indexes.get(dim) for d in (first, second))
        if ours is None or theirs is None:
            raise ValueError(f"Only one of the results has {dim}: select one label.")
        if ours.dtype.kind == "f" and len(ours) == len(theirs):
            if np.allclose(ours, theirs, rtol=1e-6, atol=0):
                second = second.assign_coords({dim: ours})
                continue
        if odd := sorted({*ours} ^ {*theirs}):
            raise ValueError(
                f"Only one of the results has {dim} {join_names(odd, 5)}. Keep the "
                "common ones, with pick or sel."
            )
        second = second.sel({dim: ours})
    return second.assign_coords({dim: first[dim].values for dim in first.indexes})


def _are_independent(first: xr.Dataset, second: xr.Dataset) -> bool:
    """Tell whether these are conditions of one recording that share no sample."""
    if SHARES_SAMPLES not in first or SHARES_SAMPLES not in second:
        return False
    return not (first[SHARES_SAMPLES].any() and second[SHARES_SAMPLES].any())


def _count_segments(data: xr.Dataset, params: dict[str, Any]) -> float:
    """Give the number of segments or trials behind one condition, or NaN."""
    seconds, length = data.coords.get("clean_duration"), params.get("segment_duration")
    if length and seconds is not None and not seconds.ndim:
        return float(seconds) / length
    n_epochs = data.coords.get("n_epochs")
    return np.nan if n_epochs is None or n_epochs.ndim else float(n_epochs)


def subtract(
    first: xr.Dataset, second: xr.Dataset, names: list[str], params: dict[str, Any]
) -> xr.Dataset:
    """Subtract the named variables. A contrast of conditions keeps its error."""
    second, conditions = _align(first, second), _name_conditions(first, second)
    words = " − ".join(conditions) if conditions else "difference"
    variables: dict[str, Any] = {}
    for name in names:
        ours, theirs = (d[name].variable.astype(float) for d in (first, second))
        title = f"{ours.attrs.get('long_name', name)}, {words}"
        variables[name] = ours - theirs
        variables[name].attrs = ours.attrs | {"long_name": title, CONTRAST: words}
        if conditions:
            measure = ours.attrs.get("title") or ours.attrs.get("long_name", name)
            variables[name].attrs |= {"title": measure, "conditions": conditions}
    coords = {
        name: coord.variable
        for name, coord in first.coords.items()
        if name in second.coords and coord.variable.equals(second[name].variable)
    }
    data = xr.Dataset(variables, coords | ({"condition": words} if conditions else {}))
    sizes = [_count_segments(one, params) for one in (first, second)]
    if conditions and min(sizes) > 0:
        data[N_SEGMENTS] = sizes[0] * sizes[1] / sum(sizes)
    estimated = [n for n in names if has_spread(first, n) and has_spread(second, n)]
    if conditions and have_same_blocks(first, second):
        return add_tests(data.assign(subtract_spreads(first, second, estimated)))
    for name in estimated if conditions and _are_independent(first, second) else ():
        deviations, df = name_internals(name)
        both = [first[deviations].variable, -second[deviations].variable]
        data[deviations] = xr.Variable.concat(both, BLOCK)
        data[df] = np.minimum(first[df].variable, second[df].variable)
        data[IN_SEQUENCE] = 1.0  # as far as this test knows
        estimate = Estimate.read(data, name)
        prefix = f"{name}_".removesuffix(f"{estimated[0]}_")  # "" for the first
        data = data.assign(estimate.tests(prefix) | estimate.interval(name))
    return data
