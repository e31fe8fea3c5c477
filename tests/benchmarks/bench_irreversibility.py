"""compute_irreversibility against antropy, at the size of the dual-probe study."""

from timing import best_time, compare  # isort: skip

import subprocess
import sys
import tempfile

import antropy
import mne
import numpy as np
from scipy import signal

import mne_nonlin as nl

LAGS = range(1, 17)
DELAYS = [lag / 231.5 for lag in LAGS]
# Linux's VmHWM, unlike ru_maxrss, does not inherit the parent's peak.
FROM_DISK = f"""
import sys, time, mne, mne_nonlin as nl
raw = mne.io.read_raw(sys.argv[1])
nl.compute_irreversibility(raw.copy().crop(0, 10))
start = time.perf_counter()
nl.compute_irreversibility(raw, delays={DELAYS})
print(time.perf_counter() - start)
print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])
"""
IMPORT = (
    "import mne, time; t = time.perf_counter(); import mne_nonlin; "
    "print(time.perf_counter() - t)"
)


def python(*args):
    return [
        float(word)
        for word in subprocess.check_output([sys.executable, "-c", *args]).split()
    ]


def side_by_side(label, data, target, dim=4):
    raw = mne.io.RawArray(data, nl.make_dual_probe_info())
    one, two = (
        best_time(
            lambda n=n: nl.compute_irreversibility(
                raw, dim=dim, delays=DELAYS, n_jobs=n
            ),
            5,
        )
        for n in (1, 2)
    )
    peer = (
        best_time(
            lambda: [
                antropy.perm_entropy(x, dim, lag) for x in data[:8] for lag in LAGS
            ],
            1,
        )
        * len(data)
        / 8
    )
    compare(f"{label}, against antropy", one, peer, target)
    compare(f"{label}, two threads against one", two, one, 1.6)
    return raw


if __name__ == "__main__":
    noise = np.random.default_rng(0).standard_normal((74, 416_700))
    smooth = signal.sosfiltfilt(signal.butter(8, 45, fs=231.5, output="sos"), noise)
    side_by_side("Quantised", 1e-14 * np.round(15 * smooth / smooth.std()), 13)
    side_by_side("Dim 5", 1e-13 * smooth, 20, 5)
    raw = side_by_side("Continuous", 1e-13 * smooth, 20)
    with tempfile.TemporaryDirectory() as folder:
        raw.save(short := f"{folder}/short_raw.fif")
        parts = [mne.io.read_raw(short) for _ in range(10)]
        mne.concatenate_raws(parts).set_annotations(None).save(
            long := f"{folder}/long_raw.fif"
        )
        (once, _), (tenfold, peak) = python(FROM_DISK, short), python(FROM_DISK, long)
    print(
        f"From disk: {once:.2f} s; ten times as long {tenfold:.2f} s in "
        f"{peak / 1024:.0f} MiB"
    )
    print(f"import mne_nonlin after mne: {python(IMPORT)[0]:.4f} s")
