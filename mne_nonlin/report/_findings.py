"""What each analysis found in one recording. The first sentence can stand alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._checks import join_names
from ..analyses._pairwise import off_diagonal
from ..analyses.coupling._balance import structural_balance
from ..result._access import array_of, dataset_of, mean_of
from ..viz._figure import display_unit_of
from ._irreversibility import describe_irreversibility
from ._words import LEVEL, say_list, say_p, split_by_type, with_interval

_UNTESTED = "These values describe the recording, and were not tested against chance."


def _say(value: Any, values: Any) -> str:
    factor, unit = display_unit_of(values)
    is_plain = unit in ("", "normalised", "fraction", "r")
    return f"{float(value) * factor:.3g}" + f" {unit}" * (not is_plain)


def _title(values: Any) -> str:
    """Give a variable's name for the middle of a sentence."""
    name = values.attrs["long_name"].split(": ")[-1]
    is_proper = name[:2].isupper() or name.startswith(
        ("Hj", "Hig", "Katz", "Lem", "Pet")
    )
    return name if is_proper else name[0].lower() + name[1:]


def _describe_spread(values: Any, where: str = "") -> str:
    """Say between which channels a value lies."""
    title = f"{_title(values)}{where}"
    if not (values := values.dropna("channel")).size:
        return f"No channel has a value of the {title}."
    low, high = (
        values[int(k)] for k in (values.values.argmin(), values.values.argmax())
    )
    if values.size == 1:
        return f"The {title} is {_say(low, values)}."
    return (
        f"The {title} runs from {_say(low, values)} at {low['channel'].item()} to "
        f"{_say(high, values)} at {high['channel'].item()}, with a median of "
        f"{_say(values.median(), values)}."
    )


def describe_values(result: Any, variables: Any = None) -> list[str]:
    """Give each variable's range over channels: in each band, or at two time scales."""
    sentences = []
    for kind, own in split_by_type(result):
        for values in (mean_of(own, name) for name in variables or own.variables):
            if "band" in values.dims:
                parts = {f" in {b}": values.sel(band=b) for b in values["band"].values}
            elif dim := next((d for d in values.dims if d != "channel"), None):
                ends = values.isel({dim: np.unique([0, values.sizes[dim] - 1])})
                parts = {
                    f" at {1e3 * t:.3g} ms": ends.sel({dim: t})
                    for t in ends[dim].values
                }
            else:
                parts = {"": values}
            sentences += [kind + _describe_spread(v, at) for at, v in parts.items()]
    return [*sentences, _UNTESTED]


def _describe_autocorrelation(result: Any) -> list[str]:
    below = mean_of(result, None) < 1 / np.e
    times = below.idxmax("delay").where(below.any("delay")) * 1e3
    times.attrs = {
        "long_name": "time for the autocorrelation to fall to 0.37",
        "units": "ms",
    }
    return [_describe_spread(times), _UNTESTED]


def _describe_together(result: Any) -> list[str]:
    corrected = result.get_data("p_corrected")
    if np.isnan(corrected).all():
        return ["The recording is too short to test the channels together."]
    n = int((corrected <= LEVEL).sum())
    best = result.delays[np.lexsort((-result.get_data("debiased"), corrected))[0]]
    one = result.sel(delay=best)
    return [
        f"Together, the channels are irreversible beyond chance at {n or 'none'} of "
        f"{corrected.size} delays, after correction for all of them.",
        f"The evidence is strongest at {1e3 * best:.3g} ms (corrected "
        f"{say_p(one.get_data('p_corrected'))}), where the debiased value is "
        f"{with_interval(one, 'debiased')}.",
    ]


def _list_largest(values: Any, most: int = 5) -> list[tuple[str, str, float]]:
    cells = off_diagonal(values).to_series().dropna().nlargest(most)
    return [(*pair, value) for pair, value in cells.items()]


