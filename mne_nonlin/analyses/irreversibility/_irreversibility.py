"""Time irreversibility from ordinal patterns."""

from functools import partial
from math import factorial
from typing import Any

import numpy as np

from ..._checks import Rng, check_bool, check_choice, check_int, draw_seeds
from ..._docs import Verbose
from ..._messages import warn
from ..._words import say_count, say_setting
from ...core._blocks import sum_blocks
from ...core._debiasing import jackknife_products
from ...core._irreversibility import divergence_of_counts, draw_from_sums
from ...core._updown import balance_steps, count_net_rises
from ...result._access import warn_of_variable
from ...result._base import build_dataset, labelled
from ...result._uncertainty import BLOCK
from ...segments._excerpt import Excerpt
from ...segments._parallel import Progress, map_in_threads
from ...segments._source import Source
from .._analysis import Analysis
from .._calls import compute_function
from .._patterns import PatternPlan, Task
from .._phrases import has_values, say_patterns
from . import _nulls as nulls
from ._asymmetry import interhemispheric_asymmetry, intrahemispheric_asymmetry
from ._channels import mark_overlaps
from ._direction import LONGEST_DRAWN, PATTERNS
from ._figures import list_figures
from ._rates import Irreversibility, add_tests
from ._scales import say_scales

_DIMS = ("segment", "channel", "delay")

_NULLS = {
    "block": "surrogates with random blocks reversed",
    "gaussian": "Gaussian series of the same spectrum",
}


class _Measurer:
    """Fill the arrays of a result, task by task and from any thread."""

    def __init__(
        self, plan: PatternPlan, null: str | None, n_null: int, rng: Rng
    ) -> None:
        self.plan, self.null, self.n_null = plan, null, n_null
        self.seeds = draw_seeds(rng, len(plan.segments))
        self.seconds = (plan.dim - 1) * plan.delays
        self.blocks = [nulls.plan_blocks(plan, s) for s in plan.segments]
        self.most_blocks = max(blocks.number for blocks in self.blocks)
        self.rate, self.floor, self.unseen = plan.empty(), plan.empty(), plan.empty()
        self.debiased, self.df = plan.empty(), plan.empty()
        self.deviations = np.zeros((*self.rate.shape, self.most_blocks))
        self.updown, self.updown_deviations = (
            plan.empty(),
            np.zeros_like(self.deviations),
        )

    def __call__(
        self, progress: Progress, task: Task
    ) -> tuple[Task, tuple[np.ndarray, np.ndarray], np.ndarray | None]:
        """Measure, and give the task, its counts, and its draws in nats, or zeros."""
        k, blocks = task.segment, self.blocks[task.segment]
        rows, dim = task.rows, self.plan.dim
        counts = self.plan.count(task, blocks.number)
        sums = sum_blocks(*counts, count_net_rises(dim))
        p, q = sums.forward, sums.backward
        self.rate[k, rows] = divergence_of_counts(p, q) / self.seconds
        self.unseen[k, rows] = ((p == 0) != (q == 0)).sum(axis=-1)
        fitting = nulls.find_fitting(self.plan, task, blocks)
        seconds = np.where(fitting, self.seconds, np.nan)
        self.updown[k, rows], moves = balance_steps(sums, dim)
        if fitting.any():
            moves[:, ~fitting] = 0.0
            self.updown_deviations[k, rows, :, : blocks.number] = moves
            debiased, deviations = jackknife_products(sums.products)
            self.debiased[k, rows] = debiased / seconds
            self.deviations[k, rows, :, : blocks.number] = deviations / seconds[:, None]
            self.df[k, rows] = blocks.number - 1
        drawing = self.n_null, self.seeds[k]
        if self.null == "gaussian":
            draws = nulls.draw_gaussian(self.plan, task, *drawing, progress)
            seconds = self.seconds
        elif self.null == "block" and fitting.any():
            swaps = nulls.draw_swaps(blocks.number, *drawing)
            draws = draw_from_sums(*counts, sums, swaps)
        else:
            return task, (p, q), None
        # Along the last axis the order of the sum does not depend on the batch.
        self.floor[k, rows] = floor = draws.mean(axis=-1) / seconds
        draws[np.isnan(floor)] = 0.0
        return task, (p, q), draws

    def variables(self) -> dict[str, Any]:
        excess = self.rate - self.floor
        return {
            "rate": labelled(_DIMS, self.rate, "Irreversibility rate", "nats/s"),
            "floor": labelled(_DIMS, self.floor, "Floor of the rate", "nats/s"),
            "excess": labelled(_DIMS, excess, "Rate above the floor", "nats/s"),
            "n_unseen": labelled(
                _DIMS, self.unseen, "Patterns unseen in one direction"
            ),
            "debiased": labelled(_DIMS, self.debiased, "Debiased rate", "nats/s"),
            "_deviations_debiased": labelled(
                (*_DIMS, BLOCK), self.deviations, "Deviations"
            ),
            "_df_debiased": labelled(_DIMS, self.df, "Degrees of freedom"),
            "updown": labelled(_DIMS, self.updown, "Rising minus falling", "fraction"),
            "_deviations_updown": labelled(
                (*_DIMS, BLOCK), self.updown_deviations, "Deviations"
            ),
            "_df_updown": labelled(
                _DIMS,
                np.where(np.isnan(self.debiased), 0.0, self.df),
                "Degrees of freedom",
            ),
        }


