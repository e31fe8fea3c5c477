"""Spectra and waveforms, in the units that MNE shows."""

from typing import Any

import mne
import numpy as np

from ..findings._labels import capitalise, name_type
from ..sensors._geometry import rows_by_type
from . import _figure as figure
from ._colours import MANY_CHANNELS, SIGN_COLOURS

_UNITS = {"eeg": (1e6, "µV"), "mag": (1e15, "fT"), "grad": (1e13, "(fT/cm)")}

_HIGHEST = 80.0  # Hz


def display_unit(ch_type: str) -> tuple[float, str]:
    return _UNITS.get(ch_type, (1.0, "SI unit"))


def plot_traces(
    info: mne.Info, rows: np.ndarray, times: np.ndarray, data: np.ndarray, show: bool
) -> Any:
    """Draw some channels one under the other, each type at a scale of its own."""
    fig, ((ax,),) = figure.make_axes(None, 1, 1, (4.2, max(0.19 * rows.size, 3.4)))
    kinds, scales = np.array(info.get_channel_types())[rows], []
    data = np.ma.masked_invalid(data)
    data = data - data.mean(axis=1, keepdims=True)
    for kind in dict.fromkeys(kinds):
        of_type = np.flatnonzero(kinds == kind)
        factor, unit = display_unit(kind)
        usual_sd = np.median(data[of_type].std(axis=1).filled(0))
        gap = float(f"{6 * factor * usual_sd:.1g}") or 1.0
        ax.plot(times, of_type - data[of_type].T * factor / gap, "k", lw=0.4)
        scales.append(f"{gap:g} {unit.strip('()')}")
    names = [figure.plain(info.ch_names[row]) for row in rows]
    ax.set_yticks(range(rows.size), names, fontsize="x-small")
    ax.set(xlabel="Time (s)", xlim=times[[0, -1]], ylim=(rows.size, -1))
    ax.set_title(f"Rows are {' or '.join(scales)} apart", fontsize="medium")
    ax.spines[["top", "right"]].set_visible(False)
    return figure.finish(fig, show)


def plot_spectra(
    info: mne.Info, freqs: np.ndarray, density: np.ndarray, show: bool
) -> Any:
    by_type = rows_by_type(info)
    fig, grid = figure.make_axes(None, len(by_type), 1, (4.2, 3.4))
    shown = (freqs > 0) & (freqs <= _HIGHEST)
    for ax, (kind, rows) in zip(grid.ravel(), by_type.items()):
        factor, unit = display_unit(kind)
        figure.use_log_scale(ax.yaxis)
        power = density[rows][:, shown] * factor**2
        power = power[np.isfinite(power).all(axis=1)]
        if power.size:
            ax.plot(
                freqs[shown], power.T, color=MANY_CHANNELS, alpha=0.6, linewidth=0.8
            )
            ax.plot(freqs[shown], power.mean(axis=0), "k", label="mean of the channels")
            ax.set_title(capitalise(name_type(kind)), fontsize="medium")
            ax.set_ylim(max(power.min(), power.max() * 1e-7), 2 * power.max())
            figure.add_legend(ax)
        ax.set(xlabel="Frequency (Hz)", ylabel=f"Power ({unit}²/Hz)")
        ax.spines[["top", "right"]].set_visible(False)
    return figure.finish(fig, show)


def plot_waveform(
    info: mne.Info,
    times: np.ndarray,
    x: np.ndarray,
    window: tuple[float, float],
    axes: Any,
    show: bool,
) -> Any:
    fig, ((ax,),) = figure.make_axes(axes, 1, 1, (6.0, 3.0))
    factor, unit = display_unit(info.get_channel_types()[0])
    ax.axvspan(*window, color="0.9", label="window")
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.plot(times, x * factor, "k", linewidth=1.2)
    inside = np.flatnonzero((times >= window[0] - 1e-6) & (times <= window[1] + 1e-6))
    extremes = ("maximum", np.argmax, "^", 1), ("minimum", np.argmin, "v", -1)
    for name, find, marker, sign in extremes:
        at = inside[find(x[inside])]
        ax.plot(
            times[at],
            x[at] * factor,
            marker,
            color=SIGN_COLOURS[sign],
            label=f"{name}, {times[at]:.3f} s",
        )
    ax.set(xlabel="Time (s)", ylabel=f"Amplitude ({unit})")
    ax.set_title(figure.plain(info.ch_names[0]))
    ax.spines[["top", "right"]].set_visible(False)
    figure.add_legend(ax, outside=True)
    return figure.finish(fig, show)


def _mark_ranges(ax: Any, marks: dict[str, list[tuple[float, float]]]) -> None:
    """Draw a row of bars along the foot of the axes for each kind of difference."""
    for row, ((name, ranges), colour) in enumerate(zip(marks.items(), ("k", "0.6"))):
        if ranges:
            ax.broken_barh(
                [(low, high - low) for low, high in ranges],
                (0.055 - 0.04 * row, 0.025),
                transform=ax.get_xaxis_transform(),
                facecolor=colour,
                label=f"{name} differs",
            )


def plot_group_spectra(
    freqs: np.ndarray,
    spectra: dict[str, dict[str, list[Any]]],
    marks: dict[str, dict[str, list[tuple[float, float]]]],
    show: bool,
) -> Any:
    """Overlay the groups' recordings, in a panel for each sensor type."""
    groups = list(dict.fromkeys(g for by_group in spectra.values() for g in by_group))
    colours = figure.colour_groups(groups)
    fig, grid = figure.make_axes(None, len(spectra), 1, (7.0, 3.4))
    shown = freqs <= _HIGHEST
    freqs = freqs[shown]
    for ax, (kind, by_group) in zip(grid.ravel(), spectra.items()):
        factor, unit = display_unit(kind)
        figure.use_log_scale(ax.yaxis)
        for group, densities in by_group.items():
            power, colour = np.array(densities)[:, shown] * factor**2, colours[group]
            ax.plot(freqs, power.T, color=colour, alpha=0.25, lw=0.5)
            known = np.isfinite(power).any(axis=0)
            low, middle, high = np.nanpercentile(power[:, known], [25, 50, 75], axis=0)
            ax.fill_between(freqs[known], low, high, color=colour, alpha=0.25, lw=0)
            label = figure.join_labels(figure.plain(group), f"n = {len(power)}")
            ax.plot(freqs[known], middle, color=colour, lw=1.6, label=label, zorder=3)
        pooled = np.concatenate(list(by_group.values()))[:, shown] * factor**2
        highest = np.nanmax(pooled)
        lowest = max(np.nanmin(pooled), highest * 1e-7)
        room = (lowest / highest) ** 0.1  # for the bars
        ax.set_ylim(lowest * room, 2 * highest)
        _mark_ranges(ax, marks[kind])
        ax.set(xlabel="Frequency (Hz)", ylabel=f"Power ({unit}²/Hz)")
        ax.set_title(capitalise(name_type(kind)), fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
        figure.add_legend(ax, outside=True)
    return figure.finish(fig, show)
