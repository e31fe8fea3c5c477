"""Warnings for the variables that mislead when people are compared in them."""

from typing import Any

import mne
import numpy as np

from .._checks import RATE_ROUNDING, join_names
from .._labels import SETUP
from .._messages import warn
from .._words import say_setting
from ..sensors._sources import is_source_space
from ._base import Result

# The kinds of the warnings that people were not recorded alike.
UNEQUAL_SETUP = LENGTH, RATE, FILTERS, REFERENCE = (
    "length",
    "sampling rate",
    "filters",
    "reference",
)
_NOTABLE_RATIO = 1.2  # of two lengths or filter edges
_SLOW_EDGE = 0.5  # Hz; headers often omit an amplifier's own high-pass up to this


def explain_polarity(info: mne.Info) -> str:
    """Say what a signal's sign depends on, unless it means the same in everyone."""
    if is_source_space(info):
        return "turns with each source's orientation, which is arbitrary"
    if {"mag", "grad"} & {*info.get_channel_types()}:
        return "turns with the side of a source on which an MEG sensor lies"
    return ""


def _is_rereferenced(info: mne.Info) -> bool:
    average = mne.io.constants.FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
    is_projected = any(p["active"] and p["kind"] == average for p in info["projs"])
    return is_projected or bool(info["custom_ref_applied"])


def warn_of_references(results: list[Result]) -> None:
    """Warn where only some recordings' EEG has a new reference, and a sign needs it."""
    first = results[0]
    names = [v for v in first.variables if first._traits_of(v).follows_polarity]
    of_eeg = [r.info for r in results if names and "eeg" in r.info.get_channel_types()]
    if 0 < (n := sum(map(_is_rereferenced, of_eeg))) < len(of_eeg):
        warn(
            f"The EEG was re-referenced in {n} of {len(of_eeg)} recordings, and the "
            f"sign of {join_names(names)} depends on the reference. Give all the same "
            "one, as with prepare(eeg_reference='average').",
            kind=REFERENCE,
            variables=names,
        )


def _read_setup(result: Result) -> dict[str, np.ndarray]:
    """Give each recording's setup: as a stack noted it, or else from the Info."""
    info, coords = result.info, result._data.coords
    reference = _is_rereferenced(info) if "eeg" in info.get_channel_types() else np.nan
    own = info["sfreq"], info["highpass"], info["lowpass"], reference
    return {
        name: np.array(coords.get(name, value), float)
        for name, value in zip(SETUP, own)
    }


def note_setups(results: list[Result]) -> dict[str, Any]:
    """Give a stack internal labels of the rates, filters and references that differ."""
    setups = [_read_setup(result) for result in results]
    columns = {name: np.array([setup[name] for setup in setups]) for name in SETUP}
    return {
        name: ("recording", column)
        for name, column in columns.items()
        if len(np.unique(column)) > 1
    }


def _say_range(values: np.ndarray, ratio: float = _NOTABLE_RATIO) -> str:
    """Give the two ends of values that differ notably, and else nothing."""
    known = values[np.isfinite(values)]
    if known.size and known.max() > ratio * known.min():
        return f"from {known.min():.4g} to {known.max():.4g}"
    return ""


def _find_segment_lengths(study: Result) -> np.ndarray:
    """Give the seconds behind each single value, unless a parameter fixes them."""
    coords, params = study._data.coords, study.params
    is_pooled = params.get("pool_epochs")
    is_fixed = params.get("segment_duration") or ("window" in params and not is_pooled)
    if is_fixed or "clean_duration" not in coords:
        return np.array([])
    seconds = coords["clean_duration"]
    if "n_epochs" in coords and not is_pooled:  # a condition has the sum of its trials
        seconds = seconds / coords["n_epochs"]
    return seconds.values[seconds.values > 0]


def _option(name: str, value: Any) -> str:
    """Name a step of ``prepare`` for users of Python and of the commands."""
    return f"--{name.replace('_', '-')} {value} ({name}={value!r} in Python)"


def _warn_of_lengths(study: Result, name: str) -> None:
    if ends := _say_range(_find_segment_lengths(study)):
        cure = f"Give all the same, as with {say_setting('segment_duration', 10)}."
        if study.params.get("pool_epochs"):
            cure = "Pool as many epochs of one length for everyone, or pool none."
        text = f"The segments last {ends} s, and {name!r} changes with their length."
        warn(f"{text} {cure}", kind=LENGTH, variables=[name])


