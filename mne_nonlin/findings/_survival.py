"""Whether the findings of one table survive in another."""

from typing import NamedTuple

import pandas as pd

from .._checks import join_names
from .._words import say_count
from ._labels import lower_first, name_cell
from ._table import KEY, find_signs, select_significant


class Survival(NamedTuple):
    """What became of the significant rows when an analysis was repeated."""

    kept: pd.DataFrame
    lost: pd.DataFrame
    gained: pd.DataFrame


def _identify(rows: pd.DataFrame) -> list[tuple]:
    return list(zip(*(rows[name] for name in KEY), find_signs(rows)))


def compare_findings(before: pd.DataFrame, after: pd.DataFrame) -> Survival:
    """Compare two tables. A finding survives if it is significant with its sign."""
    before, after = select_significant(before), select_significant(after)
    old, new = _identify(before), _identify(after)
    both = set(old) & set(new)
    survives = pd.Series([key in both for key in old], before.index, bool)
    is_new = pd.Series([key not in both for key in new], after.index, bool)
    return Survival(before[survives], before[~survives], after[is_new])


def name_rows(rows: pd.DataFrame, most: int = 4) -> str:
    """Name rows by their variable and labels, as in "irreversibility (T7, fast)"."""
    names = []
    for label, part in rows.groupby("label", sort=False):
        cells = [
            " ".join(filter(None, [place, name_cell(cell, " ")]))
            for place, cell in zip(part["place"], part["cell"])
        ]
        listed = join_names(dict.fromkeys(filter(None, cells)), most)
        names.append(lower_first(str(label)) + (f" ({listed})" if listed else ""))
    return "; ".join(names)


def say_survival(survival: Survival, most: int = 4) -> str:
    """Say it in a clause, as in "2 of 5 findings are lost: ..."."""
    n_lost, n = len(survival.lost), len(survival.lost) + len(survival.kept)
    if not n:
        return "no row changes its verdict"
    every = {1: "the only finding", 2: "both findings"}.get(n, f"all {n} findings")
    if not n_lost:
        return f"{every} {'remains' if n == 1 else 'remain'}"
    count = every if n_lost == n else f"{n_lost} of {say_count(n, 'finding')}"
    verb = "is" if n_lost == 1 else "are"
    return f"{count} {verb} lost: {name_rows(survival.lost, most)}"
