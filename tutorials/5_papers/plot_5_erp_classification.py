"""
.. _tut-erp:

Classifying ERPs without fooling yourself
=========================================

Kalatzis and colleagues described the P600 at each lead by 19 features, and searched all
small sets of them for one that tells patients from controls. A search that wide finds
something in anything. **The data are simulated**, so we know when it is right.
"""

# %%
# Features
# --------
# 18 patients and 20 controls. The patients' wave at Pz is a third lower. Your own
# averages come from ``nl.read_recording("p01-ave.fif", condition="target")``.

import mne_nonlin as nl

groups = ["patient"] * 18 + ["control"] * 20
leads = ["Fz", "F3", "F4", "Cz", "C3", "C4", "Pz", "P3", "P4"]


def simulate(heights):
    evokeds = [
        nl.simulation.simulate_erp(amplitude=heights[group], rng=k).average(leads)
        for k, group in enumerate(groups)
    ]
    features = [nl.compute_erp_features(evoked.filter(None, 20)) for evoked in evokeds]
    return nl.concatenate_results(features, {"group": groups}), evokeds[-1]


study, evoked = simulate({"patient": 8e-6, "control": 12e-6})
fig = nl.compute_erp_features(evoked).plot_waveform(evoked, "Pz")

# %%
# The search
# ----------
# By default the search is repeated without each person before that person is
# classified, and all of it again with shuffled labels. We stop at three features to
# keep this quick. The table counts how people were classified, and the title gives the
# accuracy with its p-value.

found = nl.decoding.search_features(study, "group", (2, 3), n_permutations=39, rng=0)
fig = found.plot()

# %%
# Each lead has its own best set. The highest of these accuracies is optimistic.

found.best_sets().round(2)

# %%
# The boundary is fitted to everyone, so it looks better than the accuracy above.

fig = found.plot_boundary(2)

# %%

fig = found.plot_boundary(3)

# %%
# With nothing to find
# --------------------
# Now both groups are alike. The flat protocol of Kalatzis and colleagues selects and
# scores on the same people. It scores well above one half, as it does with shuffled
# labels (``chance``), and so it gives a warning. The nested one scatters about one
# half. Always read the p-value.

study, _ = simulate({"patient": 10e-6, "control": 10e-6})
for protocol in ("flat", "nested"):
    print(nl.decoding.search_features(study, "group", (2, 3), protocol, 19, rng=0))

# %%
# So a high accuracy proves nothing by itself. The search has found something only if it
# does better than it does with shuffled labels, as it did for the lower wave at Pz.

# %%
# From the paper to the call
# --------------------------
#
# ======================================== =======================
# In the paper                             Call
# ======================================== =======================
# The waveform and its features            ``plot_waveform``
# The best set at each lead                ``found.best_sets()``
# The truth table                          ``found.plot()``
# The boundary in two and three dimensions ``found.plot_boundary``
# ======================================== =======================
