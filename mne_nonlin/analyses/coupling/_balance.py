"""Structural balance of signed networks, and how often links sit in triads."""

from itertools import permutations
from typing import Any

import mne
import numpy as np
import xarray as xr

from ..._checks import check_choice, join_names
from ..._docs import fill_doc
from ..._messages import warn
from ...core._balance import balance_measures, triads_per_link
from ...result._access import array_of
from ...result._base import Result, labelled
from ...result._design import get_column
from ...result._stack import check_stacked
from .._pairwise import PairResult, off_diagonal
from ._network import SignedNetwork

__all__ = [
    "LinkOccurrence",
    "StructuralBalance",
    "link_occurrence",
    "structural_balance",
]

_TRIADS = ("T0", "T1", "T2", "T3")
_SIGNS = ("positive", "negative")
_NO_TEST = "Not a test: chance alone marks a few links in each band"
_LABELS = {
    "energy": "Balance energy",
    **{f"n_{sign}": f"{sign.capitalize()} links" for sign in _SIGNS},
    **{triad: f"{triad} triads" for triad in _TRIADS},
    **{f"surprise_{triad}": f"Surprise of {triad}" for triad in _TRIADS},
    **{f"tmh_{sign}": f"Hubness of {sign} links" for sign in _SIGNS},
    **{f"degree_{sign}": f"{sign.capitalize()} degree" for sign in _SIGNS},
}


