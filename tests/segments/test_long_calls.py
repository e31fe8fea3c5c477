"""Many series at once, and calls that take long."""

import threading
from itertools import count

import numpy as np
import pytest
from helpers import coloured, noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin.analyses.complexity._complexity import MEASURES
from mne_nonlin.segments import _parallel


@pytest.mark.parametrize("name", MEASURES)
def test_many_series_give_what_each_gives_alone(name):
    data, kernel = coloured((2, 3, 300)), getattr(nl.core, name)
    assert isinstance(kernel(data[0, 0]), float)
    assert_allclose(kernel(data), np.apply_along_axis(kernel, 2, data), 1e-12)


def test_a_long_call_says_so_once_and_early(monkeypatch):
    class Clock:
        monotonic = count(step=10.0).__next__  # each step takes ten seconds

    monkeypatch.setattr(_parallel, "time", Clock)
    tasks = _parallel.run_tasks(str, range(360), 1, "Work", "do less")
    with pytest.warns(RuntimeWarning, match="about 60 minutes.*do less"):
        next(tasks), next(tasks)
    assert len(list(tasks)) == 358  # a second warning would be an error


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_stops_the_work_that_is_waiting(n_jobs):
    calls = count()

    def interrupted(x):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return 0.0

    with pytest.raises(KeyboardInterrupt):
        nl.compute_measure(noise_raw(2000), interrupted, n_jobs=n_jobs)
    assert next(calls) < 120  # of 1,200 series


def test_windows_give_the_estimate_of_them_all_in_the_first(monkeypatch):
    class Clock:
        monotonic = count(step=10.0).__next__

    def compute(part):
        list(_parallel.run_tasks(str, range(6), 1, "Work"))  # a minute
        n_warnings.append(len(caught))
        return nl.compute_complexity(part, measures="katz", segment_duration=1)

    n_warnings = []
    monkeypatch.setattr(_parallel, "time", Clock)
    with pytest.warns(RuntimeWarning, match="about 20 minutes.*longer step") as caught:
        nl.over_time(compute, noise_raw(20), 1)
    assert n_warnings == [1] * 20


def test_long_kernels_leave_the_main_thread_free_for_an_interrupt():
    def name(_):
        return threading.current_thread().name

    (used,) = _parallel.run_tasks(name, [0], 1, "Work", are_long=True)
    assert used != name(0)


def test_dfa_does_not_fit_rounding():
    assert np.isnan(nl.core.dfa(np.repeat(coloured(500), 4)))
