"""The delay and dimension of each channel's state space."""

from typing import Any

import mne
import numpy as np

from ..._checks import check_choice, check_int, check_length, join_names, to_samples
from ..._docs import Verbose, fill_doc
from ..._messages import Severity, warn
from ..._words import say_ms
from ...core._embedding import (
    DIM_RULES,
    FEW_FALSE,
    SPARE_VECTORS,
    choose_dim,
    choose_lag,
)
from ...core._vectors import MAX_DIM, check_size
from ...result._base import Result, build_dataset, labelled
from ...result._traits import SAMPLED
from ...segments._source import Source
from .._analysis import Analysis
from .._calls import compute_function
from .._phrases import say_segments

MAX_DELAY, HIGHEST_DIM = 0.2, 10


class Embedding(Result):
    """Delays and dimensions with their curves; see :func:`estimate_embedding`.

    ``to_data_frame`` leaves the two curves out: ``to_xarray`` has them.
    """

    _key_variables = ("delay", "dim")
    traits = dict.fromkeys(_key_variables, SAMPLED)

    def _table_dims(self) -> list[str]:
        return list(self._array(None).dims)

    def _list_notes(self, rows: Any, full: bool) -> list[str]:
        sentences = super()._list_notes(rows, full)
        shares = self._data["false_neighbours"]
        if "trial_dim" in shares.dims:
            fewest = shares.min("trial_dim")
            if n := int((fewest > FEW_FALSE).sum()):
                sentences.append(
                    f"In {n} of {int(fewest.count())} series, no dimension brings "
                    f"false neighbours down to {FEW_FALSE:.0%}, as is usual for noisy "
                    "data, so the dimension there is only a working value."
                )
        return sentences

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        axes: Any = None,
        show: bool = True,
        **options: Any,
    ) -> Any:
        """Plot both curves of each channel, with the median choices marked.

        Parameters
        ----------
        variable : str | None
            None draws the two curves or, over time, the delay. A name draws that
            variable alone.
        {options_and_figure}
        """
        from ...viz._state_space import plot_embedding

        if variable is None and "time" in self._data.dims:
            variable = "delay"
        if variable is not None or options:
            return super().plot(variable, axes=axes, show=show, **options)
        curves = [self._mean("mutual_information"), self._mean("false_neighbours")]
        chosen = [float(self._data[name].median()) for name in ("delay", "dim")]
        return plot_embedding(curves, chosen, FEW_FALSE, axes, show)


def check_search(n_times: int, max_lag: int) -> None:
    check_size(n_times)
    needed = 3 * max_lag + 1 + SPARE_VECTORS
    check_length(n_times, needed, f"a search over delays of up to {max_lag} samples")


def warn_of_fallbacks(names: list[str], no_lag: np.ndarray, no_dim: np.ndarray) -> None:
    """Name the channels, given (segment, channel) flags."""
    lag = (
        "The mutual information has no minimum in {}. The delay there is the first at "
        "which the autocorrelation falls below 1/e, else the longest tried."
    )
    dim = (
        f"No dimension brings false neighbours down to {FEW_FALSE:.0%} in {{}}. The "
        "dimension with the fewest is used there. The rule 'knee' suits noisy data."
    )
    for message, flags in ((lag, no_lag), (dim, no_dim)):
        if flags.any():
            where = join_names(np.array(names)[flags.any(axis=0)])
            text = message.format(f"{flags.sum()} of {flags.size} series ({where})")
            if message is dim:  # most EEG has it
                mne.utils.logger.info(text)
            else:
                warn(text, Severity.ROUTINE, kind=message)


