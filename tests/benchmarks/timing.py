"""Side-by-side timing. Import this first: it pins every library to one thread."""

import os
import time

for variable in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"
os.environ["MNE_LOGGING_LEVEL"] = "error"


def say(label, values):
    import numpy as np  # only now, once its threads are pinned

    print(f"{label}: {np.round(values, 3)}", flush=True)


def best_time(function, repeats=3):
    """Give the best of some runs, after one that compiles."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def compare(label, ours, theirs, target=None):
    verdict = (
        ""
        if target is None
        else f" (target {target}: {'met' if theirs / ours >= target else 'MISSED'})"
    )
    print(
        f"{label}: {ours:.4g} s against {theirs:.4g} s, ratio "
        f"{theirs / ours:.3g}{verdict}",
        flush=True,
    )


def peak_memory():
    """Give MiB. Linux's VmHWM, unlike ru_maxrss, does not inherit the parent's peak."""
    with open("/proc/self/status") as status:
        return int(status.read().split("VmHWM:")[1].split()[0]) / 1024
