"""Labelled arrays as the rows of a table of findings."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._labels import CHANNEL_DIMS, TIME_DIMS
from ..findings._table import Cell, make_rows
from ._pooling import name_places

# A label of these still tells something once sel has dropped its dimension.
_CHOSEN = ("scale", "hemisphere", "band", *TIME_DIMS, "time", "region")


def list_cells(values: xr.DataArray, dims: list[str]) -> list[Cell]:
    """Give the labels of each combination of these dimensions, the last the fastest."""
    chosen = [
        name for name in _CHOSEN if name in values.coords and not values[name].ndim
    ]
    axes = [
        [(dim, label) for label in np.ravel(values[dim]).tolist()]
        for dim in (*chosen, *dims)
    ]
    return list(product(*axes))


def _list_places(values: xr.DataArray, is_directed: bool) -> tuple[list[str], Any]:
    """Name the channels or pairs, and tell which of them have a row."""
    if "source" in values.dims:
        sources, targets = values["source"].values, values["target"].values
        link = " to " if is_directed else "–"
        names = [f"{a}{link}{b}" for a, b in product(sources, targets)]
        is_kept = sources[:, None] != targets
        if not is_directed and np.array_equal(sources, targets):  # each stands twice
            is_kept = np.triu(is_kept)
        return names, is_kept.ravel()
    if "channel" not in values.dims:
        return [""], np.ones(1, bool)
    names = values["channel"].values.tolist()
    if "left" in values.coords and values["left"].dims == ("channel",):
        names = [f"{right}/{left}" for right, left in zip(names, values["left"].values)]
    return names, np.ones(len(names), bool)


def tabulate_arrays(
    values: xr.DataArray,
    columns: dict[str, Any],
    is_directed: bool = True,
    **shared: Any,
) -> pd.DataFrame:
    """Give a row for each value, with ``columns`` of the same shape beside it."""
    of_places = [dim for dim in CHANNEL_DIMS if dim in values.dims]
    others = [dim for dim in values.dims if dim not in of_places]
    cells = pd.Series(list_cells(values, others), dtype=object)
    places, is_kept = _list_places(values, is_directed)
    table = {"cell": cells.repeat(len(places)).to_numpy(), "place": places * len(cells)}
    for name, column in ({"estimate": values} | columns).items():
        ordered = column.transpose(*others, *of_places)
        table[name] = np.ravel(ordered.values).astype(float)
    rows = pd.DataFrame(table)[np.tile(is_kept, len(cells))]
    if of_places:
        shared["noun"] = name_places(values)
    if "source" in values.dims and is_directed:
        shared["preposition"] = "from"
    unit = values.attrs.get("units", "")
    return make_rows(rows.reset_index(drop=True), **{"unit": unit} | shared)
