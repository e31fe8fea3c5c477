"""The group report."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._messages import collect_warnings, warn
from ..analyses._table import ANALYSES
from ..report._page import Page
from ..result._access import array_of, dataset_of, table_dims_of
from ..result._base import Result
from ..result._floors import choose_variable
from ..stats._compare import compare_groups
from ..viz._traces import plot_group_spectra
from ._screening import FLAGGED_SHARE, FREQS, Screening, list_cautions, tabulate

_MOST_ROWS = 10
_TESTS = {
    "ranksum": ("rank-sum test", "signed-rank test"),
    "ttest": ("Welch's t-test", "paired t-test"),
    "permutation": ("permutation test", "paired permutation test"),
    "cluster": ("cluster permutation test", "paired cluster permutation test"),
}


def _describe(test: Any) -> str:
    p, corrected = test.get_data("p_value"), test.get_data("p_corrected")
    statistic, params = test.get_data(), test.params
    counted = np.isfinite(p)
    if params.get("directed") is False:
        counted = np.triu(counted)
    sure, paired = counted & (corrected <= 0.05), params["paired_by"] is not None
    verdict = f"None remains at {test._meaning()}."
    if sure.any():
        verdict = (
            f"At {test._meaning()}, {(statistic[sure] > 0).sum()} are higher and "
            f"{(statistic[sure] < 0).sum()} lower {params['contrast']}."
        )
    if params["warning"]:
        verdict += f" Caution: {params['warning']}"
    return (
        f"{params['label']}, {params['groups'][1]} against {params['groups'][0]} "
        f"({test.get_data('n_people').max()} people, "
        f"{_TESTS[params['test']][paired]}): {(p[counted] <= 0.05).sum()} of "
        f"{counted.sum()} values differ at an uncorrected p ≤ 0.05, where chance gives "
        f"about {0.05 * counted.sum():.1f}. {verdict}"
    )


def _show_test(page: Page, title: str, test: Any) -> None:
    dims, caution = table_dims_of(test), test.params["warning"] or None
    if "source" in dims:
        page.figure(f"{title}: pairs that differ", test.plot_arrows, caution)
    elif "channel" in dims:
        page.figure(f"{title}: test", test.plot_topomap, caution)
    page.figure(f"{title}: people", test.plot_boxes)
    frame = test.to_data_frame()[[*dims, *test.variables]]
    if test.params.get("directed") is False:
        frame = frame[frame["source"] < frame["target"]]
    page.table(f"{title}: smallest p-values", frame.nsmallest(_MOST_ROWS, "p_value"))


def _compare(study: Result, variable: str | None, design: dict[str, Any]) -> Result:
    """Test, and keep the warnings with the test, to be read beside its numbers."""
    with collect_warnings() as noted:
        test = compare_groups(study, variable=variable, **design)
    for text in noted:
        warn(text)
    test.params["warning"] = " ".join(noted)
    return test


def _retest(
    test: Any, study: Result, design: dict[str, Any], flagged: list[str]
) -> str:
    """Say whether a finding survives without the flagged recordings."""
    found, files = (
        test.get_data("p_corrected") <= 0.05,
        dataset_of(study)["file"].values,
    )
    kept = [file for file in files if file not in flagged]
    if not found.any():
        return ""
    if len(kept) == len(files):
        return "No recording behind this is flagged."
    without = f"Without the {len(files) - len(kept)} flagged recording(s)"
    try:
        with collect_warnings():
            rest = study.sel(file=kept)
            again = compare_groups(rest, variable=test.params["variable"], **design)
    except ValueError:
        verdict = f"{without}, too few are left to tell whether the finding survives."
    else:
        corrected = again.get_data("p_corrected")
        alike = np.sign(again.get_data()) == np.sign(test.get_data())
        if n_left := (found & alike & (corrected <= 0.05)).sum():
            return f"{without}, it survives in {n_left} of its {found.sum()} values."
        verdict = (
            f"{without}, the finding does not survive. It may be an artefact, or the "
            "people who are left may be too few."
        )
    test.params["warning"] = f"{test.params['warning']} {verdict}".strip()
    warn(f"{test.params['label']}: {verdict}")
    return ""  # it is told as a caution


def derive(name: str, summary: Result) -> tuple[list[Result], list[str]]:
    """Give the summary with what follows from it, and why anything does not."""
    studies, reasons = [summary], []
    for function in ANALYSES[name].derived:
        try:
            studies.append(function(summary))
        except ValueError as error:
            reasons.append(str(error))
    return studies, reasons


def _list_compared(
    name: str, studies: list[Result], named: list[str]
) -> list[tuple[Result, str]]:
    """Give the variables that the user named, or else the analysis's own choice."""
    chosen = [
        (owners[0], variable)
        for variable in named
        if (owners := [study for study in studies if variable in study.variables])
    ]
    summary, *derived = studies
    usual = [(summary, v) for v in ANALYSES[name].compared or summary.variables]
    usual += [(study, None) for study in derived]
    return chosen or [(study, choose_variable(study, v)) for study, v in usual]