def _warn_of_short_data(found: _Measurer) -> None:
    if found.null is None:
        return
    lacking = np.isnan(found.debiased) & ~np.isnan(found.rate)
    lost, other = "no debiased rate", ""
    if found.null == "block":
        lost += ", floor or test"
        other = f" For a test of the rate alone, use {say_setting('null', 'gaussian')}."
    short = lacking[..., 0].any(axis=1)  # even for the shortest delay
    if short.any():
        warn(
            f"{short.sum()} of {say_count(short.size, 'segment')} "
            f"{'is' if short.sum() == 1 else 'are'} too short for "
            f"{nulls.FEWEST_BLOCKS} blocks of {nulls.BLOCK_SECONDS} s, each longer "
            f"than a vector, which leaves {lost}. Use longer segments or "
            f"pool the epochs.{other}"
        )
    if (long := lacking[~short].any(axis=(0, 1))).any():
        warn(
            f"Delays from {found.plan.delays[long][0]:g} s have {lost} in some "
            f"segments, which are too short for {nulls.FEWEST_BLOCKS} blocks that are "
            "each longer than a vector. Use shorter delays or longer segments."
        )


@compute_function
def compute_irreversibility(
    inst: Any,
    *,
    dim: int = 4,
    delays: Any = None,
    segment_duration: float | None = None,
    pool_epochs: bool = True,
    whole_trials: bool = False,
    subtract_evoked: bool | None = None,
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
    has a positive rate too, whose size follows its spectrum and length. The debiased
    rate has no such floor: use it to compare channels, sides or people.

    A causal filter can make a signal irreversible: use zero-phase filters. What
    overlapping epochs share counts once.

    Parameters
    ----------
    {inst}
    {ordinal}
    {whole_trials}
    {subtract_evoked}
    null : "block" | "gaussian" | None
        ``"block"`` reverses random blocks of the data, needs 4 s in a segment and
        holds for any amplitude distribution. ``"gaussian"`` draws Gaussian series
        with the data's spectra, and is far slower.
    {n_null}
    {rng}
    {common}

    Returns
    -------
    result : Irreversibility
        Over segment, channel and delay, in nats per second: ``rate``, ``floor`` (the
        null's mean), ``excess`` (their difference) and ``debiased``; and ``n_unseen``
        (patterns that only one direction showed).

        For the mean over segments: ``threshold`` (the null's 99th percentile),
        ``p_value``, and ``p_corrected`` over channels and delays; and the standard
        error ``debiased_se``, with a 95 % interval from ``debiased_low`` to
        ``debiased_high``.

        ``updown`` says which way: of the steps within all vectors, the share that rise
        less the share that fall. It is positive where waves rise slowly and fall fast,
        and its sign turns with the signal's. Its mean over segments has ``updown_se``,
        ``updown_low``, ``updown_high``, a two-sided ``updown_p_value``, and
        ``updown_p_corrected`` by Holm's rule over channels and delays.

        What needs a null is NaN without one. The debiased rate needs no null, but 4 s
        in a segment, and is best from 10 s.

    See Also
    --------
    interhemispheric_asymmetry, compute_joint_irreversibility, compute_quality

    References
    ----------
    {cite Bernardi Zanin Bandt2019}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(side="right", scale="slow", rng=0)
    >>> slow = nl.compute_irreversibility(raw, rng=0).average_scales().sel(scale="slow")
    >>> print(slow.get_data("p_corrected", picks=["C3", "C4"]) <= 0.05)
    [False  True]
    """
    check_choice(null, "null", (*_NULLS, None))
    n_null = check_int(n_null, "n_null", 1, 9999)
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    plan = PatternPlan(source, dim, delays, segment_duration, pool_epochs, once=True)
    check_bool(whole_trials, "whole_trials")
    plan.whole_trials = bool(whole_trials) and not plan.has_overlaps
    found = _Measurer(plan, null, n_null, rng)
    counted, spans = np.ones(len(plan.segments), bool), dict[str, Any]()
    if found.most_blocks > 1 or null == "gaussian":  # or else there is no test
        counted, spans = mark_overlaps(plan)
    tasks = plan.tasks(found.most_blocks)
    if null == "gaussian":  # holds whole stretches, so a few channels at a time
        tasks = [part for task in tasks for part in plan.split(task)]
    sums = np.zeros((*found.rate.shape[1:], n_null if null else 0))
    is_window = isinstance(inst, Excerpt) and inst.is_window  # of which there are many
    n_kept = 0 if is_window or plan.dim > LONGEST_DRAWN else factorial(plan.dim)
    counts = np.zeros((*found.rate.shape[1:], 2, n_kept), np.float32)
    n_steps, cure = len(tasks), "take fewer delays"
    if null == "gaussian":
        n_steps *= 1 + n_null
        cure += " or null='block'"
    with Progress("Irreversibility", n_steps, cure) as progress:
        measure = partial(found, progress)
        for task, both, draws in map_in_threads(measure, tasks, source.n_jobs):
            progress.advance()
            if counted[task.segment] and n_kept:
                counts[task.rows] += np.stack(both, axis=2, dtype=np.float32)
            if counted[task.segment] and draws is not None:
                sums[task.rows] += draws
    source.warn_of_data()
    _warn_of_short_data(found)
    variables = found.variables() | spans
    if null:
        n_tested = np.isfinite(found.floor[counted]).sum(axis=0)
        sums /= (np.where(n_tested, n_tested, np.nan) * found.seconds)[..., None]
        dims, draws = ("draw", "channel", "delay"), np.moveaxis(sums, -1, 0)
        variables["_draws"] = labelled(dims, draws, "Null rate", "nats/s")
    if n_kept:
        n_vectors = counts.sum(axis=-1, keepdims=True)
        counts /= np.where(n_vectors > 0, n_vectors, np.float32("nan"))
        over = ("channel", "delay", "_direction", "_pattern")
        variables[PATTERNS] = labelled(over, counts, "Share of vectors", "fraction")
    data = add_tests(build_dataset(variables, plan.coords()))
    params = plan.params | {"null": null, "n_null": n_null}
    if whole_trials:  # only then, so that results still stack with saved ones
        params["whole_trials"] = True
    result = Irreversibility(source.info, data, params)
    # Ordinary EEG lacks a few of the default's patterns, which harms the rate alone.
    if plan.dim > 4 or np.isnan(found.debiased).all():
        warn_of_variable(result, "rate")
    return result


def _write_methods(result: Irreversibility) -> str:
    params = result.params
    is_debiased = has_values(result, "debiased") or has_values(result, "difference_se")
    sentences = [
        f"Time irreversibility was measured from {say_patterns(result)} [Zanin "
        "Bernardi]."
    ]
    if is_debiased:
        sentences.append(
            "A debiased rate came from multiplying the differences between forward and "
            "backward counts of non-adjacent blocks, and its standard error from a "
            "jackknife over those blocks."
        )
    if has_values(result, "p_value") and type(result) is Irreversibility:
        sentences.append(
            f"Each channel was tested against {params['n_null']} "
            f"{_NULLS[params['null']]}, with correction by the maximum over channels "
            "and time scales."
        )
    if has_values(result, "updown"):
        sentences.append(
            "The up-down balance was the share of rising steps less that of falling "
            "ones [Bandt2019]."
        )
    if has_values(result, "updown_p_value"):
        sentences.append(
            "Within a recording it was tested against zero by a t-test over the "
            "blocks, with Holm's correction."
        )
    return " ".join([*sentences, say_scales(params["delays"])]).strip()


IRREVERSIBILITY = Analysis(
    "Irreversibility",
    compute_irreversibility,
    meaning="A signal is irreversible if it looks different when played backwards, as "
    "a wave that rises fast and falls slowly does. We count the short up-and-down "
    "patterns of each channel in both directions, and measure how far the counts "
    "differ, in nats per second. A nat is a unit of information, equal to 1.44 bits. "
    "Chance alone makes the counts differ a little, so we show the debiased rate, "
    "which is zero on average for a reversible signal. The up-down balance says "
    "which way: it is positive where more steps rise than fall. The asymmetry is each "
    "right sensor minus its mirror image on the left, and the front-back slope is "
    "positive where the back is higher. "
    "The fast time scale compares "
    "samples that are 8 to 30 ms apart, and the slow one 30 to 70 ms.",
    methods=_write_methods,
    figures=list_figures,
    summarise=Irreversibility.average_scales,
    derived=(interhemispheric_asymmetry, intrahemispheric_asymmetry),
)
