"""The colour of a map, which stays near the sensors and within their values."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.patches import Wedge
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from .._checks import check_bool, check_choice, check_int
from ..sensors._geometry import distinct_points
from ._surfaces import Surface

_PIXELS = 200
_LONGEST_REACH = 0.35  # of the head's radius: just closes the gaps of a 10-20 cap
_FADED = 0.3  # the opacity of what is within chance
_BLENDS = {"linear": LinearNDInterpolator, "cubic": CloughTocher2DInterpolator}


@dataclass(frozen=True)
class MapStyle:
    """The options that maps share with those of MNE."""

    names: Any = False
    contours: Any = 0
    sphere: Any = None
    mask_params: dict[str, Any] | None = None
    cnorm: Any = None
    colorbar: bool = True
    image_interp: str | None = None
    extrapolate: str = "auto"

    def __post_init__(self) -> None:
        check_choice(self.image_interp, "image_interp", ("nearest", *_BLENDS, None))
        check_choice(self.extrapolate, "extrapolate", ("auto", "local", "head", "box"))
        check_bool(self.colorbar, "colorbar")
        if not np.ndim(self.contours):
            check_int(self.contours, "contours", 0, 100)


def _find_reach(places: np.ndarray) -> np.ndarray:
    """Give how far each place's colour goes: far enough to meet its neighbours'."""
    distances = KDTree(places).query(places, [2, 3, 4])[0]  # infinite where too few
    return np.minimum(0.95 * distances.mean(axis=1), _LONGEST_REACH)


@lru_cache(8)
def _lay_out(packed: bytes, radius: float) -> tuple[np.ndarray, ...]:
    """Give the pixels, each one's nearest place, and whether that reaches it."""
    places = np.frombuffer(packed).reshape(-1, 2)
    centres = (np.arange(_PIXELS) + 0.5) * 2 * radius / _PIXELS - radius
    pixels = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    distance, nearest = KDTree(places).query(pixels)
    return pixels, nearest, distance <= _find_reach(places)[nearest]


def _blend(kind: str, places: np.ndarray, values: np.ndarray, at: np.ndarray) -> Any:
    """Interpolate between the known places, but never beyond their values."""
    known = np.isfinite(values)
    try:
        blended = _BLENDS[kind](places[known], values[known])(at)
    except QhullError:  # too few, or in one line
        return np.full(len(at), np.nan)
    return blended.clip(values[known].min(), values[known].max())


def paint(
    ax: Any,
    surface: Surface,
    values: np.ndarray,
    faded: np.ndarray | None,
    *,
    half: bool,
    norm: Any,
    cmap: Any,
    style: MapStyle,
) -> None:
    """Colour a head or disc, or only its right half.

    Where ``faded`` is given, each sensor has a patch of its own colour by default, so
    that none that passed a test tints one that did not. Else the colours blend.
    """
    known = np.isfinite(values)
    if not known.any():
        return
    # A missing sensor keeps its patch, which stays blank.
    places, place = distinct_points(np.r_[surface.points, surface.absent])
    place, radius = place[: len(values)], surface.radius
    counts = np.bincount(place[known], minlength=len(places))
    sums = np.bincount(place[known], values[known], len(places))
    means = sums / np.where(counts, counts, np.nan)
    pixels, nearest, is_near = _lay_out(places.tobytes(), radius)
    is_local = style.extrapolate in ("auto", "local")
    colours = np.where(is_near | (not is_local), means[nearest], np.nan)
    kind = style.image_interp or ("linear" if faded is None else "nearest")
    if kind != "nearest":
        blended = _blend(kind, places, means, pixels)
        colours = np.where(np.isnan(blended + colours), colours, blended)
    opacity, grid = None, colours.reshape(_PIXELS, _PIXELS)
    if faded is not None:
        vivid = np.bincount(place, known & ~faded, len(places)) > 0
        opacity = np.where(vivid, 1.0, _FADED)[nearest].reshape(grid.shape)
    frame = {"origin": "lower", "extent": (-radius, radius, -radius, radius)}
    drawn = [
        ax.imshow(grid, cmap, norm, alpha=opacity, interpolation="nearest", **frame)
    ]
    if np.any(style.contours) and np.nanmin(means) < np.nanmax(means):
        lines = {"colors": "k", "linewidths": 0.4}
        drawn.append(ax.contour(grid, style.contours, **lines, **frame))
    angles = (-90, 90) if half else (0, 360)
    for artist in drawn:
        artist.set_clip_path(Wedge((0, 0), radius, *angles, transform=ax.transData))
