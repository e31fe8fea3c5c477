"""A short claim keeps what limits it: its conditions, its proviso and its cells."""

import re

import mne
import numpy as np
import pytest

import mne_nonlin as nl
from mne_nonlin._words import say_interval

NAMES = ["C3", "C4", "O1", "O2"]


def _raw(means, seed):
    """Give 16 s, with these means of each channel in conditions A and B."""
    data = np.random.default_rng(seed).normal(size=(4, 1600))
    data += np.repeat(np.transpose(np.broadcast_to(means, (2, 4))), 800, axis=1)
    info = mne.create_info(NAMES, 100.0, "eeg")
    raw = mne.io.RawArray(data, info, verbose=False)
    raw.set_montage(nl.simulation.simulate_eeg(1, rng=0).get_montage())
    return raw.set_annotations(mne.Annotations([0, 8], 8, ["A", "B"]))


@pytest.mark.parametrize(
    "in_b, way", [([5, 7, 5, 7], "lower"), ([7, 5, 7, 5], "higher")]
)
def test_a_change_of_asymmetry_names_its_conditions_and_no_side(in_b, way):
    study = nl.concatenate_results(
        [
            nl.by_condition(
                nl.compute_measure,
                _raw([[5] * 4, in_b], seed),
                function=np.mean,
                segment_duration=1.0,
            )
            for seed in range(7)
        ]
    )
    change = nl.interhemispheric_asymmetry(study).contrast("A", "B")
    text = nl.stats.compare_groups(change, None, variable="difference").describe()
    assert "A − B" in text and f"{way} than 0" in text
    assert not re.search("(left|right) is higher", text)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_term_in_an_interaction_says_where_it_holds(sign):
    group, sex = ["a", "b"] * 8, ["f", "f", "m", "m"] * 4
    crossed = [sign if (g == "a") == (s == "m") else -sign for g, s in zip(group, sex)]
    results = [
        nl.compute_measure(_raw(mean, seed), np.mean)
        for seed, mean in enumerate(crossed)
    ]
    study = nl.concatenate_results(results, {"group": group, "sex": sex})
    text = nl.stats.linear_model(study, "group * sex").describe(full=True)
    claims = [line for line in text.splitlines() if "in m than in f" in line]
    assert claims and all("with group at 0 or the reference" in c for c in claims)


def test_an_uncorrected_claim_says_so():
    results = [nl.compute_measure(_raw(k % 2, k), np.mean) for k in range(12)]
    study = nl.concatenate_results(results, {"group": ["a", "b"] * 6})
    for correction in (None, "holm"):
        text = nl.stats.compare_groups(study, "group", correction=correction).describe()
        assert ("(uncorrected)" in text) == (correction is None)


def test_rounding_keeps_the_estimate_within_its_interval():
    assert say_interval(0.96, 1.02) == "95 % CI 0.96 to 1.02"
    assert say_interval(-1.02, -0.96) == "95 % CI -1.02 to -0.96"
