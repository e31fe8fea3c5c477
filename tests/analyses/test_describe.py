"""The sentences on a stack give SciPy's numbers, with each person counted once."""

import re
from functools import cache

import numpy as np
import pytest
from helpers import make_raw, noise_raw
from scipy import signal, stats

import mne_nonlin as nl
from mne_nonlin._messages import Notice, Severity, collect_warnings
from mne_nonlin._words import say_count, say_interval, say_number, say_p
from mne_nonlin.result._comparison import warn_of_comparison

PEOPLE = [0, 0, 0, 1, 2, 3]


@cache
def make_study():
    raws = [
        nl.simulation.simulate_eeg(20, side="right", strength=float(k < 5), rng=k)
        for k in range(len(PEOPLE))
    ]
    results = [nl.compute_irreversibility(raw, dim=3, rng=0) for raw in raws]
    return nl.concatenate_results(results, {"subject": PEOPLE})


def test_a_stack_counts_the_people_who_show_it():
    study = make_study()
    found = (study.average_scales().get_data("p_corrected") <= 0.05).any(axis=(1, 2))
    n = len({*np.array(PEOPLE)[found]})
    assert 1 < n < found.sum()
    assert f"Irreversibility is significant in {n} of 4 people" in study.describe()


def test_the_asymmetry_of_the_group_is_scipys():
    slow = nl.interhemispheric_asymmetry(make_study()).sel(scale="slow")
    each = slow.get_data("difference").mean(axis=1)
    test = stats.ttest_1samp([each[:3].mean(), *each[3:]], 0)
    first = slow.describe().splitlines()[0]
    assert f"t(3) = {test.statistic:.2f}, p = {test.pvalue:.2g})" in first
    ends = re.search(r"CI (\S+) to (\S+);", first).groups()
    np.testing.assert_allclose([*map(float, ends)], test.confidence_interval(), 0.05)
    assert "at the slow scale" in first and "4 people" in first


def test_the_strongest_scale_leads():
    between = nl.interhemispheric_asymmetry(make_study())
    each = between.get_data("mean_difference")
    p = stats.ttest_1samp([each[:3].mean(axis=0), *each[3:]], 0).pvalue
    for order in (["fast", "slow"], ["slow", "fast"]):
        first = between.sel(scale=order).describe().splitlines()[0]
        assert f"at the {['fast', 'slow'][p.argmin()]} scale" in first


def test_unseen_patterns_are_told_only_where_the_rate_is_used():
    smooth = signal.sosfilt(
        signal.butter(8, 0.05, output="sos"), noise_raw().get_data()
    )
    result = nl.compute_irreversibility(make_raw(smooth), rng=0)
    with collect_warnings() as of_debiased:
        warn_of_comparison(study := nl.concatenate_results([result] * 2), "debiased")
    with collect_warnings() as of_rate:
        warn_of_comparison(study, "rate")
    assert not of_debiased and "Over a tenth" in of_rate[-1]
    with pytest.warns(RuntimeWarning, match="Over a tenth"):
        nl.compute_irreversibility(make_raw(smooth[:, :750]), null=None)


def test_numbers_are_written_out():
    numbers = [say_number(v) for v in (2.1e-5, -0.01734, 12345.6, -0.0)]
    assert numbers == ["0.000021", "-0.0173", "12346", "0"]
    assert say_interval(1.01, 1.04) == "95 % CI 1.01 to 1.04"
    assert say_interval(-0.042, 0.0072) == "95 % CI -0.042 to 0.007"
    assert say_interval(-0.000049, 0.0075) == "95 % CI -0.00005 to 0.0075"
    assert say_p(0.0503) == "p = 0.0503"
    assert [say_count(n, "person") for n in (1, 2)] == ["1 person", "2 people"]


def test_a_notice_survives_json():
    notice = Notice.from_json(Notice("a", "k", Severity.ROUTINE, ["x"]).to_json())
    assert (notice, notice.kind, notice.severity) == ("a", "k", Severity.ROUTINE)
    assert notice.bears_on(["x", "y"]) and not notice.bears_on(["y"])
