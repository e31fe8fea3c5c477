"""Topographic maps."""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import mne
import numpy as np
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from ..sensors._geometry import pick_names
from ..sensors._sources import is_source_space
from . import _figure as figure
from ._paint import MapStyle, paint
from ._parcels import plot_parcels
from ._surfaces import Surface, draw_outline, find_surfaces

_LEVEL, _USUAL = 0.05, MapStyle()
_DOTS = {"linestyle": "", "marker": "o", "markeredgewidth": 0.6, "zorder": 4}


class _Map(NamedTuple):
    """One head or disc. ``p`` is None for a quantity that never has a test."""

    title: str
    surface: Surface
    values: np.ndarray
    p: np.ndarray | None
    scale: tuple[int, ...]  # maps with the same one are compared: groups, and sides


def _list_maps(
    layouts: list[list[Surface]],
    panels: list[tuple[str, dict[str, int]]],
    values: Any,
    p_values: Any,
    by: Any,
    asymmetry: bool,
) -> list[_Map]:
    maps = []
    for group, part in figure.split_groups(values, by):
        for row, surfaces in enumerate(layouts):
            for k, (panel, where) in enumerate(panels):
                mean = figure.mean_of_recordings(part.isel(where)).values.astype(float)
                # One recording's test says nothing of a mean over recordings.
                p = None if p_values is None else np.full(mean.shape, np.nan)
                if np.ndim(p_values) and "recording" not in values.dims:
                    p = p_values.isel(where).values
                for surface in surfaces:
                    side = "" if asymmetry and surface.is_disc else surface.name
                    lines = group, ", ".join(filter(None, (panel, side)))
                    wrapped = (figure.wrap_label(line, 26) for line in lines if line)
                    title, rows = "\n".join(wrapped), surface.rows
                    own = None if p is None else p[rows]
                    maps.append(_Map(title, surface, mean[rows], own, (row, k)))
    return maps


def _name_sensors(ax: Any, drawn: _Map, names: list[str]) -> None:
    for row, point in zip(drawn.surface.rows, drawn.surface.points):
        style = {"size": 6, "ha": "center", "va": "bottom", "zorder": 5}
        ax.annotate(
            figure.plain(names[row]), point, (0, 2), textcoords="offset points", **style
        )


def _list_names(names: Any, channels: list[str]) -> list[str] | None:
    if names is None or isinstance(names, bool):
        return channels if names else None
    listed = [*map(names, channels)] if callable(names) else list(names)
    if len(listed) != len(channels):
        raise ValueError(f"names has {len(listed)} names for {len(channels)} channels.")
    return listed


def _mark(ax: Any, drawn: _Map, mask_params: dict[str, Any] | None) -> set[str]:
    """Draw the sensors, and name the kinds of mark that were needed."""
    points, known = drawn.surface.points, np.isfinite(drawn.values)
    inches = min(ax.bbox.size) / ax.figure.dpi
    size = float(np.clip(14 * inches / np.sqrt(len(points)), 2, 5))
    p = np.full(len(points), np.nan) if drawn.p is None else drawn.p
    plain = known & np.isnan(p)
    if drawn.p is None:
        ax.plot(*points[plain].T, color="k", markersize=1.2, **_DOTS)
    else:  # no dot, which could pass for a filled one
        ax.plot(*points[plain].T, "+", color="0.3", ms=0.7 * size, mew=0.6, zorder=4)
    if np.isfinite(p).any():
        ax.plot(
            *points[known & (p > _LEVEL)].T, mfc="w", mec="0.3", ms=0.7 * size, **_DOTS
        )
        filled = {"mfc": "k", "mec": "k", "ms": 1.2 * size} | _DOTS
        filled = normalize_kwargs(filled, Line2D) | normalize_kwargs(
            mask_params or {}, Line2D
        )
        ax.plot(*points[known & (p <= _LEVEL)].T, **filled)
    missing = np.r_[points[~known], drawn.surface.absent]
    ax.plot(*missing.T, "x", color="#e7298a", markersize=size, mew=1.4, zorder=4)
    needed = {
        "tested": np.isfinite(p).any(),
        "untested": drawn.p is not None and plain.any(),
        "missing": len(missing) > 0,
        "axis": drawn.surface.is_disc,
    }
    return {kind for kind, is_there in needed.items() if is_there}


