"""Values against a delay or a horizon."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
import pandas as pd
import xarray as xr

from .._labels import TIME_DIMS
from ..sensors._geometry import hemispheres as find_sides
from ..sensors._geometry import pick_names, split_types
from . import _figure as figure
from ._colours import CHANNEL_COLOURS, MANY_CHANNELS

_DWARFING, _MOST_GIANTS = 3.0, 5  # how many times as high, and how many channels


def list_channel_sets(info: mne.Info, values: Any, hemispheres: bool) -> dict[str, Any]:
    if not hemispheres or "channel" not in values.dims:
        return {"": slice(None)}
    sides = find_sides(pick_names(info, values["channel"].values))
    sets = {n: sides == s for n, s in (("left", -1), ("right", 1)) if s in sides}
    if not sets:
        raise ValueError(
            "No channel has a known hemisphere: that takes 10-20 names or positions."
        )
    return sets


def pool_channels(values: Any, rows: Any) -> Any:
    if "channel" not in values.dims:
        return values
    return values.isel(channel=rows).mean("channel")


def _find_giants(values: Any) -> dict[str, Any]:
    """Give the few channels whose curves rise far above all the others'."""
    curves = figure.mean_of_recordings(values)
    if curves.sizes.get("channel", 0) < 4:
        return {}
    peaks = np.nan_to_num(abs(curves).max(set(curves.dims) - {"channel"}).values)
    order = np.argsort(-peaks)[: np.count_nonzero(peaks)]
    for n in range(min(max(len(order) // 4, 1), _MOST_GIANTS, len(order) - 1), 0, -1):
        if peaks[order[n - 1]] > _DWARFING * peaks[order[n]]:
            return {
                figure.plain(curves["channel"].values[k]): curves.isel(channel=k)
                for k in order[:n]
            }
    return {}


def _draw_each(ax: Any, x: np.ndarray, values: Any, each: str, width: float) -> None:
    few = values.sizes["channel"] <= 8
    values = values.isel(channel=slice(None, None, -(-values.sizes["channel"] // 500)))
    for k, name in enumerate(values["channel"].values):
        label = figure.plain(name) if few else f"each {each}" if k == 0 else None
        style = (
            {"color": CHANNEL_COLOURS[k]}
            if few
            else {"color": MANY_CHANNELS, "alpha": 0.6}
        )
        ax.plot(x, values.isel(channel=k), lw=width, label=label, **style)


def _name_giants(ax: Any, x: np.ndarray, values: Any, are_drawn: bool) -> None:
    if giants := _find_giants(values):
        verb = "dwarfs" if len(giants) == 1 else "dwarf"
        text = f"{', '.join(giants)} {verb} the other channels: look for an artefact"
        ax.set_title(figure.wrap_label(text, 48), loc="left", fontsize="small")
    for name, curve in giants.items() if are_drawn else ():
        peak = np.nanargmax(np.abs(curve.values))
        at = x[peak], curve.values[peak]
        ax.annotate(name, at, (4, 0), textcoords="offset points", size="small")


def _draw_panel(
    ax: Any,
    x: np.ndarray,
    sets: dict[str, Any],
    values: Any,
    references: dict[str, Any],
    bound_mean: Callable[[Any], list[np.ndarray]] | None,
    normalize: bool,
    each: str,
    by: Any,
) -> None:
    marker, stacked = "o" if x.size == 1 else None, "recording" in values.dims
    n_channels = values.sizes.get("channel", 0)
    series = figure.split_series(values, by)
    levels = {k: figure.split_series(v, by) for k, v in references.items()}
    is_alone = len(series) == 1 and not series[0].label
    has_many = n_channels > 1 and "" in sets
    shows_each = is_alone and has_many and not (stacked or normalize)
    shows_mean = not (shows_each and each == "pair" and n_channels <= 8)
    if shows_each:
        _draw_each(ax, x, values, each, 0.8 if shows_mean else 1.8)
    for g, (group, part, _, group_colour, variant) in enumerate(series):
        for s, (side, rows) in enumerate(sets.items()):
            curve, band = pool_channels(part, rows), None
            colour = figure.SIDE_COLOURS.get(side, "k") if is_alone else group_colour
            label = figure.join_labels(group, side) or "mean"
            if not (n_channels or stacked) and label == "mean":
                label = "all channels together"
            if n_channels == 1 and label == "mean":
                label = figure.plain(values["channel"].values[0])
            if each == "pair" and n_channels > 1 and not side:
                label = f"{group}, mean" if group else "mean"
                label += f" of {n_channels} pairs"
            if stacked:
                label += f" (n = {curve.sizes['recording']}, ± SEM)"
                curve, error = figure.mean_and_error(curve)
                band = [curve - error, curve + error]
            elif bound_mean is not None:
                label += ", with 95 % interval"
                band = bound_mean(part.isel(channel=rows) if n_channels else part)
            # A curve that is nowhere positive must not be turned over.
            top = (float(abs(curve).max()) or 1.0) if normalize else 1.0
            style = {"color": colour, "marker": marker}
            if shows_mean:
                dashes = figure.DASHES[(variant if is_alone else variant + 2 * s) % 4]
                ax.plot(x, curve / top, dashes, lw=2, label=label, **style)
            if band is not None:
                ends = [end / top for end in band]
                ax.fill_between(x, *ends, color=colour, alpha=0.2, lw=0, zorder=1.9)
                if marker:
                    ax.vlines(x, *ends, color=colour)
            for (name, parts), dashes in zip(levels.items(), ("--", ":")):
                level = figure.mean_of_recordings(pool_channels(parts[g].values, rows))
                shown = name if g == s == 0 else None
                ax.plot(x, level / top, dashes, lw=1, alpha=0.7, label=shown, **style)
    figure.show_zero(ax, values)
    if each == "channel":
        _name_giants(ax, x, values, shows_each)


def plot_curves(
    info: mne.Info,
    values: Any,
    *,
    references: dict[str, Any] | None = None,
    bound_mean: Callable[[Any], list[np.ndarray]] | None = None,
    hemispheres: bool = False,
    normalize: bool = False,
    each: str = "channel",
    apart: bool = False,
    by: Any = None,
    axes: Any = None,
    show: bool = True,
) -> Any:
    """Draw each channel, or means with their reference levels, for each sensor type.

    ``bound_mean`` gives the 95 % interval of one recording's mean over some channels.
    With ``apart``, each channel or pair gets a panel.
    """
    dim = next(dim for dim in TIME_DIMS if dim in values.dims)
    x, x_label = figure.scale_axis(values, dim)
    types = split_types(info, values)
    levels = {k: dict(split_types(info, v)) for k, v in (references or {}).items()}
    is_shared = axes is not None and np.size(axes) == 1  # one axes takes everything
    if is_shared and len(types) > 1:
        kinds = pd.Index(list(dict(types)), name="type")
        values = xr.concat([of_type for _, of_type in types], kinds, join="outer")
        types, levels, bound_mean = [("", values)], {}, None
    # Sides get panels of their own where groups or floors would print over them.
    is_crowded = bool(references) or len(figure.split_series(values, by)) > 1
    panels = []
    for kind, of_type in types:
        sets = list_channel_sets(info, of_type, hemispheres)
        if apart:
            names = of_type["channel"].values
            sets = {figure.plain(name): [k] for k, name in enumerate(names)}
        if (is_crowded or apart) and not is_shared:
            panels += [(kind, of_type, {side: rows}) for side, rows in sets.items()]
        else:
            panels.append((kind, of_type, sets))
    n_rows = len(types) if len(panels) % len(types) == 0 else len(panels)
    n_cols = min(len(panels) // n_rows, 3)
    size = (6.0 if n_cols == 1 else 4.6, 3.3)
    fig, grid = figure.wrap_axes(axes, len(panels), n_cols, size, sharey="row")
    for ax, (kind, of_type, sets) in zip(grid, panels):
        type_levels = {label: by_type[kind] for label, by_type in levels.items()}
        if apart and len(sets) == 1:  # its name goes over the panel
            ((title, rows),) = sets.items()
            ax.set_title(title)
            of_type, sets = of_type.isel(channel=rows), {"": slice(None)}
            type_levels = {k: v.isel(channel=rows) for k, v in type_levels.items()}
        _draw_panel(ax, x, sets, of_type, type_levels, bound_mean, normalize, each, by)
        ax.set_title(kind, loc="right")
        figure.label_axis(ax.yaxis, values, 38)
        if normalize:
            ax.set_ylabel(f"{values.attrs.get('long_name', values.name)} / maximum")
        ax.set_xlabel(x_label)
        if figure.is_log_spaced(x):
            figure.use_log_scale(ax.xaxis)
        ax.spines[["top", "right"]].set_visible(False)
        if not apart or ax is grid[0]:
            figure.add_legend(ax)
    return figure.finish(fig, show)
