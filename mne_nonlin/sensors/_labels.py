"""Electrode labels as vendors write them."""

import re
from collections import Counter
from functools import cache
from typing import Any

import mne
import numpy as np

# Caps that their full set of labels gives away. E1 to E128 fit several nets.
NUMBERED_CAPS = ("biosemi256", "biosemi160", "biosemi128")
EARS = {"a1", "a2", "m1", "m2"}
_REFERENCES = EARS | {"ref", "le", "re", "ar", "av", "avg", "car", "a1a2", "m1m2"}
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


@cache
def ten_five_montage() -> mne.channels.DigMontage:
    known = mne.channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in known else "standard_1005"
    return mne.channels.make_standard_montage(name)


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in ten_five_montage().ch_names}


def _split(label: str) -> list[str]:
    text = re.sub(r"^eeg[\s:_-]*", "", label.strip().lower())
    text = re.sub(r"(?<=\w)-\d$", "", text)  # MNE numbers the labels that repeat
    text = re.sub(r"^([a-z]{1,2}[\dz])[ /]?([am][12])$", r"\1-\2", text)  # C4M1
    parts = [part.strip(". ") for part in re.split(r"[-:_]", text)]
    return [part for part in parts if part] or [""]


def joins_ears(label: str) -> bool:
    parts = _split(label)
    return len(parts) == 2 and set(parts) <= EARS


def second_electrode(label: str) -> str | None:
    """Give, in lower case, the electrode that a label such as F3-M2 subtracts."""
    if len(parts := _split(label)) != 2:
        return None
    are_contacts = all(re.fullmatch(r"[a-z']+ ?\d+", part) for part in parts)
    is_electrode = parts[1] in _spellings() or ("-" in label and are_contacts)
    return parts[1] if is_electrode and not parts[1].startswith("ref") else None


def electrode_of(label: str, reference: str | None = None) -> str | None:
    """Give a referential lead's electrode in lower case, or None for anything else."""
    site, *rest = _split(label)
    is_referential = len(rest) <= 1 and set(rest) <= {*_REFERENCES, reference}
    return site if is_referential and not joins_ears(label) else None


def standard_name(label: str, reference: str | None = None) -> str | None:
    """Give the 10-05 name of a referential lead, or None for anything else."""
    return _spellings().get(electrode_of(label, reference) or "")


def fold_channel(label: str) -> str:
    """Give one spelling to all the labels of an electrode."""
    name = standard_name(label) or label.strip().casefold()
    return _NEW_NAMES.get(name, name)


def match_spellings(wanted: list[str], names: list[str]) -> list[str]:
    """Give the names for the wanted electrodes, which may be spelled otherwise."""
    if set(wanted) <= set(names):
        return wanted
    folded = {fold_channel(name): name for name in names if standard_name(name)}
    return [w if w in names else folded.get(fold_channel(w), w) for w in wanted]


def find_common_reference(labels: list[str]) -> str | None:
    """Find the one electrode that nearly all leads of two electrodes end in."""
    split = map(_split, labels)
    ends = [p[1] for p in split if len(p) == 2 and p[1] not in _REFERENCES]
    for site, count in Counter(ends).most_common(1):
        is_electrode = site in _spellings() or site.startswith("ref")
        if is_electrode and count >= max(2, 0.75 * len(ends)):
            return site
    return None


def find_banked(labels: list[str]) -> set[str]:
    """Find labels that number a bank or a shaft, though some look like 10-20 names."""
    rows: dict[str, dict[int, str]] = {}
    for label in labels:
        if match := re.fullmatch(r"([a-z']+) ?(\d+)", _split(label)[0]):
            rows.setdefault(match[1], {})[int(match[2])] = label
    # Only a real cap has a midline, or rows between the lobes.
    is_cap = any(
        re.fullmatch(r"\w+z|(Fp|AF|FC|CP|PO)\d", standard_name(_split(label)[0]) or "")
        for label in labels
    )
    banked = set()
    for prefix, row in rows.items():
        odd = {k for k in row if f"{prefix}{k}" not in _spellings()}
        if prefix == "t":  # T1 and T2 are true leads, outside the 10-05 system
            odd -= {1, 2}
        is_run = set(range(1, 7)) <= set(row) and prefix != "t"
        if len(odd) >= 2 or (not is_cap and (is_run or {1, 2, 3} <= set(row) and odd)):
            banked |= set(row.values())
    numbered = {label for row in rows.values() for label in row.values()}
    is_mostly_banked = 2 * len(banked) > len(numbered)
    return numbered if is_mostly_banked and not is_cap else banked


def _parse_electrode(name: str | None) -> tuple[str, str, int] | None:
    """Give the electrode's name, its mirror image's, and its side."""
    pattern = r"([A-Za-z]+?)(z|\d+)(h?)"
    match = name and re.fullmatch(pattern, _NEW_NAMES.get(name, name))
    if not match:
        return None
    row, place, half = match.groups()
    if place == "z":
        return match.group(), match.group(), 0
    side = 1 if int(place) % 2 == 0 else -1
    return match.group(), f"{row}{int(place) - side}{half}", side


def parse_site(label: str) -> tuple[str, int] | None:
    """Give (the name of the left or midline twin, side), the side being -1, 0 or 1.

    A bipolar lead's twin mirrors both its electrodes. One across the midline has none.
    """
    parts = _split(label)
    names = [name] if (name := standard_name(label)) else map(_spellings().get, parts)
    ends = [end for end in map(_parse_electrode, names) if end]
    if not ends or (not name and not len(ends) == len(parts) == 2):
        return None
    side = int(np.sign(sum(end[2] for end in ends)))
    return "-".join(mirror if side > 0 else site for site, mirror, _ in ends), side


def parse_ctf_name(label: str) -> tuple[str, int] | None:
    """Give (what a CTF sensor shares with its twin, its side), as for ``MLC11``."""
    match = re.fullmatch(r"M([LZR])([CFOPT]\d\d)(-\d+)?", label)
    return (match[2], "LZR".index(match[1]) - 1) if match else None


def parse_contact(label: str) -> tuple[str, int] | None:
    """Give the same for an implanted contact whose label seems to hold its side."""
    match = re.fullmatch(r"([LR])[ _-]?([A-Za-z]+[ _-]?\d+)", label)
    return (match[2], -1 if match[1] == "L" else 1) if match else None


def is_placed(info: mne.Info) -> np.ndarray:
    loc = np.array([ch["loc"][:3] for ch in info["chs"]])
    return np.isfinite(loc).all(axis=1) & loc.any(axis=1)


def check_editable(inst: Any) -> mne.Info:
    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked | mne.Info):
        raise TypeError(
            f"inst must be a Raw, Epochs, Evoked or Info, got {type(inst).__name__}."
        )
    return inst if isinstance(inst, mne.Info) else inst.info
