"""From the outcomes of single recordings to the files of the whole study."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import join_names
from .._messages import Notice, collect_warnings, surviving, warn
from .._words import say_channels, say_count, say_list
from ..analyses._table import find_analysis
from ..findings._checks import Check, list_cautions
from ..findings._markup import render_findings, render_fold, render_list
from ..findings._table import join_rows
from ..report._checks import check_warnings
from ..report._methods import (
    cite,
    describe_analyses,
    describe_preparation,
    join_methods,
)
from ..report._page import Page
from ..report._result import SENTENCES
from ..result._access import dataset_of, describe_rows_of, drop_channels, with_dataset
from ..result._base import Result
from ..result._comparison import UNEQUAL_SETUP
from ..result._stack import check_alike, concatenate_results
from . import _checks as checks
from . import _export as export
from ._answers import Answer, derive, find_answer, tabulate_everyone
from ._copies import add_copies, list_copied
from ._design import Design
from ._folder import REPORT, STATISTICS, SUMMARY, VALUES, WIDE
from ._methods import describe_people, describe_statistics, identify_people
from ._page import add_analysis
from ._recordings import add_overview, add_quality
from ._screening import Members, Screening
from ._verdict import describe_briefly, say_verdict
from ._warnings import merge_warnings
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


def _note_measured_setups(study: Result, screenings: list[Any]) -> Result:
    """Let the stack know the low-pass and the reference that the data show."""
    if None in screenings:
        return study
    shown = {"_lowpass": [one.passband_edge for one in screenings]}
    averages = [
        np.nan if s.is_average is None else float(s.is_average) for s in screenings
    ]
    if {0.0, 1.0} <= {*averages} or set(averages) == {1.0}:
        shown["_rereferenced"] = averages
    coords = {name: ("recording", values) for name, values in shown.items()}
    return with_dataset(study, dataset_of(study).assign_coords(coords))


def _answer(
    name: str,
    outcomes: list[Outcome],
    frame: pd.DataFrame,
    design: Design,
    is_shown: bool = True,
) -> Answer:
    """Stack everyone's means, and their summaries with any surrogates, and test."""
    rows = frame[frame["file"].isin([outcome.file for outcome in outcomes])]
    summaries, copied = [outcome.summaries[name] for outcome in outcomes], []
    copies = [outcome.copies.get(name) for outcome in outcomes]
    if any(copy is not None for copy in copies):
        copied = list_copied(name, summaries[0], design.variables)
        summaries = [add_copies(*pair, copied) for pair in zip(summaries, copies)]
    means = summary = concatenate_results(summaries, rows)
    if is_shown:  # only figures need the values in full
        means = concatenate_results([one.means[name] for one in outcomes], rows)
    summary = _note_measured_setups(summary, [one.screening for one in outcomes])
    return replace(find_answer(name, means, summary, design), surrogates=copied)


def _join_answers(answers: list[Answer]) -> pd.DataFrame:
    """Join the analyses' rows, whose variables may share a name."""
    return join_rows(
        one.rows.assign(variable=f"{one.name}." + one.rows["variable"].astype(str))
        for one in answers
    )


def _repeat(
    answers: list[Answer],
    done: dict[str, list[Outcome]],
    frame: pd.DataFrame,
    design: Design,
    swap: Callable[[Outcome, str], Outcome | None],
) -> pd.DataFrame:
    """Give the rows again, with some outcomes replaced or, by None, left out."""
    again = []
    with collect_warnings():  # they are not about what is reported
        for answer in answers:
            swapped = [swap(outcome, answer.name) for outcome in done[answer.name]]
            kept = [one for one in swapped if one is not None]
            again.append(_answer(answer.name, kept, frame, design, is_shown=False))
            if len(again[-1].comparisons) < len(answer.comparisons):
                raise ValueError("Too few are left for a test.")
    return _join_answers(again)


def _check(
    plan: Plan,
    answers: list[Answer],
    members: Members,
    screenings: dict[str, Screening],
    without_heartbeat: dict[str, Outcome],
    repeat: Callable[..., pd.DataFrame],
    noun: str,
) -> list[Check]:
    """Check the artefacts, and warn of each that could change a verdict."""

    def take_second(outcome: Outcome, name: str) -> Outcome:
        second = without_heartbeat.get(outcome.file, outcome)
        if name in second.errors:
            raise ValueError(second.errors[name])
        return second if name in second.means else outcome

    def drop_flagged(outcome: Outcome, _: str) -> Outcome | None:
        return None if outcome.screening and outcome.screening.is_flagged else outcome

    def drop_pulses(outcome: Outcome, name: str) -> Outcome:
        leads = outcome.screening.pulsing_leads if outcome.screening else []
        summary = drop_channels(outcome.summaries[name], leads)
        return replace(outcome, summaries={name: summary}, copies={})

    if not members:
        return []
    rows = _join_answers(answers)
    second = partial(repeat, take_second) if without_heartbeat else None
    found = [checks.check_heartbeat(members, rows, plan.steps.remove_heartbeat, second)]
    found += checks.check_pulse(screenings, rows, partial(repeat, drop_pulses))
    return found + checks.check_artefacts(
        members, rows, noun, partial(repeat, drop_flagged)
    )


