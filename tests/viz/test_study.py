"""The figure of a study, read back against the numbers that went in."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from helpers import figure_text, make_study
from matplotlib.text import Text
from numpy.testing import assert_allclose
from scipy.stats import sem, t

import mne_nonlin as nl
from mne_nonlin import stats
from mne_nonlin.result._access import dataset_of, with_dataset
from mne_nonlin.viz import _paint

TWO = ["active"] * 6 + ["control"] * 6
THREE = ["a"] * 4 + ["b"] * 4 + ["c"] * 4


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.fixture
def maps(monkeypatch):
    """Note what each map is painted with, by its axes' label, and skip the pixels."""
    painted = {}

    def note(ax, surface, values, norm, *_):
        painted[ax.get_label()] = values, norm, surface.points

    monkeypatch.setattr(_paint, "paint", note)
    yield painted
    plt.close("all")


def panel(fig, label):
    (ax,) = (ax for ax in fig.axes if ax.get_label() == label)
    return ax


def points(ax):
    return {v.get_label(): v.get_ydata() for v in ax.lines if v.get_marker() == "o"}


def joins(ax):
    return [v.get_ydata() for v in ax.lines if v.get_color() == "0.75"]


def words(fig):
    return " ".join(text.get_text() for text in fig.findobj(Text)).replace("\n", " ")


def test_paired_groups(maps):
    x = noise(12, 6, 2)
    x[:6, 2] += 20
    study = make_study(x, group=TWO, subject=np.r_[0:6, 5:-1:-1])
    test = stats.compare_groups(study, "group", test="ttest", paired_by="subject")
    fig = test.plot_study()
    a, b = x[:6, :, 1], x[:5:-1, :, 1]
    assert list(maps)[3:] == ["b1: control", "b1: active", "b1: active − control"]
    control, active, difference = list(maps.values())[3:]
    assert_allclose([control[0], active[0]], [b.mean(0), a.mean(0)])
    assert_allclose(difference[0], (a - b).mean(0))
    assert control[1] is active[1] and difference[1].vmin == -difference[1].vmax
    lines = panel(fig, "b1: active − control").lines
    (white,) = (
        v for v in lines if v.get_markerfacecolor() == "w" and v.get_marker() == "o"
    )
    assert_allclose(white.get_xydata(), difference[2][[2]])
    ax = panel(fig, "b1: people")
    assert_allclose(joins(ax), np.c_[b.mean(1), a.mean(1)])
    (bar,) = ax.containers[0][2][0].get_segments()
    assert_allclose(bar[:, 1], t.interval(0.95, 5, b.mean(), sem(b.mean(1))))
    maps.clear()
    test.plot_study(order=["active"])
    assert list(maps)[:3] == ["b0: active", "b0: control", "b0: active − control"]
    with pytest.raises(ValueError, match="order names typo"):
        test.plot_study(order=["typo"])


def test_is_fit_for_print():
    test = stats.compare_groups(make_study(noise(12, 6, 1), group=TWO), "group")
    fig = test.plot_study()
    fig.canvas.draw()
    assert fig.get_figwidth() * 2.54 == pytest.approx(18)
    assert min(text.get_fontsize() for text in fig.findobj(Text)) >= 7
    box = fig.get_tightbbox()
    assert min(box.min) >= 0 and (box.max <= fig.get_size_inches()).all()
    assert not joins(panel(fig, "b0: people"))
    plt.close(fig)


@pytest.mark.parametrize("is_probe", [False, True])
def test_asymmetry_against_zero_has_both_sides(maps, is_probe):
    info = nl.make_dual_probe_info(100.0) if is_probe else None
    x = 9 + noise(12, len(info.ch_names) if is_probe else 6, 1)
    asymmetry = nl.interhemispheric_asymmetry(make_study(x, info))
    stats.compare_groups(asymmetry, None, "difference", "ttest").plot_study()
    mean = asymmetry.get_data("difference").mean(0).ravel()
    drawn = [v for label, v in maps.items() if label.endswith("Mean")]
    drawn = drawn[::-1] if is_probe else drawn
    assert_allclose(np.concatenate([v[0] for v in drawn]), np.r_[mean, -mean])


