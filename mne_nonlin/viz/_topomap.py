"""Topographic maps."""

import textwrap
from typing import Any, NamedTuple

import mne
import numpy as np
from matplotlib.patheffects import withStroke

from ..sensors._geometry import pick_names
from ..sensors._sources import is_source_space
from . import _figure as figure
from ._paint import USUAL, MapStyle, draw_map, explain_marks
from ._painters import say_painters
from ._parcels import plot_parcels
from ._scales import add_bar, map_scale
from ._surfaces import Surface, find_surfaces, mirror_pairs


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
    groups: list[tuple[str, Any]],
    p_values: Any,
) -> list[_Map]:
    maps = []
    for group, part in groups:
        for row, surfaces in enumerate(layouts):
            for k, (panel, where) in enumerate(panels):
                mean = figure.mean_of_recordings(part.isel(where)).values.astype(float)
                # One recording's test says nothing of a mean over recordings.
                p = None if p_values is None else np.full(mean.shape, np.nan)
                if np.ndim(p_values) and "recording" not in part.dims:
                    p = p_values.isel(where).values
                for surface in surfaces:
                    lines = group, figure.join_labels(panel, surface.name)
                    wrapped = (figure.wrap_label(line, 22) for line in lines if line)
                    maps.append(_Map("\n".join(wrapped), surface, mean, p, (row, k)))
    return maps


def _name_sensors(ax: Any, surface: Surface, names: list[str], lefts: Any) -> None:
    """Write the names, and on the left those of the partners, if there are pairs."""
    style = {"size": 7, "ha": "center", "va": "bottom", "zorder": 5}
    style["path_effects"] = [withStroke(linewidth=1.2, foreground="w")]
    for row, point in zip(surface.rows, surface.points):
        is_left = (surface.side or point[0]) < 0
        if not (is_left and surface.is_half):
            name = figure.plain((lefts if is_left and lefts else names)[row])
            ax.annotate(name, point, (0, 2), textcoords="offset points", **style)


def _list_names(names: Any, channels: list[str]) -> list[str] | None:
    if names is None or isinstance(names, bool):
        return channels if names else None
    listed = [*map(names, channels)] if callable(names) else list(names)
    if len(listed) != len(channels):
        raise ValueError(f"names has {len(listed)} names for {len(channels)} channels.")
    return listed


def name_own_side(values: Any) -> Any:
    """Reword the label of right against left for a map that shows both sides."""
    label = values.attrs.get("long_name", values.name)
    for sign in "−/":
        label = label.replace(f"right {sign} left", f"this side {sign} other")
    return values.assign_attrs(long_name=label)


def _count_columns(panels: list[Any], n_sides: int) -> int:
    per_row = len(panels) * n_sides
    if per_row > 6:
        per_row = 5 if n_sides == 1 else 4
        together = n_sides * len({[*at.values()][-1] for _, at in panels})
        if together < per_row:  # such as the two scales of one window
            per_row -= per_row % together
    elif per_row == n_sides:
        per_row = 4
    return per_row


