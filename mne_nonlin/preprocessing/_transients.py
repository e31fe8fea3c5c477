"""Blinks, pops and other brief, large deflections."""

from typing import Any

import mne
import numpy as np
from scipy import stats

from .._checks import check_positive, join_names, to_samples
from .._docs import Verbose, verbose
from .._messages import warn
from .._words import LEVEL
from ..segments._conditions import list_stages
from ..segments._marks import annotate
from ..segments._picks import resolve_picks
from ..segments._samples import Samples
from ..segments._series import PAD, THRESHOLD, locate_transients, read_series
from ..segments._spans import Span, Stretch, count_samples, find_shared, merge, subtract

_TRANSIENT = "BAD_transient"
_MUCH = 0.25  # of the data, beyond which a cut is warned of
UNEVEN = 0.1  # between the shares that two conditions or groups lose


def _find_spans(
    samples: Samples, threshold: float, pad: float, most: float = 0.5
) -> dict[int, list[Span]]:
    """Give each epoch's transients in any channel. Warn of a share over ``most``."""
    reach = to_samples(pad, samples.sfreq, "pad", or_zero=True)
    clean = samples.clean_stretches()
    found: dict[int, list[Span]] = {}
    marked = np.zeros(len(samples.rows))
    for rows, stretches, data in read_series(samples):
        for row, x in zip(rows, data):
            spans = locate_transients(x, stretches, threshold, reach, samples.n_times)
            marked[row] = count_samples(spans)
            for epoch, start, stop in spans:
                found.setdefault(epoch, []).append((start, stop))
    found = {epoch: merge(spans) for epoch, spans in found.items()}
    if samples.is_raw:
        bad = [*found.get(0, ()), *samples.marks.get((0, None), ())]
        left = subtract(samples.whole(0), bad)
    else:
        left = [stretch for stretch in clean if stretch.epoch not in found]
    if (share := 1 - count_samples(left) / max(count_samples(clean), 1)) > most:
        worst = [samples.info.ch_names[k] for k in np.argsort(-marked)[:5] if marked[k]]
        warn(
            f"Transients take {share:.0%} of the recording, most of them in "
            f"{join_names(worst)}. Mark those channels as bad, remove the blinks with "
            "ICA, or raise the threshold."
        )
    return found


@verbose
def annotate_transients(
    raw: mne.io.BaseRaw,
    threshold: float = THRESHOLD,
    pad: float = PAD,
    *,
    picks: Any = None,
    verbose: Verbose = None,
) -> mne.Annotations:
    """Find blinks, pops and other deflections that are too large to be background.

    They rise faster than they fall, so a few make a whole channel irreversible. The
    rule reads the same backwards, so cutting them out keeps the test of
    irreversibility valid. High-pass the data first if they drift.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is left unchanged.
    threshold : float
        How many robust SDs (1.4826 times the median absolute deviation) a sample must
        lie from its channel's median. What is bad already has no part in either.
    pad : float
        The seconds to mark on either side.
    {picks}
    {verbose}

    Returns
    -------
    annotations : mne.Annotations
        ``BAD_transient`` spans, each for all channels.

    Notes
    -----
    ``prepare(raw, reject="auto")`` gives a copy that has these spans beside its own
    annotations. To add them by hand, use ``raw.annotations.append(annotations.onset +
    (0 if annotations.orig_time else raw.first_time), annotations.duration,
    annotations.description)``. Setting the sum of the old and the new annotations would
    move the old ones in a cropped recording that has no date.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> raw["Fp1", 1000:1025] = 0.001 * np.hanning(25)  # a pop of 1 mV at 4 s
    >>> print(nl.annotate_transients(raw).onset.round(1))
    [3.5]
    """
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(
            f"raw must be an MNE Raw, got {type(raw).__name__}. For Epochs, use "
            "prepare(epochs, reject='auto')."
        )
    threshold = check_positive(threshold, "threshold")
    spans = _find_spans(Samples(raw, picks, True), threshold, pad).get(0, [])
    start, stop = np.reshape(spans, (-1, 2)).T / raw.info["sfreq"]
    date = raw.info["meas_date"]  # without one, onsets count from the first sample
    onset = start + (0.0 if date is None else raw.first_time)
    return mne.Annotations(onset, stop - start, _TRANSIENT, orig_time=date)


def _resolve_limits(info: mne.Info, rule: dict[str, float]) -> np.ndarray:
    """Give each channel's amplitude limit, which is infinite where there is none."""
    limits, idle = np.full(info["nchan"], np.inf), []
    for key, limit in rule.items():
        try:
            rows = resolve_picks(info, key)
        except ValueError:
            idle.append(repr(key))
            continue
        if len(kinds := info.get_channel_types(rows, unique=True)) > 1:
            raise ValueError(
                f"reject[{key!r}] covers {join_names(kinds)}, whose amplitudes cannot "
                "be compared. Give each of these types its own limit."
            )
        limits[rows] = np.minimum(limits[rows], limit)
    if idle:
        text = (
            f"reject names {join_names(idle)}, which selects no good channels. The "
            f"channel types are {join_names(info.get_channel_types(unique=True))}."
        )
        if len(idle) == len(rule):
            raise ValueError(text)
        warn(text)
    return limits


