"""Transfer entropy and mutual information."""

from collections import Counter

import mne
import numpy as np
import pytest
from helpers import coloured, make_raw
from matplotlib.patches import FancyArrowPatch
from numpy.testing import assert_allclose
from scipy import stats

import mne_nonlin as nl


def vectors(x, size, lag):
    return np.lib.stride_tricks.sliding_window_view(x, (size - 1) * lag + 1)[:, ::lag]


def gaussian_entropy(*columns):
    return np.linalg.slogdet(np.atleast_2d(np.cov(np.hstack(columns).T)))[1] / 2


def counted_entropy(*columns):
    return stats.entropy([*Counter(map(tuple, np.hstack(columns))).values()])


def patterns(rows):
    return np.argsort(rows, kind="stable")


def naive_transfer(x, y, estimator):
    """Take vectors of the history and the present."""
    if estimator == "copula":
        entropy, source, own, now = gaussian_entropy, x[:, :-1], y[:, :-1], y[:, -1:]
    else:
        entropy = counted_entropy
        source, own, now = map(patterns, (x[:, :-1], y[:, :-1], y[:, 1:]))
    both = entropy(own, now) + entropy(own, source)
    return both - entropy(own) - entropy(own, source, now)


@pytest.mark.parametrize("estimator", ["copula", "ordinal"])
def test_transfer_and_its_jackknife_equal_a_naive_version(estimator):
    data = np.round(8e5 * nl.simulation.simulate_coupled_sources(4, rng=0).get_data())
    result = nl.compute_transfer_entropy(
        make_raw(data), estimator=estimator, history=3, delay=0.008
    )
    if estimator == "copula":
        data = stats.norm.ppf(stats.rankdata(data, axis=1) / 1001)
    x, y = (vectors(row, 4, 2) for row in data)

    def corrected(kept):
        ways = [(x[kept, ::way], y[kept, ::way]) for way in (1, -1)]
        nets = [
            naive_transfer(a, b, estimator) - naive_transfer(b, a, estimator)
            for a, b in ways
        ]
        return (nets[0] - nets[1]) / 2

    assert_allclose(result.get_data()[1, 0], naive_transfer(y, x, estimator))
    assert_allclose(result.get_data("net_corrected")[0, 1], corrected(slice(None)))
    error = np.sqrt(
        7 * np.var([corrected(np.arange(994) // 125 != k) for k in range(8)])
    )
    assert_allclose(result.get_data("net_corrected_se")[0, 1], error)
    p = 2 * stats.t.sf(abs(corrected(slice(None))) / error, 7)
    assert_allclose(result.get_data("p_corrected")[1, 0], p)


def test_closed_forms():
    x, e = np.random.default_rng(0).standard_normal((2, 100_000))
    result = nl.compute_transfer_entropy(
        make_raw([x, np.sinh(np.roll(x, 1) / 4 + e / 4)]), history=1
    )
    assert_allclose(result.get_data(), [[0, np.log(2) / 2], [0, 0]], atol=0.005)
    shared = nl.compute_mutual_information(make_raw([x, (0.6 * x + 0.8 * e) ** 3]))
    assert_allclose(shared.get_data()[0, 1], -np.log(1 - 0.36) / 2, atol=0.005)


def test_ordinal_information_and_its_floor():
    data = coloured((3, 6000))
    data[1] += data[0]
    result = nl.compute_mutual_information(
        make_raw(data), estimator="ordinal", delay=0.008
    )
    x, y = (patterns(vectors(row, 3, 2)) for row in data[:2])
    expected = counted_entropy(x) + counted_entropy(y) - counted_entropy(x, y)
    assert_allclose(result.get_data()[0, 1], expected)
    assert result.get_data("floor")[0, 1] < expected / 10
    with pytest.warns(RuntimeWarning, match="history=3"):
        flow = nl.compute_transfer_entropy(make_raw(data), estimator="ordinal")
    assert_allclose(flow.get_data("floor")[0, 2], flow.get_data()[0, 2], 0.1)


def simulate_many(n, **options):
    raws = (nl.simulation.simulate_coupled_sources(rng=k, **options) for k in range(n))
    study = nl.concatenate_results(map(nl.compute_transfer_entropy, raws))
    return study, study.to_xarray().sel(source="C3", target="C4")


@pytest.mark.slow
def test_one_source_fakes_net_but_not_the_corrected():
    study, flow = simulate_many(100, coupling=0, mixing=1)
    assert (flow["net"] < 0).all() and 1 <= (flow["p_value"] <= 0.05).sum() <= 10
    assert nl.stats.compare_groups(study, None).params["variable"] == "net_corrected"
    with pytest.warns(RuntimeWarning, match="Volume conduction"):
        nl.stats.compare_groups(study, None, "net")


def test_a_noisy_driver_turns_net_round_but_not_the_corrected():
    study, flow = simulate_many(20)
    assert (flow["net"] < 0).mean() >= 0.9 and (flow["net_corrected_low"] > 0).all()
    (arrow,) = study.sel(recording=0).plot_arrows().findobj(FancyArrowPatch)
    start, end = arrow.get_path().vertices[[0, -2], 0]
    assert start < end  # from left to right


def test_chosen_pairs_copies_and_connectivity():
    raw = make_raw(
        coloured((4, 3000))[[0, 1, 2, 3, 3]], names=["F3", "F4", "C3", "C4", "Cz"]
    )
    every = nl.compute_transfer_entropy(raw)
    some = nl.compute_transfer_entropy(raw, pairs=[("C3", "F3"), ("F3", "F4")])
    assert_allclose(some.get_data()[0], every.get_data()[0, :3])
    assert np.isnan(some.get_data()[1, 2]) and every.get_data()[3, 4] == 0
    dense = every.to_connectivity().get_data("dense")
    assert_allclose(dense, every.get_data("net_corrected"))
    with pytest.warns(RuntimeWarning, match="C4 and Cz are copies"):
        assert nl.compute_mutual_information(raw).to_connectivity().n_nodes == 5


def test_one_channels_bad_span_is_cut_from_all():
    raw = make_raw(coloured((3, 5000)))
    marks = [mne.Annotations(5, 1, "BAD", ch_names=[own]) for own in ([], ["1"])]
    a, b = (nl.compute_transfer_entropy(raw.set_annotations(own)) for own in marks)
    assert_allclose(a.get_data(), b.get_data())


def test_skewed_channels_are_named():
    with pytest.warns(RuntimeWarning, match="samples of 1 are strongly skewed"):
        nl.compute_transfer_entropy(
            make_raw([coloured(3000), np.exp(coloured(3000, 1))])
        )
