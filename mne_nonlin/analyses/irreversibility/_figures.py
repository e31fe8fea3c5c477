"""The figures of irreversibility on one recording's page."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...findings._labels import say_cell
from ...result._access import dataset_of
from ...result._comparison import explain_polarity
from ...result._findings import split_by_type
from ._asymmetry import interhemispheric_asymmetry, intrahemispheric_asymmetry
from ._direction import BY_REFERENCE, PATTERNS


def _map_asymmetry(scales: Any, show: bool) -> Any:
    return interhemispheric_asymmetry(scales).plot_topomap(show=show)


def _plot_slopes(scales: Any, show: bool) -> Any:
    return intrahemispheric_asymmetry(scales).plot(show=show)


def list_first_figures(scales: Any, title: str, caption: str) -> Iterator[tuple]:
    """Give the map of a measure, and that of its asymmetry."""
    yield title, scales.plot_topomap, caption
    yield "Asymmetry", partial(_map_asymmetry, scales), "Each side against the other."


def list_figures(result: Any, inst: Any) -> Iterator[tuple]:
    scales = result.average_scales()
    caption = "Zero means reversible."
    if scales.main_variable != "debiased":
        caption = "Too short to be debiased: chance alone makes this rate positive."
    yield from list_first_figures(scales, "Irreversibility", caption)
    if "updown" in scales.variables:
        yield (
            "Up-down balance",
            partial(scales.plot_topomap, "updown"),
            "Red is where more steps rise than fall. At the fast scale, that is where "
            "waves rise more slowly than they fall. The sign "
            f"{explain_polarity(scales.info) or BY_REFERENCE}.",
        )
    if PATTERNS in dataset_of(result):
        yield (
            "The patterns, forwards and backwards",
            result.plot_patterns,
            "Within the time scales, the two directions differ most here. "
            "In a reversible signal, each pattern's two bars differ by chance alone.",
        )
    for kind, of_type in split_by_type(scales).items():
        title = "Front-back slope" + (say_cell((("type", kind),)) if kind else "")
        caption = "Positive where the debiased rate is higher at the back."
        yield title, partial(_plot_slopes, of_type), caption
    caption = (
        "A reversible signal would lie about zero. A channel can be significant "
        "although its cautious interval includes zero."
    )
    yield "Each channel against the delay", result.plot, caption
    yield "Each hemisphere against the delay", partial(result.plot, hemispheres=True)
