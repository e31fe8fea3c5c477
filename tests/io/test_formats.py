"""Each vendor's file reaches its reader, with its pauses and its side files."""

import struct
import sys
import warnings

import h5py
import mne
import numpy as np
import pybv
import pytest
from helpers import coloured
from numpy.testing import assert_allclose
from scipy.io import savemat

import mne_nonlin as nl
from mne_nonlin.io import _loading
from mne_nonlin.io._formats import identify
from mne_nonlin.io._paths import list_sources, stamp_files

LEADS = ["C3", "C4", "Cz"]
DATA = 1e-5 * coloured((3, 1001))
quiet = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of bare headers


def joins(raw):
    marks = [m for m in raw.annotations if "boundary" in m["description"]]
    return [round((m["onset"] - raw.first_time) * raw.info["sfreq"]) for m in marks]


def write_brainvision(folder):
    pybv.write_brainvision(
        data=DATA,
        sfreq=250,
        ch_names=LEADS,
        fname_base="a",
        folder_out=folder,
        fmt="binary_int16",
    )
    return folder / "a.vhdr"


def rewrite(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def write_eeglab(path, events=(), n_trials=1):
    DATA[:, :1000].T.astype("<f4").tofile(path.with_suffix(".fdt"))
    content = {"nbchan": 3, "trials": n_trials, "pnts": 1000 // n_trials}
    content |= {"srate": 250.0, "xmin": 0.0, "xmax": (content["pnts"] - 1) / 250}
    content["data"] = path.with_suffix(".fdt").name
    content["chanlocs"] = np.array([(name,) for name in LEADS], [("labels", "O")])
    fields = [("type", "O"), ("latency", "O"), ("duration", "O")]
    content["event"] = np.array(list(events), fields)
    content["epoch"] = np.array([], [("event", "O")])
    savemat(path, {"EEG": content}, appendmat=False)
    return path


def write_neuroscan(path, samples, n_times=0):
    header = bytearray(b"Version 3.0".ljust(900 + 75 * 3, b"\0"))
    struct.pack_into("<H4xH", header, 370, 3, 250)
    struct.pack_into("<i", header, 864, n_times)
    struct.pack_into("<i", header, 886, len(header) + samples.nbytes)
    for at, name, x in zip(range(900, 1125, 75), LEADS, (-1, 1, 0)):
        struct.pack_into("<19sff", header, at, name.encode(), x, abs(x))
        struct.pack_into("<f8xf", header, at + 59, 204.8, 1.0)  # steps of 1 µV
    path.write_bytes(header + samples.T.tobytes() + struct.pack("<Bii", 2, 0, 0))
    return path


def write_ctf(folder, starts, clock="SCLK01-177", n_before_trigger=0):
    """Write trials of 500 samples at 250 Hz, which start at these seconds."""
    folder.mkdir()
    header = bytearray(b"MEG41RS".ljust(1846, b"\0"))
    sizes = 500, 2, 250.0, 2.0 * len(starts), len(starts), n_before_trigger
    struct.pack_into(">ih2xddh2xi", header, 1288, *sizes)
    header += struct.pack("32s32s", b"EEG001", clock.encode())
    for kind, gain in ((9, 1e8), (17, 250.0)):
        header += struct.pack(">h6xddd1296x", kind, 1.0, gain, 1.0)
    header += struct.pack(">h32s4s4xh1550s400x", 1, b"EEG001", b"G1BR", 1, b"EEG001")
    (folder / "a.res4").write_bytes(header)
    coils = {"nasion": (9, 0), "left ear": (0, 7), "right ear": (0, -7)}
    places = (
        f"measured {coil} coil position relative to {frame} (cm):\n"
        f"\tx = {x}\n\ty = {y}\n\tz = 0\n"
        for frame in ("dewar", "head")
        for coil, (x, y) in coils.items()
    )
    (folder / "a.hc").write_text("".join(places), "utf-8")
    trials = [[1e8 * DATA[0, :500], 250 * at + np.arange(500)] for at in starts]
    (folder / "a.meg4").write_bytes(b"MEG41CP\0" + np.array(trials, ">i4").tobytes())
    return folder


@pytest.mark.parametrize("name", ["a.vhdr", "a.eeg", "a.vmrk"])
def test_any_brainvision_file_stands_for_the_recording(tmp_path, name):
    rewrite(write_brainvision(tmp_path), "INT_16", " INT_16 ")
    assert_allclose(nl.read_recording(tmp_path / name).get_data(), DATA, atol=1e-7)


def test_faults_of_brainvision_files_are_named(tmp_path):
    header, samples = write_brainvision(tmp_path), tmp_path / "a.eeg"
    for suffix in (".vhdr", ".eeg"):
        (tmp_path / f"b{suffix}").write_bytes(header.with_suffix(suffix).read_bytes())
    (tmp_path / "c.eeg").write_bytes(samples.read_bytes())
    (tmp_path / "d.txt").write_bytes(header.read_bytes())
    samples.write_bytes(samples.read_bytes()[:-2])
    for name, cause in {
        "a.vhdr": "a.eeg is truncated",
        "b.eeg": "gives a.eeg as its DataFile",
        "c.eeg": r"no \.vhdr",
        "d.txt": r"BrainVision.*ends in \.vhdr",
    }.items():
        with pytest.raises(ValueError, match=cause):
            nl.read_recording(tmp_path / name)


@quiet
@pytest.mark.parametrize("code", [-99.0, -99, "boundary"])
@pytest.mark.parametrize("name", ["a.set", "a.fdt"])
def test_eeglab_boundaries_are_joins(tmp_path, code, name):
    write_eeglab(tmp_path / "a.set", [(code, 301.0, 50.0), (99.0, 601.0, 0.0)])
    assert joins(nl.read_recording(tmp_path / name)) == [300]


needs_new_eeglab = pytest.mark.skipif(
    not mne.utils.check_version("mne", "1.13"),
    reason="older MNE refuses other suffixes, and trials without events",
)


@needs_new_eeglab
@quiet
@pytest.mark.parametrize("name", ["a.SET", "a.mat"])
def test_eeglab_is_known_by_its_content(tmp_path, name):
    raw = nl.read_recording(write_eeglab(tmp_path / name))
    assert_allclose(raw.get_data(), 1e-6 * DATA[:, :1000], rtol=1e-6)


@quiet
@needs_new_eeglab
def test_eeglab_trials_are_epochs(tmp_path):
    epochs = nl.read_recording(write_eeglab(tmp_path / "a.set", n_trials=2))
    assert_allclose(epochs.get_data()[1], 1e-6 * DATA[:, 500:1000], rtol=1e-6)


@quiet
@pytest.mark.parametrize("n_times", [0, 1000, 77])
@pytest.mark.parametrize(("kind", "gain"), [("<i2", 1e7), ("<i4", 1e7), ("<i4", 1e10)])
def test_the_width_of_neuroscan_samples_is_found(tmp_path, kind, gain, n_times):
    samples = (gain * DATA[:, :1000]).astype(kind)
    raw = nl.read_recording(write_neuroscan(tmp_path / "a.CNT", samples, n_times))
    assert_allclose(raw.get_data(), 1e-6 * samples, rtol=1e-6)


def test_short_files_are_called_so(tmp_path):
    cut = write_neuroscan(tmp_path / "a.cnt", (1e7 * DATA).astype("<i2"))
    cut.write_bytes(cut.read_bytes()[:-100])
    with pytest.raises(ValueError, match="truncated"):
        nl.read_recording(cut)
    cut.write_bytes(b"")
    with pytest.raises(ValueError, match="empty"):
        nl.read_recording(cut)


def test_a_fif_file_is_not_blamed_for_another_fault(tmp_path):
    raw = mne.io.RawArray(np.tile(DATA, 150), mne.create_info(LEADS, 250.0, "eeg"))
    raw.save(tmp_path / "a_raw.fif", split_size="2MB")
    (tmp_path / "a_raw-1.fif").unlink()
    (tmp_path / "b_raw.fif").write_text("some other content", "utf-8")
    for name, cause in {"a_raw.fif": "a_raw-1.fif", "b_raw.fif": "begin as"}.items():
        with pytest.raises(ValueError, match=cause):
            nl.read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("os._exit(139)", "crashes"), ("os.write(2, b'cnt: checksum error')", "damaged")],
)
def test_a_fault_in_ants_library_is_an_error(tmp_path, monkeypatch, fault, cause):
    (tmp_path / "antio.py").write_text(f"import os\ndef read_cnt(_): {fault}", "utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "antio", raising=False)
    (tmp_path / "a.cnt").write_bytes(b"RIFF\4\0\0\0CNT ")
    with pytest.raises(ValueError, match=cause):
        nl.read_recording(tmp_path / "a.cnt")


@quiet
@pytest.mark.parametrize(
    ("starts", "expected"),
    [([100, 102, 104], []), ([100, 102, 200], [1000]), ([9000, 9001, 9003], [500])],
)
def test_ctf_trials_are_parted_where_the_clock_jumps(tmp_path, starts, expected):
    folder = write_ctf(tmp_path / "a.ds", starts)
    mne.io.read_raw_ctf(folder).save(tmp_path / "plain_raw.fif")
    nl.read_recording(folder).save(tmp_path / "marked_raw.fif")
    for name in ("a.ds", "a.ds/a.meg4", "plain_raw.fif", "marked_raw.fif"):
        assert joins(nl.read_recording(tmp_path / name)) == expected


@quiet
@pytest.mark.parametrize(("n_before", "expected"), [(0, []), (50, [500])])
def test_ctf_trials_without_a_clock(tmp_path, n_before, expected):
    folder = write_ctf(tmp_path / "a.ds", [1, 3], "UADC001", n_before)
    assert joins(nl.read_recording(folder)) == expected


def test_ants_pair_of_impedance_notes_is_a_join(tmp_path):
    raw = mne.io.RawArray(DATA, mne.create_info(LEADS, 250.0, "eeg"), first_samp=500)
    raw.set_annotations(mne.Annotations([0, 1.996, 2, 3, 3.996], 0, "impedance"))
    raw.save(tmp_path / "a_raw.fif")
    assert joins(nl.read_recording(tmp_path / "a_raw.fif")) == [500]


@quiet
def test_egi_simple_binary(tmp_path):
    header = struct.pack(
        ">i6hi5hih", 4, 2020, 1, 1, 0, 0, 0, 0, 250, 3, 1, 0, 0, 1001, 0
    )
    (tmp_path / "a.RAW").write_bytes(header + (1e6 * DATA.T).astype(">f4").tobytes())
    assert_allclose(nl.read_recording(tmp_path / "a.RAW").get_data(), DATA, rtol=1e-6)


@quiet
def test_midline_leads_of_nihon_kohden_are_eeg(tmp_path):
    content, codes = bytearray(0x17FE + 0x27 + 30), bytes([4, 5, 17])
    content[:16] = content[0x81:0x91] = b"EEG-1100C V01.00"
    struct.pack_into("<Bi", content, 0x91, 1, 0x400)
    struct.pack_into("<Bi", content, 0x411, 1, 0x17FE)
    struct.pack_into("<B25xHi6xB", content, 0x17FE, 1, 200, 50, 3)
    content[0x17FE + 0x27 :: 10] = codes
    samples = 1e7 * DATA[[0, 1, 2, 2], :1000] + 0x8000
    (tmp_path / "a.EEG").write_bytes(content + samples.T.astype("<u2").tobytes())
    raw = nl.read_recording(tmp_path / "a.EEG")
    assert (raw.ch_names, raw.get_channel_types()) == (LEADS, ["eeg"] * 3)


@pytest.mark.parametrize("n_trials", [1, 2])
def test_fieldtrip_under_any_name(tmp_path, n_trials):
    pytest.importorskip("pymatreader")
    trials, times = np.empty(n_trials, object), np.empty(n_trials, object)
    for k in range(n_trials):
        trials[k], times[k] = DATA[:, 500 * k : 500 * (k + 1)], np.arange(500) / 250
    data = {"label": np.array(LEADS, object), "trial": trials, "time": times}
    savemat(tmp_path / "a.mat", {"clean": data | {"fsample": 250.0}})
    with pytest.warns(RuntimeWarning, match="taken for EEG"):
        inst = nl.read_recording(tmp_path / "a.mat")
    assert isinstance(inst, mne.BaseEpochs) == (n_trials > 1)
    assert_allclose(inst.get_data("eeg").reshape(-1, 3, 500), np.stack(trials))


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(_loading, "find_spec", lambda name: None)
    with h5py.File(tmp_path / "a.set", "w", userblock_size=512) as file:
        file["EEG/srate"] = 250.0
    with (tmp_path / "a.set").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    savemat(tmp_path / "b.mat", {"data": 1})
    for name in ("c.cdt", "d.nedf"):
        (tmp_path / name).write_bytes(b"samples")
    needs = {"a.set": "pymat", "b.mat": "pymat", "c.cdt": "curry", "d.nedf": "defused"}
    for name, package in needs.items():
        with pytest.raises(ValueError, match=rf"needs {package}.*\[readers\]"):
            nl.read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("member", "name"), [("a.wl1", "NIRx"), ("LA1.ncs", "Neuralynx"), ("a.res4", "CTF")]
)
def test_a_folder_is_known_by_what_it_holds(tmp_path, member, name):
    (tmp_path / member).write_bytes(b"samples")
    for path in (tmp_path, tmp_path / member):
        folder, kind = identify(path)
        assert (folder, kind.name) == (tmp_path, name)


