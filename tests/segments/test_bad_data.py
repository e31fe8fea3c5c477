"""Joins, marks and dropouts are the same for whatever reads samples."""

import os
import subprocess
import sys

import mne
import naive
import numpy as np
import pytest
from helpers import NAMES, coloured, make_raw, noise_raw
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin.segments import _samples
from mne_nonlin.segments._samples import Samples


def rate(inst, **options):
    options |= {"dim": 3, "delays": 0.008, "null": None}
    return nl.compute_irreversibility(inst, **options).get_data()[0, :, 0]


def cut(raw, seconds=2.0):
    return mne.make_fixed_length_epochs(
        raw, seconds, preload=True, reject_by_annotation=False
    )


def find_nan(epochs):
    with pytest.warns(RuntimeWarning) as caught:
        values = nl.compute_complexity(epochs, measures="katz").get_data()
    return np.argwhere(np.isnan(values)).tolist(), str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "is_join"),
    [
        *[(t, True) for t in ("New Segment/", "DC Correction/", "Comment/boundary")],
        *[(t, True) for t in ("Stimulus/boundary", "BAD boundary", "Comment/EDGE x")],
        *[(t, False) for t in ("phrase boundary", "Stimulus/bad_word", "BAD_blink")],
    ],
)
def test_joins_cut_even_when_bad_spans_are_kept(text, is_join):
    raw = noise_raw(4).set_annotations(mne.Annotations(1, 0, text))
    x = raw.get_data()[0]
    expected = naive.rate([x[:250], x[250:]] if is_join else [x], 3, 2, 250)
    assert rate(raw, reject_by_annotation=False)[0] == pytest.approx(expected)


@pytest.mark.parametrize("loaded", [True, False])
@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, "rail"])
def test_a_dropout_is_cut_for_its_channel_alone(tmp_path, monkeypatch, value, loaded):
    monkeypatch.setattr(_samples, "CHUNK_VALUES", 6 * 777)
    x = noise_raw().get_data()
    broken, stop = x.copy(), 1260 if value == "rail" else 1650
    broken[1, 1240:stop] = 1e-3 if value == "rail" else value
    make_raw(broken).save(tmp_path / "a_raw.fif", fmt="double")
    found = rate(mne.io.read_raw(tmp_path / "a_raw.fif", preload=loaded))
    assert_allclose(found[0], naive.rate([x[0]], 3, 2, 250))
    assert_allclose(found[1], naive.rate([x[1, :1240], x[1, stop:]], 3, 2, 250))


@given(st.lists(st.tuples(st.integers(0, 950), st.integers(1, 90)), max_size=4))
def test_dropouts_are_the_long_runs_and_no_others(runs):
    x = coloured(1000)
    for k, (start, size) in enumerate(runs):
        x[start : start + size] = 50 + k
    edges = [0, *(1 + np.flatnonzero(np.diff(x))), x.size]
    expected = np.zeros(x.size, bool)
    for start, stop in zip(edges, edges[1:]):
        expected[start:stop] = stop - start >= 10
    found = np.zeros(x.size, bool)
    for start, stop in Samples(make_raw(x), None, True).dropouts.get((0, 0), ()):
        found[start:stop] = True
    assert_array_equal(found, expected)


def test_coarse_steps_are_no_dropouts_and_large_losses_are_named():
    coarse = np.round(coloured((4, 20_000), pole=0.9) / 2)
    assert not Samples(make_raw(coarse), None, True).dropouts
    raw = noise_raw()
    raw[2, 1000:2000] = 0
    with pytest.warns(RuntimeWarning, match="Dropouts.*20.0%.*C3"):
        assert np.isfinite(rate(raw)).all()


def test_segments_avoid_a_dropout_of_all_channels():
    raw = noise_raw(21)
    raw[:, :250] = 0
    found = nl.compute_complexity(raw, measures="katz")
    assert_array_equal(found.to_xarray()["onset"], [1, 11])


