"""An mne.Report that opens with a summary, and in which users' text stays text."""

import base64
import html
import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import mne
from matplotlib.backends.backend_agg import FigureCanvasAgg

from .._files import atomic_write
from .._messages import surviving
from .._words import say_number, say_value
from ._figure_files import FigureFiles

_PACKAGES = ("mne-nonlin", "mne", "numpy", "scipy", "numba")
# Pixels for an inch of a figure. On the page, 8 points are then 14 pixels, and twice
# as many are drawn, for fine screens.
_SHOWN_DPI = 126
_BESIDE = "flex:3 1 30em;min-width:0;max-width:max-content"
_ROW = (
    '<div style="display:flex;flex-wrap:wrap;gap:0 1.5em;justify-content:center;'
    'align-items:flex-start">{}</div>'
)


def _paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{html.escape(line)}</p>" for line in sentences)


def _make_png(fig: Any) -> bytes:
    """Draw once, where ``savefig`` draws twice, and compress lightly.

    ``Report.add_figure`` shears some figures, whose width in pixels it truncates.
    """
    canvas, image = FigureCanvasAgg(fig), io.BytesIO()
    fig.set_dpi(2 * _SHOWN_DPI)
    canvas.draw()
    options = {"compress_level": 3}
    plt.imsave(
        image,
        canvas.buffer_rgba(),
        format="png",
        origin="upper",
        dpi=fig.dpi,
        pil_kwargs=options,
    )
    return image.getvalue()


class Page:
    """Sections of text, figures and tables, in that order.

    A section's title is ours alone, as only some versions of MNE escape it.
    """

    def __init__(self, title: str, files: FigureFiles | None = None) -> None:
        self._title, self._files = title, files
        self._sections: dict[str, dict[str, list[str]]] = {}
        self._printed: dict[str, bytes] = {}
        self._first_figures: dict[str, str] = {}
        self.section = "Notes"

    def _add(self, kind: str, markup: str) -> None:
        empty: dict[str, list[str]] = {"text": [], "figures": [], "tables": []}
        self._sections.setdefault(self.section, empty)[kind].append(markup)

    def text(self, title: str, sentences: Iterable[str]) -> None:
        heading = f"<h6><b>{html.escape(title)}</b></h6>" if title else ""
        lines = list(sentences)
        if title and len(lines) > 2:
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            self._add("text", f"{heading}<ul>{items}</ul>")
        else:
            self._add("text", heading + _paragraphs(lines))

    def table(self, title: str, frame: Any, *, folded: bool = False) -> None:
        markup = frame.to_html(
            index=False,
            border=0,
            justify="left",
            na_rep="",
            classes="table table-sm",
            float_format=say_number,
        )
        self._add(
            "tables",
            f"<details{'' if folded else ' open'}><summary>{html.escape(title)}"
            f'</summary><div class="table-responsive">{markup}</div></details>',
        )

    def figure(
        self, title: str, draw: Callable[..., Any], caption: str | None = None
    ) -> None:
        """Add a plot or, where the data rule it out (no positions, say), the reason."""
        with surviving(f"{self.section}: the figure {title!r}"):
            try:
                fig = draw(show=False)
            except ValueError as error:
                self.text("", [f"Not drawn: {title}. {error}"])
            else:
                self._add_figure(fig, title, caption)

    def _add_figure(self, fig: Any, title: str, caption: str | None) -> None:
        plt.close(fig)
        with warnings.catch_warnings():  # the plot has named such labels already
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently")
            encoded = base64.b64encode(_make_png(fig)).decode()
            if self._files is not None:
                fig.savefig(printed := io.BytesIO(), format=self._files.format, dpi=300)
                name = re.sub(r"[^a-z0-9]+", "_", f"{self.section} {title}".lower())
                name = f"{len(self._printed) + 1:02d}_{name[:80].strip('_')}"
                self._printed[name] = printed.getvalue()
        markup = (
            f'<figure style="width:{fig.get_figwidth() * _SHOWN_DPI:.0f}px;'
            f'max-width:100%"><img class="img-fluid" alt="{html.escape(title)}" '
            f'src="data:image/png;base64,{encoded}"><figcaption class="figure-caption">'
            f"<b>{html.escape(title)}.</b> {html.escape(caption or '')}</figcaption>"
            "</figure>"
        )
        self._add("figures", markup)
        self._first_figures.setdefault(self.section, markup)

    def open_with(
        self, summary: list[str], serious: Sequence[str], beside: str = ""
    ) -> None:
        """Put what is known last at the top, with the first figure of ``beside``."""
        rest, self._sections = self._sections, {}
        self.section = "Summary"
        figure = self._first_figures.get(beside, "")
        if figure:  # it moves, so that it stands once
            rest[beside]["figures"].remove(figure)
        added = rest.pop("Summary", {})
        text = f'<div style="flex:1 1 20em">{_paragraphs(summary)}</div>'
        if figure:  # a wide one shrinks, to stay beside the text
            text += f'<div style="{_BESIDE}">{figure}</div>'
        self._add("text", _ROW.format(text))
        for kind, parts in added.items():
            self._sections["Summary"][kind] += parts
        if warned := _paragraphs(dict.fromkeys(serious)):
            self.section = "Read this first"
            self._add(
                "text",
                f'<div class="alert alert-warning">{warned}</div>',
            )
        self._sections |= rest

    def save(self, path: Path, parameters: dict[str, Any]) -> None:
        import pandas as pd

        self.section = "Methods"
        rows = [
            (name, say_value(value) or "none") for name, value in parameters.items()
        ]
        rows += [(f"version of {name}", version(name)) for name in _PACKAGES]
        frame = pd.DataFrame(rows, columns=["Parameter", "Value"])
        self.table("Every parameter, with times in seconds", frame, folded=True)
        report = mne.Report(title=self._title, verbose="error")
        for title, parts in self._sections.items():
            markup = (
                *parts["text"],
                _ROW.format("".join(parts["figures"])),
                *parts["tables"],
            )
            report.add_html("".join(markup), title, tags=("mne-nonlin",))
        with atomic_write(path) as scratch:
            report.save(scratch, open_browser=False, verbose="error")
        if self._files is not None:
            self._files.write(self._printed, path)
