"""Averaged ERPs, which pass through the package as one epoch for each condition."""

from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._checks import join_names

_NAVE = "n_averaged"  # the column of metadata by which such epochs are known


def read_averages(path: Path) -> mne.EpochsArray:
    evokeds = [e for e in mne.read_evokeds(path, proj=False) if e.kind == "average"]
    if not evokeds:
        raise ValueError("it holds standard errors, but no average.")
    first = evokeds[0]
    if any(not np.array_equal(one.times, first.times) for one in evokeds):
        raise ValueError("its averages have different times. Save each by itself.")
    names = [one.comment for one in evokeds]
    if len({*names}) < len(names):
        names = [f"{name} {k + 1}" for k, name in enumerate(names)]
    codes = 1 + np.arange(len(evokeds))
    return mne.EpochsArray(
        [one.data for one in evokeds],
        first.info,
        np.c_[2 * first.times.size * codes, 0 * codes, codes],  # which do not overlap
        first.times[0],
        dict(zip(names, codes.tolist())),
        metadata=pd.DataFrame({_NAVE: [one.nave for one in evokeds]}),
        proj=False,
        verbose="error",
    )


def holds_averages(inst: Any) -> bool:
    metadata = getattr(inst, "metadata", None)
    return metadata is not None and list(metadata) == [_NAVE]


def choose_condition(
    inst: Any, condition: str | None, path: Path, keep_all: bool
) -> Any:
    """Keep one condition's trials or average. Several averages are never pooled."""
    if isinstance(inst, mne.io.BaseRaw):
        if condition is not None:
            raise ValueError(
                f"{path.name} is continuous, so it has no condition to choose. Use "
                "by_condition (--by-condition) for its annotations."
            )
        return inst
    names = join_names(inst.event_id)
    if condition is not None:
        try:
            inst = inst[str(condition)]
        except KeyError:
            raise ValueError(
                f"{path.name} has no condition {condition!r}: choose from {names}."
            ) from None
    if holds_averages(inst) and len(inst) > 1 and not keep_all:
        first = next(iter(inst.event_id))
        raise ValueError(
            f"{path.name} holds the averages of {join_names(inst.event_id)}. Choose "
            f"one, as with condition={first!r} (--condition in a command, where "
            "--by-condition takes each in turn)."
        )
    return inst


def as_evoked(epochs: mne.BaseEpochs) -> mne.Evoked:
    """Turn the one epoch of an average back into an Evoked."""
    evoked = epochs.average("all")
    evoked.nave = int(epochs.metadata[_NAVE].item())
    evoked.comment = next(iter(epochs.event_id))
    return evoked
