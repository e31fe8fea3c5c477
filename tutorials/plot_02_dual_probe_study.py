"""
A dual-probe MEG study, end to end
==================================

We follow the analysis of Bernardi et al. (2023): patients and controls, two 37-channel
probes, two visits. **The data are simulated**, with the paper's findings planted in
them. This page shows how to do the analysis. It is no replication.
"""

# %%
# Compute for each recording, then stack
# --------------------------------------
# For recordings of your own, :func:`mne_nonlin.set_dual_probe` gives the layout.

import mne_nonlin as nl

raws, metadata = nl.simulation.simulate_cohort(duration=45, rng=0)
print(metadata.groupby(["group", "visit"]).size())
entropy = nl.concatenate_results(map(nl.compute_permutation_entropy, raws), metadata)
curves = nl.concatenate_results(
    (nl.compute_irreversibility(raw, rng=k) for k, raw in enumerate(raws)), metadata
)

# %%
# Entropy hardly tells the groups apart, but irreversibility does
# ---------------------------------------------------------------
# We draw the first visit, so that each person counts once in the error bands.

fig = entropy.sel(visit=1).plot(by="group")

# %%

fig = curves.sel(visit=1).plot(by="group", hemispheres=True)

# %%
# Fast and slow maps
# ------------------

study = curves.average_scales()
fig = study.sel(visit=1, scale=["fast"]).plot_topomap(by="group")

# %%
# The slow rates are far smaller, so they get a colour scale of their own.

fig = study.sel(visit=1, scale=["slow"]).plot_topomap(by="group")

# %%
# Between the hemispheres
# -----------------------
# Controls lean to the right at the slow scale.

between = nl.interhemispheric_asymmetry(study)
fig = between.sel(visit=1).plot_topomap(by="group")

# %%
# Within each hemisphere
# ----------------------
# ``beta`` is positive where the back of a probe is heavier. Without groups,
# :func:`~mne_nonlin.stats.compare_groups` tests against zero, after averaging each
# person's visits.

within = nl.intrahemispheric_asymmetry(study)
fig = within.sel(visit=1).plot(by="group")
beta = nl.stats.compare_groups(within.sel(group="control"), None, test="ttest")
beta.to_data_frame()[["hemisphere", "scale", "difference", "statistic", "p_corrected"]]

# %%
# The mixed model
# ---------------
# It uses both visits, and the patients who dropped out. ``retest`` is a control's
# second visit and ``treated`` a patient's. Only the group has an effect in the
# simulation.

model = nl.stats.mixed_model(
    nl.average_channels(study), "group + retest + treated", "subject", "excess"
)
model.to_data_frame()[["term", "scale", "estimate", "statistic", "df", "p_corrected"]]
