"""A result as MNE's own containers."""

from typing import Any

import mne
import numpy as np
import xarray as xr

from .._labels import TIME_DIMS
from ..segments._private import set_locked
from ..sensors._geometry import pick_names
from ..sensors._sources import has_vertices, make_estimate


def _tabulate(values: xr.DataArray, sfreq: float) -> tuple[np.ndarray, float, float]:
    """Give (channel, time) values, their first time and their step."""
    if "channel" not in values.dims:
        raise ValueError(f"{values.name!r} has no value for each channel.")
    axis = next((dim for dim in ("time", *TIME_DIMS) if dim in values.dims), None)
    others = [dim for dim in values.dims if dim not in ("channel", axis)]
    for dim in others:
        if values.sizes[dim] > 1:
            cure = f"sel({dim}={values[dim].values.tolist()[0]!r})"
            cure += " or grand_average" * (dim == "recording")
            raise ValueError(
                f"This takes one {dim}, and the result has {values.sizes[dim]}. Choose "
                f"one first, as with {cure}."
            )
    values = values.squeeze(others).transpose("channel", ...).astype(float)
    if axis is None:
        return values.values[:, None], 0.0, 1 / sfreq
    times = values[axis].values
    step = np.ptp(times) / (times.size - 1) if times.size > 1 else 1 / sfreq
    if not np.allclose(np.diff(times), step, rtol=1e-4):
        raise ValueError(f"The values of {axis} are not evenly spaced: use sel first.")
    return values.values, float(times[0]), float(step)


def to_evoked(info: mne.Info, values: xr.DataArray, comment: str) -> mne.Evoked:
    data, first, step = _tabulate(values, info["sfreq"])
    own = pick_names(info, values["channel"].values)
    # The projectors were for the signals, and MNE would apply them to these values.
    set_locked(own, sfreq=1 / step, highpass=0.0, lowpass=0.5 / step, projs=[])
    evoked = mne.EvokedArray(data, own, comment=comment, verbose="error")
    return evoked.shift_time(first)  # tmin would be rounded to a whole step


def to_stc(info: mne.Info, values: xr.DataArray) -> Any:
    if not has_vertices(info):
        raise ValueError(
            "This result is not of a source estimate's vertices. For sensors use "
            "to_evoked, and for parcels mne.labels_to_stc with get_data."
        )
    data, first, step = _tabulate(values, info["sfreq"])
    return make_estimate(pick_names(info, values["channel"].values), data, first, step)
