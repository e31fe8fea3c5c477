"""The rows of a test over people: their means over channels, and each channel."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from .._labels import CHANNEL_DIMS
from .._words import LEVEL
from ..core._inference import CORRECTIONS, detectable_difference, half_width, p_of_t
from ..findings._labels import TESTS
from ..findings._table import ESTIMATE, expand_cells, join_rows, make_rows, select_means
from ..result._cells import list_cells, tabulate_arrays
from ..result._findings import correct_rows
from ..result._pooling import pool_people
from ._ols import fit_one, guard_terms
from ._ranks import correlate_columns, rank_test
from ._reml import fit_cell
from ._share import SHARES, find_share, note_spectrum
from ._spread import join_small_kinds
from ._tests import guard_far_tail, t_test

Row = dict[str, Any]
_FIGURES = ["statistic", "df", "p_value", "p_corrected", "effect_size"]
_PRECISION = ["detectable_difference", "reliability"]
# By the number of samples, and whether they are ranked.
_TEST_IDS = {
    (2, False): "welch",
    (2, True): "mann_whitney",
    (1, False): "one_sample",
    (1, True): "wilcoxon",
}


def _varies(values: np.ndarray) -> bool:
    return np.ptp(values) > 1e-12 * np.abs(values).max()


def _describe_groups(groups: dict[str, np.ndarray]) -> Row:
    """Give each group's mean and SD. A lone group has no name."""
    known = {name: pd.Series(values) for name, values in groups.items()}
    return {"by_group": {name: (x.mean(), x.std()) for name, x in known.items()}}


def _estimate(value: float, error: float, df: float) -> Row:
    margin = half_width(error, df)
    row = dict(zip(ESTIMATE, (value, value - margin, value + margin)))
    return row | {"detectable_difference": detectable_difference(error, df)}


def _compare(test: Any, y: np.ndarray) -> list[Row]:
    params, labels = test.params, test._data["_groups"].values
    names, is_paired = params["groups"], params["paired_by"] is not None
    groups = [y[labels == name] for name in names]
    if is_paired:  # both list the same people in the same order
        a, b = groups = [group[np.isfinite(sum(groups))] for group in groups]
        samples = [(b - a) * ~np.isclose(a, b, rtol=1e-12, atol=0)]
    else:
        samples = [group[np.isfinite(group)] for group in groups[::-1]]
    ranked = params["test"] == "ranksum"
    row = {
        "test": "paired"
        if is_paired and not ranked
        else _TEST_IDS[len(samples), ranked],
        "n": sum(map(len, samples)),
        **_describe_groups(dict(zip(names if params["by"] else [""], groups))),
    }
    if min(map(len, samples)) < 2:
        return [row]
    row["estimate"] = samples[0].mean() - sum(s.mean() for s in samples[1:])
    pooled = np.concatenate([*samples, np.zeros(int(ranked and len(samples) == 1))])
    if not _varies(pooled):
        return [row]
    columns, tail = [sample[:, None] for sample in samples], params.get("tail", 0)
    statistic, p, effect, error, df = np.ravel(t_test(*columns, tail=tail))
    row |= _estimate(row["estimate"], error, df)
    if ranked:
        found = rank_test(*columns, tail=tail, exact=params.get("exact", False))
        statistic, p, effect = np.ravel(found)
        df = np.nan
    return [
        row | {"statistic": statistic, "df": df, "p_value": p, "effect_size": effect}
    ]


def _correlate(test: Any, y: np.ndarray) -> list[Row]:
    params, known = test.params, np.isfinite(y)
    x, y, df = test._data["_scores"].values[known], y[known], known.sum() - 2
    row = {"test": params["method"], "n": y.size, **_describe_groups({"": y})}
    if df < 1 or not (_varies(x) and _varies(y)):
        return [row]
    options = params["method"], params.get("exact", False), params.get("tail", 0)
    r, p = np.ravel(correlate_columns(y[:, None], x[:, None], *options))
    line = stats.linregress(x, y)
    row |= _estimate(line.slope, line.stderr, df)
    if params["method"] == "pearson" and df > 1 and abs(r) < 1:  # by Fisher's z
        row["r_low"], row["r_high"] = stats.pearsonr(x, y).confidence_interval()
    return [row | {"statistic": r, "df": df, "p_value": p, "effect_size": r}]