def _explain(marks: set[str], meaning: str, stacked: bool, filled: str) -> list[str]:
    lines, symbols = [], []
    if "tested" in marks:
        lines += [f"{filled} {meaning}", "○ within chance, faded"]
        symbols += ["+ not tested"] * ("untested" in marks)
    elif "untested" in marks:
        lines.append("means of recordings, not tested" if stacked else "not tested")
    symbols += ["× missing"] * ("missing" in marks)
    symbols += ["- - coronal axis"] * ("axis" in marks)
    return [*lines, "   ".join(symbols)] if symbols else lines


def plot_topomaps(
    info: mne.Info,
    values: Any,
    *,
    p_values: Any = None,
    meaning: str = "",
    asymmetry: bool = False,
    sides: bool = True,
    signed: bool = False,
    most_times: int = 5,
    by: Any = None,
    ch_type: str | None = None,
    vlim: Any = (None, None),
    cmap: Any = None,
    share_scale: bool = True,
    style: MapStyle = _USUAL,
    axes: Any = None,
    show: bool = True,
) -> Any:
    """Draw a map for each group, sensor type and remaining label.

    ``p_values`` are the corrected ones of these very values, and NaN where a reader
    would expect a test but there is none.
    """
    if "channel" not in values.dims:
        raise ValueError(f"{values.name!r} has no value for each channel: use plot().")
    if is_source_space(info):
        return plot_parcels(info, values, p_values, meaning, asymmetry, by, axes, show)
    panels = figure.list_panels(values, ("channel",), most_times)
    channels = values["channel"].values.tolist()
    layouts = find_surfaces(pick_names(info, channels), ch_type, style.sphere)
    names = _list_names(style.names, channels)
    maps = _list_maps(layouts, panels, values, p_values, by, asymmetry)
    per_row = len(panels) * len(layouts[0])
    if per_row > 6:
        per_row = 5 if len(layouts[0]) == 1 else 4
        together = len(layouts[0]) * len({[*at.values()][-1] for _, at in panels})
        if together < per_row:  # such as the two scales of one window
            per_row -= per_row % together
    elif per_row == len(layouts[0]):
        per_row *= 4 // per_row
    if not share_scale:  # what shares a scale stands side by side
        maps.sort(key=lambda drawn: drawn.scale)
        together = len(maps) // len({drawn.scale for drawn in maps})
        per_row = max(4 // together, 1) * together
    size = (2.5, 3.0) if share_scale else (2.9, 2.6)
    fig, grid = figure.wrap_axes(axes, len(maps), per_row, size)
    by_scale: dict[Any, list[tuple[Any, _Map]]] = {}
    for ax, drawn in zip(grid, maps):
        by_scale.setdefault(share_scale or drawn.scale, []).append((ax, drawn))
    marks: set[str] = set()
    for alike in by_scale.values():
        shown = [drawn.values for _, drawn in alike]
        norm, colours = figure.colour_scale(
            shown, vlim, cmap, signed or (asymmetry and sides)
        )
        if style.cnorm is not None:
            style.cnorm.autoscale_None([norm.vmin, norm.vmax])
        if p_values is not None and colours == "RdBu_r":  # its ends would hide a dot
            colours = ListedColormap(
                plt.get_cmap(colours)(np.linspace(0.12, 0.88, 255))
            )
        scale = {"norm": style.cnorm or norm, "cmap": colours}
        for ax, drawn in alike:
            faded = None if drawn.p is None else drawn.p > _LEVEL
            half = asymmetry and not drawn.surface.is_disc
            paint(
                ax, drawn.surface, drawn.values, faded, half=half, style=style, **scale
            )
            marks |= _mark(ax, drawn, style.mask_params)
            if names is not None:
                _name_sensors(ax, drawn, names)
            draw_outline(ax, drawn.surface)
            ax.set_title(drawn.title, fontsize="medium")
        if style.colorbar:
            own = values.isel(panels[alike[0][1].scale[1]][1])
            if "quantity" in own.coords:  # the title names it
                own = own.assign_attrs(long_name="", units=own["unit"].item())
            bar = figure.add_colourbar(
                fig, [ax for ax, _ in alike], **scale, values=own
            )
            if asymmetry and sides:  # a test of one has the pairs, but not its scale
                bar.ax.set_title("right\nhigher", fontsize="small")
                bar.ax.set_xlabel("left\nhigher", fontsize="small")
    notes = ["each pair at its right sensor"] * asymmetry
    filled = "marked:" if style.mask_params else "●"
    if notes := notes + _explain(marks, meaning, "recording" in values.dims, filled):
        per_line = min(len(maps), per_row) if axes is None else 1
        lines = [notes[k : k + per_line] for k in range(0, len(notes), per_line)]
        text = "\n".join("   ".join(line) for line in lines)
        figure.add_note(fig, grid, text, axes is None)
    return figure.finish(fig, show)