def notices(path, change):
    sources = list_sources(path, nl.read_recording(path))
    before = stamp_files(sources)
    change()
    return stamp_files(sources) != before


@pytest.mark.parametrize(
    ("name", "counts"), [("notes.vmrk", True), ("a.vhdr", True), ("ab.eeg", False)]
)
def test_the_header_and_the_markers_that_it_names_count(tmp_path, name, counts):
    rewrite(write_brainvision(tmp_path), "a.vmrk", "notes.vmrk")
    (tmp_path / "a.vmrk").rename(tmp_path / "notes.vmrk")
    found = notices(
        tmp_path / "a.eeg", lambda: (tmp_path / name).write_text("new", "utf-8")
    )
    assert found == counts


@quiet
@pytest.mark.parametrize("name", ["a[1]_channels.tsv", "a[1]_positions.tsv"])
def test_side_files_count_even_before_they_exist(tmp_path, name):
    (1e7 * DATA.T).astype(">f4").tofile(path := tmp_path / "a[1]_meg.bin")
    facts = '{"SamplingFrequency": 250, "PowerLineFrequency": 50}'
    path.with_suffix(".json").write_text(facts, "utf-8")
    rows = ["name\ttype\tunits\tstatus", *(f"{n}\tMEGMAG\tfT\tgood" for n in "ABC")]
    (tmp_path / "a[1]_channels.tsv").write_text("\n".join(rows), "utf-8")
    assert notices(path, lambda: (tmp_path / name).write_text("new", "utf-8"))


