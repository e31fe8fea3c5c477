import base64
import io
import re

import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from helpers import coloured, make_raw, noise_raw
from numpy.testing import assert_allclose
from scipy import signal

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.analyses._table import ANALYSES, list_for_commands
from mne_nonlin.report._page import Page


def report(tmp_path, *args):
    assert main(["report", *map(str, args), "--out", str(tmp_path / "r.html")]) == 0
    return (tmp_path / "r.html").read_text(encoding="utf-8")


def refusal(capsys, *args):
    capsys.readouterr()
    assert main(["report", *map(str, args)]) == 1
    *stages, line = capsys.readouterr().err.splitlines()
    assert line.startswith("mne-nonlin: error: ")
    assert all(re.match(r"mne-nonlin: [A-Z]\w+ing\b", stage) for stage in stages)
    return line


def test_simulated_report(tmp_path, capsys):
    page = report(tmp_path)
    assert "Simulated data" in page
    assert not re.search(r'<(script|img|link)[^>]*(src|href)="http', page)
    order = ["is significant in", "A nat is", "Traces", "For your paper"]
    assert "irreversible on the right side alone" in page
    assert sorted(order, key=page.index) == order
    assert "On average over pairs, the right is higher at the" in page
    assert "delays of 4.32 to 99.4 ms in 23 steps (Zanin et al., 2018;" in page
    assert "https://doi.org/10.3390/e20090665" in page
    saved = nl.read_result(tmp_path / "r_irreversibility-nl.h5").average_scales()
    n_slow = (saved.get_data("p_value")[:, 1] <= 0.05).sum()
    assert f"Uncorrected, it is so in {n_slow}," in page
    assert "--overwrite" in refusal(capsys, "--out", tmp_path / "r.html")


def test_report_filters_sets_parameters_and_escapes_names(tmp_path):
    raw = make_raw(1e-5 * coloured((3, 5000))).rename_channels({"0": "<img src=x>$^"})
    raw[2, :] = 1e-5
    raw.save(path := tmp_path / "a&b_raw.fif", fmt="double")
    page = report(tmp_path, path, "--set", "dim=3", "--set", "delays=0.008,0.07")
    assert (
        "<img src=x>" not in page and "&lt;img src=x&gt;" in page and "a&amp;b" in page
    )
    assert "no homologous pairs" in page and page.count("data:image/png") >= 2
    smooth = signal.sosfiltfilt(
        signal.butter(8, 45, fs=250, output="sos"), raw.get_data()[:2]
    )
    expected = nl.compute_irreversibility(make_raw(smooth), dim=3, delays=[0.008, 0.07])
    saved = nl.read_result(tmp_path / "r_irreversibility-nl.h5").get_data()
    assert_allclose(saved[:, :2], expected.get_data(), rtol=0.1)
    assert np.isnan(saved[:, 2]).all()


@pytest.mark.slow
def test_epochs_at_a_low_rate_skip_the_filter(tmp_path):
    epochs = mne.make_fixed_length_epochs(noise_raw(sfreq=80.0), 2.0, preload=True)
    epochs.save(tmp_path / "a-epo.fif")
    assert "skipped: 45 Hz" in report(tmp_path, tmp_path / "a-epo.fif")


def test_errors_take_one_line(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise_raw().save(path := tmp_path / "a_raw.fif")
    assert "dim must be" in refusal(capsys, path, "--set", "dim=40")
    assert "irreversibility.dim" in refusal(capsys, path, "--set", "dims=4")
    assert "no file" in refusal(capsys, "absent.edf")
    assert ".html" in refusal(capsys, path, "--out", path)
    path.write_bytes(path.read_bytes()[:60_000])
    assert "truncated" in refusal(capsys, path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "n_pairs"), [("eegmat/Subject00_1.edf", 8), ("eegbci/S001R01.edf", 27)]
)
@pytest.mark.slow
def test_real_recordings(data_dir, tmp_path, capsys, name, n_pairs):
    assert f"of {n_pairs} pairs" in report(tmp_path, data_dir / name)
    (tmp_path / "cut.edf").write_bytes((data_dir / name).read_bytes()[:700_000])
    assert "truncated" in refusal(
        capsys, tmp_path / "cut.edf", "--out", tmp_path / "c.html"
    )


