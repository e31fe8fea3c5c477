"""The signed network against mne-connectivity, and the balance of a whole head."""

from timing import best_time, compare  # isort: skip

import mne
import numpy as np
from mne_connectivity import spectral_connectivity_time

import mne_nonlin as nl

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    raw = mne.io.RawArray(
        rng.standard_normal((18, 30_000)), mne.create_info(18, 500.0, "eeg")
    )
    epochs = mne.make_fixed_length_epochs(raw, 9.0, preload=True)
    freqs = np.array([2.25, 6, 9, 11, 13.5, 16.5, 21.5, 27.5, 35])
    ours = best_time(lambda: nl.compute_signed_network(raw), 5)
    peer = best_time(
        lambda: spectral_connectivity_time(epochs, freqs, "wpli", mode="cwt_morlet")
    )
    compare("Signed network, mne-connectivity", ours, peer, 2)
    weight = np.corrcoef(rng.standard_normal((306, 50)))
    print(
        "Balance of 306 channels: "
        f"{best_time(lambda: nl.structural_balance(weight)):.3f} s"
    )
