"""What the sidecars of a BIDS dataset add to a recording that is already read.

mne-bids opens the recording itself, which loses an EDF file's gaps and rates, and it
writes lock files into the dataset. So the sidecars are read here.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._messages import warn
from ..segments._marks import JOIN, classify
from ..sensors._channel_types import set_types
from ..sensors._derivations import ELECTRODE_TYPES
from ..sensors._labels import match_spellings
from ._bids_events import parse_events
from ._bids_names import BidsFile, parse_name
from ._positions import read_places, turn_from_nose_first
from ._rows import find_header, read_rows
from ._text import decode

_Retime = Callable[[np.ndarray], np.ndarray]
_TYPES = {"trig": "stim", "veog": "eog", "heog": "eog", "temp": "temperature"}
_TYPES |= {
    kind: kind for kind in (*ELECTRODE_TYPES, "eog", "ecg", "emg", "resp", "gsr")
}
_KNOWN_TO_THE_FILE = ("meg", "hlu", "nirs", "eyegaze", "pupil", "n/a")
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
# These systems have x towards the nose and y towards the left ear.
_NOSE_FIRST = ("CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ")


def _read_facts(paths: list[Path]) -> dict[str, Any]:
    """Merge JSON sidecars, of which the later ones overrule the earlier."""
    facts: dict[str, Any] = {}
    for path in paths:
        try:
            facts |= json.loads(decode(path.read_bytes(), None).strip() or "{}")
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path.name} is no sound JSON: {error}") from None
    return facts


def _read_records(paths: list[Path], key: str) -> list[dict[str, str]]:
    """Give the rows of the most specific of some tables, by their columns' names."""
    if not paths or not paths[-1].read_bytes().strip():
        return []
    start = partial(find_header, keys=[key])
    (_, header), *rows = read_rows(paths[-1], start, f"column {key!r}. Add it")
    standard = ("name", "type", "status", "onset", "duration")
    header = [name.lower() if name.lower() in standard else name for name in header]
    return [dict(zip(header, cells + [""] * len(header))) for _, cells in rows]


def _describe_channels(inst: Any, file: BidsFile) -> None:
    """Set the types and the bad channels of ``channels.tsv``."""
    paths = file.list_sidecars("channels.tsv")
    records = _read_records(paths, "name")
    names = match_spellings([record["name"] for record in records], inst.ch_names)
    present = {n: record for n, record in zip(names, records) if n in inst.ch_names}
    if absent := [name for name in names if name not in present]:
        warn(
            f"{paths[-1].name} lists {join_names(absent, 8)}, which the recording "
            "lacks, so their type and status are not used. Spell them alike."
        )
    types = {}
    for name, record in present.items():
        kind = record.get("type", "").lower()
        if kind and not kind.startswith(_KNOWN_TO_THE_FILE):
            types[name] = _TYPES.get(kind, "misc")
    set_types(inst, types)
    status = {n: record.get("status", "").lower() for n, record in present.items()}
    inst.info["bads"] = [
        name
        for name in inst.ch_names
        if status.get(name) == "bad"
        or (name in inst.info["bads"] and status.get(name) != "good")
    ]


def _place_electrodes(inst: Any, file: BidsFile) -> None:
    """Set the positions of ``electrodes.tsv``, in the axes and unit of MNE."""
    if not (tables := file.list_sidecars("electrodes.tsv")):
        return
    in_head = [path for path in tables if parse_name(path)[0].get("space") == "CapTrak"]
    table = (in_head or tables)[-1]
    space = parse_name(table)[0].get("space")
    legends = file.list_sidecars("coordsystem.json")
    facts = _read_facts([p for p in legends if parse_name(p)[0].get("space") == space])
    prefix = "iEEG" if file.datatype == "ieeg" else "EEG"
    if (unit := facts.get(f"{prefix}CoordinateUnits")) == "pixels":  # on a photograph
        return
    try:
        places = read_places(table)
    except ValueError as error:  # the labels may still place the leads
        return warn(f"{error} Its positions are not used.")
    if facts.get(f"{prefix}CoordinateSystem", space) in _NOSE_FIRST:
        places = turn_from_nose_first(places)
    kinds = dict(zip(inst.ch_names, inst.get_channel_types()))
    spots = {
        name: place * _METRES.get(str(unit), 1.0)
        for name, place in zip(
            match_spellings([*places], inst.ch_names), places.values()
        )
        if kinds.get(name) in ELECTRODE_TYPES
    }
    if spots:
        montage = mne.channels.make_dig_montage(spots, coord_frame="head")
        inst.set_montage(montage, on_missing="ignore", verbose="error")


