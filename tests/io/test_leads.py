"""Which leads of a file count as EEG, and where they lie."""

import mne
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import NAMES, coloured
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.sensors._channel_types import find_other_types
from mne_nonlin.sensors._labels import ten_five_montage

SLEEP = "Chin1-Chin2 LAT RAT Snore Airflow THOR ABDO Pleth SaO2 E1-M2 Position".split()
HEADSET = "COUNTER INTERPOLATED RAW_CQ CQ_F3 CQ_F4 GYROX AccZ TIME_STAMP_s".split()
HYDROCEL = mne.channels.make_standard_montage("GSN-HydroCel-32")
LEADS = HYDROCEL.ch_names[:32]


def save(folder, names, places=None):
    info = mne.create_info(names, 100.0, "eeg")
    raw = mne.io.RawArray(1e-5 * coloured((len(names), 600)), info)
    if places is not None:
        spots = dict(zip(names, places))
        montage = mne.channels.make_dig_montage(spots, coord_frame="head")
        raw.set_montage(montage, verbose="error")
    raw.save(folder / "a_raw.fif", overwrite=True)
    return folder / "a_raw.fif"


def list_eeg(raw):
    return raw.copy().pick("eeg").ch_names


def places_of(inst):
    return np.array([ch["loc"][:3] for ch in inst.info["chs"]])


@pytest.mark.parametrize("others", [SLEEP, HEADSET, ["VEOG", "IO1", "LO1", "LO2"]])
def test_body_sensors_are_no_eeg_however_many_and_wherever(tmp_path, others):
    names = NAMES + others
    cap = places_of(nl.read_recording(save(tmp_path, NAMES)))
    for places in (None, [*cap, *[[0.03, 0.09, 0]] * len(others)]):
        assert list_eeg(nl.read_recording(save(tmp_path, names, places))) == NAMES


@pytest.mark.filterwarnings("ignore::FutureWarning")  # of renamed montages
def test_no_electrode_of_a_known_cap_or_a_shaft_is_taken_for_a_body_sensor():
    forms = "LAT{}", "LAT {}", "RAT-{}", "ACC{}", "LO{}", "E{}-M1"
    names = {form.format(k) for form in forms for k in range(1, 9)}
    for cap in mne.channels.get_builtin_montages():
        names.update(mne.channels.make_standard_montage(cap).ch_names)
    assert find_other_types(tuple(names)) == {}


def test_unknown_leads_are_named_with_the_option_that_settles_them(tmp_path):
    path = save(tmp_path, ["C3", "C4", "Gurt", "Bein", "Nasensonde"])
    with pytest.warns(RuntimeWarning, match="Gurt, Bein, Nasensonde.*--ch-type"):
        assert list_eeg(nl.read_recording(path)) == ["C3", "C4"]
    given = {"Gurt": "resp", "Bein": "EMG", "Nasensonde": "eeg"}
    kinds = nl.read_recording(path, ch_types=given).get_channel_types()
    assert kinds == ["eeg", "eeg", "resp", "emg", "eeg"]
    with pytest.raises(ValueError, match="'belt'.*no channel type"):
        nl.read_recording(path, ch_types={"Gurt": "belt"})
    with pytest.warns(RuntimeWarning, match="Band, but the file has no such"):
        nl.read_recording(path, ch_types=given | {"Band": "resp"})
    with pytest.warns(RuntimeWarning, match="E1, E2.*count as EEG.*--ch-type"):
        assert len(list_eeg(nl.read_recording(save(tmp_path, [*LEADS, "Cz"])))) == 33


@pytest.mark.parametrize("command", ["report", "cohort"])
def test_both_commands_take_types_and_refuse_to_write_only_nan(
    tmp_path, command, capsys
):
    path = save(tmp_path, NAMES)
    (table := tmp_path / "t.csv").write_text("file\na_raw.fif\n", "utf-8")
    out = tmp_path / ("r.html" if command == "report" else "out")
    words = [command, str(path if command == "report" else table), "--out", str(out)]
    assert main([*words, "--analysis", "band_power", "--ch-type", "F3,F4=eog"]) == 0
    assert nl.read_result(next(tmp_path.rglob("*-nl.h5"))).ch_names == NAMES[2:]
    mne.io.read_raw(path, preload=True).apply_function(lambda x: 0 * x).save(
        path, overwrite=True
    )
    assert main([*words, *["--overwrite"] * (command == "report")]) == 1
    assert "NaN" in capsys.readouterr().err


def cap_table():
    places = places_of(mne.EvokedArray(np.zeros((32, 1)), placed_info()))
    return pd.DataFrame(places, pd.Index(LEADS, name="name"), [*"xyz"]).round(6)


