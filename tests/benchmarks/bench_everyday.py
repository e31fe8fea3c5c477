"""Irreversibility on everyday shapes, against antropy's permutation entropy alone.

All are at 250 Hz, with the default 25 delays and all tests. The peer is timed on a few
of the series, and its time is scaled to all of them.
"""

from timing import best_time, compare  # isort: skip

from functools import partial

import antropy
import mne
import numpy as np
from scipy import signal

import mne_nonlin as nl

SFREQ, LAGS = 250, range(1, 26)


def make_noise(*shape):
    white = np.random.default_rng(0).standard_normal(shape)
    return 1e-6 * signal.lfilter([1], [1, -0.9], white)


def make_raw(data):
    return mne.io.RawArray(data, mne.create_info(len(data), SFREQ, "eeg"))


def list_cases():
    """Yield a label, the input, its options, the peer's series and the target."""
    data = make_noise(64, 180 * SFREQ)
    yield "64 channels, three minutes", make_raw(data), {}, data, 11
    data = make_noise(500, 60 * SFREQ)
    stc = mne.SourceEstimate(data, [np.arange(250)] * 2, 0, 1 / SFREQ)
    yield "500 vertices, one minute", stc, {}, data, 6.5
    data = make_noise(19, 600 * SFREQ)
    options, series = {"segment_duration": 10}, data.reshape(-1, 10 * SFREQ)
    yield "Ten minutes in segments of 10 s", make_raw(data), options, series, 4.5
    data = make_noise(200, 64, SFREQ)
    epochs = mne.EpochsArray(data, mne.create_info(64, SFREQ, "eeg"))
    yield "200 trials of 1 s, pooled", epochs, {}, np.hstack(data), 6
    data = make_noise(19, 1800 * SFREQ)
    yield "Half an hour, dim 4", make_raw(data), {}, data, 20
    yield "Half an hour, dim 5", make_raw(data), {"dim": 5}, data, 20
    data = np.round(data, 7)
    yield "Half an hour, with ties", make_raw(data), {}, data, 13
    data = make_noise(16, 1800 * SFREQ)
    data = 1e-8 * np.round(250 * data / data.std())
    yield "Half an hour, 250 levels an SD", make_raw(data), {}, data, 15


def time_peer(series, dim):
    some = series[: max(100_000 // series.shape[1], 1)]
    seconds = best_time(
        lambda: [antropy.perm_entropy(x, dim, lag) for x in some for lag in LAGS], 2
    )
    return seconds * len(series) / len(some)


def main():
    for label, inst, options, series, target in list_cases():
        ours = best_time(partial(nl.compute_irreversibility, inst, rng=0, **options))
        compare(label, ours, time_peer(series, options.get("dim", 4)), target)


if __name__ == "__main__":
    main()
