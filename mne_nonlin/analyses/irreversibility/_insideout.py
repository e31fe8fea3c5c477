"""INSIDEOUT: how far lagged correlations differ from those of the reversed signals."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Rng, check_int
from ..._docs import Verbose, fill_doc
from ..._order import set_order
from ...core import _lagged as kernels
from ...result._base import labelled
from ...result._pooling import off_diagonal
from ...result._traits import SIGNED
from ...result._uncertainty import BLOCK
from ...segments._joint import JointPlan, Piece
from ...segments._parallel import Progress, map_in_threads
from ...segments._source import Source
from ...simulation._between import WAVE, simulate_travelling_wave
from .._analysis import Analysis
from .._bands import Envelopes
from .._calls import compute_function
from .._patterns import choose_lags
from .._phrases import say_delays
from ._blocks import BlockResult, draw_signs, say_reversals

_MOST_PRODUCTS = 2**25  # of blocks, delays and pairs, held at once
_ROUNDING = 1e-12  # of a correlation: copies of one signal differ by no more


class InsideOut(BlockResult):
    """The asymmetry of lagged correlations; see :func:`compute_insideout`.

    Maps show each channel's mean asymmetry towards the others, which is positive where
    it leads them.
    """

    traits = {"asymmetry": SIGNED}
    _tested, _floored = "nonreversibility", ("nonreversibility", "hierarchy")
    _linear = ("asymmetry", "nonreversibility", "hierarchy", "floor", "debiased")

    def _map(self, variable: str | None) -> dict[str, Any]:
        if variable not in (None, "asymmetry"):
            return super()._map(variable)
        lead = off_diagonal(self._array("asymmetry")).mean("target")
        lead = lead.rename(source="channel").reindex(channel=self.ch_names)
        lead.attrs = {"long_name": "Lead over the other channels", "units": "nats"}
        return {"values": lead, "signed": True, "p_values": np.nan}

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
        **options: Any,
    ) -> Any:
        """Plot the debiased nonreversibility against the delay.

        Parameters
        ----------
        variable : str | None
            None takes ``debiased``. ``"nonreversibility"`` is drawn over its floor.
            ``"asymmetry"`` gives matrices, which are red where the source leads.
        {by_and_order}
        {options_and_figure}
        """
        from ...viz._curves import plot_curves

        values = set_order(self._array("nonreversibility"), by, order)
        is_curve = set(values.dims) - {"condition"} == {"delay"}
        if variable != values.name or options or not is_curve:
            return super().plot(
                variable, by=by, order=order, axes=axes, show=show, **options
            )
        floor = {"floor (mean of the null)": set_order(self._array("floor"), by, order)}
        return plot_curves(
            self.info, values, references=floor, by=by, axes=axes, show=show
        )


def _measure(plan: JointPlan, parts: np.ndarray, signs: np.ndarray) -> dict[str, Any]:
    """Give everything of one delay, from each block's part of the correlations."""
    r, upper = parts.sum(axis=0), np.triu_indices(parts.shape[1], 1)
    even = (r + r.T)[upper] / 2
    odd = (parts - parts.swapaxes(1, 2))[:, *upper] / 2  # (block, pair)
    odd[np.abs(odd) < _ROUNDING] = 0.0
    lead = odd.sum(axis=0)
    information = kernels.lagged_information
    gaps = information(even + lead) - information(even - lead)
    asymmetry = np.zeros_like(r)
    asymmetry[upper] = gaps
    # Each block's own estimate of the asymmetry: their mean is the whole one.
    by_block = len(odd) * odd * gaps / np.where(lead == 0, np.inf, lead)
    debiased, deviations, _ = kernels.debias_products(
        plan.remove_shared_noise(by_block @ by_block.T / gaps.size), signs
    )
    draws = kernels.mean_square_asymmetry(even, signs @ odd) / plan.source.free_share
    return {
        "asymmetry": asymmetry - asymmetry.T,
        "nonreversibility": np.mean(gaps**2),
        "hierarchy": np.std(gaps**2),
        "debiased": debiased,
        "deviations": deviations,
        "draws": draws if len(odd) > 1 else np.nan * draws,
    }


