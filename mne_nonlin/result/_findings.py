"""The rows of findings of one recording, of its conditions, and of a stack."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._labels import CHANNEL_DIMS
from .._messages import collect_warnings
from ..core._inference import correct_family, half_width, p_of_t
from ..findings._labels import TESTS
from ..findings._table import ESTIMATE, expand_cells, join_rows, make_rows, select_means
from ..sensors._geometry import rows_by_type
from ._cells import tabulate_arrays
from ._columns import find_people
from ._difference import CONTRAST
from ._pooling import average_recordings, describe_pooling, pool_estimate, pool_people
from ._runs import FEWEST_SEGMENTS, IN_SEQUENCE, N_SEGMENTS
from ._traits import note_background
from ._uncertainty import Estimate, list_estimated

_DRIFT = "This test cannot tell a slow drift over the recording from the condition."
_TOO_FEW = (
    f"each condition needs {FEWEST_SEGMENTS} clean segments or trials, and a shorter "
    "segment_duration gives more segments"
)
_NO_ERROR = (
    "no standard error over segments or trials is known, as when an analysis pools "
    "them or the results are of two recordings"
)
_NO_VALUES = "the values are missing or do not vary"
_TEST_COLUMNS = ["statistic", "df", "p_value", "p_corrected"]


def condense_quietly(result: Any) -> Any:
    """Give the result in few labels, or as it is where it has too few for that."""
    with suppress(ValueError), collect_warnings():
        return result._condense()
    return result


def split_by_type(result: Any) -> dict[str, Any]:
    """Give each sensor type's part. A type that stands alone has no name."""
    has_channels = "channel" in result._array(result.main_variable).dims
    if len(types := rows_by_type(result.info)) == 1 or not has_channels:
        return {"": result}
    return {kind: result._picked(rows) for kind, rows in types.items()}


def name_variable(result: Any, name: str) -> str:
    """Give the words for a variable in tables and sentences."""
    attrs = result._data[name].attrs
    title = result._traits_of(name).title or attrs.get("title")
    return title or attrs.get("long_name", name)


def name_tested(result: Any, name: str) -> dict[str, Any]:
    """Give a group test its variable's title, and what the variable's signs mean.

    A difference names its conditions, and its sign says nothing of either alone.
    """
    title, attrs = name_variable(result, name), result._data[name].attrs
    if CONTRAST not in attrs:
        return {"title": title, "directions": result._traits_of(name).directions}
    if attrs[CONTRAST] not in title:
        title += f" ({attrs[CONTRAST]})"
    return {"title": title, "directions": ()}


def _describe_variable(result: Any, name: str) -> dict[str, Any]:
    """Give the columns that all rows of a variable share."""
    attrs = result._data[name].attrs
    shared = {"variable": name, "label": name_variable(result, name)}
    if CONTRAST not in attrs:
        return shared | {"directions": result._traits_of(name).directions}
    if "conditions" not in attrs:
        shared["label"] = attrs.get("long_name", name)
    groups = tuple(attrs.get("conditions", ()))[::-1]
    return shared | {"contrast": attrs[CONTRAST], "groups": groups}


def _read_t(estimate: Estimate) -> dict[str, Any]:
    error, df = estimate.standard_error()
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(error > 0, estimate.value.values / error, np.nan)
    return {
        "statistic": estimate.value.copy(data=t),
        "df": estimate.value.copy(data=df),
    }


def _read_interval(estimate: Estimate) -> dict[str, Any]:
    interval = estimate.interval("estimate")
    return {name: interval[name] for name in ESTIMATE[1:] if name in interval}


def _find_tests(result: Any, name: str) -> dict[str, xr.DataArray]:
    """Give the p-values that belong to a variable: its own, or else the result's."""
    data, prefix = result._data, f"{name}_"
    if f"{name}_p_corrected" not in data:
        if not (result._traits_of(name).is_tested or name == result.main_variable):
            return {}
        prefix = ""
    tests = {
        key: data[prefix + key] for key in _TEST_COLUMNS[2:] if prefix + key in data
    }
    if "p_value" in tests and tests["p_value"].size == 1:  # which needs no correction
        tests.setdefault("p_corrected", tests["p_value"])
    return tests


