"""What every installed analysis promises. Choose one with ``-k NAME``."""

import inspect
import re
from functools import cache

import mne
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import NAMES, make_raw, noise_raw
from matplotlib.text import Text
from numpy.testing import assert_array_equal
from scipy.stats import skew

import mne_nonlin as nl
from mne_nonlin._messages import collect_warnings
from mne_nonlin.analyses._frame_options import add_shared
from mne_nonlin.analyses._table import ANALYSES, OURS

SPACE = {"dim": 2, "delay": 0.008, "segment_duration": 2}
OPTIONS = {
    "irreversibility": {"dim": 3},
    "increment_skewness": {"delays": [0.004, 0.02, 0.05, 0.2]},
    "interdependence": {
        "dim": 3,
        "delay": 0.008,
        "horizons": [0, 0.02],
        "n_surrogates": 2,
        "segment_duration": 2,
    },
    "joint_irreversibility": {"delays": [0.004, 0.02, 0.04]},
    "insideout": {"delays": [0.004, 0.02, 0.04]},
    "lyapunov": SPACE | {"fit_range": (0, 0.02)},
    "correlation_dimension": SPACE | {"fit_range": (0.5, 2)},
    "envelope_dfa": {"bands": {"wide": (20, 60)}, "fit_range": (0.2, 2)},
    "embedding": {"max_dim": 4, "max_delay": 0.04},
    "complexity": {"measures": ["katz", "lempel_ziv", "dispersion_entropy"]},
    "pairwise": {"function": lambda x, y: np.corrcoef(x, y)[0, 1]},
    "measure": {"function": skew},
    "multiscale_entropy": {"n_scales": 4},
    "signed_network": {"bands": {"alpha": (8, 12), "beta": (15, 25)}},
}
POOLS_EPOCHS = {"irreversibility", "increment_skewness"}
NEEDS_EPOCHS = {"erp_features"}
SENSORS = {"channel", "source"}
KEEPS_UNITS = {"erp_features"}
# One recording's plot shows the curves from which the main variable is read.
DRAWS_CURVES = {"lyapunov", "correlation_dimension", "envelope_dfa", "embedding"}

pytestmark = [
    pytest.mark.parametrize("name", ANALYSES),
    pytest.mark.filterwarnings("ignore:The debiased value and its test stay"),  # pick
]


def cut(raw, preload=True):
    events = mne.make_fixed_length_events(raw, duration=10.0)
    metadata = pd.DataFrame({"word": ["<b>", "é"], "rt": [0.3, np.nan]})
    return mne.Epochs(
        raw,
        events,
        tmin=0,
        tmax=9.996,
        baseline=None,
        metadata=metadata,
        preload=preload,
    )


def run(name, inst, n_jobs=None, **options):
    if name in NEEDS_EPOCHS and isinstance(inst, mne.io.BaseRaw):
        inst = cut(inst)
    return ANALYSES[name].compute(
        inst, **add_shared(ANALYSES[name], OPTIONS.get(name, {}) | options, 0, n_jobs)
    )


@cache
def reference(name):
    return run(name, noise_raw())


def has_map(name):
    return bool(SENSORS & {*reference(name).to_xarray().dims})


def is_joint(result):
    return any(result._traits_of(name).is_joint for name in result.variables)


def assert_same(a, b, rtol=1e-9):
    xr.testing.assert_allclose(a.to_xarray(), b.to_xarray(), rtol=rtol, atol=1e-12)


def test_the_table_lists_every_function(name):
    public = {getattr(nl, n) for n in dir(nl) if n.startswith("compute_")}
    assert public <= {analysis.compute for analysis in map(ANALYSES.get, OURS)}
    function = ANALYSES[name].compute
    parameters = inspect.signature(function).parameters
    assert {"picks", "reject_by_annotation", "n_jobs", "verbose"} <= set(parameters)
    assert name not in OURS or all(
        f"{parameter} :" in function.__doc__ or f"{parameter}," in function.__doc__
        for parameter in parameters
    )


