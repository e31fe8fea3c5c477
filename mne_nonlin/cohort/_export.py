"""Long and wide tables, in which no cell is a formula."""

import csv
import re
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from typing import Any

import pandas as pd

from .._checks import join_names
from .._files import atomic_write
from .._labels import TIME_DIMS
from .._messages import collect_warnings, warn
from ..result._access import dataset_of, table_dims_of, traits_of
from ..result._base import Result
from ..stats._summary import summarise_test
from ._answers import Answer, Comparison
from ._design import Design

COLUMNS = ("analysis", "variable", "value", "units")
_MOST_COLUMNS, _LONGEST_NAME = 16_384, 64  # of Excel, and the bytes that SPSS allows
# In some locales a spreadsheet starts a new cell at each semicolon.
_FORMULA = re.compile(r"(^|[;\t\r\n])(\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def _defuse(texts: Any) -> Any:
    return texts.str.replace(_FORMULA, r"\1'\2", regex=True)


def write_csv(path: Path, columns: list[str], frames: Any) -> None:
    """Write frames one after another; text that starts like a formula gets a quote."""
    options = {"index": False, "quoting": csv.QUOTE_NONNUMERIC}
    with (
        atomic_write(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        pd.DataFrame(columns=_defuse(pd.Index(columns))).to_csv(file, **options)
        for frame in frames:
            frame = frame.reindex(columns=columns)
            for name, kind in frame.dtypes.items():
                if not pd.api.types.is_numeric_dtype(kind):
                    labels = pd.Series(frame[name].dropna().unique(), dtype=object)
                    frame[name] = frame[name].map(dict(zip(labels, _defuse(labels))))
            frame.to_csv(file, header=False, **options)


def _name_variable(study: Result, variable: str) -> str:
    """Say what a derived result's p-values test, as its origin has some too."""
    if variable in ("p_value", "p_corrected") and "analysis" in study.params:
        for name in study.variables:
            if traits_of(study, name).is_tested:
                return f"{name}_{variable}"
    return variable


def _list_values(name: str, study: Result) -> Iterator[pd.DataFrame]:
    for variable in study.variables:
        array = dataset_of(study)[variable]
        variable = _name_variable(study, variable)
        if {*array.dims} <= {*table_dims_of(study)}:
            step = max(2**18 * len(array) // array.size, 1)
            for first in range(0, len(array), step):
                frame = array[first : first + step].astype(float).to_dataframe("value")
                yield frame.reset_index().assign(
                    analysis=name, variable=variable, units=array.attrs.get("units", "")
                )


def _list_labels(studies: list[tuple[str, Result]], metadata: list[str]) -> list[str]:
    """Name what describes a window or a condition."""
    labels = [name for name in ("annotation", "n_epochs") if name not in metadata]
    return [n for _, study in studies for n in labels if n in dataset_of(study).coords]


def write_values(
    path: Path, metadata: list[str], summaries: dict[str, list[Result]]
) -> None:
    """Write one row for each recording, analysis, variable and label."""
    studies = [
        (name, study) for name, results in summaries.items() for study in results
    ]
    dims = [d for _, study in studies for d in table_dims_of(study) if d != "recording"]
    columns = [
        *metadata,
        *COLUMNS[:2],
        *dict.fromkeys(dims),
        *COLUMNS[2:],
        "clean_duration",
        *dict.fromkeys(_list_labels(studies, metadata)),
    ]
    write_csv(path, columns, (f for item in studies for f in _list_values(*item)))


def _name_column(words: list[str], taken: set[str]) -> str:
    """Give a new name of letters, digits and underscores, as SPSS wants them."""
    words = [re.sub("-$", "_minus", word).replace("+", "_plus_") for word in words]
    name = stem = re.sub(r"[\W_]+", "_", "_".join(words)).strip("_")
    stem = stem.encode()[: _LONGEST_NAME - 6].decode(errors="ignore")
    copies = count(1)
    while len(name.encode()) > _LONGEST_NAME or name.casefold() in taken:
        name = f"{stem}_{next(copies)}"
    if name != stem and len(stem.encode()) < _LONGEST_NAME - 9:
        warn(f"In the wide table, the column of {' '.join(words)} is {name}.")
    taken.add(name.casefold())
    return name


def _name_label(dim: str, label: Any) -> str:
    if dim == "time":
        return f"{label:.9g}s".replace("-", "minus_", int(label < 0))
    return f"{1e3 * label:.4g}ms" if dim in TIME_DIMS else str(label)


def _widen(prefix: list[str], array: Any, taken: set[str]) -> pd.DataFrame:
    array = array.transpose("recording", ...)
    labels = [[_name_label(d, v) for v in array[d].values] for d in array.dims[1:]]
    names = [_name_column([*prefix, *words], taken) for words in product(*labels)]
    values = array.values.astype(float).reshape(len(array), -1)
    return pd.DataFrame(values, array["file"].values, names)


def write_wide(
    path: Path, frame: pd.DataFrame, summaries: dict[str, list[Result]]
) -> None:
    """Write one row for each recording, and a column for each of its values."""
    arrays = [
        ([name, _name_variable(study, variable)], dataset_of(study)[variable])
        for name, results in summaries.items()
        for study in results
        for variable in study.variables
        if {*dataset_of(study)[variable].dims} <= {*table_dims_of(study)}
    ]
    room, taken = _MOST_COLUMNS - frame.shape[1], {name.casefold() for name in frame}
    parts, left_out = [frame.set_index("file", drop=False)], []
    for prefix, array in arrays:
        if (width := array.size // array.sizes["recording"]) > room:
            left_out.append(" ".join(prefix))
        else:
            room -= width
            parts.append(_widen(prefix, array, taken).reindex(parts[0].index))
    if left_out:
        warn(
            f"{path.name} lacks {join_names(left_out, 6)}: a spreadsheet has only "
            f"{_MOST_COLUMNS:,} columns. The long table has them."
        )
    wide = pd.concat(parts, axis=1)
    write_csv(path, list(wide), [wide])


def _correct_across(answer: Answer, design: Design) -> dict[str, Any]:
    """Test the variables of one result, shape and test again, as one family."""
    families: dict[tuple, list[Comparison]] = {}
    for one in answer.comparisons:
        kind = id(one.study), *table_dims_of(one.test), one.test.params.get("test")
        families.setdefault(kind, []).append(one)
    tests = {one.variable: one.test for one in answer.comparisons}
    for family in families.values():
        if len(names := [one.variable for one in family]) > 1:
            with collect_warnings():  # each variable's own test has given them
                together, _ = design.run(family[0].study, names)
            tests |= {name: together.sel(variable=name) for name in names}
    return tests


def _name_test(one: Comparison, design: Design) -> str:
    if not one.terms[0].name:
        return one.test.params["test"]
    name = "mixed model" if design.paired_by or design.is_within else "linear model"
    covariates = join_names(design.covariates)
    return f"{name}, adjusted for {covariates}" if covariates else name


def write_statistics(path: Path, answers: list[Answer], design: Design) -> None:
    """Write every channel's test, as the page's maps mark it."""
    frames, dims, variables = [], [], []
    for answer in answers:
        across = _correct_across(answer, design)
        for one in answer.comparisons:
            together = one._replace(test=across[one.variable])
            for term in one.terms:
                test = one.select(term)
                p_across = together.select(term).to_data_frame()["p_corrected"]
                frame = test.to_data_frame().assign(
                    analysis=answer.name,
                    variable=one.variable,
                    group=term.group,
                    reference=term.reference,
                    test=_name_test(one, design),
                    correction=test.params["correction"] or "none",
                    warning=" ".join(one.cautions),
                    p_across_variables=p_across.to_numpy(),
                )
                frames.append(frame)
                dims += table_dims_of(test)
                variables += test.variables
    first = ["analysis", "variable", "group", "reference", "test", "correction"]
    last = ["warning", "p_across_variables"]
    write_csv(path, [*dict.fromkeys([*first, *dims, *variables]), *last], frames)


def tabulate_summaries(answers: list[Answer]) -> pd.DataFrame:
    """Join the tests of the means over channels or pairs."""
    frames = []
    for answer in (answer for answer in answers if answer.comparisons):
        cautions = {one.variable: " ".join(one.cautions) for one in answer.comparisons}
        frame = summarise_test(answer.rows).drop(columns="term", errors="ignore")
        warning = frame["variable"].map(cautions)
        frames.append(frame.assign(analysis=answer.name, warning=warning))
    if not frames:
        return pd.DataFrame()
    labels = [c for frame in frames for c in frame.loc[:, :"contrast"].columns[:-1]]
    table = pd.concat(frames, ignore_index=True)
    return table[[*dict.fromkeys(["analysis", *labels, *table])]]
