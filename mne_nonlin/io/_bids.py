"""The recordings of a BIDS dataset, with their entities and participants."""

from pathlib import Path

import pandas as pd

from .._checks import join_names
from .._messages import import_optional, warn
from ._rows import frame_of, read_rows

_KINDS = ("meg", "eeg", "ieeg")
_COMPANIONS = (".json", ".tsv", ".eeg", ".vmrk", ".fdt")
ENTITIES = {
    "sub": "subject",
    "ses": "session",
    "task": "task",
    "acq": "acquisition",
    "run": "run",
    "proc": "processing",
    "rec": "reconstruction",
    "desc": "description",
}


def _parse(path: Path) -> tuple[dict[str, str], str]:
    """Give a name's entities and its suffix."""
    *pairs, suffix = path.name.split(".")[0].split("_")
    split = (pair.partition("-") for pair in pairs)
    return {ENTITIES.get(key, key): value for key, _, value in split}, suffix


def _is_empty_room(entities: dict[str, str], kind: str) -> bool:
    is_noise = kind == "meg" and entities.get("task") == "noise"
    return is_noise or entities.get("subject") == "emptyroom"


def _list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """Give the recordings, fetched or not, and the sidecars that describe none."""
    named = [
        path
        for path in sorted(folder.iterdir())
        if path.name.startswith("sub-") and _parse(path)[1] in _KINDS
    ]
    found = [path for path in named if path.suffix.lower() not in _COMPANIONS]
    orphans = [
        path
        for path in named
        if path.suffix == ".json"
        and not any(_parse(path)[0].items() <= _parse(own)[0].items() for own in found)
    ]
    return found, orphans


def _add_participants(
    frame: pd.DataFrame, path: Path, encoding: str | None
) -> pd.DataFrame:
    people = frame_of(read_rows(path, encoding, None, ("participant_id",)))
    people.index = people.pop("participant_id").str.removeprefix("sub-")
    if (twice := people.index.duplicated()).any():
        raise ValueError(f"{path} lists {join_names(people.index[twice])} twice.")
    taken = {name: f"{name}_participant" for name in people if name in frame}
    return frame.join(people.rename(columns=taken), "subject")


def list_recordings(root: Path, encoding: str | None) -> pd.DataFrame:
    if not (root / "dataset_description.json").is_file():
        raise ValueError(
            f"{root} is a folder without dataset_description.json. Give a BIDS root or "
            "a table with a column 'file'."
        )
    import_optional("mne_bids", "mne-nonlin[bids]")
    places = (f"sub-*/{session}{kind}" for session in ("", "ses-*/") for kind in _KINDS)
    rows, rooms, orphans = [], [], []
    for folder in sorted(path for place in places for path in root.glob(place)):
        found, without_data = _list_folder(folder)
        orphans += without_data
        for path in found:
            entities, kind = _parse(path)
            is_part = entities.pop("split", "1").lstrip("0") != "1"
            if _is_empty_room(entities, kind):
                rooms.append(path.name)
            elif (
                entities.get("acquisition") not in ("calibration", "crosstalk")
                and not is_part
            ):
                file = path.relative_to(root).as_posix()
                rows.append({"file": file} | entities | {"datatype": kind})
    if rooms:
        warn(f"Empty-room recordings are left out: {join_names(rooms, 8)}.")
    if orphans:
        names = join_names((path.name for path in orphans), 8)
        warn(f"These sidecars have no recording beside them: {names}.")
    if not rows:
        raise ValueError(f"The BIDS dataset {root} holds no MEG or EEG recordings.")
    frame = pd.DataFrame(rows).sort_values("file")
    usual = [name for name in ("file", *ENTITIES.values()) if name in frame]
    frame = frame[[*usual, *frame.columns.difference(usual)]]
    if frame["datatype"].nunique() == 1:
        frame = frame.drop(columns="datatype")
    if (listed := root / "participants.tsv").is_file():
        frame = _add_participants(frame, listed, encoding)
    return frame