def _describe_transfer(result: Any) -> list[str]:
    p, flow = array_of(result, "p_corrected"), array_of(result, "net_corrected")
    if not (n := int(p.count()) // 2):
        return ["The recording is too short to test a direction."]
    sure = flow.where((p <= LEVEL) & (flow > 0))
    sentences = [
        f"Information has a direction in {int(sure.count()) or 'none'} of {n} pairs of "
        "channels, after correction by time reversal and for all pairs."
    ]
    if links := [f"from {a} to {b} ({v:.2g} nats)" for a, b, v in _list_largest(sure)]:
        sentences.append(f"It flows most {say_list(links)}.")
    return sentences


def _describe_information(result: Any) -> list[str]:
    values = array_of(result, None)
    median = _say(off_diagonal(values).median(), values)
    sentences = [f"A usual pair of channels shares {median} of information."]
    for a, b, value in _list_largest(values, 1):
        sentences.append(f"{a} and {b} share the most, {_say(value, values)}.")
    return [*sentences, _UNTESTED]


def _describe_prediction(result: Any) -> list[str]:
    mean = result.average()
    error = array_of(mean, "error").isel(horizon=0)
    sentences = [
        f"One channel predicts another with a median error of "
        f"{float(off_diagonal(error).median()):.2f}, at {1e3 * error['horizon']:.3g} "
        "ms."
    ]
    for a, b, value in _list_largest(-error, 1):
        sentences.append(f"At best, {a} predicts {b} with an error of {-value:.2f}.")
    if "p_corrected" not in mean.variables:
        return [*sentences, "Set n_surrogates to test whether that is nonlinear."]
    p = off_diagonal(array_of(mean, "p_corrected").min("horizon"))
    tested = f"{int((p <= LEVEL).sum())} of {int(p.count())} ordered pairs"
    return [*sentences, f"{tested} beat the linear surrogates, after correction."]


def _describe_balance(result: Any) -> list[str]:
    balance = dataset_of(structural_balance(result))
    share = (balance["T1"] + balance["T3"]) / sum(balance[f"T{k}"] for k in range(4))
    if share.isnull().all():
        return ["No band has a complete triangle of links."]
    ends = [
        f"{float(share[k]):.0%} in {share['band'].values[k]}"
        for k in (np.nanargmin(share.values), np.nanargmax(share.values))
    ]
    return [
        f"The share of balanced triangles runs from {ends[0]} to {ends[1]}.",
        "Weights that are correlations are mostly balanced by their nature, so compare "
        "these between people and not with one half.",
    ]


def _describe_regions(result: Any) -> list[str]:
    found, values = array_of(result, "found"), array_of(result, None)
    n = int(values.count())
    sentences = [
        f"There is a scaling region in {n or 'none'} of {int(found.count())} series."
    ]
    if n:
        sentences.append(
            f"There, the median {_title(values)} is {_say(values.median(), values)}."
        )
    if 2 * n < found.count():
        sentences.append("So the recording shows no sign of low-dimensional chaos.")
    if "p_corrected" in result.variables:
        names = np.array(result.ch_names)[result.get_data("p_corrected") <= LEVEL]
        sentences.append(
            "These differ from linear noise, after correction: "
            f"{join_names(names) or 'none'}."
        )
    return sentences


def _describe_phrases(result: Any) -> list[str]:
    value = mean_of(result, None)
    return [
        f"The joint Lempel-Ziv complexity is {float(value):.2f} times that "
        f"{value.attrs['units']}.",
        _UNTESTED,
    ]


def _of(*variables: str) -> Callable[[Any], list[str]]:
    return partial(describe_values, variables=variables)


# Any other analysis gets describe_values.
FINDINGS: dict[str, Callable[[Any], list[str]]] = {
    "irreversibility": describe_irreversibility,
    "joint_irreversibility": _describe_together,
    "insideout": _describe_together,
    "transfer_entropy": _describe_transfer,
    "mutual_information": _describe_information,
    "permutation_entropy": _of("entropy"),
    "autocorrelation": _describe_autocorrelation,
    "embedding": _of("delay", "dim"),
    "recurrence": lambda result: (
        describe_values(result, ("recurrence_rate", "determinism", "laminarity"))
        if result.params["pairs"] is None
        else ["Recurrence was measured between the chosen pairs.", _UNTESTED]
    ),
    "interdependence": _describe_prediction,
    "signed_network": _describe_balance,
    "erp_features": _of("AMP", "LAT", "PP"),
    "lyapunov": _describe_regions,
    "correlation_dimension": _describe_regions,
    "envelope_dfa": _of("exponent"),
    "joint_lempel_ziv": _describe_phrases,
    "quality": _of("kurtosis", "line_height", "drift"),
}
