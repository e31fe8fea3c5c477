"""The public calls on 300 epochs of 64 channels and 500 samples, against two peers."""

from timing import best_time, compare, say  # isort: skip

import antropy
import mne
import numpy as np
from mne_features.feature_extraction import FeatureExtractor
from scipy import signal

import mne_nonlin as nl

SFREQ = 250.0


def each(function):
    return lambda rows: [function(x) for x in rows]


# antropy's fastest way: the whole array where it takes one.
ANTROPY = {
    "hjorth_mobility": antropy.hjorth_params,
    "hjorth_complexity": antropy.hjorth_params,
    "katz": antropy.katz_fd,
    "higuchi": each(antropy.higuchi_fd),
    "spectral_entropy": lambda rows: antropy.spectral_entropy(rows, SFREQ),
    "permutation_entropy": antropy.perm_entropy,
    "svd_entropy": each(antropy.svd_entropy),
    "dfa": each(antropy.detrended_fluctuation),
    "lempel_ziv": each(lambda x: antropy.lziv_complexity(x > np.median(x), True)),
    "sample_entropy": each(antropy.sample_entropy),
}
MNE_FEATURES = {
    "hjorth_mobility": "hjorth_mobility",
    "hjorth_complexity": "hjorth_complexity",
    "katz": "katz_fd",
    "higuchi": "higuchi_fd",
    "spectral_entropy": "spect_entropy",
    "svd_entropy": "svd_entropy",
    "sample_entropy": "samp_entropy",
    "approximate_entropy": "app_entropy",
}
SLOW_PEERS = ("svd_entropy", "lempel_ziv", "sample_entropy", "approximate_entropy")


def compute(epochs, name, n_jobs=1):
    if name == "permutation_entropy":
        return nl.compute_permutation_entropy(
            epochs, dim=3, delays=1 / SFREQ, n_jobs=n_jobs
        )
    return nl.compute_complexity(epochs, measures=name, n_jobs=n_jobs)


def time_peer(function, data, name):
    """Time the slowest on a thirtieth of the series, as they go one at a time."""
    parts = 30 if name in SLOW_PEERS else 1
    return parts * best_time(lambda: function(data[: len(data) // parts]), 1)


if __name__ == "__main__":
    noise = np.random.default_rng(0).standard_normal((300, 64, 500))
    data = 1e-5 * signal.lfilter([1], [1, -0.9], noise)
    epochs, ratios = mne.EpochsArray(data, mne.create_info(64, SFREQ, "eeg")), []
    for name, peer in ANTROPY.items():
        ours = best_time(lambda name=name: compute(epochs, name))
        theirs = time_peer(peer, data.reshape(-1, 500), name)
        compare(f"{name}, antropy", ours, theirs, 1.5)
        ratios.append(theirs / ours)
    say("Geometric mean (target 4)", np.exp(np.log(ratios).mean()))
    for name in ("higuchi", "permutation_entropy", "sample_entropy"):
        one, two = (
            best_time(lambda name=name, n=n: compute(epochs, name, n), 2)
            for n in (1, 2)
        )
        compare(f"{name}, two threads against one", two, one)
    for name, other in MNE_FEATURES.items():
        extractor = nl.decoding.FeatureExtractor(
            params={"measures": name}, info=epochs.info
        )
        ours = best_time(lambda e=extractor: e.fit_transform(data), 1)
        peer = FeatureExtractor(SFREQ, [other]).fit_transform
        compare(f"{name}, mne-features", ours, time_peer(peer, data, name), 1)
