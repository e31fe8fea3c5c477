"""One figure for a study: the groups' maps, their tests and the people."""

import textwrap
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import mne
import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from .._checks import join_names
from .._labels import CHANNEL_DIMS
from .._words import say_count
from ..core._inference import half_width
from ..sensors._geometry import pick_names, positions
from ..sensors._sources import is_source_space
from . import _figure as figure
from ._colours import CONDITION_COLOURS, GROUP_COLOURS, colour_groups
from ._paint import draw_map, explain_marks
from ._painters import say_painters
from ._print import LARGE, SMALL, WIDE, new_figure
from ._scales import map_scale
from ._scatter import head_copies, with_own_unit
from ._surfaces import Surface, find_surfaces, mirror_pairs
from ._topomap import name_own_side

_LEVEL, _COPY_GAP, _STEPS = 0.05, 0.2, [1, 2, 4, 5, 10]
_MOST_ROWS, _MOST_MAPS, _MOST_PANELS = 6, 5, 4  # the last two in one line
# In inches. Panels are placed by hand, as no layout engine aligns round and square.
_LARGEST_MAP, _TALLEST, _LINE = 1.45, 8.2, 0.135
_ROW_LABEL, _GAP, _AXIS_LABEL, _UNDER_ROW = 0.3, 0.15, 0.75, 0.55
_HEADING = {"size": LARGE, "fontweight": "bold", "ha": "center", "va": "bottom"}
_NOTE = {"size": SMALL, "ha": "center", "va": "top", "color": "0.2"}


class Study(NamedTuple):
    """What the figure shows. A ``recording`` is one person, by number."""

    values: dict[str, Any]  # of each group, in the order to draw
    people: dict[str, Any]  # the same, averaged over channels or pairs
    tests: dict[str, tuple[Any, Any]]  # by title: an effect and its corrected p-values
    is_paired: bool
    by: str | None
    all_groups: list[str]  # those that are not drawn keep their colours
    said: Any = None  # the test of the people's means in words, for each row
    copies: Any = None  # like ``people``, of copies with the same spectrum

    @property
    def flips_with_side(self) -> bool:
        values = next(iter(self.values.values()))
        return "left" in values.coords and bool(values.attrs.get("is_signed"))

    @property
    def n_columns(self) -> int:
        return len(self.people) + len(self.copies or ())

    @property
    def effect(self) -> Any:
        return next(iter(self.tests.values()))[0]


class _Row(NamedTuple):
    title: str
    where: dict[str, int]
    kind: str = ""  # the sensor type, if there are several
    surfaces: tuple[Surface, ...] = ()


class _Sheet:
    """A figure that is filled from its top left corner, in inches."""

    def __init__(self, height: float, notes: list[str]) -> None:
        lines = "\n".join(notes).split("\n")
        note = "\n".join(textwrap.fill(line, 125) for line in lines)
        self.height = height + _LINE * (note.count("\n") + 1) + 0.05
        self.fig = new_figure(WIDE, self.height)
        self.fig.set_layout_engine("none")
        self.write(WIDE / 2, height, note, **_NOTE)

    def add(
        self, left: float, top: float, width: float, height: float, label: str
    ) -> Any:
        box = np.array([left, self.height - top - height, width, height])
        return self.fig.add_axes(box / np.tile([WIDE, self.height], 2), label=label)

    def write(self, x: float, y: float, text: str, **style: Any) -> None:
        self.fig.text(x / WIDE, 1 - y / self.height, text, **style)


def _wrap(text: str, inches: float) -> str:
    return figure.wrap_label(text, max(int(14 * inches), 8))


def _list_labels(effect: Any) -> list[tuple[str, dict[str, int]]]:
    """List the rows' titles and places. A label that ``sel`` chose is named too."""
    chosen = [name for name, coord in effect.coords.items() if not coord.ndim]
    return [
        (title, {dim: k for dim, k in where.items() if dim not in chosen})
        for title, where in figure.list_panels(effect.expand_dims(chosen), CHANNEL_DIMS)
    ]


