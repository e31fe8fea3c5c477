"""No sentence claims more than its numbers."""

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, coloured, make_raw
from scipy import signal
from scipy.integrate import odeint

import mne_nonlin as nl
from mne_nonlin.report._page import Page


def sawtooth(seed, shape, hertz):
    """A wandering rhythm at 125 Hz, in which each wave rises for 0.8 of its period."""
    jitter = 0.05 * np.random.default_rng(seed).standard_normal(shape)
    return signal.sawtooth(np.cumsum(2 * np.pi * hertz / 125 + jitter, axis=-1), 0.8)


def background(seed, shape):
    return (x := coloured(shape, 100 + seed, 0.9)) / x.std()


def narrow_band(n_series, sfreq, n_times):
    sos = signal.butter(4, (9.5, 10.5), "band", fs=sfreq, output="sos")
    x = signal.sosfiltfilt(sos, coloured((n_series, n_times + 6000), pole=0))
    return x[:, 3000:-3000] / x[:, 3000:-3000].std(axis=1, keepdims=True)


@pytest.mark.parametrize("hertz", [4, 12])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_delay_does_not_turn_the_shape_of_a_wave(hertz, sign):
    data = sign * sawtooth(0, (2, 7500), hertz) + 0.2 * background(0, (2, 7500))
    result = nl.compute_irreversibility(make_raw(data, 125.0, NAMES[:2]), dim=3, rng=0)
    true, false = ("rise more slowly than", "rise faster than")[::sign]
    for text in (result.describe(), result.describe(full=True)):
        assert true in text and false not in text


def test_more_background_is_given_as_a_cause_and_gets_no_share():
    results = []
    for k, level in enumerate(np.repeat([1.0, 1.5], 6)):
        data = sawtooth(k, (2, 5000), 10) + level * background(k, (2, 5000))
        raw, options = make_raw(data, 125.0, NAMES[:2]), {"dim": 3, "null": None}
        results.append(
            nl.with_surrogates(nl.compute_irreversibility, raw, 1, rng=k, **options)
        )
    study = nl.concatenate_results(results, {"group": np.repeat(["a", "b"], 6)})
    test = nl.stats.compare_groups(study.average_scales(), "group")
    assert test.summary()["p_corrected"].min() <= 0.05
    assert test.summary()["spectrum_share"].isna().all()
    for text in (test.describe(), test.describe(full=True)):
        assert "Background activity alone" in text and "accounts for" not in text


def test_an_evoked_response_of_varying_size_is_named():
    rng = np.random.default_rng(0)
    t = np.arange(125) / 125 - 0.2 - 0.02 * np.arange(6)[:, None]
    evoked = np.where(t > 0, t / 0.03 * np.exp(1 - t.clip(0) / 0.03), 0)
    data = rng.normal(size=(100, 6, 125)) + rng.normal(4, 1.2, (100, 1, 1)) * evoked
    events = np.c_[250 * np.arange(100), np.zeros(100, int), np.ones(100, int)]
    epochs = mne.EpochsArray(data, mne.create_info(NAMES, 125.0, "eeg"), events)
    result = nl.compute_joint_irreversibility(epochs, subtract_evoked=True, rng=0)
    assert result.get_data("p_corrected").min() <= 0.05
    assert "varies between trials" in result.describe()


def test_narrow_band_noise_gets_a_caution():
    raw = make_raw(narrow_band(2, 125, 1250), 125.0)
    with pytest.warns(RuntimeWarning, match="narrow"):
        nl.compute_lyapunov(raw, n_surrogates=19, rng=0)
    z = narrow_band(2, 250, 2500)
    result = nl.compute_correlation_dimension(make_raw(z + 0.3 * z**2))
    assert (
        np.isfinite(result.get_data()).any()
        and "Narrow-band noise" in result.describe()
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_missing_exponent_does_not_rule_out_chaos():
    def roessler(v, _):
        return [-v[1] - v[2], v[0] + 0.2 * v[1], 0.2 + v[2] * (v[0] - 5.7)]

    x = odeint(roessler, [1, 1, 1], np.arange(5400) / 4)[400:, 0]
    result = nl.compute_lyapunov(make_raw(x, 500.0))
    assert np.isnan(result.get_data()).all()
    assert "does not rule chaos out" in result.describe()


@pytest.mark.parametrize("seconds", [100, 400])
def test_the_effect_size_of_conditions_is_cohens_d_at_any_length(seconds):
    x = np.random.default_rng(0).standard_normal((2, 100 * seconds)) + [[0.1], [0]]
    raw = make_raw(x.ravel(), 100.0)
    raw.set_annotations(mne.Annotations([0, seconds], seconds, ["a", "b"]))
    result = nl.by_condition(
        nl.compute_measure, raw, function=np.mean, segment_duration=1.0
    )
    assert 0.6 < result.summary()["effect_size"].item() < 1.4


def test_significant_says_that_it_is_no_test_between_the_sides():
    raw = nl.simulation.simulate_eeg(30, side="both", rng=0).pick(["C3", "C4"])
    sides = nl.interhemispheric_asymmetry(nl.compute_irreversibility(raw, dim=3, rng=0))
    assert sides.get_data("significant").any()
    assert "no test between the sides" in sides.to_xarray()["significant"].long_name
    assert "is higher" not in sides.describe()


def test_a_finding_that_needs_the_flagged_recordings_is_doubted(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)
    interference = signal.sawtooth(2 * np.pi * 5.5 * np.arange(5000) / 125, 0.9)
    files = [tmp_path / f"{k}_raw.fif" for k in range(14)]
    for k, file in enumerate(files):
        data = background(k, (1, 5000)) + (k < 6) * (1.4 + k / 30) * interference
        make_raw(1e-5 * data, 125.0).save(file)
    table = pd.DataFrame({"file": files, "group": ["control"] * 9 + ["patient"] * 5})
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(
            table, "irreversibility", tmp_path / "o", by="group", variables="debiased"
        )
    verdict, *rest = cohort.describe().splitlines()
    assert "is lower in patient" in verdict and "could change this" in verdict
    assert any("flagged recordings" in line and "lost" in line for line in rest)
