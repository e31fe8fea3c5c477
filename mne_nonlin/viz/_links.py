"""Links and arrows between sensors on the head."""

from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.patches import FancyArrowPatch

from ..sensors._geometry import NO_POSITIONS, positions, project_head, rows_by_type
from . import _figure as figure
from ._colours import SIGN_COLOURS
from ._surfaces import Surface, draw_outline

_MOST_LINKS = 300  # in one panel; more would be a blot


def _draw_head(ax: Any, info: mne.Info) -> dict[str, np.ndarray]:
    placed = np.isfinite(positions(info)[:, 0])
    if not placed.any():
        raise ValueError(NO_POSITIONS)
    points = np.empty((info["nchan"], 2))
    for rows in rows_by_type(info).values():
        points[rows] = project_head(mne.pick_info(info, rows, verbose="error"))
    draw_outline(ax, Surface(np.flatnonzero(placed), points[placed]))
    at = {info.ch_names[row]: points[row] for row in np.flatnonzero(placed)}
    ax.plot(*points[placed].T, "o", color="0.3", markersize=2.5, zorder=4)
    if len(at) <= 32:
        box = {"boxstyle": "round,pad=0.1", "fc": "w", "ec": "none", "alpha": 0.85}
        style = {"size": 7, "ha": "center", "va": "center", "bbox": box, "zorder": 5}
        for name, point in at.items():
            ax.text(*point, figure.plain(name), **style)
    return at


def _list_links(
    matrix: Any, at: dict[str, Any], directed: bool
) -> list[tuple[str, str, float]]:
    cells = matrix.transpose("source", "target")
    links = {}
    for a, row in zip(cells["source"].values, cells.values):
        for b, value in zip(cells["target"].values, row):
            if a != b and a in at and b in at and np.isfinite(value):
                links[(a, b) if directed else tuple(sorted((a, b)))] = (a, b, value)
    return list(links.values())


def _draw_link(ax: Any, start: Any, end: Any, colour: Any, directed: bool) -> None:
    style: dict[str, Any] = {"lw": 1.2, "mutation_scale": 9, "shrinkA": 5, "shrinkB": 6}
    style["arrowstyle"] = "-|>" if directed else "-"
    if directed:
        style["connectionstyle"] = "arc3,rad=0.15"
    ax.add_patch(FancyArrowPatch(start, end, color=colour, **style))


def _count_links(n_drawn: int, n_fitting: int, n_pairs: int) -> str:
    """Say how many links are drawn, of those that qualify and of all."""
    if n_drawn == n_pairs:
        return ""
    if n_drawn == n_fitting:
        return f"{n_drawn} of {n_pairs} links"
    strongest = f"The strongest {n_drawn} of {n_fitting} links"
    return strongest if n_fitting == n_pairs else f"{strongest} that qualify"


def plot_strongest(
    info: mne.Info,
    values: Any,
    n: int,
    directed: bool,
    note: str,
    by: Any,
    axes: Any,
    show: bool,
    least: float | None = None,
) -> Any:
    """Draw the n lowest errors as arrows, or the n largest weights as lines.

    With ``least``, it draws the n largest of the values that reach it.
    """
    cells = figure.list_cells(values, by, ("source", "target"), 3)
    size = (2.7, 3.5) if len(cells) > 1 else (4.0, 4.0)
    per_group = len(cells) // len(figure.split_groups(values, by))
    fig, grid = figure.wrap_axes(axes, len(cells), 2 if per_group == 2 else 3, size)
    chosen = []
    for ax, (title, matrix) in zip(grid, cells):
        at = _draw_head(ax, info)
        links = _list_links(matrix, at, directed)
        if least is not None:
            links = [link for link in links if link[2] >= least]
        lowest = directed and least is None
        links.sort(key=lambda link: link[2] if lowest else -abs(link[2]))
        chosen.append(links[:n])
        n_pairs = len(at) * (len(at) - 1) // (1 if directed else 2)
        count = _count_links(len(chosen[-1]), len(links), n_pairs)
        ax.set_title(f"{title}\n{count}".strip(), fontsize="medium")
    shown = [np.array([link[2] for link in links]) for links in chosen]
    norm, cmap = figure.colour_scale(shown, signed=not directed and least is None)
    colours = plt.cm.ScalarMappable(norm, cmap)
    for ax, links in zip(grid, chosen):
        for a, b, value in reversed(links):
            _draw_link(ax, at[a], at[b], colours.to_rgba(value), directed)
    if any(chosen):
        figure.add_colourbar(fig, grid, norm, cmap, values)
    else:
        note = f"There is none to draw.\n{note}".strip()
    figure.add_note(fig, grid, note, axes is None)
    return figure.finish(fig, show)


def plot_signed_links(
    info: mne.Info,
    signs: Any,
    words: list[str],
    directed: bool,
    note: str,
    axes: Any,
    show: bool,
) -> Any:
    """Draw the positive and the negative links of each panel apart; 0 is no link."""
    cells = figure.list_cells(signs, None, ("source", "target"), 3)
    panels = [(cell, way) for cell in cells for way in range(len(words))]
    per_row = 3 if len(words) == 1 else 4
    if len(cells) == 3:  # a row for each sign, and a column for each label
        panels, per_row = sorted(panels, key=lambda panel: panel[1]), 3
    fig, grid = figure.wrap_axes(axes, len(panels), per_row, (2.9, 3.1))
    for ax, ((title, matrix), way) in zip(grid, panels):
        at = _draw_head(ax, info)
        sign = (1, -1)[way]
        links = [
            link for link in _list_links(matrix, at, directed) if sign * link[2] > 0
        ]
        for a, b, _ in sorted(links, key=lambda link: -abs(link[2]))[:_MOST_LINKS]:
            _draw_link(ax, at[a], at[b], SIGN_COLOURS[sign], directed)
        n = len(links)
        count = f"strongest {_MOST_LINKS} of {n}" if n > _MOST_LINKS else n
        word = figure.plain(words[way])
        ax.set_title(f"{title}\n{word} ({count})".strip(), fontsize="small")
    if note:
        figure.add_note(fig, grid, note, axes is None)
    return figure.finish(fig, show)
