"""Structural balance of signed networks."""

from typing import Any

import mne
import numpy as np
import xarray as xr

from ..._checks import check_choice, join_names
from ..._docs import fill_doc
from ..._messages import warn
from ..._order import set_order
from ...core._balance import balance_measures
from ...result._base import Result, labelled
from ...result._traits import Traits
from .._surrogates import carry_surrogates
from ._network import SignedNetwork
from ._weights import (
    TRIADS,
    complete_rows,
    keep_common_channels,
    square_weights,
    submatrix,
)

_SIGNS = ("positive", "negative")
# Methods of mne-connectivity whose value changes when two channels swap places. It
# gives only one of the two values, so the matrix does not show that.
_DIRECTED = {"cohy", "imcoh", "dpli", "phase-slope-index", "gc", "gc_tr"}
_LABELS = {
    "energy": "Balance energy",
    **{f"n_{sign}": f"{sign.capitalize()} links" for sign in _SIGNS},
    **{triad: f"{triad} triads" for triad in TRIADS},
    **{f"surprise_{triad}": f"Surprise of {triad}" for triad in TRIADS},
    **{f"tmh_{sign}": f"Hubness of {sign} links" for sign in _SIGNS},
    **{f"degree_{sign}": f"{sign.capitalize()} degree" for sign in _SIGNS},
}


