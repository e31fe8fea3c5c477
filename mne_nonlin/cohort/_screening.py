"""What is known of each recording's quality, and how the groups differ in it."""

from functools import partial
from itertools import chain
from pathlib import PurePath
from typing import Any, NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy import ndimage

from .._checks import join_names
from .._words import say_list
from ..analyses._quality import (
    LINE_LIMIT,
    describe_pulses,
    inspect_channels,
    list_pulsing,
)
from ..report._page import Page
from ..report._quality import (
    HEART,
    MOST_PULSES,
    PULSE,
    PULSE_CAPTION,
    list_by_artefact,
    show_checks,
    shows_heartbeat,
)
from ..segments._samples import Samples
from ..segments._source import Source
from ..segments._spans import Stretch
from ..sensors._geometry import rows_by_type
from ..viz._pulse import Pulse, plot_pulses

FLAGGED_SHARE = 0.25  # of a recording's channels, from which it is flagged itself
FREQS = np.arange(1, 801) / 8  # of the spectra that are kept
_EDGE_DEPTH = 1e-4  # the power, against that from 2 to 20 Hz, at the top of the band
# From f to 1.3 f, only a filter takes the power down to a hundredth, or to a quarter at
# which it then stays. Below 25 Hz, the flank of a rhythm can look like the latter.
_STEP_WIDTH, _DEEP_STEP, _SHALLOW_STEP, _LOWEST_FLOOR = 1.3, 0.01, 0.25, 25.0
_FLAT, _NARROWEST_FLOOR = 0.7, 4.0  # the share of power kept, and its fewest Hz
_ANTI_ALIAS = 0.35  # of the sampling rate, above which any spectrum may fall away
_LEFT_BY_AVERAGE = 0.2  # the power of the channels' sum, against that of unrelated ones


class Screening(NamedTuple):
    """A summary that is small enough to be kept with each saved result."""

    seconds: float
    sfreq: float
    highpass: float
    lowpass: float
    n_channels: int
    n_flagged: int
    flags: dict[str, int]  # how many channels have each artefact
    lines: list[float]  # Hz
    spectra: dict[str, list[float]]  # the median channel of each type, at FREQS
    has_heartbeat: bool  # beats were found, and flag a channel
    unchecked: dict[str, str]  # why a check could not be made
    cut: float | None  # the share that the rejection took, if there was one
    is_average: bool | None  # whether the EEG has an average reference, if there is EEG
    pulses: list[list]  # the fields of a Pulse for each lead that has one

    @property
    def is_flagged(self) -> bool:
        return self.n_flagged >= FLAGGED_SHARE * self.n_channels

    @property
    def is_like_ecg(self) -> bool:
        return HEART in self.flags

    @property
    def other_flags(self) -> list[str]:
        """The artefacts but heartbeat and pulse, which have checks of their own."""
        return [name for name in self.flags if name not in (HEART, PULSE)]

    @property
    def pulsing_leads(self) -> list[str]:
        return [name for name, *_ in self.pulses]

    def _smooth(self) -> np.ndarray:
        """Give the first type's spectrum without its lines, and 0 where it has none."""
        density = next(iter(self.spectra.values()), FREQS * np.nan)
        return ndimage.median_filter(np.nan_to_num(density), 25)

    @property
    def edge(self) -> float:
        """Where a low-pass cuts: the header's, or a step down to a floor of noise."""
        inside = (FREQS >= 2) & (FREQS <= self.lowpass)
        freqs, density = FREQS[inside], self._smooth()[inside]
        freqs, density = freqs[density > 0], density[density > 0]
        if not freqs.size:
            return self.lowpass
        # Against the lowest power so far, the flank of a rhythm's peak is no step.
        before = np.interp(freqs / _STEP_WIDTH, freqs, np.minimum.accumulate(density))
        after = np.maximum.accumulate(density[::-1])[::-1]
        beyond = np.interp(freqs * _STEP_WIDTH, freqs, density)
        is_floor = (beyond > _FLAT * after) & (freqs >= _LOWEST_FLOOR)
        is_floor &= freqs <= freqs[-1] - _NARROWEST_FLOOR
        is_step = after < np.where(is_floor, _SHALLOW_STEP, _DEEP_STEP) * before
        return float(freqs[is_step].min(initial=self.lowpass))

    @property
    def passband_edge(self) -> float:
        """The low-pass that was applied: the header's, or where the step begins."""
        is_unrecorded = self.edge < min(self.lowpass, _ANTI_ALIAS * self.sfreq)
        return self.edge / _STEP_WIDTH if is_unrecorded else self.lowpass

    @property
    def top(self) -> float:
        """The frequency up to which there is a signal, whatever the header says."""
        density = self._smooth()
        if not (usual := np.median(density[(FREQS >= 2) & (FREQS <= 20)])):
            return self.lowpass
        return min(FREQS[density > _EDGE_DEPTH * usual].max(initial=0.0), self.edge)


Members = dict[str, list[Screening]]  # by group


def _has_average_reference(source: Source) -> bool | None:
    """Tell whether the good EEG channels, analysed or not, add up to nearly nothing."""
    good = mne.pick_types(source.inst.info, eeg=True)
    if good.size < 3 or "eeg" not in source.info.get_channel_types():
        return None
    epoch, start, stop = max(source.clean_stretches(), key=lambda part: part.size)
    part = Stretch(epoch, start, min(stop, start + round(10 * source.sfreq)))
    data = Samples(source.inst, good, False).read(np.arange(good.size), part)
    data = data[np.isfinite(data).all(axis=1)]
    return bool(data.sum(axis=0).var() < _LEFT_BY_AVERAGE * data.var(axis=1).sum())


