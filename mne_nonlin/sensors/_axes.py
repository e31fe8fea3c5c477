"""Electrode positions, checked against the places that their labels stand for."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import mne
import numpy as np
from mne.io.constants import FIFF
from mne.io.curry.curry import RawCurry
from scipy.spatial.distance import cdist

from .._checks import join_names
from .._messages import Severity, warn
from . import _labels as labels
from ._units import infer_unit

_FURTHEST = 0.05  # metres from its usual place that a lead may lie, seen from above
_ACROSS = 0.01  # metres beyond the midline that a cap may have slipped
_CLEARLY_BETTER = 0.005  # metres of mean distance that tell two fits apart
_QUARTER_TURN = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
_TURNS = np.array([np.linalg.matrix_power(_QUARTER_TURN, k) for k in range(4)])
_MIRROR = np.diag([-1, 1, 1])
_ELECTRODES = (
    FIFF.FIFFV_EEG_CH,
    FIFF.FIFFV_SEEG_CH,
    FIFF.FIFFV_ECOG_CH,
    FIFF.FIFFV_DBS_CH,
)
_OFF_THE_SCALP = (
    FIFF.FIFFV_MEG_CH,
    FIFF.FIFFV_REF_MEG_CH,
    FIFF.FIFFV_SEEG_CH,
    FIFF.FIFFV_ECOG_CH,
    FIFF.FIFFV_DBS_CH,
    FIFF.FIFFV_FNIRS_CH,
)


class Fit(NamedTuple):
    """How the positions of a cap agree with its labels."""

    named: frozenset[str] = frozenset()  # leads whose labels do not number a bank
    quarter_turns: int = 0  # about the vertical, to reach MNE's axes
    misplaced: tuple[str, ...] = ()  # even after that turn
    is_mirrored: bool = False


@cache
def usual_places(cap: str | None = None, in_mni: bool = False) -> dict[str, np.ndarray]:
    """Give a cap's positions by their names in lower case; None is the 10-05 system."""
    make = mne.channels.make_standard_montage
    montage = labels.ten_five_montage() if cap is None else make(cap)
    if not in_mni:
        montage = mne.channels.transform_to_head(montage)
    return {name.lower(): at for name, at in montage.get_positions()["ch_pos"].items()}


def is_on_template(loc: np.ndarray) -> bool:
    """Tell whether leads have the places of MNE's 10-05 montage on an adult's head."""
    gaps = loc[:, None] - np.array([*usual_places().values()])
    return bool((np.linalg.norm(gaps, axis=2) < 1e-5).any())


def _compare(found: np.ndarray, usual: np.ndarray) -> tuple[float, np.ndarray]:
    """Give the mean distance from the usual places, and which leads are far off."""
    sizes = np.linalg.norm(usual, axis=1) / np.linalg.norm(found, axis=1)
    found = found * np.median(sizes)  # a child's head, or other units than metres
    distances = np.linalg.norm((found - usual)[:, :2], axis=1)
    side = np.sign(usual[:, 0]) * (abs(usual[:, 0]) > _ACROSS)
    return distances.mean(), (distances > _FURTHEST) | (side * found[:, 0] < -_ACROSS)


def _is_numbered_cap(electrodes: list[str], found: np.ndarray, misfit: float) -> bool:
    """Know a few leads of a BioSemi cap, whose C3 is not the C3 of the 10-20 system."""
    for usual in map(usual_places, labels.NUMBERED_CAPS):
        if set(electrodes) <= set(usual):
            distance, far = _compare(found, np.array([usual[e] for e in electrodes]))
            if not far.any() and distance < min(misfit, _ACROSS):
                return True
    return False


