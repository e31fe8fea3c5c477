"""Stacks compare like with like."""

import mne
import numpy as np
import pytest
from helpers import (
    NAMES,
    coloured,
    drawn_links,
    figure_text,
    make_raw,
    map_result,
    named_links,
    noise_raw,
    whole_head_info,
)
from numpy.testing import assert_allclose

import mne_nonlin as nl


def test_one_electrode_under_two_spellings_is_one_channel():
    spellings = [["FP1", "FP2", "T3", "T4"], ["Fp1", "Fp2", "T7", "T8"]]
    results = [
        nl.compute_band_power(
            mne.io.RawArray(coloured((4, 500), k), mne.create_info(names, 250.0, "eeg"))
        )
        for k, names in enumerate(spellings)
    ]
    for order in (results, results[::-1]):
        study = nl.concatenate_results(order)
        assert study.ch_names == spellings[1] and np.isfinite(study.get_data()).all()
        assert study.sel(channel="T3").ch_names == ["T7"]
        pairs = nl.concatenate_results(map(nl.interhemispheric_asymmetry, order))
        assert pairs.to_xarray()["left"].values.tolist() == ["Fp1", "T7"]
    assert results[0].ch_names == spellings[0]
    both = nl.compute_band_power(make_raw(coloured((2, 500)), names=["T3", "T7"]))
    assert {"T3", "T7"} <= set(nl.concatenate_results([*results, both]).ch_names)


def test_each_recording_keeps_its_own_head_position(tmp_path):
    results = []
    for k, angle in enumerate((0.3, 0.0, -0.1)):
        info = whole_head_info()
        info["dev_head_t"] = mne.transforms.Transform(
            "meg", "head", mne.transforms.rotation(x=angle)
        )
        results.append(map_result(info, 1 + np.random.default_rng(k).random(72)))
    nl.concatenate_results(results, {"group": list("aab")}).save(tmp_path / "a-nl.h5")
    study, turned = (
        nl.read_result(tmp_path / "a-nl.h5"),
        nl.concatenate_results(results[::-1]),
    )
    assert study.info["dev_head_t"] == turned.info["dev_head_t"]
    for derive in (nl.intrahemispheric_asymmetry, nl.interhemispheric_asymmetry):
        alone = [derive(result).get_data() for result in results]
        assert_allclose(derive(study).get_data(), alone)
        assert_allclose(derive(study.sel(recording=0)).get_data(), alone[0])
        assert_allclose(derive(study).sel(group="b").get_data(), alone[2:])


def test_networks_are_measured_on_their_common_channels():
    options = {"bands": {"a": (8, 30)}}
    networks = [
        nl.compute_signed_network(noise_raw(10, k), picks=NAMES[k == 1 :], **options)
        for k in range(8)
    ]
    groups = {"group": np.arange(8) % 2}
    study = nl.concatenate_results(networks, groups)
    with pytest.warns(RuntimeWarning, match="lack F3.*5 common"):
        balance = nl.structural_balance(study).to_xarray()
    assert (sum(balance[f"T{k}"] for k in range(4)) == 10).all()
    assert_allclose(balance["degree_positive_z"].std("channel"), 1)
    assert_allclose(
        balance["link_ratio"], balance["n_positive"] / balance["n_negative"]
    )
    apart = nl.concatenate_results(map(nl.structural_balance, networks), groups)
    for stack in (study, apart):
        with pytest.warns(RuntimeWarning, match="number of channels") as caught:
            nl.stats.compare_groups(stack, "group", test="ttest")
        assert "lack F3" in str(caught[0].message)
    with pytest.warns(RuntimeWarning, match="common"):
        assert "Not a test" in figure_text(
            nl.link_occurrence(study, "group").plot_contrast()
        )


def test_a_group_keeps_the_z_of_interdependence_and_noise_passes_no_correction():
    options = {"dim": 2, "delay": 0.004, "horizons": [0.004, 0.008], "n_surrogates": 19}
    results = [
        nl.compute_interdependence(
            noise_raw(2, k), segment_duration=1, rng=k, **options
        )
        for k in range(20)
    ]
    study = nl.concatenate_results(results)
    assert np.mean(study.get_data("p_corrected").min(axis=(1, 2, 3)) <= 0.05) <= 0.2
    assert (study.get_data("p_value").min(axis=(1, 2, 3)) <= 0.05).mean() > 0.5
    mean = nl.grand_average(study)
    z = np.where(np.eye(6), -np.inf, mean.get_data("z")[..., 0])
    assert_allclose(mean.get_data("z"), study.get_data("z").mean(axis=0))
    third = np.sort(z, axis=None)[-3]
    assert drawn_links(mean.plot_arrows(min_z=third).axes[0]) == named_links(z >= third)


def test_source_density_neither_stacks_with_voltage_nor_is_subtracted_from_it():
    raw = nl.simulation.simulate_eeg(4, rng=0)
    density = mne.preprocessing.compute_current_source_density(raw)
    both = [nl.compute_band_power(one, relative=False) for one in (raw, density)]
    with pytest.raises(ValueError, match="CSD.*voltage"):
        nl.concatenate_results(both)
    with pytest.raises(ValueError, match="CSD.*voltage"):
        both[0] - both[1]
