"""What a recording's page says of artefacts, before any finding."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import join_names
from .._messages import collect_warnings
from ..analyses._quality import FLAGS, Quality, list_flagged
from ..analyses._table import ANALYSES
from ..analyses.irreversibility._asymmetry import (
    interhemispheric_asymmetry,
    intrahemispheric_asymmetry,
)
from ..preprocessing._transients import cut_transients
from ..segments._series import THRESHOLD
from ._page import Page

_CURES = {
    "kurtosis": "Cut them out with --reject auto.",
    "line_height": "Remove it with --notch or a lower --lowpass.",
    "ecg_correlation": "Remove it with ICA.",
    "eog_correlation": "Remove them with ICA.",
    "drift": "Remove it with --highpass, unless it is the epochs' evoked response.",
    "flat_share": "They are left out.",
}
_MOST_ROWS = 40


def show_flags(page: Page, quality: Quality) -> None:
    reasons, n = quality.reasons(), len(quality.ch_names)
    if not reasons:
        clean = f"None of the {n} channels is flagged for an artefact."
        page.text("Flags", [clean + " That does not rule one out."])
        return
    sentences = [
        f"{len(reasons)} of {n} channels are flagged. Artefacts are irreversible too, "
        "so a finding there may not come from the brain."
    ]
    for key, names in list_flagged(quality).items():
        what = FLAGS[key].name.capitalize()
        if key == "line_height":
            at = quality.sel(channel=names).get_data("line_frequency")
            what += (
                f" at {join_names((f'{f:g}' for f in np.unique(at.round(1))), 8)} Hz"
            )
        sentences.append(f"{what}: {join_names(names, 12)}. {_CURES[key]}")
    page.text("Flags", sentences)
    rows = [(name, "; ".join(own)) for name, own in reasons.items()][:_MOST_ROWS]
    title = (
        "Reasons" if len(reasons) <= _MOST_ROWS else f"The first {_MOST_ROWS} reasons"
    )
    page.table(title, pd.DataFrame(rows, columns=["Channel", "Reason"]), folded=True)


def _list_findings(result: Any) -> dict[str, np.ndarray]:
    """Give, for each kind of finding, where there is one, with its sign."""
    scales = result.average_scales()
    found = {"irreversible channels": 1.0 * (scales.get_data("p_corrected") <= 0.05)}
    for kind, derive, name, test in [
        ("unequal pairs", interhemispheric_asymmetry, "difference", "p_corrected"),
        (
            "unequal sides",
            interhemispheric_asymmetry,
            "mean_difference",
            "mean_p_corrected",
        ),
        ("slopes", intrahemispheric_asymmetry, "slope", "p_corrected"),
    ]:
        try:
            derived = derive(scales)
        except ValueError:  # no pairs or positions, which the page says elsewhere
            continue
        sign = np.nan_to_num(np.sign(derived.get_data(name)))
        found[kind] = sign * (derived.get_data(test) <= 0.05)
    return found


def check_without_transients(
    result: Any, inst: Any, params: dict[str, Any], seed: int, n_jobs: int | None
) -> str:
    """Say whether irreversibility's findings survive. This marks ``inst`` in place."""
    before = _list_findings(result)
    if not any(found.any() for found in before.values()):
        return "There is no finding that transients could explain."
    share = cut_transients(inst, THRESHOLD, result.ch_names)
    if not share:
        return "The findings survive: the recording has no transients to cut."
    cutting = f"Once transients are cut ({share:.1%} of the data)"
    try:
        options = params | {"reject_by_annotation": True}
        after = _list_findings(
            ANALYSES["irreversibility"].run(inst, options, seed, n_jobs)
        )
    except ValueError:
        return f"{cutting}, too little is left to tell whether the findings survive."
    counts = {
        kind: (
            np.count_nonzero((found != 0) & (found == after[kind])),
            np.count_nonzero(found),
        )
        for kind, found in before.items()
        if found.any()
    }
    kept, total = np.sum(list(counts.values()), axis=0)
    if kept == total:
        verdict = "all findings survive"
    elif 2 * kept >= total:
        verdict = "most findings survive"
    else:
        verdict = f"{'most' if kept else 'the'} findings do not survive"
    listed = ", ".join(f"{k} of {n} for {kind}" for kind, (k, n) in counts.items())
    advice = " Run again with --reject auto." * bool(2 * kept < total)
    return f"{cutting}, {verdict}: {listed}, counting each time scale.{advice}"


def describe_survival(*args: Any) -> str:
    with collect_warnings():  # they are about the trial, not about what is reported
        return check_without_transients(*args)