@compute_function
def compute_insideout(
    inst: Any,
    *,
    delays: Any = None,
    band: tuple[float, float] | str | None = None,
    n_null: int = 199,
    rng: Rng = None,
    subtract_evoked: bool | None = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> InsideOut:
    """Compute INSIDEOUT: which channels lead which, and whether that is beyond chance.

    For each pair it takes the information ``-ln(1 - r**2) / 2`` that the source holds
    about the target a delay later, less the same the other way round. Unlike
    :func:`compute_joint_irreversibility`, it depends on the EEG reference, and it is
    blind to a pure rotation. Epochs are pooled.

    Parameters
    ----------
    {inst}
    {delays}
    band : tuple of float | str | None
        ``(low, high)`` in Hz, to analyse that band's amplitude in place of the signals.
        A usual band can be named, as in ``"alpha"``.
    {n_null}
    {rng}
    {subtract_evoked}
    {common}

    Returns
    -------
    result : InsideOut
        ``asymmetry`` over source, target and delay, in nats, positive where the source
        leads. Over delay alone: ``nonreversibility``, the mean of its square;
        ``hierarchy``, the SD of those squares; ``floor``, the nonreversibility that
        chance gives; ``p_value``, and ``p_corrected`` over the delays. To compare
        people, use ``debiased``, the nonreversibility without a floor, which has
        ``debiased_se``, ``debiased_low`` and ``debiased_high``.

    See Also
    --------
    compute_joint_irreversibility, compute_transfer_entropy

    References
    ----------
    {cite Deco}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_coupled_sources(mixing=0, rng=0)
    >>> result = nl.compute_insideout(raw, delays=0.008, rng=0)
    >>> print(result.ch_names, result.get_data()[0, 1] > 0)  # the first leads
    ['C3', 'C4'] [ True]
    """
    n_null = check_int(n_null, "n_null", 1, 9999)
    source = Source(inst, picks, reject_by_annotation, n_jobs, all_pairs=True)
    sfreq = source.sfreq
    lags = choose_lags(delays, sfreq)
    envelopes = None if band is None else Envelopes(source, {"band": band})
    plan = JointPlan(source, int(lags[-1]), "INSIDEOUT")
    n, n_blocks = len(plan.rows), len(plan.blocks)
    if envelopes is not None:
        envelopes.warn_if_longer_than(max(s.size for s in plan.stretches))

    def read(piece: Piece) -> np.ndarray:
        if envelopes is None:
            return plan.read(piece)
        return envelopes.read("band", plan.rows, piece.stretch, piece.whole)

    origin = read(plan.blocks[0][0])[:, :1]  # an offset would cost precision

    def add_up(batch: np.ndarray, block: list[Piece]) -> tuple[np.ndarray, ...]:
        products, sums = np.zeros((batch.size, n, n)), np.zeros((batch.size, 2, 2, n))
        counts = np.zeros_like(batch)
        for piece in block:
            x = read(piece) - origin
            counts += kernels.add_lagged_products(
                x, piece.n_starts, batch, products, sums
            )
        progress.advance()
        return products, sums, counts

    n_batches = -(-lags.size * n_blocks * n * n // _MOST_PRODUCTS)
    batches = np.array_split(lags, min(n_batches, lags.size))
    signs, found = draw_signs(n_null, n_blocks, rng), []
    with Progress("INSIDEOUT", len(batches) * n_blocks + lags.size) as progress:
        for batch in batches:
            add_batch = partial(add_up, batch)
            blocks = list(map_in_threads(add_batch, plan.blocks, source.n_jobs))
            for d in range(batch.size):
                sums = (np.array([one[d] for one in kind]) for kind in zip(*blocks))
                found.append(_measure(plan, kernels.split_correlations(*sums), signs))
                progress.advance()
    values = {name: np.array([one[name] for one in found]) for name in found[0]}
    matrices = plan.spread(np.moveaxis(values["asymmetry"], 0, -1), (0, 1))
    values["floor"] = values["draws"].mean(axis=1)
    titles = {
        "nonreversibility": "Nonreversibility",
        "hierarchy": "Hierarchy",
        "floor": "Floor of the nonreversibility",
        "debiased": "Debiased nonreversibility",
    }
    dims = ("source", "target", "delay")
    variables = {
        "asymmetry": labelled(dims, matrices, "Asymmetry", "nats"),
        **{k: labelled("delay", values[k], titles[k], "nats²") for k in titles},
        "_deviations_debiased": labelled(
            ("delay", BLOCK), values["deviations"], "Deviations"
        ),
        "_df_debiased": labelled("delay", np.full(lags.size, n_blocks - 1.0), "df"),
        "_draws": labelled(("draw", "delay"), values["draws"].T, "Null"),
    }
    names = source.info.ch_names
    coords = {"source": names, "target": names, "delay": lags / sfreq, **plan.finish()}
    edges = None if envelopes is None else envelopes.bands["band"]
    params = {"delays": lags / sfreq, "band": edges, "n_null": n_null}
    return InsideOut(source.info, xr.Dataset(variables, coords), params)._update_tests()


def _write_methods(result: InsideOut) -> str:
    band = result.params["band"]
    what = "the amplitude at {:g} to {:g} Hz".format(*band) if band else "the signals"
    return (
        f"INSIDEOUT nonreversibility [Deco] was computed on {what} at "
        f"{say_delays(result)}.{say_reversals(result)}"
    )


def _list_figures(result: InsideOut, inst: Any) -> Iterator[tuple]:
    yield "Nonreversibility against the delay", partial(result.plot, "nonreversibility")
    scales = result.average_scales() if result.delays.size > 3 else result
    yield "Which channels lead", scales.plot_topomap, "Red leads, blue follows."


INSIDEOUT = Analysis(
    "INSIDEOUT",
    compute_insideout,
    meaning="For each pair of channels, INSIDEOUT asks whether the first tells more "
    "about the second's future than the second does about the first's. "
    "Nonreversibility is the mean square of that difference over all pairs.",
    methods=_write_methods,
    figures=_list_figures,
    summarise=InsideOut.average_scales,
    fewest_channels=3,
    simulate=simulate_travelling_wave,
    planted=WAVE,
)
