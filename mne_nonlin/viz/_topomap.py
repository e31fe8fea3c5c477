"""Topographic maps."""

from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.patches import Wedge

from ..sensors._geometry import distinct_points, pick_names
from . import _figure as figure
from ._surfaces import Surface, draw_outline, find_surfaces


def _paint(
    ax: Any, surface: Surface, values: np.ndarray, half: bool, **style: Any
) -> None:
    known = np.isfinite(values)
    if not known.any():
        return
    points, place = distinct_points(surface.points[known])
    means = np.bincount(place, values[known]) / np.bincount(place)
    if len(points) < 4 or np.linalg.svd(points - points.mean(axis=0))[1][1] < 0.05:
        norm = plt.Normalize(*style["vlim"])  # too few to interpolate between
        ax.scatter(*points.T, c=means, s=220, cmap=style["cmap"], norm=norm)
        return
    # Colour only near the sensors, unless they surround the centre on all sides.
    ringed = np.r_[points, points * [-1, 1]] if half else points
    covered = min(*ringed.max(axis=0), *-ringed.min(axis=0)) > 0.6
    if half and covered:  # the mirror image keeps the midline from overshooting
        points, means = ringed, np.r_[means, means]
    radius = surface.radius
    image, _ = mne.viz.plot_topomap(
        means,
        points,
        sensors=False,
        contours=0,
        outlines=None,
        sphere=(0.0, 0.0, 0.0, radius),
        extrapolate="head" if covered else "local",
        image_interp="linear" if half else "cubic",  # few pairs: cubic overshoots
        res=96,
        axes=ax,
        show=False,
        **style,
    )
    if covered:
        angles = (-90, 90) if half else (0, 360)
        image.set_clip_path(Wedge((0, 0), radius, *angles, transform=ax.transData))


def _mark(ax: Any, surface: Surface, values: np.ndarray, marks: Any) -> bool:
    """Draw the sensors, and tell whether any is missing."""
    known = np.isfinite(values)
    dots = {"linestyle": "", "marker": "o", "markeredgewidth": 0.6, "zorder": 4}
    size = 5.0 if len(values) < 80 else 3.0
    if marks is None:
        ax.plot(*surface.points[known].T, color="k", markersize=1.2, **dots)
    else:
        for chosen, face, edge in ((~marks, "w", "0.3"), (marks, "k", "w")):
            at = surface.points[known & chosen]
            ax.plot(
                *at.T,
                mfc=face,
                mec=edge,
                ms=size * (1.2 if face == "k" else 0.7),
                **dots,
            )
    missing = np.r_[surface.points[~known], surface.absent]
    ax.plot(*missing.T, "x", color="#e7298a", markersize=size, mew=1.4, zorder=4)
    return bool(len(missing))


def plot_topomaps(
    info: mne.Info,
    values: Any,
    *,
    marks: Any = None,
    meaning: str = "",
    asymmetry: bool = False,
    sides: bool = True,
    signed: bool = False,
    by: Any = None,
    ch_type: str | None = None,
    vlim: Any = (None, None),
    cmap: Any = None,
    axes: Any = None,
    show: bool = True,
) -> Any:
    """Draw a map for each group, sensor type and remaining label, on one scale."""
    if "channel" not in values.dims:
        raise ValueError(f"{values.name!r} has no value for each channel: use plot().")
    if "recording" in values.dims:
        marks = None
    layouts = find_surfaces(pick_names(info, values["channel"].values), ch_type)
    panels = figure.list_panels(values, ("channel",))
    groups = figure.split_groups(values, by)
    cells = [
        (
            [
                group,
                title,
                surface.name if not asymmetry or not surface.is_disc else "",
            ],
            surface,
            figure.mean_of_recordings(part.isel(where))
            .values[surface.rows]
            .astype(float),
            None if marks is None else marks.isel(where).values[surface.rows],
        )
        for group, part in groups
        for surfaces in layouts
        for title, where in panels
        for surface in surfaces
    ]
    per_row = len(panels) * len(layouts[0])
    if per_row > 6:
        per_row = 5 if len(layouts[0]) == 1 else 4
    elif per_row == len(layouts[0]):
        per_row *= 4 // per_row
    fig, grid = figure.wrap_axes(axes, len(cells), per_row, (2.5, 2.8))
    vlim, cmap = figure.colour_scale(
        [c[2] for c in cells], vlim, cmap, signed or (asymmetry and sides)
    )
    any_missing = False
    for ax, (words, surface, shown, marked) in zip(grid, cells):
        half = asymmetry and not surface.is_disc
        _paint(ax, surface, shown, half, vlim=vlim, cmap=cmap)
        any_missing |= _mark(ax, surface, shown, marked)
        draw_outline(ax, surface)
        lines = [words[0], ", ".join(filter(None, words[1:]))]
        ax.set_title("\n".join(filter(None, lines)), fontsize="medium")
    bar = figure.add_colourbar(fig, grid, vlim, cmap, figure.value_label(values))
    notes = []
    if asymmetry and sides:  # a test of an asymmetry has the pairs, but not its scale
        bar.ax.set_title("right\nhigher", fontsize="small")
        bar.ax.set_xlabel("left\nhigher", fontsize="small")
    if asymmetry:
        notes.append("each pair at its right sensor")
    if marks is not None:
        notes.append(f"● {meaning}   ○ not significant")
    symbols = ["× missing"] * any_missing + ["- - coronal axis"] * layouts[0][0].is_disc
    if notes := notes + ["   ".join(symbols)] * bool(symbols):
        joint = "   " if len(cells) > 3 and per_row > 3 else "\n"
        figure.add_note(fig, grid, joint.join(notes), axes is None)
    return figure.finish(fig, show)