@pytest.mark.parametrize(
    ("name", "package", "n_times", "expected"),
    [
        ("ant/test_CA_208_start_stop.cnt", "antio", 11087, [3828, 7656]),
        ("curry/test_bdf_stim_channel Curry 8.cdt.dpa", "curryreader", 5000, []),
        ("fieldtrip_raw_v7.mat", "pymatreader", 2001, []),
        ("egi_dig_test.raw", "mne", 1586, []),
        ("scan41_short.cnt", "mne", 3070, []),
        ("testdata_ctf_short_discontinuous.ds", "mne", 2402, [1201]),
    ],
)
def test_real_files(data_dir, name, package, n_times, expected):
    with warnings.catch_warnings(action="ignore"):
        pytest.importorskip(package)
        raw = nl.read_recording(data_dir / "vendor" / name)
    assert (raw.n_times, joins(raw)) == (n_times, expected)


@pytest.mark.parametrize("name", ["a.VHDR", "a.EEG"])
def test_suffixes_in_capitals_are_read(tmp_path, name):
    rewrite(write_brainvision(tmp_path), "a.vmrk", "a.VMRK")
    for file in list(tmp_path.iterdir()):
        file.rename(file.with_suffix(file.suffix.upper()))
    raw = nl.read_recording(tmp_path / name)
    assert_allclose(raw.get_data(), DATA, atol=1e-7)
    assert raw.filenames[0].samefile(tmp_path / "a.EEG")


def test_a_comment_may_follow_the_number_of_samples(tmp_path):
    header = write_brainvision(tmp_path)
    rewrite(header, "DataFormat=", f"DataPoints={DATA.shape[1]} ; all\nDataFormat=")
    assert_allclose(nl.read_recording(header).get_data(), DATA, atol=1e-7)


@pytest.mark.parametrize(("start", "sfreq", "tmin"), [(0, 250, 0), (900, 600, 5)])
def test_a_resampled_clock_gives_no_joins(tmp_path, start, sfreq, tmin):
    info = mne.create_info(["C3", "SCLK01-177"], 1200.0, ["eeg", "syst"])
    noise = np.random.default_rng(0).normal(0, 1e-5, 72_000)
    raw = mne.io.RawArray([noise, start + np.arange(noise.size) / 1200], info)
    raw.resample(sfreq).crop(tmin, 50 if tmin else None).save(tmp_path / "a_raw.fif")
    assert joins(nl.read_recording(tmp_path / "a_raw.fif")) == []
