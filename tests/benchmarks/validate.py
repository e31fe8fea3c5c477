"""Error rates on signals with a known answer, and what the real recordings give.

Name the parts to run, or none for all. Most need MNE_NONLIN_TEST_DATA. A part NAME is
a function here, or the function NAME of the file validate_NAME.py.
"""

from timing import say  # isort: skip

import importlib
import os
import sys
from pathlib import Path

import mne
import numpy as np
import pandas as pd

import mne_nonlin as nl

sys.path.insert(0, str(Path(__file__).parents[1]))
from helpers import coloured, make_raw, make_study, reversible
from validate_groups import mixed, outlier

NEED_DATA = "artefacts between chaos debiased evoked openings published real".split()


def chance():
    for kind in ("gaussian", "quantised", "skewed", "bursty"):
        raws = (make_raw(reversible(kind, (100, 7500), 2 * k)) for k in range(20))
        p = [
            nl.compute_irreversibility(r, delays=[0.012, 0.04], rng=k).get_data(
                "p_value"
            )
            for k, r in enumerate(raws)
        ]
        say(f"Block null, {kind}", np.mean(np.array(p) <= 0.05))
    raws = (make_raw((np.eye(6) + 0.5) @ coloured((6, 4000), k)) for k in range(1000))
    p = [
        nl.compute_irreversibility(r, dim=3, delays=[0.008, 0.016, 0.04], rng=k)
        .get_data("p_corrected")
        .min()
        for k, r in enumerate(raws)
    ]
    say("Block null, family-wise", np.mean(np.array(p) <= 0.05))
    raw = make_raw([[1, 0.7], [0.7, 1]] @ coloured((2, 800_000), pole=0.95), 400.0)
    raw.filter(None, 45)
    options = {"dim": 3, "delay": 0.005, "horizons": 0.0025, "segment_duration": 1}
    p = nl.compute_interdependence(raw, **options, n_surrogates=19, rng=0).get_data(
        "p_value"
    )
    say("Surrogates, smooth mixed noise", np.mean(p[:, [0, 1], [1, 0]] <= 0.05))
    rng = np.random.default_rng(0)
    people = np.r_[0:19, 3:19]
    x = rng.standard_normal((35, 1, 1000)) + rng.standard_normal((19, 1, 1000))[people]
    study = make_study(x, subject=people, group=people < 10, visit=np.arange(35) > 18)
    model = nl.stats.mixed_model(study, "group + visit", "subject").sel(
        term="group[T.True]"
    )
    say("Mixed model, group", np.mean(model.get_data("p_value") <= 0.05))
    say(
        "The same by the normal distribution",
        np.mean(abs(model.get_data("statistic")) > 1.96),
    )
    found, info = [], mne.create_info(15, 500.0, "eeg")
    for _ in range(20):
        study = make_study(
            rng.standard_normal((38, 15, 19)), info, group=np.arange(38) < 18
        )
        found.append(
            [
                nl.decoding.search_features(
                    study, "group", (2, 3), protocol, 0
                ).get_data()
                for protocol in ("flat", "nested")
            ]
        )
    say(
        "Search on noise, flat and nested (min, mean, max)",
        [f(found, 0) for f in (np.min, np.mean, np.max)],
    )


def real():
    folder = Path(os.environ["MNE_NONLIN_TEST_DATA"])
    raws, metadata = nl.datasets.read_example_eeg(range(12), ["rest", "arithmetic"])
    rest = [raw.copy().filter(None, 45) for raw in raws[::2]]
    for seconds in (10, 30, 60, 160):
        scales = nl.concatenate_results(
            nl.compute_irreversibility(
                raw.copy().crop(0, seconds), rng=0
            ).average_scales()
            for raw in rest
        )
        say(
            f"{seconds} s, fast and slow: median floor",
            np.median(scales.get_data("floor"), (0, 1)),
        )
        say(
            "  share with p <= 0.05",
            np.mean(scales.get_data("p_value") <= 0.05, (0, 1)),
        )
    leads, found = ["O1", "O2", "C3", "C4", "P3", "P4"], []
    for raw in raws[::2]:
        raw = raw.copy().pick(leads).filter(0.5, 35).resample(300)
        result = nl.compute_recurrence(nl.make_segments(raw, 2.0, 50, rng=0))
        found.append([result.get_data(v).mean() for v in result.variables[:2]])
    say("Recurrence rate and determinism", np.mean(found, axis=0))
    found = []
    for raw in raws[::2]:
        raw = raw.copy().pick(["C4", "P4", "P3", "T5", "T3"]).resample(400).crop(20, 25)
        error = nl.compute_interdependence(raw, dim=6, delay=0.025).get_data()[0]
        found.append(error[[0, 0, 2, 2, 4], [1, 1, 3, 3, 1], [0, 5, 0, 5, 5]])
    say("Prediction errors", np.mean(found, axis=0))
    networks = [
        nl.compute_signed_network(raw.crop(0, 59).drop_channels("Cz")) for raw in raws
    ]
    balance = nl.structural_balance(nl.concatenate_results(networks, metadata))
    say(
        "Links at rest",
        [
            balance.sel(condition="rest").get_data(v).mean()
            for v in ("n_positive", "n_negative")
        ],
    )
    test = nl.stats.compare_groups(balance, "condition", paired_by="subject")
    say(
        "Energy, arithmetic against rest, smallest p and corrected p",
        [test.get_data(v).min() for v in ("p_value", "p_corrected")],
    )
    table = pd.read_csv(folder / "alcohol_erp" / "participants.csv")
    evokeds = [
        nl.set_standard_montage(
            mne.read_epochs(folder / "alcohol_erp" / name)
        ).average()
        for name in table["file"]
    ]
    leads = "Fp1 Fp2 F3 F4 Fz C3 C4 Cz C5 C6 P3 P4 Pz O1 O2".split()
    study = nl.concatenate_results(
        [nl.compute_erp_features(e, picks=leads) for e in evokeds], table
    )
    for protocol in ("nested", "flat"):
        print(nl.decoding.search_features(study, "group", protocol=protocol, rng=0))


def find_parts():
    parts = {"chance": chance, "real": real, "mixed": mixed, "outlier": outlier}
    for file in sorted(Path(__file__).parent.glob("validate_*.py")):
        name = file.stem.removeprefix("validate_")
        parts[name] = getattr(importlib.import_module(file.stem), name)
    if "MNE_NONLIN_TEST_DATA" in os.environ:
        return parts
    return {name: part for name, part in parts.items() if name not in NEED_DATA}


if __name__ == "__main__":
    parts = find_parts()
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"Choose from {', '.join(parts)}, or set MNE_NONLIN_TEST_DATA.")
    for name in sys.argv[1:] or parts:
        parts[name]()
