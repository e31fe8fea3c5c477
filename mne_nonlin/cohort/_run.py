"""A whole study in one call."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._checks import (
    Rng,
    check_int,
    draw_seeds,
    join_names,
)
from .._docs import Verbose, verbose
from .._files import PathLike
from .._messages import collect_warnings, warn
from ..analyses._table import resolve_analyses
from ..io._table import read_table
from ..preprocessing._prepare import Steps
from ..segments._parallel import count_jobs
from ..sensors._montage import read_montage
from ._backends import run_locally, run_on_dask
from ._common import use_common_channels
from ._design import check_design
from ._fingerprint import digest_function
from ._gather import Cohort, claim_folder, gather
from ._worker import Outcome, Plan

__all__ = ["run_cohort"]


@verbose
def run_cohort(
    table: Any,
    analyses: Any,
    out: PathLike,
    *,
    by: str | None = None,
    paired_by: str | None = None,
    reference: Any = None,
    covariates: Any = None,
    subject: str | None = None,
    variables: Any = None,
    test: str | None = None,
    correction: str | None = "fdr",
    preprocess: Callable[[Any], Any] | None = None,
    crop: tuple[float | None, float | None] | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    notch: Any = None,
    resample: float | None = None,
    eeg_reference: Any = None,
    reject: Any = None,
    montage: Any = None,
    rng: Rng = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
    verbose: Verbose = None,
) -> Cohort:
    """Analyse every recording of a study, compare its groups, and write a report.

    A recording that fails is reported by name, and the others finish. Run again after
    an interruption or a change: only results that are missing, or whose recording,
    parameters, seed or preprocessing changed, are computed and replaced.

    Parameters
    ----------
    table : path-like | pandas.DataFrame
        A CSV, TSV or xlsx file with a column ``file`` of paths relative to it, a
        BIDS root, or a DataFrame. Column names are made lower case.
    analyses : str | list of str | dict
        The analyses, as the command names them. A dict gives each its parameters, as
        in ``{"irreversibility": {"dim": 3}}``.
    out : path-like
        The folder for ``group_report.html``, ``values.csv``, ``statistics.csv`` and
        ``recordings``. It is made if need be.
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
        ones: for irreversibility, ``debiased``, ``difference`` and ``slope``.
    test : "ranksum" | "ttest" | "permutation" | "cluster" | None
        See :func:`mne_nonlin.stats.compare_groups`.
    {correction}
    preprocess : callable | None
        Takes each loaded Raw or Epochs, and gives what to analyse. A change in its
        code or in the values it captures is noticed, but none in a file that it reads
        or in another module.
    crop, highpass, lowpass, notch, resample, eeg_reference, reject
        As in :func:`prepare`, which follows ``preprocess``. The command's low-pass is
        45 Hz unless it is told otherwise.
    {montage}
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
        The stacked ``results``, the ``failures`` and where the files are.
    """
    wanted, processes = resolve_analyses(analyses), count_jobs(n_jobs)
    if preprocess is not None and not callable(preprocess):
        raise TypeError(f"preprocess must be a function, got {preprocess!r}.")
    with collect_warnings() as of_table:
        frame, folder, is_bids = read_table(table)
    for text in of_table:
        warn(text)
    is_number = isinstance(rng, int | np.integer)
    plan = Plan(
        wanted,
        folder,
        is_bids,
        Path(out).expanduser().absolute(),
        Steps(crop, highpass, lowpass, notch, resample, eeg_reference, reject),
        read_montage(montage),
        preprocess,
        digest_function(preprocess),
        check_int(rng, "The seed", 0) if is_number else draw_seeds(rng, 1)[0],
    )
    plan.steps.check_settings(wanted)
    design = check_design(
        frame,
        plan.seed,
        by=by,
        paired_by=paired_by,
        subject=subject,
        reference=reference,
        covariates=covariates,
        variables=variables,
        test=test,
        correction=correction,
    )
    claim_folder(plan.out, table)
    files = frame["file"].tolist()

    def work(plan: Plan, files: list[str]) -> list[Outcome]:
        if scheduler is None:
            running = run_locally(plan, files, processes)
        else:
            running = run_on_dask(plan, files, scheduler)
        bar = mne.utils.ProgressBar(
            running, max_value=len(files), mesg="Recordings", delay=0.5
        )
        finished = {outcome.file: outcome for outcome in bar}
        return [finished[file] for file in files]

    outcomes = work(plan, files)
    with collect_warnings() as of_channels:
        use_common_channels(plan, outcomes, work)
    for text in of_channels:
        warn(text)
    with mne.use_log_level(max(mne.utils.logger.level, 30)):
        cohort = gather(plan, frame, outcomes, design, of_table + of_channels)
    if warned := [outcome.file for outcome in outcomes if outcome.warnings]:
        warn(f"There are warnings about {join_names(warned, 5)}: see the report.")
    if len(cohort.failures):
        failed = join_names(cohort.failures["file"].unique())
        warn(f"These recordings failed, and the report says why: {failed}.")
    return cohort
