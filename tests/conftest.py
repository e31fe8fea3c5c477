import gc
import os
import sys
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import mne
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import mne_nonlin as nl
from mne_nonlin import _messages

# This installs another package's analysis, so whatever takes every analysis takes it.
sys.path.append(str(Path(__file__).with_name("plugin")))
# The workers of pytest-xdist then warn of text that is opened without an encoding.
os.environ["PYTHONWARNDEFAULTENCODING"] = "1"
matplotlib.use("agg")
mne.set_log_level("warning")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries are loaded by now, and the garbage collector need not search them.
    gc.freeze()
    # Each worker has a core, and more threads of linear algebra would fight over it.
    threadpool_limits(1, user_api="blas")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def show_deprecations(monkeypatch):
    """Users are spared them, but the tests must hear of what will break."""
    if "MNE_NONLIN_OLD_LIBRARIES" not in os.environ:
        monkeypatch.setattr(_messages, "_FOR_DEVELOPERS", (EncodingWarning,))


@pytest.fixture(autouse=True)
def count_no_encoding_warnings(monkeypatch):
    """pytest.warns would record those of a library that is imported within it."""
    enter = pytest.WarningsRecorder.__enter__

    def enter_and_filter(recorder):
        enter(recorder)
        warnings.simplefilter("ignore", EncodingWarning)
        return recorder

    monkeypatch.setattr(pytest.WarningsRecorder, "__enter__", enter_and_filter)


@pytest.fixture(scope="session")
def data_dir():
    folder = os.environ.get("MNE_NONLIN_TEST_DATA")
    if not folder:
        pytest.skip("MNE_NONLIN_TEST_DATA does not name a folder of real recordings")
    return Path(folder)


@pytest.fixture(scope="session")
def read_rest(data_dir):
    def read(subject):
        path = data_dir / "eegmat" / f"Subject{subject:02d}_1.edf"
        return nl.set_standard_montage(mne.io.read_raw(path, preload=True))

    return read