def _list_sentences(answers: list[Answer], design: Design) -> list[str]:
    """Give a sentence for every row, and then those of everyone taken together."""
    lines = []
    for answer in answers:
        with surviving(f"{answer.title}: the text"):
            for one in answer.comparisons:
                rows = answer.rows[answer.rows["variable"] == one.variable]
                lines += describe_rows_of(one.test, rows, full=True)
            # Beside a comparison, everyone's mean is news only if it has a test.
            if not answer.comparisons or "p_corrected" in answer.studies[0].variables:
                rows = tabulate_everyone(answer, design) if design.by else answer.rows
                lines += ["With everyone taken together:"] * bool(design.by)
                lines += describe_rows_of(answer.studies[0], rows, full=True)
    return list(dict.fromkeys(lines))


def _list_facts(
    frame: pd.DataFrame,
    answers: list[Answer],
    screenings: list[Screening],
    design: Design,
) -> list[str]:
    facts = []
    for one in [one for answer in answers for one in answer.comparisons][:1]:
        pairs = [term for term in one.terms if term.reference]
        facts.append(
            f"{say_list(term.group for term in pairs)} against {pairs[0].reference}"
        )
        facts += (
            [f"adjusted for {say_list(design.covariates)}"] if design.covariates else []
        )
    facts.append(say_count(identify_people(frame, design).nunique(), "person"))
    facts.append(say_count(len(frame), "recording"))
    facts.append(say_channels(answers[0].means.info.get_channel_types()))
    if seconds := sorted({round(one.seconds) for one in screenings}):
        facts.append(
            f"{' to '.join(map(str, sorted({seconds[0], seconds[-1]})))} s each"
        )
    return facts


def _write_tables(
    folder: Path, frame: pd.DataFrame, answers: list[Answer], design: Design
) -> pd.DataFrame:
    """Write every table, and give that of the summaries."""
    studies = {answer.name: answer.measured for answer in answers}
    export.write_values(folder / VALUES, list(frame), studies)
    export.write_wide(folder / WIDE, frame, studies)
    if len(summary := export.tabulate_summaries(answers)):
        export.write_csv(folder / SUMMARY, list(summary), [summary])
        export.write_statistics(folder / STATISTICS, answers, design)
    return summary


def _write_methods(
    plan: Plan, answers: list[Answer], design: Design, people: str
) -> list[str]:
    has_eeg = any("eeg" in one.means.info.get_channel_types() for one in answers)
    described = [
        (find_analysis(a.name, a.means), a.studies[0], a.shown) for a in answers
    ]
    parts = [people, *describe_preparation(plan.steps.describe(), has_eeg)]
    parts += describe_analyses(described, plan.frame.has_conditions)
    return cite(parts + describe_statistics(answers, _join_answers(answers), design))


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
    analysed = frame[frame["file"].isin([outcome.file for outcome in usable])]
    screenings = {o.file: o.screening for o in usable if o.screening}
    page = Page("mne-nonlin group report", plan.files)
    with collect_warnings() as of_groups:
        answers = [
            _answer(name, own, frame, design) for name, own in done.items() if own
        ]
        _warn_of_unknown(design.variables, answers)
        for answer in answers:
            with surviving(f"{answer.title}: the rest of its section"):
                add_analysis(page, answer, design)
        people = describe_people(analysed, design, answers)
        add_overview(page, frame, people, failures)
        members, of_spectra = add_quality(page, frame, design, screenings)
        repeat = partial(_repeat, answers, done, frame, design)
        of_data = _check(
            plan, answers, members, screenings, without_heartbeat, repeat, design.noun
        )
        doubts = [Notice(text) for text in list_cautions(of_data)]
        of_data += checks.check_spectra(answers, of_spectra, design.noun)
        for one in (one for answer in answers for one in answer.comparisons):
            one.cautions.extend(doubts)
        sentences = _list_sentences(answers, design)
        methods = _write_methods(plan, answers, design, people)
        summary = _write_tables(folder, frame, answers, design)

    shown = {variable for answer in answers for _, variable in answer.shown}
    noted = [
        ("", text)
        for text in dict.fromkeys(of_table + of_groups)
        if text.bears_on(shown)
    ]
    noted += [(o.file, w) for o in outcomes for w in o.warnings if w.bears_on(shown)]
    warnings = merge_warnings(page, noted, len(frame))
    every_check = checks.check_failures([*dict.fromkeys(file for file, *_ in failures)])
    every_check += checks.check_setups(warnings) if design.by else []
    every_check += of_data
    others = [w for w in warnings if not (design.by and w.kind in UNEQUAL_SETUP)]
    every_check += check_warnings(page, others)

    rows = _join_answers(answers)
    verdict = say_verdict(answers, rows, design)
    findings = render_findings(rows, scope=" over the rows of each analysis")
    findings += render_fold(SENTENCES, render_list(sentences))
    facts = _list_facts(analysed, answers, [*screenings.values()], design)
    page.open_with(facts, verdict, findings, every_check)
    page.section = "Methods"
    page.text("For your paper", methods[:1])
    page.text("References", methods[1:])
    page.save(folder / REPORT, _list_parameters(plan, answers))
    said_of_checks = [
        f"{one.name} ({one.status.value}): {one.text}" for one in every_check
    ]
    return {
        "renamed": renamed,
        "saved": {
            name: {o.file: (o.saved[name][0].name, o.saved[name][1]) for o in results}
            for name, results in done.items()
        },
        "failures": failures,
        "warnings": [*noted, *(("", text) for text in doubts)],
        "words": {
            "brief": "\n".join(describe_briefly(verdict, rows, every_check)),
            "full": "\n".join([" ".join(verdict), *sentences, *said_of_checks]),
            "methods": join_methods(methods),
        },
        "summary": summary.to_dict("list"),
    }
