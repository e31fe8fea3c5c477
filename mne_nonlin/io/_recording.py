"""From a file to a recording that is ready for analysis."""

import warnings
from pathlib import Path
from typing import Any

import mne

from .._messages import collect_warnings, import_optional
from ..sensors._labels import is_placed, set_standard_montage


def _read_bids(path: Path, root: Path) -> Any:
    """Read with the sidecars, which give channel types, bad channels and events."""
    bids = import_optional("mne_bids", "mne-nonlin[bids]")
    return bids.read_raw_bids(
        bids.get_bids_path_from_fname(path).update(root=root)
    ).load_data()


def _load(path: Path, bids_root: Path | None) -> Any:
    name = path.name.lower()
    readers = [lambda: mne.io.read_raw(path, preload=True)]
    if name.endswith((".fif", ".fif.gz")):
        readers.append(lambda: mne.read_epochs(path))
    elif name.endswith(".set"):
        readers.append(lambda: mne.read_epochs_eeglab(path))
    if "epo.fif" in name:
        readers.reverse()
    if bids_root is not None:
        readers = [lambda: _read_bids(path, bids_root)]
    errors = []
    for reader in readers:
        try:
            with collect_warnings() as messages:
                inst = reader()
            return inst, messages
        except Exception as error:  # readers raise all sorts on damaged files
            errors.append(error)
    raise ValueError(
        f"Cannot read {path}: it is truncated, damaged or not a recording "
        f"({type(errors[0]).__name__}: {errors[0]})."
    ) from errors[0]


def _is_cut_short(path: Path, message: str) -> bool:
    """Tell whether a reader's warning means that it read only part of the file."""
    if "does not match the file size" in message:
        with path.open("rb") as file:  # EDF allows -1 records for "unknown"
            return file.read(244)[236:].strip() != b"-1"
    return "Invalid tag" in message


def read_recording(path: Path, bids_root: Path | None = None) -> Any:
    """Load a Raw or Epochs, with a standard montage where EEG has no positions."""
    if not path.exists():
        raise FileNotFoundError(f"There is no file {path}.")
    inst, messages = _load(path, bids_root)
    for message in messages:
        if _is_cut_short(path, message):
            raise ValueError(
                f"{path} is truncated or damaged: copy it again. ({message})"
            )
        if "naming conventions" not in message:
            warnings.warn(message, RuntimeWarning, stacklevel=2)
    eeg = mne.pick_types(inst.info, eeg=True, exclude=())
    if eeg.size and not is_placed(inst.info)[eeg].any():
        set_standard_montage(inst)
    return inst
