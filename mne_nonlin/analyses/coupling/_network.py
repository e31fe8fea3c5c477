"""Signed networks from phase lags."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import check_choice, frozen
from ..._docs import Verbose
from ..._messages import warn
from ..._words import say_ranges
from ...core._network import (
    PROFILES,
    analytic_band,
    phase_lag_index,
    profile_correlation,
)
from ...result._base import labelled
from ...result._traits import Traits
from ...segments._parallel import Progress, map_in_threads
from ...segments._samples import CHUNK_VALUES
from ...segments._source import NoCleanData, Source
from ...segments._spans import Stretch
from .._analysis import Analysis
from .._bands import check_bands, design_filters
from .._calls import compute_function
from .._pairwise import LinkResult
from .._phrases import say_segments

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

_COUNTS = ("n_positive", "T0", "T1", "T2", "T3")
_FEWEST_FILTERED = 2**17  # samples times channels: fewer at a time would be slow


def _measure_balance(network: "SignedNetwork") -> Any:
    from ._balance import structural_balance  # which needs the class below

    return structural_balance(network)


class SignedNetwork(LinkResult):
    """Signed weights and phase lag indices; see :func:`compute_signed_network`."""

    traits = {"weight": Traits(is_joint=True, follows_spectrum=True)}

    def _introduce(self) -> list[str]:
        if len(self.ch_names) < 3:  # no triangle
            return []
        return _measure_balance(self)._introduce()


def _sum_networks(
    source: Source,
    tasks: list[tuple[Stretch, list[Stretch]]],
    filters: list[np.ndarray],
    profile: str,
) -> np.ndarray:
    """Give (total or count, weight or wPLI, band, source, target), over all segments.

    Only one band of one stretch is held at a time, and it is filtered a few channels
    at a time. So the memory is little more than twice the stretch's.
    """
    n, reach = len(source.rows), max(map(len, filters)) // 2
    sums = np.zeros((2, 2, len(filters), n, n))

    def list_batches(size: int) -> list[np.ndarray]:
        most = max(n * size // (16 * source.n_jobs), _FEWEST_FILTERED) // size
        return source.split_rows(source.rows, 1, min(most, CHUNK_VALUES // size))

    def fill(
        whole: Stretch, taps: np.ndarray, halves: np.ndarray, rows: np.ndarray
    ) -> None:
        data = source.read_bridged(rows, whole)  # a filter would spread a gap
        halves[0, rows], halves[1, rows] = analytic_band(data, taps, reach)
        progress.advance()

    def measure(
        whole: Stretch, halves: np.ndarray, part: Stretch
    ) -> tuple[np.ndarray, Any]:
        usable = source.find_unbroken(source.rows, part)
        source.note_unusable(source.rows[~usable])
        rows, both = source.rows[usable], None
        if rows.size >= _FEWEST_CHANNELS:
            window = part.start - whole.start, part.stop - whole.start
            wpli = phase_lag_index(*frozen(halves), rows, *window)
            both = np.array([profile_correlation(wpli, profile), wpli])
        progress.advance()
        return rows, both

    def add_stretch(whole: Stretch, parts: list[Stretch]) -> None:
        halves = np.empty((2, n, whole.size))
        batches = list_batches(whole.size)
        measure_part = partial(measure, whole, halves)
        for band, taps in enumerate(filters):
            fill_rows = partial(fill, whole, taps, halves)
            list(map_in_threads(fill_rows, batches, source.n_jobs))
            for rows, both in map_in_threads(measure_part, parts, source.n_jobs):
                if both is not None:
                    found = [np.nan_to_num(both), np.isfinite(both)]
                    sums[:, :, band, rows[:, None], rows] += found

    n_steps = sum(len(list_batches(whole.size)) + len(parts) for whole, parts in tasks)
    cure = "take fewer bands or channels, or a lower sampling rate"
    with Progress("Signed network", len(filters) * n_steps, cure) as progress:
        for task in tasks:
            add_stretch(*task)
    return sums


@compute_function
def compute_signed_network(
    inst: Any,
    *,
    bands: dict[str, tuple[float, float]] | list[str] | str | None = None,
    profile: str = "zero",
    segment_duration: float | None = 9.0,
    subtract_evoked: bool | None = None,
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
    bands : dict | list of str | str | None
        Names and ``(low, high)`` in Hz. None takes nine, from delta (0.5 to 4 Hz) to
        gamma (30 to 40 Hz).
        Or names of the usual bands, "delta" to "gamma"; "classic" takes all five.
    profile : "zero" | "exclude"
        Whether two rows of the wPLI matrix are correlated with their zero diagonal
        or without their own two columns.
    {segment_duration}
    {subtract_evoked}
    {common}

    Returns
    -------
    result : SignedNetwork
        Over band, source and target, averaged over segments: ``weight``, the
        correlation of two channels' rows of ``wpli``, and ``wpli`` itself.

    See Also
    --------
    structural_balance, link_occurrence

    References
    ----------
    {cite Talesh Vinck}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_signed_network(raw, bands={"alpha": (8, 12)})
    <SignedNetwork | band: 1, source: 19, target: 19 | weight, wpli
     weight: median 0.0109, quartiles -0.119 and 0.145>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs, all_pairs=True)
    bands = check_bands(_BANDS if bands is None else bands, source.sfreq)
    check_choice(profile, "profile", PROFILES)
    if (n := len(source.rows)) < _FEWEST_CHANNELS:
        raise ValueError(
            f"A signed network needs at least 4 channels, got {n}: pick more."
        )
    filters = design_filters(bands, source.sfreq)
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

    total, count = _sum_networks(source, tasks, filters, profile)
    source.warn_of_data()
    if not count.any():
        raise NoCleanData(
            "Fewer than 4 channels are usable in every segment: pick more."
        )
    weight, wpli = total / np.where(count, count, np.nan)
    dims, names = ("band", "source", "target"), source.info.ch_names
    variables = {
        "weight": labelled(dims, weight, "Signed weight", "r"),
        "wpli": labelled(dims, wpli, "wPLI"),
    }
    data = xr.Dataset(
        variables, {"band": list(bands), "source": names, "target": names}
    )
    params = {
        "bands": bands,
        "profile": profile,
        "segment_duration": source.duration(segments),
    }
    return SignedNetwork(source.info, data, params)


def _list_figures(result: SignedNetwork, inst: Any) -> Iterator[tuple]:
    balance = _measure_balance(result)
    counts = ["n_positive", "n_negative", *_COUNTS[1:]]
    table = balance.to_xarray()[["energy", *counts]].to_dataframe()
    table = table.astype(dict.fromkeys(counts, "Int64")).reset_index()
    yield "Links and triangles of each band", table
    caption = "T0 to T3 count the triangles with that many positive links."
    yield "Triangles and energy", balance.plot_triads, caption
    yield "Strongest links", result.plot_links
    for sign in ("positive", "negative"):
        yield f"Each channel's {sign} links", partial(balance.plot_degree, sign)


SIGNED_NETWORK = Analysis(
    "Signed network",
    compute_signed_network,
    meaning="Two channels are linked positively if they keep phase lags with the same "
    "other channels, and negatively if with different ones. A triangle of links is "
    "balanced if one or all three are positive. The lower the energy, the more "
    "balanced the network.",
    methods=lambda result: (
        f"The weighted phase lag index [Vinck] was computed{say_segments(result)}, in "
        f"the bands {say_ranges(result.params['bands'], 'Hz')}. The correlations "
        "between its rows gave signed networks, whose structural balance was measured "
        "[Talesh]."
    ),
    figures=_list_figures,
    summarise=_measure_balance,
    compared=("energy", *_COUNTS, "tmh_positive", "tmh_negative"),
    fewest_channels=_FEWEST_CHANNELS,
)
