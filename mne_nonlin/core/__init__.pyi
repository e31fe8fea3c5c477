from ._balance import balance_measures, triads_per_link
from ._debiasing import debiased_divergence
from ._embedding import false_neighbours, mutual_information
from ._entropy import (
    approximate_entropy,
    lempel_ziv,
    multiscale_entropy,
    sample_entropy,
    spectral_entropy,
    svd_entropy,
)
from ._erp import erp_features
from ._fractal import dfa, higuchi, hjorth_complexity, hjorth_mobility, katz, petrosian
from ._interdependence import prediction_error
from ._irreversibility import block_null, pattern_divergence, scale_weights
from ._linear import autocorrelation, band_power
from ._network import profile_correlation, wpli
from ._ordinal import (
    ordinal_counts,
    permutation_entropy,
    statistical_complexity,
    weighted_ordinal_counts,
)
from ._recurrence import recurrence_matrix, recurrence_measures
from ._search import leave_out_decisions
from ._similarity import dispersion_entropy, fuzzy_entropy
from ._surrogates import surrogates
from ._vectors import embed

__all__ = [
    "approximate_entropy",
    "autocorrelation",
    "balance_measures",
    "band_power",
    "block_null",
    "debiased_divergence",
    "dfa",
    "dispersion_entropy",
    "embed",
    "erp_features",
    "false_neighbours",
    "fuzzy_entropy",
    "higuchi",
    "hjorth_complexity",
    "hjorth_mobility",
    "katz",
    "leave_out_decisions",
    "lempel_ziv",
    "multiscale_entropy",
    "mutual_information",
    "ordinal_counts",
    "pattern_divergence",
    "permutation_entropy",
    "petrosian",
    "prediction_error",
    "profile_correlation",
    "recurrence_matrix",
    "recurrence_measures",
    "sample_entropy",
    "scale_weights",
    "spectral_entropy",
    "statistical_complexity",
    "surrogates",
    "svd_entropy",
    "triads_per_link",
    "weighted_ordinal_counts",
    "wpli",
]
