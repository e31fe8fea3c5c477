from . import core, simulation
from .analyses._asymmetry import (
    InterhemisphericAsymmetry,
    IntrahemisphericAsymmetry,
    interhemispheric_asymmetry,
    intrahemispheric_asymmetry,
)
from .analyses._irreversibility import Irreversibility, compute_irreversibility
from .analyses._linear import (
    Autocorrelation,
    BandPower,
    compute_autocorrelation,
    compute_band_power,
)
from .analyses._permutation_entropy import (
    PermutationEntropy,
    compute_permutation_entropy,
)
from .result._base import Result, read_result
from .result._stack import concatenate_results, grand_average
from .segments._objects import denoise_pca, make_segments, make_surrogates
from .sensors._labels import set_standard_montage
from .sensors._pairs import find_homologous_pairs
from .sensors._probe import make_dual_probe_info, set_dual_probe

__version__: str

__all__ = [
    "Autocorrelation",
    "BandPower",
    "InterhemisphericAsymmetry",
    "IntrahemisphericAsymmetry",
    "Irreversibility",
    "PermutationEntropy",
    "Result",
    "compute_autocorrelation",
    "compute_band_power",
    "compute_irreversibility",
    "compute_permutation_entropy",
    "concatenate_results",
    "core",
    "denoise_pca",
    "find_homologous_pairs",
    "grand_average",
    "interhemispheric_asymmetry",
    "intrahemispheric_asymmetry",
    "make_dual_probe_info",
    "make_segments",
    "make_surrogates",
    "read_result",
    "set_dual_probe",
    "set_standard_montage",
    "simulation",
]