def add_analysis(
    page: Page,
    name: str,
    means: Result,
    studies: list[Result],
    reasons: list[str],
    design: dict[str, Any],
    flagged: list[str],
) -> list[Result]:
    """Show one analysis by group, and give its tests."""
    design, sentences = dict(design), list(reasons)
    shown, by = _list_compared(name, studies, design.pop("variables")), design["by"]
    page.section = ANALYSES[name].title
    tests = {}
    for k, (study, variable) in enumerate(shown if by else ()):
        try:
            tests[k] = _compare(study, variable, design)
            tests[k].params["analysis"] = name
            survival = _retest(tests[k], study, design, flagged)
            sentences.append(f"{_describe(tests[k])} {survival}".strip())
        except ValueError as error:
            title = array_of(study, variable).attrs["long_name"]
            sentences.append(f"{title} was not tested. {error}")
            warn(sentences[-1])
    if tests:
        sentences.append("Each variable is corrected by itself, not for the others.")
    if sentences:
        page.text("Findings", sentences)
    for k, (study, variable) in enumerate(shown):
        values = array_of(study, variable)
        title = values.attrs["long_name"]
        if {"channel", "source"} & {*values.dims}:
            page.figure(f"{title}: means", partial(study.plot_topomap, variable, by=by))
        elif k not in tests:
            page.figure(f"{title}: means", partial(study.plot, variable, by=by))
        if k in tests:
            _show_test(page, title, tests[k])
    page.figure("Means by group" if by else "Means", partial(means.plot, by=by))
    return list(tests.values())


def add_overview(
    page: Page,
    frame: pd.DataFrame,
    by: str | None,
    failures: pd.DataFrame,
    notes: list[str],
) -> None:
    whole = ~frame["file"].isin(failures["file"])
    sentences = [
        f"{whole.sum()} of {len(frame)} recordings went through every analysis."
    ]
    if by:
        sizes = frame[whole].groupby(by).size()
        sentences.append(
            f"By {by}: " + ", ".join(f"{g} {n}" for g, n in sizes.items()) + "."
        )
    else:
        sentences.append("No column of groups was named, so nothing was tested.")
    page.text("Recordings", sentences + notes)
    if len(failures):
        page.table("Failures", failures)


def add_quality(
    page: Page, frame: pd.DataFrame, by: str | None, screenings: dict[str, Screening]
) -> list[str]:
    """Show the recordings' quality by group, and give the cautions that follow."""
    if not screenings:
        return []
    labels = frame[by] if by else [""] * len(frame)
    names = [v if isinstance(v, str) else f"{by} {v:g}" for v in labels]
    groups = dict(zip(frame["file"], names))
    members: dict[str, list[Screening]] = {}
    spectra: dict[str, dict[str, list]] = {}
    for file in sorted(screenings, key=groups.__getitem__):
        members.setdefault(groups[file], []).append(screenings[file])
        for kind, density in screenings[file].spectra.items():
            spectra.setdefault(kind, {}).setdefault(groups[file], []).append(density)
    cautions = list_cautions(members)
    n_flagged = sum(one.is_flagged for one in screenings.values())
    page.section = "Data quality"
    count = (
        f"{n_flagged} of {len(screenings)} recordings are flagged, which means that "
        f"{FLAGGED_SHARE:.0%} or more of their channels show an artefact."
    )
    page.text("Cautions", [*cautions, count])
    if spectra:
        draw = partial(plot_group_spectra, FREQS, spectra)
        page.figure(
            "Spectra", draw, "The median channel of each recording, as analysed."
        )
    page.table("Each recording", tabulate(screenings, groups))
    return cautions
