import mne
import numpy as np
import pytest
from helpers import NAMES, add_blinks, add_pops, coloured, make_raw, noise_raw
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin.preprocessing._average import average_clean_trials


def by_mne(x, low, high, order):
    design = {"order": order, "ftype": "butter", "output": "sos"}
    return mne.filter.filter_data(x, 250, low, high, method="iir", iir_params=design)


def test_filters_equal_mnes_on_each_piece_of_every_channel():
    raw = noise_raw(20, first_samp=77)
    raw.set_channel_types({"P4": "misc"}, on_unit_change="ignore").info["bads"] = ["P3"]
    raw[1, 1000:1100] = np.nan
    raw[:, 4500:] = 0
    raw.set_annotations(mne.Annotations([8, 12], [0, 1], ["New Segment/", "bad"]))
    x, prepared = raw.get_data(), nl.prepare(raw, highpass=1, lowpass=30)
    assert_array_equal(raw.get_data(), x)
    found = prepared.get_data()
    pieces = [(0, 2000), (2000, 3000), (3000, 3250), (3250, 4500)]
    for row, own in [
        (0, pieces),
        (4, pieces),
        (5, pieces),
        (1, [(0, 1000), (1100, 2000)]),
    ]:
        for a, b in own:
            expected = by_mne(by_mne(x[row, a:b], 1, None, 4), None, 30, 8)
            assert_allclose(found[row, a:b], expected, atol=1e-14)
    assert np.isnan(found).sum() == 100 and not found[:, 4500:].any()
    assert (prepared.info["highpass"], prepared.info["lowpass"]) == (1, 30)
    marks = [m for m in prepared.annotations if m["description"] == "BAD_dropout"]
    assert [(round(m["duration"], 6), m.get("ch_names", ())) for m in marks] == [
        (0.4, ("F4",)),
        (2, ()),
    ]


def test_a_notch_takes_the_harmonics_and_shifts_nothing():
    t = np.arange(5000) / 250
    slow, lines = np.sin(2 * np.pi * 7 * t), np.sin(2 * np.pi * np.c_[[50, 100]] * t)
    raw = make_raw(slow + lines.sum(axis=0))
    for notch, expected in [(50, slow), ([50], slow + lines[1])]:
        found = nl.prepare(raw, notch=notch).get_data()[0]
        assert_allclose(found[500:-500], expected[500:-500], atol=0.01)


def test_resampling_is_mnes_but_rings_at_no_jump_or_gap():
    raw = noise_raw(20).filter(None, 30)
    expected = raw.copy().resample(100).get_data()
    assert_allclose(nl.prepare(raw, resample=100).get_data(), expected)
    raw[:, 2500:] = raw.get_data()[:, 2500:] + 1e-2
    raw[0, 500:600] = np.nan
    expected[:, 1000:] += 1e-2
    found = nl.prepare(
        raw.set_annotations(mne.Annotations(10, 0, "boundary")), resample=100
    )
    error = np.abs(found.get_data() - expected)
    assert np.flatnonzero(np.isnan(error)).tolist() == list(range(200, 240))
    assert np.nanmax(error) < 1e-5 and np.nanmedian(error) < 1e-8


@pytest.mark.parametrize("as_epochs", [False, True])
def test_a_reference_spreads_dropouts_and_leaves_dead_channels_out(as_epochs):
    raw = noise_raw(20)
    x = raw.get_data()
    raw[0, 1000:1100], raw[5, :] = 3e-3, np.nan
    inst = mne.make_fixed_length_epochs(raw, 20) if as_epochs else raw
    with pytest.warns(RuntimeWarning, match="P4.*Marked as bad"):
        found = nl.prepare(inst, eeg_reference="average")
    expected = make_raw(x[:5] - x[:5].mean(axis=0))
    expected.set_annotations(mne.Annotations(4, 0.4, "bad"))
    rates = [nl.compute_irreversibility(r, dim=3).get_data() for r in (found, expected)]
    assert_allclose(*rates)


def test_crop_and_a_named_reference():
    raw = noise_raw(20)
    found = nl.prepare(raw, crop=(2, 20), eeg_reference=["P3", "P4"]).get_data()
    x = raw.get_data()[:, 500:]
    assert_allclose(found, x - x[4:].mean(axis=0), atol=1e-18)


