"""Standard errors that follow an estimate through means and contrasts.

A result may keep two internal variables beside any variable. ``_deviations_NAME`` says
how it moves when each block of the recording is left out, scaled so that the sum of
their squares is its variance, and ``_df_NAME`` counts the degrees of freedom, of which
0 means too few. Whatever is linear in the estimate is as linear in its deviations.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..core._inference import half_width, holm, p_of_t

BLOCK = "_block"
INTERVAL = ("_se", "_low", "_high")  # the endings of the variables of an interval
_ADDED = "belongs_to"  # the attribute of a variable that add_tests made


def name_internals(name: str) -> tuple[str, str]:
    return f"_deviations_{name}", f"_df_{name}"


def has_spread(data: xr.Dataset, name: Any) -> bool:
    return name_internals(name)[0] in data


def list_estimated(data: xr.Dataset) -> list[str]:
    """Name the variables whose deviations are kept."""
    return [name for name in data.data_vars if has_spread(data, name)]


def list_internals(data: xr.Dataset) -> list[str]:
    return [key for name in list_estimated(data) for key in name_internals(name)]


def list_added(data: xr.Dataset) -> list[str]:
    """Name the intervals and p-values that ``add_tests`` made."""
    return [name for name, v in data.variables.items() if _ADDED in v.attrs]


def name_old_internals(data: xr.Dataset) -> xr.Dataset:
    """Rename what earlier releases saved for their one variable with an interval."""
    if "_deviations" not in data:
        return data
    name = next(name for name in data.data_vars if f"{name}_se" in data)
    return data.rename(dict(zip(("_deviations", "_df"), name_internals(name))))


class Estimate(NamedTuple):
    """Values with, where their error is known, their deviations and df."""

    value: xr.DataArray
    deviations: xr.DataArray | None = None
    df: xr.DataArray | None = None

    @classmethod
    def read(cls, data: xr.Dataset, name: str) -> "Estimate":
        return cls(data[name], *map(data.get, name_internals(name)))

    def weigh(self, weights: xr.DataArray, dim: str) -> "Estimate":
        """Sum over a dimension with weights. What has weight 0 may be NaN."""
        value = weighted_sum(self.value, weights, dim)
        if self.deviations is None or self.df is None:
            return Estimate(value)
        fewest = self.df.variable.where(weights.variable != 0, np.inf).min(dim)
        fewest = value.copy(deep=False, data=fewest.transpose(*value.dims).values)
        fewest.attrs = {}
        deviations = weighted_sum(self.deviations, weights, dim)
        return Estimate(value, deviations.transpose(..., BLOCK), fewest)

    def mean(self, dim: str) -> "Estimate":
        """Average what is not NaN."""
        known = self.value.notnull()
        return self.weigh(known / known.sum(dim).where(known.any(dim)), dim)

    def bound_mean(self, values: xr.DataArray) -> list[np.ndarray]:
        """Give the two ends of the interval of the mean over a part's channels."""
        chosen = Estimate(*(select_as(v, values) for v in self if v is not None))
        if "channel" in chosen.value.dims:
            chosen = chosen.mean("channel")
        interval = chosen.interval("mean")
        return [interval["mean_low"].values, interval["mean_high"].values]

    def standard_error(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the standard errors and the df, shaped like the values."""
        assert self.deviations is not None and self.df is not None
        deviations = self.deviations.variable.transpose(*self.value.dims, BLOCK).values
        error = np.sqrt(np.einsum("...b,...b->...", deviations, deviations))
        df = self.df.variable.transpose(*self.value.dims).values
        known = ~np.isnan(self.value.values) & (df > 0)
        return np.where(known, error, np.nan), np.where(known, df, np.nan)

    def interval(self, name: str) -> dict[str, xr.Variable]:
        """Give the standard error and the ends of the 95 % interval, if known."""
        if self.deviations is None:
            return {}
        error, df = self.standard_error()
        margin = half_width(error, df)
        found = {
            "_se": (error, "standard error"),
            "_low": (self.value.values - margin, "95 % interval from"),
            "_high": (self.value.values + margin, "95 % interval to"),
        }
        title = self.value.attrs.get("long_name", name)
        units = self.value.attrs.get("units", "")
        variables = {}
        for ending, (values, words) in found.items():
            attrs = {"long_name": f"{title}: {words}", "units": units}
            variables[name + ending] = xr.Variable(self.value.dims, values, attrs)
        return variables

    def tests(self, prefix: str = "") -> dict[str, xr.Variable]:
        """Test against zero, and correct by Holm's rule within each recording."""
        if self.deviations is None:
            return {}
        error, df = self.standard_error()
        with np.errstate(invalid="ignore", divide="ignore"):
            t = np.where(error > 0, np.abs(self.value.values) / error, np.nan)
        p = xr.Variable(self.value.dims, p_of_t(t, df))
        by_recording = p.transpose("recording", ..., missing_dims="ignore")
        families = by_recording.values.reshape(p.sizes.get("recording", 1), -1)
        corrected = holm(families).reshape(by_recording.shape)
        corrected = by_recording.copy(data=corrected).transpose(*p.dims)
        p.attrs = {"long_name": "p-value", "units": ""}
        corrected.attrs = {"long_name": "Corrected p-value", "units": ""}
        return {f"{prefix}p_value": p, f"{prefix}p_corrected": corrected}

    def internals(self, name: str) -> dict[str, xr.Variable]:
        if self.deviations is None or self.df is None:
            return {}
        return dict(
            zip(name_internals(name), (self.deviations.variable, self.df.variable))
        )


def add_tests(data: xr.Dataset) -> xr.Dataset:
    """Put every estimate's interval and test at the end, corrected for them all."""
    data = data.drop_vars(list_added(data))
    n_families = data.sizes.get("recording", 1)
    found = {name: Estimate.read(data, name) for name in list_estimated(data)}
    added = {n: one.interval(n) | one.tests(f"{n}_") for n, one in found.items()}
    order = ("recording", ...) if "recording" in data.dims else (...,)
    each = {n: added[n][f"{n}_p_value"].transpose(*order) for n in found}
    rows = [p.values.reshape(n_families, -1) for p in each.values()]
    cuts = np.cumsum([row.shape[1] for row in rows])
    corrected = np.split(holm(np.hstack(rows)), cuts, axis=1) if rows else []
    for (name, p), values in zip(each.items(), corrected):
        joint = p.copy(data=values.reshape(p.shape)).transpose(*data[name].dims)
        added[name][f"{name}_p_corrected"].values = joint.values
        for key, variable in added[name].items():
            variable.attrs[_ADDED] = name
            if key not in data:  # a user's own variable may have the name
                data[key] = variable
    return data


def select_as(array: xr.DataArray, part: xr.DataArray) -> xr.DataArray:
    """Select from an array the labels that a part of another one has."""
    return array.sel({dim: part[dim].values for dim in array.indexes})


def _multiply(values: xr.DataArray, weights: xr.DataArray, dim: str) -> xr.DataArray:
    """Do what ``xr.dot`` does for a plain matrix of weights, without its overhead."""
    (new,) = (name for name in weights.dims if name != dim)
    matrix = weights.variable.transpose(dim, new).values
    if values.dtype == np.float32:
        matrix = matrix.astype(np.float32)
    axis, dims = values.get_axis_num(dim), [d for d in values.dims if d != dim]
    kept = [name for name, c in values.coords.items() if dim not in c.dims]
    coords = {name: values.coords[name].variable for name in kept}
    coords[new] = weights[new].values
    product = np.tensordot(values.values, matrix, (axis, 0))
    return xr.DataArray(product, coords, [*dims, new], values.name, values.attrs)


def weighted_sum(values: Any, weights: xr.DataArray, dim: str) -> xr.DataArray:
    """Sum over a dimension; the sum is NaN only if a value that has weight is."""
    if np.isnan(values.values).any():
        total = xr.dot(values.fillna(0), weights, dim=dim)
        total = total.where(~xr.dot(values.isnull(), weights != 0, dim=dim))
    elif weights.dims == ("scale", dim) and "scale" not in values.dims:
        return _multiply(values, weights, dim)
    else:
        total = xr.dot(values, weights, dim=dim)
    return total.assign_attrs(values.attrs)


def join_segments(data: xr.Dataset, name: str) -> dict[str, xr.Variable]:
    """Give the internal variables of an estimate's mean over segments.

    Segments are independent, so the blocks of all of them simply stand side by side.
    """
    known = data[name].variable.transpose(..., "segment")
    dims, used = known.dims, ~np.isnan(known.values)
    keys = name_internals(name)
    deviations = data[keys[0]].variable.transpose(*dims, BLOCK).values
    n_used = used.sum(axis=-1)[..., None, None]
    deviations = np.where(used[..., None], deviations, 0.0) / np.maximum(n_used, 1)
    df = np.where(used, data[keys[1]].variable.transpose(*dims).values, 0.0).sum(
        axis=-1
    )
    side_by_side = deviations.reshape(*df.shape, -1)
    return {
        keys[0]: xr.Variable((*dims[:-1], BLOCK), side_by_side),
        keys[1]: xr.Variable(dims[:-1], df),
    }


def pad_blocks(parts: list[xr.Dataset]) -> list[xr.Dataset]:
    """Give every recording as many blocks as the longest has, by adding zeros."""
    most = max(part.sizes.get(BLOCK, 0) for part in parts)
    return [
        part.pad({BLOCK: (0, most - part.sizes[BLOCK])}, constant_values=0.0)
        if part.sizes.get(BLOCK, most) < most
        else part
        for part in parts
    ]
