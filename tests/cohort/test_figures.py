"""Which figures the cohort's page draws for each design."""

from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import make_study

from mne_nonlin.cohort._answers import find_answer
from mne_nonlin.cohort._design import Design
from mne_nonlin.cohort._page import add_analysis
from mne_nonlin.viz import _paint


@pytest.mark.parametrize(
    "groups, expected",
    [
        ("ab", [["b", "a", "a − b"]]),
        ("abc", [["b", "a", "c", "a − b", "c − b"]]),
        ("abcd", [["b", "a", "c", "d", "a − b", "c − b", "d − b"]]),
        ("abcde", [["b", g, f"{g} − b"] for g in "acde"]),
    ],
)
@pytest.mark.slow
def test_one_figure_holds_the_groups_and_their_tests(monkeypatch, groups, expected):
    monkeypatch.setattr(_paint, "paint", lambda *_: None)
    n, drawn = 4 * len(groups), []
    x = np.tile(
        np.random.default_rng(0).standard_normal((4, 4, 1)), (len(groups), 1, 1)
    )
    columns = {
        "sex": list("fmmm") + list("ffmm") * (n // 4 - 1),
        "file": [*map(str, range(n))],
    }
    study = make_study(x, **columns, group=np.repeat(list(groups), 4))

    def figure(title, draw, caption=None, folded=True):
        fig = draw(show=False)
        labels = [ax.get_label() for ax in fig.axes]
        drawn.append([v[4:] for v in labels if v not in ("scale", "b0: people")])
        plt.close(fig)

    page = SimpleNamespace(
        figure=figure, text=lambda *_: None, table=lambda *_, **__: None
    )
    design = Design("group", None, None, "b", None, "fdr", 0, ["sex"], ["power"])
    add_analysis(page, find_answer("band_power", study, study, design), design)
    assert drawn == expected
