"""The rows of one analysis: its tests, or what its stacked results say without them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from .._labels import name_function
from .._messages import Notice, collect_warnings, describe_error, warn
from .._words import say_list
from ..analyses._table import find_analysis
from ..findings._table import join_rows, make_rows, select_means, select_tested
from ..result._access import dataset_of, key_variables_of, rows_of, with_dataset
from ..result._base import Result, check_result
from ..result._findings import correct_rows, name_variable
from ..result._surrogates import SURROGATE
from ..stats._summary import choose_correction
from ._design import Design, Term


class Comparison(NamedTuple):
    """The test of one variable, with the terms that compare the groups."""

    study: Result
    variable: str
    test: Any
    terms: list[Term]
    cautions: list[Notice]

    @property
    def label(self) -> str:
        return name_variable(self.study, self.variable)

    def select(self, term: Term) -> Any:
        return self.test.sel(term=term.name) if term.name else self.test


@dataclass
class Answer:
    """All that is known of one analysis, for the page and the tables."""

    name: str
    means: Result  # over segments, as the analysis gave them
    studies: list[Result]  # what is compared: the summary, and what follows from it
    shown: list[tuple[Result, str]]
    notes: list[str]  # why a derived result is missing
    comparisons: list[Comparison] = field(default_factory=list)
    rows: pd.DataFrame = field(default_factory=lambda: make_rows({}))  # of the verdict
    surrogates: list[str] = field(default_factory=list)  # which the cohort has added

    @property
    def title(self) -> str:
        return find_analysis(self.name, self.means).title

    @property
    def measured(self) -> list[Result]:
        """The studies without the surrogates that the cohort has added."""
        summary, *derived = self.studies
        data = dataset_of(summary).drop_vars([n + SURROGATE for n in self.surrogates])
        return [with_dataset(summary, data), *derived]


def derive(name: str, summary: Result) -> tuple[list[Result], list[str]]:
    """Give the summary with what follows from it, and why anything does not."""
    studies, reasons = [summary], []
    for function in find_analysis(name, summary).derived:
        try:
            check_result(derived := function(summary), "What it gives")
            studies.append(derived)
        except ValueError as error:
            reasons.append(str(error))
        except Exception as error:  # other packages' code raises all sorts
            warn(f"{name}: {name_function(function)} failed: {describe_error(error)}")
    return studies, reasons


def list_compared(
    name: str, studies: list[Result], named: list[str]
) -> list[tuple[Result, str]]:
    """Give the variables that the user named, or else the analysis's own choice.

    The page keeps this order, which no p-value has a say in.
    """
    chosen = [
        (owners[0], variable)
        for variable in dict.fromkeys(named)
        if (owners := [study for study in studies if variable in study.variables])
    ]
    summary, *derived = studies
    compared = find_analysis(name, summary).compared or key_variables_of(summary)
    first, *rest = [(summary, variable) for variable in compared]
    return chosen or [first, *((one, one.main_variable) for one in derived), *rest]


def _compare(shown: list[tuple[Result, str]], design: Design) -> list[Comparison]:
    """Test each variable, and keep its warnings with it."""
    comparisons = []
    refused: dict[str, list[str]] = {}
    for study, variable in shown:
        try:
            with collect_warnings() as noted:
                test, terms = design.run(study, [variable])
        except ValueError as error:
            refused.setdefault(str(error), []).append(name_variable(study, variable))
            continue
        comparisons.append(Comparison(study, variable, test, terms, noted))
        for text in noted:
            warn(text)
    for reason, titles in refused.items():
        verb = "was" if len(titles) == 1 else "were"
        warn(f"{say_list(titles)} {verb} not tested. {reason}")
    return comparisons


def _correct_together(tables: list[pd.DataFrame], design: Design) -> pd.DataFrame:
    """Join an analysis's rows, and correct all its means as one family."""
    rows = join_rows(tables)
    means = select_tested(select_means(rows))
    if means.empty:
        return rows
    corrected = correct_rows(means, choose_correction(design.correction))
    return pd.concat([corrected, rows.drop(means.index)]).sort_index()


def _tabulate_comparisons(
    comparisons: list[Comparison], design: Design
) -> pd.DataFrame:
    tables = []
    for one in comparisons:
        rows = rows_of(one.test)
        tables.append(rows[rows["term"].isin([term.name for term in one.terms])])
    rows = _correct_together(tables, design)
    for one in comparisons:  # so that their figures show the same p-values
        one.test._shown_rows = rows[rows["variable"] == one.variable]
    return rows


def tabulate_everyone(answer: Answer, design: Design) -> pd.DataFrame:
    """Give the means of everyone taken together, whatever their group."""
    tables = []
    for study in answer.studies:
        data = dataset_of(study)
        if design.people:  # a stack looks for the people under their usual name
            data = data.assign_coords(subject=data[design.people].variable)
        tables.append(rows_of(with_dataset(study, data)))
    order = {variable: k for k, (_, variable) in enumerate(answer.shown)}
    rows = _correct_together(tables, design)
    places = rows["variable"].map(order).fillna(len(order))
    return rows.loc[places.sort_values(kind="stable").index].reset_index(drop=True)


def find_answer(name: str, means: Result, summary: Result, design: Design) -> Answer:
    """Run the tests that the design asks for."""
    studies, reasons = derive(name, summary)
    shown = list_compared(name, studies, design.variables)
    answer = Answer(name, means, studies, shown, reasons)
    if not design.by:
        answer.rows = tabulate_everyone(answer, design)
    elif comparisons := _compare(shown, design):
        answer.comparisons = comparisons
        answer.rows = _tabulate_comparisons(comparisons, design)
    return answer
