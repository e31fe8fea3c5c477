"""MNE's ``picks`` argument, resolved to integers once."""

from contextlib import suppress
from typing import Any

import mne
import numpy as np

from ..sensors._labels import match_spellings
from ..sensors._sources import SOURCE_TYPE


def _pick_data(info: mne.Info) -> np.ndarray:
    """Give the good data channels, without reference sensors."""
    kinds = info.get_channel_types()
    try:
        of_data = set(info.get_channel_types("data", unique=True)) - {"ref_meg"}
    except ValueError:
        of_data = set()
    of_data = of_data or {*kinds} & {SOURCE_TYPE}
    if not of_data:
        present = sorted(set(kinds))
        example = "misc" if "misc" in present else present[0]
        raise ValueError(
            f"There are no MEG, EEG or other data channels, only {', '.join(present)}. "
            f"Name what to analyse, as in picks={example!r} (ICA sources are 'misc')."
        )
    return np.flatnonzero(
        np.isin(kinds, list(of_data)) & ~np.isin(info.ch_names, info["bads"])
    )


def _are_rows(picks: np.ndarray, n_channels: int) -> bool:
    """Tell whether picks are resolved already."""
    if picks.dtype.kind != "i" or picks.ndim != 1 or not picks.size:
        return False
    return 0 <= picks.min() <= picks.max() < n_channels and len({*picks}) == picks.size


def resolve_picks(info: mne.Info, picks: Any) -> np.ndarray:
    if isinstance(picks, np.ndarray) and _are_rows(picks, info["nchan"]):
        return picks
    wanted = "data" if picks is None else picks
    listed = [] if isinstance(wanted, slice) else np.ravel(wanted).tolist()
    if listed and set(map(type, listed)) == {str}:
        listed = match_spellings(listed, info.ch_names)
    row_of = {name: row for row, name in enumerate(info.ch_names)}
    if picks is None:
        rows = _pick_data(info)
    elif listed and set(map(type, listed)) == {str} and set(listed) <= {*info.ch_names}:
        rows = np.array([row_of[name] for name in listed])
    else:
        carrier = mne.EvokedArray(np.zeros((info["nchan"], 1)), info, verbose="error")
        try:
            names = carrier.pick(wanted, verbose="error").ch_names
        except (ValueError, IndexError) as error:
            raise ValueError(f"picks={picks!r} selects no channels: {error}") from None
        rows = np.array([row_of[name] for name in names])
        if listed and isinstance(listed[0], str):
            types = info.get_channel_types()
            unwanted = {"ref_meg"} - set(listed)
            good = [info.ch_names[row] not in info["bads"] for row in rows]
            rows = rows[np.array(good) & [types[row] not in unwanted for row in rows]]
    if not rows.size:
        raise ValueError(f"picks={picks!r} leaves no good channels: see info['bads'].")
    if len(set(rows)) < rows.size:
        raise ValueError(f"picks={picks!r} names a channel twice.")
    return rows


def unite_picks(inst: Any, analyses: dict[str, dict[str, Any]]) -> Any:
    """Give picks that cover the channels of every analysis."""
    each: list[Any] = [params.get("picks") for params in analyses.values()]
    first, *others = each
    if all(np.array_equal(first, picks) for picks in others):
        return first
    rows: set[int] = set()
    for picks in each:
        with suppress(ValueError):  # that analysis will fail by itself, and say why
            rows.update(resolve_picks(inst.info, picks).tolist())
    return [inst.ch_names[row] for row in sorted(rows)] or first
