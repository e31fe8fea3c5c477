"""Values against a delay, a horizon or a list of labels."""

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import mne
import numpy as np

from .._labels import TIME_DIMS
from ..sensors._geometry import hemispheres as find_sides
from ..sensors._geometry import pick_names
from . import _figure as figure

_DWARFING, _MOST_GIANTS = 3.0, 5  # how many times as high, and how many channels


def _channel_sets(info: mne.Info, values: Any, hemispheres: bool) -> dict[str, Any]:
    if not hemispheres or "channel" not in values.dims:
        return {"": slice(None)}
    sides = find_sides(pick_names(info, values["channel"].values))
    sets = {n: sides == s for n, s in (("left", -1), ("right", 1)) if s in sides}
    if not sets:
        raise ValueError(
            "No channel has a known hemisphere: that takes 10-20 names or positions."
        )
    return sets


def _pool(values: Any, rows: Any) -> Any:
    return (
        values.isel(channel=rows).mean("channel")
        if "channel" in values.dims
        else values
    )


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
    for k, name in enumerate(values["channel"].values):
        label = figure.plain(name) if few else f"each {each}" if k == 0 else None
        style = {"color": f"C{k}"} if few else {"color": "#6baed6", "alpha": 0.6}
        ax.plot(x, values.isel(channel=k), lw=width, label=label, **style)


def _name_giants(ax: Any, x: np.ndarray, values: Any, are_drawn: bool) -> None:
    if giants := _find_giants(values):
        verb = "dwarfs" if len(giants) == 1 else "dwarf"
        text = f"{', '.join(giants)} {verb} the other channels: look for an artefact"
        ax.set_title(figure.wrap_label(text, 70), loc="left", fontsize="small")
    for name, curve in giants.items() if are_drawn else ():
        peak = np.nanargmax(np.abs(curve.values))
        at = x[peak], curve.values[peak]
        ax.annotate(name, at, (4, 0), textcoords="offset points", size="small")


def plot_curves(
    info: mne.Info,
    values: Any,
    *,
    references: dict[str, Any] | None = None,
    bound_mean: Callable[[Any], list[np.ndarray]] | None = None,
    hemispheres: bool = False,
    normalize: bool = False,
    each: str = "channel",
    by: Any = None,
    axes: Any = None,
    show: bool = True,
) -> Any:
    """Draw each channel, or means with their reference levels, against time.

    ``bound_mean`` gives the 95 % interval of one recording's mean over some rows.
    """
    dim = next(dim for dim in TIME_DIMS if dim in values.dims)
    x = 1e3 * values[dim].values
    fig, grid = figure.make_axes(axes, 1, 1, (6.0, 3.6))
    ax, marker = grid[0, 0], "o" if x.size == 1 else None
    stacked, n_channels = "recording" in values.dims, values.sizes.get("channel", 0)
    levels = {k: figure.split_groups(v, by) for k, v in (references or {}).items()}
    sets = _channel_sets(info, values, hemispheres)
    shows_each = not (stacked or hemispheres or normalize) and n_channels > 1
    shows_mean = not (shows_each and each == "pair" and n_channels <= 8)
    if shows_each:
        _draw_each(ax, x, values, each, 0.8 if shows_mean else 1.8)
    for g, (group, part) in enumerate(figure.split_groups(values, by)):
        for s, (side, rows) in enumerate(sets.items()):
            curve, band = _pool(part, rows), None
            colour = figure.SIDE_COLOURS.get(side, "k") if by is None else f"C{g}"
            label = ", ".join(filter(None, (group, side))) or "mean"
            if n_channels == 1 and label == "mean":
                label = figure.plain(values["channel"].values[0])
            if stacked:
                label += f" (n = {curve.sizes['recording']}, ± SEM)"
                curve, error = figure.mean_and_error(curve)
                band = [curve - error, curve + error]
            elif bound_mean is not None:
                label, band = f"{label}, with 95 % interval", bound_mean(rows)
            # A curve that is nowhere positive must not be turned over.
            top = (float(abs(curve).max()) or 1.0) if normalize else 1.0
            style = {"color": colour, "marker": marker}
            if shows_mean:
                dashes = "-." if s and by is not None else "-"
                ax.plot(x, curve / top, dashes, lw=2, label=label, **style)
            if band is not None:
                ends = [end / top for end in band]
                ax.fill_between(x, *ends, color=colour, alpha=0.2, lw=0, zorder=1.9)
                if marker:
                    ax.vlines(x, *ends, color=colour)
            for (name, parts), dashes in zip(levels.items(), ("--", ":")):
                level = figure.mean_of_recordings(_pool(parts[g][1], rows)) / top
                shown = name if g == s == 0 else None
                ax.plot(x, level, dashes, lw=1.1, label=shown, **style)
    if bound_mean is not None:
        ax.axhline(0, color="0.4", linewidth=0.8, zorder=0)
    if each == "channel":
        _name_giants(ax, x, values, shows_each)
    name = values.attrs.get("long_name", values.name)
    ax.set_ylabel(f"{name} / maximum" if normalize else figure.value_label(values))
    ax.set_xlabel(f"{dim.replace('_', ' ').capitalize()} (ms)")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize="small")
    return figure.finish(fig, show)