def test_a_network_loses_one_channel_in_one_segment():
    raw, options = noise_raw(20), {"bands": {"a": (8, 30)}, "segment_duration": 10}
    first = nl.compute_signed_network(raw.copy().crop(0, 10), **options)
    raw[0, 4000:4100] = np.nan
    with pytest.warns(RuntimeWarning, match="F3"):
        found = nl.compute_signed_network(raw, **options)
    assert_allclose(
        found.get_data("wpli")[0, 0], first.get_data("wpli")[0, 0], atol=0.02
    )


@pytest.fixture
def marked():
    marks = mne.Annotations([1, 5], 0.2, "BAD_pop", ch_names=[["F3"], ["F4"]])
    return cut(noise_raw(10, first_samp=99).set_annotations(marks))


def test_marks_of_epochs_keep_to_their_channels_and_times(marked):
    expected = [[0, 0], [2, 1]]
    assert find_nan(marked)[0] == expected
    assert find_nan(marked.copy().shift_time(-1.5))[0] == expected
    assert find_nan(marked.copy().shift_time(3).crop(3.5))[0] == expected
    assert find_nan(marked.copy().resample(100))[0] == expected
    assert find_nan(marked.copy().rename_channels({"F3": "EEG f3-REF"}))[0] == expected


def test_marks_of_a_channel_that_is_gone_are_named(marked):
    found, said = find_nan(marked.copy().drop_channels("F3"))
    assert found == [[2, 0]] and "taken as dropped" in said
    with pytest.warns(RuntimeWarning) as caught:
        renamed = nl.compute_complexity(
            marked.rename_channels({"F3": "x"}), measures="katz"
        )
    assert "cut from all" in str(caught[0].message) and len(renamed.get_data()) == 4


def test_the_extractor_treats_a_list_as_the_epochs_themselves():
    epochs = cut(mne.concatenate_raws([noise_raw(5, seed) for seed in (0, 1)]))
    items = [epochs[k] for k in range(5)]
    items[1].reorder_channels(NAMES[::-1])
    extractor = nl.decoding.FeatureExtractor("permutation_entropy")
    assert_allclose(extractor.fit_transform(items), extractor.transform(epochs))
    extractor = nl.decoding.FeatureExtractor("complexity", {"measures": "katz"})
    with pytest.warns(RuntimeWarning, match="join"):
        whole, split = extractor.fit_transform(epochs), extractor.transform(items)
    assert_allclose(whole, split)
    assert np.isnan(whole).all(axis=1).tolist() == [0, 0, 1, 0, 0]


def test_the_extractor_names_the_marks_that_it_keeps(marked):
    with pytest.warns(RuntimeWarning, match="annotated as bad"):
        nl.decoding.FeatureExtractor("band_power").fit(marked)


def test_small_things_are_named():
    with pytest.warns(RuntimeWarning, match="inactive projector"):
        nl.compute_band_power(noise_raw().set_eeg_reference(projection=True))
    shifted = noise_raw().apply_function(lambda x: x + 1e-3, picks="C3")
    with pytest.warns(RuntimeWarning, match="DC offset.*entropy of C3,"):
        nl.compute_complexity(shifted, measures="svd_entropy")
    sources = mne.io.RawArray(coloured((3, 1000)), mne.create_info(3, 250.0))
    with pytest.raises(ValueError, match="picks='misc'"):
        nl.make_segments(sources, 1.0)
    assert nl.make_segments(sources, 1.0, picks=["2", "0"]).ch_names == ["2", "0"]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.slow
def test_a_damaged_numba_cache_is_rebuilt(tmp_path, ending):
    script = tmp_path / "script.py"
    script.write_text(
        "from mne_nonlin.core._jit import kernel\n"
        "@kernel\ndef f(x): return x + 1\nprint(f(1))",
        "utf-8",
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, script], env=env).strip() == b"2"
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(b"")
    assert subprocess.check_output([sys.executable, script], env=env).strip() == b"2"
    assert path.stat().st_size