@compute_function
def estimate_embedding(
    inst: Any,
    *,
    max_delay: float = MAX_DELAY,
    max_dim: int = HIGHEST_DIM,
    dim_rule: str = "threshold",
    segment_duration: float | None = 5.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Embedding:
    """Estimate the embedding of each channel and segment.

    The delay is the first minimum of the mutual information; without one, it is where
    the autocorrelation falls below 1/e, else ``max_delay``. The dimension is the
    lowest with at most 2 percent of false nearest neighbours; without one, it is that
    with the fewest. A warning names each fallback.

    Parameters
    ----------
    {inst}
    max_delay : float
        The longest delay to try, in seconds.
    max_dim : int
        The highest dimension to try.
    dim_rule : "threshold" | "knee"
        What to do where false neighbours never fall to 2 percent, as in most real EEG.
        ``"threshold"`` warns and falls back. ``"knee"`` takes the lowest dimension by
        which their share has made nine tenths of its fall, which suits noisy data.
    {segment_duration}
    {common}

    Returns
    -------
    result : Embedding
        ``delay`` (in seconds) and ``dim`` over segment and channel;
        ``mutual_information`` also over ``trial_delay``, and ``false_neighbours`` over
        ``trial_dim``.

    See Also
    --------
    compute_recurrence, compute_interdependence, compute_lyapunov

    References
    ----------
    {cite Kennel}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> lorenz = nl.simulation.simulate_lorenz(10, rng=0)
    >>> print(nl.estimate_embedding(lorenz, picks="x").get_data("dim").max())
    3.0
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    max_lag = to_samples(max_delay, source.sfreq, "max_delay")
    max_dim = check_int(max_dim, "max_dim", 1, MAX_DIM)
    check_choice(dim_rule, "dim_rule", DIM_RULES)
    segments = source.unbroken_segments(segment_duration)
    check_search(segments[0][0].size, max_lag)

    def estimate(x: np.ndarray) -> np.ndarray:
        lag = choose_lag(x, max_lag)
        dim = choose_dim(x, lag.value, max_dim, dim_rule)
        return np.r_[lag.value, dim.value, lag.found, dim.found, lag.curve, dim.curve]

    found = source.map_channels(
        estimate, segments, (5 + max_lag + max_dim,), "Embedding", quadratic=True
    )
    warn_of_fallbacks(source.info.ch_names, found[..., 2] == 0, found[..., 3] == 0)
    dims = ("segment", "channel")
    variables = {
        "delay": labelled(dims, found[..., 0] / source.sfreq, "Embedding delay", "s"),
        "dim": labelled(dims, found[..., 1], "Embedding dimension"),
        "mutual_information": labelled(
            (*dims, "trial_delay"), found[..., 4:-max_dim], "Mutual information", "nats"
        ),
        "false_neighbours": labelled(
            (*dims, "trial_dim"), found[..., -max_dim:], "False neighbours", "fraction"
        ),
    }
    delays = np.arange(max_lag + 1) / source.sfreq
    coords = source.coords(segments)
    coords["trial_delay"] = labelled("trial_delay", delays, "Delay", "s")
    coords["trial_dim"] = np.arange(1, max_dim + 1)
    params: dict[str, Any] = {
        "max_delay": max_lag / source.sfreq,
        "max_dim": max_dim,
        "segment_duration": source.duration(segments),
    }
    if dim_rule != "threshold":  # only then, so that results stack with saved ones
        params["dim_rule"] = dim_rule
    return Embedding(source.info, build_dataset(variables, coords), params)


EMBEDDING = Analysis(
    "Embedding",
    estimate_embedding,
    meaning="Several analyses describe a channel's state by a few of its samples, a "
    "fixed delay apart. This estimates a delay at which they differ enough, and the "
    "dimension: how many of them it takes to tell states apart.",
    methods=lambda result: (
        "The embedding delay was the first minimum of the mutual information up to "
        f"{say_ms(result.params['max_delay'])}, and the dimension was chosen by false "
        "nearest neighbours [Kennel] up to "
        f"{result.params['max_dim']}{say_segments(result)}."
    ),
    figures=lambda result, inst: [
        ("The curves behind the delay and the dimension", result.plot)
    ],
)
