"""A run loses nothing, whatever goes wrong in it or changes before the next."""

import os
import shutil
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import make_raw, noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin.cohort import _backends, _export, _worker
from mne_nonlin.report._page import Page


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)  # they take the time
    for k in range(4):
        noise_raw(4, k).save(tmp_path / f"s{k}_raw.fif")
    rows = [f"s{k}_raw.fif,{'ab'[k % 2]},p{k}" for k in range(4)]
    (tmp_path / "t.csv").write_text(
        "\n".join(["file,group,Subject ID", *rows]), "utf-8"
    )
    return tmp_path / "t.csv"


def run(table, **options):
    options = {"by": "group", "test": "ttest"} | options
    return nl.run_cohort(table, "band_power", table.parent / "out", **options)


def outputs(table):
    paths = (table.parent / "out").iterdir()
    return {path.name: path.read_bytes() for path in paths if path.is_file()}


@pytest.mark.slow
def test_a_rerun_reads_no_samples_and_mends_what_is_damaged(table, monkeypatch):
    first, before = run(table), outputs(table)
    with monkeypatch.context() as patch:
        patch.setattr(
            _worker, "read_for_analysis", lambda *a, **k: pytest.fail("It read.")
        )
        again = run(table)
        assert (again.n_computed, again.n_reused, again.files) == (0, 4, first.files)
        assert outputs(table) == before
        (table.parent / "out" / "values.csv").write_text("edited", "utf-8")
        assert run(table, reference="b").n_computed == 0
        assert outputs(table)["values.csv"] == before["values.csv"]
        assert outputs(table)["statistics.csv"] != before["statistics.csv"]
    path = first.files["band_power"]["s0_raw.fif"]
    values = nl.read_result(path).get_data().tobytes()
    path.write_bytes(path.read_bytes().replace(values, bytes(len(values))))
    assert run(table).n_computed == 1
    assert outputs(table)["values.csv"] == before["values.csv"]


def test_a_change_that_keeps_size_and_date_or_lies_in_a_companion_is_seen(table):
    noise_raw(4, 7).export(header := table.parent / "v.vhdr", verbose="error")
    table.write_text(table.read_text("utf-8") + "\nv.vhdr,a,p9", "utf-8")
    run(table)
    facts = (path := table.parent / "s0_raw.fif").stat()
    noise_raw(4, 9).save(path, overwrite=True)
    os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
    assert run(table).n_computed == 1
    with header.with_suffix(".vmrk").open("a", encoding="utf-8") as file:
        file.write("Mk9=Bad Interval,x,100,50,0\n")
    assert run(table).n_computed == 1


@pytest.mark.slow
def test_failed_runs_leave_the_outputs_and_a_cohort_keeps_to_its_own(
    table, monkeypatch
):
    first, before = run(table), outputs(table)
    with pytest.raises(ValueError, match="Every recording failed.*ZeroDivisionError"):
        run(table, preprocess=lambda raw: 1 / 0)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(_export, "write_statistics", lambda *args: 1 / 0)
        run(table, lowpass=20)
    assert outputs(table) == before
    with pytest.raises(ValueError, match="later run"):
        first.results  # noqa: B018
    shutil.move(table, moved := table.parent / "out" / "t.csv")
    with pytest.raises(FileNotFoundError, match="None of the recordings"):
        nl.run_cohort(moved, "band_power", moved.parent)
    assert outputs(table).items() > before.items()


