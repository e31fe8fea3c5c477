"""The amplitude of a frequency band, by one complex filter."""

import numpy as np
from scipy import fft, signal


def analytic_taps(taps: np.ndarray) -> np.ndarray:
    """Give a band-pass FIR the imaginary part that makes its output analytic."""
    margin = len(taps) // 4  # the Hilbert transform rings on a little
    wide = signal.hilbert(np.pad(taps, 8 * len(taps)))
    return wide[8 * len(taps) - margin : 9 * len(taps) + margin]


def envelope(data: np.ndarray, taps: np.ndarray, known: tuple[int, int]) -> np.ndarray:
    """Give the amplitude of each row, without ``known`` samples at either end.

    Those are only there for the filter to see. Where they are fewer than half its
    length, the rows are continued as MNE's filters continue them.
    """
    reach = len(taps) // 2
    missing = reach - known[0], reach - known[1]
    centred = data - data.mean(axis=1, keepdims=True)
    padded = np.pad(centred, ((0, 0), missing), "reflect", reflect_type="odd")
    # Overlap-save: each window's first samples are spoilt, so the windows overlap.
    n_out = padded.shape[1] - 2 * reach
    size = fft.next_fast_len(min(max(8 * len(taps), 4096), padded.shape[1]), real=True)
    step = size - 2 * reach
    padded = np.pad(padded, ((0, 0), (0, -n_out % step)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, size, 1)[:, ::step]
    spectra = fft.rfft(windows)
    real, imag = (
        fft.irfft(spectra * fft.rfft(part, size), size, overwrite_x=True)
        for part in (taps.real, taps.imag)
    )
    real *= real
    real += np.square(imag, out=imag)
    return np.sqrt(real[..., 2 * reach :]).reshape(len(data), -1)[:, :n_out]
