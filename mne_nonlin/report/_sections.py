"""What each analysis puts on the page of one recording."""

from functools import partial
from typing import Any

import numpy as np

from ..analyses.coupling._balance import structural_balance
from ..result._access import array_of
from ._irreversibility import show_irreversibility, show_rate_curves
from ._page import Page


def show_values(
    page: Page, result: Any, inst: Any, variables: list[str] | None = None
) -> None:
    """Map each variable where that can be done, and plot the first."""
    for name in variables or result.variables:
        title = array_of(result, name).attrs["long_name"]
        page.figure(f"{title}: map", partial(result.plot_topomap, name))
    page.figure("Values", result.plot)


def show_curves(page: Page, result: Any, inst: Any) -> None:
    page.figure(array_of(result, None).attrs["long_name"], result.plot)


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


# Any other analysis gets show_values.
SECTIONS = {
    "irreversibility": show_irreversibility,
    "permutation_entropy": show_entropy,
    "autocorrelation": show_curves,
    "embedding": show_curves,
    "recurrence": show_recurrence,
    "interdependence": show_interdependence,
    "signed_network": show_network,
    "erp_features": show_erp,
    "quality": partial(show_values, variables=["kurtosis", "line_height", "drift"]),
}
DETAILS = {"irreversibility": show_rate_curves}  # shown after the spectra
