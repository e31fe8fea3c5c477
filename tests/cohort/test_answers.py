"""The answer that a cohort's page, tables and command give."""

import html

import numpy as np
import pandas as pd
import pytest
from helpers import noise_raw
from numpy.testing import assert_allclose
from scipy import stats

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin._messages import Severity, warn
from mne_nonlin.report._page import Page

MEASURES = ["katz", "petrosian"]
ANALYSES = {"complexity": {"measures": MEASURES, "segment_duration": 2}}
PAIRED = {"by": "task", "paired_by": "who is it", "reference": "rest", "test": "ttest"}


@pytest.fixture(autouse=True)
def titles(monkeypatch):
    """The titles of the figures, which take most of a run's time to draw."""
    drawn = []
    monkeypatch.setattr(Page, "figure", lambda _, t, *a, **k: drawn.append(t))
    return drawn


@pytest.fixture
def table(tmp_path):
    files = [f"{k}_raw.fif" for k in range(8)]
    for k, file in enumerate(files):
        noise_raw(4, k).save(tmp_path / file)
    columns = {"who is it": list("abcd") * 2, "task": ["rest"] * 4 + ["=sums"] * 4}
    pd.DataFrame({"file": files} | columns).to_csv(tmp_path / "t.csv", index=False)
    return tmp_path / "t.csv"


def run(table, analyses=ANALYSES, **options):
    return nl.run_cohort(table, analyses, table.parent / "out", **options)


def read_page(cohort):
    return html.unescape(cohort.report.read_text(encoding="utf-8"))


def test_the_answer_is_scipys_test_of_the_means(table, titles):
    cohort = run(table, **PAIRED)
    study = cohort.results["complexity"].average()
    values = np.array([study.get_data(name) for name in MEASURES])
    means = values.mean(axis=-1)
    peer = stats.ttest_rel(means[:, 4:], means[:, :4], axis=1)
    saved = pd.read_csv(table.parent / "out" / "summary.csv")
    again = run(table, **PAIRED)
    for summary in (cohort.summary(), saved, again.summary()):
        assert summary["variable"].tolist() == MEASURES
        assert_allclose(summary["statistic"], peer.statistic)
        assert_allclose(summary["difference_low"], peer.confidence_interval().low)
        assert_allclose(
            summary["p_corrected"], stats.false_discovery_control(peer.pvalue)
        )
    assert saved["contrast"][0] == "'=sums − rest"
    (first, second), page = cohort.describe().splitlines(), read_page(cohort)
    assert first.startswith("No difference was found in complexity. With 4 people")
    assert f"t(3) = {peer.statistic[0]:.2f}, p = " in second
    assert (
        page.index("No difference was")
        < page.index(second)
        < page.index("went through every analysis")
    )
    assert again.describe() == cohort.describe() and len(set(titles)) == len(titles)
    assert "from 4 people, each of whom was recorded in 2 conditions" in page
    assert "with the reference condition, rest, within people" in page

    p = stats.ttest_rel(values[:, 4:], values[:, :4], axis=1).pvalue
    tests = pd.read_csv(table.parent / "out" / "statistics.csv")
    within = stats.false_discovery_control(p, axis=1)
    assert_allclose(tests["p_corrected"], within.ravel())
    across = stats.false_discovery_control(p.ravel())
    assert_allclose(tests["p_across_variables"], across)


@pytest.mark.slow
def test_the_command_ends_with_the_answer_and_takes_a_cache_key(table, capsys):
    args = ["cohort", str(table), "--out", str(table.parent / "out"), "--by=task"]
    args += ["--analysis=complexity", "--set=measures=katz", "--set=segment_duration=2"]
    args += ["--paired-by=who is it", "--test=ttest"]
    for key, count in [("a", "8 results"), ("a", "0 results"), ("b", "8 results")]:
        assert main([*args, "--cache-key", key]) == 0
        status, _, answer = capsys.readouterr().out.splitlines()[-3:]
        assert f"{count} computed" in status and "t(3) = " in answer


@pytest.mark.slow
def test_without_groups_each_person_counts_once_and_no_summary_stays(table):
    run(table, **PAIRED)
    cohort = run(table, subject="who is it")
    assert "in 4 people" in cohort.describe(full=True)
    assert cohort.summary().empty and not (table.parent / "out/summary.csv").exists()


def test_a_users_summary_in_an_older_runs_folder_is_kept(table):
    (table.parent / "out/recordings/.notes").mkdir(parents=True)
    (table.parent / "out/recordings/.cohort").touch()
    (own := table.parent / "out/summary.csv").write_text("mine", "utf-8")
    with pytest.raises(FileExistsError, match="summary.csv would be replaced"):
        run(table)
    assert own.read_text("utf-8") == "mine"


@pytest.mark.filterwarnings("ignore:A change cannot be noticed")
@pytest.mark.slow
def test_a_recordings_warning_stands_once_and_only_where_it_bears(table):
    def grumble(raw):
        name = raw.filenames[0].name
        if name[0] in "125":
            warn(f"Odd at {'ABCDEF'[int(name[0])]}z.", variables=["katz"])
        warn("Usual enough.", Severity.ROUTINE, variables=["katz"])
        warn("Of another measure.", variables=["higuchi"])

    for n_computed, options in [(8, {}), (0, PAIRED)]:  # fresh, and from saved results
        with pytest.warns(RuntimeWarning, match="There are warnings about"):
            cohort = run(table, preprocess=grumble, cache_key="1", **options)
        page = read_page(cohort)
        assert cohort.n_computed == n_computed and len(cohort.warnings) == 11
        assert "Odd at Bz. Similar warnings came from 2_raw.fif, 5_raw.fif." in page
        assert "Usual enough. This holds for every recording." in page
        assert page.count("Odd at Bz") == page.count("Usual enough") == 1
        assert (
            page.index("Odd at Bz") < page.index("went through") < page.index("Usual e")
        )
        assert "another measure" not in page
    assert run(
        table, preprocess=grumble, cache_key="1", variables="petrosian"
    ).warnings.empty