class StructuralBalance(Result):
    """Balance measures; see :func:`structural_balance`.

    ``pick`` selects among the degrees only: the other variables keep describing the
    whole network. Pick from the network to measure a part of it.
    """

    def _map(self, variable: str | None) -> dict[str, Any]:
        return super()._map(variable or "degree_positive")

    @fill_doc
    def plot_degree(
        self,
        sign: str = "positive",
        *,
        zscore: bool = False,
        by: Any = None,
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
        {by}
        {axes}

        {figure}
        """
        from ...viz._topomap import plot_topomaps

        check_choice(sign, "sign", _SIGNS)
        degree = self._array(f"degree_{sign}")
        degree = _zscore(degree) if zscore else degree
        return plot_topomaps(self.info, degree, by=by, axes=axes, show=show)

    @fill_doc
    def plot_triads(
        self, *, by: Any = None, axes: Any = None, show: bool = True
    ) -> Any:
        """Plot the four triad counts and the energy by band, on five axes.

        Parameters
        ----------
        {by}
        {axes}

        {figure}
        """
        from ...viz._values import plot_point_panels

        return plot_point_panels(
            [self._array(n) for n in (*_TRIADS, "energy")], by, axes, show
        )

    @fill_doc
    def plot_hubness(
        self,
        sign: str = "positive",
        *,
        by: Any = None,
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
        {by}
        {axes}

        {figure}
        """
        from ...viz._scatter import plot_correlation

        check_choice(sign, "sign", _SIGNS)
        return plot_correlation(
            self._array("energy"), self._array(f"tmh_{sign}"), by, axes, show
        )


class LinkOccurrence(PairResult):
    """Links by how often they sit in one type of triad; see :func:`link_occurrence`."""

    _roles = {"": ("source", "target")}

    @fill_doc
    def plot_contrast(self, *, axes: Any = None, show: bool = True) -> Any:
        """Draw the links in one group's top tenth and the other's bottom tenth.

        This is no test: chance alone marks a few links in each band. To test a link,
        give the networks to :func:`mne_nonlin.stats.compare_groups`.

        Parameters
        ----------
        {axes}

        {figure}
        """
        from ...viz._links import plot_signed_links

        if "contrast" not in self._data:
            raise ValueError(
                "A contrast takes two groups: pass by= to link_occurrence."
            )
        words = [
            f"frequent in {a}, rare in {b}"
            for a, b in permutations(self.params["groups"])
        ]
        return plot_signed_links(
            self.info, self._array("contrast"), words, False, _NO_TEST, axes, show
        )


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


def _weights(network: SignedNetwork) -> xr.DataArray:
    names = network.ch_names
    return (
        array_of(network, "weight")
        .reindex(source=names, target=names)
        .transpose(..., "source", "target")
    )


def _keep_common_channels(weight: xr.DataArray) -> xr.DataArray:
    """Blank the channels that some recording lacks, so that counts can be compared."""
    if "recording" not in weight.dims:
        return weight
    known = off_diagonal(weight).notnull()
    known = known.any(set(weight.dims) - {"recording", "source"})
    common = known.all("recording")
    if (lost := known.any("recording") & ~common).any():
        warn(
            f"Some recordings lack {join_names(lost['source'].values[lost.values])}, "
            f"so all are measured on the {common.sum().item()} common channels. The "
            "weights still come from each one's own: to be strict, compute the "
            "networks with picks set to the common ones."
        )
        weight = weight.where(common.values[:, None] & common.values)
    return weight


def _complete_rows(weight: np.ndarray) -> np.ndarray:
    """Drop the channel with the most unknown links until none is unknown."""
    unknown, rows = (
        ~np.isfinite(weight) & ~np.eye(len(weight), dtype=bool),
        np.arange(len(weight)),
    )
    while (gaps := unknown[np.ix_(rows, rows)].sum(axis=1)).any():
        rows = np.delete(rows, gaps.argmax())
    return rows


def _submatrix(weight: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.where(np.eye(len(rows)), 0.0, weight[np.ix_(rows, rows)])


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


def structural_balance(
    network: Any, *, info: mne.Info | None = None
) -> StructuralBalance:
    """Measure how balanced the triads of a signed network are.

    Parameters
    ----------
    network : SignedNetwork | array | mne_connectivity.Connectivity
        Single or stacked networks, a symmetric matrix, an array of matrices, or a
        spectral or plain connectivity container. A zero weight is no link. Channels
        that are NaN are left out, with a warning, which lowers the counts. A stack is
        measured on the channels that all its recordings have.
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
        the positive links over the negative ones.
    """
    if not isinstance(network, SignedNetwork):
        network = _from_matrix(network, info)
    weight, names = _keep_common_channels(_weights(network)), np.array(network.ch_names)
    if names.size < 3:
        raise ValueError(f"A triad takes 3 channels, and the network has {names.size}.")
    template = weight.isel(target=0, drop=True).rename(source="channel")
    values = {
        name: np.full(template.shape[: None if "degree" in name else -1], np.nan)
        for name in _LABELS
    }
    left_out: set[str] = set()
    for index in np.ndindex(weight.shape[:-2]):
        rows = _complete_rows(weight.values[index])
        left_out.update(np.delete(names, rows))
        if rows.size >= 3:
            for name, value in balance_measures(
                _submatrix(weight.values[index], rows)
            ).items():
                values[name][(*index, rows) if np.ndim(value) else index] = value
    if "recording" in weight.dims:  # these have had their warning
        left_out -= set(
            names[weight.isnull().all(set(weight.dims) - {"source"}).values]
        )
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


def _contrast(occurrence: np.ndarray) -> np.ndarray:
    """Give 1 for links in the first's top and the second's bottom tenth, or -1."""
    links = occurrence[..., *np.triu_indices(occurrence.shape[-1], 1)]
    low, high = np.nanquantile(links, [0.1, 0.9], axis=-1)[..., None, None]
    top, bottom = (
        (occurrence >= high) & (high > low),
        (occurrence <= low) & (high > low),
    )
    signs = 1.0 * (top[0] & bottom[1]) - (top[1] & bottom[0])
    return signs * ~np.eye(occurrence.shape[-1], dtype=bool)


def link_occurrence(
    study: SignedNetwork, by: str | None = None, triad: str = "T2"
) -> LinkOccurrence:
    """Count how often each link sits in one type of triad, over a group's networks.

    Parameters
    ----------
    study : SignedNetwork
        Stacked networks.
    by : str | None
        The metadata column of the groups; None makes one group, ``"all"``.
    triad : "T0" | "T1" | "T2" | "T3"
        The type of triad.

    Returns
    -------
    occurrence : LinkOccurrence
        Over group, band, source and target: ``occurrence``, summed over recordings,
        and ``positive_share``, the share of those times that the link was positive.
        For two groups, ``contrast`` is 1 for links in the first group's top tenth and
        the second's bottom tenth, -1 for the reverse, and else 0.
    """
    if not isinstance(study, SignedNetwork):
        raise TypeError(
            f"study must be stacked signed networks, got {type(study).__name__}."
        )
    check_stacked(study)
    check_choice(triad, "triad", _TRIADS)
    weight = _keep_common_channels(_weights(study)).transpose("recording", ...)
    labels = np.array(["all"] * len(weight)) if by is None else get_column(study, by)
    groups, counts = np.unique(labels), np.full(weight.shape, np.nan)
    for index in np.ndindex(weight.shape[:-2]):
        if (rows := _complete_rows(weight.values[index])).size >= 3:
            matrix = _submatrix(weight.values[index], rows)
            counts[index][np.ix_(rows, rows)] = triads_per_link(matrix, int(triad[1]))
    if (np.isnan(counts).any(axis=0) & ~np.isnan(counts).all(axis=0)).any():
        warn(
            "Links that some recordings lack occur less often. Pick the channels "
            "that all have."
        )
    total, positive, known = (
        np.array([np.nansum(part[labels == group], axis=0) for group in groups])
        for part in (counts, counts * (weight.values > 0), np.isfinite(counts))
    )
    total[known == 0] = np.nan
    dims = ("group", *weight.dims[1:])
    variables = {
        "occurrence": labelled(dims, total, f"Occurrence in {triad} triads"),
        "positive_share": labelled(
            dims,
            positive / np.where(total, total, np.nan),
            "Positive share",
            "fraction",
        ),
    }
    if groups.size == 2:
        variables["contrast"] = labelled(
            dims[1:], _contrast(total), "Contrast of groups"
        )
    coords = {dim: weight[dim].values for dim in dims[1:]} | {"group": groups}
    params = study.params | {"by": by, "groups": groups.astype(str), "triad": triad}
    return LinkOccurrence(study.info.copy(), xr.Dataset(variables, coords), params)