def _tabulate_values(result: Any, name: str) -> pd.DataFrame:
    """Give a row for each value of a variable, with the test that the result holds."""
    data, estimate = result._data, result._estimate(name)
    values, shared = estimate.value, _describe_variable(result, name)
    columns = _read_interval(estimate)
    if not columns and f"{name}_low" in data:
        columns = {f"estimate{end}": data[name + end] for end in ("_low", "_high")}
    tests = {
        k: p
        for k, p in _find_tests(result, name).items()
        if {*p.dims} == {*values.dims}
    }
    is_own_test = f"{name}_p_corrected" in data or "_draws" not in data
    if tests and is_own_test and estimate.deviations is not None:
        columns |= _read_t(estimate)
        shared |= {"test": "jackknife", "correction": "holm"}
    elif tests:
        shared["test"] = "surrogates"
    if "p_corrected" in tests:
        shared["n_tests"] = int(tests["p_corrected"].count())
    is_directed, flipped = result._is_directed(), None
    if "source" in values.dims and values.sizes["source"] == values.sizes["target"]:
        flipped = values.values.swapaxes(*values.get_axis_num(("source", "target")))
    rows = tabulate_arrays(values, columns | tests, is_directed, **shared)
    if is_directed and flipped is not None and "contrast" not in shared:
        if np.allclose(values, -flipped, 1e-9, 0, equal_nan=True):  # a net flow
            return rows[~(rows["estimate"] < 0)]
    return rows


def _tabulate_mean(result: Any, name: str) -> pd.DataFrame:
    """Give the mean over channels, with its test if the result holds one."""
    estimate, shared = result._estimate(name), _describe_variable(result, name)
    shared |= describe_pooling(estimate.value)
    if "source" in estimate.value.dims and result._traits_of(name).is_signed:
        estimate = Estimate(abs(estimate.value).assign_attrs(estimate.value.attrs))
        shared["pooling"] = "mean size"  # as opposite directions would cancel
    mean = pool_estimate(estimate)
    columns = _read_interval(mean)
    tests = _find_tests(result, name)
    if tests and f"mean_{name}" in result._data and mean.deviations is not None:
        tests = {key: result._data[f"mean_{key}"] for key in tests}
        columns |= _read_t(mean)
        shared |= {"test": "jackknife", "correction": "holm"}
        shared["n_tests"] = int(tests["p_corrected"].count())
    tests = {key: p for key, p in tests.items() if {*p.dims} == {*mean.value.dims}}
    return tabulate_arrays(mean.value, columns | tests, **shared)


def _tabulate_recording(result: Any, name: str) -> pd.DataFrame:
    tables = [_tabulate_values(result, name)]
    if {*CHANNEL_DIMS} & {*result._data[name].dims}:
        tables.insert(0, _tabulate_mean(result, name))
    return join_rows(tables)


