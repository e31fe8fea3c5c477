"""Clusters of neighbouring cells whose scores pass a threshold with one sign."""

import numpy as np

from ._jit import kernel


@kernel
def label_clusters(
    scores: np.ndarray,
    threshold: float,
    tail: int,
    starts: np.ndarray,
    neighbours: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Give each cell's cluster, or -1, and each cluster's sum of scores.

    A cell's neighbours are ``neighbours[starts[cell] : starts[cell + 1]]``.
    """
    labels = np.full(scores.size, -1, np.int32)
    masses, waiting = np.empty(scores.size), np.empty(scores.size, np.int32)
    n_clusters = 0
    for seed in range(scores.size):
        sign = 1 if scores[seed] > 0 else -1
        if labels[seed] >= 0 or not abs(scores[seed]) > threshold or sign == -tail:
            continue
        labels[seed], waiting[0], n_waiting, mass = n_clusters, seed, 1, 0.0
        while n_waiting:
            n_waiting -= 1
            cell = waiting[n_waiting]
            mass += scores[cell]
            for other in neighbours[starts[cell] : starts[cell + 1]]:
                if labels[other] < 0 and sign * scores[other] > threshold:
                    labels[other], waiting[n_waiting] = n_clusters, other
                    n_waiting += 1
        masses[n_clusters] = mass
        n_clusters += 1
    return labels, masses[:n_clusters]
