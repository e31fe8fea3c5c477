"""The everyday complexity measures, and multiscale entropy."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._checks import check_bool, check_int, check_selection, join_names
from ..._docs import Verbose
from ..._messages import warn
from ..._words import say_count, say_list
from ...core import _entropy as entropy
from ...core import _fractal as fractal
from ...core import _similarity as similarity
from ...core._dropouts import find_flat
from ...core._pooled_entropy import pooled_multiscale_entropy
from ...result._base import Result, build_dataset, labelled
from ...result._traits import SAMPLED
from ...segments._parallel import run_tasks
from ...segments._samples import BATCH_VALUES
from ...segments._source import Source
from ...segments._spans import Segment, count_samples
from .._analysis import Analysis, list_curves
from .._calls import compute_function
from .._phrases import say_segments

MEASURES: dict[str, tuple[Callable[..., float], str, str]] = {
    "sample_entropy": (entropy.sample_entropy, "Sample entropy", "nats"),
    "approximate_entropy": (entropy.approximate_entropy, "Approximate entropy", "nats"),
    "svd_entropy": (entropy.svd_entropy, "SVD entropy", "bits"),
    "spectral_entropy": (entropy.spectral_entropy, "Spectral entropy", "bits"),
    "lempel_ziv": (entropy.lempel_ziv, "Lempel-Ziv complexity", "phrases"),
    "higuchi": (fractal.higuchi, "Higuchi dimension", ""),
    "katz": (fractal.katz, "Katz dimension", ""),
    "dfa": (fractal.dfa, "DFA exponent", ""),
    "hjorth_mobility": (fractal.hjorth_mobility, "Hjorth mobility", "per sample"),
    "hjorth_complexity": (fractal.hjorth_complexity, "Hjorth complexity", ""),
}
_USUAL = list(MEASURES)  # what measures=None gives, in every release
MEASURES |= {
    "dispersion_entropy": (similarity.dispersion_entropy, "Dispersion entropy", "nats"),
    "fuzzy_entropy": (similarity.fuzzy_entropy, "Fuzzy entropy", "nats"),
    "petrosian": (fractal.petrosian, "Petrosian dimension", ""),
}
_QUADRATIC = {"sample_entropy", "approximate_entropy", "fuzzy_entropy"}

_IN_PROSE = {  # where a measure's name is not how a paper writes it
    "sample_entropy": "sample entropy [Richman]",
    "lempel_ziv": "Lempel-Ziv complexity [Lempel]",
    "dispersion_entropy": "dispersion entropy [Rostaghi]",
    "fuzzy_entropy": "fuzzy entropy [Chen]",
    "approximate_entropy": "approximate entropy",
    "spectral_entropy": "spectral entropy",
    "dfa": "the exponent of detrended fluctuation analysis",
} | {name: f"the {MEASURES[name][1]}" for name in ("higuchi", "katz", "petrosian")}
_OPTIONS = {
    "tolerance": "a tolerance of {:g} SD",
    "n_classes": "{} classes",
    "kmax": "steps of up to {} samples",
    "min_window": "windows of at least {} samples",
    "max_share": "at most {:.0%} of a segment",
}


class Complexity(Result):
    """Complexity measures; see :func:`compute_complexity`."""

    traits = dict.fromkeys(MEASURES, SAMPLED)

    def _list_key_variables(self) -> list[str]:
        return self._list_measured()


class MultiscaleEntropy(Result):
    """Sample entropy by time scale; see :func:`compute_multiscale_entropy`."""

    traits = {"entropy": SAMPLED}


def _resolve(measures: Any) -> dict[str, dict[str, Any]]:
    """Give every parameter of every measure asked for."""
    defaults = {}
    for name, entry in MEASURES.items():
        _, *options = inspect.signature(entry[0]).parameters.values()
        defaults[name] = {option.name: option.default for option in options}
    given = check_selection(
        measures, "measures", "A measure", defaults, defaults.__getitem__
    )
    return {name: defaults[name] | options for name, options in given.items()}


def _map(
    source: Source,
    segments: list[Segment],
    function: Callable[..., Any],
    names: list[str],
    quadratic: bool,
) -> np.ndarray:
    """Apply a function of many series, and warn where it gives NaN for usable data."""
    values = source.map_channels(
        lambda rows: np.column_stack([*function(rows), np.zeros(len(rows))]),
        segments,
        (len(names) + 1,),
        "Complexity",
        batched=True,
        quadratic=quadratic,
    )
    return _warn_of_undefined(source, values, names)


def _warn_of_undefined(
    source: Source, values: np.ndarray, names: list[str]
) -> np.ndarray:
    """Warn of NaN where the last column, 0, says that a measure ran; give the rest."""
    undefined = np.isnan(values[..., :-1]) & (values[..., -1:] == 0)
    if undefined.any():
        which = join_names(dict.fromkeys(np.array(names)[undefined.any(axis=(0, 1))]))
        where = join_names(np.array(source.info.ch_names)[undefined.any(axis=(0, 2))])
        warn(
            f"{which} is undefined, and so NaN, in some segments of {where}. For "
            "sample entropy that means no match: use longer segments or a larger "
            "tolerance."
        )
    return values[..., :-1]


def _warn_of_offsets(source: Source, segments: list[Segment]) -> None:
    """Warn where the mean outweighs the signal in most of a sample of segments."""
    some = segments[:: -(-len(segments) // 16)]
    n_shifted = np.zeros(len(source.rows))
    for segment in some:
        rows, data = source.read_usable(source.rows, segment)
        n_shifted[rows] += np.abs(data.mean(axis=1)) > data.std(axis=1)
    if (shifted := 2 * n_shifted > len(some)).any():
        warn(
            f"A DC offset larger than the signal's SD lowers the SVD entropy of "
            f"{join_names(np.array(source.info.ch_names)[shifted])}, which is taken "
            "without centring. High-pass the data, or subtract the mean."
        )


@compute_function
def compute_complexity(
    inst: Any,
    *,
    measures: Any = None,
    segment_duration: float | None = 10.0,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> Complexity:
    """Compute entropies, fractal dimensions and related measures of each channel.

    The defaults are antropy's, where it has the measure. All of them depend on the
    sampling rate.

    Parameters
    ----------
    {inst}
    measures : str | list of str | dict | None
        Any of ``sample_entropy``, ``approximate_entropy``, ``svd_entropy``,
        ``spectral_entropy``, ``lempel_ziv``, ``higuchi``, ``katz``, ``dfa``,
        ``hjorth_mobility`` and ``hjorth_complexity``; None takes these ten. By name
        also ``dispersion_entropy``, ``fuzzy_entropy`` and ``petrosian``. A dict gives
        each the parameters of its function in :mod:`mne_nonlin.core`, as in
        ``{"higuchi": {"kmax": 8}, "dfa": {}}``.
    {segment_duration}
    {common}

    Returns
    -------
    result : Complexity
        One variable for each measure, over segment and channel.

    See Also
    --------
    compute_multiscale_entropy, compute_permutation_entropy, compute_measure

    References
    ----------
    {cite Richman Lempel Rostaghi Chen}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_complexity(raw, measures=["higuchi", "lempel_ziv"])
    <Complexity | segment: 2, channel: 19 | higuchi, lempel_ziv
     higuchi: median 1.58, quartiles 1.57 and 1.58>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    wanted = _resolve(_USUAL if measures is None else measures)
    segments = source.unbroken_segments(segment_duration)

    def measure(rows: np.ndarray) -> list[Any]:
        return [inspect.unwrap(MEASURES[n][0])(rows, **p) for n, p in wanted.items()]

    is_quadratic = bool(wanted.keys() & _QUADRATIC)
    values = _map(source, segments, measure, list(wanted), is_quadratic)
    if "svd_entropy" in wanted:
        _warn_of_offsets(source, segments)
    variables = {}
    for k, (name, options) in enumerate(wanted.items()):
        _, title, units = MEASURES[name]
        units = "normalised" if options.get("normalize") else units
        variables[name] = labelled(("segment", "channel"), values[..., k], title, units)
    params = {
        "measures": wanted,
        "segment_duration": source.duration(segments),
        "sfreq": source.sfreq,
    }
    data = build_dataset(variables, source.coords(segments))
    return Complexity(source.info, data, params)


