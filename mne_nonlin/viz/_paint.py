"""The colour of a map, which stays near the sensors and within their values."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Wedge
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from ..sensors._geometry import distinct_points
from ._surfaces import Surface

_PIXELS = 200
_LONGEST_REACH = 0.33  # of the head's radius: just closes the gaps of a 10-20 cap
_FADED = 0.3  # the opacity of what is within chance


def _find_reach(places: np.ndarray) -> np.ndarray:
    """Give how far each place's colour goes: far enough to meet its neighbours'."""
    distances = KDTree(places).query(places, [2, 3, 4])[0]  # infinite where too few
    return np.minimum(0.9 * distances.mean(axis=1), _LONGEST_REACH)


def _interpolate(places: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Blend linearly between the known places, which never overshoots."""
    known = np.isfinite(values)
    try:
        return LinearNDInterpolator(places[known], values[known])(at)
    except QhullError:  # too few, or in one line
        return np.full(len(at), np.nan)


def paint(
    ax: Any,
    surface: Surface,
    values: np.ndarray,
    faded: np.ndarray | None,
    *,
    half: bool,
    vlim: tuple[float, float],
    cmap: Any,
) -> None:
    """Colour a head or disc, or only its right half.

    Where ``faded`` is given, each sensor has a patch of its own colour, so that none
    that passed a test tints one that did not. Else the colours blend.
    """
    known = np.isfinite(values)
    if not known.any():
        return
    # A missing sensor keeps its patch, which stays blank.
    places, place = distinct_points(np.r_[surface.points, surface.absent])
    place = place[: len(values)]
    counts = np.bincount(place[known], minlength=len(places))
    sums = np.bincount(place[known], values[known], len(places))
    means = sums / np.where(counts, counts, np.nan)
    radius = surface.radius
    centres = (np.arange(_PIXELS) + 0.5) * 2 * radius / _PIXELS - radius
    pixels = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    distance, nearest = KDTree(places).query(pixels)
    colours = np.where(distance <= _find_reach(places)[nearest], means[nearest], np.nan)
    opacity = None
    if faded is None:
        blended = _interpolate(places, means, pixels)
        colours = np.where(np.isnan(blended + colours), colours, blended)
    else:
        vivid = np.bincount(place, known & ~faded, len(places)) > 0
        opacity = np.where(vivid, 1.0, _FADED)[nearest].reshape(_PIXELS, _PIXELS)
    image = ax.imshow(
        colours.reshape(_PIXELS, _PIXELS),
        cmap=cmap,
        norm=plt.Normalize(*vlim),
        alpha=opacity,
        origin="lower",
        extent=(-radius, radius, -radius, radius),
        interpolation="nearest",
    )
    angles = (-90, 90) if half else (0, 360)
    image.set_clip_path(Wedge((0, 0), radius, *angles, transform=ax.transData))
