"""The report on one recording."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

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
from ..analyses._quality import inspect_channels
from ..analyses._table import ANALYSES, OURS, resolve_analyses
from ..io._recording import read_recording
from ..preprocessing._prepare import Steps, apply_steps
from ..result._access import array_of, condense, is_empty, key_variables_of
from ..segments._picks import unite_picks
from ..segments._source import Source
from ..viz._traces import plot_spectra
from ._figure_files import FigureFiles
from ._methods import add_methods, list_methods
from ._page import Page
from ._quality import (
    say_flags,
    show_checks,
    show_flags,
    show_heartbeat,
    shows_heartbeat,
)
from ._recording import say_length, show_recording
from ._verdicts import (
    HEARTBEAT,
    TRANSIENTS,
    Cleaning,
    Fate,
    Verdict,
    check_without,
    leave_untried,
    say_fate,
)


def _open(
    source: Path | None, names: list[str], reading: dict[str, Any], seed: int
) -> dict[str, Any]:
    """Give each analysis its recording: the file's, or a simulation that suits it."""
    if source is not None:
        announce(f"Reading {source.name}.")
        return dict.fromkeys(names, read_recording(source, **reading))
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


def _list_figures_of_parts(result: Any, frame: Frame) -> Iterator[tuple]:
    for name in key_variables_of(result):
        yield array_of(result, name).attrs["long_name"], partial(result.plot, name)
    has_channels = "channel" in array_of(result, result.main_variable).dims
    if has_channels and len(result.ch_names) > 1:
        if frame.window is not None:
            yield "Each channel over time", result.plot_image
        yield "Maps", result.plot_topomap


def _add_analysis(page: Page, name: str, result: Any, inst: Any, frame: Frame) -> str:
    """Add a section, or the reason why not, and give its first finding."""
    analysis = ANALYSES[name]
    page.section = analysis.title
    if analysis.meaning:
        page.text("What it measures", [analysis.meaning])
    findings = [f"{analysis.title} was computed, but cannot be summed up."]
    with surviving(f"{analysis.title}: the text"):
        page.text("Findings", findings := result.describe().splitlines())
    with surviving(f"{analysis.title}: the list of figures"):
        for title, shown, *caption in (
            _list_figures_of_parts(condense(result), frame)
            if frame
            else analysis.figures(result, analysis.prepare(_lend(name, inst)))
        ):
            if callable(shown):
                page.figure(title, shown, *caption)
            else:
                with surviving(f"{analysis.title}: the table {title!r}"):
                    page.table(title, shown, folded=True)
    return findings[0]


def _say_subject(path: Path | None, source: Source, names: list[str]) -> str:
    what = f"{say_channels(source.info.get_channel_types())} and {say_length(source)}"
    if path is not None:
        return f"This page analyses {path.name}, with {what}."
    return f"These data are simulated, with {what}: {ANALYSES[names[0]].planted}."


