"""The one table from which the command, the reports and cohorts learn the analyses."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, wraps
from typing import Any

from .._checks import check_selection
from ..preprocessing._average import average_clean_trials
from ..result._base import Result
from ..simulation._between import simulate_coupled_sources, simulate_travelling_wave
from ..simulation._irreversible import simulate_dual_probe, simulate_eeg
from ..simulation._systems import simulate_erp, simulate_lorenz
from ._frame_options import Frame
from ._measure import compute_measure
from ._quality import compute_quality
from .complexity._complexity import compute_complexity, compute_multiscale_entropy
from .complexity._envelope_dfa import compute_envelope_dfa
from .complexity._joint_lempel_ziv import compute_joint_lempel_ziv
from .complexity._permutation_entropy import compute_permutation_entropy
from .coupling._balance import structural_balance
from .coupling._information import compute_mutual_information, compute_transfer_entropy
from .coupling._interdependence import compute_interdependence
from .coupling._network import compute_signed_network
from .irreversibility._asymmetry import (
    interhemispheric_asymmetry,
    intrahemispheric_asymmetry,
)
from .irreversibility._insideout import InsideOut, compute_insideout
from .irreversibility._irreversibility import compute_irreversibility
from .irreversibility._joint import JointIrreversibility, compute_joint_irreversibility
from .irreversibility._rates import Irreversibility
from .linear._autocorrelation import compute_autocorrelation
from .linear._band_power import compute_band_power
from .linear._erp import compute_erp_features
from .state_space._chaos import compute_correlation_dimension, compute_lyapunov
from .state_space._embedding import estimate_embedding
from .state_space._recurrence import compute_recurrence


@dataclass(frozen=True)
class Analysis:
    """How to run one analysis, and reduce it for a group comparison."""

    title: str
    compute: Callable[..., Result]
    summarise: Callable[[Any], Result] = lambda mean: mean  # of the mean over segments
    # None: every variable of the summary. (None,): the one that the statistics choose.
    compared: tuple[str | None, ...] | None = None
    simulate: Callable[..., Any] = partial(simulate_dual_probe, 60.0, gradient=0.4)
    planted: str = (  # in what ``simulate`` gives
        "a rhythm is made irreversible on the right side alone, most at the slow time "
        "scale and at the back"
    )
    is_joint: bool = False  # whether every value depends on all the channels
    prepare: Callable[[Any], Any] = lambda inst: inst
    derived: tuple[Callable[[Any], Result], ...] = ()  # of the summary, compared too

    @property
    def parameters(self) -> set[str]:
        """Name what users may set."""
        found = set(inspect.signature(self.compute).parameters)
        return found - {"inst", "rng", "n_jobs", "verbose"}

    def _add_shared(self, params: dict[str, Any], **shared: Any) -> dict[str, Any]:
        taken = inspect.signature(self.compute).parameters
        return params | {name: value for name, value in shared.items() if name in taken}

    def run(
        self, inst: Any, params: dict[str, Any], rng: Any, n_jobs: int | None
    ) -> Result:
        """Compute, passing the seed and threads where they are taken."""
        return self.compute(inst, **self._add_shared(params, rng=rng, n_jobs=n_jobs))

    def run_in(
        self,
        frame: Frame,
        inst: Any,
        params: dict[str, Any],
        rng: Any,
        n_jobs: int | None,
    ) -> Result:
        """Prepare and compute: the whole recording, or each window and condition."""

        @wraps(self.compute)
        def compute(part: Any, **given: Any) -> Result:
            return self.compute(self.prepare(part), **given)

        params = self._add_shared(params, rng=rng, n_jobs=n_jobs)
        return frame.run(compute, inst, **params) if frame else compute(inst, **params)


_WAVE = "a wave of 10 Hz travels from the front of the head to the back"
_LORENZ = "they are the chaotic Lorenz system, with exponent 5.4/s and dimension 2.05"
ANALYSES = {
    "irreversibility": Analysis(
        "Irreversibility",
        compute_irreversibility,
        summarise=Irreversibility.average_scales,
        compared=(None,),
        derived=(interhemispheric_asymmetry, intrahemispheric_asymmetry),
    ),
    "joint_irreversibility": Analysis(
        "Joint irreversibility",
        compute_joint_irreversibility,
        summarise=JointIrreversibility.average_scales,
        compared=(None,),
        simulate=simulate_travelling_wave,
        planted=_WAVE,
        is_joint=True,
    ),
    "insideout": Analysis(
        "INSIDEOUT",
        compute_insideout,
        summarise=InsideOut.average_scales,
        compared=(None,),
        simulate=simulate_travelling_wave,
        planted=_WAVE,
        is_joint=True,
    ),
    "transfer_entropy": Analysis(
        "Transfer entropy",
        compute_transfer_entropy,
        compared=(None,),
        simulate=simulate_coupled_sources,
        planted="a source under C3 drives one under C4, and each reaches both sensors",
    ),
    "mutual_information": Analysis(
        "Mutual information",
        compute_mutual_information,
        compared=("information",),
        simulate=simulate_travelling_wave,
        planted=_WAVE,
    ),
    "permutation_entropy": Analysis(
        "Permutation entropy",
        compute_permutation_entropy,
    ),
    "autocorrelation": Analysis("Autocorrelation", compute_autocorrelation),
    "band_power": Analysis("Band power", compute_band_power),
    "embedding": Analysis("Embedding", estimate_embedding, compared=("delay", "dim")),
    "recurrence": Analysis(
        "Recurrence",
        compute_recurrence,
        compared=("recurrence_rate", "determinism", "laminarity"),
    ),
    "interdependence": Analysis(
        "Interdependence",
        compute_interdependence,
        compared=("error",),
        simulate=partial(simulate_dual_probe, 5.5),
        planted="neighbouring sensors share noise, and no coupling is planted",
    ),
    "signed_network": Analysis(
        "Signed network",
        compute_signed_network,
        summarise=structural_balance,
        is_joint=True,
        compared=(
            "energy",
            "n_positive",
            "T0",
            "T1",
            "T2",
            "T3",
            "tmh_positive",
            "tmh_negative",
        ),
    ),
    "erp_features": Analysis(
        "ERP features",
        compute_erp_features,
        compared=("AMP", "LAT", "PP", "TAR"),
        simulate=simulate_erp,
        planted="a wave of 10 µV peaks at Pz 0.62 s into each trial",
        prepare=average_clean_trials,
    ),
    "complexity": Analysis("Complexity", compute_complexity),
    "multiscale_entropy": Analysis("Multiscale entropy", compute_multiscale_entropy),
    "lyapunov": Analysis(
        "Lyapunov exponent",
        compute_lyapunov,
        compared=("exponent", "found"),
        simulate=simulate_lorenz,
        planted=_LORENZ,
    ),
    "correlation_dimension": Analysis(
        "Correlation dimension",
        compute_correlation_dimension,
        compared=("dimension", "found"),
        simulate=simulate_lorenz,
        planted=_LORENZ,
    ),
    "envelope_dfa": Analysis(
        "Envelope DFA",
        compute_envelope_dfa,
        compared=("exponent",),
        simulate=partial(simulate_eeg, 180.0, strength=0),
        planted="nothing is planted, so the exponent should be a little over 0.5",
    ),
    "joint_lempel_ziv": Analysis(
        "Joint Lempel-Ziv complexity",
        compute_joint_lempel_ziv,
        compared=("lempel_ziv",),
        is_joint=True,
    ),
    "quality": Analysis(
        "Quality", compute_quality, compared=("kurtosis", "line_height", "drift")
    ),
    "measure": Analysis("Your own measure", compute_measure),
}
FOR_COMMANDS = [name for name in ANALYSES if name != "measure"]  # it takes a function


def find_analysis(name: str, result: Result) -> Analysis:
    """Give the named analysis or, for a user's function, that of its kind of result."""
    if name in ANALYSES:
        return ANALYSES[name]
    for analysis in ANALYSES.values():
        if inspect.signature(analysis.compute).return_annotation is type(result):
            return replace(analysis, title=name)
    return replace(ANALYSES["measure"], title=name, compared=(None,))


def resolve_analyses(analyses: Any) -> dict[str, dict[str, Any]]:
    """Turn a name, a list of names, or names with parameters into the last."""
    parameters = {name: analysis.parameters for name, analysis in ANALYSES.items()}
    wanted = check_selection(analyses, "analyses", "analysis", parameters)
    if "measure" in wanted and not callable(wanted["measure"].get("function")):
        raise ValueError(
            "measure needs a function, as in {'measure': {'function': f}}."
        )
    return wanted
