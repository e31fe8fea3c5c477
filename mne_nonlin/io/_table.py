"""The table of recordings: which files, and what is known of each."""

import os
import posixpath
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import SUBJECT_COLUMNS, fold_label
from .._messages import import_optional, warn
from ._rows import Rows, clean, read_rows

_MISSING = ("", "n/a", "#n/a", "nan")
_BIDS_EXTENSIONS = ".fif .edf .bdf .vhdr .set .ds .con .sqd .pdf .mefd .nwb".split()


class Table(NamedTuple):
    """Rows with a ``file`` column, and the folder that its paths start from."""

    frame: pd.DataFrame
    folder: Path
    is_bids: bool = False


def column_name(name: Any) -> str:
    return " ".join(clean(str(name)).casefold().split())


def _frame_of(rows: Rows) -> pd.DataFrame:
    header = [column_name(cell) for cell in rows[0][1]]
    if twice := [name for name, n in Counter(header).items() if name and n > 1]:
        raise ValueError(f"The table has two columns {join_names(twice)}: rename one.")
    width = max(k for k, name in enumerate(header) if name) + 1
    records = {}
    for number, cells in rows[1:]:
        if any(cells[width:]):
            raise ValueError(
                f"Row {number} of the table has more cells than the header: {cells}. "
                "Name every column, and quote cells that hold the delimiter."
            )
        cells = (cells + [""] * width)[:width]
        if [column_name(cell) for cell in cells] != header[:width]:  # pasted tables
            records[number] = ["" if c.casefold() in _MISSING else c for c in cells]
    frame = pd.DataFrame.from_dict(records, "index", object, header[:width])
    return frame.loc[:, frame.columns != ""]


def _read_numbers(texts: pd.Series, decimal: str, thousands: str) -> pd.Series:
    """Give NaN for what is no number in this notation; 007 is none."""
    whole = rf"0|[1-9]\d{{0,14}}|[1-9]\d{{0,2}}([ {thousands}]\d{{3}})+"
    number = rf"[-+]?(({whole})([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?"
    plain = str.maketrans(decimal, ".", f" {thousands}")
    return texts.map(
        lambda t: float(t.translate(plain)) if re.fullmatch(number, t, re.A) else np.nan
    )


def _as_numbers(name: str, cells: pd.Series) -> pd.Series | None:
    texts = cells.str.normalize("NFKC").str.replace("\u2212", "-")
    known = ~texts.isin(["", "NA"])
    readings = [_read_numbers(texts, *marks) for marks in (".,", ",.")]
    if texts.str.contains(",").any():
        readings.reverse()
    numbers, other = sorted(readings, key=lambda reading: -reading.count())
    if (odd := known & numbers.isna()).any() or not known.any():
        if numbers.count() > odd.sum() and not texts[odd].str.isdigit().all():
            warn(
                f"The column {name!r} is read as text, as {cells[odd].iloc[0]!r} is "
                "no number."
            )
        return None
    if other.count() == known.sum() and (commas := texts.str.contains(",")).any():
        warn(
            f"In the column {name!r}, {cells[commas].iloc[0]} is read with a decimal "
            "comma. If commas mark thousands, remove them."
        )
    return numbers.astype(int) if texts.str.fullmatch(r"[-+]?\d+").all() else numbers


def _type_column(name: str, cells: pd.Series) -> pd.Series:
    """Give numbers where every cell is one, else labels of one spelling each."""
    is_id = name in SUBJECT_COLUMNS or re.search(r"(^|[ _-])id$", name)
    if not is_id and (numbers := _as_numbers(name, cells)) is not None:
        return numbers
    spellings: dict[str, str] = {}
    for label, _ in Counter(cells).most_common():
        if (kept := spellings.setdefault(fold_label(label), label)) != label:
            warn(f"In the column {name!r}, {label!r} is taken for {kept!r}.")
    return cells.map(lambda label: spellings[fold_label(label)])


def _tidy(rows: Rows, folder: Path) -> pd.DataFrame:
    frame = _frame_of(rows)
    if (empty := frame["file"] == "").any():
        warn(
            f"Row {join_names(frame.index[empty])} of the table names no file: skipped."
        )
    frame = frame[~empty].copy()
    if frame.empty:
        raise ValueError("The table lists no recordings: fill in its column 'file'.")
    frame["file"] = [
        posixpath.normpath(n.strip('"').replace("\\", "/")) for n in frame["file"]
    ]
    places = frame["file"].map(lambda name: os.path.realpath(locate(folder, name)))
    if (twice := places.duplicated()).any():
        raise ValueError(
            f"The table lists {join_names(frame['file'][twice])} twice, which would "
            "count one recording as two. Remove the repeat."
        )
    for name in frame.columns.drop("file"):
        frame[name] = _type_column(name, frame[name])
    return frame.reset_index(drop=True)


def locate(folder: Path, name: str) -> Path:
    return folder / os.path.expanduser(name)


def _rows_of(frame: pd.DataFrame) -> Rows:
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    lines = [list(frame.columns), *cells]
    return [(k, [clean(str(cell)) for cell in line]) for k, line in enumerate(lines)]


def _list_bids(root: Path) -> pd.DataFrame:
    if not (root / "dataset_description.json").is_file():
        raise ValueError(
            f"{root} is a folder without dataset_description.json. Give a BIDS root or "
            "a table with a column 'file'."
        )
    bids = import_optional("mne_bids", "mne-nonlin[bids]")
    kinds = ["meg", "eeg", "ieeg"]
    found = bids.find_matching_paths(
        root, suffixes=kinds, extensions=_BIDS_EXTENSIONS, ignore_nosub=True
    )
    entities = ("subject", "session", "task", "acquisition", "run")
    frame = pd.DataFrame(
        {"file": path.fpath.relative_to(root).as_posix()}
        | {name: getattr(path, name) for name in entities}
        for path in found
        if path.subject != "emptyroom" and int(path.split or 1) == 1
        if path.acquisition not in ("calibration", "crosstalk") and path.task != "noise"
    )
    if frame.empty:
        raise ValueError(f"The BIDS dataset {root} holds no MEG or EEG recordings.")
    frame = frame.dropna(axis=1, how="all").sort_values("file")
    if (listed := root / "participants.tsv").is_file():
        people = pd.read_csv(listed, sep="\t", dtype=str, keep_default_na=False)
        people.index = people.pop("participant_id").str.removeprefix("sub-")
        frame = frame.join(people, "subject", rsuffix="_participant")
    return frame


def read_table(table: Any) -> Table:
    """Read a DataFrame, a table file or a BIDS root."""
    if isinstance(table, pd.DataFrame):
        if "file" not in map(column_name, table.columns):
            raise ValueError(
                "The table has no column 'file', which lists the recordings."
            )
        return Table(_tidy(_rows_of(table), Path.cwd()), Path.cwd())
    if not isinstance(table, str | os.PathLike):
        raise TypeError(
            f"table must be a path or a DataFrame, got {type(table).__name__}."
        )
    path = Path(table).expanduser().absolute()
    if path.is_dir():
        return Table(_tidy(_rows_of(_list_bids(path)), path), path, True)
    return Table(_tidy(read_rows(path), path.parent), path.parent)
