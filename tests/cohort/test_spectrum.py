"""Whether a cohort's difference is the spectrum, or the way it was recorded."""

import html

import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, coloured, make_raw, make_study
from mne.filter import filter_data
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.cohort import _copies, _spectra, _worker
from mne_nonlin.cohort._answers import find_answer
from mne_nonlin.cohort._design import Design
from mne_nonlin.cohort._screening import FREQS, screen
from mne_nonlin.cohort._verdict import say_verdict
from mne_nonlin.report._page import Page

HIGUCHI = {"complexity": {"measures": "higuchi", "segment_duration": 2}}
RATE, N_TIMES = 125.0, 2000


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    drawn = {}
    monkeypatch.setattr(Page, "figure", lambda _, t, f, *a, **k: drawn.update({t: f}))
    return drawn


def background(seed):
    return coloured((4, N_TIMES), seed, 0.7)


def with_delta(seed):
    slow = filter_data(coloured((4, N_TIMES), 99 + seed), RATE, 1, 4, verbose="error")
    return background(seed) + 2 * slow


def write(folder, make_patient, n=5):
    for k in range(2 * n):
        data = (background if k < n else make_patient)(k)
        make_raw(1e-5 * data, RATE, NAMES[:4]).save(folder / f"{k}_raw.fif")
    files = [f"{k}_raw.fif" for k in range(2 * n)]
    table = pd.DataFrame({"file": files, "group": ["control"] * n + ["patient"] * n})
    table.to_csv(folder / "t.csv", index=False)
    return folder / "t.csv"


def run(table, analyses=HIGUCHI, **options):
    options = {"by": "group", "test": "ttest"} | options
    return nl.run_cohort(table, analyses, table.parent / "out", **options)


def read_page(cohort):
    return html.unescape(cohort.report.read_text(encoding="utf-8"))


def test_delta_power_alone_is_called_the_spectrum(tmp_path, monkeypatch, figures):
    table, runs, compute = write(tmp_path, with_delta), [], _worker._run
    monkeypatch.setattr(_worker, "_run", lambda *a: runs.append(0) or compute(*a))
    args = ["cohort", str(table), "--out", str(tmp_path / "out"), "--lowpass=none"]
    args += ["--analysis=complexity", "--set=measures=higuchi", "--by=group"]
    assert main([*args, "--set=segment_duration=2", "--no-spectrum-check"]) == 0
    assert len(runs) == 10 and not list(tmp_path.rglob("*-copy-nl.h5"))
    without = run(table, spectrum_check=False)
    assert "may be only the spectrum" in without.describe()
    names = "values.csv", "values_wide.csv", "statistics.csv"
    before = [(tmp_path / "out" / name).read_bytes() for name in names]
    runs.clear()

    cohort = run(table)
    assert len(runs) == 10 and cohort.n_computed == 0  # only the copies
    assert before == [(tmp_path / "out" / name).read_bytes() for name in names]
    assert cohort.results["complexity"].variables == ["higuchi"]
    saved = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert_allclose(saved["spectrum_share"], 1, atol=0.1)
    first, page = cohort.describe(), read_page(cohort)
    assert "could change this: spectra" in first.splitlines()[0]
    assert "Surrogates with the same spectrum give" in first
    assert "the spectrum accounts for" in cohort.describe(full=True)
    assert "one surrogate of each recording" in page
    low, high = figures["Spectra"].args[2]["eeg"]["level"][0]
    assert low <= 1 and 4 <= high <= 7
    run(table, test="ranksum")
    assert len(runs) == 10


def filtered_first(raw):
    return nl.compute_complexity(raw.filter(None, 30.0), measures="higuchi")


@pytest.mark.parametrize(
    "analyses, options", [(HIGUCHI, {"window": 8}), (filtered_first, {})]
)
@pytest.mark.slow
def test_windows_and_own_functions_get_copies(tmp_path, analyses, options):
    if "window" in options:
        analyses = {"complexity": {"measures": "higuchi"}}
    summary = run(write(tmp_path, with_delta, 3), analyses, **options).summary()
    assert_allclose(summary["spectrum_share"], 1, atol=0.2)


def test_conditions_keep_their_own_spectrum(tmp_path):
    for k in range(4):
        raw = make_raw(
            1e-5 * np.hstack([background(k), with_delta(k + 9)]), RATE, NAMES[:4]
        )
        raw.annotations.append([0, 16], 16, ["awake", "drowsy"])
        raw.save(tmp_path / f"{k}_raw.fif")
    (table := tmp_path / "t.csv").write_text(
        "file\n" + "".join(f"{k}_raw.fif\n" for k in range(4)), "utf-8"
    )
    summary = run(table, by="condition", by_condition=True).summary()
    assert_allclose(summary["spectrum_share"], 1, atol=0.2)


