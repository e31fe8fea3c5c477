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


def distances(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2)


def _runs(lines):
    text = ("".join(map(str, line.astype(int))) for line in lines)
    return np.array([len(run) for line in text for run in line.split("0") if run], int)


def recurrence(recurs, min_line, theiler):
    n = len(recurs)
    outside = abs(np.arange(n)[:, None] - np.arange(n)) > theiler
    recurs = recurs & outside
    diagonal, vertical = (
        _runs(recurs.diagonal(k) for k in range(-n, n)),
        _runs(recurs.T),
    )
    long, tall = diagonal[diagonal >= min_line], vertical[vertical >= min_line]
    p = np.unique(long, return_counts=True)[1] / max(long.size, 1)
    return {
        "recurrence_rate": recurs.sum() / outside.sum(),
        "determinism": long.sum() / recurs.sum() if recurs.any() else np.nan,
        "laminarity": tall.sum() / recurs.sum() if recurs.any() else np.nan,
        "trapping_time": tall.mean() if tall.size else np.nan,
        "mean_line": long.mean() if long.size else np.nan,
        "max_line": diagonal.max(initial=0),
        "line_entropy": -(p * np.log(p)).sum() if long.size else np.nan,
    }


def _apart(vectors, theiler):
    d, t = distances(vectors, vectors), np.arange(len(vectors))
    d[abs(t[:, None] - t) <= theiler] = np.inf
    return d


def false_neighbours(x, dim, lag):
    longer = embed(x, dim + 1, lag)
    d = _apart(longer[:, :-1], lag)
    step, near = abs(longer[:, -1] - longer[d.argmin(1), -1]), d.min(1)
    return np.mean((step > 15 * near) | (np.hypot(step, near) > 2 * x.std()))


def prediction_error(data, dims, lags, horizons, recenter):
    spaces = [
        embed((x - x.mean()) / x.std(), *own) for x, *own in zip(data, dims, lags)
    ]
    n = min(map(len, spaces)) - max(horizons)
    error = np.empty((len(data), len(data), len(horizons)))
    for s, (space, dim, lag) in enumerate(zip(spaces, dims, lags)):
        d = _apart(space[:n], (dim - 1) * lag)
        near = np.argsort(d, axis=1, kind="stable")[:, : 2 * dim]
        w = 1 / np.take_along_axis(d, near, 1)[..., None]
        w /= w.sum(1, keepdims=True)
        t = np.arange(n)
        if recenter:
            t = distances((w * space[near]).sum(1), space[:n]).argmin(1)
        for k, target in enumerate(spaces):
            for j, h in enumerate(horizons):
                guess, truth = (w[t] * target[near[t] + h]).sum(1), target[t + h]
                chance = np.mean(distances(guess, truth) ** 2)  # every reference time
                error[s, k, j] = np.sqrt(((guess - truth) ** 2).sum(1).mean() / chance)
    return error


def block_counts(stretches, dim, lag, n_blocks):
    """Forward and backward counts of consecutive blocks of the stretches' vectors."""
    vectors = np.concatenate([embed(x, dim, lag) for x in stretches])
    edges = len(vectors) * np.arange(n_blocks + 1) // n_blocks
    index = {pattern: k for k, pattern in enumerate(permutations(range(dim)))}
    found = np.zeros((2, n_blocks, len(index)))
    for b in range(n_blocks):
        for vector in vectors[edges[b] : edges[b + 1]]:
            for side, values in enumerate((vector, vector[::-1])):
                found[side, b, index[tuple(np.argsort(values, kind="stable"))]] += 1
    return found


def debiased(forward, backward):
    """The estimate, and the same without each block in turn."""
    n = forward.sum(axis=1)
    s = (forward + backward).sum(axis=0) / n.sum()
    d = ((forward - backward) / n[:, None])[:, s > 0]
    h, blocks = d / s[s > 0] @ d.T, range(len(n))

    def mean(kept):
        return np.mean([h[a, b] for a in kept for b in kept if abs(a - b) > 1])

    return mean(blocks), np.array([mean(set(blocks) - {a}) for a in blocks])


def jackknife_variance(left_out):
    n = len(left_out)
    return (n - 1) / n * np.sum((left_out - np.mean(left_out)) ** 2)
