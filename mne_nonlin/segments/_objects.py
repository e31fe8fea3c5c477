"""Functions that give back MNE objects: segments, surrogates, denoised data."""

from typing import Any

import mne
import numpy as np

from .._checks import (
    Rng,
    check_choice,
    check_int,
    check_positive,
    check_rng,
    join_names,
)
from .._utils import Verbose, verbose, warn
from ..core._surrogates import METHODS, iter_surrogates
from ..sensors._geometry import rows_by_type
from ._source import CHUNK_VALUES, Source
from ._spans import Stretch

__all__ = ["denoise_pca", "make_segments", "make_surrogates"]


def _unsteadiness(data: np.ndarray) -> float:
    """Measure how the mean and the SD drift between the quarters of a segment."""
    size = data.shape[1] // 4
    scaled = data / data.std(axis=1, keepdims=True)
    quarters = scaled[:, : 4 * size].reshape(len(data), 4, size)
    return np.mean(quarters.mean(axis=2).var(axis=1) + quarters.std(axis=2).var(axis=1))


@verbose
def make_segments(
    raw: mne.io.BaseRaw,
    duration: float,
    n: int | None = None,
    select: str = "random",
    reject: dict[str, float] | None = None,
    rng: Rng = None,
    *,
    verbose: Verbose = None,
) -> mne.Epochs:
    """Cut a recording into clean segments that do not overlap.

    Segments avoid bad annotations and joins. Those where a good data channel is NaN
    or flat are dropped, unless that channel is so throughout.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording. It is left unchanged.
    duration : float
        The length of a segment, in seconds.
    n : int | None
        How many to keep; None keeps all.
    select : "random" | "stationary"
        How to choose them. The most stationary segments are those whose mean and SD
        vary least between their quarters.
    reject : dict | None
        The largest peak-to-peak amplitude for each channel type, as for
        :class:`mne.Epochs`.
    rng : int | numpy.random.Generator | None
        The seed of the random choice.
    {verbose}

    Returns
    -------
    epochs : mne.Epochs
        The segments in time order, loaded, with every channel and no baseline.
    """
    if not isinstance(raw, mne.io.BaseRaw):
        raise TypeError(f"raw must be an MNE Raw, got {type(raw).__name__}.")
    check_choice(select, "select", ("random", "stationary"))
    n = None if n is None else check_int(n, "n", 1)
    generator = check_rng(rng)
    source = Source(raw, None, True)
    segments = source.unbroken_segments(
        check_positive(duration, "duration"), all_channels=True
    )
    size = segments[0][0].size
    starts = np.array([segment[0].start for segment in segments])
    usable = np.zeros((len(segments), len(source.rows)), bool)
    drift = np.zeros(len(segments))
    for k, segment in enumerate(segments):
        rows, data = source.read_usable(source.rows, segment)
        usable[k, rows] = True
        if select == "stationary" and rows.size and size >= 8:
            drift[k] = _unsteadiness(data)
    clean: Any = usable[:, usable.any(axis=0)].all(axis=1) & usable.any()
    events = np.c_[starts + raw.first_samp, np.zeros_like(starts), np.ones_like(starts)]
    epochs = mne.Epochs(
        raw,
        events,
        tmin=0.0,
        tmax=(size - 1) / source.sfreq,
        baseline=None,
        reject=reject,
        proj=False,
        reject_by_annotation=False,
        verbose="error",
    )
    epochs.drop_bad(verbose="error")
    epochs.drop(~clean[epochs.selection], reason="FLAT_OR_NAN", verbose="error")
    if len(epochs) < (n or 1):
        raise ValueError(
            f"Only {len(epochs)} clean segment(s) of {duration:g} s exist, and "
            f"{n or 1} are needed. Lower n or duration, or loosen reject."
        )
    if select == "random":
        order = generator.permutation(len(epochs))
    else:
        order = np.argsort(drift[epochs.selection], kind="stable")
    with mne.use_log_level("warning"):
        return epochs[np.sort(order[:n])].load_data()


def _write(inst: Any, picks: np.ndarray, stretch: Stretch, data: np.ndarray) -> None:
    epoch, start, stop = stretch
    if isinstance(inst, mne.io.BaseRaw):
        inst[picks, start:stop] = data
    else:
        inst.get_data(copy=False)[epoch, picks, start:stop] = data


def _replace(source: Source, parts: list[tuple[np.ndarray, Stretch, Any]]) -> Any:
    """Copy the recording, with new samples for the given rows and stretches."""
    with mne.use_log_level("error"):
        copy = source.inst.copy().load_data()
    for rows, stretch, data in parts:
        _write(copy, source.picks[rows], stretch, data)
    return copy