def _list_columns(test: Any) -> list[list[int]]:
    """Give the design's columns that each term tests."""
    former = test.params.get("former_terms", {})
    return [test.params["term_columns"][former.get(t, t)] for t in _list_terms(test)]


def _list_terms(test: Any) -> list[Any]:
    return np.ravel(test._data.coords.get("term", [""])).tolist()


def _fit_model(test: Any, y: np.ndarray) -> list[Row]:
    data, params, known = test._data, test.params, np.isfinite(y)
    design, who, tail = data["_design"].values, data["_who"].values, params["tail"]
    is_mixed = "repeated" in params
    groups: dict[str, np.ndarray] = {}
    for k, (name, factor) in enumerate(params["factors"].items()):
        for group in factor["groups"]:
            rows = data["_levels"].values[:, k] == group
            key = f"{name} {group}" if group in groups else group
            groups[key] = pd.Series(y[rows]).groupby(who[rows]).mean().to_numpy()
    shared = {
        "test": "mixed_model" if is_mixed else "linear_model",
        "n": np.unique(who[known]).size,
        **_describe_groups(groups),
    }
    terms, tested = _list_terms(test), _list_columns(test)
    found, residual_sd = np.full((len(terms), 5), np.nan), np.nan
    if (df_residual := known.sum() - design.shape[1]) > 0 and _varies(y[known]):
        fitted = design[known] @ np.linalg.lstsq(design[known], y[known], rcond=None)[0]
        residual_sd = np.sqrt(((y[known] - fitted) ** 2).sum() / df_residual)
        if is_mixed:
            fit = fit_cell(y, design, who, np.array(params["repeated"]))
            estimate, error, df = fit[:, np.ravel(tested)]
            t = estimate / error
            found = np.transpose([estimate, error, t, df, p_of_t(t, df, tail)])
        else:
            found = fit_one(y, design, data["_strata"].values, tested, tail)
    table = []
    for term, (estimate, error, statistic, df, p) in zip(terms, found):
        sign = -1 if term in params.get("former_terms", {}) else 1
        row = shared | _estimate(sign * estimate, error, df)
        row |= {"statistic": sign * statistic, "df": df, "p_value": p}
        table.append(row | {"effect_size": sign * estimate / residual_sd})
    return table


def _choose_test(test: Any) -> Callable[[np.ndarray], list[Row]]:
    """Give what turns one value for each ``person`` into a row for each term."""
    if "term_columns" in test.params:
        return partial(_fit_model, test)
    return partial(_correlate if "_scores" in test._data else _compare, test)


def _describe_variable(test: Any, term: str) -> Row:
    """Give the columns that all rows of one variable and term share."""
    params, name = test.params, test.params["variable"]
    about = params.get("meanings", {}).get(name, {})
    shared = {
        "variable": name,
        "label": about.get("title", params["label"]),
        "tail": params.get("tail", 0),
        "term": term,
    }
    return shared | test._describe_term(term)


def _flatten(values: xr.DataArray) -> np.ndarray:
    """Give (cell, person)."""
    return values.transpose(..., "person").values.reshape(-1, values.sizes["person"])


def _tabulate_means(test: Any, means: xr.DataArray) -> pd.DataFrame:
    """Test the people's means in each cell of one variable."""
    run, name = _choose_test(test), test.params["variable"]
    terms = [_describe_variable(test, term) for term in _list_terms(test)]
    cells = list_cells(means, [dim for dim in means.dims if dim != "person"])
    has_share = test._has_surrogates() and name not in test.params.get("no_share", ())
    surrogates = _flatten(test._pool_people(True)) if has_share else None
    reliability = np.full(len(cells), np.nan)
    if "_reliability" in test._data:  # which is the same in all channels of a type
        of_cells = test._data["_reliability"].drop_vars("term", errors="ignore")
        reliability = _flatten(pool_people(test.info, of_cells.expand_dims("person")))[
            :, 0
        ]
    directions = test.params.get("meanings", {}).get(name, {}).get("directions", ())
    rows = []
    for k, (cell, y) in enumerate(zip(cells, _flatten(means))):
        for j, (about, row) in enumerate(zip(terms, run(y))):
            is_against_zero = not (about["groups"] or about["predictor"])
            if means.attrs["pooling"] == "mean size" and is_against_zero:  # never 0
                row = {key: row[key] for key in ("test", "n", "by_group")}
            if surrogates is not None and row.get("p_value", 1) <= LEVEL:
                row |= dict(zip(SHARES, find_share(run, j, y, surrogates[k])))
            row["directions"] = tuple(directions) if is_against_zero else ()
            rows.append(about | row | {"cell": cell, "reliability": reliability[k]})
    table = pd.DataFrame(rows)
    wanted = ["effect_size", "detectable_difference", *SHARES * test._has_surrogates()]
    table = table.reindex(columns=[*dict.fromkeys([*table, *wanted])])
    pooling = {key: means.attrs[key] for key in ("pooling", "noun")}
    return make_rows(table, unit=means.attrs.get("units", ""), **pooling)


