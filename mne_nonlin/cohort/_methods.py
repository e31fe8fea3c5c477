"""The people and the statistics, in prose for a paper."""

import pandas as pd

from .._labels import find_subject_column
from .._people import number_people
from .._words import say_count, say_list
from ..findings._labels import lower_first
from ..report._methods import CORRECTIONS, describe_tests
from ..result._access import dataset_of
from ..stats._summary import choose_correction
from ._answers import Answer
from ._design import Design


def identify_people(frame: pd.DataFrame, design: Design) -> pd.Series:
    """Give each recording's person. Without a column of them, each is one."""
    if not (column := design.people or find_subject_column(frame.columns)):
        return frame["file"]
    names = frame[column].astype(object).fillna(frame["file"])
    table = frame.assign(**{column: names})
    numbers = number_people(table, column, design.by, bool(design.paired_by))
    return pd.Series(numbers, frame.index)


def describe_people(frame: pd.DataFrame, design: Design, answers: list[Answer]) -> str:
    """Say how many people were analysed, and in which groups or conditions."""
    column = design.people or find_subject_column(frame.columns)
    people = identify_people(frame, design)
    n_people = people.nunique()
    text = f"We analysed {say_count(len(frame), 'recording')}"
    text += (
        f" from {say_count(n_people, 'person')}"
        if column
        else ", each taken as one person"
    )
    if design.is_within:
        data = dataset_of(answers[0].studies[0])
        if "condition" not in data.dims:
            return f"{text}."
        names = [str(name) for name in data["condition"].values]
        return f"{text}, in {say_count(len(names), 'condition')} ({say_list(names)})."
    if not design.by:
        return f"{text}."
    sizes = {
        label if isinstance(label, str) else f"{design.by} {label}": n
        for label, n in people.groupby(frame[design.by], observed=True)
        .nunique()
        .items()
    }
    parts = say_count(len(sizes), design.noun)
    if design.paired_by and {*sizes.values()} == {n_people}:
        return f"{text}, each of whom was recorded in {parts} ({say_list(sizes)})."
    listed = say_list(f"{name} ({say_count(n, 'person')})" for name, n in sizes.items())
    return f"{text}, in {parts}: {listed}."


def _say_design(answer: Answer, design: Design) -> str:
    terms = answer.comparisons[0].terms
    pairs = [term for term in terms if term.reference]
    within = ", within people" if design.is_within or design.paired_by else ""
    text = (
        f"We compared {say_list(term.group for term in pairs)} with the reference "
        f"{design.noun}, {pairs[0].reference}{within}, so a positive difference means "
        f"a higher value than in {pairs[0].reference}."
    )
    if len(pairs) < len(terms):
        text += " An F-test compared all groups at once."
    if pairs[0].name:
        errors = (
            "a random intercept for each person"
            if within
            else "robust (HC3) standard errors"
        )
        text += f" The model had {errors}."
    return text


def _say_correction(answers: list[Answer], design: Design) -> list[str]:
    if not (rule := choose_correction(design.correction)):
        return ["The p-values were not corrected."]
    sentences = [
        "Each person's mean over the channels or pairs was tested first. These "
        f"p-values were corrected by {CORRECTIONS[rule]}, over all the means of one "
        "analysis."
    ]
    for one in [one for answer in answers for one in answer.comparisons][:1]:
        params = one.test.params
        method = CORRECTIONS[params["correction"]]
        text = f"Single channels or pairs were corrected by {method}"
        if params["correction"] in ("max", "cluster"):
            text += f", from {params['n_permutations']} permutations or all that exist"
        sentences.append(f"{text}, within each measure and contrast.")
    if len(answers) > 1:
        sentences.append("There was no correction across analyses.")
    return sentences


def _say_surrogates(answers: list[Answer]) -> list[str]:
    if not (titles := [lower_first(one.title) for one in answers if one.surrogates]):
        return []
    return [
        f"To see how much of a difference in {say_list(titles)} follows from the "
        "spectrum, we analysed one surrogate of each recording in the same way. In it, "
        "the Fourier phases of each clean stretch, epoch or window were randomised, "
        "alike in all channels. For each mean that differed, we divided the difference "
        "in the surrogates by that in the data, and gave this share a 95 % confidence "
        "interval by Fieller's method."
    ]


def describe_statistics(
    answers: list[Answer], rows: pd.DataFrame, design: Design
) -> list[str]:
    """Give the design, the tests and their correction."""
    if not (tests := describe_tests(rows)):
        return []
    designs = [_say_design(one, design) for one in answers if one.comparisons][:1]
    return designs + tests + _say_correction(answers, design) + _say_surrogates(answers)
