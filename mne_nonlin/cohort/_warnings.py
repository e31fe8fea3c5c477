"""Each warning once on the page, with the recordings that gave it."""

import pandas as pd

from .._checks import join_names
from .._messages import Notice, Severity
from ..findings._checks import WARNINGS
from ..report._page import Page
from ._screening import FLAGGED_SHARE

_MOST_NAMED = 10


def _say_once(members: list[tuple[str, Notice]], n_recordings: int) -> str:
    """Give the first recording's words, and name all that have a warning like it."""
    first, text = members[0]
    files = list(dict.fromkeys(file for file, _ in members))
    if not first:
        return text
    if len(files) == 1:
        return f"{first}: {text}"
    if len({text for _, text in members}) > 1:
        return (
            f"{first}: {text} Similar warnings came from "
            f"{join_names(files[1:], _MOST_NAMED)}."
        )
    if len(files) == n_recordings:
        return f"{text} This holds for every recording."
    return f"{text} This holds for {join_names(files, _MOST_NAMED)}."


def merge_warnings(
    page: Page, noted: list[tuple[str, Notice]], n_recordings: int
) -> list[Notice]:
    """Give each kind of warning once, and list its variants on the page.

    Each comes with its file, or with none if it is of the study as a whole. That of a
    few recordings cannot change a verdict, and so counts as routine.
    """
    kinds: dict[str, list[tuple[str, Notice]]] = {}
    for file, text in noted:
        kinds.setdefault(text.kind if file else text, []).append((file, text))
    said, variants = [], []
    for members in kinds.values():
        files = {
            file for file, text in members if text.severity is not Severity.ROUTINE
        }
        matters = "" in files or len(files) >= FLAGGED_SHARE * n_recordings
        severity = Severity.SERIOUS if matters else Severity.ROUTINE
        said.append(
            Notice(_say_once(members, n_recordings), members[0][1].kind, severity)
        )
        variants += [(file, text) for file, text in members if text != members[0][1]]
    if variants:
        page.section = WARNINGS
        frame = pd.DataFrame(variants, columns=["recordings", "warning"])
        listed = frame.groupby("warning", sort=False)["recordings"].agg(", ".join)
        title = "Where a warning's channels or numbers differ between recordings"
        page.table(title, listed.reset_index(), folded=True)
    return said
