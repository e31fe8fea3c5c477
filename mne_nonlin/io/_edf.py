"""What MNE's reader hides of an EDF or BDF file: its gaps, and its several rates."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._messages import warn
from ..segments._marks import JOIN
from ..sensors._labels import other_type, parse_site

SUFFIXES = (".edf", ".bdf")
_SLOWEST_EEG = 50.0  # Hz: what is slower records position, light or the like


@dataclass(frozen=True)
class Header:
    """The layout of the file: records, each with some samples of every signal."""

    n_bytes: int
    has_gaps: bool
    n_promised: int  # records; -1 if the writer did not know
    n_present: int
    record_seconds: float
    labels: list[str]
    sizes: list[int]  # samples in a record
    sample_bytes: int


def _is_annotation(label: str) -> bool:
    return label in ("EDF Annotations", "BDF Annotations")


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256).replace(b"\0", b" ")
        n = int(fixed[252:256])
        signals = file.read(256 * n).decode("latin-1").replace("\0", " ")
    labels = [signals[16 * k : 16 * k + 16].strip() for k in range(n)]
    sizes = [int(signals[216 * n + 8 * k :][:8]) for k in range(n)]
    n_bytes, width = 256 * (n + 1), 3 if path.suffix.lower() == ".bdf" else 2
    return Header(
        n_bytes=n_bytes,
        has_gaps=fixed[195:197] == b"+D",
        n_promised=int(fixed[236:244]),
        n_present=(path.stat().st_size - n_bytes) // (width * sum(sizes)),
        record_seconds=float(fixed[244:252]) or 1.0,
        labels=labels,
        sizes=sizes,
        sample_bytes=width,
    )


def _read_annotation_records(path: Path, header: Header) -> list[bytes]:
    """Give each record's annotations, whose first number is the time of its start."""
    edges = header.sample_bytes * np.cumsum([0, *header.sizes])
    shape = header.n_present, edges[-1]
    records = np.memmap(path, np.uint8, "r", header.n_bytes, shape)
    own = [k for k, label in enumerate(header.labels) if _is_annotation(label)]
    columns = [records[:, edges[k] : edges[k + 1]] for k in own]
    return [row.tobytes() for row in np.hstack(columns)] if own else []


def _parse_annotations(records: list[bytes], origin: float) -> mne.Annotations:
    """Read the annotations that MNE drops for lying beyond the gapless length."""
    marks = mne.Annotations([], [], [])
    form = rb"([+-][\d.]+)(?:\x15([\d.]*))?\x14([^\0]*)"
    for onset, duration, texts in re.findall(form, b"\0".join(records)):
        for text in filter(None, texts.split(b"\x14")):
            try:
                words = text.decode()
            except UnicodeError:
                words = text.decode("latin-1")
            words, *channel = words.split("@@")  # as MNE exports a channel's mark
            marks.append(float(onset) - origin, float(duration or 0), words, [channel])
    return marks


def close_gaps(raw: mne.io.BaseRaw, path: Path, header: Header) -> bool:
    """Make the gaps of an EDF+D file joins, and move the annotations to match."""
    records = _read_annotation_records(path, header) if header.has_gaps else []
    times = [re.match(rb"[+-]\d+\.?\d*", record) for record in records]
    if not times or not all(times):
        return False
    starts = np.array([float(time[0]) for time in times if time])
    origin, length = starts[0], header.record_seconds
    starts, half_sample = starts - origin, length / max(header.sizes) / 2
    joins = 1 + np.flatnonzero(np.abs(np.diff(starts) - length) > half_sample)
    if not joins.size:
        return False

    def move(seconds: np.ndarray) -> np.ndarray:
        record = np.maximum(np.searchsorted(starts, seconds, "right") - 1, 0)
        return record * length + np.clip(seconds - starts[record], 0, length)

    marks = _parse_annotations(records, origin)
    own = set(zip(marks.onset.round(3), marks.description))
    for mark in raw.annotations:  # those of a BIDS events.tsv
        if (round(mark["onset"], 3), mark["description"]) not in own:
            names = [mark.get("ch_names", ())]
            marks.append(mark["onset"], mark["duration"], mark["description"], names)
    onset, end = move(marks.onset), move(marks.onset + marks.duration)
    moved = mne.Annotations(onset, end - onset, marks.description, None, marks.ch_names)
    moved += mne.Annotations(joins * length, 0.0, JOIN)
    raw.set_annotations(moved, emit_warning=False, on_missing="ignore")
    return True


def _find_leads(
    signals: list[tuple[str, int]], seconds: float
) -> list[tuple[str, int]]:
    """Find the EEG among the signals: by its labels, or else by ruling out the rest."""
    possible = [s for s in signals if not other_type(s[0])]
    fast = [s for s in possible if s[1] / seconds >= _SLOWEST_EEG]
    named = [s for s in fast if parse_site(s[0]) or s[0].upper().startswith("EEG")]
    return named or fast or [max(signals, key=lambda signal: signal[1])]


def restore_own_rate(raw: mne.io.BaseRaw, path: Path, header: Header) -> Any:
    """Undo MNE's upsampling of all channels to the rate of the fastest."""
    signals = [s for s in zip(header.labels, header.sizes) if not _is_annotation(s[0])]
    leads = _find_leads(signals, header.record_seconds)
    counts = Counter(size for _, size in leads)
    usual = max(counts, key=lambda size: (counts[size], size))
    rate = usual / header.record_seconds
    if slower := [label for label, size in leads if size < usual]:
        warn(
            f"{join_names(slower)}: recorded more slowly than the other leads, and "
            f"upsampled to their {rate:g} Hz. Most measures depend on the rate."
        )
    if not (faster := [label for label, size in signals if size > usual]):
        return raw
    read = mne.io.read_raw_bdf if header.sample_bytes == 3 else mne.io.read_raw_edf
    own = read(path, exclude=faster, preload=True, encoding="latin1", verbose="error")
    rows = [k for k, (label, _) in enumerate(signals) if label not in faster]
    raw.resample(rate, verbose="error")
    outcome = f"resampled to the {rate:g} Hz of the leads"
    if raw.n_times == own.n_times:  # take the file's very samples, with their ties
        raw[rows, :] = own.get_data()
    else:  # MNE misreads the length of a file whose trigger channel is its fastest
        raw, outcome = own, f"left out, as the leads have {rate:g} Hz"
    fastest = max(size for _, size in signals) / header.record_seconds
    warn(f"{join_names(faster)}: recorded at up to {fastest:g} Hz, and {outcome}.")
    return raw
