"""Many recordings in one container."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import join_names
from .._labels import CHANNEL_DIMS, TIME_DIMS, column_values, describe_levels
from .._messages import warn
from ..segments._picks import resolve_picks
from ._alike import are_equal, check_params, list_averaged
from ._base import Result, check_result, mean_over, name_container
from ._comparison import note_setups, warn_of_references
from ._descriptions import N_RECORDINGS
from ._difference import CONTRAST
from ._parts import align_parts, list_fill_values, list_part_dims
from ._runs import copy_layout
from ._sensors import GEOMETRY, respell, split_recordings, unite
from ._surrogates import SURROGATE
from ._uncertainty import Estimate, add_tests, has_spread, list_added, pad_blocks

_AXES = (*TIME_DIMS, "scale", "band", "hemisphere", "region")  # scalar labels after sel


def _find_common(results: list[Result]) -> list[str]:
    """Name the variables that all results have, and that mean the same in each."""
    sources = [
        {name: v.attrs.get("of") for name, v in result._data.data_vars.items()}.items()
        for result in results
    ]
    common = [name for name, of in sources[0] if all((name, of) in s for s in sources)]
    every = dict.fromkeys(name for result in results for name in result.variables)
    if lost := [name for name in every if name not in common]:
        cure = "Compute those again, if an earlier release saved them."
        if all(name.endswith(SURROGATE) for name in lost):
            cure = "For a spectrum_share, compute every one through with_surrogates."
        warn(
            f"The stack has no {join_names(lost, 4)}, as some results lack them. {cure}"
        )
    return common


def check_alike(
    first: Result, other: Result, where: str, model: str = "the first"
) -> None:
    check_params(first, other, where, model)
    cure, parts = "Compute them alike.", list_part_dims(first._data)
    if parts != list_part_dims(other._data):
        raise ValueError(f"{where} and {model} differ in windows or conditions. {cure}")
    ours, theirs = (r._array(None).attrs.get(CONTRAST) for r in (first, other))
    if ours != theirs:
        raise ValueError(
            f"{where} is {theirs or 'no difference'}, but {model} is "
            f"{ours or 'no difference'}. Stack the same contrast of every recording."
        )
    fewer, more = sorted((first.variables, other.variables), key=len)
    if fewer[0] != more[0] or not {*fewer} <= {*more}:  # earlier releases gave fewer
        raise ValueError(f"{where} holds other variables than {model}. {cure}")
    for name in {*first._data.coords, *other._data.coords} - {*CHANNEL_DIMS, *parts}:
        is_axis = name in first._data.dims or name in other._data.dims
        if name != "segment" and (is_axis or name in _AXES):
            coords = [r._data.coords.get(name) for r in (first, other)]
            labels = [coord.values.tolist() for coord in coords if coord is not None]
            if len(labels) < 2 or not are_equal(*labels):
                raise ValueError(f"{where} differs from {model} in {name}. {cure}")


def _metadata_coords(metadata: Any, data: xr.Dataset) -> dict[str, Any]:
    if not isinstance(metadata, pd.DataFrame | dict | list):
        raise TypeError(f"metadata must be a DataFrame, got {type(metadata).__name__}.")
    table = pd.DataFrame(metadata)
    if len(table) != data.sizes["recording"]:
        raise ValueError(
            f"metadata has {len(table)} rows for {data.sizes['recording']} results: "
            "give one row for each, in the same order."
        )
    if taken := [c for c in table if c != "recording" and c in data.variables]:
        raise ValueError(f"Rename the column {join_names(taken)}: the result uses it.")
    if "recording" in table and table["recording"].duplicated().any():
        raise ValueError("The column 'recording' must be unique: rename it.")
    return {
        str(name): ("recording", column_values(column), describe_levels(column))
        for name, column in table.items()
    }


def concatenate_results(results: Iterable[Result], metadata: Any = None) -> Result:
    """Stack results along a new ``recording`` dimension.

    Each result is first averaged over its segments, so that segments never count as
    people. Channels are matched by name, and are NaN where a recording lacks them.
    An electrode under two spellings, such as T3 and T7, takes the commoner one. Each
    recording keeps its own sensor positions. Windows and conditions are NaN where a
    recording lacks them.

    Parameters
    ----------
    results : list of Result
        Results of one analysis, made with the same parameters.
    metadata : pandas.DataFrame | dict | None
        One row for each result. Its columns become coordinates. A
        ``pandas.Categorical`` keeps the order of its levels.

    Returns
    -------
    study : Result
        A container of the same class.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> results = [
    ...     nl.compute_band_power(nl.simulation.simulate_eeg(4, rng=k)) for k in (0, 1)
    ... ]
    >>> study = nl.concatenate_results(results, {"group": ["control", "patient"]})
    >>> study.get_data().shape  # recordings, channels and bands
    (2, 19, 4)
    """
    if isinstance(results, Result) or not isinstance(results, Iterable):
        raise TypeError(f"results must be a list, got {type(results).__name__}.")
    means: list[Result] = []
    for index, result in enumerate(results):
        check_result(result, f"results[{index}]")
        if "recording" in result._data.dims:
            raise ValueError(f"results[{index}] is stacked already: pass single ones.")
        means.append(result.average())
        check_alike(means[0], means[-1], f"results[{index}]")
    if not means:
        raise ValueError("results is empty: there is nothing to stack.")
    aligned = align_parts([mean._data for mean in means], means[0].info["sfreq"])
    for mean, padded in zip(means, aligned):
        mean._data = padded
    warn_of_references(means)
    respell(means)
    info, places = unite([result.info for result in means])
    first = means[0]._data
    channels = {}
    for dim in set(CHANNEL_DIMS) & set(first.dims):
        used = {name for result in means for name in result._data[dim].values}
        channels[dim] = [name for name in info.ch_names if name in used]
    names = _find_common(means)
    parts = [
        result._data[names]
        .reset_coords(drop=True)
        .reindex(channels, fill_value=list_fill_values(result._data))
        for result in means
    ]
    parts = pad_blocks(parts)
    data = xr.concat(
        parts, "recording", data_vars="all", coords="minimal", join="override"
    )
    data = data.assign_coords(recording=np.arange(len(means)))
    data.attrs = {}
    data = data.assign_coords(note_setups(means))
    if places is not None and "channel" in channels:
        data[GEOMETRY] = places.sel(channel=channels["channel"])
    for name, coord in first.coords.items():
        if name in first.dims or not all(name in r._data.coords for r in means):
            continue
        each = [result._data[name] for result in means]
        if list_part_dims(coord):  # such as each recording's own sleep stages
            variables = [c.variable for c in each]
            data.coords[name] = xr.Variable.concat(variables, "recording")
        elif coord.ndim == 1:  # a label of each channel, such as its partner
            dim = coord.dims[0]
            votes = Counter(pair for c in each for pair in zip(c[dim].values, c.values))
            labels = dict(sorted(votes, key=lambda pair: (votes[pair], str(pair))))
            data.coords[name] = (dim, [labels[key] for key in data[dim].values])
        elif name in _AXES:
            data.coords[name] = coord.variable
        elif name == "clean_duration":
            data.coords[name] = ("recording", [float(value) for value in each])
    if metadata is not None:
        data = data.assign_coords(_metadata_coords(metadata, data))
    return type(means[0])(info, data, means[0].params)


def grand_average(results: Iterable[Result] | Result) -> Result:
    """Average results over recordings, each with equal weight.

    Parameters
    ----------
    results : list of Result | Result
        Results as for :func:`concatenate_results`, or a stack of them.

    Returns
    -------
    result : Result
        The mean over the recordings that have each channel. The thresholds, p-values
        and intervals of single recordings are dropped: use :mod:`mne_nonlin.stats`.
        The ``z`` of interdependence is averaged, which describes and is no test.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> results = [
    ...     nl.compute_band_power(nl.simulation.simulate_eeg(4, rng=k)) for k in (0, 1)
    ... ]
    >>> nl.grand_average(results).get_data().shape
    (19, 4)
    """
    study = results if isinstance(results, Result) else concatenate_results(results)
    check_stacked(study)
    mean = study._new(mean_over(study._data[list_averaged(study)], "recording"))
    for values in mean._data.data_vars.values():
        values.attrs[N_RECORDINGS] = study._data.sizes["recording"]
    return mean


def map_recordings(function: Callable[..., Result], study: Result, *args: Any) -> Any:
    """Apply a function to each recording with its own sensors, and stack again."""
    stacked = concatenate_results(function(r, *args) for r in split_recordings(study))
    columns = {
        f"metadata_{name}" if name in stacked._data.data_vars else name: coord.variable
        for name, coord in study._data.coords.items()
        if "recording" in coord.dims
    }
    stacked._data = stacked._data.assign_coords(columns)
    return stacked


def _average_over_channels(data: xr.Dataset, names: list[str]) -> xr.Dataset:
    means, added = mean_over(data[names], "channel"), list_added(data)
    for name in names:
        if has_spread(data, name):
            mean = Estimate.read(data, name).mean("channel")
            means = means.assign(mean.internals(name))
            if f"{name}_se" in data and not added:
                means = means.assign(mean.interval(name))
    means = means.assign(copy_layout(data))
    return add_tests(means) if added else means


def average_channels(result: Result, regions: dict[str, Any] | None = None) -> Result:
    """Average over segments and channels: over all of them, or by region.

    Parameters
    ----------
    result : Result
        Any result with channels, single or stacked.
    regions : dict | None
        Names and their channels, as in ``{"frontal": ["F3", "Fz", "F4"]}``. They make
        a dimension ``region``. None gives one mean of all channels.

    Returns
    -------
    result : Result
        The mean over the channels that are not NaN. The tests of single channels
        are dropped. A variable with an interval gets that of its mean.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> power = nl.compute_band_power(raw)
    >>> regions = {"front": ["F3", "F4"], "back": ["O1", "O2"]}
    >>> nl.average_channels(power, regions).get_data().shape  # regions and bands
    (2, 4)
    """
    check_result(result)
    mean = result.average()
    data = mean._data
    of_channels = [name for name in result.variables if "channel" in data[name].dims]
    kept = [name for name in of_channels if not result._traits_of(name).is_test]
    if not kept:
        raise ValueError("This result has no value for each channel to average.")
    params = result.params | {"analysis": name_container(type(result))}
    if "analysis" in result.params:  # whose traits it has inherited in turn
        params["origin"] = result.params["analysis"]
    if regions is None:
        return Result(result.info.copy(), _average_over_channels(data, kept), params)
    if not isinstance(regions, dict):
        raise TypeError(f"regions must be a dict of name: channels, got {regions!r}.")
    if not regions:
        raise ValueError("regions is empty: give at least one name: channels.")
    members = {}
    for name, picks in regions.items():
        try:
            channels = [mean.ch_names[k] for k in resolve_picks(mean.info, picks)]
        except ValueError as error:
            raise ValueError(f"In the region {name!r}: {error}") from None
        members[str(name)] = channels
    parts = [
        _average_over_channels(data.sel(channel=c), kept) for c in members.values()
    ]
    if "region" in data.coords:  # a column of the user's
        parts = [part.rename(region="metadata_region") for part in parts]
    means = xr.concat(parts, "region", data_vars="all").assign_coords(region=[*members])
    means = means.transpose("recording", "region", ..., missing_dims="ignore")
    means = add_tests(means) if list_added(means) else means  # now over all regions
    return Result(result.info.copy(), means, params | {"regions": members})


def check_stacked(study: Any) -> None:
    if isinstance(study, list | tuple):
        raise TypeError("study is a list: stack it with concatenate_results.")
    check_result(study, "study")
    if "recording" not in study._data.dims:
        raise ValueError(
            "This result holds one recording. Stack several with concatenate_results."
        )
