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
from ..sensors._labels import other_type, standard_name

SUFFIXES = (".edf", ".bdf")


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


def read_marks_around_gaps(path: Path, header: Header) -> mne.Annotations | None:
    """Give the file's annotations on the gapless clock of its samples, with joins."""
    records = _read_annotation_records(path, header) if header.has_gaps else []
    times = [re.match(rb"[+-]\d+\.?\d*", record) for record in records]
    if not times or not all(times):
        return None
    starts = np.array([float(time[0]) for time in times if time])
    starts, length = starts - starts[0], header.record_seconds
    half_sample = length / max(header.sizes) / 2
    joins = 1 + np.flatnonzero(np.abs(np.diff(starts) - length) > half_sample)
    if not joins.size:
        return None

    def close_gaps(seconds: np.ndarray) -> np.ndarray:
        record = np.maximum(np.searchsorted(starts, seconds, "right") - 1, 0)
        return record * length + np.clip(seconds - starts[record], 0, length)

    try:
        own = mne.read_annotations(path)
    except UnicodeError:
        own = mne.read_annotations(path, encoding="latin1")
    onset, end = close_gaps(own.onset), close_gaps(own.onset + own.duration)
    marks = mne.Annotations(onset, end - onset, own.description, ch_names=own.ch_names)
    return marks + mne.Annotations(joins * length, 0.0, JOIN)


def restore_own_rate(raw: mne.io.BaseRaw, path: Path, header: Header) -> Any:
    """Undo MNE's upsampling of all channels to the rate of the fastest."""
    signals = [s for s in zip(header.labels, header.sizes) if not _is_annotation(s[0])]
    leads = [s for s in signals if standard_name(s[0])]
    leads = leads or [s for s in signals if not other_type(s[0])] or signals
    counts = Counter(size for _, size in leads)
    usual = max(counts, key=lambda size: (counts[size], size))
    rate, fastest = usual / header.record_seconds, raw.info["sfreq"]
    if slower := [label for label, size in leads if size < usual]:
        warn(
            f"{join_names(slower)}: recorded more slowly than the other leads, and "
            f"upsampled to their {rate:g} Hz. Most measures depend on the rate."
        )
    if faster := [label for label, size in signals if size > usual]:
        read = mne.io.read_raw_bdf if header.sample_bytes == 3 else mne.io.read_raw_edf
        own = read(
            path, exclude=faster, preload=True, encoding="latin1", verbose="error"
        )
        raw.resample(rate, verbose="error")
        # The file's very samples, as two resamplings would break their ties.
        raw[[k for k, (_, size) in enumerate(signals) if size <= usual], :] = (
            own.get_data()
        )
        warn(
            f"{join_names(faster)}: recorded at up to {fastest:g} Hz, and resampled to "
            f"the {rate:g} Hz of the leads."
        )
    return raw
