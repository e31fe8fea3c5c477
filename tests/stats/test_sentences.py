"""A sentence says what its test found, also on awkward data."""

import re

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from test_summary import INFO, make_study

import mne_nonlin as nl


def stack(variables, dim, labels, **columns):
    """Give a study without channels, from arrays of (recording, label)."""
    coords = {name: ("recording", column) for name, column in columns.items()}
    data = xr.Dataset(
        {
            name: (("recording", dim), x, {"long_name": name})
            for name, x in variables.items()
        },
        coords | {dim: labels},
    )
    return nl.Result(INFO, data.assign_coords(recording=data["recording"].values), {})


def lead(result):
    return result.describe().split("\n")[0]


@pytest.mark.filterwarnings("ignore:The SD of")
def test_ranks_that_disagree_with_the_mean():
    values = np.random.default_rng(0).normal(0, 0.1, (24, 5))
    values[12:] += 1
    values[12] = -30
    group = np.repeat(["control", "ill"], 12)
    study = stack({"size": values}, "time_scale", np.arange(1, 6) / 100, group=group)
    text = nl.stats.compare_groups(study, "group").describe()
    assert re.search(r"time scale of \d0 ms ranked higher in ill than in control", text)
    assert "but the difference of the means was -1." in text
    assert "higher in ill than in control, at time scales from 10 ms to 50 ms" in text


def test_an_effect_against_the_tail_is_not_called_chance():
    study = make_study().sel(band="alpha")
    said = lead(nl.stats.compare_groups(study, "task", test="ttest", tail=1))
    assert "lower in arithmetic" in said
    assert said.endswith("opposite to the direction that was tested.")
    assert lead(nl.stats.compare_groups(study, "task", tail=-1)).endswith(
        "is significant."
    )


def test_sentences_hold_no_formula():
    model = nl.stats.linear_model(make_study(), "C(Q('site')) + Q('age')")
    assert "levels of site, adjusted for age" in lead(model)
    assert "Q(" not in model.describe() + repr(model)


def test_a_cut_says_that_it_is_optimistic(tmp_path):
    cut = nl.stats.midpoint_cut(make_study().sel(band="alpha").pick(["F3"]), "task")
    cut.save(tmp_path / "cut-nl.h5")
    text = nl.read_result(tmp_path / "cut-nl.h5").describe()
    assert "optimistic" in text.split("\n")[0]
    assert "share of arithmetic" in text
    assert (
        f"Specificity in the alpha band is {cut.get_data('specificity').item():.3g}"
        in text
    )


@pytest.mark.parametrize("n_variables", [1, 8])
@pytest.mark.parametrize("run", [nl.stats.compare_groups, nl.stats.linear_model])
def test_a_small_noisy_group_has_few_degrees_of_freedom(run, n_variables):
    """In one cell it is quiet by chance, and Welch's test takes it for quiet."""
    values = np.random.default_rng(0).normal(size=(15, 8))
    values[10:] *= 5
    values[10:, 0] = 3 + np.linspace(-1, 1, 5)
    variables = {f"v{k}": x for k, x in enumerate(np.hsplit(values, n_variables))}
    group = np.repeat(["control", "ill"], [10, 5])
    study = stack(variables, "band", list("abcdefgh"[: 8 // n_variables]), group=group)
    test = run(study, "group", list(variables), test="ttest", correction="bonferroni")
    if run is nl.stats.linear_model:
        test = test.sel(term="group[T.ill]")
    table = test.summary()
    t, p, corrected = table.loc[0, ["statistic", "p_value", "p_corrected"]]
    assert 8 * p < 0.01
    assert 16 * stats.t.sf(t, 5) < corrected < 16 * stats.t.sf(t, 4)
    assert table["p_corrected"].tolist() == pytest.approx(
        test.get_data("p_corrected").ravel()
    )