def _line_up(maps: list[_Map], n_groups: int, n_sides: int) -> tuple[list[_Map], int]:
    """Set each label's groups side by side, where a group's maps fill over a row."""
    together = n_groups * n_sides
    return sorted(maps, key=lambda drawn: drawn.scale), max(6 // together, 1) * together


def _make_grid(
    axes: Any, maps: list[_Map], per_row: int, own_bars: bool, has_names: bool
) -> tuple[Any, Any]:
    """Give the axes of the maps, in a figure one or two columns of a page wide."""
    n, side = len(maps), 3.2 if has_names else 2.0
    n_columns = min(n, per_row)
    n_rows = -(-n // n_columns)
    fig, grid = figure.wrap_axes(axes, n, per_row, (side, side), is_even=False)
    if axes is None:
        width = fig.get_figwidth()
        n_lines = max(len(drawn.title.splitlines()) for drawn in maps)
        row = min(0.95 * width / n_columns, 1.1 * side) + 0.12 + 0.14 * n_lines
        fig.set_size_inches(
            width, n_rows * row + 0.6 * (n_rows if own_bars else 1) + 0.2
        )
    return fig, grid


def _join_phrases(phrases: list[str], width: int) -> str:
    lines = phrases[:1]
    for phrase in phrases[1:]:
        if len(lines[-1]) + len(phrase) + 4 <= width:
            lines[-1] += f"    {phrase}"
        else:
            lines.append(phrase)
    return "\n".join(lines)


def plot_topomaps(
    info: mne.Info,
    values: Any,
    *,
    p_values: Any = None,
    meaning: str = "",
    asymmetry: bool = False,
    sides: bool = True,
    half: bool = False,
    signed: bool = False,
    most_times: int = 5,
    by: Any = None,
    ch_type: str | None = None,
    vlim: Any = (None, None),
    cmap: Any = None,
    share_scale: bool = True,
    style: MapStyle = USUAL,
    axes: Any = None,
    show: bool = True,
) -> Any:
    """Draw a map for each group, sensor type and remaining label.

    ``p_values`` are the corrected ones of these very values, and NaN where a reader
    would expect a test but there is none. With ``asymmetry`` each channel stands for a
    pair, and a ``signed`` value is that of its right side against its left.
    """
    if "channel" not in values.dims:
        raise ValueError(f"{values.name!r} has no value for each channel: use plot().")
    if is_source_space(info):
        return plot_parcels(info, values, p_values, meaning, asymmetry, by, axes, show)
    if half and not asymmetry:
        raise ValueError("half=True is for an asymmetry, or a test of one.")
    panels = figure.list_panels(values, ("channel",), most_times)
    channels = values["channel"].values.tolist()
    layouts = find_surfaces(pick_names(info, channels), ch_type, style.sphere)
    names, lefts, notes = _list_names(style.names, channels), None, []
    if asymmetry:
        # On the left, a lower bound would turn into an upper one, and several
        # quantities would each mirror in their own way.
        half = half or "quantity" in values.dims
        half = half or str(values.name).endswith(("_low", "_high"))
        layouts = [mirror_pairs(layout, signed, half) for layout in layouts]
        if names and values["left"].dims == ("channel",):
            own = style.names if callable(style.names) else str
            lefts = [*map(own, values["left"].values)]
        if half:
            notes = ["each pair at its right sensor"]
        elif signed:
            values = name_own_side(values)
            notes = [] if sides else ["each side minus the other"]
        else:
            notes = ["each pair at both its sensors"]
    groups = figure.split_groups(values, by)
    maps = _list_maps(layouts, panels, groups, p_values)
    per_row = _count_columns(panels, len(layouts[0]))
    if len(groups) > 1 and len(maps) // len(groups) > per_row and share_scale:
        maps, per_row = _line_up(maps, len(groups), len(layouts[0]))
    elif len(groups) > 1 and len(panels) * len(layouts) > 1:
        per_row = len(maps) // len(groups)  # a row for each group
    if not share_scale:  # what shares a scale stands side by side
        maps.sort(key=lambda drawn: drawn.scale)
        together = len(maps) // len({drawn.scale for drawn in maps})
        per_row = max(4 // together, 1) * together
    if names and layouts[0][0].side:  # the probe's 37 names need a larger disc
        per_row = 2
    fig, grid = _make_grid(axes, maps, per_row, not share_scale, bool(names))
    by_scale: dict[Any, list[tuple[Any, _Map]]] = {}
    for ax, drawn in zip(grid, maps):
        by_scale.setdefault(share_scale or drawn.scale, []).append((ax, drawn))
    marks: set[str] = set()
    for alike in by_scale.values():
        shown = [drawn.surface.take(drawn.values) for _, drawn in alike]
        norm, colours = map_scale(shown, vlim, cmap, signed)
        if style.cnorm is not None:
            style.cnorm.autoscale_None([norm.vmin, norm.vmax])
            norm, colours = style.cnorm, cmap or ("RdBu_r" if norm.vmin < 0 else "Reds")
        for ax, drawn in alike:
            surface = drawn.surface
            marks |= draw_map(ax, surface, drawn.values, drawn.p, norm, colours, style)
            if names is not None:
                _name_sensors(ax, surface, names, lefts)
            ax.set_title(drawn.title, fontsize="medium", pad=3)
        if style.colorbar:
            own = values.isel(panels[alike[0][1].scale[1]][1])
            if "quantity" in own.coords:  # the title names it
                own = own.assign_attrs(long_name="", units=own["unit"].item())
            width = 48 if len(alike) > 1 or (share_scale and axes is None) else 26
            add_bar([ax for ax, _ in alike], norm, colours, own, width, shown)
    notes += explain_marks(marks, meaning, "recording" in values.dims, style)
    width = int(16 * fig.get_figwidth()) if axes is None else 0
    text = _join_phrases(notes, width)
    if painters := say_painters(layouts, panels, groups):
        text = f"{text}\n{textwrap.fill(painters, width or 40)}".strip()
    if text:
        figure.add_note(fig, grid, text, axes is None)
    figure.set_caption(fig, painters)
    return figure.finish(fig, show)
