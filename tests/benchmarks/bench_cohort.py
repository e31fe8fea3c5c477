"""How a cohort run scales with workers, recordings and their length."""

from timing import best_time, compare, peak_memory  # isort: skip

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib

import mne_nonlin as nl

matplotlib.use("agg")


def make_table(folder, n, duration):
    raw = nl.simulation.simulate_eeg(duration, rng=0)
    for k in range(n):
        raw.save(folder / f"{duration}-{k}_raw.fif", overwrite=True)
    rows = [f"{duration}-{k}_raw.fif,{'ab'[k % 2]}" for k in range(n)]
    (table := folder / f"{duration}-{n}.csv").write_text(
        "\n".join(["file,group", *rows]), "utf-8"
    )
    return table


def run(table, analysis, n_jobs):
    with tempfile.TemporaryDirectory() as out:
        cohort = nl.run_cohort(table, analysis, out, by="group", n_jobs=n_jobs)
        assert cohort.n_computed == len(cohort.table)


def main(folder):
    table = make_table(folder, 24, 100)
    one, two = (best_time(lambda n=n: run(table, "recurrence", n), 0) for n in (1, 2))
    compare("24 recordings of 100 s, two workers against one", two, one, 1.6)
    tables = [make_table(folder, n, 10) for n in (40, 400)]
    few, many = (best_time(lambda t=t: run(t, "recurrence", 2), 0) for t in tables)
    print(
        f"40 short recordings: {few:.1f} s; 400: {many:.1f} s, {many / few:.1f} times"
    )
    table, out = make_table(folder, 200, 60), folder / "out"
    first, again = (
        best_time(lambda: nl.run_cohort(table, "irreversibility", out, by="group"), 0)
        for _ in range(2)
    )
    compare("200 recordings of 60 s, a rerun against the first run", again, first, 5)
    for duration in (60, 1200):
        table = make_table(folder, 2, duration)
        peak = subprocess.check_output(
            [sys.executable, __file__, table], encoding="utf-8", errors="replace"
        )
        print(f"The parent's peak with recordings of {duration} s: {peak.strip()} MiB")


if __name__ == "__main__" and len(sys.argv) > 1:
    run(sys.argv[1], "recurrence", 2)
    print(round(peak_memory()))
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
