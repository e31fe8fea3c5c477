"""A figure names the one or two people who give most of a blob."""

import numpy as np
import pytest
from helpers import make_study

import mne_nonlin as nl
from mne_nonlin.report._page import Page

PEOPLE = {
    "group": np.repeat(["control", "ill"], 12),
    "subject": [*"abcdefghijklmnopqrstuvwx"],
}


def study_with(outliers, size=40.0):
    values = np.random.default_rng(0).uniform(0.5, 1.5, (24, 6))
    values[outliers, 2] = size
    return make_study(values, **PEOPLE), values


def notes_of(figure):
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


@pytest.mark.parametrize(
    "outliers, who", [([13], "n gives"), ([13, 20], "n and u give")]
)
@pytest.mark.parametrize(
    "draw",
    [
        lambda study: study.plot_topomap(by="group"),
        lambda study: nl.stats.compare_groups(study, "group").plot_study(),
        lambda study: nl.stats.linear_model(study, "group").plot_study("group"),
    ],
)
@pytest.mark.filterwarnings("ignore:The SD of")
def test_they_are_named_with_the_channel(draw, outliers, who):
    study, values = study_with(outliers)
    share = 100 * values[outliers, 2].sum() / values[12:, 2].sum()
    assert f"{who} {share:.0f} % of the mean at C3 (ill" in notes_of(draw(study))


def test_a_blob_that_many_share_gets_no_note():
    for study, _ in (study_with([]), study_with(range(12, 20))):
        assert "few people" not in notes_of(study.plot_topomap(by="group"))


def test_a_page_has_it_as_text(tmp_path):
    page = Page("A page")
    page.figure("Maps", study_with([13], 90)[0].plot_topomap)
    page.save(tmp_path / "a.html", {})
    assert "few people: n gives" in (tmp_path / "a.html").read_text("utf-8")
