"""The section of an analysis that was run in windows or by condition."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ..analyses.irreversibility._rates import Irreversibility
from ..result._access import array_of, dataset_of
from ..result._floors import choose_variable
from ..result._stack import average_channels
from ._page import Page
from ._words import LEVEL, split_by_type, with_interval

_MOST_CONTRASTS = 10


def _describe_windows(scales: Any) -> str:
    p = array_of(scales, "p_corrected")
    others = set(p.dims) - {"time"}
    tested, found = p.notnull().any(others), (p <= LEVEL).any(others)
    if not tested.any():
        return "No window was tested against chance."
    return (
        f"Some channel is irreversible in {int(found.sum())} of {int(tested.sum())} "
        "windows, after correction for all windows, channels and scales."
    )


def _describe_contrasts(scales: Any) -> list[str]:
    pairs = list(combinations(dataset_of(scales)["condition"].values.tolist(), 2))
    sentences = []
    for first, second in pairs[:_MOST_CONTRASTS]:
        for kind, own in split_by_type(scales.contrast(second, first)):
            for name in own.params["scales"] if "debiased_se" in own.variables else ():
                mean = average_channels(own.sel(scale=name))
                if np.isfinite(mean.get_data("debiased")):
                    sentences.append(
                        f"{kind}At the {name} scale, the mean debiased rate of {second}"
                        f" less that of {first} is {with_interval(mean, 'debiased')}."
                    )
    if not sentences:
        return ["No two conditions could be contrasted."]
    return [
        *sentences,
        "The intervals are not corrected for each other. They hold for this recording, "
        "and say nothing of other people.",
    ]


def show_parts(page: Page, result: Any, inst: Any) -> None:
    dims = dataset_of(result).dims
    if isinstance(result, Irreversibility):
        result = result.average_scales()
        if "time" in dims:
            page.text("Findings", [_describe_windows(result)])
        else:
            page.text("Findings", _describe_contrasts(result))
    first = array_of(result, choose_variable(result, None))
    names = [first.name]
    if not isinstance(result, Irreversibility):
        names = [v for v in result.variables if array_of(result, v).dims == first.dims]
    for name in names:
        title = array_of(result, name).attrs["long_name"]
        page.figure(title, partial(result.plot, name))
    if "time" in dims and len(result.ch_names) > 1:
        page.figure("Each channel over time", result.plot_image)
    page.figure("Maps", result.plot_topomap)
