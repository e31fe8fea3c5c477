"""The layout of an EDF or BDF file, and plain parts of it for MNE to read."""

import io
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

_BLOCK = 256  # bytes of the header's first part, and of each signal's part
_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "size": 8,
    "reserved": 32,
}
# MNE takes a unit that it does not know for volts.
_MICROVOLTS = (b"uv", "\N{MICRO SIGN}v".encode(), "\N{GREEK SMALL LETTER MU}v".encode())


@dataclass(frozen=True)
class Signal:
    """One channel, or one track of annotations."""

    fields: dict[str, bytes]
    label: str
    size: int  # samples in a record
    start: int  # samples before it in a record

    @property
    def is_annotation(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def _parse_signals(text: bytes, n: int) -> list[Signal]:
    columns, stream = {}, io.BytesIO(text)
    for name, width in _FIELD_BYTES.items():
        columns[name] = [stream.read(width).split(b"\0")[0].strip() for _ in range(n)]
    signals, start = [], 0
    for row in zip(*columns.values()):
        fields = dict(zip(columns, row)) | {"reserved": b""}
        if fields["unit"].lower() in _MICROVOLTS:
            fields["unit"] = b"uV"
        if (size := int(fields["size"])) < 0:
            raise ValueError("a negative number of samples")
        if size:
            signals.append(
                Signal(fields, fields["label"].decode("latin-1"), size, start)
            )
        start += size
    return signals


class EdfFile:
    """A header, and records that each hold some samples of every signal."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._fixed = fixed = file.read(_BLOCK).replace(b"\0", b" ")
            try:
                n_signals = max(int(fixed[252:256]), 0)
                self.signals = _parse_signals(file.read(_BLOCK * n_signals), n_signals)
                self.n_promised = int(fixed[236:244])  # -1 if the writer did not know
                self.record_seconds = float(fixed[244:252]) or 1.0
                self._header_bytes = _BLOCK * (n_signals + 1)
                if int(fixed[184:192]) != self._header_bytes:
                    raise ValueError("its length does not fit its number of signals")
                if not 0 < self.record_seconds < np.inf:
                    raise ValueError("its records have no duration")
            except ValueError as error:
                raise self.explain_header(error) from error
        self.has_gaps = fixed[195:197] == b"+D"
        n_bytes = max(path.stat().st_size - self._header_bytes, 0)
        size = sum(signal.size for signal in self.signals)
        is_bdf = fixed.startswith(b"\xff") or (  # some writers leave out this mark
            path.suffix.lower() == ".bdf" and n_bytes == 3 * size * self.n_promised
        )
        self._sample_bytes = 3 if is_bdf else 2
        self._record_bytes = self._sample_bytes * size
        self.n_records = n_bytes // self._record_bytes if size else 0
        self.n_extra_bytes = n_bytes - self.n_promised * self._record_bytes

    def explain_header(self, error: Exception) -> ValueError:
        return ValueError(
            f"Cannot read {self.path}: its header is no sound EDF or BDF header "
            f"({error}). It may be truncated, or not a recording."
        )

    def read_bytes(self, signals: list[Signal]) -> np.ndarray:
        """Give these signals' part of each record, as (record, byte)."""
        shape, width = (self.n_records, self._record_bytes), self._sample_bytes
        records = np.memmap(self.path, np.uint8, "r", self._header_bytes, shape)
        return np.hstack(
            [records[:, width * s.start : width * (s.start + s.size)] for s in signals]
        )

    def read_samples(self, signals: list[Signal]) -> np.ndarray:
        """Give the calibrated samples of signals that have one rate."""
        with mne.use_log_level("error"):  # read_info gives the same warnings
            raw = self._read_plain(signals, signals[0].size, self.read_bytes(signals))
        return np.asarray(raw.get_data())

    def read_info(self, signals: list[Signal], size: int) -> mne.Info:
        """Describe the signals as if each had this many samples in a record."""
        blank = np.zeros((1, self._sample_bytes * size * len(signals)), np.uint8)
        return self._read_plain(signals, size, blank).info

    def _read_plain(
        self, signals: list[Signal], size: int, records: np.ndarray
    ) -> mne.io.BaseRaw:
        """Have MNE read a file in memory with one rate and no annotations.

        Given the file itself, MNE goes by its suffix, keeps zero bytes in labels and
        units, and raises every signal to the rate of the fastest.
        """
        fixed = bytearray(self._fixed)
        fixed[184:192] = b"%-8d" % (_BLOCK * (len(signals) + 1))
        fixed[236:244] = b"%-8d" % len(records)
        fixed[252:256] = b"%-4d" % len(signals)
        rows = [signal.fields | {"size": b"%d" % size} for signal in signals]
        fields = [
            row[name].ljust(width)
            for name, width in _FIELD_BYTES.items()
            for row in rows
        ]
        content = io.BytesIO(b"".join([fixed, *fields, records.tobytes()]))
        read = mne.io.read_raw_bdf if self._sample_bytes == 3 else mne.io.read_raw_edf
        with content:  # else the Raw holds on to these bytes
            return read(content, preload=True)
