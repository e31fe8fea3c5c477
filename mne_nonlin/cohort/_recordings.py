"""The page's sections on the recordings: who is there, and their artefacts."""

import pandas as pd

from .._checks import join_names
from .._order import order_labels
from .._words import say_count
from ..findings._checks import DATA_QUALITY, RECORDINGS
from ..report._page import Page
from ._design import Design
from ._screening import (
    FLAGGED_SHARE,
    Members,
    Screening,
    say_cuts,
    say_heartbeats,
    show_pulses,
    show_what_was_checked,
    tabulate,
)
from ._spectra import add_spectra


def add_overview(
    page: Page, frame: pd.DataFrame, people: str, failed: list[tuple[str, str, str]]
) -> None:
    failures = pd.DataFrame(failed, columns=["file", "analysis", "error"])
    n_whole = (~frame["file"].isin(failures["file"])).sum()
    count = f"{n_whole} of {say_count(len(frame), 'recording')}"
    page.section = RECORDINGS
    page.text("", [f"{count} went through every analysis.", people])
    if len(failures):
        page.table("Failures", failures)


def add_quality(
    page: Page, frame: pd.DataFrame, design: Design, screenings: dict[str, Screening]
) -> tuple[Members, str | None]:
    """Show the recordings' quality by group. Also say where their spectra differ."""
    page.section = DATA_QUALITY
    if not screenings:
        page.text("", ["No recording could be checked for artefacts."])
        return {}, None
    by = design.column
    labels = frame[by] if by else [""] * len(frame)
    names = [v if isinstance(v, str) else f"{by} {v:g}" for v in labels]
    groups = dict(zip(frame["file"], names))
    members: Members = {}
    named = dict(sorted(zip(labels, names)))
    attrs = {"order": design.order or ()}
    if by and isinstance(frame[by].dtype, pd.CategoricalDtype):
        attrs["levels"] = list(frame[by].cat.categories)
    order = [named[label] for label in order_labels(list(named), attrs)]
    files = sorted(screenings, key=lambda file: order.index(groups[file]))
    groups = {file: groups[file] for file in files}
    for file, group in groups.items():
        members.setdefault(group, []).append(screenings[file])
    flagged = [file for file, one in screenings.items() if one.is_flagged]
    count = (
        f"A recording is flagged if {FLAGGED_SHARE:.0%} or more of its channels show "
        f"an artefact. That holds for {len(flagged) or 'none'} of {len(screenings)}"
        + (f": {join_names(flagged, 20)}." if flagged else ".")
    )
    show_what_was_checked(page, [*screenings.values()])
    lines = [count, say_heartbeats(members)]
    if any(one.cut is not None for one in screenings.values()):
        lines.append(f"{say_cuts(members)} The table gives each recording's share.")
    if unseen := [file for file in frame["file"] if file not in screenings]:
        lines.append(f"No check could be made of {join_names(unseen, 20)}.")
    page.text("Flags", lines)
    show_pulses(page, screenings)
    of_spectra = add_spectra(page, frame, design, screenings, groups)
    page.table("Each recording", tabulate(screenings, groups), folded=True)
    return members, of_spectra
