"""The usual steps before an analysis, in one call and in a safe order."""

from dataclasses import asdict, dataclass
from typing import Any

import mne
import numpy as np

from .._checks import check_bool, check_positive, check_real, join_names
from .._docs import Verbose, verbose
from .._messages import warn
from ..segments._samples import check_recording
from ._dropouts import mark_dropouts
from ._filters import apply_filters, check_frequency, list_notches
from ._heartbeat import subtract_heartbeat
from ._rereference import rereference
from ._resample import resample_around_gaps
from ._transients import check_rule, cut_transients


@dataclass(frozen=True)
class Steps:
    """The arguments of :func:`prepare`, checked as far as they can be without data."""

    crop: Any = None
    highpass: float | None = None
    lowpass: float | None = None
    notch: Any = None
    resample: float | None = None
    eeg_reference: Any = None
    reject: Any = None
    remove_heartbeat: bool = False

    def __post_init__(self) -> None:
        for name in ("highpass", "lowpass", "resample"):
            if getattr(self, name) is not None:
                check_positive(getattr(self, name), name, or_zero=True)
        if self.highpass and self.lowpass and self.highpass >= self.lowpass:
            raise ValueError(
                f"highpass={self.highpass:g} Hz must lie below lowpass="
                f"{self.lowpass:g} Hz: the band between them is what is kept."
            )
        if self.crop is not None:
            if np.shape(self.crop) != (2,):
                raise ValueError(f"crop must be (start, end) in s, got {self.crop!r}.")
            times = [check_real(t, "crop") for t in self.crop if t is not None]
            if len(times) == 2 and times[0] >= times[1]:
                raise ValueError(f"crop must start before it ends, got {self.crop!r}.")
        check_rule(self.reject)
        check_bool(self.remove_heartbeat, "remove_heartbeat")

    def check_settings(self, analyses: dict[str, dict[str, Any]]) -> None:
        kept = [
            n
            for n, args in analyses.items()
            if args.get("reject_by_annotation") is False
        ]
        if kept and self.reject:
            raise ValueError(
                f"reject marks spans as bad, and reject_by_annotation=False would keep "
                f"them in {join_names(kept)}. Leave one of the two out."
            )

    def given(self) -> dict[str, Any]:
        return {name: v for name, v in asdict(self).items() if np.size(v) > 1 or v}

    def describe(self) -> dict[str, str]:
        """Say in words what is asked for. ``apply_steps`` says what was done."""
        words = {}
        if self.crop is not None:
            start, end = self.crop
            until = "the end" if end is None else f"{end:g} s"
            words["crop"] = f"{start or 0:g} s to {until}"
        if self.eeg_reference is not None:
            words["EEG reference"] = join_names(np.ravel(self.eeg_reference))
        if self.highpass:
            words["high-pass"] = (
                f"{self.highpass:g} Hz, 4th-order Butterworth, zero-phase"
            )
        if "notch" in self.given():
            listed = join_names(f"{frequency:g}" for frequency in np.ravel(self.notch))
            harmonics = "" if np.ndim(self.notch) else " and its harmonics"
            words["notch"] = f"{listed} Hz{harmonics}, each 2 Hz wide, zero-phase"
        words["low-pass"] = ""  # a page says that there was none
        if self.lowpass:
            words["low-pass"] = (
                f"{self.lowpass:g} Hz, 8th-order Butterworth, zero-phase"
            )
        if self.resample:
            words["resampling"] = f"to {self.resample:g} Hz"
        if self.remove_heartbeat:
            words["heartbeat"] = (
                "removed, where one was found, by subtracting each channel's mean beat"
            )
        if isinstance(rule := check_rule(self.reject), dict):
            limits = join_names(f"{limit:g} for {kind}" for kind, limit in rule.items())
            words["rejection"] = f"beyond {limits}"
        elif rule is not None:
            words["rejection"] = f"beyond {rule:g} robust SDs"
        return words


def _crop(inst: Any, start: float | None, end: float | None) -> str:
    first, last = inst.times[[0, -1]]
    start, end = first if start is None else start, last if end is None else end
    step = 1.001 / inst.info["sfreq"]  # 60 s of samples end one step before 60 s
    if not first - step / 2 <= start < last or not start < end <= last + step:
        raise ValueError(
            f"crop from {start:g} to {end:g} s does not lie within the data, which run "
            f"from {first:g} to {last:g} s. Change it, or give none for an open end."
        )
    inst.crop(max(start, first), min(end, last), verbose="error")
    return f"{start:g} to {end:g} s"