def test_surrogates_stand_beside_the_unchanged_values(name):
    inst = cut(noise_raw()) if name in NEEDS_EPOCHS else noise_raw()
    found = nl.with_surrogates(lambda inst: run(name, inst), inst, 1, rng=0)
    plain, main = reference(name), reference(name).main_variable
    xr.testing.assert_identical(found.to_xarray()[plain.variables], plain.to_xarray())
    assert found.main_variable == main and found.params == plain.params
    assert found._list_key_variables() == plain._list_key_variables()
    assert found._feature_names() == plain._feature_names()
    added = {*found.variables} - {*plain.variables}
    assert not added & {"p_value_surrogate", "z_surrogate", "n_unseen_surrogate"}
    copies = found.get_data(f"{main}_surrogate")
    assert copies.shape == plain.get_data(main).shape and np.isfinite(copies).any()
    mean = nl.grand_average([found, found])
    assert f"{main}_surrogate" in mean.variables
    assert "surrogates with the same spectrum" in found.describe()
    assert "surrogates with the same spectrum" in mean.describe()


def test_wrong_type(name):
    with pytest.raises(TypeError, match="ndarray"):
        run(name, np.zeros((6, 5000)))


def test_loaded_or_not_and_threads_make_no_difference(name, tmp_path):
    noise_raw().save(tmp_path / "a_raw.fif", fmt="double")
    raw = mne.io.read_raw(tmp_path / "a_raw.fif")
    assert_same(run(name, raw, n_jobs=2), reference(name), 1e-13)
    lazy = cut(raw, preload=False)
    assert_same(run(name, lazy, n_jobs=2), run(name, cut(raw)))
    assert not raw.preload and not lazy.preload


def test_input_is_unchanged_and_only_good_data_channels_count(name):
    raw = noise_raw()
    extra = mne.create_info(["EOG", "REF", "O1"], 250.0, ["eog", "ref_meg", "eeg"])
    raw.add_channels([mne.io.RawArray(noise_raw(seed=1).get_data()[:3], extra)], True)
    raw.info["bads"] = ["O1"]
    for inst in (raw, cut(raw)):
        before = inst.copy()
        assert run(name, inst).ch_names == NAMES
        assert_array_equal(inst.get_data(), before.get_data())
        assert not mne.utils.object_diff(inst.info, before.info)
    assert run(name, raw, picks="eeg").ch_names == NAMES
    assert run(name, raw, picks=["O1", *NAMES[:3]]).ch_names == ["O1", *NAMES[:3]]


def test_units_and_memory_layout_make_no_difference(name):
    factor = 1.0 if name in KEEPS_UNITS else 1e-8
    raw = make_raw(
        np.repeat(factor * noise_raw().get_data(), 2, axis=1)[:, ::2], names=NAMES
    )
    raw._data.flags.writeable = False
    assert_same(run(name, raw), reference(name), 1e-7)


@pytest.mark.parametrize("value", [np.nan, np.inf, "flat"])
def test_a_broken_channel_is_nan_and_the_rest_unchanged(name, value):
    raw = noise_raw()
    raw[1, slice(None) if value == "flat" else slice(None, None, 1)] = (
        3e-5
        if value == "flat"
        else np.where(np.arange(5000) % 50, raw.get_data()[1], value)
    )
    with pytest.warns(RuntimeWarning, match=r"F4.*info\['bads'\]") as caught:
        result = run(name, raw)
    assert len(caught) == 1
    rest = [ch for ch in NAMES if ch != "F4"]
    if not has_map(name):  # one value, of the channels that it names
        assert result.ch_names == rest
    else:
        values = next(v for v in result.to_xarray().values() if SENSORS & {*v.dims})
        assert values.sel({min(SENSORS & {*values.dims}): "F4"}).isnull().all()
        assert result.plot_topomap().axes[0].images
        result.pick(rest)
    expected = (
        run(name, noise_raw(), picks=rest)
        if is_joint(result)
        else reference(name).copy().pick(rest)
    )
    first = expected.to_xarray()[expected.variables[0]]
    diagonal = "source" in first.dims and first["source"] == first["target"]
    assert (np.isfinite(first) | diagonal).all()
    np.testing.assert_allclose(result.get_data(), expected.get_data(), atol=1e-12)


