"""MNE's ``picks`` argument, resolved to integers once."""

from typing import Any

import mne
import numpy as np

from ..sensors._labels import match_spellings


def _has_data(info: mne.Info) -> bool:
    try:
        return bool(set(info.get_channel_types("data")) - {"ref_meg"})
    except ValueError:
        return False


def resolve_picks(info: mne.Info, picks: Any) -> np.ndarray:
    if picks is None and not _has_data(info):
        kinds = sorted(set(info.get_channel_types()))
        example = "misc" if "misc" in kinds else kinds[0]
        raise ValueError(
            f"There are no MEG, EEG or other data channels, only {', '.join(kinds)}. "
            f"Name what to analyse, as in picks={example!r} (ICA sources are 'misc')."
        )
    wanted = "data" if picks is None else picks
    listed = [] if isinstance(wanted, slice) else np.ravel(wanted).tolist()
    if listed and set(map(type, listed)) == {str}:
        listed = match_spellings(listed, info.ch_names)
    if listed and set(map(type, listed)) == {str} and set(listed) <= {*info.ch_names}:
        rows = np.array([info.ch_names.index(name) for name in listed])
    else:
        carrier = mne.EvokedArray(np.zeros((info["nchan"], 1)), info, verbose="error")
        try:
            names = carrier.pick(wanted, verbose="error").ch_names
        except (ValueError, IndexError) as error:
            raise ValueError(f"picks={picks!r} selects no channels: {error}") from None
        rows = np.array([info.ch_names.index(name) for name in names])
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
