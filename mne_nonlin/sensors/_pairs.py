"""Homologous sensors of the two hemispheres."""

import re
from typing import NamedTuple

import mne
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from . import _geometry as geometry
from ._sources import has_vertices

_FURTHEST = 0.018  # metres between a sensor and its partner's mirror image
_ONE_HOUSING = 0.008  # metres between MEG sensors that share a place
_ALIGNED = np.cos(np.radians(40))  # of the directions in which partners sense
_MOST_TILT, _MOST_SHIFT = np.radians(20), 0.025  # of a helmet against the head


class _Mirror(NamedTuple):
    """The plane ``normal @ point == offset``."""

    normal: np.ndarray = np.array([1.0, 0.0, 0.0])
    offset: float = 0.0

    def reflect(self, points: np.ndarray, offset: float | None = None) -> np.ndarray:
        beyond = points @ self.normal - (self.offset if offset is None else offset)
        return points - 2 * np.outer(beyond, self.normal)


def _misfit(mirror: _Mirror, places: np.ndarray) -> float:
    return np.median(cdist(mirror.reflect(places), places).min(axis=1))


def _refine(mirror: _Mirror, places: np.ndarray) -> _Mirror:
    """Move a plane until it lies midway between the sensors that it matches best."""
    for _ in range(12):
        gaps = cdist(mirror.reflect(places), places)
        close = gaps.min(axis=1) <= np.quantile(gaps.min(axis=1), 0.8)
        matched, partners = places[close], places[gaps.argmin(axis=1)[close]]
        across = (matched - partners).T @ ((matched - partners) @ mirror.normal)
        if not across.any():
            break
        normal = across / np.linalg.norm(across)
        mirror = _Mirror(normal, ((matched + partners) / 2 @ normal).mean())
    return mirror


def _find_mirror(places: np.ndarray) -> _Mirror:
    """Give a rigid helmet's own plane of symmetry, or else the head's.

    No head sits quite straight. Mirrored in the head's plane, sensors would fall
    between those of the other side, and everyone would have other pairs.
    """
    head = _Mirror()
    if len(places) < 16:
        return head
    # A dense helmet nearly fits many planes, so start from several: about the head's,
    # and across the main axes of the sensors, one of which a true mirror must have.
    centre, tilts = places.mean(axis=0), np.radians([0, -6, 6, -12, 12])
    normals = [np.array([1, y, z]) for y in tilts for z in tilts]
    normals += list(np.linalg.svd(places - centre, full_matrices=False)[2])
    normals = [n for n in normals if abs(n[0]) > 0.9]
    normals = [n / np.linalg.norm(n) * np.sign(n[0]) for n in normals]
    fits = [_refine(_Mirror(n, centre @ n), places) for n in normals]
    near = [
        fit
        for fit in fits
        if fit.normal[0] > np.cos(_MOST_TILT) and abs(fit.offset) < _MOST_SHIFT
    ]
    best = min(near, key=lambda fit: round(_misfit(fit, places), 5), default=head)
    return best if _misfit(best, places) < 0.75 * _misfit(head, places) else head


def _group_alike(info: mne.Info) -> list[np.ndarray]:
    """Group the rows by sensor type, and optical channels by their wavelength too."""
    groups: dict[tuple[str, str], list[int]] = {}
    for row, (ch, kind) in enumerate(zip(info["chs"], info.get_channel_types())):
        light = ""
        if kind.startswith("fnirs"):  # a name may also tell a time gate or a moment
            named = re.fullmatch(r"S\d+_D\d+ (.+)", ch["ch_name"])
            light = named[1] if named else f"{ch['loc'][9]:g}"
        groups.setdefault((kind, light), []).append(row)
    return [np.array(rows) for rows in groups.values()]


def _may_pair(
    left: tuple[str, int] | None, right: tuple[str, int] | None, gap: float, most: float
) -> bool:
    """Judge by the gap from the mirror image, which mirrored names allow to be wide."""
    if left and right:
        return left[0] == right[0] and left[1] < right[1] and gap <= _FURTHEST
    return gap <= most


