"""Whether artefacts could explain a finding."""

from typing import TYPE_CHECKING, Any, NamedTuple

import mne
import numpy as np
from scipy import ndimage

from .._checks import join_names, to_samples
from .._docs import Verbose, fill_doc
from .._words import say_count
from ..core import _quality as kernels
from ..core._heartbeat import cut_beats, level_ends, locked_power, robust_sd
from ..result._base import Result, build_dataset, labelled
from ..segments._heartbeat import Heartbeat, Missing, find_heartbeat, list_working_leads
from ..segments._parallel import run_tasks
from ..segments._samples import Samples
from ..segments._series import PAD, THRESHOLD, locate_transients
from ..segments._source import Source
from ..segments._spans import Segment, count_samples
from ..sensors._geometry import rows_by_type
from ._analysis import Analysis
from ._calls import compute_function

if TYPE_CHECKING:
    from ..viz._pulse import Pulse

LINE_LIMIT = 15.0  # dB
WINDOW, _LOWEST_LINE, _STEP = 8.0, 2.0, 0.1  # seconds, Hz and seconds
_FAINTEST = 0.01  # the power of a line that counts, against that from 2 to 20 Hz
_BEYOND_CHANCE = 3.0  # standard errors
_NEED_SURENESS: tuple[str, ...] = (
    "ecg_correlation",
    "eog_correlation",
    "heartbeat_share",
)
_NEED_SURENESS += "pulse_share", "periodicity"
_LABELS = {
    "kurtosis": ("Excess kurtosis", ""),
    "line_height": ("Height of the highest line", "dB"),
    "line_frequency": ("Frequency of the highest line", "Hz"),
    "ecg_correlation": ("Correlation with the ECG", "r"),
    "eog_correlation": ("Correlation with the EOG", "r"),
    "drift": ("Drift", "standard errors"),
    "flat_share": ("Share in dropouts", "fraction"),
    "transient_share": ("Share in transients", "fraction"),
    "flagged": ("Flagged", ""),
    "heartbeat_share": ("Share of the heartbeat", "fraction of the SD"),
    "amplitude_ratio": ("Amplitude over the median channel's", "ratio"),
    "high_band_ratio": ("Power at 25 to 40 Hz over the median channel's", "ratio"),
    "pulse_share": ("Share of the pulse", "fraction of the SD"),
    "periodicity": ("Autocorrelation at a heart's intervals", "r"),
}
_HIGH_BAND = 25.0, 40.0  # Hz
_FEWEST_PEERS = 3  # channels of one type, for a median that one of them cannot move
_BEAT_REACH, _FEWEST_BEATS = 0.1, 8  # seconds on either side, and beats
_BEAT_TIMES = np.arange(-50, 101) / 250  # the same at any sampling rate, so they stack
_PULSE_END = 0.8  # of the median interval, after the beat
# Periodicity over the median channel's. A pulse is local, and slow-wave sleep is not.
_OVER_PEERS = 2.5
_TRACE_SECONDS, _N_POINTS = 5.0, 150  # of what is kept to draw a pulse


class Flag(NamedTuple):
    """When a variable flags a channel, what that is called, and how it is told."""

    limit: float
    name: str
    reason: str


FLAGS = {
    "kurtosis": Flag(5.0, "blinks or pops", "an excess kurtosis of {kurtosis:.3g}"),
    "line_height": Flag(
        LINE_LIMIT,
        "spectral line",
        "{line_height:.0f} dB above its surroundings at {line_frequency:.1f} Hz",
    ),
    "ecg_correlation": Flag(0.1, "heartbeat", "r = {ecg_correlation:.2f} with the ECG"),
    "eog_correlation": Flag(
        0.5, "eye movements", "r = {eog_correlation:.2f} with the EOG"
    ),
    "drift": Flag(
        _BEYOND_CHANCE, "drift", "a mean step of {drift:.1f} standard errors"
    ),
    "flat_share": Flag(0.1, "dropouts", "flat or NaN for {flat_share:.0%} of the time"),
    "heartbeat_share": Flag(
        0.15, "heartbeat", "{heartbeat_share:.0%} of its SD is locked to the beats"
    ),
    "amplitude_ratio": Flag(
        3.0, "loud channel", "{amplitude_ratio:.1f} times the median amplitude"
    ),
    "high_band_ratio": Flag(
        3.0, "muscle", "{high_band_ratio:.1f} times the median power at 25 to 40 Hz"
    ),
    "pulse_share": Flag(
        0.35, "pulse", "{pulse_share:.0%} of its SD is a slow wave with each heartbeat"
    ),
    "periodicity": Flag(
        0.3, "pulse", "it repeats at a heart's rate, with r = {periodicity:.2f}"
    ),
}
_TOO_FEW = f"it takes {_FEWEST_PEERS} usable channels of one type"
_WHY_UNCHECKED = {
    "ecg_correlation": "there is no working ECG lead",
    "eog_correlation": "there is no working EOG lead",
    "amplitude_ratio": _TOO_FEW,
    "high_band_ratio": f"{_TOO_FEW}, with a pass-band that reaches beyond 25 Hz",
    "periodicity": f"without heartbeats {_TOO_FEW}, and 16 s in pieces of 4 s",
}


