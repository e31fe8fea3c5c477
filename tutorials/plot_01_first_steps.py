"""
First steps: from a Raw to an asymmetry map
===========================================

A signal is irreversible if it looks different when played backwards. Here we add that
measure to an ordinary MNE pipeline, and ask where it is found and on which side.
"""

# %%
# Start with your own pipeline
# ----------------------------
# Any Raw or Epochs with sensor positions will do; for EEG with vendor labels, call
# :func:`mne_nonlin.set_standard_montage`. Keep filters zero-phase, as MNE's are by
# default. Spans annotated as bad are skipped. These are the data on this page:

import mne_nonlin as nl

(raw,), _ = nl.datasets.read_example_eeg()
print(raw.info["description"])
raw = raw.filter(None, 45)

# %%
# At which time scale?
# --------------------
# One call gives the rate for each channel and delay. Chance alone gives a positive
# rate, the dashed floor, so what counts is the distance above it. A warning
# about unseen patterns is usual at the shortest delays, where filtered data are smooth.

ir = nl.compute_irreversibility(raw, rng=0)
print(ir)
fig = ir.plot()

# %%
# Where?
# ------
# We average over fast (8 to 30 ms) and slow (30 to 70 ms) delays. Filled dots mark the
# sensors that beat chance.

scales = ir.average_scales()
fig = scales.plot_topomap()

# %%
# On which side?
# --------------
# Each right sensor is compared with its mirror image. At an open dot neither side beat
# chance, so the ratio there is one of two floors and means nothing.

fig = nl.interhemispheric_asymmetry(ir).plot_topomap()

# %%
# Take the numbers with you
# -------------------------
# Every result gives a long table, an array or an xarray Dataset.
# ``scales.save("rest-nl.h5")`` would keep it whole, for :func:`mne_nonlin.read_result`.

table = scales.to_data_frame()
table.nsmallest(5, "p_corrected")[["channel", "scale", "rate", "floor", "p_corrected"]]
