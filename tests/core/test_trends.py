"""The trends of copies, and the search for dropouts in threads."""

import mne
import numpy as np
import pytest

from mne_nonlin.core._heartbeat import quick_median
from mne_nonlin.core._trends import add_detail, split_trends
from mne_nonlin.segments import _samples


@pytest.mark.parametrize("n, degree", [(15, 0), (16, 1), (47, 2), (48, 3), (999, 3)])
def test_trends_are_least_squares_polynomials(n, degree):
    data = 1e3 + np.random.default_rng(0).standard_normal((3, n + 9)).cumsum(axis=1)
    x, t, rows = data.copy(), np.arange(n), np.array([2])
    window, detail = np.ones(n + 2, np.float32), np.zeros((1, n + 2), np.float32)
    split_trends(x, rows, 3, 2, n + 2, np.ones(4), window, detail)
    fit = np.polynomial.Polynomial.fit(t, data[2, 5 : n + 5], degree)
    np.testing.assert_allclose(x[2, 5 : n + 5], fit(t), rtol=1e-12)
    add_detail(x, rows, 3, 2, n + 2, detail)
    np.testing.assert_allclose(x, data, rtol=1e-8)


def test_threads_find_the_dropouts(monkeypatch):
    monkeypatch.setattr(_samples, "CHUNK_VALUES", 2000)
    data = np.random.default_rng(0).standard_normal((3, 50_000))
    data[0, 1900:2100], data[2, 49_000:49_003] = 0.0, np.nan
    raw = mne.io.RawArray(data, mne.create_info(3, 250.0, "eeg"), verbose="error")
    found = _samples.Samples(raw, None, True, n_jobs=2).dropouts
    assert found == {(0, 0): [(1900, 2100)], (0, 2): [(49_000, 49_003)]}


@pytest.mark.parametrize("n", [7, 8000, 8001, 30_000])
def test_the_quick_median_is_numpys(n):
    rng = np.random.default_rng(n)
    aliased = np.arange(n) % max(n // 800, 2) == 0  # misleads an evenly spaced sample
    rows = np.array([rng.normal(size=n), rng.integers(3, size=n), aliased], float)
    np.testing.assert_array_equal(quick_median(rows), np.median(rows, axis=1))
