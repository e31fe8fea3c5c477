"""The lines of the README and of the quick start run as they stand."""

import re
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from helpers import write_edf

import mne_nonlin as nl

ROOT = Path(__file__).parents[1]
LEADS = ["F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"]


def read_blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(rf"code-block:: {language}\n((?:\n| .*\n)+)", text)
    return [textwrap.dedent(block).strip() for block in blocks]


def write_recording(name, side, rng):
    raw = nl.simulation.simulate_eeg(60, side=side, rng=rng).pick(LEADS)
    write_edf(Path(name), [(n, x, 250) for n, x in zip(LEADS, raw.get_data())])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_file_gives_a_map_and_its_sentence(capsys):
    code, names = read_blocks("README.rst", "python")[0], {}
    write_recording("rest.edf", "right", 0)
    exec(code, names)
    assert len(code.splitlines()) < 10
    assert "right − left" in capsys.readouterr().out
    assert names["asymmetry"].sel(scale="slow").get_data("mean_difference_low") > 0
    assert plt.imread("asymmetry.png").std() > 0


@pytest.mark.slow
def test_a_table_gives_a_report(capsys):
    Path("study.csv").write_text(read_blocks("doc/quickstart.rst", "text")[0], "utf-8")
    for k, file, group in pd.read_csv("study.csv").itertuples():
        write_recording(file, "right" if group == "control" else "left", k)
    names = {"nl": nl}
    exec(read_blocks("README.rst", "python")[1], names)
    assert "lower in patient than in control" in capsys.readouterr().out
    assert Path("out/group_report.html").is_file()


def test_example_files_are_real_only_if_all_are_at_hand(tmp_path, monkeypatch):
    real = tmp_path / "eegmat/Subject00_1.edf"
    real.parent.mkdir()
    real.touch()
    monkeypatch.setenv("MNE_NONLIN_TEST_DATA", ".")
    monkeypatch.setenv("MNE_DATASETS_EEGMAT_PATH", str(tmp_path))
    table = nl.datasets.find_example_files(0)
    assert Path(table["file"].item()).samefile(real)
    assert table.attrs["description"].startswith("Real")

    table = nl.datasets.find_example_files([0, 1])
    assert table.attrs["description"].startswith("Simulated")
    first, second = map(nl.read_recording, table["file"])
    assert first.info["description"].startswith("Simulated")
    assert (first.get_data() != second.get_data()).any()
