"""The response that all trials share."""

from typing import Any

import numpy as np

_CLEAR_RESPONSE = 4.0  # times the power that noise alone leaves in a mean of trials


def average_trials(samples: Any, epochs: Any) -> tuple[np.ndarray, np.ndarray]:
    """Give the mean and the variance over the trials in which each sample is clean."""
    count, total, squares = np.zeros((3, len(samples.rows), samples.n_times))
    wanted, clean = set(epochs), samples.clean_stretches()
    for stretch in (stretch for stretch in clean if stretch.epoch in wanted):
        for rows, parts in samples.group_rows([stretch]):
            for part in parts:
                data, at = samples.read(rows, part), (rows, slice(*part[1:]))
                count[at] += 1
                total[at] += data
                squares[at] += data * data
    mean = total / count.clip(1)
    return mean, (squares / count.clip(1) - mean**2) / (count - 1).clip(1)


def has_evoked_response(samples: Any) -> bool:
    """Tell whether some channel's mean over trials varies far more than by chance."""
    mean, of_mean = average_trials(samples, range(samples.n_epochs))
    return bool((mean.var(axis=1) > _CLEAR_RESPONSE * of_mean.mean(axis=1)).any())
