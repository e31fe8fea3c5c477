"""An EDF or BDF file at the rate of its EEG, with its gaps as joins."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from .._checks import join_names
from .._messages import Severity, warn
from ..segments._marks import JOIN
from ..segments._private import set_locked
from ..sensors._channel_types import other_type
from ..sensors._labels import parse_site
from ._bids_names import BidsFile
from ._edf_file import EdfFile, Signal
from ._sidecars import add_sidecars
from ._vendors import decode_label

_SLOWEST_EEG = 50.0  # Hz: what is slower records position, light or the like
_BATCH_SAMPLES = 2**22  # read at a time, unless one signal has more


@dataclass(frozen=True)
class _Clock:
    """When each run of records without a gap begins."""

    origin: float  # the first record's start, in the time of the file's annotations
    first_records: np.ndarray
    starts: np.ndarray  # in seconds after the origin
    record_seconds: float

    def close_gaps(self, seconds: np.ndarray) -> np.ndarray:
        """Turn times since the origin into times of the joined samples."""
        run = np.maximum(np.searchsorted(self.starts, seconds, "right") - 1, 0)
        edges = np.append(self.first_records * self.record_seconds, np.inf)
        return np.minimum(edges[run] + seconds - self.starts[run], edges[run + 1])


def _read_clock(file: EdfFile, notes: list[bytes]) -> _Clock:
    """Read the time stamps with which each record's annotations begin."""
    length = file.record_seconds
    stamps = [re.match(rb"([+-]\d+\.?\d*)\x14\x14", note) for note in notes]
    origin = float(stamps[0][1]) if stamps and stamps[0] else 0.0
    starts = np.zeros(1)
    if file.has_gaps and stamps and all(stamps):
        starts = np.array([float(stamp[1]) for stamp in stamps if stamp]) - origin
    elif file.has_gaps:
        warn(
            f"{file.path.name} says that it has gaps, but not where. It is read as "
            f"continuous: annotate each gap that you know of as {JOIN!r}."
        )
    half_sample = length / max(signal.size for signal in file.signals) / 2
    is_first = np.append(True, np.abs(np.diff(starts) - length) > half_sample)
    return _Clock(origin, np.flatnonzero(is_first), starts[is_first], length)


def _parse_annotations(
    notes: list[bytes], clock: _Clock, ch_names: list[str]
) -> mne.Annotations:
    """Read all annotations, of which MNE drops those beyond the gapless length."""
    form = rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*)?)?\x14([^\0]*)"
    marks: list[tuple[float, float, str, list[str]]] = []
    channels_of: dict[tuple[float, float, str], list[str]] = {}
    for onset, duration, texts in re.findall(form, b"\0".join(notes)):
        span = float(onset) - clock.origin, float(duration or 0)
        for text in map(decode_label, filter(None, texts.split(b"\x14"))):
            # MNE exports a mark of some channels once for each, as "text@@channel".
            words, separator, channel = text.rpartition("@@")
            if not separator or channel not in ch_names:
                marks.append((*span, text, []))
            else:
                channels_of.setdefault((*span, words), []).append(channel)
    marks += [(*mark, channels) for mark, channels in channels_of.items()]
    marks += [(start, 0.0, JOIN, []) for start in clock.starts[1:]]
    if not marks:
        return mne.Annotations([], [], [])
    onsets, durations, descriptions, channels = zip(*marks)
    starts = clock.close_gaps(np.array(onsets))
    ends = clock.close_gaps(np.add(onsets, durations))
    return mne.Annotations(starts, ends - starts, descriptions, ch_names=channels)


def _choose_size(signals: list[Signal], seconds: float) -> int:
    """Give the EEG's samples in a record, and warn of the leads that have others."""
    possible = [s for s in signals if not other_type(s.label)]
    fast = [s for s in possible if s.size / seconds >= _SLOWEST_EEG]
    named = [s for s in fast if parse_site(s.label) or s.label[:3].upper() == "EEG"]
    fastest = max(signals, key=lambda signal: signal.size)
    leads = named or fast or [fastest]
    counts = Counter(lead.size for lead in leads)
    usual = max(counts, key=lambda size: (counts[size], size))
    rate = usual / seconds
    if slower := [lead.label for lead in leads if lead.size < usual]:
        warn(
            f"{join_names(slower)}: recorded more slowly than the other leads, and "
            f"upsampled to their {rate:g} Hz. Most measures depend on the rate."
        )
    if faster := [signal.label for signal in signals if signal.size > usual]:
        warn(
            f"{join_names(faster)}: recorded at up to {fastest.size / seconds:g} Hz, "
            f"and resampled to the {rate:g} Hz of the leads.",
            Severity.ROUTINE,
        )
    return usual


