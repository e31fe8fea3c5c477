"""The rows of a BIDS ``events.tsv`` as annotations, named as mne-bids names them."""

from contextlib import suppress
from typing import Any

import numpy as np

from ._rows import read_number

_Records = list[dict[str, str]]
_MISSING = ("", "n/a", "nan", "NaN")
_NAMING = ("trial_type", "stim_type", "value")
_OF_MNE = ("description", "ch_names", "hed_string", "orig_time")  # refused in extras
_NO_EXTRAS = ("", "onset", "duration", "sample", "HED", *_NAMING)


def _name_events(records: _Records) -> list[str]:
    """Name each event by its type, with its value where one type has several."""
    for column in _NAMING:
        names = [record.get(column, "") for record in records]
        if any(name not in _MISSING for name in names):
            break
    else:
        return ["n/a"] * len(records)
    values = [record.get("value", "").replace("n/a", "na") for record in records]
    values_of: dict[str, set[str]] = {}
    for name, value in zip(names, values):
        values_of.setdefault(name, set()).add(value)
    named = []
    for name, value in zip(names, values):
        if name in _MISSING:
            named.append("")
        else:
            named.append(f"{name}/{value}" if len(values_of[name]) > 1 else name)
    return named


def _read_seconds(records: _Records, column: str) -> np.ndarray:
    texts = [record.get(column, "") for record in records]
    seconds = np.array([0.0 if t in _MISSING else read_number(t) for t in texts])
    if (is_odd := np.isnan(seconds)).any():
        raise ValueError(f"the {column} {texts[is_odd.argmax()]!r} is no number")
    return seconds


def _convert(texts: list[str]) -> list[Any]:
    for number in (int, float):
        with suppress(ValueError):
            return [number(text) for text in texts]
    return texts


def _list_hed_tags(record: dict[str, str], legend: dict[str, Any]) -> list[str]:
    """Give an event's own tags, and those that ``events.json`` gives its values."""
    tags = [record.get("HED", "")]
    for column, entry in legend.items():
        rule = entry.get("HED") if isinstance(entry, dict) else None
        if (value := record.get(column, "")) in _MISSING:
            continue
        if isinstance(rule, dict):
            tags.append(rule.get(value, ""))
        elif isinstance(rule, str):
            tags.append(rule.replace("#", value))
    return [tag for tag in tags if tag not in _MISSING]


def parse_events(
    records: _Records, legend: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray, list[str], list[dict[str, Any]]]:
    """Give the onsets, durations, descriptions and extras of the events."""
    records = [record for record in records if record["onset"] not in _MISSING]
    names = _name_events(records)
    records = [record for record, name in zip(records, names) if name]
    extras: list[dict[str, Any]] = [{} for _ in records]
    for column in records[0] if records else ():
        if column not in _NO_EXTRAS:
            key = f"{column}_" if column in _OF_MNE else column
            for extra, value in zip(extras, _convert([r[column] for r in records])):
                extra[key] = value
    for extra, record in zip(extras, records):
        if tags := _list_hed_tags(record, legend):
            extra["HED"] = ", ".join(tags)
    onsets, durations = (_read_seconds(records, c) for c in ("onset", "duration"))
    return onsets, durations, [name for name in names if name], extras
