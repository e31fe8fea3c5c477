"""The two nulls of the irreversibility test."""

import numpy as np
from scipy import fft

from .._checks import frozen
from ..core._irreversibility import block_null, pattern_divergence
from ..core._surrogates import random_spectrum
from ..segments._source import count_samples
from ..segments._spans import subtract
from ._patterns import PatternPlan, Task

MOST_BLOCKS, FEWEST_BLOCKS, BLOCK_SECONDS = 32, 8, 0.5


def count_blocks(plan: PatternPlan, segment: int) -> int:
    """Give the number of blocks, or 1 where there are too few for a test."""
    # Stretches too short for a vector of the longest delay fill no block.
    useful = [part for part in plan.segments[segment] if part.size > plan.span]
    seconds = count_samples(useful) / plan.source.sfreq
    n_blocks = min(MOST_BLOCKS, int(seconds / BLOCK_SECONDS + 1e-9))
    return n_blocks if n_blocks >= FEWEST_BLOCKS else 1


def draw_blocks(
    forward: np.ndarray, backward: np.ndarray, n_null: int, seed: int
) -> np.ndarray:
    """Swap the same blocks in every channel and delay of the seed's segment."""
    swaps = np.random.default_rng(seed).random((n_null, forward.shape[-2])) < 0.5
    return block_null(forward, backward, swaps)


def draw_gaussian(plan: PatternPlan, task: Task, n_null: int, seed: int) -> np.ndarray:
    """Scramble each clean stretch, with the same factors in every channel."""
    spectra = []
    for whole in plan.segments[task.segment]:
        inside = [
            (part.start, part.stop)
            for part in task.stretches
            if part.epoch == whole.epoch and whole.start <= part.start < whole.stop
        ]
        data = np.array(plan.source.read(task.rows, whole))
        own = [slice(start - whole.start, stop - whole.start) for start, stop in inside]
        if own:
            level = np.concatenate([data[:, part] for part in own], 1).mean(
                1, keepdims=True
            )
            for gap in subtract(whole, inside):  # bad in these channels alone
                data[:, gap.start - whole.start : gap.stop - whole.start] = level
            data -= level
        spectra.append((fft.rfft(data), whole.size, own))
    rng, draws = np.random.default_rng(seed), []
    for _ in range(n_null):
        counter = plan.counter(task, 1)
        for spectrum, size, own in spectra:
            series = fft.irfft(
                spectrum * random_spectrum(size, rng, gaussian=True), size
            )
            for part in own:
                counter.add(frozen(series[:, part]), size)
        draws.append(pattern_divergence(*counter.counts())[..., 0])
    return np.array(draws)
