import json

import mne
import numpy as np
import pytest
from helpers import coloured, write_edf

import mne_nonlin as nl

NAMES = ["C3", "C4", "Cz"]
SIGNALS = [(name, 1e-5 * coloured(600), 100) for name in NAMES]


def write_sidecars(root, suffix, names=NAMES, events="", **facts):
    """Call C4 bad and Cz an EOG, and give the name of the recording's file."""
    (folder := root / "sub-01" / "eeg").mkdir(parents=True)
    (root / "participants.tsv").write_text("participant_id\nsub-01\n", "utf-8")
    kinds = {"Cz": "EOG", "Trigger": "TRIG"}
    rows = [
        f"{name}\t{kinds.get(name, 'EEG')}\t{'bad' if name == 'C4' else 'good'}\n"
        for name in names
    ]
    texts = {
        "eeg.json": json.dumps({"PowerLineFrequency": 50} | facts),
        "channels.tsv": "name\ttype\tstatus\n" + "".join(rows),
    }
    if events:
        texts["events.tsv"] = "onset\tduration\ttrial_type\n" + events
    for name, text in texts.items():
        (folder / f"sub-01_task-rest_{name}").write_text(text, "utf-8")
    return folder / f"sub-01_task-rest_eeg{suffix}"


def save_fif(path, annotations=None):
    info = mne.create_info(NAMES, 100.0, "eeg")
    raw = mne.io.RawArray(np.array([s[1] for s in SIGNALS]), info, first_samp=700)
    raw.set_annotations(annotations).save(path)


def marks(raw):
    notes = raw.annotations
    onsets = (notes.onset - raw.first_time).round(3)
    return list(zip(onsets, notes.duration.round(3), notes.description))


def test_events_move_with_the_samples_of_an_edf_with_gaps(tmp_path):
    events = "2\t99\tBAD_across\n101.5\t1\tBAD_late\n"
    path = write_sidecars(tmp_path, ".edf", events=events)
    notes = {0: (0.5, 1, "BAD_own"), 1: (1, 0, "old"), 4: (101.5, 1, "BAD_late")}
    write_edf(path, SIGNALS, [0, 1, 2, 100, 101, 102], notes)
    assert marks(nl.read_recording(path, bids_root=tmp_path)) == [
        (0.5, 1, "BAD_own"),
        (2, 2, "BAD_across"),
        (3, 0, "EDGE boundary"),
        (4.5, 1, "BAD_late"),
    ]


def test_channels_are_described_beside_a_fast_trigger_and_zero_bytes(tmp_path):
    path = write_sidecars(tmp_path, ".edf", [*NAMES, "Trigger"])
    write_edf(path, [*SIGNALS, ("Trigger", np.zeros(2400), 400)])
    path.write_bytes(path.read_bytes().replace(b"C4  ", b"C4\0\0"))
    with pytest.warns(RuntimeWarning, match="Trigger.*400 Hz"):
        raw = nl.read_recording(path, bids_root=tmp_path)
    assert raw.get_channel_types() == ["eeg", "eeg", "eog", "stim"]
    assert (raw.info["bads"], raw.info["line_freq"], raw.n_times) == (["C4"], 50, 600)


def test_own_marks_stay_in_place_after_a_late_first_sample(tmp_path):
    path = write_sidecars(tmp_path, ".fif", events="4\t0\tgo\n")
    save_fif(path, mne.Annotations([1], [2], ["BAD_own"]))
    raw = nl.read_recording(path, bids_root=tmp_path)
    assert marks(raw) == [(1, 2, "BAD_own"), (4, 0, "go")]


@pytest.mark.parametrize(("suffix", "length"), [(".edf", 2), (".fif", 1.99)])
def test_epochs_in_a_continuous_format_get_joins(tmp_path, suffix, length):
    path = write_sidecars(tmp_path, suffix, RecordingType="epoched", EpochLength=length)
    write_edf(path, SIGNALS) if suffix == ".edf" else save_fif(path)
    raw = nl.read_recording(path, bids_root=tmp_path)
    assert marks(raw) == [(2, 0, "EDGE boundary"), (4, 0, "EDGE boundary")]


@pytest.mark.parametrize("kind", ["epoched", "discontinuous"])
def test_joins_that_cannot_be_found_are_named(tmp_path, kind):
    path = write_edf(write_sidecars(tmp_path, ".edf", RecordingType=kind), SIGNALS)
    with pytest.warns(RuntimeWarning, match=f"calls the recording {kind}"):
        nl.read_recording(path, bids_root=tmp_path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("channels.tsv", "label\ttype\nC3\tEEG\n"),
        ("eeg.json", "{'PowerLineFrequency': 50}"),
        ("events.tsv", "onset\tduration\nsoon\t1\n"),
    ],
)
def test_a_wrong_sidecar_is_not_blamed_on_the_recording(tmp_path, name, text):
    path = write_edf(write_sidecars(tmp_path, ".edf"), SIGNALS)
    path.with_name(f"sub-01_task-rest_{name}").write_text(text, "utf-8")
    with pytest.raises(ValueError, match=f"is readable, but.*{name}"):
        nl.read_recording(path, bids_root=tmp_path)


def test_channels_are_matched_by_name_and_the_absent_are_named(tmp_path):
    path = write_sidecars(tmp_path, ".edf", ["X1", *NAMES[::-1]])
    write_edf(path, [(f"EEG {name}", *rest) for name, *rest in SIGNALS])
    with pytest.warns(RuntimeWarning, match="channels.tsv lists X1, which"):
        raw = nl.read_recording(path)
    assert raw.info["bads"] == ["C4"] and raw.get_channel_types()[2] == "eog"


