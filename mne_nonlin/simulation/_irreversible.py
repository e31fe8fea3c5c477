"""Recordings with irreversibility planted at a known place and time scale."""

from typing import Any

import mne
import numpy as np
from scipy import fft

from .._checks import (
    Rng,
    check_choice,
    check_positive,
    check_real,
    check_rng,
)
from .._docs import Verbose, verbose
from ..io._leads import set_standard_montage
from ..sensors._geometry import hemispheres, positions
from ..sensors._probe import make_dual_probe_info

_CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
_SCALES = {"fast": 0.015, "slow": 0.05}
_PERIOD_IN_SCALES = 4.6  # puts the peak of the rate at the scale asked for


def _noise(gain: np.ndarray, shape: tuple[int, int], rng: Any) -> np.ndarray:
    series = fft.irfft(fft.rfft(rng.standard_normal(shape)) * gain, shape[1])
    return series / series.std(axis=1, keepdims=True)


def measure_depth(info: mne.Info) -> np.ndarray:
    """Give each sensor's place, from -1 at the front to 1 at the back."""
    y = positions(info)[:, 1]
    return 1 - 2 * (y - y.min()) / np.ptp(y)


def _profile(info: mne.Info, side: str, gradient: float) -> np.ndarray:
    """Give the planted strength at each sensor, from 0 to 1."""
    check_choice(side, "side", ("left", "right", "both"))
    if abs(check_real(gradient, "gradient")) > 1:
        raise ValueError(
            f"gradient must be from -1 (front) to 1 (back), got {gradient}."
        )
    back = measure_depth(info)
    chosen = hemispheres(info) == {"left": -1, "right": 1}.get(side, hemispheres(info))
    return chosen * (1 + gradient * back) / (1 + abs(gradient))


def add_rhythms(
    info: mne.Info,
    duration: float,
    planted: dict[float, np.ndarray],
    rng: Rng,
    sizes: dict[float, float] | None = None,
) -> mne.io.RawArray:
    """Add rhythms to coloured noise; ``planted`` says how much each leans."""
    generator, sfreq = check_rng(rng), info["sfreq"]
    n_times = round(check_positive(duration, "duration") * sfreq)
    if n_times < 16:
        raise ValueError(
            f"duration={duration:g} s is too short: give 16 samples or more."
        )
    shape = (info["nchan"], n_times)
    freqs = fft.rfftfreq(n_times, 1 / sfreq)
    loc = positions(info)
    mixing = np.exp(-np.linalg.norm(loc[:, None] - loc, axis=2) / 0.015)
    gain = (freqs > 0) / np.sqrt((1 + freqs / 30) * (1 + (freqs / 45) ** 8))
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    data = mixing @ _noise(gain, shape, generator)
    for scale, strength in planted.items():
        frequency = 1 / (_PERIOD_IN_SCALES * scale)
        if 4 * frequency > sfreq:
            raise ValueError(
                f"scale={scale:g} s is too fast for {sfreq:g} Hz: raise either."
            )
        phase = []
        for _ in range(2):
            drift = _noise(1 / (1 + (4 * freqs / frequency) ** 2), shape, generator)
            turns = np.cumsum(frequency * (1 + 0.35 * drift), axis=1) / sfreq
            phase.append(2 * np.pi * (turns + generator.random((shape[0], 1))))
        # A harmonic locked to its fundamental makes a sawtooth. A free one has the same
        # spectrum and is reversible, so power does not give the planted sites away.
        locked = strength[:, None]
        free = np.sqrt(1 - locked**2)
        harmonic = locked * np.sin(2 * phase[0]) + free * np.sin(2 * phase[1])
        size = sizes[scale] if sizes else 1.2  # in SDs of the noise
        data += size * (np.sin(phase[0]) + 0.5 * harmonic)
    unit = 1e-5 if "eeg" in info.get_channel_types() else 1e-13
    info["description"] = "Simulated by mne-nonlin"
    return mne.io.RawArray(data * unit, info)


def _plant(
    info: mne.Info, scale: Any, side: str, gradient: float, strength: float
) -> dict:
    if isinstance(scale, str):
        check_choice(scale, "scale", _SCALES)
    if check_positive(strength, "strength", or_zero=True) > 1:
        raise ValueError(f"strength must be from 0 to 1, got {strength}.")
    seconds = check_positive(_SCALES.get(scale, scale), "scale")
    return {seconds: strength * _profile(info, side, gradient)}


@verbose
def simulate_dual_probe(
    duration: float = 120.0,
    *,
    sfreq: float = 231.5,
    scale: str | float = "slow",
    side: str = "right",
    gradient: float = 0.0,
    strength: float = 1.0,
    rng: Rng = None,
    verbose: Verbose = None,
) -> mne.io.RawArray:
    """Simulate dual 37-channel MEG with planted irreversibility.

    Parameters
    ----------
    {planted}
    {verbose}

    Returns
    -------
    raw : mne.io.Raw
        The recording, in tesla.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_dual_probe(duration=2, side="left", rng=0)
    >>> raw.get_data().shape
    (74, 463)
    """
    info = make_dual_probe_info(sfreq)
    return add_rhythms(
        info, duration, _plant(info, scale, side, gradient, strength), rng
    )


@verbose
def simulate_eeg(
    duration: float = 120.0,
    *,
    sfreq: float = 250.0,
    scale: str | float = "slow",
    side: str = "right",
    gradient: float = 0.0,
    strength: float = 1.0,
    rng: Rng = None,
    verbose: Verbose = None,
) -> mne.io.RawArray:
    """Simulate 19-channel 10-20 EEG with planted irreversibility.

    Parameters
    ----------
    {planted}
    {verbose}

    Returns
    -------
    raw : mne.io.Raw
        The recording, in volts.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(duration=2, scale="fast", side="left", rng=0)
    >>> raw.get_data().shape
    (19, 500)
    """
    sfreq = check_positive(sfreq, "sfreq")
    info = set_standard_montage(mne.create_info(_CAP, sfreq, "eeg"))
    return add_rhythms(
        info, duration, _plant(info, scale, side, gradient, strength), rng
    )
