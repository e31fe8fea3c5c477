"""Where sensors are: in space, by hemisphere, on the page and beside each other."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF
from scipy import sparse
from scipy.spatial import Delaunay, QhullError
from scipy.spatial.distance import cdist

from .._checks import join_names
from .._messages import warn
from ._axes import fit_labels, in_head_axes, is_on_template, warn_of_misplaced
from ._labels import fold_channel, is_placed, parse_contact, parse_ctf_name, parse_site
from ._probe import N_PER_SIDE, probe_locs, probe_slots
from ._sources import is_source_space, parse_source
from ._units import HEAD_RADIUS, is_head_sized

NO_POSITIONS = (
    "The channels have no positions. Set them before the analysis, with "
    "mne_nonlin.set_standard_montage, mne_nonlin.set_dual_probe or set_montage."
)
_NEAR = 0.015  # metres from where an electrode is expected
_MIDLINE = 0.005  # metres to either side that count as neither hemisphere
# MNE's default sphere lies behind the template's head, and leaves Fp1 and Fp2 outside.
_TEMPLATE_SPHERE = [0.0, 0.02, 0.035, 0.12]
_SCALP_CENTRE = np.array([0.0, 0.016, 0.02])
_HELMET_CENTRE = np.array([0.0, 0.0, 0.02])


def pick_names(info: mne.Info, names: Sequence[str]) -> mne.Info:
    info = in_head_axes(info)  # the leads that are kept may be too few to tell
    has_nothing_to_trim = not (info["projs"] or info["comps"])
    if has_nothing_to_trim and list(names) == info.ch_names:  # skip MNE's slow checks
        return info.copy()
    row_of = {name: row for row, name in enumerate(info.ch_names)}
    return mne.pick_info(info, [row_of[name] for name in names], verbose="error")


def rows_by_type(info: mne.Info) -> dict[str, np.ndarray]:
    types = np.array(info.get_channel_types())
    return {str(kind): np.flatnonzero(types == kind) for kind in dict.fromkeys(types)}


def split_types(info: mne.Info, values: Any) -> list[tuple[str, Any]]:
    """Split labelled values by sensor type. A type that stands alone has no name."""
    kinds = dict(zip(info.ch_names, info.get_channel_types()))
    names = values["channel"].values if "channel" in values.dims else ()
    types = np.array([kinds.get(name, "") for name in names])
    if len({*types}) < 2:
        return [("", values)]
    return [(str(k), values.isel(channel=types == k)) for k in dict.fromkeys(types)]


def positions(info: mne.Info) -> np.ndarray:
    """Give (x, y, z) in each sensor's own frame, NaN where it is unknown."""
    loc = np.array([ch["loc"][:3] for ch in in_head_axes(info)["chs"]])
    slots = probe_slots(info)
    fallback = np.nan if slots is None else probe_locs()[slots, :3]
    return np.where(is_placed(info)[:, None], loc, fallback)


def _find_moved(info: mne.Info) -> np.ndarray:
    """Give the MEG rows whose positions are not yet in the head's frame."""
    to_head = info["dev_head_t"]
    if to_head is None or np.allclose(to_head["trans"], np.eye(4)):
        return np.zeros(0, int)
    if probe_slots(info) is not None:  # its two halves move apart, so no frame fits
        return np.zeros(0, int)
    meg = mne.pick_types(info, meg=True, exclude=())
    frames = np.array([info["chs"][row]["coord_frame"] for row in meg])
    return meg[frames != FIFF.FIFFV_COORD_HEAD]


def head_positions(info: mne.Info) -> np.ndarray:
    loc = positions(info)
    if (moved := _find_moved(info)).size:
        loc[moved] = mne.transforms.apply_trans(info["dev_head_t"], loc[moved])
    return loc


def sensing_directions(info: mne.Info) -> np.ndarray:
    """Give unit vectors in the head's frame: a coil's normal, or a planar baseline."""
    planar = np.array(info.get_channel_types()) == "grad"
    loc = np.array([ch["loc"] for ch in info["chs"]])
    axes = np.where(planar[:, None], loc[:, 3:6], loc[:, 9:12])
    if (moved := _find_moved(info)).size:
        axes[moved] = axes[moved] @ info["dev_head_t"]["trans"][:3, :3].T
    lengths = np.linalg.norm(axes, axis=1, keepdims=True)
    return axes / np.where(lengths > 0, lengths, np.nan)


