"""The part of validate.py on a cohort's verdict."""

import numpy as np
from timing import say

import mne_nonlin as nl
from mne_nonlin._messages import collect_warnings
from mne_nonlin.cohort._answers import find_answer
from mne_nonlin.cohort._design import Design
from mne_nonlin.findings._table import select_means, select_significant


def openings():
    """How often does a cohort open with a finding, if eegmat's labels are shuffled?"""
    table = nl.datasets.find_example_files(range(12), ["rest", "arithmetic"])
    print(table.attrs["description"])
    raws = (nl.read_recording(file) for file in table["file"])
    results = [
        nl.compute_irreversibility(nl.prepare(raw, lowpass=45), rng=0).average_scales()
        for raw in raws
    ]
    pairs = {"pair": table["subject"], "file": table["file"]}
    study, rng = nl.concatenate_results(results, pairs), np.random.default_rng(0)
    first = (table["condition"] == "rest").to_numpy()
    person = np.unique(table["subject"], return_inverse=True)[1]
    designs = {
        "12 against 12": (None, lambda: rng.permutation(24) < 12),
        "8 against 16": (None, lambda: rng.permutation(24) < 8),
        "12 pairs": ("pair", lambda: first ^ (rng.random(12) < 0.5)[person]),
    }
    for name, (paired_by, shuffle) in designs.items():
        design, found = Design("group", paired_by, None, None, None, "fdr", 0), []
        for _ in range(400):
            study._data.coords["group"] = "recording", np.where(shuffle(), "a", "b")
            with collect_warnings():
                rows = find_answer("irreversibility", study, study, design).rows
            found.append(len(select_significant(select_means(rows))) > 0)
        say(name, [np.mean(found)])