def _drop_large_epochs(samples: Samples, limit: np.ndarray) -> None:
    """Do as ``drop_bad``, which misses NaN and remembers earlier limits and windows."""
    epochs, names = samples.inst, np.array(samples.info.ch_names)
    large = {}
    for epoch, index in enumerate(epochs.selection.tolist()):
        data = samples.read(samples.rows, samples.whole(epoch))
        with np.errstate(invalid="ignore"):
            is_over = np.fmax.reduce(data, 1) - np.fmin.reduce(data, 1) > limit
        if is_over.any():
            large[epoch] = index, tuple(names[is_over].tolist())
    epochs.drop(list(large), verbose="error")  # at once, as each call copies the data
    reasons = dict(large.values())
    epochs.drop_log = tuple(reasons.get(k, r) for k, r in enumerate(epochs.drop_log))


def _find_large_seconds(samples: Samples, limit: np.ndarray) -> list[Span]:
    spans, size = [], max(round(samples.sfreq), 2)
    for _, first, last in samples.clean_stretches():
        for start in range(first, last, size):
            second = Stretch(0, start, min(start + size, last))
            if (np.ptp(samples.read_bridged(samples.rows, second), 1) > limit).any():
                spans.append(second[1:])
    return merge(spans)


def check_rule(rule: Any) -> float | dict[str, float] | None:
    if isinstance(rule, dict):
        limits = {
            k: check_positive(limit, f"reject[{k!r}]") for k, limit in rule.items()
        }
        return limits or None
    if isinstance(rule, str) and rule != "auto":
        raise ValueError(f"reject must be 'auto', a number or a dict, got {rule!r}.")
    if rule is not None and (rule := THRESHOLD if rule == "auto" else rule):
        if check_positive(rule, "reject") < 1:
            raise ValueError(
                f"reject={rule:g} counts robust SDs, and would mark everything. For an "
                "amplitude give a dict, as in {'eeg': 100e-6}."
            )
    return rule or None


def _warn_if_uneven(counts: dict[str, tuple[float, float]]) -> None:
    """Compare what each condition lost with what it had, in seconds or epochs."""
    shares = {name: lost / had for name, (lost, had) in counts.items()}
    if not shares or np.ptp(list(shares.values())) < UNEVEN:
        return
    table = [(lost, had - lost) for lost, had in counts.values()]
    if stats.chi2_contingency(table).pvalue <= LEVEL:  # not just a blink or two
        most, *_, least = sorted(shares, key=lambda name: -shares[name])
        warn(
            f"The rejection is uneven: it cut {shares[most]:.0%} of {most}, but "
            f"{shares[least]:.0%} of {least}. It may have cut the very state that you "
            "study, or have made the conditions differ. Look at what was cut, and "
            "compare with a run without it."
        )


def _cut_epochs(samples: Samples, rule: float | np.ndarray) -> float:
    epochs, before = samples.inst, samples.inst.events[:, 2].copy()
    if isinstance(rule, np.ndarray):
        _drop_large_epochs(samples, rule)
    else:
        found = _find_spans(samples, rule, PAD, _MUCH)
        epochs.drop(list(found), _TRANSIENT, verbose="error")
    after = epochs.events[:, 2]
    _warn_if_uneven(
        {
            name: (had - np.sum(after == code), had)
            for name, code in epochs.event_id.items()
            if (had := np.sum(before == code))
        }
    )
    return 1 - after.size / before.size


def _cut_spans(samples: Samples, rule: float | np.ndarray) -> float:
    if isinstance(rule, np.ndarray):
        spans = _find_large_seconds(samples, rule)
    else:
        spans = _find_spans(samples, rule, PAD, _MUCH).get(0, [])

    def seconds(parts: list[Span]) -> float:
        return sum(stop - start for start, stop in parts) / samples.sfreq

    clean = [(start, stop) for _, start, stop in samples.clean_stretches()]
    _warn_if_uneven(
        {
            name: (seconds(find_shared([had, spans])), seconds(had))
            for name, stage in list_stages(samples.inst).items()
            if (had := find_shared([stage, clean]))
        }
    )
    annotate(samples.inst, {span: [] for span in spans}, _TRANSIENT)
    return seconds(spans) / seconds([(0, samples.n_times)])


def cut_transients(inst: Any, rule: float | dict[str, float], picks: Any) -> float:
    """Annotate a Raw or drop epochs, in place, and give the share that this costs."""
    cut = _cut_spans if isinstance(inst, mne.io.BaseRaw) else _cut_epochs
    if not isinstance(rule, dict):
        return cut(Samples(inst, picks, True), rule)
    limits = _resolve_limits(inst.info, rule)
    picks = np.flatnonzero(np.isfinite(limits))
    if (share := cut(Samples(inst, picks, True), limits[picks])) > _MUCH:
        warn(
            f"The limits of reject cut {share:.0%} of the recording. Mark the noisiest "
            "channels as bad, or raise the limits."
        )
    return share
