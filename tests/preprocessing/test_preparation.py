import mne
import numpy as np
import pytest
from helpers import NAMES, coloured, make_raw, noise_raw
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl


def test_segments_are_clean_and_in_whole_samples():
    raw = noise_raw(20, sfreq=231.5, first_samp=99)
    raw.set_annotations(mne.Annotations([3], [2], "bad"))
    raw[0, 2000], raw[1, 3000] = 1e-3, np.nan
    epochs = nl.make_segments(raw, 1.0, reject={"eeg": 5e-4})
    starts = epochs.events[:, 0] - 99
    assert_array_equal(starts[:5], [0, 232, 1158, 1390, 1622])
    assert len(epochs) == 2 + 14 - 2 and np.abs(epochs.get_data()).max() < 5e-4
    assert_array_equal(epochs.get_data()[2], raw.get_data()[:, 1158:1390])
    a, b, c = (nl.make_segments(raw, 1.0, 4, rng=seed).events for seed in (0, 0, 1))
    assert (a == b).all() and (a != c).any()
    with pytest.raises(ValueError, match="Only 15 clean"):
        nl.make_segments(raw, 1.0, 50)


def test_the_steadiest_segment_is_chosen():
    drift = np.tile(np.linspace(0, 5, 500), 10)
    drift[3000:3500] = 0
    epochs = nl.make_segments(
        make_raw(coloured((2, 5000)) + drift), 2.0, 1, "stationary"
    )
    assert epochs.events[0, 0] == 3000


@pytest.mark.parametrize("method", ["gaussian", "phase", "iaaft"])
def test_surrogates_keep_what_they_should(method):
    x = coloured((2, 2048), pole=0.8)
    x[1] = 1e-8 * (np.roll(x[0], 3) + 0.5 * x[1])
    raw = make_raw(x)
    made = np.array([s.get_data() for s in nl.make_surrogates(raw, method, 20, 0)])
    assert_array_equal(raw.get_data(), x)

    def lagged(y):
        return np.corrcoef(np.roll(y[0], 3), y[1])[0, 1]

    assert np.mean([lagged(y) for y in made]) == pytest.approx(lagged(x), abs=0.02)
    assert abs(np.mean([np.corrcoef(y[0], x[0])[0, 1] for y in made])) < 0.05
    ratio = np.abs(np.fft.rfft(made) / np.fft.rfft(x)) ** 2
    assert np.median(ratio.mean(0)) == pytest.approx(1, abs=0.05)
    assert np.allclose(ratio, 1) == (method == "phase")
    assert (np.sort(made) == np.sort(x)).all() == (method == "iaaft")


def test_surrogate_epochs_are_epochs():
    epochs = mne.make_fixed_length_epochs(noise_raw(4), 1.0)
    (made,) = nl.make_surrogates(epochs, "phase", 1, 0)
    assert isinstance(made, mne.BaseEpochs) and not epochs.preload
    assert_allclose(made.get_data().std(-1), epochs.get_data().std(-1))
    assert not np.allclose(made.get_data(), epochs.get_data(), atol=0)


def test_pca_equals_a_truncated_svd():
    x = 1e-13 * (
        coloured((6, 2), 1) @ coloured((2, 999)) + 0.05 * coloured((6, 999), 2) + 3
    )
    mean = x.mean(1, keepdims=True)
    u = np.linalg.svd(x - mean, full_matrices=False)[0][:, :2]
    for keep in (2, 0.99):
        assert_allclose(
            nl.denoise_pca(make_raw(x, names=NAMES), keep).get_data(),
            u @ u.T @ (x - mean) + mean,
        )


def test_band_power_of_two_sines():
    t = np.arange(1000) / 250
    raw = make_raw(2 * np.sin(2 * np.pi * 10 * t) + np.sin(2 * np.pi * 25 * t))
    assert_allclose(
        nl.compute_band_power(raw).get_data()[0, 0], [0, 0.8, 0, 0.2], atol=1e-9
    )
    assert_allclose(
        nl.compute_band_power(raw, relative=False).get_data()[0, 0],
        [0, 2, 0, 0.5],
        atol=1e-9,
    )
    with pytest.raises(ValueError, match="Nyquist"):
        nl.compute_band_power(raw, bands={"high": (100, 200)})
