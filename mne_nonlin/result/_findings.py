"""What any result found in one recording. The first sentence can stand alone."""

from contextlib import suppress
from typing import Any

import numpy as np

from .._labels import CHANNEL_DIMS, TIME_DIMS
from .._messages import collect_warnings
from .._words import (
    LEVEL,
    display_unit_of,
    say_amount,
    say_count,
    say_interval,
    say_ms,
    say_number,
    say_p,
)
from ..sensors._geometry import rows_by_type
from ._difference import CONTRAST

UNTESTED = "These values were not tested against chance."
PART_NOUNS = {"time": "window", "condition": "condition"}
N_RECORDINGS = "n_recordings"  # the attribute of a variable that is a grand average
_PLACES = {
    "scale": " at the {} scale",
    "hemisphere": " on the {}",
    "band": " in the {} band",
}
_MOST_READ = 100_000  # values from which a repr takes its numbers
_TYPES = {"mag": "Magnetometers", "grad": "Gradiometers"}


def off_diagonal(values: Any) -> Any:
    return values.where(values["source"] != values["target"])


def list_largest_pairs(values: Any, most: int) -> list[tuple[str, str, float]]:
    cells = off_diagonal(values).to_series().dropna().nlargest(most)
    return [(*pair, value) for pair, value in cells.items()]


def say_span(low: Any, high: Any, values: Any) -> str:
    """Write an interval in the unit in which these values are shown."""
    factor = display_unit_of(values)[0]
    return say_interval(float(low) * factor, float(high) * factor)


def _say_place(dim: str, label: Any) -> str:
    if dim in TIME_DIMS:
        return f" at {say_ms(label)}"
    if dim == "time":
        return f" at {say_number(label, 4)} s"
    if dim == "group" and label == "all":
        return ""
    return _PLACES.get(dim, " in {}").format(label)


def say_title(values: Any, where: str = "") -> str:
    """Name some values, with a contrast or a side in brackets."""
    title = values.attrs.get("long_name", str(values.name))
    name, _, rest = title.partition(", ")
    return f"{name} ({rest}){where}" if rest and "(" not in title else title + where


def condense_quietly(result: Any) -> Any:
    """Give the result in few labels, or as it is where it has too few for that."""
    with suppress(ValueError), collect_warnings():
        return result._condense()
    return result


def say_headline(result: Any) -> str:
    """Give the main variable's numbers. Of very many values, a sample gives them."""
    values = result._data[name := result.main_variable]
    if contrast := values.attrs.get(CONTRAST):
        name = f"{name} ({contrast})"
    if not values.dims:
        has_interval = f"{values.name}_low" in result._data
        said = with_interval(result, values.name) if has_interval else ""
        return f"{name}: {said or say_amount(values, values)}"
    cells = np.arange(min(values.size, _MOST_READ))
    if is_sample := values.size > _MOST_READ:
        cells = np.random.default_rng(0).integers(values.size, size=_MOST_READ)
    at = dict(zip(values.dims, np.unravel_index(cells, values.shape)))
    read = values.values[tuple(at.values())].astype(float)
    if {"source", "target"} <= at.keys():
        sources, targets = (values[d].values[at[d]] for d in ("source", "target"))
        read = read[sources != targets]
    if not (read := read[np.isfinite(read)]).size:
        return f"{name}: {'few or no' if is_sample else 'no'} values"
    low, median, high = np.percentile(read, [25, 50, 75])
    factor = display_unit_of(values)[0]
    return (
        f"{name}: median {'about ' if is_sample else ''}{say_amount(median, values)}, "
        f"quartiles {say_number(low * factor)} and {say_number(high * factor)}"
    )


def with_interval(result: Any, name: str) -> str:
    value, low, high = (
        float(result.get_data(name + ending)) for ending in ("", "_low", "_high")
    )
    values = result._array(name)
    return f"{say_amount(value, values, 2)} ({say_span(low, high, values)})"


def split_by_type(result: Any) -> list[tuple[str, Any]]:
    """Give each sensor type's part, with the words that open its sentences."""
    has_channels = "channel" in result._array(result.main_variable).dims
    if len(types := rows_by_type(result.info)) == 1 or not has_channels:
        return [("", result)]
    return [
        (f"{_TYPES.get(kind, kind.upper())}: ", result.copy().pick(rows))
        for kind, rows in types.items()
    ]


