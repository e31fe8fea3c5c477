"""The balance of rises and falls, and the figure of the patterns."""

import re
import warnings

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

import mne_nonlin as nl

NAMES = ["F3", "F4", "O1", "O2"]
FEW = {"delays": np.arange(2, 19, 4) / 250, "n_null": 19, "rng": 0}

pytestmark = pytest.mark.filterwarnings("ignore:Over a tenth of the")  # of the rate


def make_raw(seed=0, seconds=20, kind="eeg", lean=(0, 0, 1, 1)):
    """Noise, with waves that rise slowly where ``lean`` is 1, and fast where -1."""
    rng = np.random.default_rng(seed)
    phase = np.cumsum(rng.normal(0.12, 0.02, 250 * seconds))
    data = np.outer(lean, signal.sawtooth(phase, 0.8))
    data += 0.3 * rng.normal(size=data.shape)
    raw = mne.io.RawArray(data, mne.create_info(NAMES, 250, kind), verbose="error")
    return nl.set_standard_montage(raw) if kind == "eeg" else raw


def measure(*args, **options):
    return nl.compute_irreversibility(make_raw(*args, **options), **FEW)


def list_vectors(stretches, dim, lag):
    span = (dim - 1) * lag
    return np.array(
        [x[t : t + span + 1 : lag] for x in stretches for t in range(x.size - span)]
    )


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_equals_the_steps_of_all_vectors_with_ties_and_a_bad_span(dim):
    raw = make_raw(seconds=10).apply_function(lambda x: np.round(3 * x))
    raw.set_annotations(mne.Annotations(4, 1, "BAD"))
    result = nl.compute_irreversibility(raw, dim=dim, delays=[0.012], null=None)
    x = raw.get_data()[3]
    steps = np.sign(np.diff(list_vectors([x[:1000], x[1250:]], dim, 3)))
    assert (steps == 0).mean() > 0.1
    assert_allclose(result.get_data("updown")[0, 3], steps.mean())
    n = result._data.sizes["_block"]
    blocks = np.split(steps, len(steps) * np.arange(1, n) // n)
    test = stats.ttest_1samp([block.mean() for block in blocks], 0)
    t = steps.mean() / result.get_data("updown_se")[3]
    assert_allclose(t, test.statistic, rtol=0.01)
    p = 2 * stats.t.sf(abs(t), n - 1)
    assert_allclose(result.get_data("updown_p_value")[3], p)


def test_a_short_segment_has_a_value_and_no_test():
    result = nl.compute_irreversibility(make_raw(seconds=2), null=None)
    assert np.isfinite(result.get_data("updown")).all()
    assert np.isnan(result.get_data("updown_p_value")).all()


def test_words_and_marks_follow_its_own_test():
    result = measure(lean=(-1, -1, 1, 1))
    scales = result.average_scales()
    text = scales.describe(full=True)
    assert re.search("back region was .*: waves rise more slowly than they fall", text)
    assert re.search("front region was .*: waves rise faster than they fall", text)
    reversible = measure(lean=(0, 0, 0, 0)).average_scales()
    assert "aves rise" not in reversible.describe(full=True)
    marked = scales._map("updown")["p_values"]
    assert_array_equal(marked, scales.get_data("updown_p_corrected"))


def test_a_contrast_and_an_asymmetry_have_its_error():
    raw = mne.concatenate_raws([make_raw(0), make_raw(1, lean=(0, 0, 1, -1))])
    raw.set_annotations(mne.Annotations([0, 20], 20, ["a", "b"]))
    both = nl.by_condition(nl.compute_irreversibility, raw, **FEW).average_scales()
    contrast = both.contrast("a", "b").sel(scale="fast")
    errors = both.sel(scale="fast").get_data("updown_se")
    assert_allclose(contrast.get_data("updown_se"), np.hypot(*errors))
    assert_array_equal(contrast.get_data("updown_p_corrected") < 0.05, [0, 0, 0, 1])
    sides = nl.interhemispheric_asymmetry(both.sel(condition="b"), "updown")
    found = sides.sel(scale="fast").get_data("p_corrected") < 0.05
    assert_array_equal(found, [False, True])


def test_stacks_files_and_earlier_results(tmp_path):
    results = [measure(seed, 10) for seed in range(5)]
    results[0].save(tmp_path / "one-nl.h5")
    read = nl.read_result(tmp_path / "one-nl.h5")
    assert read._data.equals(results[0]._data)
    text = nl.concatenate_results(results).describe()
    assert re.search("Waves rise more slowly .* in the back region", text)
    assert "front region" not in text
    new = [name for name in read._data if "updown" in name or name == "_patterns"]
    read._data = read._data.drop_vars(new)
    with pytest.warns(RuntimeWarning, match="no updown"):
        mixed = nl.concatenate_results([results[1], read])
    assert "aves rise" not in mixed.describe()


def test_warns_where_the_sign_is_not_comparable():
    def compare(kind):
        results = [measure(seed, 10, kind).average_scales() for seed in range(4)]
        nl.stats.compare_groups(
            nl.concatenate_results(results), None, variable="updown"
        )

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        compare("eeg")
    with pytest.warns(RuntimeWarning, match="not comparable"):
        compare("mag")
    other = make_raw(1).set_eeg_reference(verbose="error")
    with pytest.warns(RuntimeWarning, match="re-referenced in 1 of 2"):
        nl.concatenate_results([measure(), nl.compute_irreversibility(other, **FEW)])


def test_each_shape_has_the_bars_of_its_own_shares():
    raw = make_raw(seconds=10)
    ax = nl.compute_irreversibility(raw, **FEW).plot_patterns("O2", 0.024).axes[0]
    ranks = list_vectors([raw.get_data()[3]], 4, 6).argsort().argsort()
    shapes = [s[:, 1].argsort().argsort() for s in ax.collections[0].get_segments()]
    assert_array_equal(shapes[::2], np.fliplr(shapes[1::2]))
    for bars, seen in zip(ax.containers, (ranks, ranks[:, ::-1]), strict=True):
        expected = [100 * (seen == shape).all(axis=1).mean() for shape in shapes]
        assert_allclose([bar.get_height() for bar in bars], expected, rtol=1e-5)
    plt.close("all")


def test_patterns_are_kept_only_where_they_are_few():
    raw = make_raw(seconds=10, lean=(0, 0, 1, 0))
    fig = nl.compute_irreversibility(raw, **FEW).plot_patterns()
    assert fig.axes[0].get_title("left").startswith("O1, delay")
    plt.close(fig)
    course = nl.over_time(nl.compute_irreversibility, raw, 5, **FEW)
    assert course.average_scales().get_data("updown_p_value").shape == (2, 4, 2)
    for result in (course, nl.compute_irreversibility(raw, dim=6, null=None)):
        with pytest.raises(ValueError, match="keeps no patterns"):
            result.plot_patterns()
