"""Irreversibility between channels."""

import mne
import numpy as np
import pytest
from helpers import coloured, figure_text, make_raw, noise_raw
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose
from scipy import linalg, signal

import mne_nonlin as nl


def as_meg(data, sfreq=250.0):
    return mne.io.RawArray(data, mne.create_info(len(data), sfreq, "mag"))


def rotate(n_times, a, w, sfreq, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(2 * n_times).view(complex)
    z = signal.lfilter([1], [1, -np.exp((-a + 1j * w) / sfreq)], shocks)
    return np.array([z.real, z.imag])


def naive_joint(x, lag, n_components, sfreq):
    x = x - x.mean(axis=1, keepdims=True)
    z = linalg.svd(x - x.mean(axis=0), full_matrices=False)[2][:n_components]
    u, v = z[:, lag:] + z[:, :-lag], z[:, lag:] - z[:, :-lag]
    u, v = (linalg.inv(linalg.sqrtm(y @ y.T / y.shape[1])) @ y for y in (u, v))
    rho = linalg.svdvals(u @ v.T / u.shape[1])
    edges = x.shape[1] * np.arange(33) // 32
    parts = [(u[:, a:b], v[:, a:b]) for a, b in zip(edges, edges[1:])]
    blocks = [p @ q.T / p.shape[1] for p, q in parts]

    def mean_without(k):
        kept = [b for b in range(32) if b != k]
        products = [
            (blocks[a] * blocks[b]).sum() for a in kept for b in kept if a > b + 1
        ]
        return 2 * np.mean(products)

    error = np.sqrt(31 * np.var([mean_without(k) for k in range(32)]))
    nats = np.array([(2 * rho**2 / (1 - rho**2)).sum(), mean_without(None), error])
    return nats * sfreq / lag


def test_joint_equals_a_naive_version_under_any_reference():
    raw = nl.simulation.simulate_travelling_wave(20, rng=0)
    expected = np.transpose([naive_joint(raw.get_data(), k, 10, 250) for k in (1, 7)])
    for inst in (
        raw,
        raw.copy()
        .set_eeg_reference(["O1"])
        .apply_function(lambda x: x + coloured(5000) * 1e-5 + 0.1),
    ):
        result = nl.compute_joint_irreversibility(inst, delays=[0.004, 0.028])
        found = [result.get_data(name) for name in ("rate", "debiased", "debiased_se")]
        assert_allclose(found, expected, 1e-6)


def test_a_rotation_meets_its_closed_form_and_insideout_is_blind_to_it():
    raw, delays = as_meg(rotate(400_000, 20, 30, 1000), 1000.0), np.array([0.001, 0.01])
    turn = np.exp((-20 + 30j) * delays)
    expected = 4 * turn.imag**2 / (1 - abs(turn) ** 2) / delays
    result = nl.compute_joint_irreversibility(raw, delays=delays)
    assert_allclose(result.get_data(), expected, 0.03)
    assert nl.compute_insideout(raw, delays=delays).get_data("debiased").max() < 1e-4


@pytest.mark.parametrize(
    "compute", [nl.compute_joint_irreversibility, nl.compute_insideout]
)
@pytest.mark.slow
def test_mixed_reversible_sources_keep_the_level(compute):
    found = []
    for seed in range(100):
        sources = np.array([coloured(2500, [seed, k], 0.2 * k) ** 3 for k in range(5)])
        raw = as_meg(np.random.default_rng(seed).standard_normal((6, 5)) @ sources)
        result = compute(raw, delays=[0.004, 0.02, 0.06], n_null=99, rng=seed)
        found.append(result.get_data("p_corrected").min() <= 0.05)
    assert 1 <= sum(found) <= 11


@pytest.mark.parametrize(("towards", "way"), [("back", [0, -1]), ("right", [1, 0])])
@pytest.mark.parametrize("delay", [0.02, 0.072])  # the second is over half a cycle
def test_the_wave_is_drawn_in_its_direction(towards, way, delay):
    raw = nl.simulation.simulate_travelling_wave(30, towards=towards, rng=1)
    fig = nl.compute_joint_irreversibility(raw, delays=delay, rng=0).plot_modes()
    (arrows,) = fig.axes[0].findobj(Quiver)
    along = np.c_[arrows.U, arrows.V] @ way / np.hypot(arrows.U, arrows.V)
    assert np.median(along) > 0.9 and "beats chance" in figure_text(fig)


def test_rank_copies_lines_and_too_few_samples():
    data = coloured((4, 5000))
    result = nl.compute_joint_irreversibility(as_meg(data[[0, 1, 2, 3, 3, 0]]))
    assert result.params["n_components"] == 4
    assert_allclose(
        result.get_data(), nl.compute_joint_irreversibility(as_meg(data)).get_data()
    )
    with pytest.raises(ValueError, match="rank 0.*Copies"):
        nl.compute_joint_irreversibility(make_raw(data[[0, 0, 0]]))
    with pytest.raises(ValueError, match="too few for 4 components"):
        nl.compute_joint_irreversibility(as_meg(data[:, :60]))
    mains = np.sin(2 * np.pi * 50 * np.arange(5000) / 250 + np.arange(4)[:, None])
    with pytest.warns(RuntimeWarning, match="line at 50.0 Hz"):
        nl.compute_joint_irreversibility(as_meg(data + mains))
    assert (nl.compute_insideout(as_meg(data[[0, 0]])).get_data("p_value") == 1).all()


def test_overlapping_epochs_count_once():
    raw = noise_raw(20)
    epochs = mne.make_fixed_length_epochs(raw, 2.0, True, overlap=1.5)
    a, b = (
        nl.compute_insideout(inst).get_data("debiased_se") for inst in (raw, epochs)
    )
    assert_allclose(a, b, 1e-6)
    assert nl.compute_joint_irreversibility(epochs).to_xarray()["clean_duration"] == 20


def test_a_baseline_is_no_rotation():
    info, p = mne.create_info(8, 250.0, "eeg"), []
    for seed in range(10):
        data = coloured((100, 8, 400), seed, 0.98)[..., -125:]
        epochs = mne.EpochsArray(data, info, tmin=-0.1, baseline=(None, 0))
        p.append(
            nl.compute_joint_irreversibility(epochs, delays=0.02, rng=0).get_data(
                "p_value"
            )
        )
    assert np.median(p) > 0.2


def naive_asymmetry(x, lag):
    r = np.corrcoef(x[:, :-lag], x[:, lag:])[: len(x), len(x) :]
    return -np.log(1 - r**2) / 2 + np.log(1 - r.T**2) / 2


def test_insideout_equals_a_naive_version_on_signals_and_envelopes():
    raw = nl.simulation.simulate_travelling_wave(60, rng=0)
    result = nl.compute_insideout(raw, delays=[0.004, 0.02]).sel(delay=0.02)
    expected = naive_asymmetry(raw.get_data(), 5)
    squares = expected[~np.eye(19, dtype=bool)] ** 2
    assert_allclose(result.get_data(), expected, atol=1e-12)
    assert_allclose(result.get_data("nonreversibility"), squares.mean())
    assert_allclose(result.get_data("hierarchy"), squares.std())
    amplitude = raw.copy().filter(8, 12).apply_hilbert(envelope=True).get_data()
    found = nl.compute_insideout(raw, delays=0.1, band=(8, 12)).get_data()[..., 0]
    expected = naive_asymmetry(amplitude, 25)
    assert np.abs(found - expected).max() < 0.05 * expected.max()


def test_insideout_meets_its_closed_form_and_maps_the_leader():
    x, e = np.random.default_rng(0).standard_normal((2, 200_000))
    raw = make_raw([x, np.roll(x, 1) + e], names=["C3", "C4"])
    result = nl.compute_insideout(raw, delays=0.004)
    for name in ("nonreversibility", "debiased"):
        assert_allclose(result.get_data(name), 0.1201, 0.03)
    image = result.plot_topomap().axes[0].images[0].get_array()
    assert np.nanmean(image[:, :100]) > 0 > np.nanmean(image[:, 100:])


def test_resting_eeg_is_jointly_irreversible(data_dir):
    nats = []
    for raw in nl.datasets.read_example_eeg(range(12), "rest")[0]:
        raw.filter(None, 40)
        result = nl.compute_joint_irreversibility(raw, delays=0.02, rng=0)
        assert result.get_data("p_value") == 0.005
        nats.append(0.02 * result.get_data("debiased"))
    assert 0.15 < np.median(nats) < 0.27
