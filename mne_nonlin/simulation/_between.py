"""Recordings whose channels lead each other in a known way."""

from typing import Any

import mne
import numpy as np
from scipy import signal

from .._checks import Rng, check_choice, check_positive, check_rng, to_samples
from .._docs import Verbose, verbose
from ..io._leads import set_standard_montage
from ..sensors._geometry import positions
from ._irreversible import simulate_eeg

WAVE = "a wave of 10 Hz travels from the front of the head to the back"

_TOWARDS = {"front": (0, 1), "back": (0, -1), "left": (-1, 0), "right": (1, 0)}
_WAVELENGTH = 0.25  # metres: about the length of the head
_POLE = 0.9  # each source keeps this much of its last sample


@verbose
def simulate_travelling_wave(
    duration: float = 60.0,
    *,
    sfreq: float = 250.0,
    towards: str = "back",
    frequency: float = 10.0,
    strength: float = 1.0,
    rng: Rng = None,
    verbose: Verbose = None,
) -> mne.io.RawArray:
    """Simulate 19-channel 10-20 EEG with a rhythm that travels across the head.

    Every channel by itself is reversible. Only together do they show the way of time.

    Parameters
    ----------
    {length}
    towards : "front" | "back" | "left" | "right"
        Where the wave goes.
    frequency : float
        The middle of the rhythm's band, in Hz.
    strength : float
        The wave's SD over that of the background. 0 makes a control.
    {seed}
    {verbose}

    Returns
    -------
    raw : mne.io.Raw
        The recording, in volts.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_travelling_wave(duration=2, towards="back", rng=0)
    >>> raw.get_data().shape
    (19, 500)
    """
    check_choice(towards, "towards", _TOWARDS)
    generator = check_rng(rng)
    size = check_positive(strength, "strength", or_zero=True)
    raw = simulate_eeg(duration, sfreq=sfreq, strength=0, rng=generator)
    if check_positive(frequency, "frequency") > sfreq / 4:
        raise ValueError(f"frequency={frequency:g} Hz is too fast for {sfreq:g} Hz.")
    freqs = np.fft.fftfreq(raw.n_times, 1 / sfreq)
    gain = np.exp(-(((freqs - frequency) / (0.25 * frequency)) ** 2))
    spectrum = generator.standard_normal(2 * raw.n_times).view(complex)
    rhythm = np.fft.ifft(gain * spectrum)
    distances = positions(raw.info)[:, :2] @ _TOWARDS[towards]
    wave = np.outer(np.exp(-2j * np.pi * distances / _WAVELENGTH), rhythm).real
    background = raw.get_data()
    wave *= size * background.std() / wave.std()
    return mne.io.RawArray(background + wave, raw.info)


@verbose
def simulate_coupled_sources(
    duration: float = 60.0,
    *,
    sfreq: float = 250.0,
    coupling: float = 0.1,
    mixing: float = 0.3,
    noise: Any = (1.0, 0.1),
    rng: Rng = None,
    verbose: Verbose = None,
) -> mne.io.RawArray:
    """Simulate a source under C3 that drives one under C4, seen through the skull.

    With the defaults, plain transfer entropy points the wrong way, because C3 is the
    noisier. With ``coupling=0`` and ``mixing=1``, both sensors see one and the same
    signal, and there is no direction to find.

    Parameters
    ----------
    {length}
    coupling : float
        How much of the first source's last sample enters the second.
    mixing : float
        How much of the other source each sensor sees, from 0 to 1.
    noise : tuple of float
        The SD of each sensor's own white noise, over that of its signal.
    {seed}
    {verbose}

    Returns
    -------
    raw : mne.io.Raw
        The channels C3 and C4, in volts.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_coupled_sources(duration=2, rng=0)
    >>> raw.ch_names
    ['C3', 'C4']
    """
    n_times = to_samples(duration, check_positive(sfreq, "sfreq"), "duration")
    if check_positive(mixing, "mixing", or_zero=True) > 1:
        raise ValueError(f"mixing must be from 0 to 1, got {mixing}.")
    if np.shape(noise) != (2,):
        raise ValueError(
            f"noise must be one SD for each of two sensors, got {noise!r}."
        )
    levels = [[check_positive(level, "noise", or_zero=True)] for level in noise]
    drive = check_positive(coupling, "coupling", or_zero=True)
    shocks = check_rng(rng).standard_normal((4, n_times + 200))  # 200 to settle
    first = signal.lfilter([1], [1, -_POLE], shocks[0])
    second = signal.lfilter([1], [1, -_POLE], shocks[1] + drive * np.roll(first, 1))
    seen = np.array([[1, mixing], [mixing, 1]]) @ [first, second]
    seen = seen / seen.std(axis=1, keepdims=True) + levels * shocks[2:]
    info = set_standard_montage(mne.create_info(["C3", "C4"], sfreq, "eeg"))
    return mne.io.RawArray(1e-5 * seen[:, 200:], info)
