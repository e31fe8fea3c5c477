"""The whole command: its help, its first run, and a report at the paper's size.

Give ``start`` or ``paper`` for one part, and ``--cpu`` for the processor's time in
place of the clock's, which is steadier on a busy machine.
"""

import timing  # noqa: F401  # isort: skip

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np
from scipy import signal

import mne_nonlin as nl

MNE_REPORT = """
import sys, matplotlib, mne
matplotlib.use("agg")
raw = mne.io.read_raw(sys.argv[1], preload=True).filter(None, 45)
report = mne.Report()
report.add_raw(raw, "Raw", psd=True)
report.save(sys.argv[2], open_browser=False, overwrite=True)
"""


def clock():
    now = os.times()
    return (
        now.children_user + now.children_system if "--cpu" in sys.argv else now.elapsed
    )


def python(*args):
    """Give the seconds of a new process."""
    before = clock()
    subprocess.run([sys.executable, *args], check=True, capture_output=True)
    return clock() - before


def report(folder, *args):
    page = folder / "page.html"
    return python("-m", "mne_nonlin", "report", *args, "--out", page, "--overwrite")


def judge(label, ours, other, most):
    verdict = "met" if ours / other <= most else "MISSED"
    print(
        f"{label}: {ours:.2f} s over {other:.2f} s is {ours / other:.2f} "
        f"(target at most {most}: {verdict})",
        flush=True,
    )


def start(folder):
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "nothing_compiled")
    first, *later = (report(folder) for _ in range(3))
    judge("The first report, over a later one", first, min(later), 2)
    for args in (["--help"], ["report", "--help"]):
        seconds = python("-m", "mne_nonlin", *args)
        judge(f"{' '.join(args)}, over a report", seconds, min(later), 0.15)


def paper(folder):
    noise = np.random.default_rng(0).standard_normal((74, 416_700))
    data = 1e-13 * signal.lfilter([1], [1, -0.9], noise)
    mne.io.RawArray(data, nl.make_dual_probe_info()).save(file := folder / "a_raw.fif")
    turns = [
        (report(folder, file), python("-c", MNE_REPORT, file, folder / "mne.html"))
        for _ in range(2)
    ]
    judge("The paper's size, over MNE's report", *np.min(turns, axis=0), 1.0)


if __name__ == "__main__":
    parts = [part for part in (start, paper) if part.__name__ in sys.argv]
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts or (start, paper):
            part(Path(scratch))