@lru_cache(maxsize=64)
def _fit(leads: tuple[str, ...], packed_places: bytes, by_landmarks: int) -> Fit:
    places = np.frombuffer(packed_places).reshape(-1, 3)
    placed = np.asarray(np.isfinite(places).all(axis=1) & places.any(axis=1))
    named = frozenset(leads) - labels.find_banked(list(leads))
    reference = labels.find_common_reference(list(leads))
    electrodes = {
        row: name.lower()
        for row, lead in enumerate(leads)
        if placed[row] and lead in named
        if (name := labels.standard_name(lead, reference))
    }
    if not electrodes:
        return Fit(named, by_landmarks)
    rows = np.array(list(electrodes))
    found = places[rows]
    # EEGLAB's default positions are in the MNI frame, whose origin is not the head's.
    frames = [
        np.array([usual_places(None, in_mni)[name] for name in electrodes.values()])
        for in_mni in (False, True)
    ]

    def compare(axes: np.ndarray) -> tuple[float, np.ndarray]:
        fits = [_compare(found @ axes.T, usual) for usual in frames]
        return min(fits, key=lambda fit: (fit[1].sum(), fit[0]))

    turned = [compare(turn) for turn in _TURNS]
    for k in (by_landmarks, 0):
        if not turned[k][1].any():
            return Fit(named, k)
    k = int(np.argmin([distance for distance, _ in turned]))
    misfit, far = turned[k]
    if _is_numbered_cap(list(electrodes.values()), found, misfit):
        return Fit(quarter_turns=by_landmarks)
    mirror_misfit, far_if_mirrored = min(
        (compare(turn @ _MIRROR) for turn in _TURNS), key=lambda fit: fit[0]
    )
    # Leads in one plane, such as C3, Cz and C4, fit a turn and a mirror image alike.
    # That matters only if there are other leads, which the two would place apart.
    margin = _CLEARLY_BETTER if len(rows) < placed.sum() else -_CLEARLY_BETTER
    if len(rows) < 2 or far.mean() > 0.25 or mirror_misfit < misfit + margin:
        k = 0
    misplaced = tuple(leads[row] for row in rows[turned[k][1]])
    is_mirrored = mirror_misfit < misfit - _CLEARLY_BETTER and not far_if_mirrored.any()
    return Fit(named, k, misplaced, bool(is_mirrored) and len(rows) > 2)


def _turns_of_landmarks(info: mne.Info) -> int:
    """Give the quarter turns that put the right ear right and the nasion in front."""
    at = {
        point["ident"]: point["r"]
        for point in info["dig"] or ()
        if point["kind"] == FIFF.FIFFV_POINT_CARDINAL
    }
    wanted = FIFF.FIFFV_POINT_LPA, FIFF.FIFFV_POINT_NASION, FIFF.FIFFV_POINT_RPA
    if not set(wanted) <= set(at):
        return 0
    left, nasion, right = (at[ident] for ident in wanted)
    to_right, to_front = _TURNS @ (right - left), _TURNS @ (2 * nasion - left - right)
    k = int(np.argmax(to_right[:, 0]))
    return k if to_front[k, 1] > 0 else 0


def _are_digitised(info: mne.Info, places: np.ndarray) -> bool:
    """Tell whether the leads still lie in the axes of the landmarks."""
    points = [p["r"] for p in info["dig"] if p["kind"] == FIFF.FIFFV_POINT_EEG]
    gaps = cdist(places.reshape(-1, 3), np.reshape(points, (-1, 3)))
    return 2 * (gaps < 1e-5).any(axis=1).sum() > len(places)


def fit_labels(info: mne.Info) -> Fit:
    leads = [ch for ch in info["chs"] if ch["kind"] == FIFF.FIFFV_EEG_CH]
    places = np.array([ch["loc"][:3] for ch in leads], float)
    if (by_landmarks := _turns_of_landmarks(info)) and not _are_digitised(info, places):
        by_landmarks = 0
    return _fit(tuple(ch["ch_name"] for ch in leads), places.tobytes(), by_landmarks)


