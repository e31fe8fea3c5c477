import mne
import naive
import numpy as np
import pytest
from helpers import coloured, make_raw, noise_raw, reversible
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin.segments import _samples

FEW = {"dim": 3, "delays": [0.004, 0.02], "rng": 0}


def expected_rates(stretches):
    return [naive.rate(stretches, 3, lag, 250.0) for lag in (1, 5)]


@pytest.mark.parametrize("chunk", [2**22, 600])
@pytest.mark.parametrize("dated", [False, True])
def test_no_vector_spans_a_bad_span_or_a_join(monkeypatch, chunk, dated):
    monkeypatch.setattr(_samples, "CHUNK_VALUES", chunk)
    raw = noise_raw(first_samp=777).set_meas_date(1e9 if dated else None)
    raw[0, 600] = np.nan  # inside the bad span, so harmless
    raw.set_annotations(
        mne.Annotations(
            [2, 5, 7.998, 10, 12, 15],
            [1, 0, 3, 1, 2, 0],
            ["BAD_blink", "EDGE boundary", "boundary", "stimulus", "bad_pop", "bad"],
            ch_names=[[], [], [], [], ["F4"], []],
        )
    )
    x, rate = raw.get_data(), nl.compute_irreversibility(raw, **FEW).get_data()[0]
    shared = [(0, 500), (750, 1250), (1250, 2000), (3750, 5000)]
    for row, own in ((0, [(2000, 3750)]), (1, [(2000, 3000), (3500, 3750)])):
        assert_allclose(
            rate[row], expected_rates([x[row, a:b] for a, b in shared + own])
        )


def test_segments_and_pooled_epochs():
    raw = noise_raw()
    raw.set_annotations(mne.Annotations([1, 6.5], [1, 5], "bad"))
    x = raw.get_data()[2]
    result = nl.compute_irreversibility(raw, segment_duration=6, **FEW)
    assert_array_equal(result.to_xarray()["onset"], [0, 12])
    assert_allclose(result.get_data()[0, 2], expected_rates([x[:250], x[500:1500]]))
    epochs = mne.make_fixed_length_epochs(noise_raw(), 1.0, preload=True)
    pooled = nl.compute_irreversibility(epochs, **FEW).get_data()
    assert_allclose(pooled[0, 2], expected_rates(list(x.reshape(20, 250))))


@pytest.mark.parametrize("kind", ["gaussian", "quantised", "skewed", "bursty"])
def test_default_null_holds_its_level(kind):
    raws = [make_raw(reversible(kind, (100, 7500), 2 * k)) for k in range(5)]
    p = [
        nl.compute_irreversibility(raw, delays=[0.012, 0.04], rng=k).get_data("p_value")
        for k, raw in enumerate(raws)
    ]
    assert 0.02 <= np.mean(np.array(p) <= 0.05) <= 0.08


@pytest.mark.slow
def test_corrected_p_values_hold_the_family_wise_level():
    mixing = np.eye(6) + 0.5
    errors = [
        nl.compute_irreversibility(
            make_raw(mixing @ coloured((6, 4000), k)),
            dim=3,
            delays=[0.008, 0.016, 0.04],
            rng=k,
        )
        .get_data("p_corrected")
        .min()
        <= 0.05
        for k in range(300)
    ]
    assert 0.02 <= np.mean(errors) <= 0.08


def test_gaussian_null_holds_its_level_and_keeps_the_cross_spectrum():
    x = reversible("gaussian", (200, 2000))
    x[1] = 3 * x[0]
    result = nl.compute_irreversibility(make_raw(x), null="gaussian", n_null=99, **FEW)
    assert 0.02 <= np.mean(result.get_data("p_value") <= 0.05) <= 0.08
    assert_allclose(*result.get_data("floor")[0, :2])
    threaded = nl.compute_irreversibility(
        make_raw(x), null="gaussian", n_null=99, n_jobs=2, **FEW
    )
    assert_array_equal(result.get_data("floor"), threaded.get_data("floor"))


def test_tests_follow_from_the_draws():
    result = nl.compute_irreversibility(noise_raw(), segment_duration=10, **FEW)
    draws, rate = result._data["_draws"].values, result.get_data().mean(0)
    floor = result.get_data("floor").mean(0)
    assert_allclose(floor, draws.mean(0))
    assert_allclose(result.get_data("threshold"), np.quantile(draws, 0.99, axis=0))
    assert_allclose(result.get_data("p_value"), (1 + (draws >= rate).sum(0)) / 200)
    largest = (draws / floor).max(axis=(1, 2))[:, None, None]
    assert_allclose(
        result.get_data("p_corrected"), (1 + (largest >= rate / floor).sum(0)) / 200
    )
    assert np.isnan(result.sel(segment=0).get_data("p_value")).all()


