"""A whole study in one call."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._checks import (
    Rng,
    check_choice,
    check_int,
    draw_seeds,
    join_names,
)
from .._docs import Verbose, verbose
from .._files import PathLike
from .._labels import find_gaps, fold_label
from .._messages import collect_warnings, warn
from ..analyses._table import resolve_analyses
from ..io._table import column_name, read_table
from ..preprocessing._prepare import Steps
from ..segments._parallel import count_jobs
from ..sensors._montage import read_montage
from ..stats._compare import check_test
from ._backends import run_locally, run_on_dask
from ._fingerprint import digest_function
from ._gather import Cohort, claim_folder, gather
from ._worker import Plan

__all__ = ["run_cohort"]


def _check_column(frame: pd.DataFrame, name: str | None, role: str) -> str | None:
    if name is None:
        return None
    check_choice(name := column_name(name), f"The column for {role}", list(frame))
    if (gaps := find_gaps(frame[name].to_numpy())).any():
        raise ValueError(
            f"The column {name!r} is empty for {join_names(frame['file'][gaps])}: "
            "fill it in."
        )
    return name


def _find_reference(frame: pd.DataFrame, by: str | None, reference: Any) -> Any:
    if reference is None:
        return None
    if by is None:
        raise ValueError("A reference needs groups: name their column with by.")
    labels = {fold_label(label): label for label in frame[by].tolist()}
    check_choice(fold_label(reference), "The reference", labels)
    return labels[fold_label(reference)]


@verbose
def run_cohort(
    table: Any,
    analyses: Any,
    out: PathLike,
    *,
    by: str | None = None,
    paired_by: str | None = None,
    reference: Any = None,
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
        The column of the groups. Two groups are tested; more are only drawn.
    paired_by : str | None
        The column that pairs the groups, such as ``"subject"``.
    {reference}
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
    check_test(test, correction)
    if preprocess is not None and not callable(preprocess):
        raise TypeError(f"preprocess must be a function, got {preprocess!r}.")
    with collect_warnings() as of_table:
        frame, folder, is_bids = read_table(table)
    for text in of_table:
        warn(text)
    by = _check_column(frame, by, "the groups")
    if paired_by is not None and by is None:
        raise ValueError("Pairing needs two groups: name their column with by.")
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
    design = {
        "by": by,
        "paired_by": _check_column(frame, paired_by, "the pairs"),
        "reference": _find_reference(frame, by, reference),
        "variables": [] if variables is None else np.ravel(variables).tolist(),
        "test": test,
        "correction": correction,
        "rng": plan.seed,
    }
    claim_folder(plan.out, table)
    files = frame["file"].tolist()
    running = (
        run_locally(plan, files, processes)
        if scheduler is None
        else run_on_dask(plan, files, scheduler)
    )
    bar = mne.utils.ProgressBar(
        running, max_value=len(files), mesg="Recordings", delay=0.5
    )
    outcomes = {outcome.file: outcome for outcome in bar}
    with mne.use_log_level(max(mne.utils.logger.level, 30)):
        cohort = gather(
            plan, frame, [outcomes[file] for file in files], design, of_table
        )
    if warned := [file for file in files if outcomes[file].warnings]:
        warn(f"There are warnings about {join_names(warned, 5)}: see the report.")
    if len(cohort.failures):
        failed = join_names(cohort.failures["file"].unique())
        warn(f"These recordings failed, and the report says why: {failed}.")
    return cohort
