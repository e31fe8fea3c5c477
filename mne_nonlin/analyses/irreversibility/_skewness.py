"""Time irreversibility from the skewness of increments."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..._checks import check_bool, frozen
from ..._docs import Verbose
from ..._messages import warn
from ...core._increments import CLIP, add_cubes, add_sizes
from ...core._inference import jackknife_mean
from ...result._base import build_dataset, labelled
from ...result._uncertainty import BLOCK, Estimate, has_spread, name_internals
from ...segments._parallel import run_tasks
from ...segments._source import Source
from .._analysis import Analysis
from .._calls import compute_function
from .._patterns import PatternPlan, Task
from .._phrases import say_delays, say_segments
from . import _nulls as nulls
from ._asymmetry import interhemispheric_asymmetry, intrahemispheric_asymmetry
from ._channels import ChannelResult, mark_overlaps
from ._figures import list_first_figures
from ._scales import DEBIASED, say_scales

_DIMS = ("segment", "channel", "delay")
_SD_PER_SIZE = np.sqrt(np.pi / 2)  # a Gaussian's SD over its mean absolute value


class IncrementSkewness(ChannelResult):
    """The skewness of each channel's increments, with its interval and test.

    See :func:`compute_increment_skewness` for the variables. The interval and the test
    are those of the mean over segments, and follow the segments that ``sel`` keeps.
    """

    traits = {
        "skewness": replace(
            DEBIASED,
            is_tested=True,
            follows_polarity=True,
            follows_background=True,
            directions=("the largest steps are falls", "the largest steps are rises"),
        )
    }

    def _update_tests(self) -> Self:
        if has_spread(self._data, "skewness"):
            estimate = Estimate.read(self._mean_of_segments(), "skewness")
            added = estimate.interval("skewness") | estimate.tests()
            self._data = self._data.assign(added)
        return self

    def _select(self, coords: dict[str, Any]) -> Any:
        data = super()._select(coords)
        if self._lost_segments(data):
            return self._new(data)._update_tests()._data
        return data


def _read_pieces(plan: PatternPlan, task: Task) -> Iterator[tuple[Any, np.ndarray]]:
    """Yield the task's samples, with the number of each lag's increments in them."""
    for data, n_starts in plan.chunks(task):
        yield frozen(data), np.clip(data.shape[1] - plan.lags, 0, n_starts)


def _sum_blocks(plan: PatternPlan, task: Task, edges: np.ndarray) -> np.ndarray:
    """Give the sums over (row, lag, block). A first pass finds each lag's scale."""
    sizes = np.zeros((len(task.rows), len(plan.lags)))
    for data, counts in _read_pieces(plan, task):
        add_sizes(data, plan.lags, counts, sizes)
    factors = edges[:, -1] / (_SD_PER_SIZE * np.where(sizes > 0, sizes, np.nan))
    sums = np.zeros((*sizes.shape, edges.shape[1] - 1))
    for data, counts in _read_pieces(plan, task):
        add_cubes(data, plan.lags, np.clip(edges, 0, counts[:, None]), factors, sums)
        edges = edges - counts[:, None]  # as seen from the next piece
    return sums


