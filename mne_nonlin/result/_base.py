"""The container that every analysis returns."""

import copy
import importlib
import json
import sys
import types
from typing import Any, ClassVar, Self

import mne
import numpy as np
import pandas as pd
import xarray as xr

from .._checks import check_choice
from .._docs import fill_doc
from .._files import PathLike
from .._labels import CHANNEL_DIMS, SETUP, restore_levels
from ..segments._picks import resolve_picks
from ..sensors._geometry import pick_names
from . import _convert as convert
from ._alike import check_params, list_averaged
from ._descriptions import Descriptions
from ._difference import subtract
from ._file import read_file, write_file
from ._plots import Plots
from ._select import expand_tags, find_owner, select
from ._surrogates import SURROGATE, inherit_traits, is_surrogate
from ._traits import PLAIN, TEST, Traits, refine_traits
from ._uncertainty import INTERVAL, Estimate, has_spread, list_added

_CONTAINERS: list[type["Result"]] = []  # those defined so far


def labelled(dims: Any, values: Any, long_name: str, units: str = "") -> xr.Variable:
    return xr.Variable(dims, values, {"long_name": long_name, "units": units})


def build_dataset(variables: dict[str, Any], coords: dict[str, Any]) -> xr.Dataset:
    """Join variables and labels, renaming users' columns that take a name of ours."""
    taken = set(variables).union(*(variable.dims for variable in variables.values()))
    columns = {name for name, value in coords.items() if isinstance(value, tuple)}
    renamed = {name: f"metadata_{name}" for name in columns & taken}
    return xr.Dataset(variables, {renamed.get(n, n): v for n, v in coords.items()})


def mean_over(data: Any, dim: str) -> Any:
    """Average what is not NaN, and keep the clean duration that stands behind it."""
    if dim not in data.dims:
        return data
    mean = data.mean(dim, keep_attrs=True)
    if "clean_duration" in data.coords and dim in data["clean_duration"].dims:
        mean.coords["clean_duration"] = data["clean_duration"].mean(dim).variable
    return mean


