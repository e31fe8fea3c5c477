"""Which variable to compare between people, and warnings for those that mislead."""

import numpy as np

from .._checks import join_names
from .._messages import warn
from ._base import Result

# What has a floor, or is made of something that has, and what to use in its place.
_WITH_FLOOR = ("rate", "excess", "nonreversibility", "hierarchy")
_CURES = {
    "rate": "debiased",
    "excess": "debiased",
    "nonreversibility": "debiased",
    "hierarchy": "debiased",
    "log_ratio": "difference",
    "total": "mean_difference",
    "mean_log_ratio": "mean_difference",
    "beta": "slope",
}
_DEBIASED = ("debiased", "difference", "mean_difference", "slope")


def is_debiased(result: Result, name: str) -> bool:
    """Tell whether a variable is the debiased rate, or a mean or contrast of it."""
    return name in _DEBIASED and (
        name == "debiased" or result._data[name].attrs.get("of") == "debiased"
    )


def find_debiased(result: Result) -> str | None:
    """Name the main variable that has no floor, if the result has any value of it."""
    for name in _DEBIASED:
        if name in result.variables and is_debiased(result, name):
            return name if result._data[name].notnull().any() else None
    return None


def choose_variable(result: Result, variable: str | None) -> str:
    """Name the variable that plots and tests take: the one that misleads least."""
    if variable is None and "net_corrected" in result.variables:
        return "net_corrected"
    return variable or find_debiased(result) or result.variables[0]


def _has_floor(study: Result, name: str) -> bool:
    if name in _WITH_FLOOR:
        return study.params.get("analysis", type(study).__name__) != "Measure"
    is_asymmetry = name in (*_CURES, *_DEBIASED) and not is_debiased(study, name)
    return is_asymmetry and study.params.get("variable") in _WITH_FLOOR


def _warn_of_floor(study: Result, names: list[str]) -> None:
    lengths = ""
    if "clean_duration" in study._data.coords:
        seconds = study._data["clean_duration"].values
        seconds = seconds[~np.isnan(seconds)]
        if seconds.max() > 1.1 * seconds.min():
            lengths = f" (here {seconds.min():.4g} to {seconds.max():.4g} s)"
    better = _CURES.get(names[0], names[0])
    if find_debiased(study):
        cure = f"Use {better!r}."
    else:
        cure = (
            "This result has no debiased form: compute the irreversibility again, "
            f"from 4 s or more in a segment, and compare {better!r}."
        )
    if better in names:  # a contrast of a variable that was named
        cure = "Name no variable when you compute the asymmetry."
    warn(
        f"{join_names(map(repr, names))} of irreversibility depends on the floor that "
        f"chance gives, which follows each recording's spectrum and length{lengths}. "
        f"It can differ between people whose signals are all reversible. {cure}"
    )


def warn_of_unequal_pairs(study: Result) -> None:
    """Warn where people's sums over pairs have other terms."""
    if "log_ratio" not in study._data or "recording" not in study._data.dims:
        return
    known = study._data["log_ratio"].notnull()
    summed = known.any("channel")  # whoever has no pair has no total either
    uneven = known.any("recording") & (summed & ~known).any("recording")
    if uneven.any():
        others = [dim for dim in uneven.dims if dim != "channel"]
        names = uneven["channel"].values[uneven.any(others).values]
        warn(
            "'total' sums over other pairs in some recordings, which lack the pairs of "
            f"{join_names(names)}, so it can differ for that reason alone. Pick the "
            "pairs that everyone has, or use 'mean_difference' or 'mean_log_ratio'."
        )


def _warn_of_unequal_networks(study: Result) -> None:
    """Warn where a value depends on all channels, and people have different ones."""
    name = "weight" if "weight" in study._data else "degree_positive"
    known = study._data[name].notnull()
    dim = "source" if "source" in known.dims else "channel"
    known = known.any(set(known.dims) - {"recording", dim})
    uneven = known.any("recording") & ~known.all("recording")
    if uneven.any():
        warn(
            f"Some recordings lack {join_names(uneven[dim].values[uneven.values])}. A "
            "network's weights, counts and degrees depend on its number of channels, "
            "so they can differ for that reason alone. Compute the networks with "
            "picks set to the channels that everyone has."
        )


def _warn_of_unequal_channels(study: Result) -> None:
    """Warn where one value stands for all channels, and people have different ones."""
    for name, dim in (("mode_amplitude", "channel"), ("asymmetry", "source")):
        if name in study._data:
            known = study._data[name].notnull()
            known = known.any(set(known.dims) - {"recording", dim})
            if (uneven := known.any("recording") & ~known.all("recording")).any():
                warn(
                    f"{join_names(uneven[dim].values[uneven])} is missing or unusable "
                    "in some recordings, and this measure depends on its channels. "
                    "Compute it with picks that leave those out for everyone."
                )


def _warn_of_short_recordings(study: Result, name: str) -> None:
    values = study._data[name]
    lacking = values.isnull().all([dim for dim in values.dims if dim != "recording"])
    if lacking.any():
        names = join_names(values["recording"].values[np.flatnonzero(lacking)])
        warn(
            f"Recording {names} has no value of {name!r}, and is left out. It is too "
            "short for the debiased rate, or lacks the channels."
        )


def warn_of_comparison(study: Result, names: list[str]) -> None:
    """Give every warning that bears on comparing these variables between people."""
    names = list(dict.fromkeys(names))
    if floored := [name for name in names if _has_floor(study, name)]:
        _warn_of_floor(study, floored)
    if "weight" in names or "degree_positive" in study._data:
        _warn_of_unequal_networks(study)
    if "n_null" in study.params and "dim" not in study.params:  # between channels
        _warn_of_unequal_channels(study)
    if faked := {"transfer", "net"} & {*names} if "history" in study.params else ():
        warn(
            f"Volume conduction and unequal noise alone change {join_names(faked)} of "
            "transfer entropy. Use 'net_corrected'."
        )
    elif study.params.get("estimator") == "ordinal" and "information" in names:
        warn(
            "Ordinal information has a floor, which follows each recording's spectrum "
            "and length. Compare 'floor' too, or use the copula."
        )
    if "total" in names:
        warn_of_unequal_pairs(study)
    for name in names:
        if is_debiased(study, name):
            _warn_of_short_recordings(study, name)
