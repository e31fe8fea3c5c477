"""Which of MNE's readers opens a file, and why none does."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import mne

from .._messages import collect_warnings, describe_error, import_optional, warn
from ..segments._marks import classify
from . import _edf as edf

_FIF = (".fif", ".fif.gz")


def _list_raw_readers(path: Path) -> list[Callable[..., Any]]:
    if path.is_dir() and (inside := sorted(path.glob("[ce],rf*"))):
        path = inside[0]
    if path.name.startswith(("c,rf", "e,rf")):  # 4D, which read_raw does not know
        shape = (
            path.with_name("hs_file") if path.with_name("hs_file").exists() else None
        )
        return [partial(mne.io.read_raw_bti, path, path.with_name("config"), shape)]
    readers = [partial(mne.io.read_raw, path)]
    if path.suffix.lower() in edf.SUFFIXES:  # the standard asks for UTF-8, in vain
        readers.append(partial(mne.io.read_raw, path, encoding="latin1"))
    return list(readers)


def _list_readers(path: Path) -> list[Callable[[], Any]]:
    name = path.name.lower()
    readers = [partial(read, preload=True) for read in _list_raw_readers(path)]
    if name.endswith(_FIF):
        readers.append(partial(mne.read_epochs, path, proj=False))
    elif name.endswith(".set"):
        readers.append(partial(mne.read_epochs_eeglab, path))
    return list(readers[::-1] if "epo.fif" in name else readers)


def _add_own_marks(raw: mne.io.BaseRaw, own: mne.Annotations) -> None:
    """Add the joins and bad spans that ``events.tsv`` has taken the place of."""
    marks = raw.annotations
    known = set(zip(marks.onset.round(4), marks.duration.round(4), marks.description))
    for mark in own:
        onset, duration, text = mark["onset"], mark["duration"], mark["description"]
        if classify(text) and (round(onset, 4), round(duration, 4), text) not in known:
            names = [name for name in mark.get("ch_names", ()) if name in raw.ch_names]
            marks.append(onset, duration, text, [names])


def _read_bids(path: Path, root: Path, **options: str) -> Any:
    """Read with the sidecars, which give channel types, bad channels and events."""
    bids = import_optional("mne_bids", "mne-nonlin[bids]")
    where = bids.get_bids_path_from_fname(path).update(root=root)
    raw = bids.read_raw_bids(where, options or None).load_data()
    if raw.info.get("maxshield"):  # which mne-bids lets through
        raise ValueError("MaxShield")
    with mne.use_log_level("error"):
        _add_own_marks(raw, _list_raw_readers(path)[-1]().annotations)
    return raw


def _explain(path: Path, error: Exception) -> str:
    """Say why a file was not read, and blame the file only where nothing else fits."""
    said = describe_error(error)
    if "maxshield" in said.lower() or "active shielding" in said.lower():
        return (
            "it was recorded with MaxShield, and must be Maxwell filtered first. See "
            "mne.preprocessing.maxwell_filter."
        )
    if path.name.lower().endswith(_FIF):
        try:
            kind = mne.what(path)
        except Exception:  # as for the readers
            kind = "unknown"
        if kind not in ("raw", "epochs", "unknown"):
            return f"it is a FIF file of the kind {kind!r}. Give a Raw or Epochs file."
    needs = ("unsupported file", "install", "does not exist", "not found", "argument")
    if isinstance(error, ImportError | FileNotFoundError | PermissionError) or any(
        words in said.lower() for words in needs
    ):
        return f"{said} If MNE reads it another way, save it as FIF from there."
    return f"MNE's reader stopped ({said}). It may be truncated, or not a recording."


def _try_readers(path: Path, readers: list[Callable[[], Any]]) -> tuple[Any, list[str]]:
    errors = []
    for reader in readers:
        try:
            with collect_warnings() as messages:
                inst = reader()
            return inst, messages
        except MemoryError:
            raise
        except Exception as error:  # readers raise all sorts on damaged files
            errors.append(error)
    raise ValueError(f"Cannot read {path}: {_explain(path, errors[0])}") from errors[0]


def _refuse_short_edf(path: Path, header: edf.Header) -> None:
    if header.n_present < header.n_promised:
        raise ValueError(
            f"{path} is truncated: it holds {header.n_present} of the "
            f"{header.n_promised} records that its header lists. Copy it again or, if "
            "the recording itself broke off, read it with MNE and save it as FIF."
        )


def _refuse_short_brainvision(raw: mne.io.BaseRaw, path: Path) -> None:
    """Refuse samples that end before the header says, or within a time point."""
    header = path.read_text("latin-1")
    facts = dict(re.findall(r"(?m)^(\w+)=([\w ]*)", header))
    width = {"INT_16": 2, "UINT_16": 2}.get(facts.get("BinaryFormat", ""), 4)
    n_bytes = Path(raw.filenames[0]).stat().st_size
    is_binary = facts.get("DataFormat") == "BINARY"
    ragged = is_binary and n_bytes % (width * int(facts.get("NumberOfChannels", 1)))
    if ragged or raw.n_times < int(facts.get("DataPoints") or 0):
        raise ValueError(f"{raw.filenames[0]} is truncated: copy it again.")


def load(path: Path, bids_root: Path | None) -> Any:
    """Load a Raw or Epochs with all its marks, and pass on the reader's warnings."""
    is_edf, readers = path.suffix.lower() in edf.SUFFIXES, _list_readers(path)
    if bids_root is not None:
        readers = [partial(_read_bids, path, bids_root)]
        readers += [partial(_read_bids, path, bids_root, encoding="latin1")] * is_edf
    inst, messages = _try_readers(path, readers)
    harmless = ["naming conventions"]
    if is_edf:
        _refuse_short_edf(path, header := edf.read_header(path))
        inst = edf.restore_own_rate(inst, path, header)
        if edf.close_gaps(inst, path, header):
            harmless.append("annotation(s) that were")  # beyond the end, before that
    elif path.suffix == ".vhdr":
        _refuse_short_brainvision(inst, path)
    for message in messages:
        if "Invalid tag" in message:
            raise ValueError(f"{path} is truncated: copy it again. ({message})")
        if not any(words in message for words in harmless):
            warn(message)
    return inst