def test_outputs_that_were_half_moved_are_finished_by_the_next_run(table, monkeypatch):
    run(table)
    real = os.replace

    def stop_midway(source, target):
        if str(target).endswith("out/statistics.csv"):
            raise SystemExit
        real(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(os, "replace", stop_midway)
        run(table, reference="b")
    with pytest.raises(ValueError, match="Every recording failed"):
        run(table, preprocess=lambda raw: 1 / 0)
    assert set(pd.read_csv(table.parent / "out" / "statistics.csv")["reference"]) == {
        "b"
    }


def test_a_folder_takes_one_run_at_a_time(table):
    with pytest.raises(ValueError, match="in use by another run"):
        run(table, preprocess=lambda raw: run(table))
    assert run(table).n_computed == 4


def test_dead_recordings_fail_and_gaps_in_the_table_come_first(table):
    make_raw(np.zeros((6, 1000)), names=noise_raw(1).ch_names).save(
        table.parent / "z_raw.fif"
    )
    table.write_text(table.read_text("utf-8") + "\nz_raw.fif,a,NA", "utf-8")
    with pytest.raises(ValueError, match="'subject id' is empty or NA for z_raw"):
        run(table)
    assert not (table.parent / "out").exists()
    with pytest.warns(RuntimeWarning):
        (error,) = run(table, by=None).failures["error"]
    assert error.startswith("No channel has a value")


def test_the_wide_table_has_a_row_for_each_recording(table):
    power = run(table).results["band_power"].sel(channel="C4", band="delta-theta")
    wide = pd.read_csv(table.parent / "out" / "values_wide.csv")
    assert wide.shape == (4, 3 + 6 * 4) and wide["group"].tolist() == list("abab")
    assert_allclose(wide["band_power_power_C4_delta_theta"], power.get_data()[:, 0])


def make_fatal():
    def crash(raw):
        if raw.filenames[0].name == "s0_raw.fif":
            os._exit(1)

    return crash


@pytest.mark.slow
def test_a_recording_that_kills_its_worker_costs_only_itself(table):
    with pytest.warns(RuntimeWarning, match="failed.*s0_raw.fif"):
        cohort = run(table, by=None, preprocess=make_fatal(), n_jobs=2)
    assert cohort.n_computed == 3 and "killed its worker" in cohort.failures["error"][0]


@pytest.mark.slow
def test_workers_end_with_their_parent(table):
    code = (
        "import os, pathlib, sys, time, mne_nonlin as nl\n"
        "def wait(raw): os.write(1, b'%d\\n' % os.getpid()); time.sleep(60)\n"
        "nl.run_cohort(sys.argv[1], 'band_power', sys.argv[2], "
        "preprocess=wait, n_jobs=2)"
    )
    command = [sys.executable, "-c", code, table, table.parent / "out"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as parent:
        # The cohort logs its progress to the same stream.
        pid = next(line for line in parent.stdout if line.strip().isdigit())
        worker = psutil.Process(int(pid))
        parent.kill()
    deadline = time.monotonic() + 20
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.slow
def test_a_cluster_without_workers_or_scheduler_is_reported(table, monkeypatch):
    from distributed import LocalCluster

    run(table)
    before = outputs(table)
    monkeypatch.setattr(_backends, "_PATIENCE_SECONDS", 1)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **local) as cluster:
        options = {"lowpass": 20, "scheduler": cluster.scheduler_address}
        with pytest.raises(ConnectionError, match="no workers"):
            run(table, **options)
        monkeypatch.setattr(_backends, "_PATIENCE_SECONDS", 60)
        (closing := threading.Timer(2, cluster.close)).start()
        with pytest.raises(ConnectionError, match="scheduler was lost"):
            run(table, **options)
        closing.join()
    assert outputs(table) == before


@pytest.mark.slow
def test_anonymising_a_source_reaches_its_result(table):
    raw, path = noise_raw(4, 0), table.parent / "s0_raw.fif"
    raw.info["subject_info"] = {"last_name": "Doe"}
    raw.save(path, overwrite=True)
    run(table)
    raw.info["subject_info"] = None
    raw.save(path, overwrite=True)
    saved = run(table).files["band_power"]["s0_raw.fif"]
    assert nl.read_result(saved).info["subject_info"] is None


def test_an_odd_rate_in_the_first_row_fails_alone(table):
    noise_raw(4, 0).resample(500).save(table.parent / "s0_raw.fif", overwrite=True)
    analyses = {"autocorrelation": {"segment_duration": 2}}
    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(table, analyses, table.parent / "out")
    assert cohort.failures["file"].tolist() == ["s0_raw.fif"]


def test_a_group_whose_drive_is_away_leaves_the_outputs(table):
    run(table)
    before = outputs(table)
    for k in (1, 3):
        (table.parent / f"s{k}_raw.fif").unlink()
    with pytest.raises(FileNotFoundError, match="No recording of group b"):
        run(table)
    assert outputs(table) == before


def test_a_gap_in_a_column_called_id_stops_nothing(table):
    run(table)
    expected = pd.read_csv(path := table.parent / "out" / "statistics.csv")
    table.write_text(
        table.read_text("utf-8").replace("Subject ID", "id").replace("p3", ""), "utf-8"
    )
    with pytest.warns(RuntimeWarning, match="'id' is taken for the people"):
        run(table)
    found = pd.read_csv(path)
    assert found.drop(columns="warning").equals(expected.drop(columns="warning"))
    assert found["warning"].str.contains("taken for the people").all()
