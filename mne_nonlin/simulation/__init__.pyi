from ._irreversible import simulate_cohort, simulate_dual_probe, simulate_eeg

__all__ = ["simulate_cohort", "simulate_dual_probe", "simulate_eeg"]
