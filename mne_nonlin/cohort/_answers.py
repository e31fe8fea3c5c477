"""The tests of one analysis, and what its stacked results say without them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xarray as xr

from .._labels import name_function
from .._messages import collect_warnings, describe_error, surviving, warn
from .._words import LEVEL, say_count, say_list
from ..analyses._table import find_analysis
from ..result._access import (
    array_of,
    dataset_of,
    key_variables_of,
    table_dims_of,
    with_dataset,
)
from ..result._base import Result, check_result
from ..result._group_findings import list_group_signs
from ..result._surrogates import SURROGATE
from ._comparison import Comparison
from ._design import Design


@dataclass
class Answer:
    """All that is known of one analysis, for the page and the tables."""

    name: str
    means: Result  # over segments, as the analysis gave them
    studies: list[Result]  # what is compared: the summary, and what follows from it
    shown: list[tuple[Result, str]]
    # Each family's variables were tested in one call. It has a test for each contrast.
    families: list[list[Comparison]] = field(default_factory=list)
    overall: list[list[str]] = field(default_factory=list)  # everyone, study by study
    overall_signs: dict[str, int] = field(default_factory=dict)  # of its tested means
    notes: list[str] = field(default_factory=list)
    copied: list[str] = field(default_factory=list)  # whose copies the cohort has added

    @property
    def title(self) -> str:
        return find_analysis(self.name, self.means).title

    @property
    def comparisons(self) -> list[Comparison]:
        return [one for family in self.families for one in family]

    @property
    def measured(self) -> list[Result]:
        """The studies without the copies that the cohort has added."""
        summary, *derived = self.studies
        data = dataset_of(summary).drop_vars([name + SURROGATE for name in self.copied])
        return [with_dataset(summary, data), *derived]

    def in_order(self) -> list[tuple[list[Comparison], str]]:
        """Give each tested variable with its family, as they were listed beforehand."""
        return [
            (family, variable)
            for _, variable in self.shown
            for family in self.families
            if variable in family[0].variables
        ]

    @property
    def findings(self) -> list[str]:
        """Every sentence of the tests, after those of each variable's clearest mean."""
        lines = [
            one.say_mean(variable)
            for family, variable in self.in_order()
            for one in family
            if variable == one.variables[0] or variable in one.differing
        ]
        for one in self.comparisons:
            lines += [line for line in one.sentences if line not in lines]
            lines += one.say_confounds()
        return lines + self.notes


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


def _compare(study: Result, variables: list[str], design: Design) -> list[Comparison]:
    """Test, and keep the warnings with the test, to be read beside its numbers."""
    with collect_warnings() as noted:
        comparisons = design.run(study, variables)
    return [replace(one, cautions=[*noted]) for one in comparisons]


def _compare_in_families(
    study: Result, variables: list[str], design: Design
) -> list[list[Comparison]]:
    """Test each variable alone, and together those of one shape and one test."""
    alike: dict[tuple, list[list[Comparison]]] = {}
    refused: dict[str, list[str]] = {}
    for variable in variables:
        try:
            alone = _compare(study, [variable], design)
        except ValueError as error:
            title = array_of(study, variable).attrs["long_name"]
            refused.setdefault(str(error), []).append(title)
        else:
            kind = *table_dims_of(alone[0].test), alone[0].method
            alike.setdefault(kind, []).append(alone)
    for reason, titles in refused.items():
        verb = "was" if len(titles) == 1 else "were"
        warn(f"{say_list(titles)} {verb} not tested. {reason}")
    families = []
    for members in alike.values():
        family = members[0]
        if len(members) > 1:
            family = _compare(study, [m[0].variables[0] for m in members], design)
            for together, *singles in zip(family, *members):
                together.singles = singles
        for text in family[0].cautions:
            warn(text)
        families.append(family)
    return families


