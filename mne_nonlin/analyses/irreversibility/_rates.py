"""The container of irreversibility: its means over segments and scales, and tests."""

from dataclasses import replace
from math import factorial
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from ..._docs import fill_doc
from ..._messages import Severity, warn
from ..._order import set_order
from ..._words import say_count
from ...core._irreversibility import summarise_null
from ...core._updown import pattern_ranks
from ...findings._table import select_significant
from ...result._base import Result, labelled
from ...result._comparison import explain_polarity
from ...result._difference import CONTRAST
from ...result._traits import TEST, Traits
from ...result._uncertainty import (
    INTERVAL,
    Estimate,
    has_spread,
    list_estimated,
    list_internals,
)
from ._channels import ChannelResult, mean_of_segments
from ._direction import PATTERNS, average_regions, choose_patterns
from ._scales import DEBIASED, describe_floor

_TEST_LABELS = {
    "threshold": ("99th percentile of the null", "nats/s"),
    "p_value": ("p-value", ""),
    "p_corrected": ("Corrected p-value", ""),
}
_INTERVAL = tuple(f"debiased{ending}" for ending in INTERVAL)
_ORDER: tuple[str, ...] = ("rate", "floor", "excess", "n_unseen", *_TEST_LABELS)
_ORDER += ("debiased", *_INTERVAL)
_UPDOWN_TESTS = ("updown_p_value", "updown_p_corrected")
_OF_UPDOWN = (*(f"updown{ending}" for ending in INTERVAL), *_UPDOWN_TESTS)
_ORDER += ("updown", *_OF_UPDOWN)
_LEVELS = {"floor": "floor (mean of the null)", "threshold": "threshold (99 %)"}
_FROM_RATE = ("rate", "excess")
_DEBIASED = replace(  # which the rate's test is for
    DEBIASED,
    is_tested=True,
    follows_background=True,
    title="Irreversibility",
    biased_form="rate",
)
_UPDOWN = replace(
    DEBIASED,
    is_main=False,
    follows_polarity=True,
    title="Up-down balance",
    directions=("more steps fall than rise", "more steps rise than fall"),
)
_SHAPES = ("waves rise faster than they fall", "waves rise more slowly than they fall")


def _test_rate(rate: xr.DataArray, draws: Any) -> dict[str, xr.Variable]:
    """Test the rate against the kept draws, a recording at a time."""
    tests = {name: np.full(rate.shape, np.nan) for name in _TEST_LABELS}
    if draws is not None:
        for k in range(rate.sizes["recording"]) if "recording" in rate.dims else [None]:
            where = {} if k is None else {"recording": k}
            one = rate.variable.isel(where)
            null = draws.variable.isel(where).transpose("draw", *one.dims)
            for name, values in summarise_null(one.values, null.values).items():
                tests[name][... if k is None else k] = values
    return {n: labelled(rate.dims, tests[n], *_TEST_LABELS[n]) for n in tests}


def add_tests(data: xr.Dataset) -> xr.Dataset:
    """Add the tests and the interval, which are those of the mean over segments."""
    has_errors = has_spread(data, "debiased")
    mean = mean_of_segments(data, "rate", *list_estimated(data), *list_internals(data))
    added = _test_rate(mean["rate"], data.get("_draws"))
    if has_errors:
        added |= Estimate.read(mean, "debiased").interval("debiased")
    if CONTRAST in data["rate"].attrs:  # of two conditions, which no null was drawn for
        del added["threshold"]
        added |= Estimate.read(mean, "debiased").tests() if has_errors else {}
    if has_spread(data, "updown"):
        updown = Estimate.read(mean, "updown")
        added |= updown.interval("updown") | updown.tests("updown_")
    data = data.assign(added)
    internal = [name for name in data.data_vars if name not in _ORDER]
    return data[[name for name in _ORDER if name in data] + internal]


