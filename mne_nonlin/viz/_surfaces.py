"""The head, or the discs of a probe, on which sensors are drawn."""

from dataclasses import dataclass, field
from typing import Any

import mne
import numpy as np

from .._checks import check_choice
from ..sensors import _geometry as geometry
from ..sensors._probe import N_PER_SIDE, probe_locs, probe_slots


@dataclass
class Surface:
    """Sensors flattened into a unit circle, front up."""

    rows: np.ndarray
    points: np.ndarray
    name: str = ""
    is_disc: bool = False
    absent: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def radius(self) -> float:
        return max(1.0, 1.04 * np.linalg.norm(self.points, axis=1).max())


def _discs(info: mne.Info, slots: np.ndarray) -> list[Surface]:
    loc, ideal = geometry.positions(info), probe_locs()[:, :3]
    discs = []
    for side, name in ((-1, "left"), (1, "right")):
        rows = np.flatnonzero(geometry.hemispheres(info) == side)
        if not rows.size:
            continue
        own = np.arange(N_PER_SIDE) + N_PER_SIDE * (side > 0)
        is_ideal = np.allclose(loc[rows], ideal[slots[rows]], atol=1e-5)
        reference = ideal[own] if is_ideal else loc[rows]
        # A file's own positions do not say where its missing sensors were.
        absent = ideal[np.setdiff1d(own, slots)] if is_ideal else np.empty((0, 3))
        points, gaps = (
            geometry.project_disc(at, side, reference) for at in (loc[rows], absent)
        )
        discs.append(Surface(rows, points, name, True, gaps))
    return discs


def find_surfaces(
    info: mne.Info, ch_type: str | None = None, sphere: Any = None
) -> list[list[Surface]]:
    """Give, for each sensor type, its head or its discs."""
    by_type = geometry.rows_by_type(info)
    check_choice(ch_type, "ch_type", [*by_type, None])
    found = []
    for kind, rows in by_type.items():
        if ch_type not in (None, kind):
            continue
        own = mne.pick_info(info, rows, verbose="error")
        if (slots := probe_slots(own)) is not None:
            found.append(_discs(own, slots))
            for disc in found[-1]:
                disc.rows = rows[disc.rows]
        elif (placed := np.isfinite(geometry.positions(own)[:, 0])).any():
            name = kind if len(by_type) > 1 else ""
            found.append(
                [
                    Surface(
                        rows[placed], geometry.project_head(own, sphere)[placed], name
                    )
                ]
            )
    if not found:
        raise ValueError(geometry.NO_POSITIONS)
    return found


def draw_outline(ax: Any, surface: Surface) -> None:
    line = {"color": "k", "linewidth": 1.0, "zorder": 3}
    turn = np.linspace(0, 2 * np.pi, 121)
    ax.plot(np.cos(turn), np.sin(turn), **line)
    small = {"fontsize": "x-small", "color": "0.25", "ha": "center"}
    if surface.is_disc:
        ax.plot(
            [-1.08, 1.08], [0, 0], linestyle=(0, (4, 3)), **line | {"linewidth": 0.6}
        )
        ax.text(0, 1.04, "front", va="bottom", **small)
        ax.text(0, -1.05, "back", va="top", **small)
    else:
        ax.plot([-0.17, 0, 0.17], [0.985, 1.14, 0.985], **line)
        ear = np.linspace(-np.pi / 2, np.pi / 2, 20)
        for side, letter in ((-1, "L"), (1, "R")):
            ax.plot(side * (0.985 + 0.1 * np.cos(ear)), 0.19 * np.sin(ear), **line)
            ax.text(
                side * 0.95 * surface.radius, 0.85 * surface.radius, letter, **small
            )
    reach = max(1.2, 1.03 * surface.radius)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
