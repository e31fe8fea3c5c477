"""Electrode labels as vendors write them."""

import re
from functools import cache
from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._docs import Verbose, verbose
from .._messages import warn

__all__ = ["set_standard_montage"]

_EARS = {"a1", "a2", "m1", "m2"}
_REFERENCES = _EARS | {"ref", "le", "re", "ar", "av", "avg", "car", "a1a2", "m1m2"}
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_OTHER_TYPES = {
    "ecg": r"(?<![a-z])e[ck]g",
    "eog": r"(?<![a-z])([hvlr]?eog|[lr]oc\b)",
    "emg": r"(?<![a-z])emg",
    "resp": r"(?<![a-z])resp",
    "misc": r"(?<![a-z])(photic|pulse|spo2|sao2|temp)",
}


@cache
def _montage() -> mne.channels.DigMontage:
    known = mne.channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in known else "standard_1005"
    return mne.channels.make_standard_montage(name)


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in _montage().ch_names}


def _split(label: str) -> list[str]:
    text = re.sub(r"^eeg[\s:_-]*", "", label.strip().lower())
    parts = [part.strip(". ") for part in re.split(r"[-:_]", text)]
    return [part for part in parts if part] or [""]


def _joins_ears(label: str) -> bool:
    parts = _split(label)
    return len(parts) == 2 and set(parts) <= _EARS


def standard_name(label: str) -> str | None:
    """Give the 10-05 name of a referential lead, or None for anything else."""
    site, *reference = _split(label)
    if _joins_ears(label) or len(reference) > 1 or not set(reference) <= _REFERENCES:
        return None
    return _spellings().get(site)


def parse_site(label: str) -> tuple[str, int] | None:
    """Give (the name of the left or midline twin, side), the side being -1, 0 or 1."""
    name = standard_name(label)
    match = name and re.fullmatch(
        r"([A-Za-z]+?)(z|\d+)(h?)", _NEW_NAMES.get(name, name)
    )
    if not match:
        return None
    row, place, half = match.groups()
    if place == "z":
        return match.group(), 0
    is_right = int(place) % 2 == 0
    return f"{row}{int(place) - is_right}{half}", 1 if is_right else -1


def is_placed(info: mne.Info) -> np.ndarray:
    loc = np.array([ch["loc"][:3] for ch in info["chs"]])
    return np.isfinite(loc).all(axis=1) & loc.any(axis=1)


def check_editable(inst: Any) -> mne.Info:
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked | mne.Info):
        raise TypeError(
            f"inst must be a Raw, Epochs, Evoked or Info, got {type(inst).__name__}."
        )
    return inst if isinstance(inst, mne.Info) else inst.info


def _other_type(label: str) -> str | None:
    for kind, pattern in _OTHER_TYPES.items():
        if re.search(pattern, label.lower()):
            return kind
    return "misc" if _joins_ears(label) else None


@verbose
def set_standard_montage(inst: Any, *, verbose: Verbose = None) -> Any:
    """Clean vendor labels, type the non-EEG leads and set 10-20 positions, in place.

    ``EEG Fp1-REF``, ``EEG Fp1-LE``, ``Fp1.`` and ``FP1`` all become ``Fp1``. T3 to T6
    keep their names. ECG, EOG and EMG leads get their type, and ear-to-ear leads
    become ``misc``. A bipolar lead such as ``FP1-F7`` keeps its name and gets no
    position. Positions that are set already stay. A warning names what is unplaced.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked | mne.Info
        The recording.
    {verbose}

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked | mne.Info
        The same object.
    """
    info = check_editable(inst)
    eeg = [n for n, t in zip(info.ch_names, info.get_channel_types()) if t == "eeg"]
    if not eeg:
        raise ValueError("There are no EEG channels to place: check the channel types.")
    types = {name: kind for name in eeg if (kind := _other_type(name))}
    if types:
        inst.set_channel_types(types, on_unit_change="ignore")
    renames: dict[str, str] = {}
    for name in eeg:
        clean = None if name in types else standard_name(name)
        if clean and clean not in info.ch_names and clean not in renames.values():
            renames[name] = clean
    if renames:
        inst.rename_channels(renames)
    rows = mne.pick_types(info, eeg=True, exclude=())
    placed = is_placed(info)[rows]
    if not placed.all():
        own = {row: info["chs"][row]["loc"].copy() for row in rows[placed]}
        if any(info.ch_names[row] in _montage().ch_names for row in rows):
            inst.set_montage(_montage(), on_missing="ignore")
        for row, loc in own.items():
            info["chs"][row]["loc"][:] = loc
    unplaced = [info.ch_names[row] for row in rows[~is_placed(info)[rows]]]
    if unplaced:
        warn(
            f"No 10-20 position is known for {join_names(unplaced)}. Maps leave them "
            "out; rename them, or give positions with set_montage."
        )
    return inst
