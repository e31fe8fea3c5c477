"""A whole study in one call."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._checks import Rng, check_bool, check_int, draw_seeds, join_names
from .._docs import Verbose, verbose
from .._files import NoRoom, PathLike, digest_file
from .._messages import Notice, collect_warnings, warn
from .._stages import announce, find_listener, listening
from .._words import say_count
from ..analyses._frame_options import Frame
from ..io._paths import locate
from ..io._positions import read_montage
from ..io._table import read_table
from ..preprocessing._prepare import Steps
from ..report._figure_files import FigureFiles
from ..segments._parallel import count_jobs
from ..segments._waiting import Bar
from ..sensors._channel_types import check_ch_types
from ._backends import run_locally, run_on_dask
from ._cohort import Cohort
from ._common import use_common_channels
from ._copies import warn_of_cost
from ._dependencies import Digester
from ._design import Design, check_design
from ._fingerprint import digest, stamp_software
from ._folder import (
    FOLDER,
    OUTPUTS,
    RECORD,
    REPORT,
    STATISTICS,
    claim_folder,
    shelve_others,
    staging,
)
from ._functions import digest_settings, separate_functions
from ._gather import gather
from ._memory import Reading, recall_run, write_json
from ._worker import Outcome, Plan


def _check_files(plan: Plan, frame: pd.DataFrame, by: str | None) -> None:
    files = frame["file"].tolist()
    absent = [file for file in files if not locate(plan.folder, file).exists()]
    if len(absent) == len(files):
        raise FileNotFoundError(
            f"None of the recordings is there, such as {locate(plan.folder, files[0])}."
            " Mount or fetch the data, or mend the paths, which start at the table."
        )
    if by is not None and (plan.out / STATISTICS).exists():
        if lost := {*frame[by]} - {*frame[by][~frame["file"].isin(absent)]}:
            raise FileNotFoundError(
                f"No recording of {by} {join_names(sorted(lost))} is there, so the "
                "earlier statistics would be lost. Mount or fetch the data, or take "
                "those rows out of the table."
            )
    if absent:
        warn(f"These files are not there, and count as failed: {join_names(absent)}.")


def _work(n_jobs: int, scheduler: Any, plan: Plan, files: list[str]) -> list[Outcome]:
    if scheduler is None:
        running = run_locally(plan, files, n_jobs)
    else:
        running = run_on_dask(plan, files, scheduler)
    finished: dict[str, Outcome] = {}
    has_warned = False
    with (
        closing(running),  # so that an error or an interrupt ends the workers at once
        closing(Bar("Recordings", len(files))) as bar,
        listening(find_listener()),  # for compiling, while the recordings are quiet
    ):
        for outcome in running:
            if outcome.no_room:
                raise NoRoom(outcome.no_room)
            finished[outcome.file] = outcome
            bar.update(len(finished))
            n_turns = (len(files) - len(finished)) / n_jobs
            has_warned = has_warned or warn_of_cost(outcome.copy_seconds * n_turns)
    return [finished[file] for file in files]


def _digest_run(
    plan: Plan,
    frame: pd.DataFrame,
    design: Design,
    notes: Sequence[str],
    readings: list[Reading | None],
) -> str:
    """Digest everything that the tables and the report follow from."""
    settings = plan.settings, plan.shared_digest, plan.spectrum_check, asdict(design)
    factors = frame.select_dtypes("category").items()
    levels = [
        (list(column.cat.categories), column.cat.ordered) for _, column in factors
    ]
    table = frame.to_csv(), list(map(str, frame.dtypes)), levels
    read = [reading and (reading.content, reading.warnings) for reading in readings]
    return digest(settings, table, notes, read, plan.software)


def _run(
    plan: Plan,
    frame: pd.DataFrame,
    design: Design,
    of_table: list[Notice],
    backend: Callable[[Plan, list[str]], list[Outcome]],
) -> tuple[dict[str, Any], int, int]:
    """Give the run's record, and how many results were computed and reused."""
    files = frame["file"].tolist()
    digest_run = partial(_digest_run, plan, frame, design, of_table)
    key = digest_run([plan.recall(file) for file in files])
    record = recall_run(plan.out / RECORD, plan.out, key)
    if record is not None and not record["failures"] and plan.files is None:
        return record, 0, len(files) * len(plan.analyses)
    announce(f"Analysing {say_count(len(files), 'recording')}.")
    used: set[Path] = set()

    def work(plan: Plan, files: list[str]) -> list[Outcome]:
        outcomes = backend(plan, files)
        used.update(path for outcome in outcomes for path in outcome.paths)
        return outcomes

    outcomes = work(plan, files)
    with collect_warnings() as of_channels:
        use_common_channels(plan, outcomes, work)
    second = {o.file: o.without_heartbeat for o in outcomes if o.without_heartbeat}
    if names := [
        n for n in plan.analyses if any(n in o.means for o in second.values())
    ]:
        with collect_warnings():  # the first pass has given them
            cleaned = [second.get(o.file, o) for o in outcomes]
            use_common_channels(plan.without_heartbeat(names), cleaned, work)
    announce("Working out the statistics, and writing the tables and the page.")
    with (
        staging(plan.out) as folder,
        mne.use_log_level(max(mne.utils.logger.level, 30)),
    ):
        record = gather(
            plan, frame, outcomes, second, design, of_table + of_channels, folder
        )
        record["key"] = digest_run([outcome.reading for outcome in outcomes])
        record["files"] = {name: digest_file(folder / name) for name in OUTPUTS}
        record["files"] |= {f"{FOLDER}/{path.name}": digest_file(path) for path in used}
        write_json(folder / Path(RECORD).name, record)
    n_computed = sum(len(outcome.computed) for outcome in outcomes)
    return record, n_computed, sum(len({*o.means} - {*o.computed}) for o in outcomes)


