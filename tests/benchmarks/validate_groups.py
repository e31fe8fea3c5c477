"""The part of validate.py on group tests: 19 channels by 9 bands of pure noise."""

import warnings

import numpy as np
from helpers import make_study
from timing import say

import mne_nonlin as nl
from mne_nonlin import stats

N_STUDIES = 200
INFO = nl.simulation.simulate_eeg(1).info
PLACES = np.array([ch["loc"][:3] for ch in INFO["chs"]])
MIXING = np.exp(-np.linalg.norm(PLACES[:, None] - PLACES, axis=2) / 0.04)
SHUFFLING = {"n_permutations": 199, "rng": 0}


def compare(test, **options):
    return lambda study: stats.compare_groups(
        study, "two", test=test, **SHUFFLING, **options
    )


def model(formula, term, correction):
    return lambda study: stats.linear_model(
        study, formula, None, correction, **SHUFFLING
    ).sel(term=term)


TESTS = {
    **{test: compare(test) for test in ("ranksum", "ttest", "permutation", "cluster")},
    "signed-rank": compare("ranksum", paired_by="pair"),
    "paired cluster": compare("cluster", paired_by="pair"),
    "pearson": lambda study: stats.correlate(study, "score"),
    "spearman": lambda study: stats.correlate(study, "score", method="spearman"),
    **{f"model, {c}": model("two + age", "two", c) for c in ("fdr", "max", "cluster")},
    **{f"factor, {c}": model("C(two)", "C(two)", c) for c in ("fdr", "max", "cluster")},
}


def simulate(sizes, spread, missing, rng):
    """Neighbouring channels are alike, the last group is noisier and older."""
    group = np.repeat(range(len(sizes)), sizes)
    x = MIXING @ rng.standard_normal((group.size, 19, 9))
    x[group == group[-1]] *= spread
    age = group + rng.standard_normal(group.size)
    for _ in range(missing):
        x[rng.integers(group.size), rng.integers(19)] = np.nan
    pair = np.concatenate([np.arange(n) for n in sizes])
    score = rng.standard_normal(group.size)
    return make_study(x, INFO, two=group, age=age, pair=pair, score=score)


def share_of_findings(run, design, n_studies, rng):
    with warnings.catch_warnings(action="ignore"):
        found = (run(simulate(*design, rng)) for _ in range(n_studies))
        return np.mean([np.nanmin(f.get_data("p_corrected")) <= 0.05 for f in found])


def groups():
    rng = np.random.default_rng(0)
    designs = [((n, n), *kind) for n in (5, 10, 30) for kind in [(1, 0), (3, 4)]]
    designs.append(((20, 6), 3, 4))
    print("Any finding, for (sizes, ratio of SDs, channels missing):", designs)
    for name, run in TESTS.items():
        shares = []
        for sizes, *kind in designs:
            sizes = (sizes[0], *sizes) if name.startswith("factor") else sizes
            shares.append(share_of_findings(run, (sizes, *kind), N_STUDIES, rng))
        say(name, shares)


def outlier():
    """Take the highest share of the model's clusters again, on many new studies."""
    shares = [
        share_of_findings(TESTS["model, cluster"], ((10, 10), 3, 4), 750, rng)
        for rng in map(np.random.default_rng, (1, 2))
    ]
    say("Clusters of the model, ten against ten with unequal SDs", np.mean(shares))


def mixed():
    """Each fit is slow, so this counts single tests: 171 in each of four studies."""
    rng = np.random.default_rng(0)
    for n in (5, 10, 30):
        person, condition = (
            np.repeat(np.arange(2 * n), 6),
            np.tile([0, 0, 0, 1, 1, 1], 2 * n),
        )
        p = []
        for _ in range(4):
            x = rng.standard_normal((12 * n, 19, 9))
            x += rng.standard_normal((4 * n, 19, 9))[2 * person + condition]
            x += rng.standard_normal((2 * n, 19, 9))[person]
            x[person < n] *= 3
            x[person == 0, 3] = np.nan
            study = make_study(
                x, INFO, subject=person, condition=condition, group=1 * (person < n)
            )
            with warnings.catch_warnings(action="ignore"):
                found = stats.mixed_model(study, "group * condition", "subject")
            p.append(found.get_data("p_value")[1:])
        say(
            f"Mixed, {n} a group: group, condition, interaction",
            np.mean(np.array(p) <= 0.05, (0, 2, 3)),
        )