def describe_range(values: Any, where: str = "") -> str:
    """Say between which channels, or pairs of them, a value lies."""
    title = say_title(values, where)
    if values.isnull().all():
        return f"{title} has no value."
    if not values.dims:
        return f"{title} is {say_amount(values, values)}."
    cells = (off_diagonal(values) if "source" in values.dims else values).to_series()
    if (cells := cells.dropna()).empty:
        return f"{title} has no value in any channel."
    if cells.min() == cells.max():
        return f"{title} is {say_amount(cells.iloc[0], values)}."
    low, high = (
        f"{say_amount(cells[at], values)} at {'–'.join(np.ravel(at))}"
        for at in (cells.idxmin(), cells.idxmax())
    )
    median = say_amount(cells.median(), values)
    return f"{title} runs from {low} to {high}, with a median of {median}."


def split_cells(values: Any) -> list[tuple[Any, str]]:
    """Give the values of each band or label, and those at the two ends of a curve."""
    dims = [dim for dim in values.dims if dim not in (*CHANNEL_DIMS, "recording")]
    chosen = [d for d in (*_PLACES, *TIME_DIMS, "time", "region") if d in values.coords]
    where = "".join(
        _say_place(d, values[d].item()) for d in chosen if not values[d].ndim
    )
    cells = [(values, where)]
    for dim in dims:
        labels = values[dim].values
        shown = sorted({0, labels.size - 1}) if dim in TIME_DIMS else range(labels.size)
        cells = [
            (cell.isel({dim: k}), words + _say_place(dim, labels[k]))
            for cell, words in cells
            for k in shown
        ]
    return cells


def _read_beside(result: Any, name: str, cell: Any) -> Any:
    """Give another variable's values in the same cell, or None if it has none."""
    if name not in result._data:
        return None
    other = result._data[name]
    labels = {
        d: cell[d].item() for d in other.dims if d in cell.coords and not cell[d].ndim
    }
    other = other.sel(labels)
    return other if {*other.dims} == {*cell.dims} and other.count() else None


def _describe_cell(result: Any, cell: Any, where: str) -> tuple[str, bool]:
    """Give a cell's values with their interval and test, and tell if there was one."""
    text, traits = describe_range(cell, where), result._traits_of(cell.name)
    low, high = (
        _read_beside(result, f"{cell.name}_{e}", cell) for e in ("low", "high")
    )
    if has_interval := not cell.dims and low is not None and high is not None:
        text = f"{text[:-1]} ({say_span(low, high, cell)})."
    is_tested = traits.is_tested or cell.name == result.main_variable
    p = _read_beside(result, "p_corrected", cell) if is_tested else None
    if (own := _read_beside(result, f"{cell.name}_p_corrected", cell)) is not None:
        p = own
    if p is None or not cell.count():
        return text, has_interval
    if not cell.dims:
        return f"{text[:-1]}, corrected {say_p(p)}.", True
    noun = "ordered pair" if "source" in p.dims else result._channel_noun
    n, tested = int((p <= LEVEL).sum()), say_count(p.count(), noun)
    return (
        f"{text} After correction, it is beyond chance in {n or 'none'} of {tested}.",
        True,
    )


def _describe_overall(result: Any, name: str) -> list[str]:
    """Give the mean over channels, where the result holds it with an interval."""
    mean, low, high, p = (
        f"mean_{part}" for part in (name, f"{name}_low", f"{name}_high", "p_corrected")
    )
    if low not in result._data:
        return []
    sentences = []
    for cell, where in split_cells(result._data[mean]):
        *ends, test = (_read_beside(result, other, cell) for other in (low, high, p))
        if test is not None:
            sentences.append(
                f"{say_title(cell, where)} is {say_amount(cell, cell, 2)} "
                f"({say_span(ends[0], ends[1], cell)}), corrected {say_p(test)}."
            )
    return sentences


def describe_values(result: Any) -> list[str]:
    """Give each key variable's range over channels: in each band, or at two delays."""
    result = condense_quietly(result)
    sentences, is_tested = _describe_overall(result, result.main_variable), False
    for kind, of_type in split_by_type(result):
        for values in map(of_type._mean, of_type._list_key_variables()):
            for cell in split_cells(values):
                text, has_test = _describe_cell(of_type, *cell)
                sentences.append(kind + text)
                is_tested |= has_test
    if n := result._array(result.main_variable).attrs.get(N_RECORDINGS):
        mean = f"In the mean of {say_count(n, 'recording')}"
        return [f"{mean}: {sentences[0]}", *sentences[1:], UNTESTED]
    return [
        *sentences,
        "That holds for this recording, and says nothing of other people."
        if is_tested
        else UNTESTED,
    ]
