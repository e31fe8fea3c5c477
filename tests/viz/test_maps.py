"""Maps and curves say what was tested, and paint only where there are sensors."""

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from helpers import NAMES, figure_text, make_study, map_result, noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl


def dots(ax, face):
    lines = [line for line in ax.lines if line.get_marker() == "o"]
    found = [line.get_xydata() for line in lines if line.get_mfc() == face]
    return np.concatenate([np.empty((0, 2)), *found])


def pixels(ax, points):
    """Give the painted values and their opacities at some points."""
    image = ax.images[0]
    values = np.ma.filled(image.get_array(), np.nan)
    scaled = (np.array(points) / image.get_extent()[1] + 1) / 2 * len(values)
    columns, rows = scaled.astype(int).T
    opacity = np.ones_like(values) if image.get_alpha() is None else image.get_alpha()
    return values[rows, columns], opacity[rows, columns]


@pytest.fixture(scope="module")
def planted():
    raw = nl.simulation.simulate_eeg(100, gradient=0.6, rng=0)
    return nl.compute_irreversibility(raw, rng=0).average_scales()


@pytest.mark.parametrize("name", ["debiased", "difference"])
def test_filled_dots_passed_the_corrected_test_and_the_rest_fade(planted, name):
    result = planted if name == "debiased" else nl.interhemispheric_asymmetry(planted)
    result = result.sel(scale="slow")
    sure, values = result.get_data("p_corrected") <= 0.05, result.get_data(name)
    assert 0 < sure.sum() < (result.get_data("p_value") <= 0.05).sum()
    ax = result.plot_topomap().axes[0]
    filled, faded = pixels(ax, dots(ax, "k")), pixels(ax, dots(ax, "w"))
    assert_allclose(filled[0], values[sure])
    assert_allclose(faded[0], values[~sure])
    assert (filled[1] == 1).all() and (faded[1] < 0.5).all()


def test_what_has_no_test_says_so(planted):
    between = nl.interhemispheric_asymmetry(planted)
    untested = nl.compute_irreversibility(noise_raw(), null=None).average_scales()
    with pytest.warns(RuntimeWarning, match="too short"):
        short = nl.compute_irreversibility(noise_raw(3), dim=3)
    for fig in (
        between.plot_topomap("log_ratio"),
        untested.plot_topomap(),
        nl.interhemispheric_asymmetry(short).plot_topomap(),
        nl.concatenate_results([between, between]).plot_topomap(),
        nl.grand_average([planted, planted]).plot_topomap(),
    ):
        assert "not tested" in figure_text(fig) and "chance" not in figure_text(fig)
        assert not len(dots(fig.axes[0], "k")) + len(dots(fig.axes[0], "w"))
    assert "●" not in figure_text(planted.plot_topomap("floor"))


def test_colour_stays_near_the_sensors():
    info = nl.simulation.simulate_eeg(1).info
    values = np.where(np.array(info.ch_names) == "C3", np.nan, np.arange(1.0, 20))
    ax = map_result(info, values).plot_topomap().axes[0]
    (missing,) = (line.get_xydata() for line in ax.lines if line.get_marker() == "x")
    assert np.isnan(pixels(ax, missing)[0]).all()
    assert 1 <= ax.images[0].get_array().min() and ax.images[0].get_array().max() <= 19
    rim = mne.create_info(["Fp1", "Fp2", "T7", "T8", "O1", "O2"], 250.0, "eeg")
    result = map_result(nl.set_standard_montage(rim), np.arange(1.0, 7))
    for one in (result, nl.interhemispheric_asymmetry(result)):
        ax = one.plot_topomap().axes[0]
        assert np.isnan(pixels(ax, [[0, 0], [0.3, 0]])[0]).all()


def test_curves_and_points_show_their_intervals():
    result = nl.compute_irreversibility(noise_raw(), dim=3, rng=0)
    band = result.plot(hemispheres=True).axes[0].collections[1].get_paths()[0].vertices
    right = nl.average_channels(result.copy().pick(NAMES[1::2])).sel(delay=0.02)
    ends = [right.get_data(f"debiased_{end}") for end in ("low", "high")]
    assert_allclose(np.sort(band[np.isclose(band[:, 0], 20), 1]), ends)
    within = nl.intrahemispheric_asymmetry(result).sel(scale="fast")
    bars = np.array(within.plot().axes[0].collections[0].get_segments())[..., 1]
    assert_allclose(
        bars.T, [within.get_data(f"slope_{end}") for end in ("low", "high")]
    )


def test_a_channel_that_dwarfs_the_others_is_named():
    raw = nl.simulation.simulate_eeg(30, strength=0, rng=0)
    assert "dwarf" not in figure_text(nl.compute_irreversibility(raw).plot())
    raw.apply_function(lambda x: x + 1e-6 * (np.arange(x.size) % 50), picks="T8")
    result = nl.compute_irreversibility(raw)
    for fig in (result.plot(), result.plot(hemispheres=True)):
        assert "T8 dwarfs" in figure_text(fig)


def test_the_options_of_mnes_maps(planted):
    one, norm = planted.sel(scale="slow"), plt.Normalize(-1, 1)
    options = {"names": True, "contours": 3, "cnorm": norm, "colorbar": False}
    (ax,) = one.plot_topomap(mask_params={"markerfacecolor": "y"}, **options).axes
    assert (
        ax.images[0].norm is norm and ax.collections and "Cz" in figure_text(ax.figure)
    )
    assert len(dots(ax, "y")) == (one.get_data("p_corrected") <= 0.05).sum()
    near, far = (one.plot_topomap("rate", sphere=r).axes[0] for r in (0.2, 0.1))
    assert_allclose(2 * dots(near, "k"), dots(far, "k"))
    fig = one.plot_topomap(image_interp="cubic", extrapolate="head")
    painted, values = fig.axes[0].images[0].get_array(), one.get_data("debiased")
    assert not painted.mask.any()
    assert values.min() <= painted.min() and painted.max() <= values.max()


def test_panels_can_have_their_own_scales_and_units():
    power = nl.compute_band_power(noise_raw(), relative=False)
    fig = power.plot_topomap(share_scale=False)
    tops = [ax.images[0].norm.vmax for ax in fig.axes[:4]]
    assert_allclose(tops, power.average().get_data().max(axis=0))
    assert "µV²" in figure_text(fig)


def test_a_group_keeps_its_colour_and_its_name():
    study = make_study(np.arange(24.0).reshape(4, 6), group=["control", "_HIV"] * 2)

    def colour(fig):
        return [line for line in fig.axes[0].lines if line.get_marker() == "o"][
            0
        ].get_color()

    both = study.plot(by="group")
    assert "_HIV" in figure_text(both)
    assert colour(both) == colour(study.sel(group="_HIV").plot(by="group"))
    assert colour(both) == colour(
        nl.stats.compare_groups(study, "group", test="ttest").plot_boxes()
    )
    unknown = make_study(np.ones((2, 6)), group=["a", "\U000f0123"])
    with pytest.warns(RuntimeWarning, match="cannot be drawn"):
        unknown.plot(by="group")


def test_a_small_plain_figure_holds_the_whole_colour_bar():
    result = nl.compute_irreversibility(noise_raw(10), rng=0).average_scales()
    fig, ax = plt.subplots(figsize=(3.5, 3.5))
    result.sel(scale="fast").plot_topomap(axes=ax, mask_params={"marker": "*"})
    assert fig.get_tightbbox().x1 <= 3.5 and "●" not in figure_text(fig)
