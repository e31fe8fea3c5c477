"""What a cohort's page and command open with."""

import numpy as np
import pandas as pd

from .._words import say_amount, say_count, say_list
from ..findings._checks import Check, list_cautions, say_doubts
from ..findings._description import list_claims, say_found, shorten
from ..findings._labels import lower_first, say_cell
from ..findings._sentences import say_row
from ..findings._table import rank, select_means, select_significant, select_tested
from ..result._access import dataset_of
from ._answers import Answer
from ._design import Design

_MOST_CLAIMS = 2
_SINGLES = "Some single channels or pairs differ, which is weaker evidence."


def _say_detectable(means: pd.DataFrame) -> list[str]:
    """Say what a study without a finding could have found, in its first measure."""
    known = means.dropna(subset="detectable_difference")
    if known.empty:
        return []
    row = known.iloc[0]
    size = say_amount(row["detectable_difference"], row["unit"], 2)
    text = (
        f"With {say_count(row['n'], 'person')}, the detectable difference in "
        f"{lower_first(row['label'])}{say_cell(row['cell'])} was {size}"
    )
    reference = row["groups"][0] if row["groups"] else ""
    mean, _ = row["by_group"].get(reference, (np.nan, np.nan))
    if mean > 0:
        share = row["detectable_difference"] / mean
        text += f", or {100 * share:.0f} % of the mean of {reference}"
    return [f"{text}."]


def _list_found(means: pd.DataFrame) -> list[str]:
    """Give each variable's clearest claim, and then its others."""
    firsts, others = [], []
    for label, found in select_significant(means).groupby("label", sort=False):
        pairs = found[found["df_between"] == 0]  # which say more than an F
        claims: list[str] = []
        for contrast in rank(pairs if len(pairs) else found)["contrast"].unique():
            is_own = (means["label"] == label) & (means["contrast"] == contrast)
            claims += say_found(means[is_own])
        firsts.append(claims[0])
        others += claims[1:]
    return firsts + others


def say_verdict(answers: list[Answer], rows: pd.DataFrame, design: Design) -> list[str]:
    """Answer the study's question by its means alone, which are corrected together."""
    if not design.by:
        return [
            *list_claims(rows)[: _MOST_CLAIMS + 1],
            "No groups were named, so none were compared.",
        ]
    means = select_tested(select_means(rows))
    tested = [one for one in answers if len(select_tested(select_means(one.rows)))]
    untested = [
        lower_first(one.title) for one in answers if not any(one is t for t in tested)
    ]
    ending = (
        [f"The {design.noun}s could not be compared in {say_list(untested)}."]
        if untested
        else []
    )
    if means.empty:
        return ending
    silent = []
    for one in tested:
        if select_significant(select_means(one.rows)).empty:
            silent.append(lower_first(one.title))
            if any("left" in dataset_of(study).coords for study, _ in one.shown):
                silent.append("its asymmetry")
    if silent:
        ending.insert(0, f"No difference was found in {say_list(silent, 'or')}.")
    if not (claims := _list_found(means)):
        ending += [_SINGLES] * (len(select_significant(rows)) > 0)
        return [ending[0], *_say_detectable(means), *ending[1:]]
    if len(claims) > _MOST_CLAIMS:
        n = len(select_significant(means))
        claims[_MOST_CLAIMS:] = [f"In all, {n} of {len(means)} rows are significant."]
    return claims + ending


def describe_briefly(
    verdict: list[str], rows: pd.DataFrame, checks: list[Check]
) -> list[str]:
    """Give the verdict, its first measure's numbers, and the cautions."""
    lines = [(True, " ".join(verdict + say_doubts(checks)))]
    if len(means := select_tested(select_means(rows))):
        found = select_significant(means)
        label = (found if len(found) else means)["label"].iloc[0]
        lines.append((False, say_row(rank(means[means["label"] == label]).iloc[0])))
    cautions = [(True, text) for text in list_cautions(checks)]
    notes = select_significant(means)["note"].unique()[:1]
    return shorten([*lines, *cautions, *((False, note) for note in notes if note)], [])
