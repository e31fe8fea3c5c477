"""The test against surrogates of a value that is low where there is structure."""

import numpy as np

from .._checks import check_choice, check_int, join_names
from .._messages import warn
from ..core._irreversibility import count_p_value
from ..core._surrogates import METHODS
from ..segments._source import Source
from ..segments._spans import Segment

TESTS = {
    "z": "z against surrogates",
    "p_value": "p-value",
    "p_corrected": "Corrected p-value",
}
_MOST_OUTSIDE, _NARROW = 0.2, 0.15  # of the power, and of the peak's frequency


def check_surrogates(n_surrogates: int, method: str) -> dict[str, int | str]:
    """Check the two arguments, and give them as a result's parameters."""
    check_choice(method, "surrogate_method", METHODS)
    if check_int(n_surrogates, "n_surrogates", 0, 9999) == 1:
        raise ValueError("n_surrogates=1 gives no spread: use 0, or 19 and more.")
    return {"n_surrogates": n_surrogates, "surrogate_method": method}


def compare_with_surrogates(values: np.ndarray, draws: np.ndarray) -> list[np.ndarray]:
    """Give z, the p-value, and that against each surrogate's most unusual value."""
    pooled = np.concatenate([values[None], draws])  # scaled alike, so none is special
    with np.errstate(invalid="ignore", divide="ignore"):
        z = (draws.mean(axis=0) - values) / draws.std(axis=0, ddof=1)
        scores = (pooled.mean(axis=0) - pooled) / pooled.std(axis=0)
    best = np.fmax.reduce(scores[1:].reshape(len(draws), -1), axis=1)
    corrected = count_p_value(scores[0], best.reshape(-1, *[1] * values.ndim))
    return [z, count_p_value(-values, -draws), corrected]


def warn_of_narrow_band(source: Source, segments: list[Segment]) -> None:
    """Name the channels whose power lies nearly all beside one frequency."""
    rows, data = source.read_usable(source.rows, segments[0])
    centred = data - data.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred * np.hanning(data.shape[1]))) ** 2
    peaks = power.argmax(axis=1)[:, None]
    is_outside = np.abs(np.arange(power.shape[1]) - peaks) > _NARROW * peaks
    is_narrow = (power * is_outside).sum(axis=1) < _MOST_OUTSIDE * power.sum(axis=1)
    if names := [source.info.ch_names[row] for row in rows[is_narrow]]:
        warn(
            f"{join_names(names, 8)}: the power lies in one narrow band. Surrogates "
            "match such signals poorly, so even linear noise can differ from them. "
            "Test the signals before any narrow filter."
        )
