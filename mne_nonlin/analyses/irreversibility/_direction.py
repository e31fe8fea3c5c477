"""Which way a signal is irreversible: by region, and by the patterns that show it."""

from typing import Any

import numpy as np
import xarray as xr

from ..._words import say_count, say_ms
from ...result._access import dataset_of, estimate_of
from ...result._uncertainty import add_tests
from ...sensors._geometry import head_positions
from ._scales import SCALES

PATTERNS = "_patterns"  # the shares, over channel, delay, direction and pattern
LONGEST_DRAWN = 5  # longer patterns are too many to keep
BY_REFERENCE = "can turn with another reference"
_MOST_CHANNELS = 8
_FRONT, _BACK = 0.4, -0.15  # cosines to the nose, which part rows F, C and P


def _weigh_regions(info: Any) -> xr.DataArray:
    """Give the scalp's front, middle and back, or else all channels as one region."""
    places = head_positions(info)
    ahead = places[:, 1] / np.linalg.norm(places, axis=1)
    regions = {
        "front": ahead > _FRONT,
        "middle": (ahead <= _FRONT) & (ahead >= _BACK),
        "back": ahead < _BACK,
    }
    if np.isnan(ahead).all() or not {*info.get_channel_types()} <= {"eeg", "csd"}:
        regions = {"whole head": np.ones(ahead.size, bool)}
    coords = {"region": [*regions], "channel": info.ch_names}
    return xr.DataArray(np.array([*regions.values()]), coords, tuple(coords))


def average_regions(scales: Any, name: str) -> xr.Dataset:
    """Give a variable's mean in each region, with its test in each recording."""
    estimate = estimate_of(scales, name)
    members = _weigh_regions(scales.info) & estimate.value.notnull()
    n = members.sum("channel")
    mean = estimate.weigh(members / n.where(n > 0), "channel")
    data = xr.Dataset({name: mean.value} | mean.internals(name))
    return add_tests(data.dropna("region", how="all", subset=[name]))


def choose_patterns(
    result: Any, delay: float | None, has_picks: bool
) -> tuple[np.ndarray, list[str]]:
    """Give (channel, direction, pattern) shares at one delay, and a title for each."""
    data = dataset_of(result)
    if PATTERNS not in data:
        raise ValueError(
            "This result keeps no patterns. Only one of compute_irreversibility or "
            f"by_condition with dim up to {LONGEST_DRAWN} does, or a stack of them, "
            "before scales are averaged or segments selected. Compute it again, on "
            "the part of the recording that you want."
        )
    if data.sizes.get("condition", 1) > 1:
        name = data["condition"].values.tolist()[0]
        raise ValueError(f"Choose one condition first, as in sel(condition={name!r}).")
    if delay is not None and np.ndim(delay):
        raise ValueError(f"delay must be one time in seconds, got {delay!r}.")
    if delay is not None:
        result = result.sel(delay=[delay])
    shares = dataset_of(result)[PATTERNS]
    shares = shares if "delay" in shares.dims else shares.expand_dims("delay")
    n = shares.sizes.get("recording", 1)
    shares = shares.mean({"recording", "condition"} & {*shares.dims})
    shares = shares.transpose("channel", "delay", ...).dropna("channel", how="all")
    if not shares.size:
        raise ValueError("These channels have no clean data: pick others.")
    delays = shares["delay"].values
    if (usual := (delays >= SCALES["fast"][0]) & (delays <= SCALES["slow"][1])).any():
        shares = shares.isel(delay=usual)  # at longer delays, blinks would win
    gaps = np.nan_to_num(abs(np.diff(shares.values, axis=2)).sum(axis=(2, 3)))
    rows = np.arange(len(gaps)) if has_picks else np.argsort(-gaps.max(axis=1))[:1]
    if rows.size > _MOST_CHANNELS:
        raise ValueError(f"Pick {_MOST_CHANNELS} channels or fewer, got {rows.size}.")
    shares = shares.isel(channel=rows, delay=gaps[rows].sum(axis=0).argmax())
    ending = f", mean of {say_count(n, 'recording')}" if n > 1 else ""
    where = f", delay {say_ms(shares['delay'].item())}{ending}"
    return shares.values, [name + where for name in shares["channel"].values]
