"""Linear measures, against which the nonlinear ones are compared."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._checks import check_int, check_length, check_signal


def autocorrelation(x: ArrayLike, max_lag: int) -> np.ndarray:
    """Compute the sample autocorrelation, with the usual divisor of n at every lag.

    Parameters
    ----------
    x : array, shape (..., n_times)
        The series.
    max_lag : int
        The longest lag, in samples.

    Returns
    -------
    autocorrelation : array, shape (..., max_lag + 1)
        From lag 0, where it is 1.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_nonlin as nl
    >>> nl.core.autocorrelation(np.tile([1.0, -1.0], 50), max_lag=2).round(2)
    array([ 1.  , -0.99,  0.98])
    """
    x = check_signal(x, None)
    max_lag = check_int(max_lag, "max_lag", 0)
    check_length(x.shape[-1], max_lag + 1, "this lag")
    n_fft = fft.next_fast_len(x.shape[-1] + max_lag, real=True)
    spectrum = fft.rfft(x - x.mean(axis=-1, keepdims=True), n_fft)
    sums = fft.irfft(np.abs(spectrum) ** 2, n_fft)[..., : max_lag + 1]
    with np.errstate(invalid="ignore"):
        return sums / sums[..., :1]


def band_power(
    x: ArrayLike, sfreq: float, bands: ArrayLike, *, relative: bool = True
) -> np.ndarray:
    """Sum the Hann-windowed periodogram over bands, both edges included.

    Parameters
    ----------
    x : array, shape (..., n_times)
        The series.
    sfreq : float
        The sampling rate, in Hz.
    bands : array, shape (n_bands, 2)
        The edges, in Hz. An edge that two bands share goes to the upper band.
    relative : bool
        Whether to divide by the power that lies in any of the bands. A single band
        is divided by the power of the whole spectrum.

    Returns
    -------
    power : array, shape (..., n_bands)
        A fraction, or the square of the data's unit.

    Examples
    --------
    >>> import numpy as np
    >>> import mne_nonlin as nl
    >>> x = np.sin(2 * np.pi * np.arange(2000) / 20)
    >>> nl.core.band_power(x, 200.0, [(4, 8), (8, 12)]).round(2)  # a sine at 10 Hz
    array([0., 1.])
    """
    from scipy.signal import periodogram

    x = check_signal(x, None)
    freqs, density = periodogram(x, sfreq, window="hann")
    step, edges = sfreq / x.shape[-1], np.asarray(bands, float)
    low, high, slack = edges[:, :1], edges[:, 1:], 1e-6 * step
    top = np.where(np.isin(high, low), high - slack, high + slack)
    inside = (freqs >= low - slack) & (freqs <= top)
    if not inside.any(axis=1).all():
        raise ValueError(
            f"The band {edges[~inside.any(axis=1)][0].tolist()} Hz holds no frequency "
            f"at a resolution of {step:.3g} Hz. Widen it or use longer segments."
        )
    power = density @ inside.T * step
    if relative:
        counted = inside.any(axis=0)
        if inside[:, counted].all():  # one band would be its own whole, and give 1
            counted = np.ones_like(counted)
        with np.errstate(invalid="ignore"):
            power /= (density @ counted * step)[..., None]
    return power