def placed_info():
    return mne.create_info(LEADS, 100.0, "eeg").set_montage(HYDROCEL)


def with_landmarks(cap):
    """Move the cap into a digitiser's axes, from which its landmarks lead back."""
    marks = {"Nasion": [0, 0.1, 0], "LPA": [-0.08, 0, 0], "RPA": [0.08, 0, 0]}
    both = pd.concat([cap, pd.DataFrame(marks, [*"xyz"]).T])
    return (both[[*"zxy"]].set_axis([*"xyz"], axis=1) + 0.3).to_csv()


FORMS = {
    "plain": lambda cap: cap.to_csv(),
    "other order": lambda cap: cap.reset_index()[["y", "name", "z", "x"]].to_csv(),
    "millimetres": lambda cap: (1e3 * cap).add_suffix(" (mm)").to_csv(sep="\t"),
    "centimetres": lambda cap: (1e2 * cap).to_csv(sep=";", decimal=","),
    "title and gap": lambda cap: f"My cap\n\n{cap.to_csv()}EOG,n/a,n/a,n/a\n",
    "landmarks": with_landmarks,
    "spaces": lambda cap: cap.to_csv(sep=" "),
    "inches": lambda cap: (cap / 0.0254).add_suffix(" (in)").to_csv(),
    "numbered": lambda cap: cap.reset_index().to_csv(index_label="Channel"),
    "EEGLAB": lambda cap: cap.assign(theta=0, radius=0, x=cap.y, y=-cap.x).to_csv(),
}


@pytest.mark.parametrize("form", [*FORMS, "workbook"])
def test_a_table_of_positions_gives_the_same_cap_however_it_is_saved(tmp_path, form):
    cap, file = cap_table(), tmp_path / "cap.csv"
    if form == "workbook":
        cap.to_excel(file := tmp_path / "cap.xlsx", engine=openpyxl.__name__)
    else:
        file.write_text(FORMS[form](cap), "utf-16")
    raw = nl.read_recording(save(tmp_path, LEADS), montage=file)
    assert_allclose(places_of(raw), cap, atol=1e-6)


def test_a_unit_sphere_is_a_head_and_a_lacking_header_is_named(tmp_path):
    unit = (cap := cap_table()).div(np.linalg.norm(cap, axis=1), axis=0)
    unit.to_csv(tmp_path / "cap.csv", header=False)
    with pytest.warns(RuntimeWarning, match="no header"):
        raw = nl.read_recording(save(tmp_path, LEADS), montage=tmp_path / "cap.csv")
    assert_allclose(places_of(raw), 0.095 * unit, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "match"),
    [
        ("cap.csv", "name,x,y\nE1,1,2\n", "has no positions"),
        ("cap.csv", "name,x,y,z\nE1,1,two,3\n", "row 2, y is 'two'"),
        ("cap.csv", "name,x,y,z\nE1,1,2,3\nE1,3,2,1\n", "two positions for E1"),
        ("cap.csv", "name,x,y,z\nE1,9000,0,0\n", "fits no head"),
        ("cap.xyz", "name,x,y,z\nA,9,0,0\nB,0,9,0\nC,0,0,900\n", "C lies far"),
        ("cap.sfp", "no positions", "as a .sfp file"),
    ],
)
def test_a_failure_names_the_file_and_the_cause(tmp_path, name, text, match):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(ValueError, match=f"{name}.*{match}"):
        nl.read_recording(save(tmp_path, LEADS), montage=tmp_path / name)


def test_the_mni_frame_is_no_contradiction_but_a_swap_in_it_is(tmp_path):
    names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
    at = ten_five_montage().get_positions()["ch_pos"]
    nl.read_recording(save(tmp_path, names, [at[name] for name in names]))
    at["F3"], at["P3"] = at["P3"], at["F3"]
    with pytest.warns(RuntimeWarning, match="of F3, P3 contradict"):
        nl.read_recording(save(tmp_path, names, [at[name] for name in names]))


@pytest.mark.parametrize("factor", [100, 1000])
def test_slopes_are_per_metre_whatever_the_unit(tmp_path, factor):
    cap = places_of(nl.read_recording(save(tmp_path, NAMES)))
    slopes = []
    for places in (cap, factor * cap):
        raw = mne.io.read_raw(path := save(tmp_path, NAMES, places))
        within = nl.intrahemispheric_asymmetry(nl.compute_band_power(raw))
        slopes.append(within.get_data("slope"))
    assert_allclose(*slopes, rtol=1e-4)
    assert "(front −1, back +1)" in within.describe()
    with pytest.warns(RuntimeWarning, match="converted to metres"):
        assert_allclose(places_of(nl.read_recording(path)), cap, atol=1e-7)
