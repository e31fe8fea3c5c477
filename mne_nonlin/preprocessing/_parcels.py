"""From source estimates to one signal for each parcel of the brain."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import mne
import numpy as np

from .._checks import check_choice, is_same_rate, join_names
from .._docs import Verbose, verbose
from ..segments._estimates import ESTIMATES, peek, rate_of
from ..sensors._sources import SOURCE_TYPE

__all__ = ["make_parcel_signals"]


def _find_centre(label: Any, src: mne.SourceSpaces) -> np.ndarray:
    if not isinstance(label, mne.Label):  # of both hemispheres
        return np.full(3, np.nan)
    return src[int(label.hemi == "rh")]["rr"][label.vertices].mean(axis=0)


def _from_labels(
    stcs: Iterator[Any], labels: list[Any], src: mne.SourceSpaces, mode: str
) -> tuple[list[str], list[np.ndarray], Any]:
    signals = mne.extract_label_time_course(
        (stc for stc in stcs), labels, src, mode, return_generator=True
    )
    names = [label.name or f"parcel {k}" for k, label in enumerate(labels)]
    for k, label in enumerate(labels):
        if label.hemi in ("lh", "rh") and not names[k].endswith(("-lh", "-rh")):
            names[k] = f"{names[k].removeprefix(label.hemi + '.')}-{label.hemi}"
    centres = [_find_centre(label, src) for label in labels]
    # MNE adds a signal for each volume of a mixed source space.
    for k, volume in enumerate(src[2:]):
        names.append(volume.get("seg_name") or f"volume {k}")
        centres.append(volume["rr"][volume["vertno"]].mean(axis=0))
    return names, centres, signals


def _from_vertices(
    first: Any, stcs: Iterator[Any], parcels: dict[str, Any], src: mne.SourceSpaces
) -> tuple[list[str], list[np.ndarray], Any]:
    """Average each parcel's vertices, with the signs that make them agree."""
    if len(first.vertices) != 1:
        raise ValueError(
            "Vertex numbers name the parcels of one volume. For surfaces give a list "
            "of mne.Label, and for several volumes an atlas."
        )
    (vertices,), centres = first.vertices, []
    weights = np.zeros((len(parcels), vertices.size))
    for row, (name, members) in zip(weights, parcels.items()):
        if not (own := np.flatnonzero(np.isin(vertices, members))).size:
            raise ValueError(f"The estimate has no vertex of {name!r}: leave it out.")
        centred = first.data[own] - first.data[own].mean(axis=1, keepdims=True)
        pattern = np.linalg.svd(centred, full_matrices=False)[0][:, 0]
        row[own] = np.where(pattern * (pattern.sum() or 1) < 0, -1, 1) / own.size
        centres.append(src[0]["rr"][vertices[own]].mean(axis=0))
    return [*map(str, parcels)], centres, (weights @ stc.data for stc in stcs)


def _from_atlas(
    stcs: Iterator[Any], atlas: Any, src: mne.SourceSpaces, mode: str
) -> tuple[list[str], list[np.ndarray], Any]:
    path, names = atlas if isinstance(atlas, tuple) else (atlas, None)
    names = mne.get_volume_labels_from_aseg(path) if names is None else names
    signals = mne.extract_label_time_course(
        (stc for stc in stcs), (path, names), src, mode, return_generator=True
    )
    return list(names), [np.full(3, np.nan)] * len(names), signals


def _make_raw(data: np.ndarray, info: mne.Info, first: Any, origin: Any) -> Any:
    if origin is None:
        return mne.io.RawArray(data, info)
    if not isinstance(origin, mne.io.BaseRaw):
        raise TypeError("One estimate comes from a Raw: give that as origin, or None.")
    at = round(first.tmin * info["sfreq"])
    raw = mne.io.RawArray(data, info, origin.first_samp + at)
    notes = origin.annotations  # one sensor's bad span reaches every source
    onsets = notes.onset - origin.first_time - at / info["sfreq"]
    own = mne.Annotations(onsets, notes.duration, notes.description)
    return raw.set_annotations(own, emit_warning=False)


