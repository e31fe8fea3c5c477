"""The part of validate.py on artefacts that are planted in eegmat."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from helpers import add_blinks, add_comb, add_pops
from timing import say

import mne_nonlin as nl


def describe(label, raws):
    shares = []
    for raw in raws:
        filtered, cut = (nl.prepare(raw, lowpass=45, reject=r) for r in (None, "auto"))
        scales = [
            nl.compute_irreversibility(one, rng=0).average_scales()
            for one in (filtered, cut)
        ]
        flagged = nl.compute_quality(filtered).get_data("flagged").mean()
        kept = np.divide(
            *(s.to_xarray()["clean_duration"].item() for s in scales[::-1])
        )
        found = [np.mean(s.get_data("p_value") <= 0.05) for s in scales]
        shares.append([flagged, *found, 1 - kept])
    say(f"{label}: flagged; p <= 0.05 before and after; cut", np.mean(shares, axis=0))


def comb_in_a_cohort(raws):
    with tempfile.TemporaryDirectory() as name:
        rows = []
        for k, raw in enumerate(raws):  # two minutes of each person, one for each group
            for group, start in (
                ("control", 60 * (k % 2)),
                ("patient", 60 - 60 * (k % 2)),
            ):
                part = raw.copy().crop(start, start + 60)
                rows.append((Path(name) / f"{group}{k}_raw.fif", group))
                (add_comb(part) if group == "control" and k < 6 else part).save(
                    rows[-1][0]
                )
        table = pd.DataFrame(rows, columns=["file", "group"])
        cohort = nl.run_cohort(table, "irreversibility", name, by="group", lowpass=45)
        print(*cohort.warnings.query("file == ''")["warning"], sep="\n")


def artefacts():
    raws, _ = nl.datasets.read_example_eeg(range(12))
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"):
        describe("Real", raws)
        copies = [
            copy for raw in raws for copy in nl.make_surrogates(raw, n=4, rng=rng)
        ]
        describe("Reversible", copies)
        describe("40 blinks", (add_blinks(raw.copy(), 40, rng) for raw in copies))
        describe("10 pops", (add_pops(raw.copy(), 10, rng) for raw in copies))
        comb_in_a_cohort(raws)
