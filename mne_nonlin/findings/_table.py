"""The table of findings: its columns, and which rows are significant.

A row is one estimate with its test. It is either a mean, or a single channel, pair or
person, which ``place`` then names. Every sentence, table and verdict is read from rows.
"""

from typing import Any

import numpy as np
import pandas as pd

from .._words import LEVEL

Cell = tuple[tuple[str, Any], ...]  # such as (("scale", "fast"), ("type", "eeg"))

_DEFAULTS: dict[str, Any] = {
    "variable": "",
    "label": "",  # the variable's name in words
    "unit": "",
    "cell": (),
    "place": "",
    "preposition": "at",  # before a place
    "noun": "",  # what a place is, or what a mean is taken over
    "pooling": "",  # "mean", "mean size", or the name of the only channel
    "contrast": "",
    "groups": (),  # the reference and the other group, if two are compared
    "predictor": "",  # the score, covariate or factor, if that is what is tested
    "adjustment": "",  # what a model holds fixed, in words
    "proviso": "",  # where alone a term holds, if it is part of an interaction
    "directions": (),  # what a negative and a positive value mean
    "estimate": np.nan,
    "estimate_low": np.nan,
    "estimate_high": np.nan,
    "sd": np.nan,  # over people
    "n": np.nan,  # people
    "test": "",  # a key of TESTS
    "tail": 0,
    "statistic": np.nan,
    "df": np.nan,
    "df_between": 0,  # of an F
    "p_value": np.nan,
    "p_corrected": np.nan,
    "correction": "",  # a key of CORRECTIONS
    "n_tests": 0,  # that the correction covers
    "note": "",  # why there is no test, or what else can cause a finding
}
ESTIMATE = ["estimate", "estimate_low", "estimate_high"]
KEY = ["variable", "contrast", "cell", "place"]  # these tell a row from all others


def make_rows(table: Any, **shared: Any) -> pd.DataFrame:
    """Complete a table with values that all its rows share, and with the defaults."""
    rows = pd.DataFrame(table)
    defaults = {name: v for name, v in _DEFAULTS.items() if name not in rows}
    added = {name: [value] * len(rows) for name, value in (defaults | shared).items()}
    return pd.concat(
        [
            rows.drop(columns=[*shared], errors="ignore"),
            pd.DataFrame(added, rows.index),
        ],
        axis=1,
    )


def join_rows(tables: Any) -> pd.DataFrame:
    tables = [table for table in tables if len(table)]
    return pd.concat(tables, ignore_index=True) if tables else make_rows({})


def select_means(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["place"] == ""]


def select_tested(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["p_corrected"].notna()]


def select_significant(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["p_corrected"] <= LEVEL]


def rank(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the clearest row first. Among equal p-values, that is the largest."""
    size = -rows["estimate"].abs().to_numpy(float)
    p = [rows[name].to_numpy(float) for name in ("p_value", "p_corrected")]
    return rows.iloc[np.lexsort([size, *p])]


def find_signs(rows: pd.DataFrame) -> pd.Series:
    """Give each row's direction: its statistic's sign, or 1 for a test without one."""
    has_sign = rows["statistic"].notna() & (rows["df_between"] == 0)
    signs = np.sign(rows["statistic"].astype(float)).where(has_sign, 1.0)
    is_directed = rows["statistic"].isna() & (rows["directions"].map(len) > 0)
    return signs.mask(is_directed, np.sign(rows["estimate"].astype(float)))


def expand_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a column for each dimension that labels the rows, such as ``scale``."""
    codes, cells = pd.factorize(rows["cell"])
    labels = pd.DataFrame([dict(cell) for cell in cells], range(len(cells)))
    return labels.iloc[codes].set_axis(rows.index)