class Result(Plots, Descriptions):
    """Labelled values of an analysis, with the sensors and parameters behind them.

    Results come from the ``compute_*`` functions and from :func:`read_result`.

    Parameters
    ----------
    info : mne.Info
        The sensors.
    data : xarray.Dataset
        The variables.
    params : dict
        The parameters, with times rounded to whole samples.

    Attributes
    ----------
    info : mne.Info
        The sensors.
    params : dict
        The parameters.
    traits : dict
        The :class:`Traits` that a subclass declares for its variables.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> power = nl.compute_band_power(raw)
    >>> dict(power.to_xarray().sizes)
    {'segment': 5, 'channel': 19, 'band': 4}
    >>> power.sel(band="alpha").average().get_data().shape
    (19,)
    """

    traits: ClassVar[dict[str, Traits]] = {}
    _saved_as: ClassVar[str] = "Result"
    _key_variables: ClassVar[tuple[str, ...]] = ()
    _unmeasured: ClassVar[tuple[str, ...]] = ()  # no tests, and yet without surrogates

    def __init_subclass__(cls) -> None:
        _CONTAINERS.append(cls)
        # Unpickling makes an empty class, which it then fills or throws away.
        if sys._getframe(1).f_globals is vars(types):
            return
        cls._saved_as = f"{cls.__module__}.{cls.__qualname__}"
        if cls.__module__.startswith("mne_nonlin."):
            cls._saved_as = cls.__name__

    def __init__(
        self, info: mne.Info, data: xr.Dataset, params: dict[str, Any]
    ) -> None:
        self.info = info
        self._data = data  # variables that start with "_" are for internal use
        # Through JSON, so that saved and fresh parameters are equal.
        self.params = json.loads(json.dumps(params, default=lambda v: v.tolist()))

    @property
    def ch_names(self) -> list[str]:
        """The channel names."""
        return list(self.info.ch_names)

    @property
    def variables(self) -> list[str]:
        """The names of the variables. The first is the default of ``get_data``."""
        return [name for name in self._data.data_vars if not name.startswith("_")]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of what :meth:`get_data` gives."""
        return self._array(None).shape

    @property
    def main_variable(self) -> str:
        """The variable that plots, statistics and pages take where none is named."""
        for name in self.variables:
            if self._traits_of(name).is_main and self._data[name].count():
                return name
        return self.variables[0]

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        """Give the class's traits or, to a plain mean, those of its origin."""
        if (
            cls is not Result
            or (made_by := find_container(params.get("analysis"))) is cls
        ):
            declared: dict[str, Traits] = {}
            for base in reversed(cls.__mro__):
                declared = refine_traits(declared, vars(base).get("traits", {}))
            return declared
        return made_by._list_traits(data, params | {"analysis": params.get("origin")})

    def _traits_of(self, name: str) -> Traits:
        if is_surrogate(self._data, name):
            return inherit_traits(self._traits_of(name.removesuffix(SURROGATE)))
        declared = self._list_traits(self._data, self.params)
        estimate, _, ending = name.rpartition("_")
        has_interval = declared.get(estimate, PLAIN).has_interval
        is_interval = has_interval and f"_{ending}" in INTERVAL
        is_test = is_interval or name in (
            "p_value",
            "p_corrected",
            *list_added(self._data),
        )
        return declared.get(name, TEST if is_test else PLAIN)

    def _list_own_variables(self) -> list[str]:
        """Name the variables of the data, without those of their copies."""
        return [name for name in self.variables if not is_surrogate(self._data, name)]

    def _list_measured(self) -> list[str]:
        """Name the variables that are worth a value in copies of the data."""
        traits = {name: self._traits_of(name) for name in self._list_own_variables()}
        return [
            name
            for name, one in traits.items()
            if not (one.is_test or one.is_angle or name in self._unmeasured)
            and self._data[name].dtype.kind in "fiu"
        ]

    def _name_sensor_variable(self) -> str | None:
        """Name the main variable if it has channels, and else the first that has."""
        names = self.main_variable, *self.variables
        return next((n for n in names if {*CHANNEL_DIMS} & {*self._data[n].dims}), None)

    def _find_used_channels(self) -> xr.DataArray | None:
        """Tell which channels took part in each recording, if any variable shows it."""
        if (name := self._name_sensor_variable()) is None:
            return None
        known = self._data[name].notnull()
        if "source" in known.dims:
            known = known & (known["source"] != known["target"])
            known = known.rename(source="channel")
        return known.any(set(known.dims) - {"recording", "channel"})

    @property
    def delays(self) -> np.ndarray:
        """The delays, in seconds."""
        if "delay" not in self._data.coords:
            raise AttributeError("This result has no dimension of delays.")
        return np.atleast_1d(self._data["delay"].values).copy()

    @property
    def times(self) -> np.ndarray:
        """The centres of the windows of :func:`over_time`, in seconds."""
        if "window" not in self.params or "time" not in self._data.coords:
            raise AttributeError("This result has no times: over_time gives them.")
        return np.atleast_1d(self._data["time"].values).copy()

    @property
    def metadata(self) -> Any:
        """A DataFrame on each recording, segment, window or condition; else None."""
        dims = ("recording", "segment", "time", "condition")
        dim = next((dim for dim in dims if dim in self._data.dims), None)
        if dim is None:
            return None
        columns = {
            name: restore_levels(coord.values, coord.attrs)
            for name, coord in self._data.coords.items()
            if coord.dims == (dim,) and name not in (dim, *SETUP)
        }
        return pd.DataFrame(columns, self._data.indexes[dim], copy=True)

    def _new(self, data: xr.Dataset) -> Self:
        return type(self)(self.info.copy(), data.copy(deep=True), self.params)

    def _array(self, variable: str | None) -> xr.DataArray:
        check_choice(variable, "variable", [*self.variables, None])
        return self._data[variable or self.variables[0]]

    def _without_internals(self, names: list[str]) -> xr.Dataset:
        return self._data[names].drop_vars(SETUP, errors="ignore")

    def _mean_of_segments(self) -> xr.Dataset:
        return mean_over(self._data, "segment")

    def _mean(self, variable: str | None) -> xr.DataArray:
        return mean_over(self._array(variable), "segment")

    def _estimate(self, variable: str | None) -> Estimate:
        """Give the mean over segments, with its deviations where they are kept."""
        if has_spread(self._data, name := self._array(variable).name):
            return Estimate.read(self._data, name)
        return Estimate(self._mean(variable))

    def _picked(self, picks: Any) -> Self:
        if picks is None:
            return self
        return type(self)(self.info, self._data, self.params).pick(picks)

    def _update_tests(self) -> Self:
        """Make the tests hold for the result as it is, once parts have been joined."""
        if "p_corrected" in self._data:
            name = "Corrected p-value, within its own window or condition"
            self._data["p_corrected"].attrs["long_name"] = name
        return self

    @fill_doc
    def get_data(self, variable: str | None = None, *, picks: Any = None) -> np.ndarray:
        """Give a copy of one variable.

        Parameters
        ----------
        {variable}
        {shown}

        Returns
        -------
        data : array
            The values, with the dimensions that :meth:`to_xarray` shows.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> power.get_data(picks=["O1", "O2"]).shape  # segments, channels and bands
        (5, 2, 4)
        """
        return self._picked(picks)._array(variable).values.copy()

    def to_xarray(self) -> xr.Dataset:
        """Give a copy of all variables, with their labels and units.

        Returns
        -------
        data : xarray.Dataset
            The variables.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> dict(power.to_xarray().sizes)
        {'segment': 5, 'channel': 19, 'band': 4}
        """
        return self._without_internals(self.variables).copy(deep=True)

    def to_data_frame(self) -> Any:
        """Give the values in long form.

        Returns
        -------
        frame : pandas.DataFrame
            One column for each dimension, label and variable. A variable is repeated
            along the dimensions that it lacks. Where several segments share one test,
            the column ``tests_of`` says so.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> list(power.to_data_frame().columns)
        ['segment', 'channel', 'band', 'power', 'clean_duration', 'onset']
        """
        dims = self._table_dims()
        names = [v for v in self.variables if {*self._data[v].dims} <= {*dims}]
        data = self._without_internals(names)
        if not dims:
            return data.expand_dims("row").to_dataframe().reset_index(drop=True)
        frame = data.to_dataframe(dims).reset_index()
        n = data.sizes.get("segment", 1)
        if n > 1 and "p_value" in data and "segment" not in data["p_value"].dims:
            frame["tests_of"] = f"the mean over all {n} segments, not this one"
        return frame

    def _table_dims(self) -> list[str]:
        dims = [dim for name in self.variables for dim in self._data[name].dims]
        return list(dict.fromkeys(dims))

    def _list_key_variables(self) -> list[str]:
        """Name the variables that a page describes, maps and compares."""
        names = [name for name in self._key_variables if name in self._data]
        return names or [self.main_variable]

    def _feature_names(self) -> list[str]:
        """Name the variables that describe a channel, for a classifier."""
        names = [
            v for v in self._list_own_variables() if "channel" in self._data[v].dims
        ]
        return [v for v in names if self._data[v].dims == self._data[names[0]].dims]

    def copy(self) -> Self:
        """Copy the result.

        Returns
        -------
        result : Result
            An independent copy.
        """
        return copy.deepcopy(self)

    def pick(self, picks: Any) -> Self:
        """Keep some channels, in place.

        Parameters
        ----------
        picks : str | list | slice
            Channel names, types or indices.

        Returns
        -------
        result : Result
            The same object.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> power.pick(["O1", "O2"]).ch_names
        ['O1', 'O2']
        """
        names = [self.ch_names[row] for row in resolve_picks(self.info, picks)]
        kept = {
            dim: [name for name in names if name in self._data.indexes[dim]]
            for dim in CHANNEL_DIMS
            if dim in self._data.dims
        }
        if not kept:
            raise ValueError("This result has no channels left: pick before making it.")
        self._data = self._select(kept)
        self.info = pick_names(self.info, names)
        return self

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = select(self._data, coords, self.info["sfreq"], self.params)
        return data.drop_vars(self._list_stale_tests(data))

    def _list_tested_dims(self) -> set[str]:
        """Name the dimensions whose selection outdates a test of the whole."""
        return {"segment", *CHANNEL_DIMS}

    def _list_stale_tests(self, selected: xr.Dataset) -> list[str]:
        """Name the tests of a mean over segments or channels that has lost some."""
        shrunk = {
            dim
            for dim in self._list_tested_dims() & {*self._data.indexes}
            if np.unique(selected[dim]).size < self._data[dim].to_index().nunique()
        }
        stale = []
        for name in self.variables:
            lacking = shrunk - {*self._data[name].dims}
            if name not in ("p_value", "p_corrected"):
                lacking &= {"segment"}
            if lacking and self._traits_of(name).is_test:
                stale.append(name)
        return stale

    def _lost_segments(self, selected: xr.Dataset) -> bool:
        return selected.sizes.get("segment", 1) != self._data.sizes.get("segment", 1)

    def sel(self, **coords: Any) -> Self:
        """Select by label, as in ``sel(scale="slow", group="patient")``.

        Parameters
        ----------
        **coords
            A label, list or slice for any dimension or metadata column. One label
            drops its dimension, except for channels. Delays match to half a sample,
            and a time takes the nearest window.

        Returns
        -------
        result : Result
            A new result.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> power.sel(band="alpha").get_data().shape
        (5, 19)
        """
        result = self._new(self._select(coords))
        dims = [dim for dim in CHANNEL_DIMS if dim in result._data.dims]
        if dims:
            names = [name for dim in dims for name in result._data[dim].values]
            result.info = pick_names(self.info, list(dict.fromkeys(names)))
        return result

    def __getitem__(self, labels: str | list[str]) -> Self:
        """Select conditions, groups or bands by their names, as in ``result["rest"]``.

        This is :meth:`sel`, for whichever dimension or metadata column has the labels.
        """
        labels = expand_tags(self._data, labels)
        return self.sel(**{find_owner(self._data, labels): labels})

    __iter__ = None  # or else Python would count through __getitem__

    def average(self) -> Self:
        """Average over the segments that are not NaN.

        Where there is a test, they are the segments that it rests on: none that was
        too short for it while others were not, and no epoch that overlaps another.

        Returns
        -------
        result : Result
            A new result without the ``segment`` dimension.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> power.average().get_data().shape  # channels and bands
        (19, 4)
        """
        return self._new(self._mean_of_segments())

    def save(self, fname: PathLike, overwrite: bool = False) -> None:
        """Write the result to a file, whole or not at all.

        Parameters
        ----------
        fname : path-like
            A name that ends in ``-nl.h5``.
        overwrite : bool
            Whether to replace a file that exists.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> power.save("power-nl.h5", overwrite=True)
        """
        kind = name_container(type(self))
        write_file(fname, overwrite, kind, self.info, self._data, self.params)

    @fill_doc
    def to_evoked(self, variable: str | None = None) -> mne.Evoked:
        """Give one variable as an Evoked, for MNE's plots and cluster tests.

        Its times are those of :func:`over_time`, or else the delays. MNE takes the
        values for volts or tesla, so pass ``scalings=1`` and ``units`` to its plots.

        Parameters
        ----------
        {compared}

        Returns
        -------
        evoked : mne.Evoked
            The mean over segments. Choose one scale, band or condition beforehand.
        """
        values = self._mean(variable or self.main_variable)
        comment = values.attrs.get("long_name", values.name)
        return convert.to_evoked(self.info, values, comment)

    @fill_doc
    def to_stc(self, variable: str | None = None) -> Any:
        """Give one variable of a source analysis as a source estimate.

        MNE can then draw it on the brain, or morph it to another.

        Parameters
        ----------
        {compared}

        Returns
        -------
        stc : mne.SourceEstimate | mne.VolSourceEstimate | mne.MixedSourceEstimate
            The mean over segments, with the times of :func:`over_time` or else the
            delays, if they are evenly spaced. Choose one scale, band or condition
            beforehand.
        """
        return convert.to_stc(self.info, self._mean(variable or self.main_variable))

    @fill_doc
    def to_connectivity(self, variable: str | None = None) -> Any:
        """Give one variable over pairs of channels to mne-connectivity.

        Parameters
        ----------
        {compared}

        Returns
        -------
        connectivity : mne_connectivity.Connectivity
            The mean over segments, with sources in rows. Windows, delays or horizons
            make it a ``TemporalConnectivity``, and bands a ``SpectralConnectivity``.
        """
        values = self._mean(variable or self._name_sensor_variable())
        return convert.to_connectivity(self.ch_names, values, self.params.get("bands"))

    def __sub__(self, other: Any) -> Self:
        """Subtract a result of the same analysis. Tests are dropped; see contrast."""
        if not isinstance(other, Result):
            return NotImplemented
        check_params(self, other, "The second result", "the first")
        if self._data.sizes.get("segment") != other._data.sizes.get("segment"):
            return self.average() - other.average()
        names = [name for name in list_averaged(self) if name in other.variables]
        return self._new(subtract(self._data, other._data, names, self.params))

    def contrast(self, first: str, second: str) -> Self:
        """Subtract the second condition from the first.

        Parameters
        ----------
        first, second : str
            Two conditions of a result of :func:`by_condition` or :func:`over_time`.

        Returns
        -------
        result : Result
            The differences. A measure of segments or trials gains ``NAME_se``,
            ``NAME_low``, ``NAME_high``, ``NAME_p_value`` and ``NAME_p_corrected``,
            which are NaN if a condition has too few segments or trials.

            The difference of ``debiased`` has its 95 % interval, a two-sided
            ``p_value`` and ``p_corrected`` by Holm's rule. They hold for this
            recording: for people, use :func:`mne_nonlin.stats.compare_groups`.

        Examples
        --------
        >>> import mne
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(20, rng=0)
        >>> raw = raw.set_annotations(mne.Annotations([0, 10], 10, ["rest", "task"]))
        >>> both = nl.by_condition(nl.compute_irreversibility, raw, delays=0.02, rng=0)
        >>> both.contrast("task", "rest").get_data("p_corrected").shape
        (19, 1)
        """
        if "condition" not in self._data.dims:
            raise ValueError("This result has no conditions: use by_condition.")
        if str(first) == str(second):
            raise ValueError(f"Both conditions are {first!r}: name two.")
        return self.sel(condition=first) - self.sel(condition=second)

    def _warn_of_variable(self, name: str) -> None:
        """Warn of what bears on one variable alone, now that it is used."""