class Spectra(NamedTuple):
    """The spectra behind the lines, with their heights in dB where lines are sought."""

    freqs: np.ndarray
    density: np.ndarray
    heights: np.ndarray


class Quality(Result):
    """Signs of artefacts in each channel; see :func:`compute_quality`."""

    _key_variables = ("kurtosis", "line_height", "drift")

    def _raised(self) -> dict[str, np.ndarray]:
        names = [name for name in FLAGS if f"_{name}_flag" in self._data]
        return {name: self._data[f"_{name}_flag"].values > 0 for name in names}

    def _require_one_recording(self, what: str) -> None:
        if self._array(None).dims != ("channel",) or "_drift_flag" not in self._data:
            raise ValueError(f"{what} belong to one recording: use it as computed.")

    @property
    def heart_rate(self) -> float:
        """The beats in a minute, or NaN if no heartbeat was found."""
        self._require_one_recording("Heartbeats")
        return float(self._data.get("_heart_rate", np.nan))

    def reasons(self) -> dict[str, list[str]]:
        """Say why each flagged channel is so.

        Returns
        -------
        reasons : dict
            From a channel's name to its reasons in words, such as ``"heartbeat:
            r = 0.31 with the ECG"``. Other channels are left out.
        """
        self._require_one_recording("Reasons")
        found: dict[str, list[str]] = {}
        for name, raised in self._raised().items():
            for row in np.flatnonzero(raised):
                values = {key: self._data[key].values[row] for key in self.variables}
                reason = f"{FLAGS[name].name}: {FLAGS[name].reason.format(**values)}"
                found.setdefault(self.ch_names[row], []).append(reason)
        return {name: found[name] for name in self.ch_names if name in found}

    def unchecked(self) -> dict[str, str]:
        """Say which checks could be made in no channel, and why.

        Returns
        -------
        reasons : dict
            From a variable's name to the reason in words, such as ``"there is no
            working ECG lead"``.
        """
        self._require_one_recording("Checks")
        why = dict(_WHY_UNCHECKED)
        if (missing := float(self._data.get("_no_heartbeat", 0))) > 0:
            why["heartbeat_share"] = Missing(int(missing)).words
        found = {}
        for name in FLAGS:
            if name not in self._data:
                found[name] = "the version that saved this result had no such check"
            elif not self._data[name].count():
                found[name] = why.get(name, "there is too little usable data")
        # Either of these two checks the pulse.
        if found.pop("pulse_share", None) is None:
            found.pop("periodicity", None)
        return found

    @fill_doc
    def plot_heartbeat(
        self, picks: Any = None, *, axes: Any = None, show: bool = True
    ) -> Any:
        """Draw each channel's mean heartbeat, in a panel for each type of sensor.

        The channels with the largest ``heartbeat_share`` are named. A heart gives a
        spike of some 30 ms at time zero, and often a slow wave 250 ms later.

        Parameters
        ----------
        {shown}
        {axes_and_figure}
        """
        from ..viz._heartbeat import plot_mean_beat

        if np.isnan(self.heart_rate):
            why = self.unchecked()["heartbeat_share"]
            raise ValueError(f"There is no heartbeat to draw: {why}.")
        shown = self._picked(picks)
        beats, shares = (
            shown._data["_mean_beat"].values,
            shown.get_data("heartbeat_share"),
        )
        return plot_mean_beat(
            _BEAT_TIMES, beats, shares, shown.info, self.heart_rate, axes, show
        )

    @fill_doc
    def plot_pulse(
        self, picks: Any = None, *, axes: Any = None, show: bool = True
    ) -> Any:
        """Draw the mean beat of each lead with a pulse, or without beats its trace.

        An electrode over an artery rocks 0.2 to 0.4 s after each heartbeat.

        Parameters
        ----------
        picks : str | list | slice | None
            The channels to draw; None takes those that are flagged for a pulse, or else
            the one that comes nearest.
        {axes_and_figure}
        """
        from ..viz._pulse import plot_pulses

        self._require_one_recording("Pulses")
        if why := self.unchecked().get("periodicity"):
            raise ValueError(f"No pulse was sought, as {why}.")
        names = list_pulsing(self) if picks is None else self._picked(picks).ch_names
        if not names:
            signs = np.fmax(self.get_data("pulse_share"), self.get_data("periodicity"))
            names = [self.ch_names[np.nanargmax(signs)]]
        return plot_pulses(describe_pulses(self, names), axes, show)

    def _introduce(self) -> list[str]:
        if self._array(None).dims != ("channel",) or "_drift_flag" not in self._data:
            return []
        found: dict[str, dict[str, None]] = {}
        for key, names in list_flagged(self).items():
            found.setdefault(FLAGS[key].name, {}).update(dict.fromkeys(names))
        first = "These checks flag no channel, but they cannot rule out an artefact."
        if found:
            listed = "; ".join(f"{k}: {join_names(of, 6)}" for k, of in found.items())
            n = say_count(len(self.reasons()), "channel")
            first = f"There are signs of artefacts in {n} ({listed})."
        gaps = [f"Not checked: {k}, as {why}." for k, why in self.unchecked().items()]
        return [first, *gaps]

    def _feature_names(self) -> list[str]:
        return ["kurtosis", "line_height", "drift", "transient_share"]


