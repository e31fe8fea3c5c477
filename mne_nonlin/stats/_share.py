"""How much of an effect is also in surrogates with the same spectrum."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

SHARES = ("spectrum_share", "spectrum_share_low", "spectrum_share_high")
# An interval beyond these says that the surrogates have little, or nearly all, of it.
_LITTLE, _MOST, _MORE = 0.25, 0.75, 1.25


def find_share(
    run: Callable[[np.ndarray], list[dict[str, Any]]],
    row: int,
    values: np.ndarray,
    surrogates: np.ndarray,
) -> tuple[float, float, float]:
    """Give the surrogates' effect over the data's, with Fieller's 95 % interval.

    The interval holds each share s at which ``surrogates - s * values`` has no effect.
    ``run`` is the study's own test, so people, pairs and covariates count as there.
    """
    known = np.isfinite(values + surrogates)

    def estimate(y: np.ndarray) -> tuple[float, float]:
        found = run(np.where(known, y, np.nan))[row]
        effect = found.get("estimate", np.nan)
        return effect, found.get("estimate_high", np.nan) - effect

    effect, margin = estimate(values)
    if not abs(effect) > margin:  # no finite interval exists
        return np.nan, np.nan, np.nan
    share = estimate(surrogates)[0] / effect
    rest = surrogates - share * values
    if np.ptp(rest[known]) <= 1e-9 * np.ptp(values[known]):
        return share, share, share
    rest_margin = estimate(rest)[1]
    # The two errors' correlation, from those of their sum and their difference.
    plus, minus = (
        np.nan_to_num(estimate(rest * margin + sign * values * rest_margin)[1]) ** 2
        for sign in (1, -1)
    )
    together = (plus - minus) / (plus + minus) if plus + minus else 0.0
    room, cross = effect**2 - margin**2, together * margin * rest_margin
    width = np.sqrt(cross**2 + room * rest_margin**2)
    return share, share - (cross + width) / room, share - (cross - width) / room


def _interpret(low: float, high: float) -> str:
    if high < -_LITTLE:
        return "the spectrum pulls the other way, so two opposite effects mix"
    if low > _MORE:
        return "the spectrum alone would give more than was found"
    if low >= _MOST:
        return f"the spectrum accounts for {'most of it' if high < 1 else 'it'}"
    if high >= 1:
        return "it may be only the spectrum"
    if high <= _LITTLE:
        amount = "accounts for little or none of it"
    elif high >= _MOST:
        amount = "may account for most of it"
    else:
        amount = f"{'accounts' if low > 0 else 'may account'} for a part of it"
    return f"the spectrum {amount}, but artefacts or bursts may cause the rest"


def _say_share(row: pd.Series) -> str:
    percent, start, end = (round(100 * row[name]) for name in SHARES)
    return (
        f"{percent} % of this effect is also in surrogates with the same spectrum "
        f"(95 % CI {start} to {end} %): {_interpret(*row[list(SHARES[1:])])}."
    )


def note_spectrum(rows: pd.DataFrame, parts: list[Any]) -> pd.Series:
    """Say, for each row, what the spectrum would have to do with a finding there."""
    notes = pd.Series("", rows.index, object)
    is_compared = (rows["groups"].map(len) > 0) | (rows["predictor"] != "")
    for part in parts:
        name, params = part.params["variable"], part.params
        is_own = rows["variable"] == name
        if name in params.get("spectral_variables", ()):
            # That an entropy is above 0 is no finding.
            is_signed = part._data.get("_values", part._data).attrs.get("is_signed")
            cure = "To check, compute each recording through with_surrogates."
            if part._has_surrogates():
                cure = f'See whether variable="{name}_surrogate" gives the same.'
            is_open = is_own & (is_compared | bool(is_signed))
            notes[is_open] = f"This may be only the spectrum. {cure}"
        elif note := params.get("meanings", {}).get(name, {}).get("note"):
            notes[is_own & is_compared] = note
    has_share = rows.reindex(columns=list(SHARES)).notna().all(axis=1)
    notes[has_share] = [_say_share(row) for _, row in rows[has_share].iterrows()]
    return notes
