"""The checks of one recording: could an artefact change what its page says."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._checks import join_names
from .._messages import Notice, Severity
from .._words import say_count
from ..analyses._quality import Quality, list_pulsing
from ..findings._checks import DATA_QUALITY, WARNINGS, Check, Status, judge
from ..findings._survival import Survival
from ..findings._table import select_significant
from ._page import Page
from ._quality import (
    HEART,
    PULSE,
    TRANSIENT,
    list_by_artefact,
    name_cures,
    say_heartbeat,
)
from ._verdicts import HEARTBEAT, TRANSIENTS, Cleaning

_MOST_WARNINGS = 3
_OWN_ROWS = HEART, TRANSIENT, PULSE
# Repeats the analyses that have findings. Gives None if there was nothing to take out.
Trial = Callable[[Cleaning], Survival | None]


def _try_without(cleaning: Cleaning, seen: str, trial: Trial | None) -> Check:
    """Say what was seen of an artefact, and what the findings are without it."""
    status, text = Status.NOTED, ""
    advice = f"Run again with {cleaning.option}."
    try:
        if trial is not None and (survival := trial(cleaning)) is not None:
            status, text = judge(survival, cleaning.artefact, advice)
    except ValueError:
        status = Status.MATTERS
        text = f"The findings were not tested without {cleaning.artefact}. {advice}"
    if not (seen or text):
        status, text = Status.FINE, "No channel is flagged."
    return Check(cleaning.name, status, f"{seen} {text}".strip(), DATA_QUALITY)


def _check_others(quality: Quality, rows: pd.DataFrame) -> Check:
    flagged = list_by_artefact(quality)
    others = {k: names for k, names in flagged.items() if k not in _OWN_ROWS}
    if not others:
        return Check(
            "Other artefacts", Status.FINE, "No channel is flagged.", DATA_QUALITY
        )
    found = {n for place in select_significant(rows)["place"] for n in place.split("/")}
    matters = [name for name, channels in others.items() if found & {*channels}]
    listed = "; ".join(f"{what} in {join_names(of, 4)}" for what, of in others.items())
    text = f"Flagged: {listed}."
    if matters:
        text += f" Findings lie there. {' '.join(name_cures(quality, matters))}"
    return Check(
        "Other artefacts",
        Status.MATTERS if matters else Status.NOTED,
        text,
        DATA_QUALITY,
    )


def check_pulse(
    quality: Quality, repeat: Callable[[list[str]], Survival] | None
) -> list[Check]:
    """Name the leads with a pulse, and say what the findings are without them."""
    if not (leads := list_pulsing(quality)):
        return []
    status, text = Status.NOTED, f"{join_names(leads, 4)} may lie on an artery."
    without = "that lead" if len(leads) == 1 else "those leads"
    (cure,) = name_cures(quality, [PULSE])
    if repeat is not None:
        try:
            status, outcome = judge(repeat(leads), without, cure)
        except ValueError:
            status = Status.MATTERS
            outcome = f"The findings were not tested without {without}. {cure}"
        text += f" {outcome}"
    return [Check("Pulse", status, text, DATA_QUALITY)]


def check_artefacts(
    quality: Quality, rows: pd.DataFrame, removed: list[Cleaning], trial: Trial | None
) -> list[Check]:
    """Check the heartbeat, transients and other flags. ``trial`` needs a finding."""
    checks = []
    if HEARTBEAT in removed:
        checks.append(
            Check(HEARTBEAT.name, Status.FINE, "It was subtracted.", DATA_QUALITY)
        )
    else:
        has_beats = not np.isnan(quality.heart_rate)
        checks.append(
            _try_without(
                HEARTBEAT, say_heartbeat(quality), trial if has_beats else None
            )
        )
    names = list_by_artefact(quality).get(TRANSIENT)
    seen = f"Flagged in {join_names(names, 4)}." if names else ""
    checks.append(
        _try_without(TRANSIENTS, seen, None if TRANSIENTS in removed else trial)
    )
    return [*checks, _check_others(quality, rows)]


def check_warnings(page: Page, warnings: list[Any]) -> list[Check]:
    """Give the first serious warnings a row each, and put the rest on the page."""
    notices: list[Notice] = list(dict.fromkeys(warnings))
    serious = [text for text in notices if text.severity is not Severity.ROUTINE]
    shown = serious[:_MOST_WARNINGS]
    checks = [Check(WARNINGS, Status.MATTERS, text) for text in shown]
    if rest := [text for text in notices if text not in shown]:
        status = Status.MATTERS if len(serious) > len(shown) else Status.NOTED
        count = say_count(len(rest), "other warning" if shown else "warning")
        checks.append(Check(WARNINGS, status, f"{count}.", WARNINGS))
        page.section = WARNINGS
        page.text("", rest)
    return checks