def _make_epochs(data: np.ndarray, info: mne.Info, first: Any, origin: Any) -> Any:
    if origin is None:
        return mne.EpochsArray(data, info, tmin=first.tmin)
    if not isinstance(origin, mne.BaseEpochs) or len(origin.events) != len(data):
        raise ValueError(
            f"origin must be the Epochs of these {len(data)} estimates, one for each."
        )
    labels = {"event_id": origin.event_id, "metadata": origin.metadata}
    return mne.EpochsArray(
        data, info, origin.events, first.tmin, on_missing="ignore", **labels
    )


@verbose
def make_parcel_signals(
    stcs: Any,
    labels: Any,
    src: mne.SourceSpaces,
    *,
    mode: str = "auto",
    origin: Any = None,
    verbose: Verbose = None,
) -> Any:
    """Give one signal for each parcel of the brain, as a Raw or Epochs.

    Parcels whose names end in ``-lh`` and ``-rh`` are pairs, so the asymmetries and
    the group tests work on them as on sensors.

    Parameters
    ----------
    stcs : mne.SourceEstimate | iterable of SourceEstimate
        One estimate, or a list or generator with one for each trial. They must keep
        their sign, as with ``pick_ori="normal"``.
    labels : list of mne.Label | dict | path-like | tuple
        The parcels. For a volume, give a dict from names to vertex numbers, or an atlas
        as :func:`mne.extract_label_time_course` takes it.
    src : mne.SourceSpaces
        The source space of the estimates.
    mode : str
        How MNE makes one signal of a label or an atlas. ``"auto"`` takes the mean,
        on a surface after turning over the vertices that face the other way. A dict's
        vertices are always averaged, with the signs that make them agree in the first
        estimate.
    origin : mne.io.Raw | mne.Epochs | None
        The recording behind the estimates. A Raw hands on its annotations, and Epochs
        their events and metadata, which an estimate does not keep.
    {verbose}

    Returns
    -------
    signals : mne.io.Raw | mne.Epochs
        A Raw for one estimate, else Epochs. Its channels have the type ``"dipole"``.
        A Raw counts its time from 0, whatever the estimate's ``tmin``.

    See Also
    --------
    Result.to_stc, interhemispheric_asymmetry
    """
    if not isinstance(src, mne.SourceSpaces):
        raise TypeError(f"src must be mne.SourceSpaces, got {type(src).__name__}.")
    is_single = isinstance(stcs, ESTIMATES)
    first, coming = peek([stcs] if is_single else stcs)
    if origin is not None and not is_same_rate(origin.info["sfreq"], first.sfreq):
        raise ValueError("origin has another sampling rate than the estimates.")
    labels = [labels] if isinstance(labels, mne.Label | mne.BiHemiLabel) else labels
    if isinstance(labels, tuple) and labels and hasattr(labels[0], "hemi"):
        labels = list(labels)
    if isinstance(labels, list | dict) and not labels:
        raise ValueError("labels is empty: give at least one parcel.")
    if isinstance(labels, list) and src.kind not in ("surface", "mixed"):
        labels = {label.name: label.vertices for label in labels}
    if isinstance(labels, dict):
        check_choice(mode, "With vertex numbers, mode", ("auto",))
        names, centres, signals = _from_vertices(first, coming, labels, src)
    else:
        extract = _from_labels if isinstance(labels, list) else _from_atlas
        names, centres, signals = extract(coming, labels, src, mode)
    if twice := [name for name, n in Counter(names).items() if n > 1]:
        raise ValueError(f"Several parcels are named {join_names(twice)}: rename them.")
    info = mne.create_info(names, rate_of(first), SOURCE_TYPE)
    for channel, centre in zip(info["chs"], centres):
        channel["loc"][:3] = centre
    data = np.array(list(signals))
    if is_single:
        return _make_raw(data[0], info, first, origin)
    return _make_epochs(data, info, first, origin)
