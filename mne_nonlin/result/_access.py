"""What the rest of the package may know of a container's inside.

A subclass uses its own private members. Any other module comes through here.
"""

import pandas as pd
import xarray as xr

from .._messages import collect_warnings
from ._base import Result
from ._traits import Traits
from ._uncertainty import Estimate


def dataset_of(result: Result) -> xr.Dataset:
    """Give all variables, the internal ones too, without a copy."""
    return result._data


def array_of(result: Result, variable: str | None) -> xr.DataArray:
    """Give one public variable, or the first, without a copy."""
    return result._array(variable)


def mean_of(result: Result, variable: str | None) -> xr.DataArray:
    """Give a variable's mean over segments."""
    return result._mean(variable)


def estimate_of(result: Result, variable: str | None) -> Estimate:
    """Give that mean with its deviations, where they are kept."""
    return result._estimate(variable)


def traits_of(result: Result, variable: str) -> Traits:
    """Give what the container declares of a variable."""
    return result._traits_of(variable)


def used_channels_of(result: Result) -> list[str]:
    """Name the channels that took part in one recording's result."""
    used = result._find_used_channels()
    return result.ch_names if used is None else used["channel"].values[used].tolist()


def key_variables_of(result: Result) -> list[str]:
    """Name the variables that a page describes, maps and compares."""
    return result._list_key_variables()


def measured_variables_of(result: Result) -> list[str]:
    """Name the variables that are worth a value in copies of the data."""
    return result._list_measured()


def table_dims_of(result: Result) -> list[str]:
    """Name the dimensions of the result's table."""
    return result._table_dims()


def feature_names_of(result: Result) -> list[str]:
    """Name the variables that describe a channel, for a classifier."""
    return result._feature_names()


def with_dataset(result: Result, data: xr.Dataset) -> Result:
    """Give a result of the same kind, sensors and parameters, with other variables."""
    return result._new(data)


def update_tests(result: Result) -> Result:
    """Give a result whose windows or conditions were just joined, with its tests."""
    return result._update_tests()


def condense(result: Result) -> Result:
    """Give a result in the few labels that a page can show for each part."""
    return result._condense()


def is_empty(result: Result) -> bool:
    """Tell whether every value is NaN. Counts and flags are no values."""
    arrays = [result._data[name] for name in result.variables]
    measured = [array for array in arrays if array.dtype.kind == "f"] or arrays
    return not any(array.count() for array in measured)


def warn_of_variable(result: Result, variable: str) -> None:
    """Warn of what bears on one variable alone, now that it is used."""
    result._warn_of_variable(variable)


def rows_of(result: Result) -> pd.DataFrame:
    """Give the table of findings, with the columns of ``findings/_table.py``."""
    return result._tabulate()


def introduce(result: Result) -> list[str]:
    """Give the sentences with which the result opens its description, if any."""
    return result._list_opening()


def describe_rows_of(result: Result, rows: pd.DataFrame, full: bool) -> list[str]:
    """Put these rows of a result in words, unless the class has its own words."""
    if type(result).describe is not Result.describe:
        return result.describe().splitlines()
    return result._describe(rows, full)


def described_of(result: Result) -> list[tuple[Result, str]]:
    """Give each variable that has rows, with the result that holds it."""
    with collect_warnings():
        return result._as_shown().average()._list_described()


def drop_channels(result: Result, names: list[str]) -> Result:
    """Give a copy without some channels, unless its values depend on all of them."""
    kept = [name for name in result.ch_names if name not in names]
    if len(kept) == len(result.ch_names):
        return result
    is_joint = any(result._traits_of(name).is_joint for name in result.variables)
    if is_joint or not kept:
        raise ValueError("This result cannot do without those channels.")
    return result._picked(kept)
