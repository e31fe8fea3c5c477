"""What a recording's page says of artefacts, before any finding."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from .._checks import join_names
from .._words import say_count, say_list
from ..analyses._quality import FLAGS, Quality, list_flagged, list_pulsing
from ._page import Page

HEART, TRANSIENT = FLAGS["heartbeat_share"].name, FLAGS["kurtosis"].name
PULSE = FLAGS["pulse_share"].name
MOST_PULSES = 6  # that a figure shows
PULSE_CAPTION = (
    "An electrode over an artery rocks with each beat. That wave is slow and "
    "irreversible, so it paints a blob on the map of asymmetry."
)
_CHECKS = {
    "kurtosis": "blinks and pops",
    "line_height": "spectral lines",
    "ecg_correlation": "likeness to the ECG",
    "heartbeat_share": "the heartbeat's share in each channel",
    "pulse_share": "the pulse",
    "periodicity": "the pulse",
    "amplitude_ratio": "loud channels",
    "high_band_ratio": "strong muscle activity",
}
_BEYOND_CHECKS = (
    "No check can see faint muscle activity, an artefact that is too weak for its "
    "limit, a causal filter in the amplifier, or the effect of the reference."
)
_LEAVE_OUT = "mark such a channel as bad, or leave it out with --ch-type {leads}=misc"
_CURES = {
    "kurtosis": "Cut blinks and pops out with --reject auto.",
    "line_height": "Remove the line with --notch {line:g}.",
    "ecg_correlation": "Remove the heartbeat with ICA.",
    "heartbeat_share": "Remove the heartbeat with --remove-heartbeat or ICA.",
    "pulse_share": "Remove the pulse with --remove-heartbeat.",
    "periodicity": f"For a pulse, {_LEAVE_OUT}.",
    "amplitude_ratio": f"If its trace looks faulty, {_LEAVE_OUT}.",
    "high_band_ratio": "Weaken muscle activity with --lowpass 30.",
    "eog_correlation": "Remove eye movements with ICA.",
    "drift": "Remove drift with --highpass 0.5.",
    "flat_share": "Dropouts are left out.",
}
_MOST_ROWS = 40


def list_by_artefact(quality: Quality) -> dict[str, list[str]]:
    """Give each artefact's channels, the worst first, whichever flag they have."""
    found: dict[str, list[str]] = {}
    for key, names in reversed(list_flagged(quality).items()):  # its share, then ECG
        size = dict(zip(quality.ch_names, np.abs(quality.get_data(key))))
        names = sorted(names, key=size.__getitem__, reverse=True)
        what = FLAGS[key].name
        found[what] = list(dict.fromkeys(found.get(what, []) + names))
    return dict(reversed(found.items()))


def shows_heartbeat(quality: Quality) -> bool:
    """Tell whether beats were found, and flag a channel."""
    has_flag = bool({HEART, PULSE} & list_by_artefact(quality).keys())
    return has_flag and not np.isnan(quality.heart_rate)


def show_checks(page: Page, unchecked: list[dict[str, str]]) -> None:
    """List the checks that were made, and those that each recording ruled out."""
    titles = {key: _CHECKS.get(key, flag.name) for key, flag in FLAGS.items()}
    gaps = Counter(gap for of_one in unchecked for gap in of_one.items())
    lacking = {titles[key] for key, _ in gaps}
    made = [title for title in dict.fromkeys(titles.values()) if title not in lacking]
    n = len(unchecked)
    where = " in every recording" if n > 1 else ""
    lines = [f"Checked{where}: {say_list(made)}."] if made else []
    for (key, why), count in gaps.items():
        where = f" in {count} of {n} recordings" if n > 1 else ""
        lines.append(f"Not checked{where}: {titles[key]}, as {why}.")
    page.text("What was checked", [*lines, _BEYOND_CHECKS])


def name_cures(quality: Quality, artefacts: list[str]) -> list[str]:
    """Say how to remove each of these artefacts."""
    keys = {FLAGS[key].name: key for key in list_flagged(quality)}
    line = np.nan
    if names := list_by_artefact(quality).get(FLAGS["line_height"].name):
        worst = quality.sel(channel=names[:1])
        line = round(float(worst.get_data("line_frequency")[0]), 1)
    flagged = list_by_artefact(quality)
    return [
        _CURES[keys[name]].format(line=line, leads=",".join(flagged[name][:6]))
        for name in artefacts
    ]


def show_flags(page: Page, quality: Quality) -> None:
    reasons, n = quality.reasons(), len(quality.ch_names)
    if not reasons:
        text = "These checks flag no channel. That does not rule out an artefact."
        page.text("Flags", [text])
        return
    sentences = [
        f"{len(reasons)} of {say_count(n, 'channel')} "
        f"{'is' if len(reasons) == 1 else 'are'} flagged. Artefacts are irreversible "
        "too, so a finding there may not come from the brain."
    ]
    keys = {flag.name: key for key, flag in FLAGS.items()}
    for artefact, names in list_by_artefact(quality).items():
        key, what = keys[artefact], artefact.capitalize()
        if key == "line_height":
            at = quality.sel(channel=names).get_data("line_frequency")
            listed = join_names((f"{f:g}" for f in np.unique(at.round(1))), 8)
            what += f" at {listed} Hz"
        (cure,) = name_cures(quality, [artefact])
        sentences.append(f"{what}: {join_names(names, 12)}. {cure}")
    page.text("Flags", sentences)
    rows = [(name, "; ".join(texts)) for name, texts in reasons.items()][:_MOST_ROWS]
    title = (
        "Reasons" if len(reasons) <= _MOST_ROWS else f"The first {_MOST_ROWS} reasons"
    )
    page.table(title, pd.DataFrame(rows, columns=["Channel", "Reason"]), folded=True)


def say_heartbeat(quality: Quality) -> str:
    """Name a heartbeat that was found, with the channels that its figure names."""
    flagged = list_by_artefact(quality).get(HEART, [])
    if np.isnan(quality.heart_rate):
        return (
            f"{join_names(flagged, 4)}: like the ECG, without regular beats."
            if flagged
            else ""
        )
    text = f"{quality.heart_rate:.0f} beats a minute"
    if not flagged:
        return f"{text}."
    shares = pd.Series(quality.get_data("heartbeat_share"), quality.ch_names)
    n = say_count(len(flagged), "channel")
    return f"{text} flag {n}, and show most in {shares.idxmax()}."


def show_heartbeat(page: Page, quality: Quality) -> None:
    if not np.isnan(quality.heart_rate):
        caption = (
            "The mean of each channel around the beats. A heartbeat is often stronger "
            "on one side, so it can pass for an asymmetry."
        )
        page.figure("The mean heartbeat", quality.plot_heartbeat, caption)
    if pulsing := list_pulsing(quality):
        draw = partial(quality.plot_pulse, pulsing[:MOST_PULSES])
        page.figure("The pulse", draw, PULSE_CAPTION)
