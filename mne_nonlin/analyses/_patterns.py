"""What the ordinal analyses share: delays, segments and batches of channels."""

from collections.abc import Collection, Iterator
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from .._checks import RATE_ROUNDING, check_bool, check_int, to_lags
from ..core._counting import PatternCounter, equal_edges
from ..core._ordinal import MAX_DIM
from ..segments._overlap import count_own_samples
from ..segments._samples import CHUNK_VALUES
from ..segments._source import NoCleanData, Source
from ..segments._spans import Segment, Stretch, count_samples

_MOST_COUNTS = 2**23  # cells of pattern counts that one task holds
_CACHED_COUNTS = 2**20  # the same, where more tasks need no more reading
_MOST_JOINED = 2**19  # values of short pieces that are counted in one call
_LEAST_WORK = 2**19  # vectors that are worth a thread's while
_MOST_WORK = 2**28  # vectors that take a second or two


class Task(NamedTuple):
    """Channels that have the same clean stretches in one segment."""

    segment: int
    rows: np.ndarray
    stretches: Segment


def choose_lags(delays: Any, sfreq: float) -> np.ndarray:
    """Round the delays or, without any, take up to 50 within 0.1 s."""
    if delays is not None:
        return to_lags(delays, sfreq, "delays")
    longest = max(int(0.1 * sfreq * (1 + RATE_ROUNDING)), 1)
    return np.unique(np.linspace(1, longest, min(longest, 50)).round().astype(int))