def _tabulate_contrast(contrast: Any, name: str) -> pd.DataFrame:
    """Test the difference of two conditions in the mean over channels."""
    data, estimate = contrast._data, contrast._estimate(name)
    traits, shared = contrast._traits_of(name), _describe_variable(contrast, name)
    shared |= {"test": "jackknife"}
    if not ("source" in estimate.value.dims and traits.is_signed):  # those would cancel
        shared |= describe_pooling(estimate.value)
        estimate = pool_estimate(estimate)
    columns = _read_interval(estimate)
    if estimate.deviations is not None:
        columns |= _read_t(estimate) | {"n_runs": estimate.df}
    values = estimate.value
    if "source" in values.dims:  # each pair is a cell, as the table has always shown it
        values = values.rename(source="_source", target="_target")
        columns = {
            k: xr.Variable(values.dims, v.transpose(*estimate.value.dims).values)
            for k, v in columns.items()
        }
    rows = tabulate_arrays(values, columns, **shared)
    rows["cell"] = [tuple((d.lstrip("_"), x) for d, x in cell) for cell in rows["cell"]]
    rows["p_value"] = p_of_t(rows["statistic"], rows["df"])
    # Cohen's d, in SDs of one segment: t is d times the root of their number.
    rows["effect_size"] = rows["statistic"] / np.sqrt(
        float(data.get(N_SEGMENTS, np.nan))
    )
    may_drift = IN_SEQUENCE in data and bool(data[IN_SEQUENCE].any())
    cautions = [_DRIFT if may_drift else "", note_background(traits)]
    n_runs = rows.pop("n_runs") if "n_runs" in rows else rows["df"]
    rows["note"] = np.select(
        [rows["p_value"].notna(), rows["estimate"].isna(), n_runs == 0, n_runs.isna()],
        [" ".join(filter(None, cautions)), _NO_VALUES, _TOO_FEW, _NO_ERROR],
        _NO_VALUES,
    )
    if "_source" in values.dims:  # a channel with itself is no pair
        is_self = [dict(c)["source"] == dict(c).get("target") for c in rows["cell"]]
        rows.loc[is_self, ESTIMATE] = np.nan
        rows.loc[is_self, "note"] = ""
    return rows


def _count_people(study: Any, name: str, people: np.ndarray) -> pd.DataFrame:
    """Give each recording's smallest corrected p-value, in the place of its person."""
    p = _find_tests(study, name).get("p_corrected")
    if (
        p is None
        or "recording" not in p.dims
        or name != study.main_variable
        or "region" in p.dims
    ):
        return make_rows({})
    smallest = p.min(set(p.dims) - {"recording"}).values
    table = {"place": people.astype(str), "p_corrected": smallest}
    shared = _describe_variable(study, name) | {"directions": (), "groups": ()}
    return make_rows(table, **shared, noun="person").dropna(subset="p_corrected")


def _tabulate_stack(study: Any, name: str) -> pd.DataFrame:
    """Give the mean of the people, tested against zero where that means no effect."""
    people = find_people(study, None)[1]
    values, traits = study._mean(name), study._traits_of(name)
    shared = _describe_variable(study, name)
    each = average_recordings(values, people)
    if "time" in each.dims:
        each = each.mean("time", keep_attrs=True)
        shared["label"] += ", averaged over windows"
    if each.sizes["person"] > 1:  # as in a test, a channel of one person is left out
        each = each.where(each.count("person") > 1).assign_attrs(each.attrs)
    each = pool_people(study.info, each)
    shared |= {key: each.attrs[key] for key in ("pooling", "noun")}
    n, mean = each.count("person"), each.mean("person").assign_attrs(values.attrs)
    sd = np.sqrt(((each - mean) ** 2).sum("person") / (n - 1).where(n > 1))
    rows = tabulate_arrays(mean, {"n": n, "sd": sd}, **shared)
    error = (rows["sd"] / np.sqrt(rows["n"])).where(rows["sd"] > 0)
    df = rows["n"] - 1
    rows["estimate_low"] = rows["estimate"] - half_width(error, df)
    rows["estimate_high"] = rows["estimate"] + half_width(error, df)
    is_centred = traits.is_debiased or CONTRAST in values.attrs or traits.directions
    if is_centred and not ("source" in values.dims or traits.has_floor):
        t = rows["estimate"] / error
        rows = rows.assign(statistic=t, df=df, p_value=p_of_t(t, df), test="one_sample")
        rows = correct_rows(rows, "holm")
    return join_rows([rows, _count_people(study, name, people)])