def test_bad_spans_are_not_read(name):
    raw = noise_raw(30).set_annotations(mne.Annotations([20], [10], "BAD"))
    raw[:, :5000] = noise_raw().get_data()
    raw[:, 5000:] = np.nan
    if name in NEEDS_EPOCHS:
        raw.crop(0, 20)
    assert_same(run(name, raw), reference(name))


def test_container(name, tmp_path):
    result = run(
        name,
        cut(noise_raw()),
        **({"pool_epochs": False} if name in POOLS_EPOCHS else {}),
    )
    data = result.to_xarray()
    assert all("units" in variable.attrs for variable in data.values())
    assert "segment" not in data.dims or list(data["word"].values) == ["<b>", "é"]
    assert "segment" not in result.average().to_xarray().dims
    frame = result.to_data_frame()
    assert_array_equal(frame[result.variables[0]], result.get_data().ravel())
    assert (
        type(result).__name__ in repr(result) and "nl-verdict" in result._repr_html_()
    )
    result.save(tmp_path / "a-nl.h5")
    again = nl.read_result(tmp_path / "a-nl.h5")
    assert type(again) is type(result) and again.params == result.params
    assert again._data.identical(result._data)
    assert not mne.utils.object_diff(again.info, result.info)
    if has_map(name):
        assert again.pick(["C4", "F3"]) is again and again.ch_names == ["C4", "F3"]
    assert result.ch_names == NAMES


@pytest.mark.slow
def test_plots_and_stacks(name):
    result = reference(name)
    fewer = result.copy().pick(NAMES[1:]) if has_map(name) else result
    study = nl.concatenate_results([result, fewer], {"group": ["a", "$b^"]})
    assert study.get_data().shape == (2, *result.average().get_data().shape)
    xr.testing.assert_allclose(
        nl.grand_average(study).to_xarray()[result.variables[0]],
        result.average().to_xarray()[result.variables[0]],
    )
    maps = [study.plot_topomap(by="group")] if has_map(name) else []
    assert study.main_variable == result.average().main_variable == result.main_variable
    single, stacked = result.plot(), study.plot(by="group")
    assert_draws_main_variable(stacked, result)
    if name not in DRAWS_CURVES:
        assert_draws_main_variable(single, result)
    assert all(fig.axes[0].images for fig in maps)
    for fig in (single, stacked, *maps):
        assert fig.axes[0].has_data()
        fig.canvas.draw()


@pytest.mark.slow
def test_figures_are_of_print_size(name):
    result = reference(name)
    for method in (m for m in dir(result) if m.startswith("plot")):
        draw = getattr(result, method)
        if "inst" in inspect.signature(draw).parameters:
            continue
        try:
            fig = draw()
        except ValueError:  # such as a map of a result without channels
            assert method in ("plot_image", "plot_topomap") or (
                method == "plot_heartbeat" and np.isnan(result.heart_rate)
            )
            continue
        assert round(2.54 * fig.get_figwidth(), 2) in (8.5, 18), method
        assert min(text.get_fontsize() for text in fig.findobj(Text)) >= 7, method


def assert_draws_main_variable(fig, result):
    label = result.to_xarray()[result.main_variable].attrs["long_name"]
    texts = [" ".join(text.get_text().split()) for text in fig.findobj(Text)]
    assert any(label in text for text in texts), (label, {*texts})


