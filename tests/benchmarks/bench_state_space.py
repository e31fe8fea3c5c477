"""Recurrence, interdependence and embedding against their peers."""

from timing import best_time, compare  # isort: skip

import accrqa
import mne
import neurokit2
import numpy as np
import pandas as pd
import pyEDM
from pyunicorn.timeseries import RecurrencePlot
from scipy import signal
from scipy.spatial.distance import pdist

import mne_nonlin as nl


def eeg_like(shape, sfreq):
    noise = np.random.default_rng(0).standard_normal(shape)
    brown = signal.lfilter([1], [1, -0.9], noise)
    return signal.sosfiltfilt(signal.butter(4, 35, fs=sfreq, output="sos"), brown)


def as_raw(data, sfreq):
    return mne.io.RawArray(data, mne.create_info(len(data), sfreq, "eeg"))


def recurrence(n):
    x = eeg_like(n, 300).copy()

    def radius():
        return 0.15 * pdist(nl.core.embed(x, 5, 5)).max()

    def with_accrqa():
        five = np.array([5], np.intc)
        return accrqa.DET(
            x,
            five,
            five,
            4 * five,
            np.array([radius()]),
            distance_type=accrqa.accrqaDistance("euclidean"),
            calculate_ENTR=False,
            comp_platform=accrqa.accrqaCompPlatform("cpu"),
        )

    def with_pyunicorn():
        plot = RecurrencePlot(
            x, dim=5, tau=5, metric="euclidean", threshold=radius(), silence_level=2
        )
        return plot.recurrence_rate(), plot.determinism(20)

    def with_neurokit2():
        return neurokit2.complexity_rqa(x, 5, 5, radius(), 20)

    repeats = 30 if n < 1000 else 2
    # The public call takes a recording, and each peer one of its equal segments.
    n_series = 640 if n < 1000 else 4
    raw = as_raw(np.tile(x, (4, n_series // 4)), 300.0)
    ours = best_time(lambda: nl.compute_recurrence(raw, segment_duration=n / 300), 2)
    ours /= n_series
    compare(
        f"Recurrence, {n} samples, accrqa", ours, best_time(with_accrqa, repeats), 2
    )
    compare(f"Recurrence, {n} samples, pyunicorn", ours, best_time(with_pyunicorn, 1))
    compare(
        f"Recurrence, {n} samples, neurokit2",
        ours,
        best_time(with_neurokit2, int(n < 1000)),
    )


def interdependence():
    data = eeg_like((16, 2000), 400)
    raw, frame = (
        as_raw(data, 400.0),
        pd.DataFrame(data.T, columns=list("abcdefghijklmnop")),
    )
    frame.insert(0, "time", np.arange(1, 2001))
    options = {"lib": "1 2000", "pred": "1 2000", "E": 6, "tau": -10, "knn": 12}

    def peer():
        for a in frame.columns[1:]:
            for b in frame.columns[1:].drop(a):
                pyEDM.Simplex(
                    dataFrame=frame, columns=a, target=b, exclusionRadius=50, **options
                )

    ours = best_time(lambda: nl.compute_interdependence(raw, dim=6, delay=0.025), 5)
    compare("Interdependence, pyEDM", ours, best_time(peer, 0), 25)


def embedding():
    data = eeg_like((16, 2000), 400)
    raw = as_raw(data, 400.0)

    def peer():
        for x in data:
            lag = neurokit2.complexity_delay(x, delay_max=80, method="fraser1986")[0]
            neurokit2.complexity_dimension(x, lag, dimension_max=10, method="fnn")

    compare(
        "Embedding, neurokit2",
        best_time(lambda: nl.estimate_embedding(raw), 5),
        best_time(peer, 1),
        5,
    )


if __name__ == "__main__":
    recurrence(600)
    recurrence(10_000)
    interdependence()
    embedding()
