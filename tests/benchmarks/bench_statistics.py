"""linear_model against MNE's cluster test: 306 channels, 50 delays and 60 people."""

from timing import best_time, compare  # isort: skip

import mne
import numpy as np
import xarray as xr

import mne_nonlin as nl
from mne_nonlin.sensors._geometry import adjacency

N_PERMUTATIONS = 1999


def make_helmet():
    """Triplets of sensors at 102 places, spread evenly over a half sphere."""
    k = np.arange(102) + 0.5
    height, turn = k / 102, k * np.pi * (3 - np.sqrt(5))
    places = np.c_[
        np.sqrt(1 - height**2) * np.cos(turn),
        np.sqrt(1 - height**2) * np.sin(turn),
        height,
    ]
    info = mne.create_info(306, 250.0, ["mag", "grad", "grad"] * 102)
    for row, ch in enumerate(info["chs"]):
        ch["loc"][:3] = 0.11 * places[row // 3]
    return info


if __name__ == "__main__":
    rng, info = np.random.default_rng(0), make_helmet()
    x, group = rng.standard_normal((60, 306, 50)), np.arange(60) % 2
    coords = {
        "recording": range(60),
        "channel": info.ch_names,
        "delay": np.arange(50) / 250,
    }
    coords |= {"group": ("recording", group), "age": ("recording", rng.random(60))}
    study = nl.Result(
        info, xr.Dataset({"value": (("recording", "channel", "delay"), x)}, coords), {}
    )
    samples = [x[group == k].transpose(0, 2, 1) for k in (0, 1)]
    peer = best_time(
        lambda: mne.stats.spatio_temporal_cluster_test(
            samples, n_permutations=N_PERMUTATIONS + 1, adjacency=adjacency(info)
        ),
        1,
    )
    for label, function in {
        "linear_model, group + age, clusters of all three terms": lambda: (
            nl.stats.linear_model(study, "group + age", None, "cluster")
        ),
        "The same by the maximum": lambda: nl.stats.linear_model(
            study, "group + age", None, "max"
        ),
        "compare_groups, clusters": lambda: nl.stats.compare_groups(
            study, "group", test="cluster"
        ),
    }.items():
        compare(label, best_time(function, 1), peer, 1)
