"""The units of the channel types."""

from typing import Any


def data_unit(info: Any) -> str:
    units = {"eeg": "V", "ecog": "V", "seeg": "V", "mag": "T", "grad": "T/m"}
    units["dipole"] = "source unit"  # ampere-metres, or none for dSPM and its like
    found = {units.get(kind, "SI unit") for kind in info.get_channel_types()}
    return found.pop() if len(found) == 1 else "SI unit"
