"""A Raw or Epochs, seen as clean segments of the picked channels."""

import threading
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import lru_cache
from typing import Any

import mne
import numpy as np

from .._checks import check_bool, frozen, join_names, to_samples
from .._labels import column_values
from .._messages import warn
from ..core._quality import scan
from ._overlap import place_epochs
from ._parallel import count_jobs, run_tasks
from ._picks import resolve_picks
from ._private import loaded_samples
from ._spans import Stretch, find_bad_spans, subtract

Segment = list[Stretch]

_FLAT_WINDOW = 0.25  # seconds of a constant value that count as a flat line
CHUNK_VALUES = 2**22  # samples times channels read at once


class Source:
    """Cut a recording into segments, read them, and note the unusable channels."""

    flat_share = 0.25  # the share of a segment that flat lines may not reach

    def __init__(
        self, inst: Any, picks: Any, reject_by_annotation: bool, n_jobs: int | None = 1
    ) -> None:
        if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
            raise TypeError(
                f"inst must be an MNE Raw or Epochs, got {type(inst).__name__}. Wrap "
                "an array in mne.io.RawArray, or use mne_nonlin.core."
            )
        reject = check_bool(reject_by_annotation, "reject_by_annotation")
        self.n_jobs = count_jobs(n_jobs)
        self.is_raw = isinstance(inst, mne.io.BaseRaw)
        self.picks = resolve_picks(inst.info, picks)
        self.info = mne.pick_info(inst.info, self.picks, verbose="error")
        self.sfreq: float = inst.info["sfreq"]
        self.rows: np.ndarray = np.arange(len(self.picks))
        self.n_times: int = inst.n_times if self.is_raw else len(inst.times)
        if not self.is_raw and not inst.preload:
            inst = inst.copy().drop_bad(verbose="error")
        self.n_epochs = 1 if self.is_raw else len(inst)
        if not self.n_epochs:
            raise ValueError("There are no epochs left: see epochs.drop_log for why.")
        self.inst = inst
        self._lock: Any = nullcontext() if inst.preload else threading.Lock()
        self._loaded = loaded_samples(inst)
        self._spans = find_bad_spans(inst, self.info.ch_names, reject)
        self._marked_rows = {row for _, row in self._spans}
        self._unusable: set[int] = set()

    def clean_stretches(self, *, all_channels: bool = False) -> list[Stretch]:
        """List what is left between the spans that are bad everywhere (or anywhere)."""
        rows = [None, *self.rows] if all_channels else [None]
        return [
            part
            for epoch in range(self.n_epochs)
            for part in subtract(
                Stretch(epoch, 0, self.n_times),
                [span for row in rows for span in self._spans.get((epoch, row), ())],
            )
        ]

    def own_stretches(self, segment: Segment, row: int) -> Segment:
        """Also cut out the spans that are bad in this channel alone."""
        if row not in self._marked_rows:
            return segment
        return [
            part
            for stretch in segment
            for part in subtract(stretch, self._spans.get((stretch.epoch, row), ()))
        ]

    def pooled_segments(self, duration: float | None, pool: bool) -> list[Segment]:
        """Cut windows that gather their clean stretches and are at least half clean."""
        stretches = self.clean_stretches()
        if pool if not self.is_raw else duration is None:
            segments = [stretches] if stretches else []
        else:
            size = self.n_times
            if self.is_raw:
                size = to_samples(duration, self.sfreq, "segment_duration")
            windows: dict[tuple[int, int], Segment] = {}
            for epoch, start, stop in stretches:
                for k in range(
                    start // size, min(-(-stop // size), self.n_times // size)
                ):
                    part = Stretch(
                        epoch, max(start, k * size), min(stop, (k + 1) * size)
                    )
                    windows.setdefault((epoch, k), []).append(part)
            segments = [w for w in windows.values() if 2 * count_samples(w) >= size]
            if dropped := self.n_epochs * (self.n_times // size) - len(segments):
                mne.utils.logger.info(f"Left out {dropped} segment(s), mostly bad.")
        return self._require(segments, stretches, duration)

    def unbroken_segments(
        self, duration: float | None, *, all_channels: bool = False
    ) -> list[Segment]:
        """Tile each clean stretch in whole samples, or take each clean epoch."""
        stretches = self.clean_stretches(all_channels=all_channels)
        size = self.n_times
        if self.is_raw:
            if duration is None:
                size = max((stretch.size for stretch in stretches), default=1)
            else:
                size = to_samples(duration, self.sfreq, "segment_duration")
        segments = [
            [Stretch(epoch, at, at + size)]
            for epoch, start, stop in stretches
            for at in range(start, stop - size + 1, size)
        ]
        if not self.is_raw and 0 < len(segments) < self.n_epochs:
            warn(
                f"Left out {self.n_epochs - len(segments)} epoch(s) that hold a join "
                "or a bad annotation. reject_by_annotation=False keeps the latter."
            )
        return self._require(segments, stretches, duration)

    def _require(
        self, segments: list[Segment], stretches: Segment, duration: float | None
    ) -> list[Segment]:
        if not segments:
            longest = max((stretch.size for stretch in stretches), default=0)
            wanted = f" for a segment of {duration:g} s" if duration else ""
            raise ValueError(
                f"There is too little clean data{wanted}: the longest clean stretch "
                f"lasts {longest / self.sfreq:g} s. Shorten the segments or review "
                "the bad annotations."
            )
        return segments

    def read(self, rows: np.ndarray, stretch: Stretch) -> np.ndarray:
        epoch, start, stop = stretch
        picks = self.picks[rows]
        with self._lock:
            if self._loaded is not None:
                in_a_row = picks.size and (np.diff(picks) == 1).all()  # needs no copy
                chosen = slice(picks[0], picks[-1] + 1) if in_a_row else picks
                data = self._loaded[epoch, chosen, start:stop]
            elif self.is_raw:
                data = self.inst.get_data(picks, start, stop)
            else:
                data = self.inst.get_data(picks, item=epoch, verbose="error")
                data = data[0, :, start:stop]
        if np.iscomplexobj(data):
            raise TypeError(
                "The data are complex: pass the real signal or its envelope."
            )
        return frozen(data)

    def place_epochs(self) -> np.ndarray:
        """Give each epoch's first sample on a line where shared samples coincide."""
        if self.is_raw:
            return np.zeros(1, int)
        some = self.rows[:: -(-len(self.rows) // 8)]

        @lru_cache(2)
        def read(epoch: int) -> np.ndarray:
            return self.read(some, Stretch(int(epoch), 0, self.n_times))

        return place_epochs(self.inst, read)

    def read_labelled(self, labels: Any, duration: float, sfreq: float) -> np.ndarray:
        """Read again the segment that a result labels by its onset or its event."""
        size, start, epochs = round(duration * sfreq), 0, np.zeros(0, int)
        if self.is_raw and "onset" in labels:
            start, epochs = round(float(labels["onset"]) * sfreq), np.zeros(1, int)
        elif not self.is_raw and "event_sample" in labels:
            epochs = np.flatnonzero(
                self.inst.events[:, 0] == int(labels["event_sample"])
            )
        if not epochs.size or start + size > self.n_times or sfreq != self.sfreq:
            raise ValueError("inst is not the recording that this result came from.")
        return self.read(self.rows, Stretch(int(epochs[0]), start, start + size))

    def scan(self, data: np.ndarray) -> np.ndarray:
        """Count each row's flat samples; NaN and infinity count as endless."""
        finite, n_flat = scan(data, max(round(_FLAT_WINDOW * self.sfreq), 32))
        return np.where(finite, n_flat, np.inf)

    def judge(self, rows: np.ndarray, n_flat: np.ndarray, n_times: int) -> np.ndarray:
        """Tell which rows are usable, and remember the others for the warning."""
        usable = n_flat < self.flat_share * n_times
        self._unusable.update(rows[~usable].tolist())
        return usable

    def read_usable(
        self, rows: np.ndarray, segment: Segment
    ) -> tuple[np.ndarray, np.ndarray]:
        """Read an unbroken segment; give the usable rows' numbers and samples."""
        data = self.read(rows, segment[0])
        n_flat = self.scan(data)
        n_flat[[self.own_stretches(segment, row) != segment for row in rows]] = np.inf
        usable = self.judge(rows, n_flat, data.shape[1])
        return rows[usable], data if usable.all() else frozen(data[usable])

    def chunks(
        self, rows: np.ndarray, segment: Segment, overlap: int, n_flat: np.ndarray
    ) -> Iterator[tuple[np.ndarray, int]]:
        """Yield (samples, how many are new) in bounded pieces, adding to ``n_flat``."""
        step = max(min(CHUNK_VALUES // len(rows), 2**19), 4 * overlap)
        for epoch, start, stop in segment:
            n_chunks = -(-(stop - start) // step)
            cuts = start + (stop - start) * np.arange(n_chunks + 1) // n_chunks
            for first, last in zip(cuts.tolist(), cuts[1:].tolist()):
                data = self.read(rows, Stretch(epoch, first, min(last + overlap, stop)))
                flat = self.scan(data)
                if stop - start == self.n_times:  # a dead epoch must not hide in a pool
                    flat[(flat == self.n_times)] = np.inf
                n_flat += flat * (last - first) / data.shape[1]
                yield data, last - first

    def split_rows(self, rows: np.ndarray, n_segments: int, most: int) -> list:
        """Split rows into batches of ``most`` at most, enough to feed the threads."""
        n_batches = max(-(-len(rows) // max(most, 1)), -(-self.n_jobs // n_segments))
        return np.array_split(rows, min(n_batches, len(rows)))

    def map_channels(
        self,
        function: Callable[[np.ndarray], Any],
        segments: list[Segment],
        shape: tuple[int, ...],
        label: str,
        *,
        batched: bool = False,
    ) -> np.ndarray:
        """Fill (segment, channel, ...) with a function of each usable series."""
        out = np.full((len(segments), len(self.rows), *shape), np.nan)
        most = CHUNK_VALUES // segments[0][0].size
        batches = self.split_rows(self.rows, len(segments), most)

        def fill(task: tuple[int, np.ndarray]) -> None:
            rows, data = self.read_usable(task[1], segments[task[0]])
            if rows.size:
                values = function(data) if batched else [function(x) for x in data]
                out[task[0], rows] = values

        tasks = [(k, rows) for k in range(len(segments)) for rows in batches]
        list(run_tasks(fill, tasks, self.n_jobs, label))
        self.warn_unusable()
        return out

    def warn_unusable(self) -> None:
        if self._unusable:
            names = [self.info.ch_names[row] for row in sorted(self._unusable)]
            self._unusable.clear()
            warn(
                f"NaN, infinity, a flat line or a bad span of their own makes the "
                f"result NaN in one or more segments of {join_names(names)}. Add them "
                "to info['bads'], or annotate those spans as bad for all channels."
            )

    def duration(self, segments: list[Segment]) -> float:
        """Give the length of unbroken segments, as rounded to whole samples."""
        return segments[0][0].size / self.sfreq

    def coords(self, segments: list[Segment]) -> dict[str, Any]:
        """Label channels and segments, with each epoch's event and metadata."""
        coords: dict[str, Any] = {
            "channel": self.info.ch_names,
            "segment": np.arange(len(segments)),
        }
        facts: dict[str, Any] = {
            "clean_duration": [count_samples(s) / self.sfreq for s in segments]
        }
        if self.is_raw:
            facts["onset"] = [segment[0].start / self.sfreq for segment in segments]
        elif all(len({part.epoch for part in segment}) == 1 for segment in segments):
            kept = [segment[0].epoch for segment in segments]
            events = self.inst.events[kept]
            conditions = {code: name for name, code in self.inst.event_id.items()}
            facts["event_sample"], facts["event_id"] = events[:, 0], events[:, 2]
            facts["condition"] = [conditions.get(code, "") for code in events[:, 2]]
            if self.inst.metadata is not None:
                for name, column in self.inst.metadata.iloc[kept].items():
                    own = name in facts and name != "condition"
                    key = f"metadata_{name}" if own or name in coords else str(name)
                    facts[key] = column_values(column)
        return coords | {name: ("segment", values) for name, values in facts.items()}


def count_samples(segment: Segment) -> int:
    return sum(stretch.size for stretch in segment)
