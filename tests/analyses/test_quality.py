import re

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, add_blinks, add_comb, coloured, noise_raw
from numpy.testing import assert_allclose
from scipy import ndimage, signal, stats

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.analyses._quality import FLAGS, list_flagged


def with_lead(raw, x, kind):
    lead = mne.io.RawArray(x[None], mne.create_info([kind.upper()], 250.0, kind))
    return raw.add_channels([lead], force_update_info=True)


def test_each_artefact_is_flagged_for_its_reason_and_equals_scipy():
    x, t = noise_raw(60).get_data(), np.arange(15_000) / 250
    heart, eye = (
        np.convolve(
            np.arange(t.size) % 200 + np.arange(t.size) // 200 % 7 * 9 == 60,
            np.hanning(9),
            "same",
        ),
        coloured(t.size, 5),
    )
    x[0, ::1500] += 3e-4
    x[1] += 1e-5 * np.sin(2 * np.pi * 31.25 * t)
    x[2] += 1.5e-5 * heart
    x[3] += 6e-6 * t
    x[4] += 1e-5 * eye
    raw = noise_raw(60)
    raw[:, :] = x
    quality = nl.compute_quality(with_lead(with_lead(raw, heart, "ecg"), eye, "eog"))
    kinds = {
        ch: [r.split(":")[0] for r in own] for ch, own in quality.reasons().items()
    }
    expected = [
        "blinks or pops",
        "spectral line",
        "heartbeat",
        "drift",
        "eye movements",
    ]
    assert kinds["C4"].pop() == "loud channel"  # by its drift
    assert kinds == {name: [kind] for name, kind in zip(NAMES, expected)}
    assert quality.get_data("flagged").tolist() == [True] * 5 + [False]
    assert "31.2 Hz" in quality.reasons()["F4"][0]
    assert_allclose(quality.get_data("kurtosis"), stats.kurtosis(x, axis=1))
    assert_allclose(quality.get_data("ecg_correlation"), np.corrcoef(heart, x)[0, 1:])
    density = signal.welch(x[1], 250, nperseg=2000)[1]
    height = 10 * np.log10(density / ndimage.median_filter(density, 17))[250]
    assert quality.get_data("line_height")[1] == pytest.approx(height)
    assert quality.get_data("transient_share")[0] == pytest.approx(
        (9 * 251 + 126) / 15e3
    )


def test_dropouts_count_and_noise_is_not_flagged():
    raw = with_lead(noise_raw(6), coloured(1500, 9, 0.99), "ecg")
    assert not nl.compute_quality(raw).reasons()
    raw[0, :300] = 0
    with pytest.warns(RuntimeWarning, match="Dropouts"):
        quality = nl.compute_quality(raw)
    assert quality.reasons() == {"F3": ["dropouts: flat or NaN for 20% of the time"]}


@pytest.mark.slow
def test_the_page_shows_flags_and_whether_findings_survive(tmp_path):
    blinking = add_blinks(noise_raw(120), 30, np.random.default_rng(0))
    real = nl.simulation.simulate_eeg(60, rng=0)
    real[0, 5000] = 1e-3
    for raw, verdict in [
        (blinking, "findings are lost: irreversibility"),
        (real, "findings remain"),
    ]:
        raw.save(path := tmp_path / "a_raw.fif", overwrite=True)
        out = tmp_path / "r.html"
        assert main(["report", str(path), "--out", str(out), "--overwrite"]) == 0
        page = out.read_text(encoding="utf-8")
        assert re.search(r"Blinks or pops: [\w, ]*F[\w, ]*\. Cut", page)
        assert re.search(f"Without blinks and pops, [^.]*{verdict}", page)
        assert ("could change this: blinks" in page) == (raw is blinking)


@pytest.mark.slow
def test_a_cohort_says_that_interference_makes_its_finding(tmp_path):
    rows = []
    for k in range(24):
        raw = noise_raw(40 if k % 2 else 20, k)
        (add_comb(raw, 8e-6) if k % 4 == 0 or k == 2 else raw).save(
            tmp_path / f"{k}_raw.fif"
        )
        rows.append((f"{k}_raw.fif", ["control", "patient"][k % 2]))
    pd.DataFrame(rows, columns=["file", "group"]).to_csv(
        tmp_path / "t.csv", index=False
    )
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(
            tmp_path / "t.csv", "irreversibility", tmp_path / "out", by="group"
        )
    said = " ".join(cohort.warnings["warning"])
    for words in [
        "20 Hz, 25 Hz, 30 Hz",
        "differ in their share of flagged channels: 58% in control, 0% in patient",
        "7 most flagged recordings, all 4 findings are lost",
    ]:
        assert words in said
    assert "-pass" not in said and "length" not in said
    page = cohort.report.read_text(encoding="utf-8")
    assert "20 to 40 s each" in page
    assert page.index("spectral lines") < page.index("went through every analysis")


def test_few_real_channels_are_flagged(read_rest):
    found = [list_flagged(nl.compute_quality(read_rest(k))) for k in range(12)]

    def share(names):
        counts = [len({ch for n in names for ch in one.get(n, ())}) for one in found]
        return np.mean(counts) / 19

    rare = {"heartbeat_share", "amplitude_ratio", "high_band_ratio"}
    assert share(FLAGS.keys() - rare) < 0.15
    assert share(rare) < 0.03
