"""One quantity against another, and groups of people as points."""

from typing import Any

import numpy as np

from ..findings._labels import name_value
from . import _figure as figure
from ._print import SMALL


def with_own_unit(values: Any) -> Any:
    """Give one of several variables that were tested together its unit and name."""
    if "unit" in values.coords and not values["unit"].ndim:
        values = values.assign_attrs(units=values["unit"].item())
    if "variable_title" in values.coords and not values["variable_title"].ndim:
        values = values.assign_attrs(long_name=values["variable_title"].item())
    return values


def plot_plane(
    entropy: Any, complexity: Any, bounds: list[np.ndarray], axes: Any, show: bool
) -> Any:
    fig, ((ax,),) = figure.make_axes(axes, 1, 1, (4.2, 3.8))
    for k, bound in enumerate(bounds):
        in_order = bound[np.argsort(bound[:, 0])]
        ax.plot(*in_order.T, color="0.5", lw=1, label=None if k else "bounds")
    x, y = (figure.mean_of_recordings(values) for values in (entropy, complexity))
    delay = 1e3 * x["delay"].broadcast_like(x).transpose(*x.dims)
    dots = ax.scatter(x.values.ravel(), y.values.ravel(), 10, delay.values.ravel())
    fig.colorbar(dots, ax=ax, label="Delay (ms)")
    ax.set(xlabel=figure.value_label(entropy), ylabel=figure.value_label(complexity))
    ax.spines[["top", "right"]].set_visible(False)
    figure.add_legend(ax)
    return figure.finish(fig, show)


def _describe_fit(u: np.ndarray, v: np.ndarray, independent: bool, ranked: bool) -> str:
    from scipy.stats import pearsonr, spearmanr

    if u.size < 3 or not (np.ptp(u) and np.ptp(v)):
        return "no correlation"
    r, p = (spearmanr if ranked else pearsonr)(u, v)
    return f"r = {r:.2f}" + (f", p = {p:.2g}" if independent and not ranked else "")


def plot_correlation(
    x: Any, y: Any, by: Any, axes: Any, show: bool, ranked: bool = False
) -> Any:
    """Scatter recordings in a panel for each label, or the labels of one recording."""
    stacked = "recording" in x.dims
    panels = figure.list_panels(x, ()) if stacked else [("one point for each band", {})]
    fig, grid = figure.wrap_axes(axes, len(panels), 3, (3.3, 3.4))
    colours = figure.colour_by(x, by)
    for ax, (title, where) in zip(grid, panels):
        of_x, of_y = (figure.split_groups(v.isel(where), by) for v in (x, y))
        for (group, a), (_, b) in zip(of_x, of_y):
            known = np.isfinite(a.values + b.values).ravel()
            u, v = a.values.ravel()[known], b.values.ravel()[known]
            label = f"{group} {_describe_fit(u, v, stacked, ranked)}".strip()
            ax.plot(u, v, "o", ms=4, color=colours[group], label=label)
        ax.set_xlabel(figure.value_label(x))
        label = figure.value_label(with_own_unit(y.isel(where)))
        ax.set_ylabel(figure.wrap_label(label, 30))
        ax.locator_params(nbins=3)
        ax.spines[["top", "right"]].set_visible(False)
        # Above the panel, the legend's dots cannot be taken for people.
        above = {"loc": "lower center", "bbox_to_anchor": (0.45, 1), "borderaxespad": 0}
        ax.legend(**above, frameon=False, fontsize=SMALL, handletextpad=0)
        ax.set_title(title, fontsize="medium", pad=8 + 10.5 * len(of_x))
    return figure.finish(fig, show)


def head_copies(ax: Any, border: float) -> None:
    """Part the data on the left from their copies on the right, and name both."""
    ax.axvline(border, color="0.6", linewidth=0.6)
    ax.set_ymargin(0.2)
    for text, x in ("data", 0.25), ("copies", 0.75):
        ax.text(x, 1, text, transform=ax.transAxes, size=SMALL, ha="center", va="top")


