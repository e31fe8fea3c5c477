"""Time irreversibility from ordinal patterns."""

from math import factorial
from typing import Any, Self

import numpy as np
import xarray as xr

from .._checks import Rng, check_choice, check_int, check_ranges, draw_seeds
from .._utils import Verbose, fill_doc, verbose, warn
from ..core._irreversibility import pattern_divergence, scale_weights, summarise_null
from ..result._base import Result, build_dataset, labelled, mean_over
from ..segments._parallel import run_tasks
from ..segments._source import Source
from . import _nulls as nulls
from ._patterns import PatternPlan, Task

__all__ = ["Irreversibility", "compute_irreversibility"]

SCALES = {"fast": (0.008, 0.030), "slow": (0.030, 0.070)}
_TEST_LABELS = {
    "threshold": ("99th percentile of the null", "nats/s"),
    "p_value": ("p-value", ""),
    "p_corrected": ("Corrected p-value", ""),
}


def _mean_of_segments(data: xr.Dataset) -> xr.Dataset:
    """Average over the segments that have a floor, so that rate and floor agree."""
    if "segment" in data.dims:
        has_floor = data["floor"].notnull()
        used = has_floor | ~has_floor.any("segment")
        data = data.assign(rate=data["rate"].where(used))
    return mean_over(data, "segment")


def _add_tests(data: xr.Dataset) -> xr.Dataset:
    """Test the mean over segments against the kept draws, a recording at a time."""
    rate = _mean_of_segments(data[["rate", "floor"]])["rate"]
    tests = {name: np.full(rate.shape, np.nan) for name in _TEST_LABELS}
    if "_draws" in data:
        for k in range(rate.sizes["recording"]) if "recording" in rate.dims else [None]:
            where = {} if k is None else {"recording": k}
            one = rate.isel(where)
            draws = data["_draws"].isel(where).transpose("draw", *one.dims).values
            for name, values in summarise_null(one.values, draws).items():
                tests[name][... if k is None else k] = values
    return data.assign(
        {name: labelled(rate.dims, tests[name], *_TEST_LABELS[name]) for name in tests}
    )


class Irreversibility(Result):
    """The irreversibility rate with its floor and tests.

    See :func:`compute_irreversibility` for the variables. The tests are of the mean
    over all segments, so selecting segments with ``sel`` makes them NaN.
    """

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = super()._select(coords)
        if data.sizes.get("segment", 1) != self._data.sizes.get("segment", 1):
            data = _add_tests(data.drop_vars("_draws", errors="ignore"))
        return data

    def _mean(self, variable: str | None) -> xr.DataArray:
        return _mean_of_segments(self._data)[self._array(variable).name]

    def _feature_names(self) -> list[str]:
        tested = "excess" in self._data and self._data["excess"].notnull().any()
        return ["rate", "excess"] if tested else ["rate"]

    def average(self) -> Self:
        """Average over segments, leaving out any that was too short for a floor.

        Returns
        -------
        result : Irreversibility
            A new result without the ``segment`` dimension.
        """
        return self._new(_mean_of_segments(self._data))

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
        result : Irreversibility
            The same variables over channel and scale. ``p_corrected`` is corrected
            over those two.
        """
        if "delay" not in self._data.dims:
            if "scale" in self._data.coords and scales is None:
                return self.copy()
            raise ValueError("This result has no delays left to average over.")
        ranges = check_ranges(SCALES if scales is None else scales, "scales")
        data = _mean_of_segments(self._data).sortby("delay")
        delays = data["delay"].values
        weights = np.array([scale_weights(delays, *edges) for edges in ranges.values()])
        covered = (
            f"The delays run from {1e3 * delays[0]:.3g} to {1e3 * delays[-1]:.3g} ms"
        )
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
                "part is used, or NaN if there is none. Add delays to cover it."
            )
        matrix = xr.DataArray(weights, {"scale": list(ranges)}, ("scale", "delay"))
        means = {
            name: xr.dot(values, matrix, dim="delay").assign_attrs(values.attrs)
            for name, values in data.data_vars.items()
            if name not in _TEST_LABELS
        }
        result = self._new(_add_tests(xr.Dataset(means)))
        result.params["scales"] = {name: list(edges) for name, edges in ranges.items()}
        return result

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable)
        if "p_value" in self._data and self._data["p_value"].notnull().any():
            spec |= {"marks": self._data["p_value"] <= 0.05}
            spec |= {"meaning": "p ≤ 0.05, uncorrected"}
        return spec

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        hemispheres: bool = False,
        normalize: bool = False,
        by: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Plot the rate against the delay, over its floor and threshold.

        Parameters
        ----------
        {variable}
        hemispheres : bool
            Whether to show the mean of each hemisphere, not each channel.
        normalize : bool
            Whether to divide each mean curve by its maximum.
        {by}
        {axes}

        {figure}
        """
        from ..viz._curves import plot_curves, plot_points

        values, references = self._mean(variable), {}
        if values.name == "rate":
            labels = {
                "floor": "floor (mean of the null)",
                "threshold": "threshold (99 %)",
            }
            for name, label in labels.items():
                if name in self._data and self._data[name].notnull().any():
                    references[label] = self._mean(name)
        if "delay" not in values.dims:
            if references:
                both = [values, self._mean("floor")]
                values = xr.concat(both, "level").assign_coords(level=["rate", "floor"])
            return plot_points(values, by, axes, show)
        style: dict[str, Any] = {"hemispheres": hemispheres, "normalize": normalize}
        return plot_curves(
            self.info,
            values,
            references=references,
            **style,
            by=by,
            axes=axes,
            show=show,
        )