@pytest.mark.parametrize(
    ("options", "match"),
    [
        ({"crop": (5, 99)}, "run from 0 to 19.996"),
        ({"crop": 5}, "start, end"),
        ({"highpass": 40, "lowpass": 30}, "below lowpass"),
        ({"notch": 150}, "half the sampling rate"),
        ({"eeg_reference": "Cz"}, "give 'average'"),
        ({"reject": 1e-4}, "give a dict"),
        ({"reject": "yes"}, "'auto'"),
    ],
)
def test_refusals(options, match):
    with pytest.raises(ValueError, match=match):
        nl.prepare(noise_raw(), **options)


@pytest.mark.parametrize("date", [None, 1e9])
def test_transients_equal_the_rule_and_read_the_same_backwards(date):
    x = coloured((3, 5000))
    x[0, 1000], x[2, 3000:3010], x[1, 4990] = 20, -20 - np.arange(10), 20
    raw = make_raw(x, first_samp=500).set_meas_date(date)
    raw.set_annotations(raw.annotations + nl.annotate_transients(raw, pad=0.2))
    gap = np.abs(x - np.median(x, axis=1, keepdims=True))
    outlying = (gap > 6 * 1.4826 * np.median(gap, axis=1, keepdims=True)).any(axis=0)
    expected = np.convolve(outlying, np.ones(101), "same") > 0
    assert_array_equal(np.isnan(raw.get_data(reject_by_annotation="NaN")[0]), expected)
    backwards = nl.annotate_transients(make_raw(x[:, ::-1]), pad=0.2)
    assert_allclose(backwards.duration[::-1], raw.annotations.duration)


def test_epochs_are_dropped_and_a_rule_that_takes_most_says_so():
    raw = noise_raw(20)
    raw[1, 1100] = 1e-3
    epochs = mne.make_fixed_length_epochs(raw, 2.0)
    for rule in ("auto", {"eeg": 5e-4}):
        assert nl.prepare(epochs, reject=rule).selection.tolist() == [
            0,
            1,
            *range(3, 10),
        ]
    assert nl.prepare(raw, reject={"eeg": 5e-4}).annotations.onset.tolist() == [4]
    raw[3, :] = raw.get_data()[3] + 1e-3 * (np.arange(5000) % 300 == 0)
    with pytest.warns(RuntimeWarning, match="most of them in C4, F4"):
        nl.annotate_transients(raw)


@pytest.mark.parametrize(("add", "n"), [(add_blinks, 40), (add_pops, 10)])
def test_rejection_brings_artefacts_back_to_the_level_of_the_test(add, n):
    raw = add(make_raw(1e-5 * coloured((100, 45_000))), n, np.random.default_rng(0))
    shares = []
    for reject in (None, "auto"):
        prepared = nl.prepare(raw, reject=reject)
        result = nl.compute_irreversibility(prepared, delays=[0.02, 0.05], rng=0)
        shares.append(np.mean(result.get_data("p_value") <= 0.05))
    assert shares[0] > 0.4 and shares[1] < 0.1


def test_the_average_leaves_out_bad_trials_channel_by_channel():
    raw = noise_raw(10)
    raw[2, 1700] = np.nan
    marks = mne.Annotations([0.5, 2.5], 0.1, "bad", ch_names=[[], ["F4"]])
    epochs = mne.make_fixed_length_epochs(
        raw.set_annotations(marks), 2.0, preload=True, reject_by_annotation=False
    )
    with pytest.warns(RuntimeWarning, match="leaves out 1 epoch"):
        evoked = average_clean_trials(epochs)
    assert evoked.ch_names == NAMES
    for row, kept in enumerate([[1, 2, 3, 4], [2, 3, 4], [1, 2, 4]]):
        assert_allclose(evoked.data[row], epochs.get_data()[kept, row].mean(axis=0))


def test_a_notch_reaches_the_ends_of_short_epochs():
    raw = noise_raw(20)
    humming = raw.copy().apply_function(
        lambda x: x + 2e-4 * np.sin(100 * np.pi * raw.times + 1)
    )
    found, expected = (
        nl.prepare(mne.make_fixed_length_epochs(one, 1.0), notch=50).get_data()
        for one in (humming, raw)
    )
    assert np.abs(found - expected).max() < 1e-6


def test_a_limit_covers_the_whole_epoch_whatever_window_mne_remembers():
    raw = noise_raw(20)
    raw[0, 900] = 1e-3
    events = mne.make_fixed_length_events(raw, duration=2)
    epochs = mne.Epochs(raw, events, None, 0, 1.99, None, reject_tmax=0.5, preload=True)
    assert 1 not in nl.prepare(epochs, reject={"eeg": 200e-6}).selection