def list_flagged(quality: Quality) -> dict[str, list[str]]:
    """Give the channels that each variable has flagged."""
    names, raised = np.array(quality.ch_names), quality._raised()
    return {key: names[rows].tolist() for key, rows in raised.items() if rows.any()}


def list_pulsing(quality: Quality) -> list[str]:
    flagged = list_flagged(quality)
    return flagged.get("pulse_share") or flagged.get("periodicity", [])


def describe_pulses(quality: Quality, names: list[str]) -> list["Pulse"]:
    """Give what a figure shows of these leads."""
    from ..viz._pulse import Pulse

    if not names:
        return []
    types = dict(zip(quality.ch_names, quality.info.get_channel_types()))
    span = 0.0, _TRACE_SECONDS
    if has_beats := not np.isnan(quality.heart_rate):
        span = -_BEAT_REACH, _PULSE_END * 60 / quality.heart_rate
    waves = quality._data["_pulse"].sel(channel=names).values.tolist()
    return [Pulse(n, types[n], has_beats, span, x) for n, x in zip(names, waves)]


def find_line_heights(
    density: np.ndarray, size: int, info: mne.Info
) -> tuple[np.ndarray, np.ndarray]:
    """Give the frequencies, and each row's heights in dB where lines are sought."""
    freqs = np.fft.rfftfreq(size, 1 / info["sfreq"])
    heights = kernels.line_heights(density, info["sfreq"] / size)
    highest = min(info["lowpass"] or np.inf, 0.49 * info["sfreq"])
    heights[:, (freqs < _LOWEST_LINE) | (freqs > highest)] = np.nan
    # Many headers omit the low-pass, so the spectrum must show where it was.
    if (usual := (freqs >= _LOWEST_LINE) & (freqs <= 20)).any():
        level = np.median(density[:, usual], axis=1, keepdims=True)
        heights[density < _FAINTEST * level] = np.nan
    return freqs, heights


