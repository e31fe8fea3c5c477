"""Signs of artefacts in clean series, many at once."""

import numpy as np
from scipy import fft, ndimage, signal

_N_BLOCKS = 16  # whose spread gives a standard error
_WINDOWS_AT_ONCE = 16  # which stay in the processor's cache
_PULSE_BAND = 0.7, 6.0  # Hz
PULSE_INTERVALS = 0.5, 1.3  # seconds


def excess_kurtosis(data: np.ndarray) -> np.ndarray:
    """Give 0 for a Gaussian row, and more for one with rare, large values."""
    squares = data - data.mean(axis=1, keepdims=True)
    squares *= squares
    fourth = np.einsum("rt,rt->r", squares, squares)
    with np.errstate(invalid="ignore", divide="ignore"):
        return data.shape[1] * fourth / squares.sum(axis=1) ** 2 - 3


def _t_of_blocks(values: np.ndarray) -> np.ndarray:
    """Give each row's mean over its standard error, which consecutive blocks give."""
    if not (size := values.shape[1] // _N_BLOCKS):
        return np.full(len(values), np.nan)
    means = values[:, : size * _N_BLOCKS].reshape(len(values), _N_BLOCKS, size).mean(2)
    with np.errstate(invalid="ignore", divide="ignore"):
        return means.mean(axis=1) / means.std(axis=1, ddof=1) * np.sqrt(_N_BLOCKS)


def measure_drift(parts: list[np.ndarray], lag: int) -> np.ndarray:
    """Give the mean step over ``lag`` samples within the parts, in standard errors."""
    steps = [part[:, lag:] - part[:, :-lag] for part in parts]
    return _t_of_blocks(steps[0] if len(steps) == 1 else np.hstack(steps))


def correlate(data: np.ndarray, lead: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each row's correlation with a lead, and that in standard errors."""
    data, lead = data - data.mean(axis=1, keepdims=True), lead - lead.mean()
    products = data * lead
    with np.errstate(invalid="ignore", divide="ignore"):
        r = products.mean(axis=1) / (data.std(axis=1) * lead.std())
    return r, _t_of_blocks(products)


def _sum_periodograms(windows: np.ndarray) -> np.ndarray:
    """Sum the squared spectra of (row, window, sample) over the windows."""
    n_rows, n_windows, size = windows.shape
    if fft.next_fast_len(size) == size:
        spectra = fft.rfft(windows, overwrite_x=True)
        return (spectra.real**2 + spectra.imag**2).sum(axis=1)
    # At an awkward length a complex window costs what a real one does, and holds two.
    pairs = np.zeros((n_rows, (n_windows + 1) // 2, size), complex)
    pairs.real, pairs.imag[:, : n_windows // 2] = windows[:, ::2], windows[:, 1::2]
    spectra = fft.fft(pairs, overwrite_x=True)
    power, bins = (
        (spectra.real**2 + spectra.imag**2).sum(axis=1),
        np.arange(size // 2 + 1),
    )
    return (power[:, bins] + power[:, -bins]) / 2


def welch_density(parts: list[np.ndarray], size: int, sfreq: float) -> np.ndarray:
    """Average the periodograms of Hann windows, which overlap by half where few fit."""
    n_fitting = sum(part.shape[1] // size for part in parts)
    step = size if n_fitting >= 32 else max(size // 2, 1)
    taper = np.hanning(size + 1)[:-1]
    total, count = np.zeros((len(parts[0]), size // 2 + 1)), 0
    for part in parts:
        if part.shape[1] >= size:
            windows = np.lib.stride_tricks.sliding_window_view(part, size, 1)[:, ::step]
            for first in range(0, windows.shape[1], _WINDOWS_AT_ONCE):
                some = windows[:, first : first + _WINDOWS_AT_ONCE]
                total += _sum_periodograms((some - some.mean(2, keepdims=True)) * taper)
            count += windows.shape[1]
    return total * 2 / (sfreq * (taper**2).sum() * (count or np.nan))


def line_heights(density: np.ndarray, resolution: float) -> np.ndarray:
    """Give each frequency's height over the median of the 2 Hz about it, in dB."""
    width = max(2 * round(1 / resolution) + 1, 9)  # wider than a line's own leakage
    # SciPy's filter is several times as fast in one dimension as in two.
    usual = np.array([ndimage.median_filter(x, width, mode="nearest") for x in density])
    with np.errstate(invalid="ignore", divide="ignore"):
        return 10 * np.log10(density / usual)


def measure_periodicity(
    density: np.ndarray, size: int, sfreq: float, n_times: int
) -> tuple[np.ndarray, np.ndarray]:
    """Give each row's highest autocorrelation at a heart's intervals, and its error.

    It is the inverse transform of the Welch spectrum within the pulse's band, divided
    by the Hann window's own autocorrelation. The error is by Bartlett's formula.
    """
    freqs, lags = fft.rfftfreq(size, 1 / sfreq), np.arange(size // 2) / sfreq
    # A steeper edge would ring, and make any slow waves look periodic.
    sections = signal.butter(2, _PULSE_BAND, "bandpass", fs=sfreq, output="sos")
    in_band = np.abs(signal.freqz_sos(sections, freqs, fs=sfreq)[1]) ** 4
    of_taper = fft.irfft(np.abs(fft.rfft(np.hanning(size + 1)[:-1])) ** 2, size)
    covariance = (fft.irfft(density * in_band, size) / of_taper)[:, : lags.size]
    with np.errstate(invalid="ignore", divide="ignore"):
        correlation = covariance / covariance[:, :1]
    is_beat = (lags >= PULSE_INTERVALS[0]) & (lags <= PULSE_INTERVALS[1])
    before = correlation[:, lags < PULSE_INTERVALS[0]]
    error = np.sqrt(2 * (before**2).sum(axis=1) / n_times)
    return correlation[:, is_beat].max(axis=1), error
