"""The methods paragraph for a paper, and its references."""

import re
from importlib.metadata import version
from typing import Any

import pandas as pd

from .._checks import join_names
from .._messages import surviving
from .._references import REFERENCES
from .._words import say_list
from ..analyses._analysis import Analysis
from ..analyses._table import find_origin
from ..findings._labels import TESTS, lower_first
from ..findings._table import select_means, select_tested
from ..result._access import described_of, rows_of, traits_of

_CITATION = re.compile(r"\[(\w+(?: \w+)*)\]")  # keys of REFERENCES in square brackets
_STEPS = {
    "crop": "The recording was cropped to the span from {}.",
    "EEG reference": "The EEG was re-referenced to {}.",
    "high-pass": "A high-pass filter was applied ({}).",
    "notch": "Notch filters removed {}.",
    "low-pass": "A low-pass filter was applied ({}).",
    "resampling": "The data were resampled {}.",
    "heartbeat": "The heartbeat was {}.",
    "rejection": "Transients were rejected {}.",
}
CORRECTIONS = {
    "fdr": "the false discovery rate (Benjamini and Hochberg)",
    "holm": "Holm's rule",
    "bonferroni": "Bonferroni's rule",
    "max": "the maximum statistic",
    "cluster": "cluster mass",
}


def _say_software() -> str:
    return (
        f"The data were analysed with mne-nonlin {version('mne-nonlin')} and "
        f"MNE-Python {version('mne')} [Gramfort]."
    )


def describe_preparation(done: dict[str, str], has_eeg: bool) -> list[str]:
    sentences = [_say_software()]
    if has_eeg and "EEG reference" not in done:
        sentences.append("The EEG was not re-referenced for this analysis.")
    sentences += [_STEPS[name].format(how) for name, how in done.items() if how]
    return [
        *sentences,
        "No analysis reached across a break in the recording or a dropout.",
    ]


def describe_analysis(
    analysis: Analysis | None, result: Any, shown: list[tuple[Any, str]]
) -> list[str]:
    """Give an analysis's sentences, and the definition of each variable shown."""
    parts = []
    if analysis is not None and (methods := analysis.methods):
        with surviving(f"{analysis.title}: the text of the methods"):
            parts.append(str(methods(result) if callable(methods) else methods))
    parts += dict.fromkeys(traits_of(*variable).definition for variable in shown)
    if result.params.get("subtract_evoked"):
        parts.append(
            "The evoked response was subtracted first for this, as the mean of each "
            "event's or condition's trials."
        )
    return [part for part in parts if part]


def describe_analyses(
    described: list[tuple[Analysis, Any, list[tuple[Any, str]]]], by_condition: bool
) -> list[str]:
    """Do the same for several analyses, and say how the recording was divided."""
    most = max(len(result.ch_names) for _, result, _ in described)
    parts = []
    for analysis, result, shown in described:
        parts += describe_analysis(analysis, result, shown)
        if analysis.methods and len(result.ch_names) < most:
            parts.append(f"This took {join_names(result.ch_names, 8)} alone.")
    return parts + _describe_parts(described[0][1].params, by_condition)


def _describe_parts(params: dict[str, Any], by_condition: bool) -> list[str]:
    sentences = ["Each condition was analysed by itself."] if by_condition else []
    if "window" in params:
        sentences.append(
            f"The analyses ran in windows of {params['window']:.4g} s, one every "
            f"{params['step']:.4g} s."
        )
    return sentences


def describe_tests(rows: pd.DataFrame) -> list[str]:
    """Say which test each mean had."""
    means = select_tested(select_means(rows))
    means = means[~means["test"].isin(["", "surrogates"])]
    sentences = []
    for test, part in means.groupby("test", sort=False):
        name = TESTS[str(test)]
        article = "" if name.partition(" ")[0].endswith("'s") else "a "
        labels = say_list(map(lower_first, part["label"].unique()))
        if means["test"].nunique() == 1:
            labels = "the means"
        sided = "one-sided" if part["tail"].any() else "two-sided"
        adjusted = part["adjustment"].iloc[0]
        sentences.append(f"We tested {labels} by {article}{name} ({sided}){adjusted}.")
    return sentences


def cite(parts: list[str]) -> list[str]:
    """Give the paragraph with its citations written out, and then its references."""
    cited: set[str] = set()

    def write_out(match: re.Match) -> str:
        if not {*match[1].split()} <= REFERENCES.keys():  # a user's own brackets
            return match[0]
        cited.update(match[1].split())
        return f"({'; '.join(REFERENCES[key].short for key in match[1].split())})"

    paragraph = _CITATION.sub(write_out, " ".join(filter(None, parts)))
    references = [REFERENCES[key] for key in sorted(cited)]
    lacking = " (Look up its year and journal.)"
    return [paragraph, *(str(r) if r.year else f"{r}{lacking}" for r in references)]


def join_methods(cited: list[str]) -> str:
    return "\n".join([cited[0], "", *cited[1:]])


def write_methods(result: Any) -> str:
    """Give the paragraph of one result, whose preparation is not known."""
    rows, parts = rows_of(result), [_say_software()]
    parts += describe_analysis(find_origin(result), result, described_of(result))
    parts += [
        one.get("definition") for one in result.params.get("meanings", {}).values()
    ]
    parts += _describe_parts(result.params, "condition" in result.to_xarray().dims)
    parts += describe_tests(rows)
    for rule in select_tested(select_means(rows))["correction"].unique():
        if rule in CORRECTIONS:
            parts.append(f"Their p-values were corrected by {CORRECTIONS[rule]}.")
    if rule := CORRECTIONS.get(result.params.get("correction")):
        parts.append(f"The tests of single channels or pairs were corrected by {rule}.")
    return join_methods(cite(parts))
