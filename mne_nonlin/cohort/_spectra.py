"""Where the groups' spectra differ, by a test that holds over all frequencies."""

from functools import partial

import numpy as np
import pandas as pd

from .._words import LEVEL, say_list
from ..findings._labels import name_type
from ..report._page import Page
from ..viz._traces import plot_group_spectra
from ._design import Design
from ._screening import FREQS, Screening

N_PERMUTATIONS = 1999
_HIGHEST, _PER_HERTZ, _MOST_RANGES = 80, 8, 4
_FEWEST_FOR_SPREAD = 5  # people in a group. Fewer lie too evenly around their median.


def _explained(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Give the groups' share of each centred column's variance, for each labelling."""
    between = sum(
        ((codes == k) @ values) ** 2 / (codes[0] == k).sum() for k in np.unique(codes)
    )
    total = (values**2).sum(axis=0)
    return between / np.where(total > 1e-18, total, np.inf)


def find_differences(
    power: np.ndarray, codes: np.ndarray, blocks: np.ndarray, level: float, seed: int
) -> dict[str, np.ndarray]:
    """Mark the columns of log power in which the groups' level or spread differs.

    The spread is the distance from the group's median, as in Brown and Forsythe's test.
    Labels are shuffled within blocks, and the largest statistic of all sets the limit.
    """
    kinds = {"level": power}
    if np.unique(codes, return_counts=True)[1].min() >= _FEWEST_FOR_SPREAD:
        medians = pd.DataFrame(power).groupby(codes).transform("median").to_numpy()
        kinds["spread"] = np.abs(power - medians)
    values = np.hstack([*kinds.values()])
    values -= pd.DataFrame(values).groupby(blocks).transform("mean").to_numpy()
    rng, shuffled = np.random.default_rng(seed), np.tile(codes, (N_PERMUTATIONS + 1, 1))
    for rows in (blocks == block for block in np.unique(blocks)):
        shuffled[1:, rows] = rng.permuted(shuffled[1:, rows], axis=1)
    explained = _explained(values, shuffled)
    p = (explained.max(axis=1)[:, None] >= explained[0] - 1e-12).mean(axis=0)
    return dict(zip(kinds, np.split(p <= level, len(kinds))))


def _tabulate(screenings: dict[str, Screening], kind: str) -> pd.DataFrame:
    """Give each recording's log power in steps of 1 Hz, by their upper edges."""
    rows = {
        file: s.spectra[kind] for file, s in screenings.items() if kind in s.spectra
    }
    steps = np.reshape([*rows.values()], (len(rows), -1, _PER_HERTZ)).mean(axis=-1)
    power = np.log10(np.where(steps > 0, steps, np.nan))
    table = pd.DataFrame(power, [*rows], FREQS[_PER_HERTZ - 1 :: _PER_HERTZ])
    return table.loc[:, : min(max(screenings[file].top for file in rows), _HIGHEST)]


def _compare(
    power: pd.DataFrame, who: pd.DataFrame, design: Design, level: float
) -> dict[str, list[tuple[float, float]]]:
    """Give the ranges that differ in level and in spread; nothing if untested."""
    power, who = power.dropna(axis=1), who.loc[power.index]
    people = power.groupby([who["group"], who["person"]]).mean()
    codes, persons = people.index.codes  # type: ignore[attr-defined]
    sizes = np.unique(codes, return_counts=True)[1]
    if power.empty or sizes.size < 2 or sizes.min() < 2:
        return {}
    blocks = persons if design.paired_by else np.zeros(len(people))
    found = find_differences(people.to_numpy(), codes, blocks, level, design.seed)
    ranges = {}
    for name, marks in found.items():
        tops = power.columns.to_numpy()[marks]
        runs = np.split(tops, 1 + np.flatnonzero(np.diff(tops) > 1))
        ranges[name] = [(run[0] - 1, run[-1]) for run in runs if run.size]
    return ranges


def _say_ranges(ranges: list[tuple[float, float]]) -> str:
    if len(ranges) > _MOST_RANGES:
        return f"in {len(ranges)} ranges from {ranges[0][0]:g} to {ranges[-1][1]:g} Hz"
    return f"at {say_list(f'{low:g} to {high:g}' for low, high in ranges)} Hz"


def _say_found(marks: dict[str, dict[str, list]], noun: str) -> str:
    parts = [
        f"in {name} {_say_ranges(ranges)}"
        + (f" ({name_type(kind)})" if len(marks) > 1 else "")
        for kind, of_type in marks.items()
        for name, ranges in of_type.items()
        if ranges
    ]
    return f"The {noun}s' spectra differ {', and '.join(parts)}." if parts else ""


def add_spectra(
    page: Page,
    frame: pd.DataFrame,
    design: Design,
    screenings: dict[str, Screening],
    groups: dict[str, str],
) -> str | None:
    """Overlay the groups' spectra. Say where they differ, or give None if untested."""
    spectra: dict[str, dict[str, list]] = {}
    for file, group in groups.items():
        for kind, density in screenings[file].spectra.items():
            spectra.setdefault(kind, {}).setdefault(group, []).append(density)
    if not spectra:
        return None
    files = frame.set_index("file", drop=False)
    person = files[design.people or "file"].astype(str)
    who = pd.DataFrame({"group": pd.Series(groups), "person": person})
    marks = {
        kind: _compare(_tabulate(screenings, kind), who, design, LEVEL / len(spectra))
        for kind in spectra
    }
    caption = (
        "Faint lines are the median channel of each recording, as analysed. A bold "
        "line is their median, and the band holds the middle half of them."
    )
    found = _say_found(marks, design.noun)
    if tested := [*dict.fromkeys(name for of in marks.values() for name in of)]:
        none = (
            f"No frequency shows a difference in {' or '.join(tested)} between the "
            f"{design.noun}s' spectra. A small study can miss one."
        )
        within = " within people" if design.paired_by else ""
        how = (
            f"Each step of 1 Hz was tested by shuffling the {design.noun}s{within}, "
            f"without covariates. Chance gives a mark in at most about {LEVEL:.0%} "
            "of studies."
        )
        if any(of_type.get("spread") for of_type in marks.values()):
            how += " Unequal spread may mean that only some recordings were filtered."
        page.text("Spectra", [found or none, how])
        caption += " Bars mark the frequencies that differ." if found else ""
    page.figure("Spectra", partial(plot_group_spectra, FREQS, spectra, marks), caption)
    return found if tested else None
