"""Threads with a progress bar. Kernels release the GIL, so threads are enough."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

import joblib
import mne

from .._checks import check_int

_REHEARSING = ContextVar("rehearsing", default=False)


class _ReadyToStart(Exception):
    """The checks are done, and the work would begin."""


def is_rehearsal() -> bool:
    return _REHEARSING.get()


def rehearse(compute: Callable[[], Any]) -> None:
    """Run an analysis through all its checks, and stop where its work would begin."""
    token = _REHEARSING.set(True)
    try:
        with suppress(_ReadyToStart), mne.use_log_level("error"):
            compute()
    finally:
        _REHEARSING.reset(token)


def count_jobs(n_jobs: int | None) -> int:
    if n_jobs is not None and check_int(n_jobs, "n_jobs", -1024) == 0:
        raise ValueError("n_jobs must be a number of threads, or -1 for all; got 0.")
    return joblib.effective_n_jobs(n_jobs)


def run_tasks(
    function: Callable[[Any], Any], tasks: Sequence[Any], n_jobs: int, label: str
) -> Iterator[Any]:
    """Yield the results in order, so that sums do not depend on the threads."""
    if is_rehearsal():
        raise _ReadyToStart
    results: Iterator[Any] = map(function, tasks)
    if n_jobs > 1 and len(tasks) > 1:
        pool = joblib.Parallel(n_jobs, backend="threading", return_as="generator")
        results = pool(joblib.delayed(function)(task) for task in tasks)
    yield from mne.utils.ProgressBar(
        results, max_value=len(tasks), mesg=label, mininterval=0.2, delay=0.5
    )
