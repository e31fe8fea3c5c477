"""What MNE's users type works, or the error says what to type."""

from pathlib import Path

import mne
import pytest
from helpers import noise_raw
from numpy.testing import assert_array_equal

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.analyses._table import resolve_analyses


@pytest.fixture(scope="module")
def both():
    raw = noise_raw(8).set_annotations(mne.Annotations([0, 4], 4, ["rest", "task"]))
    return nl.by_condition(nl.compute_band_power, raw)


def test_a_name_selects(both):
    assert both.shape == (2, 6, 4) and both["task"].shape == (6, 4)
    assert_array_equal(both["task"].get_data(), both.get_data()[1])
    assert_array_equal(both[["task", "rest"]].get_data(), both.get_data()[::-1])
    assert both["alpha"].shape == (2, 6) and both["C3"].ch_names == ["C3"]
    columns = {"group": ["a", "b", "b"], "site": ["b", "c", "c"]}
    study = nl.concatenate_results([both] * 3, columns)
    assert study["c"].shape == (2, 2, 6, 4)
    with pytest.raises(KeyError, match=r"group, site.*sel\(group='b'\)"):
        study["b"]


def test_a_tag_selects_its_conditions():
    names = ["tone/left", "tone/right", "light/left"]
    raw = noise_raw(12).set_annotations(mne.Annotations([0, 4, 8], 4, names))
    left = nl.by_condition(nl.compute_band_power, raw)["left"]
    assert sorted(left.metadata.index) == ["light/left", "tone/left"]


def test_other_keys_get_their_cure(both):
    with pytest.raises(KeyError, match="choose from rest, task"):
        both["sleep"]
    with pytest.raises(KeyError, match=r"get_data\('power'\)"):
        both["power"]
    with pytest.raises(TypeError, match=r"sel\(segment=0\)"):
        both[0]
    pooled = nl.compute_band_power(noise_raw(4))
    with pytest.raises(KeyError, match="by_condition"):
        pooled["rest"]
    with pytest.raises(ValueError, match="by_condition"):
        pooled.plot_topomap(by="condition", show=False)


def test_maps_by_condition(both):
    figure = both["alpha"].plot_topomap(by="condition", show=False)
    assert {"rest", "task"} <= {ax.get_title() for ax in figure.axes}


@pytest.mark.parametrize("call", [nl.compute_band_power, nl.prepare])
def test_a_file_or_an_evoked_gets_a_cure_that_works(call):
    for name in ("a.edf", Path("a.edf")):
        with pytest.raises(TypeError, match=r"read_recording\('a.edf'\)"):
            call(name)
    evoked = mne.make_fixed_length_epochs(noise_raw(8), 4).average()
    with pytest.raises(TypeError, match="Epochs that it was averaged from") as refusal:
        call(evoked)
    call(eval(str(refusal.value).partition("use ")[2][:-1]))


def test_a_measure_of_complexity_names_an_analysis(tmp_path, capsys):
    wanted = resolve_analyses(["katz", "band_power", "lempel_ziv"])
    assert wanted == {
        "complexity": {"measures": ["katz", "lempel_ziv"]},
        "band_power": {},
    }
    with pytest.raises(ValueError, match="katz is a measure of complexity"):
        resolve_analyses(["katz", "complexity"])
    noise_raw(10).save(path := tmp_path / "a_raw.fif")
    args = ["report", str(path), f"--out={tmp_path}/r.html", "--analysis"]
    assert main([*args, "lempel_ziv"]) == 0
    assert nl.read_result(tmp_path / "r_complexity-nl.h5").variables == ["lempel_ziv"]
    with pytest.raises(SystemExit):
        main([*args, "lempel"])
    assert "'complexity'" in capsys.readouterr().err
