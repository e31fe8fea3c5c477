"""The checks of a study: what else than the brain could change its verdict."""

from collections import Counter
from collections.abc import Callable
from itertools import chain

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import join_names
from .._messages import Notice
from .._words import say_count, say_list
from ..findings._checks import DATA_QUALITY, RECORDINGS, Check, Status, judge
from ..findings._survival import compare_findings
from ..findings._table import select_means, select_significant
from ..preprocessing._transients import UNEVEN
from ..report._verdicts import HEARTBEAT
from ..result._access import traits_of
from ..result._comparison import UNEQUAL_SETUP
from ._answers import Answer
from ._screening import Members, Screening, average_cuts, list_hertz, say_cuts

_LARGE_SHARE = 0.5  # of a difference, that its surrogates show too
Repeat = Callable[[], pd.DataFrame]  # gives the rows again, or raises ValueError


def _repeat(
    rows: pd.DataFrame, repeat: Repeat, without: str, advice: str
) -> tuple[Status, str]:
    """Judge the means, on which the verdict rests, by a repeated analysis."""
    try:
        again = repeat()
    except ValueError:
        status = Status.MATTERS if _has_finding(rows) else Status.NOTED
        return status, f"The tests could not be repeated without {without}. {advice}"
    survival = compare_findings(select_means(rows), select_means(again))
    return judge(survival, without, advice)


def _has_finding(rows: pd.DataFrame) -> bool:
    return len(select_significant(select_means(rows))) > 0


def check_failures(files: list[str]) -> list[Check]:
    if not files:
        return []
    text = f"{say_count(len(files), 'recording')} failed: {join_names(files, 3)}."
    return [Check("Failures", Status.MATTERS, text, RECORDINGS)]


def check_setups(noted: list[Notice]) -> list[Check]:
    """Give a row to each way in which the recordings differ that bears on a test."""
    texts = {text.kind: text for text in reversed(noted) if text.kind in UNEQUAL_SETUP}
    checks = [Check("Recorded alike", Status.MATTERS, text) for text in texts.values()]
    fine = (
        "No difference in length, rate, filters or reference bears on these measures."
    )
    return checks or [Check("Recorded alike", Status.FINE, fine, DATA_QUALITY)]


def check_heartbeat(
    members: Members, rows: pd.DataFrame, is_removed: bool, repeat: Repeat | None
) -> Check:
    n = sum(one.has_heartbeat for one in chain(*members.values()))
    n_like_ecg = sum(one.is_like_ecg for one in chain(*members.values()))
    status, text = (
        Status.NOTED,
        f"It shows in {say_count(n or n_like_ecg, 'recording')}.",
    )
    if is_removed:
        text = "It was subtracted." + (
            f" {text.replace('It', 'It still')}" if n else ""
        )
    elif not (n or n_like_ecg):
        status, text = Status.FINE, "It flags no channel."
    elif repeat is not None:
        advice = f"Run again with {HEARTBEAT.option}."
        status, outcome = _repeat(rows, repeat, "it", advice)
        text += f" {outcome}"
    return Check(HEARTBEAT.name, status, text, DATA_QUALITY)


def check_pulse(
    screenings: dict[str, Screening], rows: pd.DataFrame, repeat: Repeat
) -> list[Check]:
    """Name the leads with a pulse, and test the means again without them."""
    found = {file: one for file, one in screenings.items() if one.pulses}
    if not found:
        return []
    leads = Counter(lead for one in found.values() for lead in one.pulsing_leads)
    text = (
        f"A lead may lie on an artery in {say_count(len(found), 'recording')}: "
        f"{join_names((lead for lead, _ in leads.most_common()), 4)}."
    )
    advice = "Mark them as bad in those files."
    if all(one.has_heartbeat for one in found.values()):
        advice = f"Run again with {HEARTBEAT.option}."
    status, outcome = _repeat(rows, repeat, "those leads", advice)
    return [Check("Pulse", status, f"{text} {outcome}", DATA_QUALITY)]