@compute_function
def compute_increment_skewness(
    inst: Any,
    *,
    delays: Any = None,
    segment_duration: float | None = None,
    pool_epochs: bool = True,
    whole_trials: bool = False,
    subtract_evoked: bool | None = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> IncrementSkewness:
    r"""Compute the skewness of increments, a third-moment test of time reversal.

    It uses the sizes of the steps as well as their order, so it finds an asymmetric
    waveform in less data than ordinal patterns do. Its sign follows the polarity, which
    suits EEG with one reference, but not MEG or sources compared between people.

    Parameters
    ----------
    {inst}
    {delays}
    {pooled}
    {whole_trials}
    {subtract_evoked}
    {common}

    Returns
    -------
    result : IncrementSkewness
        ``skewness`` over segment, channel and delay. Its mean over segments has
        ``skewness_se``, a 95 % interval from ``skewness_low`` to ``skewness_high``, a
        two-sided ``p_value``, and ``p_corrected`` by Holm's rule over channels and
        delays. Those take 4 s in a segment.

    See Also
    --------
    compute_irreversibility, interhemispheric_asymmetry

    Notes
    -----
    At each delay::

        d(t) = x(t + delay) - x(t)
        c(t) = clip(d(t) / (sqrt(pi / 2) * mean(|d|)), -3, 3)
        skewness = mean(c**3 - 3 * c)

    The clipping keeps a single pop from deciding it. It is zero on average for a
    reversible signal, positive where rises are steeper than falls, and negative where
    falls are. That is the opposite sign to ``updown``. A delay over half a rhythm's
    period turns the sign. The standard error is a jackknife's over blocks of at least
    0.5 s, and the test is by t.

    References
    ----------
    {cite Schreiber1997}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(side="right", scale="slow", rng=0)
    >>> slow = nl.compute_increment_skewness(raw).average_scales().sel(scale="slow")
    >>> print(slow.get_data("p_corrected", picks=["C3", "C4"]) <= 0.05)
    [False  True]
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    # An increment is a vector of two samples.
    plan = PatternPlan(source, 2, delays, segment_duration, pool_epochs, once=True)
    check_bool(whole_trials, "whole_trials")
    plan.whole_trials = bool(whole_trials) and not plan.has_overlaps
    blocks = [nulls.plan_blocks(plan, segment) for segment in plan.segments]
    most_blocks = max(one.number for one in blocks)
    skewness, df = plan.empty(), np.zeros_like(plan.empty())
    deviations = np.zeros((*skewness.shape, most_blocks))

    def measure(task: Task) -> None:
        at, own = (task.segment, task.rows), blocks[task.segment]
        edges = plan.find_edges(task, own.number)
        skewness[at], moves = jackknife_mean(
            _sum_blocks(plan, task, edges), np.diff(edges)
        )
        fitting = nulls.find_fitting(plan, task, own)
        df[at] = np.where(fitting, own.number - 1, 0)
        deviations[(*at, slice(None), slice(own.number))] = np.where(
            fitting[:, None], moves, 0.0
        )

    list(run_tasks(measure, plan.tasks(most_blocks), source.n_jobs, "Skewness"))
    source.warn_of_data()
    if not df.any():
        warn(
            f"The segments are too short for {nulls.FEWEST_BLOCKS} blocks of "
            f"{nulls.BLOCK_SECONDS} s, which leaves no interval or test. Use longer "
            "segments, or pool the epochs."
        )
    of_deviations, of_df = name_internals("skewness")
    variables = {
        "skewness": labelled(_DIMS, skewness, "Skewness of increments"),
        of_deviations: labelled((*_DIMS, BLOCK), deviations, "Deviations"),
        of_df: labelled(_DIMS, df, "Degrees of freedom"),
    }
    if most_blocks > 1:
        variables |= mark_overlaps(plan)[1]
    params = {key: value for key, value in plan.params.items() if key != "dim"}
    data = build_dataset(variables, plan.coords())
    params["whole_trials"] = bool(whole_trials)
    return IncrementSkewness(source.info, data, params)._update_tests()


def _write_methods(result: IncrementSkewness) -> str:
    return (
        "Time irreversibility was measured as the skewness of increments "
        f"[Schreiber1997], at {say_delays(result)}{say_segments(result)}. Increments "
        f"were scaled by their mean size and clipped at {CLIP:g} SD. Each channel was "
        "tested against zero by t, with a jackknife over blocks and Holm's correction. "
        f"{say_scales(result.params['delays'])}"
    ).strip()


def _list_figures(result: IncrementSkewness, inst: Any) -> Iterator[tuple]:
    caption = "Red is where the largest steps are rises."
    yield from list_first_figures(result.average_scales(), "Skewness", caption)
    yield "Each channel against the delay", result.plot
    yield "Each hemisphere against the delay", partial(result.plot, hemispheres=True)


INCREMENT_SKEWNESS = Analysis(
    "Skewness of increments",
    compute_increment_skewness,
    meaning="An increment is the step from one sample to a later one. In a signal that "
    "looks the same backwards, steep rises are as common as steep falls, and their "
    "skewness is zero. It is positive where the largest steps are rises. Another "
    "reference, or a delay over half a rhythm's period, can turn its sign.",
    methods=_write_methods,
    figures=_list_figures,
    summarise=IncrementSkewness.average_scales,
    derived=(interhemispheric_asymmetry, intrahemispheric_asymmetry),
)