def test_figures_reach_the_page_unchanged(tmp_path):
    fig, page = plt.figure(figsize=(4.6, 4.4)), Page("A page")
    fig.add_artist(plt.Line2D([0.5, 0.5], [0, 1], color="k", lw=4))
    page.figure("A line", lambda show: fig)
    page.save(tmp_path / "a.html", {})
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    png = base64.b64decode(re.findall('data:image/png;base64,([^"]+)', text)[-1])
    red = plt.imread(io.BytesIO(png))[..., 0]
    assert not red[:, red.shape[1] // 2].any()


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.slow
def test_every_analysis_has_a_section_a_finding_and_a_method(tmp_path, half):
    nl.simulation.simulate_eeg(20, rng=0).pick(range(2, 7)).save(
        path := tmp_path / "a_raw.fif"
    )
    names = [name for name in list_for_commands() if name != "erp_features"][half::2]
    page = report(tmp_path, path, *(f"--analysis={name}" for name in names))
    assert "Not drawn" not in page and "Not shown" not in page
    assert all(ANALYSES[name].title in page for name in names)
    assert page.count("<b>What it measures") == len(names)
    assert "cannot be summed up" not in page and "is left out" not in page
    assert len(list(tmp_path.glob("*-nl.h5"))) == len(names)
    page = re.sub(r"(?s)<script.*?</script>", "", page)
    said = " ".join(re.findall(r"<(?:p|td|li)>(.*?)</", page))
    assert not re.search(r"[{\[]|None\b(?! of)|\bnan\b", said.replace("info[", ""))


@pytest.mark.slow
def test_figures_are_written_for_print(tmp_path, capsys):
    options = ["--analysis=erp_features", "--figures", tmp_path / "print"]
    assert "The largest waveform" in report(tmp_path, *options)
    files = sorted((tmp_path / "print").iterdir())
    (maps,) = [file for file in files if file.name.endswith("_erp_features_maps.svg")]
    assert len([*maps.parent.glob("*.svg")]) == 4 and "<svg" in maps.read_text("utf-8")
    assert "--overwrite" in refusal(capsys, *options, "--out", tmp_path / "b.html")


def test_every_analysis_is_checked_before_any_is_computed(
    tmp_path, capsys, monkeypatch
):
    from mne_nonlin.analyses._patterns import PatternPlan

    monkeypatch.setattr(PatternPlan, "count", lambda *args: pytest.fail("It computed."))
    noise_raw().save(path := tmp_path / "a_raw.fif")
    args = [path, "--out", tmp_path / "r.html", "--analysis=irreversibility"]
    assert "erp_features: ERP" in refusal(capsys, *args, "--analysis=erp_features")
    setting = "--set=measures={'higuchi': {'kmax': 9999}}"
    assert "too short" in refusal(capsys, *args, "--analysis=complexity", setting)


def test_the_steps_reach_the_data_and_short_data_get_a_page(tmp_path):
    noise_raw().save(path := tmp_path / "a_raw.fif", fmt="double")
    steps = "--crop 2 5 --highpass 1 --notch 50 --resample 125 --eeg-reference average"
    page = report(tmp_path, path, *steps.split(), "--reject=auto", "--set=dim=3")
    assert "were not tested against chance" in page and "from 250 to 125 Hz" in page
    options = {"highpass": 1, "lowpass": 45, "notch": 50, "resample": 125}
    raw = nl.prepare(noise_raw(), crop=(2, 5), eeg_reference="average", **options)
    saved = nl.read_result(tmp_path / "r_irreversibility-nl.h5")
    assert_allclose(
        saved.get_data(), nl.compute_irreversibility(raw, dim=3, null=None).get_data()
    )
