"""Windows, conditions and users' functions in the two commands."""

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import noise_raw
from numpy.testing import assert_allclose
from scipy.stats import ttest_rel

import mne_nonlin as nl
from mne_nonlin._cli import main

KATZ = ["--analysis", "complexity", "--set", "measures=katz", "--lowpass", "0"]


@pytest.fixture
def table(tmp_path):
    for k in range(6):
        stages = mne.Annotations([0, 10], 10, ["rest", "task"])
        noise_raw(seed=k).set_annotations(stages).save(tmp_path / f"{k}_raw.fif")
    rows = {"file": [f"{k}_raw.fif" for k in range(6)], "group": list("ababab")}
    pd.DataFrame(rows).to_csv(tmp_path / "table.csv", index=False)
    return tmp_path / "table.csv"


@pytest.mark.slow
def test_report_in_windows_and_by_condition(table, tmp_path):
    file, out = str(tmp_path / "0_raw.fif"), ["--out", str(tmp_path / "a.html")]
    assert main(["report", file, *out, *KATZ, "--window", "10", "--step", "5"]) == 0
    assert list(nl.read_result(tmp_path / "a_complexity-nl.h5").times) == [5, 10, 15]
    assert main(["report", *out, "--overwrite", "--by-condition", file]) == 0
    assert "higher in rest than in task" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.slow
def test_cohort_compares_conditions_within_people(table, tmp_path):
    command = ["cohort", str(table), "--out", str(tmp_path / "out"), *KATZ]
    assert (
        main([*command, "--by", "condition", "--test", "ttest", "--by-condition"]) == 0
    )
    values = pd.read_csv(tmp_path / "out" / "values.csv").query("channel == 'F3'")
    task, rest = (values["value"][values["condition"] == c] for c in ("task", "rest"))
    tests = pd.read_csv(tmp_path / "out" / "statistics.csv")
    assert_allclose(tests["statistic"][0], ttest_rel(task, rest).statistic)
    assert main([*command, "--by", "group", "--window", "10"]) == 0
    values = pd.read_csv(tmp_path / "out" / "values.csv")
    assert values.groupby("time")["annotation"].first().to_dict() == {
        5: "rest",
        15: "task",
    }


@pytest.mark.slow
def test_a_function_is_an_analysis_and_its_changes_are_noticed(table, tmp_path):
    def run(factor):
        def spread(raw):
            return nl.compute_measure(raw.apply_function(lambda x: factor * x), np.std)

        analyses = {"spread": spread, "measure": {"function": np.std}}
        return nl.run_cohort(
            table, analyses, tmp_path / "out", by="group", test="ttest"
        )

    results = run(2).results
    assert_allclose(results["spread"].get_data(), 2 * results["measure"].get_data())
    assert (run(2).n_computed, run(3).n_computed) == (0, 6)
