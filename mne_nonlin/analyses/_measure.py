"""A user's own function of one series."""

import re
import zlib
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._checks import join_names
from .._docs import Verbose, verbose
from .._labels import name_function
from .._messages import warn
from ..result._base import Result, build_dataset, labelled
from ..segments._source import Source
from ..segments._spans import Segment

__all__ = ["Measure", "compute_measure"]

_RESERVED = {"segment", "channel", "recording", "time", "condition", "annotation"}
_RESERVED |= {"onset", "clean_duration", "n_epochs", "p_value", "p_corrected"}


class Measure(Result):
    """The values of a user's function; see :func:`compute_measure`."""


def _evaluate(function: Callable[..., Any], x: np.ndarray) -> dict[str, float]:
    found = function(x.copy())  # it may change its input, which is the recording's
    named, values = found if isinstance(found, Mapping) else {"value": found}, {}
    for key, value in named.items():
        is_one = isinstance(value, np.ndarray | np.generic) and value.size == 1
        number = value.item() if is_one else value
        if not isinstance(number, Real):
            raise TypeError(
                f"{name_function(function)} must give one real number, or a dict of "
                f"them such as {{'mean': ..., 'sd': ...}}; got {type(value).__name__}."
            )
        values[str(key)] = float(number)
    return values


def _find_names(
    function: Callable[..., Any], source: Source, segments: list[Segment]
) -> list[str]:
    """Try the function on the first usable series, and give the names of its values."""
    usable = (x for own in segments for x in source.read_usable(source.rows, own)[1])
    if (x := next(usable, None)) is None:
        return ["value"]
    names = list(_evaluate(function, x))
    unfit = [name for name in names if name in _RESERVED or name[:1] in ("_", "")]
    if unfit or not names:
        raise ValueError(
            f"A result cannot have a variable named {join_names(map(repr, unfit))}: "
            "give that key another name."
            if unfit
            else f"{name_function(function)} gave an empty dict: give a value."
        )
    return names


@verbose
def compute_measure(
    inst: Any,
    function: Callable[[np.ndarray], Any],
    *,
    segment_duration: float | None = 10.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Measure:
    """Apply a function of your own to each clean segment of each channel.

    The result has maps, asymmetries, statistics and files, as any other has.

    Parameters
    ----------
    {inst}
    function : callable
        Takes one series, in SI units, and gives a number or a dict of numbers. It never
        sees NaN or a flat line. Bind its other arguments with
        :func:`functools.partial`. Threads speed it up only if it releases the GIL, as
        most of NumPy does.
    {segment_duration}
    {common}

    Returns
    -------
    result : Measure
        ``value``, or a variable for each key of the dict, over segment and channel.

    See Also
    --------
    compute_complexity, over_time, by_condition

    References
    ----------
    {cite Gramfort}

    Examples
    --------
    >>> import scipy.stats, mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_measure(raw, scipy.stats.skew)
    <Measure | segment: 2, channel: 19 | value>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    if not callable(function):
        raise TypeError(f"function must be a function of one series, got {function!r}.")
    segments = source.unbroken_segments(segment_duration)
    names, title = _find_names(function, source, segments), name_function(function)

    def measure(x: np.ndarray) -> list[float]:
        if (found := _evaluate(function, x)).keys() != {*names}:
            raise ValueError(
                f"{title} gave {join_names(names)} for one series and "
                f"{join_names(found)} for another. Give NaN for a missing value."
            )
        return [*(found[name] for name in names), 0.0]  # the last tells that it ran

    values = source.map_channels(
        measure, segments, (len(names) + 1,), "Measure", quadratic=True
    )
    undefined = ~np.isfinite(values).all(axis=-1) & (values[..., -1] == 0)
    if undefined.any():
        where = join_names(np.array(source.info.ch_names)[undefined.any(axis=0)])
        warn(f"{title} gave NaN or infinity in some segments of {where}: both are NaN.")
        values[np.isinf(values)] = np.nan
    variables = {
        name: labelled(
            ("segment", "channel"), values[..., k], title if name == "value" else name
        )
        for k, name in enumerate(names)
    }
    params = {"function": title, "segment_duration": source.duration(segments)}
    if getattr(function, "__name__", "") == "<lambda>":  # so that two do not stack
        code = function.__code__
        facts = re.sub(r" at 0x\w+", "", repr((code.co_names, code.co_consts)))
        params["lambda"] = zlib.crc32(code.co_code + facts.encode())
    data = build_dataset(variables, source.coords(segments))
    return Measure(source.info, data, params)
