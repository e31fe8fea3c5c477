"""What a waiting user is told."""

import subprocess
import sys
from types import SimpleNamespace

import mne
import numpy as np
import pytest
from numba.core import event
from scipy import signal, stats

from mne_nonlin._cli import main
from mne_nonlin._stages import listening
from mne_nonlin.core._heartbeat import robust_sd
from mne_nonlin.core._jit import kernel
from mne_nonlin.core._quality import welch_density
from mne_nonlin.segments import _waiting

WATCH_IMPORTS = """
import sys
from mne_nonlin._cli import main

class Stop:
    def find_spec(self, name, *_):
        if name in ("numpy", "mne", "matplotlib"):
            sys.exit(7)

sys.meta_path.insert(0, Stop())
main()
"""


@pytest.mark.parametrize(
    ("args", "status", "said"),
    [
        (["report", "--help"], 0, ""),
        (["report"], 7, "Starting the report"),
        (["cohort", "table.csv", "--out=out"], 7, "Starting the cohort"),
    ],
)
def test_the_command_speaks_before_any_slow_import(args, status, said):
    command = [sys.executable, "-c", WATCH_IMPORTS, *args]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == status and said in done.stderr


@pytest.mark.slow
def test_a_report_names_its_stages(tmp_path, capsys):
    assert main(["report", "--crop", "0", "20", f"--out={tmp_path}/r.html"]) == 0
    said = capsys.readouterr().err
    stages = "Starting", "Simulating", "Preparing", "Computing", "Drawing", "Looking"
    places = [said.index(f"mne-nonlin: {stage} ") for stage in stages]
    assert places == sorted(places)


def add_one(x):
    return x + 1


@pytest.mark.skipif(not hasattr(kernel(add_one), "stats"), reason="nothing compiles")
def test_compiling_is_said_once_and_only_when_it_happens(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(_waiting.NOTICE, "is_said", True)

    def hear(*values):
        heard, notice = [], _waiting.CompileNotice()
        with listening(heard.append), event.install_listener("numba:compile", notice):
            list(map(kernel(add_one), values))
        return heard

    assert not hear(1j)  # a user's own function
    monkeypatch.setattr(add_one, "__module__", "mne_nonlin.core")
    (line,) = hear(1, 1.0)
    assert "That is done once" in line
    assert not hear(1, 1.0)  # from the cache


def test_the_library_says_it_at_the_info_level():
    function = SimpleNamespace(__module__="mne_nonlin.core")
    compiled = SimpleNamespace(py_func=function, stats=SimpleNamespace(cache_path=None))
    notice = _waiting.CompileNotice()
    for level in ("warning", "info"):
        with mne.utils.catch_logging(level) as log:
            notice.on_start(SimpleNamespace(data={"dispatcher": compiled}))
            assert ("set NUMBA_CACHE_DIR" in log.getvalue()) == (level == "info")


@pytest.mark.parametrize("times", [[9], [0, 0, 9], [0, 9, 9]])
def test_a_bar_never_first_appears_full(times, monkeypatch):
    now, shown = [0], []
    bar = SimpleNamespace(update=lambda n: now[0] and shown.append(n))
    monkeypatch.setattr(_waiting, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(mne.utils, "ProgressBar", lambda *_, **__: bar)
    with mne.use_log_level("info"):
        ours = _waiting.Bar("Work", len(times))
    for n_done, now[0] in enumerate(times, 1):
        ours.update(n_done)
    assert shown == ([2, 3] if times == [0, 9, 9] else [])


@pytest.mark.parametrize("size", [64, 67, 94])
@pytest.mark.parametrize("n_windows", [33, 34])
def test_the_quick_spectrum_and_spread_are_scipys(size, n_windows):
    x = np.random.default_rng(0).standard_normal((2, size * n_windows)).cumsum(axis=1)
    expected = signal.welch(x, 100.0, nperseg=size, noverlap=0)[1]
    assert welch_density([x], size, 100.0)[:, 1:-1] == pytest.approx(expected[:, 1:-1])
    spread = stats.median_abs_deviation(x, axis=1, scale="normal")
    assert robust_sd(x) == pytest.approx(spread)
