"""The samples of a Raw or Epochs, and which of them can be used."""

import os
import threading
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import mne
import numpy as np

from .._checks import check_bool, frozen
from ..core._bridges import find_blurred_bridges, find_bridges
from ..core._dropouts import SURROUNDINGS, find_dropouts
from ..sensors._channel_types import list_eeg
from ..sensors._derivations import find_linked
from ..sensors._geometry import pick_names
from ..sensors._sources import has_vertices
from ._estimates import ESTIMATES, Trials, estimate_as_raw
from ._evoked import average_trials
from ._excerpt import Excerpt
from ._marks import number_runs, read_marks
from ._overlap import place_epochs
from ._parallel import count_jobs, map_in_threads
from ._phases import RandomPhases
from ._picks import resolve_picks
from ._private import loaded_samples
from ._spans import (
    Segment,
    Span,
    Spans,
    Stretch,
    count_samples,
    find_shared,
    merge,
    subtract,
)

CHUNK_VALUES = 2**22  # samples times channels read at once
BATCH_VALUES = 2**18  # the same of short series, which then stay in the cache
# The seconds, and the fewest samples, for which a straight line is a dropout.
_SHORT_RUN, _LONG_RUN = (0.04, 8), (0.25, 32)
# A channel is dead throughout if its dropouts leave less than both of these.
_INSTANT_SECONDS, _INSTANT_SHARE = 1.0, 0.1
_MOST_PAIRED_VERTICES = 1000
_FEWEST_SAMPLES, _SAMPLES_OF_LINKED = 16, 256  # from which linked references are told


def _refuse(inst: Any, wanted: str) -> TypeError:
    """Say what to type in place of something that is no recording."""
    cure = "Wrap an array in mne.io.RawArray, or use mne_nonlin.core."
    if isinstance(inst, str | os.PathLike):
        cure = f"Read the file first, with mne_nonlin.read_recording({str(inst)!r})."
    elif isinstance(inst, mne.Evoked):
        cure = (
            "Give the Epochs that it was averaged from. For the average itself, use "
            "mne.EpochsArray(evoked.data[None], evoked.info, tmin=evoked.tmin)."
        )
    return TypeError(f"inst must be {wanted}, got {type(inst).__name__}. {cure}")


def check_recording(inst: Any) -> None:
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        raise _refuse(inst, "an MNE Raw or Epochs")


def as_recording(inst: Any) -> Any:
    """Give what ``Samples`` reads. Keep it, as a generator serves only once."""
    if isinstance(inst, ESTIMATES):
        return estimate_as_raw(inst)
    if isinstance(inst, mne.BaseEpochs):
        return inst if inst.preload else inst.copy().drop_bad(verbose="error")
    if isinstance(inst, list | tuple | Iterator):
        return Trials(inst)
    if not isinstance(inst, mne.io.BaseRaw | Trials | Excerpt):
        raise _refuse(inst, "an MNE Raw or Epochs, or source estimates")
    return inst


def is_continuous(inst: Any) -> bool:
    return isinstance(inst.whole if isinstance(inst, Excerpt) else inst, mne.io.BaseRaw)