def _gather_pools(source: Source, segments: list[Segment]) -> list[Segment]:
    """Join all segments or epochs in one pool. The windows of a Raw stay apart."""
    source.warn_of_pooling()
    pools: dict[int, Segment] = {}
    for (stretch,) in segments:
        pools.setdefault(stretch.epoch if source.is_raw else 0, []).append(stretch)
    return list(pools.values())


def _map_pools(
    source: Source, pools: list[Segment], options: dict[str, Any]
) -> np.ndarray:
    """Give each channel's entropy from those trials of each pool that it can use."""
    n_scales = options["n_scales"]
    values = np.full((len(pools), len(source.rows), n_scales + 1), np.nan)

    def fill(task: tuple[int, np.ndarray]) -> None:
        k, rows = task
        data = source.read_many(rows, pools[k])
        usable = np.array([source.find_unbroken(rows, trial) for trial in pools[k]])
        usable &= ~find_flat(data).reshape(usable.shape)
        source.note_unusable(rows[~usable.any(axis=0)])
        for at in np.flatnonzero(usable.any(axis=0)):
            trials = data[at :: len(rows)][usable[:, at]]
            values[k, rows[at]] = *pooled_multiscale_entropy(trials, **options), 0

    # A file is best read for many channels at once.
    most = 1 if source.inst.preload else 16 * BATCH_VALUES // count_samples(pools[0])
    batches = source.split_rows(source.rows, len(pools), most)
    tasks = [(k, rows) for k in range(len(pools)) for rows in batches]
    list(run_tasks(fill, tasks, source.n_jobs, "Multiscale entropy"))
    source.warn_of_data()
    return _warn_of_undefined(source, values, ["entropy"] * n_scales)


