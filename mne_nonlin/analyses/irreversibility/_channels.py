"""What the measures of single channels share: segments, blocks and asymmetries."""

from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from ..._messages import collect_warnings, warn
from ..._words import say_setting
from ...findings._labels import lower_first
from ...findings._table import select_significant
from ...result._base import labelled, mean_over
from ...result._comparison import explain_polarity
from ...result._difference import CONTRAST
from ...result._findings import condense_quietly, name_variable
from ...result._surrogates import SURROGATE
from ...result._uncertainty import (
    Estimate,
    has_spread,
    join_segments,
    list_estimated,
    list_internals,
    name_internals,
    weighted_sum,
)
from ...segments._overlap import choose_disjoint
from .._patterns import PatternPlan
from ._asymmetry import list_asymmetries
from ._direction import BY_REFERENCE, PATTERNS
from ._scales import ScaleResult

_SPANS = ("_start", "_stop")  # kept for epochs that overlap
_MOST_DELAYS_SHOWN = 5


def mark_overlaps(plan: PatternPlan) -> tuple[np.ndarray, dict[str, Any]]:
    """Tell which segments count in the mean, and keep the spans that say so."""
    starts, stops = plan.spans_of_segments()
    counted = choose_disjoint(starts, stops)
    if counted.all():
        return counted, {}
    warn(
        f"The epochs overlap, so their mean and its tests take only the "
        f"{counted.sum()} of {counted.size} that do not. To count every "
        f"sample once, use {say_setting('pool_epochs', True)}."
    )
    return counted, {
        "_start": labelled("segment", starts, "First sample"),
        "_stop": labelled("segment", stops, "Last sample that starts a vector"),
    }


def _mask_untested(data: xr.Dataset) -> xr.Dataset:
    """Leave out the segments that are too short for a test, if others are not."""
    fields = data.variables
    tested = {n: fields[name_internals(n)[1]].values > 0 for n in list_estimated(data)}
    if "floor" in data:  # so that the rate and its floor agree
        tested["rate"] = ~np.isnan(fields["floor"].values)
    for name, has_test in tested.items():
        if not has_test.all():
            axis = fields[name].get_axis_num("segment")
            used = has_test | ~has_test.any(axis, keepdims=True)
            both = [key for key in (name, name + SURROGATE) if key in data]
            data = data.assign({key: fields[key].where(used) for key in both})
    return data


def mean_of_segments(data: xr.Dataset, *names: str) -> xr.Dataset:
    """Average some variables, or all, over the segments that the tests rest on."""
    if "segment" not in data.dims:
        return data[list(names)] if names else data.drop_vars(_SPANS, errors="ignore")
    if "_start" in data:
        data = data.isel(segment=choose_disjoint(*(data[v].values for v in _SPANS)))
    data = _mask_untested(data)
    wanted = names or [name for name in data.data_vars if name not in _SPANS]
    internal = list_internals(data)
    mean = mean_over(data[[v for v in wanted if v not in internal]], "segment")
    joined: dict[str, xr.Variable] = {}
    for name in list_estimated(data):
        if name_internals(name)[0] in wanted:
            joined |= join_segments(data, name)
    return mean.assign(joined) if joined else mean


class ChannelResult(ScaleResult):
    """Values over segment, channel and delay, whose errors come from blocks."""

    def _mean(self, variable: str | None) -> xr.DataArray:
        name = self._array(variable).name
        return mean_of_segments(self._data, name)[name]

    def _estimate(self, variable: str | None) -> Estimate:
        if variable is None or not has_spread(self._data, variable):
            return Estimate(self._mean(variable))
        mean = mean_of_segments(self._data, variable, *name_internals(variable))
        return Estimate.read(mean, variable)

    def _mean_of_segments(self) -> xr.Dataset:
        return mean_of_segments(self._data)

    def _weigh(self, data: xr.Dataset, weights: xr.DataArray) -> dict[str, Any]:
        # The tests and intervals are made anew, from the draws and the deviations.
        dropped = [PATTERNS, *list_internals(data)]
        dropped += [name for name in self.variables if self._traits_of(name).is_test]
        kept = {name: data[name] for name in data.data_vars if name not in dropped}
        return {
            name: weighted_sum(one, weights, "delay") if "delay" in one.dims else one
            for name, one in kept.items()
        }

    def _over_time(self) -> Self:
        if not {"time", "delay"} <= {*self._data.dims} or self.delays.size <= 3:
            return self
        with collect_warnings():  # each scale shows the delays that it has
            return self.average_scales()

    def _as_shown(self) -> Self:
        has_many = self._data.sizes.get("delay", 0) > _MOST_DELAYS_SHOWN
        return condense_quietly(self) if has_many else self

    def _is_one_recording(self) -> bool:
        values = self._data[self.main_variable]
        is_whole = {*values.dims} <= {"channel", "scale", "delay"}
        has_errors = bool(list_estimated(self._data))
        return is_whole and has_errors and CONTRAST not in values.attrs

    def _list_described(self) -> list[tuple[Any, str]]:
        first, *rest = super()._list_described()
        asymmetries = list_asymmetries(self) if self._is_one_recording() else []
        return [first, *asymmetries, *rest]

    def _list_notes(self, rows: pd.DataFrame, full: bool) -> list[str]:
        notes, found = [], {*select_significant(rows)["variable"]}
        for name in self.variables:
            if name in found and self._traits_of(name).follows_polarity:
                reason = explain_polarity(self.info) or BY_REFERENCE
                title = lower_first(name_variable(self, name))
                notes.append(f"The sign of the {title} {reason}.")
        return notes + super()._list_notes(rows, full)

    def _explain_marks(self, alpha: float = 0.05) -> str:
        if CONTRAST in self._array(None).attrs:
            return f"the conditions differ (p ≤ {alpha:g}, Holm)"
        return super()._explain_marks(alpha)
