"""What the Lyapunov exponent and the correlation dimension share."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import mne
import numpy as np
import xarray as xr

from ..._checks import (
    Rng,
    check_choice,
    check_int,
    check_length,
    draw_seeds,
    join_names,
    to_samples,
)
from ..._messages import Severity, warn
from ...core._copula import to_normal_scores
from ...core._embedding import choose_dim, choose_short_lag
from ...core._surrogates import iter_surrogates, match_ends
from ...core._vectors import MAX_DIM, check_size, standardise
from ...result._base import labelled
from ...segments._parallel import Progress, map_in_threads
from ...segments._source import Source
from .._curve_result import CurveResult
from .._surrogate_test import TESTS, compare_with_surrogates, warn_of_narrow_band
from ._embedding import HIGHEST_DIM

DIMS = ("segment", "channel")
_FEWEST_SAMPLES = 100


def _is_auto(value: Any, name: str, *rules: str) -> bool:
    if isinstance(value, str):
        check_choice(value, f"{name}, unless it is a number,", ("auto", *rules))
    return isinstance(value, str)


def check_space(
    dim: Any, delay: Any, theiler: Any, sfreq: float, *dim_rules: str
) -> tuple[int | None, int | None, int | None]:
    """Give the dimension, lag and Theiler window in samples, or None to choose one."""
    dim = (
        None if _is_auto(dim, "dim", *dim_rules) else check_int(dim, "dim", 1, MAX_DIM)
    )
    lag = None if _is_auto(delay, "delay") else to_samples(delay, sfreq, "delay")
    if _is_auto(theiler, "theiler"):
        return dim, lag, None
    return dim, lag, to_samples(theiler, sfreq, "theiler", or_zero=True)


class Space(NamedTuple):
    """One series' embedding, in samples."""

    dim: int
    lag: int
    theiler: int
    memory: int  # the lag at which the series has mostly forgotten itself


