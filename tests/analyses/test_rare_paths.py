"""Steps that few analyses take, each of which could give a wrong number unseen."""

import mne
import numpy as np
import pytest
from helpers import NAMES, make_study, noise_raw
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import trapezoid

import mne_nonlin as nl


def test_an_infinite_value_of_a_users_measure_is_nan_and_named():
    raw = noise_raw(2)
    raw[2, :] = raw.get_data()[2] + 1
    with pytest.warns(RuntimeWarning, match="C3"):
        result = nl.compute_measure(
            raw, lambda x: np.inf if x.mean() > 0.5 else 1.0, segment_duration=2
        )
    assert_array_equal(result.get_data(), [[1, 1, np.nan, 1, 1, 1]])


def test_named_stages_are_pooled_and_an_absent_one_is_named():
    raw = noise_raw(6).set_annotations(mne.Annotations([0, 2, 4], 2, ["N2", "W", "N3"]))
    by = {"sleep": ["N2", "N3"], "wake": ["W"], "dream": ["R"]}
    with pytest.warns(RuntimeWarning, match="No annotation R"):
        result = nl.by_condition(
            nl.compute_measure, raw, by=by, function=np.std, segment_duration=2
        )
    spreads = raw.get_data().reshape(6, 3, -1).std(axis=2)
    assert list(result.to_xarray()["condition"]) == ["sleep", "wake"]
    assert_allclose(result.get_data(), [spreads[:, ::2].mean(axis=1), spreads[:, 1]])


def test_results_of_unlike_segments_subtract_as_their_means():
    a, b = (
        nl.compute_measure(noise_raw(n, n), np.std, segment_duration=1) for n in (2, 3)
    )
    assert_allclose(
        (a - b).get_data().ravel(), a.get_data().mean(0) - b.get_data().mean(0)
    )


def test_the_log_ratio_of_two_negative_values_is_nan():
    study = make_study([[[1.0], [10.0], [-1.0], [-10.0]]])
    with pytest.warns(RuntimeWarning, match="not positive, in the pairs of C4"):
        found = nl.interhemispheric_asymmetry(study)
    assert_allclose(found.get_data("log_ratio").ravel(), [1, np.nan])


@pytest.mark.parametrize(
    "compute", [nl.compute_insideout, nl.compute_joint_irreversibility]
)
def test_a_scale_of_all_channels_together_is_the_mean_under_the_curve(compute):
    delays = np.array([0.004, 0.008, 0.02])
    result = compute(noise_raw(), delays=delays, n_null=19, rng=0)
    scale = result.average_scales({"all": (0.004, 0.02)})
    for name in ("debiased", result.variables[0]):
        expected = trapezoid(result.get_data(name), delays) / np.ptp(delays)
        assert_allclose(scale.get_data(name)[..., 0], expected)


def test_a_cluster_of_undirected_links_counts_each_once():
    networks = []
    for seed in range(12):
        raw = noise_raw(10, seed).pick(NAMES[:4])
        raw[1, :] = raw.get_data()[1] + (seed < 6) * 3 * np.roll(raw.get_data()[0], 2)
        networks.append(nl.compute_signed_network(raw, bands={"a": (10, 30)}))
    study = nl.concatenate_results(networks, {"group": ["a"] * 6 + ["b"] * 6})
    test = nl.stats.compare_groups(study, "group", "wpli", test="cluster", rng=0)
    best = test.clusters().iloc[0]
    assert (best["sources"], best["targets"], best["n_values"]) == (["F3"], ["F4"], 1)
    assert_allclose(best["mass"], test.get_data("statistic")[0, 0, 1])