def _warn_of_short_data(
    rate: np.ndarray, floor: np.ndarray, unseen: np.ndarray, dim: int, null: str | None
) -> None:
    if (sparse := unseen > factorial(dim) / 10).any():
        warn(
            f"Over a tenth of the {factorial(dim)} patterns were unseen in one "
            f"direction in {sparse.sum()} of {sparse.size} values, so the rate is a "
            "lower bound there (see n_unseen). Lower dim, or use "
            "longer segments or delays."
        )
    if (
        null
        and (untested := (np.isnan(floor) & ~np.isnan(rate)).any(axis=(1, 2))).any()
    ):
        warn(
            f"{untested.sum()} of {untested.size} segment(s) are too short for the "
            f"block null, which needs {nulls.FEWEST_BLOCKS} blocks of "
            f"{nulls.BLOCK_SECONDS} s: they have NaN for a floor and no part in the "
            "test. Use longer segments, pool_epochs=True or null='gaussian'."
        )


@verbose
def compute_irreversibility(
    inst: Any,
    *,
    dim: int = 4,
    delays: Any = None,
    segment_duration: float | None = None,
    pool_epochs: bool = True,
    null: str | None = "block",
    n_null: int = 199,
    rng: Rng = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Irreversibility:
    """Compute the time irreversibility of each channel, and test it against chance.

    The rate is the Kullback-Leibler divergence between the ordinal patterns of the
    series and of its reverse, over ``(dim - 1) * delay``. A finite reversible series
    has a positive rate too, so read it against the floor. A causal filter can make a
    signal irreversible: use zero-phase filters.

    Parameters
    ----------
    {inst}
    {ordinal}
    null : "block" | "gaussian" | None
        ``"block"`` reverses random blocks of the data, needs 4 s in a segment and
        holds for any amplitude distribution. ``"gaussian"`` draws Gaussian series
        with the data's spectra, and is far slower.
    n_null : int
        The number of draws from the null, at most 9999.
    {rng}
    {common}

    Returns
    -------
    result : Irreversibility
        Over segment, channel and delay: ``rate``, ``floor`` (the null's mean) and
        ``excess`` (their difference) in nats per second, and ``n_unseen`` (patterns
        that only one direction showed). For the mean over segments: ``threshold``
        (the null's 99th percentile), ``p_value``, and ``p_corrected`` over channels
        and delays. What needs a null is NaN without one.
    """
    check_choice(null, "null", ("block", "gaussian", None))
    n_null = check_int(n_null, "n_null", 1, 9999)
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    plan = PatternPlan(source, dim, delays, segment_duration, pool_epochs)
    seeds = draw_seeds(rng, len(plan.segments))
    seconds = (plan.dim - 1) * plan.delays
    rate, floor, unseen = plan.empty(), plan.empty(), plan.empty()

    def measure(task: Task) -> tuple[np.ndarray, np.ndarray] | None:
        k = task.segment
        n_blocks = nulls.count_blocks(plan, k) if null == "block" else 1
        rows, forward, backward = plan.count(task, n_blocks)
        p, q = forward.sum(axis=2), backward.sum(axis=2)
        rate[k, rows] = pattern_divergence(p, q) / seconds
        unseen[k, rows] = ((p == 0) != (q == 0)).sum(axis=-1)
        if rows.size and null == "gaussian":
            draws = nulls.draw_gaussian(
                plan, task._replace(rows=rows), n_null, seeds[k]
            )
        elif rows.size and n_blocks > 1:
            draws = nulls.draw_blocks(forward, backward, n_null, seeds[k])
        else:
            return None
        draws /= seconds
        floor[k, rows] = np.ascontiguousarray(np.moveaxis(draws, 0, -1)).mean(axis=-1)
        return rows, draws

    tasks = plan.tasks(nulls.MOST_BLOCKS if null == "block" else 1)
    if null == "gaussian":  # holds whole stretches, so a few channels at a time
        tasks = [part for task in tasks for part in plan.split(task)]
    sums = np.zeros((n_null if null else 0, *rate.shape[1:]))
    for drawn in run_tasks(measure, tasks, source.n_jobs, "Irreversibility"):
        if drawn is not None:
            sums[:, drawn[0]] += drawn[1]
    source.warn_unusable()
    _warn_of_short_data(rate, floor, unseen, plan.dim, null)
    dims = ("segment", "channel", "delay")
    variables = {
        "rate": labelled(dims, rate, "Irreversibility rate", "nats/s"),
        "floor": labelled(dims, floor, "Floor of the rate", "nats/s"),
        "excess": labelled(dims, rate - floor, "Rate above the floor", "nats/s"),
        "n_unseen": labelled(dims, unseen, "Patterns unseen in one direction"),
    }
    if null:
        n_tested = np.isfinite(floor).sum(axis=0)
        draws = sums / np.where(n_tested, n_tested, np.nan)
        variables["_draws"] = labelled(
            ("draw", *dims[1:]), draws, "Null rate", "nats/s"
        )
    data = _add_tests(build_dataset(variables, plan.coords()))
    return Irreversibility(
        source.info, data, plan.params | {"null": null, "n_null": n_null}
    )