def _turn(info: mne.Info, quarter_turns: int) -> mne.Info:
    turn = _TURNS[quarter_turns]
    for ch in info["chs"]:
        if ch["kind"] not in _OFF_THE_SCALP:  # each lead, then its reference
            ch["loc"][:6] = (ch["loc"][:6].reshape(2, 3) @ turn.T).ravel()
    # Where a file has no landmarks, MNE makes some up, which are not turned.
    with_landmarks = _turns_of_landmarks(info) == quarter_turns
    for point in info["dig"] or ():
        if with_landmarks or point["kind"] == FIFF.FIFFV_POINT_EEG:
            point["r"] = (turn @ point["r"]).astype(point["r"].dtype)
    return info


def _find_scales(info: mne.Info) -> dict[int, tuple[float, str]]:
    """Give the factor to metres, and the unit, of each kind of lead in another unit."""
    scales = {}
    for kind in _ELECTRODES:
        if places := [ch["loc"][:3] for ch in info["chs"] if ch["kind"] == kind]:
            scale = infer_unit(np.array(places), kind == FIFF.FIFFV_EEG_CH)
            if scale[0] != 1:
                scales[kind] = scale
    return scales


def _rescale(info: mne.Info, scales: dict[int, tuple[float, str]]) -> None:
    for ch in info["chs"]:
        if ch["kind"] in scales:
            ch["loc"][:6] *= scales[ch["kind"]][0]
    if scales and info["dig"]:
        points = np.array([point["r"] for point in info["dig"]])
        factor, _ = infer_unit(points, FIFF.FIFFV_EEG_CH in scales)
        for point in info["dig"]:
            point["r"] = point["r"] * factor


def in_head_axes(info: mne.Info) -> mne.Info:
    """Give the Info itself or, if its electrodes have other axes or units, a copy."""
    if scales := _find_scales(info):
        _rescale(info := info.copy(), scales)
    quarter_turns = fit_labels(info).quarter_turns
    return _turn(info.copy(), quarter_turns) if quarter_turns else info


def warn_of_misplaced(info: mne.Info) -> None:
    if (fit := fit_labels(info)).misplaced:
        cause = (
            "The positions are a mirror image of the labels."
            if fit.is_mirrored
            else "Leads may be swapped or mislabelled."
        )
        warn(
            f"The positions of {join_names(fit.misplaced)} contradict their labels. "
            f"{cause} Left and right follow the labels, but maps and front-back "
            "measures follow the positions. Correct the labels with rename_channels, "
            "or the positions with set_montage."
        )


def _has_unchecked_leads(info: mne.Info) -> bool:
    """Tell whether there are placed leads, none of whose labels holds a side."""
    rows, placed = mne.pick_types(info, eeg=True, exclude=()), labels.is_placed(info)
    leads = {info.ch_names[row] for row in rows if placed[row]}
    sites = map(labels.parse_site, leads & fit_labels(info).named)
    return bool(leads) and not any(site and site[1] for site in sites)


def check_positions(inst: Any) -> None:
    """Set units and axes right, in place, and name the leads that are misplaced."""
    info = labels.check_editable(inst)
    if scales := _find_scales(info):
        _rescale(info, scales)
        units = join_names({unit for _, unit in scales.values()})
        warn(
            f"By their size, the electrode positions were in {units}. They were "
            "converted to metres.",
            Severity.ROUTINE,
        )
    if quarter_turns := fit_labels(info).quarter_turns:
        _turn(info, quarter_turns)
        warn(
            "The electrode positions were in other axes than MNE's, as their labels or "
            f"landmarks show. They were turned by {90 if quarter_turns % 2 else 180} "
            "degrees, so that x points to the right ear and y to the nose."
        )
    elif isinstance(inst, RawCurry) and _has_unchecked_leads(info):
        warn(
            "MNE reads Curry's positions turned by half a circle, and these leads have "
            "no 10-20 labels that could set them right. Left and right may be swapped: "
            "give them new positions with set_montage."
        )
    warn_of_misplaced(info)
