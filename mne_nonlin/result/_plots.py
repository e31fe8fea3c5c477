"""The plots that every container has."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import mne
import numpy as np
import xarray as xr

from .._checks import check_bool, check_positive
from .._docs import fill_doc
from .._order import set_order
from ..sensors._geometry import rows_by_type
from ._traits import Traits
from ._uncertainty import Estimate, list_added, select_as


def _find_ends(estimate: Estimate) -> list[xr.DataArray] | None:
    """Give the two ends of the interval, unless no value has one."""
    interval = estimate.interval("")
    if not interval or interval["_se"].isnull().all():
        return None
    return [estimate.value.copy(data=interval[end].values) for end in ("_low", "_high")]


class Plots:
    """The drawing half of :class:`Result`. Subclasses say what to draw by its hooks."""

    info: mne.Info
    params: dict[str, Any]
    _data: xr.Dataset

    if TYPE_CHECKING:

        @property
        def main_variable(self) -> str: ...  # noqa: D102
        def _traits_of(self, name: str) -> Traits: ...
        def _name_sensor_variable(self) -> str | None: ...
        def _mean(self, variable: str | None) -> xr.DataArray: ...
        def _estimate(self, variable: str | None) -> Estimate: ...
        def _list_key_variables(self) -> list[str]: ...
        def _as_shown(self) -> Any: ...
        def _picked(self, picks: Any) -> Any: ...
        def sel(self, **coords: Any) -> Any: ...  # noqa: D102

    def _bounds(self, name: str) -> list[xr.DataArray] | None:
        """Give the two ends of a variable's interval, if it has one."""
        ends = [f"{name}_low", f"{name}_high"]
        if self._traits_of(name).has_interval and ends[0] in self._data:
            return [self._data[end] for end in ends]
        return _find_ends(self._estimate(name))

    def _bound_means(self, name: str) -> Callable[[Any], list[Any]] | None:
        """Give a function for the interval of the mean over a part's channels."""
        if not (ends := self._bounds(name)) or "source" in self._data[name].dims:
            return None
        if "channel" not in self._data[name].dims:
            return lambda part: [select_as(end, part) for end in ends]
        estimate = self._estimate(name)
        return None if estimate.deviations is None else estimate.bound_mean

    def _list_panels(self) -> list[str]:
        """Name the measures of one recording's conditions, if they fit in a grid."""
        names = self._list_key_variables()
        fit = all({*self._data[n].dims} == {"condition", "channel"} for n in names)
        is_one_type = len(rows_by_type(self.info)) == 1
        return names if fit and is_one_type and len(names) > 1 else []

    def _drawn(self, variable: str | None) -> xr.DataArray:
        """Give the mean that plots draw, which tells them whether its sign matters."""
        values = self._mean(variable or self.main_variable)
        is_signed = self._traits_of(values.name).is_signed
        return values.assign_attrs(is_signed=is_signed, is_directed=self._is_directed())

    def _is_directed(self) -> bool:
        """Tell whether a value over pairs runs from its source to its target."""
        return self.params.get("directed", True)

    def _map(self, variable: str | None) -> dict[str, Any]:
        """Give the values of a topomap, and the test that its marks show."""
        values = self._drawn(variable or self._name_sensor_variable())
        traits = self._traits_of(values.name)
        # An excess over chance is negative only by chance, and then slightly.
        is_excess = traits.is_debiased or traits.has_floor
        is_excess &= not traits.follows_polarity
        signed = (traits.is_signed and not is_excess) or "contrast" in values.attrs
        spec = {"values": values, "signed": signed}
        if traits.is_tested:
            spec["p_values"] = self._data.get("p_corrected", np.nan)
            spec["meaning"] = self._explain_marks()
        if (tested := f"{values.name}_p_corrected") in list_added(self._data):
            spec |= {"p_values": self._data[tested], "meaning": self._explain_marks()}
        return spec

    def _explain_marks(self, alpha: float = 0.05) -> str:
        if list_added(self._data):
            return f"the conditions differ (p ≤ {alpha:g}, Holm)"
        return f"significant (p ≤ {alpha:g}, corrected)"

    def _over_time(self) -> Any:
        """Give the result as plots over time show it."""
        return self

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        picks: Any = None,
        hemispheres: bool = False,
        by: Any = None,
        order: Any = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Plot the mean over segments: as curves, a matrix, or a point per channel.

        A result of :func:`over_time` gives a time course, with its annotations shaded.
        Several measures by condition get a panel each, for the mean over channels.
        A point shows its 95 % interval if it has one. Stacked results show each
        group's mean with its standard error. Sensor types are never averaged together.

        Parameters
        ----------
        {compared}
        {shown}
        hemispheres : bool
            Whether curves show the mean of each hemisphere, not each channel.
        {by_and_order}
        {axes_and_figure}

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> figure = power.plot(picks="O1", show=False)
        """
        from ..viz._values import plot_point_panels, plot_values

        shown = self._picked(picks)._over_time()
        if variable is None and axes is None and (names := shown._list_panels()):
            means = [shown._estimate(name).mean("channel") for name in names]
            arrays = [set_order(mean.value, by, order) for mean in means]
            return plot_point_panels(arrays, by, axes, show, [*map(_find_ends, means)])
        values = set_order(shown._drawn(variable), by, order)
        bounds = shown._bounds(values.name), shown._bound_means(values.name)
        return plot_values(shown.info, values, *bounds, hemispheres, by, axes, show)

    @fill_doc
    def plot_image(
        self,
        variable: str | None = None,
        *,
        picks: Any = None,
        alpha: float = 0.05,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw each channel as a row, against time or else the delay.

        Parameters
        ----------
        {compared}
        {shown}
        alpha : float
            Values whose ``p_corrected`` is this or less are outlined.
        {axes_and_figure}
        """
        from ..viz._figure import mean_of_recordings
        from ..viz._image import plot_image

        shown = self._picked(picks)._over_time()
        alpha = check_positive(alpha, "alpha")
        spec = shown._map(variable)
        values = mean_of_recordings(spec["values"])
        p = spec.get("p_values")
        sure, note = xr.zeros_like(values, bool), ""
        if isinstance(p, xr.DataArray) and p.dims == values.dims and p.notnull().any():
            sure, note = p <= alpha, shown._explain_marks(alpha)
        signed = spec.get("signed", False)
        return plot_image(shown.info, values, sure, signed, note, axes, show)

    def _map_several(self, variables: Any) -> dict[str, Any]:
        """Put the maps of some variables along a dimension, without their tests."""
        specs = [self._map(name) for name in variables]
        arrays = [spec["values"] for spec in specs]
        if not arrays or len({array.dims for array in arrays}) > 1:
            raise ValueError("One grid takes variables with the same dimensions.")
        titles = [array.attrs.get("long_name", array.name) for array in arrays]
        units = [array.attrs.get("units", "") for array in arrays]
        values = xr.concat(arrays, "quantity", coords="minimal", compat="override")
        values = values.assign_coords(quantity=titles, unit=("quantity", units))
        signed = all(spec["signed"] for spec in specs)
        return specs[0] | {"values": values, "signed": signed, "p_values": None}

    @fill_doc
    def plot_topomap(
        self,
        variable: str | list[str] | None = None,
        *,
        times: Any = None,
        picks: Any = None,
        by: Any = None,
        order: Any = None,
        ch_type: str | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        share_scale: bool = True,
        half: bool = False,
        names: Any = False,
        contours: Any = 6,
        sphere: Any = None,
        mask_params: dict[str, Any] | None = None,
        cnorm: Any = None,
        colorbar: bool = True,
        image_interp: str | None = None,
        extrapolate: str = "auto",
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Map the mean over segments, on a head or on the two discs of a probe.

        Each scale, band, condition or term gets a panel, as do up to five delays or
        horizons (choose others with :meth:`sel`). With more delays and no variable
        named, irreversibility shows the time scales that :meth:`describe` counts.
        Sensors that share a place, such as planar gradiometers, are averaged. Parcels
        of the brain get a row for each pair.

        Where the variable has a test, a white dot marks each sensor that passed it
        after correction. A cross marks a sensor without a value. No colour goes beyond
        the sensors' own values.

        An asymmetry, or a test of one, covers the whole head: each sensor shows its
        side minus the other, and the left ones are drawn as mirror images of the right.
        What has no sign, such as a p-value, is the same at both sensors of a pair.

        Parameters
        ----------
        variable : str | list of str | None
            The variable to draw; None takes the main one. A list gives one grid, in
            which each has its own scale.
        times : float | list of float | None
            For a result of :func:`over_time`, the windows to draw; None takes five.
        {shown}
        {by_and_order}
        ch_type : str | None
            The sensor type to draw; None gives each type its own row.
        vlim : tuple
            The ends of the colour scale, in the result's units; None follows the data.
        cmap : str | matplotlib.colors.Colormap | None
            The colours; None takes reds, with blues for negative values.
            Differences, statistics and asymmetries are centred on zero.
        share_scale : bool
            False gives each band, scale, time and sensor type a colour bar of its own.
            Groups, and the two sides of a probe, always share one.
        half : bool
            Whether an asymmetry shows only the right half, as right minus left. The
            ends of its intervals, and a list of variables, always do.
        names : bool | list of str | callable
            Whether to name the sensors, or what to call them.
        contours : int | array of float
            The most contour lines, or their levels. Negative ones are dashed.
        sphere : float | tuple | str | None
            The head's radius or ``(x, y, z, radius)`` in metres, ``"auto"`` or
            ``"eeglab"``, as in :func:`mne.viz.plot_topomap`. None draws the standard
            10-20 positions with ``(0, 0.02, 0.035, 0.12)``, and 0.095 is MNE's default.
            A dual probe has no head, and ignores it.
        mask_params : dict | None
            Matplotlib's options for the dots of the sensors that passed the test.
        cnorm : matplotlib.colors.Normalize | None
            How values become colours, in place of ``vlim``.
        colorbar : bool
            Whether to draw a colour bar.
        image_interp : "linear" | "cubic" | "nearest" | None
            How colours blend. None takes ``"cubic"``, and ``"nearest"`` gives each
            sensor a tile, without contours.
        extrapolate : "auto" | "local" | "head" | "box"
            ``"local"`` leaves blank what is far from a sensor, and the last two fill
            the head. ``"auto"`` fills it only if the sensors cover most of it.
        {axes_and_figure}

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> power = nl.compute_band_power(raw)
        >>> figure = power.sel(band="alpha").plot_topomap(show=False)
        """
        from ..viz._paint import MapStyle
        from ..viz._topomap import plot_topomaps

        shown = self._picked(picks)._over_time()
        if variable is None and axes is None:
            shown = shown._as_shown()
        shown = shown if times is None else shown.sel(time=np.ravel(times).tolist())
        is_one = variable is None or isinstance(variable, str)
        spec = shown._map(variable) if is_one else shown._map_several(variable)
        spec["values"] = set_order(spec["values"], by, order)
        spec["half"] = check_bool(half, "half") or spec.get("half", False)
        spec |= {"most_times": 5 if times is None else np.size(times)}
        spec |= {"by": by, "ch_type": ch_type, "vlim": vlim, "cmap": cmap}
        spec["share_scale"] = check_bool(share_scale, "share_scale") and is_one
        looks = names, contours, sphere, mask_params, cnorm, colorbar
        style = MapStyle(*looks, image_interp, extrapolate)
        return plot_topomaps(shown.info, **spec, style=style, axes=axes, show=show)
