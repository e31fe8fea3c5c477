"""The report on one recording."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import mne

from .._files import check_target
from .._messages import collect_warnings
from ..analyses._table import ANALYSES, resolve_analyses
from ..io._recording import read_recording
from ..preprocessing._filters import apply_lowpass
from ..segments._spectra import welch_spectra
from ..viz._traces import plot_spectra
from ._page import Page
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


def write_report(
    source: Path | None,
    out: Path,
    analyses: Any,
    *,
    lowpass: float | None,
    seed: int,
    n_jobs: int | None,
    overwrite: bool,
) -> tuple[list[Path], list[str]]:
    """Analyse a file, or simulated data; give the files written and the warnings."""
    wanted = resolve_analyses(analyses)
    if out.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--out must name an .html file, got {out}.")
    saved = {name: out.with_name(f"{out.stem}_{name}-nl.h5") for name in wanted}
    for path in (out, *saved.values()):
        check_target(path, overwrite, "--overwrite")
    page = Page("mne-nonlin report" + ("" if source else " (simulated data)"))
    with collect_warnings() as warnings:
        makers: dict[str, Any] = {
            name: read_recording if source else ANALYSES[name].simulate
            for name in wanted
        }
        insts = {
            make: make(source) if source else make(rng=seed)
            for make in dict.fromkeys(makers.values())
        }
        filters = [apply_lowpass(inst, lowpass) for inst in insts.values()]
        inputs = {name: ANALYSES[name].prepare(insts[makers[name]]) for name in wanted}
        level = "info" if sys.stderr.isatty() else "warning"  # "info" shows progress
        with mne.use_log_level(level):
            results = {
                name: ANALYSES[name].run(inputs[name], params, seed, n_jobs)
                for name, params in wanted.items()
            }
        page.text("Recording", [_describe(inst, source) for inst in insts.values()])
        for name, result in results.items():
            page.section = ANALYSES[name].title
            SECTIONS.get(name, show_values)(page, result, inputs[name])
        page.section = "Spectra and curves"
        first = next(iter(wanted))
        spectra = welch_spectra(insts[makers[first]], wanted[first].get("picks"))
        page.figure(
            "Spectra", partial(plot_spectra, *spectra), f"Low-pass: {filters[0]}."
        )
        for name, result in results.items():
            if details := DETAILS.get(name):
                details(page, result, inputs[name])
    page.section = None
    if warnings:
        page.text("Warnings", warnings)
    parameters = {"low-pass": filters[0], "seed": seed}
    for name, result in results.items():
        result.save(saved[name], overwrite)
        parameters |= {f"{name}.{key}": value for key, value in result.params.items()}
    page.save(out, parameters)
    return [out, *saved.values()], warnings
