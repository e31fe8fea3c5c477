"""Every left, right, front, back, higher and lower that is printed, both ways round."""

import re
from functools import cache

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import NAMES, coloured, make_raw, make_study
from scipy import signal

import mne_nonlin as nl
from mne_nonlin.cohort._answers import find_answer
from mne_nonlin.cohort._design import Design
from mne_nonlin.cohort._verdict import say_verdict
from mne_nonlin.findings._markup import render_findings

SIDES = [("left", "right"), ("right", "left")]
WAYS = [(1, "higher", "lower"), (-1, "lower", "higher")]
GROUP = np.repeat(["control", "ill"], 8)


@cache
def planted(side, gradient=0.4, seed=0):
    raw = nl.simulation.simulate_eeg(120, side=side, gradient=gradient, rng=seed)
    return nl.compute_irreversibility(raw, dim=3, n_null=19, rng=0)


def say_all(result):
    """Give all that is printed of a result, in small letters."""
    texts = result.describe(), result.describe(full=True), result._repr_html_()
    return [text.lower() for text in texts]


def shifted(sign, **columns):
    """Give a study in which ``ill`` is higher by ``sign``, in every channel."""
    values = 0.2 * np.random.default_rng(0).standard_normal((16, 4, 1))
    values += sign * (GROUP == "ill")[:, None, None]
    people = {"group": GROUP, "pair": [*range(8)] * 2, "file": [*map(str, range(16))]}
    return make_study(values, **people, **columns)


@pytest.mark.parametrize("side, other", SIDES)
def test_the_side_of_one_recording(side, other):
    for result in (planted(side), nl.interhemispheric_asymmetry(planted(side))):
        for text in say_all(result):
            assert f"the {side} is higher" in text
            assert f"the {other} is higher" not in text
    rows = planted(side).summary().query("variable == 'difference' and scale == 'slow'")
    assert (rows["estimate"].iloc[0] > 0) == (side == "right")


@pytest.mark.parametrize("side, other", SIDES)
def test_the_side_of_a_group(side, other):
    study = nl.concatenate_results([planted(side, seed=k) for k in range(4)])
    sides = nl.interhemispheric_asymmetry(study).sel(scale="slow")
    for result in (sides, nl.stats.compare_groups(sides, None)):
        for text in say_all(result):
            assert f"the {side} is higher" in text
            assert f"the {other} is higher" not in text


@pytest.mark.parametrize("side, other", SIDES)
@pytest.mark.parametrize("gradient, end", [(0.8, "back"), (-0.8, "front")])
def test_the_end_of_a_hemisphere(side, other, gradient, end):
    text = planted(side, gradient).describe(full=True).lower()
    said = re.findall(r"on the (\w+), the slow rate rises towards the (\w+)", text)
    assert said == [(side, end)]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_shape_of_the_waves_at_the_front_and_the_back(sign):
    rng = np.random.default_rng(0)
    wave = signal.sawtooth(np.cumsum(rng.normal(0.12, 0.02, 5000)), 0.8)  # rises slowly
    data = sign * np.outer([-1, -1, 1, 1], wave) + 0.3 * rng.normal(size=(4, 5000))
    raw = make_raw(data, names=["F3", "F4", "O1", "O2"])
    text = nl.compute_irreversibility(raw, dim=3, n_null=19, rng=0).describe(full=True)
    slow, fast = ("back", "front")[::sign]
    said = re.findall(r"the (\w+) region was .*: waves rise (more slowly|faster)", text)
    assert sorted(said) == sorted([(slow, "more slowly"), (fast, "faster")])
    leads = {"back": "O", "front": "F"}
    assert f"Waves rise more slowly than they fall in {leads[slow]}" in text
    assert f"More steps fall than rise in {leads[fast]}" in text


