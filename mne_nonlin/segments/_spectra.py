"""Welch spectra of the clean data, which one broken channel does not spoil."""

from typing import Any

import numpy as np

from ._source import Source


def welch_spectra(inst: Any, picks: Any) -> tuple[Any, np.ndarray, np.ndarray]:
    """Give the picked Info, the frequencies and each channel's density."""
    from scipy.signal import periodogram

    source = Source(inst, picks, True)
    longest = max(stretch.size for stretch in source.clean_stretches())
    size = min(round(2 * source.sfreq), longest) if source.is_raw else source.n_times
    sums = np.zeros((len(source.rows), size // 2 + 1))
    counts = np.zeros((len(source.rows), 1))
    for segment in source.unbroken_segments(size / source.sfreq):
        rows, data = source.read_usable(source.rows, segment)
        if rows.size:
            sums[rows] += periodogram(data, source.sfreq, window="hann")[1]
            counts[rows] += 1
    freqs = np.fft.rfftfreq(size, 1 / source.sfreq)
    return source.info, freqs, sums / np.where(counts, counts, np.nan)