def sites(info: mne.Info) -> list[tuple[str, int] | None]:
    """Give (what a channel shares with its twin, its side), where its name tells.

    Names that only look like 10-20 names, such as BioSemi's A1 to H32, tell nothing.
    """
    if is_source_space(info):
        return [parse_source(name) for name in info.ch_names]
    named = fit_labels(info).named
    return [
        parse_site(name) if name in named else parse_ctf_name(name)
        for name in info.ch_names
    ]


def contacts(info: mne.Info) -> list[tuple[str, int] | None]:
    """Parse names such as LA1 and RA1. No standard says that the letter is a side."""
    return [
        parse_contact(name) if kind in ("seeg", "ecog", "dbs") else None
        for name, kind in zip(info.ch_names, info.get_channel_types())
    ]


def _warn_of_conflicts(info: mne.Info) -> None:
    """Name leads far from their usual places, or else twins that have changed sides."""
    if fit_labels(info).misplaced:
        return warn_of_misplaced(info)
    x = head_positions(info)[:, 0]
    parsed = [site or contact for site, contact in zip(sites(info), contacts(info))]
    lefts = {site[0]: row for row, site in enumerate(parsed) if site and site[1] < 0}
    crossed = [
        f"{info.ch_names[lefts[site[0]]]}/{info.ch_names[row]}"
        for row, site in enumerate(parsed)
        if site and site[1] > 0 and site[0] in lefts
        if x[lefts[site[0]]] > x[row] + _MIDLINE
    ]
    if crossed:
        warn(
            f"The positions of {join_names(crossed)} contradict their labels: the left "
            "one lies to the right of its twin. Correct the labels or the positions "
            "before you trust a side."
        )


def hemispheres(info: mne.Info) -> np.ndarray:
    """Give -1 for left, 1 for right, and 0 for the midline or the unknown."""
    slots = probe_slots(info)
    if slots is not None:
        return np.where(slots < N_PER_SIDE, -1, 1)
    _warn_of_conflicts(info)
    x = head_positions(info)[:, 0]
    by_position = (x > _MIDLINE).astype(int) - (x < -_MIDLINE)
    return np.array([s[1] if s else p for s, p in zip(sites(info), by_position)])


def _find_horizon(info: mne.Info) -> np.ndarray:
    """Give the positions of T7, T8, Fpz and Oz, through which EEGLAB draws the head.

    An asymmetry keeps only the right channels by name, but the whole cap's points.
    """
    at = dict(zip(map(fold_channel, info.ch_names), head_positions(info)))
    cap = [p["r"] for p in info["dig"] or () if p["kind"] == FIFF.FIFFV_POINT_EEG]
    for name, neighbour, x in [("T7", "T8", -1), ("Fpz", "Fp2", 0), ("Oz", "O2", 0)]:
        if name not in at and neighbour in at and cap:
            gaps = cdist([at[neighbour] * [x, 1, 1]], cap)[0]
            if gaps.min() < _NEAR:
                at[name] = cap[gaps.argmin()]
    if "Fpz" not in at and "Oz" in at:  # as MNE does
        at["Fpz"] = at["Oz"] * [-1, -1, 1]
    if not {"T7", "T8", "Fpz", "Oz"} <= at.keys():
        raise ValueError("sphere='eeglab' needs the channels Fpz, Oz, T7 and T8.")
    return np.array([at[name] for name in ("T7", "T8", "Fpz", "Oz")])


def _read_sphere(info: mne.Info, sphere: Any) -> tuple[np.ndarray, float]:
    """Give the centre and radius of MNE's ``sphere``, in metres in the head's frame."""
    if isinstance(sphere, mne.bem.ConductorModel):  # from make_sphere_model
        sphere = [*sphere["r0"], sphere["layers"][0]["rad"] if sphere["layers"] else 0]
    elif isinstance(sphere, str) and sphere == "eeglab":
        rim = _find_horizon(info)
        sphere = [*rim.mean(axis=0), np.abs([*rim[:2, 0], *rim[2:, 1]]).mean()]
    elif np.asarray(sphere).dtype.kind == "U":  # "auto", or kinds of digitised points
        try:
            radius, centre, _ = mne.bem.fit_sphere_to_headshape(
                info, sphere, units="m", verbose="error"
            )
        except (RuntimeError, ValueError) as error:
            raise ValueError(f"sphere={sphere!r} cannot be fitted: {error}") from None
        sphere = [*centre, radius]
    elif np.isscalar(sphere) and not isinstance(sphere, str):
        sphere = [0, 0, 0, sphere]
    if np.shape(sphere) != (4,) or not 0 < sphere[3] < 1:
        raise ValueError(
            "sphere must be a radius or (x, y, z, radius) in metres, a sphere model, "
            f"'auto' or 'eeglab'; got {sphere!r}."
        )
    return np.array(sphere[:3], float), float(sphere[3])


