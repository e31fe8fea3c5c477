"""Whether one recording's findings survive once an artefact is taken out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..analyses._analysis import Analysis
from ..findings._table import join_rows
from ..preprocessing._heartbeat import subtract_heartbeat
from ..preprocessing._transients import THRESHOLD, cut_transients
from ..result._access import rows_of
from ..result._cells import tabulate_arrays


class Cleaning(NamedTuple):
    """An artefact, and how a trial and a user take it out."""

    name: str
    artefact: str
    option: str
    apply: Callable[[Any, list[str]], bool]  # in place, and tells if it did anything


TRANSIENTS = Cleaning(
    "Blinks and pops",
    "blinks and pops",
    "--reject auto",
    lambda inst, names: cut_transients(inst, THRESHOLD, names) > 0,
)
HEARTBEAT = Cleaning(
    "Heartbeat",
    "the heartbeat",
    "--remove-heartbeat",
    lambda inst, names: subtract_heartbeat(inst, names).found,
)


def list_findings(analysis: Analysis, result: Any) -> pd.DataFrame:
    """Give a result's rows, or rows for the signs that its analysis lists."""
    if analysis.list_findings is None:
        return rows_of(result)
    tables = []
    for kind, listed in analysis.list_findings(result).items():
        signs = xr.DataArray(listed).astype(float)
        p = xr.where(signs.fillna(0) == 0, 1.0, 0.0)
        columns = {"statistic": np.sign(signs), "p_corrected": p}
        tables.append(tabulate_arrays(signs, columns, variable=kind, label=kind))
    return join_rows(tables)