@pytest.mark.parametrize("simulate", ["simulate_dual_probe", "simulate_eeg"])
@pytest.mark.parametrize(
    ("scale", "side", "sign"), [("fast", "left", -1), ("slow", "right", 1)]
)
def test_planted_asymmetry_is_found(simulate, scale, side, sign):
    raw = getattr(nl.simulation, simulate)(
        scale=scale, side=side, gradient=sign * 0.3, rng=1
    )
    result = nl.compute_irreversibility(raw, rng=0)
    between = nl.interhemispheric_asymmetry(result).to_xarray()
    assert (sign * between["total"]).idxmax() == scale
    assert (sign * between["log_ratio"].sel(scale=scale) > 0).all()
    assert between["significant"].sel(scale=scale).all()
    within = nl.intrahemispheric_asymmetry(result).sel(hemisphere=side, scale=scale)
    assert sign * within.get_data() > 0.1


def test_simulations_have_the_size_of_real_signals():
    assert 5e-6 < nl.simulation.simulate_eeg(4, rng=0).get_data().std() < 5e-5
    assert 5e-14 < nl.simulation.simulate_dual_probe(4, rng=0).get_data().std() < 5e-13


def test_the_simulated_control_is_reversible():
    raw = nl.simulation.simulate_dual_probe(strength=0, rng=0)
    assert (
        np.mean(nl.compute_irreversibility(raw, rng=0).get_data("p_value") <= 0.05)
        < 0.08
    )


def test_scales_are_integrals_and_warn_when_partly_covered():
    result = nl.compute_irreversibility(noise_raw(), rng=0)
    curve = result.to_xarray()["rate"][0, 0]
    expected = np.interp(np.linspace(0.03, 0.07, 20_001), curve["delay"], curve).mean()
    assert result.average_scales().get_data()[0, 1] == pytest.approx(expected, 1e-4)
    with pytest.warns(RuntimeWarning, match="do not cover the scale slow"):
        assert np.isfinite(
            result.sel(delay=slice(0, 0.05)).average_scales().get_data()
        ).all()
    with pytest.raises(ValueError, match="reach none"):
        result.average_scales({"in ms by mistake": (8, 30)})


def test_short_data_warn():
    with pytest.warns(RuntimeWarning, match="8 blocks"):
        result = nl.compute_irreversibility(noise_raw(3.9), **FEW)
    assert np.isnan(result.get_data("p_value")).all()
    assert np.isfinite(result.get_data()).all()
    with pytest.warns(RuntimeWarning, match="lower bound"):
        nl.compute_irreversibility(noise_raw(5), dim=6, delays=0.02, null=None)


def test_a_flat_epoch_is_cut_out_for_its_channel_alone():
    epochs = mne.make_fixed_length_epochs(noise_raw(), 1.0, preload=True)
    epochs.get_data(copy=False)[3, 1] = 0
    rate = nl.compute_irreversibility(epochs, **FEW).get_data()
    x = epochs.get_data()
    assert_allclose(rate[0, 1], expected_rates(list(np.delete(x[:, 1], 3, axis=0))))
    assert_allclose(rate[0, 0], expected_rates(list(x[:, 0])))


@pytest.mark.parametrize(
    ("options", "error", "match"),
    [
        ({"dim": 50}, ValueError, "dim must be from 2 to 7"),
        ({"dim": 3.5}, TypeError, "integer"),
        ({"delays": [10]}, ValueError, "in seconds"),
        ({"delays": [-0.1]}, ValueError, "positive"),
        ({"delays": "fast"}, TypeError, "number"),
        ({"segment_duration": 99}, ValueError, "too little clean data"),
        ({"null": "shuffle"}, ValueError, "null must be one of"),
        ({"picks": ["Oz"]}, ValueError, "picks"),
    ],
)
def test_bad_arguments(options, error, match):
    with pytest.raises(error, match=match):
        nl.compute_irreversibility(noise_raw(), **options)


def test_real_eeg_lies_little_above_its_floor(read_rest):
    import antropy

    ratios = []
    for subject in range(6):
        raw = read_rest(subject)
        result = nl.compute_irreversibility(raw, delays=[0.012, 0.03, 0.06], rng=0)
        ratios.append(result.get_data() / result.get_data("floor"))
    assert 1.1 < np.median(ratios) < 1.8
    raw.crop(0, 170)  # the flat end is a dropout, which antropy would count
    entropy = nl.compute_permutation_entropy(raw, delays=0.01).get_data()[0, 0, 0]
    assert entropy == pytest.approx(antropy.perm_entropy(raw.get_data()[0], 4, 5, True))
