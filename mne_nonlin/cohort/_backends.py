"""Where recordings are worked on: in local processes or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import nullcontext
from functools import partial
from typing import Any

import joblib

from .._messages import describe_error, import_optional
from ._worker import Outcome, Plan, process

_CONNECT_SECONDS = 10


def run_locally(plan: Plan, files: list[str], n_jobs: int) -> Iterator[Outcome]:
    pool = joblib.Parallel(
        min(n_jobs, len(files)), "loky", return_as="generator_unordered"
    )
    try:
        yield from pool(joblib.delayed(process)(plan, file) for file in files)
    except BrokenExecutor as error:
        raise ChildProcessError(
            "A worker was killed, perhaps for lack of memory. What is finished is "
            "saved: run again, with fewer jobs if need be."
        ) from error


def run_on_dask(plan: Plan, files: list[str], scheduler: Any) -> Iterator[Outcome]:
    distributed = import_optional("distributed", "mne-nonlin[dask]")
    connection = (
        nullcontext(scheduler)
        if isinstance(scheduler, distributed.Client)
        else distributed.Client(
            scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    )
    with connection as client:
        futures = client.map(
            partial(process, plan), files, pure=False, key="mne-nonlin"
        )
        names = dict(zip(futures, files))
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                try:
                    outcome = future.result()
                except Exception as error:  # it killed its workers time after time
                    errors = dict.fromkeys(plan.analyses, describe_error(error))
                    outcome = Outcome(names[future], errors=errors)
                future.release()
                yield outcome
        finally:
            client.cancel(futures)