def _warn_of_rates(study: Result, name: str) -> None:
    rates = _read_setup(study)["_sfreq"]
    if ends := _say_range(rates, 1 + RATE_ROUNDING):
        cure = _option("resample", float(f"{rates.min():.6g}"))
        text = f"The sampling rates run {ends} Hz, which alone can cause a difference."
        warn(f"{text} Use {cure}.", kind=RATE, variables=[name])


def _warn_of_filters(study: Result, name: str) -> None:
    setup = _read_setup(study)
    low, high = np.nanmax(setup["_highpass"]), np.nanmin(setup["_lowpass"])
    edges = {"highpass": low, "lowpass": high}
    traits = study._traits_of(name)
    if traits.is_debiased and not traits.follows_spectrum and low <= _SLOW_EDGE:
        del edges["highpass"]
    bands = study.params.get("bands")
    if isinstance(bands, dict) and all(
        band and low <= band[0] and band[1] <= high for band in bands.values()
    ):
        return  # the analysis sees only what every filter has passed
    facts, cures = [], []
    for step, edge in edges.items():
        if ends := _say_range(setup[f"_{step}"]):
            facts.append(f"{step.replace('pass', '-pass')} runs {ends} Hz")
            cures.append(_option(step, float(f"{edge:.3g}")))
    if facts:
        warn(
            f"The {' and the '.join(facts)}, which alone can cause a difference. Use "
            f"{' and '.join(cures)}.",
            kind=FILTERS,
            variables=[name],
        )


def _warn_of_mixed_references(study: Result, name: str) -> None:
    flags = _read_setup(study)["_rereferenced"]
    n, n_eeg = np.sum(flags == 1), np.isfinite(flags).sum()
    if 0 < n < n_eeg and "eeg" in study.info.get_channel_types():
        warn(
            f"The EEG was re-referenced in {n} of {n_eeg} recordings, which alone can "
            f"cause a difference. Use {_option('eeg_reference', 'average')}.",
            kind=REFERENCE,
            variables=[name],
        )


def _explain_floor(study: Result, name: str) -> str:
    lengths = ""
    if "clean_duration" in study._data.coords:
        seconds = study._data["clean_duration"]
        if seconds.max() > _NOTABLE_RATIO * seconds.min():
            lengths = f" (here {seconds.min():.4g} to {seconds.max():.4g} s)"
    return (
        f"{name!r} depends on the floor that chance gives, which follows each "
        f"recording's spectrum and length{lengths}."
    )


def _warn_of_unequal_channels(study: Result) -> None:
    if (used := study._find_used_channels()) is None:
        return
    if (uneven := used.any("recording") & ~used.all("recording")).any():
        warn(
            f"Some recordings lack {join_names(uneven['channel'].values[uneven])}. "
            "This measure depends on the choice and number of channels, so it can "
            "differ for that reason alone. Compute it with picks set to the channels "
            "that everyone has."
        )


def _warn_of_short_recordings(study: Result, name: str) -> None:
    values = study._data[name]
    lacking = values.isnull().all([dim for dim in values.dims if dim != "recording"])
    if lacking.any():
        names = join_names(values["recording"].values[np.flatnonzero(lacking)])
        warn(
            f"Recording {names} has no value of {name!r}, and is left out. It is too "
            "short for that, or lacks the channels."
        )


def warn_of_comparison(study: Result, name: str) -> None:
    """Give every warning that bears on comparing this variable between people."""
    traits = study._traits_of(name)
    if traits.has_floor:
        warn(f"{_explain_floor(study, name)} {traits.caution}".strip())
    elif traits.caution:
        warn(traits.caution)
    if traits.follows_polarity and (reason := explain_polarity(study.info)):
        warn(
            f"The sign of {name!r} {reason}, so it is not comparable between people. "
            "Compare a variable that does not depend on polarity, such as the main one."
        )
    study._warn_of_variable(name)
    if traits.follows_length and not traits.has_floor:  # whose warning has the lengths
        _warn_of_lengths(study, name)
    if traits.follows_rate:
        _warn_of_rates(study, name)
    _warn_of_filters(study, name)
    if not traits.has_own_reference:
        _warn_of_mixed_references(study, name)
    if traits.is_joint:
        _warn_of_unequal_channels(study)
    if traits.is_debiased:
        _warn_of_short_recordings(study, name)
