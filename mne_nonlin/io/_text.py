"""The cells of a text table, whatever its encoding, delimiter and quotes."""

import codecs
import csv
import re
from collections.abc import Iterator

from .._messages import warn

DELIMITERS = "\t;,|"
_CURE = (
    "Name its encoding, as in encoding='cp1251' or --encoding cp1251 (Cyrillic; cp1250 "
    "is Central European, and mac-roman an old Mac's), or save it as UTF-8"
)
# Western text has its accents among plain letters, and few other signs.
_GARBLED = re.compile(
    r"[^\x00-\x7f\xa0]{3}|(?<![\w '])[À-ÿ]{1,2}(?![\w '])"
    r"|[^\x00-\x7f\xa0À-ÏÑ-Üß-ïñ-üÿœŒµ°²ºª§±´«»€–—’“”…]"
)
_NAMES_RECORDING = re.compile(
    r"\.([ebg]df|fif|gz|set|vhdr|eeg|cnt|mff|ds|con|sqd|raw|cdt|dat|data|mefd|nwb)$"
    r"|^\S*\w[/\\]\w|^sub-\w+$",
    re.IGNORECASE,
)


def _decode_unmarked(content: bytes) -> str:
    """Read what is not UTF-8 as Windows-1252, byte by byte: edited files hold both."""
    text = content.decode("utf-8", "surrogateescape")
    if not re.search("[\udc80-\udcff]", text):
        return text
    text = re.sub(
        "[\udc80-\udcff]",
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"),
        text,
    )
    if odd := _GARBLED.search(text.lstrip("\ufeff")):
        cell = next(c for c in re.split(f"[{DELIMITERS}\r\n]", text) if odd[0] in c)
        warn(
            f"The table is not UTF-8, and was read as Windows-1252, which gives "
            f"{cell[:40]!r}. If that is garbled, its encoding is another. {_CURE}."
        )
    return text


def decode(content: bytes, encoding: str | None) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if encoding is not None and not content.startswith(codecs.BOM_UTF8):
        try:
            return content.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise ValueError(
                f"encoding={encoding!r} does not fit: {error}. {_CURE}"
            ) from None
    if 4 * content.count(0) > len(content):  # UTF-16 without its mark
        is_little = content[1::2].count(0) > content[::2].count(0)
        return content.decode("utf-16-le" if is_little else "utf-16-be")
    return _decode_unmarked(content)


def names_recording(cell: str) -> bool:
    is_whole = cell.count('"') % 2 == 0
    return is_whole and bool(_NAMES_RECORDING.search(cell.strip().strip('"')))


def _is_another_row(first: list[str], later: list[str]) -> bool:
    """Tell whether a line within quotes is laid out like the line that opens them."""
    if len(later) < 2:
        return False
    columns = [*zip(first, later), *zip(reversed(first), reversed(later))]
    has_ditto = len(first) == len(later) and any(c.strip() == '"' for c in first)
    return has_ditto or any(all(map(names_recording, pair)) for pair in columns)


def split_records(text: str, delimiter: str) -> Iterator[tuple[list[str], bool]]:
    """Yield each row's cells, and whether a stray quote in it was taken as text.

    A quoted cell may run over several lines. But a quote that is never closed, or that
    would swallow the line of another recording, was not meant to open one.
    """
    lines, at = [f"{line}\n" for line in re.split("\r\n?|\n", text)] + ["end"], 0
    while at < len(lines) - 1:
        rest = (lines[k] for k in range(at, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
        try:
            cells, stop = next(reader), at + reader.line_num
        except csv.Error:  # the cell has grown past any size
            stop = len(lines)
        first, *later = (line.split(delimiter) for line in lines[at:stop])
        is_stray = stop == len(lines) or any(_is_another_row(first, x) for x in later)
        if is_stray:
            cells = [
                re.sub(r'^\s*"(.+)"\s*$', r"\1", c) for c in lines[at].split(delimiter)
            ]
        yield cells, is_stray
        at = at + 1 if is_stray else stop
