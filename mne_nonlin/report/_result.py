"""One result's part of a page, which can also go into a user's own report."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import mne
import pandas as pd

from .._labels import PART_DIMS
from .._messages import surviving
from ..analyses._analysis import list_figures
from ..analyses._table import find_origin
from ..findings._description import list_claims
from ..findings._markup import render_findings, render_fold, render_list
from ..result._access import (
    array_of,
    condense,
    dataset_of,
    describe_rows_of,
    introduce,
    key_variables_of,
    rows_of,
)
from ..result._base import Result
from ._page import Page

SENTENCES = "The findings in sentences, for a paper"
_N_SHOWN = 2  # figures that are seen at once


def say_verdict(result: Result, rows: pd.DataFrame) -> list[str]:
    """Give a result's few main claims, without their statistics."""
    return (introduce(result) + list_claims(rows))[:4] or ["There are no values."]


def list_figures_of_parts(result: Any) -> Iterator[tuple]:
    result = condense(result)
    for name in key_variables_of(result):
        yield array_of(result, name).attrs["long_name"], partial(result.plot, name)
    has_channels = "channel" in array_of(result, result.main_variable).dims
    if has_channels and len(result.ch_names) > 1:
        if "time" in dataset_of(result).dims:
            yield "Each channel over time", result.plot_image
        yield "Maps", result.plot_topomap


def add_figures(page: Page, figures: Iterable[tuple]) -> None:
    """Add an analysis's figures and tables, of which all but the first are folded."""
    for k, (title, shown, *caption) in enumerate(figures):
        if callable(shown):
            page.figure(title, shown, *caption, folded=k >= _N_SHOWN)
        else:
            with surviving(f"{page.section}: the table {title!r}"):
                page.table(title, shown, folded=True)


def _list_own_figures(result: Any) -> Iterable[tuple]:
    dims = {*dataset_of(result).dims}
    if hasattr(result, "plot_study"):  # a test over people
        is_correlation = "score" in result.params
        return [
            ("People", result.plot_scatter if is_correlation else result.plot_study)
        ]
    if "recording" in dims:
        return list_figures(condense(result))
    if dims & {*PART_DIMS}:
        return list_figures_of_parts(result)
    analysis = find_origin(result)
    if analysis is None or "analysis" in result.params:
        return list_figures(result)
    return analysis.figures(result, None)


def add_to_report(result: Result, report: Any, title: str | None) -> None:
    if not isinstance(report, mne.Report):
        raise TypeError(f"report must be an mne.Report, got {type(report).__name__}.")
    rows = rows_of(result)
    page = Page("")
    page.section = title or rows["label"].iloc[0]
    with surviving(f"{page.section}: the list of figures"):
        add_figures(page, _list_own_figures(result))
    sentences = render_fold(
        SENTENCES, render_list(describe_rows_of(result, rows, full=True))
    )
    page.add_section_to(
        report, say_verdict(result, rows), render_findings(rows) + sentences
    )
