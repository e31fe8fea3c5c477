"""Transfer entropy against frites, and INSIDEOUT against a loop of NumPy."""

from timing import best_time, compare, say  # isort: skip

import tracemalloc

import mne
import numpy as np
from frites.conn import conn_te
from scipy import signal

import mne_nonlin as nl


def eeg_like(*shape):
    noise = np.random.default_rng(0).standard_normal(shape)
    return signal.lfilter([1], [1, -0.9], noise)


def as_raw(data):
    return mne.io.RawArray(data, mne.create_info(len(data), 250.0, "eeg"))


def added_memory(compute, raw):
    tracemalloc.start()
    compute(raw)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


if __name__ == "__main__":
    trials = eeg_like(100, 16, 250)
    epochs = mne.EpochsArray(trials, mne.create_info(16, 250.0, "eeg"))
    ours = best_time(lambda: nl.compute_transfer_entropy(epochs))
    peer = best_time(lambda: conn_te(trials, sfreq=250.0, n_jobs=1, verbose="error"), 0)
    compare("Transfer entropy of 100 epochs, frites", ours, peer, 20)
    raw = as_raw(data := eeg_like(64, 75_000))
    say(
        "64 channels, five minutes",
        best_time(lambda: nl.compute_transfer_entropy(raw), 1),
    )
    peer = best_time(
        lambda: [np.corrcoef(data[:, :-k], data[:, k:]) for k in range(1, 26)], 1
    )
    for compute in (nl.compute_insideout, nl.compute_joint_irreversibility):
        ours = best_time(lambda c=compute: c(raw), 2)
        compare(f"{compute.__name__}, numpy.corrcoef", ours, peer, 1)
        sizes = [added_memory(compute, as_raw(eeg_like(16, n))) for n in (2**21, 2**22)]
        say("  MiB above 256 and 512 MiB of data", sizes)
