"""Digests that tell whether a saved result still stands."""

import hashlib
import json
from importlib import metadata
from typing import Any

import mne
import numpy as np

from .._packages import stamp_package


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return repr(value)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def stamp_software() -> list[str]:
    """Give the state of this package, and the versions of those that compute for it."""
    versions = [metadata.version(name) for name in ("numpy", "scipy", "numba")]
    return [stamp_package("mne_nonlin"), mne.__version__, *versions]


def digest_recording(inst: Any) -> str:
    """Digest what was read, as many formats spread it over several files."""
    samples = hashlib.sha256()
    if isinstance(inst, mne.BaseEpochs):
        pieces = iter(inst.get_data(copy=False))
        metadata = None if inst.metadata is None else inst.metadata.to_csv()
        timing = [inst.events, inst.event_id, inst.times[0], metadata]
    else:
        pieces = (inst.get_data([row]) for row in range(inst.info["nchan"]))
        timing = [inst.first_samp]
    for piece in pieces:
        samples.update(np.ascontiguousarray(piece).data)
    # The identifiers change whenever the same recording is saved again.
    info = {k: v for k, v in inst.info.items() if k not in ("file_id", "meas_id")}
    marks = [dict(mark) for mark in inst.annotations or ()]
    return digest(samples.hexdigest(), timing, marks, sorted(info.items()))
