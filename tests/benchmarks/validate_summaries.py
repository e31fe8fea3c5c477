"""The part of validate.py on summaries: each row is one mean of each person."""

import numpy as np
from timing import say

from mne_nonlin.core._inference import correct_family
from mne_nonlin.stats._ols import guard_terms
from mne_nonlin.stats._tests import guard_far_tail, t_test

N_STUDIES = 2000
DESIGNS = [(10, 5, 1), (10, 5, 3), (20, 6, 3), (10, 10, 3)]


def compare(values, group):
    """Give Welch's p-values, and those that a summary corrects."""
    samples = [values[group == k] for k in (0, 1)]
    t, p = t_test(*samples)[:2]
    variables = np.arange(values.shape[1])
    return p, guard_far_tail(samples, variables, t, p, 0)


def model(values, group):
    return guard_terms(values, np.c_[np.ones(group.size), group], group, [[1]], 0).T


def shares(run, n_rows, n_first, n_second, spread):
    rng, group = np.random.default_rng(0), np.repeat([0, 1], [n_first, n_second])
    found = []
    for _ in range(N_STUDIES):
        values = rng.standard_normal((group.size, n_rows))
        values[group == 1] *= spread
        found.append(
            [correct_family(p, "fdr").min() <= 0.05 for p in run(values, group)]
        )
    return np.mean(found, axis=0)


def summaries():
    print("Any finding, for (sizes, ratio of SDs):", DESIGNS)
    for n_rows in (1, 3, 6, 18):
        plain, ours = np.transpose([shares(compare, n_rows, *d) for d in DESIGNS])
        say(f"Welch's t, {n_rows} rows", ours)
        say("The same, if its p-values were corrected as they are", plain)
    say("Linear model, 6 rows", [shares(model, 6, *d).item() for d in DESIGNS])