def _replace_events(raw: mne.io.BaseRaw, file: BidsFile, retime: _Retime) -> None:
    """Put the events in the place of the file's, but keep its joins and bad spans."""
    if not (paths := file.list_sidecars("events.tsv")):
        return
    legend = _read_facts(file.list_sidecars("events.json"))
    try:
        onsets, durations, names, extras = parse_events(
            _read_records(paths, "onset"), legend
        )
    except ValueError as error:
        raise ValueError(f"in {paths[-1].name}, {error}") from None
    starts, ends = retime(onsets), retime(onsets + durations)
    events = mne.Annotations(starts, ends - starts, names, extras=extras)
    known = set(
        zip(events.onset.round(4), events.duration.round(4), events.description)
    )
    for mark in raw.annotations:
        onset, duration = mark["onset"] - raw.first_time, mark["duration"]
        text = mark["description"]
        if classify(text) and (round(onset, 4), round(duration, 4), text) not in known:
            names = [name for name in mark.get("ch_names", ()) if name in raw.ch_names]
            events.append(onset, duration, text, [names])
    raw.set_annotations(events)


def _mark_epochs(raw: mne.io.BaseRaw, facts: dict[str, Any], source: str) -> None:
    """Put joins between the epochs that a continuous format holds end to end."""
    if (kind := facts.get("RecordingType")) not in ("epoched", "discontinuous"):
        return
    marks, sfreq, length = raw.annotations, raw.info["sfreq"], facts.get("EpochLength")
    joins = marks.onset[[classify(text) == "join" for text in marks.description]]
    known = np.round((joins - raw.first_time) * sfreq)
    size = round(length * sfreq) if isinstance(length, int | float) else 0
    # A length is also given as the time from the first sample to the last.
    sizes = [n for n in (size, size + 1) if size > 0 and raw.n_times % n == 0]
    if kind == "epoched" and sizes:
        missing = np.setdiff1d(np.arange(sizes[0], raw.n_times, sizes[0]), known)
        marks.append(raw.first_time + missing / sfreq, 0.0, [JOIN] * missing.size)
    elif not (known > 0).any():
        warn(
            f"{source} calls the recording {kind}, but no mark and no EpochLength that "
            "fits says where its parts meet. It is read as continuous: annotate each "
            f"join as {JOIN!r}."
        )


def _add_sidecars(inst: Any, file: BidsFile, retime: _Retime) -> None:
    _describe_channels(inst, file)
    _place_electrodes(inst, file)
    facts = _read_facts(file.list_sidecars(f"{file.datatype}.json"))
    if isinstance(frequency := facts.get("PowerLineFrequency"), int | float):
        inst.info["line_freq"] = frequency
    person = {"his_id": file.path.name.partition("_")[0]}
    inst.info["subject_info"] = {**(inst.info["subject_info"] or {}), **person}
    if isinstance(inst, mne.io.BaseRaw):
        _replace_events(inst, file, retime)
        _mark_epochs(inst, facts, f"Its {file.datatype}.json")


def add_sidecars(inst: Any, file: BidsFile, retime: _Retime = np.asarray) -> None:
    """Apply a recording's sidecars to its Raw or Epochs, in place.

    ``retime`` turns the times of ``events.tsv`` into those of the samples.
    """
    try:
        _add_sidecars(inst, file, retime)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"{file.path} is readable, but its BIDS sidecars are not: "
            f"{str(error).rstrip('.')}. Mend or fetch that file."
        ) from error