def _read_clean(source: Source) -> list[tuple[np.ndarray, Stretch, np.ndarray]]:
    parts, skipped = [], set()
    for stretch in source.clean_stretches(all_channels=True):
        if stretch.size >= 4:
            rows, data = source.read_usable(source.rows, [stretch])
            skipped |= set(source.rows) - set(rows)
            if rows.size:
                parts.append((rows, stretch, data))
    if not parts:
        raise ValueError("There is no clean data: review the annotations and channels.")
    if skipped:
        names = join_names(source.info.ch_names[row] for row in sorted(skipped))
        warn(
            f"NaN, infinity or a flat line leaves {names} unchanged in one or more "
            "stretches. Add them to info['bads'], or annotate those spans as bad."
        )
    return parts


@verbose
def make_surrogates(
    inst: Any,
    method: str = "phase",
    n: int = 1,
    rng: Rng = None,
    *,
    picks: Any = None,
    reject_by_annotation: bool = True,
    verbose: Verbose = None,
) -> list[Any]:
    """Draw linear recordings that keep the spectra and cross-spectra of the data.

    Each epoch or clean stretch is treated by itself. Other channels and bad spans
    are copied as they are. A jump between a stretch's two ends makes its surrogates
    rougher than the data, which matters for short, smooth ones.

    Parameters
    ----------
    {inst}
    method : "gaussian" | "phase" | "iaaft"
        See :func:`mne_nonlin.core.surrogates`.
    n : int
        The number of surrogates. All are held in memory.
    rng : int | numpy.random.Generator | None
        The seed.
    {picks}
    {reject_by_annotation}
    {verbose}

    Returns
    -------
    surrogates : list of mne.io.Raw | list of mne.Epochs
        ``n`` objects of the input's type.
    """
    check_choice(method, "method", METHODS)
    n, generator = check_int(n, "n", 1), check_rng(rng)
    source = Source(inst, picks, reject_by_annotation)
    streams = [
        (rows, stretch, iter_surrogates(data, method, n, generator))
        for rows, stretch, data in _read_clean(source)
    ]
    return [
        _replace(source, [(rows, at, next(stream)) for rows, at, stream in streams])
        for _ in range(n)
    ]


def low_pass(inst: Any, cutoff: float) -> None:
    """Run an 8th-order Butterworth forth and back over each clean stretch, in place."""
    source = Source(inst, None, True)
    design = mne.filter.construct_iir_filter(
        {"order": 8, "ftype": "butter", "output": "sos"},
        cutoff,
        None,
        source.sfreq,
        "lowpass",
        verbose="error",
    )
    for stretch in source.clean_stretches():
        for rows in source.split_rows(source.rows, 1, CHUNK_VALUES // stretch.size):
            data = np.array(source.read(rows, stretch))
            data[~np.isfinite(data)] = np.nan  # spreads without arithmetic warnings
            data = mne.filter.filter_data(
                data,
                source.sfreq,
                None,
                cutoff,
                method="iir",
                iir_params=design,
                verbose="error",
            )
            _write(inst, source.picks[rows], stretch, data)


@verbose
def denoise_pca(
    inst: Any,
    n_components: float = 0.95,
    *,
    picks: Any = None,
    reject_by_annotation: bool = True,
    verbose: Verbose = None,
) -> Any:
    """Keep the strongest principal components across the channels of each type.

    Parameters
    ----------
    {inst}
    n_components : int | float
        How many components to keep or, below 1, the share of the variance.
    {picks}
    {reject_by_annotation}
    {verbose}

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs
        A denoised copy. Other channels and bad spans are copied as they are.
    """
    from sklearn.decomposition import PCA

    if check_positive(n_components, "n_components") >= 1:
        check_int(n_components, "n_components, from 1 up,", 1)
    source = Source(inst, picks, reject_by_annotation)
    clean = _read_clean(source)
    parts = []
    for kind, rows in rows_by_type(source.info).items():
        for usable, _, _ in clean:
            rows = np.intersect1d(rows, usable)
        if n_components > len(rows):
            raise ValueError(
                f"n_components={n_components} exceeds the {len(rows)} usable {kind} "
                "channel(s). Lower it, or pick other channels."
            )
        blocks = [data[np.searchsorted(usable, rows)].T for usable, _, data in clean]
        pca = PCA(n_components, svd_solver="full").fit(np.concatenate(blocks))
        mne.utils.logger.info(f"Kept {pca.n_components_} {kind} component(s).")
        for block, (_, stretch, _) in zip(blocks, clean):
            parts.append((rows, stretch, pca.inverse_transform(pca.transform(block)).T))
    return _replace(source, parts)