@compute_function
def compute_multiscale_entropy(
    inst: Any,
    *,
    n_scales: int = 20,
    order: int = 2,
    tolerance: float = 0.2,
    tolerance_per_scale: bool = False,
    segment_duration: float | None = 10.0,
    pool_epochs: bool = False,
    subtract_evoked: bool | None = None,
    picks: Any = None,
    reject_by_annotation: bool = True,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> MultiscaleEntropy:
    """Compute the sample entropy of each channel, averaged ever more coarsely.

    Parameters
    ----------
    {inst}
    n_scales : int
        The scales are the means of 1 to this many samples.
    order : int
        The template length.
    tolerance : float
        The distance of a match, as a share of the segment's SD before averaging.
    tolerance_per_scale : bool
        Whether to take the SD after averaging instead, at each scale. Otherwise the
        curve mostly follows the variance that averaging removes.
    {segment_duration}
    pool_epochs : bool
        Whether to give one curve for all epochs, or all segments of a Raw, which short
        ones need. Matches are counted within each epoch and each offset of the means,
        and added before the logarithm. The SD is then that within all epochs together.
    {subtract_evoked}
    {common}

    Returns
    -------
    result : MultiscaleEntropy
        ``entropy`` in nats, over segment, channel and ``time_scale`` in seconds.

    See Also
    --------
    compute_complexity

    References
    ----------
    {cite Costa Richman Kosciessa}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(20, rng=0)
    >>> nl.compute_multiscale_entropy(raw, n_scales=5, picks="Cz")
    <MultiscaleEntropy | segment: 2, channel: 1, time_scale: 5 | entropy
     entropy: median 1.86 nats, quartiles 1.76 and 1.87>
    """
    source = Source(inst, picks, reject_by_annotation, n_jobs)
    segments = source.unbroken_segments(segment_duration)
    options: dict[str, Any] = {
        "n_scales": check_int(n_scales, "n_scales", 1, 1000),
        "order": order,
        "tolerance": tolerance,
    }
    # Both choices are parameters only where they are made, to stack with saved results.
    if check_bool(tolerance_per_scale, "tolerance_per_scale"):
        options["tolerance_per_scale"] = True
    params = options | {"segment_duration": source.duration(segments)}

    def measure(rows: np.ndarray) -> np.ndarray:
        return entropy.multiscale_entropy(rows, **options).T

    if check_bool(pool_epochs, "pool_epochs"):
        params["pool_epochs"] = True
        segments = _gather_pools(source, segments)
        values = _map_pools(source, segments, options)
    else:
        values = _map(source, segments, measure, ["entropy"] * n_scales, quadratic=True)
    dims = ("segment", "channel", "time_scale")
    variables = {"entropy": labelled(dims, values, "Sample entropy", "nats")}
    scales = np.arange(1, n_scales + 1) / source.sfreq
    data = build_dataset(variables, source.coords(segments) | {"time_scale": scales})
    return MultiscaleEntropy(source.info, data, params)


def _say_options(name: str, options: dict[str, Any]) -> str:
    said = []
    if "order" in options:
        what = "templates" if "tolerance" in options else "vectors"
        said.append(f"{what} of {say_count(options['order'], 'sample')}")
    if options.get("lag", 1) != 1:
        said.append(f"a lag of {options['lag']} samples")
    said += [words.format(options[k]) for k, words in _OPTIONS.items() if k in options]
    if name == "spectral_entropy":
        welch = f"Welch's spectrum in windows of {options['nperseg']} samples"
        said.append("the periodogram" if options["method"] == "fft" else welch)
    if options.get("normalize"):
        said.append("normalisation")
    return f" with {say_list(said)}" if said else ""


def _write_methods(result: Complexity) -> str:
    names = [
        _IN_PROSE.get(name, MEASURES[name][1]) + _say_options(name, options)
        for name, options in result.params["measures"].items()
    ]
    listed = (
        names[0] if len(names) == 1 else f"{'; '.join(names[:-1])}; and {names[-1]}"
    )
    return (
        f"At {result.params['sfreq']:g} Hz{say_segments(result)}, we computed {listed}."
    )


def _write_multiscale_methods(result: MultiscaleEntropy) -> str:
    params = result.params
    sd = "SD of each scale's means" if params.get("tolerance_per_scale") else "SD"
    text = (
        f"Multiscale entropy [Costa] was computed at {params['n_scales']} scales"
        f"{say_segments(result)}, with templates of length {params['order']} and a "
        f"tolerance of {params['tolerance']:g} {sd}."
    )
    if params.get("pool_epochs"):
        text += (
            " Matches were counted within each segment and each offset of the means, "
            "and added before the logarithm [Kosciessa]. The SD was pooled over the "
            "segments."
        )
    return text


COMPLEXITY = Analysis(
    "Complexity",
    compute_complexity,
    meaning="Entropies and Lempel-Ziv complexity are higher the harder a signal is to "
    "predict. Fractal dimensions and Hjorth's parameters are higher the rougher it is, "
    "and the DFA exponent the longer it remembers its past. All of them depend on the "
    "sampling rate and the filters.",
    methods=_write_methods,
)


MULTISCALE_ENTROPY = Analysis(
    "Multiscale entropy",
    compute_multiscale_entropy,
    meaning="Sample entropy is higher the harder a signal is to predict. Here it is "
    "taken again on ever coarser means of the signal. That of white noise falls with "
    "the scale, and that of a signal with structure on many scales does not.",
    methods=_write_multiscale_methods,
    figures=list_curves,
)
