"""The recordings of a BIDS dataset, with their entities, participants and sessions."""

from functools import partial
from pathlib import Path

import pandas as pd

from .._checks import join_names
from .._labels import find_column
from .._messages import Severity, warn
from ._bids_names import DATATYPES, ENTITIES, applies_to, parse_name
from ._rows import find_header, frame_of, read_rows

_RECORDINGS = (
    *(".edf", ".bdf", ".vhdr", ".set", ".fif", ".fif.gz", ".ds", ".con", ".sqd"),
    *(".mefd", ".nwb", ".raw", ".kdf", ".bin", ".mff", ".cnt", ".cdt", ".gdf"),
)
_OF_THE_MACHINE = ("calibration", "crosstalk")
_PROCESSED = ("epo", "raw")  # the suffixes of mne-bids-pipeline's derivatives
_STAGES = ("clean", "", "ica", "filt", "regress", "sss")  # its last stage first
_IDS = {"subject": ("participant_id", "sub-"), "session": ("session_id", "ses-")}


def _is_empty_room(entities: dict[str, str], datatype: str) -> bool:
    is_noise = datatype == "meg" and entities.get("task") == "noise"
    return is_noise or entities.get("subject") == "emptyroom"


def _list_folder(
    folder: Path, suffixes: tuple[str, ...]
) -> tuple[list[Path], list[Path]]:
    """Give the recordings, fetched or not, and the files that belong to none."""
    found, companions, misnamed = [], [], []
    for path in sorted(folder.iterdir()):
        entities, suffix = parse_name(path)
        is_data = path.name.lower().endswith(_RECORDINGS)
        is_later_part = entities.get("split", "1").lstrip("0") != "1"
        if not path.name.startswith("sub-") or suffix not in suffixes:
            is_other_output = suffixes == _PROCESSED or suffix == "markers"
            if is_data and not (is_other_output or path.name.startswith(".")):
                misnamed.append(path)
        elif suffix == "meg" and entities.get("acquisition") in _OF_THE_MACHINE:
            continue
        elif (is_data or not path.suffix) and not is_later_part:
            found.append(path)
        else:
            companions.append(path)
    orphans = [p for p in companions if not any(applies_to(p, one) for one in found)]
    return found, orphans + misnamed


def _list_files(root: Path, suffixes: tuple[str, ...]) -> tuple[list[Path], list[Path]]:
    places = (f"sub-*/{ses}{kind}" for ses in ("", "ses-*/") for kind in DATATYPES)
    recordings, orphans = [], []
    for folder in sorted(path for place in places for path in root.glob(place)):
        found, without_data = _list_folder(folder, suffixes)
        recordings += found
        orphans += without_data
    return recordings, orphans


def _find_dead_links(root: Path) -> list[str]:
    folders = [root, *(p for p in root.glob("sub-*") if p.is_dir())]
    folders += [p for p in root.glob("sub-*/ses-*") if p.is_dir()]
    return [
        path.relative_to(root).as_posix()
        for folder in folders
        for path in sorted(folder.iterdir())
        if path.name.startswith(("sub-", "ses-", *DATATYPES)) and not path.exists()
    ]


def _match_ids(listed: pd.Series, labels: pd.Series, prefix: str) -> pd.Series:
    """Spell IDs as the files do, also where a spreadsheet has dropped their zeros."""

    def fold(label: str) -> str:
        return label.casefold().removeprefix(prefix).lstrip("0")

    known = set(labels.dropna())
    spellings = {fold(label): label for label in known}
    if len(spellings) < len(known):  # both sub-1 and sub-01 exist
        spellings = {}
    return listed.map(lambda id_: spellings.get(fold(id_), id_.removeprefix(prefix)))


def _read_columns(
    path: Path, frame: pd.DataFrame, entities: list[str], encoding: str | None
) -> pd.DataFrame:
    """Read a table of participants or sessions, with its IDs as entities' labels."""
    key = _IDS[entities[-1]][0]
    start = partial(find_header, keys=[key])
    table = frame_of(read_rows(path, start, f"column {key!r}. Add it", encoding))
    ids = {}
    for entity in entities:
        name, prefix = _IDS[entity]
        if column := find_column(table.columns, [name.replace("_", "")]):
            ids[entity] = _match_ids(table.pop(column), frame[entity], prefix)
        else:  # a table of one person's sessions
            ids[entity] = pd.Series(parse_name(path)[0].get(entity, ""), table.index)
    table.index = pd.MultiIndex.from_frame(pd.DataFrame(ids))
    table = table[ids[entities[-1]].to_numpy() != ""]
    if (twice := table.index.duplicated()).any():
        names = join_names(label[-1] for label in table.index[twice])
        raise ValueError(f"{path} lists {names} twice.")
    return table