def _of_row(values: Any, row: _Row) -> Any:
    own = values.sel(type=row.kind) if row.kind and "type" in values.dims else values
    return own.isel(row.where)


def _say_test(study: Study, row: _Row) -> list[str]:
    if study.said is None:
        return []
    return figure.plain(_of_row(study.said, row).item()).split("\n")


def _draw_groups(
    ax: Any, study: Study, people: dict[str, Any], are_copies: bool
) -> None:
    """Draw each person as a point, and beside them the mean with its interval."""
    palette = CONDITION_COLOURS if study.by == "condition" else GROUP_COLOURS
    colours = colour_groups(map(figure.plain, study.all_groups), palette)
    lines, first = [], len(people) + _COPY_GAP if are_copies else 0
    for k, (name, own) in enumerate(people.items()):
        n, colour = own.size, colours[figure.plain(name)] if study.by else "0.4"
        x = first + k + (own["recording"] * 0.618 % 1 - 0.5) * 0.22
        size = 3.2 if n <= 40 else 2.0
        face, label = ("w", f"{name}, copies") if are_copies else (colour, name)
        dots = {"mfc": face, "mew": 0.6 if are_copies else 0, "label": label}
        ax.plot(x, own, "o", color=colour, ms=size, alpha=0.85, **dots)
        lines.append(xr.Dataset({"x": x, "y": own}))
        if n:
            # The first mean stands to the left, clear of the lines between pairs.
            at = first + k + (-0.27 if k == 0 and len(people) == 2 else 0.27)
            error = own.values.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan
            style = {"color": "k", "mfc": face, "ms": 4, "mew": 0.7, "elinewidth": 1}
            ax.errorbar(
                at, own.values.mean(), half_width(error, n - 1), fmt="D", **style
            )
    if study.is_paired:
        joined = xr.concat(
            lines, "group", join="outer", coords="minimal", compat="override"
        )
        for x, y in zip(joined["x"].values.T, joined["y"].values.T):
            if (known := np.isfinite(y)).sum() > 1:
                ax.plot(x[known], y[known], color="0.75", linewidth=0.5, zorder=1)


def _draw_people(ax: Any, study: Study, row: _Row) -> None:
    """Draw the groups and, to their right on the same scale, their copies."""

    def choose(groups: dict[str, Any]) -> dict[str, Any]:
        return {k: _of_row(v, row).dropna("recording") for k, v in groups.items()}

    people, copies = choose(study.people), choose(study.copies or {})
    values = next(iter(people.values()))
    _draw_groups(ax, study, people, False)
    places, groups = [*map(float, range(len(people)))], [*people.items()]
    if any(own.size for own in copies.values()):
        _draw_groups(ax, study, copies, True)
        places += [place + len(people) + _COPY_GAP for place in places]
        groups += copies.items()
        head_copies(ax, len(people) + (_COPY_GAP - 1) / 2)
    room = ax.get_position().width * WIDE / len(groups)
    names = [_wrap(figure.plain(name), room) if study.by else "" for name, _ in groups]
    counts = [own.size for _, own in groups]
    if not study.by or values.attrs.get("is_signed") or ax.dataLim.y0 < 0:
        ax.axhline(0, color="0.4", linewidth=0.6, linestyle=(0, (4, 3)), zorder=0)
    letters = np.array([max(6, *map(len, name.split("\n"))) for name in names])
    slanted = {"rotation": 25, "ha": "right", "rotation_mode": "anchor"}
    if (letters[1:] + letters[:-1] > 35 * room).any():
        names = [f"{figure.plain(name)} ({n})" for (name, _), n in zip(groups, counts)]
        ax.set_xticks(places, names, **slanted)
    else:
        names = [f"{name}\nn = {n}".strip() for name, n in zip(names, counts)]
        ax.set_xticks(places, names)
    ax.set_xlim(-0.55, places[-1] + 0.55)
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=_STEPS, min_n_ticks=3))
    height = ax.get_position().height * ax.figure.get_figheight()
    _label(ax.yaxis, values, height + 0.4)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(length=2.5, pad=2)