def assert_tests_main_variable(result):
    people = [result.average() for _ in range(3)]
    for k, person in enumerate(people):
        person._data[result.main_variable] = person._data[result.main_variable] + k
    study = nl.concatenate_results(people)
    tested = nl.stats.compare_groups(study, None, test="ttest")
    assert tested.params["variable"] == result.main_variable
    assert np.isfinite(tested.get_data("p_value")).any()  # no other variable varies


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # cautions about each measure
def test_the_variable_drawn_is_the_one_tested(name):
    result = reference(name)
    assert_tests_main_variable(result)
    if "channel" not in result.to_xarray()[result.main_variable].dims:
        return
    mean, sides = nl.average_channels(result), nl.interhemispheric_asymmetry(result)
    assert mean.main_variable == result.main_variable
    for derived in (mean, sides):
        assert_draws_main_variable(derived.plot(), derived)
        assert_tests_main_variable(derived)
    named = nl.interhemispheric_asymmetry(result, result.main_variable)
    assert_array_equal(sides.get_data("difference"), named.get_data("difference"))


def test_the_number_of_draws_has_one_spelling(name):
    for own in ANALYSES[name].parameters & {"n_null", "n_copies"}:
        raw = noise_raw(10)
        common = run(name, raw, n_surrogates=21)
        assert common.params == run(name, raw, **{own: 21}).params
        assert common.params[own] == 21
        with pytest.raises(TypeError, match="mean the same"):
            run(name, raw, n_surrogates=21, **{own: 21})


def assert_converts(result):
    """Hand pairs to mne-connectivity, with each dimension in turn as its last axis."""
    for variable, values in result.average().to_xarray().items():
        if "source" not in values.dims:
            continue
        others = [dim for dim in values.dims if dim not in ("source", "target")]
        for kept in others or [None]:
            first = {dim: values[dim].values[0] for dim in others if dim != kept}
            found = result.sel(**first).to_connectivity(variable)
            expected = values.sel(first).transpose("source", "target", ...)
            assert found.names == result.ch_names
            assert_array_equal(found.get_data("dense").squeeze(), expected.squeeze())


def test_pairs_go_to_mne_connectivity(name):
    if "source" in reference(name).to_xarray().dims:
        pytest.importorskip("mne_connectivity")
        assert_converts(reference(name))
        assert_converts(windows_of(name)[1])


def assert_part_is(part, by_hand):
    expected = by_hand.average()
    corrected = {"p_corrected", "updown_p_corrected"}  # they cover all parts
    for variable in set(expected.variables) - corrected:
        np.testing.assert_allclose(
            part.get_data(variable), expected.get_data(variable), 1e-9, 1e-12
        )


def frame(name, function, inst, *args, wrap=False):
    compute = ANALYSES[name].compute
    seed = {"rng": 0} if "rng" in inspect.signature(compute).parameters else {}
    params = OPTIONS.get(name, {}) | seed
    if wrap:  # which hides the name, the signature and the arguments
        return function(lambda part: compute(part, **params), inst, *args)
    return function(compute, inst, *args, **params)


@cache
def windows_of(name):
    """Give a recording, the result over its windows, their length and their step."""
    inst = cut(noise_raw()) if name in NEEDS_EPOCHS else noise_raw()
    window, step = (4, 2) if name in NEEDS_EPOCHS else (10, 5)
    return inst, frame(name, nl.over_time, inst, window, step), window, step


def check_framed(result, tmp_path):
    result.save(tmp_path / "a-nl.h5")
    assert nl.read_result(tmp_path / "a-nl.h5")._data.identical(result._data)
    study = nl.concatenate_results([result, result], {"group": ["a", "b"]})
    assert study.get_data().shape == (2, *result.get_data().shape)
    assert len(study.to_data_frame()) == 2 * result.get_data().size
    assert study.plot(by="group").axes[0].has_data()


