"""Asymmetry between and within the hemispheres."""

from typing import Any

import mne
import numpy as np
import xarray as xr

from .._checks import join_names
from .._utils import fill_doc, warn
from ..result._base import Result, check_result
from ..sensors import _geometry as geometry
from ..sensors._pairs import find_homologous_pairs
from ..sensors._probe import front_back_mirrors, probe_slots
from ._irreversibility import Irreversibility

__all__ = [
    "InterhemisphericAsymmetry",
    "IntrahemisphericAsymmetry",
    "interhemispheric_asymmetry",
    "intrahemispheric_asymmetry",
]


def _sum_pairs(log_ratio: xr.DataArray) -> xr.DataArray:
    total = log_ratio.sum("channel", min_count=1)
    return total.assign_attrs(long_name="Sum of log10(right / left)", units="")


class InterhemisphericAsymmetry(Result):
    """Right against left, for each homologous pair.

    See :func:`interhemispheric_asymmetry` for the variables. ``total`` follows the
    pairs that ``pick`` and ``sel`` keep.
    """

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = super()._select(coords)
        return data.assign(total=_sum_pairs(data["log_ratio"]))

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable) | {"asymmetry": True}
        if "significant" in self._data:
            spec["marks"] = self._data["significant"]
            spec["meaning"] = "either side irreversible (p ≤ 0.05)"
        return spec


class IntrahemisphericAsymmetry(Result):
    """Back against front, for each hemisphere.

    See :func:`intrahemispheric_asymmetry` for the variable.
    """


def _prepare(result: Result, variable: str | None) -> tuple[Result, xr.DataArray, dict]:
    check_result(result)
    if isinstance(result, Irreversibility) and "delay" in result._data.dims:
        result = result.average_scales()
    values = result._mean(variable)
    if "channel" not in values.dims:
        raise ValueError(
            f"{values.name!r} has no value for each channel, so it has no asymmetry."
        )
    origin = {"analysis": type(result).__name__, "variable": values.name}
    return result, values, result.params | origin


@fill_doc
def interhemispheric_asymmetry(
    result: Result, variable: str | None = None
) -> InterhemisphericAsymmetry:
    """Compare each right sensor with its mirror image on the left.

    Parameters
    ----------
    result : Result
        Any result with channels, single or stacked. It is averaged over segments
        first, and irreversibility also over its time scales.
    {variable}

    Returns
    -------
    asymmetry : InterhemisphericAsymmetry
        ``log_ratio`` is ``log10(right / left)`` at the right channel of each pair,
        whose partner is the coordinate ``left``. ``total`` is its sum over the pairs
        that are not NaN. For irreversibility, ``significant`` says that either side
        has p <= 0.05: that the ratio is not one of two floors. It does not test the
        difference between the sides.
    """
    result, values, params = _prepare(result, variable)
    lefts, rights = map(list, zip(*find_homologous_pairs(result.info)))

    def sides(array: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
        left = array.sel(channel=lefts).assign_coords(channel=rights)
        return left, array.sel(channel=rights)

    left, right = sides(values)
    if (undefined := (left <= 0) | (right <= 0)).any():
        others = [dim for dim in undefined.dims if dim != "channel"]
        names = join_names(np.array(rights)[undefined.any(others).values])
        warn(
            f"The log ratio is NaN where {values.name!r} is not positive, in the pairs "
            f"of {names}. Use a positive variable."
        )
    log_ratio = np.log10(right.where(~undefined) / left.where(~undefined))
    log_ratio.attrs = {"long_name": "log10(right / left)", "units": ""}
    data = xr.Dataset({"log_ratio": log_ratio, "total": _sum_pairs(log_ratio)})
    if isinstance(result, Irreversibility) and "p_value" in result._data:
        p_left, p_right = sides(result._data["p_value"])
        data["significant"] = (p_left <= 0.05) | (p_right <= 0.05)
        data["significant"].attrs = {
            "long_name": "Either side significant",
            "units": "",
        }
    data = data.assign_coords(left=("channel", lefts))
    info = geometry.pick_names(result.info, rights)
    return InterhemisphericAsymmetry(info, data, params)


def _with_mirror_image(info: mne.Info, known: np.ndarray) -> np.ndarray:
    """On a probe, drop the sensors whose front-back mirror image is missing."""
    slots = probe_slots(info)
    if slots is None:
        return known
    mirrors = front_back_mirrors()
    filled = np.zeros((*known.shape[:-1], mirrors.size), bool)
    filled[..., slots] = known
    return known & filled[..., mirrors[slots]]


@fill_doc
def intrahemispheric_asymmetry(
    result: Result, variable: str | None = None
) -> IntrahemisphericAsymmetry:
    """Measure whether each hemisphere's map is heavier at the back or the front.

    Parameters
    ----------
    result : Result
        Any result with channel positions, single or stacked. It is averaged over
        segments first, and irreversibility also over its time scales.
    {variable}

    Returns
    -------
    asymmetry : IntrahemisphericAsymmetry
        ``beta`` is ``sum(rho * value) / sum(|rho| * value)``, where rho is a sensor's
        distance behind the mean of those used. It runs from -1 (front) to 1 (back).
        The midline is left out and, on a probe, the front-back mirror image of each
        missing sensor.
    """
    result, values, params = _prepare(result, variable)
    values = values.transpose(..., "channel")
    front = geometry.head_positions(result.info)[:, 1]
    if np.isnan(front).all():
        raise ValueError(geometry.NO_POSITIONS)
    sides = geometry.hemispheres(result.info)
    if not sides.any():
        raise ValueError("All sensors lie on the midline: pick some off it.")
    known = _with_mirror_image(result.info, np.isfinite(values.values + front))
    if (values.values[known & (sides != 0)] < 0).any():
        warn(f"beta is NaN where {values.name!r} is negative. Use a positive variable.")
    betas = []
    for side in (-1, 1):
        used = known & (sides == side)
        y, weight = np.where(used, front, 0), np.where(used, values.values, 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            rho = y.sum(-1, keepdims=True) / used.sum(-1, keepdims=True) - y
            beta = (rho * weight).sum(-1) / (np.abs(rho) * weight).sum(-1)
        betas.append(np.where((weight < 0).any(-1), np.nan, beta))
    template = values.isel(channel=0, drop=True)
    beta = xr.concat([template.copy(data=b) for b in betas], "hemisphere")
    beta = beta.assign_coords(hemisphere=["left", "right"])
    beta = beta.transpose("recording", "hemisphere", ..., missing_dims="ignore")
    beta.attrs = {"long_name": "beta (front -1, back +1)", "units": ""}
    return IntrahemisphericAsymmetry(
        result.info.copy(), xr.Dataset({"beta": beta}), params
    )