def _label(axis: Any, values: Any, inches: float) -> None:
    # An exponent beside the axis would run into its neighbours.
    axis.set_major_formatter(lambda value, _: f"{value:.4g}".replace("-", "−"))
    figure.label_axis(axis, with_own_unit(values), max(int(17 * inches), 12))
    axis.label.set_fontsize(SMALL)
    axis.labelpad = 2


def _explain_people(study: Study) -> str:
    people = list(study.people.values())
    who = np.concatenate([values["recording"] for values in people])
    is_joined = study.is_paired and np.unique(who).size < who.size
    joined = ", joined by lines" if is_joined else ""
    points = "people"
    if people[0].attrs.get("noun"):
        points = f"each person's mean over {people[0].attrs['noun']}s"
    rings = "\nRings: copies with the same spectrum." if study.copies else ""
    return f"Points: {points}{joined}. Diamonds: mean and 95 % interval.{rings}"


def _explain_rest(study: Study, rows: list[_Row], n_rows: int) -> list[str]:
    """Say what is not drawn, so that no one takes the figure for the whole test."""
    effect = study.effect
    sizes = {d: n for d, n in effect.sizes.items() if d not in CHANNEL_DIMS and n > 1}
    drawn = xr.zeros_like(effect, bool)
    for row in rows:
        drawn[row.where] = True
    if drawn.all() and len(rows) == n_rows:
        return []
    n_passed = sum(int(((p <= _LEVEL) & ~drawn).sum()) for _, p in study.tests.values())
    n_drawn = len({tuple(row.where.values()) for row in rows})
    cure = join_names(f"sel({dim}=...)" for dim in sizes)
    passed = say_count(n_passed, "value passes", "values pass")
    return [
        f"Only {n_drawn} of {np.prod([*sizes.values()])} labels are drawn. In the "
        f"others, {passed} the test. Choose with {cure}."
    ]


def _describe_tests(study: Study, row: _Row) -> list[str]:
    lines = []
    for title, (_, p) in study.tests.items():
        p = p.isel(row.where)
        name = f"{figure.plain(title)}: " if len(study.tests) > 1 else ""
        if p.isnull().all():
            lines.append(f"{name}not tested")
        elif p.size == 1:
            lines.append(f"{name}p = {p.item():.2g}")
        else:
            lines.append(f"{name}{int((p <= _LEVEL).sum())} of {int(p.count())} pass")
    return lines


