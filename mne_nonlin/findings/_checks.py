"""The checks beside a verdict, each with a status."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ._survival import Survival, name_rows, say_survival
from ._table import select_means

# The sections of a page that have the checks' details.
DATA_QUALITY, RECORDINGS, WARNINGS = "Data quality", "The recordings", "Warnings"


class Status(Enum):
    """What a check means for the verdicts on its page."""

    MATTERS = "could matter"
    SAME = "same answer"
    FINE = "nothing found"
    NOTED = "noted"


class Check(NamedTuple):
    """One row of checks. ``section`` names the part of the page with its details."""

    name: str
    status: Status
    text: str
    section: str = ""


def changes_verdict(survival: Survival) -> bool:
    """Tell whether a mean changes its verdict, or a third of the findings are lost."""
    means = len(select_means(survival.lost)) + len(select_means(survival.gained))
    return means > 0 or 2 * len(survival.lost) >= max(len(survival.kept), 1)


def judge(survival: Survival, without: str, option: str) -> tuple[Status, str]:
    """Give the status and the sentence of an analysis that was repeated."""
    text = f"Without {without}, {say_survival(survival)}."
    if len(gained := select_means(survival.gained)):
        text = f"Without {without}, there is a new finding: {name_rows(gained)}."
        text += f" Also, {say_survival(survival)}." if len(survival.lost) else ""
    if changes_verdict(survival):
        return Status.MATTERS, f"{text} {option}"
    if len(survival.lost):
        return Status.NOTED, f"{text} {option}"
    return Status.SAME, text


def say_doubts(checks: Sequence[Check]) -> list[str]:
    """Give the verdict's last sentence, which names the checks that could change it."""
    names = [check.name.lower() for check in checks if check.status is Status.MATTERS]
    if not (names := list(dict.fromkeys(names))):
        return []
    count = "one check" if len(names) == 1 else f"{len(names)} checks"
    return [f"But {count} could change this: {', '.join(names)}."]


def list_cautions(checks: Sequence[Check]) -> list[str]:
    """Give the checks that could change a verdict, as lines of text."""
    return [
        f"Caution ({check.name.lower()}): {check.text}"
        for check in checks
        if check.status is Status.MATTERS
    ]
