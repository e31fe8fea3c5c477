import os

import mne
import numpy as np
import pandas as pd
import psutil
import pytest
import statsmodels.formula.api as smf
from helpers import noise_raw
from numpy.testing import assert_allclose
from scipy.stats import wilcoxon

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.analyses._table import list_for_commands
from mne_nonlin.report._page import Page

IR = {"irreversibility": {"dim": 3, "delays": [0.008, 0.032, 0.072], "n_null": 19}}


@pytest.fixture
def table(tmp_path):
    """Three people twice, in files whose names repeat between the folders."""
    rows = []
    for k in range(6):
        name = f"{('pre', 'post')[k // 3]}/s{k % 3}_raw.fif"
        (tmp_path / name).parent.mkdir(exist_ok=True)
        noise_raw(8, k).save(tmp_path / name, fmt="double")
        rows.append((name, f"00{k % 3}", name.split("/")[0]))
    pd.DataFrame(rows, columns=["file", "subject", "visit"]).to_csv(
        tmp_path / "t.csv", index=False
    )
    return tmp_path / "t.csv"


@pytest.fixture
def no_figures(monkeypatch):
    """They take most of the time of a small run."""
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)


def run(table, out="out", analyses=IR, **options):
    return nl.run_cohort(table, analyses, table.parent / out, **options)


def values(cohort):
    study = cohort.results["irreversibility"].to_xarray()
    return study.swap_dims(recording="file").drop_vars("recording").sortby("file")


@pytest.mark.slow
def test_the_command_reports_failures_and_keeps_text_as_text(table, capsys):
    text = (
        table.read_text("utf-8")
        .replace(",post", ",=1+<b>$x^")
        .replace("subject", "@who")
    )
    (table.parent / "bad_raw.fif").write_bytes(b"not a recording")
    noise_raw(8, sfreq=200.0).save(table.parent / "slow_raw.fif")
    table.write_text(text + "bad_raw.fif,9,pre\nslow_raw.fif,8,pre\n", "utf-8")
    out = table.parent / "out"
    args = ["cohort", str(table), "--out", str(out), "--lowpass=none", "--set=dim=3"]
    assert main([*args, "--by=Visit", "--paired-by=@who", "--variable=rate"]) == 1
    said = capsys.readouterr().err
    assert "error: bad_raw.fif: Cannot read" in said and "250 and 200 Hz" in said
    page = (out / "group_report.html").read_text(encoding="utf-8")
    assert (
        "6 of 8 recordings" in page
        and "bad_raw.fif" in page
        and "Not drawn" not in page
    )
    assert "<b>$x" not in page and "&lt;b&gt;$x" in page
    frame = pd.read_csv(out / "values.csv", dtype={"'@who": str})
    assert set(frame["visit"]) == {"pre", "'=1+<b>$x^"} and frame["'@who"][0] == "000"
    rates = frame.query("variable == 'rate' and channel == 'C4' and scale == 'slow'")
    expected = [
        nl.compute_irreversibility(noise_raw(8, k), dim=3)
        .average_scales()
        .get_data()[3, 1]
        for k in range(6)
    ]
    assert_allclose(rates["value"], expected)
    tests = pd.read_csv(out / "statistics.csv").query(
        "variable == 'rate' and channel == 'C4' and scale == 'slow'"
    )
    assert tests["group"].item() == "'=1+<b>$x^"
    assert_allclose(
        tests["p_value"],
        wilcoxon(expected[3:], expected[:3], method="exact").pvalue,
    )


def test_the_cohort_compares_what_has_no_floor_and_lists_the_asymmetries(
    table, no_figures
):
    study = run(table, by="visit", paired_by="subject").results["irreversibility"]
    tests = pd.read_csv(table.parent / "out" / "statistics.csv")
    assert tests["variable"].unique().tolist() == [
        "debiased",
        "difference",
        "slope",
        "updown",
    ]
    assert set(tests["test"]) == {"ttest"} and tests["warning"].isna().all()
    listed = pd.read_csv(table.parent / "out" / "values.csv").groupby("variable")
    between = nl.interhemispheric_asymmetry(study)
    within = nl.intrahemispheric_asymmetry(study)
    for name, expected in {
        "difference": between.get_data("difference"),
        "difference_p_value": between.get_data("p_value"),
        "total": between.get_data("total"),
        "slope_se": within.get_data("slope_se"),
        "p_value": study.average_scales().get_data("p_value"),
    }.items():
        assert_allclose(listed.get_group(name)["value"], expected.ravel())
    with pytest.warns(RuntimeWarning, match="No analysis has a variable debaised"):
        run(table, variables="debaised")


