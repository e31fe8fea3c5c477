"""Copies of a recording with new samples in its clean stretches."""

from typing import Any

import mne
import numpy as np

from .._checks import (
    join_names,
)
from .._messages import warn
from ..segments._source import Source
from ..segments._spans import Stretch


def write(inst: Any, picks: np.ndarray, stretch: Stretch, data: np.ndarray) -> None:
    epoch, start, stop = stretch
    if isinstance(inst, mne.io.BaseRaw):
        inst[picks, start:stop] = data
    else:
        inst.get_data(copy=False)[epoch, picks, start:stop] = data


def replace(source: Source, parts: list[tuple[np.ndarray, Stretch, Any]]) -> Any:
    """Copy the recording, with new samples for the given rows and stretches."""
    with mne.use_log_level("error"):
        copy = source.inst.copy().load_data()
    for rows, stretch, data in parts:
        write(copy, source.picks[rows], stretch, data)
    return copy


def read_clean(source: Source) -> list[tuple[np.ndarray, Stretch, np.ndarray]]:
    parts, skipped = [], set()
    for stretch in source.clean_stretches(all_channels=True):
        if stretch.size >= 4:
            rows, data = source.read_usable(source.rows, [stretch])
            skipped |= set(source.rows) - set(rows)
            if rows.size:
                parts.append((rows, stretch, data))
    if not parts:
        raise ValueError("There is no clean data: review the annotations and channels.")
    if skipped:
        names = join_names(source.info.ch_names[row] for row in sorted(skipped))
        warn(
            f"NaN, infinity or a flat line leaves {names} unchanged in one or more "
            "stretches. Add them to info['bads'], or annotate those spans as bad."
        )
    return parts
