from ._between import simulate_coupled_sources, simulate_travelling_wave
from ._cohort import simulate_cohort
from ._irreversible import simulate_dual_probe, simulate_eeg
from ._systems import simulate_erp, simulate_henon, simulate_lorenz

__all__ = [
    "simulate_cohort",
    "simulate_coupled_sources",
    "simulate_dual_probe",
    "simulate_eeg",
    "simulate_erp",
    "simulate_henon",
    "simulate_lorenz",
    "simulate_travelling_wave",
]
