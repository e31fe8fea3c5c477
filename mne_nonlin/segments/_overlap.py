"""Which samples the epochs of one recording share.

Events alone cannot tell. Those of an EpochsArray are made up, and those of joined runs
start again. So events only suggest an overlap, and the samples must confirm it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._private import rate_of_events

Reader = Callable[[int], np.ndarray]  # an epoch's number -> (channel, time)

_SAME = 1 - 1e-6  # the correlation of samples that differ by a baseline at most
_ALIKE = 0.4  # of samples that were filtered or resampled after they were cut
_FEWEST_SHARED = 8  # fewer samples cannot be recognised, and hardly matter


def _likeness(a: np.ndarray, b: np.ndarray) -> float:
    """Give the median correlation of the steps, which ignore baselines and trends."""
    u, v = np.diff(a), np.diff(b)
    with np.errstate(invalid="ignore", divide="ignore"):
        u, v = u - u.mean(axis=1, keepdims=True), v - v.mean(axis=1, keepdims=True)
        r = (u * v).sum(axis=1) / np.sqrt((u * u).sum(axis=1) * (v * v).sum(axis=1))
    known = r[np.isfinite(r)]
    return float(np.median(known)) if known.size else np.nan


def _find_window_step(first: np.ndarray, second: np.ndarray) -> int:
    """Find where the second epoch starts in the first, or else give its length."""
    n_times = first.shape[1]
    with np.errstate(invalid="ignore"):
        steps, wanted = np.diff(first), np.diff(second[:, :2])
        misfit = np.nansum(np.abs(steps - wanted), axis=0)
    for step in np.argsort(misfit, kind="stable")[:4].tolist():
        if 0 < step <= n_times - _FEWEST_SHARED:
            if _likeness(first[:, step:], second[:, :-step]) > _SAME:
                return step
    return n_times


def _suggest_starts(epochs: Any, read: Reader) -> np.ndarray:
    samples = epochs.events[:, 0]
    if (np.diff(samples) == 1).all():  # numbered, as windows cut from an array are
        return np.arange(samples.size) * _find_window_step(read(0), read(1))
    scale = epochs.info["sfreq"] / rate_of_events(epochs)
    return np.round(samples * scale).astype(int)


def _confirm(
    order: np.ndarray, starts: np.ndarray, n_times: int, read: Reader
) -> np.ndarray:
    """Give the step from each epoch to the next; ``n_times`` if they share nothing."""
    steps = np.diff(starts[order])
    suggested = np.flatnonzero((steps >= 0) & (steps <= n_times - _FEWEST_SHARED))
    shifted, unshifted = np.empty((2, suggested.size))
    for k, at in enumerate(suggested):
        first, second = read(order[at]), read(order[at + 1])
        shifted[k] = _likeness(first[:, steps[at] :], second[:, : n_times - steps[at]])
        # An evoked response makes separate trials alike too, but most without a shift.
        unshifted[k] = _likeness(first, second) if steps[at] else 0.0
    shared = (shifted > _SAME) & (shifted > unshifted)
    if np.sum((shifted > _ALIKE) & (shifted > unshifted)) > 0.75 * suggested.size:
        shared[:] = True
    confirmed = np.full(steps.size, n_times)
    confirmed[suggested[shared]] = steps[suggested[shared]]
    return confirmed


def place_epochs(epochs: Any, read: Reader) -> np.ndarray:
    """Give each epoch's first sample on a line where only shared samples coincide."""
    n_epochs, n_times = len(epochs.events), len(epochs.times)
    places = np.arange(n_epochs) * n_times
    if n_epochs < 2:
        return places
    starts, as_stored = _suggest_starts(epochs, read), np.arange(n_epochs)
    orders = [as_stored]
    if (np.diff(starts) < 0).any():  # shuffled, or joined from several runs
        orders.append(np.argsort(starts, kind="stable"))
    for order in orders:
        steps = _confirm(order, starts, n_times, read)
        if steps.sum() < places.max():
            places[order] = np.r_[0, steps.cumsum()]
    return places


def count_own_samples(places: np.ndarray, n_times: int) -> np.ndarray:
    """Count the samples that each epoch has before the next one takes over."""
    order = np.argsort(places, kind="stable")
    own = np.empty(places.size, int)
    own[order] = np.minimum(np.r_[np.diff(places[order]), n_times], n_times)
    return own


def choose_disjoint(starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Choose, from the earliest on, the spans that overlap no chosen one."""
    chosen, reached = np.zeros(starts.size, bool), -np.inf
    for k in np.argsort(starts, kind="stable"):
        if starts[k] >= reached:
            chosen[k], reached = True, stops[k]
    return chosen