def _resample(samples: np.ndarray, old: int, new: int, is_stim: bool) -> np.ndarray:
    """Bring whole records from one number of samples to another."""
    if is_stim:  # codes are held, and even the shortest pulse is kept
        firsts = np.arange(samples.size // old * new) * old // new
        return np.maximum.reduceat(samples, firsts)
    # Padding by whole records keeps the times exact. MNE's upsampling has none.
    npad = old if old > new else 0
    return np.asarray(mne.filter.resample(samples, new, old, npad=npad, verbose=False))


def _read_data(
    file: EdfFile, signals: list[Signal], size: int, clock: _Clock, info: mne.Info
) -> np.ndarray:
    """Read a few signals at a time, each at its own rate, and resample it if needed."""
    data = np.empty((len(signals), file.n_records * size))
    kinds = info.get_channel_types()
    for stored_size in {signal.size for signal in signals}:
        rows = [row for row, signal in enumerate(signals) if signal.size == stored_size]
        step = max(_BATCH_SAMPLES // (file.n_records * stored_size), 1)
        for batch in (rows[k : k + step] for k in range(0, len(rows), step)):
            found = file.read_samples([signals[row] for row in batch])
            if stored_size == size:
                data[batch] = found
                continue
            for row, samples in zip(batch, found):
                runs = np.split(samples, stored_size * clock.first_records[1:])
                data[row] = np.concatenate(
                    [
                        _resample(run, stored_size, size, kinds[row] == "stim")
                        for run in runs
                    ]
                )
    return data


def _check_extra_bytes(file: EdfFile) -> None:
    """Tell bytes that have shifted the samples from those that merely follow them."""
    content, n_extra = file.path.read_bytes(), file.n_extra_bytes
    is_crlf = content.count(b"\r\n") == content.count(b"\n") >= n_extra
    is_utf8 = (
        not content.isascii() and content.decode(errors="ignore").encode() == content
    )
    if is_crlf or is_utf8:
        raise ValueError(
            f"{file.path} is damaged: it was copied as text, which inserted {n_extra} "
            "bytes among its samples. Copy it again, in binary mode."
        )
    is_padding = not content[-n_extra:].strip(b"\0\x1a \r\n")
    if file.n_records == file.n_promised and not is_padding:
        warn(
            f"{file.path.name} is {n_extra} bytes longer than its header says. If they "
            "were inserted, the samples after them are wrong: look at the traces."
        )


def _check_contents(file: EdfFile) -> None:
    path, n_present, n_promised = file.path, file.n_records, file.n_promised
    if all(signal.is_annotation for signal in file.signals):
        raise ValueError(
            f"{path} holds no signals, only annotations, as a hypnogram does. Give the "
            "file of the recording, and read this one with mne.read_annotations."
        )
    if n_present < n_promised:
        raise ValueError(
            f"{path} is truncated: it holds {n_present} of the {n_promised} records "
            "that its header lists. Copy it again or, if the recording itself broke "
            "off, read it with MNE and save it as FIF."
        )
    if not n_present:
        raise ValueError(f"{path} holds a header, but no samples.")
    if n_promised > 0 and file.n_extra_bytes:
        _check_extra_bytes(file)
    if n_present > n_promised:
        warn(
            f"The header of {path.name} does not count all its records, as if the "
            f"recording was not closed. By the file size, {n_present} are read."
        )


def read_edf(path: Path, in_bids: BidsFile | None) -> mne.io.BaseRaw:
    """Load EDF or BDF content, whatever the suffix, with any sidecars of BIDS."""
    file = EdfFile(path)
    _check_contents(file)
    signals = [signal for signal in file.signals if not signal.is_annotation]
    tracks = [signal for signal in file.signals if signal.is_annotation]
    notes = [row.tobytes() for row in file.read_bytes(tracks)] if tracks else []
    clock = _read_clock(file, notes)
    size = _choose_size(signals, file.record_seconds)
    try:
        info = file.read_info(signals, size)
    except ValueError as error:
        raise file.explain_header(error) from error
    set_locked(info, lowpass=min(info["lowpass"], info["sfreq"] / 2))
    data = _read_data(file, signals, size, clock, info)
    raw = mne.io.RawArray(data, info, verbose=False)
    raw.filenames = [path.absolute()]
    raw.set_annotations(_parse_annotations(notes, clock, raw.ch_names))
    if in_bids is not None:
        add_sidecars(raw, in_bids, clock.close_gaps)
    return raw