def name_container(container: type) -> str:
    """Give the name under which a class is saved. Only ours go without their module."""
    by_module = f"{container.__module__}.{container.__qualname__}"
    return vars(container).get("_saved_as", by_module)


def find_container(name: Any) -> type[Result]:
    """Give one of our classes, or one that is imported already, or else ``Result``."""
    if isinstance(name, str) and name.isidentifier() and name[0].isupper():
        for package in ("mne_nonlin", "mne_nonlin.stats", "mne_nonlin.decoding"):
            if hasattr(importlib.import_module(package), name):  # which loads it
                break
    named = [one for one in _CONTAINERS if vars(one).get("_saved_as", "") == name]
    return named[-1] if named else Result


def check_result(result: Any, name: str = "result") -> None:
    if not isinstance(result, Result):
        raise TypeError(
            f"{name} must be a result of mne_nonlin, got {type(result).__name__}. "
            "Call a compute_* function first."
        )


def read_result(fname: PathLike) -> Result:
    """Read any saved result.

    Parameters
    ----------
    fname : path-like
        A ``-nl.h5`` file.

    Returns
    -------
    result : Result
        A container of the class that was saved. If that is another package's, import
        it first: a file never makes anything be imported, and gives a plain Result.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> power = nl.compute_band_power(raw)
    >>> power.save("power-nl.h5")
    >>> nl.read_result("power-nl.h5").get_data().shape
    (5, 19, 4)
    """
    kind, info, data, params = read_file(fname)
    return find_container(kind)(info, data, params)
