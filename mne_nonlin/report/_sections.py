"""What each analysis puts on the page of one recording."""

from functools import partial
from typing import Any

import numpy as np

from .._checks import join_names
from ..analyses._asymmetry import interhemispheric_asymmetry, intrahemispheric_asymmetry
from ..analyses._balance import structural_balance
from ._page import Page


def show_values(
    page: Page, result: Any, inst: Any, variables: list[str] | None = None
) -> None:
    """Map each variable where that can be done, and plot the first."""
    for name in variables or result.variables:
        title = result._array(name).attrs["long_name"]
        page.figure(f"{title}: map", partial(result.plot_topomap, name))
    page.figure("Values", result.plot)


def _describe_tests(scales: Any) -> list[str]:
    sentences = []
    for name, (low, high) in scales.params["scales"].items():
        one = scales.sel(scale=name)
        p, corrected = one.get_data("p_value"), one.get_data("p_corrected")
        start = f"At the {name} scale ({1e3 * low:g} to {1e3 * high:g} ms), "
        if not (n := np.isfinite(p).sum()):
            sentences.append(start + "no test was possible: see the warnings.")
            continue
        sure = np.array(one.ch_names)[corrected <= 0.05]
        verdict = (
            f"{sure.size} significant: {join_names(sure, 12)}"
            if sure.size
            else "none significant"
        )
        sentences.append(
            f"{start}{(p <= 0.05).sum()} of {n} channels are irreversible at p ≤ 0.05, "
            f"where chance gives about {0.05 * n:.1f}. Correction for all channels and "
            f"scales leaves {verdict}."
        )
    return sentences


def _describe_sides(asymmetry: Any) -> list[str]:
    sentences = []
    for name in asymmetry.params["scales"]:
        one = asymmetry.sel(scale=name)
        ratio, significant = one.get_data(), one.get_data("significant")
        if n := np.isfinite(ratio).sum():
            sentences.append(
                f"At the {name} scale, {significant.sum()} of {n} pairs have a side "
                "with p ≤ 0.05. Among those the right is higher in "
                f"{(ratio[significant] > 0).sum()} and the left in "
                f"{(ratio[significant] < 0).sum()}. Over all pairs, log10(right / "
                f"left) sums to {float(one.get_data('total')):+.2f}."
            )
    caveat = (
        "The difference between the sides is described, not tested: that takes a group."
    )
    return [*sentences, caveat]


def show_irreversibility(page: Page, result: Any, inst: Any) -> None:
    scales = result.average_scales()
    sentences = _describe_tests(scales)
    try:
        asymmetry = interhemispheric_asymmetry(scales)
    except ValueError as error:
        sentences.append(str(error))
    else:
        page.figure("Asymmetry between the hemispheres", asymmetry.plot_topomap)
        sentences += _describe_sides(asymmetry)
    page.text("Findings", sentences)
    page.figure("Rate at each time scale", scales.plot_topomap)
    page.figure(
        "Asymmetry within each hemisphere",
        lambda show: intrahemispheric_asymmetry(scales).plot(show=show),
        "Positive where the rate is heavier at the back.",
    )


def show_rate_curves(page: Page, result: Any, inst: Any) -> None:
    caption = "A reversible signal of this length would lie about the floor."
    page.figure("Rate of each channel", result.plot, caption)
    page.figure(
        "Rate of each hemisphere", partial(result.plot, hemispheres=True), caption
    )


def show_curves(page: Page, result: Any, inst: Any) -> None:
    page.figure(result._array(None).attrs["long_name"], result.plot)


def show_entropy(page: Page, result: Any, inst: Any) -> None:
    show_values(page, result, inst, ["entropy"])
    page.figure("Complexity-entropy plane", result.plot_plane)


def show_recurrence(page: Page, result: Any, inst: Any) -> None:
    show_values(page, result, inst, ["recurrence_rate", "determinism", "laminarity"])
    page.figure("Recurrence plot", partial(result.plot_recurrence, inst))
    page.figure("Phase space", partial(result.plot_phase_space, inst))


def show_interdependence(page: Page, result: Any, inst: Any) -> None:
    page.figure("Best predictions", result.plot_arrows)
    page.figure("Prediction error", result.plot, "0 is perfect and 1 is chance.")
    page.figure("Error against the horizon", result.plot_horizons)
    page.figure("Mean error of each channel", result.plot_topomap)


def show_network(page: Page, result: Any, inst: Any) -> None:
    balance = structural_balance(result)
    counts = ["n_positive", "n_negative", "T0", "T1", "T2", "T3"]
    table = balance.to_xarray()[["energy", *counts]].to_dataframe()
    page.table("Balance", table.astype(dict.fromkeys(counts, "Int64")).reset_index())
    page.figure("Triads and energy", balance.plot_triads)
    page.figure("Strongest links", result.plot_links)
    page.figure("Signed weights", result.plot)
    for sign in ("positive", "negative"):
        page.figure(f"Degree, {sign}", partial(balance.plot_degree, sign))
    page.figure("Hubness against energy", balance.plot_hubness)


def show_erp(page: Page, result: Any, inst: Any) -> None:
    largest = result.ch_names[np.nan_to_num(result.get_data("PP")).argmax()]
    page.figure("The largest waveform", partial(result.plot_waveform, inst, largest))
    show_values(page, result, inst, ["AMP", "LAT", "PP"])
