"""
.. _tut-dual-probe:

A dual-probe MEG study, figure by figure
========================================

Bernardi et al. (2023) compared people with obsessive-compulsive disorder with controls,
on two 37-channel probes and at two visits. **The data on this page are simulated**, to
imitate their findings. It shows how to make each of their figures, and is no
replication.
"""

# %%
# The sensors and the spectra
# ---------------------------
# For recordings of your own, :func:`mne_nonlin.set_dual_probe` gives the layout. Two
# right sensors are missing, as in the paper. Our recordings last 60 s, and theirs 30
# minutes, in six segments.

import warnings

import numpy as np

import mne_nonlin as nl

raws, people = nl.simulation.simulate_cohort(duration=60, rng=0)
by = ["group", "visit"]


def stack(compute, **options):
    return nl.concatenate_results((compute(raw, **options) for raw in raws), people)


fig = nl.compute_band_power(raws[0], bands="alpha").plot_topomap(names=True)

# %%

fig = raws[0].compute_psd(fmax=60).plot(average=True)

# %%
# Entropy hardly tells the groups apart
# -------------------------------------
# Here is one channel's permutation entropy and autocorrelation, out to 3 s. A group
# keeps its hue, and the second visit is dashed.

delays = np.unique(np.geomspace(1, 694, 40).round()) / 231.5
fig = stack(nl.compute_permutation_entropy, picks="1L", delays=delays).plot(by=by)

# %%

fig = stack(nl.compute_autocorrelation, picks="1L", max_delay=3).plot(by=by)

# %%
# Irreversibility does
# --------------------
# These are the two central channels, over the threshold of the paper's Gaussian null.
# The fast scale runs from 8 to 30 ms, and the slow one from there to 70 ms.

options = {"picks": ["1L", "1R"], "null": "gaussian", "n_null": 19, "rng": 0}
fig = stack(nl.compute_irreversibility, **options).plot("rate", by=by, hemispheres=True)
for ax in fig.axes:
    for edge in (8, 30, 70):
        ax.axvline(edge, color="0.7", linewidth=0.6)

# %%
# The controls' curve stays high up to 70 ms, and the patients' falls after 15 ms. This
# is the left hemisphere's mean over its maximum, with patterns of 4 and then of 3.

left = [name for name in raws[0].ch_names if name.endswith("L")]
curves = stack(nl.compute_irreversibility, null=None)
fig = curves.plot(picks=left, normalize=True, by=by)

# %%

threes = stack(nl.compute_irreversibility, dim=3, picks=left, null=None)
fig = threes.plot(normalize=True, by=by)

# %%
# Where on the head?
# ------------------
# Each probe is drawn on its side of the head, in profile. At the slow scale the
# controls are higher, and at the fast scale the groups are about level.

study = curves.average_scales()
fig = study.plot_topomap("rate", by=by)

# %%
# ``beta`` is positive where the back of a probe is more irreversible than its front.

within = nl.intrahemispheric_asymmetry(study)
fig = within.plot("beta", by=by)

# %%
# Right against left
# ------------------
# These are the paper's central maps, of log10(right / left). Each side of the head
# shows its own rate over the other's, so red is the higher side. At the slow scale,
# the controls lean to the right and the patients are level.

# sphinx_gallery_thumbnail_number = 10
between = nl.interhemispheric_asymmetry(study)
fig = between.sel(scale="slow").plot_topomap("log_ratio", by=by)

# %%
# At the fast scale, the controls are level and the patients lean to the left.

fig = between.sel(scale="fast").plot_topomap("log_ratio", by=by)

# %%
# ``total`` sums the log ratios over the pairs.

fig = between.plot("total", by=by)

# %%
# Why we prefer the debiased difference
# -------------------------------------
# A finite recording has a positive rate even if it is reversible. That bias depends on
# the spectrum, so a log ratio can lean to one side where only the spectra differ. The
# difference of the debiased rates has no such bias, and is our default. Here all
# spectra are alike, so it tells the same story.

fig = between.sel(scale="slow").plot_topomap("difference", by=by)

# %%
# The mixed model
# ---------------
# It uses both visits, and the patients who dropped out. ``retest`` is a control's
# second visit, and ``treated`` a patient's. The paper's variables are biased, so naming
# one gives a warning, which we silence here.

warnings.filterwarnings("ignore", ".*depends on the floor")
formula, term = "group + retest + treated", "group[T.patient]"
model = nl.stats.mixed_model(between, formula, "subject", "total").sel(term=term)
model.to_data_frame()[["scale", "estimate", "statistic", "df", "p_value"]].round(3)

# %%

model = nl.stats.mixed_model(within, formula, "subject", "beta").sel(term=term)
model.to_data_frame()[["hemisphere", "scale", "estimate", "p_value"]].round(3)

# %%
# The paper's three results are there: patients are lower in the total at both scales,
# and in the left hemisphere's slow beta. The simulated groups also differ in the right
# one's. Like the paper's, these p-values are not corrected.
#
# From the paper to the call
# --------------------------
#
# ========= ====================== ==============================================
# Figure    Shows                  Call
# ========= ====================== ==============================================
# 1         The sensors            ``plot_topomap(names=True)``
# 2         Spectra                ``raw.compute_psd().plot()``
# 3         Entropy, correlation   ``compute_permutation_entropy``,
#                                  ``compute_autocorrelation``
# 4         Two channels' rates    ``compute_irreversibility(null="gaussian")``
# 5         The mean curve         ``curves.plot(normalize=True)``
# 6 to 9    Maps of the rate       ``study.plot_topomap("rate")``
# 10        Beta                   ``within.plot("beta")``
# 11 and 12 Maps of the log ratio  ``between.plot_topomap("log_ratio")``
# 13        The total              ``between.plot("total")``
# ========= ====================== ==============================================
