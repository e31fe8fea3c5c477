"""Pulses and leads that are not those of a healthy adult at rest."""

import mne
import numpy as np
import pytest
from heartbeats import add_lead, make_ecg
from helpers import NAMES, noise_raw
from matplotlib.text import Text

import mne_nonlin as nl
from mne_nonlin.analyses._quality import list_flagged

GAINS = 1e-5 * np.array([8.0, -6, 4, 0, 0, 0])


def make_pulse(*intervals):
    """Give a minute of ECG, with an equal part at each interval."""
    times, rng = np.arange(15_000 // len(intervals)) / 250, np.random.default_rng(0)
    return np.hstack([make_ecg(times, rng, one, 0.02)[0] for one in intervals])


def plant(ecg):
    raw = noise_raw(60)
    raw[:, :] = raw.get_data() + np.outer(GAINS, ecg)
    return raw


@pytest.mark.parametrize("intervals", [(0.3,), (0.38,), (1.75,), (1.0, 0.55)])
def test_a_lead_follows_a_racing_slow_or_changing_pulse(intervals):
    ecg = make_pulse(*intervals)
    raw = add_lead(plant(ecg), 1e-3 * ecg)
    rate = nl.compute_quality(raw).heart_rate
    assert rate == pytest.approx(60 / min(intervals), rel=0.05)
    left = nl.prepare(raw, remove_heartbeat=True).get_data([0]) - noise_raw(60)[0][0]
    assert left.std() < 0.35 * (GAINS[0] * ecg).std()


def test_a_racing_heart_is_not_taken_for_one_of_half_its_rate():
    assert np.isnan(nl.compute_quality(plant(make_pulse(0.3))).heart_rate)


def test_a_lead_that_comes_off_leaves_a_warning():
    ecg = make_pulse(0.85)
    ecg[10_500:] = 0
    with pytest.warns(RuntimeWarning, match="for only (69|70)% of the time"):
        nl.prepare(add_lead(noise_raw(60), 1e-3 * ecg), remove_heartbeat=True)


def test_a_loose_lead_that_shares_the_reference_is_no_heartbeat():
    raw = noise_raw(60)
    quality = nl.compute_quality(add_lead(raw, raw.get_data().mean(axis=0)))
    assert not quality.reasons()
    assert "no working ECG lead" in quality.unchecked()["ecg_correlation"]


def test_a_lead_still_flags_where_the_beats_cannot_be_followed():
    ecg = make_pulse(0.85)
    raw = add_lead(plant(ecg), 1e-3 * ecg)
    for inst in raw.copy().crop(0, 8), nl.prepare(raw, lowpass=8):
        flagged = list_flagged(nl.compute_quality(inst))
        assert flagged["ecg_correlation"] == list(NAMES[:3])


def test_a_real_loose_lead(data_dir):
    raw = mne.io.read_raw(data_dir / "eegmat" / "Subject02_1.edf", preload=True)
    raw.drop_channels("EEG A2-A1").set_channel_types({"ECG ECG": "ecg"}).crop(0, 170)
    assert "ecg_correlation" in nl.compute_quality(raw).unchecked()


def test_the_words_on_quality_lead_with_its_flags_and_gaps():
    first, second, *_ = (
        nl.compute_quality(plant(make_pulse(0.85))).describe().split("\n")
    )
    assert "3 channels (heartbeat: F3, F4, C3)" in first
    assert "no working ECG lead" in second
    assert "cannot rule out" in nl.compute_quality(noise_raw()).describe()


def test_one_pair_and_one_channel_are_named_as_such():
    result = nl.compute_irreversibility(noise_raw(20), picks=["F3", "F4"])
    assert "at the fast scale is not significant at F4/F3" in result.describe(full=True)
    assert (
        result.pick(["F3"])
        .describe()
        .startswith("Irreversibility is not significant at F3")
    )


def test_what_was_bad_already_does_not_hide_an_uneven_rejection():
    raw = noise_raw(120)
    names = ["rest", "task", "BAD_x"]
    raw.set_annotations(mne.Annotations([0, 30, 40], [30, 90, 80], names))
    for start in range(7700, 9900, 400):
        raw[0, start] = 1e-3
    with pytest.warns(RuntimeWarning, match="cut 60% of task, but 0% of rest"):
        nl.prepare(raw, reject="auto")


def test_the_mean_beat_is_of_print_size():
    fig = nl.compute_quality(plant(make_pulse(0.85))).plot_heartbeat()
    assert round(2.54 * fig.get_figwidth(), 2) in (8.5, 18)
    assert min(text.get_fontsize() for text in fig.findobj(Text)) >= 7
