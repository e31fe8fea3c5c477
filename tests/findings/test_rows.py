"""One question has one answer: in the table, the sentences and on the map."""

import re

import numpy as np
import pytest
import xarray as xr
from helpers import NAMES, coloured, make_raw, make_study, noise_raw
from numpy.testing import assert_allclose
from scipy import stats

import mne_nonlin as nl
from mne_nonlin.cohort._answers import find_answer
from mne_nonlin.cohort._design import Design
from mne_nonlin.findings._table import select_means
from mne_nonlin.viz import _topomap

COLUMNS = ["variable", "estimate", "estimate_low", "estimate_high"]
COLUMNS += ["p_value", "p_corrected"]


def test_a_stack_and_its_test_agree_where_channels_are_missing():
    gain, people = np.array([1, 1.3, 1, 1, 1, 0.7])[:, None], []  # no mean asymmetry
    for k in range(12):
        raw = make_raw(gain * coloured((6, 2500), k), names=NAMES)
        raw.info["bads"] = ["P4"] if k < 8 else []
        people.append(nl.compute_measure(raw, np.std))
    sides = nl.interhemispheric_asymmetry(nl.concatenate_results(people))
    own = sides.summary()
    test = nl.stats.compare_groups(sides, None, test="ttest").summary()
    assert_allclose(own[COLUMNS[1:]], test[COLUMNS[1:]])
    assert f"t(11) = {own['statistic'].item():.2f}" in sides.describe()


def test_every_kind_of_result_has_the_same_columns():
    raws = [noise_raw(10, k) for k in range(4)]
    results = [nl.compute_irreversibility(raw, dim=3, rng=0) for raw in raws]
    study = nl.concatenate_results(results, {"group": list("abab")}).average_scales()
    for result in [
        results[0],
        nl.compute_band_power(raws[0]),
        nl.over_time(nl.compute_band_power, raws[0], 5),
        nl.interhemispheric_asymmetry(results[0]),
        study,
        nl.stats.compare_groups(study, "group"),
    ]:
        assert {*COLUMNS} <= {*result.summary()}
        assert len(result.describe().split()) < 150


@pytest.mark.parametrize("strength", [0, 1])
def test_the_default_map_marks_the_channels_that_are_counted(monkeypatch, strength):
    drawn = {}
    monkeypatch.setattr(_topomap, "plot_topomaps", lambda _, **spec: drawn.update(spec))
    raw = nl.simulation.simulate_eeg(30, strength=strength, rng=1)
    result = nl.compute_irreversibility(raw, dim=3, rng=0)
    result.plot_topomap()
    n_marked = int((drawn["p_values"] <= 0.05).any("scale").sum())
    assert bool(n_marked) == bool(strength)
    assert f"significant in {n_marked or 'none'} of 19" in result.describe()
    rows = result.summary().query("variable == 'debiased' and p_corrected <= 0.05")
    assert rows["channel"].nunique() == n_marked


class Lean(nl.Result):
    traits = {
        "lean": nl.Traits(
            is_main=True,
            is_tested=True,
            directions=("it leans down", "it leans up"),
            definition="The lean was defined so.",
        )
    }


def test_a_declared_test_gets_rows_sentences_and_a_verdict():
    lean = "channel", [-2, 0.1, 0, 0, 0.2, 3], {"long_name": "Lean"}
    p = "channel", [0.01, 1, 1, 1, 0.5, 0.02]
    data = xr.Dataset({"lean": lean, "p_corrected": p}, {"channel": NAMES})
    result = Lean(noise_raw(1).info, data, {})
    assert result.summary()["p_corrected"].tolist()[1:] == p[1]
    for text in (result.describe(), result.describe(full=True)):
        assert "Lean is significant in 2 of 6 channels" in text
        assert "It leans down in F3." in text and "It leans up in P4." in text
    assert "significant in 2 of 6" in result._repr_html_()
    assert "The lean was defined so." in result.methods()


def answer_for(variables, group):
    study = make_study(variables[0], group=group, file=[*map(str, range(len(group)))])
    power = study._data["power"]
    names = ["power", *(f"v{k}" for k in range(1, len(variables)))]
    for name, values in zip(names[1:], variables[1:]):
        study._data[name] = power.copy(data=values).assign_attrs(long_name=name)
    design = Design("group", None, None, None, "ttest", "fdr", 0, [], names)
    return find_answer("band_power", study, study, design)


def test_a_cohort_corrects_all_its_means_together_and_its_figures_agree():
    values = np.random.default_rng(0).standard_normal((3, 20, 4, 2))
    values[0, 10:, :, 0] += 0.7
    answer = answer_for(values, np.repeat(["a", "b"], 10))
    means = values.mean(axis=2)
    p = stats.ttest_ind(means[:, 10:], means[:, :10], axis=1, equal_var=False).pvalue
    rows = select_means(answer.rows)
    assert_allclose(rows["p_value"], p.ravel())
    assert_allclose(rows["p_corrected"], stats.false_discovery_control(p.ravel()), 0.1)
    figure = answer.comparisons[0].test.plot_study(show=False)
    texts = " ".join(text.get_text() for text in figure.texts)
    shown = [float(p) for p in re.findall(r"corrected p = ([\d.]+)", texts)]
    assert_allclose(shown, rows["p_corrected"][:2], 0.05)