def plot_boxes(
    values: Any,
    by: Any,
    paired: bool,
    axes: Any,
    show: bool,
    copies: Any = None,
    marks: Any = None,
    note: str = "",
) -> Any:
    """Draw a box for each group, with every row of ``recording`` as a point.

    If they are ``paired``, the groups list the same people in the same order.
    """
    panels = figure.list_panels(values, ())
    sides = [figure.split_groups(v, by) for v in (values, copies) if v is not None]
    size = 1.0 + 0.9 * sum(map(len, sides)), 3.0
    is_shared = "variable" not in values.dims
    fig, grid = figure.wrap_axes(
        axes, len(panels), 5 // len(sides), size, sharey=is_shared
    )
    box = {"widths": 0.6, "showfliers": False, "medianprops": {"color": "k"}}
    colours = figure.colour_by(values, by)
    for n, (ax, (title, where)) in enumerate(zip(grid, panels)):
        figure.show_zero(ax, values)
        names: list[str] = []
        for are_copies, side in enumerate(sides):
            if are_copies:
                if not any(part.isel(where).count() for _, part in side):
                    continue
                head_copies(ax, len(names) - 0.5)
            rows = []
            for k, (name, part) in enumerate(side, len(names)):
                points = part.isel(where).values
                known = np.isfinite(points)
                ax.boxplot(points[known], positions=[k], **box)
                x = k + (np.arange(points.size) * 0.618 % 1 - 0.5) * 0.4
                dots = {"color": colours[name], "mfc": "w" if are_copies else None}
                ax.plot(x[known], points[known], "o", ms=4, alpha=0.8, **dots)
                rows.append((x, points))
                names.append(f"{name}\n(n = {known.sum()})")
            if paired:
                x, y = np.array(rows).transpose(1, 0, 2)
                ax.plot(x, y, color="0.6", linewidth=0.7, zorder=1)
        ax.set_xticks(range(len(names)), names, fontsize="small")
        is_marked = marks is not None and bool(marks.isel(where))
        ax.set_title(f"{title} *".strip() if is_marked else title, fontsize="medium")
        is_first = n == 0 or (axes is None and ax.get_subplotspec().is_first_col())
        if is_first or not is_shared:
            figure.label_axis(ax.yaxis, with_own_unit(values.isel(where)), 32)
        ax.spines[["top", "right"]].set_visible(False)
    if marks is not None and marks.any():
        figure.add_note(fig, grid, f"* {note}", axes is None)
    return figure.finish(fig, show)


def _draw_along(ax: Any, values: Any, dim: str, by: Any, marks: Any) -> None:
    """Draw the groups' boxes side by side at each label, with a star if they differ."""
    groups, colours = figure.split_groups(values, by), figure.colour_by(values, by)
    places, width = np.arange(values.sizes[dim]), 0.8 / len(groups)
    for k, (name, part) in enumerate(groups):
        points = part.transpose(dim, "recording").values
        x = places + (k - (len(groups) - 1) / 2) * width
        lines = {"color": colours[name], "linewidth": 0.8}
        style = {f"{key}props": lines for key in ("box", "whisker", "cap", "median")}
        known = [row[np.isfinite(row)] for row in points]
        ax.boxplot(known, positions=x, widths=0.85 * width, showfliers=False, **style)
        jitter = (np.arange(points.shape[1]) * 0.618 % 1 - 0.5) * 0.5 * width
        dots = {"ms": 1.6, "alpha": 0.7, "color": colours[name], "label": name}
        ax.plot((x[:, None] + jitter).ravel(), points.ravel(), "o", **dots)
    for place in places[marks.values]:
        ax.text(place, 0.93, "*", transform=ax.get_xaxis_transform(), ha="center")
    names = [figure.plain(name_value(dim, label)) for label in values[dim].values]
    slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(places, names, **slanted)
    ax.set(xlim=(-0.6, places.size - 0.4), ymargin=0.15)


def plot_boxes_along(
    values: Any, dim: str, by: Any, marks: Any, note: str, axes: Any, show: bool
) -> Any:
    """Give each variable a panel, with the labels of ``dim`` along it."""
    panels = figure.list_panels(values, (dim,))
    fig, grid = figure.wrap_axes(axes, len(panels), 2, (5.0, 2.8))
    for ax, (title, where) in zip(grid, panels):
        _draw_along(ax, values.isel(where), dim, by, marks.isel(where))
        ax.set_title(title, fontsize="medium")
        figure.label_axis(ax.yaxis, with_own_unit(values.isel(where)), 32)
        ax.spines[["top", "right"]].set_visible(False)
    if axes is None:
        handles, names = grid[0].get_legend_handles_labels()
        look = {"ncols": len(names), "frameon": False, "markerscale": 3}
        fig.legend(handles, names, loc="outside upper center", **look)
    figure.add_note(fig, grid, f"* {note}", axes is None)
    return figure.finish(fig, show)
