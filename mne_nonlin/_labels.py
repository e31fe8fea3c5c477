"""The names of dimensions, and the labels of users' tables."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

CHANNEL_DIMS = ("channel", "source", "target")
TIME_DIMS = ("delay", "horizon", "time_scale")
ORDERED_DIMS = ("time", *TIME_DIMS)  # along which neighbouring values are alike
PART_DIMS = ("condition", "time")
# A stack's internal labels of each recording, for the warnings of a comparison.
SETUP = ("_sfreq", "_highpass", "_lowpass", "_rereferenced")


def name_function(function: Any) -> str:
    """Name a function, with the arguments that a partial has bound."""
    if not isinstance(function, partial):
        name = getattr(function, "__name__", type(function).__name__)
        return "measure" if name == "<lambda>" else name
    bound = [*map(repr, function.args)]
    bound += [f"{key}={value!r}" for key, value in function.keywords.items()]
    # An address would differ between the recordings of one study.
    call = f"{name_function(function.func)}({', '.join(bound)})"
    return re.sub(r" at 0x\w+", "", call)


def column_values(column: Any) -> np.ndarray:
    """Give a pandas column as numbers, times or text, all of which can be saved."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.array([*map(str, column.cat.categories), ""])[column.cat.codes]
    column = column.infer_objects()
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufMm":
        return column.to_numpy()
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    return np.array(["" if gap else str(v) for v, gap in zip(column, column.isna())])


def describe_levels(column: Any) -> dict[str, Any]:
    """Give the attributes in which a coordinate keeps a Categorical's order."""
    if not isinstance(dtype := getattr(column, "dtype", None), pd.CategoricalDtype):
        return {}
    levels = [level for level in dict.fromkeys(map(str, dtype.categories)) if level]
    return {"levels": levels, "ordered": int(bool(dtype.ordered))}


def restore_levels(values: np.ndarray, attrs: Mapping[Any, Any]) -> Any:
    """Give a Categorical of the levels that occur, if the values came from one."""
    if "levels" not in attrs:
        return values
    levels = pd.Index([level for level in attrs["levels"] if level in values], object)
    codes = levels.get_indexer(values)
    return pd.Categorical.from_codes(codes, levels, bool(attrs["ordered"]))


_BASELINES = "control controls ctrl hc healthy placebo sham rest baseline pre before"
# What tables call the column of people, without spaces or dashes, the surest first.
_SUBJECT_COLUMNS = (
    "subject participantid participant subjectid subjid subj sub subid patientid "
    "personid person subjectno subjectnr subjectnumber subjectcode participantno "
    "participantnumber participantcode patient patientno patientnumber patientcode "
    "pid id"
).split()


def find_gaps(values: np.ndarray) -> np.ndarray:
    return pd.isna(values) | (values.astype(str) == "")


def fold_label(label: Any) -> str:
    return "".join(unicodedata.normalize("NFKC", str(label)).casefold().split())


def find_column(columns: Iterable[str], usual: Sequence[str]) -> str | None:
    """Find the column with the first of the usual names, however it is spaced."""
    squeezed = {
        re.sub(r"[\W_]", "", name.casefold()): name for name in reversed([*columns])
    }
    return next((squeezed[name] for name in usual if name in squeezed), None)


def find_subject_column(columns: Iterable[str]) -> str | None:
    return find_column(columns, _SUBJECT_COLUMNS)


def is_sure_subject_column(name: str) -> bool:
    """Tell a name that can only mean people from one such as ID."""
    return find_column([name], _SUBJECT_COLUMNS[:4]) is not None


def is_baseline(label: Any) -> bool:
    """Tell whether a group's name is one that others are compared with."""
    return fold_label(label) in _BASELINES.split()


def name_recordings(values: Any, subject: str | None = None) -> list[str]:
    """Call each recording of a stack by its person, or else its file or its number."""
    columns = [name for name, c in values.coords.items() if c.dims == ("recording",)]
    if subject in (None, "recording"):
        subject = find_subject_column(columns)
    if subject:
        labels = map(str, values[subject].values.tolist())
        return [f"{subject} {x}" if x.isdigit() else x for x in labels]
    if "file" in columns:
        files = [str(file) for file in values["file"].values]
        short = [PurePath(file).name for file in files]
        return short if len({*short}) == len({*files}) else files
    return [f"recording {number}" for number in values["recording"].values]
