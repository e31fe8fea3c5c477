"""The report on one recording."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import chain, compress
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from .._checks import join_names
from .._files import check_target
from .._messages import (
    Notice,
    Severity,
    collect_warnings,
    show_warnings,
    surviving,
    warn,
)
from .._stages import announce
from .._words import say_channels
from ..analyses._frame_options import Frame
from ..analyses._quality import Quality, inspect_channels
from ..analyses._table import ANALYSES, OURS, resolve_analyses
from ..findings._checks import DATA_QUALITY, list_cautions
from ..findings._description import UNTESTED
from ..findings._markup import render_findings, render_fold, render_list
from ..findings._survival import Survival, compare_findings
from ..findings._table import join_rows, make_rows, select_significant, select_tested
from ..io._recording import read_for_analysis
from ..preprocessing._prepare import Steps, apply_steps
from ..result._access import (
    describe_rows_of,
    described_of,
    drop_channels,
    is_empty,
    key_variables_of,
    rows_of,
)
from ..segments._picks import unite_picks
from ..segments._source import Source
from ..viz._traces import plot_spectra
from ._checks import check_artefacts, check_pulse, check_warnings
from ._figure_files import FigureFiles
from ._methods import cite, describe_analyses, describe_preparation, describe_tests
from ._page import Page
from ._quality import show_checks, show_flags, show_heartbeat
from ._recording import say_length, show_recording
from ._result import SENTENCES, add_figures, list_figures_of_parts, say_verdict
from ._verdicts import HEARTBEAT, TRANSIENTS, Cleaning, list_findings


def _open(
    source: Path | None, names: list[str], reading: dict[str, Any], seed: int
) -> dict[str, Any]:
    """Give each analysis its recording: the file's, or a simulation that suits it."""
    if source is not None:
        announce(f"Reading {source.name}.")
        return dict.fromkeys(names, read_for_analysis(source, **reading))
    announce("Simulating a recording.")
    made = {ANALYSES[name].simulate: None for name in names}
    made = {simulate: simulate(rng=seed) for simulate in made}
    return {name: made[ANALYSES[name].simulate] for name in names}


def _lend(name: str, inst: Any) -> Any:
    """Give another package's analysis a copy, which it may change."""
    return inst if name in OURS else inst.copy()


def _compute(
    wanted: dict[str, dict],
    inputs: dict[str, Any],
    frame: Frame,
    seed: int,
    n_jobs: int | None,
) -> dict[str, Any]:
    for name in list(wanted)[1:]:  # the first fails by itself, before any work is lost
        try:
            frame.check(ANALYSES[name], _lend(name, inputs[name]), wanted[name])
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name}: {error} Nothing was computed.") from error
    later: list[str] = []

    def note(text: Notice) -> None:
        if text.severity is Severity.URGENT:
            print(f"mne-nonlin: {text}", file=sys.stderr)
        else:
            later.append(text)

    level = "info" if sys.stderr.isatty() else "warning"  # for progress
    with mne.use_log_level(level), show_warnings(note):
        results = {}
        for name, params in wanted.items():
            announce(f"Computing {name}.")
            results[name] = frame.run(
                ANALYSES[name], _lend(name, inputs[name]), params, seed, n_jobs
            )
    if empty := [name for name, result in results.items() if is_empty(result)]:
        text = f"Every value of {join_names(empty)} is NaN."
        if len(empty) == len(results):
            raise ValueError(f"{text} Nothing was written. {' '.join(later)}".strip())
        later.append(text)
    for text in later:
        warn(text)
    return results


def _tabulate(name: str, result: Any) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Give an analysis's rows, its verdict, and all its sentences."""
    title = ANALYSES[name].title
    rows, sentences = make_rows({}), []
    verdict = [f"{title} was computed, but cannot be summed up."]
    with surviving(f"{title}: the text"):
        rows = rows_of(result)
        verdict = say_verdict(result, rows)
        sentences = describe_rows_of(result, rows, full=True)
    return rows, verdict, sentences


