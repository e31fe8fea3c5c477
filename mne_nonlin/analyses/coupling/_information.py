"""Transfer entropy and mutual information between channels."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ..._checks import check_choice, check_int, check_positive, join_names, to_samples
from ..._docs import Verbose, fill_doc
from ..._messages import warn
from ..._order import set_order
from ..._words import say_ms, say_setting
from ...core._inference import holm
from ...result._base import labelled
from ...result._traits import SPECTRAL, Traits
from ...result._uncertainty import BLOCK, Estimate
from ...segments._joint import JointPlan
from ...segments._source import NoCleanData, Source
from ...simulation._between import (
    WAVE,
    simulate_coupled_sources,
    simulate_travelling_wave,
)
from .._analysis import Analysis
from .._calls import compute_function
from .._pairwise import LinkResult, PairResult, check_pairs
from .._phrases import has_values
from . import _estimators as estimators

_DIMS = ("source", "target")
_MOST_HISTORY = {"copula": 32, "ordinal": 5}
_MOST_VARIABLES = 3000  # of the copula's covariance, which each block holds
_VECTORS_PER_VARIABLE = 10
_MOST_SKEW, _SKEW_SAMPLES = 1.0, 1024  # of each block
_ROUNDING = 1e-10  # nats: copies of one signal differ by no more

_CITED = {
    "copula": "the Gaussian copula estimator [Ince]",
    "ordinal": "ordinal patterns [Staniek]",
}

_FAKED = (
    "Volume conduction and unequal noise alone change the transfer entropy and its net "
    "value. Use 'net_corrected'."
)
_TRANSFER = Traits(
    follows_spectrum=True,
    follows_rate=True,
    follows_evoked=True,
    caveat=(
        "Which links show, and even their direction, can change with the EEG "
        "reference and the sampling rate. Check a finding with another of each."
    ),
)


class MutualInformation(LinkResult):
    """What channels share; see :func:`compute_mutual_information`."""

    _links_note = "Neighbours share much through volume conduction."

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        if params.get("estimator") != "ordinal":
            return {"information": SPECTRAL}
        caution = "Compare 'floor' too, or use the copula."
        return {"information": replace(SPECTRAL, has_floor=True, caution=caution)}


class TransferEntropy(PairResult):
    """Directed information; see :func:`compute_transfer_entropy`.

    Plots and group tests take ``net_corrected`` unless another variable is named. Its
    map shows each channel's mean over its targets, which is positive where it sends.
    """

    traits = {
        "transfer": replace(_TRANSFER, caution=_FAKED),
        "net": replace(_TRANSFER, is_signed=True, caution=_FAKED),
        "net_corrected": replace(
            _TRANSFER, is_main=True, is_signed=True, is_tested=True, has_interval=True
        ),
    }

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable)
        if spec["signed"]:  # as a target it is only the negative
            sent = spec["values"].sel(role=["as source"])
            spec = {"values": sent, "signed": True, "p_values": np.nan}
        return spec

    def _update_tests(self) -> Self:
        """Add the interval and the tests, in which each pair counts once."""
        estimate = Estimate.read(self._data, "net_corrected")
        tests = estimate.tests()
        p = tests["p_value"].values
        n_families = self._data.sizes.get("recording", 1)
        upper = np.triu(np.ones(p.shape[-2:], bool))
        once = holm(np.where(upper, p, np.nan).reshape(n_families, -1)).reshape(p.shape)
        tests["p_corrected"].values = np.fmin(once, once.swapaxes(-1, -2))
        self._data = self._data.assign(tests | estimate.interval("net_corrected"))
        return self

    @fill_doc
    def plot_arrows(
        self,
        n_arrows: int = 30,
        *,
        alpha: float = 0.05,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw the directions that beat chance, from sender to receiver, on the head.

        Parameters
        ----------
        n_arrows : int
            The most to draw, by the size of ``net_corrected``.
        alpha : float
            The level for ``p_corrected``. Means of recordings are drawn untested: for a
            test, see :meth:`mne_nonlin.stats.GroupTest.plot_arrows`.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._links import plot_strongest

        n = check_int(n_arrows, "n_arrows", 1)
        values = self._array("net_corrected")
        test = "Not tested."
        if "p_corrected" in self._data and "recording" not in values.dims:
            level = check_positive(alpha, "alpha")
            values = values.where(self._data["p_corrected"] <= level)
            test = f"p ≤ {alpha:g} (Holm)."
        note = f"From sender to receiver, corrected by time reversal.\n{test}"
        values = set_order(values, by, order)
        return plot_strongest(
            self.info, values, n, True, note, by, axes, show, _ROUNDING
        )


def _open(
    inst: Any, pairs: Any, picks: Any, reject: bool, n_jobs: int | None
) -> Source:
    source = Source(inst, picks, reject, n_jobs, all_pairs=pairs is None)
    if pairs is None:
        return source
    rows = check_pairs(pairs, source.info.ch_names)
    if (rows[:, 0] == rows[:, 1]).any():
        raise ValueError("A pair names one channel twice: give two different ones.")
    return Source(source.inst, source.picks[np.unique(rows)], reject, n_jobs)


def _list_pairs(plan: JointPlan, pairs: Any) -> np.ndarray:
    """Give each pair once, by its places among the usable channels."""
    n = len(plan.source.rows)
    wanted = np.ones((n, n), bool)
    if pairs is not None:
        wanted[:] = False
        wanted[*check_pairs(pairs, plan.source.info.ch_names).T] = True
    found = np.argwhere(np.triu((wanted | wanted.T)[np.ix_(plan.rows, plan.rows)], 1))
    if not found.size:
        raise NoCleanData("Every pair has a channel that is flat, NaN or bad.")
    return np.ascontiguousarray(found)


def _to_matrix(
    plan: JointPlan, pairs: np.ndarray, ahead: np.ndarray, back: np.ndarray
) -> np.ndarray:
    """Put each pair's two values in place. The diagonal is 0, and the rest NaN."""
    n = len(plan.rows)
    matrix = np.full((n, n, *ahead.shape[1:]), np.nan)
    matrix[range(n), range(n)] = 0.0
    matrix[*pairs.T], matrix[*pairs.T[::-1]] = ahead, back
    return plan.spread(matrix, (0, 1))