def _flatten(loc: np.ndarray, radius: float | None = None) -> np.ndarray:
    """Place by the angle from the top, and with a radius also by depth, as MNE does."""
    distance = np.linalg.norm(loc, axis=1)
    from_top = np.arctan2(np.hypot(*loc[:, :2].T), loc[:, 2]) / (np.pi / 2)
    from_top *= 1 if radius is None else distance / radius
    around = np.arctan2(loc[:, 1], loc[:, 0])
    return from_top[:, None] * np.c_[np.cos(around), np.sin(around)]


def _flatten_by_angle(info: mne.Info) -> np.ndarray:
    _warn_of_conflicts(info)
    loc = head_positions(info)
    if info.get_channel_types()[0] not in ("mag", "grad"):
        return _flatten(loc - _SCALP_CENTRE)
    return _flatten(loc - _HELMET_CENTRE if _find_moved(info).size else loc)


def _find_usual_sphere(info: mne.Info) -> list[float] | None:
    """Give the sphere for a map of electrodes, if they are on a head's scale."""
    distance = np.linalg.norm(loc := head_positions(info), axis=1)
    is_meg = info.get_channel_types()[0] in ("mag", "grad")
    if is_meg or not is_head_sized(np.nan_to_num(distance).max()):
        return None
    if is_on_template(loc):
        return _TEMPLATE_SPHERE
    try:
        radius, centre, _ = mne.bem.fit_sphere_to_headshape(
            info, "extra", units="m", verbose="error"
        )
    except (RuntimeError, ValueError):  # no head shape was digitised
        return [0, 0, 0, HEAD_RADIUS]
    return [*centre, radius] if is_head_sized(radius) else None


def project_head(info: mne.Info, sphere: Any = None) -> np.ndarray:
    """Flatten sensors of one type as seen from above; the head's outline is at 1.

    Electrodes lie where MNE draws them with that sphere. MNE draws a helmet in the
    device's frame, but here it is in the head's, in which the sides are told apart.
    """
    if sphere is None:
        sphere = _find_usual_sphere(info)
    if sphere is None:
        return _flatten_by_angle(info)
    _warn_of_conflicts(info)
    centre, radius = _read_sphere(info, sphere)
    return _flatten(head_positions(info) - centre, radius)


def project_disc(loc: np.ndarray, side: int, reference: np.ndarray) -> np.ndarray:
    """Flatten one probe into the unit disc, as seen from its own side of the head."""
    centre = reference[:, 1:].mean(axis=0)
    reach = np.linalg.norm(reference[:, 1:] - centre, axis=1).max() or 1.0
    front, top = ((loc[:, 1:] - centre) * 0.86 / reach).T
    return np.c_[side * front, top]


def distinct_points(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Merge sensors that share a place; give the places and each sensor's place."""
    first = (cdist(points, points) < 1e-4).argmax(axis=1)
    kept, place = np.unique(first, return_inverse=True)
    return points[kept], place


def _neighbours(points: np.ndarray) -> np.ndarray:
    places, place = distinct_points(points)
    distance = cdist(places, places)
    linked = np.eye(len(places), dtype=bool)
    try:
        for triangle in Delaunay(places).simplices:
            linked[np.ix_(triangle, triangle)] = True
    except QhullError:  # too few, or in one line
        linked[:] = True
    if len(places) > 1:
        # The triangulation also joins far sensors along the rim.
        nearest = np.sort(distance, axis=1)[:, 1]
        linked &= distance <= 2.2 * np.maximum.outer(nearest, nearest)
    return linked[np.ix_(place, place)]


def adjacency(info: mne.Info) -> Any:
    """Link neighbours, but never across sensor types or the two discs of a probe."""
    if info["nchan"] == 1 or is_source_space(info):  # cortex has no flat neighbours
        return sparse.coo_array(sparse.identity(info["nchan"], bool))
    loc = positions(info)
    placed = np.isfinite(loc[:, 0])
    if not placed.any():
        raise ValueError(NO_POSITIONS)
    linked = np.eye(len(loc), dtype=bool)
    if probe_slots(info) is not None:
        for side in np.unique(sides := hemispheres(info)):
            rows = np.flatnonzero(sides == side)
            linked[np.ix_(rows, rows)] = _neighbours(loc[rows, 1:])
    else:
        for rows in rows_by_type(info).values():
            if (rows := rows[placed[rows]]).size:
                flat = _flatten_by_angle(mne.pick_info(info, rows, verbose="error"))
                linked[np.ix_(rows, rows)] = _neighbours(flat)
    return sparse.coo_array(linked)
