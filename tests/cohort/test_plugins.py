"""Users' and other packages' code: its upgrades, its warnings and its faults."""

import html
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import NAMES, noise_raw

import mne_nonlin as nl
from mne_nonlin import _messages
from mne_nonlin._cli import main
from mne_nonlin.analyses._table import ANALYSES

PLUGIN = """
import numpy as np, mne_nonlin as nl
class Span(nl.Measure):
    {}
def compute_span(inst, *, picks=None):
    found = nl.compute_measure(inst, np.ptp, picks=picks, segment_duration=2)
    return Span(found.info, found.to_xarray(), found.params)
SPAN = nl.Analysis("Span", compute_span, {})
"""


@pytest.fixture
def table(tmp_path):
    for k in range(2):
        noise_raw(10, k).save(tmp_path / f"s{k}_raw.fif")
    (tmp_path / "t.csv").write_text("file\ns0_raw.fif\ns1_raw.fif\n", "utf-8")
    return tmp_path / "t.csv"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def forget():
        sys.modules.pop("span", None)
        vars(ANALYSES).pop("_others", None)

    def install(options="", body="pass", version="1"):
        (facts := tmp_path / "site/span-1.dist-info").mkdir(parents=True, exist_ok=True)
        for path, text in {
            facts / "METADATA": f"Name: span\nVersion: {version}\n",
            facts / "entry_points.txt": "[mne_nonlin.analyses]\nspan = span:SPAN\n",
            facts.with_name("span.py"): PLUGIN.format(body, options),
        }.items():
            path.write_text(text, "utf-8")
        monkeypatch.syspath_prepend(facts.parent)
        forget()

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield install
    forget()


def test_a_plugin_is_reused_until_its_version_or_its_source_changes(table, install):
    counts = []
    halved = "prepare=lambda raw: raw.apply_function(lambda x: x / 2)"
    for options, version in [("", "1"), ("", "1"), ("", "2"), (halved, "2")]:
        install(options, version=version)
        cohort = nl.run_cohort(table, ["span", "band_power"], table.parent / "out")
        counts.append(cohort.n_computed)
    assert counts == [4, 0, 2, 2]


@pytest.mark.parametrize("command", ["report", "cohort"])
@pytest.mark.parametrize(
    "fault",
    [
        {"options": "methods=lambda r: r.params['x'], figures=lambda r, _: 1 / 0"},
        {"options": "derived=(lambda _: None,), methods=lambda r: 1 / 0"},
        {"body": "def describe(self, **_): raise KeyError('x')"},
        {"body": "def plot_topomap(self, *_, **__): return 'no figure'"},
    ],
)
def test_a_fault_in_a_figure_or_text_costs_only_itself(
    table, install, command, fault, capsys
):
    install(**fault)
    source = table if command == "cohort" else table.with_name("s0_raw.fif")
    out = table.parent / ("out" if command == "cohort" else "r.html")
    words = "--analysis span --analysis band_power --out".split()
    assert main([command, str(source), *words, str(out)]) == 0
    assert "warning: Span: the " in capsys.readouterr().err
    page = next(table.parent.rglob("*.html")).read_text("utf-8")
    assert "failed, and is left out" in page and "Relative power" in page
    assert len([*table.parent.rglob("*-nl.h5")]) == (4 if command == "cohort" else 2)


@pytest.mark.parametrize("category", [UserWarning, DeprecationWarning, FutureWarning])
@pytest.mark.parametrize("window", [None, 5])
def test_a_users_warning_reaches_the_page(table, monkeypatch, category, window):
    developers = DeprecationWarning, FutureWarning, EncodingWarning
    monkeypatch.setattr(_messages, "_FOR_DEVELOPERS", developers)

    def careful(x):
        warnings.warn("It <did not> converge.", category, stacklevel=2)
        return x.std()

    analyses = {"measure": {"function": careful, "segment_duration": 2}}
    for n_reused in (0, 2):
        with pytest.warns(RuntimeWarning, match="warnings about s0_raw.fif"):
            cohort = nl.run_cohort(table, analyses, table.parent / "o", window=window)
        assert cohort.n_reused == n_reused
        assert cohort.warnings["warning"].str.contains("<did not> conv").sum() == 2
        assert html.escape("<did not>") in cohort.report.read_text("utf-8")


