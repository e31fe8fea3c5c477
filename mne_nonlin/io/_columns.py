"""A table's columns of text, as numbers or as labels."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import find_gaps, find_subject_column, fold_label
from .._messages import warn

MOST_CODES = 5  # so few distinct numbers may stand for groups
_YEARS = ("y", "yr", "yrs", "year", "years")
_MARKS = {".": "point", ",": "comma"}


def _read_numbers(texts: pd.Series, decimal: str, thousands: str) -> pd.Series:
    """Give NaN for what is no number in this notation; 007 is none."""
    whole = rf"0|[1-9]\d{{0,14}}|[1-9]\d{{0,2}}([ {thousands}]\d{{3}})+"
    number = rf"[-+]?(({whole})([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?"
    plain = str.maketrans(decimal, ".", f" {thousands}")
    return texts.map(
        lambda t: float(t.translate(plain)) if re.fullmatch(number, t, re.A) else np.nan
    )


def find_decimal_mark(frame: pd.DataFrame) -> str | None:
    """Give the decimal mark that cells such as 21,5 show: "?" if they leave a doubt."""
    cells = pd.Series(frame.to_numpy().ravel(), dtype=object)
    numbers = _split_units(cells)[0].dropna()
    point, comma = (_read_numbers(numbers, *marks).notna() for marks in (".,", ",."))
    n_points, n_commas = (point & ~comma).sum(), (comma & ~point).sum()
    if not n_commas:
        return "." if n_points else None
    return "," if n_commas > 1 and not n_points else "?"  # a lone 3,7 may be a list


def _as_numbers(
    name: str, cells: pd.Series, decimal: str | None = None
) -> pd.Series | None:
    texts = cells.str.normalize("NFKC").str.replace("\u2212", "-")
    known = texts != ""
    readings = [_read_numbers(texts, *marks) for marks in (".,", ",.")]
    if decimal == "," or (decimal != "." and texts.str.contains(",").any()):
        readings.reverse()
    numbers, other = sorted(readings, key=lambda reading: -reading.count())
    if (odd := known & numbers.isna()).any() or not known.any():
        if numbers.count() > odd.sum() and not texts[odd].str.isdigit().all():
            warn(
                f"The column {name!r} is read as text, as {cells[odd].iloc[0]!r} is "
                "no number."
            )
        return None
    if other.count() == known.sum() and not other.equals(numbers):
        first = (known & (other != numbers)).idxmax()
        mark = "," if "," in texts[first] else "."
        if decimal in _MARKS and decimal != mark:
            warn(
                f"In the column {name!r}, {cells[first]} is read as {numbers[first]:g},"
                f" as the table's other numbers have a decimal {_MARKS[decimal]}."
            )
        elif decimal == "?" or (decimal is None and mark == ","):
            warn(
                f"In the column {name!r}, {cells[first]} is read with a decimal "
                f"{_MARKS[mark]}. If {_MARKS[mark]}s mark thousands, remove them."
            )
    for _, same in texts[texts.str.contains(r"[.,]0*[1-9]")].groupby(numbers):
        if (same.value_counts() > 1).sum() > 1:  # each is used again, as codes are
            warn(
                f"In the column {name!r}, {join_names(same.unique())} are read as one "
                "number. If they are codes, put a letter before each."
            )
    return numbers.astype(int) if texts.str.fullmatch(r"[-+]?\d+").all() else numbers


def _split_units(cells: pd.Series) -> pd.DataFrame:
    """Give each cell's number and unit as text, or NaN for a cell of another form."""
    return cells.str.extract(r"^([-+]?\d+(?:[.,]\d+)*) ?((?:[^\W\d_]|[%°+])\D*|)$")


def read_quantities(
    name: str, cells: pd.Series, decimal: str | None = None
) -> pd.Series | None:
    """Give the numbers of cells such as ``21 y``, unless they may well be groups."""
    known, parts = cells != "", _split_units(cells)
    units = {"y" if u.casefold() in _YEARS else u for u in parts[1].dropna()} - {""}
    is_measured = len(units) == 1 and parts[0][known].notna().all()
    if not is_measured or parts[0].nunique() <= MOST_CODES or units == {"+"}:
        return None
    if (parts[1] == "").any() and units != {"y"}:  # "6 mo" among ages is not 6
        return None
    if (numbers := _as_numbers(name, parts[0].fillna(""), decimal)) is not None:
        warn(
            f"The column {name!r} is read as numbers, without the unit {min(units)!r}."
        )
    return numbers


def warn_of_quantities(name: str, cells: pd.Series, cure: str = "") -> None:
    """Say so where a model is about to take text such as ``21 y`` for groups."""
    if isinstance(cells.dtype, pd.CategoricalDtype) or cells.dtype.kind != "O":
        return
    labels = pd.Series(cells.unique()).astype(str)
    amounts = labels[_split_units(labels)[0].notna()]
    if len(amounts) > max(2, len(labels) / 2):
        warn(
            f"The column {name!r} is text, so each of {join_names(amounts, 3)} is "
            f"fitted as a group. For a slope, write plain numbers in one unit.{cure}"
        )


def keep_levels(column: pd.Series, given: pd.Series) -> pd.Series:
    """Give a tidied column the order of the Categorical that it came from."""
    known = column[~find_gaps(column.to_numpy())]
    ranks = given.cat.codes.to_numpy()[known.index - 1]  # row 0 is the header
    levels = known.iloc[ranks.argsort()].unique()
    dtype = pd.CategoricalDtype(levels, given.cat.ordered)
    return known.astype(dtype).reindex(column.index)


def type_column(
    name: str, cells: pd.Series, is_factor: bool, decimal: str | None
) -> pd.Series:
    """Give numbers where every cell is one, else labels of one spelling each."""
    is_id = find_subject_column([name]) or re.search(r"(^|[ _-])id$", name)
    if not is_id and not is_factor:
        for read in (read_quantities, _as_numbers):
            if (numbers := read(name, cells, decimal)) is not None:
                return numbers
    spellings: dict[str, str] = {}
    for label, _ in Counter(cells).most_common():
        if (kept := spellings.setdefault(fold_label(label), label)) != label:
            warn(f"In the column {name!r}, {label!r} is taken for {kept!r}.")
    return cells.map(lambda label: spellings[fold_label(label)])
