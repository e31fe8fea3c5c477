"""The skewness of increments, against a naive version and planted waveforms."""

import mne
import numpy as np
import pytest
from helpers import NAMES, coloured, make_raw
from numpy.testing import assert_allclose
from scipy import signal, stats

import mne_nonlin as nl
from mne_nonlin.segments import _samples


def naive_terms(parts, lag):
    d = np.concatenate([x[lag:] - x[:-lag] for x in parts])
    c = np.clip(d / (np.sqrt(np.pi / 2) * np.abs(d).mean()), -3, 3)
    return c**3 - 3 * c


@pytest.mark.parametrize("chunk", [2**22, 1500])
def test_it_equals_a_naive_version_across_a_bad_span(monkeypatch, chunk):
    monkeypatch.setattr(_samples, "CHUNK_VALUES", chunk)
    data = 1e-13 * np.exp(coloured((2, 80_000)))  # heavy tails, which are clipped
    raw = make_raw(data).set_annotations(mne.Annotations([100], [4], "BAD"))
    result = nl.compute_increment_skewness(raw, delays=[0.004, 0.028, 0.1])
    for row, x in enumerate(data):
        for k, lag in enumerate([1, 7, 25]):
            terms = naive_terms([x[:25_000], x[26_000:]], lag)
            assert_allclose(result.get_data()[0, row, k], terms.mean(), rtol=1e-9)
            blocks = np.split(terms, terms.size * np.arange(1, 32) // 32)
            test = stats.ttest_1samp([block.mean() for block in blocks], 0)
            assert_allclose(result.get_data("p_value")[row, k], test.pvalue, rtol=0.01)


@pytest.mark.parametrize("sign, way", [(1, "steps are rises"), (-1, "steps are falls")])
@pytest.mark.parametrize("side", ["left", "right"])
def test_the_sign_the_words_and_the_asymmetry(sign, way, side):
    rng = np.random.default_rng(0)
    wave = signal.sawtooth(np.cumsum(rng.normal(0.12, 0.02, 7500)), 0.2)  # rises fast
    has_wave = np.arange(6) % 2 == (side == "right")
    data = np.outer(has_wave, sign * wave) + 0.5 * rng.normal(size=(6, 7500))
    result = nl.compute_increment_skewness(make_raw(data, names=NAMES))
    fast = result.average_scales().sel(scale="fast")
    assert ((fast.get_data("p_corrected") <= 0.05) == has_wave).all()
    assert (sign * fast.get_data("skewness_low")[has_wave] > 0).all()
    text = result.describe(full=True)
    higher = side if sign > 0 else {"left": "right", "right": "left"}[side]
    assert way in text and f": the {higher} is higher" in text
    assert "can turn with another reference" in text
    sides = nl.interhemispheric_asymmetry(result)
    assert (sides.get_data("mean_p_corrected") < 0.001).all()
    assert "significant" not in sides.variables
    assert nl.intrahemispheric_asymmetry(result).get_data("slope_se").min() > 0


def test_it_keeps_its_level_in_skewed_noise_and_ignores_a_pop():
    data = np.exp(coloured((400, 2500), pole=0.85) / 2)
    result = nl.compute_increment_skewness(make_raw(data), delays=0.004)
    assert 0.02 < (result.get_data("p_value") <= 0.05).mean() < 0.08
    calm = coloured((1, 25_000))
    popped = calm + 50 * np.r_[np.zeros(1000), 0.9 ** np.arange(24_000)]
    before, after = (
        nl.compute_increment_skewness(make_raw(x), delays=0.004) for x in (calm, popped)
    )
    assert abs(after.get_data() - before.get_data()) < before.get_data("skewness_se")


def test_the_test_follows_the_segments_that_are_kept():
    raw = make_raw(coloured((2, 7500)))
    whole = nl.compute_increment_skewness(raw, delays=0.02, segment_duration=10)
    alone = nl.compute_increment_skewness(raw.crop(0, 9.996), delays=0.02)
    assert_allclose(
        whole.sel(segment=[0]).get_data("p_value"), alone.get_data("p_value")
    )
    with pytest.warns(RuntimeWarning, match="no interval or test"):
        short = nl.compute_increment_skewness(raw.crop(0, 2))
    assert np.isfinite(short.get_data()).all()
    assert np.isnan(short.get_data("p_value")).all()
