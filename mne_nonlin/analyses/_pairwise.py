"""What the results over pairs of channels share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._checks import check_choice, check_int
from .._docs import fill_doc
from .._order import set_order
from ..result._base import Result
from ..result._pooling import off_diagonal
from ..segments._parallel import run_tasks
from ..segments._source import Source
from ..segments._spans import Segment


def check_pairs(pairs: Any, names: list[str]) -> np.ndarray:
    if np.ndim(pairs) != 2 or np.shape(pairs)[1] != 2:
        raise ValueError(f"pairs must be a list of (name, name), got {pairs!r}.")
    for name in np.ravel(pairs).tolist():
        check_choice(name, "A channel of pairs", names)
    return np.array([[names.index(name) for name in pair] for pair in pairs])


def pair_coords(coords: dict[str, Any]) -> dict[str, Any]:
    names = coords.pop("channel")
    return coords | {"source": names, "target": names}


def map_pairs(
    source: Source,
    measure: Callable[..., Any],
    segments: list[Segment],
    pairs: np.ndarray,
    n_values: int,
    label: str,
) -> np.ndarray:
    """Fill (segment, source, target, value) with a function of two usable series."""
    n = len(source.rows)
    values = np.full((len(segments), n, n, n_values), np.nan)

    def fill(task: tuple[int, np.ndarray]) -> None:
        k, some = task
        series = dict(zip(*source.read_usable(np.unique(some), segments[k])))
        for a, b in some:
            if a in series and b in series:
                values[k, a, b] = measure(series[a], series[b])

    batches = np.array_split(pairs, min(len(pairs), max(n, source.n_jobs)))
    tasks = [(k, some) for k in range(len(segments)) for some in batches]
    list(run_tasks(fill, tasks, source.n_jobs, label, "take fewer channels or pairs"))
    source.warn_of_data()
    return values


class PairResult(Result):
    """A result whose maps show each channel's mean over its partners."""

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable)
        if "source" not in (values := spec["values"]).dims:
            return spec
        links = off_diagonal(values)
        roles = {"as source": links.mean("target").rename(source="channel")}
        if self._is_directed():
            roles["as target"] = links.mean("source").rename(target="channel")
        else:
            roles = {"": roles["as source"]}
        means = [mean.reindex(channel=self.ch_names) for mean in roles.values()]
        means = xr.concat(means, "role").assign_coords(role=list(roles))
        name = f"{values.attrs['long_name']}, mean"
        means = means.assign_attrs(values.attrs, long_name=name)
        return {"values": means, "signed": spec["signed"]}


class LinkResult(PairResult):
    """A result over pairs that have no direction."""

    _links_note = ""

    def _is_directed(self) -> bool:
        return False

    @fill_doc
    def plot_links(
        self,
        n_links: int = 30,
        *,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw the strongest links as lines on the head, coloured by their value.

        Parameters
        ----------
        n_links : int
            How many to draw, by absolute value.
        {by_and_order}
        {axes_and_figure}
        """
        from ..viz._links import plot_strongest

        n, values = check_int(n_links, "n_links", 1), self._drawn(None)
        values, note = set_order(values, by, order), self._links_note
        least = None if (values < 0).any() else 0.0
        return plot_strongest(
            self.info, values, n, self._is_directed(), note, by, axes, show, least
        )
