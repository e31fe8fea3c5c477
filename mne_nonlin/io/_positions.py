"""A montage, from its name or from a file of positions."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._files import PathLike
from .._labels import find_column
from .._messages import describe_error, warn
from ..sensors._units import infer_unit, is_head_sized, measure_head
from ._rows import Rows, is_footer, read_number, read_rows

_OF_MNE = (".loc", ".locs", ".eloc", ".sfp", ".csd", ".elc", ".elp", ".bvef", ".xyz")
_NAME_COLUMNS = "name chname label labels electrode channel channelname site".split()
_LANDMARKS = {
    "nasion": ("nasion", "nas", "fidnz"),
    "lpa": ("lpa", "fidt9"),
    "rpa": ("rpa", "fidt10"),
}
_FORM = "Give a table with the columns name, x, y and z"


def _list_words(text: str) -> list[str]:
    return re.findall("[a-z]+", text.casefold())


def _split_at_spaces(rows: Rows) -> Rows:
    """Split the lines in which no delimiter was found."""
    return [(n, cells[0].split() if len(cells) == 1 else cells) for n, cells in rows]


def _find_axes(cells: list[str]) -> list[int]:
    """Give the columns of x, y and z, under names such as X, pos_x or x (mm)."""
    words = [_list_words(cell) for cell in cells]
    found = [[k for k, own in enumerate(words) if axis in own] for axis in "xyz"]
    columns = [candidates[0] for candidates in found if candidates]
    return columns if len({*columns}) == 3 else []


def _is_position(cells: list[str]) -> bool:
    return len(cells) > 3 and all(np.isfinite(read_number(c)) for c in cells[1:4])


def _find_start(rows: Rows) -> int | None:
    """Find the header or, in a table without one, the first position."""
    for fits in (_find_axes, _is_position):
        for k, (_, cells) in enumerate(_split_at_spaces(rows)):
            if fits(cells):
                return k
    return None


def _find_names(rows: Rows, axes: list[int]) -> int:
    """Give the column of the electrodes' names: one of text, best by its header."""
    (_, header), *body = rows
    others = [k for k in range(len(header)) if k not in axes]
    if not others:
        raise ValueError(f"it has no column of names. {_FORM}")
    first = body[0][1] if body else header
    texts = [k for k in others if k < len(first) and np.isnan(read_number(first[k]))]
    named = [k for k in texts or others if find_column([header[k]], _NAME_COLUMNS)]
    return (named or texts or others)[0]


def _parse_places(rows: Rows) -> dict[str, np.ndarray]:
    name_column, axes = 0, _find_axes(header := rows[0][1])
    if axes:
        name_column = _find_names(rows, axes)
    else:
        axes = [1, 2, 3]
        warn("The positions have no header x, y, z, so they are read in that order.")
    places: dict[str, np.ndarray] = {}
    for number, cells in rows:
        cells = cells + [""] * (len(header) - len(cells))
        name, texts = cells[name_column], [cells[k] for k in axes]
        place = np.array([read_number(text) for text in texts])
        if np.isnan(place).all() or is_footer(name):  # a header, units or n/a
            continue
        for axis, text, value in zip("xyz", texts, place):
            if not np.isfinite(value):
                raise ValueError(f"in row {number}, {axis} is {text!r}: give a number")
        if not name:
            raise ValueError(f"row {number} has no name")
        if any(cells[len(header) :]):
            raise ValueError(
                f"row {number} has more cells than the header. Quote decimal commas"
            )
        if not np.array_equal(places.setdefault(name, place), place):
            raise ValueError(f"it gives two positions for {name}")
    words = set(_list_words(" ".join(header)))
    if {"theta", "radius"} <= words:  # EEGLAB's table
        places = turn_from_nose_first(places)
    if words & {"in", "inch", "inches"} and not words & {"m", "cm", "mm"}:
        places = {name: 0.0254 * place for name, place in places.items()}
    return places


def turn_from_nose_first(places: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Give MNE's axes to positions with x to the nose and y to the left ear."""
    return {name: np.array([-y, x, z]) for name, (x, y, z) in places.items()}


def read_places(path: Path) -> dict[str, np.ndarray]:
    """Read a table of electrodes in its own unit, from its own origin."""
    rows = read_rows(path, _find_start, f"positions. {_FORM}")
    try:
        return _parse_places(_split_at_spaces(rows))
    except ValueError as error:
        raise ValueError(f"Cannot read the positions in {path}: {error}.") from None


def _read_table(path: Path) -> mne.channels.DigMontage:
    places = read_places(path)
    spellings = {name.casefold(): name for name in places}
    landmarks = {
        landmark: spellings[name]
        for landmark, names in _LANDMARKS.items()
        for name in names
        if name in spellings
    }
    if len(landmarks) < 3:  # then x must point to the right ear, and y to the nose
        return mne.channels.make_dig_montage(places, coord_frame="head")
    points = {landmark: places.pop(name) for landmark, name in landmarks.items()}
    montage = mne.channels.make_dig_montage(places, **points)
    return mne.channels.transform_to_head(montage)


def _read_file(path: Path) -> mne.channels.DigMontage:
    suffix = path.suffix.lower()
    words = set(_list_words(path.read_bytes()[:200].decode("latin-1").split("\n")[0]))
    is_spherical = suffix == ".txt" and {"theta", "phi"} <= words
    if {"x", "y", "z"} <= words or not (suffix in (".fif", *_OF_MNE) or is_spherical):
        return _read_table(path)
    read = mne.channels.read_custom_montage
    try:
        return mne.channels.read_dig_fif(path) if suffix == ".fif" else read(path)
    except Exception as error:  # MNE's readers raise all sorts
        raise ValueError(
            f"Cannot read the positions in {path} as a {suffix} file "
            f"({describe_error(error)}). {_FORM}."
        ) from error


def _convert_to_metres(montage: mne.channels.DigMontage, path: Path) -> None:
    by_name = montage.get_positions()["ch_pos"]
    places = np.reshape([*by_name.values()], (-1, 3))
    if np.isnan(size := measure_head(places)):
        raise ValueError(f"{path} holds no positions. {_FORM}.")
    factor, unit = infer_unit(places)
    if not is_head_sized(factor * size):
        raise ValueError(
            f"The positions in {path} lie about {size:.3g} from their origin, which "
            "fits no head in m, cm or mm, nor a radius of 1. Convert them to metres "
            "from the middle of the head."
        )
    if far := [n for n, place in by_name.items() if np.linalg.norm(place) > 3 * size]:
        raise ValueError(
            f"In {path}, {join_names(far)} lies far outside the head: correct it."
        )
    mne.utils.logger.info(f"The positions in {path.name} are in {unit}.")
    for point in montage.dig:
        point["r"] = point["r"] * factor


def read_montage(montage: Any) -> mne.channels.DigMontage | None:
    if montage is None or isinstance(montage, mne.channels.DigMontage):
        return montage
    if not isinstance(montage, PathLike):
        raise TypeError(
            f"montage must be a name, a file or a DigMontage, got {montage!r}."
        )
    if (path := Path(montage).expanduser()).is_file():
        _convert_to_metres(found := _read_file(path), path)
        return found
    try:
        return mne.channels.make_standard_montage(str(montage))
    except ValueError:
        known = join_names(mne.channels.get_builtin_montages(), 60)
        raise ValueError(
            f"There is no montage {str(montage)!r}. Give a file, or one of {known}."
        ) from None
