import tracemalloc

import mne
import numpy as np
import pytest
from helpers import coloured, write_edf
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin.io._edf import read_edf


def lead(name, rate=100, seconds=4):
    return name, 1e-5 * coloured(seconds * rate), rate


def marks(raw):
    notes = raw.annotations
    return list(zip(notes.onset.round(3), notes.duration.round(3), notes.description))


def replace_bytes(path, old, new):
    content = path.read_bytes()
    assert old in content and len(old) == len(new)
    path.write_bytes(content.replace(old, new))
    return path


def test_a_plain_file_is_read_as_mne_reads_it(tmp_path):
    signals = [lead("C3"), lead("Resp", 10), lead("C4")]
    notes = {0: (0.5, 1, "BAD@@C3\x14BAD@@C4"), 1: (1.5, 0, "a\x14b@@c")}
    path = write_edf(tmp_path / "a.edf", signals, [0.25, 1.25, 2.25, 3.25], notes)
    raw, peer = read_edf(path, None), mne.io.read_raw_edf(path, preload=True)
    assert_allclose(raw.get_data(), peer.get_data(), atol=1e-15)
    assert not mne.utils.object_diff(raw.info, peer.info)
    assert marks(raw) == marks(peer) and raw.filenames == peer.filenames
    assert raw.annotations.ch_names[0] == ("C3", "C4")


@pytest.mark.parametrize(
    ("name", "is_bdf", "is_marked"),
    [("a.edf", True, True), ("a.bdf", True, False), ("a.bdf", False, False)],
)
def test_the_content_tells_bdf_from_edf(tmp_path, name, is_bdf, is_marked):
    signal = lead("C3")
    path = write_edf(tmp_path / name, [signal])
    head, samples = path.read_bytes()[:512], path.read_bytes()[512:]
    if is_bdf:
        wide = np.frombuffer(samples, "<i2").astype("<i4")
        samples = wide.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
    path.write_bytes((b"\xffBIOSEMI" + head[8:] if is_marked else head) + samples)
    assert_allclose(read_edf(path, None).get_data()[0], signal[1], atol=1e-7)


@pytest.mark.parametrize("unit", [b"uV\0\0\0", b"uv   ", "µV  ".encode()])
def test_padding_and_spelling_change_no_label_or_unit(tmp_path, unit):
    signal = lead("C3")
    path = write_edf(tmp_path / "a.edf", [signal])
    replace_bytes(replace_bytes(path, b"C3   ", b"C3\0\0\0"), b"uV   ", unit)
    assert_allclose(read_edf(path, None).get_data("C3")[0], signal[1], atol=1e-7)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_fast_trigger_keeps_its_pulses_and_the_annotations(tmp_path, encoding):
    pulses = np.zeros(1600)
    pulses[[401, 1203]] = 5e-6, 7e-6
    notes = {1: (1, 2, "geöffnet".encode(encoding).decode("latin-1"))}
    signals = [lead("C3"), ("Trigger", pulses, 400)]
    path = write_edf(tmp_path / "a.edf", signals, [0, 1, 2, 3], notes)
    replace_bytes(path, b"-3276.8 ", b"-32768  ")
    replace_bytes(path, b"3276.7 ", b"32767  ")
    with pytest.warns(RuntimeWarning, match="Trigger.*400 Hz.*100 Hz"):
        raw = read_edf(path, None)
    assert marks(raw) == [(1, 2, "geöffnet")]
    assert_array_equal(mne.find_events(raw), [[100, 0, 50], [300, 0, 70]])


def test_a_fast_lead_keeps_its_times_and_is_not_smeared_over_a_gap(tmp_path):
    def wave(rate):
        times = np.arange(6 * rate) / rate
        return 1e-4 * np.sin(2 * np.pi * 5 * times) + 1e-3 * (times >= 3)

    signals = [lead("C3", seconds=6), ("ECG", wave(256), 256)]
    path = write_edf(tmp_path / "a.edf", signals, [0, 1, 2, 50, 51, 52])
    with pytest.warns(RuntimeWarning, match="ECG"):
        raw = read_edf(path, None)
    assert_allclose(raw.get_data("ECG")[0], wave(100), atol=3e-6)


def test_one_fast_lead_takes_memory_in_proportion(tmp_path):
    rates = {"C3": 128, "Snore": 2048} | {f"Resp{k}": 8 for k in range(20)}
    signals = [lead(name, rate, 100) for name, rate in rates.items()]
    path = write_edf(tmp_path / "a.edf", signals)
    with pytest.warns(RuntimeWarning, match="Snore"):
        read_edf(path, None)  # so that imports are not counted
        tracemalloc.start()
        read_edf(path, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * path.stat().st_size  # all at 2048 Hz would take 77 times


def test_gaps_that_cannot_be_found_are_named(tmp_path):
    path = write_edf(tmp_path / "a.edf", [lead("C3")], [0, 1, 7, 8])
    with pytest.warns(RuntimeWarning, match="has gaps, but not where"):
        read_edf(replace_bytes(path, b"+7\x14\x14", bytes(4)), None)


def test_a_hypnogram_is_said_to_hold_no_signals(tmp_path):
    path = write_edf(tmp_path / "a.edf", [lead("EDF Annotations")])
    with pytest.raises(ValueError, match="no signals.*read_annotations"):
        read_edf(path, None)


@pytest.mark.parametrize("n_bytes", [0, 100, 300, 500, 512, 600])
def test_a_file_that_is_cut_anywhere_is_called_truncated(tmp_path, n_bytes):
    path = write_edf(tmp_path / "a.edf", [lead("C3")])
    path.write_bytes(path.read_bytes()[:n_bytes])
    with pytest.raises(ValueError, match="truncated"):
        read_edf(path, None)


def test_bytes_that_were_inserted_are_told_from_padding(tmp_path):
    path = write_edf(tmp_path / "a.edf", [("C3", 1e-5 * coloured(2560), 256)])
    content = path.read_bytes()
    for damaged in (
        content.replace(b"\n", b"\r\n"),
        content.decode("latin-1").encode(),
    ):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="copied as text"):
            nl.read_recording(path)
    path.write_bytes(content[:900] + b"abc" + content[900:])
    with pytest.warns(RuntimeWarning, match="3 bytes longer"):
        nl.read_recording(path)
    path.write_bytes(content + bytes(100))
    assert nl.read_recording(path).n_times == 2560
