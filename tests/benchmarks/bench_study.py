"""A whole study against a plain loop, each as a process of its own on one thread.

The loop reads and filters each file of eegmat with MNE, and computes antropy's
permutation entropy at 25 delays. The cohort runs every check, and writes its page.
"""

import timing  # noqa: F401  # isort: skip

import os
import shutil
import tempfile
from pathlib import Path

from bench_command import judge, python

LOOP = """
import sys, antropy, mne, pandas
for file in pandas.read_csv(sys.argv[1])["file"]:
    raw = mne.io.read_raw(file, preload=True)
    raw.pick([name for name in raw.ch_names if name.startswith("EEG")][:19])
    for x in raw.filter(None, 45).get_data():
        for lag in range(2, 52, 2):
            antropy.perm_entropy(x, order=4, delay=lag)
"""


def make_table(folder, n_copies):
    """Give the table of the 24 recordings, each under so many names."""
    rows = ["file,subject,task"]
    for file in sorted(
        Path(os.environ["MNE_NONLIN_TEST_DATA"], "eegmat").glob("*.edf")
    ):
        person, task = file.stem.split("_")
        for k in range(n_copies):
            copy = shutil.copy(file, folder / f"{k}-{file.name}")
            rows.append(f"{copy},{k}-{person},{'rest' if task == '1' else 'sums'}")
    (table := folder / f"{n_copies}.csv").write_text("\n".join(rows), "utf-8")
    return table


def cohort(table, n_jobs):
    shutil.rmtree(out := table.with_name("out"), ignore_errors=True)
    design = "--by=task", "--paired-by=subject", f"--n-jobs={n_jobs}"
    return python("-m", "mne_nonlin", "cohort", table, "--out", out, *design)


def size_of(files):
    return sum(file.stat().st_size for file in files if file.is_file())


def main(folder):
    cohort(make_table(folder, 1), 1)  # which compiles
    for n_copies in (1, 2):
        table = make_table(folder, n_copies)
        turns = [(cohort(table, 1), python("-c", LOOP, table)) for _ in range(2)]
        ours, loop = map(min, zip(*turns))
        judge(f"{24 * n_copies} recordings, over the loop", ours, loop, 0.8)
    ratio = size_of(folder.glob("out/**/*")) / size_of(folder.glob("*.edf"))
    print(f"The folder over the recordings: {ratio:.2f} (target at most 1)")
    two = min(cohort(table, 2) for _ in range(2))
    judge("Two workers, over one", two, ours, round(1 / 1.4, 2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
