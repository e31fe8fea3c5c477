"""Chaos, long memory and the newer entropies, each against its fastest peer."""

from timing import best_time, compare  # isort: skip

import warnings

import antropy
import EntropyHub
import mne
import neurokit2
import nolds
import numpy as np
from scipy import signal

import mne_nonlin as nl

SFREQ, SPACE = 250.0, {"dim": 4, "delay": 0.008, "theiler": 0.04}


def each(*functions):
    return [lambda rows, f=f: [f(x) for x in rows] for f in functions]


def by_name(name):
    return lambda inst: nl.compute_complexity(inst, measures=name)


def joint_lempel_ziv(count):
    def peer(rows):
        for own in rows.reshape(-1, min(len(rows), 16), rows.shape[1]):
            amplitude = abs(signal.hilbert(own))
            symbols = (amplitude > amplitude.mean(1, keepdims=True)).T.ravel()
            count(symbols), count(np.random.default_rng(0).permutation(symbols))

    return peer


def envelope_dfa(dfa):
    def peer(rows):
        amplitude = abs(signal.hilbert(mne.filter.filter_data(rows, SFREQ, 8, 12)))
        longest = min(30 * SFREQ, rows.shape[1] / 2)
        n = int(10 * np.log10(longest / 500)) + 2
        return [dfa(x, np.geomspace(500, longest, n).astype(int)) for x in amplitude]

    return peer


# Our call, its peers, and the shapes of its long series and of its epochs.
USUAL = (1, 1, 5000), (50, 16, 500)
MEASURES = {
    "Lyapunov exponent": (
        lambda inst: nl.compute_lyapunov(inst, **SPACE),
        each(
            lambda x: nolds.lyap_r(x, 4, 2, 10, fit="poly"),
            lambda x: neurokit2.complexity_lyapunov(x, 2, 4, separation=10),
        ),
        USUAL,
    ),
    "Correlation dimension": (
        lambda inst: nl.compute_correlation_dimension(inst, **SPACE),
        each(
            lambda x: nolds.corr_dim(x, 4, lag=2, fit="poly"),
            lambda x: neurokit2.fractal_correlation(x, 2, 4),
        ),
        USUAL,
    ),
    "Fuzzy entropy": (
        by_name("fuzzy_entropy"),
        each(EntropyHub.FuzzEn, lambda x: neurokit2.entropy_fuzzy(x, tolerance=0.2)),
        USUAL,
    ),
    "Dispersion entropy": (
        by_name("dispersion_entropy"),
        each(
            lambda x: EntropyHub.DispEn(x, c=6),
            lambda x: neurokit2.entropy_dispersion(x, dimension=2, c=6),
        ),
        ((1, 1, 10**6), (300, 64, 500)),
    ),
    "Petrosian dimension": (
        by_name("petrosian"),
        [antropy.petrosian_fd, *each(neurokit2.fractal_petrosian)],
        ((1, 1, 10**7), (300, 64, 500)),
    ),
    "Joint Lempel-Ziv": (
        nl.compute_joint_lempel_ziv,
        [joint_lempel_ziv(antropy.lziv_complexity)],
        ((1, 16, 5000), (50, 16, 500)),
    ),
    "Envelope DFA": (
        lambda inst: nl.compute_envelope_dfa(inst, bands={"alpha": (8, 12)}),
        [
            envelope_dfa(lambda x, n: nolds.dfa(x, n, fit_exp="poly")),
            envelope_dfa(lambda x, n: neurokit2.fractal_dfa(x, n)),
        ],
        ((1, 1, 450_000), (50, 16, 2500)),
    ),
}


def time_peer(peer, rows):
    """Time one that goes a series at a time on 16 of them, if there are many."""
    some = rows if peer is antropy.petrosian_fd else rows[:16]
    peer(some[:, :2000])
    return best_time(lambda: peer(some), int(len(some) > 1)) * len(rows) / len(some)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, (ours, peers, shapes) in MEASURES.items():
        for shape in shapes:
            noise = np.random.default_rng(0).standard_normal(shape)
            data = signal.lfilter([1], [1, -0.9], noise)
            epochs = mne.EpochsArray(data, mne.create_info(shape[1], SFREQ, "eeg"))
            fastest = min(time_peer(p, data.reshape(-1, shape[2])) for p in peers)
            seconds = best_time(lambda f=ours, e=epochs: f(e), 2)
            compare(f"{name}, {shape}", seconds, fastest, 1.5 if "Pet" in name else 5)
