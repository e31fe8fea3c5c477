"""Analyses of other packages, which the commands find by their entry points."""

import sys

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import noise_raw
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.analyses._table import ANALYSES

NAME = "lagged_correlation"  # in tests/plugin
MODULE = """
import numpy as np
import mne_nonlin as nl

class Spread(nl.Result):
    traits = {"sd": nl.Traits(is_main=True)}

def compute_spread(inst):
    found = nl.compute_measure(inst, lambda x: {"mean": x.mean(), "sd": x.std()})
    return Spread(found.info, found.to_xarray(), found.params)

SPREAD = nl.Analysis("The spread", compute_spread)
"""


@pytest.fixture
def offer(tmp_path, monkeypatch):
    """Install the module ``other``, with these entry points."""

    def install(*points, package="other"):
        (tmp_path / "other.py").write_text(MODULE, "utf-8")
        (folder := tmp_path / f"{package}-1.0.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {package}\nVersion: 1.0\n", "utf-8")
        lines = ["[mne_nonlin.analyses]", *points]
        (folder / "entry_points.txt").write_text("\n".join(lines), "utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        vars(ANALYSES).pop("_others", None)

    yield install
    vars(ANALYSES).pop("_others", None)
    sys.modules.pop("other", None)


def recording(seed=0, coupling=0.0):
    """Noise in which F4 follows F3 by two samples, during rest and a task."""
    raw = noise_raw(seed=seed).pick(["F3", "F4", "C3", "C4"])
    raw[1] = raw.get_data()[1] + coupling * np.roll(raw.get_data()[0], 2)
    return raw.set_annotations(mne.Annotations([0, 10], 10, ["rest", "task"]))


def report(folder, *args):
    recording(coupling=1).save(folder / "a_raw.fif", fmt="double", overwrite=True)
    options = ["--out", str(folder / "r.html"), "--lowpass", "none"]
    return main(["report", str(folder / "a_raw.fif"), *options, *args])


def cohort(folder, *args):
    files = [f"s{k}_raw.fif" for k in range(6)]
    for k, file in enumerate(files):
        recording(k, k % 2).save(folder / file)
    table = pd.DataFrame({"file": files, "group": ["a", "b"] * 3})
    table.to_csv(folder / "study.csv", index=False)
    options = ["--out", str(folder / "out"), "--by", "group", "--test", "ttest"]
    return main(["cohort", str(folder / "study.csv"), *options, *args])


def read_saved(folder, name):
    return nl.read_result(folder / f"r_{name}-nl.h5")


@pytest.mark.parametrize(
    "args, dim",
    [([], "segment"), (["--window", "10"], "time"), (["--by-condition"], "condition")],
)
@pytest.mark.slow
def test_report(tmp_path, args, dim):
    assert report(tmp_path, "--analysis", NAME, "--set", "n_samples=3", *args) == 0
    page, analysis = (tmp_path / "r.html").read_text("utf-8"), ANALYSES[NAME]
    assert all(t in page for t in (analysis.title, analysis.meaning, analysis.methods))
    assert "Not shown" not in page
    saved = read_saved(tmp_path, NAME)
    assert type(saved).__name__ == "LaggedCorrelation"
    assert saved.params["n_samples"] == 3
    lead = saved.to_xarray()["lead"].mean(dim)
    assert lead.loc["F3", "F4"] > 0.2
    assert_allclose(lead, -lead.values.T, atol=1e-12)


def test_the_first_finding_is_of_the_main_variable():
    first = ANALYSES[NAME].compute(recording(coupling=1)).describe().splitlines()[0]
    assert "lead" in first.lower() and "forward" not in first.lower()


@pytest.mark.parametrize(
    "args",
    [
        [],
        pytest.param(["--n-jobs", "2"], marks=pytest.mark.slow),
        pytest.param(["--window", "10"], marks=pytest.mark.slow),
        pytest.param(["--by-condition"], marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_cohort_finds_the_planted_direction(tmp_path, args):
    assert cohort(tmp_path, "--analysis", NAME, *args) == 0
    tests = pd.read_csv(tmp_path / "out" / "statistics.csv").query("variable == 'lead'")
    largest = tests.loc[tests["difference"].idxmax()]
    assert (largest["source"], largest["target"]) == ("F3", "F4")
    assert largest["p_value"] < 0.01


@pytest.mark.slow
def test_a_title_and_a_function_of_the_recording_are_enough(offer, tmp_path):
    offer("spread = other:SPREAD")
    assert report(tmp_path, "--analysis", "spread") == 0
    assert "The spread" in (tmp_path / "r.html").read_text("utf-8")
    assert read_saved(tmp_path, "spread").main_variable == "sd"
    assert cohort(tmp_path, "--analysis", "spread") == 0
    assert {*pd.read_csv(tmp_path / "out" / "statistics.csv")["variable"]} == {"sd"}


def test_what_is_derived_from_another_packages_result_keeps_its_main_variable(offer):
    offer("spread = other:SPREAD")
    result = ANALYSES["spread"].compute(recording())
    assert nl.average_channels(result).main_variable == "sd"
    sd = result.average().get_data("sd")
    sides = nl.interhemispheric_asymmetry(result)
    assert_allclose(sides.get_data("difference"), sd[1::2] - sd[::2])


@pytest.mark.parametrize("target", ["missing:X", "other:X", "other:compute_spread"])
def test_one_that_cannot_be_loaded_is_named(offer, tmp_path, capsys, target):
    offer(f"broken = {target}")
    assert report(tmp_path, "--analysis", "broken") == 1
    assert f"'broken' cannot be loaded from {target}" in capsys.readouterr().err


def test_one_that_cannot_be_loaded_costs_only_itself(offer, tmp_path, capsys):
    offer("broken = missing:X", "spread = other:SPREAD")
    with pytest.raises(SystemExit, match="0"):
        main(["report", "--help"])
    assert "spread" in capsys.readouterr().out
    assert report(tmp_path, "--analysis", "spread") == 0


def test_our_names_cannot_be_taken(offer):
    offer("band_power = other:SPREAD")
    assert ANALYSES["band_power"].compute is nl.compute_band_power
    assert list(ANALYSES).count("band_power") == 1


def test_a_name_that_two_packages_offer_is_refused(offer):
    offer("spread = other:SPREAD")
    offer("spread = lagged_correlation:LAGGED_CORRELATION", package="third")
    with pytest.raises(ValueError, match="other:SPREAD") as caught:
        ANALYSES["spread"]
    assert "lagged_correlation:" in str(caught.value)


def test_a_class_may_have_the_name_of_one_of_ours(tmp_path):
    ours = nl.compute_band_power(recording())
    theirs = type("BandPower", (nl.Result,), {"__module__": "elsewhere"})
    theirs(ours.info, ours.to_xarray(), {}).save(tmp_path / "a-nl.h5")
    ours.save(tmp_path / "b-nl.h5")
    assert type(nl.read_result(tmp_path / "a-nl.h5")) is theirs
    assert type(nl.read_result(tmp_path / "b-nl.h5")) is nl.BandPower


def test_reading_a_file_imports_nothing_that_it_names(offer, tmp_path, monkeypatch):
    offer("spread = other:SPREAD")
    result = ANALYSES["spread"].compute(recording())
    result.save(tmp_path / "a-nl.h5")
    assert type(nl.read_result(tmp_path / "a-nl.h5")) is type(result)
    del sys.modules["other"]  # as in a new process
    module = sys.modules[nl.Result.__module__]
    rest = [one for one in module._CONTAINERS if one.__module__ != "other"]
    monkeypatch.setattr(module, "_CONTAINERS", rest)
    plain = nl.read_result(tmp_path / "a-nl.h5")
    assert type(plain) is nl.Result and "other" not in sys.modules
    assert_array_equal(plain.get_data("sd"), result.get_data("sd"))


@pytest.mark.parametrize(
    "second, setting", [(NAME, "n_samples=0"), ("permutation_entropy", "dim=1")]
)
def test_a_bad_parameter_stops_a_report_before_the_computing(
    offer, tmp_path, capsys, monkeypatch, second, setting
):
    offer("spread = other:SPREAD")
    calls = []
    monkeypatch.setattr(nl, "compute_measure", lambda *args: calls.append(args))
    analyses = ["--analysis", "spread", "--analysis", second]
    assert report(tmp_path, *analyses, "--set", setting) == 1
    assert f"{second}: {setting.partition('=')[0]}" in capsys.readouterr().err
    assert not calls and not [*tmp_path.glob("r*")]
