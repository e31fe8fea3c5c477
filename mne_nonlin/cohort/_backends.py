"""Where recordings are worked on: in local processes or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent import futures
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from typing import Any

import cloudpickle
import psutil
from joblib.externals.loky import ProcessPoolExecutor

from .._messages import describe_error, import_optional, warn
from .._packages import list_user_modules
from .._stages import Listener, find_listener, listening
from ._worker import Outcome, Plan, process

Outcomes = Generator[Outcome, None, None]

_CONNECT_SECONDS = 10
_WARNING_SECONDS, _PATIENCE_SECONDS = 10, 60  # of a cluster without any worker
_KILLED = (
    "It killed its worker each time, perhaps for lack of memory. Crop it, or run it "
    "with more memory."
)
_RESUME = "What is finished is saved, and the earlier tables are untouched: run again."


def _fail(plan: Plan, file: str, reason: str) -> Outcome:
    return Outcome(file, errors=dict.fromkeys(plan.analyses, reason))


def _pack(plan: Plan) -> bytes:
    """Pickle the user's modules as they are now, which a fresh import may not give."""
    try:
        with ExitStack() as undo:
            for module in list_user_modules().values():
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    undo.callback(cloudpickle.unregister_pickle_by_value, module)
            return cloudpickle.dumps(plan)
    except Exception as error:  # users' objects raise all sorts
        by_name = cloudpickle.dumps(plan)
        warn(
            f"Your functions cannot be sent as they are ({describe_error(error)}), so "
            "the workers import your modules afresh. If you changed a value in them "
            "since their import, change it in the file, or work in one process."
        )
        return by_name


def _process_packed(
    packed: bytes, file: str, listener: Listener | None = None
) -> Outcome:
    with listening(listener):
        return process(cloudpickle.loads(packed), file)


def _end_with_parent(parent: int) -> None:
    def watch() -> None:
        with suppress(psutil.Error):
            while psutil.Process(parent).status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, initializer=_end_with_parent, initargs=[os.getpid()])


def _run_in_workers(plan: Plan, files: list[str], n_jobs: int) -> Outcomes:
    """Give each worker a pool of its own, so that its death names its recording."""
    waiting, retried = deque(files), set()
    task = partial(_process_packed, _pack(plan))
    workers = [_start_worker() for _ in range(min(n_jobs, len(files)))]
    idle = list(range(len(workers)))
    running: dict[Any, tuple[int, str]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                k = idle.pop()
                listener = None if k else find_listener()  # one speaks for all
                try:
                    future = workers[k].submit(task, waiting[0], listener)
                except futures.BrokenExecutor:
                    workers[k] = _start_worker()
                    future = workers[k].submit(task, waiting[0], listener)
                running[future] = k, waiting.popleft()
            for future in futures.wait(running, return_when="FIRST_COMPLETED").done:
                k, file = running.pop(future)
                idle.append(k)
                if not isinstance(future.exception(), futures.BrokenExecutor):
                    yield future.result()
                elif file in retried:
                    yield _fail(plan, file, _KILLED)
                else:  # the fault may have lain elsewhere
                    retried.add(file)
                    waiting.append(file)
    finally:
        for worker in workers:
            worker.shutdown(kill_workers=bool(running))


def _run_here(plan: Plan, files: list[str]) -> Outcomes:
    """Work in this process, but not on a recording during which an earlier run died."""
    for file in files:
        trace = plan.note(file).with_suffix(".running")
        if trace.exists():
            yield from _run_in_workers(plan, [file], 1)
            trace.unlink()
            continue
        trace.touch()
        try:
            outcome = process(plan, file)
        finally:
            trace.unlink(missing_ok=True)
        yield outcome


def run_locally(plan: Plan, files: list[str], n_jobs: int) -> Outcomes:
    if n_jobs == 1:
        return _run_here(plan, files)
    return _run_in_workers(plan, files, n_jobs)


class _Cluster:
    """A Dask client that notices when its scheduler or all its workers are gone."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self._last_worker_seen = time.monotonic()
        self._has_warned = False

    def count_threads(self) -> int:
        try:
            asking = self.client.scheduler.ncores
            threads = self.client.sync(asking, callback_timeout=3 * _CONNECT_SECONDS)
        except Exception as error:  # a closed client raises all sorts
            raise ConnectionError(f"The Dask scheduler was lost. {_RESUME}") from error
        seconds_idle = time.monotonic() - self._last_worker_seen
        if threads:
            self._last_worker_seen = time.monotonic()
        elif seconds_idle > _PATIENCE_SECONDS:
            raise ConnectionError(
                f"The Dask cluster has had no workers for {_PATIENCE_SECONDS} s. Start "
                f"some, or call client.wait_for_workers first. {_RESUME}"
            )
        elif seconds_idle > _WARNING_SECONDS and not self._has_warned:
            self._has_warned = True
            warn("The Dask cluster has no workers. Waiting for one.")
        return sum(threads.values())

    def run(
        self, plan: Plan, files: list[str], *, alone: bool
    ) -> Iterator[tuple[str, Outcome | None]]:
        """Yield each file with its outcome, or with None if its worker kept dying."""
        from distributed import KilledWorker, wait

        waiting, task = deque(files), partial(_process_packed, _pack(plan))
        running: dict[Any, str] = {}
        try:
            while waiting or running:
                # Dask blames a death on all that a worker holds, so give it little.
                room = self.count_threads() + 1
                while waiting and len(running) < (1 if alone else room):
                    future = self.client.submit(task, waiting[0], pure=False)
                    running[future] = waiting.popleft()
                with suppress(TimeoutError, futures.CancelledError):
                    wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    file = running.pop(future)
                    if future.cancelled():
                        raise ConnectionError(f"The Dask scheduler was lost. {_RESUME}")
                    try:
                        outcome = future.result()
                    except KilledWorker:
                        outcome = None
                    except Exception as error:  # a worker that lacks our package, say
                        self.count_threads()
                        outcome = _fail(plan, file, describe_error(error))
                    future.release()
                    yield file, outcome
        finally:
            for future in running:
                future.release()


def run_on_dask(plan: Plan, files: list[str], scheduler: Any) -> Outcomes:
    distributed = import_optional("distributed", "mne-nonlin[dask]")
    connection = (
        nullcontext(scheduler)
        if isinstance(scheduler, distributed.Client)
        else distributed.Client(
            scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    )
    with connection as client, client.as_current():
        cluster, suspects = _Cluster(client), []
        for file, outcome in cluster.run(plan, files, alone=False):
            if outcome is None:
                suspects.append(file)
            else:
                yield outcome
        for file, outcome in cluster.run(plan, suspects, alone=True):
            yield outcome or _fail(plan, file, _KILLED)
