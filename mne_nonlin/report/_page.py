"""An mne.Report in which users' text stays text."""

import base64
import html
import io
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import mne

from .._files import atomic_write

_PACKAGES = ("mne-nonlin", "mne", "numpy", "scipy", "numba")


class Page:
    """Titles are ours alone: only some versions of MNE escape them."""

    def __init__(self, title: str) -> None:
        self._report = mne.Report(title=title, verbose="error")
        self.section: str | None = None

    def _add(self, title: str, markup: str, tag: str = "text") -> None:
        self._report.add_html(markup, title, tags=(tag,), section=self.section)

    def text(self, title: str, sentences: Iterable[str]) -> None:
        self._add(title, "".join(f"<p>{html.escape(line)}</p>" for line in sentences))

    def table(self, title: str, frame: Any) -> None:
        markup = frame.to_html(
            index=False,
            border=0,
            justify="left",
            na_rep="",
            classes="table table-sm",
            float_format="{:.3g}".format,
        )
        self._add(title, f'<div class="table-responsive">{markup}</div>')

    def figure(
        self, title: str, draw: Callable[..., Any], caption: str | None = None
    ) -> None:
        """Add a plot or, where the data rule it out (no positions, say), the reason."""
        try:
            fig = draw(show=False)
        except ValueError as error:
            self.text(title, [f"Not drawn. {error}"])
            return
        # Report.add_figure shears some figures, whose width in pixels it truncates.
        fig.savefig(image := io.BytesIO(), format="png", dpi=110)
        plt.close(fig)
        encoded = base64.b64encode(image.getvalue()).decode()
        self._add(
            title,
            '<figure class="text-center">'
            f'<img class="img-fluid" alt="{html.escape(title)}" '
            f'src="data:image/png;base64,{encoded}">'
            f'<figcaption class="figure-caption">{html.escape(caption or "")}'
            "</figcaption></figure>",
            "figure",
        )

    def save(self, path: Path, parameters: dict[str, Any]) -> None:
        import pandas as pd

        self.section = None
        rows = [(name, _shorten(value)) for name, value in parameters.items()]
        self.table("Parameters", pd.DataFrame(rows, columns=["Parameter", "Value"]))
        self.text("Versions", [", ".join(f"{p} {version(p)}" for p in _PACKAGES)])
        with atomic_write(path) as scratch:
            self._report.save(scratch, open_browser=False, verbose="error")


def _shorten(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shorten, value))
    return f"{value:.5g}" if isinstance(value, float) else str(value)
