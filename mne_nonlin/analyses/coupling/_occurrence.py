"""How often the links of a group's networks sit in one type of triad."""

from itertools import permutations
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import check_choice
from ..._docs import fill_doc
from ..._messages import warn
from ...core._balance import triads_per_link
from ...result._base import labelled
from ...result._columns import get_column
from ...result._stack import check_stacked
from .._pairwise import LinkResult
from ._network import SignedNetwork
from ._weights import (
    TRIADS,
    complete_rows,
    keep_common_channels,
    square_weights,
    submatrix,
)

_NO_TEST = "Not a test: chance alone marks a few links in each band"


class LinkOccurrence(LinkResult):
    """Links by how often they sit in one type of triad; see :func:`link_occurrence`."""

    @fill_doc
    def plot_contrast(self, *, axes: Any = None, show: bool = True) -> Any:
        """Draw the links in one group's top tenth and the other's bottom tenth.

        This is no test: chance alone marks a few links in each band. To test a link,
        give the networks to :func:`mne_nonlin.stats.compare_groups`.

        Parameters
        ----------
        {axes_and_figure}
        """
        from ...viz._links import plot_signed_links

        if "contrast" not in self._data:
            raise ValueError(
                "A contrast takes two groups: pass by= to link_occurrence."
            )
        orders = permutations(self.params["groups"])
        words = [f"frequent in {a}, rare in {b}" for a, b in orders]
        contrast = self._array("contrast")
        return plot_signed_links(
            self.info, contrast, words, False, _NO_TEST, axes, show
        )


def _contrast(occurrence: np.ndarray) -> np.ndarray:
    """Give 1 for links in the first's top and the second's bottom tenth, or -1."""
    links = occurrence[..., *np.triu_indices(occurrence.shape[-1], 1)]
    low, high = np.nanquantile(links, [0.1, 0.9], axis=-1)[..., None, None]
    top = (occurrence >= high) & (high > low)
    bottom = (occurrence <= low) & (high > low)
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

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(10, rng=k) for k in (0, 1)]
    >>> networks = [nl.compute_signed_network(raw, bands="beta") for raw in raws]
    >>> links = nl.link_occurrence(nl.concatenate_results(networks))
    >>> links.get_data().shape  # group, band, source and target
    (1, 1, 19, 19)
    """
    if not isinstance(study, SignedNetwork):
        raise TypeError(
            f"study must be stacked signed networks, got {type(study).__name__}."
        )
    check_stacked(study)
    check_choice(triad, "triad", TRIADS)
    weight = keep_common_channels(square_weights(study)).transpose("recording", ...)
    labels = np.array(["all"] * len(weight)) if by is None else get_column(study, by)
    groups, counts = np.unique(labels), np.full(weight.shape, np.nan)
    for index in np.ndindex(weight.shape[:-2]):
        if (rows := complete_rows(weight.values[index])).size >= 3:
            matrix = submatrix(weight.values[index], rows)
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
    share = positive / np.where(total, total, np.nan)
    variables = {
        "occurrence": labelled(dims, total, f"Occurrence in {triad} triads"),
        "positive_share": labelled(dims, share, "Positive share", "fraction"),
    }
    if groups.size == 2:
        contrast = _contrast(total)
        variables["contrast"] = labelled(dims[1:], contrast, "Contrast of groups")
    coords = {dim: weight[dim].values for dim in dims[1:]} | {"group": groups}
    params = study.params | {"by": by, "groups": groups.astype(str), "triad": triad}
    return LinkOccurrence(study.info.copy(), xr.Dataset(variables, coords), params)
