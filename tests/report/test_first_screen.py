"""Pages, reports and notebooks open with the answer, in few words."""

import html
import re
from html.parser import HTMLParser

import mne
import numpy as np
import pandas as pd
import pytest
from helpers import make_study, noise_raw
from numpy.testing import assert_allclose
from scipy import stats

import mne_nonlin as nl
from mne_nonlin._cli import main
from mne_nonlin.findings._markup import render_findings
from mne_nonlin.findings._table import make_rows


class Visible(HTMLParser):
    """Gather the words of a page's body, outside tables and folded parts."""

    def __init__(self, page):
        super().__init__()
        self.open, self.words = [], []
        self.feed(page[page.rindex("<body") :])

    def handle_starttag(self, tag, attrs):
        if tag in ("details", "summary", "table", "style", "script"):
            self.open.append(tag)

    def handle_endtag(self, tag):
        if self.open and tag == self.open[-1]:
            self.open.pop()

    def handle_data(self, data):
        if self.open in ([], ["details", "summary"]):
            self.words += data.split()


def read_verdict(page):
    markup = re.search(r'<div class="nl-verdict">(.*?)</div>', page)[1]
    return html.unescape(re.sub("<.*?>", " ", markup))


@pytest.mark.slow
def test_a_cohorts_page(tmp_path):
    files = [tmp_path / f"{k}_raw.fif" for k in range(8)]
    for k, file in enumerate(files):
        noise_raw(10, k).save(file)
    table = pd.DataFrame({"file": files, "group": ["control", "patient"] * 4})
    analyses = ["irreversibility", "lempel_ziv"]
    cohort = nl.run_cohort(table, analyses, tmp_path / "o", by="group", test="ttest")
    page = cohort.report.read_text("utf-8")
    assert len(Visible(page).words) < 1000 and len(cohort.describe().split()) < 150
    verdict = read_verdict(page)
    assert "No difference was found in irreversibility, its asymmetry or" in verdict
    assert "With 8 people, the detectable difference" in verdict
    order = ['class="nl-verdict"', 'class="nl-table"', "<b>Checks", "<figure "]
    assert sorted(order, key=page.index) == order
    assert "are lost" not in page and "is lost" not in page  # there was none to lose
    for _, row in cohort.summary().iterrows():
        assert f" = {row['statistic']:.2f}, p " in cohort.describe(full=True)
        assert f" = {row['statistic']:.2f}, p " in page
    for defined in (
        "interhemispheric asymmetry",
        "front-back slope",
        "up-down balance",
    ):
        assert f"The {defined} " in cohort.methods()


@pytest.mark.slow
def test_a_recordings_page_with_a_brief_dropout(tmp_path, capsys):
    raw = noise_raw(30)
    raw[2, 1000:1015] = 0.0
    raw.save(path := tmp_path / "a_raw.fif")
    assert main(["report", str(path), f"--out={tmp_path}/r.html"]) == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert len(Visible(page).words) < 600
    assert 'nl-MATTERS">' not in page and "could change" not in read_verdict(page)
    opening = page[: page.index('id="Details"')]
    assert re.findall('<img class="img-fluid" alt="(.*?)"', opening) == [
        "Irreversibility",
        "Asymmetry",
    ]
    saved = nl.read_result(tmp_path / "r_irreversibility-nl.h5")
    assert saved.describe() in capsys.readouterr().out


def test_a_result_goes_into_a_report_and_a_notebook():
    raw = nl.simulation.simulate_eeg(30, side="left", rng=0).pick(["C3", "C4"])
    result = nl.compute_irreversibility(raw, dim=3, rng=0)
    report = mne.Report(verbose="error")
    result.add_to_report(report, "<b>Rest</b>")
    (section,) = report.html
    for markup in (section, result._repr_html_()):
        assert "significant in 1 of 2 channels" in read_verdict(markup)
        assert "The left is higher" in read_verdict(markup) and "nl-table" in markup
    assert "data:image/png" in section and "<b>Rest" not in section
    with pytest.raises(TypeError, match="mne.Report"):
        result.add_to_report("report.html")
    paragraph, _, *references = result.methods().splitlines()
    assert "patterns of length 3" in paragraph and "mirror image" in paragraph
    assert any(line.startswith("Bernardi et al. (2023).") for line in references)


def test_the_detectable_difference_is_found_four_times_in_five():
    values = np.random.default_rng(0).standard_normal((40, 2))
    study = make_study(values, group=np.repeat(["a", "b"], 20))
    row = nl.stats.compare_groups(study, "group", test="ttest").summary().iloc[0]
    error = abs(row["difference"] / row["statistic"])
    limit = stats.t.isf(0.025, row["df"])
    power = stats.nct.sf(limit, row["df"], row["detectable_difference"] / error)
    assert power == pytest.approx(0.8, abs=0.005)
    assert np.isnan(row["reliability"])  # band power has no standard error


def test_reliability_is_the_share_of_variance_that_is_no_noise():
    results = []
    for k in range(6):
        raw = nl.simulation.simulate_eeg(20, strength=k / 5, rng=k).pick(["C3", "C4"])
        results.append(nl.compute_irreversibility(raw, dim=3, null=None))
    study = nl.concatenate_results(results, {"group": list("ababab")}).average_scales()
    means = nl.average_channels(study)
    noise = (means.get_data("debiased_se") ** 2).mean(axis=0)
    expected = 1 - noise / means.get_data("debiased").var(axis=0, ddof=1)
    found = nl.stats.compare_groups(study, "group").summary()["reliability"]
    assert_allclose(found, expected.ravel().clip(0))


def test_no_end_of_an_interval_rounds_to_zero():
    ends = {"estimate": [0.02], "estimate_low": [-2e-5], "estimate_high": [0.04]}
    assert "(−0.00002 to 0.040)" in render_findings(make_rows(ends, label="A"))