def _list_signs(one: Comparison, variable: str) -> np.ndarray:
    """Give the sign of each mean and each single value that passes, and else 0."""
    rows, part = one.summary[one.summary["variable"] == variable], one.select(variable)
    of_means = np.sign(rows["statistic"]).where(rows["p_corrected"] <= LEVEL, 0)
    of_values = np.where(part.found, np.sign(part.test.get_data("statistic")), 0)
    return np.concatenate([of_means, of_values.ravel()])


def list_findings(answer: Answer) -> dict[str, Any]:
    """Give the findings' signs: each comparison's, everyone's and each file's."""
    found: dict[str, Any] = {
        single.name: _list_signs(one, single.variables[0])
        for one in answer.comparisons
        for single in one.singles or [one]
    }
    if signs := answer.overall_signs:
        found["everyone's means"] = xr.DataArray([*signs.values()], {"mean": [*signs]})
    if "p_corrected" in (summary := answer.studies[0]).variables:
        passed = array_of(summary, "p_corrected") <= LEVEL
        has_any = passed.any([dim for dim in passed.dims if dim != "recording"])
        files = {"file": dataset_of(summary)["file"].values}
        found["single recordings"] = xr.DataArray(1 * has_any.values, files)
    return found


def _retest(
    family: list[Comparison], study: Result, design: Design, flagged: list[str]
) -> list[str]:
    """Say which findings survive without the flagged recordings; warn of the rest."""
    files = dataset_of(study)["file"].values
    kept = [file for file in files if file not in flagged]
    if len(kept) == len(files) or not any(one.has_finding for one in family):
        return []
    without = f"Without the {say_count(len(files) - len(kept), 'flagged recording')}"
    try:
        repeated = _compare(study.sel(file=kept), family[0].variables, design)
    except ValueError:
        repeated = []
    again = {(one.group, one.reference): one for one in repeated}
    survivors: list[str] = []
    doubted: dict[str, list[str]] = {}
    for one in family:
        for single in one.singles or [one]:
            (variable,) = single.variables
            if not (signs := _list_signs(one, variable)).any():
                continue
            name = single.label + (f" ({one.contrast})" if len(family) > 1 else "")
            if (other := again.get((one.group, one.reference))) is None:
                verdict = "too few are left to tell whether the finding survives."
            elif n := ((signs != 0) & (signs == _list_signs(other, variable))).sum():
                survivors.append(f"{n} of {np.count_nonzero(signs)} for {name}")
                continue
            else:
                verdict = (
                    "the finding does not survive. It may be an artefact, or the "
                    "people who are left may be too few."
                )
            single.cautions.append(f"{without}, {verdict}")
            doubted.setdefault(verdict, []).append(name)
    for verdict, names in doubted.items():
        warn(f"{say_list(names)}: {without}, {verdict}")
    return (
        [f"{without}, some findings still pass: {'; '.join(survivors)}."]
        if survivors
        else []
    )


def _name_people(study: Result, design: Design) -> Result:
    data = dataset_of(study)
    if design.people:  # describe() looks for the people under their usual name
        data = data.assign_coords(subject=data[design.people].variable)
    return with_dataset(study, data)


def find_answer(
    name: str, means: Result, summary: Result, design: Design, flagged: list[str]
) -> Answer:
    """Run the tests that the design asks for."""
    studies, reasons = derive(name, summary)
    shown = list_compared(name, studies, design.variables)
    answer = Answer(name, means, studies, shown, notes=reasons)
    for study in studies if design.by else ():
        variables = [variable for owner, variable in shown if owner is study]
        for family in _compare_in_families(study, variables, design):
            answer.families.append(family)
            answer.notes += _retest(family, study, design, flagged)
    # Beside a comparison, everyone's mean is news only if chance has a known value.
    if not answer.families or "p_corrected" in summary.variables:
        for study in (_name_people(study, design) for study in studies):
            with surviving(f"{answer.title}: the text"):
                answer.overall.append(study.describe().splitlines())
            answer.overall_signs |= list_group_signs(study)
    return answer