def _join_verdicts(verdicts: Any, tables: Any) -> list[str]:
    """Lead with the analyses that have a test. Of the others, give one line each."""
    if len(verdicts) == 1:
        return verdicts[0]
    has_test = [len(select_tested(rows)) > 0 for rows in tables]
    lines = [line for own in compress(verdicts, has_test) for line in own[:2]]
    untested = [own[0] for own, tested in zip(verdicts, has_test) if not tested]
    if lines and untested:
        return [*lines, "The other analyses have no test against chance."]
    return lines or [*untested[:3], UNTESTED]


def _add_analysis(page: Page, name: str, result: Any, inst: Any, frame: Frame) -> None:
    analysis = ANALYSES[name]
    page.section = analysis.title
    if analysis.meaning:
        page.text("What it measures", [analysis.meaning])
    with surviving(f"{analysis.title}: the list of figures"):
        if frame:
            add_figures(page, list_figures_of_parts(result))
        else:
            prepared = analysis.prepare(_lend(name, inst))
            add_figures(page, analysis.figures(result, prepared))


def _list_facts(path: Path | None, source: Source) -> list[str]:
    channels = say_channels(source.info.get_channel_types())
    return [
        "Simulated data" if path is None else path.name,
        channels,
        say_length(source),
    ]


def _try_without(
    cleaning: Cleaning,
    found: dict[str, tuple[pd.DataFrame, list[str]]],
    insts: dict[str, Any],
    run: Callable[[str, Any], Any],
) -> Survival | None:
    """Repeat the analyses that have findings, unless there is nothing to take out."""
    before, after = [], []
    for name, (rows, channels) in found.items():
        with collect_warnings():  # they are not about what is reported
            # Marks do no harm to the recording, as the transients are tried last.
            is_last = cleaning is TRANSIENTS and len(insts) == 1
            cleaned = insts[name] if is_last else insts[name].copy()
            if cleaning.apply(cleaned, channels):
                announce(f"Computing {name} again without {cleaning.artefact}.")
                before.append(rows)
                after.append(list_findings(ANALYSES[name], run(name, cleaned)))
    return compare_findings(join_rows(before), join_rows(after)) if before else None


def _try_without_leads(results: dict[str, Any], leads: list[str]) -> Survival:
    """Compare the findings with those of the other channels, which need no new run."""
    with collect_warnings():  # they are not about what is reported
        before = [rows_of(result) for result in results.values()]
        after = [rows_of(drop_channels(result, leads)) for result in results.values()]
    return compare_findings(join_rows(before), join_rows(after))


def _inspect(page: Page, samples: Source, done: dict[str, str]) -> Quality:
    """Add the sections on the recording and its quality."""
    announce("Looking for artefacts.")
    page.section = "The recording"
    show_recording(page, samples, done)
    quality, spectra = inspect_channels(samples, flags_only=True)
    draw = partial(plot_spectra, quality.info, spectra.freqs, spectra.density)
    page.figure("Spectra", draw, "A needle-sharp peak is interference.")
    page.section = DATA_QUALITY
    show_checks(page, [quality.unchecked()])
    show_flags(page, quality)
    show_heartbeat(page, quality)
    return quality


