"""Autocorrelation and band power, the linear comparisons."""

from typing import Any

import numpy as np

from .._checks import check_bool, check_length, check_ranges, to_samples
from .._utils import Verbose, verbose
from ..core._linear import autocorrelation, band_power
from ..result._base import Result, build_dataset, labelled
from ..segments._source import Source

__all__ = [
    "Autocorrelation",
    "BandPower",
    "compute_autocorrelation",
    "compute_band_power",
]

_BANDS = {
    "delta-theta": (0.5, 7),
    "alpha": (8, 12),
    "beta1": (13, 20),
    "beta2": (21, 35),
}


class Autocorrelation(Result):
    """Autocorrelation curves; see :func:`compute_autocorrelation`."""


class BandPower(Result):
    """Power in frequency bands; see :func:`compute_band_power`."""


def check_bands(bands: Any, sfreq: float) -> dict[str, tuple[float, float]]:
    checked = check_ranges(bands, "bands")
    for name, (_, high) in checked.items():
        if high > sfreq / 2:
            raise ValueError(
                f"The band {name!r} reaches {high:g} Hz, above the Nyquist frequency "
                f"of {sfreq / 2:g} Hz. Pass bands that lie below it."
            )
    return checked


def data_unit(info: Any) -> str:
    units = {"eeg": "V", "ecog": "V", "seeg": "V", "mag": "T", "grad": "T/m"}
    found = {units.get(kind, "SI unit") for kind in info.get_channel_types()}
    return found.pop() if len(found) == 1 else "SI unit"


@verbose
def compute_autocorrelation(
    inst: Any,
    *,
    max_delay: float = 0.5,
    segment_duration: float | None = 10.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Autocorrelation:
    """Compute the autocorrelation of each channel.

    Parameters
    ----------
    {inst}
    max_delay : float
        The longest delay, in seconds.
    {segment_duration}
    {common}

    Returns
    -------
    result : Autocorrelation
        ``autocorrelation`` over segment, channel and delay, from delay 0.
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    lag = to_samples(max_delay, source.sfreq, "max_delay")
    segments = source.unbroken_segments(segment_duration)
    check_length(segments[0][0].size, lag + 1, f"max_delay={max_delay:g} s")
    values = source.map_channels(
        lambda x: autocorrelation(x, lag),
        segments,
        (lag + 1,),
        "Autocorrelation",
        batched=True,
    )
    data = build_dataset(
        {
            "autocorrelation": labelled(
                ("segment", "channel", "delay"), values, "Autocorrelation"
            )
        },
        source.coords(segments) | {"delay": np.arange(lag + 1) / source.sfreq},
    )
    params = {
        "max_delay": lag / source.sfreq,
        "segment_duration": source.duration(segments),
    }
    return Autocorrelation(source.info, data, params)


@verbose
def compute_band_power(
    inst: Any,
    *,
    bands: dict[str, tuple[float, float]] | None = None,
    relative: bool = True,
    segment_duration: float | None = 2.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> BandPower:
    """Compute the power in frequency bands, from each segment's periodogram.

    Parameters
    ----------
    {inst}
    bands : dict | None
        Names and ``(low, high)`` in Hz. None takes 0.5-7, 8-12, 13-20 and 21-35 Hz.
    relative : bool
        Whether to give the share of the power that lies in any of the bands.
    {segment_duration}
    {common}

    Returns
    -------
    result : BandPower
        ``power`` over segment, channel and band.
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    bands = check_bands(_BANDS if bands is None else bands, source.sfreq)
    relative, edges = check_bool(relative, "relative"), list(bands.values())
    segments = source.unbroken_segments(segment_duration)
    values = source.map_channels(
        lambda x: band_power(x, source.sfreq, edges, relative=relative),
        segments,
        (len(bands),),
        "Band power",
        batched=True,
    )
    label = (
        ("Relative power", "fraction")
        if relative
        else ("Power", f"({data_unit(source.info)})²")
    )
    data = build_dataset(
        {"power": labelled(("segment", "channel", "band"), values, *label)},
        source.coords(segments) | {"band": list(bands)},
    )
    params = {
        "bands": bands,
        "relative": relative,
        "segment_duration": source.duration(segments),
    }
    return BandPower(source.info, data, params)
