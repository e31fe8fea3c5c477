"""One row in words: with its numbers, or as a short claim."""

from typing import Any

import numpy as np
import pandas as pd

from .._words import LEVEL, display_unit, say_amount, say_count, say_interval, say_p
from ._labels import CORRECTIONS, capitalise, say_cell
from ._table import ESTIMATE, find_signs

_STATISTICS = {"wilcoxon": "z", "mann_whitney": "z", "pearson": "r", "spearman": "rho"}
_CORRELATIONS = ("pearson", "spearman")


def _is_positive(row: pd.Series) -> bool:
    return bool(find_signs(row.to_frame().T).iloc[0] > 0)


def say_statistic(row: pd.Series) -> str:
    """Write a row's test, as in "t(11) = -1.56, p = 0.15"."""
    parts = []
    if np.isfinite(row["statistic"]):
        df = f"{row['df']:.1f}".removesuffix(".0")
        name = _STATISTICS.get(row["test"], "t")
        if row["df_between"]:
            name = f"F({row['df_between']:.0f}, {df})"
        elif name != "z":
            name += f"({df})"
        parts.append(f"{name} = {row['statistic']:.2f}")
    if np.isfinite(row["p_value"]):
        is_one_sided = row["tail"] and not row["df_between"]
        parts.append(("one-sided " if is_one_sided else "") + say_p(row["p_value"]))
    return ", ".join(parts)


def _say_correction(row: pd.Series) -> str:
    if np.isnan(row["p_corrected"]):
        return ""
    if row["n_tests"] < 2 and row["p_corrected"] == row["p_value"]:
        return ""
    if row["correction"] == "none":
        return f"not corrected for {row['n_tests']} tests"
    scope = [CORRECTIONS[row["correction"]]] if row["correction"] else []
    scope += [say_count(row["n_tests"], "test")] if row["n_tests"] else []
    return f"corrected {say_p(row['p_corrected'])}" + "".join(f", {s}" for s in scope)


def _say_subject(row: pd.Series) -> str:
    where = say_cell(row["cell"])
    if row["pooling"] in ("mean", "mean size"):
        return f"{row['label']}, as a {row['pooling']} over {row['noun']}s{where},"
    place = row["place"] or row["pooling"]
    return row["label"] + (f" {row['preposition']} {place}" if place else "") + where


def _say_effect(row: pd.Series) -> tuple[str, str]:
    """Say what a row found, and give the interval of the figure that is said."""
    factor = display_unit(row["unit"])[0]
    estimate, low, high = row[ESTIMATE].astype(float)
    interval = say_interval(factor * low, factor * high) if np.isfinite(low) else ""
    digits = 2 if interval else 3
    amount = say_amount(estimate, row["unit"], digits)
    way = "higher" if _is_positive(row) else "lower"
    if row["df_between"]:
        return f"was compared between the levels of {row['predictor']}", ""
    if row["test"] in _CORRELATIONS:
        effect = f"{'rose' if way == 'higher' else 'fell'} with {row['predictor']}"
        if np.isnan(row.get("r_low", np.nan)):
            return effect, ""
        return effect, f"95 % CI of r {row['r_low']:.2f} to {row['r_high']:.2f}"
    than = "in {1} than in {0}".format(*row["groups"]) if row["groups"] else "than 0"
    if estimate * row["statistic"] < 0:  # outliers turned the mean, but not the ranks
        mean = "the difference of the means" if row["groups"] else "the mean"
        return f"ranked {way} {than}", f"but {mean} was {amount}, {interval}"
    if row["groups"]:
        size = say_amount(abs(estimate), row["unit"], digits)
        return f"was {size} {'higher' if estimate >= 0 else 'lower'} {than}", interval
    if row["predictor"]:
        return f"had a coefficient of {amount} for {row['predictor']}", interval
    return f"was {amount}", interval


def _say_direction(row: pd.Series, subject: str) -> tuple[str, Any]:
    """Say which way a significant row points, and give the labels still to be said."""
    is_positive = _is_positive(row)
    way = "higher" if is_positive else "lower"
    if row["df_between"]:
        clause = f"{subject} differs with {row['predictor']}"
    elif row["groups"]:
        clause = "{} is {} in {g[1]} than in {g[0]}".format(
            subject, way, g=row["groups"]
        )
    elif row["predictor"]:
        clause = (
            f"{subject} {'rises' if is_positive else 'falls'} with {row['predictor']}"
        )
    elif row["directions"]:
        clause, rest = row["directions"][is_positive], []
        for dim, label in row["cell"]:  # a direction may name some of them itself
            if f"{{{dim}}}" in clause:
                clause = clause.replace(f"{{{dim}}}", str(label))
            else:
                rest.append((dim, label))
        return clause, tuple(rest)
    elif np.isfinite(row["statistic"]):
        clause = f"{subject} is {way} than 0"
    else:
        clause = f"{subject} is significant"
    return clause, row["cell"]


def say_claim(row: pd.Series, places: str = "") -> str:
    """Say what a significant row shows, without its numbers."""
    clause, rest = _say_direction(row, row["label"])
    is_own_clause = row["directions"] and not (row["groups"] or row["predictor"])
    if places:
        preposition = "in" if is_own_clause else row["preposition"]
        clause += f" {preposition} {places}" + ("," if rest else "")
    elif is_own_clause and row["pooling"] == "mean":
        clause = f"on average over {row['noun']}s, {clause}"
    clause += say_cell(rest) + row["proviso"]
    if row["correction"] == "none":
        clause += " (uncorrected)"
    return f"{capitalise(clause) if is_own_clause else clause}."


def _say_verdict(row: pd.Series) -> str:
    if np.isnan(row["p_corrected"]):
        return ""
    if row["tail"] * row["statistic"] < 0 and not row["df_between"]:
        return ", which is opposite to the direction that was tested"
    if row["p_corrected"] > LEVEL:
        return ", which is not significant"
    if row["groups"] or row["predictor"] or not row["directions"]:
        return ", which is significant"
    whose = "for the group as a whole, " if row["n"] > 1 else ""
    return f": {whose}{_say_direction(row, 'it')[0]}"


def say_row(row: pd.Series) -> str:
    """Write one row as a sentence for a paper."""
    subject = _say_subject(row)
    if np.isnan(row["estimate"]) and np.isnan(row["p_corrected"]):
        return f"{subject} {'could not be tested' if row['test'] else 'has no value'}."
    effect, interval = _say_effect(row)
    sample = ""
    if row["n"] > 0 and not (row["groups"] or row["predictor"]):
        sample = say_count(row["n"], "person")
        if row["sd"] > 0:
            sample = f"SD {say_amount(row['sd'], row['unit'], 2)} in {sample}"
    parts = sample, interval, say_statistic(row), _say_correction(row)
    numbers = f" ({'; '.join(filter(None, parts))})" if any(parts) else ""
    effect += row["adjustment"] + row["proviso"]
    return f"{subject} {effect}{numbers}{_say_verdict(row)}."