def _by_position(info: mne.Info, rows: np.ndarray, sides: np.ndarray) -> list[tuple]:
    loc = geometry.head_positions(info)
    rows = rows[np.isfinite(loc[rows, 0])]
    left, right = (rows[sides[rows] == side] for side in (-1, 1))
    if not (left.size and right.size):
        return []
    is_meg = info.get_channel_types()[rows[0]] in ("mag", "grad")
    places = geometry.distinct_points(loc[rows])[0]
    apart = cdist(places, places)
    apart[apart <= (_ONE_HOUSING if is_meg else 0)] = np.inf
    mirror = _find_mirror(places) if is_meg else _Mirror()
    gap = cdist(mirror.reflect(loc[left]), loc[right])
    most = min(np.median(apart.min(axis=1)) / 2, _FURTHEST)
    contacts = geometry.contacts(info)
    close = np.array(
        [
            [_may_pair(contacts[i], contacts[j], g, most) for j, g in zip(right, gaps)]
            for i, gaps in zip(left, gap)
        ]
    )
    cost = gap
    if is_meg:  # several sensors may share a place, and sense along different axes
        axes = geometry.sensing_directions(info)
        aligned = np.abs(mirror.reflect(axes[left], 0.0) @ axes[right].T)
        aligned = np.where(np.isnan(aligned), 1.0, aligned)
        close &= aligned >= _ALIGNED
        cost = gap + 0.02 * (1 - aligned)
    matches = linear_sum_assignment(np.where(close, cost, 1.0))
    return [(left[i], right[j]) for i, j in zip(*matches) if close[i, j]]


def _by_name(parsed: list[tuple[str, int] | None], rows: np.ndarray) -> list[tuple]:
    waiting: dict[str, list[int]] = {}
    for row in rows:
        if (site := parsed[row]) and site[1] < 0:
            waiting.setdefault(site[0], []).append(row)
    return [
        (waiting[site[0]].pop(0), row)
        for row in rows
        if (site := parsed[row]) and site[1] > 0 and waiting.get(site[0])
    ]


def find_homologous_pairs(info: mne.Info) -> list[tuple[str, str]]:
    """Pair each left sensor with its mirror image on the right.

    Electrodes are paired by 10-20 name, and bipolar leads by both their names.
    Parcels pair by ``-lh`` and ``-rh``, and CTF's sensors by ``ML`` and ``MR``. Other
    sensors are paired within one sensor type and wavelength, where the mirrored
    position is within half the sensor spacing and 18 mm. MEG sensors must also sense in
    mirrored directions, to within 40 degrees. Implanted contacts with names such as
    ``LA1`` and ``RA1`` pair by those names, if they mirror each other to within 18 mm.

    Electrode positions in turned axes are taken as their labels show them to be meant.
    Any other conflict between labels and positions gives a warning.

    Left and right are those of the head. If the sensors of a helmet mirror each other
    in a plane near the head's midline, that plane is used, so that the pairs do not
    change with the way the head lies.

    Parameters
    ----------
    info : mne.Info
        The sensors. Bad and reference channels are left out. The Info of a result
        lists linked references, such as the two mastoids, as bad.

    Returns
    -------
    pairs : list of tuple of str
        The ``(left, right)`` names, in the order of the right channels.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(2, rng=0).pick(["C3", "Cz", "C4"])
    >>> nl.find_homologous_pairs(raw.info)
    [('C3', 'C4')]
    """
    if not isinstance(info, mne.Info):
        raise TypeError(f"info must be an mne.Info, got {type(info).__name__}.")
    kinds = dict.fromkeys(("meg", "eeg", "csd", "ecog", "seeg", "dbs", "fnirs"), True)
    if has_vertices(info):
        raise ValueError(
            "Vertices have no mirror images. Analyse parcels, from "
            "mne_nonlin.make_parcel_signals, which pair by their names."
        )
    good = mne.pick_types(info, ref_meg=False, dipole=True, exclude="bads", **kinds)
    pairs: list[tuple] = []
    if good.size:
        info = geometry.pick_names(info, [info.ch_names[row] for row in good])
        parsed = geometry.sites(info)
        unnamed = np.array([site is None for site in parsed])
        sides = np.where(unnamed, geometry.hemispheres(info), 0)
        for rows in _group_alike(info):
            pairs += _by_name(parsed, rows) + _by_position(info, rows, sides)
    if not pairs and good.size and {-1, 1} <= {*sides}:
        raise ValueError(
            "There are no homologous pairs: no sensor lies close to the mirror image "
            "of another, within half their spacing and 18 mm. Check the positions, and "
            "that x = 0 is the midline."
        )
    if not pairs:
        raise ValueError(
            "There are no homologous pairs: that takes good channels on both sides, "
            "with 10-20 names or with positions (see set_standard_montage), or "
            "parcels whose names end in -lh and -rh."
        )
    pairs.sort(key=lambda pair: pair[1])
    return [(info.ch_names[left], info.ch_names[right]) for left, right in pairs]
