"""The private names of MNE that we read, each with a public way to fall back on."""

from typing import Any

import numpy as np


def loaded_samples(inst: Any) -> np.ndarray | None:
    """Give (epoch, channel, time) without a copy, or None if it must be read."""
    if not inst.preload:
        return None
    if hasattr(inst, "events"):
        return inst.get_data(copy=False)
    samples = getattr(inst, "_data", None)  # Raw.get_data always copies
    if samples is None or samples.shape != (inst.info["nchan"], inst.n_times):
        return None
    return samples[None]


def rate_of_events(epochs: Any) -> float:
    """Give the rate in which events count: the recording's, before any resampling."""
    return getattr(epochs, "_raw_sfreq", None) or epochs.info["sfreq"]
