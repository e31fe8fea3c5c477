"""Phase-lag networks and their signed profiles."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from .._checks import check_choice, check_signal
from ._jit import summing_kernel

__all__ = ["profile_correlation", "wpli"]

PROFILES = ("zero", "exclude")


def analytic_bands(
    data: np.ndarray, filters: list[np.ndarray]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each zero-phase FIR's output and its Hilbert transform, with MNE's pad."""
    n, half = data.shape[1], max(map(len, filters)) // 2
    pad = min(half, n - 1)
    n_fft = fft.next_fast_len(n + pad + half + max(half - n, 0), real=True)
    padded = np.pad(data, ((0, 0), (pad, pad)), "reflect", reflect_type="odd")
    spectrum = fft.rfft(padded, n_fft)
    for taps in filters:
        centred = np.roll(np.pad(taps, (0, n_fft - len(taps))), -(len(taps) // 2))
        real = fft.irfft(spectrum * fft.rfft(centred).real, n_fft)[:, pad : pad + n]
        yield real, fft.irfft(-1j * fft.rfft(real), n)


@summing_kernel
def phase_lag_index(real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    index, power = np.zeros((len(real), len(real))), np.zeros(len(real))
    for i in range(len(real)):
        for t in range(real.shape[1]):
            power[i] += real[i, t] ** 2 + imag[i, t] ** 2
        for j in range(i):
            signed = absolute = 0.0
            for t in range(real.shape[1]):
                cross = imag[i, t] * real[j, t] - real[i, t] * imag[j, t]
                signed += cross
                absolute += abs(cross)
            # Copies of one signal have no lag, only rounding noise.
            if absolute > 1e-10 * np.sqrt(power[i] * power[j]):
                index[i, j] = index[j, i] = abs(signed) / absolute
    return index


def wpli(analytic: ArrayLike) -> np.ndarray:
    """Compute the weighted phase lag index over time.

    Parameters
    ----------
    analytic : array of complex, shape (n_channels, n_times)
        The analytic signals.

    Returns
    -------
    wpli : array, shape (n_channels, n_channels)
        From 0 to 1; 0 on the diagonal and between copies of one signal.
    """
    z = np.asarray(analytic)
    if not np.iscomplexobj(z):
        raise TypeError("analytic must be complex: apply scipy.signal.hilbert first.")
    return phase_lag_index(*(check_signal(v, 2, "analytic") for v in (z.real, z.imag)))


def profile_correlation(matrix: ArrayLike, profile: str = "zero") -> np.ndarray:
    """Correlate the rows of a connectivity matrix, which gives signed weights.

    Parameters
    ----------
    matrix : array, shape (n_channels, n_channels)
        The connectivity. Its diagonal is taken as 0.
    profile : "zero" | "exclude"
        Whether rows i and j keep their zeros or lose columns i and j.

    Returns
    -------
    weight : array, shape (n_channels, n_channels)
        Pearson's r, 0 on the diagonal, and NaN where a row is constant.
    """
    check_choice(profile, "profile", PROFILES)
    rows = np.array(check_signal(matrix, 2, "matrix"))
    np.fill_diagonal(rows, 0.0)
    lost = rows if profile == "exclude" else np.zeros_like(rows)
    n = len(rows) - 2 * (profile == "exclude")
    # Cell (i, j) describes row i as it is compared with row j.
    sums = rows.sum(axis=1, keepdims=True) - lost
    squares = (rows**2).sum(axis=1, keepdims=True) - lost**2
    spread = squares - sums**2 / n
    spread[spread <= 1e-13 * squares] = np.nan
    weight = (rows @ rows.T - sums * sums.T / n) / np.sqrt(spread * spread.T)
    np.fill_diagonal(weight, 0.0)
    return np.clip(weight, -1, 1)
