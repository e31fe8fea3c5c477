"""Many series at once, and calls that take long."""

from itertools import count

import numpy as np
import pytest
from helpers import coloured, noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin.analyses.complexity._complexity import _MEASURES
from mne_nonlin.segments import _parallel


@pytest.mark.parametrize("name", _MEASURES)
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
