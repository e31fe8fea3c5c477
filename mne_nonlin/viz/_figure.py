"""What every figure shares: axes, labels, groups and colour scales."""

import textwrap
from itertools import cycle, product
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from .._checks import join_names
from .._labels import SETUP
from .._order import order_labels
from .._words import display_unit_of
from ..findings._labels import name_label
from ._colours import CONDITION_COLOURS, GROUP_COLOURS, SCALE_COLOURS
from ._colours import SIDE_COLOURS as SIDE_COLOURS
from ._colours import colour_groups as colour_groups
from ._fonts import choose_fonts
from ._print import SMALL, PrintFigure, fit_page, fit_text, new_figure

DASHES = ("-", "--", "-.", ":")
_TIME_UNITS = (("h", 3600), ("min", 60), ("s", 1))


def plain(text: Any) -> str:
    """Keep users' text from being read as a formula, or left out of a legend."""
    shown = str(text).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{shown}" if shown.startswith("_") else shown


def join_labels(*labels: str) -> str:
    return ", ".join(filter(None, labels))


def label_axis(axis: Any, values: Any, width: int = 38, ending: str = "") -> None:
    """Name the values on an axis, in the units of the traces."""
    factor, unit = display_unit_of(values)
    if factor != 1:
        axis.set_major_formatter(
            lambda value, _: f"{value * factor:.4g}".replace("-", "−")
        )
    label = wrap_label(value_label(values.assign_attrs(units=unit)), width)
    axis.set_label_text(f"{label}\n{ending}".strip())


def value_label(values: Any) -> str:
    name, units = values.attrs.get("long_name", values.name), values.attrs.get("units")
    return plain(f"{name} ({units})" if units and name else name or units or "")


def wrap_label(label: str, width: int) -> str:
    """Break a label that would be longer than its axis, but never inside its unit."""
    name, bracket, unit = label.partition(" (")
    whole_unit = (bracket + unit.replace(" ", "\0")) if bracket else ""
    wrapped = textwrap.fill(name + whole_unit, width, break_long_words=False)
    return wrapped.replace("\0", " ")


def scale_axis(values: Any, dim: str) -> tuple[np.ndarray, str]:
    """Give a dimension's seconds in a unit that suits them, and the axis label."""
    seconds = values[dim].values
    if dim != "time":
        return 1e3 * seconds, f"{dim.replace('_', ' ').capitalize()} (ms)"
    fitting = (u for u in _TIME_UNITS if np.ptp(seconds) >= 5 * u[1])
    unit, size = next(fitting, _TIME_UNITS[-1])
    return seconds / size, f"Time ({unit})"


def find_edges(centres: np.ndarray) -> np.ndarray:
    steps = np.diff(centres) if centres.size > 1 else np.ones(1)
    first, last = centres[0] - steps[0] / 2, centres[-1] + steps[-1] / 2
    return np.r_[first, (centres[1:] + centres[:-1]) / 2, last]


def show_zero(ax: Any, values: Any) -> None:
    """Draw the line of zero, and so show it, where the sign of a value matters."""
    is_signed = values.attrs.get("is_signed") or "contrast" in values.attrs
    if is_signed or (values < 0).any():
        ax.axhline(0, color="0.4", linewidth=0.8, zorder=1)


def use_log_scale(axis: Any) -> None:
    """Make an axis logarithmic, with plain numbers, which are also faster to draw."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(plt.NullFormatter())


def is_log_spaced(x: np.ndarray) -> bool:
    """Tell whether values span over a decade, in steps that grow with them."""
    x = np.sort(x)
    if x.size < 4 or x[0] <= 0 or x[-1] < 10 * x[0]:
        return False
    return bool(np.median(x) < 0.25 * x[-1])  # an even spacing has it near a half


def add_legend(ax: Any, outside: bool = False) -> None:
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if outside else {}
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize=SMALL, **place)


def make_axes(
    axes: Any, n_rows: int, n_cols: int, size: tuple[float, float], **options: Any
) -> tuple[Any, np.ndarray]:
    """Give the figure and a grid of axes, new or the user's."""
    if axes is None:
        fig = new_figure(*fit_page(n_rows, n_cols, size))
        return fig, fig.subplots(n_rows, n_cols, squeeze=False, **options)
    grid = np.array(axes, object).ravel()
    if not all(isinstance(ax, plt.Axes) for ax in grid):
        raise TypeError(f"axes must be Matplotlib axes, got {axes!r}.")
    if grid.size != n_rows * n_cols:
        raise ValueError(f"This plot needs {n_rows * n_cols} axes, got {grid.size}.")
    return grid[0].figure, grid.reshape(n_rows, n_cols)


