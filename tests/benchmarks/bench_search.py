"""The feature search at the size of the P600 study: 38 people, 75,240 sets."""

from timing import best_time, compare, peak_memory  # isort: skip

from itertools import combinations

import mne
import numpy as np
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.preprocessing import PolynomialFeatures

import mne_nonlin as nl

if __name__ == "__main__":
    rng, y = np.random.default_rng(0), np.arange(38) < 18
    info = mne.create_info(15, 500.0, "eeg")
    waves = [
        mne.EvokedArray(rng.standard_normal((15, 500)), info).filter(None, 40)
        for _ in y
    ]
    study = nl.concatenate_results(map(nl.compute_erp_features, waves), {"group": y})
    flat = nl.decoding.search_features(
        study, "group", protocol="flat", n_permutations=0
    )
    ours = best_time(
        lambda: nl.decoding.search_features(
            study, "group", protocol="flat", n_permutations=0
        ),
        1,
    )
    x = rng.standard_normal((38, 19))
    sets = [c for size in (2, 3, 4) for c in combinations(range(19), size)]
    sample = [sets[k] for k in rng.choice(len(sets), 50)]

    def peer():
        for columns in sample:
            terms = PolynomialFeatures(3).fit_transform(x[:, columns])
            model = RidgeClassifier(1e-3, fit_intercept=False)
            cross_val_predict(model, terms, y, cv=LeaveOneOut())

    n_sets = flat.params["n_sets"]
    compare(
        f"Flat search of {n_sets} sets, scikit-learn",
        ours,
        best_time(peer, 0) * n_sets / 50,
        200,
    )
    seconds = best_time(
        lambda: nl.decoding.search_features(
            study, "group", protocol="flat", rng=0, n_jobs=2
        ),
        0,
    )
    print(f"Flat, 199 permutations, two threads: {seconds:.0f} s", flush=True)
    found = []
    seconds = best_time(
        lambda: found.append(
            nl.decoding.search_features(study, "group", rng=0, n_jobs=2)
        ),
        0,
    )
    print(
        f"Nested, 199 permutations, two threads: {seconds:.0f} s in "
        f"{peak_memory():.0f} MiB"
    )
    print("On this noise:", flat, found[0], sep="\n")
