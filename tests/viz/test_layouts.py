"""Group figures at the sizes of the published studies."""

import re
from itertools import combinations

import numpy as np
import pytest
from helpers import make_study, noise_raw

import mne_nonlin as nl

GROUP = np.repeat(["control", "patient"], 8)


def noise_study(n_bands):
    values = np.random.default_rng(0).standard_normal((16, 6, n_bands))
    return make_study(values, group=GROUP, visit=[1, 2] * 8)


def test_a_group_keeps_its_hue_and_its_second_visit_is_dashed():
    results = [
        nl.compute_autocorrelation(noise_raw(10, k), picks="C3") for k in range(4)
    ]
    columns = {"group": GROUP[::4], "visit": [1, 2, 1, 2]}
    study = nl.concatenate_results(results, columns)

    def looks(by):
        lines = study.plot(by=by).axes[0].get_legend_handles_labels()[0]
        return [(line.get_color(), line.get_linestyle()) for line in lines]

    (control, _), (patient, _) = looks("group")
    assert control != patient
    expected = [(hue, dashes) for hue in (control, patient) for dashes in ("-", "--")]
    assert looks(["group", "visit"]) == expected


def test_the_probes_names_do_not_overlap():
    raw = nl.simulation.simulate_dual_probe(5, rng=0)
    fig = nl.compute_band_power(raw, bands="alpha").plot_topomap(names=True)
    fig.canvas.draw()
    texts = [text for ax in fig.axes for text in ax.texts]
    boxes = [t.get_window_extent() for t in texts if re.match(r"\d+[LR]", t.get_text())]
    assert len(boxes) == 74
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("n_bands", [2, 3, 7, 9])
def test_the_groups_maps_of_one_band_line_up(n_bands):
    fig = noise_study(n_bands).plot_topomap(by="group")
    places = {ax.get_title(): ax.get_subplotspec() for ax in fig.axes}
    for k in range(n_bands):
        a, b = (places[f"{group}\nb{k}"] for group in ("control", "patient"))
        is_beside = a.rowspan == b.rowspan and a.colspan.stop == b.colspan.start
        assert is_beside or a.colspan == b.colspan


@pytest.mark.parametrize("n_bands", [2, 9])
def test_boxes_of_several_measures_fit_a_page_with_their_marks(n_bands):
    study = noise_study(n_bands)
    power = study._data["power"]
    for name in "abcd":
        study._data[name] = power.copy().assign_attrs(long_name=name.upper())
    study._data["c"][8:, :, 1] += 1e3
    test = nl.stats.compare_groups(study, "group", [*"abcd"], test="ttest")
    fig = test.plot_boxes()
    assert fig.get_figheight() < 9
    if n_bands == 2:
        assert [ax.get_title() for ax in fig.axes if "*" in ax.get_title()] == [
            "c, b1 *"
        ]
    else:
        stars = [
            (ax.get_title(), t.get_position()[0]) for ax in fig.axes for t in ax.texts
        ]
        assert stars == [("c", 1)]


def test_named_pairs_get_a_panel_each_and_arrows_a_head_for_each_horizon():
    options = {"dim": 3, "delay": 0.008, "horizons": [0, 0.02], "segment_duration": 2}
    results = [nl.compute_interdependence(noise_raw(2, k), **options) for k in range(4)]
    study = nl.concatenate_results(results, {"group": GROUP[::4]})
    fig = study.plot_horizons([("C4", "P4"), ("P3", "F3")], by="group")
    assert [ax.get_title() for ax in fig.axes] == ["C4 predicts P4", "P3 predicts F3"]
    expected = study.sel(group="control", source="P3", target="F3").get_data().mean(0)
    np.testing.assert_allclose(fig.axes[1].lines[0].get_ydata(), expected.ravel())
    labels = study.plot_horizons(by="group").axes[0].get_legend_handles_labels()[1]
    assert "mean of 30 pairs" in labels[0]
    titles = [ax.get_title() for ax in results[0].plot_arrows().axes]
    assert sum("horizon" in title for title in titles) == 2


@pytest.mark.parametrize(
    "lags, scale", [([1, 2, 4, 8, 16, 32, 64], "log"), (range(1, 65, 9), "linear")]
)
def test_log_spaced_delays_get_a_log_axis(lags, scale):
    result = nl.compute_permutation_entropy(noise_raw(), delays=np.array(lags) / 250)
    assert result.plot().axes[0].get_xscale() == scale
