"""From the outcomes of single recordings to the files of the whole study."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import join_names
from .._messages import Notice, collect_warnings, surviving, warn
from ..report._methods import add_methods, list_methods
from ..report._page import Page
from ..report._verdicts import HEARTBEAT, say_fate
from ..result._access import dataset_of
from ..result._base import Result
from ..result._stack import check_alike, concatenate_results
from . import _export as export
from ._answers import Answer, derive, find_answer
from ._confounds import mark_confounds, warn_of_confounds
from ._copies import add_copies, list_copied
from ._design import Design
from ._folder import REPORT, STATISTICS, SUMMARY, VALUES, WIDE
from ._heartbeat import judge_heartbeat
from ._methods import describe_people, describe_statistics
from ._page import add_analysis
from ._recordings import add_overview, add_quality
from ._summary import summarise
from ._warnings import add_warnings
from ._worker import Outcome, Plan


def _find_misfit(usual: Result, result: Result) -> str | None:
    try:
        check_alike(usual, result, "This one", "the usual")
    except ValueError as error:
        return str(error)
    return None


def _drop_misfits(outcomes: list[Outcome], name: str) -> list[Outcome]:
    """Keep the results that stack with most others, and fail the rest by name."""
    done = [outcome for outcome in outcomes if name in outcome.means]
    kinds: list[list[Result]] = []
    for result in (outcome.means[name] for outcome in done):
        alike = next((k for k in kinds if not _find_misfit(k[0], result)), None)
        if alike is None:
            kinds.append([result])
        else:
            alike.append(result)
    if len(kinds) > 1:
        usual = max(kinds, key=lambda kind: (len(kind), kind[0].info["sfreq"]))[0]
        for outcome in done:
            if reason := _find_misfit(usual, outcome.means[name]):
                outcome.errors[name] = reason
    return [outcome for outcome in done if name not in outcome.errors]


def _rename_taken(frame: pd.DataFrame, outcomes: list[Outcome]) -> dict[str, str]:
    taken = {"recording", *export.COLUMNS}
    for outcome in outcomes:
        for result in (*outcome.means.values(), *outcome.summaries.values()):
            taken.update(dataset_of(result).variables)
    examples = {
        name: one for outcome in outcomes for name, one in outcome.summaries.items()
    }
    with collect_warnings():  # the study's own results give them again
        for name, summary in examples.items():
            for result in derive(name, summary)[0]:
                taken.update(dataset_of(result).variables)
    renamed = {name: f"metadata_{name}" for name in frame if name in taken}
    for name in renamed:
        while renamed[name] in frame:
            renamed[name] += "_"
    return renamed


def _require_success(outcomes: list[Outcome]) -> None:
    if any(outcome.means for outcome in outcomes):
        return
    reasons = [f"{o.file}: {text}" for o in outcomes for text in {*o.errors.values()}]
    more = f" (and {len(reasons) - 3} more)" if len(reasons) > 3 else ""
    raise ValueError(
        "Every recording failed, so no table or report was written or replaced. "
        f"{' '.join(reasons[:3])}{more}"
    )


def _list_parameters(plan: Plan, answers: list[Answer]) -> dict[str, Any]:
    parameters: dict[str, Any] = plan.steps.describe() | plan.frame.given()
    parameters["seed"] = plan.seed
    if plan.preprocess:
        parameters["preprocess"] = getattr(plan.preprocess, "__name__", "a function")
    for answer in answers:
        params = answer.studies[0].params
        parameters |= {f"{answer.name}.{key}": value for key, value in params.items()}
    return parameters


def _warn_of_unknown(variables: list[str], answers: list[Answer]) -> None:
    known = {v: 0 for answer in answers for s in answer.studies for v in s.variables}
    if unknown := [name for name in variables if name not in known]:
        warn(
            f"No analysis has a variable {join_names(unknown)} to compare. Choose "
            f"from {join_names(known, 40)}, and run again: the results are saved."
        )


def _answer(
    name: str,
    outcomes: list[Outcome],
    frame: pd.DataFrame,
    design: Design,
    flagged: list[str],
) -> Answer:
    """Stack everyone's means and summaries, the latter with their copies, and test."""
    rows = frame[frame["file"].isin([outcome.file for outcome in outcomes])]
    summaries, copied = [outcome.summaries[name] for outcome in outcomes], []
    copies = [outcome.copies.get(name) for outcome in outcomes]
    if any(copy is not None for copy in copies):
        copied = list_copied(name, summaries[0], design.variables)
        summaries = [add_copies(*pair, copied) for pair in zip(summaries, copies)]
    means = concatenate_results([outcome.means[name] for outcome in outcomes], rows)
    summary = concatenate_results(summaries, rows)
    return replace(find_answer(name, means, summary, design, flagged), copied=copied)


