"""An electrode on an artery is found, and a rhythm of the whole head is not."""

import html

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, coloured, make_raw
from scipy import signal

import mne_nonlin as nl
from mne_nonlin._cli import main

SFREQ, SECONDS = 125, 90


def with_pulse(lead, has_ecg, seed=0, size=2.5):
    """Noise, with a slow wave 0.25 s after each beat in one lead."""
    n = SFREQ * SECONDS
    gaps = np.random.default_rng(seed).normal(0.85, 0.02, 2 * SECONDS)
    beats = np.isin(np.arange(n), (gaps.cumsum() * SFREQ).astype(int))
    t = (np.arange(70) / SFREQ - 0.15).clip(0)
    data = coloured((6, n), seed)
    if lead:
        wave = t / 0.07 * np.exp(1 - t / 0.07)
        data[NAMES.index(lead)] += 2 * size * np.convolve(beats, wave)[:n]
    raw = make_raw(1e-5 * data, SFREQ, NAMES)
    if has_ecg:
        ecg = 1e-3 * (np.convolve(beats, [0.5, 1, 0.5])[:n] + 0.01 * coloured(n, 99))
        info = mne.create_info(["ECG"], SFREQ, "ecg")
        raw.add_channels([mne.io.RawArray([ecg], info)], force_update_info=True)
    return raw


def pulsing(quality):
    reasons = quality.reasons()
    return [name for name in reasons if any("pulse" in why for why in reasons[name])]


@pytest.mark.parametrize("has_ecg", [True, False])
@pytest.mark.parametrize("lead", ["C3", "P4", None])
def test_a_planted_pulse_is_found(lead, has_ecg):
    quality = nl.compute_quality(with_pulse(lead, has_ecg))
    assert pulsing(quality) == [lead] * bool(lead)
    known, unknown = ("pulse_share", "periodicity")[:: 1 if has_ecg else -1]
    assert np.isfinite(quality.get_data(known)).all()
    assert np.isnan(quality.get_data(unknown)).all()
    assert not {known, unknown} & quality.unchecked().keys()
    (ax,) = quality.plot_pulse().axes
    assert ax.get_title() == (lead or NAMES[quality.get_data(known).argmax()])
    if has_ecg and lead:
        times, wave = ax.lines[0].get_data()
        assert 0.18 < times[wave.argmax()] < 0.26


def test_periodicity_is_the_autocorrelation_of_the_band():
    raw = with_pulse("C3", False)
    band = signal.butter(2, (0.7, 6), "bandpass", fs=SFREQ, output="sos")
    x = signal.sosfiltfilt(band, raw.get_data("C3")[0])
    expected = max(np.corrcoef(x[:-k], x[k:])[0, 1] for k in range(63, 163))
    found = nl.compute_quality(raw).get_data("periodicity", picks="C3")
    assert found == pytest.approx(expected, abs=0.03)


def test_a_rhythm_in_all_leads_is_no_pulse():
    raw = with_pulse("C3", False)
    shared = np.linspace(0.5, 1.5, 6)[:, None] * raw.get_data("C3")
    quality = nl.compute_quality(
        make_raw(shared + 1e-5 * coloured(shared.shape, 1), SFREQ)
    )
    assert quality.get_data("periodicity").min() > 0.3 and not pulsing(quality)


def test_slow_wave_sleep_is_no_pulse(data_dir):
    night = np.loadtxt(data_dir / "sleep/segment_data.csv")
    scores = pd.read_csv(data_dir / "sleep/segment_stages.csv")
    stage = scores["Stage"].to_numpy()[
        np.searchsorted(scores["Time"], np.arange(night.size) / 100, "right") - 1
    ]
    minutes = night[stage == 1][: 18 * 6000].reshape(18, -1)  # each stands for a lead
    quality = nl.compute_quality(make_raw(1e-6 * minutes, 100.0))
    assert quality.get_data("periodicity").max() > 0.3 and not pulsing(quality)


def test_the_real_pulse_of_eegmat(read_rest):
    quality = nl.compute_quality(read_rest(8))
    assert pulsing(quality) == ["T5"]
    assert quality.get_data("pulse_share", picks="T5") == pytest.approx(0.49, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "has_ecg, cure", [(True, "--remove-heartbeat"), (False, "--ch-type C3=misc")]
)
def test_a_page_names_the_lead_and_its_cure_works(tmp_path, has_ecg, cure):
    with_pulse("C3", has_ecg).save(path := tmp_path / "a_raw.fif")
    command = ["report", str(path), f"--out={tmp_path}/r.html", "--overwrite"]

    def run(*options):
        assert main([*command, *options]) == 0
        return html.unescape((tmp_path / "r.html").read_text("utf-8"))

    page = run()
    assert "C3 may lie on an artery. Without that lead, all" in page
    assert 'alt="The pulse"' in page and cure.split()[0] in page
    assert "the left is higher" in page
    page = run(*cure.split())
    assert "may lie on an artery" not in page and "the left is higher" not in page


@pytest.mark.slow
def test_a_cohort_tests_again_without_the_leads(tmp_path):
    files = [tmp_path / f"{k}_raw.fif" for k in range(10)]
    for k, file in enumerate(files):
        with_pulse("C3" if k % 2 else None, False, k).save(file)
    table = pd.DataFrame({"file": files, "group": ["control", "patient"] * 5})
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(table, "irreversibility", tmp_path / "o", by="group")
    assert "could change this: pulse" in cohort.describe()
    assert "in 5 recordings: C3. Without those leads, all" in cohort.describe(full=True)
    page = cohort.report.read_text("utf-8")
    assert 'alt="The pulse"' in page and "C3 of 9_raw.fif" in page
