"""The spread of any measure by condition, its contrasts, and the words on them."""

import re

import mne
import numpy as np
import pytest
from helpers import make_raw
from numpy.testing import assert_allclose
from scipy import signal, stats

import mne_nonlin as nl
from mne_nonlin.result._access import dataset_of, with_dataset

NAMES = ["F3", "F4", "O1", "O2"]
WAVE = np.array([1.0, -2.0, 2.0, -1.0])


def level(x):
    return {"m": x.mean(), "twice": 2 * x.mean()}


def by_bouts(values, labels):
    """Give a result whose measure ``m`` has these values (channel, segment)."""
    names = NAMES if len(values) == 4 else len(values)
    data = (values[..., None] + WAVE).reshape(len(values), -1)
    raw = mne.io.RawArray(data, mne.create_info(names, 4.0, "eeg"))
    if len(values) == 4:
        raw.set_montage(mne.channels.make_standard_montage("biosemi32"))
    raw.set_annotations(mne.Annotations(np.arange(len(labels)), 1, labels))
    return nl.by_condition(nl.compute_measure, raw, function=level, segment_duration=1)


@pytest.fixture(scope="module")
def bouts():
    labels = np.repeat(list("ababababab"), [4, 6, 9, 2, 3, 5, 4, 4, 7, 3])
    values = np.random.default_rng(0).standard_normal((4, labels.size))
    values += 10 + 4 * (labels == "a")
    return values, labels, by_bouts(values, labels)


def jackknife(x, labels):
    """Give the difference and its standard error, leaving out a bout at a time."""
    bout = np.r_[0, labels[1:] != labels[:-1]].cumsum()
    variance = 0
    for own in (labels == "a", labels == "b"):
        left = np.array([x[own & (bout != k)].mean() for k in np.unique(bout[own])])
        variance += (left.size - 1) * np.mean((left - x[own].mean()) ** 2)
    return x[labels == "a"].mean() - x[labels == "b"].mean(), np.sqrt(variance)


def test_a_contrast_is_the_jackknife_over_bouts(bouts):
    values, labels, result = bouts
    assert result.variables == ["m", "twice"]
    contrast = result.contrast("a", "b")
    assert contrast.variables[:2] == ["m", "twice"]
    mean, error = np.transpose([jackknife(x, labels) for x in values])
    assert_allclose(contrast.get_data("m_se"), error)
    assert_allclose(contrast.get_data("twice_se"), 2 * error)
    assert_allclose(contrast.get_data("m_low"), mean - stats.t.ppf(0.975, 4) * error)
    p = 2 * stats.t.sf(abs(mean / error), 4)
    assert_allclose(contrast.get_data("m_p_value"), p)
    assert_allclose(contrast.get_data("m_p_corrected").min(), 8 * p.min())


def test_the_spread_follows_what_is_linear(bouts, tmp_path):
    values, labels, result = bouts
    result.save(tmp_path / "a-nl.h5")
    read = nl.read_result(tmp_path / "a-nl.h5")
    between = nl.interhemispheric_asymmetry(read)
    assert (
        between.variables
        == nl.interhemispheric_asymmetry(result.sel(condition="a")).variables
    )
    sides = values[[1, 3]] - values[[0, 2]]
    stack = nl.concatenate_results([by_bouts(values[:, :30], labels[:30]), read])
    cases = [
        (read.copy().pick("O1").contrast("a", "b"), "m", values[2]),
        (nl.average_channels(read).contrast("a", "b"), "m", values.mean(0)),
        (nl.average_channels(read.contrast("a", "b")), "m", values.mean(0)),
        (
            nl.average_channels(read, {"f": NAMES[:2]}).contrast("a", "b"),
            "m",
            values[:2].mean(0),
        ),
        (between.contrast("a", "b"), "mean_difference", sides.mean(0)),
        (between.contrast("a", "b").pick("O2"), "mean_difference", sides[1]),
        (stack.contrast("a", "b").sel(recording=1, channel="F4"), "m", values[1]),
    ]
    for contrast, name, x in cases:
        assert_allclose(contrast.get_data(f"{name}_se"), jackknife(x, labels)[1])
    assert nl.grand_average(stack.contrast("a", "b")).variables == ["m", "twice"]


def test_summary_words_and_plot(bouts):
    values, labels, result = bouts
    mean, error = jackknife(values.mean(0), labels)
    table = result.summary()
    assert table["variable"].tolist() == ["m", "twice"]
    row = table.iloc[0]
    found = row[["difference", "statistic", "df", "effect_size"]].astype(float)
    cohens_d = mean / error * np.sqrt(1 / 27 + 1 / 20)  # the conditions' segments
    assert_allclose(found, [mean, mean / error, 4, cohens_d])
    assert_allclose(row["p_corrected"], 4 * stats.t.sf(mean / error, 4))
    for text in (result.describe(), result.contrast("a", "b").describe()):
        assert re.match(r"m, .* higher in a than in b .* which is significant", text)
        assert "t(4) = " in text and "other people" in text and "drift" not in text
    figure = result.plot(show=False)
    assert [ax.containers[0].has_yerr for ax in figure.axes if ax.containers] == [
        True
    ] * 2
    assert result.plot("m", show=False).axes[0].containers[0].has_yerr


