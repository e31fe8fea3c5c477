"""Source estimates and parcels."""

import weakref

import mne
import numpy as np
import pytest
from helpers import coloured, figure_text
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl

VERTICES = [np.array([0, 1, 2, 3]), np.array([0, 1, 2, 3])]


def make_stc(seed=0, n_times=2500, subject="a"):
    return mne.SourceEstimate(
        coloured((8, n_times), seed), VERTICES, -0.2, 0.004, subject
    )


def make_src():
    spaces = []
    for side, number in ((-1, 101), (1, 102)):
        rr = np.c_[np.full(4, 0.04 * side), [0.05, 0.04, -0.04, -0.05], np.zeros(4)]
        space = {"type": "surf", "id": number, "vertno": np.arange(4), "rr": rr}
        spaces.append(
            space | {"nn": np.tile([0.0, 0, 1], (4, 1)), "subject_his_id": "a"}
        )
    return mne.SourceSpaces(spaces)


LABELS = [
    mne.Label(vertices, hemi=side, name=f"{name}-{side}")
    for name, vertices in (("front", [0, 1]), ("back", [2, 3]))
    for side in ("lh", "rh")
]


def test_to_stc_keeps_vertices_times_and_subject():
    course = nl.over_time(nl.compute_measure, make_stc(), 2, function=np.std)
    stc = course.copy().pick(["rh 2", "lh 3", "lh 1"]).to_stc()
    assert type(stc) is mne.SourceEstimate and stc.subject == "a"
    assert [list(v) for v in stc.vertices] == [[1, 3], [2]]
    assert_allclose(stc.times, [0.8, 2.8, 4.8, 6.8, 8.8])
    assert_allclose(stc.data[:, 0], make_stc().data[[1, 3, 6], :500].std(axis=1))
    with pytest.raises(ValueError, match="to_stc"):
        course.plot_topomap()
    with pytest.raises(ValueError, match="make_parcel_signals"):
        nl.interhemispheric_asymmetry(course)


def test_other_brains_do_not_stack():
    results = [nl.compute_band_power(make_stc(subject=name)) for name in "ab"]
    with pytest.raises(ValueError, match="Morph"):
        nl.concatenate_results(results)


def test_a_generator_is_never_held_whole():
    alive, most = [], []

    def trials():
        for seed in range(20):
            alive.append(weakref.ref((stc := make_stc(seed, 250)).data))
            most.append(sum(ref() is not None for ref in alive))
            yield stc

    generator = trials()
    assert nl.compute_measure(generator, np.std).get_data().shape == (20, 8)
    assert max(most) <= 3
    with pytest.raises(ValueError, match="serves once"):
        nl.compute_measure(generator, np.std)


def test_rectified_and_vector_estimates():
    with pytest.warns(RuntimeWarning, match="rectified"):
        nl.compute_band_power(abs(make_stc()))
    many = mne.VolSourceEstimate(coloured((40, 999)), [np.arange(40)], 0, 0.004)
    with pytest.warns(RuntimeWarning, match="rectified"):
        nl.compute_band_power(abs(many).apply_baseline((None, None)))
    vector = mne.VectorSourceEstimate(coloured((8, 3, 999)), VERTICES, 0, 0.004)
    with pytest.raises(TypeError, match="project"):
        nl.compute_band_power(vector)


@pytest.mark.parametrize(
    "compute", [nl.compute_interdependence, nl.compute_signed_network]
)
def test_all_pairs_of_many_vertices_are_refused_before_reading(compute):
    def trials():
        yield mne.VolSourceEstimate(coloured((3000, 50)), [np.arange(3000)], 0, 0.004)
        raise AssertionError("read on")

    with pytest.raises(ValueError, match="3,000 vertices.*make_parcel_signals"):
        compute(trials())


def test_parcels_pair_and_are_tested():
    epochs = nl.make_parcel_signals((make_stc(k) for k in range(3)), LABELS, make_src())
    assert_allclose(epochs.get_data("back-rh")[2, 0], make_stc(2).data[6:].mean(axis=0))
    assert epochs.tmin == -0.2
    results = []
    for seed in range(8):
        (stc := make_stc(seed)).data[6:] *= 2
        raw = nl.make_parcel_signals(stc, LABELS, make_src())
        results.append(nl.compute_measure(raw, np.std))
    study = nl.concatenate_results(results)
    assert (nl.intrahemispheric_asymmetry(study).get_data("slope")[:, 1] > 0).all()
    between = nl.interhemispheric_asymmetry(study)
    assert_array_equal(between.to_xarray()["left"], ["front-lh", "back-lh"])
    test = nl.stats.compare_groups(between, None, test="ttest")
    assert_array_equal(test.get_data("p_corrected") < 0.01, [False, True])
    assert {"front", "back", "●"} <= {*figure_text(test.plot_topomap()).split()}
    assert {"left", "right"} <= {*figure_text(study.plot_topomap()).split()}


def test_a_planted_source_is_found_in_its_hemisphere():
    info = nl.simulation.simulate_eeg(1, rng=0).info
    sphere = mne.make_sphere_model((0.0, 0.0, 0.04), 0.09)
    src = mne.setup_volume_source_space(pos=30.0, sphere=sphere)
    forward = mne.make_forward_solution(info, None, src, sphere)
    at, vertices = forward["source_rr"], forward["src"][0]["vertno"]
    series = np.random.default_rng(0).standard_normal((3 * len(at), 10_000))
    planted = np.linalg.norm(at - [0.06, 0, 0.07], axis=1).argmin()
    series[3 * planted + 2] = 3 * (np.arange(10_000) % 13 - 6)
    raw = mne.io.RawArray(1e-9 * forward["sol"]["data"] @ series, info)
    raw.set_eeg_reference(projection=True)
    inverse = mne.minimum_norm.make_inverse_operator(
        raw.info, forward, mne.make_ad_hoc_cov(raw.info)
    )
    vector = mne.minimum_norm.apply_inverse_raw(
        raw, inverse, 1 / 9, "sLORETA", pick_ori="vector"
    )
    stc, options = vector.project("pca")[0], {"dim": 3, "delays": 0.004, "rng": 0}
    assert at[nl.compute_irreversibility(stc, **options).to_stc().data.argmax(), 0] > 0
    halves = {
        "half-lh": vertices[at[:, 0] < -0.01],
        "half-rh": vertices[at[:, 0] > 0.01],
    }
    parcels = nl.make_parcel_signals(stc, halves, forward["src"])
    between = nl.interhemispheric_asymmetry(
        nl.compute_irreversibility(parcels, **options).sel(delay=0.004)
    )
    assert between.get_data("difference_low") > 0
