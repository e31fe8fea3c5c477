"""From annotations to clean stretches of samples."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import mne
import numpy as np

Span = tuple[int, int]


class Stretch(NamedTuple):
    """Consecutive samples of one epoch; a Raw is epoch 0."""

    epoch: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


def subtract(stretch: Stretch, spans: Iterable[Span]) -> list[Stretch]:
    """Cut spans out of a stretch. A span of no length still cuts it in two."""
    epoch, at, end = stretch
    parts = []
    for start, stop in sorted(spans):
        if start < end and stop > at:
            if start > at:
                parts.append(Stretch(epoch, at, start))
            at = stop
    return [*parts, Stretch(epoch, at, end)] if at < end else parts


def _marks(inst: Any) -> Iterable[tuple[int, float, float, str, tuple]]:
    """Yield (epoch, seconds from its first sample, duration, description, channels)."""
    notes = inst.annotations
    if notes is None:
        return
    rows = zip(notes.onset, notes.duration, notes.description, notes.ch_names)
    if isinstance(inst, mne.io.BaseRaw):
        for onset, *rest in rows:
            yield 0, onset - inst.first_time, *rest
    elif len(notes):
        # This view drops the channel names, which the duration and text recover.
        named: dict[tuple, set] = {}
        for _, duration, text, names in rows:
            named.setdefault((duration, text), set()).add(tuple(names))
        for epoch, found in enumerate(inst.get_annotations_per_epoch()):
            for onset, duration, text in found:
                for names in named[duration, text]:
                    yield epoch, onset - inst.tmin, duration, text, names


def find_bad_spans(
    inst: Any, ch_names: list[str], reject: bool
) -> dict[tuple[int, int | None], list[Span]]:
    """Map (epoch, row) to the spans to cut out; row None stands for every channel."""
    spans: dict[tuple[int, int | None], list[Span]] = {}
    for epoch, onset, duration, text, names in _marks(inst):
        text = text.lower()
        if text == "boundary":
            duration = 0.0  # EEGLAB records there how much it has removed
        elif not (text.startswith("edge") or (reject and text.startswith("bad"))):
            continue
        # Halves round up: EEGLAB puts a boundary midway between two samples.
        times = np.array([onset, onset + duration]) * inst.info["sfreq"]
        start, stop = np.floor(times + 0.501).astype(int).tolist()
        rows: list[Any] = [ch_names.index(n) for n in names if n in ch_names]
        for row in rows if len(names) else [None]:
            spans.setdefault((epoch, row), []).append((start, stop))
    return spans
