"""The formulas written as plainly as possible, sharing no code with the package."""

from itertools import permutations

import numpy as np


def embed(x, dim, lag):
    n = len(x) - (dim - 1) * lag
    return np.array([x[k * lag : k * lag + max(n, 0)] for k in range(dim)]).T


def counts(x, dim, lag, weighted=False):
    found = dict.fromkeys(permutations(range(dim)), 0)
    for vector in embed(x, dim, lag):
        found[tuple(np.argsort(vector, kind="stable"))] += (
            vector.var() if weighted else 1
        )
    return np.array(list(found.values()))


def divergence(forward, backward):
    p, q = np.array([(a or 1, b or 1) for a, b in zip(forward, backward) if a or b]).T
    p, q = p / p.sum(), q / q.sum()
    return np.sum(p * np.log(p / q))


def rate(stretches, dim, lag, sfreq):
    forward = sum(counts(x, dim, lag) for x in stretches)
    backward = sum(counts(x[::-1], dim, lag) for x in stretches)
    return divergence(forward, backward) / ((dim - 1) * lag / sfreq)