class Samples:
    """Read the picked channels, and know their joins, bad spans and dropouts.

    A row is a channel's place among the picks, and a Raw is one epoch. An excerpt is
    read through the ``Samples`` of its whole recording.
    """

    def __init__(
        self,
        inst: Any,
        picks: Any,
        reject_by_annotation: bool,
        n_jobs: int | None = 1,
        *,
        allow_flat: bool = False,
        all_pairs: bool = False,
    ) -> None:
        """With ``allow_flat``, a flat line can be part of the signal."""
        self.inst = inst = as_recording(inst)
        reject = check_bool(reject_by_annotation, "reject_by_annotation")
        self.n_jobs = count_jobs(n_jobs)
        self.is_raw, self.allow_flat = is_continuous(inst), allow_flat
        self.sfreq: float = inst.info["sfreq"]
        self.picks = resolve_picks(inst.info, picks)
        self.rows: np.ndarray = np.arange(len(self.picks))
        if all_pairs and len(self.rows) > _MOST_PAIRED_VERTICES:
            if has_vertices(inst.info):
                raise ValueError(
                    f"{len(self.rows):,} vertices have too many pairs, and their "
                    f"signals leak into each other; {_MOST_PAIRED_VERTICES:,} are the "
                    "limit. Analyse parcels, from mne_nonlin.make_parcel_signals."
                )
        self._whole: Samples | None = None
        self._loaded: np.ndarray | None = None
        self._copy: RandomPhases | None = None
        self._blurred: list[tuple[int, Stretch]] = []  # noted while seeking dropouts
        if isinstance(inst, Excerpt):
            self._open_excerpt(inst, reject, all_pairs)
        else:
            self._open_whole(inst, reject)

    def _open_whole(self, inst: Any, reject: bool) -> None:
        self.info = pick_names(inst.info, [inst.info.ch_names[k] for k in self.picks])
        self.n_times: int = int(inst.n_times) if self.is_raw else len(inst.times)
        self.n_epochs = 1 if self.is_raw else len(inst.events)
        if not self.n_epochs:
            raise ValueError("There are no epochs left: see epochs.drop_log for why.")
        self._lock: Any = nullcontext() if inst.preload else threading.Lock()
        self._loaded = loaded_samples(inst)
        self.marks, self._marked_dropouts = read_marks(inst, self.info.ch_names, reject)
        self._mark_linked_references()

    def _mark_linked_references(self) -> None:
        """List linked references as bad: one signal twice is no pair of two sides."""
        rows = np.flatnonzero(np.isin(self.info.ch_names, list_eeg(self.info)))
        if rows.size > 1 and self.n_times >= _FEWEST_SAMPLES:
            start = max(self.n_times - _SAMPLES_OF_LINKED, 0) // 2
            stop = min(start + _SAMPLES_OF_LINKED, self.n_times)
            linked = rows[find_linked(self.read(rows, Stretch(0, start, stop)))]
            names = [self.info.ch_names[row] for row in linked]
            self.info["bads"] += [n for n in names if n not in self.info["bads"]]

    def _open_excerpt(self, excerpt: Excerpt, reject: bool, all_pairs: bool) -> None:
        memory, key = excerpt.memory, (self.picks.tobytes(), reject, self.allow_flat)
        if key not in memory:
            memory[key] = Samples(
                excerpt.whole,
                self.picks,
                reject,
                self.n_jobs,
                allow_flat=self.allow_flat,
            )
        self._whole = whole = memory[key]
        self.info = whole.info
        self.n_times, self.n_epochs = excerpt.n_times, len(excerpt.epochs)
        self._origins = list(zip(excerpt.epochs.tolist(), excerpt.starts.tolist()))
        marks = dict(whole.marks)
        if for_all := excerpt.hidden + whole._lost_by_all:
            marks[0, None] = marks.get((0, None), []) + for_all
        self.marks, self._evoked = excerpt.cut(marks), None
        if excerpt.without_evoked:
            trials = key, excerpt.epochs.tobytes(), excerpt.is_condition
            if trials not in memory:
                groups = excerpt.responses
                means = [
                    average_trials(whole, excerpt.epochs[groups == group])
                    for group in range(groups.max() + 1)
                ]
                memory[trials] = dict(zip(excerpt.epochs, [means[k] for k in groups]))
            self._evoked = memory[trials]
        if excerpt.phase_seed is not None:
            plain = replace(excerpt, phase_seed=None)
            original = Samples(plain, self.picks, reject, allow_flat=self.allow_flat)
            n_samples = whole.n_epochs * whole.n_times
            self._copy = RandomPhases(
                original, excerpt.phase_seed, n_samples, all_pairs
            )

    def read(self, rows: np.ndarray, stretch: Stretch) -> np.ndarray:
        epoch, start, stop = stretch
        if self._copy is not None:
            return frozen(self._copy.read(epoch)[_as_slice(rows), start:stop])
        if self._whole is not None:
            epoch, at = self._origins[epoch]
            data = self._whole.read(rows, Stretch(epoch, at + start, at + stop))
            if self._evoked is None:
                return data
            return frozen(data - self._evoked[epoch][rows, at + start : at + stop])
        picks = self.picks[rows]
        with self._lock:
            if self._loaded is not None:
                data = self._loaded[epoch, _as_slice(picks), start:stop]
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

    def read_many(self, rows: np.ndarray, stretches: Segment) -> np.ndarray:
        """Read stretches of one length as (stretch and row, time)."""
        (first, start, stop), n = stretches[0], len(stretches)
        if n == 1:
            return self.read(rows, stretches[0])
        in_a_row = stretches == [(first + k, start, stop) for k in range(n)]
        if self._loaded is None or np.iscomplexobj(self._loaded) or not in_a_row:
            return frozen(np.concatenate([self.read(rows, one) for one in stretches]))
        data = self._loaded[first : first + n, _as_slice(self.picks[rows]), start:stop]
        return frozen(data.reshape(-1, stop - start))

    def write(self, rows: np.ndarray, stretch: Stretch, data: Any) -> None:
        """Replace samples of the recording, which must be loaded."""
        epoch, start, stop = stretch
        if self._loaded is not None:
            self._loaded[epoch, self.picks[rows], start:stop] = data
        else:
            self.inst[self.picks[rows], start:stop] = data

    def whole(self, epoch: int) -> Stretch:
        return Stretch(epoch, 0, self.n_times)

    def batches(self, rows: np.ndarray, size: int) -> list[np.ndarray]:
        """Split rows so that ``size`` samples of each batch fit in one chunk."""
        most = max(CHUNK_VALUES // max(size, 1), 1)
        return [rows[at : at + most] for at in range(0, len(rows), most)]

    def chunks(
        self, rows: np.ndarray, stretch: Stretch, overlap: int
    ) -> Iterator[tuple[np.ndarray, int]]:
        """Yield (samples, how many are not in the next piece), in bounded pieces."""
        for part, n_new in _cut_chunks(len(rows), stretch, overlap):
            yield self.read(rows, part), n_new

    @cached_property
    def places(self) -> np.ndarray:
        """Each epoch's first sample, on a line where shared samples coincide."""
        if self._whole is not None:
            return self._whole.places[self.inst.epochs] + self.inst.starts
        if self.is_raw:
            return np.zeros(1, int)
        some = self.rows[:: -(-len(self.rows) // 8)]
        read = lru_cache(2)(lambda epoch: self.read(some, self.whole(int(epoch))))
        return place_epochs(self.inst, read)

    def find_runs(self, stretches: Segment) -> np.ndarray:
        """Give each clean stretch the number of its run, which each join raises."""
        epochs, starts, stops = np.array(stretches).T
        inst, middles = self.inst, (starts + stops - 1) / 2
        if self._whole is not None:
            middles += inst.starts[epochs]
            inst, epochs = inst.whole, inst.epochs[epochs]
        return number_runs(inst, epochs, middles)

    def _scan(self) -> Iterator[tuple[Any, ...]]:
        """Yield the finder, epoch, row, start and stop of each fault in the samples."""
        short = max(round(_SHORT_RUN[0] * self.sfreq), _SHORT_RUN[1])
        long = max(round(_LONG_RUN[0] * self.sfreq), _LONG_RUN[1])
        if self.allow_flat:
            short = long = self.n_times
        of_lines = [] if self.allow_flat else [find_bridges, find_blurred_bridges]
        finders, n_rows = [find_dropouts, *of_lines], len(self.rows)

        def find(task: tuple[np.ndarray, Segment]) -> list[tuple[Any, ...]]:
            rows, ((epoch, at, _), *_) = task
            data, n = self.read_many(*task), len(rows)
            return [
                (finder, epoch + k // n, int(rows[k % n]), at + start, at + stop)
                for finder in finders
                for k, start, stop in finder(data, short, long).tolist()
            ]

        epochs = [self.whole(epoch) for epoch in range(self.n_epochs)]
        if (step := BATCH_VALUES // (n_rows * self.n_times)) > 1:  # short epochs
            firsts = range(0, self.n_epochs, step)
            tasks = [(self.rows, epochs[k : k + step]) for k in firsts]
        else:
            # A few loaded rows stay in the cache, and a file is best read for all.
            size = 1 if self._loaded is None else 8 * self.n_times
            tasks = [
                (rows, [part])
                for epoch in epochs
                for rows in self.batches(self.rows, size)
                for part, _ in _cut_chunks(
                    len(rows), epoch, 3 * long + 2 * SURROUNDINGS
                )
            ]
        for faults in map_in_threads(find, tasks, self.n_jobs):
            yield from faults

    def find_blurred_lines(self) -> list[tuple[int, Stretch]]:
        """List the rows and stretches that are almost straight, and yet are used."""
        if self._whole is not None:
            return self._whole.find_blurred_lines()
        dropouts, found = self.dropouts, []
        for row, stretch in self._blurred:
            key, for_all = (stretch.epoch, row), (stretch.epoch, None)
            cut = [*self.marks.get(key, ()), *self.marks.get(for_all, ())]
            left = subtract(stretch, cut + dropouts.get(key, []))
            if 2 * count_samples(left) > stretch.size:
                found.append((row, stretch))
        return found

    @cached_property
    def dropouts(self) -> Spans:
        """The spans in which a channel is NaN, flat or a line, or annotated as so."""
        if self._whole is not None:
            return self.inst.cut(self._whole.dropouts)
        found = {key: list(spans) for key, spans in self._marked_dropouts.items()}
        for finder, epoch, row, start, stop in self._scan():
            if finder is find_blurred_bridges:
                self._blurred.append((row, Stretch(epoch, start, stop)))
            else:
                found.setdefault((epoch, row), []).append((start, stop))
        found = {key: merge(spans) for key, spans in found.items()}
        instant = min(_INSTANT_SECONDS * self.sfreq, _INSTANT_SHARE * self.n_times)
        for key, spans in found.items() if self.is_raw else ():
            if count_samples(subtract(self.whole(0), spans)) < instant:
                found[key] = [(0, self.n_times)]
        return found

    @cached_property
    def _lost_by_all(self) -> list[Span]:
        """The dropouts that all channels of a Raw share, as when a link is lost."""
        # An epoch keeps its place, and is NaN instead. An excerpt has them as marks.
        if not self.is_raw or self._whole is not None:
            return []
        shared = find_shared([self.dropouts.get((0, row), []) for row in self.rows])
        return [] if shared == [(0, self.n_times)] else shared

    @cached_property
    def channel_spans(self) -> dict[int, dict[int, list[Span]]]:
        """From a row, and then an epoch, to what is cut from that channel alone."""
        by_row: dict[int, dict[int, list[Span]]] = {}
        for epoch, row in {*self.marks, *self.dropouts}:
            if row is not None:
                both = [*self.marks.get((epoch, row), ())]
                both += self.dropouts.get((epoch, row), ())
                by_row.setdefault(row, {})[epoch] = merge(both)
        return by_row

    def clean_stretches(self, *, all_channels: bool = False) -> Segment:
        """List what is left between the spans that are bad everywhere.

        With ``all_channels``, one channel's bad annotation counts for all. Its dropouts
        never do, or one dead channel would leave nothing.
        """
        if not (self.marks or self._lost_by_all):
            return [self.whole(epoch) for epoch in range(self.n_epochs)]
        rows = [None, *self.rows] if all_channels else [None]
        stretches = []
        for epoch in range(self.n_epochs):
            spans = [span for row in rows for span in self.marks.get((epoch, row), ())]
            stretches += subtract(self.whole(epoch), spans + self._lost_by_all)
        return stretches

    def channel_stretches(self, segment: Segment, row: int) -> Segment:
        """Also cut out the spans that are bad in this channel alone."""
        if row not in self.channel_spans:
            return segment
        parts = []
        for stretch in segment:
            spans = self.channel_spans[row].get(stretch.epoch, [])
            first = bisect_right(spans, stretch.start, key=lambda span: span[1])
            last = bisect_right(spans, stretch.stop, key=lambda span: span[0])
            parts += subtract(stretch, spans[first:last])
        return parts

    def read_dropouts(self) -> list[tuple[np.ndarray, Stretch, np.ndarray]]:
        """Copy the samples of each dropout, as arguments for ``write``."""
        places = [
            (np.array([row]), Stretch(epoch, *span))
            for (epoch, row), spans in self.dropouts.items()
            for span in spans
        ]
        return [(*place, self.read(*place).copy()) for place in places]

    def share_in_dropouts(self) -> np.ndarray:
        """Give each row's share in dropouts, of the time that is not marked as bad."""
        lost = np.zeros(len(self.rows))
        for (epoch, row), spans in self.dropouts.items():
            marked = [*self.marks.get((epoch, None), ())]
            marked += self.marks.get((epoch, row), ())
            before = subtract(self.whole(epoch), marked)
            after = subtract(self.whole(epoch), marked + spans)
            lost[row] += count_samples(before) - count_samples(after)
        if not lost.any():
            return lost
        unmarked = (
            subtract(self.whole(epoch), self.marks.get((epoch, None), ()))
            for epoch in range(self.n_epochs)
        )
        return lost / sum(map(count_samples, unmarked))

    def group_rows(self, segment: Segment) -> list[tuple[np.ndarray, Segment]]:
        """Group the rows that have the same clean stretches in a segment."""
        if not self.channel_spans:
            return [(self.rows, segment)]
        alike: dict[tuple | None, list[int]] = {}
        for row in self.rows.tolist():
            clean = self.channel_stretches(segment, row)
            alike.setdefault(None if clean == segment else tuple(clean), []).append(row)
        return [
            (np.array(rows), segment if clean is None else list(clean))
            for clean, rows in alike.items()
        ]

    def find_unbroken(self, rows: np.ndarray, stretch: Stretch) -> np.ndarray:
        """Tell which rows are clean throughout a stretch."""
        unbroken = np.ones(len(rows), bool)
        for k, row in enumerate(rows.tolist() if self.channel_spans else ()):
            if stretch.epoch in self.channel_spans.get(row, ()):
                unbroken[k] = self.channel_stretches([stretch], row) == [stretch]
        return unbroken

    def read_bridged(self, rows: np.ndarray, stretch: Stretch) -> np.ndarray:
        """Read, with straight lines across what is bad in a channel alone."""
        data = self.read(rows, stretch)
        if (broken := np.flatnonzero(~self.find_unbroken(rows, stretch))).size:
            data = data.copy()
        for k in broken:
            clean = np.zeros(stretch.size, bool)
            for _, start, stop in self.channel_stretches([stretch], rows[k]):
                clean[start - stretch.start : stop - stretch.start] = True
            at, gaps = np.flatnonzero(clean), np.flatnonzero(~clean)
            data[k, gaps] = np.interp(gaps, at, data[k, at]) if at.size else 0.0
        return data


def _cut_chunks(
    n_rows: int, stretch: Stretch, overlap: int
) -> Iterator[tuple[Stretch, int]]:
    epoch, start, stop = stretch
    step = max(min(CHUNK_VALUES // n_rows, 2**19), 4 * overlap)
    n_chunks = -(-stretch.size // step)
    cuts = [start + stretch.size * k // n_chunks for k in range(n_chunks + 1)]
    for first, last in zip(cuts, cuts[1:]):
        yield Stretch(epoch, first, min(last + overlap, stop)), last - first


def _as_slice(picks: np.ndarray) -> Any:
    """Give a slice for channels in a row, with which NumPy makes no copy."""
    rows = picks.tolist()  # for few rows, far faster than any array operation
    if rows and rows == list(range(rows[0], rows[-1] + 1)):
        return slice(rows[0], rows[-1] + 1)
    return picks