@pytest.mark.slow
def test_copies_are_only_for_comparisons_and_say_their_cost(tmp_path, monkeypatch):
    table = write(tmp_path, background, 2)
    run(table, by=None)
    run(table, "band_power")
    assert not list(tmp_path.rglob("*-copy-nl.h5"))
    monkeypatch.setattr(_copies, "_COSTLY_SECONDS", 0)
    with pytest.warns(RuntimeWarning, match="--no-spectrum-check") as said:
        run(table)
    assert len(said) == 1


def test_a_failed_copy_costs_no_result(tmp_path, monkeypatch):
    analyse = _worker._analyse_copies

    def fail_once(result, compute, inst, *rest):
        if inst.filenames[0].name == "0_raw.fif":
            raise ValueError("No.")
        return analyse(result, compute, inst, *rest)

    monkeypatch.setattr(_worker, "_analyse_copies", fail_once)
    with pytest.warns(RuntimeWarning, match="warnings about 0_raw.fif"):
        cohort = run(write(tmp_path, with_delta, 4))
    assert cohort.failures.empty and cohort.summary()["n"].item() == 8
    assert_allclose(cohort.summary()["spectrum_share"], 1, atol=0.15)


@pytest.mark.slow
def test_a_low_pass_under_a_noise_floor_shows(tmp_path, figures):
    def make(seed):
        if seed % 2:
            return background(seed)
        floor = 0.2 * np.random.default_rng(seed).standard_normal((4, N_TIMES))
        return filter_data(background(seed), RATE, None, 30, verbose="error") + floor

    with pytest.warns(RuntimeWarning, match="low-pass runs from 28.*--lowpass 28"):
        cohort = run(write(tmp_path, make, 6), "band_power")
    spread = figures["Spectra"].args[2]["eeg"]["spread"]
    assert spread[0][0] >= 30 and sum(high - low for low, high in spread) > 20
    assert "in spread at 3" in cohort.describe(full=True)
    figures["Spectra"](show=False).clear()


def test_the_flank_of_a_rhythm_is_no_filter():
    usual = screen(make_raw(background(0), RATE), None, True, None)
    density = np.where(FREQS < 12, 8, np.where(FREQS < 23, 1, 0.2 * (23 / FREQS) ** 2))
    assert usual._replace(spectra={"eeg": density}).edge == RATE / 2
    density[FREQS > 35] = 0.01
    assert_allclose(usual._replace(spectra={"eeg": density}).edge, 35, atol=1)


def test_a_reference_that_no_header_tells_stands_beside_the_finding(tmp_path):
    def make(seed):
        return (data := with_delta(seed)) - data.mean(axis=0)

    with pytest.warns(RuntimeWarning, match="re-referenced in 3 of 6"):
        cohort = run(write(tmp_path, make, 3), spectrum_check=False)
    assert "could change this: recorded alike" in cohort.describe().splitlines()[0]
    assert "--eeg-reference average" in cohort.summary()["warning"].item()


@pytest.mark.parametrize("paired", [False, True])
def test_chance_seldom_marks_any_frequency(monkeypatch, paired):
    monkeypatch.setattr(_spectra, "N_PERMUTATIONS", 99)
    rng, codes, n_marked = np.random.default_rng(0), np.repeat([0, 1], 8), 0
    blocks = np.tile(np.arange(8), 2) if paired else np.zeros(16, int)
    for seed in range(100):
        power = rng.standard_normal((16, 40)) + 9 * rng.standard_normal((8, 40))[blocks]
        marks = _spectra.find_differences(power, codes, blocks, 0.05, seed)
        n_marked += np.any([*marks.values()])
    assert n_marked <= 10
    power[8:, 7] += 6  # small beside the differences between paired people
    marks = _spectra.find_differences(power, codes, blocks, 0.05, 0)
    assert np.flatnonzero(marks["level"]).tolist() == [7]


@pytest.mark.parametrize("shift", [0.8, 9])
def test_the_table_keeps_its_order_and_the_verdict_names_what_differs(shift):
    values = np.tile(np.random.default_rng(0).standard_normal((4, 4, 1)), (2, 1, 1))
    group = np.repeat(["a", "b"], 4)
    study = make_study(values, group=group, file=[*"12345678"])
    power = study._data["power"]
    other = power.copy(data=values + shift * (group == "b")[:, None, None])
    study._data["other"] = other.assign_attrs(long_name="Other")
    design = Design(
        "group", None, None, None, "ttest", "fdr", 0, [], ["power", "other"]
    )
    answer = find_answer("band_power", study, study, design)
    assert answer.rows["variable"].unique().tolist() == ["power", "other"]
    first = say_verdict([answer], answer.rows, design)[0]
    assert first.startswith("Other is higher" if shift == 9 else "No difference was")
