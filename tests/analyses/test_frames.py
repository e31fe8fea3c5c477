"""over_time and by_condition, beyond what the contract suite asks of every analysis."""

from functools import partial

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, coloured, figure_text, make_raw, noise_raw, whole_head_info
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat
from scipy.stats import ttest_rel

import mne_nonlin as nl

SHORT = {"dim": 3, "delays": [0.004, 0.012], "rng": 0}
KATZ = partial(nl.compute_complexity, measures="katz")


def sawtooth(shape, seed=0):
    """Rise slowly and drop at random times, which no reversible signal does."""
    drops = np.random.default_rng(seed).random(shape) < 0.08
    since = np.arange(shape[-1]) * np.ones(shape)
    return since - np.maximum.accumulate(since * drops, axis=-1)


def make_epochs(n=60, seed=0, planted=0.0, evoked=0.0):
    data = coloured((n, 6, 250), seed)
    data[::2, :, 125:175] += planted * sawtooth(data[::2, :, 125:175].shape, seed)
    data += evoked * (np.arange(250) % 25)
    events = np.c_[np.arange(n) * 500, np.zeros(n, int), 1 + np.arange(n) % 2]
    names, table = (
        {"go/left": 1, "stop/left": 2},
        pd.DataFrame({"load": np.arange(n) % 3}),
    )
    return mne.EpochsArray(data, noise_raw(1).info, events, -0.2, names, metadata=table)


def test_a_planted_change_appears_at_its_latency_and_in_its_condition():
    epochs = make_epochs(120, planted=0.5)
    course = nl.over_time(
        nl.compute_irreversibility,
        epochs,
        0.2,
        0.1,
        by="event",
        subtract_evoked=False,
        **SHORT,
    )
    go, stop = (course.sel(condition=name) for name in epochs.event_id)
    assert course.times[go.get_data("debiased").mean(axis=(1, 2)).argmax()] == 0.4
    assert (go.sel(time=0.4).get_data("p_corrected") <= 0.05).any()
    assert (stop.get_data("p_corrected") > 0.05).all()
    contrast = course.contrast(*epochs.event_id)
    assert (contrast.sel(time=0.4).get_data("debiased_low")[:, 0] > 0).all()
    assert (contrast.sel(time=[-0.1, 0.1]).get_data("p_corrected") > 0.05).all()
    assert "conditions differ" in figure_text(contrast.plot_image())


def test_blocks_are_whole_trials():
    epochs = make_epochs(45)["go"]  # 23 trials of 0.4 s make 18 blocks
    course = nl.over_time(nl.compute_irreversibility, epochs, 0.4, **SHORT)
    trials = [nl.core.ordinal_counts(x, 3, 1) for x in epochs.get_data()[:, 0, 100:200]]
    firsts = 23 * np.arange(18) // 18
    counts = np.add.reduceat(np.array(trials)[:, :, 0, 0], firsts).swapaxes(0, 1)
    expected = nl.core.debiased_divergence(*counts)[0] / 0.008
    assert_allclose(course.get_data("debiased")[1, 0, 0], expected)


def test_an_evoked_response_is_named_and_can_be_subtracted():
    epochs = make_epochs(evoked=0.3)["go"]
    with pytest.warns(RuntimeWarning, match="evoked response.*subtract_evoked"):
        kept = nl.over_time(nl.compute_irreversibility, epochs, 0.5, **SHORT)
    without = nl.over_time(
        nl.compute_irreversibility, epochs, 0.5, subtract_evoked=True, **SHORT
    )
    by_hand = nl.compute_irreversibility(
        epochs.copy().subtract_evoked().crop(0.3), **SHORT
    )
    assert_allclose(without.get_data()[1], by_hand.get_data()[0])
    assert (
        kept.get_data("p_corrected").min()
        <= 0.05
        < without.get_data("p_corrected").min()
    )
    assert without.params["subtract_evoked"]


def test_pooling_conditions_is_said():
    with pytest.warns(RuntimeWarning, match="2 conditions are pooled.*by_condition"):
        nl.compute_irreversibility(make_epochs(), **SHORT)


@pytest.mark.parametrize("preload", [True, False])
def test_windows_meet_marks_as_crops_do(preload, tmp_path):
    raw = noise_raw(60, first_samp=777)
    marks = [0, 30, 11, 41, 50], [30, 30, 7, 1, 0], ["N2", "R", "BAD", "BAD", "EDGE"]
    raw.set_annotations(mne.Annotations(*marks, ch_names=[[], [], [], ["C3"], []]))
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    raw = mne.io.read_raw(tmp_path / "a_raw.fif", preload=preload)
    with pytest.warns(RuntimeWarning, match="of 27 windows are NaN"):
        course = nl.over_time(
            nl.compute_permutation_entropy, raw, 8, 2, delays=[0.004, 0.02]
        )
    labels = course.metadata["annotation"]
    assert list(labels[[28.0, 30.0, 32.0]]) == ["N2", "", "R"]
    for time in course.times:
        part, own = raw.copy().crop(time - 4, time + 3.996), course.sel(time=time)
        if 11 < time < 18:
            assert np.isnan(own.get_data()).all()
            continue
        expected = nl.compute_permutation_entropy(part, delays=[0.004, 0.02]).average()
        for name in expected.variables:
            assert_allclose(own.get_data(name), expected.get_data(name))
    assert {"N2", "R"} <= {*figure_text(course.plot()).split()}


