"""The units of signals and of positions."""

from typing import Any

import numpy as np

HEAD_RADIUS = 0.095  # metres; MNE's default


def data_unit(info: Any) -> str:
    units = {"eeg": "V", "ecog": "V", "seeg": "V", "mag": "T", "grad": "T/m"}
    units["csd"] = "V/m²"
    units["dipole"] = "source unit"  # ampere-metres, or none for dSPM and its like
    found = {units.get(kind, "SI unit") for kind in info.get_channel_types()}
    return found.pop() if len(found) == 1 else "SI unit"


def measure_head(places: np.ndarray) -> float:
    """Give the median distance of the known positions from their origin, or NaN."""
    distances = np.linalg.norm(places, axis=1)
    known = distances[distances > 0]
    return float(np.median(known)) if known.size else np.nan


def infer_unit(places: np.ndarray, is_scalp: bool = True) -> tuple[float, str]:
    """Give the factor that turns electrode positions into metres, and their unit."""
    size = measure_head(places)
    if not is_scalp:  # contacts lie at any depth, so only millimetres stand out
        return (1e-3, "millimetres") if size > 1 else (1.0, "metres")
    if 0.5 < size < 2:
        return HEAD_RADIUS / size, "radii of the head"
    for factor, unit in [(1e-2, "centimetres"), (1e-3, "millimetres")]:
        if is_head_sized(factor * size):
            return factor, unit
    return 1.0, "metres"


def is_head_sized(metres: float) -> bool:
    return 0.04 < metres < 0.2
