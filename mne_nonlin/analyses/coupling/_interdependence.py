"""Nonlinear interdependence by mutual prediction."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import (
    Rng,
    check_bool,
    check_choice,
    check_int,
    check_length,
    check_positive,
    draw_seeds,
    to_lags,
    to_samples,
)
from ..._docs import Verbose, fill_doc
from ..._order import set_order
from ..._words import say_ms
from ...core._embedding import choose_dim, choose_lag
from ...core._interdependence import needed_length, predict_from_each
from ...core._surrogates import close_loop, iter_surrogates
from ...core._vectors import check_size
from ...result._base import build_dataset, labelled, mean_over
from ...result._pooling import off_diagonal
from ...result._traits import SAMPLED
from ...segments._parallel import Progress, map_in_threads
from ...segments._source import Source
from ...simulation._irreversible import simulate_dual_probe
from .._analysis import Analysis
from .._calls import compute_function
from .._pairwise import PairResult, pair_coords
from .._phrases import say_embedding, say_surrogates
from .._surrogate_test import (
    TESTS,
    check_surrogates,
    compare_with_surrogates,
    warn_of_narrow_band,
)
from ..state_space._embedding import (
    HIGHEST_DIM,
    MAX_DELAY,
    check_search,
    warn_of_fallbacks,
)
from ..state_space._trajectories import check_space

_FEWEST_TIMED = 300  # predictions from which a trial costs too little to matter
_DIRECTION = (
    "An arrow from y to x means that y predicts x.\nIt does not mean that y drives x: "
    "where x drives y, y predicts x."
)


class Interdependence(PairResult):
    """Prediction errors between channels; see :func:`compute_interdependence`."""

    traits = {"error": SAMPLED}
    _unmeasured = ("z",)

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        data = super()._select(coords)
        if self._lost_segments(data):
            data = data.drop_vars("_draws", errors="ignore")
        return data

    def _mean(self, variable: str | None) -> xr.DataArray:
        return self.average()._array(variable)

    def _mean_of_segments(self) -> xr.Dataset:
        """Test the mean too. Its tests are NaN once some segments were selected."""
        data = mean_over(self._data, "segment")
        if "z" in data and self._data.sizes.get("segment", 1) > 1:
            error = data["error"].values
            unknown = np.full((2, *error.shape), np.nan)
            draws = data["_draws"].values if "_draws" in data else unknown
            for name, values in zip(TESTS, compare_with_surrogates(error, draws)):
                if name in data:
                    data[name] = data[name].copy(data=values)
        return data.drop_vars("_draws", errors="ignore")

    @fill_doc
    def plot_horizons(
        self,
        pairs: Any = None,
        *,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Plot the error against the horizon.

        Parameters
        ----------
        pairs : list of tuple of str | None
            The ``(source, target)`` pairs; None takes all of different channels. In a
            stack, each of up to 12 named pairs gets a panel.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._curves import plot_curves

        error = set_order(self._mean("error"), by, order)
        if "horizon" not in error.dims:
            raise ValueError("This result has no horizons left: use it as computed.")
        apart = pairs is not None and "recording" in error.dims and len(pairs) <= 12
        if pairs is None:
            every = product(error["source"].values, error["target"].values)
            pairs = [(a, b) for a, b in every if a != b]
        for name in np.ravel(pairs).tolist():
            check_choice(name, "A channel of pairs", self.ch_names)
        ends = [xr.DataArray(list(end), dims="channel") for end in zip(*pairs)]
        curves = error.sel(source=ends[0], target=ends[1])
        curves = curves.assign_coords(channel=[f"{a} predicts {b}" for a, b in pairs])
        chance = {"chance": xr.ones_like(curves)}
        style = {"by": by, "axes": axes, "show": show, "apart": apart}
        return plot_curves(self.info, curves, references=chance, each="pair", **style)

    @fill_doc
    def plot_arrows(
        self,
        n_arrows: int = 20,
        *,
        min_z: float | None = None,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw the best predictions as arrows on the head.

        Up to three horizons get a head each; choose others with ``sel``.
        An arrow runs from the source to the target that it predicts. Where x drives
        y, y predicts x. For a group contrast, see
        :meth:`mne_nonlin.stats.GroupTest.plot_arrows`.

        Parameters
        ----------
        n_arrows : int
            How many of the lowest errors to draw.
        min_z : float | None
            Draws only the pairs whose ``z`` against surrogates reaches this, coloured
            by it. For a group that is its mean z. Kim et al. mark 2.326 and 3.09.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._links import plot_strongest

        n, note = check_int(n_arrows, "n_arrows", 1), _DIRECTION
        if min_z is not None:
            if "z" not in self._data:
                raise ValueError("There is no z: compute with n_surrogates=19 or more.")
            min_z = check_positive(min_z, "min_z")
            note = f"Pairs with z ≥ {min_z:g}, uncorrected.\n{note}"
        values = off_diagonal(self._mean("error" if min_z is None else "z"))
        values = set_order(values, by, order)
        return plot_strongest(self.info, values, n, True, note, by, axes, show, min_z)


@compute_function
def compute_interdependence(
    inst: Any,
    *,
    dim: int | str = "auto",
    delay: float | str = "auto",
    horizons: Any = None,
    theiler: float | str = "auto",
    recenter: bool = True,
    n_surrogates: int = 0,
    surrogate_method: str = "phase",
    segment_duration: float | None = 5.0,
    rng: Rng = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Interdependence:
    """Compute how well the state of each channel predicts that of every other.

    The neighbours of a **source** vector predict the **target**. The direction is
    easy to misread: where x drives y, y holds a record of x, so y predicts x (a low
    error from source y to target x), and not the reverse.

    Parameters
    ----------
    {inst}
    dim : int | "auto" | "knee"
        The embedding dimension. ``"auto"`` gives each channel and segment its own,
        as :func:`estimate_embedding` does. ``"knee"`` does so by its rule of that name,
        which suits noisy data.
    delay : float | "auto"
        The embedding delay, in seconds; likewise.
    horizons : array of float | None
        How far ahead to predict, in seconds. None takes 0 to 20 samples.
    theiler : float | "auto"
        Neighbours up to this many seconds away are left out. ``"auto"`` takes the
        span of the source's vectors. Without it, independent signals look coupled.
    recenter : bool
        Whether each time gives way to that of the source vector nearest to the
        weighted mean of its neighbours.
    n_surrogates : int
        0 for no test, or 2 to 9999. 19 are the fewest that can give p = 0.05.
    surrogate_method : "phase" | "gaussian" | "iaaft"
        See :func:`make_surrogates`. Use ``"iaaft"`` for skewed data.
    {segment_duration}
    {rng}
    {common}

    Returns
    -------
    result : Interdependence
        Over segment, source, target and horizon: ``error``, where 0 is perfect and 1
        is chance. With surrogates also ``z`` and the uncorrected ``p_value`` of an
        error below that of linear Gaussian signals with the same cross-spectrum, and
        ``p_corrected`` over the segment's pairs and horizons. A source that is not
        Gaussian passes this test merely by reaching two sensors.

    See Also
    --------
    compute_transfer_entropy, estimate_embedding

    References
    ----------
    {cite Kim}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> henon = nl.simulation.simulate_henon(5, rng=0)  # x drives y
    >>> result = nl.compute_interdependence(henon, dim=4, delay=0.0025, horizons=0)
    >>> error = result.get_data()[0, :, :, 0]
    >>> print(error[1, 0] < error[0, 1])  # so y predicts x better than x predicts y
    True
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs, all_pairs=True)
    sfreq, n = source.sfreq, len(source.rows)
    given_dim, given_lag, window = check_space(dim, delay, theiler, sfreq, "knee")
    ahead = np.arange(21)
    if horizons is not None:
        ahead = to_lags(horizons, sfreq, "horizons", or_zero=True)
    check_surrogates(n_surrogates, surrogate_method)
    recenter = check_bool(recenter, "recenter")
    segments = source.unbroken_segments(segment_duration)
    if n_surrogates:
        warn_of_narrow_band(source, segments)
    size = segments[0][0].size
    max_lag = to_samples(MAX_DELAY, sfreq, "max_delay")
    check_size(size)
    needed = needed_length(given_dim or 1, given_lag or 1, window, ahead[-1])
    needed += needed // 9 if n_surrogates else 0  # what closing the loop takes
    check_length(
        size, needed, "this embedding, Theiler window and horizon (all in seconds)"
    )
    if given_lag is None:
        check_search(size, max_lag)
    seeds = draw_seeds(rng, len(segments))
    n_variables = 1 + len(TESTS) if n_surrogates else 1
    values = np.full((n_variables, len(segments), n, n, ahead.size), np.nan)
    fell_back = np.zeros((2, len(segments), n), bool)

    def embedding(x: np.ndarray) -> tuple[int, int, bool, bool]:
        lag, has_lag = (given_lag, True) if given_lag else choose_lag(x, max_lag)[:2]
        if given_dim:
            return given_dim, lag, not has_lag, False
        chosen = choose_dim(
            x, lag, HIGHEST_DIM, "knee" if dim == "knee" else "threshold"
        )
        return chosen.value, lag, not has_lag, not chosen.found

    def predict(data: np.ndarray, dims: Any, lags: Any) -> np.ndarray:
        errors = []
        for error in predict_from_each(data, dims, lags, ahead, window, recenter):
            errors.append(error)
            progress.advance()
        return np.array(errors)

    def measure(k: int) -> tuple[Any, np.ndarray] | None:
        rows, data = source.read_usable(source.rows, segments[k])
        if not rows.size:
            return None
        embeddings = []
        for x in data:
            embeddings.append(embedding(x))
            if is_searched:
                progress.advance()
        dims, lags, *flags = zip(*embeddings)
        fell_back[:, k, rows], cells = flags, np.ix_(rows, rows)
        values[0, k][cells] = error = predict(data, dims, lags)
        if not n_surrogates:
            return None
        closed = close_loop(data)
        generator = np.random.default_rng(seeds[k])
        made = iter_surrogates(closed, surrogate_method, n_surrogates, generator)
        draws = np.array([predict(series, dims, lags) for series in made])
        # The test is of the closed series; the shift carries it over to ``error``.
        draws += error - predict(closed, dims, lags)
        values[1:, k, cells[0], cells[1]] = compare_with_surrogates(error, draws)
        return cells, draws

    def time_one_channel() -> float:
        """Give the seconds that one channel of one segment takes, in all its passes."""
        rows, data = source.read_usable(source.rows, segments[0])
        if not rows.size:
            return 0.0
        for _ in range(2):  # the first run may compile
            start = time.perf_counter()
            dim, lag, *_ = embedding(data[0])
            middle = time.perf_counter()
            next(predict_from_each(data, dim, lag, ahead, window, recenter))
        return middle - start + n_passes * (time.perf_counter() - middle)

    sums = np.zeros((n_surrogates, n, n, ahead.size))
    n_passes = n_surrogates + 2 if n_surrogates else 1
    is_searched, n_series = not (given_dim and given_lag), n * len(segments)
    cure = "take fewer channels, segments, horizons or surrogates"
    n_steps = n_series * (n_passes + is_searched)
    with Progress("Interdependence", n_steps, cure) as progress:
        if n_series * n_passes >= _FEWEST_TIMED:
            n_threads = min(source.n_jobs, len(segments))
            progress.expect(time_one_channel() * n_series / n_threads)
        for drawn in map_in_threads(measure, range(len(segments)), source.n_jobs):
            if drawn is not None:
                sums[:, *drawn[0]] += drawn[1]
    source.warn_of_data()
    warn_of_fallbacks(source.info.ch_names, *fell_back)
    axes = ("segment", "source", "target", "horizon")
    labels = {"error": "Prediction error"} | TESTS
    variables = {
        name: labelled(axes, v, label)
        for (name, label), v in zip(labels.items(), values)
    }
    if n_surrogates:
        counts = np.isfinite(values[0]).sum(axis=0)
        means = sums / np.where(counts, counts, np.nan)
        variables["_draws"] = labelled(("draw", *axes[1:]), means, "Surrogate error")
    params = {
        "dim": given_dim or dim,
        "delay": given_lag / sfreq if given_lag else "auto",
        "horizons": ahead / sfreq,
        "theiler": "auto" if window is None else window / sfreq,
        "recenter": recenter,
        "n_surrogates": n_surrogates,
        "surrogate_method": surrogate_method,
        "segment_duration": source.duration(segments),
    }
    coords = pair_coords(source.coords(segments)) | {"horizon": ahead / sfreq}
    return Interdependence(source.info, build_dataset(variables, coords), params)


def _list_figures(result: Interdependence, inst: Any) -> Iterator[tuple]:
    yield "Best predictions", result.plot_arrows
    yield "Error against the horizon", result.plot_horizons
    first = result.sel(horizon=result.params["horizons"][0])
    yield "Error of each pair", first.plot, "At the first horizon."
    yield "Mean error of each channel", first.plot_topomap


INTERDEPENDENCE = Analysis(
    "Interdependence",
    compute_interdependence,
    meaning="If two channels are coupled, similar states of one go with similar "
    "states of the other, so one predicts the other. An error of 0 is perfect and 1 is "
    "chance. Where x drives y, it is y that predicts x.",
    methods=lambda result: (
        "Nonlinear interdependence was measured as the error of mutual prediction by "
        f"nearest neighbours [Kim]{say_embedding(result)} and horizons of "
        f"{say_ms(result.params['horizons'])}.{say_surrogates(result)}"
    ),
    figures=_list_figures,
    simulate=partial(simulate_dual_probe, 5.5),
    planted="neighbouring sensors share noise, and no coupling is planted",
)