def _check_enough(plan: JointPlan, n_variables: int) -> None:
    n = min(sum(stretch.size - plan.span for stretch in plan.stretches), plan.n_samples)
    if n < _VECTORS_PER_VARIABLE * n_variables:
        raise NoCleanData(
            f"{n} samples are too few for this estimate, which needs "
            f"{_VECTORS_PER_VARIABLE * n_variables}. Use longer data."
        )


def _warn_of_floor(
    values: np.ndarray, floor: np.ndarray, argument: str, size: int
) -> None:
    if size > 3 and np.median(floor) > np.median(values) / 2:
        warn(
            f"At {argument}={size}, the floor that chance gives is over half of a "
            f"usual pair's value (see 'floor'). Use {argument}=3, or longer data."
        )


def _warn_of_skew(plan: JointPlan) -> None:
    pieces = [block[0] for block in plan.blocks if block]
    x = np.hstack([plan.read(piece)[:, :_SKEW_SAMPLES] for piece in pieces])
    x = x - x.mean(axis=1, keepdims=True)
    squares = x * x
    skewed = abs((squares * x).mean(axis=1)) > _MOST_SKEW * squares.mean(axis=1) ** 1.5
    if skewed.any():
        names = np.array(plan.source.info.ch_names)[plan.rows[skewed]]
        warn(
            f"The samples of {join_names(names, 8)} are strongly skewed, as by blinks "
            "or spikes. One such source can fake a direction even after the "
            "correction. Cut out the artefacts, or check with "
            f"{say_setting('estimator', 'ordinal')}."
        )


def _build(plan: JointPlan, variables: dict[str, Any]) -> xr.Dataset:
    names = plan.source.info.ch_names
    return xr.Dataset(variables, {"source": names, "target": names, **plan.finish()})


