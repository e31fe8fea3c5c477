"""An mne.Report that opens with the answer, and in which users' text stays text."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import mne
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg

from .._files import atomic_write
from .._messages import surviving
from .._words import say_number, say_value
from ..findings._checks import Check, say_doubts
from ..findings._markup import (
    STYLE,
    name_anchor,
    render_checks,
    render_fold,
    render_list,
    render_verdict,
)
from ._figure_files import FigureFiles

_PACKAGES = ("mne-nonlin", "mne", "numpy", "scipy", "numba")
# Pixels for an inch of a figure. On the page, 8 points are then 14 pixels, and twice
# as many are drawn for fine screens, unless the figure is folded away.
_SHOWN_DPI = 126
_TAGS = ("mne-nonlin",)
# Our own pages have few sections, so the table takes the room of MNE's navigation.
_FULL_WIDTH = """<style>
#toc, #filter-by-tags-dropdown-menu, #accordion-header-Summary { display: none }
#top-bar, footer nav { padding: 0; position: static !important }
#top-bar img { width: 56px }
#top-bar .navbar-brand { padding: 0 } #top-bar .fs-3 { font-size: 1.1rem !important }
#content { margin: .3rem auto 0 !important; max-width: 1400px; width: 100% }
#content .accordion-body { padding: .5rem .9rem }
</style>"""


def _make_png(fig: Any, fineness: float) -> bytes:
    """Draw once, where ``savefig`` draws twice, and compress lightly.

    ``Report.add_figure`` shears some figures, whose width in pixels it truncates.
    """
    canvas, image = FigureCanvasAgg(fig), io.BytesIO()
    fig.set_dpi(fineness * _SHOWN_DPI)
    canvas.draw()
    options = {"compress_level": 2}
    plt.imsave(
        image,
        canvas.buffer_rgba(),
        format="png",
        origin="upper",
        dpi=fig.dpi,
        pil_kwargs=options,
    )
    return image.getvalue()


def _row(parts: Iterable[str]) -> str:
    return f'<div class="nl-row">{"".join(parts)}</div>'


@dataclass
class _Section:
    """What is seen at once, and what is folded under it."""

    figures: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    more_figures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)

    def render_rest(self) -> str:
        return "".join([*self.texts, _row(self.more_figures), *self.tables])

    def render(self) -> str:
        rest = "What it measures, with more figures and tables"
        has_rest = self.texts or self.more_figures or self.tables
        return _row(self.figures) + (
            render_fold(rest, self.render_rest()) if has_rest else ""
        )


class Page:
    """The answer, a section of figures for each analysis, and the folded details.

    A section in which no figure is to be seen at once goes among the details.
    """

    def __init__(self, title: str, files: FigureFiles | None = None) -> None:
        self._title, self._files = title, files
        self._sections: dict[str, _Section] = {}
        self._printed: dict[str, bytes] = {}
        self._opening = ""
        self.section = "Notes"

    @property
    def _current(self) -> _Section:
        return self._sections.setdefault(self.section, _Section())

    def text(self, title: str, sentences: Iterable[str]) -> None:
        markup = f"<h6><b>{escape(title)}</b></h6>" if title else ""
        if len(lines := list(sentences)) > 2:
            markup += render_list(lines)
        else:
            markup += "".join(f"<p>{escape(line)}</p>" for line in lines)
        self._current.texts.append(markup)

    def table(self, title: str, frame: Any, *, folded: bool = False) -> None:
        markup = frame.to_html(
            index=False,
            border=0,
            justify="left",
            na_rep="",
            classes="table table-sm",
            float_format=say_number,
        )
        self._current.tables.append(
            f"<details{'' if folded else ' open'}><summary>{escape(title)}"
            f'</summary><div class="table-responsive">{markup}</div></details>'
        )

    def figure(
        self,
        title: str,
        draw: Callable[..., Any],
        caption: str | None = None,
        *,
        folded: bool = True,
    ) -> None:
        """Add a plot or, where the data rule it out (no positions, say), the reason."""
        section = self._current
        with surviving(f"{self.section}: the figure {title!r}"):
            try:
                fig = draw(show=False)
            except ValueError as error:
                self.text("", [f"Not drawn: {title}. {error}"])
                return
            markup = self._render_figure(fig, title, caption, 1 if folded else 2)
            (section.more_figures if folded else section.figures).append(markup)

    def _render_figure(
        self, fig: Any, title: str, caption: str | None, fineness: int
    ) -> str:
        plt.close(fig)
        caption = f"{caption or ''} {getattr(fig, 'nonlin_caption', '')}".strip()
        with warnings.catch_warnings():  # the plot has named such labels already
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently")
            encoded = base64.b64encode(_make_png(fig, fineness)).decode()
            if self._files is not None:
                fig.savefig(printed := io.BytesIO(), format=self._files.format, dpi=300)
                name = re.sub(r"[^a-z0-9]+", "_", f"{self.section} {title}".lower())
                name = f"{len(self._printed) + 1:02d}_{name[:80].strip('_')}"
                self._printed[name] = printed.getvalue()
        return (
            f'<figure style="--width:{fig.get_figwidth() * _SHOWN_DPI:.0f}px">'
            f'<img class="img-fluid" alt="{escape(title)}" '
            f'src="data:image/png;base64,{encoded}"><figcaption class="figure-caption">'
            f"<b>{escape(title)}.</b> {escape(caption)}</figcaption></figure>"
        )

    def open_with(
        self,
        facts: Sequence[str],
        verdict: Sequence[str],
        findings: str,
        checks: Sequence[Check],
        beside: str = "",
    ) -> None:
        """Put the answer at the top, with the figures of the section ``beside``."""
        checked = f"<h6 class='mt-2 mb-1'><b>Checks</b></h6>{render_checks(checks)}"
        answer = findings + checked
        if figures := self._sections.get(beside, _Section()).figures:
            left = f'<div class="nl-main">{answer}</div>'
            right = f'<div class="nl-side">{_row(figures)}</div>'
            answer = _row([left, right])
            figures.clear()  # they stand once
        self._opening = (
            f'{STYLE}{_FULL_WIDTH}<p class="nl-facts">{escape(" · ".join(facts))}</p>'
            f"{render_verdict([*verdict, *say_doubts(checks)])}{answer}"
        )

    def add_section_to(
        self, report: Any, verdict: Sequence[str], findings: str
    ) -> None:
        """Put the current section into another report, under its verdict and table."""
        markup = STYLE + render_verdict(verdict) + findings + self._current.render()
        report.add_html(markup, _make_safe(self.section), tags=_TAGS)

    def save(self, path: Path, parameters: dict[str, Any]) -> None:
        self.section = "Methods"
        rows = [
            (name, say_value(value) or "none") for name, value in parameters.items()
        ]
        rows += [(f"version of {name}", version(name)) for name in _PACKAGES]
        frame = pd.DataFrame(rows, columns=["Parameter", "Value"])
        self.table("Every parameter, with times in seconds", frame, folded=True)
        report = mne.Report(title=self._title, verbose="error")
        report.add_html(self._opening, "Summary", tags=_TAGS)
        details = []
        for title, section in self._sections.items():
            if section.figures:
                report.add_html(section.render(), _make_safe(title), tags=_TAGS)
            else:
                details.append(
                    render_fold(title, section.render_rest(), name_anchor(title))
                )
        report.add_html("".join(details), "Details", tags=_TAGS)
        with atomic_write(path) as scratch:
            report.save(scratch, open_browser=False, verbose="error")
        if self._files is not None:
            self._files.write(self._printed, path)


def _make_safe(title: str) -> str:
    """Take markup out of a title, as only some versions of MNE escape it."""
    return title.translate(str.maketrans('<>"', "‹›”"))
