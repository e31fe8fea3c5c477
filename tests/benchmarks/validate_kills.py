"""The part of validate.py that kills a run at several moments, and runs it again."""

import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

import mne_nonlin as nl

N_RECORDINGS = 16
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def start(stack, *words):
    process = stack.enter_context(
        subprocess.Popen([sys.executable, "-m", *map(str, words)], **QUIET)
    )
    stack.callback(process.kill)
    return process


def start_cluster(stack):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    scheduler = start(stack, "dask", "scheduler", f"--port={port}", *local)
    address = f"tcp://127.0.0.1:{port}"
    start(stack, "dask", "worker", address, "--nthreads=1", "--no-nanny", *local)
    return scheduler, ["--scheduler", address]


def run(folder, out, victim=None, n_done=0):
    """Give the exit status, having killed the victim once n_done results are saved."""
    with ExitStack() as stack:
        scheduler, where = (
            start_cluster(stack) if victim == "scheduler" else (None, ["--n-jobs=2"])
        )
        options = ["--out", out, "--by=group", "--set=dim=3", *where]
        parent = start(stack, "mne_nonlin", "cohort", folder / "t.csv", *options)
        while victim and len(list(out.glob("recordings/*-nl.h5"))) < n_done:
            time.sleep(0.01)
        if victim == "worker":
            children = psutil.Process(parent.pid).children()
            with suppress(StopIteration, psutil.Error):  # they may have finished
                next(c for c in children if "popen" in " ".join(c.cmdline())).kill()
        elif victim == "interrupt":
            parent.send_signal(signal.SIGINT)
        elif victim:
            (scheduler or parent).kill()
        return parent.wait(300)


def read_tables(out):
    return {path.name: path.read_bytes() for path in out.glob("*.csv")}


def kills():
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), ["file,group"]
        for k in range(N_RECORDINGS):
            nl.simulation.simulate_eeg(30, rng=k).save(folder / f"{k}_raw.fif")
            rows.append(f"{k}_raw.fif,{'ab'[k % 2]}")
        (folder / "t.csv").write_text("\n".join(rows), "utf-8")
        assert run(folder, folder / "plain") == 0
        expected = read_tables(folder / "plain")
        for victim in ("worker", "parent", "interrupt", "scheduler"):
            for n_done in (1, N_RECORDINGS // 2, N_RECORDINGS):
                out = folder / f"{victim}{n_done}"
                statuses = run(folder, out, victim, n_done), run(folder, out)
                same = read_tables(out) == expected
                print(
                    f"{victim} after {n_done}: exits {statuses}, same tables {same}",
                    flush=True,
                )
