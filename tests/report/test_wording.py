"""A page says what was done, which is not always what was asked for."""

import re

import mne
import numpy as np
import pytest
from helpers import noise_raw

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.report._page import Page


@pytest.fixture
def drawn(monkeypatch):
    """Keep each figure's function in place of drawing it."""
    found = {}
    monkeypatch.setattr(Page, "figure", lambda _, t, f, *a, **k: found.update({t: f}))
    return found


def run(tmp_path, inst, *options):
    ending = "_raw.fif" if isinstance(inst, mne.io.BaseRaw) else "-epo.fif"
    inst.save(path := tmp_path / f"a{ending}", overwrite=True)
    out = tmp_path / "r.html"
    if main(["report", str(path), "--out", str(out), "--overwrite", *options]):
        return None
    return re.sub(r"(?s)<script.*?</script>", "", out.read_text(encoding="utf-8"))


def test_methods_name_only_the_tests_and_scales_that_there_were(tmp_path, drawn):
    page = run(tmp_path, noise_raw(10))
    claims = [
        "jackknife over",
        "against 199 surrogates",
        "by a t-test with a jackknife",
    ]
    assert all(claim in page for claim in claims) and "and slow (30 to 70 ms)" in page
    page = run(tmp_path, noise_raw(3), "--set=delays=0.008,0.016")
    assert not any(claim in page for claim in claims)
    assert "averaged over fast (8 to 16 ms) delays" in page
    assert "slow scale has no value" in page


def test_the_traces_hold_no_bad_data(tmp_path, drawn):
    raw = noise_raw(12)
    raw[:, 1250:1260] = raw[0, 2000:2010][0] + 1.0
    raw[1, 2500:2510] = np.ones(10)
    raw.set_annotations(
        mne.Annotations([4.5, 9.5], 1, "BAD", ch_names=[(), (raw.ch_names[1],)])
    )
    run(tmp_path, raw, "--analysis=band_power")
    *_, times, data = drawn["Traces"].args
    assert times[0] == 5.5 and np.nanmax(abs(data)) < 0.01
    assert np.isnan(data).any(axis=1).tolist() == [False, True] + [False] * 4


def test_rejection_and_flags_cover_the_channels_of_every_analysis(tmp_path, drawn):
    raw = noise_raw(20)
    raw[5, 2500] = 1.0
    analyses = ["--analysis=band_power", "--analysis=permutation_entropy"]
    page = run(tmp_path, raw, *analyses, "--set=band_power.picks=F3", "--reject=auto")
    assert "6 EEG channels" in page and "This took F3 alone" in page
    assert "cut 0.0%" not in page


def test_erp_features_by_condition(tmp_path, drawn, capsys):
    events = mne.make_fixed_length_events(raw := noise_raw(8))
    events[::2, 2] = 2
    epochs = mne.Epochs(raw, events, tmin=0, tmax=0.9, baseline=None)
    options = ["--analysis=erp_features", "--by-condition"]
    assert "are pooled" not in run(tmp_path, epochs, *options)
    assert run(tmp_path, epochs, *options, "--subtract-evoked") is None
    assert "nothing is left of them" in capsys.readouterr().err


def test_windows_are_named_and_the_missing_check_is_told(tmp_path, drawn):
    real, reversible = (
        nl.simulation.simulate_eeg(30, strength=strength, rng=0) for strength in (1, 0)
    )
    real[0, 5000] = 1e-3
    page = run(tmp_path, mne.concatenate_raws([reversible, real]), "--window=30")
    assert "at the slow scale, at 45 s." in page and "scale, at 15 s." not in page
    assert "not tested without blinks" in page