def correct_rows(rows: pd.DataFrame, correction: str | None) -> pd.DataFrame:
    """Correct the rows as one family, from ``p_guarded`` where they have it."""
    p = rows.get("p_guarded", rows["p_value"]).fillna(rows["p_value"])
    return rows.assign(
        p_corrected=correct_family(p.to_numpy(float), correction),
        correction=correction or "none",
        n_tests=p.count(),
    )


def _list_contrasts(result: Any) -> Iterator[Any]:
    if "condition" in result._data.dims:
        for pair in combinations(result._data["condition"].values.tolist(), 2):
            yield result.contrast(*pair)
    elif CONTRAST in result._array(None).attrs:
        yield result


def _list_compared(contrast: Any) -> list[str]:
    """Name the key variables or, if only others have an error, the first of those."""
    names, estimated = contrast._list_key_variables(), list_estimated(contrast._data)
    if estimated and not {*names} & {*estimated}:
        names = estimated[:1]
    traits = {name: contrast._traits_of(name) for name in names}
    return [name for name, one in traits.items() if not (one.is_test or one.is_angle)]


def _add_type(rows: pd.DataFrame, ch_type: str) -> pd.DataFrame:
    if not ch_type:
        return rows
    return rows.assign(cell=[(*cell, ("type", ch_type)) for cell in rows["cell"]])


def tabulate_conditions(result: Any) -> pd.DataFrame:
    """Test each pair of one recording's conditions, corrected for all rows."""
    rows = join_rows(
        _add_type(_tabulate_contrast(part, name), ch_type)
        for contrast in _list_contrasts(result)
        for ch_type, part in split_by_type(contrast).items()
        for name in _list_compared(part)
    )
    return correct_rows(rows, "holm") if len(rows) else rows


def tabulate(result: Any) -> pd.DataFrame:
    """Give all the rows of a result."""
    is_stack = "recording" in result._data[result.main_variable].dims
    has_parts = {"condition", "time"} & {*result._data.dims}
    is_contrast = CONTRAST in result._array(None).attrs
    if is_stack or has_parts or is_contrast:
        result = condense_quietly(result).average()
    else:
        result = result._as_shown().average()
    tables = [] if is_stack else [tabulate_conditions(result)]
    of_variable = _tabulate_stack if is_stack else _tabulate_recording
    if is_contrast and len(tables[0] if tables else ()):  # which has the means
        of_variable = _tabulate_values
    by_variable: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for ch_type, part in split_by_type(result).items():
        for owner, name in part._list_described():
            rows = of_variable(owner, name)
            if of_variable is _tabulate_values:
                rows = rows[rows["place"] != ""]
            key = name, name_variable(owner, name)
            by_variable.setdefault(key, []).append(_add_type(rows, ch_type))
    return join_rows(tables + [rows for of in by_variable.values() for rows in of])


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the columns that users see. Compared conditions stand for their result."""
    compared = (
        rows[
            rows["effect_size"].notna()
            | (rows["note"] != "")
            | (rows["contrast"] != "")
        ]
        if "effect_size" in rows
        else rows[:0]
    )
    if len(compared := select_means(compared)):
        rows = compared
    rows = rows[rows["noun"] != "person"]
    labels = expand_cells(rows).rename(columns={"type": "ch_type"})
    if len(compared):
        names = [name.replace("estimate", "difference") for name in ESTIMATE]
        figures = rows[ESTIMATE].set_axis(names, axis=1)
        first = rows[["variable", "contrast"]]
        rest = rows[[*_TEST_COLUMNS, "effect_size", "note", *ESTIMATE, "unit"]]
        return pd.concat([first, labels, figures, rest], axis=1).reset_index(drop=True)
    if (rows["place"] != "").any():
        labels["channel"] = rows["place"].where(rows["place"] != "", "mean")
    columns = ["unit", *ESTIMATE, *_TEST_COLUMNS]
    columns += ["n", "sd"] if rows["n"].count() else []
    table = pd.concat([rows["variable"], labels, rows[columns]], axis=1)
    return table.assign(test=rows["test"].map(TESTS).fillna("")).reset_index(drop=True)
