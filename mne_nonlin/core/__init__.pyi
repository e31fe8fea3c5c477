from ._irreversibility import block_null, pattern_divergence, scale_weights
from ._linear import autocorrelation, band_power
from ._ordinal import (
    ordinal_counts,
    permutation_entropy,
    statistical_complexity,
    weighted_ordinal_counts,
)
from ._surrogates import surrogates

__all__ = [
    "autocorrelation",
    "band_power",
    "block_null",
    "ordinal_counts",
    "pattern_divergence",
    "permutation_entropy",
    "scale_weights",
    "statistical_complexity",
    "surrogates",
    "weighted_ordinal_counts",
]
