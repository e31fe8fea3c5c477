"""Dimensions, sensor types, tests and corrections, in words."""

from typing import Any

from .._labels import TIME_DIMS
from ._table import Cell

TESTS = {
    "surrogates": "test against surrogates",
    "jackknife": "t-test with a jackknife standard error",
    "one_sample": "one-sample t-test",
    "paired": "paired t-test",
    "welch": "Welch's t-test",
    "wilcoxon": "Wilcoxon signed-rank test",
    "mann_whitney": "Mann-Whitney test",
    "pearson": "Pearson's correlation",
    "spearman": "Spearman's correlation",
    "linear_model": "linear model",
    "mixed_model": "mixed model",
}
CORRECTIONS = {
    "fdr": "FDR",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "max": "maximum statistic",
    "cluster": "as part of a cluster",
    "none": "uncorrected",
    "": "corrected",
}
_TYPES = {"mag": "magnetometers", "grad": "gradiometers", "dipole": "sources"}
_NAMES = ("Higuchi", "Hjorth", "Katz", "Lyapunov", "Petrosian", "Shannon", "Wilcoxon")
_PHRASES = {
    "scale": "at the {} scale",
    "band": "in the {} band",
    "hemisphere": "on the {}",
    "region": "in the {} region",
    "source": "from {}",
    "target": "to {}",
}


def capitalise(text: str) -> str:
    return text[:1].upper() + text[1:]


def lower_first(title: str) -> str:
    """Put a title into a sentence, unless it starts with an abbreviation or a name."""
    first = title.partition(" ")[0]
    is_name = first in _NAMES or first.endswith("'s")
    if is_name or any(letter.isupper() for letter in first[1:]):
        return title
    return title[:1].lower() + title[1:]


def name_type(ch_type: str) -> str:
    return _TYPES.get(ch_type, ch_type.upper())


def name_value(dim: str, label: Any) -> str:
    """Give a label where its dimension is known already."""
    if dim in TIME_DIMS:
        return f"{1e3 * label:.4g} ms"
    if dim == "time":
        return f"{round(label, 3):.7g} s"
    if dim == "type":
        return name_type(label)
    return label if isinstance(label, str) else f"{dim} {label:g}"


def name_label(dim: str, label: Any) -> str:
    """Give one label by itself, for a table or the title of a panel."""
    value = name_value(dim, label)
    return f"{dim.replace('_', ' ')} {value}" if dim in TIME_DIMS else value


def name_cell(cell: Cell, separator: str = ", ") -> str:
    return separator.join(
        ("at " if dim == "time" else "") + name_label(dim, label) for dim, label in cell
    )


def say_cell(cell: Cell) -> str:
    """Give a cell's labels as the end of a clause, as in " at the fast scale"."""
    phrases = []
    for dim, label in cell:
        if dim in TIME_DIMS:
            phrase = f"at a {dim.replace('_', ' ')} of {{}}"
        elif isinstance(label, str):
            phrase = _PHRASES.get(dim, "in {}")
        else:
            phrase = "at {}"
        phrases.append(" " + phrase.format(name_value(dim, label)))
    return "".join(phrases)
