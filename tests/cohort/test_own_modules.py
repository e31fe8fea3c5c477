"""Workers compute with the user's modules as they are, not as they were imported."""

import importlib
import sys
from contextlib import ExitStack

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from helpers import noise_raw

import mne_nonlin as nl
from mne_nonlin.report._page import Page

SOURCE = """
import threading

GAIN, LOCK = 1, threading.Lock()

def scale(raw):
    return raw.apply_function(lambda x: x * GAIN)

def scale_locked(raw):
    with LOCK:
        return scale(raw)
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)
    (tmp_path / "own_lab.py").write_text(SOURCE, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    noise_raw(10, 0).save(tmp_path / "a_raw.fif")
    yield importlib.import_module("own_lab")
    del sys.modules["own_lab"]


def spread(folder, out, **options):
    table = pd.DataFrame({"file": [str(folder / "a_raw.fif")]})
    analyses = {"measure": {"function": np.std}}
    cohort = nl.run_cohort(table, analyses, folder / out, **options)
    return cohort.results["measure"].get_data()


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["local", "dask"])
def test_a_value_set_after_the_import_reaches_workers(lab, tmp_path, backend):
    lab.GAIN, options = 3, {"n_jobs": 2}
    with ExitStack() as stack:
        if backend == "dask":
            cluster = pytest.importorskip("distributed").LocalCluster(
                n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
            )
            options = {"scheduler": stack.enter_context(cluster).scheduler_address}
        found = spread(tmp_path, "scaled", preprocess=lab.scale, **options)
    np.testing.assert_allclose(found, 3 * spread(tmp_path, "plain"))
    assert not cloudpickle.list_registry_pickle_by_value()


@pytest.mark.slow
def test_what_cannot_be_sent_is_imported_with_a_warning(lab, tmp_path):
    with pytest.warns(RuntimeWarning) as caught:
        found = spread(tmp_path, "locked", preprocess=lab.scale_locked, n_jobs=2)
    assert any("import your modules afresh" in str(w.message) for w in caught)
    np.testing.assert_allclose(found, spread(tmp_path, "plain"))