def test_windows_equal_crops(name, tmp_path):
    inst, course, window, step = windows_of(name)
    assert_same(frame(name, nl.over_time, inst, window, step, wrap=True), course)
    assert type(course) is type(reference(name))
    assert course.to_xarray()[course.variables[0]].dims[0] == "time"
    assert_array_equal(course.times[:3], window / 2 + step * np.arange(3))
    part = inst.copy().crop(step, step + window, include_tmax=False)
    options = {}
    if "segment_duration" in ANALYSES[name].parameters - {*OPTIONS.get(name, ())}:
        options = {"segment_duration": window}
    elif name == "erp_features":
        options = {"tmin": part.tmin, "tmax": part.tmax}
    assert_part_is(course.sel(time=course.times[1]), run(name, part, **options))
    check_framed(course, tmp_path)
    assert course.plot().axes[-1].get_xlabel() == "Time (s)"
    if has_map(name):
        assert course.plot_topomap(times=course.times[0]).axes[0].images


def test_conditions_equal_selected_epochs(name, tmp_path):
    epochs = cut(noise_raw())
    result = frame(name, nl.by_condition, epochs, "word")
    assert_same(frame(name, nl.by_condition, epochs, "word", wrap=True), result)
    assert list(result.metadata.index) == ["<b>", "é"]
    assert_part_is(result.sel(condition="é"), run(name, epochs[1]))
    check_framed(result, tmp_path)
    difference = result.contrast("é", "<b>").get_data()
    assert_array_equal(difference, np.diff(result.get_data(), axis=0)[0])


def test_source_estimates_equal_arrays(name):
    epochs, vertices = cut(noise_raw()), [np.array([3, 9]), np.array([0, 3, 4, 70])]
    trials = [mne.SourceEstimate(x, vertices, 0, 1 / 250) for x in epochs.get_data()]
    raw = noise_raw()
    for inst in (epochs, raw):  # EEG alone gets a reference
        inst.set_channel_types(dict.fromkeys(NAMES, "ecog"))
    expected = run(name, epochs).get_data()
    for stcs in (trials, iter(trials)):
        np.testing.assert_allclose(run(name, stcs).get_data(), expected, 1e-9, 1e-12)
    if name not in NEEDS_EPOCHS:
        stc = mne.VolSourceEstimate(noise_raw().get_data(), [np.arange(6)], 0, 1 / 250)
        assert_array_equal(run(name, stc).get_data(), run(name, raw).get_data())


def derive(result):
    """Give what users make of a result, each with its name."""
    yield "whole", result
    yield "average", (mean := result.average())
    yield "difference", result - result
    yield "stack", (study := nl.concatenate_results([result, result]))
    yield "grand average", nl.grand_average(study)
    if hasattr(result, "average_scales"):
        with collect_warnings():  # of delays that cover a scale in part
            scales = result.average_scales()
        yield "scales", scales
        yield "one scale", scales.sel(scale="slow")
        yield "a list of one scale", scales.sel(scale=["slow"])
    values = mean.to_xarray()[result.main_variable]
    for dim in {*values.dims} - SENSORS - {"target"}:
        yield f"one {dim}", result.sel(**{dim: values[dim].values[0]})
    if SENSORS & {*values.dims}:
        yield "two channels", result.copy().pick(NAMES[:2])
    if "channel" in values.dims:
        yield "one channel", result.copy().pick(NAMES[:1])
        yield "mean of channels", nl.average_channels(result)
        with collect_warnings():  # of ratios of negative values
            between = nl.interhemispheric_asymmetry(result)
            within = nl.intrahemispheric_asymmetry(result)
        yield from {"between": between, "within": within}.items()
        yield "stack of asymmetries", nl.concatenate_results([between, between])


@pytest.mark.slow
def test_everything_is_described_and_shows_its_main_values(name):
    for what, result in derive(reference(name)):
        text = result.describe()
        assert all(line.endswith(".") for line in text.splitlines()), (what, text)
        assert not re.search(r"\de[+-]\d|\(s\)|\bnan\b|unknown", text), (what, text)
        assert f"\n {result.main_variable}" in repr(result), what
        if "stack" in what:
            assert re.search("2 people|no value", text.splitlines()[0]), (what, text)
        if what == "grand average":
            assert "These are the means of 2 recordings." in text
