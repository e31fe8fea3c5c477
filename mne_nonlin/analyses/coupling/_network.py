"""Signed networks from phase lags."""

from bisect import bisect_right
from itertools import groupby
from typing import Any

import mne
import numpy as np
import xarray as xr

from ..._checks import check_choice, check_int, frozen
from ..._docs import Verbose, fill_doc, verbose
from ..._messages import warn
from ...core._network import (
    PROFILES,
    analytic_bands,
    phase_lag_index,
    profile_correlation,
)
from ...result._base import labelled
from ...segments._parallel import run_tasks
from ...segments._source import Source
from ...segments._spans import Stretch
from .._pairwise import PairResult
from ..linear._band_power import check_bands

__all__ = ["SignedNetwork", "compute_signed_network"]

_BANDS = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha1": (8, 10),
    "alpha2": (10, 12),
    "beta1": (12, 15),
    "beta2": (15, 18),
    "beta3": (18, 25),
    "beta4": (25, 30),
    "gamma": (30, 40),
}
_FEWEST_CHANNELS = 4


class SignedNetwork(PairResult):
    """Signed weights and phase lag indices; see :func:`compute_signed_network`."""

    _roles = {"": ("source", "target")}

    @fill_doc
    def plot_links(
        self, n_links: int = 30, *, by: Any = None, axes: Any = None, show: bool = True
    ) -> Any:
        """Draw the strongest links of each band on the head, coloured by weight.

        Parameters
        ----------
        n_links : int
            How many links to draw, by absolute weight.
        {by}
        {axes}

        {figure}
        """
        from ...viz._links import plot_strongest

        n = check_int(n_links, "n_links", 1)
        note = f"The {n} strongest links"
        return plot_strongest(
            self.info, self._mean("weight"), n, False, note, by, axes, show
        )


def _design(bands: dict[str, tuple[float, float]], sfreq: float) -> list[np.ndarray]:
    for name, (_, high) in bands.items():
        if high == sfreq / 2:
            raise ValueError(
                f"The band {name!r} must end below the Nyquist frequency, {high:g} Hz."
            )
    return [
        mne.filter.create_filter(None, sfreq, low or None, high, verbose="error")
        for low, high in bands.values()
    ]


@verbose
def compute_signed_network(
    inst: Any,
    *,
    bands: dict[str, tuple[float, float]] | None = None,
    profile: str = "zero",
    segment_duration: float | None = 9.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> SignedNetwork:
    """Compute a signed network for each band, from weighted phase lag indices.

    Each clean stretch or epoch is filtered with MNE's default zero-phase FIR and then
    cut into segments. A channel that is NaN or flat is left out where it is so.

    Parameters
    ----------
    {inst}
    bands : dict | None
        Names and ``(low, high)`` in Hz. None takes nine, from delta (0.5 to 4 Hz) to
        gamma (30 to 40 Hz).
    profile : "zero" | "exclude"
        Whether two rows of the wPLI matrix are correlated with their zero diagonal
        or without their own two columns.
    {segment_duration}
    {common}

    Returns
    -------
    result : SignedNetwork
        Over band, source and target, averaged over segments: ``weight``, the
        correlation of two channels' rows of ``wpli``, and ``wpli`` itself.
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    bands = check_bands(_BANDS if bands is None else bands, source.sfreq)
    check_choice(profile, "profile", PROFILES)
    if (n := len(source.rows)) < _FEWEST_CHANNELS:
        raise ValueError(
            f"A signed network needs at least 4 channels, got {n}: pick more."
        )
    filters = _design(bands, source.sfreq)
    segments = source.unbroken_segments(segment_duration, all_channels=True)
    stretches = source.clean_stretches(all_channels=True)
    starts = [stretch[:2] for stretch in stretches]
    tasks = [
        (stretches[k - 1], [segment[0] for segment in inside])
        for k, inside in groupby(segments, lambda s: bisect_right(starts, s[0][:2]))
    ]
    shortest = min(stretch.size for stretch, _ in tasks)
    if long := [name for name, taps in zip(bands, filters) if len(taps) > shortest]:
        warn(
            f"The filter of {', '.join(long)} is longer than a clean stretch or epoch "
            f"of {shortest / source.sfreq:g} s, so it distorts. Use longer data or "
            "other bands."
        )

    def measure(task: tuple[Stretch, list[Stretch]]) -> np.ndarray:
        whole, parts = task
        data = source.read_bridged(source.rows, whole)  # a filter would spread a gap
        windows = [slice(p.start - whole.start, p.stop - whole.start) for p in parts]
        usable = [source.find_unbroken(source.rows, part) for part in parts]
        source.note_unusable(source.rows[~np.all(usable, axis=0)])
        sums = np.zeros((2, 2, len(filters), n, n))  # (total or count, variable, ...)
        for band, halves in enumerate(analytic_bands(data, filters)):
            for window, rows in zip(windows, usable):
                if rows.sum() >= _FEWEST_CHANNELS:
                    wpli = phase_lag_index(
                        *(frozen(half[rows, window]) for half in halves)
                    )
                    both = np.array([profile_correlation(wpli, profile), wpli])
                    cells = np.ix_(rows, rows)
                    sums[:, :, band, cells[0], cells[1]] += [
                        np.nan_to_num(both),
                        np.isfinite(both),
                    ]
        return sums

    total, count = np.asarray(
        sum(run_tasks(measure, tasks, source.n_jobs, "Signed network"))
    )
    source.warn_of_data()
    if not count.any():
        raise ValueError(
            "Fewer than 4 channels are usable in every segment: pick more."
        )
    weight, wpli = total / np.where(count, count, np.nan)
    dims, names = ("band", "source", "target"), source.info.ch_names
    data = xr.Dataset(
        {
            "weight": labelled(dims, weight, "Signed weight", "r"),
            "wpli": labelled(dims, wpli, "wPLI"),
        },
        {"band": list(bands), "source": names, "target": names},
    )
    params = {
        "bands": bands,
        "profile": profile,
        "segment_duration": source.duration(segments),
    }
    return SignedNetwork(source.info, data, params)
