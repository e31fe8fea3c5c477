"""What the two measures between channels share: a mean of products of blocks."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ..._checks import Rng, check_rng
from ..._labels import CHANNEL_DIMS
from ..._messages import warn
from ...core._irreversibility import count_p_value
from ...result._base import Result, labelled
from ...result._difference import CONTRAST
from ...result._surrogates import SURROGATE
from ...result._traits import Traits
from ...result._uncertainty import Estimate, has_spread, weighted_sum
from .._phrases import has_values
from ._scales import DEBIASED, ScaleResult, describe_floor


def draw_signs(n_null: int, n_blocks: int, rng: Rng) -> np.ndarray:
    return check_rng(rng).choice([-1.0, 1.0], (n_null, n_blocks))


def _test(observed: np.ndarray, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the p-values, and those against each draw's most unusual value."""
    pooled = np.concatenate([observed[None], draws])  # scaled alike, so none is special
    spread = pooled.std(axis=0)
    scores = (pooled - pooled.mean(axis=0)) / np.where(spread == 0, np.inf, spread)
    best = np.fmax.reduce(scores[1:].reshape(len(draws), -1), axis=1)
    corrected = count_p_value(scores[0], best.reshape(-1, *[1] * observed.ndim))
    p = count_p_value(observed, draws)
    return p, np.maximum(p, corrected)


def say_reversals(result: Result) -> str:
    if not has_values(result, "p_value"):
        return ""
    return f" It was tested by {result.params['n_null']} random reversals of blocks."


class BlockResult(ScaleResult):
    """One value of all channels together for each delay, with a test by blocks."""

    _tested: str  # the variable that the draws are of
    _linear: tuple[str, ...]  # the variables that a mean over delays keeps
    _floored: tuple[str, ...]  # the variables that chance makes positive

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        traits = dict.fromkeys(cls._floored, describe_floor(data))
        traits |= {"debiased": DEBIASED} | cls.traits
        return {name: replace(one, is_joint=True) for name, one in traits.items()}

    def _update_tests(self) -> Self:
        """Add the interval and the tests, corrected within each recording."""
        data = self._data
        if has_spread(data, "debiased"):
            estimate = Estimate.read(data, "debiased")
            data = data.assign(estimate.interval("debiased"))
            if CONTRAST in data["debiased"].attrs:
                data = data.assign(estimate.tests())
        if "_draws" in data:
            values = data[self._tested]
            found = np.full((2, *values.shape), np.nan)
            for k in range(len(values)) if "recording" in values.dims else [...]:
                draws = data["_draws"].transpose("draw", *values.dims).values[:, k]
                found[:, k] = _test(values.values[k], draws)
            data["p_value"] = labelled(values.dims, found[0], "p-value")
            data["p_corrected"] = labelled(values.dims, found[1], "Corrected p-value")
        self._data = data
        return self

    def _list_tested_dims(self) -> set[str]:
        # The debiased value stays that of all the channels, so its test still holds.
        return {"segment"}

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        if coords.keys() & {*CHANNEL_DIMS}:
            warn(
                "The debiased value and its test stay those of all the channels that "
                "were analysed. For those of some, compute again with picks."
            )
        return super()._select(coords)

    def _weigh(self, data: xr.Dataset, weights: xr.DataArray) -> dict[str, Any]:
        of_copies = [name + SURROGATE for name in self._linear]
        names = [name for name in (*self._linear, *of_copies, "_draws") if name in data]
        return {name: weighted_sum(data[name], weights, "delay") for name in names}
