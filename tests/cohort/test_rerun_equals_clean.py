"""Whatever has changed, a rerun gives what a run into an empty folder gives.

``MNE_NONLIN_SEQUENCES`` sets how many seeded sequences of changes are tried.
"""

import os
import random
import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import make_raw, noise_raw

import mne_nonlin as nl
from mne_nonlin.report._page import Page

N_SEQUENCES = int(os.environ.get("MNE_NONLIN_SEQUENCES", 4))


def scale(raw, gain):
    warnings.warn(f"The gain is {gain}.", stacklevel=1)
    return raw.apply_function(lambda x: gain * x)


def flatten(raw):
    """An analysis that changes its input."""
    return nl.compute_measure(raw.apply_function(np.tanh), np.std, segment_duration=2)


ANALYSES = {
    "band_power": [{}, {"picks": ["P3", "P4"]}, {"reject_by_annotation": False}],
    "complexity": [{"measures": "katz", "segment_duration": d} for d in (2, 4)],
    "irreversibility": [{"dim": 3, "delays": [0.01, 0.05]}],
    "joint_lempel_ziv": [{"segment_duration": 2}],
    "flatten": [flatten],
}
OPTIONS = {
    "by": [None, "group"],
    "lowpass": [None, 30],
    "crop": [None, (7, None)],
    "reject": [None, "auto"],
    "eeg_reference": [None, "average"],
    "remove_heartbeat": [False, True],
    "spectrum_check": [False, True],
    "ch_types": [None, {"F3": "eog"}, {"X9": "eog"}],
    "select": [None, {"batch": 1}],
    "rng": [0, 1],
    "preprocess": [None, partial(scale, gain=2), partial(scale, gain=3)],
}


def save_recording(folder, k, rng):
    kind = rng.choice(["plain", "hum", "bad", "marked", "short", "flat", "heartbeat"])
    raw = noise_raw(6 if kind == "short" else 14, rng.randrange(99), sfreq=100.0)
    if kind == "hum":
        raw[:4, :] = raw.get_data()[:4] + 1e-4 * np.sin(2 * np.pi * 25 * raw.times)
    elif kind == "heartbeat":
        raw[:, :] = raw.get_data() + 2e-4 * np.exp(-((raw.times % 0.8 / 0.02 - 9) ** 2))
    elif kind == "bad":
        raw.info["bads"] = ["C4"]
    elif kind == "marked":
        raw.annotations.append(2, 1, "BAD_blink")
    elif kind == "flat" and k:
        raw = make_raw(np.zeros((6, 1400)), 100.0, raw.ch_names)
    raw.save(folder / f"s{k}_raw.fif", overwrite=True)


def change(folder, analyses, options, rng):
    what = rng.choice(["analysis", "analysis", "option", "option", "recording"])
    if what == "recording":
        save_recording(folder, rng.randrange(5), rng)
    elif what == "option":
        name = rng.choice([*OPTIONS])
        options[name] = rng.choice([v for v in OPTIONS[name] if v != options[name]])
    elif (name := rng.choice([*ANALYSES])) in analyses and len(analyses) > 1:
        del analyses[name]
    else:
        analyses[name] = rng.choice(ANALYSES[name])


def observe(table, analyses, options, out):
    """Give all that a user sees of a run, or its error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            cohort = nl.run_cohort(table, analyses, out, test="ttest", **options)
        except ValueError as error:
            return str(error)
    page = cohort.report.read_text("utf-8")
    results = sorted((out / "recordings").glob("*-nl.h5"))
    return {
        "said": [str(w.message) for w in caught if w.category is RuntimeWarning],
        "warnings": cohort.warnings.values.tolist(),
        "failures": cohort.failures.values.tolist(),
        "text": cohort.describe(),
        "page": re.findall(r"<(?:p|li|td|h6)\b.*?</(?:p|li|td|h6)>", page),
        "tables": {path.name: path.read_bytes() for path in out.glob("*.csv")},
        "results": {p.name: nl.read_result(p).get_data().tobytes() for p in results},
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(N_SEQUENCES))
def test_a_rerun_equals_a_clean_run(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)  # they take the time
    rng = random.Random(seed)
    for k in range(5):
        save_recording(tmp_path, k, rng)
    files = [str(tmp_path / f"s{k}_raw.fif") for k in range(5)]
    table = pd.DataFrame({"file": files, "group": [*"ababa"], "batch": [1, 1, 1, 1, 2]})
    analyses = {"band_power": rng.choice(ANALYSES["band_power"])}
    options = {name: values[0] for name, values in OPTIONS.items()}
    options["by"] = rng.choice(OPTIONS["by"])
    for _ in range(3):
        for _ in range(rng.randint(1, 2)):
            change(tmp_path, analyses, options, rng)
        again = observe(table, analyses, options, tmp_path / "used")
    assert again == observe(table, analyses, options, tmp_path / "clean")
    assert again == observe(table, analyses, options, tmp_path / "used")
