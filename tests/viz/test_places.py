"""Sensors lie where MNE draws them, and a probe's discs are the sides of a head."""

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from helpers import map_result
from numpy.testing import assert_allclose

import mne_nonlin as nl

TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()


def marks(ax, marker):
    lines = [line.get_xydata() for line in ax.lines if line.get_marker() == marker]
    return np.concatenate(lines)


def outline(ax):
    lines = [line.get_xydata() for line in ax.lines if line.get_marker() == "None"]
    return np.concatenate(lines)


@pytest.mark.parametrize(
    ("montage", "ours", "theirs"),
    [
        (None, None, (0, 0.02, 0.035, 0.12)),
        (None, 0.095, None),
        ("biosemi32", None, None),
    ],
)
def test_electrodes_and_outline_are_mnes(montage, ours, theirs):
    info = mne.create_info(TEN_TWENTY, 250.0, "eeg")
    nl.set_standard_montage(info, montage=montage)
    values = np.arange(19.0)
    ax = map_result(info, values).plot_topomap(sphere=ours).axes[0]
    _, peer = plt.subplots()
    mne.viz.plot_topomap(values, info, sphere=theirs, contours=0, axes=peer, show=False)
    *centre, _, radius = theirs or (0, 0, 0, 0.095)
    places = (peer.collections[0].get_offsets() - centre) / radius
    assert_allclose(marks(ax, "o"), places, atol=1e-6)
    assert_allclose(outline(ax), (outline(peer) - centre) / radius, atol=1e-6)
    if theirs:
        assert np.linalg.norm(places, axis=1).max() < 0.95


def test_positions_in_other_units_still_fill_the_head():
    info = mne.create_info(TEN_TWENTY, 250.0, "eeg").set_montage("biosemi32")
    for ch in info["chs"]:
        ch["loc"][:3] /= 0.095
    ax = map_result(info, np.arange(19.0)).plot_topomap().axes[0]
    assert 0.7 < np.linalg.norm(marks(ax, "o"), axis=1).max() < 1.3


def test_each_disc_is_its_side_of_the_head_in_profile():
    info = nl.make_dual_probe_info()
    kept = [k for k, name in enumerate(info.ch_names) if name not in ("20L", "11R")]
    result = map_result(mne.pick_info(info, kept), np.ones(72))
    left, right, _ = result.plot_topomap().axes
    front, top = marks(left, "x")[0], marks(right, "x")[0]  # 20 is front, 11 is top
    assert_allclose([front, top], [[-0.86, 0], [0, 0.58]], atol=0.02)
    for ax, side in ((left, -1), (right, 1)):
        lines = outline(ax)
        nose = lines[np.abs(lines[:, 0]).argmax()]
        assert side * nose[0] > 1.1 and nose[1] < 0
        assert np.linalg.norm(lines, axis=1).min() > 0.95  # the ear hides no sensor


@pytest.mark.parametrize(
    ("vlim", "arrows"),
    [((None, None), "neither"), ((0, 9), "max"), ((5, None), "min"), ((5, 9), "both")],
)
def test_the_bar_shows_that_values_go_beyond_it(vlim, arrows):
    info = nl.set_standard_montage(mne.create_info(TEN_TWENTY, 250.0, "eeg"))
    fig = map_result(info, np.arange(19.0)).plot_topomap(vlim=vlim)
    assert fig.axes[-1]._colorbar.extend == arrows


def test_noise_about_zero_gets_no_contours():
    info = nl.set_standard_montage(mne.create_info(TEN_TWENTY, 250.0, "eeg"))
    result = map_result(info, np.random.default_rng(0).normal(0, 0.01, 19))
    assert not result.plot_topomap(vlim=(-1, 1)).axes[0].collections
    assert result.plot_topomap(vlim=(-1, 1), contours=[0]).axes[0].collections


def test_marks_stay_on_their_sensors_past_unplaced_and_missing_ones():
    info = mne.create_info("O2 X C4 F3 O1 F4 C3".split(), 250.0, "eeg")
    with pytest.warns(RuntimeWarning, match="No position"):
        nl.set_standard_montage(info)
    values = 1 + np.tile(np.linspace(0, 0.1, 4), 2)[:, None] * np.ones(7)
    values[4:, 3] += 1  # F3
    values[:, 2] = np.nan  # C4
    groups = pd.DataFrame({"group": ["control"] * 4 + ["patient"] * 4})
    study = nl.concatenate_results([map_result(info, v) for v in values], groups)
    test = nl.stats.compare_groups(study, "group", test="ttest")
    ax = test.plot_topomap(names=True).axes[0]
    at = {text.get_text(): text.xy for text in ax.texts}
    (white,) = (
        line for line in ax.lines if line.get_mfc() == "w" and line.get_marker() == "o"
    )
    assert_allclose(white.get_xydata(), [at["F3"]])
    assert_allclose(marks(ax, "x"), [at["C4"]])
    assert at["F3"][0] < 0 < at["F3"][1] and at["C4"][0] > 0


@pytest.mark.parametrize("sphere", ["auto", "eeglab", "eeg"])
@pytest.mark.parametrize("montage", ["biosemi64", "biosemi32"])  # with and without Fpz
def test_a_named_sphere_is_mnes_also_for_an_asymmetry(montage, sphere):
    cap = mne.channels.make_standard_montage(montage)
    info = mne.create_info(cap.ch_names, 250.0, "eeg").set_montage(cap)
    result = map_result(info, values := 1.0 + np.arange(info["nchan"]))
    _, peer = plt.subplots()
    mne.viz.plot_topomap(values, info, sphere=sphere, contours=0, axes=peer, show=False)
    head = peer.lines[0].get_xydata()[:-1]
    places = (peer.collections[0].get_offsets() - head.mean(0)) / np.ptp(head[:, 0]) * 2
    ours = marks(result.plot_topomap(sphere=sphere).axes[0], "o")
    assert_allclose(ours, places, atol=1e-4)
    between = nl.interhemispheric_asymmetry(result)
    rights = [info.ch_names.index(name) for name in between.ch_names]
    ours = marks(between.plot_topomap(sphere=sphere).axes[0], "o")
    assert_allclose(ours[: len(rights)], places[rights], atol=1e-4)
