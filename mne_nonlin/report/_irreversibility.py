"""Irreversibility on the page of one recording."""

from functools import partial
from typing import Any

import numpy as np

from .._checks import join_names
from ..analyses.irreversibility._asymmetry import (
    interhemispheric_asymmetry,
    intrahemispheric_asymmetry,
)
from ..result._stack import average_channels
from ._page import Page

_LEVEL = 0.05


def _with_interval(result: Any, name: str) -> str:
    value, low, high = (
        float(result.get_data(name + ending)) for ending in ("", "_low", "_high")
    )
    units = result.to_xarray()[name].attrs["units"]
    return f"{value:+.2g} {units} (95 % interval {low:+.2g} to {high:+.2g})"


def _p(value: Any) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {float(value):.2g}"


def _describe_rate(scales: Any, name: str) -> str:
    one, (low, high) = scales.sel(scale=name), scales.params["scales"][name]
    p, corrected = one.get_data("p_value"), one.get_data("p_corrected")
    text = f"At the {name} scale ({1e3 * low:g} to {1e3 * high:g} ms), "
    if n := np.isfinite(p).sum():
        sure = np.array(one.ch_names)[corrected <= _LEVEL]
        text += (
            f"{(p <= _LEVEL).sum()} of {n} channels are irreversible at p ≤ 0.05, "
            f"where chance gives about {_LEVEL * n:.1f}. Correction for all channels "
            f"and scales leaves {sure.size or 'none'}"
            + (f": {join_names(sure, 12)}." if sure.size else ".")
        )
    else:
        text += "irreversibility was not tested."
    mean = average_channels(one)
    if np.isfinite(mean.get_data("debiased")):
        text += f" The mean debiased rate is {_with_interval(mean, 'debiased')}."
    return text


def _describe_sides(asymmetry: Any, name: str) -> str:
    one = asymmetry.sel(scale=name)
    corrected, difference = one.get_data("p_corrected"), one.get_data("difference")
    if not (n := np.isfinite(corrected).sum()):
        return f"At the {name} scale, the sides were not tested."
    lefts, sure = one.to_xarray()["left"].values, corrected <= _LEVEL
    pairs = np.array([f"{right}/{left}" for right, left in zip(one.ch_names, lefts)])
    text = f"At the {name} scale, the sides differ in {sure.sum()} of {n} pairs."
    for side, higher in (("right", difference > 0), ("left", difference < 0)):
        if (found := pairs[sure & higher]).size:
            text += f" The {side} is higher in {join_names(found, 8)}."
    p = one.get_data("mean_p_corrected")
    side = "right" if one.get_data("mean_difference") > 0 else "left"
    verdict = f"the {side} is higher" if p <= _LEVEL else "that is within chance"
    return (
        f"{text} Over all pairs, right minus left is "
        f"{_with_interval(one, 'mean_difference')}: {verdict} ({_p(p)})."
    )


def _describe_slopes(within: Any) -> str:
    if np.isnan(within.get_data("p_corrected")).all():
        return "The slopes from front to back were not tested."
    found = []
    for name in within.params["scales"]:
        for side in ("left", "right"):
            one = within.sel(scale=name, hemisphere=side)
            if (p := one.get_data("p_corrected")) <= _LEVEL:
                end = "back" if one.get_data("slope") > 0 else "front"
                found.append(
                    f"On the {side}, the {name} rate rises towards the {end}: "
                    f"{_with_interval(one, 'slope')}, {_p(p)}."
                )
    return " ".join(found) or "From front to back, every slope is within chance."


def show_irreversibility(page: Page, result: Any, inst: Any) -> None:
    scales = result.average_scales()
    names = list(scales.params["scales"])
    sentences = [_describe_rate(scales, name) for name in names]
    try:
        between = interhemispheric_asymmetry(scales)
    except ValueError as error:
        sentences.append(str(error))
    else:
        page.figure("Asymmetry between the hemispheres", between.plot_topomap)
        sentences += [_describe_sides(between, name) for name in names]
    try:
        within = intrahemispheric_asymmetry(scales)
    except ValueError as error:
        within = None
        sentences.append(str(error))
    else:
        sentences.append(_describe_slopes(within))
    scope = (
        "The tests of sides and slopes are corrected by Holm's rule, and the intervals "
        "are not. They hold for this recording, and say nothing of other people."
    )
    page.text("Findings", [*sentences, scope])
    page.figure(
        "Debiased rate at each time scale",
        scales.plot_topomap,
        "It is zero on average for a reversible signal, so it can be negative. The "
        "dots test it against reversible data, which is sharper than its interval.",
    )
    if within is not None:
        caption = "Positive where the debiased rate is higher at the back."
        page.figure("Asymmetry within each hemisphere", within.plot, caption)


def show_rate_curves(page: Page, result: Any, inst: Any) -> None:
    caption = "A reversible signal would lie about zero."
    page.figure("Each channel against the delay", result.plot, caption)
    by_side = partial(result.plot, hemispheres=True)
    page.figure("Each hemisphere against the delay", by_side, caption)
    page.figure(
        "The rate before debiasing",
        partial(result.plot, "rate"),
        "A reversible signal of this length and spectrum would lie about the floor.",
    )
