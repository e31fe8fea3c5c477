"""What the pages say of heartbeats, of their checks and of what a rejection cut."""

import html
import re

import mne
import numpy as np
import pandas as pd
import pytest

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.findings._checks import Status, judge
from mne_nonlin.findings._survival import compare_findings
from mne_nonlin.findings._table import make_rows

NAMES, SFREQ = ["F3", "F4", "C3", "C4", "P3", "P4"], 125


def noise(seconds, seed):
    data = 1e-5 * np.random.default_rng(seed).normal(size=(6, seconds * SFREQ))
    return mne.io.RawArray(data, mne.create_info(NAMES, SFREQ, "eeg"), verbose="error")


def with_heartbeat(raw, seed):
    """Add, on the left alone, a beat that rises at once and falls slowly."""
    gaps = np.random.default_rng(seed).uniform(0.55, 0.65, raw.n_times // 60)
    pulses = np.isin(np.arange(raw.n_times), (gaps.cumsum() * SFREQ).astype(int))
    beats = np.convolve(pulses, np.exp(-np.arange(25) / 5))[: raw.n_times]
    raw[::2] = raw.get_data()[::2] + 1.2e-4 * beats
    return raw


def with_pops(raw, seconds):
    raw[0, :] = raw.get_data()[0] + 1e-3 * np.isin(raw.times, seconds)
    return raw


def write_table(folder, raws):
    rows = [(f"{k}_raw.fif", "ab"[k % 2]) for k in range(len(raws))]
    for (file, _), raw in zip(rows, raws):
        raw.save(folder / file, verbose="error")
    pd.DataFrame(rows, columns=["file", "group"]).to_csv(folder / "t.csv", index=False)
    return folder / "t.csv"


def read(path):
    return html.unescape(path.read_text(encoding="utf-8"))


def rows_with(signs):
    """Give rows for T9 and Iz at two scales, which are significant unless 0."""
    table = {
        "place": ["T9", "T9", "Iz", "Iz"],
        "cell": [(("scale", "fast"),), (("scale", "slow"),)] * 2,
        "statistic": np.array(signs, float),
        "p_corrected": np.where(signs, 0.01, 0.5),
    }
    return make_rows(table, label="Rate")


@pytest.mark.parametrize(
    ("after", "status", "words"),
    [
        ([1, 1, 1, 1], Status.SAME, "all 4 findings remain."),
        ([1, 1, -1, 1], Status.NOTED, "1 of 4 findings is lost: rate (Iz fast). Cure."),
        ([0, 0, 1, 1], Status.MATTERS, "are lost: rate (T9 fast, T9 slow). Cure."),
    ],
)
def test_a_finding_that_goes_or_turns_round_is_named(after, status, words):
    survival = compare_findings(rows_with([1, 1, 1, 1]), rows_with(after))
    found, text = judge(survival, "it", "Cure.")
    assert found is status and text.endswith(words)


def test_a_rejection_warns_if_it_is_large_or_uneven():
    raw = noise(100, 0).set_annotations(mne.Annotations([0, 50], 50, ["N3", "REM"]))
    nl.prepare(with_pops(raw.copy(), [5, 15, 25, 55, 65, 75]), reject="auto")
    nl.prepare(with_pops(raw.copy(), [5]), reject="auto")
    uneven = with_pops(raw.copy(), np.arange(2, 50, 5))
    with pytest.warns(RuntimeWarning, match="cut 20% of N3, but 0% of REM"):
        nl.prepare(uneven, reject="auto")
    events = np.c_[np.arange(100) * SFREQ, np.zeros(100, int), np.repeat([1, 2], 50)]
    epochs = mne.Epochs(uneven, events, {"a": 1, "b": 2}, 0, 0.9, baseline=None)
    with pytest.warns(RuntimeWarning, match="cut 20% of a, but 0% of b"):
        nl.prepare(epochs, reject="auto")
    for rule in ("auto", {"eeg": 5e-4}):
        with pytest.warns(RuntimeWarning, match="33% of the recording"):
            nl.prepare(with_pops(raw.copy(), np.arange(1, 100, 3)), reject=rule)


@pytest.mark.slow
def test_a_page_names_a_heartbeat_that_passes_for_an_asymmetry(tmp_path):
    with_heartbeat(noise(120, 0), 0).save(path := tmp_path / "a_raw.fif")
    command = ["report", str(path), "--out", str(out := tmp_path / "r.html")]
    assert main(command) == 0
    page = read(out)
    for words in [
        "The mean heartbeat",
        "checks could change this: heartbeat",
        "Not checked: eye movements, as there is no working EOG lead",
    ]:
        assert words in page
    assert re.search(r"Without the heartbeat, [^.:]* lost: irreversibility \(F3", page)
    assert "asymmetry of irreversibility (right − left) (fast" in page
    assert main([*command, "--overwrite", "--remove-heartbeat"]) == 0
    page = read(out)
    assert "in none of 6 channels" in page and "It was subtracted" in page
    assert "Without the heartbeat" not in page


@pytest.mark.slow
def test_a_cohort_tests_again_without_the_heartbeat(tmp_path):
    raws = [
        with_heartbeat(noise(60, k), k) if k % 2 else noise(60, k) for k in range(10)
    ]
    table, out = write_table(tmp_path, raws), tmp_path / "out"

    def run(**options):
        with pytest.warns(RuntimeWarning):
            cohort = nl.run_cohort(table, "irreversibility", out, by="group", **options)
        second = out.glob("recordings/*-no-heartbeat-nl.h5")
        return cohort, {path.name: path.stat().st_mtime_ns for path in second}

    cohort, second = run()
    assert sorted(name[0] for name in second) == [*"13579"]
    assert "in 0 of 5 recordings of a, 5 of 5 recordings of b" in read(cohort.report)
    assert "could change this: heartbeat" in cohort.describe()
    assert "(right − left) (fast, slow)" in " ".join(cohort.warnings["warning"])
    assert cohort.summary()["warning"].str.contains("heartbeat.*are lost").any()
    assert run(reference="b")[1] == second
    removed, _ = run(remove_heartbeat=True)
    assert removed.n_computed == 10 and "(heartbeat)" not in removed.describe()
    assert "It was subtracted" in read(removed.report)


@pytest.mark.slow
def test_a_cohort_says_what_was_cut_from_each_group(tmp_path):
    raws = [with_pops(noise(20, k), [3, 9, 15] if k % 2 else []) for k in range(6)]
    table = write_table(tmp_path, raws)
    with pytest.warns(RuntimeWarning) as caught:
        cohort = nl.run_cohort(
            table, "band_power", tmp_path / "out", by="group", reject="auto"
        )
    said = " ".join(str(one.message) for one in caught)
    assert "The rejection is uneven" in said and "0.0% of the data of a and 15." in said
    assert read(cohort.report).count("<td>0.0%</td>") == 3
    assert "Not checked in 6 of 6 recordings: eye movements" in read(cohort.report)


@pytest.mark.slow
def test_unequal_lengths_warn_where_the_measure_follows_them(tmp_path):
    table = write_table(tmp_path, [noise(20 if k % 2 else 10, k) for k in range(6)])
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(table, "permutation_entropy", tmp_path / "o", by="group")
    assert "last from 10 to 20 s" in " ".join(cohort.warnings["warning"])
    assert "could change this: recorded alike" in cohort.describe()