def _plot_people_alone(study: Study, meaning: str, notes: list[str]) -> Any:
    people = next(iter(study.people.values()))
    kinds = people["type"].values.tolist() if "type" in people.dims else [""]
    panels = _list_labels(study.effect)
    listed = [
        _Row(figure.join_labels(title, kind), where, kind)
        for kind in kinds
        for title, where in panels
    ]
    most = _MOST_PANELS if study.n_columns < 3 else _MOST_PANELS // 2
    rows = listed[: _MOST_PANELS * most]
    n_lines = -(-len(rows) // most)
    per_line = -(-len(rows) // n_lines)
    step = min((WIDE - 0.1) / per_line, _AXIS_LABEL + 0.8 * study.n_columns + 0.4)
    # One value's own test is exact, whereas a mean of several needs the summary's.
    is_pooled = people.attrs.get("noun")
    said = [_describe_tests(study, row) for row in rows]
    if is_pooled:
        said = [_say_test(study, row) + own for row, own in zip(rows, said)]
    above = 0.1 + _LINE * (1 + max(map(len, said)))
    pitch = above + _LARGEST_MAP + _UNDER_ROW
    notes = [_explain_people(study), f"Threshold: {meaning}.", *notes]
    sheet = _Sheet(n_lines * pitch, notes + _explain_rest(study, rows, len(listed)))
    for k, row in enumerate(rows):
        left = (WIDE - per_line * step) / 2 + k % per_line * step + _AXIS_LABEL - 0.1
        place = left, k // per_line * pitch + above, step - _AXIS_LABEL, _LARGEST_MAP
        ax = sheet.add(*place, f"{row.title}: people")
        _draw_people(ax, study, row)
        title = "\n".join(filter(None, [row.title, *said[k]]))
        ax.set_title(title, size=LARGE, pad=4)
    return sheet.fig


def _of_channels(values: Any) -> Any:
    """Give each channel's mean over the pairs that start at it."""
    if "source" not in values.dims:
        return values
    others = values.where(values["source"] != values["target"])
    return others.mean("target", keep_attrs=True).rename(source="channel")


def _draw_maps(
    sheet: _Sheet,
    maps: dict[str, tuple[Any, Any]],
    row: _Row,
    flips: bool,
    box: tuple[float, float, float, float],
) -> set[str]:
    """Draw maps side by side over one colour bar, and name the marks on them."""
    left, top, step, size = box
    first, marks = next(iter(maps.values()))[0], set()
    rows = np.concatenate([surface.rows for surface in row.surfaces])
    shown = [values.isel(row.where).values for values, _ in maps.values()]
    is_signed = bool(first.attrs.get("is_signed"))
    surfaces = list(row.surfaces)
    if "left" in first.coords:
        surfaces = mirror_pairs(surfaces[-1:], flips and is_signed)
    norm, cmap = map_scale([v[rows] for v in shown], signed=is_signed)
    for k, (values, (title, (_, p))) in enumerate(zip(shown, maps.items())):
        for line, surface in enumerate(surfaces):
            place = left + k * step + (step - size) / 2, top + line * size, size, size
            ax = sheet.add(
                *place, f"{figure.join_labels(row.title, surface.name)}: {title}"
            )
            own = None if p is None else p.isel(row.where).values
            marks |= draw_map(ax, surface, values, own, norm, cmap)
            for dots in ax.lines:  # they would hide a small map
                dots.set_markersize(dots.get_markersize() * min(size / 1.1, 1))
    width = min(0.75 * step * len(maps), 1.7)
    under = top + size * len(row.surfaces) + 0.03
    ax = sheet.add(left + (step * len(maps) - width) / 2, under, width, 0.07, "scale")
    bar = sheet.fig.colorbar(
        plt.cm.ScalarMappable(norm, cmap), ax, orientation="horizontal"
    )
    bar.locator = MaxNLocator(4, steps=_STEPS, min_n_ticks=3)
    if norm.vmin == -norm.vmax:  # three ticks always fit
        end = max(tick for tick in bar.get_ticks() if tick <= norm.vmax)
        bar.set_ticks([-end, 0, end] if end > 0 else [0])
    bar.outline.set_linewidth(0.5)
    ax.tick_params(length=2, width=0.5, pad=1.5)
    _label(ax.xaxis, name_own_side(first.isel(row.where)), 1.1 * step * len(maps))
    return marks


def _plot_rows(
    study: Study, layouts: list[list[Surface]], meaning: str, notes: list[str]
) -> Any:
    has_pairs = "source" in study.effect.dims
    # Only an asymmetry is centred on zero whatever its values.
    means = {
        name: figure.mean_of_recordings(v).assign_attrs(is_signed=study.flips_with_side)
        for name, v in study.values.items()
    }
    groups = {
        name if study.by else "Mean": (_of_channels(mean), None)
        for name, mean in means.items()
    }
    tests = {
        title: (_of_channels(effect), None if has_pairs else p)
        for title, (effect, p) in study.tests.items()
    }
    # With many groups, each difference stands under its group and not beside them.
    is_stacked = len(groups) + len(tests) > _MOST_MAPS
    n_tiers, n_maps = (2, len(groups)) if is_stacked else (1, len(groups) + len(tests))
    if n_maps > _MOST_MAPS:
        raise ValueError(
            f"{n_maps} maps do not fit in a row. Choose one comparison with "
            "sel(term=...), or draw the test alone with plot_topomap."
        )
    listed = []
    for surfaces in layouts:
        if "left" in study.effect.coords and surfaces[0].side:
            surfaces *= 2  # each pair is drawn on both discs
        kind = "" if surfaces[0].side else surfaces[0].name
        for title, where in _list_labels(study.effect):
            listed.append(
                _Row(figure.join_labels(title, kind), where, kind, (*surfaces,))
            )
    # Sensor types share the room, so that none is left out.
    each = max(_MOST_ROWS // (n_tiers * sum(map(len, layouts))), 1)
    n_labels = len(listed) // len(layouts)
    rows = [row for k, row in enumerate(listed) if k % n_labels < each]
    n_lines = n_tiers * sum(len(row.surfaces) for row in rows)
    people_width = min(max(0.45 * study.n_columns, 1.35), 2.25)
    room = WIDE - _ROW_LABEL - _GAP - _AXIS_LABEL - people_width - 0.08
    step = room / n_maps
    titles = {name: _wrap(figure.plain(name), step) for name in (*groups, *tests)}
    above = _LINE * max(title.count("\n") + 1 for title in titles.values())
    between = _UNDER_ROW + (above if is_stacked else 0)
    gaps = n_tiers * len(rows) * between
    size = min(0.95 * step, 1.2 * _LARGEST_MAP, (_TALLEST - gaps) / n_lines)
    if study.flips_with_side:
        notes = ["Maps show each side minus the other.", *notes]
    notes = [*notes, _explain_people(study), *_explain_rest(study, rows, len(listed))]
    top = 0.08 + above
    bottom = top + n_lines * size + gaps - between + _UNDER_ROW
    panels = [*{row.title: row.where for row in rows}.items()]
    people = [(name if study.by else "", v) for name, v in study.values.items()]
    painters = "" if has_pairs else say_painters(layouts, panels, people)
    sheet = _Sheet(bottom + _LINE, notes + [painters] * bool(painters))
    figure.set_caption(sheet.fig, painters)
    tests_left = _ROW_LABEL + (n_maps - len(tests)) * step + (0 if is_stacked else _GAP)
    people_left = _ROW_LABEL + room + _GAP + _AXIS_LABEL
    sheet.write(people_left + people_width / 2, top - 0.04, "People", **_HEADING)
    marks: set[str] = set()
    for row in rows:
        drop = size * len(row.surfaces) + between if is_stacked else 0
        height = drop + size * len(row.surfaces)
        title, style = (
            _wrap(row.title, height + _UNDER_ROW),
            _HEADING | {"va": "center"},
        )
        sheet.write(_ROW_LABEL / 2, top + height / 2, title, rotation=90, **style)
        for maps, x, y in ((groups, _ROW_LABEL, top), (tests, tests_left, top + drop)):
            box = x, y, step, size
            marks |= _draw_maps(sheet, maps, row, study.flips_with_side, box)
            for k, name in enumerate(maps if is_stacked or row is rows[0] else ()):
                sheet.write(x + (k + 0.5) * step, y - 0.04, titles[name], **_HEADING)
        said = _say_test(study, row)
        taken = min(0.85 * _LINE * len(said), height / 2)
        place = people_left, top + 0.08 + taken, people_width, height - 0.02 - taken
        _draw_people(sheet.add(*place, f"{row.title}: people"), study, row)
        right = people_left + people_width
        sheet.write(right, top + 0.02, "\n".join(said), **_NOTE | {"ha": "right"})
        top += height + between
    legend = explain_marks(marks, meaning)
    if has_pairs:
        legend.insert(
            0,
            "Maps show each channel's mean over its pairs. Only the pairs were tested.",
        )
    sheet.write(WIDE / 2, bottom, "    ".join(legend), **_NOTE)
    return sheet.fig


def plot_study(
    info: mne.Info, study: Study, meaning: str, notes: list[str], show: bool
) -> Any:
    """Draw a row for each label, or the people alone where there is nothing to map."""
    effect = _of_channels(study.effect)
    if "channel" in effect.dims and effect.sizes["channel"] > 1:
        info = pick_names(info, effect["channel"].values.tolist())
        if not is_source_space(info) and np.isfinite(positions(info)).any():
            fig = _plot_rows(study, find_surfaces(info), meaning, notes)
            return figure.finish(fig, show)
    return figure.finish(_plot_people_alone(study, meaning, notes), show)