@pytest.mark.parametrize("sign, way, other", WAYS)
@pytest.mark.parametrize(
    "run",
    [
        lambda study: nl.stats.compare_groups(study, "group"),
        lambda study: nl.stats.compare_groups(study, "group", test="ttest"),
        lambda study: nl.stats.compare_groups(study, "group", paired_by="pair"),
        lambda study: nl.stats.linear_model(study, "group"),
        lambda study: nl.stats.mixed_model(study, "group", "pair"),
    ],
)
def test_the_higher_group(run, sign, way, other):
    for text in say_all(run(shifted(sign))):
        assert f"{way} in ill than in control" in text
        assert f"{other} in ill" not in text and "in control than" not in text


@pytest.mark.parametrize("sign, way, other", WAYS)
def test_against_zero(sign, way, other):
    test = nl.stats.compare_groups(shifted(sign).sel(group="ill"), None, test="ttest")
    assert f"is {way} than 0 at" in test.describe()
    assert other not in test.describe(full=True)


@pytest.mark.parametrize(
    "sign, now, then", [(1, "rises", "rose"), (-1, "falls", "fell")]
)
def test_the_trend_with_a_score(sign, now, then):
    study = shifted(sign, age=20 + 30 * (GROUP == "ill") + np.arange(16) % 8)
    text = nl.stats.correlate(study, "age").describe()
    assert {*re.findall(r"(\w+) with age", text)} == {now, then}
    assert f"{now} with age" in nl.stats.linear_model(study, "age").describe()


@pytest.mark.parametrize("sign, way, other", WAYS)
def test_the_higher_condition_and_window(sign, way, other):
    data = coloured((6, 5000)) + sign * 3 * (np.arange(5000) < 2500)
    raw = make_raw(data, names=NAMES)
    raw.set_annotations(mne.Annotations([0, 10], 10, ["early", "late"]))
    options = {"function": np.mean, "segment_duration": 0.5}
    text = nl.by_condition(nl.compute_measure, raw, **options).describe(full=True)
    assert f"{way} in early than in late" in text and f"{other} in early" not in text
    text = nl.over_time(nl.compute_measure, raw, 10, function=np.mean).describe()
    top, bottom = (5, 15)[::sign]
    assert re.search(rf"highest at {top} s .* lowest at {bottom} s", text)


@pytest.mark.parametrize("low, high", [("F3", "P4"), ("P4", "F3")])
def test_the_ends_of_a_range(low, high):
    levels = pd.Series(0.0, NAMES)
    levels[[low, high]] = -5, 5
    raw = make_raw(coloured((6, 2500)) + levels.to_numpy()[:, None], names=NAMES)
    text = nl.compute_measure(raw, np.mean).describe()
    assert re.search(rf"from -\S+ at {low} to \d\S* at {high}", text)


@pytest.mark.parametrize("sender, receiver", [("C3", "C4"), ("C4", "C3")])
def test_the_sender_comes_before_the_receiver(sender, receiver):
    first, noise = coloured((2, 5000))
    raw = make_raw([first, np.roll(first, 5) + noise], names=[sender, receiver])
    text = nl.compute_transfer_entropy(raw.reorder_channels(["C3", "C4"])).describe()
    assert f"higher than 0 from {sender} to {receiver}" in text
    assert f"{receiver} to {sender}" not in text


@pytest.mark.parametrize("sign, way, other", WAYS)
def test_a_cohorts_verdict_and_table(sign, way, other):
    study = shifted(sign)
    design = Design("group", None, None, None, "ttest", "fdr", 0, [], [])
    answer = find_answer("band_power", study, study, design)
    verdict = say_verdict([answer], answer.rows, design)
    assert f"is {way} in ill than in control" in verdict[0]

    markup = render_findings(answer.rows)
    headings, cells = (
        re.findall(f"<{t} .*?>(.*?)</{t}>", markup) for t in ("th", "td")
    )
    row = {key.strip(): text.replace("−", "-") for key, text in zip(headings, cells)}
    assert np.sign(float(row["ill"]) - float(row["control"])) == sign
    zero, dot = re.search(r'd="M([\d.]+) 0v.* cx="([\d.]+)"', markup).groups()
    assert "lower | higher" in markup and np.sign(float(dot) - float(zero)) == sign
