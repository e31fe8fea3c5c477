"""Power in frequency bands."""

from typing import Any

from ..._checks import check_bool
from ..._docs import Verbose
from ..._messages import warn
from ..._words import say_ranges
from ...core._linear import band_power
from ...result._base import Result, build_dataset, labelled
from ...segments._source import Source
from ...sensors._units import data_unit
from .._analysis import Analysis
from .._bands import check_bands
from .._calls import compute_function
from .._phrases import say_segments

_BANDS = {
    "delta-theta": (0.5, 7),
    "alpha": (8, 12),
    "beta1": (13, 20),
    "beta2": (21, 35),
}


class BandPower(Result):
    """Power in frequency bands; see :func:`compute_band_power`."""


@compute_function
def compute_band_power(
    inst: Any,
    *,
    bands: dict[str, tuple[float, float]] | list[str] | str | None = None,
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
    bands : dict | list of str | str | None
        Names and ``(low, high)`` in Hz. None takes 0.5-7, 8-12, 13-20 and 21-35 Hz.
        Or names of the usual bands, "delta" to "gamma"; "classic" takes all five.
    relative : bool
        Whether to give the share of the power that lies in any of the bands. A single
        band gives its share of the whole spectrum, which depends on your filters.
    {segment_duration}
    {common}

    Returns
    -------
    result : BandPower
        ``power`` over segment, channel and band.

    See Also
    --------
    compute_autocorrelation, compute_envelope_dfa

    References
    ----------
    {cite Carrubba}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_band_power(raw, bands={"alpha": (8, 12), "beta": (13, 30)})
    <BandPower | segment: 10, channel: 19, band: 2 | power
     power: median 0.5, quartiles 0.341 and 0.659>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    bands = check_bands(_BANDS if bands is None else bands, source.sfreq)
    relative = check_bool(relative, "relative")
    edges = list(bands.values())
    span = min(low for low, _ in edges), max(high for _, high in edges)
    if relative and span in edges and len({*edges}) > 1:
        warn(
            f"The band {list(bands)[edges.index(span)]!r} holds all the others, so its "
            "relative power is always 1. Leave it out of maps and tests."
        )
    segments = source.unbroken_segments(segment_duration)
    values = source.map_channels(
        lambda x: band_power(x, source.sfreq, edges, relative=relative),
        segments,
        (len(bands),),
        "Band power",
        batched=True,
    )
    label = "Relative power", "fraction"
    if not relative:
        label = "Power", f"({data_unit(source.info)})²"
    data = build_dataset(
        {"power": labelled(("segment", "channel", "band"), values, *label)},
        source.coords(segments) | {"band": list(bands)},
    )
    params = {
        "bands": bands,
        "relative": relative,
        "segment_duration": source.duration(segments),
    }
    if relative and len(bands) == 1:
        params["relative_to"] = "whole spectrum"
    return BandPower(source.info, data, params)


BAND_POWER = Analysis(
    "Band power",
    compute_band_power,
    meaning="Band power is the part of a channel's variance that lies in a range of "
    "frequencies. It is a linear measure, against which to judge nonlinear ones.",
    methods=lambda result: (
        f"{'Relative' if result.params['relative'] else 'Absolute'} power was taken "
        f"from periodograms{say_segments(result)}, in the bands "
        f"{say_ranges(result.params['bands'], 'Hz')}"
        + (", over the whole spectrum." if "relative_to" in result.params else ".")
    ),
)