class _Inspector:
    """Fill in the measures of batches of channels, from any thread."""

    def __init__(self, source: Source, flags_only: bool) -> None:
        self.flags_only = flags_only
        self.source, n = source, len(source.rows)
        self.clean = source.require_clean_stretches()
        longest = max(stretch.size for stretch in self.clean)
        # In fewer windows than this, noise alone would reach the height of a line.
        fitting = max(count_samples(self.clean) // 4, 2)
        self.size = min(round(WINDOW * source.sfreq), longest, fitting)
        self.values = {name: np.full(n, np.nan) for name in _LABELS}
        self.sureness = {name: np.zeros(n) for name in _NEED_SURENESS}
        self.density = np.full((n, self.size // 2 + 1), np.nan)
        self.heart = find_heartbeat(source)
        self.mean_beat = np.full((n, _BEAT_TIMES.size), np.nan, np.float32)
        self.pulse = np.full((n, _N_POINTS), np.nan, np.float32)
        leads = {
            "ecg": list_working_leads(source, self.heart),
            "eog": mne.pick_types(source.inst.info, eog=True).tolist(),
        }
        self.leads = {
            kind: Samples(source.inst, rows, False, allow_flat=True)
            for kind, rows in leads.items()
            if rows
        }

    def list_tasks(self) -> list[tuple[np.ndarray, Segment]]:
        tasks = []
        for rows, usable in self.source.group_rows(self.clean):
            if 2 * count_samples(usable) < count_samples(self.clean):
                self.source.note_unusable(rows)
            elif max(stretch.size for stretch in usable) < self.size // 8:  # in shreds
                self.source.note_unusable(rows)
            else:
                batches = self.source.batches(rows, 4 * count_samples(usable))
                tasks += [(batch, usable) for batch in batches]
        return tasks

    def __call__(self, task: tuple[np.ndarray, Segment]) -> None:
        (rows, stretches), source, values = task, self.source, self.values
        parts = [source.read(rows, stretch) for stretch in stretches]
        self.density[rows] = kernels.welch_density(parts, self.size, source.sfreq)
        lag = to_samples(_STEP, source.sfreq, "step")
        values["drift"][rows] = kernels.measure_drift(parts, lag)
        data = parts[0] if len(parts) == 1 else np.hstack(parts)
        values["kurtosis"][rows] = kernels.excess_kurtosis(data)
        some = data[:, :: -(-data.shape[1] // 2**15)]
        values["amplitude_ratio"][rows] = robust_sd(
            np.ascontiguousarray(some)
        )  # until all are known
        if isinstance(self.heart, Heartbeat):
            self.measure_heartbeat(self.heart, rows, stretches, data)
            self.measure_pulse(self.heart, rows, stretches, data)
        else:
            self.measure_periodicity(rows, max(parts, key=np.size), data.shape[1])
        pad = to_samples(PAD, source.sfreq, "pad")
        for row, x in () if self.flags_only else zip(rows, data):
            found = locate_transients(x, stretches, THRESHOLD, pad, source.n_times)
            values["transient_share"][row] = min(count_samples(found) / x.size, 1.0)
        for kind, leads in self.leads.items():
            strongest = values[f"{kind}_correlation"]
            series = np.hstack([leads.read_bridged(leads.rows, s) for s in stretches])
            for pick, lead in zip(leads.picks, series):
                r, t = kernels.correlate(data, lead)
                stronger = np.abs(r) > np.abs(np.nan_to_num(strongest[rows]))
                stronger &= source.picks[rows] != pick  # the lead itself, if picked
                strongest[rows[stronger]] = r[stronger]
                self.sureness[f"{kind}_correlation"][rows[stronger]] = np.abs(
                    t[stronger]
                )

    def measure_heartbeat(
        self, heart: Heartbeat, rows: np.ndarray, stretches: Segment, data: np.ndarray
    ) -> None:
        sfreq = self.source.sfreq
        first, last = np.round(_BEAT_TIMES[[0, -1]] * sfreq).astype(int)
        lags = np.arange(first, last + 1)
        if (beats := heart.locate(stretches, lags)).size < _FEWEST_BEATS:
            return
        windows = cut_beats(data, beats, lags)
        power, error = locked_power(windows[..., np.abs(lags) <= _BEAT_REACH * sfreq])
        with np.errstate(invalid="ignore", divide="ignore"):
            self.sureness["heartbeat_share"][rows] = power / error
        share = np.sqrt(power / heart.interval / data.var(axis=1))
        self.values["heartbeat_share"][rows] = np.minimum(share, 1)
        for row, beat in zip(rows, level_ends(windows.mean(axis=1))):
            self.mean_beat[row] = np.interp(_BEAT_TIMES, lags / sfreq, beat)

    def measure_pulse(
        self, heart: Heartbeat, rows: np.ndarray, stretches: Segment, data: np.ndarray
    ) -> None:
        """Measure what is locked to the whole beat, and not only to its spike."""
        first = -round(_BEAT_REACH * self.source.sfreq)
        step = max(int(self.source.sfreq // 125), 1)  # a pulse is slow
        lags = np.arange(first, round(_PULSE_END * heart.interval), step)
        if (beats := heart.locate(stretches, lags)).size < _FEWEST_BEATS:
            return
        windows = cut_beats(data, beats, lags)
        power, error = locked_power(windows)
        with np.errstate(invalid="ignore", divide="ignore"):
            self.sureness["pulse_share"][rows] = power / error
        share = np.sqrt(power / lags.size / data.var(axis=1))
        self.values["pulse_share"][rows] = np.minimum(share, 1)
        self.keep_wave(rows, windows.mean(axis=1))

    def measure_periodicity(
        self, rows: np.ndarray, longest: np.ndarray, n_times: int
    ) -> None:
        sfreq = self.source.sfreq
        if self.size < 3 * kernels.PULSE_INTERVALS[1] * sfreq or sfreq < 20:
            return
        found, error = kernels.measure_periodicity(
            self.density[rows], self.size, sfreq, n_times
        )
        self.values["periodicity"][rows] = found
        self.sureness["periodicity"][rows] = found / error
        size = round(_TRACE_SECONDS * sfreq)
        start = max((longest.shape[1] - size) // 2, 0)
        self.keep_wave(rows, longest[:, start : start + size])

    def keep_wave(self, rows: np.ndarray, waves: np.ndarray) -> None:
        """Keep a few points to draw, each the mean of the samples about it."""
        waves = waves - waves.mean(axis=1, keepdims=True)
        smooth = ndimage.uniform_filter1d(waves, max(waves.shape[1] // _N_POINTS, 1))
        at = np.linspace(0, waves.shape[1] - 1, _N_POINTS)
        for row, wave in zip(rows, smooth):
            self.pulse[row] = np.interp(at, np.arange(wave.size), wave)

    def find_local_rhythms(self) -> np.ndarray:
        """Tell which channels are periodic while most of their type are not."""
        periodicity = self.values["periodicity"]
        is_local = np.zeros(periodicity.size, bool)
        for rows in rows_by_type(self.source.info).values():
            own = periodicity[rows]
            if np.isfinite(own).sum() < _FEWEST_PEERS:
                periodicity[rows] = np.nan
            else:
                is_local[rows] = own > _OVER_PEERS * np.nanmedian(own)
        return is_local

    def compare_loudness(self) -> None:
        """Divide each channel's amplitude and fast power by the median of its type."""
        info, values = self.source.info, self.values
        freqs = np.fft.rfftfreq(self.size, 1 / info["sfreq"])
        highest = min(_HIGH_BAND[1], info["lowpass"] or np.inf)
        if (band := (freqs >= _HIGH_BAND[0]) & (freqs <= highest)).sum() > 1:
            values["high_band_ratio"] = np.median(self.density[:, band], axis=1)
        kinds = np.array(info.get_channel_types())
        for name in ("amplitude_ratio", "high_band_ratio"):
            for kind in set(kinds):
                own = values[name][kinds == kind]
                peers = own[own > 0]
                usual = np.median(peers) if peers.size >= _FEWEST_PEERS else np.nan
                values[name][kinds == kind] = own / usual

    def describe_heart(self) -> dict[str, Any]:
        """Give the private variables behind the plot, the rate and ``unchecked``."""
        if isinstance(self.heart, Heartbeat):
            rate, missing = 60 * self.source.sfreq / self.heart.interval, 0.0
        else:
            rate, missing = np.nan, float(self.heart)
        return {
            "_mean_beat": labelled(("channel", "_lag"), self.mean_beat, "Mean beat"),
            "_pulse": labelled(("channel", "_point"), self.pulse, "Pulse"),
            "_heart_rate": labelled((), rate, "Heart rate", "1/min"),
            "_no_heartbeat": labelled((), missing, "Why there is no heartbeat"),
        }

    def find_lines(self) -> Spectra:
        freqs, heights = find_line_heights(self.density, self.size, self.source.info)
        known = np.flatnonzero(~np.isnan(heights).all(axis=1))
        at = np.nanargmax(heights[known], axis=1)
        self.values["line_height"][known] = heights[known, at]
        self.values["line_frequency"][known] = freqs[at]
        return Spectra(freqs, self.density, heights)


def inspect_channels(
    source: Source, flags_only: bool = False
) -> tuple[Quality, Spectra]:
    """Do the work of :func:`compute_quality`, and give its spectra too.

    ``flags_only`` leaves ``transient_share`` NaN, which is slow and raises no flag.
    """
    found = _Inspector(source, flags_only)
    list(run_tasks(found, found.list_tasks(), source.n_jobs, "Quality"))
    found.compare_loudness()
    spectra, values = found.find_lines(), found.values
    values["flat_share"] = source.share_in_dropouts()
    raised = {name: np.abs(values[name]) > flag.limit for name, flag in FLAGS.items()}
    for name, sureness in found.sureness.items():  # short data correlate by chance
        raised[name] &= sureness > _BEYOND_CHANCE
    # A heart's own spike fills the whole beat's share too, but is no pulse.
    is_spike = 2 * values["heartbeat_share"] ** 2 > values["pulse_share"] ** 2
    raised["pulse_share"] &= ~is_spike
    raised["periodicity"] &= found.find_local_rhythms()
    values["flagged"] = np.any([*raised.values()], axis=0)
    variables = {
        name: labelled("channel", values[name], *label)
        for name, label in _LABELS.items()
    }
    variables |= found.describe_heart()
    for name, rows in raised.items():
        variables[f"_{name}_flag"] = labelled("channel", 1.0 * rows, "Flag")
    data = build_dataset(variables, {"channel": source.info.ch_names})
    return Quality(source.info, data, {}), spectra


@compute_function
def compute_quality(
    inst: Any,
    *,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Quality:
    """Look for the artefacts that pass for irreversibility or for a group difference.

    Blinks, pops, heartbeats, drifts and interference are all irreversible, and no test
    against chance can tell them from the brain. Run this on the data as they will be
    analysed, and read :meth:`Quality.reasons`. A channel without a flag can still hold
    an artefact.

    Parameters
    ----------
    {inst}
    {common}

    Returns
    -------
    result : Quality
        For each channel, with the size over which it is ``flagged``: ``kurtosis``
        (excess; 5); ``line_height`` (15 dB), of the highest spectral line from 2 Hz to
        the low-pass, and its ``line_frequency``; ``ecg_correlation`` (0.1) and
        ``eog_correlation`` (0.5), which are NaN without a working lead and flag only
        beyond chance; ``drift`` (3), the mean step over 0.1 s in standard errors;
        ``flat_share`` (0.1), the share of the time in dropouts;
        ``transient_share``, what :func:`annotate_transients` would cut for it;
        ``heartbeat_share`` (0.15), the root of the share of its variance that is locked
        to the heartbeat, NaN if none is found; and ``amplitude_ratio`` (3) and
        ``high_band_ratio`` (3), its robust SD and its power from 25 to 40 Hz over those
        of the median picked channel of its type.

        An electrode over an artery has a pulse. Where beats are found, ``pulse_share``
        (0.35) is like ``heartbeat_share``, but over the whole beat. Where they are not,
        ``periodicity`` (0.3) is the highest autocorrelation of 0.7 to 6 Hz at lags of
        0.5 to 1.3 s. It flags only a channel that is 2.5 times the median of its type,
        as a rhythm in all leads is no pulse.

        :meth:`Quality.unchecked` says which checks could not be made.

    See Also
    --------
    annotate_transients, prepare

    References
    ----------
    {cite Gramfort}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> raw[0, 1000:1005] = 300e-6  # a pop in Fp1
    >>> list(nl.compute_quality(raw).reasons())
    ['Fp1']
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    quality, _ = inspect_channels(source)
    source.warn_of_data()
    return quality


QUALITY = Analysis(
    "Quality",
    compute_quality,
    meaning="These are signs of artefacts. Kurtosis rises with blinks and pops, the "
    "height of a line with interference, and the drift with a steady slope.",
)