@compute_function
def compute_transfer_entropy(
    inst: Any,
    *,
    estimator: str = "copula",
    history: int = 5,
    delay: float | None = None,
    pairs: Any = None,
    subtract_evoked: bool | None = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> TransferEntropy:
    """Compute how much each channel's past adds to the prediction of every other.

    One source that reaches two sensors with unequal noise already gives a confident
    direction. That false direction stays when time is reversed, and a true one turns
    round. So read ``net_corrected``, which keeps only the part that turns. A common
    driver with two different lags still passes for a link. With the copula, so can one
    source that is itself strongly irreversible, such as blinks. Epochs are pooled.

    Parameters
    ----------
    {inst}
    {estimator}
    history : int
        The samples in each past: up to 32 for the copula, and 2 to 5 for ordinal
        patterns, of which 3 suits most recordings.
    delay : float | None
        The seconds between those samples; None is one sample.
    {pairs}
    {subtract_evoked}
    {common}

    Returns
    -------
    result : TransferEntropy
        Over source and target, in nats: ``transfer``; ``net``, which is that less the
        transfer the other way; and ``net_corrected``, half of what ``net`` loses when
        time is reversed. The last is positive where the source sends. It has
        ``net_corrected_se``, a 95 % interval from ``net_corrected_low`` to
        ``net_corrected_high``, a two-sided ``p_value``, and ``p_corrected`` by Holm's
        rule over the pairs. The ordinal estimator also gives the ``floor`` of
        ``transfer``. Values on the diagonal are 0.

    See Also
    --------
    compute_mutual_information, compute_interdependence

    References
    ----------
    {cite Schreiber Ince Staniek Haufe}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_coupled_sources(rng=0)  # C3 drives C4
    >>> flow = nl.compute_transfer_entropy(raw).sel(source="C3", target="C4")
    >>> print(flow.get_data("net_corrected_low") > 0)
    [[ True]]
    """
    check_choice(estimator, "estimator", estimators.ESTIMATORS)
    is_ordinal = estimator == "ordinal"
    history = check_int(history, "history", 1 + is_ordinal, _MOST_HISTORY[estimator])
    source = _open(inst, pairs, picks, reject_by_annotation, n_jobs)
    if not is_ordinal and len(source.rows) * (history + 1) > _MOST_VARIABLES:
        raise ValueError(
            f"{len(source.rows)} channels with history={history} are past the limit of "
            f"{_MOST_VARIABLES} samples in a vector. Pick fewer channels."
        )
    lag = 1 if delay is None else to_samples(delay, source.sfreq, "delay")
    plan = JointPlan(source, history * lag, "Transfer entropy")
    _check_enough(plan, 2 * history + 2)
    listed = _list_pairs(plan, pairs)
    estimate = estimators.ordinal_transfer if is_ordinal else estimators.copula_transfer
    found, floor = estimate(plan, listed, history, lag)
    if not is_ordinal:
        _warn_of_skew(plan)
    found[np.abs(found) < _ROUNDING] = 0.0
    net = found[..., 0] - found[..., 1]
    corrected = (net[:, 0] - net[:, 1]) / 2
    deviations = np.full((len(listed), 1), np.nan)
    if n_blocks := len(found) - 1:
        deviations = (corrected[1:] - corrected[1:].mean(axis=0)).T
        deviations *= np.sqrt((n_blocks - 1) / n_blocks / source.free_share)

    def label(ahead: np.ndarray, back: np.ndarray, title: str) -> xr.Variable:
        dims = (*_DIMS, BLOCK)[: ahead.ndim + 1]
        return labelled(dims, _to_matrix(plan, listed, ahead, back), title, "nats")

    variables = {
        "transfer": label(found[0, 0, :, 0], found[0, 0, :, 1], "Transfer entropy"),
        "net": label(net[0, 0], -net[0, 0], "Net transfer"),
        "net_corrected": label(corrected[0], -corrected[0], "Corrected net transfer"),
        "_deviations_net_corrected": label(deviations, -deviations, "Deviations"),
        "_df_net_corrected": labelled(
            _DIMS, np.full((len(source.rows),) * 2, n_blocks - 1.0), "df"
        ),
    }
    if floor is not None:
        ahead, back = floor.T
        variables["floor"] = label(ahead, back, "Floor of the transfer entropy")
        _warn_of_floor(found[0, 0], floor, "history", history)
    params = {
        "estimator": estimator,
        "history": history,
        "delay": lag / source.sfreq,
        "pairs": pairs,
    }
    return TransferEntropy(source.info, _build(plan, variables), params)._update_tests()


@compute_function
def compute_mutual_information(
    inst: Any,
    *,
    estimator: str = "copula",
    dim: int = 3,
    delay: float | None = None,
    pairs: Any = None,
    subtract_evoked: bool | None = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> MutualInformation:
    """Compute how much each channel tells about every other at the same moment.

    It has no direction. Between nearby sensors, most of it is volume conduction.
    Epochs are pooled.

    Parameters
    ----------
    {inst}
    {estimator}
    dim : int
        The length of an ordinal pattern, 2 to 5. The copula ignores it.
    delay : float | None
        The seconds between a pattern's samples; None is one sample. The copula ignores
        it.
    {pairs}
    {subtract_evoked}
    {common}

    Returns
    -------
    result : MutualInformation
        ``information`` over source and target, in nats, and 0 on the diagonal. The
        ordinal estimator also gives its ``floor``.

    See Also
    --------
    compute_transfer_entropy, compute_signed_network

    References
    ----------
    {cite Ince Bandt}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> nl.compute_mutual_information(nl.simulation.simulate_eeg(20, rng=0))
    <MutualInformation | source: 19, target: 19 | information
     information: median 0.000305 nats, quartiles 0.0000598 and 0.00106>
    """
    check_choice(estimator, "estimator", estimators.ESTIMATORS)
    dim = check_int(dim, "dim", 2, 5)
    is_ordinal = estimator == "ordinal"
    source = _open(inst, pairs, picks, reject_by_annotation, n_jobs)
    lag = 1 if delay is None else to_samples(delay, source.sfreq, "delay")
    span = (dim - 1) * lag if is_ordinal else 0
    plan = JointPlan(source, span, "Mutual information", tested=False)
    _check_enough(plan, 2)
    listed = _list_pairs(plan, pairs)
    params = {"estimator": estimator, "pairs": pairs}
    if is_ordinal:
        values, floor = estimators.ordinal_information(plan, listed, dim, lag)
        _warn_of_floor(values, floor, "dim", dim)
        found = {"information": values, "floor": floor}
        params |= {"dim": dim, "delay": lag / source.sfreq}
    else:
        found = {"information": (values := estimators.copula_information(plan, listed))}
    if (copies := np.isinf(values)).any():
        names = np.array(source.info.ch_names)[plan.rows][listed[copies]]
        warn(
            f"{join_names(map(' and '.join, names), 5)} are copies of each other, so "
            "their information is infinite, and given as NaN. Leave one of them out."
        )
        values[copies] = np.nan
    titles = {"information": "Mutual information", "floor": "Floor of the information"}
    variables = {
        name: labelled(_DIMS, _to_matrix(plan, listed, v, v), titles[name], "nats")
        for name, v in found.items()
    }
    return MutualInformation(source.info, _build(plan, variables), params)


def _write_methods(result: TransferEntropy) -> str:
    params = result.params
    text = (
        "Transfer entropy [Schreiber] was estimated with "
        f"{_CITED[params['estimator']]}, "
        f"from a history of {params['history']} samples {say_ms(params['delay'])} "
        "apart. The net transfer was corrected by that of the time-reversed series "
        "[Haufe]."
    )
    if has_values(result, "p_value"):
        text += " It was tested by a jackknife over blocks, with Holm's correction."
    return text


TRANSFER_ENTROPY = Analysis(
    "Transfer entropy",
    compute_transfer_entropy,
    meaning="Transfer entropy is how much one channel's past improves the prediction "
    "of another, in nats (a nat is 1.44 bits of information). One source that reaches "
    "two sensors can fake it, so we keep only the part whose direction turns round "
    "when the recording is played backwards.",
    methods=_write_methods,
    figures=lambda result, inst: [
        ("Directions that beat chance", result.plot_arrows),
        ("Every pair", result.plot, "Red where the source sends."),
    ],
    simulate=simulate_coupled_sources,
    planted="a source under C3 drives one under C4, and each reaches both sensors",
)


MUTUAL_INFORMATION = Analysis(
    "Mutual information",
    compute_mutual_information,
    meaning="Mutual information is how much one channel tells about another at the "
    "same moment, in nats (a nat is 1.44 bits). It is 0 for independent channels. "
    "Neighbouring sensors see the same sources, so they always share much.",
    methods=lambda result: (
        "Mutual information between channels was estimated with "
        f"{_CITED[result.params['estimator']]}."
    ),
    figures=lambda result, inst: [
        ("Strongest links", result.plot_links),
        ("Every pair", result.plot),
    ],
    simulate=simulate_travelling_wave,
    planted=WAVE,
)