def _tabulate_singles(test: Any, term: str) -> pd.DataFrame:
    """Give the tests of one variable and term as the result holds them."""
    data = test._data.sel(term=term) if "term" in test._data.dims else test._data
    columns = {name: data[name] for name in ("statistic", "p_value", "p_corrected")}
    values = data.get("estimate", data.get("difference", data["statistic"]))
    shared = _describe_variable(test, term)
    shared["correction"] = test.params["correction"] or "none"
    rows = tabulate_arrays(values, columns, test._is_directed(), **shared)
    if not {*CHANNEL_DIMS} & {*values.dims}:  # only their permutation test is news
        rows = rows.assign(place=[f"cell {k + 1}" for k in rows.index], noun="value")
    return rows.dropna(subset="p_value")


def choose_correction(correction: str | None) -> str | None:
    """Give the means' correction: the test's own, or Holm's for permutations."""
    return correction if correction in CORRECTIONS else "holm"


def _guard(test: Any, means: list[xr.DataArray], rows: pd.DataFrame) -> pd.Series:
    """Give the p-values to correct. Far out, Welch's are too small, as in the maps."""
    data, params, p = test._data, test.params, rows["p_value"]
    parts = [_flatten(mean).T for mean in means]
    values, tail = np.hstack(parts), params.get("tail", 0)
    kinds = join_small_kinds(np.arange(len(parts)).repeat(parts[0].shape[1]))
    if "_strata" in data:
        model = data["_design"].values, data["_strata"].values, _list_columns(test)
        guarded = [
            guard_terms(values[:, kinds == k], *model, tail) for k in np.unique(kinds)
        ]
        return p.clip(lower=np.vstack(guarded).ravel())
    if (rows["test"] == "welch").all():
        samples = [values[data["_groups"].values == name] for name in params["groups"]]
        t = rows["statistic"].to_numpy()
        return p.clip(lower=guard_far_tail(samples, kinds, t, p.to_numpy(), tail))
    return p


def tabulate_test(test: Any) -> pd.DataFrame:
    """Give the rows of the means, each term corrected by itself, and then the rest."""
    parts = test._split_variables()
    correction = choose_correction(test.params["correction"])
    with warnings.catch_warnings():  # what fails is NaN in the table
        warnings.simplefilter("ignore")
        means = [part._pool_people() for part in parts]
        rows = join_rows(map(_tabulate_means, parts, means))
        if correction:
            rows["p_guarded"] = _guard(test, means, rows)
    by_term = (correct_rows(part, correction) for _, part in rows.groupby("term"))
    tables = [pd.concat(by_term).sort_index()]
    is_permuted = test.params["correction"] not in CORRECTIONS
    if is_permuted or means[0].attrs["noun"]:
        tables += [_tabulate_singles(p, term) for p in parts for term in _list_terms(p)]
    rows = join_rows(tables)
    return rows.assign(note=note_spectrum(rows, parts))


def summarise_test(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the columns of the means that users see."""
    rows = select_means(rows).reset_index(drop=True)
    of_groups = pd.DataFrame(
        [
            {
                f"{figure}_{name}" if name else figure: value
                for name, values in groups.items()
                for figure, value in zip(("mean", "sd"), values)
            }
            for groups in rows["by_group"]
        ]
    )
    names = [name.replace("estimate", "difference") for name in ESTIMATE]
    shares = [name for name in SHARES if name in rows]
    parts = [
        rows[["variable", "unit"]],
        expand_cells(rows),
        rows[["term", "contrast"] if rows["term"].any() else ["contrast"]],
        rows["test"].map(TESTS),
        rows["n"].astype(int),
        of_groups,
        rows[ESTIMATE].set_axis(names, axis=1),
        rows[_FIGURES],
        rows[shares].where(rows["p_corrected"] <= LEVEL),
        rows[ESTIMATE + _PRECISION],
    ]
    return pd.concat(parts, axis=1)