class StructuralBalance(Result):
    """Balance measures; see :func:`structural_balance`.

    ``pick`` selects among the degrees only: the other variables keep describing the
    whole network. Pick from the network to measure a part of it.
    """

    traits = dict.fromkeys(
        [*_LABELS, "link_ratio", *(f"degree_{sign}_z" for sign in _SIGNS)],
        Traits(is_joint=True, follows_spectrum=True),
    )

    def _introduce(self) -> list[str]:
        balance = self._data.expand_dims([] if "band" in self._data.dims else "band")
        share = (balance["T1"] + balance["T3"]) / sum(balance[t] for t in TRIADS)
        if share.isnull().all():
            return ["No band has a complete triangle of links."]
        ends = [
            f"{float(share[k]):.0%} in {share['band'].values[k]}"
            for k in (np.nanargmin(share.values), np.nanargmax(share.values))
        ]
        span = f"runs from {ends[0]} to {ends[1]}"
        return [
            "The share of balanced triangles "
            f"{span if len({*ends}) > 1 else f'is {ends[0]}'}.",
            "Weights that are correlations are mostly balanced by their nature, so "
            "compare these between people and not with one half.",
        ]

    @fill_doc
    def plot_degree(
        self,
        sign: str = "positive",
        *,
        zscore: bool = False,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Map the positive or the negative degree in each band.

        Parameters
        ----------
        sign : "positive" | "negative"
            Which links to sum.
        zscore : bool
            Whether to z-score each network's degrees across channels.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._topomap import plot_topomaps

        check_choice(sign, "sign", _SIGNS)
        degree = self._array(f"degree_{sign}")
        degree = _zscore(degree) if zscore else degree
        degree = set_order(degree, by, order)
        return plot_topomaps(self.info, degree, by=by, axes=axes, show=show)

    @fill_doc
    def plot_triads(
        self, *, by: Any = None, order: Any = None, axes: Any = None, show: bool = True
    ) -> Any:
        """Plot the four triad counts and the energy by band, on five axes.

        Parameters
        ----------
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._values import plot_point_panels

        panels = [self._array(name) for name in (*TRIADS, "energy")]
        return plot_point_panels(
            [set_order(p, by, order) for p in panels], by, axes, show
        )

    @fill_doc
    def plot_hubness(
        self,
        sign: str = "positive",
        *,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Plot the tendency to make hubs against the energy, with Pearson's r.

        A stack gets a panel for each band and a point for each recording. One
        network gets a point for each band, and no p-value.

        Parameters
        ----------
        sign : "positive" | "negative"
            Which links' hubs to show.
        {by_and_order}
        {axes_and_figure}
        """
        from ...viz._scatter import plot_correlation

        check_choice(sign, "sign", _SIGNS)
        energy, hubness = self._array("energy"), self._array(f"tmh_{sign}")
        energy, hubness = (set_order(v, by, order) for v in (energy, hubness))
        return plot_correlation(energy, hubness, by, axes, show)


def _fill_triangle(weight: np.ndarray) -> np.ndarray:
    """Mirror the links that mne-connectivity gives once. Unknown ones stay NaN."""
    above = np.triu(np.ones(weight.shape[1:], bool), 1)
    for triangle in (above, above.T):
        if not np.nan_to_num(weight[:, triangle]).any():  # padded with 0 or NaN
            weight = np.where(triangle, np.nan, weight)
            break
    return np.where(np.isnan(weight), weight.swapaxes(1, 2), weight)


def _from_matrix(network: Any, info: mne.Info | None) -> SignedNetwork:
    names, bands = None, None
    if type(network).__module__.startswith("mne_connectivity"):
        if directed := _DIRECTED.intersection(np.ravel(network.method).tolist()):
            raise ValueError(
                "Balance takes symmetric weights, but the value of "
                f"{join_names(sorted(directed))} depends on which channel comes first. "
                "Use compute_signed_network, or give a symmetric matrix."
            )
        if set(network.dims) & {"epochs", "times", "components"}:
            raise ValueError(
                "Average the connectivity over its epochs and times first."
            )
        names = [str(name) for name in network.names]
        dense = network.get_data("dense")
        weight = np.moveaxis(dense.reshape(len(names), len(names), -1), -1, 0)
        if "freqs" in network.dims:
            bands = [f"{freq:g} Hz" for freq in network.freqs]
        weight = _fill_triangle(weight)
    else:
        weight = np.asarray(network)
    if weight.dtype.kind not in "fi":
        raise TypeError(
            "network must be a SignedNetwork, a real matrix or an mne-connectivity "
            f"container, got {type(network).__name__}."
        )
    if weight.ndim not in (2, 3) or weight.shape[-1] != weight.shape[-2]:
        raise ValueError(
            f"A signed network must be a square matrix, got shape {weight.shape}."
        )
    n = weight.shape[-1]
    weight = weight.reshape(-1, n, n).astype(float)
    if info is None:
        info = mne.create_info(names or n, 1.0, "eeg")
    elif info["nchan"] != n or (names and names != info.ch_names):
        raise ValueError(f"info must list the network's {n} channels, in its order.")
    coords = {
        "band": bands or [f"network {k}" for k in range(len(weight))],
        "source": info.ch_names,
        "target": info.ch_names,
    }
    data = xr.Dataset({"weight": (("band", "source", "target"), weight)}, coords)
    return SignedNetwork(info, data, {})


def _zscore(degree: xr.DataArray) -> xr.DataArray:
    spread = degree.std("channel")
    scaled = (degree - degree.mean("channel")) / spread.where(spread > 0)
    return scaled.assign_attrs(degree.attrs, units="z")


def _add_relative_measures(data: xr.Dataset) -> xr.Dataset:
    ratio = data["n_positive"] / data["n_negative"].where(data["n_negative"] > 0)
    return data.assign(
        link_ratio=labelled(ratio.dims, ratio.values, "Positive over negative links"),
        **{f"degree_{sign}_z": _zscore(data[f"degree_{sign}"]) for sign in _SIGNS},
    )


@carry_surrogates
def structural_balance(
    network: Any, *, info: mne.Info | None = None
) -> StructuralBalance:
    """Measure how balanced the triads of a signed network are.

    Parameters
    ----------
    network : SignedNetwork | array | mne_connectivity.Connectivity
        Single or stacked networks, a symmetric matrix, an array of matrices, or a
        spectral or plain connectivity container. Measures with a direction, such as
        imaginary coherency, are refused. A zero weight is no link. Channels that are
        NaN are left out, with a warning, which lowers the counts. A stack is measured
        on the channels that all its recordings have.
    info : mne.Info | None
        The sensors of a matrix or a connectivity container, for maps.

    Returns
    -------
    balance : StructuralBalance
        For each band: ``energy``, minus the mean product of a triad's weights;
        ``n_positive`` and ``n_negative`` links; ``T0`` to ``T3``, the triads with that
        many positive links; ``surprise_T0`` to ``surprise_T3``, against shuffled signs
        (NaN where shuffling changes nothing); and ``tmh_positive`` and
        ``tmh_negative``, the tendency to make hubs. For each channel too:
        ``degree_positive`` and ``degree_negative``, and ``degree_positive_z`` and
        ``degree_negative_z``, which are z-scored across the channels. ``link_ratio`` is
        the positive links over the negative ones. After :func:`with_surrogates`, each
        has a ``NAME_surrogate``: the same measure of the copies' mean network.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(10, rng=0)
    >>> network = nl.compute_signed_network(raw, bands="beta")
    >>> nl.structural_balance(network).get_data("energy").shape  # one for each band
    (1,)
    """
    if not isinstance(network, SignedNetwork):
        network = _from_matrix(network, info)
    weight = keep_common_channels(square_weights(network))
    names = np.array(network.ch_names)
    if names.size < 3:
        raise ValueError(f"A triad takes 3 channels, and the network has {names.size}.")
    template = weight.isel(target=0, drop=True).rename(source="channel")
    values = {
        name: np.full(template.shape[: None if "degree" in name else -1], np.nan)
        for name in _LABELS
    }
    left_out: set[str] = set()
    for index in np.ndindex(weight.shape[:-2]):
        rows = complete_rows(weight.values[index])
        left_out.update(np.delete(names, rows))
        if rows.size >= 3:
            matrix = submatrix(weight.values[index], rows)
            for name, value in balance_measures(matrix).items():
                values[name][(*index, rows) if np.ndim(value) else index] = value
    if "recording" in weight.dims:  # these have had their warning
        is_blank = weight.isnull().all(set(weight.dims) - {"source"})
        left_out -= set(names[is_blank.values])
    if left_out:
        warn(
            f"{join_names(sorted(left_out))} have NaN weights and are left out of some "
            "networks, which lowers their counts. Pick the channels that all have."
        )
    variables = {
        name: labelled(template.dims[: v.ndim], v, _LABELS[name])
        for name, v in values.items()
    }
    data = _add_relative_measures(xr.Dataset(variables, template.coords))
    return StructuralBalance(network.info.copy(), data, network.params)
