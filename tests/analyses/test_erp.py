import mne
import numpy as np
import pytest
from helpers import figure_text, noise_raw

import mne_nonlin as nl


def evoked(values):
    return mne.EvokedArray(
        np.array([values], float), mne.create_info(["Pz"], 10.0, "eeg"), tmin=0.1
    )


def test_features_by_hand():
    wave = evoked([99, 1, 0, -2, -4, 0, 0, 5, 3, 4, -99])
    result = nl.compute_erp_features(wave, 0.2, 1.0)
    expected = dict(
        LAT=0.8, AMP=5, LAR=0.16, AAMP=5, ALAR=0.16, PAR=13, NAR=-6, ANAR=6,
        TAR=7, ATAR=7, TAAR=19,
        AASS=170 / 8, PP=9, PPT=0.3, PPS=30, ZC=2, ZCPP=1, ZCDPP=1 / 0.3, SSA=3,
    )  # fmt: skip
    assert result.variables == list(expected) and result.get_data().shape == (1,)
    assert {name: result.get_data(name)[0] for name in expected} == pytest.approx(
        expected
    )
    assert "maximum, 0.800 s" in figure_text(result.plot_waveform(wave))


def test_a_zero_amplitude_has_no_ratio():
    result = nl.compute_erp_features(evoked([0, -1, -2]), 0.1, 0.3)
    assert np.isnan(result.get_data("LAR")) and result.get_data("PPT") == -0.2


def test_refusals():
    with pytest.raises(ValueError, match="within the epoch, 0.1 to 0.3 s"):
        nl.compute_erp_features(evoked([1, 2, 3]))
    with pytest.raises(TypeError, match="mne.Epochs"):
        nl.compute_erp_features(noise_raw())
