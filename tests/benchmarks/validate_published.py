"""The part of validate.py that holds real recordings against published results."""

import os
from pathlib import Path

import antropy
import mne
import numpy as np
from timing import say

import mne_nonlin as nl


def entropy_of_eegbci(folder):
    """Give the mean over channels, with the patterns of Gancio et al. (2024)."""
    for file in sorted(folder.glob("*.edf")):
        raw = mne.io.read_raw(file, preload=True)
        data = raw.get_data()
        counts = [nl.core.ordinal_counts(x, 3, 1)[0][0, 0] for x in data]
        ours = nl.core.permutation_entropy(counts)
        peer = [antropy.perm_entropy(x, 3, normalize=True) for x in data]
        cut = nl.compute_permutation_entropy(raw, dim=3, delays=1 / raw.info["sfreq"])
        print(
            f"{file.stem}: {ours.mean():.4f}, at most {abs(ours - peer).max():.0e} "
            f"from antropy; without dropouts {np.nanmean(cut.get_data()):.4f}"
        )


def asymmetry_of_eegmat(folder, remove_heartbeat):
    """Test the back against the front, and right against left, across people."""
    subjects = [int(file.stem[7:9]) for file in sorted(folder.glob("Subject*_1.edf"))]
    raws, _ = nl.datasets.read_example_eeg(subjects)
    raws = [nl.prepare(r, lowpass=45, remove_heartbeat=remove_heartbeat) for r in raws]
    scales = [nl.compute_irreversibility(raw, rng=0).average_scales() for raw in raws]
    print("Without the heartbeat:" if remove_heartbeat else "As recorded:")
    for asymmetry, variable in (
        (nl.intrahemispheric_asymmetry, "slope"),
        (nl.interhemispheric_asymmetry, "mean_difference"),
    ):
        study = nl.concatenate_results([asymmetry(one) for one in scales])
        test = nl.stats.compare_groups(study, None, variable)
        say(f"{variable} of {len(raws)} people", study.get_data(variable).mean(0))
        print(test.to_xarray()["p_value"].to_series().round(4))


def published():
    folder = Path(os.environ["MNE_NONLIN_TEST_DATA"])
    entropy_of_eegbci(folder / "eegbci")
    for remove_heartbeat in (False, True):
        asymmetry_of_eegmat(folder / "eegmat", remove_heartbeat)
