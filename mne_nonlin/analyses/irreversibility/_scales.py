"""What the measures of irreversibility share: a debiased form, and time scales."""

from typing import Any, Self

import numpy as np
import xarray as xr

from ..._checks import check_ranges
from ..._messages import Severity, warn
from ..._words import say_list, say_scale
from ...core._irreversibility import scale_weights
from ...result._base import Result
from ...result._runs import copy_layout
from ...result._traits import Traits
from ...result._uncertainty import Estimate, list_estimated

SCALES = {"fast": (0.008, 0.030), "slow": (0.030, 0.070)}

REVERSIBLE = "It can differ between people whose signals are all reversible."
DEBIASED = Traits(
    is_main=True,
    is_signed=True,
    is_debiased=True,
    has_interval=True,
    follows_evoked=True,
)


def word_floor_caution(better: str, is_there: bool) -> str:
    """Give the caution of a variable with a floor, and what to use in its place."""
    cure = f"Use {better!r}."
    if not is_there:
        cure = (
            "This result has no debiased form: compute the irreversibility again, "
            f"from 4 s or more in a segment, and compare {better!r}."
        )
    return f"{REVERSIBLE} {cure}"


def say_scales(delays: Any) -> str:
    """Give the sentence of a methods paragraph on the time scales that were covered."""
    covered = {name: say_scale(delays, *ends) for name, ends in SCALES.items()}
    scales = [f"{name} ({span})" for name, span in covered.items() if span]
    return f"Values were averaged over {say_list(scales)} delays." if scales else ""


def describe_floor(data: xr.Dataset) -> Traits:
    """Give the traits of a measure of irreversibility that is not debiased."""
    is_there = (
        "debiased" in data and not np.isnan(data.variables["debiased"].data).all()
    )
    caution = word_floor_caution("debiased", is_there)
    return Traits(has_floor=True, follows_evoked=True, caution=caution)


def _weigh_delays(delays: np.ndarray, ranges: dict[str, Any]) -> xr.DataArray:
    weights = np.array([scale_weights(delays, *edges) for edges in ranges.values()])
    covered = f"The delays run from {1e3 * delays[0]:.3g} to {1e3 * delays[-1]:.3g} ms"
    if np.isnan(weights).all():
        raise ValueError(
            f"{covered} and reach none of the scales {ranges} (in seconds). Choose "
            "other delays or scales."
        )
    short = [
        name
        for name, (low, high) in ranges.items()
        if delays[0] > low + 1e-9 or delays[-1] < high - 1e-9
    ]
    if short:
        warn(
            f"{covered} and do not cover the scale {', '.join(short)}. The covered "
            "part is used, or NaN if there is none. Add delays to cover it.",
            Severity.ROUTINE,
        )
    return xr.DataArray(weights, {"scale": list(ranges)}, ("scale", "delay"))


class ScaleResult(Result):
    """A result over delays, whose means over ranges of them have tests of their own."""

    def _weigh(self, data: xr.Dataset, weights: xr.DataArray) -> dict[str, Any]:
        """Give the variables' weighted means over delays, without errors or tests."""
        raise NotImplementedError

    def _condense(self) -> Self:
        return self.average_scales()

    def average_scales(
        self, scales: dict[str, tuple[float, float]] | None = None
    ) -> Self:
        """Average over segments and over ranges of delays, and test those means.

        Parameters
        ----------
        scales : dict | None
            Names and ``(low, high)`` delays in seconds. None means ``"fast"``, 8 to
            30 ms, and ``"slow"``, 30 to 70 ms.

        Returns
        -------
        result : Result
            The same kind of result over ``scale``, each mean with its own interval
            and test. ``p_corrected`` is corrected over the scales and any channels.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(20, rng=0).pick(["C3", "C4"])
        >>> scales = nl.compute_irreversibility(raw, rng=0).average_scales()
        >>> scales.sel(scale="slow").get_data().shape
        (2,)
        """
        if "delay" not in self._data.dims:
            if "scale" in self._data.coords and scales is None:
                return self.copy()
            raise ValueError("This result has no delays left to average over.")
        ranges = check_ranges(SCALES if scales is None else scales, "scales")
        data = self._mean_of_segments()
        if not data.indexes["delay"].is_monotonic_increasing:
            data = data.sortby("delay")
        weights = _weigh_delays(data["delay"].values, ranges)
        means = self._weigh(data, weights) | copy_layout(data)
        for name in list_estimated(data):
            means |= Estimate.read(data, name).weigh(weights, "delay").internals(name)
        result = self._new(xr.Dataset(means))._update_tests()
        result.params["scales"] = {name: list(edges) for name, edges in ranges.items()}
        return result