@pytest.mark.slow
def test_a_rerun_computes_only_what_changed(table, no_figures):
    first = run(table)
    expected, paths = values(first), list(first.files["irreversibility"].values())
    assert first.n_computed == len(set(paths)) == 6
    os.utime(table.parent / "pre/s0_raw.fif")
    assert run(table).n_computed == 0
    paths[0].unlink()
    paths[1].write_bytes(paths[1].read_bytes()[:3000])
    again = run(table)
    assert (again.n_computed, again.n_reused) == (2, 4) and values(again).identical(
        expected
    )
    marked = noise_raw(8, 2).set_annotations(mne.Annotations([1], [1], "bad"))
    marked.save(table.parent / "pre/s2_raw.fif", fmt="double", overwrite=True)
    noise_raw(8, 9).save(table.parent / "post/s2_raw.fif", fmt="double", overwrite=True)
    assert run(table).n_computed == 2
    assert run(table, analyses=IR | {"band_power": {}}).n_computed == 6
    options = {}
    for change in (
        {"rng": 1},
        {"lowpass": 40},
        {"preprocess": lambda raw: raw.crop(1)},
    ):
        options |= change
        assert run(table, **options).n_computed == 6
    other = {"irreversibility": IR["irreversibility"] | {"n_null": 9}}
    assert run(table, analyses=other, **options).n_computed == 6


def make_stopper(marker, parent):
    """Stop once, at the fifth recording: kill a worker, or interrupt the parent."""

    def stop(raw):
        if raw.filenames[0].match("post/s1_raw.fif") and not marker.exists():
            marker.touch()
            if os.getpid() == parent:
                raise KeyboardInterrupt
            psutil.Process().kill()
        return raw

    return stop


