"""The commands refuse a bad folder at once, and keep old figures apart from new."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import noise_raw

from mne_nonlin._cli import main
from mne_nonlin.cohort import _run
from mne_nonlin.report import _single
from mne_nonlin.report._figure_files import FigureFiles


@pytest.mark.parametrize(
    "command",
    [
        "report a_raw.fif --out locked/r.html",
        "report a_raw.fif --figures locked",
        "report a_raw.fif --figures locked/new/figures",
        "report a_raw.fif --figures t.csv/figures",
        "cohort t.csv --out locked",
        "cohort t.csv --out locked/new",
        "cohort t.csv --out t.csv",
        "cohort t.csv --out out --figures locked/figures",
    ],
)
def test_a_folder_that_cannot_be_written_is_refused_first(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    noise_raw(4, 0).save("a_raw.fif")
    Path("t.csv").write_text("file\na_raw.fif", "utf-8")
    Path("locked").mkdir()
    before, touch = set(tmp_path.rglob("*")), Path.touch

    def refuse(path):  # permissions would not stop an administrator
        if "locked" in path.parts:
            raise OSError(errno.EROFS, "Read-only file system")
        touch(path)

    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(_single, "_open", lambda *args: pytest.fail("It read."))
    monkeypatch.setattr(_run, "_work", lambda *args: pytest.fail("It computed."))
    assert main(command.split()) == 1
    assert "Nothing can be written in" in capsys.readouterr().err
    assert set(tmp_path.rglob("*")) == before


def list_names(folder):
    return sorted(path.name for path in folder.glob("[!.]*"))


def test_earlier_figures_of_the_page_go_in_either_format(tmp_path):
    page = tmp_path / "r.html"
    FigureFiles(tmp_path, "svg").write({"01_a": b"a", "02_b": b"b"}, page)
    FigureFiles(tmp_path, "svg").write({"01_a": b"a", "02_c": b"c"}, page)
    assert list_names(tmp_path) == ["01_a.svg", "02_c.svg"]
    FigureFiles(tmp_path, "pdf").write({"01_a": b"a"}, page)
    assert list_names(tmp_path) == ["01_a.pdf"]


def test_figures_that_are_edited_or_of_another_page_stay_and_are_named(tmp_path):
    files, page = FigureFiles(tmp_path, "svg"), tmp_path / "r.html"
    files.write({"01_other": b"a"}, tmp_path / "other.html")
    with pytest.warns(RuntimeWarning, match="01_other.svg"):
        files.write({"01_edited": b"a", "02_old": b"b"}, page)
    for name in ("01_edited.svg", "03_mine.svg", "poster.svg"):
        (tmp_path / name).write_text("mine", "utf-8")
    with pytest.warns(RuntimeWarning, match="01_edited.svg.*01_other.svg.*03_mine"):
        files.write({"01_new": b"c"}, page)
    kept = ["01_edited.svg", "01_new.svg", "01_other.svg", "03_mine.svg", "poster.svg"]
    assert list_names(tmp_path) == kept


@pytest.mark.parametrize(
    "command, status",
    [("--help", 0), ("--version", 0), ("report", 130), ("report --help", 0)],
)
def test_slow_imports_come_late_and_may_be_interrupted(command, status, tmp_path):
    code = (
        "import sys\n"
        "class Interrupt:\n"
        "    def find_spec(self, name, *_):\n"
        "        if name in ('mne', 'numpy', 'matplotlib'):\n"
        "            raise KeyboardInterrupt\n"
        "sys.meta_path.insert(0, Interrupt())\n"
        "from mne_nonlin._cli import main\n"
        "sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *command.split()],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == status and "Traceback" not in done.stderr
