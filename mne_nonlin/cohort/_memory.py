"""What a run leaves behind so that the next need not read or draw anything again."""

import hashlib
import json
import time
from pathlib import Path
from typing import Any, NamedTuple

from .._files import atomic_write, digest_file
from .._messages import Notice
from ..io._paths import stamp_files

_CLOCK_TICK_NS = 2 * 10**9  # of the coarsest file systems


def _read_json(path: Path) -> Any:
    """Give what :func:`write_json` wrote, or None if it is absent or damaged."""
    try:
        checksum, _, text = path.read_text("utf-8").partition("\n")
    except (OSError, ValueError):
        return None
    is_intact = checksum == hashlib.sha256(text.encode()).hexdigest()
    return json.loads(text) if is_intact else None


def write_json(path: Path, content: Any) -> None:
    text = json.dumps(content)
    with atomic_write(path) as scratch:
        checksum = hashlib.sha256(text.encode()).hexdigest()
        scratch.write_text(f"{checksum}\n{text}", "utf-8")


class Reading(NamedTuple):
    """What reading a recording gave, and the state of its files at that time."""

    setting: str  # a digest of how it was read
    sources: list[str]
    stamps: list[list[Any]]
    content: str  # a digest of what was read
    warnings: list[Notice]

    def remember(self, path: Path, started_ns: int) -> None:
        """Keep this, unless a file could have changed unseen since reading began."""
        for *_, changed in self.stamps:
            tick = _CLOCK_TICK_NS if changed % 10**9 == 0 else 0
            if started_ns - tick <= changed <= time.time_ns():
                return
        write_json(path, [*self[:-1], [one.to_json() for one in self.warnings]])


def recall_reading(path: Path, setting: str) -> Reading | None:
    """Give the last reading, if no file of the recording has changed since."""
    kept = _read_json(path)
    if kept is None or kept[0] != setting:
        return None
    reading = Reading._make([*kept[:-1], [*map(Notice.from_json, kept[-1])]])
    return reading if reading.stamps == stamp_files(reading.sources) else None


def recall_run(path: Path, out: Path, key: str) -> dict[str, Any] | None:
    """Give the last run's record, if it had this key and its files are unchanged."""
    record = _read_json(path)
    if record is None or record["key"] != key:
        return None
    is_intact = all(digest_file(out / name) == d for name, d in record["files"].items())
    return record if is_intact else None
