"""
.. _tut-signed-networks:

Signed networks and structural balance
======================================

Talesh et al. (2023) linked two leads positively if they connect to the rest of the head
alike, and negatively if not, and asked how balanced the triangles are in
obsessive-compulsive disorder. We follow their recipe, on rest against arithmetic.
"""

# %%
# A network for each band
# -----------------------
# Talesh et al. first filter to 0.5 to 45 Hz, and remove eye and muscle components by
# ICA. We leave that out here: for your own data, do it with MNE.
# The recipe takes 60 s, in six segments of 9 s. Keep the length equal for all: the
# phase lag index has a bias that depends on it. In the matrix, red joins two leads that
# connect to the rest of the head alike, and blue two that do not.

import mne_nonlin as nl

raws, metadata = nl.datasets.read_example_eeg(range(12), ["rest", "arithmetic"])
print(raws[0].info["description"])
networks = [nl.compute_signed_network(raw.crop(0, 59)) for raw in raws]
alpha = networks[0].sel(band="alpha2")
fig = alpha.plot()

# %%

fig = alpha.plot_links()

# %%
# Balance
# -------
# Triads with one or three positive links, T1 and T3, are balanced. The more they weigh,
# the lower the energy.

study = nl.concatenate_results(networks, metadata)
balance = nl.structural_balance(study)
measures = ["T0", "T1", "T2", "T3", "energy"]
test = nl.stats.compare_groups(
    balance, "condition", measures, correction="bonferroni", paired_by="subject"
)
fig = test.plot_boxes()

# %%

table = test.summary().query("variable == 'energy'")
table[["band", "mean_rest", "mean_arithmetic", "statistic", "p_corrected"]].round(3)

# %%
# Hubs
# ----
# Energy and hubness both grow with the size of the weights, so some correlation between
# them is built in.

fig = balance.plot_degree("negative", zscore=True, by="condition")

# %%
# A test sets the two maps beside their difference.

some = balance.sel(band=["theta", "alpha2", "beta3"])
degree = nl.stats.compare_groups(
    some, "condition", "degree_negative_z", paired_by="subject"
)
fig = degree.plot_study()

# %%

fig = some.plot_hubness(by="condition")

# %%
# Which links sit in unbalanced triads?
# -------------------------------------
# These are frequent in one condition's T2 triads and rare in the other's. The picture
# describes, and tests nothing. Where the two are alike it stays all but empty.

fig = nl.link_occurrence(
    study.sel(band=["theta", "alpha1"]), "condition"
).plot_contrast()

# %%
# From the paper to the call
# --------------------------
#
# ======================================= ========================================
# In the paper                            Call
# ======================================= ========================================
# Figure 1: boxes of each measure by band ``test.plot_boxes()``
# Figure 2: maps of degree                ``plot_degree``, ``plot_study``
# Hubness against energy                  ``plot_hubness``
# The links in unbalanced triads          ``link_occurrence(...).plot_contrast()``
# The tests by band                       ``test.summary()``
# ======================================= ========================================