def apply_steps(inst: Any, steps: Steps, picks: Any = None) -> dict[str, str]:
    """Prepare a recording in place, and say in words what was done."""
    sfreq = inst.info["sfreq"]
    highpass = steps.highpass and check_frequency(steps.highpass, "highpass", sfreq)
    notches = list_notches(steps.notch, sfreq) if "notch" in steps.given() else []
    rule, lowpass = check_rule(steps.reject), steps.lowpass
    is_raw, done = isinstance(inst, mne.io.BaseRaw), steps.describe()
    with mne.use_log_level("warning"):
        if not is_raw:  # MNE crops loaded Epochs only
            inst.load_data()
        if steps.crop is not None:
            done["crop"] = _crop(inst, *steps.crop)
        inst.load_data()
    mark_dropouts(inst, in_epochs_too=bool(steps.resample))
    if steps.eeg_reference is not None:
        done["EEG reference"] = rereference(inst, steps.eeg_reference, picks)
    if lowpass and lowpass >= sfreq / 2:
        reason = f"{lowpass:g} Hz is not below half the sampling rate of {sfreq:g} Hz"
        done["low-pass"], lowpass = "", None
        warn(f"The low-pass was skipped: {reason}.")
    apply_filters(inst, highpass, lowpass, notches)
    if steps.resample and not np.isclose(steps.resample, sfreq, rtol=1e-6):
        resample_around_gaps(inst, steps.resample)
        done["resampling"] = f"from {sfreq:g} to {steps.resample:g} Hz"
    else:
        done.pop("resampling", None)
    if steps.remove_heartbeat:  # first, or large beats would be cut as transients
        found, done["heartbeat"] = subtract_heartbeat(inst, picks)
        if not found:
            warn(f"The heartbeat was {done['heartbeat']}.")
    if rule is not None:
        share = cut_transients(inst, rule, picks)
        done["rejection"] += f", which cut {share:.1%} of the data"
    return done


@verbose
def prepare(
    inst: Any,
    *,
    crop: tuple[float | None, float | None] | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    notch: Any = None,
    resample: float | None = None,
    eeg_reference: Any = None,
    reject: Any = None,
    remove_heartbeat: bool = False,
    verbose: Verbose = None,
) -> Any:
    """Crop, re-reference, filter, resample and clean a copy of a recording.

    The steps come in that order. Dropouts are found before any of them can hide or
    spread one. Every filter is zero-phase, as any other would make the signal
    irreversible, and none reaches across a join, a bad span or a dropout. All
    channels but the triggers are filtered.

    Parameters
    ----------
    {recording}
    crop : tuple | None
        The start and the end, in seconds. Either may be None.
    highpass : float | None
        The cut-off of a 4th-order Butterworth filter, in Hz.
    lowpass : float | None
        The cut-off of an 8th-order Butterworth filter, in Hz. It is skipped, with a
        warning, unless it lies below half the sampling rate.
    notch : float | list of float | None
        A frequency to remove with all its harmonics, or a list of frequencies.
    resample : float | None
        The new sampling rate, in Hz.
    eeg_reference : "average" | "REST" | str | list of str | None
        The new reference, as in :func:`mne.set_eeg_reference`. REST uses a sphere that
        is fitted to the electrodes. Without scalp EEG, ECoG and sEEG each get their
        own average. Bipolar leads, and leads against different electrodes such as the
        opposite mastoids, are refused. A dropout in a channel of the reference is one
        in all channels. A single reference channel becomes zero, and is marked as bad
        until the next new reference.
        Leads of the type ``misc`` keep their old reference.
    reject : "auto" | float | dict | None
        ``"auto"`` marks what :func:`annotate_transients` finds, and a number is its
        ``threshold``. A dict gives the largest peak-to-peak amplitude of each channel
        type, in an epoch or in a second of a Raw. Epochs are dropped whole.
    remove_heartbeat : bool
        Whether to subtract each channel's mean heartbeat, before ``reject``. The beats
        come from an ECG lead if one works, and else from the data channels. ECG leads
        and bad spans stay as they are. If no heartbeat is found, a warning says so and
        nothing is subtracted.
    {verbose}

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs
        A loaded copy. In a Raw, dropouts are annotated ``BAD_dropout``. In Epochs they
        become NaN if resampling or a new reference would hide them.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> ready = nl.prepare(raw, lowpass=45, resample=125, eeg_reference="average")
    >>> ready.info["sfreq"]
    125.0
    """
    check_recording(inst)
    steps = Steps(
        crop,
        highpass,
        lowpass,
        notch,
        resample,
        eeg_reference,
        reject,
        remove_heartbeat,
    )
    prepared = inst.copy()
    for step, words in apply_steps(prepared, steps).items():
        mne.utils.logger.info(f"{step}: {words}")
    return prepared
