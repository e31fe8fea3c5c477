"""The cells of a table, however it was saved."""

import codecs
import csv
import io
import re
import unicodedata
from pathlib import Path
from typing import Any

Rows = list[tuple[int, list[str]]]  # numbered as the user sees them, header first

_DELIMITERS = "\t;,|"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\0"))
_MAX_BYTES = 50 * 2**20


def clean(text: str) -> str:
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if 4 * content.count(0) > len(content):  # UTF-16 without its mark
        is_little = content[1::2].count(0) > content[::2].count(0)
        return content.decode("utf-16-le" if is_little else "utf-16-be")
    # What is not UTF-8 is Windows-1252, byte by byte: edited files hold both.
    return re.sub(
        "[\udc80-\udcff]",
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"),
        content.decode("utf-8", "surrogateescape"),
    )


def _from_header(lines: Any) -> Rows:
    """Give the rows from the first that has a cell 'file'."""
    rows = [
        (number, [clean(cell) for cell in line]) for number, line in enumerate(lines, 1)
    ]
    for first, (_, cells) in enumerate(rows):
        if "file" in map(str.casefold, cells):
            return [row for row in rows[first:] if any(row[1])]
    return []


def _read_text(content: bytes) -> Rows:
    text = _decode(content).translate(_INVISIBLE)
    readings = [
        _from_header(
            csv.reader(io.StringIO(text, None), delimiter=mark, skipinitialspace=True)
        )
        for mark in _DELIMITERS
    ]
    return max(readings, key=lambda rows: len(rows[0][1]) if rows else 0)


def _show(cell: Any) -> str:
    """Write a spreadsheet cell as text, with the leading zeros that it displays."""
    if isinstance(cell.value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else str(cell.value).removesuffix(" 00:00:00")


def _read_workbook(content: bytes) -> Rows:
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets:
        lines = [[_show(cell) for cell in row] for row in sheet.iter_rows()]
        for block in sheet.merged_cells.ranges:  # one label for several rows
            for row in range(block.min_row, min(block.max_row, len(lines))):
                lines[row][block.min_col - 1] = lines[block.min_row - 1][
                    block.min_col - 1
                ]
        if rows := _from_header(lines):
            return rows
    return []


def read_rows(path: Path) -> Rows:
    if not path.is_file():
        raise FileNotFoundError(f"There is no table {path}.")
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path} is past the limit of 50 MiB: is it the table?")
    content = path.read_bytes()
    try:
        rows = (_read_workbook if content.startswith(b"PK\3\4") else _read_text)(
            content
        )
    except Exception as error:  # openpyxl raises all sorts on damaged files
        raise ValueError(
            f"Cannot read the table {path} ({error}). Save it as CSV, TSV or xlsx."
        ) from error
    if not rows:
        raise ValueError(
            f"{path} has no column 'file'. Give a CSV, TSV or xlsx table with one, "
            "which lists the recordings."
        )
    return rows