@pytest.mark.parametrize("order", ["ab", "abab", "acacacbcbcbc"])
def test_conditions_that_hardly_alternate_are_cut_into_runs(order):
    labels = np.repeat(list(order), 30 // order.count("a"))
    values = np.random.default_rng(0).standard_normal((4, labels.size))
    values += 20 * (labels == "a")
    contrast = by_bouts(values, labels).contrast("a", "b")
    runs = [values[:, labels == name].reshape(4, 3, 10).mean(-1) for name in "ab"]
    t = stats.ttest_ind(*runs, axis=1).statistic
    assert_allclose(contrast.get_data("m_p_value"), 2 * stats.t.sf(t, 2))
    for one in (contrast, nl.average_channels(contrast)):
        assert "cannot tell a slow drift" in one.describe()


def test_three_segments_are_too_few():
    labels = np.repeat(["a", "b"], [3, 30])
    values = np.random.default_rng(0).standard_normal((4, labels.size))
    contrast = by_bouts(values, labels).contrast("a", "b")
    assert np.isnan(contrast.get_data("m_p_value")).all()
    assert "a − b could not be tested: each condition needs 4" in contrast.describe()


def test_two_blocks_keep_the_level():
    noise = np.random.default_rng(0).standard_normal((300, 100))
    values = signal.lfilter([1], [1, -0.8], noise)[:, 40:]
    contrast = by_bouts(values, np.repeat(["a", "b"], 30)).contrast("a", "b")
    p = contrast.get_data("m_p_value")
    assert np.isfinite(p).all() and np.mean(p <= 0.05) <= 0.05


def test_the_contrast_of_an_asymmetry_of_irreversibility_has_an_interval():
    raw = nl.simulation.simulate_eeg(20, rng=0)
    raw.set_annotations(mne.Annotations([0, 10], 10, ["a", "b"]))
    result = nl.by_condition(nl.compute_irreversibility, raw, null=None)
    between = nl.interhemispheric_asymmetry(result)
    each = [between.sel(condition=name).get_data("difference_se") for name in "ab"]
    contrast = between.contrast("a", "b")
    assert_allclose(contrast.get_data("difference_se"), np.hypot(*each))
    one = contrast.pick("O2")
    assert_allclose(one.get_data("mean_p_value"), one.get_data("p_value").ravel())
    assert "mean_difference_p_value" not in one.variables


def test_a_drift_is_no_difference():
    labels = np.repeat(list("ab" * 4), 10)
    values = np.random.default_rng(0).standard_normal((200, 80)).cumsum(axis=1)
    naive = stats.ttest_ind(values[:, labels == "a"].T, values[:, labels == "b"].T)
    assert np.mean(naive.pvalue <= 0.05) > 0.2
    p = by_bouts(values, labels).contrast("a", "b").get_data("m_p_value")
    assert np.isfinite(p).all() and np.mean(p <= 0.05) <= 0.05


def test_interleaved_trials_over_latencies():
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat(["a", "b"], 60))
    data = rng.standard_normal((120, 4, 30))
    data[labels == "a", :, 10:20] += 0.3
    epochs = mne.EpochsArray(data, mne.create_info(NAMES, 10.0, "eeg"))
    course = nl.over_time(
        nl.compute_measure, epochs, 1, by=list(labels), function=level
    )
    table = course.summary().query("variable == 'm'")
    assert (table["p_corrected"] <= 0.05).tolist() == [False, True, False]
    assert "m in a is highest at 1.5 s" in course.describe()
    assert len(course.plot(show=False).axes[0].collections) == 2  # the two bands


def test_deviations_saved_without_a_name_still_open(tmp_path):
    result = nl.compute_irreversibility(
        nl.simulation.simulate_eeg(10, rng=0), null=None
    )
    names = {"_deviations_debiased": "_deviations", "_df_debiased": "_df"}
    with_dataset(result, dataset_of(result).rename(names)).save(tmp_path / "a-nl.h5")
    both = result, nl.read_result(tmp_path / "a-nl.h5")
    errors = [one.average_scales().get_data("debiased_se") for one in both]
    assert_allclose(*errors, equal_nan=False)


def test_the_usual_bands_have_names():
    raw = nl.simulation.simulate_eeg(10, rng=0)
    named = nl.compute_band_power(raw, bands=["delta", "alpha"])
    given = nl.compute_band_power(raw, bands={"delta": (0.5, 4), "alpha": (8, 12)})
    assert_allclose(named.get_data(), given.get_data())
    classic = nl.compute_band_power(raw, bands="classic").params["bands"]
    assert list(classic) == ["delta", "theta", "alpha", "beta", "gamma"]
    assert nl.compute_insideout(raw, band="alpha", rng=0).params["band"] == [8, 12]
    with pytest.raises(ValueError, match="delta"):
        nl.compute_band_power(raw, bands="sigma")


def test_one_band_is_relative_to_the_whole_spectrum():
    times = np.arange(1000) / 250
    waves = np.sin(2 * np.pi * np.c_[[10, 60]] * times)
    raw = make_raw(np.array([[1, 1], [2, 1]]) @ waves, names=["F3", "F4"])
    power = nl.compute_band_power(raw, bands="alpha").average()
    assert_allclose(power.get_data()[:, 0], [1 / 2, 4 / 5])
    with pytest.warns(RuntimeWarning, match="'all'.*always 1"):
        nl.compute_band_power(raw, bands={"alpha": (8, 12), "all": (1, 40)})
