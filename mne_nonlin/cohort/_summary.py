"""The three sentences that open a group report, and its statistics for a paper."""

from typing import Any

from ..report._words import say_list
from ._design import Design
from ._page import has_finding, name_test

_CORRECTIONS = {
    "fdr": "the false discovery rate of Benjamini and Hochberg",
    "holm": "Holm's rule",
    "bonferroni": "Bonferroni's rule",
    "max": "the maximum statistic",
    "cluster": "the mass of clusters of neighbouring values with p ≤ 0.05",
}


def _say_findings(tests: list[Any], design: Design) -> str:
    if not tests:
        return "Nothing was tested, so the page shows means only."
    who = "conditions" if design.is_within else "groups"
    if found := dict.fromkeys(t.params["label"] for t in tests if has_finding(t)):
        n = sum(map(has_finding, tests))
        return f"The {who} differ in {n} of {len(tests)} tests: {'; '.join(found)}."
    return f"No test finds that the {who} differ by more than chance."


def _say_trust(tests: list[Any], n_flagged: int, n_failed: int) -> str:
    doubts = [f"{n_flagged} recording(s) show signs of artefacts"] * bool(n_flagged)
    doubts += [f"{n_failed} failed"] * bool(n_failed)
    if any(has_finding(test) and test.params["warning"] for test in tests):
        doubts.append("a finding comes with a caution")
    if any(map(has_finding, tests)) and len(tests) > 1:
        doubts.append("the tests are not corrected for each other")
    elif tests and not any(map(has_finding, tests)):
        n = min(int(test.get_data("n_people").max()) for test in tests)
        doubts.append(f"a study of {n} people can miss a real difference")
    if doubts:
        return f"Bear in mind that {say_list(doubts)}."
    return "No recording failed or shows signs of artefacts."


def summarise(
    n_recordings: int,
    titles: list[str],
    design: Design,
    tests: list[Any],
    n_flagged: int,
    n_failed: int,
) -> list[str]:
    grouped = f", by {design.by}," if design.by else ""
    return [
        f"This page analyses {n_recordings} recordings{grouped} for: "
        f"{say_list(titles)}.",
        _say_findings(tests, design),
        _say_trust(tests, n_flagged, n_failed),
    ]


def describe_statistics(tests: list[Any]) -> str:
    if not tests:
        return ""
    names = say_list(dict.fromkeys(name_test(test.params) for test in tests))
    labels = dict.fromkeys(test.params["label"] for test in tests)
    text = (
        f"Groups were compared at each channel, band or scale ({names}; two-sided), "
        f"in: {'; '.join(labels)}."
    )
    if n := tests[0].params.get("n_permutations"):
        text += f" There were {n} permutations, or all if fewer exist."
    if correction := tests[0].params["correction"]:
        return f"{text} Each variable was corrected by {_CORRECTIONS[correction]}."
    return f"{text} The p-values were not corrected."