@pytest.mark.parametrize("n_jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_any_order_and_interruption_end_alike(table, no_figures, n_jobs):
    expected = values(run(table, "plain"))
    assert len(np.unique(expected["floor"])) == expected["floor"].size
    pd.read_csv(table, dtype=str)[::-1].to_csv(table, index=False)
    stop = make_stopper(table.parent / "stopped", os.getpid())
    if n_jobs == 1:  # a killed worker's recording is simply done again
        with pytest.raises(KeyboardInterrupt):
            run(table, preprocess=stop)
    cohort = run(table, preprocess=stop, n_jobs=n_jobs)
    assert (table.parent / "stopped").exists()
    assert values(cohort).identical(expected) and (n_jobs == 2 or cohort.n_reused == 1)


@pytest.mark.slow
def test_dask_survives_a_killed_worker(table, no_figures):
    from distributed import LocalCluster

    stop = make_stopper(marker := table.parent / "stopped", os.getpid())
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        cohort = run(table, preprocess=stop, scheduler=cluster.scheduler_address)
    assert marker.exists() and values(cohort).identical(values(run(table, "local")))


def test_refusals_come_before_any_work(table, no_figures):
    for options, match in [
        ({"by": "grup"}, "'visit'"),
        ({"by": "visit", "reference": "mid"}, "'post'"),
        ({"analyses": {"recurrence": {"dims": 3}}}, "no parameter dims"),
        ({"test": "anova"}, "ranksum"),
    ]:
        with pytest.raises(ValueError, match=match):
            run(table, **options)
    assert not (table.parent / "out").exists()
    (table.parent / "values.csv").write_text("mine", "utf-8")
    with pytest.raises(FileExistsError, match="values.csv"):
        run(table, ".")


@pytest.mark.slow
def test_every_analysis_is_compared(table, no_figures):
    frame = pd.read_csv(table).rename(columns={"visit": "delay"})
    frame["file"] = [table.parent / name for name in frame["file"]]
    analyses = dict.fromkeys(list_for_commands(), {}) | {
        "interdependence": {"dim": 2, "horizons": [0]},
        "lyapunov": {"dim": 2, "fit_range": (0.0, 0.02)},
        "correlation_dimension": {"dim": 2, "fit_range": (0.1, 1.0)},
        "envelope_dfa": {"bands": {"beta": (13, 30)}, "fit_range": (0.5, 2.0)},
    }
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(
            frame,
            analyses,
            table.parent / "out",
            by="delay",
            paired_by="subject",
            preprocess=lambda raw: nl.make_segments(raw, 8.0),
        )
    assert cohort.failures.empty
    tests = pd.read_csv(table.parent / "out" / "statistics.csv").dropna(
        subset="p_value"
    )
    assert set(tests["analysis"]) == set(cohort.results) == set(list_for_commands())


def test_bids_brings_participants_and_bad_channels(tmp_path, no_figures):
    mne_bids = pytest.importorskip("mne_bids")

    for k in range(4):
        raw = noise_raw(4, k)
        raw.info["bads"] = ["C3"] * (k == 0)
        path = mne_bids.BIDSPath(f"0{k}", task="rest", root=tmp_path / "bids")
        mne_bids.write_raw_bids(
            raw, path, allow_preload=True, format="BrainVision", verbose="error"
        )
    people = "".join(f"sub-0{k}\t{'ab'[k % 2]}\n" for k in range(4))
    (tmp_path / "bids/participants.tsv").write_text(
        "participant_id\tgroup\n" + people, "utf-8"
    )
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(
            tmp_path / "bids", "band_power", tmp_path / "out", by="group"
        )
    power = cohort.results["band_power"].to_xarray()["power"]
    assert power["subject"].values.tolist() == ["00", "01", "02", "03"]
    assert power["group"].values.tolist() == list("abab")
    assert power.sel(channel="C3").isnull().all("band").values.tolist() == [1, 0, 0, 0]
    expected = nl.compute_band_power(raw).average()
    assert_allclose(
        power[3].sel(channel=expected.ch_names), expected.get_data(), rtol=1e-4
    )


@pytest.mark.slow
def test_three_groups_are_compared_with_a_covariate(tmp_path):
    table = pd.DataFrame({"file": [f"{k}_raw.fif" for k in range(24)]})
    table["who is it"], table["age (y)"] = (
        np.arange(24) // 2,
        np.arange(24) // 2 * 7 % 12,
    )
    table["kind"] = np.array(["ocd", "control", "a'd"])[table["who is it"] % 3]
    for k, name in enumerate(table["file"]):
        noise_raw(4, k).save(tmp_path / name)
    table.to_csv(tmp_path / "t.csv", index=False)
    args = ["cohort", str(tmp_path / "t.csv"), "--out", str(tmp_path), "--by=kind"]
    args += ["--analysis=complexity", "--set=measures=katz", "--set=segment_duration=4"]
    assert main([*args, "--covariates=Age (y)", "--subject=who is it"]) == 0
    tests = pd.read_csv(tmp_path / "statistics.csv").query("channel == 'C3'")
    assert tests["group"].tolist() == ["all groups", "a'd", "ocd"]
    values = pd.read_csv(tmp_path / "values.csv").query("channel == 'C3'")
    people = values.groupby(["kind", "age (y)"], as_index=False)["value"].mean()
    formula = "value ~ C(kind, Treatment('control')) + Q('age (y)')"
    peer = smf.ols(formula, people).fit(cov_type="HC3")
    assert_allclose(tests["statistic"][1:], peer.tvalues[1:3])
    page = (tmp_path / "group_report.html").read_text(encoding="utf-8")
    assert "24 recordings from 12 people, in 3 groups" in page
    assert "(HC3) standard errors" in page and "Not drawn" not in page
    assert "linear model (two-sided), adjusted for age (y)" in page


def test_networks_are_computed_again_on_the_common_channels(table, no_figures):
    raw = noise_raw(8, 0)
    raw.info["bads"] = ["P4"]
    raw.save(table.parent / "pre/s0_raw.fif", overwrite=True)
    params = {"bands": {"a": (8, 30)}, "segment_duration": 4}
    with pytest.warns(RuntimeWarning, match="lack P4.*5 common"):
        study = run(table, analyses={"signed_network": params}).results[
            "signed_network"
        ]
    expected = nl.compute_signed_network(
        noise_raw(8, 5), picks=raw.ch_names[:5], **params
    )
    assert_allclose(study.get_data()[5], expected.get_data(), atol=1e-12)