def _add_heartbeat(
    page: Page,
    answer: Answer,
    outcomes: list[Outcome],
    second: dict[str, Outcome],
    frame: pd.DataFrame,
    design: Design,
) -> list[str]:
    """Test again with the second outcomes, and give the summary's sentence."""
    name, again = answer.name, None
    mixed = [second.get(outcome.file, outcome) for outcome in outcomes]
    if not (n := sum(outcome.file in second for outcome in outcomes)):
        return []
    if all(name in one.means and name not in one.errors for one in mixed):
        with collect_warnings(), suppress(ValueError):  # not about what is reported
            again = _answer(name, mixed, frame, design, [])
    if (verdict := judge_heartbeat(answer, again, n)) is None:
        text = "There is no finding that the heartbeat could explain."
    else:
        text = verdict.text
    page.text(f"{answer.title} without the heartbeat", [text])
    return [say_fate(answer.title, HEARTBEAT, verdict)] if verdict else []


def _write_tables(
    folder: Path, frame: pd.DataFrame, answers: list[Answer]
) -> pd.DataFrame:
    """Write every table, and give that of the summaries."""
    studies = {answer.name: answer.measured for answer in answers}
    export.write_values(folder / VALUES, list(frame), studies)
    export.write_wide(folder / WIDE, frame, studies)
    if len(summary := export.tabulate_summaries(answers)):
        export.write_csv(folder / SUMMARY, list(summary), [summary])
        export.write_statistics(folder / STATISTICS, answers)
    return summary


def gather(
    plan: Plan,
    frame: pd.DataFrame,
    outcomes: list[Outcome],
    without_heartbeat: dict[str, Outcome],
    design: Design,
    of_table: list[Notice],
    folder: Path,
) -> dict[str, Any]:
    """Stack, test, and write the tables and the report. Give the run's record."""
    _require_success(outcomes)
    done = {name: _drop_misfits(outcomes, name) for name in plan.analyses}
    renamed = _rename_taken(frame, outcomes)
    frame, design = frame.rename(columns=renamed), design.rename(renamed)
    failures = [
        (o.file, name, text) for o in outcomes for name, text in o.errors.items()
    ]
    usable = [o for o in outcomes if len(o.errors) < len(plan.analyses)]
    screenings = {o.file: o.screening for o in usable if o.screening}
    flagged = [file for file, one in screenings.items() if one.is_flagged]
    page = Page("mne-nonlin group report", plan.files)
    with collect_warnings() as of_groups:
        answers = [
            _answer(name, results, frame, design, flagged)
            for name, results in done.items()
            if results
        ]
        _warn_of_unknown(design.variables, answers)
        analysed = frame[frame["file"].isin([outcome.file for outcome in usable])]
        people = describe_people(analysed, design, answers)
        add_overview(page, frame, people, failures)
        confounds, of_spectra = add_quality(page, frame, design, screenings)
        if notes := warn_of_confounds(answers, confounds):
            page.text("Length", notes)
        for answer in answers:
            mark_confounds(answer, confounds)
        fates = [
            line
            for one in answers
            for line in _add_heartbeat(
                page, one, done[one.name], without_heartbeat, frame, design
            )
        ]
        for answer in answers:
            with surviving(f"{answer.title}: the rest of its section"):
                add_analysis(page, answer, design)
        results = {answer.name: answer.studies[0] for answer in answers}
        methods = list_methods(results)
        summary = _write_tables(folder, frame, answers)
    shown = {variable for answer in answers for _, variable in answer.shown}
    noted = [("", text) for text in dict.fromkeys(of_table + of_groups)]
    noted += [(o.file, w) for o in outcomes for w in o.warnings if w.bears_on(shown)]
    serious = add_warnings(page, noted, len(frame))
    n_failed = len({file for file, *_ in failures})
    opening = summarise(
        answers,
        design,
        [*screenings.values()],
        fates + of_spectra,
        n_failed,
        len(serious),
    )
    page.open_with(opening, serious, beside=answers[0].title)
    add_methods(
        page,
        plan.steps.describe(),
        results,
        methods,
        plan.frame.has_conditions,
        describe_statistics(answers, design),
        people,
    )
    page.save(folder / REPORT, _list_parameters(plan, answers))
    details = [
        line for a in answers for part in (a.findings, *a.overall) for line in part
    ]
    return {
        "renamed": renamed,
        "saved": {
            name: {o.file: (o.saved[name][0].name, o.saved[name][1]) for o in results}
            for name, results in done.items()
        },
        "failures": failures,
        "warnings": noted,
        "findings": opening
        + [d for d in dict.fromkeys(details) if d not in " ".join(opening)],
        "summary": summary.to_dict("list"),
    }
