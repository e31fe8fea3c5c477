"""Sliding windows, windows of latency, and thousands of vertices."""

from timing import best_time, compare  # isort: skip

import antropy
import mne
import numpy as np

import mne_nonlin as nl

RNG = np.random.default_rng(0)


def night():
    data = RNG.standard_normal((6, 8 * 360_000))
    raw = mne.io.RawArray(data, mne.create_info(6, 100.0, "eeg"))
    starts = range(0, data.shape[1] - 2999, 500)
    ours = best_time(
        lambda: nl.over_time(nl.compute_permutation_entropy, raw, 30, 5, delays=0.01)
    )
    peer = best_time(
        lambda: [antropy.perm_entropy(data[:, at : at + 3000], 4) for at in starts], 1
    )
    compare("8 hours of 6 channels, antropy on each window", ours, peer, 10)


def latencies():
    data, info = RNG.standard_normal((200, 64, 245)), mne.create_info(64, 250.0, "eeg")
    epochs, one = (mne.EpochsArray(data[..., :n], info) for n in (245, 50))
    options = {"delays": [0.004, 0.008, 0.016, 0.032], "rng": 0}
    ours = best_time(
        lambda: nl.over_time(nl.compute_irreversibility, epochs, 0.2, 0.02, **options),
        1,
    )
    peer = 40 * best_time(lambda: nl.compute_irreversibility(one, **options))
    compare("200 trials in 40 windows, 40 pooled calls", ours, peer, 0.5)


def vertices():
    data = RNG.standard_normal((8196, 15_000))
    stc = mne.SourceEstimate(data, [np.arange(4098)] * 2, 0, 0.004)
    raw = mne.io.RawArray(data[:64], mne.create_info(64, 250.0, "eeg"))
    sensors = best_time(lambda: nl.compute_irreversibility(raw)) * 8196 / 64
    ours = best_time(lambda: nl.compute_irreversibility(stc), 0)
    compare("8,196 vertices, as many sensors in sets of 64", ours, sensors, 0.5)


if __name__ == "__main__":
    night()
    latencies()
    vertices()