def _differ_in_flags(members: Members) -> bool:
    shares = [[one.n_flagged / one.n_channels for one in of] for of in members.values()]
    flagged = [np.mean([one.is_flagged for one in of]) for of in members.values()]
    if len(members) < 2 or np.ptp(np.concatenate(shares)) == 0:
        return False
    return np.ptp(flagged) >= 1 / 3 or stats.kruskal(*shares).pvalue <= 0.05


def check_artefacts(
    members: Members, rows: pd.DataFrame, noun: str, repeat: Repeat
) -> list[Check]:
    """Count the flags, and test any finding again without the flagged recordings."""
    everyone, has_finding = [*chain(*members.values())], _has_finding(rows)
    counts = Counter(name for one in everyone for name in one.other_flags)
    status, text = Status.FINE, "No channel is flagged."
    if counts:
        listed = say_list(f"{name} in {n}" for name, n in counts.most_common())
        status, text = Status.NOTED, f"Of {len(everyone)} recordings: {listed}."
    if (n := sum(one.is_flagged for one in everyone)) and has_finding:
        advice = "Run again with --reject auto, or take them out of the table."
        without = f"the {say_count(n, 'most flagged recording')}"
        status, outcome = _repeat(rows, repeat, without, advice)
        text = f"{text if counts else ''} {outcome}".strip()
    if _differ_in_flags(members):
        shares = ", ".join(
            f"{np.mean([one.n_flagged / one.n_channels for one in of]):.0%} in {group}"
            for group, of in members.items()
        )
        text += f" The {noun}s differ in their share of flagged channels: {shares}."
        if has_finding and status is not Status.MATTERS:
            status = Status.MATTERS
            text += " Compare with --reject auto."
    checks = [Check("Other artefacts", status, text, DATA_QUALITY)]
    if lines := [one.lines for one in everyone if one.lines]:
        text = (
            f"There are spectral lines at {list_hertz(chain(*lines))} in "
            f"{say_count(len(lines), 'recording')}. Remove them with --notch "
            f"{min(chain(*lines)):g}."
        )
        status = Status.MATTERS if has_finding else Status.NOTED
        checks.append(Check("Interference", status, text, DATA_QUALITY))
    if np.ptp(list(average_cuts(members).values())) >= UNEVEN:
        text = (
            f"The rejection is uneven. {say_cuts(members)} It may have cut the very "
            "state that you study: compare with --reject none."
        )
        checks.append(Check("Rejection", Status.MATTERS, text, DATA_QUALITY))
    return checks


def check_spectra(
    answers: list[Answer], difference: str | None, noun: str
) -> list[Check]:
    """Say whether the spectra differ, and which findings that could cause."""
    if difference is None:
        return []
    shares, is_exposed = [], False
    for answer in answers:
        found = select_significant(select_means(answer.rows))
        share = found.reindex(columns=["spectrum_share"])["spectrum_share"]
        shares += share.dropna().tolist()
        unchecked = {*found["variable"][share.isna()]}
        for study, variable in answer.shown:
            traits = traits_of(study, variable)
            follows = traits.follows_spectrum or traits.follows_background
            is_exposed |= follows and variable in unchecked
    text = difference or f"No difference was found between the {noun}s' spectra."
    status = Status.NOTED if difference else Status.FINE
    if is_exposed:
        text += " A difference in background activity alone can cause such a finding."
        status = Status.MATTERS if difference else Status.NOTED
    if shares:
        ends = dict.fromkeys(f"{100 * end(shares):.0f}" for end in (min, max))
        text += (
            f" Surrogates with the same spectrum give {' to '.join(ends)} % of the "
            "difference that was found"
        )
        if max(shares) >= _LARGE_SHARE:
            status = Status.MATTERS
            text += ", so it may be only the spectrum"
        text += "."
    return [Check("Spectra", status, text, DATA_QUALITY)]