def _join(frame: pd.DataFrame, table: pd.DataFrame, ending: str) -> pd.DataFrame:
    taken = {name: f"{name}_{ending}" for name in table if name in frame}
    return frame.join(table.rename(columns=taken), list(table.index.names))


def _add_people(frame: pd.DataFrame, root: Path, encoding: str | None) -> pd.DataFrame:
    """Add the columns of participants.tsv and sessions.tsv."""
    roots = [root]
    for folder in root.parents[:2]:
        if folder.name == "derivatives":  # which leave those tables to their source
            roots.append(folder.parent)
    for path in (root / "participants.tsv" for root in roots):
        if path.is_file():
            people = _read_columns(path, frame, ["subject"], encoding)
            listed = people.index.get_level_values(0)
            if unlisted := sorted({*frame["subject"]} - {*listed}):
                names = join_names(f"sub-{label}" for label in unlisted)
                warn(f"participants.tsv has no participant_id {names}: add their rows.")
            frame = _join(frame, people, "participant")
            break
    for folder in roots if "session" in frame else ():
        paths = [*folder.glob("sessions.tsv"), *folder.glob("sub-*/sub-*_sessions.tsv")]
        if paths:
            tables = [_read_columns(p, frame, [*_IDS], encoding) for p in sorted(paths)]
            sessions = pd.concat(tables)
            return _join(frame, sessions[~sessions.index.duplicated()], "session")
    return frame


def keep_last_stage(frame: pd.DataFrame) -> pd.DataFrame:
    """Of a pipeline's outputs, keep one kind, or each would count as a recording."""
    if "suffix" not in frame:
        return frame
    stages = list(zip(frame.get("processing", [""] * len(frame)), frame["suffix"]))

    def rank(stage: tuple[str, str]) -> tuple[int, int, str]:
        place = _STAGES.index(stage[0]) if stage[0] in _STAGES else len(_STAGES)
        return place, _PROCESSED.index(stage[1]), stage[0]

    def name(stage: tuple[str, str]) -> str:
        return f"proc-{stage[0]}_{stage[1]}" if stage[0] else stage[1]

    last, *others = sorted({*stages}, key=rank)
    kept = frame[[stage == last for stage in stages]]
    if others:
        warn(
            f"Of these derivatives, the {name(last)} files are analysed, and not "
            f"{join_names(map(name, others))}. Choose others with select= or --select, "
            "by processing and suffix.",
            Severity.ROUTINE,
        )
    if lost := sorted({*frame["subject"]} - {*kept["subject"]}):
        names = join_names(f"sub-{label}" for label in lost)
        warn(f"There is no {name(last)} file of {names}, who are left out.")
    return kept


def list_recordings(root: Path, encoding: str | None) -> pd.DataFrame:
    if not (root / "dataset_description.json").is_file():
        raise ValueError(
            f"{root} is a folder without dataset_description.json. Give a BIDS root or "
            "a table with a column 'file'."
        )
    paths, orphans = _list_files(root, DATATYPES)
    if not paths and (processed := _list_files(root, _PROCESSED))[0]:
        paths, orphans = processed
    rows, rooms = [], []
    for path in paths:
        entities, suffix = parse_name(path)
        entities.pop("split", None)
        entities["datatype"] = path.parent.name
        if suffix in _PROCESSED:
            entities["suffix"] = suffix
        if _is_empty_room(entities, entities["datatype"]):
            rooms.append(path.name)
        else:
            rows.append({"file": path.relative_to(root).as_posix()} | entities)
    if rooms:
        warn(
            f"Empty-room recordings are left out: {join_names(rooms, 8)}.",
            Severity.ROUTINE,
        )
    if orphans:
        names = join_names((path.name for path in orphans), 8)
        warn(
            "These files have no recording beside them, or lack a BIDS name that ends "
            f"in _meg, _eeg or _ieeg, and are left out: {names}."
        )
    if dead := _find_dead_links(root):
        warn(f"These links lead nowhere, so mount or fetch them: {join_names(dead)}.")
    if not rows:
        raise ValueError(f"The BIDS dataset {root} holds no MEG or EEG recordings.")
    frame = pd.DataFrame(rows).sort_values("file")
    usual = [name for name in ("file", *ENTITIES.values()) if name in frame]
    frame = frame[[*usual, *frame.columns.difference(usual)]]
    if frame["datatype"].nunique() == 1:
        frame = frame.drop(columns="datatype")
    return _add_people(frame, root, encoding)
