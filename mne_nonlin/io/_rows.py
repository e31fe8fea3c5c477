"""The cells of a table, however it was saved."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import join_names
from .._labels import find_column
from .._messages import warn
from ._text import DELIMITERS, decode, names_recording, split_records

Rows = list[tuple[int, list[str]]]  # numbered as the user sees them, header first
_FindStart = Callable[[Rows], int | None]  # which of the first rows begins the table

FILE_COLUMNS = ("file", "filename", "filepath", "files", "filenames", "fname", "path")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\0"))
_MISSING = ("", "n/a", "#n/a", "nan", "<na>", "#null!")  # and R's NA, in capitals
_FOOTER = re.compile(
    r"(grand |sub)?totals?\b|(sum|summe|gesamt|mean|average|median|sd|count|notes?)\b|"
    r"n ?=|[*#]",
    re.IGNORECASE,
)
_MAX_BYTES = 50 * 2**20


def clean(text: str) -> str:
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def column_name(name: Any) -> str:
    return " ".join(clean(str(name)).casefold().split())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or cell == "NA"


def is_footer(cell: str) -> bool:
    """Tell whether a row's name is that of a total or a footnote."""
    return bool(_FOOTER.match(cell)) and not names_recording(cell)


def read_number(cell: str) -> float:
    """Read a number that has no mark of thousands, or give NaN."""
    plain = unicodedata.normalize("NFKC", cell)
    try:
        return float(plain.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return float("nan")


def find_header(rows: Rows, keys: Sequence[str] = FILE_COLUMNS) -> int | None:
    """Find the row that names the key column, and is no title like "File: a.xlsx"."""
    ranks: dict[int, tuple[bool, bool, int, int]] = {}
    for rank, key in enumerate(keys):
        for k, (_, cells) in enumerate(rows):
            if k not in ranks and (name := find_column(cells, [key.replace("_", "")])):
                at = cells.index(name)
                below = rows[k + 1][1][at : at + 1] if k + 1 < len(rows) else []
                heads_recordings = any(map(names_recording, below))
                ranks[k] = not heads_recordings, name.endswith(":"), rank, k
    if not ranks:
        return None
    header = rows[min(ranks, key=ranks.__getitem__)][1]
    return [cells for _, cells in rows].index(header)  # pasted tables repeat it


def _drop_title(lines: Iterable[tuple[int, list[str]]], find_start: _FindStart) -> Rows:
    """Give the rows that are not empty, from the table's first."""
    rows = [(number, [clean(cell) for cell in line]) for number, line in lines]
    rows = [row for row in rows if any(row[1])]
    start = find_start(rows[:100])
    return [] if start is None else rows[start:]


def _read_text(content: bytes, encoding: str | None, find_start: _FindStart) -> Rows:
    text, readings = decode(content, encoding).translate(_INVISIBLE), []
    for mark in DELIMITERS:
        records = list(split_records(text, mark))
        stray = [number for number, record in enumerate(records, 1) if record[1]]
        lines = enumerate((cells for cells, _ in records), 1)
        readings.append((_drop_title(lines, find_start), stray))
    rows, stray = max(readings, key=lambda one: len(one[0][0][1]) if one[0] else 0)
    if rows and stray:
        warn(f"Row {join_names(stray)} of the table has a stray quote: kept as text.")
    return rows


def _show(cell: Any) -> str:
    """Write a spreadsheet cell as text, with the leading zeros that it displays."""
    if isinstance(cell.value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else str(cell.value).removesuffix(" 00:00:00")


def _read_sheet(sheet: Any, find_start: _FindStart) -> Rows:
    # iter_rows would make every cell up to the last that has a colour.
    texts = {at: _show(cell) for at, cell in sheet._cells.items()}
    texts = {at: text for at, text in texts.items() if text}
    numbers = sorted({row for row, _ in texts})
    for block in sheet.merged_cells.ranges:  # one label for several rows
        label = texts.get((block.min_row, block.min_col), "")
        for row in range(
            block.min_row, min(block.max_row, max(numbers, default=0)) + 1
        ):
            texts[row, block.min_col] = label
    columns = range(1, max((column for _, column in texts), default=0) + 1)
    lines = [(row, [texts.get((row, k), "") for k in columns]) for row in numbers]
    return _drop_title(lines, find_start)


def _read_workbook(content: bytes, wanted: str | None, find_start: _FindStart) -> Rows:
    import openpyxl

    sheets = openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets
    if wanted is not None:
        for sheet in sheets:
            if column_name(sheet.title) == column_name(wanted):
                return _read_sheet(sheet, find_start)
        titles = join_names(repr(sheet.title) for sheet in sheets)
        raise ValueError(f"it has no sheet {wanted!r}, only {titles}")
    tables = {
        sheet: rows for sheet in sheets if (rows := _read_sheet(sheet, find_start))
    }
    visible = [sheet for sheet in tables if sheet.sheet_state == "visible"]
    cure = "Choose one with sheet= or --sheet"
    if tables and not visible:
        raise ValueError(f"only hidden sheets list recordings. {cure}")
    if len(visible) > 1:
        titles = join_names(repr(sheet.title) for sheet in visible)
        warn(f"The sheets {titles} all list recordings, and the first is read. {cure}.")
    return tables[visible[0]] if visible else []


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\3\4"


def read_rows(
    path: Path,
    find_start: _FindStart,
    lacking: str,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Rows:
    """Read a text table or a workbook. If no start is found, it has no ``lacking``."""
    if not path.is_file():
        raise FileNotFoundError(f"There is no table {path}.")
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path} is past the limit of 50 MiB: is it the table?")
    content = path.read_bytes()
    try:
        if is_workbook(path):
            rows = _read_workbook(content, sheet, find_start)
        else:
            rows = _read_text(content, encoding, find_start)
    except Warning:  # made an error by the user
        raise
    except ValueError as error:
        raise ValueError(f"Cannot read the table {path}: {error}.") from error
    except Exception as error:  # openpyxl raises all sorts on damaged files
        raise ValueError(
            f"Cannot read the table {path} ({error}). Save it as CSV, TSV or xlsx."
        ) from error
    if not rows:
        raise ValueError(f"{path} has no {lacking}.")
    return rows


def frame_of(rows: Rows) -> pd.DataFrame:
    header = [column_name(cell) for cell in rows[0][1]]
    if twice := [name for name, n in Counter(header).items() if name and n > 1]:
        raise ValueError(f"The table has two columns {join_names(twice)}: rename one.")
    width = max(k for k, name in enumerate(header) if name) + 1
    records = {}
    for number, cells in rows[1:]:
        if any(cells[width:]):
            raise ValueError(
                f"Row {number} of the table has more cells than the header. "
                "Name every column, and quote cells that hold the delimiter."
            )
        cells = (cells + [""] * width)[:width]
        if [column_name(cell) for cell in cells] != header[:width]:  # pasted tables
            records[number] = ["" if is_missing(cell) else cell for cell in cells]
    frame = pd.DataFrame.from_dict(records, "index", object, header[:width])
    return frame.loc[:, frame.columns != ""]