def test_a_librarys_deprecation_is_held_back(monkeypatch):
    monkeypatch.setattr(_messages, "_FOR_DEVELOPERS", (DeprecationWarning,))
    library = {"__name__": "numpy.old", "warnings": warnings}
    with _messages.collect_warnings() as heard:
        exec("warnings.warn('old', DeprecationWarning); warnings.warn('odd')", library)
    assert heard == ["odd"]


@pytest.mark.slow
@pytest.mark.parametrize("declares", [True, False])
def test_a_users_class_is_whole_with_workers(table, declares):
    class Power(nl.Result):
        if declares:
            traits = {"power": nl.Traits(is_signed=True)}

    def power(inst):
        found = nl.compute_band_power(inst)
        return Power(found.info, found.to_xarray(), found.params)

    for n_reused in (0, 2):
        (table.parent / "o/values.csv").unlink(missing_ok=True)
        cohort = nl.run_cohort(
            table, power, table.parent / "o", n_jobs=2, cache_key="1"
        )
        assert type(cohort.results["power"]) is Power and cohort.failures.empty
        assert cohort.n_reused == n_reused


@pytest.mark.parametrize("follows_rate", [{}, {"follows_rate": False}])
def test_a_declared_trait_leaves_the_cautious_others(follows_rate):
    class Rough(nl.Measure):
        traits = {"value": nl.Traits(is_main=True, **follows_rate)}

    found = []
    for k in range(6):
        one = nl.compute_measure(noise_raw(10, k, 100.0 * (1 + k % 2)), np.std)
        found.append(Rough(one.info, one.to_xarray(), one.params))
    study = nl.concatenate_results(found, {"group": ["a", "b"] * 3})
    with _messages.collect_warnings() as heard:
        nl.stats.compare_groups(study, "group", test="ttest")
    assert any("sampling rates" in text for text in heard) != bool(follows_rate)


def test_a_selection_drops_the_test_that_no_longer_fits():
    variables = {
        "x": (("segment", "channel"), np.ones((4, 6))),
        "p_corrected": ("channel", np.full(6, 0.001)),
        "p_value": ((), 0.001),
    }
    data = xr.Dataset(variables, {"segment": np.arange(4), "channel": NAMES})
    result = nl.Result(noise_raw(1).info, data, {})
    assert result.sel(segment=[0, 1]).variables == ["x"]
    assert result.sel(channel=["C3"]).variables == ["x", "p_corrected"]
    assert result.sel(segment=[3, 2, 1, 0]).variables == result.variables


def test_an_unused_result_is_out_of_sight_but_not_lost(table):
    frame, out = pd.read_csv(table), table.parent / "out"
    first = nl.run_cohort(table, "band_power", out)
    nl.run_cohort(table, "band_power", out, select={"file": frame["file"][0]})
    assert len([*(out / "recordings").glob("*-nl.h5")]) == 1
    assert first.results["band_power"].get_data().shape[0] == 2
    assert nl.run_cohort(table, "band_power", out).n_reused == 2


def test_the_warning_before_a_failure_is_kept(table):
    def fit(raw):
        if raw.filenames[0].name == "s0_raw.fif":
            warnings.warn("No convergence.", stacklevel=1)
            raise RuntimeError("boom")

    with pytest.warns(RuntimeWarning):
        cohort = nl.run_cohort(table, "band_power", table.parent / "o", preprocess=fit)
    assert cohort.warnings.values.tolist() == [["s0_raw.fif", "No convergence."]]
