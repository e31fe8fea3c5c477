"""A Raw or Epochs, seen as clean segments of the picked channels."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np

from .._checks import frozen, is_same_rate, join_names, to_samples
from .._labels import column_values
from .._messages import Severity, warn
from .._words import say_count, say_setting
from ..core._dropouts import find_flat
from ..sensors._channel_types import warn_of_false_eeg
from ._conditions import list_present_events
from ._evoked import FEWEST_TRIALS
from ._overlap import choose_disjoint
from ._parallel import run_tasks
from ._samples import BATCH_VALUES, Samples
from ._spans import Segment, Stretch, count_samples

_NOTABLE_LOSS = 0.1  # the share of a channel from which its dropouts get a warning


class NoCleanData(ValueError):
    """Joins, bad spans and dropouts leave nothing to analyse."""


def _warn_of_projectors(info: mne.Info) -> None:
    names = set(info.ch_names)
    if idle := [
        projector["desc"]
        for projector in info["projs"]
        if not projector["active"] and names & set(projector["data"]["col_names"])
    ]:
        warn(
            f"The data are analysed without their inactive "
            f"{'projector' if len(idle) == 1 else 'projectors'} "
            f"{join_names(idle, 5)}. Call apply_proj first, or del_proj to drop them."
        )


def warn_of_pooling(epochs: Any, cure: str) -> None:
    """Say so where the epochs of several conditions are about to become one."""
    if len(names := list_present_events(epochs)) > 1:
        warn(
            f"The epochs of {len(names)} conditions are pooled: {join_names(names, 6)}."
            f" {cure}, or the commands' --by-condition, keeps them apart; "
            "mne.epochs.combine_event_ids makes them one."
        )


class Source(Samples):
    """Cut a recording into segments, read them, and note the unusable channels."""

    def __init__(
        self,
        inst: Any,
        picks: Any,
        reject_by_annotation: bool,
        n_jobs: int | None = 1,
        **options: bool,
    ) -> None:
        super().__init__(inst, picks, reject_by_annotation, n_jobs, **options)
        self._unusable: set[int] = set()
        self._has_all_channels = picks is None
        if self._lacks_evoked and self.n_epochs < FEWEST_TRIALS:
            raise NoCleanData(
                f"Subtracting the evoked response takes {FEWEST_TRIALS} trials or "
                f"more, got {self.n_epochs}: keep it, or join conditions."
            )

    @property
    def _lacks_evoked(self) -> bool:
        return self.is_excerpt and self.inst.without_evoked

    @property
    def free_share(self) -> float:
        """The share of the trials that is still free once their means are taken out."""
        if not self._lacks_evoked or self._copy is not None:  # whose trials are free
            return 1.0
        return 1 - (self.inst.responses.max() + 1) / self.n_epochs

    def warn_of_pooling(self) -> None:
        """Name the events that become one, unless the caller has chosen the trials."""
        is_part = self.is_excerpt and (self.inst.is_window or self.inst.is_condition)
        if not (self.is_raw or is_part):
            warn_of_pooling(self.inst, "by_condition")

    def pooled_segments(self, duration: float | None, pool: bool) -> list[Segment]:
        """Cut windows that gather their clean stretches and are at least half clean."""
        stretches = self.clean_stretches()
        is_one_segment = duration is None if self.is_raw else pool
        if is_one_segment:
            segments = [stretches] if stretches else []
            self.warn_of_pooling()
        else:
            size = self.n_times
            if self.is_raw:
                size = to_samples(duration, self.sfreq, "segment_duration")
            if size == self.n_times and not (self.marks or self._lost_by_all):
                return [[stretch] for stretch in stretches]  # each is whole
            windows: dict[tuple[int, int], Segment] = {}
            for epoch, start, stop in stretches:
                n_windows = min(-(-stop // size), self.n_times // size)
                for k in range(start // size, n_windows):
                    span = max(start, k * size), min(stop, (k + 1) * size)
                    windows.setdefault((epoch, k), []).append(Stretch(epoch, *span))
            segments = [w for w in windows.values() if 2 * count_samples(w) >= size]
            if dropped := self.n_epochs * (self.n_times // size) - len(segments):
                mne.utils.logger.info(
                    f"Left out {say_count(dropped, 'segment')}, mostly bad."
                )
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
                f"Left out {say_count(self.n_epochs - len(segments), 'epoch')} with a "
                "join or a bad annotation. To keep the latter, use "
                f"{say_setting('reject_by_annotation', False)}."
            )
        return self._require(segments, stretches, duration)

    def require_clean_stretches(self) -> Segment:
        stretches = self.clean_stretches()
        return self._require([stretches] if stretches else [], stretches, None)[0]

    def _require(
        self, segments: list[Segment], stretches: Segment, duration: float | None
    ) -> list[Segment]:
        if not segments:
            longest = max((stretch.size for stretch in stretches), default=0)
            wanted = f" for a segment of {duration:g} s" if duration else ""
            raise NoCleanData(
                f"There is too little clean data{wanted}: the longest clean stretch "
                f"lasts {longest / self.sfreq:g} s. Shorten the segments or review "
                "the bad annotations and dropouts."
            )
        return segments

    def read_labelled(self, labels: Any, duration: float, sfreq: float) -> np.ndarray:
        """Read again the segment that a result labels by its onset or its event."""
        size, start, epochs = round(duration * sfreq), 0, np.zeros(0, int)
        if self.is_raw and "onset" in labels:
            start, epochs = round(float(labels["onset"]) * sfreq), np.zeros(1, int)
        elif not self.is_raw and "event_sample" in labels:
            sample = int(labels["event_sample"])
            epochs = np.flatnonzero(self.inst.events[:, 0] == sample)
        is_inside = epochs.size > 0 and start + size <= self.n_times
        if not (is_inside and is_same_rate(sfreq, self.sfreq)):
            raise ValueError("inst is not the recording that this result came from.")
        return self.read(self.rows, Stretch(int(epochs[0]), start, start + size))

    @property
    def is_excerpt(self) -> bool:
        return self._whole is not None

    def distinct_stretches(self) -> Segment:
        """Give the clean stretches, leaving out epochs that overlap an earlier one."""
        chosen = choose_disjoint(self.places, self.places + self.n_times - 1)
        return [stretch for stretch in self.clean_stretches() if chosen[stretch.epoch]]

    def list_marked_rows(self) -> list[int]:
        """List the rows that have bad spans or dropouts of their own."""
        return sorted(self.channel_spans)

    @property
    def window_starts(self) -> np.ndarray:
        """Where the windows of a Raw start, if this is an excerpt of them."""
        are_windows = self.is_raw and self.is_excerpt and self._copy is None
        return self.inst.starts if are_windows else np.zeros(0, int)

    def list_broken_epochs(self) -> set[int]:
        """List the epochs in which any channel has a join, a bad span or a dropout."""
        return {epoch for epoch, _ in (*self.marks, *self.dropouts)}

    def read_windows(
        self, rows: np.ndarray, windows: list[int]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Read windows that overlap as one piece; give where each starts in it."""
        starts = self.window_starts[windows] - self.window_starts[windows[0]]
        piece = Stretch(windows[0], 0, starts[-1] + self.n_times)
        return self.read(rows, piece), starts

    def note_unusable(self, rows: np.ndarray) -> None:
        self._unusable.update(rows.tolist())

    def read_usable(
        self, rows: np.ndarray, segment: Segment
    ) -> tuple[np.ndarray, np.ndarray]:
        """Read an unbroken segment; give the usable rows' numbers and samples."""
        data = self.read(rows, segment[0])
        usable = self.find_unbroken(rows, segment[0]) & ~find_flat(data)
        self.note_unusable(rows[~usable])
        return rows[usable], data if usable.all() else frozen(data[usable])

    def split_rows(self, rows: np.ndarray, n_segments: int, most: int) -> list:
        """Split rows into batches of ``most`` at most, enough to feed the threads."""
        n_batches = max(-(-len(rows) // max(most, 1)), -(-self.n_jobs // n_segments))
        if n_batches == 1:
            return [rows]
        return np.array_split(rows, min(n_batches, len(rows)))

    def map_channels(
        self,
        function: Callable[[np.ndarray], Any],
        segments: list[Segment],
        shape: tuple[int, ...],
        label: str,
        *,
        batched: bool = False,
        quadratic: bool = False,
    ) -> np.ndarray:
        """Fill (segment, channel, ...) with a function of each usable series.

        A ``batched`` function takes many series at once. One whose work is
        ``quadratic`` in their length gets fewer, so that progress keeps moving.
        """
        out = np.full((len(segments), len(self.rows), *shape), np.nan)
        stretches, size = [segment[0] for segment in segments], segments[0][0].size
        most = max(BATCH_VALUES // size // (1 + quadratic * size // 256), 1)
        most = min(most, -(-len(segments) * len(self.rows) // self.n_jobs))
        step = max(most // len(self.rows), 1)
        # A file is best read for many channels at once.
        per_read = most if self.inst.preload or quadratic else 16 * most
        batches = self.split_rows(self.rows, len(segments), per_read)

        def fill(task: tuple[range, np.ndarray]) -> None:
            batch, rows = stretches[task[0].start : task[0].stop], task[1]
            data = self.read_many(rows, batch)
            usable = np.array([self.find_unbroken(rows, stretch) for stretch in batch])
            usable &= ~find_flat(data).reshape(usable.shape)
            if not usable.all():
                self.note_unusable(rows[~usable.all(axis=0)])
                data = frozen(data[usable.ravel()])
            if len(data):
                at, which = np.nonzero(usable)
                values = function(data) if batched else [function(x) for x in data]
                out[task[0].start + at, rows[which]] = values

        groups = [range(k, k + step) for k in range(0, len(segments), step)]
        cure = "use shorter segments, fewer channels or a lower sampling rate"
        tasks = [(group, rows) for group in groups for rows in batches]
        are_long = quadratic and size > 10_000  # seconds in one call of a kernel
        list(run_tasks(fill, tasks, self.n_jobs, label, cure, are_long))
        self.warn_of_data()
        return out

    def warn_of_data(self) -> None:
        """Name the projectors that were not applied, and the channels with gaps."""
        _warn_of_projectors(self.info)
        if self._has_all_channels:
            warn_of_false_eeg(self.info, "are analysed as EEG")
        names, lost = np.array(self.info.ch_names), self.share_in_dropouts()
        if unusable := sorted(self._unusable):
            lost[unusable] = 0
            warn(
                f"NaN, infinity, a flat line or a bad span of their own makes the "
                f"result NaN in one or more segments of {join_names(names[unusable])}. "
                "Mark them as bad, in the file or in info['bads'], or annotate those "
                "spans as bad for all channels. The recording's own reference is flat "
                "until you choose a new one.",
                Severity.ROUTINE,  # those values are left out, and mislead nobody
            )
        if lost.any():
            report = warn if lost.max() > _NOTABLE_LOSS else mne.utils.logger.info
            report(
                "Dropouts (NaN, flat or railed spans, or straight lines) of up to "
                f"{lost.max():.1%} of the time were cut out of "
                f"{join_names(names[lost > 0], 8)}."
            )
        if lines := self.find_blurred_lines():
            epoch, start, _ = min(stretch for _, stretch in lines)
            is_long = max(stretch.size for _, stretch in lines) >= self.sfreq / 4
            warn(
                f"{join_names(names[sorted(dict(lines))], 8)}: almost a straight line, "
                f"first near {start / self.sfreq:.0f} s into "
                f"{'the recording' if self.is_raw else f'epoch {epoch}'}. If that is a "
                "gap that was filled and then filtered, annotate it as bad: it can "
                "raise irreversibility many times over.",
                Severity.SERIOUS if is_long else Severity.ROUTINE,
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
            if self.n_epochs > 1:  # the windows of an excerpt
                coords["segment"] = np.array([parts[0].epoch for parts in segments])
        elif all(len({part.epoch for part in segment}) == 1 for segment in segments):
            kept = [segment[0].epoch for segment in segments]
            events = self.inst.events[kept]
            conditions = {code: name for name, code in self.inst.event_id.items()}
            facts["event_sample"], facts["event_id"] = events[:, 0], events[:, 2]
            facts["condition"] = [conditions.get(code, "") for code in events[:, 2]]
            if self.inst.metadata is not None:
                for name, column in self.inst.metadata.iloc[kept].items():
                    is_taken = name in coords or (name in facts and name != "condition")
                    key = f"metadata_{name}" if is_taken else str(name)
                    facts[key] = column_values(column)
        return coords | {name: ("segment", values) for name, values in facts.items()}
