"""A user's own function of one series."""

import re
import zlib
from collections.abc import Callable, Mapping
from itertools import combinations, permutations
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._checks import check_bool, join_names
from .._docs import Verbose
from .._labels import CHANNEL_DIMS, PART_DIMS, name_function
from .._messages import warn
from ..result._base import Result, build_dataset, labelled
from ..result._traits import SAMPLED, Traits, refine_traits
from ..result._uncertainty import list_added
from ..segments._source import Source
from ._analysis import Analysis
from ._calls import compute_function
from ._pairwise import LinkResult, map_pairs, pair_coords

_RESERVED = {*CHANNEL_DIMS, *PART_DIMS, "segment", "recording", "annotation", "onset"}
_RESERVED |= {"clean_duration", "n_epochs", "p_value", "p_corrected"}


class Measure(Result):
    """The values of a user's function; see :func:`compute_measure`."""

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        """Assume that an unknown function follows length, spectrum and rate."""
        names = {*data.data_vars, params.get("variable", "value")}  # or an asymmetry's
        cautious = dict.fromkeys(names - {*list_added(data), *_RESERVED}, SAMPLED)
        return refine_traits(cautious, super()._list_traits(data, params))

    def _list_key_variables(self) -> list[str]:
        names = dict.fromkeys([self.main_variable, *self._list_own_variables()])
        return [name for name in names if not self._traits_of(name).is_test]


class Pairwise(LinkResult, Measure):
    """The values of a user's function of two series; see :func:`compute_pairwise`."""

    def _is_directed(self) -> bool:
        return self.params["directed"]


class _UsersFunction:
    """Call a user's function, check what it gives, and label the values."""

    def __init__(
        self, function: Any, source: Source, duration: float | None, n_series: int
    ) -> None:
        if not callable(function):
            wanted = "one series" if n_series == 1 else "two series"
            raise TypeError(
                f"function must be a function of {wanted}, got {function!r}."
            )
        self.function, self.title = function, name_function(function)
        self.source = source
        self.segments = source.unbroken_segments(duration)
        usable = (source.read_usable(source.rows, one)[1] for one in self.segments)
        trial = next((data for data in usable if len(data) >= n_series), None)
        self.names = ["value"]
        if trial is not None:
            self.names = list(self._evaluate(*trial[:n_series]))
        self.n_values = len(self.names) + 1  # the last tells that it ran
        if not self.names:
            raise ValueError(f"{self.title} gave an empty dict: give a value.")
        if unfit := [n for n in self.names if n in _RESERVED or n[:1] in ("_", "")]:
            raise ValueError(
                "A result cannot have a variable named "
                f"{join_names(map(repr, unfit))}: give that key another name."
            )

    def _evaluate(self, *series: np.ndarray) -> dict[str, float]:
        found = self.function(*(x.copy() for x in series))  # it may change its input
        named, values = found if isinstance(found, Mapping) else {"value": found}, {}
        for key, value in named.items():
            is_one = isinstance(value, np.ndarray | np.generic) and value.size == 1
            if not isinstance(number := value.item() if is_one else value, Real):
                raise TypeError(
                    f"{self.title} must give one real number, or a dict of them such "
                    f"as {{'mean': ..., 'sd': ...}}; got {type(value).__name__}."
                )
            values[str(key)] = float(number)
        return values

    def __call__(self, *series: np.ndarray) -> list[float]:
        if (found := self._evaluate(*series)).keys() != {*self.names}:
            raise ValueError(
                f"{self.title} gave {join_names(self.names)} for one series and "
                f"{join_names(found)} for another. Give NaN for a missing value."
            )
        return [*(found[name] for name in self.names), 0.0]

    def label(self, values: np.ndarray, *dims: str) -> tuple[Any, dict[str, Any]]:
        """Give a result's data and parameters."""
        source, title = self.source, self.title
        undefined = ~np.isfinite(values).all(axis=-1) & (values[..., -1] == 0)
        if undefined.any():
            rows = np.unique(undefined.nonzero()[1:])
            where = join_names(np.array(source.info.ch_names)[rows])
            warn(
                f"{title} gave NaN or infinity in some segments of {where}: both are "
                "NaN."
            )
            values[np.isinf(values)] = np.nan
        variables = {}
        for k, name in enumerate(self.names):
            long_name = title if name == "value" else name
            variables[name] = labelled(("segment", *dims), values[..., k], long_name)
        params = {"function": title, "segment_duration": source.duration(self.segments)}
        if getattr(self.function, "__name__", "") == "<lambda>":  # so two do not stack
            code = self.function.__code__
            facts = re.sub(r" at 0x\w+", "", repr((code.co_names, code.co_consts)))
            params["lambda"] = zlib.crc32(code.co_code + facts.encode())
        coords = source.coords(self.segments)
        coords = coords if len(dims) == 1 else pair_coords(coords)
        return build_dataset(variables, coords), params


@compute_function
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
    compute_pairwise, over_time, by_condition

    References
    ----------
    {cite Gramfort}

    Examples
    --------
    >>> import scipy.stats, mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_measure(raw, scipy.stats.skew)
    <Measure | segment: 2, channel: 19 | value
     value: median 0.0242, quartiles -0.0317 and 0.0443>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    measure = _UsersFunction(function, source, segment_duration, 1)
    values = source.map_channels(
        measure, measure.segments, (measure.n_values,), "Measure", quadratic=True
    )
    return Measure(source.info, *measure.label(values, "channel"))


@compute_function
def compute_pairwise(
    inst: Any,
    function: Callable[[np.ndarray, np.ndarray], Any],
    *,
    directed: bool = False,
    segment_duration: float | None = 10.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Pairwise:
    """Apply a function of your own to each clean segment of each pair of channels.

    Parameters
    ----------
    {inst}
    function : callable
        Takes the source's series and the target's, and is otherwise as that of
        :func:`compute_measure`.
    directed : bool
        Whether the order of the two matters. If not, each pair is measured once.
    {segment_duration}
    {common}

    Returns
    -------
    result : Pairwise
        ``value``, or a variable for each key of a dict, over segment, source and
        target. The diagonal is NaN.

    See Also
    --------
    compute_measure, Analysis

    References
    ----------
    {cite Gramfort}

    Examples
    --------
    >>> import numpy as np, mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_pairwise(raw, lambda x, y: np.corrcoef(x, y)[0, 1]).get_data().shape
    (2, 19, 19)
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs, all_pairs=True)
    if len(source.rows) < 2:
        raise ValueError("A pair takes two channels, and there is one: pick more.")
    directed = check_bool(directed, "directed")
    measure = _UsersFunction(function, source, segment_duration, 2)
    pairs = np.array([*(permutations if directed else combinations)(source.rows, 2)])
    values = map_pairs(
        source, measure, measure.segments, pairs, measure.n_values, "Pairs"
    )
    if not directed:
        values[:, *pairs.T[::-1]] = values[:, *pairs.T]
    data, params = measure.label(values, "source", "target")
    return Pairwise(source.info, data, params | {"directed": directed})


MEASURE = Analysis("Your own measure", compute_measure)
PAIRWISE = Analysis("Your own measure of pairs", compute_pairwise)