def _find_lines(freqs: np.ndarray, heights: np.ndarray) -> list[float]:
    """Give the peak of each run of frequencies that stands out in any channel."""
    highest = np.nan_to_num(heights).max(axis=0)
    runs, n_runs = ndimage.label(highest > LINE_LIMIT)
    peaks = ndimage.maximum_position(highest, runs, range(1, n_runs + 1))
    return [round(float(freqs[k]), 1) for (k,) in peaks]


def screen(
    inst: Any, picks: Any, reject_by_annotation: bool, cut: float | None
) -> Screening:
    source = Source(inst, picks, reject_by_annotation)
    quality, spectra = inspect_channels(source, flags_only=True)
    medians = {}
    for kind, rows in rows_by_type(quality.info).items():
        density = spectra.density[rows]
        if len(known := density[np.isfinite(density).all(axis=1)]):
            median = np.interp(FREQS, spectra.freqs, np.median(known, 0), right=np.nan)
            medians[kind] = median.tolist()
    return Screening(
        seconds=sum(part.size for part in source.clean_stretches()) / source.sfreq,
        sfreq=source.sfreq,
        highpass=float(source.info["highpass"] or 0.0),
        lowpass=float(source.info["lowpass"] or source.sfreq / 2),
        n_channels=len(quality.ch_names),
        n_flagged=len(quality.reasons()),
        flags={key: len(names) for key, names in list_by_artefact(quality).items()},
        lines=_find_lines(spectra.freqs, spectra.heights),
        spectra=medians,
        has_heartbeat=shows_heartbeat(quality),
        unchecked=quality.unchecked(),
        cut=cut,
        is_average=_has_average_reference(source),
        pulses=[list(one) for one in describe_pulses(quality, list_pulsing(quality))],
    )


def list_hertz(frequencies: Any) -> str:
    """List frequencies, of which those within half a hertz are one."""
    ordered = np.sort(np.array(list(frequencies), float))
    close = np.split(ordered, 1 + np.flatnonzero(np.diff(ordered) > 0.5))
    return join_names((f"{round(np.median(f), 1):g} Hz" for f in close if f.size), 10)


def tabulate(screenings: dict[str, Screening], groups: dict[str, str]) -> pd.DataFrame:
    """Give a row for each recording."""
    rows = [
        {
            "file": file,
            "group": groups[file],
            "usable (s)": round(one.seconds),
            "rejected": None if one.cut is None else f"{one.cut:.1%}",
            "rate (Hz)": f"{one.sfreq:g}",
            "band (Hz)": f"{one.highpass:.3g} to {one.top:.3g}",
            "reference": {True: "average", False: "other", None: None}[one.is_average],
            "flagged channels": f"{one.n_flagged} of {one.n_channels}",
            "reasons": ", ".join(f"{k} ({n})" for k, n in one.flags.items()),
            "lines": list_hertz(one.lines),
            "flagged": "yes" if one.is_flagged else "",
        }
        for file, one in screenings.items()
    ]
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    return frame if any(groups.values()) else frame.drop(columns="group")


def count_by_group(members: Members, has: Any) -> str:
    counts = []
    for group, screenings in members.items():
        count = f"{sum(map(has, screenings))} of {len(screenings)} recordings"
        counts.append(f"{count} of {group}" if group else count)
    return ", ".join(counts)


def say_heartbeats(members: Members) -> str:
    counts = count_by_group(members, lambda one: one.has_heartbeat)
    text = f"A heartbeat was found, and flags a channel, in {counts}."
    everyone = chain(*members.values())
    if n := sum(one.is_like_ecg and not one.has_heartbeat for one in everyone):
        text += (
            f" In {n} more, a channel resembles the ECG, but no regular beats were "
            "found, so none can be subtracted."
        )
    return text


def average_cuts(members: Members) -> dict[str, float]:
    return {
        group: float(np.mean([one.cut or 0.0 for one in screenings]))
        for group, screenings in members.items()
    }


def say_cuts(members: Members) -> str:
    shares = say_list(
        f"{share:.1%} of the data" + (f" of {group}" if group else "")
        for group, share in average_cuts(members).items()
    )
    return f"On average, the rejection cut {shares}."


def show_what_was_checked(page: Page, screenings: list[Screening]) -> None:
    show_checks(page, [one.unchecked for one in screenings])


def show_pulses(page: Page, screenings: dict[str, Screening]) -> None:
    """Draw each recording's first lead with a pulse, and then the further ones."""
    listed = [
        (k, Pulse(f"{lead} of {PurePath(file).name}", *rest))
        for file, one in screenings.items()
        for k, (lead, *rest) in enumerate(one.pulses)
    ]
    if pulses := [pulse for _, pulse in sorted(listed, key=lambda item: item[0])]:
        page.figure(
            "The pulse", partial(plot_pulses, pulses[:MOST_PULSES]), PULSE_CAPTION
        )
        page.text(
            "Leads with a pulse", [join_names((one.title for one in pulses), 100)]
        )