class PatternPlan:
    """Check the ordinal arguments, and count patterns in bounded memory."""

    def __init__(
        self,
        source: Source,
        dim: int,
        delays: Any,
        duration: float | None,
        pool: bool,
        *,
        once: bool = False,
    ) -> None:
        """With ``once``, a vector that pooled epochs share is counted in the last."""
        self.source, sfreq = source, source.sfreq
        self.dim = check_int(dim, "dim", 2, MAX_DIM)
        self.lags = choose_lags(delays, sfreq)
        self.delays = self.lags / sfreq
        self.spans = (self.dim - 1) * self.lags
        self.span = int(self.spans[-1])
        segments = source.pooled_segments(duration, check_bool(pool, "pool_epochs"))
        self.segments = [s for s in segments if any(p.size > self.span for p in s)]
        if not self.segments:
            longest = max(part.size for segment in segments for part in segment)
            raise NoCleanData(
                f"A delay of {self.delays[-1]:g} s at dim={dim} needs clean stretches "
                f"of {(self.span + 1) / sfreq:g} s ({self.span + 1} samples), and the "
                f"longest has {longest / sfreq:g} s. Use shorter delays (they are in "
                "seconds) or longer segments."
            )
        self._places = source.places if once else None
        self._unshared = np.full(source.n_epochs, source.n_times)
        if self._places is not None and pool:
            self._unshared = count_own_samples(self._places, source.n_times)
            # Blocks must follow each other in time.
            self.segments = [sorted(s, key=self._place) for s in self.segments]
        self.has_overlaps = bool((self._unshared < source.n_times).any())
        self.whole_trials = False  # whether a block ends only where a trial does
        cut = source.is_raw and duration is not None
        self.params = {
            "dim": self.dim,
            "delays": self.delays,
            "segment_duration": round((duration or 0) * sfreq) / sfreq if cut else None,
            "pool_epochs": pool,
        }

    def _place(self, stretch: Stretch) -> int:
        offset = 0 if self._places is None else self._places[stretch.epoch]
        return int(offset + stretch.start)

    def spans_of_segments(self) -> tuple[np.ndarray, np.ndarray]:
        """Give where each segment's first vector starts, and just past its last."""
        starts = np.array([self._place(segment[0]) for segment in self.segments])
        lasts = [segment[-1] for segment in self.segments]
        stops = np.array([self._place(last) + last.size for last in lasts])
        return starts, stops - self.spans[0]

    def count_unshared(self, stretch: Stretch) -> int:
        """Count the first samples of a stretch, which no later epoch has too."""
        stop = min(int(self._unshared[stretch.epoch]), stretch.stop)
        return max(stop - stretch.start, 0)

    def measure_stretches(self, stretches: Segment) -> tuple[np.ndarray, np.ndarray]:
        """Give each stretch's unshared samples, and each lag's vectors from there."""
        sizes = np.array([part.size for part in stretches], int)[:, None]
        unshared = np.fromiter(map(self.count_unshared, stretches), int)[:, None]
        return unshared, np.clip(sizes - self.spans, 0, unshared)

    def _is_usable(self, clean: Segment, segment: Segment) -> bool:
        mostly_bad = 2 * count_samples(clean) < count_samples(segment)
        return not mostly_bad and max(part.size for part in clean) > self.span

    def find_overlapping_runs(self) -> list[list[int]]:
        """Group the segments that are wholly clean windows, and overlap the next."""
        source, starts = self.source, self.source.window_starts
        if starts.size < 2 or 2 * (starts[1] - starts[0]) > source.n_times:
            return []
        n_rows, broken = len(source.rows), source.list_broken_epochs()
        most = min(
            (CHUNK_VALUES // n_rows - source.n_times) // (starts[1] - starts[0]),
            _MOST_COUNTS // 8 // (n_rows * len(self.lags) * factorial(self.dim)),
        )
        runs: list[list[int]] = []
        expected = -1
        for k, segment in enumerate(self.segments):
            if (window := segment[0].epoch) not in broken:
                if window != expected or len(runs[-1]) >= most:
                    runs.append([])
                runs[-1].append(k)
                expected = window + 1
        return [run for run in runs if len(run) > 1]

    def tasks(self, n_blocks: int, without: Collection[int] = ()) -> list[Task]:
        source, tasks = self.source, []
        cells = len(self.lags) * n_blocks * factorial(self.dim)
        for index, segment in enumerate(self.segments):
            if index in without:
                continue
            most = _MOST_COUNTS // cells
            if source.inst.preload:
                most = min(most, _MOST_WORK // len(self.lags) // count_samples(segment))
                # Small batches stay in the processor's cache.
                most = min(most, CHUNK_VALUES // 2 // max(p.size for p in segment))
                most = min(most, _CACHED_COUNTS // cells)
            for rows, stretches in source.group_rows(segment):
                if self._is_usable(stretches, segment):
                    batches = source.split_rows(rows, len(self.segments), most)
                    tasks += [Task(index, batch, stretches) for batch in batches]
                else:
                    source.note_unusable(rows)
        return tasks

    def bundle(self, tasks: list[Task]) -> list[list[Task]]:
        """Join small tasks, each of which would cost more to start than to do."""
        bundles: list[list[Task]] = []
        work = _LEAST_WORK
        for task in tasks:
            if work >= _LEAST_WORK:
                bundles.append([])
                work = 0
            bundles[-1].append(task)
            cells = count_samples(task.stretches) + factorial(self.dim)
            work += len(task.rows) * len(self.lags) * cells
        return bundles

    def split(self, task: Task) -> list[Task]:
        """Split a task until all its samples fit in one chunk, or one row is left."""
        most = CHUNK_VALUES // count_samples(self.segments[task.segment])
        batches = self.source.split_rows(task.rows, self.source.n_jobs, most)
        return [task._replace(rows=rows) for rows in batches]

    def chunks(self, task: Task) -> Iterator[tuple[np.ndarray, int]]:
        """Yield the task's samples, and how many of each piece start a vector."""
        for stretch in task.stretches:
            n_left = self.count_unshared(stretch)
            for data, n_new in self.source.chunks(task.rows, stretch, self.span):
                yield data, min(n_new, max(n_left, 0))
                n_left -= n_new

    def find_edges(self, task: Task, n_blocks: int) -> np.ndarray:
        """Give, as (lag, block + 1), how many vectors come before each block."""
        n_vectors = self.measure_stretches(task.stretches)[1]
        edges = equal_edges(n_vectors.sum(axis=0), n_blocks)
        if self.whole_trials:
            fitting = np.flatnonzero(n_vectors.all(axis=1))
            epochs = np.array([part.epoch for part in task.stretches])[fitting]
            firsts = fitting[np.diff(epochs, prepend=-1) != 0]  # of each trial
            if firsts.size >= n_blocks:
                before = n_vectors.cumsum(axis=0) - n_vectors
                chosen = firsts[firsts.size * np.arange(1, n_blocks) // n_blocks]
                edges[:, 1:-1] = before[chosen].T
        return edges

    def counter(self, task: Task, n_blocks: int) -> PatternCounter:
        edges = self.find_edges(task, n_blocks)
        return PatternCounter(len(task.rows), self.dim, self.lags, edges)

    def count(self, task: Task, n_blocks: int) -> tuple[np.ndarray, np.ndarray]:
        """Give the forward and the backward counts."""
        counter, n_values = self.counter(task, n_blocks), 0
        pieces: list[tuple[np.ndarray, int]] = []
        for piece in self.chunks(task):
            if pieces and n_values + piece[0].size > _MOST_JOINED:
                counter.add(pieces)
                pieces, n_values = [], 0
            pieces.append(piece)
            n_values += piece[0].size
        counter.add(pieces)
        return counter.counts()

    def empty(self) -> np.ndarray:
        shape = len(self.segments), len(self.source.rows), len(self.lags)
        return np.full(shape, np.nan)

    def coords(self) -> dict[str, Any]:
        coords = self.source.coords(self.segments) | {"delay": self.delays}
        if self.has_overlaps:
            n_clean = [sum(map(self.count_unshared, s)) for s in self.segments]
            coords["clean_duration"] = (
                "segment",
                np.array(n_clean) / self.source.sfreq,
            )
        return coords
