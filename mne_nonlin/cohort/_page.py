"""An analysis's section of the group report: its figures, and its folded tables."""

from functools import partial
from typing import Any

from .._labels import ORDERED_DIMS
from .._words import LEVEL
from ..analyses._table import find_analysis
from ..findings._table import select_means, select_significant
from ..report._page import Page
from ..result._access import array_of, dataset_of, table_dims_of
from ..result._findings import name_variable
from ..sensors._sources import is_source_space
from ..stats._summary import summarise_test
from ._answers import Answer, Comparison
from ._design import Design, Term

_MOST_ROWS, _MOST_IN_FULL = 10, 3
_N_SHOWN = 2  # variables whose figure is seen at once, even without a finding


def _draw_study(page: Page, one: Comparison, design: Design, folded: bool) -> None:
    """Draw the groups, their tests and the people, in one figure where they fit."""
    draw = partial(page.figure, folded=folded)
    pairs = [term for term in one.terms if term.reference]
    if "time" in table_dims_of(one.test):
        plot = partial(one.study.plot, one.variable, by=design.by, order=design.order)
        draw(f"{one.label} over time", plot)
    elif len(pairs) > _MOST_IN_FULL:
        for term in pairs:
            draw(f"{one.label}, {term.contrast}", one.select(term).plot_study)
    elif pairs[0].name:  # a model
        draw(one.label, partial(one.test.plot_study, design.by))
    else:
        draw(one.label, one.test.plot_study)


def _draw_where(page: Page, one: Comparison, term: Term) -> None:
    """Draw what the figure of the study cannot show of one test."""
    test, title = one.select(term), f"{one.label}, {term.contrast}"
    dims = table_dims_of(test)
    statistic = partial(test.plot_topomap, "statistic")
    if "source" in dims:
        page.figure(f"{title}: the pairs that differ", test.plot_arrows)
    elif "time" in dims and "channel" in dims:
        page.figure(f"{title}: the test at each channel and time", test.plot_image)
    elif "channel" in dims and is_source_space(test.info):
        page.figure(f"{title}: the test in each parcel", statistic)
    elif "channel" in dims and not term.reference:
        if (test.get_data("p_corrected") <= LEVEL).any():
            page.figure(f"{one.label}: where the groups differ at all", statistic)


def _draw_means(page: Page, answer: Answer, design: Design) -> None:
    """Draw the means that no test's figure has shown."""
    summary, means = answer.studies[0], answer.means
    by = design.by if design.by in dataset_of(means).coords else None
    options: dict[str, Any] = {"by": by, "order": design.order if by else None}
    where = f" in each {design.noun}" if by else " over everyone"
    tested = {one.variable for one in answer.comparisons}
    mapped = [
        variable
        for study, variable in answer.shown
        if study is summary and "channel" in array_of(study, variable).dims
    ]
    gridded = mapped if len(mapped) > _MOST_IN_FULL else []
    if gridded:
        draw = partial(summary.plot_topomap, gridded, **options)
        title = f"The mean of each measure{where}"
        page.figure(title, draw, "Each has its own scale.", folded=bool(tested))
    for k, (study, variable) in enumerate(answer.shown):
        if variable not in tested and variable not in gridded:
            dims = {*array_of(study, variable).dims}
            has_map = dims & {"channel", "source"} and "time" not in dims
            draw = partial(
                study.plot_topomap if has_map else study.plot, variable, **options
            )
            title = f"{name_variable(study, variable)}: the mean{where}"
            page.figure(title, draw, folded=k >= _N_SHOWN)
    # Only a curve or a matrix says more than the figures above.
    values = array_of(means, means.main_variable)
    if {*values.dims} & {*ORDERED_DIMS, "source"} - {"time"}:
        title = f"{values.attrs['long_name']} in full: the mean{where}"
        page.figure(title, partial(means.plot, **options))


def _list_clearest(page: Page, one: Comparison, term: Term) -> None:
    """List the single values with the smallest p."""
    test = one.select(term)
    columns = [*table_dims_of(test), *test.variables]
    frame = test.to_data_frame()[columns].dropna(axis=1, how="all")
    if test.params.get("directed") is False:
        frame = frame[frame["source"] < frame["target"]]
    if "p_value" in frame and {"channel", "source"} & {*frame}:
        names = {v: array_of(test, v).attrs.get("long_name", v) for v in test.variables}
        names["statistic"] = "Statistic"  # which may be t, z or F
        smallest = frame.nsmallest(_MOST_ROWS, "p_value").rename(columns=names)
        title = f"{one.label}, {term.contrast}: the clearest single values"
        page.table(title, smallest, folded=True)


def add_analysis(page: Page, answer: Answer, design: Design) -> None:
    """Show one analysis: its first variables, and the others if they have a finding."""
    page.section = answer.title
    if meaning := find_analysis(answer.name, answer.means).meaning:
        page.text("What it measures", [meaning, *answer.notes])
    found = {*select_significant(answer.rows)["variable"]}
    of_means = {*select_significant(select_means(answer.rows))["variable"]}
    is_few = len(answer.comparisons) <= _MOST_IN_FULL + 1
    for k, one in enumerate(answer.comparisons):
        if k == 0 or is_few or one.variable in found:
            _draw_study(
                page, one, design, k >= _N_SHOWN and one.variable not in of_means
            )
            for term in one.terms:
                _draw_where(page, one, term)
    _draw_means(page, answer, design)
    if answer.comparisons:
        table = summarise_test(answer.rows).dropna(axis=1, how="all")
        table = table.drop(columns=table.filter(regex="^(term|estimate)").columns)
        table = table.rename(columns=lambda name: name.replace("_", " "))
        page.table("The tests of the means, with every figure", table, folded=True)
    for one in answer.comparisons:
        for term in one.terms:
            _list_clearest(page, one, term)
