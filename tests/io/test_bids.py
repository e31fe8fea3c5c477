"""A BIDS dataset as a study's table."""

import os

import pytest
from helpers import noise_raw

import mne_nonlin as nl
from mne_nonlin.io._table import read_table

RAW = [f"sub-0{k}/eeg/sub-0{k}_task-rest_eeg.fif" for k in (1, 2)]


def lay_out(root, names, texts=()):
    for name, text in (dict.fromkeys(names, "") | dict(texts)).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    (root / "dataset_description.json").write_text("{}", "utf-8")
    return root


@pytest.mark.parametrize(
    "text",
    [
        "participant_id\tgroup\nsub-01\ta\nsub-02\tb\n",
        "Participant ID\tGroup\n1\ta\n2\tb\n3\tc\n",
        "participant_id\tid\tgroup\nSub-02\tA1\tb\n01\tA2\ta\n",
    ],
)
def test_participants_are_matched_however_they_are_written(tmp_path, text):
    lock = "sub-01/eeg/sub-01_task-rest_eeg.json.lock"
    root = lay_out(tmp_path, [*RAW, lock], {"participants.tsv": text})
    assert read_table(root).frame["group"].tolist() == ["a", "b"]


def test_people_who_are_not_listed_are_named(tmp_path):
    texts = {"participants.tsv": "participant_id\tgroup\nsub-01\ta\n"}
    with pytest.warns(RuntimeWarning, match="participants.tsv has no.*sub-02"):
        read_table(lay_out(tmp_path, RAW, texts))


def test_sessions_bring_their_columns(tmp_path):
    names = [f"sub-{p}/ses-{s}/eeg/sub-{p}_ses-{s}_eeg.edf" for p in "ab" for s in "12"]
    texts = {
        "sub-a/sub-a_sessions.tsv": "session_id\tdrug\nses-1\ton\nses-2\toff\n",
        "sub-b/sub-b_sessions.tsv": "session_id\tdrug\nses-2\ton\nses-1\toff\n",
    }
    drugs = read_table(lay_out(tmp_path, names, texts)).frame["drug"]
    assert drugs.tolist() == ["on", "off", "off", "on"]


def test_a_pipelines_last_stage_is_taken_with_the_sources_participants(tmp_path):
    endings = "epo proc-clean_epo proc-ica_ica ave run-1_proc-filt_raw".split()
    names = [f"sub-0{k}/eeg/sub-0{k}_task-a_{e}.fif" for k in (1, 2) for e in endings]
    texts = {"participants.tsv": "participant_id\tgroup\nsub-01\ta\nsub-02\tb\n"}
    root = lay_out(lay_out(tmp_path, RAW, texts) / "derivatives/pipeline", names)
    with pytest.warns(RuntimeWarning, match="proc-clean_epo files are analysed"):
        frame = read_table(root).frame
    assert frame[["file", "group"]].values.tolist() == [
        [names[1], "a"],
        [names[6], "b"],
    ]
    assert (
        read_table(root, select={"proc": "filt"}).frame["file"].tolist() == names[4::5]
    )


def test_a_sound_study_is_quiet_private_and_left_alone(tmp_path):
    rows = [f"sub-{k}\t{'ab'[k % 2]}\t{30 + k if k else '89+'}\n" for k in range(8)]
    names = [f"sub-{k}/eeg/sub-{k}_task-rest_eeg.fif" for k in range(8)]
    texts = {"participants.tsv": "participant_id\tgroup\tage\n" + "".join(rows)}
    root = lay_out(tmp_path / "study", names, texts)
    for seed, name in enumerate(names):
        noise_raw(12, seed).save(root / name, overwrite=True)
    changed = {folder: os.stat(folder).st_mtime_ns for folder, *_ in os.walk(root)}
    cohort = nl.run_cohort(root, "band_power", tmp_path / "o", by="group", test="ttest")
    assert cohort.warnings.empty
    assert changed == {folder: os.stat(folder).st_mtime_ns for folder in changed}
    assert "89+" in read_table(root).doubts["age"][0]
