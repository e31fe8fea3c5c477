"""Zero-phase filters that keep to the clean stretches."""

from typing import Any

import mne
import numpy as np

from .._checks import check_positive
from ..segments._source import CHUNK_VALUES, Source
from ._copies import write


def low_pass(inst: Any, cutoff: float) -> None:
    """Run an 8th-order Butterworth forth and back over each clean stretch, in place."""
    source = Source(inst, None, True)
    design = mne.filter.construct_iir_filter(
        {"order": 8, "ftype": "butter", "output": "sos"},
        cutoff,
        None,
        source.sfreq,
        "lowpass",
        verbose="error",
    )
    for stretch in source.clean_stretches():
        for rows in source.split_rows(source.rows, 1, CHUNK_VALUES // stretch.size):
            data = np.array(source.read(rows, stretch))
            data[~np.isfinite(data)] = np.nan  # spreads without arithmetic warnings
            data = mne.filter.filter_data(
                data,
                source.sfreq,
                None,
                cutoff,
                method="iir",
                iir_params=design,
                verbose="error",
            )
            write(inst, source.picks[rows], stretch, data)


def apply_lowpass(inst: Any, cutoff: float | None) -> str:
    """Filter in place where the sampling rate allows, and say what was done."""
    if not cutoff:
        return "none"
    if check_positive(cutoff, "lowpass") >= (sfreq := inst.info["sfreq"]) / 2:
        return (
            f"skipped: {cutoff:g} Hz is not below half the sampling rate of {sfreq:g} "
            "Hz"
        )
    low_pass(inst, cutoff)
    return f"{cutoff:g} Hz, 8th-order Butterworth, zero-phase"
