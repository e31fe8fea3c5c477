"""Figures of a journal's widths, whose text and files are fit for print."""

import re
import sys
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

NARROW, WIDE = 8.5 / 2.54, 18 / 2.54  # inches: one column, and two
SMALL, LARGE = 7.0, 8.0  # points
DPI = 300
_LETTERS_PER_INCH = 16  # at the large size
_REAL_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}


class PrintFigure(Figure):
    """A figure that saves real fonts at 300 dpi, and leaves ``rcParams`` alone."""

    def savefig(self, fname: Any, **options: Any) -> None:
        if plt.rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", DPI)
        # PdfPages embeds its fonts when it closes, by the settings that hold then.
        pdf = sys.modules.get("matplotlib.backends.backend_pdf")  # slow to import
        is_page = pdf is not None and isinstance(fname, pdf.PdfPages)
        with plt.rc_context({} if is_page else _REAL_FONTS):
            super().savefig(fname, **options)


def new_figure(width: float, height: float) -> Any:
    """Open a figure that is ``NARROW`` or ``WIDE``, with its height in inches."""
    dpi = 1.5 * plt.rcParams["figure.dpi"]  # print sizes are small on a screen
    return plt.figure(
        figsize=(width, height), dpi=dpi, layout="constrained", FigureClass=PrintFigure
    )


def fit_page(
    n_rows: int, n_cols: int, size: tuple[float, float]
) -> tuple[float, float]:
    """Give the print size for panels that would be ``size`` with 10-point text."""
    wanted = size[0] * n_cols + 1.0
    width = NARROW if wanted <= 5.3 else WIDE
    scale = float(np.clip(width / wanted, 0.6, LARGE / 10))
    return width, scale * size[1] * n_rows + 0.4


def _wrap(text: Text, inches: float) -> None:
    letters = max(int(inches * _LETTERS_PER_INCH * LARGE / text.get_fontsize()), 12)
    lines = []
    for line in text.get_text().split("\n"):
        clauses = re.split(r"(?<=[.:;]) ", line)
        # A break between two clauses reads better than one within a clause.
        is_split = len(clauses) == 2 and max(map(len, clauses)) <= letters < len(line)
        lines += clauses if is_split else [line]
    # A term such as p = 0.01 stays on one line.
    lines = [re.sub(r" ([=≤<]) ", "\0\\1\0", line) for line in lines]
    wrapped = (textwrap.fill(line, letters, break_long_words=False) for line in lines)
    text.set_text("\n".join(wrapped).replace("\0", " "))


def fit_text(fig: Any) -> None:
    """Give all text a size for print, and break titles and notes that are too long."""
    for ax in fig.axes:
        ax.tick_params(which="both", labelsize=SMALL)
    for text in fig.findobj(Text):
        text.set_fontsize(np.clip(text.get_fontsize(), SMALL, LARGE))
        # We set no formulas, so a dollar sign is a user's own.
        text.set_text(re.sub(r"(?<!\\)\$", r"\\$", text.get_text()))
    for text in fig.texts:
        _wrap(text, fig.get_figwidth())
    for ax in fig.axes:
        if spec := ax.get_subplotspec():
            share = len(spec.colspan) / spec.get_gridspec().ncols
            _wrap(ax.title, share * (fig.get_figwidth() - 0.7))
