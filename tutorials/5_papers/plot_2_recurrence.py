"""
.. _tut-recurrence:

Recurrence quantification
=========================

Carrubba and colleagues compared how often, and how predictably, the EEG returns to its
earlier states in multiple sclerosis and in health. We follow their recipe, on rest
against arithmetic, as we have no patients: does mental work change recurrence?
"""

# %%
# What a recurrence plot shows
# ----------------------------
# The simulated Lorenz system retraces its path. Each return is a diagonal line, and
# ``determinism`` is the share of points on long ones.

import mne_nonlin as nl

lorenz = nl.simulation.simulate_lorenz(rng=0)
result = nl.compute_recurrence(lorenz, segment_duration=3.0)
fig = result.plot_phase_space(lorenz, "x")
fig = result.plot_recurrence(lorenz, "x")

# %%
# The recipe
# ----------
# Six leads, 0.5 to 35 Hz, at 300 Hz, in random clean segments of 2 s. Carrubba and
# colleagues take 50, and we take 20, which one minute holds. The defaults are theirs.

raws, metadata = nl.datasets.read_example_eeg(range(12), ["rest", "arithmetic"])
print(raws[0].info["description"])
results, powers = [], []
for raw in raws:
    raw.pick(["O1", "O2", "C3", "C4", "P3", "P4"]).filter(0.5, 35).resample(300)
    epochs = nl.make_segments(raw, 2.0, 20, reject={"eeg": 300e-6}, rng=0)
    results.append(nl.compute_recurrence(epochs))
    powers.append(nl.compute_band_power(epochs))
fig = results[-1].plot_phase_space(epochs, "O1")
fig = results[-1].plot_recurrence(epochs, "O1")

# %%
# One value for each person
# -------------------------
# Carrubba's healthy people had a rate of 0.051 and a determinism of 0.352. For two
# groups of people, leave ``paired_by`` out, and see
# :func:`~mne_nonlin.stats.midpoint_cut` for sensitivity and specificity.

study = nl.average_channels(nl.concatenate_results(results, metadata))
variables = ["recurrence_rate", "determinism"]
test = nl.stats.compare_groups(study, "condition", variables, paired_by="subject")
fig = test.plot_boxes()
columns = ["variable", "mean_rest", "sd_rest", "mean_arithmetic", "sd_arithmetic"]
test.summary()[[*columns, "statistic", "p_value", "p_corrected"]].round(3)

# %%
# Would power have said the same?
# -------------------------------
# Recurrence depends on the spectrum, so report the linear measure beside it. If a band
# has a corrected p-value under 0.05, a change in recurrence may be no more than that.

power = nl.average_channels(nl.concatenate_results(powers, metadata))
test = nl.stats.compare_groups(power, "condition", paired_by="subject")
test.summary()[["band", "mean_rest", "mean_arithmetic", "p_corrected"]].round(3)

# %%
# From the paper to the call
# --------------------------
#
# ======================================== =========================================
# In the paper                             Call
# ======================================== =========================================
# Figures 1 and 2: trace, projection, plot ``plot_phase_space``, ``plot_recurrence``
# The table of rate and determinism        ``compare_groups(...).summary()``
# Sensitivity and specificity              ``stats.midpoint_cut``
# The table of relative power              ``compute_band_power``
# ======================================== =========================================
