"""The sensors of a stack: one name for each, and every recording's own positions."""

from collections import Counter
from collections.abc import Iterator

import mne
import numpy as np
import xarray as xr
from mne.io.constants import FIFF

from .._labels import CHANNEL_DIMS
from ..sensors import _geometry as geometry
from ..sensors._labels import fold_channel
from ._base import Result

GEOMETRY = "_geometry"


def _list_keys(info: mne.Info) -> dict[str, str]:
    """Give each channel what it is known by. One with both T3 and T7 has two."""
    kinds = dict(zip(info.ch_names, info.get_channel_types()))
    return {n: fold_channel(n) if k in ("eeg", "csd") else n for n, k in kinds.items()}


def respell(results: list[Result]) -> None:
    """Give each electrode its commonest spelling, in place."""
    keys = [_list_keys(result.info) for result in results]
    counted = (Counter(key_of.values()) for key_of in keys)
    doubled = {key for counts in counted for key, n in counts.items() if n > 1}
    spellings: dict[str, Counter] = {}
    for result, key_of in zip(results, keys):
        partners = result._data["left"].values if "left" in result._data.coords else ()
        key_of |= {
            n: fold_channel(n) for n in partners if fold_channel(n) != n.casefold()
        }
        for name, key in key_of.items():
            spellings.setdefault(key, Counter())[name] += 1
    usual = {  # a tie goes to the standard name, so that the order has no say
        key: max(counts, key=lambda name: (counts[name], name == key, name))
        for key, counts in spellings.items()
        if key not in doubled
    }
    for result, key_of in zip(results, keys):
        if new := {n: usual[k] for n, k in key_of.items() if usual.get(k, n) != n}:
            renamed = {name: new[name] for name in result.ch_names if name in new}
            mne.rename_channels(result.info, renamed, verbose="error")
            for name in {*CHANNEL_DIMS, "left"} & set(result._data.coords):
                dims, labels = result._data[name].dims, result._data[name].values
                respelled = [new.get(label, label) for label in labels.tolist()]
                result._data = result._data.assign_coords({name: (dims, respelled)})


def _describe(info: mne.Info, names: list[str]) -> np.ndarray:
    """Give the position and sensing direction of each name, NaN where it is absent."""
    places = np.c_[geometry.head_positions(info), geometry.sensing_directions(info)]
    row_of = {name: row for row, name in enumerate(info.ch_names)}
    rows = [row_of.get(name, -1) for name in names]
    return np.r_[places, np.full((1, 6), np.nan)][rows]


def _add_channels(united: mne.Info, info: mne.Info) -> mne.Info:
    known = set(united.ch_names)
    if not (new := [name for name in info.ch_names if name not in known]):
        return united
    old, added = (
        mne.EvokedArray(np.zeros((part["nchan"], 1)), part, verbose="error")
        for part in (united, geometry.pick_names(info, new))
    )
    with mne.use_log_level("error"):
        return old.add_channels([added], force_update_info=True).info


def unite(infos: list[mne.Info]) -> tuple[mne.Info, xr.DataArray | None]:
    """Give an Info of all channels and, if they differ, each recording's geometry.

    The Info, which serves maps and neighbours, is the most typical recording's.
    """
    names = list(dict.fromkeys(name for info in infos for name in info.ch_names))
    places = xr.DataArray(
        np.array([_describe(info, names) for info in infos]),
        {"channel": names},
        ("recording", "channel", "_axis"),
    )
    at = places[..., :3]
    offsets = abs(at - at.mean("recording"))
    gaps = offsets.mean(("channel", "_axis")).fillna(np.inf).values
    differ = bool((gaps > 1e-7).any() and np.isfinite(gaps).any())
    order = np.arange(len(infos))
    if differ:
        order = np.lexsort((at.sum(("channel", "_axis")).values, gaps.round(9)))
    united = geometry.pick_names(infos[order[0]], infos[order[0]].ch_names)
    for k in order[1:]:
        united = _add_channels(united, infos[k])
    united = geometry.pick_names(united, names)
    good = {name for info in infos for name in {*info.ch_names} - {*info["bads"]}}
    united["bads"] = [name for name in names if name not in good]
    return united, places if differ else None


def place_sensors(info: mne.Info, data: xr.Dataset) -> mne.Info:
    """Give a stack's Info with one recording's own sensors, in the head's frame."""
    places, info = data[GEOMETRY].values, info.copy()
    if np.isfinite(places[:, 0]).any():  # else it borrows the stack's
        info["dev_head_t"] = None
        for name, place in zip(data["channel"].values, places):
            ch = info["chs"][info.ch_names.index(name)]
            ch["loc"][:3] = place[:3]
            if ch["kind"] != FIFF.FIFFV_FNIRS_CH:  # which keeps its wavelength there
                ch["loc"][3:6] = ch["loc"][9:] = place[3:]
    return info


def split_recordings(study: Result) -> Iterator[Result]:
    """Yield each recording of a stack with its own sensors."""
    columns = [c for c, v in study._data.coords.items() if "recording" in v.dims]
    for k in range(study._data.sizes["recording"]):
        data = study._data.isel(recording=k)
        info = place_sensors(study.info, data)
        yield type(study)(info, data.drop_vars([GEOMETRY, *columns]), study.params)
