"""The leads that may lie on an artery."""

from typing import Any, NamedTuple

import numpy as np

from . import _figure as figure
from ._traces import display_unit


class Pulse(NamedTuple):
    """One lead's mean beat or, where the beats are not known, a piece of its trace."""

    title: str
    ch_type: str
    is_mean_beat: bool
    span: tuple[float, float]  # seconds
    values: list[float]


def plot_pulses(pulses: list[Pulse], axes: Any = None, show: bool = True) -> Any:
    fig, panels = figure.wrap_axes(axes, len(pulses), 3, (3.0, 1.8))
    for ax, pulse in zip(panels, pulses):
        factor, unit = display_unit(pulse.ch_type)
        times = np.linspace(*pulse.span, len(pulse.values))
        ax.plot(times, factor * np.array(pulse.values), color="#D55E00", lw=1)
        ax.set_title(figure.plain(pulse.title), fontsize="medium")
        if pulse.is_mean_beat:
            ax.set(xlabel="Time from the heartbeat (s)", ylabel=f"Mean beat ({unit})")
        else:
            ax.set(xlabel="Time (s)", ylabel=f"Trace ({unit})")
        ax.margins(x=0)
        ax.spines[["top", "right"]].set_visible(False)
    return figure.finish(fig, show)