def test_stages_equal_the_rest_marked_as_bad():
    raw = noise_raw(40)
    stages = [0, 10, 20, 30, 5], [10, 10, 10, 10, 0], ["W", "N2", "N2", "W", "click"]
    result = nl.by_condition(
        nl.compute_irreversibility,
        raw.set_annotations(mne.Annotations(*stages)),
        **SHORT,
    )
    assert result.metadata["clean_duration"].to_dict() == {"N2": 20, "W": 20}
    raw.set_annotations(mne.Annotations(10, 20, "BAD"))
    expected = nl.compute_irreversibility(raw, **SHORT).get_data("debiased_se")
    assert_allclose(result.sel(condition="W").get_data("debiased_se"), expected)
    errors = np.hypot(*result.get_data("debiased_se"))
    assert_allclose(result.contrast("W", "N2").get_data("debiased_se"), errors)


def test_conditions_that_share_trials_get_no_interval():
    with pytest.warns(RuntimeWarning, match="share samples"):
        result = nl.by_condition(
            nl.compute_irreversibility, make_epochs(), ["go", "left"], **SHORT
        )
    assert "debiased_se" not in result.contrast("go", "left").variables


def test_ways_to_name_conditions():
    epochs = make_epochs()
    expected = KATZ(epochs["load > 0"]).average().get_data()
    labels = np.where(epochs.metadata["load"] > 0, "high", "low")
    assert_allclose(nl.by_condition(KATZ, epochs, labels).get_data()[0], expected)
    by_column = nl.by_condition(KATZ, epochs, "load")
    assert_allclose(by_column.sel(condition=[1, 2]).get_data().mean(axis=0), expected)
    joined = nl.by_condition(KATZ, epochs, {"all": ["go", "stop"]})
    assert list(joined.metadata["n_epochs"]) == [60]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nl.over_time(KATZ, noise_raw(), 3000), "in seconds"),
        (lambda: nl.over_time(KATZ, noise_raw(), 2, -1), "step must be positive"),
        (lambda: nl.by_condition(KATZ, noise_raw()), "no annotation with a duration"),
        (lambda: nl.by_condition(KATZ, make_epochs(), "lod"), "go/left.*load"),
        (lambda: nl.over_time(KATZ, noise_raw(), 2, subtract_evoked=True), "Epochs"),
        (
            lambda: nl.over_time(nl.compute_irreversibility, make_epochs()["go"], 0.1),
            "shorter delays",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_statistics_pair_conditions_and_cluster_over_time():
    results = []
    for seed in range(9):
        epochs = make_epochs(10, seed, planted=0.5)
        results.append(nl.over_time(KATZ, epochs, 0.2, 0.1, by="event"))
    study = nl.concatenate_results(results, {"age": np.arange(9.0)})
    test = nl.stats.compare_groups(study, "condition", test="cluster", rng=0)
    go, stop = study.get_data().swapaxes(0, 1)
    assert_allclose(test.get_data("p_value"), ttest_rel(stop, go).pvalue)
    best = test.clusters().iloc[0]
    assert best["p_value"] < 0.01 and best["time_min"] < 0.4 < best["time_max"]
    one = study.sel(time=0.4, channel="F3")
    model = nl.stats.mixed_model(one, "condition + age").sel(
        term="condition[T.stop/left]"
    )
    assert_allclose(
        model.get_data(), test.sel(time=0.4, channel="F3").get_data("difference")
    )
    with pytest.raises(ValueError, match="mixed_model"):
        nl.stats.linear_model(one, "condition")


def test_nights_of_other_lengths_and_stages_stack():
    raws = [
        noise_raw(20).set_annotations(mne.Annotations([0, 10], 10, ["W", "N2"])),
        noise_raw(30).set_annotations(mne.Annotations([0, 10], [10, 20], ["R", "W"])),
    ]
    study = nl.concatenate_results(nl.over_time(KATZ, raw, 10) for raw in raws)
    rows = study.sel(channel="F3").to_data_frame()
    assert list(rows["annotation"]) == ["W", "N2", "", "R", "W", "W"]
    assert list(rows["katz"].isna()) == [False, False, True, False, False, False]
    study = nl.concatenate_results(nl.by_condition(KATZ, raw) for raw in raws)
    seconds = study.to_xarray()["clean_duration"].to_pandas()
    assert seconds.isna().to_dict("list") == {"N2": [0, 1], "W": [0, 0], "R": [1, 0]}


def test_mne_habits():
    course = nl.over_time(KATZ, noise_raw(), 3, 2)
    evoked = course.to_evoked()
    assert_allclose(evoked.times, course.times)
    assert_array_equal(evoked.get_data("C3").T, course.get_data(picks="C3"))
    assert "3.5 s" in figure_text(course.plot_topomap(times=[3.4, 9.5]))
    assert "F3" not in figure_text(course.plot(picks=["C3", "C4"]))
    a, b = (
        nl.compute_irreversibility(noise_raw(seed=k), segment_duration=10, **SHORT)
        for k in (0, 1)
    )
    assert_allclose(a.delays, SHORT["delays"])
    assert "2 segments" in a.to_data_frame()["tests_of"][0]
    assert_array_equal(
        (a - b.copy().pick(NAMES[::-1])).get_data(), a.get_data() - b.get_data()
    )
    assert not {"p_value", "debiased_se"} & {*(a - b).variables}
    with pytest.raises(ValueError, match="dim=4"):
        a - nl.compute_irreversibility(noise_raw())


def test_curves_keep_sensor_types_apart():
    data = coloured((72, 2500))
    data[::3] = coloured((24, 2500), pole=0.95)
    result = nl.compute_autocorrelation(mne.io.RawArray(data, whole_head_info()))
    for ax, kind in zip(result.plot().axes, ("mag", "grad"), strict=True):
        (mean,) = (line for line in ax.lines if line.get_label() == "mean")
        assert_allclose(mean.get_ydata(), result.get_data(picks=kind)[0].mean(axis=0))


def test_own_measure():
    def spoil(x):
        x -= x.mean()
        return {"sd": x.std(), "top": x.max()}

    raw = noise_raw()
    result = nl.compute_measure(raw, spoil)
    assert_allclose(result.get_data("sd")[1], noise_raw().get_data()[:, 2500:].std(1))
    assert_array_equal(raw.get_data(), noise_raw().get_data())
    assert nl.interhemispheric_asymmetry(result).ch_names == ["F4", "C4", "P4"]
    with pytest.raises(TypeError, match="one real number"):
        nl.compute_measure(raw, np.diff)


def test_lempel_ziv_falls_with_the_depth_of_sleep(data_dir):
    raw = make_raw(1e-6 * np.loadtxt(data_dir / "sleep" / "segment_data.csv"), 100.0)
    table = pd.read_csv(data_dir / "sleep" / "segment_stages.csv")
    table = table[table["Time"] < raw.times[-1]]
    names = table["Stage"].map({5: "W", 4: "REM", 3: "N1", 2: "N2", 1: "N3"}).tolist()
    raw.set_annotations(
        mne.Annotations(
            table["Time"], np.diff(table["Time"], append=raw.times[-1]), names
        )
    )
    frame = nl.over_time(
        nl.compute_complexity, raw, 30, measures="lempel_ziv"
    ).to_data_frame()
    medians = frame.groupby("annotation")["lempel_ziv"].median()
    assert_allclose(medians[["REM", "N2", "N3"]], [0.65, 0.52, 0.33], atol=0.02)


def test_real_meg_by_condition(data_dir):
    found = loadmat(data_dir / "meg_source" / "subject1.mat")
    info = mne.create_info(["SI"], 600.0, "dipole")
    table = pd.DataFrame({"felt": found["YorN"].ravel()})
    epochs = mne.EpochsArray(found["prestim_raw_yes_no"][:, None], info, metadata=table)
    result = nl.by_condition(nl.compute_irreversibility, epochs, "felt", rng=0)
    expected = nl.compute_irreversibility(epochs["felt == 1"], rng=0).average()
    assert_allclose(
        result.sel(condition=1).get_data("p_value"), expected.get_data("p_value")
    )
    assert np.isfinite(
        result.average_scales().contrast("1", "0").get_data("p_value")
    ).all()


def test_a_condition_of_short_spans_says_what_it_lost():
    raw = noise_raw(40).set_annotations(
        mne.Annotations([0, 20, 31], [20, 10, 9], ["rest", "task", "task"])
    )
    with pytest.warns(RuntimeWarning, match="10 of the 19 s of task were used"):
        result = nl.by_condition(KATZ, raw)
    assert list(result.metadata["clean_duration"]) == [20, 10]


def test_differences_say_what_they_are_and_stack_only_with_their_like():
    result = nl.by_condition(KATZ, make_epochs(), "load")
    assert {*result.contrast(1, 0).to_data_frame()["condition"]} == {"1 − 0"}
    with pytest.raises(ValueError, match="is 0 − 1, but the first is 1 − 0"):
        nl.concatenate_results([result.contrast(1, 0), result.contrast(0, 1)])
    functions = lambda x: x.std(), lambda x: x.max()
    with pytest.raises(ValueError, match="lambda"):
        nl.concatenate_results(nl.compute_measure(noise_raw(), f) for f in functions)


def test_opposite_evoked_responses_are_named():
    epochs = make_epochs()
    epochs._data += 0.3 * (np.arange(250) % 25) * (-1) ** np.arange(60)[:, None, None]
    with pytest.warns(RuntimeWarning, match="evoked response"):
        nl.by_condition(nl.compute_irreversibility, epochs, **SHORT)


def test_a_stage_labels_a_window_before_the_whole_night_does():
    raw = noise_raw().set_annotations(
        mne.Annotations([0, 0], [20, 10], ["Lights", "N2"])
    )
    assert list(nl.over_time(KATZ, raw, 10).metadata["annotation"]) == ["N2", "Lights"]
