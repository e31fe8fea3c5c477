"""Whether two results were made alike, so that they can be stacked or subtracted."""

import math
from typing import Any

import mne

from .._checks import RATE_ROUNDING, is_same_rate
from ..sensors._labels import standard_name
from ..sensors._sources import has_vertices, subject_of

_QUANTITIES = {
    "eeg": "a voltage",
    "csd": "a current source density (CSD)",
    "mag": "a magnetic field",
    "grad": "a planar gradient",
}


def are_equal(a: Any, b: Any) -> bool:
    """Compare parameters, in which times may differ as a rounded sampling rate does."""
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=RATE_ROUNDING)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(are_equal, a, b))
    return a == b


def list_averaged(result: Any) -> list[str]:
    """Name the variables that can be averaged or subtracted: no tests or angles."""
    traits = {name: result._traits_of(name) for name in result.variables}
    return [name for name, one in traits.items() if not (one.is_test or one.is_angle)]


def _list_quantities(info: mne.Info) -> dict[str, str]:
    """Say what each channel measures, where its type tells."""
    return {
        standard_name(name) or name: _QUANTITIES[kind]
        for name, kind in zip(info.ch_names, info.get_channel_types())
        if kind in _QUANTITIES
    }


def check_params(first: Any, other: Any, where: str, model: str) -> None:
    if type(other) is not type(first):
        raise ValueError(
            f"{where} is a {type(other).__name__}, but {model} is a "
            f"{type(first).__name__}. Stack one analysis at a time."
        )
    rates = first.info["sfreq"], other.info["sfreq"]
    cure = "Compute them alike."
    if not is_same_rate(*rates):
        cure = f"Resample them alike: the rates are {rates[0]:g} and {rates[1]:g} Hz."
    for key in [key for key in first.params | other.params if key != "origin"]:
        ours, theirs = first.params.get(key), other.params.get(key)
        if not are_equal(ours, theirs):
            raise ValueError(
                f"{where} was made with {key}={theirs!r}, but {model} with "
                f"{key}={ours!r}. {cure}"
            )
    ours, theirs = (_list_quantities(result.info) for result in (first, other))
    for name in ours:
        if theirs.get(name, ours[name]) != ours[name]:
            raise ValueError(
                f"{name} is {theirs[name]} in {where[0].lower()}{where[1:]}, but "
                f"{ours[name]} in {model}, and their units differ. Convert every "
                "recording, or none."
            )
    if has_vertices(first.info) and subject_of(first.info) != subject_of(other.info):
        raise ValueError(
            f"{where} has the vertices of another brain than {model}. Morph the "
            "estimates to one brain, or analyse parcels."
        )