def _make_cohort(
    out: Path,
    frame: pd.DataFrame,
    record: dict[str, Any],
    n_computed: int,
    n_reused: int,
) -> Cohort:
    saved = record["saved"]
    return Cohort(
        frame.rename(columns=record["renamed"]),
        {
            analysis: {file: out / FOLDER / name for file, (name, _) in by_file.items()}
            for analysis, by_file in saved.items()
        },
        pd.DataFrame(record["failures"], columns=["file", "analysis", "error"]),
        pd.DataFrame(record["warnings"], columns=["file", "warning"]),
        n_computed,
        n_reused,
        out / REPORT,
        {name: key for by_file in saved.values() for name, key in by_file.values()},
        record["words"],
        pd.DataFrame(record["summary"]),
    )


def _warn_of_unclear(unclear: dict[str, str]) -> None:
    if unclear:
        reasons = ", ".join(f"{name} (it uses {why})" for name, why in unclear.items())
        warn(
            f"A change cannot be noticed in {reasons}, so every run computes those "
            "results again. To reuse them, give a key such as 'v1' with cache_key= or "
            "--cache-key, and change it whenever you change your code."
        )


def _pass_on_warnings(cohort: Cohort, said: Sequence[str]) -> None:
    files, texts = cohort.warnings["file"], cohort.warnings["warning"]
    for text in texts[(files == "") & ~texts.isin(said)]:
        warn(text)
    if (warned := files[files != ""].unique()).size:
        warn(f"There are warnings about {join_names(warned, 5)}: see the report.")
    if len(cohort.failures):
        failed = join_names(cohort.failures["file"].unique())
        warn(f"These recordings failed, and the report says why: {failed}.")