class Irreversibility(ChannelResult):
    """The irreversibility rate, its debiased form, its direction, and their tests.

    See :func:`compute_irreversibility` for the variables. The p-values are those of
    the mean over all segments, so selecting segments with ``sel`` makes them NaN. The
    intervals, and the test of ``updown``, follow the segments that are kept.

    Maps and curves show ``debiased`` unless another variable is named.
    """

    _unmeasured = ("floor", "n_unseen")

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        rate = replace(describe_floor(data), is_tested=True, follows_background=True)
        return {
            "rate": rate,
            "excess": replace(rate, is_signed=True),
            "debiased": _DEBIASED,
            "updown": _UPDOWN,
            **dict.fromkeys(("threshold", *_UPDOWN_TESTS), TEST),
        }

    def _list_key_variables(self) -> list[str]:
        names = super()._list_key_variables()
        if "updown" not in self._data or explain_polarity(self.info):
            return names  # a mean over such channels or people would cancel
        return [*names, "updown"]

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = super()._select(coords)
        if self._lost_segments(data):
            data = add_tests(data.drop_vars(["_draws", PATTERNS], errors="ignore"))
        return data

    def _update_tests(self) -> Self:
        self._data = add_tests(self._data)  # the correction now covers all parts
        return self

    def _feature_names(self) -> list[str]:
        tested = "excess" in self._data and self._data["excess"].notnull().any()
        return ["rate", "excess"] if tested else ["rate"]

    def _list_described(self) -> list[tuple[Any, str]]:
        data, described = self._data, super()._list_described()
        if not has_spread(data, "updown") or CONTRAST in data["rate"].attrs:
            return described
        dims = {*data["updown"].dims} - {"recording"}
        if "updown" not in self._list_key_variables():
            # Within one recording, its sign needs no fixed polarity.
            described += [(self, "updown")] * self._is_one_recording()
        elif dims == {"channel", "scale"}:
            origin = self.params | {"analysis": type(self).__name__}
            regions = Result(self.info, average_regions(self, "updown"), origin)
            described.append((regions, "updown"))
        return described

    def _tabulate(self) -> pd.DataFrame:
        """Say what the up-down balance means for the shape of the waves, where it can.

        A delay over half a rhythm's period turns its sign. So only the fast scale
        tells, and only if the shortest delay does not contradict it.
        """
        rows = super()._tabulate()
        if "updown" not in self._data:
            return rows
        is_fast = np.array([("scale", "fast") in cell for cell in rows["cell"]], bool)
        tells = is_fast & (rows["directions"] == _UPDOWN.directions).to_numpy()
        if "delay" in self._data.dims and "updown_se" in self._data:
            t = self._mean("updown") / self._data["updown_se"]
            shortest = t.sortby("delay").isel(delay=0)
            shortest = shortest.mean(set(shortest.dims) - {"channel"}).to_series()
            found = select_significant(rows[tells])
            if (found["place"].map(shortest) * np.sign(found["estimate"]) < -3).any():
                return rows
        directions = zip(tells, rows["directions"])
        return rows.assign(directions=[_SHAPES if t else own for t, own in directions])

    def _warn_of_variable(self, name: str) -> None:
        """Warn where the plain rate is used, and too many patterns were missing."""
        if name not in _FROM_RATE or "n_unseen" not in self.variables:
            return
        n_patterns = factorial(self.params["dim"])
        if (sparse := self.get_data("n_unseen") > n_patterns / 10).any():
            warn(
                f"Over a tenth of the {n_patterns} patterns were unseen in one "
                f"direction in {sparse.sum()} of {say_count(sparse.size, 'value')}, so "
                "the rate is a lower bound there. Use shorter patterns, or longer "
                "segments or delays.",
                Severity.ROUTINE,
                variables=_FROM_RATE,
            )

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable)
        name, is_contrast = spec["values"].name, CONTRAST in spec["values"].attrs
        if name == "updown":
            p = self._data.get("updown_p_corrected", np.nan)
            meaning = "rises and falls differ (p ≤ 0.05, Holm)"
            meaning = self._explain_marks() if is_contrast else meaning
            spec |= {"p_values": p, "meaning": meaning}
        elif is_contrast and name != "debiased":
            spec["p_values"] = np.nan
        return spec

    @fill_doc
    def plot_patterns(
        self,
        picks: Any = None,
        delay: float | None = None,
        *,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw each pattern as a small shape, with its share forwards and backwards.

        Each stands beside its mirror image in time, and the most unequal pairs come
        first. At ``dim=5`` the first 12 pairs are drawn, and longer patterns are not
        kept. The shares are those of all segments together, and a stack gives the mean
        of its recordings. Chance alone makes them differ a little: this is no test.

        Parameters
        ----------
        picks : str | list | slice | None
            Up to 8 channels, each in a row. None takes the one whose two directions
            differ most.
        delay : float | None
            In seconds. None takes the one at which the two directions differ most, from
            8 to 70 ms if the result has any there.
        {axes_and_figure}
        """
        from ...viz._patterns import plot_patterns

        shares, titles = choose_patterns(self._picked(picks), delay, picks is not None)
        ranks = pattern_ranks(self.params["dim"])
        return plot_patterns(shares, ranks, titles, axes, show)

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        picks: Any = None,
        hemispheres: bool = False,
        normalize: bool = False,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Plot the debiased rate against the delay, with its 95 % interval.

        A stack shows each group's mean with its standard error instead. A channel
        that dwarfs the others is named, as it may hold an artefact. A result of
        :func:`over_time` gives a time course for each time scale.

        Parameters
        ----------
        variable : str | None
            None takes ``debiased``. ``"rate"`` is drawn over its floor and threshold.
        {shown}
        hemispheres : bool
            Whether to show the mean of each hemisphere, not each channel.
        normalize : bool
            Whether to divide each mean curve by its maximum.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._curves import plot_curves
        from ...viz._values import plot_points

        style = {"hemispheres": hemispheres, "by": by, "axes": axes, "show": show}
        if "time" in self._data.dims:
            return super().plot(variable, picks=picks, order=order, **style)
        if picks is not None:
            return self._picked(picks).plot(
                variable, normalize=normalize, order=order, **style
            )
        values, references = set_order(self._drawn(variable), by, order), {}
        if values.name == "rate":
            for name, label in _LEVELS.items():
                if name in self._data and self._data[name].notnull().any():
                    references[label] = set_order(self._mean(name), by, order)
        if "delay" not in values.dims:
            if references:
                both = [values, set_order(self._mean("floor"), by, order)]
                values = xr.concat(both, "level").assign_coords(level=["rate", "floor"])
            return plot_points(values, by, axes, show, self._bounds(values.name))
        return plot_curves(
            self.info,
            values,
            references=references,
            bound_mean=self._bound_means(values.name),
            normalize=normalize,
            **style,
        )
