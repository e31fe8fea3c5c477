"""The balance of rising and falling steps, from the counts of ordinal patterns."""

from functools import cache
from itertools import permutations

import numpy as np

from ._blocks import BlockSums
from ._inference import jackknife_mean


@cache
def pattern_ranks(dim: int) -> np.ndarray:
    """Give the rank of each sample in each pattern, in the order of the counts."""
    return np.argsort(list(permutations(range(dim))), axis=1)


@cache
def count_net_rises(dim: int) -> np.ndarray:
    """Give each pattern's rising steps less its falling ones."""
    return np.sign(np.diff(pattern_ranks(dim))).sum(axis=1).astype(float)


def balance_steps(sums: BlockSums, dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the share of all vectors' steps that rise less the share that fall.

    The jackknife's deviations come second. A tie counts as a rise in both directions,
    so it cancels in their difference.
    """
    return jackknife_mean(sums.net_rises / (2 * (dim - 1)), sums.sizes)
