"""The part of validate.py on windows, conditions, chaos and links between channels."""

import warnings

import mne
import numpy as np
from helpers import coloured, make_raw
from timing import say

import mne_nonlin as nl

DELAYS = [0.008, 0.02, 0.06]


def any_finding(results):
    return np.mean([np.nanmin(r.get_data("p_corrected")) <= 0.05 for r in results])


def mixtures(raws, n):
    """Mix eight reversible sources, each with the spectrum of some real lead."""
    rng, leads = (
        np.random.default_rng(0),
        np.vstack([r.get_data()[:, :15_000] for r in raws]),
    )
    for _ in range(n):
        chosen = leads[rng.choice(len(leads), 8)]
        sources = [
            nl.core.surrogates(x[None], "phase", 1, rng)[0, 0, :7500] for x in chosen
        ]
        yield make_raw(rng.standard_normal((12, 8)) @ sources)


def levels(raws):
    made = list(mixtures(raws, 300))
    for compute in (nl.compute_joint_irreversibility, nl.compute_insideout):
        results = (compute(raw, delays=DELAYS, rng=k) for k, raw in enumerate(made))
        say(f"{compute.__name__}, any corrected p", any_finding(results))
    flows = [nl.compute_transfer_entropy(raw) for raw in made]
    each = np.nanmean(
        [r.get_data("p_value")[np.triu_indices(12, 1)] <= 0.05 for r in flows]
    )
    say("Transfer entropy: each pair; any corrected p", [each, any_finding(flows)])
    options = {"dim": 3, "delays": DELAYS, "rng": 0}
    courses = (
        nl.over_time(nl.compute_irreversibility, r, 10, 5, **options) for r in made
    )
    say("Five overlapping windows, any corrected p", any_finding(courses))
    stages = mne.Annotations([0, 24], [24, 6], ["long", "short"])
    contrasts = (
        nl.by_condition(
            nl.compute_irreversibility, r.set_annotations(stages), **options
        ).contrast("long", "short")
        for r in made
    )
    say("A contrast of 24 s and 6 s, any corrected p", any_finding(contrasts))


def directions():
    for label, options in {
        "One source": {"coupling": 0, "mixing": 1},
        "C3 drives C4": {},
    }.items():
        raws = (
            nl.simulation.simulate_coupled_sources(rng=k, **options) for k in range(200)
        )
        study = nl.concatenate_results(map(nl.compute_transfer_entropy, raws))
        flow = study.to_xarray().sel(source="C3", target="C4")
        shares = (
            flow["net"] < 0,
            flow["net_corrected_low"] > 0,
            flow["net_corrected_high"] < 0,
        )
        say(
            f"{label}: net from C4; corrected from C3; from C4", np.mean(shares, axis=1)
        )


def chaos(raws):
    options = {"dim": 2, "delay": 0.004, "n_surrogates": 19, "segment_duration": None}
    for compute in (nl.compute_lyapunov, nl.compute_correlation_dimension):
        skewed = (make_raw(np.exp(coloured((5, 400), k) / 2)) for k in range(40))
        p = [
            compute(r, rng=k, **options).get_data("p_value")
            for k, r in enumerate(skewed)
        ]
        found = [compute(raw.copy().crop(0, 10)).get_data("found") for raw in raws]
        say(
            f"{compute.__name__}: surrogates; regions in EEG",
            [np.mean(np.array(p) <= 0.05), np.mean(found)],
        )


def real_joint(raws):
    found = []
    for raw in raws:
        half = raw.times[-1] / 2
        spans = (0, None), (0, 20), (0, half), (half, None)
        parts = [raw.copy().crop(*ends) for ends in spans]
        results = [
            nl.compute_joint_irreversibility(p, delays=0.02, rng=0) for p in parts
        ]
        found.append(
            [[r.get_data(v)[0] for v in ("debiased", "p_value")] for r in results]
        )
    nats, p = np.transpose(found)
    say(
        "Joint: median and mean nats", [0.02 * f(nats[0]) for f in (np.median, np.mean)]
    )
    say(
        "  people with p = 0.005; with p <= 0.01 from 20 s",
        [sum(p[0] == 0.005), sum(p[1] <= 0.01)],
    )
    say("  correlation of the halves", np.corrcoef(nats[2:])[0, 1])


def between():
    raws, _ = nl.datasets.read_example_eeg(range(12))
    raws = [nl.prepare(raw, lowpass=45, resample=250) for raw in raws]
    with warnings.catch_warnings(action="ignore"):
        real_joint(raws)
        directions()
        levels(raws)
        chaos(raws)