def _judge(
    cleaning: Cleaning,
    name: str,
    result: Any,
    inst: Any,
    params: dict[str, Any],
    frame: Frame,
    seed: int,
    n_jobs: int | None,
) -> Verdict:
    analysis = ANALYSES[name]
    if analysis.list_findings is None:
        return leave_untried(cleaning, f"{analysis.title} is")
    if frame:
        return leave_untried(cleaning, "Windows and conditions are")
    if cleaning is TRANSIENTS:  # which marks spans as bad
        params = {k: v for k, v in params.items() if k != "reject_by_annotation"}

    def compute(cleaned: Any) -> Any:
        announce(f"Computing {name} again without {cleaning.artefact}.")
        return frame.run(analysis, cleaned, params, seed, n_jobs)

    # Its warnings are not about what is reported.
    check = f"{analysis.title}: the check without {cleaning.artefact}"
    with surviving(check), collect_warnings():
        return check_without(cleaning, analysis, result, inst, compute)
    return leave_untried(cleaning, f"{analysis.title} was")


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
) -> tuple[list[Path], list[Notice]]:
    """Analyse a file, or simulated data; give the files written and the warnings."""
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
    verdicts: list[tuple[str, Cleaning, Verdict]] = []
    with collect_warnings() as warnings:
        insts = _open(source, list(wanted), reading, seed)
        distinct = {id(inst): inst for inst in insts.values()}.values()
        picks = unite_picks(insts[first], wanted)
        announce("Preparing the data.")
        done, *_ = (apply_steps(inst, steps, picks) for inst in distinct)
        results = _compute(wanted, insts, frame, seed, n_jobs)
        announce("Looking for artefacts.")
        reject = wanted[first].get("reject_by_annotation", True)
        samples = Source(insts[first], picks, reject, n_jobs)
        page.section = "The recording"
        show_recording(page, samples, done)
        quality, spectra = inspect_channels(samples)
        draw = partial(plot_spectra, quality.info, spectra.freqs, spectra.density)
        page.figure("Spectra", draw, "A needle-sharp peak is interference.")
        page.section = "Data quality"
        show_checks(page, [quality.unchecked()])
        show_flags(page, quality)
        show_heartbeat(page, quality)
        has_heartbeat = not (np.isnan(quality.heart_rate) or steps.remove_heartbeat)
        cleanings = [HEARTBEAT] if has_heartbeat else []
        for cleaning in cleanings if steps.reject else [*cleanings, TRANSIENTS]:
            # A trial changes its recording. Marks do no harm once nothing is to come.
            may_change = cleaning is TRANSIENTS and len(wanted) == 1
            texts = []
            for name, params in wanted.items():
                is_tried = ANALYSES[name].list_findings and not frame
                trial = (
                    insts[name].copy() if is_tried and not may_change else insts[name]
                )
                verdict = _judge(
                    cleaning, name, results[name], trial, params, frame, seed, n_jobs
                )
                texts.append(verdict.text)
                if ANALYSES[name].list_findings:
                    verdicts.append((ANALYSES[name].title, cleaning, verdict))
            page.text(f"Without {cleaning.artefact}", dict.fromkeys(texts))
        announce("Drawing the figures and writing the page.")
        found = [_add_analysis(page, n, results[n], insts[n], frame) for n in results]
        for name in wanted if source is None and len(distinct) > 1 else ():
            page.section = ANALYSES[name].title
            planted = ANALYSES[name].planted
            page.text("The simulation", [f"For this section, {planted}."])
        methods = list_methods(results)
    shown = [name for result in results.values() for name in key_variables_of(result)]
    warnings = [text for text in warnings if text.bears_on(shown)]
    serious = [text for text in warnings if text.severity is not Severity.ROUTINE]
    lost = [verdict.text for *_, verdict in verdicts if verdict.fate is Fate.LOST]
    summary = [_say_subject(source, samples, list(wanted))]
    titles = [f"{ANALYSES[name].title}: " if len(found) > 1 else "" for name in results]
    summary += [title + text for title, text in zip(titles, found)]
    fates = [
        say_fate(title, cleaning, verdict)
        for title, cleaning, verdict in verdicts
        if verdict.fate is not Fate.KEPT
        or (cleaning is HEARTBEAT and shows_heartbeat(quality))
    ]
    summary += [say_flags(quality), *fates]
    caution = "Read the warnings below, and remember" if serious else "Remember"
    summary.append(f"{caution} that one recording says nothing of other people.")
    page.open_with(summary, [*lost, *serious], ANALYSES[first].title)
    if routine := [text for text in warnings if text.severity is Severity.ROUTINE]:
        page.section = "Other warnings"
        page.text("", routine)
    add_methods(page, done, results, methods, frame.has_conditions)
    parameters = done | frame.given() | {"seed": seed}
    for name, result in results.items():
        result.save(saved[name], overwrite)
        parameters |= {f"{name}.{key}": value for key, value in result.params.items()}
    with collect_warnings() as of_saving:
        page.save(out, parameters)
    warnings += of_saving
    return [out, *saved.values(), *([files.folder] if files else [])], warnings
