"""Where a table's recordings are, and which files make up each."""

import glob
import os
import re
import unicodedata
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import mne

from ._bids_names import find_bids_file
from ._formats import BRAINVISION, FIF, FOUR_D, Format, identify
from ._vendors import read_brainvision_header

_compose = partial(unicodedata.normalize, "NFC")


def locate(folder: Path, name: str) -> Path:
    """Find a file, also where the disk spells its accents as separate characters."""
    path = folder / os.path.expanduser(name)
    if name.isascii() or os.path.lexists(path):
        return path
    found = Path(path.anchor)
    for part in path.parts[1:]:
        if found.is_dir() and not os.path.lexists(found / part):
            alike = (n for n in os.listdir(found) if _compose(n) == _compose(part))
            part = next(alike, part)
        found /= part
    return found


def find_later_parts(paths: list[Path]) -> dict[Path, Path]:
    """Give the FIF files that only continue another of the list, and that other."""
    listed, parts = set(paths), {}
    for path in paths:
        name = re.sub(r"-\d+(\.fif(\.gz)?)$", r"\1", path.name)
        first = path.with_name(re.sub(r"_split-\d+(_.*\.fif)$", r"_split-01\1", name))
        if first != path and first in listed:
            try:
                is_part = path.name in _list_parts(first)
            except Exception:  # it will fail by itself, and say why
                is_part = False
            if is_part:
                parts[path] = first
    return parts


def _list_parts(first: Path) -> list[str]:
    if mne.what(first) == "raw":
        raw = mne.io.read_raw_fif(first, allow_maxshield="yes", verbose="error")
        return [Path(name).name for name in raw.filenames]
    # Epochs do not list their files, but the first ends with the name of the second.
    with first.open("rb") as file:
        file.seek(max(first.stat().st_size - 4096, 0))
        is_split = first.stem[:-8].encode() in file.read().rpartition(b".fif")[0]
    return os.listdir(first.parent) if is_split else []


def _list_side_files(path: Path, kind: Format, inst: Any) -> list[Path]:
    """Give what a reader opens without telling, or would open if it were there."""
    stem = glob.escape(path.stem)
    if kind is FIF and isinstance(inst, mne.BaseEpochs):  # they do not list their parts
        parts = (
            re.sub(r"split-\d+", "split-*", stem) if "split-" in stem else f"{stem}-*"
        )
        return [path.with_name(f"{parts}.fif")]
    if kind.is_one_file or path.is_dir():
        return []
    if kind is FOUR_D:
        return [path.parent]
    files = [path.with_name(f"{stem}.*")]
    if stem.endswith("_meg"):  # FIL's a_meg.bin has a_channels.tsv
        files.append(path.with_name(f"{stem.removesuffix('meg')}*"))
    if kind is BRAINVISION and (
        name := read_brainvision_header(path).get("markerfile")
    ):
        files.append(path.parent / name)
    return files


def list_sources(path: Path, inst: Any) -> list[str]:
    """Name what a recording was read from: files, folders, and patterns with a star."""
    main, kind = identify(path)
    samples = filter(None, getattr(inst, "filenames", ()))
    sources = [path, main, *samples, *_list_side_files(main, kind, inst)]
    patterns = [str(source) for source in sources]
    if in_bids := find_bids_file(main):  # sidecars are inherited from folders above
        for folder in in_bids.folders:
            patterns += [f"{folder}/*.json", f"{folder}/*.tsv"]
    return list(dict.fromkeys(patterns))


def _expand(source: str) -> Iterable[Path]:
    path = Path(source)
    if "*" in path.name and not path.exists():
        return sorted(path.parent.glob(path.name))
    return sorted(path.rglob("*")) if path.is_dir() else [path]


def stamp_files(sources: list[str]) -> list[list[Any]]:
    """Give what the file system knows of each file, which any change to it changes."""
    stamps = []
    for path in (path for source in sources for path in _expand(source)):
        if path.is_file():
            facts = path.stat()
            times = facts.st_mtime_ns, facts.st_ctime_ns
            stamps.append([str(path), facts.st_size, facts.st_ino, *times])
    return stamps
