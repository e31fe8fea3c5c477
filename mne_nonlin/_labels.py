"""The names of dimensions, and the labels of users' tables."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd

TIME_DIMS = ("delay", "horizon", "time_scale")


def column_values(column: Any) -> np.ndarray:
    """Give a pandas column as numbers, times or text, all of which can be saved."""
    column = column.infer_objects()
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufMm":
        return column.to_numpy()
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    return np.array(["" if gap else str(v) for v, gap in zip(column, column.isna())])


SUBJECT_COLUMNS = ("subject", "participant_id", "participant", "subject_id")


def find_gaps(values: np.ndarray) -> np.ndarray:
    return pd.isna(values) | (values.astype(str) == "")


def fold_label(label: Any) -> str:
    return "".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
