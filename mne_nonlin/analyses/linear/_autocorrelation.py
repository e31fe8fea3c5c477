"""Autocorrelation."""

from functools import partial
from typing import Any

import numpy as np

from ..._checks import check_length, to_samples
from ..._docs import Verbose
from ..._words import say_ms
from ...core._linear import autocorrelation
from ...findings._description import say_range
from ...result._base import Result, build_dataset, labelled
from ...result._cells import tabulate_arrays
from ...segments._source import Source
from .._analysis import Analysis, list_curves
from .._calls import compute_function
from .._phrases import say_segments


class Autocorrelation(Result):
    """Autocorrelation curves; see :func:`compute_autocorrelation`."""

    def _introduce(self) -> list[str]:
        if (values := self._mean(None)).dims != ("channel", "delay"):
            return []
        below = values < 1 / np.e
        times = below.idxmax("delay").where(below.any("delay")) * 1e3
        title = "The time for the autocorrelation to fall to 0.37"
        return [say_range(tabulate_arrays(times, {}, label=title, unit="ms"))]


@compute_function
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

    See Also
    --------
    compute_band_power, estimate_embedding

    References
    ----------
    {cite Bernardi}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> print(nl.compute_autocorrelation(raw).sel(delay=0).get_data().mean().round(3))
    1.0
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    lag = to_samples(max_delay, source.sfreq, "max_delay")
    segments = source.unbroken_segments(segment_duration)
    check_length(segments[0][0].size, lag + 1, f"max_delay={max_delay:g} s")
    measure = partial(autocorrelation, max_lag=lag)
    title = "Autocorrelation"
    values = source.map_channels(measure, segments, (lag + 1,), title, batched=True)
    dims = ("segment", "channel", "delay")
    coords = source.coords(segments) | {"delay": np.arange(lag + 1) / source.sfreq}
    data = build_dataset({"autocorrelation": labelled(dims, values, title)}, coords)
    duration = source.duration(segments)
    params = {"max_delay": lag / source.sfreq, "segment_duration": duration}
    return Autocorrelation(source.info, data, params)


AUTOCORRELATION = Analysis(
    "Autocorrelation",
    compute_autocorrelation,
    meaning="The autocorrelation tells how much a channel resembles itself a moment "
    "later, from 1 (the same) through 0 to -1 (the opposite). A rhythm makes it "
    "ripple.",
    methods=lambda result: (
        "The autocorrelation was computed up to "
        f"{say_ms(result.params['max_delay'])}{say_segments(result)}."
    ),
    figures=list_curves,
)
