"""Whether one or two people give most of a blob on their group's map."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._labels import name_recordings
from .._words import say_list
from . import _figure as figure
from ._surfaces import Surface

_FEWEST_PEOPLE, _MOST_NAMED = 5, 3
# A blob is near the map's peak in height, and well above its median channel.
_OF_PEAK, _OVER_MEDIAN = 0.75, 2.0
# Those named give over half of it, and this many times their due.
_OVER_DUE, _NEARLY_ALL, _NOTABLE_SECOND = 4.5, 0.9, 0.2


def _find_few(own: np.ndarray) -> tuple[np.ndarray, float]:
    """Give the one or two who give most of a channel's sum, and their share of it."""
    known = np.flatnonzero(np.isfinite(own))
    shares = own[known] / own[known].sum()
    order = np.argsort(-shares)
    if known.size >= _FEWEST_PEOPLE:
        for n in (2, 1) if shares[order[1]] >= _NOTABLE_SECOND else (1, 2):
            share = shares[order[:n]].sum()
            if share > np.clip(_OVER_DUE * n / known.size, 0.5, _NEARLY_ALL):
                return known[order[:n]], share
    return known[:0], 0.0


def _say_one_map(values: Any, top: float) -> str:
    """Take (recording, channel), and speak of the highest blob that few people give."""
    heights = np.abs(values.mean("recording").values)
    if not np.isfinite(heights).any():
        return ""
    lowest = max(_OF_PEAK * np.nanmax(heights), _OVER_MEDIAN * np.nanmedian(heights))
    lowest = max(lowest, top / 2)  # or else it is pale beside the other groups' maps
    for row in np.argsort(-heights)[: np.sum(heights > lowest)]:
        own = pd.Series(values.isel(channel=row).values, name_recordings(values))
        of_people = own.groupby(level=0, sort=False).sum(min_count=1)
        few, share = _find_few(of_people.to_numpy())
        if few.size:
            names = of_people.index[few].tolist()
            place = values["channel"].values[row]
            if "left" in values.coords and values["left"].dims == ("channel",):
                place = f"{place}/{values['left'].values[row]}"
            amount = f"{100 * share:.0f} %" if share < 0.995 else "all"
            verb = "gives" if len(names) == 1 else "give"
            return f"{say_list(names)} {verb} {amount} of the mean at {place}"
    return ""


def say_painters(
    layouts: list[list[Surface]],
    panels: list[tuple[str, dict[str, int]]],
    groups: list[tuple[str, Any]],
) -> str:
    """Give the note, if any, for the maps of each sensor type, label and group."""
    said = []
    if "recording" not in groups[0][1].dims:
        return ""
    for surfaces, (panel, where) in product(layouts, panels):
        channels = np.unique(np.concatenate([one.rows for one in surfaces]))
        maps = {name: part.isel(where | {"channel": channels}) for name, part in groups}
        top = max(abs(one.mean("recording")).fillna(0).max() for one in maps.values())
        for group, values in maps.items():
            if text := _say_one_map(values, float(top)):
                title = figure.join_labels(group, panel)
                said.append(f"{text} ({title})" if title else text)
    if not said:
        return ""
    more = len(said) - _MOST_NAMED
    said[_MOST_NAMED:] = [f"and so in {more} more"] * (more > 0)
    return figure.plain(f"A blob rests on few people: {'; '.join(said)}.")
