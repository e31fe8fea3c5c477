"""A methods paragraph with its citations, from the parameters that were used."""

import re
from importlib.metadata import version
from typing import Any

from .._checks import join_names
from .._messages import surviving
from .._references import REFERENCES
from ..analyses._table import find_analysis
from ._page import Page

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


def _describe_preparation(done: dict[str, str], has_eeg: bool) -> str:
    sentences = [
        f"The data were analysed with mne-nonlin {version('mne-nonlin')} and "
        f"MNE-Python {version('mne')} [Gramfort]."
    ]
    if has_eeg and "EEG reference" not in done:
        sentences.append("The EEG was not re-referenced for this analysis.")
    sentences += [_STEPS[name].format(how) for name, how in done.items() if how]
    sentences.append(
        "No analysis reached across a break in the recording or a dropout."
    )
    return " ".join(sentences)


def _describe_parts(params: dict[str, Any], by_condition: bool) -> list[str]:
    sentences = ["Each condition was analysed by itself."] if by_condition else []
    if "window" in params:
        sentences.append(
            f"The analyses ran in windows of {params['window']:.4g} s, one every "
            f"{params['step']:.4g} s."
        )
    return sentences


def list_methods(results: dict[str, Any]) -> list[str]:
    """Give the sentences of each analysis that has any."""
    parts = []
    most = max((len(result.ch_names) for result in results.values()), default=0)
    for name, result in results.items():
        analysis = find_analysis(name, result)
        if methods := analysis.methods:
            with surviving(f"{analysis.title}: the text of the methods"):
                parts.append(str(methods(result) if callable(methods) else methods))
            if len(result.ch_names) < most:
                parts.append(f"This took {join_names(result.ch_names, 8)} alone.")
        if result.params.get("subtract_evoked"):
            parts.append(
                "The evoked response was subtracted first for this, as the mean of "
                "each event's or condition's trials."
            )
    return parts


def add_methods(
    page: Page,
    done: dict[str, str],
    results: dict[str, Any],
    methods: list[str],
    by_condition: bool,
    statistics: str = "",
    people: str = "",
) -> None:
    """Write the paragraph for the preparation and each analysis that has words."""
    has_eeg = any("eeg" in r.info.get_channel_types() for r in results.values())
    parts = [_describe_preparation(done, has_eeg)]
    shared: dict[str, Any] = next((result.params for result in results.values()), {})
    parts += methods + _describe_parts(shared, by_condition)
    cited: set[str] = set()

    def cite(match: re.Match) -> str:
        if not {*match[1].split()} <= REFERENCES.keys():  # a user's own brackets
            return match[0]
        cited.update(match[1].split())
        return f"({'; '.join(REFERENCES[key].short for key in match[1].split())})"

    paragraph = _CITATION.sub(cite, " ".join(parts))
    page.section = "Methods"
    page.text("For your paper", [f"{people} {paragraph} {statistics}".strip()])
    references = [REFERENCES[key] for key in sorted(cited)]
    lacking = " (Look up its year and journal.)"
    page.text("References", [str(r) if r.year else f"{r}{lacking}" for r in references])
