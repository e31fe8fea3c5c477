"""Heartbeats in arrays: the series that shows them, their times and their mean."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

_BAND = 10.0, 40.0  # Hz
_REFRACTORY, _RACING_REFRACTORY, _BLOCK = 0.35, 0.22, 1.6  # seconds
_LEAD_KURTOSIS = 1.0  # noise has none in most blocks
_RINGING, _WIDEST_SPIKE = 0.075, 0.035  # seconds; the second at half its height
_FEWEST_INTERVALS = 8
_N_SAMPLED = 800  # values that bracket the median of a long series
_MAD_OF_GAUSSIAN = 0.6744897501960817
_N_STARTS, _N_STEPS, _START_SECONDS = 12, 25, 1.5
_MOST_COMPONENTS, _SAMPLES_PER_COMPONENT = 80, 50


class Pulse(NamedTuple):
    """The median intervals that count, in seconds, and how far a single one may stray.

    It is held against the median of ``n_near`` intervals about it, or else of all.
    """

    shortest: float
    longest: float
    tolerance: float
    n_near: int | None = None


IN_MIXTURE = Pulse(0.4, 1.6, 0.2)
IN_LEAD = Pulse(0.25, 2.0, 0.35, 21)  # nothing else beats there, so more is trusted


class Rhythm(NamedTuple):
    """The median interval in samples, and the share of the time that keeps to it."""

    interval: float = np.nan
    cover: float = 0.0


def _select_middle(x: np.ndarray, rank: int, is_even: bool) -> np.ndarray:
    """Give the value of this rank, or its mean with the one below, in the last axis."""
    parted = np.partition(x, rank)
    above = parted[..., rank]
    return (parted[..., :rank].max(axis=-1) + above) / 2 if is_even else above


def _median_of_long(x: np.ndarray) -> np.ndarray:
    """Partition only the values near the median of a sample (Floyd and Rivest)."""
    sample = np.sort(x[:: x.size // _N_SAMPLED])
    low, high = sample[[round(0.44 * sample.size), round(0.56 * sample.size)]]
    is_below = x < low
    near = x[np.flatnonzero(~is_below & (x <= high))]
    rank = x.size // 2 - int(np.count_nonzero(is_below))
    if not 0 < rank < near.size:  # the sample has misled
        near, rank = x, x.size // 2
    return _select_middle(near, rank, x.size % 2 == 0)


def quick_median(x: np.ndarray) -> np.ndarray:
    """Give the exact median of the last axis, which is not empty and has no NaN."""
    n = x.shape[-1]
    if n < 10 * _N_SAMPLED:
        return _select_middle(x, n // 2, n % 2 == 0)
    rows = [_median_of_long(row) for row in x.reshape(-1, n)]
    return np.reshape(rows, x.shape[:-1])


def robust_sd(x: np.ndarray) -> np.ndarray:
    return quick_median(np.abs(x - quick_median(x)[..., None])) / _MAD_OF_GAUSSIAN


def band_pass(parts: list[np.ndarray], sfreq: float) -> list[np.ndarray]:
    """Keep the band in which a beat stands out most from the brain."""
    band = _BAND[0], min(_BAND[1], 0.45 * sfreq)
    sections = signal.butter(4, band, "bandpass", fs=sfreq, output="sos")
    pad = round(0.3 * sfreq)
    return [
        signal.sosfiltfilt(sections, x, padlen=min(pad, x.shape[-1] - 1)) for x in parts
    ]


def _drop_loud_blocks(data: np.ndarray, size: int) -> np.ndarray:
    """Leave out the blocks with a pop, which is more skewed than any heartbeat."""
    blocks = data[:, : data.shape[1] // size * size].reshape(len(data), -1, size)
    peaks = np.abs(blocks).max(axis=2)
    usual = np.median(peaks, axis=1, keepdims=True)
    loudness = (peaks / np.where(usual > 0, usual, np.inf)).max(axis=0)
    return blocks[:, loudness <= max(3, np.median(loudness))].reshape(len(data), -1)


def find_skewed_mixtures(data: np.ndarray, sfreq: float) -> np.ndarray:
    """Give weights, as (mixture, channel), whose sums have rare peaks of one sign."""
    size = round(_START_SECONDS * sfreq)
    data = _drop_loud_blocks(data, size)
    scale = data.std(axis=1, keepdims=True)
    scale[scale == 0] = np.inf
    scaled = data / scale  # so that sensors of all types count alike
    variances, axes = np.linalg.eigh(scaled @ scaled.T / data.shape[1])
    most = min(_MOST_COMPONENTS, data.shape[1] // _SAMPLES_PER_COMPONENT)
    kept = np.flatnonzero(variances > 1e-8 * variances[-1])[-most:]  # within the rank
    if not kept.size:
        return np.zeros((0, len(data)))
    whitener = (axes[:, kept] / np.sqrt(variances[kept])).T
    z = (whitener @ scaled).astype(np.float32)
    power = (z * z).sum(axis=0)
    firsts = np.linspace(0, power.size - size, _N_STARTS).astype(int)
    w = z[:, [at + power[at : at + size].argmax() for at in firsts]].T
    for _ in range(_N_STEPS):
        w = np.clip(_unit(w) @ z, -6, 6) ** 2 @ z.T
    return _unit(w) @ whitener / scale.T


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)


def find_peaks(parts: list[np.ndarray], sfreq: float) -> list[np.ndarray]:
    """Give the samples of the beats in each part of one band-passed series."""
    joined, size = np.concatenate(parts), round(_BLOCK * sfreq)
    # Each such block holds a beat, so a few large artefacts do not move the median.
    usual = np.median(joined[: joined.size // size * size].reshape(-1, size).max(1))
    heights = max(3 * robust_sd(joined), usual / 2), 3 * usual
    spaced, close = (
        [signal.find_peaks(x, heights, distance=round(gap * sfreq))[0] for x in parts]
        for gap in (_REFRACTORY, _RACING_REFRACTORY)
    )
    # The longer gap skips T waves, but also every other beat of a racing heart.
    racing = Pulse(_RACING_REFRACTORY, IN_MIXTURE.shortest, IN_MIXTURE.tolerance)
    is_racing = (
        measure_rhythm(close, [x.size for x in parts], sfreq, racing).cover > 0.8
    )
    return close if is_racing else spaced


def has_spikes(parts: list[np.ndarray], sfreq: float) -> bool:
    """Tell an ECG, however uneven its pulse, from a loose lead's noise or EEG."""
    joined = np.concatenate(parts)
    n_blocks = max(int(joined.size / (_BLOCK * sfreq)), 1)
    blocks = joined[: joined.size // n_blocks * n_blocks].reshape(n_blocks, -1)
    squares = (blocks - blocks.mean(axis=1, keepdims=True)) ** 2
    is_spiky = (squares**2).mean(1) > (3 + _LEAD_KURTOSIS) * squares.mean(1) ** 2
    return bool(is_spiky.mean() > 0.5)


def measure_rhythm(
    peaks: list[np.ndarray], sizes: list[int], sfreq: float, pulse: Pulse
) -> Rhythm:
    """Tell how much of the time lies in intervals within a share of their median."""
    intervals = np.concatenate([np.diff(at) for at in peaks])
    if intervals.size < _FEWEST_INTERVALS:
        return Rhythm()
    median = float(np.median(intervals))
    usual = ndimage.median_filter(intervals, pulse.n_near) if pulse.n_near else median
    regular = intervals[np.abs(intervals - usual) <= pulse.tolerance * usual]
    is_plausible = pulse.shortest <= median / sfreq <= pulse.longest
    if regular.size < _FEWEST_INTERVALS or not is_plausible:
        return Rhythm()
    # The two ends of each part take one interval between them.
    possible = max(np.maximum(np.array(sizes) - median, 0).sum(), regular.sum())
    return Rhythm(median, regular.sum() / possible)


def drop_extra_peaks(peaks: np.ndarray, interval: float, pulse: Pulse) -> np.ndarray:
    """Drop a peak that falls between two beats which are one usual interval apart."""
    extra, usual = np.zeros(peaks.size, bool), interval
    if pulse.n_near and peaks.size > pulse.n_near:
        usual = ndimage.median_filter(np.diff(peaks), pulse.n_near)[1:]
    extra[1:-1] = peaks[2:] - peaks[:-2] <= 1.25 * usual
    return peaks[~extra]


def _keeps_time(peaks: list[np.ndarray], sfreq: float) -> bool:
    """Tell whether peaks come as evenly as from a clock, which a heart's do not."""
    spreads = []
    for lag in (1, 2, 5):
        if (spans := np.concatenate([at[lag:] - at[:-lag] for at in peaks])).size:
            spreads.append(robust_sd(spans))
    return bool(max(spreads) <= max(0.008 * sfreq, 1.5))


def _average(
    parts: list[np.ndarray], peaks: list[np.ndarray], reach: int
) -> np.ndarray:
    lags = np.arange(-reach, reach + 1)
    windows = [
        cut_beats(x, at[(at >= reach) & (at < x.size - reach)], lags)
        for x, at in zip(parts, peaks)
    ]
    return np.concatenate(windows).mean(axis=0)


def looks_like_a_heart(
    series: list[np.ndarray],
    filtered: list[np.ndarray],
    peaks: list[np.ndarray],
    sfreq: float,
) -> bool:
    """Rule out bursts of a rhythm, interference, and responses to an even stimulus."""
    reach = round(0.3 * sfreq)
    wave = _average(filtered, peaks, reach)
    is_far = np.abs(np.arange(-reach, reach + 1)) >= _RINGING * sfreq
    if wave[is_far].max() > wave[reach] / 2:  # a beat stands alone
        return False
    if not _keeps_time(peaks, sfreq):
        return True
    # A paced heart keeps time too, but its spike is narrower than a brain's response.
    beat = np.abs(level_ends(_average(series, peaks, round(0.1 * sfreq))))
    return np.sum(beat > beat.max() / 2) <= _WIDEST_SPIKE * sfreq


def cut_beats(data: np.ndarray, beats: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Give the samples about each beat, as (..., beat, lag)."""
    return data[..., beats[:, None] + lags]


def level_ends(beat: np.ndarray) -> np.ndarray:
    """Subtract the line between the ends, so that removing the beat leaves no step."""
    return beat - np.linspace(beat[..., 0], beat[..., -1], beat.shape[-1], axis=-1)


def locked_power(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the summed squares of each row's mean beat, and what chance would give.

    The odd beats' mean times the even beats' has no floor, as their noise is unrelated.
    """
    windows = windows - windows.mean(axis=2, keepdims=True)
    n_pairs = windows.shape[1] // 2
    odd, even = (windows[:, k::2][:, :n_pairs] for k in (0, 1))
    power = (odd.mean(axis=1) * even.mean(axis=1)).sum(axis=1)
    error = (odd * even).sum(axis=2).std(axis=1) / n_pairs
    return np.maximum(power, 0), error
