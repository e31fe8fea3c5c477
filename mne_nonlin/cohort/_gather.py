"""From the outcomes of single recordings to the files of the whole study."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import join_names
from .._files import PathLike
from .._messages import collect_warnings, warn
from ..report._page import Page
from ..result._access import dataset_of
from ..result._base import Result, read_result
from ..result._stack import check_alike, concatenate_results
from . import _export as export
from ._design import Design
from ._fingerprint import digest
from ._page import add_analysis, add_overview, add_quality, derive
from ._worker import FOLDER, Outcome, Plan

__all__ = ["Cohort"]

_REPORT, _VALUES, _STATISTICS = "group_report.html", "values.csv", "statistics.csv"


@dataclass(repr=False, eq=False)
class Cohort:
    """What :func:`run_cohort` did.

    Attributes
    ----------
    table : pandas.DataFrame
        The table, as it was understood.
    files : dict
        For each analysis, the saved result of each recording that went through.
    failures : pandas.DataFrame
        The ``file``, ``analysis`` and ``error`` of each that did not.
    warnings : pandas.DataFrame
        The ``file`` and text of each ``warning``.
    n_computed : int
        How many results this run computed.
    n_reused : int
        How many it found saved.
    report : pathlib.Path
        The group report.
    """

    table: pd.DataFrame
    files: dict[str, dict[str, Path]]
    failures: pd.DataFrame
    warnings: pd.DataFrame
    n_computed: int
    n_reused: int
    report: Path

    @cached_property
    def results(self) -> dict[str, Result]:
        """The stacked results of each analysis, read from the files on first use."""
        return {
            name: concatenate_results(
                map(read_result, paths.values()),
                self.table[self.table["file"].isin(paths)],
            )
            for name, paths in self.files.items()
            if paths
        }

    def _summarise(self) -> str:
        return (
            f"{len(self.table)} recordings: {self.n_computed} result(s) computed, "
            f"{self.n_reused} reused, {len(self.failures)} failed"
        )

    def __repr__(self) -> str:
        return f"<Cohort | {self._summarise()}>"


def claim_folder(out: Path, table: Any) -> None:
    """Make the folders, unless that would replace files that no run wrote."""
    for path in (out / name for name in (_REPORT, _VALUES, _STATISTICS)):
        is_table = (
            isinstance(table, PathLike) and Path(table).resolve() == path.resolve()
        )
        if path.exists() and (is_table or not (out / FOLDER / ".cohort").exists()):
            raise FileExistsError(f"{path} would be replaced. Choose another folder.")
    (out / FOLDER).mkdir(parents=True, exist_ok=True)
    (out / FOLDER / ".cohort").touch()
    for leftover in (out / FOLDER).glob(".*.partial.h5"):  # of a killed process
        leftover.unlink(missing_ok=True)


def _drop_misfits(outcomes: list[Outcome], name: str) -> list[Outcome]:
    """Keep the results that stack with most others, and fail the rest by name."""
    done = [outcome for outcome in outcomes if name in outcome.means]
    keys = [digest(outcome.means[name].params) for outcome in done]
    for key, _ in Counter(keys).most_common(1):
        usual = done[keys.index(key)].means[name]
        for outcome in done:
            try:
                check_alike(usual, outcome.means[name], "This one", "the usual")
            except ValueError as error:
                outcome.errors[name] = str(error)
    return [outcome for outcome in done if name not in outcome.errors]


def _rename_taken(frame: pd.DataFrame, outcomes: list[Outcome]) -> dict[str, str]:
    taken = {"recording", *export.COLUMNS}
    for outcome in outcomes:
        for result in (*outcome.means.values(), *outcome.summaries.values()):
            taken.update(dataset_of(result).variables)
    taken |= {
        "left",
        "hemisphere",
        "log_ratio",
        "total",
        "beta",
        "difference",
        "slope",
    }  # of the asymmetries
    return {name: f"metadata_{name}" for name in frame if name in taken}


def gather(
    plan: Plan,
    frame: pd.DataFrame,
    outcomes: list[Outcome],
    design: Design,
    of_table: list[str],
) -> Cohort:
    """Stack, test, and write the tables and the report."""
    done = {name: _drop_misfits(outcomes, name) for name in plan.analyses}
    renamed = _rename_taken(frame, outcomes)
    frame = frame.rename(columns=renamed)
    design = design.rename(renamed)
    failures = pd.DataFrame(
        [(o.file, name, error) for o in outcomes for name, error in o.errors.items()],
        columns=["file", "analysis", "error"],
    )
    page, summaries, tests = Page("mne-nonlin group report"), {}, []
    add_overview(page, frame, design.by, failures, of_table)
    parameters: dict[str, Any] = {"lowpass": "none"} | plan.steps.given()
    parameters["seed"] = plan.seed
    usable = [o for o in outcomes if len(o.errors) < len(plan.analyses)]
    screenings = {o.file: o.screening for o in usable if o.screening}
    cautions = add_quality(page, frame, design.by, screenings)
    flagged = [file for file, one in screenings.items() if one.is_flagged]
    if plan.preprocess:
        parameters["preprocess"] = getattr(plan.preprocess, "__name__", "a function")
    with collect_warnings() as of_groups:
        for text in cautions:
            warn(text)
        for name, own in done.items():
            if own:
                rows = frame[frame["file"].isin([outcome.file for outcome in own])]
                means = concatenate_results([o.means[name] for o in own], rows)
                summary = concatenate_results([o.summaries[name] for o in own], rows)
                summaries[name], reasons = derive(name, summary)
                tests += add_analysis(
                    page, name, means, summaries[name], reasons, design, flagged
                )
                parameters |= {f"{name}.{k}": v for k, v in summary.params.items()}
        known = {v: 0 for own in summaries.values() for s in own for v in s.variables}
        if unknown := [name for name in design.variables if name not in known]:
            warn(
                f"No analysis has a variable {join_names(unknown)} to compare. Choose "
                f"from {join_names(known, 40)}, and run again: the results are saved."
            )
    noted = [("", text) for text in of_table + of_groups]
    noted += [(outcome.file, text) for outcome in outcomes for text in outcome.warnings]
    warnings = pd.DataFrame(noted, columns=["file", "warning"])
    export.write_values(plan.out / _VALUES, list(frame), summaries)
    if tests:
        export.write_statistics(plan.out / _STATISTICS, tests)
    else:  # an earlier run's would no longer match
        (plan.out / _STATISTICS).unlink(missing_ok=True)
    page.section = None
    if noted:
        files = warnings.groupby("warning", sort=False)["file"].agg(join_names)
        page.table("Warnings", files.reset_index())
    page.save(plan.out / _REPORT, parameters)
    for text in of_groups:
        warn(text)
    saved = {
        name: {outcome.file: outcome.paths[name] for outcome in own}
        for name, own in done.items()
    }
    n_computed = sum(len(outcome.computed) for outcome in outcomes)
    n_reused = sum(len({*o.means} - {*o.computed}) for o in outcomes)
    return Cohort(
        frame, saved, failures, warnings, n_computed, n_reused, plan.out / _REPORT
    )
