"""Homologous sensors of the two hemispheres."""

import mne
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ._geometry import distinct_points, hemispheres, positions, rows_by_type, sites

__all__ = ["find_homologous_pairs"]

_FURTHEST = 0.018  # metres between a sensor and its partner's mirror image


def _by_position(info: mne.Info, rows: np.ndarray, free: np.ndarray) -> list[tuple]:
    loc, sides = positions(info), hemispheres(info)
    rows = rows[np.isfinite(loc[rows, 0])]
    left, right = (rows[(sides[rows] == side) & free[rows]] for side in (-1, 1))
    if not (left.size and right.size):
        return []
    places = distinct_points(loc[rows])[0]
    spacing = np.median(np.sort(cdist(places, places), axis=1)[:, 1])
    mirror = np.array([-1, 1, 1])
    gap = cdist(loc[left] * mirror, loc[right])
    close = gap <= min(spacing / 2, _FURTHEST)
    # Two planar gradiometers share each place: their directions tell them apart.
    axis = np.nan_to_num([ch["loc"][3:6] for ch in info["chs"]])
    turned = 1 - np.abs(axis[left] * mirror @ axis[right].T)
    matches = linear_sum_assignment(np.where(close, gap + 1e-3 * turned, 1.0))
    return [(left[i], right[j]) for i, j in zip(*matches) if close[i, j]]


def find_homologous_pairs(info: mne.Info) -> list[tuple[str, str]]:
    """Pair each left sensor with its mirror image on the right.

    Electrodes are paired by 10-20 name. Other sensors are paired within one sensor
    type, where the mirrored position is within half the sensor spacing and 18 mm.

    Parameters
    ----------
    info : mne.Info
        The sensors. Bad and reference channels are left out.

    Returns
    -------
    pairs : list of tuple of str
        The ``(left, right)`` names, in the order of the right channels.
    """
    if not isinstance(info, mne.Info):
        raise TypeError(f"info must be an mne.Info, got {type(info).__name__}.")
    kinds = dict.fromkeys(("meg", "eeg", "csd", "ecog", "seeg", "dbs", "fnirs"), True)
    good = mne.pick_types(info, ref_meg=False, exclude="bads", **kinds)
    pairs: list[tuple] = []
    if good.size:
        info = mne.pick_info(info, good, verbose="error")
        parsed = sites(info)
        unnamed = np.array([site is None for site in parsed])
        for rows in rows_by_type(info).values():
            waiting = [row for row in rows if (site := parsed[row]) and site[1] < 0]
            for row in rows:
                if (site := parsed[row]) and site[1] > 0:
                    twin = next(
                        (k for k in waiting if parsed[k] == (site[0], -1)), None
                    )
                    if twin is not None:
                        waiting.remove(twin)
                        pairs.append((twin, row))
            pairs += _by_position(info, rows, unnamed)
    if not pairs:
        raise ValueError(
            "There are no homologous pairs: that takes good channels on both sides, "
            "with 10-20 names or with positions (see set_standard_montage)."
        )
    pairs.sort(key=lambda pair: pair[1])
    return [(info.ch_names[left], info.ch_names[right]) for left, right in pairs]
