"""Our test of irreversibility against three of the `irreversibility` package.

All get the same series, of 20 s at 250 Hz. The package is under the AGPL: it is only
called, as its help describes. Name "speed" or "shares" to run one part alone.
"""

from timing import best_time, compare, say  # isort: skip

import sys
from functools import partial
from itertools import product

import mne
import numpy as np
from irreversibility.Downsampling.Downsampling import OneEveryN
from irreversibility.Metrics import DFK, PermPatterns, Ramsey
from scipy import signal

import mne_nonlin as nl

SFREQ, N_TIMES, N_SERIES = 250, 5000, 300
# Only Ramsey's test takes a delay. The others get the package's own downsampling.
RIVALS = {
    "patterns of 3": lambda x, lag: PermPatterns.GetPValue(OneEveryN(x, lag)),
    "patterns of 4": lambda x, lag: PermPatterns.GetPValue(OneEveryN(x, lag), pSize=4),
    "Ramsey": lambda x, lag: Ramsey.GetPValue(x, kappa=lag),
    "DFK": lambda x, lag: DFK.GetPValue(OneEveryN(x, lag)),
}


def simulate(strength):
    options = {"sfreq": SFREQ, "side": "both", "strength": strength}
    raws = (
        nl.simulation.simulate_eeg(N_TIMES / SFREQ, **options, rng=seed)
        for seed in range(-(-N_SERIES // 19))
    )
    return np.vstack([raw.get_data() for raw in raws])[:N_SERIES] * 1e5


def list_cases():
    """Yield a label, the series and the lag in samples that suits them."""
    rng, shape = np.random.default_rng(0), (N_SERIES, N_TIMES)
    white = rng.standard_normal((N_SERIES, N_TIMES + 200))  # 200 to settle
    x = signal.lfilter([1], [1, -0.85], white)[:, 200:]
    yield "Gaussian", x, 1
    yield "Skewed", np.exp(x / 2), 1
    yield "Quantised", np.round(2 * x), 1
    yield "Quantised, ties broken", np.round(2 * x) + 0.01 * rng.random(shape), 1
    yield "White", white[:, 200:], 1
    yield "Simulated EEG, reversible", simulate(0), 12
    yield "Simulated EEG, planted", simulate(0.7), 12
    turns = np.arange(N_TIMES) / 8.3 + rng.random((N_SERIES, 1))
    saw = signal.sawtooth(2 * np.pi * turns)
    yield "Sawtooth in noise", saw / saw.std() + 2 * rng.standard_normal(shape), 1
    orbit, value = np.empty(shape), rng.uniform(0.1, 0.9, N_SERIES)
    for t in range(N_TIMES):
        orbit[:, t] = value = 3.99 * value * (1 - value)
    orbit = (orbit - orbit.mean()) / orbit.std()
    yield "Logistic map in noise", orbit + 2 * rng.standard_normal(shape), 1


def make_raw(data):
    return mne.io.RawArray(1e-5 * data, mne.create_info(len(data), SFREQ, "eeg"))


def run_ours(raw, lags, dim):
    delays = np.array(lags) / SFREQ
    return nl.compute_irreversibility(raw, dim=dim, delays=delays, rng=0)


def shares():
    """Print the share of series with p <= 0.05."""
    for label, data, lag in list_cases():
        raw = make_raw(data)
        p = {
            f"ours, dim {dim}": run_ours(raw, [lag], dim).get_data("p_value")
            for dim in (3, 4)
        }
        skewness = nl.compute_increment_skewness(raw, delays=lag / SFREQ)
        p["ours, skewness"] = skewness.get_data("p_value")
        p |= {name: [test(x, lag)[0] for x in data] for name, test in RIVALS.items()}
        found = [f"{name} {np.mean(np.less_equal(p[name], 0.05)):.3f}" for name in p]
        print(f"{label}: {'; '.join(found)}", flush=True)
    rng = np.random.default_rng(1)
    raws = (make_raw(rng.standard_normal((N_SERIES, N_TIMES))) for _ in range(20))
    p_values = [run_ours(raw, [1], 4).get_data("p_value") for raw in raws]
    say("White, 20 times as many: ours, dim 4", np.mean(np.less_equal(p_values, 0.05)))


def time_rival(test, data, lags):
    """Time four series, and scale to all."""
    pairs = list(product(data[:4], lags))
    seconds = best_time(lambda: [test(x, lag) for x, lag in pairs], 2)
    return seconds * len(data) / len(data[:4])


def speed():
    """Time our default dim, on Gaussian series."""
    data = next(list_cases())[1]
    for n_series, lags in ((1, [1]), (64, [1]), (64, range(1, 26))):
        ours = best_time(partial(run_ours, make_raw(data[:n_series]), lags, 4))
        for name, test in RIVALS.items():
            label = f"{n_series} series, {len(lags)} delays, {name}"
            compare(label, ours, time_rival(test, data[:n_series], lags))
    for label, raw in {
        "64 series of 20 s": make_raw(data[:64]),
        "19 series of 5 minutes": make_raw(data[:285].reshape(19, -1)),
    }.items():
        skewness = best_time(partial(nl.compute_increment_skewness, raw))
        rate = best_time(partial(nl.compute_irreversibility, raw, rng=0))
        compare(f"The skewness against our own rate, {label}", skewness, rate)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("shares", "speed"):
        {"shares": shares, "speed": speed}[part]()
