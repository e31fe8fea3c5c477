"""The part of a signed network's matrix on which triads can be counted."""

import numpy as np
import xarray as xr

from ..._checks import join_names
from ..._messages import warn
from ...result._access import array_of
from ...result._pooling import off_diagonal
from ._network import SignedNetwork

TRIADS = ("T0", "T1", "T2", "T3")


def square_weights(network: SignedNetwork) -> xr.DataArray:
    names = network.ch_names
    weight = array_of(network, "weight").reindex(source=names, target=names)
    return weight.transpose(..., "source", "target")


def keep_common_channels(weight: xr.DataArray) -> xr.DataArray:
    """Blank the channels that some recording lacks, so that counts can be compared."""
    if "recording" not in weight.dims:
        return weight
    known = off_diagonal(weight).notnull()
    known = known.any(set(weight.dims) - {"recording", "source"})
    common = known.all("recording")
    if (lost := known.any("recording") & ~common).any():
        warn(
            f"Some recordings lack {join_names(lost['source'].values[lost.values])}, "
            f"so all are measured on the {common.sum().item()} common channels. The "
            "weights still come from each one's own: to be strict, compute the "
            "networks with picks set to the common ones."
        )
        weight = weight.where(common.values[:, None] & common.values)
    return weight


def complete_rows(weight: np.ndarray) -> np.ndarray:
    """Drop the channel with the most unknown links until none is unknown."""
    unknown = ~np.isfinite(weight) & ~np.eye(len(weight), dtype=bool)
    rows = np.arange(len(weight))
    while (gaps := unknown[np.ix_(rows, rows)].sum(axis=1)).any():
        rows = np.delete(rows, gaps.argmax())
    return rows


def submatrix(weight: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.where(np.eye(len(rows)), 0.0, weight[np.ix_(rows, rows)])
