"""
A cohort: from a table to a group report
========================================

With a folder of recordings and a table, one call analyses them all, compares the groups
and writes a report. Then we move the same run to a Dask cluster.
"""

# %%
# The table
# ---------
# It needs a column ``file``, with paths relative to it. The other columns are yours.

import tempfile
from pathlib import Path

import pandas as pd

import mne_nonlin as nl

raws, table = nl.datasets.read_example_eeg(range(8), ["rest", "arithmetic"])
print(raws[0].info["description"])
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
table["file"] = table["subject"] + "_" + table["condition"] + "_raw.fif"
for raw, name in zip(raws, table["file"]):
    raw.save(folder / name)
table.to_csv(folder / "study.csv", index=False)
table.head(4)

# %%
# The run
# -------
# Our own preprocessing is a low-pass. Rest lasts three times as long as arithmetic,
# which does no harm: the run compares the debiased rate and its asymmetries.
# The folder ``out`` gets ``group_report.html``, three tables and every result.
# From a shell, where a low-pass is the default, this would be::
#
#     mne-nonlin cohort study.csv --by condition --paired-by subject \
#         --set dim=3 --out out


def preprocess(raw):
    return raw.filter(None, 45)


analyses = {"irreversibility": {"dim": 3}}
options = {"by": "condition", "paired_by": "subject", "preprocess": preprocess}
cohort = nl.run_cohort(folder / "study.csv", analyses, folder / "out", **options)
print(cohort)

# %%
# This is its report. The summary at the top says whether the conditions differ, and how
# far to trust that.

cohort  # noqa: B018

# %%
# The tables hold the same numbers. A test has found something if its corrected p-value
# is 0.05 or less.

tests = pd.read_csv(folder / "out" / "statistics.csv")
tests.nsmallest(3, "p_value")[
    ["variable", "channel", "scale", "statistic", "p_value", "p_corrected"]
]

# %%
# The stacked results are there for anything that the report leaves out.

study = cohort.results["irreversibility"].average_scales()
test = nl.stats.compare_groups(
    study, "condition", test="cluster", paired_by="subject", rng=0
)
fig = test.plot_topomap()

# %%
# On Dask
# -------
# Pass a scheduler's address. Workers get paths, so they must see the same files. We
# delete one result first: a rerun computes only what is missing, and the same seed
# gives the same numbers on any back end.
#
# A real cluster's workers are processes of one thread each. This one lives inside our
# own process, so that the script needs no ``if __name__ == "__main__"`` guard.

from distributed import Client

before = (folder / "out" / "values.csv").read_bytes()
cohort.files["irreversibility"][table["file"][0]].unlink()
with Client(
    processes=False,
    protocol="tcp",
    threads_per_worker=1,
    host="127.0.0.1",
    dashboard_address="127.0.0.1:0",
) as client:
    again = nl.run_cohort(
        folder / "study.csv",
        analyses,
        folder / "out",
        scheduler=client,
        **options,
    )
print(again)
print("The same values:", (folder / "out" / "values.csv").read_bytes() == before)
scratch.cleanup()
