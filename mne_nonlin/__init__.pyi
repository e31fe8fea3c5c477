from . import core, datasets, decoding, simulation, stats
from .analyses._analysis import Analysis
from .analyses._frames import by_condition, over_time
from .analyses._measure import Measure, Pairwise, compute_measure, compute_pairwise
from .analyses._quality import Quality, compute_quality
from .analyses._surrogates import with_surrogates
from .analyses.complexity._complexity import (
    Complexity,
    MultiscaleEntropy,
    compute_complexity,
    compute_multiscale_entropy,
)
from .analyses.complexity._envelope_dfa import EnvelopeDFA, compute_envelope_dfa
from .analyses.complexity._joint_lempel_ziv import (
    JointLempelZiv,
    compute_joint_lempel_ziv,
)
from .analyses.complexity._permutation_entropy import (
    PermutationEntropy,
    compute_permutation_entropy,
)
from .analyses.coupling._balance import StructuralBalance, structural_balance
from .analyses.coupling._information import (
    MutualInformation,
    TransferEntropy,
    compute_mutual_information,
    compute_transfer_entropy,
)
from .analyses.coupling._interdependence import Interdependence, compute_interdependence
from .analyses.coupling._network import SignedNetwork, compute_signed_network
from .analyses.coupling._occurrence import LinkOccurrence, link_occurrence
from .analyses.irreversibility._asymmetry import (
    InterhemisphericAsymmetry,
    IntrahemisphericAsymmetry,
    interhemispheric_asymmetry,
    intrahemispheric_asymmetry,
)
from .analyses.irreversibility._insideout import InsideOut, compute_insideout
from .analyses.irreversibility._irreversibility import compute_irreversibility
from .analyses.irreversibility._joint import (
    JointIrreversibility,
    compute_joint_irreversibility,
)
from .analyses.irreversibility._rates import Irreversibility
from .analyses.irreversibility._skewness import (
    IncrementSkewness,
    compute_increment_skewness,
)
from .analyses.linear._autocorrelation import Autocorrelation, compute_autocorrelation
from .analyses.linear._band_power import BandPower, compute_band_power
from .analyses.linear._erp import ERPFeatures, compute_erp_features
from .analyses.state_space._chaos import (
    CorrelationDimension,
    Lyapunov,
    compute_correlation_dimension,
    compute_lyapunov,
)
from .analyses.state_space._embedding import Embedding, estimate_embedding
from .analyses.state_space._recurrence import Recurrence, compute_recurrence
from .cohort._cohort import Cohort
from .cohort._run import run_cohort
from .io._leads import set_standard_montage
from .io._recording import read_recording
from .preprocessing._parcels import make_parcel_signals
from .preprocessing._pca import denoise_pca
from .preprocessing._prepare import prepare
from .preprocessing._segments import make_segments
from .preprocessing._surrogates import make_surrogates
from .preprocessing._transients import annotate_transients
from .result._base import Result, read_result
from .result._stack import average_channels, concatenate_results, grand_average
from .result._traits import Traits
from .sensors._pairs import find_homologous_pairs
from .sensors._probe import make_dual_probe_info, set_dual_probe

__version__: str

__all__ = [
    "Analysis",
    "Autocorrelation",
    "BandPower",
    "Cohort",
    "Complexity",
    "CorrelationDimension",
    "ERPFeatures",
    "Embedding",
    "EnvelopeDFA",
    "IncrementSkewness",
    "InsideOut",
    "Interdependence",
    "InterhemisphericAsymmetry",
    "IntrahemisphericAsymmetry",
    "Irreversibility",
    "JointIrreversibility",
    "JointLempelZiv",
    "LinkOccurrence",
    "Lyapunov",
    "Measure",
    "MultiscaleEntropy",
    "MutualInformation",
    "Pairwise",
    "PermutationEntropy",
    "Quality",
    "Recurrence",
    "Result",
    "SignedNetwork",
    "StructuralBalance",
    "Traits",
    "TransferEntropy",
    "annotate_transients",
    "average_channels",
    "by_condition",
    "compute_autocorrelation",
    "compute_band_power",
    "compute_complexity",
    "compute_correlation_dimension",
    "compute_envelope_dfa",
    "compute_erp_features",
    "compute_increment_skewness",
    "compute_insideout",
    "compute_interdependence",
    "compute_irreversibility",
    "compute_joint_irreversibility",
    "compute_joint_lempel_ziv",
    "compute_lyapunov",
    "compute_measure",
    "compute_multiscale_entropy",
    "compute_mutual_information",
    "compute_pairwise",
    "compute_permutation_entropy",
    "compute_quality",
    "compute_recurrence",
    "compute_signed_network",
    "compute_transfer_entropy",
    "concatenate_results",
    "core",
    "datasets",
    "decoding",
    "denoise_pca",
    "estimate_embedding",
    "find_homologous_pairs",
    "grand_average",
    "interhemispheric_asymmetry",
    "intrahemispheric_asymmetry",
    "link_occurrence",
    "make_dual_probe_info",
    "make_parcel_signals",
    "make_segments",
    "make_surrogates",
    "over_time",
    "prepare",
    "read_recording",
    "read_result",
    "run_cohort",
    "set_dual_probe",
    "set_standard_montage",
    "simulation",
    "stats",
    "structural_balance",
    "with_surrogates",
]