@pytest.mark.parametrize("way", ["path", "relative", "link", "copied out"])
def test_sidecars_are_found_however_the_file_is_named(tmp_path, monkeypatch, way):
    path = write_edf(write_sidecars(tmp_path / "study", ".edf"), SIGNALS)
    if way == "relative":
        monkeypatch.chdir(path.parent)
        path = f"../eeg/{path.name}"
    elif way == "link":
        (link := tmp_path / "first.edf").symlink_to(path)
        path = link
    elif way == "copied out":
        path = path.parent.rename(tmp_path / "loose") / path.name
    before = sorted(tmp_path.rglob("*"))
    assert nl.read_recording(path).info["bads"] == ["C4"]
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("inner", ["", "c,rfDC"])
def test_a_4d_folder_has_its_sidecars(tmp_path, monkeypatch, inner):
    (folder := tmp_path / "sub-01/meg/sub-01_task-rest_meg").mkdir(parents=True)
    (folder / "c,rfDC").write_bytes(b"4D")
    table = "name\ttype\tstatus\nA1\tMEGMAG\tgood\nA2\tMEGMAG\tbad\n"
    folder.with_name("sub-01_task-rest_channels.tsv").write_text(table, "utf-8")
    info = mne.create_info(["A1", "A2"], 100.0, "mag")
    raw = mne.io.RawArray(1e-13 * coloured((2, 600)), info)
    monkeypatch.setattr(mne.io, "read_raw_bti", lambda *_: raw)
    assert nl.read_recording(folder / inner).info["bads"] == ["A2"]


def test_the_most_specific_sidecar_counts_and_another_tasks_does_not(tmp_path):
    path = write_edf(write_sidecars(tmp_path, ".edf"), SIGNALS)
    (tmp_path / "task-rest_channels.tsv").write_text("name\tstatus\nC3\tbad\n", "utf-8")
    (tmp_path / "task-other_events.tsv").write_text("onset\tduration\n1\t1\n", "utf-8")
    raw = nl.read_recording(path)
    assert raw.info["bads"] == ["C4"] and not len(raw.annotations)
    path.with_name("sub-01_task-rest_channels.tsv").unlink()
    assert nl.read_recording(path).info["bads"] == ["C3"]


@pytest.mark.parametrize(("system", "unit"), [("CapTrak", "m"), ("EEGLAB", "mm")])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of mne-bids
def test_channels_events_and_positions_equal_those_of_mne_bids(tmp_path, system, unit):
    mne_bids = pytest.importorskip("mne_bids")
    events = "onset\tduration\ttrial_type\tvalue\tblock\n1\t0\tgo\t1\t1\n"
    events += "2\tn/a\tgo\t2\t1\n3\t1\tstop\t3\t2\n4\t0\tn/a\t4\t2\n"
    path = write_edf(write_sidecars(tmp_path, ".edf"), SIGNALS)
    path.with_name("sub-01_task-rest_events.tsv").write_text(events, "utf-8")
    places = np.array([[-0.06, 0.01, 0.09], [0.06, 0.02, 0.09]])
    if system == "EEGLAB":
        places = 1e3 * places[:, [1, 0, 2]] * [1, -1, 1]
    rows = [f"{n}\t{x}\t{y}\t{z}\n" for n, (x, y, z) in zip(NAMES, places)]
    stem = f"sub-01_space-{system}"
    path.with_name(f"{stem}_electrodes.tsv").write_text(
        "name\tx\ty\tz\n" + "".join(rows), "utf-8"
    )
    facts = {"EEGCoordinateSystem": system, "EEGCoordinateUnits": unit}
    path.with_name(f"{stem}_coordsystem.json").write_text(json.dumps(facts), "utf-8")
    ours = nl.read_recording(path)
    theirs = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path))
    assert ours.get_channel_types() == theirs.get_channel_types()
    assert (ours.info["bads"], marks(ours)) == (theirs.info["bads"], marks(theirs))
    assert list(ours.annotations.extras) == list(theirs.annotations.extras)
    at = [[ch["loc"][:3] for ch in raw.info["chs"][:2]] for raw in (ours, theirs)]
    np.testing.assert_allclose(*at, atol=1e-9)


def test_hed_tags_stay_with_their_events(tmp_path):
    events = "n/a\t0\tstop\n3\t0\tgo\n1\t0\tstop\n2\t0\tother\n"
    path = write_sidecars(tmp_path, ".edf", events=events)
    legend = {"trial_type": {"HED": {"go": "Green", "stop": "Red"}}}
    (tmp_path / "task-rest_events.json").write_text(json.dumps(legend), "utf-8")
    write_edf(path, SIGNALS)
    notes = nl.read_recording(path, bids_root=tmp_path).annotations
    assert [extra.get("HED") for extra in notes.extras] == ["Red", None, "Green"]


@pytest.mark.parametrize("text", ["", "name\tx\ty\tz\nC3\t1\t2\tn/a\n"])
def test_faulty_positions_cost_only_themselves(tmp_path, text):
    path = write_edf(write_sidecars(tmp_path, ".edf"), SIGNALS)
    path.with_name("sub-01_electrodes.tsv").write_text(text, "utf-8")
    events = "onset\tduration\thed_string\n1\t0\tRed\n"
    path.with_name("sub-01_task-rest_events.tsv").write_text(events, "utf-8")
    with pytest.warns(RuntimeWarning, match="electrodes.tsv.*not used"):
        assert nl.read_recording(path).info["bads"] == ["C4"]
