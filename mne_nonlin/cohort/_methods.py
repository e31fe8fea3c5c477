"""The people and the statistics, in prose for a paper."""

import pandas as pd

from .._labels import CHANNEL_DIMS, find_subject_column
from .._people import number_people
from .._words import say_count, say_list
from ..result._access import dataset_of, table_dims_of
from ._answers import Answer
from ._comparison import Comparison
from ._design import Design

_CORRECTIONS = {
    "fdr": "the false discovery rate of Benjamini and Hochberg",
    "holm": "Holm's rule",
    "bonferroni": "Bonferroni's rule",
    "max": "the maximum statistic",
    "cluster": "the mass of clusters of neighbouring values with p ≤ 0.05",
}
_MODELS = {
    False: "a linear model with robust (HC3) standard errors",
    True: "a linear mixed model with a random intercept for each person",
}


def describe_people(frame: pd.DataFrame, design: Design, answers: list[Answer]) -> str:
    """Say how many people were analysed, and in which groups or conditions."""
    column = design.people or find_subject_column(frame.columns)
    people = frame["file"]
    if column:
        table = frame.assign(**{column: frame[column].astype(object).fillna(people)})
        numbers = number_people(table, column, design.by, bool(design.paired_by))
        people = pd.Series(numbers, frame.index)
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


def _say_test(one: Comparison, design: Design) -> str:
    if one.model is None:
        name = one.method_in_words
        return name if name.startswith("Welch") else f"the {name}"
    adjusted = (
        f", adjusted for {say_list(design.covariates)}" if design.covariates else ""
    )
    return _MODELS[one.is_paired] + adjusted


def _say_design(tests: list[Comparison], design: Design) -> str:
    pairs = [one for one in tests if one.reference]
    others = say_list(dict.fromkeys(one.group for one in pairs))
    within = " within people" if pairs[0].is_paired else ""
    text = (
        f"We compared {others} with the reference {design.noun}, "
        f"{pairs[0].reference}{within and ','}{within}, so a positive difference means "
        f"a higher value than in {pairs[0].reference}."
    )
    if len(pairs) < len(tests):
        text += " An F-test compared all groups at once."
    return text


def _say_tests(answers: list[Answer], design: Design) -> list[str]:
    """Say which test each analysis had."""
    titles: dict[str, dict[str, None]] = {}
    for answer in answers:
        names = {_say_test(one, design) for one in answer.comparisons}
        for one in answer.comparisons:
            labels = [one.select(variable).label for variable in one.variables]
            of_test = titles.setdefault(_say_test(one, design), {})
            of_test |= dict.fromkeys([answer.title] if len(names) == 1 else labels)
    if len(titles) == 1:
        return [f"We used {next(iter(titles))}, and all tests were two-sided."]
    used = (f"{test} for {say_list(map(_lower, of))}" for test, of in titles.items())
    return [f"We used {', and '.join(used)}.", "All tests were two-sided."]


def _lower(title: str) -> str:
    """Put a heading into a sentence, unless it starts with an abbreviation."""
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def _say_correction(answers: list[Answer], tests: list[Comparison]) -> list[str]:
    params = tests[0].test.params
    if not (correction := params["correction"]):
        return ["The p-values were not corrected."]
    sentences = [
        f"The p-values were corrected by {_CORRECTIONS[correction]}, over all the "
        "values of a measure."
    ]
    if correction in ("max", "cluster"):
        sentences.append(
            f"That took {params['n_permutations']} permutations, or all if fewer "
            "exist. The means were not permuted: they had t-tests or F-tests, "
            "corrected by Holm's rule."
        )
    else:
        sentences.append("The means were corrected apart from the single values.")
    for answer in answers:
        for first, *_ in answer.families:
            if first.singles:
                names = say_list(single.label for single in first.singles)
                if len(answer.families) == 1:
                    n = len(first.singles)
                    names = f"the {n} measures of {_lower(answer.title)}"
                sentences.append(f"One correction covered {names} together.")
    if len(tests) > 1:
        sentences.append("There was no other correction across measures or contrasts.")
    return sentences


def _say_copies(answers: list[Answer]) -> list[str]:
    if not (titles := [_lower(answer.title) for answer in answers if answer.copied]):
        return []
    return [
        f"To see how much of a difference in {say_list(titles)} follows from the "
        "spectrum, we analysed one copy of each recording in the same way. In it, the "
        "Fourier phases of each clean stretch, epoch or window were randomised, alike "
        "in all channels. For each mean that differed, we divided the difference in "
        "the copies by that in the data, and gave this share a 95 % interval by "
        "Fieller's method."
    ]


def describe_statistics(answers: list[Answer], design: Design) -> str:
    """Give the design, the tests and their correction."""
    if not (tests := [one for answer in answers for one in answer.comparisons]):
        return ""
    sentences = [_say_design(tests, design), *_say_tests(answers, design)]
    if any({*CHANNEL_DIMS} & {*table_dims_of(one.test)} for one in tests):
        sentences.append(
            "We first tested each person's mean over the channels or pairs of "
            "channels, and then each channel or pair."
        )
    return " ".join(sentences + _say_correction(answers, tests) + _say_copies(answers))
