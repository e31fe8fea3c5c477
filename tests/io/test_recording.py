import mne
import numpy as np
import pytest
from helpers import NAMES, coloured, noise_raw, write_edf
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl


def unplaced(names, kind="eeg"):
    data = 1e-5 * coloured((len(names), 1000))
    return mne.io.RawArray(data, mne.create_info(names, 250.0, kind))


def saved(inst, tmp_path):
    path = tmp_path / ("a-epo.fif" if hasattr(inst, "events") else "a_raw.fif")
    inst.save(path, fmt="double", overwrite=True)
    return path


def marks(raw):
    return [(round(m["onset"], 3), m["description"]) for m in raw.annotations]


def test_gaps_of_an_edf_are_joins_and_its_marks_move_with_the_samples(tmp_path):
    signals = [("EEG C3", 1e-5 * coloured(1000), 100)]
    starts = [0, 1, 2, 3, 60, 61, 62, 62.5 + 1, 64.5, 65.5]
    path = write_edf(tmp_path / "a.edf", signals, starts, {5: (61.5, 0.2, "BAD_é")})
    expected = [(4, "EDGE boundary"), (5.5, "BAD_é"), (7, "EDGE boundary")]
    assert marks(nl.read_recording(str(path))) == expected


def test_a_fast_lead_leaves_the_eeg_its_own_samples(tmp_path):
    eeg, ecg = (
        ("EEG C3", 1e-5 * coloured(1280), 128),
        ("ECG", 1e-5 * coloured(5120), 512),
    )
    alone = nl.read_recording(write_edf(tmp_path / "a.edf", [eeg]))
    with pytest.warns(RuntimeWarning, match="ECG.*512 Hz.*128 Hz"):
        both = nl.read_recording(write_edf(tmp_path / "b.edf", [ecg, eeg]))
    assert both.info["sfreq"] == 128 and both.get_channel_types() == ["ecg", "eeg"]
    assert_array_equal(both.get_data("C3"), alone.get_data())


def test_only_a_short_file_is_called_truncated(tmp_path):
    path = write_edf(tmp_path / "a.edf", [("C3", 1e-5 * coloured(1000), 100)])
    content = path.read_bytes()
    path.write_bytes(content + content[-200:])
    with pytest.warns(RuntimeWarning, match="file size"):
        assert nl.read_recording(path).n_times == 1100
    path.write_bytes(content[:-300])
    with pytest.raises(ValueError, match="truncated: it holds 8 of the 10"):
        nl.read_recording(path)


def test_intact_files_that_cannot_be_used_say_why(tmp_path):
    raw = unplaced(["a", "b"], "mag")
    info = mne.Info(dict(raw.info) | {"maxshield": True})
    mne.make_ad_hoc_cov(raw.info).save(tmp_path / "a-cov.fif")
    (tmp_path / "a.xyz").write_text("text", "utf-8")
    for path, match in {
        saved(mne.io.RawArray(raw.get_data(), info), tmp_path): "Maxwell",
        tmp_path / "a-cov.fif": "'cov'",
        tmp_path / "a.xyz": "Unsupported",
    }.items():
        with pytest.raises(ValueError, match=match) as raised:
            nl.read_recording(path)
        assert "damaged" not in str(raised.value) and "trunc" not in str(raised.value)


def test_projectors_are_applied_to_raw_and_epochs_but_not_over_the_ecg(tmp_path):
    raw = unplaced([*NAMES, "ECG"]).set_eeg_reference(projection=True)
    x = raw.get_data()[:6]
    for inst in (raw, mne.make_fixed_length_epochs(raw, 4.0, proj=False)):
        with pytest.warns(RuntimeWarning, match="Applied.*projector"):
            found = nl.read_recording(saved(inst, tmp_path)).get_data(NAMES)
        assert_allclose(found.reshape(x.shape), x - x.mean(axis=0), atol=1e-11)


def test_a_stray_lead_stays_out_unless_it_is_picked(tmp_path):
    with pytest.warns(RuntimeWarning, match="EEG 23A-23R.*left out"):
        raw = nl.read_recording(saved(unplaced([*NAMES, "EEG 23A-23R"]), tmp_path))
    assert nl.compute_band_power(raw).ch_names == NAMES
    assert np.isfinite(nl.compute_band_power(raw, picks="EEG 23A-23R").get_data()).all()


def test_a_montage_is_named(tmp_path):
    path = saved(unplaced([f"e{k}" for k in range(1, 33)]), tmp_path)
    raw = nl.read_recording(path, montage="GSN-HydroCel-32")
    assert ("E1", "E2") in nl.find_homologous_pairs(raw.info)
    with pytest.raises(ValueError, match="no montage 'hydro'.*biosemi"):
        nl.read_recording(path, montage="hydro")
    with pytest.raises(ValueError, match="none of the leads"):
        nl.read_recording(path, montage="biosemi64")


def test_bids_keeps_the_files_own_marks_beside_its_events(tmp_path):
    folder = tmp_path / "sub-01" / "meg"
    folder.mkdir(parents=True)
    raw = unplaced(["a", "b"], "mag").crop(0.5)
    raw.set_annotations(mne.Annotations([1, 2, 3], 0.1, ["BAD_x", "edge", "old"]))
    raw.save(path := folder / "sub-01_task-rest_meg.fif")
    events = "onset\tduration\ttrial_type\n0.5\t0\ttone\n"
    (folder / "sub-01_task-rest_events.tsv").write_text(events, "utf-8")
    found = nl.read_recording(path, bids_root=tmp_path)
    assert marks(found) == [(1, "tone"), (1.5, "BAD_x"), (2.5, "edge")]


@pytest.mark.parametrize("name", ["irreversibility", "complexity", "autocorrelation"])
def test_a_recording_stacks_with_its_fif_copy(tmp_path, name):
    raw = noise_raw(12, sfreq=1e6 / 1953)
    both = [raw, nl.read_recording(saved(raw, tmp_path))]
    study = nl.concatenate_results(map(getattr(nl, f"compute_{name}"), both))
    assert_allclose(*study.get_data(), rtol=1e-5)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"EEG": 125, "H.R.": 1, "POSITION": 1, "LIGHT": 1}, 125),
        ({"Fp1-F7": 100, "F7-T3": 100, "A1": 200}, 100),
        ({"C3": 100, "ECG": 400, "ECG ": 100}, 100),
        ({"C3": 100, "C4": 100, "Status": 400}, 100),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of the labels and the rates
def test_the_eeg_decides_the_rate(tmp_path, rates, expected):
    signals = [(name, 1e-5 * coloured(8 * rate), rate) for name, rate in rates.items()]
    raw = nl.read_recording(write_edf(tmp_path / "A.EDF", signals))
    assert (raw.info["sfreq"], raw.n_times) == (expected, 8 * expected)
    assert_allclose(raw.get_data(0)[0], signals[0][1], atol=1e-7)


def test_a_dead_channel_leaves_the_recording_of_use_to_mne(tmp_path):
    raw = unplaced([*NAMES, "ECG"])
    raw[0, :], raw[6, :700] = 0, 0
    assert not len(nl.read_recording(saved(raw, tmp_path)).annotations)
