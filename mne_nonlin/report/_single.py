"""The report on one recording."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import mne

from .._files import check_target
from .._messages import collect_warnings, show_warnings, warn
from ..analyses._frame_options import Frame
from ..analyses._quality import inspect_channels
from ..analyses._table import ANALYSES, resolve_analyses
from ..io._recording import read_recording
from ..preprocessing._prepare import Steps, apply_steps
from ..segments._parallel import LONG_CALL, rehearse
from ..segments._source import Source
from ..viz._traces import plot_spectra
from ._page import Page
from ._parts import show_parts
from ._quality import describe_survival, show_flags
from ._sections import DETAILS, SECTIONS, show_values


def _describe(inst: Any, source: Path | None) -> str:
    length = f"{len(inst.times) / inst.info['sfreq']:.4g} s"
    if hasattr(inst, "events"):
        length = f"{len(inst)} epochs of {length}"
    origin = (
        source.name if source else "These data are simulated, with a planted effect"
    )
    return (
        f"{origin}: {len(inst.ch_names)} channels, {length} at {inst.info['sfreq']:g} "
        "Hz."
    )


def _open(
    source: Path | None, names: list[str], montage: Any, seed: int
) -> dict[str, Any]:
    """Give each analysis its recording: the file's, or a simulation that suits it."""
    if source is not None:
        return dict.fromkeys(names, read_recording(source, montage=montage))
    made = {ANALYSES[name].simulate: None for name in names}
    made = {simulate: simulate(rng=seed) for simulate in made}
    return {name: made[ANALYSES[name].simulate] for name in names}


def _compute(
    wanted: dict[str, dict],
    inputs: dict[str, Any],
    frame: Frame,
    seed: int,
    n_jobs: int | None,
) -> dict[str, Any]:
    runs = {
        name: partial(ANALYSES[name].run_in, frame, inputs[name], params, seed, n_jobs)
        for name, params in wanted.items()
    }
    for name, run in runs.items() if len(runs) > 1 else ():
        try:
            rehearse(run)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name}: {error} Nothing was computed.") from error
    later: list[str] = []

    def note(text: str) -> None:
        if text.startswith(LONG_CALL):  # of no use once it is over
            print(f"mne-nonlin: {text}", file=sys.stderr)
        else:
            later.append(text)

    with mne.use_log_level(
        "info" if sys.stderr.isatty() else "warning"
    ):  # for progress
        with show_warnings(note):
            results = {name: run() for name, run in runs.items()}
    for text in later:
        warn(text)
    return results


def _show(page: Page, show: Any, result: Any, inst: Any) -> None:
    """Add a section, or the reason why not: the result is worth saving either way."""
    try:
        show(page, result, inst)
    except ValueError as error:
        page.text("Not shown", [str(error)])
        warn(str(error))


def write_report(
    source: Path | None,
    out: Path,
    analyses: Any,
    *,
    steps: Steps,
    frame: Frame,
    montage: Any,
    seed: int,
    n_jobs: int | None,
    overwrite: bool,
) -> tuple[list[Path], list[str]]:
    """Analyse a file, or simulated data; give the files written and the warnings."""
    wanted = resolve_analyses(analyses)
    steps.check_settings(wanted)
    if out.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--out must name an .html file, got {out}.")
    saved = {name: out.with_name(f"{out.stem}_{name}-nl.h5") for name in wanted}
    for path in (out, *saved.values()):
        check_target(path, overwrite, "--overwrite")
    page = Page("mne-nonlin report" + ("" if source else " (simulated data)"))
    first = next(iter(wanted))
    picks = wanted[first].get("picks")
    with collect_warnings() as warnings:
        insts = _open(source, list(wanted), montage, seed)
        distinct = list({id(inst): inst for inst in insts.values()}.values())
        page.text("Recording", [_describe(inst, source) for inst in distinct])
        done, *_ = (apply_steps(inst, steps, picks) for inst in distinct)
        results = _compute(wanted, insts, frame, seed, n_jobs)
        reject = wanted[first].get("reject_by_annotation", True)
        quality, spectra = inspect_channels(Source(insts[first], picks, reject, n_jobs))
        page.section = "Data quality"
        show_flags(page, quality)
        if "irreversibility" in wanted and "rejection" not in done and not frame:
            # The trial marks its recording, which other sections may still read.
            name = "irreversibility"
            trial = insts[name].copy() if len(wanted) > 1 else insts[name]
            verdict = describe_survival(
                results[name], trial, wanted[name], seed, n_jobs
            )
            page.text("Without transients", [verdict])
        for name, result in results.items():
            page.section = ANALYSES[name].title
            show = show_parts if frame else SECTIONS.get(name, show_values)
            _show(page, show, result, ANALYSES[name].prepare(insts[name]))
        page.section = "Spectra and curves"
        draw = partial(plot_spectra, quality.info, spectra.freqs, spectra.density)
        page.figure("Spectra", draw, f"Low-pass: {done['low-pass']}.")
        for name in DETAILS.keys() & results.keys() if not frame else ():
            _show(page, DETAILS[name], results[name], insts[name])
    page.section = None
    if warnings:
        page.text("Warnings", warnings)
    parameters = done | frame.given() | {"seed": seed}
    for name, result in results.items():
        result.save(saved[name], overwrite)
        parameters |= {f"{name}.{key}": value for key, value in result.params.items()}
    page.save(out, parameters)
    return [out, *saved.values()], warnings