@verbose
def run_cohort(
    table: Any,
    analyses: Any,
    out: PathLike,
    *,
    select: dict[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    by: str | None = None,
    paired_by: str | None = None,
    reference: Any = None,
    covariates: Any = None,
    subject: str | None = None,
    variables: Any = None,
    test: str | None = None,
    correction: str | None = "fdr",
    spectrum_check: bool = True,
    preprocess: Callable[[Any], Any] | None = None,
    crop: tuple[float | None, float | None] | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    notch: Any = None,
    resample: float | None = None,
    eeg_reference: Any = None,
    reject: Any = None,
    remove_heartbeat: bool = False,
    window: float | None = None,
    step: float | None = None,
    by_condition: Any = None,
    subtract_evoked: bool | None = None,
    figures: PathLike | None = None,
    figure_format: str = "svg",
    condition: str | None = None,
    montage: Any = None,
    ch_types: dict[str, str] | None = None,
    cache_key: str | None = None,
    rng: Rng = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
    verbose: Verbose = None,
) -> Cohort:
    """Analyse every recording of a study, compare its groups, and write a report.

    A recording that fails is reported by name, and the others finish. Run again after
    an interruption or a change: only results that are missing, or whose recording,
    parameters, seed or preprocessing changed, are computed and replaced. The tables and
    the report change together, and not at all if every recording fails.

    Parameters
    ----------
    table : path-like | pandas.DataFrame
        A CSV, TSV or xlsx file with a column ``file`` of paths relative to it, a
        BIDS root, or a DataFrame. Column names are made lower case.
    analyses : str | callable | list | dict
        The analyses, as the command names them. A dict gives each its parameters, as
        in ``{"irreversibility": {"dim": 3}}``. A function that takes a Raw or Epochs
        and gives a :class:`Result` is an analysis too, alone, in a list or under a
        name in a dict. Changes to it are noticed as those to ``preprocess`` are. With
        windows or conditions it may only pass its input on to ``compute_*``
        functions. For a function of one series, give ``{"measure": {"function": f}}``.
    out : path-like
        The folder for ``group_report.html``, ``values.csv``, ``values_wide.csv``,
        ``summary.csv``, ``statistics.csv`` and ``recordings``. It is made if need be.
    select : dict | None
        The rows to keep, as in ``{"task": "rest", "session": ["1", "2"]}``. It takes
        any column, and so any entity of a BIDS dataset.
    encoding : str | None
        The encoding of a text table, such as ``"cp1251"``. None takes Unicode, or else
        Windows-1252.
    sheet : str | None
        The sheet of a workbook. None takes the first visible one that lists files.
    by : str | None
        The column of the groups. Three or more are compared by
        :func:`mne_nonlin.stats.linear_model` or, if they are paired, by
        :func:`mne_nonlin.stats.mixed_model`.
    paired_by : str | None
        The column that pairs the groups, such as ``"subject"``.
    {reference}
    covariates : str | list of str | None
        Columns to adjust the groups' difference for, by the same models.
    {subject}
    variables : str | list of str | None
        The variables to compare. An analysis that has none of them compares its usual
        ones: for irreversibility, ``debiased``, ``difference`` and ``slope``. The means
        of all variables of one analysis are corrected together.
    test : "ranksum" | "ttest" | "permutation" | "cluster" | None
        See :func:`mne_nonlin.stats.compare_groups`.
    {correction}
    spectrum_check : bool
        Where groups are compared in a measure that follows the spectrum, whether to
        analyse one copy of each recording too, as :func:`with_surrogates` does. The
        page and the summary then say how much of a difference is the spectrum. That
        doubles the time of those analyses, and can be added in a later run.
    preprocess : callable | None
        Takes each loaded Raw or Epochs, and gives what to analyse. A change in a plain
        function or a :func:`functools.partial`, or in the functions, numbers, text,
        arrays and tables that it uses, is noticed. If it uses anything else, such as
        an object or a module of your own, every run warns and computes again, unless
        there is a ``cache_key``. An upgrade of a library that it names is noticed, but
        a change in a file that it reads is not.
    crop, highpass, lowpass, notch, resample, eeg_reference, reject, remove_heartbeat
        As in :func:`prepare`, which follows ``preprocess``. The command's low-pass is
        45 Hz unless it is told otherwise.
    window, step : float | None
        Runs each analysis in sliding windows, as :func:`over_time` does.
    by_condition : bool | str | list | dict | None
        Runs each analysis by condition: True takes every event or annotation, and
        anything else is the ``by`` of :func:`by_condition`. ``by="condition"`` then
        compares the conditions within people.
    {subtract_evoked}
    figures : path-like | None
        A folder into which each figure of the report is written too.
    figure_format : "svg" | "pdf"
        Their format.
    {condition}
    {montage}
    {ch_types}
    cache_key : str | None
        Your own name for the state of whatever cannot be checked for changes, such as
        ``"v1"``. With it, results are reused although ``preprocess`` or a parameter
        is not fully understood. A new key computes everything again.
    rng : int | numpy.random.Generator | None
        With a recording's path as the table gives it, this fixes its seed.
    n_jobs : int | None
        The number of local processes; -1 takes every core.
    scheduler : str | distributed.Client | None
        A Dask scheduler to use instead. Its workers must see the same paths.
    {verbose}

    Returns
    -------
    cohort : Cohort
        Its ``describe()`` and ``summary()`` give the answer. It also has the stacked
        ``results``, the ``failures`` and where the files are.

    Examples
    --------
    >>> import pandas as pd
    >>> import mne_nonlin as nl
    >>> files = nl.simulation.simulate_eeg(4, rng=0).pick("Cz").save("a_raw.fif")
    >>> table = pd.DataFrame({"file": ["a_raw.fif"]})  # a row for each recording
    >>> cohort = nl.run_cohort(table, ["band_power"], "results")
    >>> cohort.n_computed
    1
    """
    wanted, functions = separate_functions(analyses)
    processes = count_jobs(n_jobs)
    spectrum_check = check_bool(spectrum_check, "spectrum_check")
    parts = Frame(window, step, by_condition, subtract_evoked)
    if preprocess is not None and not callable(preprocess):
        raise TypeError(f"preprocess must be a function, got {preprocess!r}.")
    steps = Steps(
        crop,
        highpass,
        lowpass,
        notch,
        resample,
        eeg_reference,
        reject,
        remove_heartbeat,
    )
    steps.check_settings(wanted)
    is_number = isinstance(rng, int | np.integer)
    seed = check_int(rng, "The seed", 0) if is_number else draw_seeds(rng, 1)[0]
    digester = Digester(cache_key)
    shared = {"preprocess": preprocess} | steps.given() | parts.given()
    with collect_warnings() as of_table:
        frame, folder, doubts = read_table(
            table, encoding=encoding, sheet=sheet, select=select
        )
        plan = Plan(
            wanted,
            folder,
            Path(out).expanduser().absolute(),
            steps,
            read_montage(montage),
            check_ch_types(ch_types),
            preprocess,
            digest({name: digester(name, value) for name, value in shared.items()}),
            seed,
            parts,
            functions,
            digest_settings(wanted, functions, digester),
            FigureFiles.check(figures, figure_format),
            stamp_software(),
            condition=condition,
        )
        design = check_design(
            frame,
            seed,
            parts.has_conditions,
            by=by,
            paired_by=paired_by,
            subject=subject,
            reference=reference,
            covariates=covariates,
            variables=variables,
            test=test,
            correction=correction,
        )
        for column in (design.column, design.people, *design.covariates):
            for text in doubts.get(column or "", ()):
                warn(text)
        _check_files(plan, frame, design.column)
    spectrum_check &= design.by is not None
    plan = replace(
        plan,
        spectrum_check=spectrum_check,
        variables=design.variables,
        has_groups=bool(design.by),
    )
    for text in of_table:
        warn(text)
    with claim_folder(plan.out, table):
        _warn_of_unclear(digester.unclear)
        work = partial(_work, processes, scheduler)
        record, *counts = _run(plan, frame, design, of_table, work)
        shelve_others(plan.out, record["files"])
    cohort = _make_cohort(plan.out, frame, record, *counts)
    _pass_on_warnings(cohort, of_table)
    return cohort
