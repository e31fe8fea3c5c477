"""The test of the mean over channels, against SciPy and statsmodels."""

import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from scipy import stats
from statsmodels.stats.multitest import multipletests

import mne_nonlin as nl

CHANNELS = ["F3", "F4", "C3", "C4", "P3", "P4"]
FIGURES = ["difference_low", "difference_high", "statistic", "df", "p_value"]
INFO = mne.create_info(CHANNELS, 100.0, "eeg")
for k, channel in enumerate(INFO["chs"]):
    channel["loc"][:3] = 0.1 * (k % 2 - 0.5), 0.05 * (1 - k // 2), 0.06


class Two(nl.Result):
    _key_variables = ("size", "speed")


def make_study(seed=0, n=12, effect=1.0):
    """Give people at rest and then in arithmetic, with two variables in two bands."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(2, 2 * n, 2, len(CHANNELS)))
    values[0, n:, 0] -= effect
    dims = "recording", "band", "channel"
    columns = {
        "task": np.repeat(["rest", "arithmetic"], n),
        "pair": np.tile(np.arange(n), 2),
        "age": rng.normal(40, 9, 2 * n),
        "site": np.resize(["a", "control", "z"], 2 * n),
    }
    data = xr.Dataset(
        {
            "size": (dims, values[0], {"long_name": "Size", "units": "nats"}),
            "speed": (dims, 1e3 * values[1], {"long_name": "Speed", "units": "Hz"}),
        },
        {"recording": np.arange(2 * n), "band": ["alpha", "beta"], "channel": CHANNELS}
        | {name: ("recording", column) for name, column in columns.items()},
    )
    return Two(INFO, data, {})


def means_of(study):
    return study.get_data("size")[:, 0].mean(axis=1)


@pytest.mark.parametrize("design", ["paired", "apart", "zero"])
def test_t_equals_scipy(design, tmp_path):
    study = make_study()
    by, pairs = {"paired": ("task", "pair"), "apart": ("task", None)}.get(
        design, (None, None)
    )
    test = nl.stats.compare_groups(study, by, test="ttest", paired_by=pairs)
    test.save(tmp_path / "test-nl.h5")
    picks = ["F3", "C3", "P4"]
    table = nl.read_result(tmp_path / "test-nl.h5").pick(picks).summary()
    rest, task = means_of(study.pick(picks)).reshape(2, -1)
    peer = {
        "paired": stats.ttest_rel(task, rest),
        "apart": stats.ttest_ind(task, rest, equal_var=False),
        "zero": stats.ttest_1samp(np.r_[rest, task], 0),
    }[design]
    expected = *peer.confidence_interval(), peer.statistic, peer.df, peer.pvalue
    assert table.loc[0, FIGURES].tolist() == pytest.approx(expected)
    corrected = multipletests(table["p_value"], method="fdr_bh")[1]
    assert table["p_corrected"].tolist() == pytest.approx(corrected)
    assert table.loc[0, "n"] == (12 if pairs else 24)
    if by:
        found = table.loc[0, ["mean_rest", "sd_arithmetic"]].tolist()
        assert found == pytest.approx([rest.mean(), task.std(ddof=1)])
        assert table.loc[0, "contrast"] == "arithmetic − rest"


def test_ranks_and_correlations_equal_scipy():
    study = make_study()
    y, age = means_of(study), study.metadata["age"]
    row = nl.stats.compare_groups(study, "task").summary().iloc[0]
    peer = stats.mannwhitneyu(y[12:], y[:12], method="exact")
    assert row["p_value"] == pytest.approx(peer.pvalue)
    test = nl.stats.correlate(study, "age").sel(band="alpha")
    row, peer = test.summary().iloc[0], stats.pearsonr(age, y)
    assert row[["statistic", "p_value"]].tolist() == pytest.approx([*peer])
    low, high = peer.confidence_interval()
    assert f"{low:.2f} to {high:.2f}; r(22) = {peer.statistic:.2f}" in test.describe()


def test_models_equal_their_peers():
    study = make_study().sel(band=["alpha"])
    frame = study.metadata.assign(y=means_of(study))
    peer = smf.ols("y ~ site + age", frame).fit(cov_type="HC3")
    model = nl.stats.linear_model(study, "site + age")
    table = model.summary().set_index("term").loc[peer.params.index]
    assert table["difference"].tolist() == pytest.approx(peer.params.tolist())
    assert table["statistic"].tolist() == pytest.approx(peer.tvalues.tolist())
    assert "levels of site, adjusted for age (F(2, " in model.describe().split("\n")[0]
    row = nl.stats.mixed_model(study, "task + 1", "pair").summary().iloc[1]
    rest, task = frame["y"].to_numpy().reshape(2, -1)
    assert row["difference"] == pytest.approx((task - rest).mean())
    assert (row["df"], row["contrast"]) == (11, "arithmetic − rest")


def test_a_lacking_channel_does_not_move_the_mean():
    study = make_study(effect=0)
    values = study._data["size"].values
    level = np.random.default_rng(1).normal(size=24)
    values[:] = level[:, None, None] + [100, 0, 0, 0, 0, 0]
    values[12:20, :, 0] = np.nan
    row = nl.stats.compare_groups(study, "task", test="ttest").summary().iloc[0]
    assert row["difference"] == pytest.approx(level[12:].mean() - level[:12].mean())
    assert row["mean_rest"] == pytest.approx(level[:12].mean() + 100 / 6)


def test_sentences_give_the_effect_and_what_was_not_tested():
    study = make_study(effect=2).sel(band="alpha")
    test = nl.stats.compare_groups(study, "task", test="ttest", paired_by="pair")
    rest, task = study.get_data("size").mean(axis=1).reshape(2, -1)
    first, *others = test.describe().split("\n")
    t = f"t(11) = {stats.ttest_rel(task, rest).statistic:.2f}, p < 0.001"
    assert "nats lower in arithmetic than in rest (95 % CI -" in first
    assert t in first and t in repr(test)
    assert "Not tested: speed" in others[-1] and "not tested: speed" in repr(test)
    figure = test.plot_study(show=False)
    assert t in [text.get_text() for text in figure.texts]


def test_several_variables_are_corrected_together(tmp_path):
    study = make_study()
    test = nl.stats.compare_groups(study, "task", "all", "ttest", "holm")
    p = test.get_data("p_value")
    corrected = multipletests(p.ravel(), method="holm")[1]
    assert test.get_data("p_corrected").ravel() == pytest.approx(corrected)
    test.save(tmp_path / "test-nl.h5")
    test = nl.read_result(tmp_path / "test-nl.h5")
    alone = nl.stats.compare_groups(study, "task", "speed", "ttest")
    xr.testing.assert_identical(
        test.sel(variable="speed").to_xarray()["difference"],
        alone.to_xarray()["difference"],
    )
    assert test.summary()["unit"].tolist() == ["nats", "nats", "Hz", "Hz"]
    assert {*test.to_data_frame()["unit"]} == {"nats", "Hz"}
    labels = {ax.get_ylabel() for ax in test.plot_study(show=False).axes}
    assert {"Size, mean (nats)", "Speed, mean (Hz)"} <= labels
    with pytest.raises(ValueError, match="differ in their units"):
        test.plot_topomap("difference", show=False)


def test_models_take_the_reference_of_compare_groups():
    study = make_study()
    difference = nl.stats.compare_groups(study, "task").get_data("difference")
    model = nl.stats.linear_model(study, "task")
    estimate = model.sel(term="task[T.arithmetic]").get_data("estimate")
    assert estimate == pytest.approx(difference)
    named = nl.stats.linear_model(study, "task", reference="arithmetic")
    turned, named = (one.sel(term="task[T.rest]") for one in (model, named))
    xr.testing.assert_allclose(turned.to_xarray(), named.to_xarray())
    pd.testing.assert_frame_equal(turned.summary(), named.summary(), check_like=True)
    three = nl.stats.linear_model(study, "site", reference="control").summary()
    assert three["contrast"][1:3].tolist() == ["a − control", "z − control"]
    with pytest.raises(ValueError, match="must be a level of a factor"):
        nl.stats.linear_model(study, "task", reference="sleep")


@pytest.mark.slow
@pytest.mark.parametrize("run", [nl.stats.compare_groups, nl.stats.linear_model])
def test_level_where_each_variable_has_another_noisy_group(run):
    info, n_found = mne.create_info(30, 100.0, "eeg"), 0
    coords = {"channel": info.ch_names, "recording": np.arange(15)}
    coords["group"] = "recording", np.repeat(["a", "b"], [5, 10])
    for seed in range(200):
        values = np.random.default_rng(seed).normal(size=(4, 15, 30))
        values[:, :5] *= np.reshape([3, 1 / 3, 3, 1 / 3], (4, 1, 1))
        data = {f"v{k}": (("recording", "channel"), v) for k, v in enumerate(values)}
        study = nl.Result(info, xr.Dataset(data, coords), {})
        test = run(
            study, "group", "all", correction="max", n_permutations=199, rng=seed
        )
        n_found += test.get_data("p_corrected").reshape(-1, 120)[-1].min() <= 0.05
    assert n_found <= stats.binom.isf(0.005, 200, 0.05)