def plot_points(
    values: Any, by: Any, axes: Any, show: bool, bounds: list[Any] | None = None
) -> Any:
    """Draw a point for each channel or label, and a colour for each series."""
    stacked = "recording" in values.dims
    reach = None if stacked or bounds is None else (bounds[1] - bounds[0]) / 2
    dims = [dim for dim in values.dims if dim != "recording"]
    if not dims:
        values, dims = values.expand_dims(quantity=[""]), ["quantity"]
    dim = "channel" if "channel" in dims else dims[0]
    series = [
        (", ".join(filter(None, (group, title))), part.isel(where), where)
        for group, part in figure.split_groups(values, by)
        for title, where in figure.list_panels(values, (dim,))
    ]
    n = values.sizes[dim]
    fig, grid = figure.make_axes(axes, 1, 1, (float(np.clip(0.16 * n, 5, 12)), 3.4))
    ax = grid[0, 0]
    for k, (label, mean, where) in enumerate(series):
        x = np.arange(n) + 0.5 * ((k + 0.5) / len(series) - 0.5)
        error = None if reach is None else reach.isel(where).values
        if stacked:
            mean, error = figure.mean_and_error(mean)
        ax.errorbar(x, mean.astype(float), error, fmt="o", markersize=4, label=label)
    step = -(-n // 80)
    names = [figure.plain(name) for name in values[dim].values[::step]]
    ax.set_xticks(
        range(0, n, step), names, rotation=90 if n > 9 else 0, fontsize="small"
    )
    ax.set(xlim=(-0.6, n - 0.4), xlabel=dim.capitalize() if dim != "quantity" else "")
    bars = "mean ± SEM" if stacked else "" if reach is None else "with 95 % interval"
    name = figure.wrap_label(figure.value_label(values), 38)
    ax.set_ylabel(f"{name}\n{bars}".strip())
    if ax.get_ylim()[0] < 0 < ax.get_ylim()[1]:
        ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    if len(series) > 1:
        ax.legend(
            frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1)
        )
    ax.spines[["top", "right"]].set_visible(False)
    return figure.finish(fig, show)


def plot_point_panels(arrays: list[Any], by: Any, axes: Any, show: bool) -> Any:
    fig, grid = figure.wrap_axes(axes, len(arrays), 3, (3.4, 2.9))
    for ax, values in zip(grid, arrays):
        plot_points(values, by, ax, False)
        ax.tick_params("x", rotation=90)
        if ax is not grid[-1] and ax.get_legend():
            ax.get_legend().remove()
    return figure.finish(fig, show)


def plot_matrices(values: Any, by: Any, axes: Any, show: bool) -> Any:
    """Draw source-by-target matrices on one colour scale."""
    cells = figure.list_cells(values, by, ("source", "target"), 3)
    fig, grid = figure.wrap_axes(axes, len(cells), 3, (3.6, 3.6))
    vlim, cmap = figure.colour_scale([cell.values for _, cell in cells])
    for ax, (title, cell) in zip(grid, cells):
        matrix = cell.transpose("source", "target").values.astype(float)
        ax.imshow(matrix, cmap=cmap, norm=plt.Normalize(*vlim), interpolation="nearest")
        for axis, dim, turn in ((ax.xaxis, "target", 90), (ax.yaxis, "source", 0)):
            step = -(-cell.sizes[dim] // 24)
            names = [figure.plain(name) for name in cell[dim].values[::step]]
            axis.set_ticks(
                range(0, cell.sizes[dim], step), names, size=7, rotation=turn
            )
        ax.set(title=title, xlabel="Target", ylabel="Source")
    figure.add_colourbar(fig, grid, vlim, cmap, figure.value_label(values))
    return figure.finish(fig, show)


def plot_values(
    info: mne.Info,
    values: Any,
    bounds: list[Any] | None,
    hemispheres: bool,
    by: Any,
    axes: Any,
    show: bool,
) -> Any:
    """Choose the plot that suits the dimensions."""
    if "source" in values.dims:
        return plot_matrices(values, by, axes, show)
    others = set(values.dims) - {"channel", "recording"}
    if len(others) == 1 and others <= set(TIME_DIMS):
        return plot_curves(
            info, values, hemispheres=hemispheres, by=by, axes=axes, show=show
        )
    return plot_points(values, by, axes, show, bounds)