class Trajectories:
    """Check the embedding's arguments, and apply kernels to each segment's series."""

    def __init__(
        self, source: Source, dim: Any, delay: Any, theiler: Any, duration: float | None
    ) -> None:
        self.source, sfreq = source, source.sfreq
        self.dim, self.lag, self.theiler = check_space(dim, delay, theiler, sfreq)
        self.segments = source.unbroken_segments(duration)
        self.size = self.segments[0][0].size
        check_size(self.size)
        taken = 4 * (self.dim or 1) * (self.lag or 1) + 4 * (self.theiler or 0)
        purpose = "this embedding and Theiler window (both in seconds)"
        check_length(self.size, max(taken, _FEWEST_SAMPLES), purpose)
        self.params = {
            "dim": self.dim or "auto",
            "delay": self.lag / sfreq if self.lag else "auto",
            "theiler": "auto" if self.theiler is None else self.theiler / sfreq,
            "segment_duration": source.duration(self.segments),
        }

    def choose(self, z: np.ndarray) -> Space:
        """Choose what is "auto". A vector spans a quarter of the series at most."""
        lag, memory = choose_short_lag(z, self.size // 20, is_needed=not self.lag)
        lag = self.lag or max(min(lag, self.size // (4 * (self.dim or 1))), 1)
        highest = min(HIGHEST_DIM, self.size // (4 * lag))
        dim = self.dim or choose_dim(z, lag, highest, "knee").value
        theiler = min(max(dim * lag, 4 * memory), self.size // 8)
        theiler = theiler if self.theiler is None else self.theiler
        return Space(dim, lag, theiler, memory)

    def map(
        self, measure: Callable[[np.ndarray, Space], Any], n_values: int, label: str
    ) -> np.ndarray:
        """Give (segment, channel, value) of a function of the standardised series."""

        def with_space(rows: np.ndarray) -> list[np.ndarray]:
            spaces = [(z, self.choose(z)) for z in standardise(rows)]
            return [np.concatenate([s, *measure(z, s)]) for z, s in spaces]

        shape = (len(Space._fields) + n_values,)
        found = self.source.map_channels(
            with_space, self.segments, shape, label, batched=True, quadratic=True
        )
        self.spaces, values = np.split(found, [len(Space._fields)], axis=-1)
        return values

    def describe(self) -> dict[str, xr.Variable]:
        dims, delays = self.spaces[..., 0], self.spaces[..., 1] / self.source.sfreq
        return {
            "dim": labelled(DIMS, dims, "Embedding dimension"),
            "delay": labelled(DIMS, delays, "Embedding delay", "s"),
        }

    def warn_of_no_region(self, values: np.ndarray, name: str, why: str) -> None:
        usable = np.isfinite(self.spaces[..., 0])
        if (lacking := usable & np.isnan(values)).any():
            where = join_names(np.array(self.source.info.ch_names)[lacking.any(0)], 8)
            text = (
                f"There is no scaling region in {lacking.sum()} of {usable.sum()} "
                f"series ({where}), so {name} is NaN there. {why} The plot of the "
                "curves shows it, and setting fit_range forces a fit."
            )
            if np.isfinite(values).any():  # a mean then covers some series only
                warn(text, Severity.ROUTINE)
            else:  # that is the finding, and the usual one in EEG
                mne.utils.logger.info(text)

    def test(
        self,
        statistic: Callable[[np.ndarray, Space], float],
        n_surrogates: int,
        method: str,
        rng: Rng,
    ) -> dict[str, xr.Variable]:
        """Test each channel's mean over segments of a value that structure lowers."""
        if not n_surrogates:
            return {}
        source, seeds = self.source, draw_seeds(rng, len(self.segments))
        tasks = np.argwhere(np.isfinite(self.spaces[..., 0])).tolist()
        found = np.full((*self.spaces.shape[:2], 1 + n_surrogates), np.nan)

        def draw(progress: Progress, task: list[int]) -> None:
            k, row = task
            x = source.read(source.rows[[row]], self.segments[k][0])[0]
            closed = match_ends(x)[None]
            if method == "iaaft":  # which matches the spectra of skewed data poorly
                to_normal_scores(closed := closed.copy())
            space = Space(*map(int, self.spaces[k, row]))
            generator = np.random.default_rng(seeds[k])
            made = iter_surrogates(closed, method, n_surrogates, generator)
            for j, series in enumerate(chain([closed], made)):
                found[k, row, j] = statistic(standardise(series[0]), space)
                progress.advance()

        n_steps = len(tasks) * (1 + n_surrogates)
        with Progress("Surrogates", n_steps, "take fewer surrogates") as progress:
            list(map_in_threads(partial(draw, progress), tasks, source.n_jobs))
        known = np.isfinite(found).all(axis=-1, keepdims=True)
        counts = known.sum(axis=0)
        sums = np.where(known, found, 0).sum(axis=0)
        means = (sums / np.where(counts, counts, np.nan)).T
        tests = compare_with_surrogates(means[0], means[1:])
        warn_of_narrow_band(source, self.segments)
        return {n: labelled("channel", v, TESTS[n]) for n, v in zip(TESTS, tests)}


class ChaosResult(CurveResult):
    """The tests are of the mean over all segments, so choosing some drops them."""

    _unmeasured = ("z",)

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = super()._select(coords)
        if self._lost_segments(data):
            data = data.drop_vars(TESTS, errors="ignore")
        return data

    def _introduce(self) -> list[str]:
        n, n_series = int(self._array(None).count()), int(self._array("found").count())
        meaning = "Narrow-band noise can have one too, so that is no proof of chaos."
        if 2 * n < n_series:
            meaning = "That does not rule chaos out: the rule misses Rössler's system."
        return [
            f"There is a scaling region in {n or 'none'} of {n_series} series.",
            meaning,
        ]