@pytest.mark.parametrize("is_net", [False, True])
def test_pairs_are_mapped_by_their_source(maps, is_net):
    x, like = noise(12, 4, 4), make_study(noise(12, 4, 1), group=TWO)
    x = x - x.swapaxes(1, 2) if is_net else x
    flow = ("recording", "source", "target"), x, {"long_name": "Flow", "units": ""}
    coords = {"source": like.ch_names, "target": like.ch_names}
    coords |= {"recording": np.arange(12), "group": ("recording", TWO)}
    study = nl.Result(like.info, xr.Dataset({"flow": flow}, coords), {})
    fig = stats.compare_groups(study, "group").plot_study()
    others = x[:6, ~np.eye(4, dtype=bool)]
    assert_allclose(maps[": active"][0], others.reshape(6, 4, 3).mean((0, 2)))
    expected = (abs(others) if is_net else others).mean(1)
    assert_allclose(points(panel(fig, ": people"))["active"], expected)
    assert "Only the pairs were tested" in words(fig)


def test_people_alone_and_many_labels(maps):
    x = noise(12, 4, 8)
    x[:6, 0, 7] += 50
    study = make_study(x, group=TWO)
    fig = stats.compare_groups(study, "group", test="ttest").plot_study()
    assert len(maps) == 18
    assert "Only 6 of 8" in words(fig) and "sel(band=...)" in words(fig)
    assert "others, 1 value passes" in words(fig)
    maps.clear()
    test = stats.compare_groups(nl.average_channels(study), "group").sel(band="b7")
    (ax,) = test.plot_study().axes
    assert not maps
    assert_allclose(points(ax)["active"], x[:6, :, 7].mean(1))
    assert f"p = {test.get_data('p_corrected').item():.2g}" in ax.get_title()


def test_linear_model_of_three_groups(maps, tmp_path):
    x, age = noise(12, 4, 1), noise(12) ** 2
    study = make_study(x, group=THREE, age=age)
    formula = "age + C(group, Treatment('b'))"
    stats.linear_model(study, formula).save(tmp_path / "a-nl.h5")
    model = nl.read_result(tmp_path / "a-nl.h5")
    fig = model.plot_study()
    assert [label[4:] for label in maps] == ["b", "a", "c", "a − b", "c − b"]
    design = np.c_[np.repeat([[1, 1, 0], [1, 0, 0], [1, 0, 1]], 4, 0), age]
    assert_allclose(dataset_of(model)["_design"], design)
    assert_allclose(
        maps["b0: c − b"][0], np.linalg.lstsq(design, x[..., 0], None)[0][2]
    )
    assert_allclose(points(panel(fig, "b0: people"))["c"], x[8:].mean((1, 2)))
    assert "adjusted for age" in words(fig)
    maps.clear()
    model.sel(term="C(group, Treatment('b'))").plot_study()
    assert list(maps)[-1] == "b0: F, all groups"
    with pytest.raises(ValueError, match="compares groups"):
        model.sel(term="age").plot_study()
    with pytest.raises(ValueError, match="saved without"):
        with_dataset(model, dataset_of(model)[model.variables]).plot_study()


def test_other_codings_are_not_called_differences(maps):
    study = make_study(noise(12, 4, 1), sex=["f", "m"] * 6, group=TWO)
    fig = stats.linear_model(study, "C(group, Sum) * sex").plot_study()
    assert list(maps)[-1] == "b0: C(group, Sum)[S.active]"
    assert "They hold where sex is" in words(fig)


def test_mixed_model_counts_each_person_once(maps):
    who = np.r_[0:5, 0, 1:5, 5, 5]
    x = noise(12, 1, 1) + 3 * who[:, None, None]
    study = make_study(x, visit=["a"] * 6 + ["b"] * 6, subject=who)
    (ax,) = stats.mixed_model(study, "visit").plot_study().axes
    x = x.ravel()
    assert_allclose(points(ax)["a"], [x[[0, 5]].mean(), *x[1:5]])
    assert_allclose(joins(ax), np.c_[x[1:5], x[6:10]])


def test_dollars_in_a_covariates_name_are_no_formula():
    rng = np.random.default_rng(0)
    money = {"income_$": rng.random(8), "debt_$": rng.random(8)}
    study = make_study(rng.random((8, 1)), group=["a", "b"] * 4, **money)
    model = nl.stats.linear_model(study, "group + Q('income_$') + Q('debt_$')")
    assert "income_\\$" in figure_text(model.plot_study("group"))
