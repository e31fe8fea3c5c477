import mne
import naive
import numpy as np
import pytest
from helpers import coloured, figure_text, make_raw, noise_raw
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import zscore

import mne_nonlin as nl
from mne_nonlin import core


def recurs(x, y, dim, lag, radius, rule, theiler):
    d = naive.distances(naive.embed(x, dim, lag), naive.embed(y, dim, lag))
    if rule == "rate":
        t = np.arange(len(d))
        return d <= np.quantile(
            d[abs(t[:, None] - t) > theiler], radius, method="inverted_cdf"
        ) * (1 + 1e-13)
    return d <= radius * {"max": d.max(), "sd": x.std(), "absolute": 1}[rule]


@pytest.mark.parametrize("rule", ["max", "sd", "absolute", "rate"])
@pytest.mark.parametrize("kind", [None, "cross", "joint"])
@given(
    st.integers(0, 999),
    st.sampled_from([30, 66, 67, 131, 150]),
    st.integers(1, 4),
    st.integers(1, 3),
    st.integers(0, 5),
    st.sampled_from([0.013, 0.317, 0.999]),
    st.sampled_from([1e-5, 1e-13]),
)
def test_equals_naive(rule, kind, seed, n, dim, lag, theiler, radius, unit):
    x, y = unit * coloured((2, n), seed, 0.9)
    options = (dim, lag, radius * unit if rule == "absolute" else radius)
    if kind == "cross":
        pair = (x, y) if rule == "absolute" else zscore([x, y], axis=1)
        matrix = recurs(*pair, *options, rule, theiler)
    else:
        matrix = recurs(x, x, *options, rule, theiler)
        matrix &= recurs(y, y, *options, rule, theiler) if kind else True
    more = {"theiler": theiler, "radius_rule": rule} | (
        {"y": y, "kind": kind} if kind else {}
    )
    found = core.recurrence_measures(x, *options, 3, **more)
    for name, expected in naive.recurrence(matrix, 3, theiler).items():
        assert_allclose(found[name], expected, atol=1e-12, err_msg=name)
    assert_array_equal(
        np.triu(core.recurrence_matrix(x, *options, **more)),
        np.triu(matrix, theiler + 1),
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_equals_neurokit():
    import neurokit2

    x = coloured(400, pole=0.95)
    theirs = neurokit2.complexity_rqa(
        x, dimension=3, delay=2, tolerance=2.0, min_linelength=4
    )[0].iloc[0]
    ours = core.recurrence_measures(x, 3, 2, 2.0, 4, radius_rule="absolute")
    for own, other in {
        "recurrence_rate": "RecurrenceRate",
        "determinism": "Determinism",
        "mean_line": "L",
        "line_entropy": "LEn",
    }.items():
        assert ours[own] == pytest.approx(theirs[other]), own
    assert 1 / ours["max_line"] == pytest.approx(theirs["Divergence"])


def test_segments_pairs_units_and_plots():
    raw = noise_raw(4, first_samp=50)
    x, y = raw.get_data()[[3, 0], 500:]
    result = nl.compute_recurrence(raw, pairs=[("C4", "F3")], min_line=0.008)
    expected = core.recurrence_measures(x, 5, 4, y=y)
    one = result.to_xarray().sel(segment=1, source="C4", target="F3")
    assert one["determinism"] == expected["determinism"]
    assert one["max_line"] == expected["max_line"] / 250
    assert result.params["delay"] == 4 / 250
    shown = result.plot_recurrence(raw, segment=1).axes[0].images[0].get_array()
    assert_array_equal(shown.T, core.recurrence_matrix(x, 5, 4, y=y))
    epochs = mne.make_fixed_length_epochs(raw, 2.0, preload=True)
    fig = nl.compute_recurrence(epochs).plot_phase_space(epochs, "C4", 1)
    assert_allclose(fig.axes[0].lines[0].get_data_3d()[0], 1e6 * x[:-8])
    assert "x(t + 16 ms) (µV)" in figure_text(fig)
    with pytest.raises(ValueError, match="not the recording"):
        result.plot_recurrence(epochs)


def test_limits():
    with pytest.raises(ValueError, match="at least 34 samples"):
        nl.compute_recurrence(noise_raw(), segment_duration=0.1)
    long = make_raw(coloured(60_000))
    with pytest.raises(ValueError, match="limit of 50000"):
        nl.compute_recurrence(long, segment_duration=None)
    with pytest.raises(ValueError, match="limit of 5000"):
        core.recurrence_matrix(np.arange(5001.0), 2, 1)
    with pytest.raises(ValueError, match="fraction"):
        nl.compute_recurrence(long, radius=15)


@pytest.mark.slow
def test_the_papers_recipe_on_real_eeg(read_rest):
    means = []
    for subject in range(12):
        raw = read_rest(subject).pick(["O1", "O2", "C3", "C4", "P3", "P4"])
        raw.crop(0, raw.times[-1] - 2)  # the recipe wants no artefacts; the end fades
        epochs = nl.make_segments(raw.filter(0.5, 35).resample(300), 2.0, 50, rng=0)
        result = nl.compute_recurrence(epochs)
        means.append(
            [result.get_data(v).mean() for v in ("recurrence_rate", "determinism")]
        )
    assert_allclose(np.mean(means, axis=0), [0.06, 0.38], rtol=0.2)