def write_report(
    source: Path | None,
    out: Path,
    analyses: Any,
    *,
    steps: Steps,
    frame: Frame,
    reading: dict[str, Any],
    seed: int,
    n_jobs: int | None,
    overwrite: bool,
    files: FigureFiles | None,
) -> tuple[list[Path], list[Notice], list[str]]:
    """Analyse a file or simulated data. Give the files, warnings and verdict."""
    wanted = resolve_analyses(analyses)
    steps.check_settings(wanted)
    if out.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--out must name an .html file, got {out}.")
    saved = {name: out.with_name(f"{out.stem}_{name}-nl.h5") for name in wanted}
    figures = files.list_existing() if files is not None and not overwrite else []
    for path in (out, *saved.values(), *figures):
        check_target(path, overwrite, "--overwrite")
    page = Page("mne-nonlin report" + ("" if source else " (simulated data)"), files)
    first = next(iter(wanted))

    def run_again(name: str, cleaned: Any) -> Any:
        if frame:
            raise ValueError("Windows and conditions are not computed again.")
        params = wanted[name].copy()
        params.pop("reject_by_annotation", None)  # transients are marked as bad spans
        return frame.run(ANALYSES[name], cleaned, params, seed, n_jobs)

    with collect_warnings() as warnings:
        insts = _open(
            source, list(wanted), reading | {"keep_all": frame.has_conditions}, seed
        )
        distinct = {id(inst): inst for inst in insts.values()}.values()
        picks = unite_picks(insts[first], wanted)
        announce("Preparing the data.")
        done, *_ = (apply_steps(inst, steps, picks) for inst in distinct)
        results = _compute(wanted, insts, frame, seed, n_jobs)
        reject = wanted[first].get("reject_by_annotation", True)
        samples = Source(insts[first], picks, reject, n_jobs)
        announce("Drawing the figures.")
        for name, result in results.items():
            _add_analysis(page, name, result, insts[name], frame)
            if source is None:
                page.text(
                    "The simulation", [f"In these data, {ANALYSES[name].planted}."]
                )
        quality = _inspect(page, samples, done)
        tables, verdicts, sentences = zip(
            *(_tabulate(*item) for item in results.items())
        )
        rows, found = join_rows(tables), {}
        for (name, result), table in zip(results.items(), tables):
            with surviving(f"{ANALYSES[name].title}: the list of findings"):
                if ANALYSES[name].list_findings:
                    table = list_findings(ANALYSES[name], result)
                if len(select_significant(table)):
                    found[name] = table, result.ch_names
        trial = partial(_try_without, found=found, insts=insts, run=run_again)
        removed = [HEARTBEAT] * steps.remove_heartbeat + [TRANSIENTS] * bool(
            steps.reject
        )
        checks = check_artefacts(quality, rows, removed, trial if found else None)
        without_leads = partial(_try_without_leads, {n: results[n] for n in found})
        checks[1:1] = check_pulse(quality, without_leads if found else None)
        has_eeg = "eeg" in samples.info.get_channel_types()
        described = [(ANALYSES[n], r, described_of(r)) for n, r in results.items()]
        methods = describe_preparation(done, has_eeg)
        methods += describe_analyses(described, frame.has_conditions) + describe_tests(
            rows
        )
    announce("Writing the page.")
    shown = [name for result in results.values() for name in key_variables_of(result)]
    warnings = [text for text in warnings if text.bears_on(shown)]
    verdict = _join_verdicts(verdicts, tables)
    findings = render_findings(rows, 16) + render_fold(
        SENTENCES, render_list(chain(*sentences))
    )
    facts = _list_facts(source, samples)
    page.open_with(
        facts,
        verdict,
        findings,
        checks + check_warnings(page, warnings),
        "" if frame else ANALYSES[first].title,  # parts make the table wide
    )
    page.section = "Methods"
    paragraph, *references = cite(methods)
    page.text("For your paper", [paragraph])
    page.text("References", references)
    parameters = done | frame.given() | {"seed": seed}
    for name, result in results.items():
        result.save(saved[name], overwrite)
        parameters |= {f"{name}.{key}": value for key, value in result.params.items()}
    with collect_warnings() as of_saving:
        page.save(out, parameters)
    warnings += of_saving
    said = []
    for result, table in zip(results.values(), tables):
        with collect_warnings(), surviving("The text"):  # the page has named any fault
            said += describe_rows_of(result, table, full=False)
    said += list_cautions(checks)
    return [out, *saved.values(), *([files.folder] if files else [])], warnings, said
