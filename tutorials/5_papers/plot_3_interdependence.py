"""
.. _tut-interdependence:

Nonlinear interdependence
=========================

Kim and colleagues asked how well one lead's state predicts another's, in post-traumatic
stress disorder. We follow their recipe, on rest against arithmetic.
"""

# %%
# Mind the direction
# ------------------
# In these simulated maps x drives y. So y holds a record of x, and **y predicts x**:
# the low error has y as its source. An error of 1 is chance.

import mne_nonlin as nl

henon = nl.simulation.simulate_henon(5.0, coupling=0.3, rng=0)
result = nl.compute_interdependence(henon, dim=4, delay=1 / 400)
fig = result.plot_horizons([("y", "x"), ("x", "y")])

# %%
# The recipe
# ----------
# 0.5 to 60 Hz at 400 Hz, denoised by PCA, and the steadiest 5 s of each recording. We
# stop at 45 Hz, as some example files do, so that all have one pass-band. Each lead
# gets its own delay and dimension. In noisy data such as EEG, false neighbours never
# vanish, so we take the dimension at the knee of their curve.

raws, metadata = nl.datasets.read_example_eeg(range(12), ["rest", "arithmetic"])
print(raws[0].info["description"])
segments = []
for raw in raws:
    raw.drop_channels(["Fz", "Cz", "Pz"]).filter(0.5, 45).resample(400)
    segments.append(nl.make_segments(nl.denoise_pca(raw, 0.99), 5.0, 1, "stationary"))
fig = nl.estimate_embedding(segments[0], dim_rule="knee").plot()

# %%
# One person
# ----------
# Neighbouring leads predict each other best, as volume conduction alone would have it.
# The surrogates keep every linear correlation, so only what beats them is nonlinear.
# The arrows are the pairs that do so, at the paper's three horizons.

result = nl.compute_interdependence(segments[0], dim="knee", n_surrogates=19, rng=0)
fig = result.sel(horizon=[0, 5 / 400, 10 / 400]).plot_arrows(min_z=2.326)
share = (result.get_data("p_value") <= 0.05).mean()
print(f"{share:.0%} of the errors beat all 19 surrogates; chance gives 5%.")

# %%
# The contrast
# ------------
# To keep this page quick we fix the embedding, and take three horizons. The arrows are
# the pairs that differ, increases and decreases apart. As in the paper they are not
# corrected, so chance alone gives about 12 of the 240 pairs at each horizon.

options = {"dim": 6, "delay": 0.025, "horizons": [0, 5 / 400, 10 / 400]}
study = nl.concatenate_results(
    (nl.compute_interdependence(epochs, **options) for epochs in segments), metadata
)
design = {"test": "ttest", "paired_by": "subject"}
uncorrected = nl.stats.compare_groups(study, "condition", correction=None, **design)
fig = uncorrected.plot_arrows()

# %%
# Each named pair gets a panel. Report the corrected test, which is the default.

pairs = [("C4", "P4"), ("P3", "O1"), ("F3", "P4")]
fig = study.plot_horizons(pairs, by="condition")
test = nl.stats.compare_groups(study, "condition", **design)
print(test.describe())

# %%

test.summary()[["horizon", "mean_rest", "mean_arithmetic", "p_corrected"]].round(3)

# %%
# From the paper to the call
# --------------------------
#
# ========================================= ======================================
# In the paper                              Call
# ========================================= ======================================
# Figure 1: group differences as arrows     ``test.plot_arrows()``
# Figure 2: three pairs against the horizon ``study.plot_horizons(pairs, by=...)``
# Figure 3: z against surrogates            ``result.plot_arrows(min_z=2.326)``
# The groups' errors                        ``test.summary()``
# ========================================= ======================================
