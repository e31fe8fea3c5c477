"""The table of recordings: which files, and what is known of each."""

import os
import posixpath
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import find_column, fold_label
from .._messages import Notice, collect_warnings, warn
from ._bids import keep_last_stage, list_recordings
from ._bids_names import ENTITIES
from ._columns import find_decimal_mark, keep_levels, type_column
from ._paths import find_later_parts, locate
from ._rows import (
    FILE_COLUMNS,
    Rows,
    clean,
    column_name,
    find_header,
    frame_of,
    is_footer,
    is_workbook,
    read_rows,
)


class Table(NamedTuple):
    """Rows with a ``file`` column, and the folder that its paths start from."""

    frame: pd.DataFrame
    folder: Path
    doubts: dict[str, list[Notice]]  # by column, to be given only if it is used


def _is_chosen(cell: str, wanted: list[str]) -> bool:
    """Match a label by its spelling, or a number by its value: run 1 is run 01."""
    texts = pd.Series([cell, *wanted])
    plain = texts.where(~texts.str.contains("[eE]"))  # 1e2 is a code, and not 100
    numbers = pd.to_numeric(plain, errors="coerce")
    is_same_number = (numbers[1:] == numbers[0]).any()
    return is_same_number or fold_label(cell) in map(fold_label, wanted)


def _select(frame: pd.DataFrame, select: Any) -> pd.DataFrame:
    if not isinstance(select, dict):
        raise TypeError(f"select must be a dict of column: labels, got {select!r}.")
    for key, labels in select.items():
        name = column_name(key)
        name = name if name in frame else ENTITIES.get(name, name)
        if name not in frame:
            raise ValueError(
                f"Cannot select by {key!r}: use {join_names(frame.columns)}."
            )
        cells, wanted = frame[name].unique(), [str(label) for label in np.ravel(labels)]
        for label in wanted:
            if not any(_is_chosen(cell, [label]) for cell in cells):
                raise ValueError(
                    f"No recording has {name}={label}: choose from {join_names(cells)}."
                )
        frame = frame[frame[name].isin([c for c in cells if _is_chosen(c, wanted)])]
    return frame


def _check_files(frame: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Refuse a recording that is listed twice, and drop the later parts of one."""
    paths = [locate(folder, name) for name in frame["file"]]
    if (twice := pd.Index(map(os.path.realpath, paths)).duplicated()).any():
        raise ValueError(
            f"The table lists {join_names(frame['file'][twice])} twice, which would "
            "count one recording as two. Remove the repeat."
        )
    if parts := find_later_parts(paths):
        warn(
            f"{join_names(path.name for path in parts)}: skipped, as the later part of "
            "a split FIF file, which is read with its first."
        )
    return frame[[path not in parts for path in paths]].copy()


def _list_files(rows: Rows, folder: Path) -> pd.DataFrame:
    """Give the rows that name a recording, with its path in the column ``file``."""
    frame = frame_of(rows)
    if (files := find_column(frame.columns, FILE_COLUMNS)) is None:
        raise ValueError("The table has no column 'file', which lists the recordings.")
    frame = frame.rename(columns={files: "file"})

    skipped = [
        not cell or (is_footer(cell) and not os.path.lexists(locate(folder, cell)))
        for cell in frame["file"]
    ]
    if any(skipped):
        numbers = join_names(frame.index[skipped])
        warn(f"Row {numbers} of the table names no file: skipped.")
    frame = frame.drop(frame.index[skipped])
    if frame.empty:
        raise ValueError("The table lists no recordings: fill in its column 'file'.")
    frame["file"] = [
        posixpath.normpath(n.strip('"').replace("\\", "/")) for n in frame["file"]
    ]
    return frame


def _rows_of(frame: pd.DataFrame) -> Rows:
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    lines = [list(frame.columns), *cells]
    return [(k, [clean(str(cell)) for cell in line]) for k, line in enumerate(lines)]


def read_table(
    table: Any,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    select: Any = None,
) -> Table:
    """Read a DataFrame, a table file or a BIDS root."""
    factors: dict[str, pd.Series] = {}
    is_bids = is_text = False
    if isinstance(table, pd.DataFrame):
        rows, folder = _rows_of(table), Path.cwd()
        categorical = table.select_dtypes("category").items()
        factors = {column_name(name): column for name, column in categorical}
    elif not isinstance(table, str | os.PathLike):
        raise TypeError(
            f"table must be a path or a DataFrame, got {type(table).__name__}."
        )
    elif is_bids := (path := Path(table).expanduser().absolute()).is_dir():
        rows, folder = _rows_of(list_recordings(path, encoding)), path
    else:
        lacking = "column 'file'. Give a CSV, TSV or xlsx table with one"
        rows = read_rows(path, find_header, lacking, encoding, sheet)
        folder, is_text = path.parent, not is_workbook(path)
    frame = _list_files(rows, folder)
    decimal = find_decimal_mark(frame) if is_text else None
    frame = _select(frame, {} if select is None else select)
    frame = _check_files(keep_last_stage(frame) if is_bids else frame, folder)
    doubts: dict[str, list[Notice]] = {}
    for name in frame.columns.drop("file"):
        with collect_warnings() as doubts[name]:
            frame[name] = type_column(name, frame[name], name in factors, decimal)
        if name in factors:
            frame[name] = keep_levels(frame[name], factors[name])
        # A dataset's participants.tsv says more of its people than a study uses.
        for text in () if is_bids else doubts.pop(name):
            warn(text)
    return Table(frame.reset_index(drop=True), folder, doubts)