def wrap_axes(
    axes: Any,
    n: int,
    most: int,
    size: tuple[float, float],
    is_even: bool = True,
    **options: Any,
) -> tuple[Any, np.ndarray]:
    """Give n axes in rows of ``most`` at most. Unless ``is_even``, rows are full."""
    n_rows = 1 if axes is not None else -(-n // most)
    n_columns = -(-n // n_rows) if is_even or n_rows == 1 else most
    fig, grid = make_axes(axes, n_rows, n_columns, size, **options)
    for spare in grid.ravel()[n:]:
        spare.remove()
    return fig, grid.ravel()[:n]


def finish(fig: Any, show: bool) -> Any:
    if isinstance(fig, PrintFigure):
        fit_text(fig)
    choose_fonts(fig)
    if show and plt.get_backend().lower() != "agg":
        plt.show()
    return fig


def split_groups(values: Any, by: Any) -> list[tuple[str, Any]]:
    """Split stacked values by metadata columns into (label, values)."""
    names = _list_names(by)
    # Conditions are drawn apart whether they are named or not.
    if not (names := [n for n in names if n != "condition" or n not in values.dims]):
        return [("", values)]
    labels = values.coords.items()
    columns = [c for c, v in labels if v.dims == ("recording",) and c not in SETUP]
    if "condition" in names and "condition" not in columns:
        raise ValueError(
            "This result has no conditions. To keep them apart, compute it as in "
            "mne_nonlin.by_condition(mne_nonlin.compute_band_power, epochs)."
        )
    if not set(names) <= set(columns):
        raise ValueError(
            f"by={by!r} must name metadata columns of a stacked result; this one has "
            f"{join_names(columns) or 'none'}."
        )
    keys = list(zip(*(values[name].values.tolist() for name in names)))
    groups = []
    orders = [
        order_labels(sorted(set(column)), values[name].attrs)
        for name, column in zip(names, zip(*keys))
    ]
    for key in filter(set(keys).__contains__, product(*orders)):
        words = [v if isinstance(v, str) else f"{n} {v}" for n, v in zip(names, key)]
        rows = [k == key for k in keys]
        groups.append((plain(", ".join(words)), values.isel(recording=rows)))
    return groups


def _list_names(by: Any) -> list[str]:
    return [] if by is None else [by] if isinstance(by, str) else list(by)


def _find_hues(values: Any, by: Any) -> dict[str, str]:
    """Give each group of ``split_groups`` its label in the first column alone."""
    first = _list_names(by)[:1]
    groups = split_groups(values, by)
    return {name: split_groups(part, first)[0][0] or name for name, part in groups}


def colour_by(values: Any, by: Any) -> dict[str, str]:
    """Colour the groups by their first column, so that a visit keeps its group's hue.

    A Categorical's absent groups count too.
    """
    hues, columns = _find_hues(values, by), _list_names(by)
    attrs = values[columns[0]].attrs if [*hues] != [""] else {}
    names = [*hues.values(), *map(plain, attrs.get("levels", ()))]
    is_condition = attrs.get("of", next(iter(columns), None)) == "condition"
    colours = colour_groups(names, CONDITION_COLOURS if is_condition else GROUP_COLOURS)
    return {name: colours[hue] for name, hue in hues.items()}


def order_rows(labels: Any) -> list[int]:
    """Give the indices of a coordinate of conditions, in the order to draw them."""
    names = labels.values.tolist()
    return [names.index(name) for name in order_labels(names, labels.attrs)]


class Series(NamedTuple):
    """One curve or row of points, in the colour of its group or else its label."""

    label: str
    values: Any
    where: dict[str, int]
    colour: str
    variant: int  # tells apart the series of one group


def split_series(values: Any, by: Any, whole: Any = None) -> list[Series]:
    """Split by group, and then by the dimensions that are not to stay ``whole``."""
    if whole is None:
        whole = [dim for dim in values.dims if dim not in ("condition", "type")]
    groups, panels = split_groups(values, by), list_panels(values, tuple(whole))
    titles = [title for title, _ in panels]
    if groups[0][0]:
        colours = colour_by(values, by)
    elif "condition" in panels[0][1]:
        levels = map(plain, values["condition"].attrs.get("levels", ()))
        colours = colour_groups([*titles, *levels], CONDITION_COLOURS)
    else:
        colours = dict(zip(titles, cycle(SCALE_COLOURS))) | SIDE_COLOURS | {"": "k"}
    hues, series = _find_hues(values, by), []
    for group, part in groups:
        # Groups of one hue, such as a group's visits, differ in their dashes.
        rank = [name for name in hues if hues[name] == hues[group]].index(group)
        for k, (title, where) in enumerate(panels):
            label, variant = join_labels(group, title), rank * len(panels) + k
            colour = colours[group or title]
            series.append(
                Series(label, part.isel(where), where, colour, variant if group else 0)
            )
    return series


def mean_of_recordings(values: Any) -> Any:
    stacked = "recording" in values.dims
    return values.mean("recording", keep_attrs=True) if stacked else values


def mean_and_error(values: Any) -> tuple[Any, Any]:
    """Give the mean over recordings and its standard error, NaN for one alone."""
    mean, n = values.mean("recording"), values.count("recording")
    squares = ((values - mean) ** 2).sum("recording")
    return mean, np.sqrt(squares / (n * (n - 1)).where(n > 1))


def list_panels(
    values: Any, kept: tuple[str, ...], most_times: int = 5
) -> list[tuple[str, dict[str, int]]]:
    """List (title, indices) over the dimensions that one panel does not show."""
    choices = []
    for dim in values.dims:
        if dim not in (*kept, "recording"):
            labels = values[dim].values
            rows: Any = range(labels.size)
            if dim == "condition":
                rows = order_rows(values[dim])
            elif labels.dtype.kind in "fi":
                rows = np.unique(np.linspace(0, labels.size - 1, most_times).round())
            choices.append(
                [(dim, int(k), plain(name_label(dim, labels[int(k)]))) for k in rows]
            )
    return [
        (join_labels(*(name for *_, name in choice)), {dim: k for dim, k, _ in choice})
        for choice in product(*choices)
    ]


def list_cells(
    values: Any, by: Any, kept: tuple[str, ...], most_times: int = 5
) -> list[tuple[str, Any]]:
    """List (title, mean over recordings) for every group and panel."""
    return [
        (join_labels(group, title), mean_of_recordings(part.isel(where)))
        for group, part in split_groups(values, by)
        for title, where in list_panels(values, kept, most_times)
    ]


def colour_scale(
    shown: list[np.ndarray],
    vlim: Any = (None, None),
    cmap: Any = None,
    signed: bool = False,
) -> tuple[Any, Any]:
    """Give one scale and colour map for all panels, centred on zero if signed."""
    pooled = np.concatenate([np.ravel(values) for values in shown]).astype(float)
    pooled = pooled[np.isfinite(pooled)]
    low, high = (pooled.min(), pooled.max()) if pooled.size else (0.0, 1.0)
    if signed := signed or low < 0:
        high = max(abs(low), abs(high))
        low = -high
    if low == high:
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    limits = (low if vlim[0] is None else vlim[0], high if vlim[1] is None else vlim[1])
    return plt.Normalize(*limits), cmap or ("RdBu_r" if signed else "viridis")


def add_colourbar(fig: Any, axes: Any, norm: Any, cmap: Any, values: Any) -> Any:
    colours = plt.cm.ScalarMappable(norm, cmap)
    # With no layout engine, as in most users' figures, the label needs room of its own.
    room = {} if fig.get_layout_engine() else {"fraction": 0.3}
    bar = fig.colorbar(colours, ax=list(np.ravel(axes)), shrink=0.8, aspect=30, **room)
    label_axis(bar.ax.yaxis, values, 30)
    return bar


def add_note(fig: Any, axes: Any, text: str, is_new_figure: bool) -> None:
    """Explain the marks, under the figure or, in the user's, under the first axes."""
    if is_new_figure:
        fig.supxlabel(text, fontsize=SMALL)
    else:
        place = (0, 0), (0, -2), "axes fraction", "offset points"
        np.ravel(axes)[0].annotate(text, *place, size=SMALL, va="top")


def set_caption(fig: Any, text: str) -> None:
    """Keep a note of the figure for a page, which repeats it as searchable text."""
    if text:
        fig.nonlin_caption = text
