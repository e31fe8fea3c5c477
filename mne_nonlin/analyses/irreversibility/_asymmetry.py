"""Asymmetry between and within the hemispheres."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import mne
import numpy as np
import xarray as xr

from ..._checks import join_names
from ..._docs import fill_doc
from ..._messages import collect_warnings, warn
from ...findings._labels import lower_first
from ...result._access import condense, dataset_of, estimate_of, mean_of, traits_of
from ...result._base import Result, check_result, find_container, name_container
from ...result._difference import CONTRAST
from ...result._findings import name_variable
from ...result._runs import copy_layout
from ...result._sensors import GEOMETRY, place_sensors
from ...result._stack import map_recordings
from ...result._surrogates import SURROGATE, label_surrogate
from ...result._traits import PLAIN, TEST, Traits
from ...result._uncertainty import Estimate, add_tests, list_added
from ...sensors import _geometry as geometry
from ...sensors._pairs import find_homologous_pairs
from ...sensors._probe import front_back_mirrors, probe_slots
from .._surrogates import carry_surrogates
from ._scales import REVERSIBLE, word_floor_caution

_SIDES = {"left": -1, "right": 1}
_OF_CONTRAST = "of_contrast"  # marks the asymmetry of a difference
_EITHER_SIDE = "Either side is irreversible (no test between the sides)"
_SIDE_WORDS = "the left is higher", "the right is higher"
_DEFINITIONS = {
    "difference": "The interhemispheric asymmetry was each right sensor's value minus "
    "that of its mirror image on the left, averaged over those pairs.",
    "log_ratio": "The interhemispheric asymmetry was log10(right / left) of each right "
    "sensor and its mirror image on the left [Bernardi].",
    "slope": "The front-back slope was the least-squares slope of each hemisphere's "
    "values on the sensors' distance towards the back, without the midline.",
    "beta": "The front-back index weighed each sensor's distance towards the back by "
    "its value, from -1 (front) to 1 (back) in each hemisphere [Bernardi].",
}
_SHORTEST_BASELINE = 1e-3  # metres of spread from front to back that give a slope


def _labelled(values: xr.DataArray, long_name: str, **attrs: str) -> xr.DataArray:
    values = values.copy(deep=False)
    values.attrs = {"long_name": long_name, "units": ""} | attrs
    return values


def _label_contrast(values: xr.DataArray, of: xr.DataArray, words: str) -> xr.DataArray:
    long_name = f"{of.attrs.get('long_name', '')}, {words}"
    return _labelled(values, long_name, units=of.attrs.get("units", ""), of=of.name)


def _entitle(values: xr.DataArray, title: str, origin: Result, of: Any) -> None:
    """Name a variable for tables and sentences, after the one that it is of."""
    measure = lower_first(name_variable(origin, str(of.name)))
    if "conditions" in of.attrs:
        measure += f" ({of.attrs[CONTRAST]})"
    if CONTRAST in of.attrs:
        values.attrs[_OF_CONTRAST] = of.attrs[CONTRAST]
    values.attrs["title"] = title.format(measure)


def _sum_pairs(log_ratio: xr.DataArray) -> xr.DataArray:
    total = log_ratio.sum("channel", min_count=1)
    return _labelled(total, "Sum of log10(right / left)")


def _summarise_pairs(data: xr.Dataset) -> xr.Dataset:
    """Add what is taken over all pairs. Results saved before them have no means."""
    data = data.assign(total=_sum_pairs(data["log_ratio"]))
    if "difference" not in data:
        return data
    mean = Estimate.read(data, "difference").mean("channel")
    mean.value.attrs["long_name"] += ", mean of the pairs"
    mean.value.attrs.pop("title", None)
    data = data.assign(mean_difference=mean.value.variable)
    if "p_value" in data:
        data = data.assign(mean.interval("mean_difference") | mean.tests("mean_"))
    data = data.assign(
        mean_log_ratio=_labelled(
            data["log_ratio"].mean("channel"), "Mean of log10(right / left)"
        ),
        **mean.internals("mean_difference"),
    )
    if f"difference{SURROGATE}" in data:
        ratios, differences = (data[n + SURROGATE] for n in ("log_ratio", "difference"))
        of_copies = {
            "total": _sum_pairs(ratios),
            "mean_difference": differences.mean("channel"),
            "mean_log_ratio": ratios.mean("channel"),
        }
        for name, values in of_copies.items():
            data[name + SURROGATE] = label_surrogate(values.variable, data[name])
    return add_tests(data) if list_added(data) else data


def _inherit(
    data: xr.Dataset, params: dict[str, Any], contrast: str, directions: tuple
) -> tuple[Traits, Traits]:
    """Give the traits of an asymmetry's ratios, and those of its contrast."""
    container = find_container(params.get("analysis"))
    origin = container._list_traits(data, params | {"analysis": None})
    of_ratio = origin.get(params.get("variable", ""), PLAIN)
    of_contrast = of_ratio
    if contrast in data:
        of_contrast = origin.get(data[contrast].attrs.get("of"), PLAIN)
    is_debiased = of_contrast.is_debiased
    if of_ratio.has_floor:
        caution = word_floor_caution(contrast, is_debiased and data[contrast].count())
        of_ratio = replace(of_ratio, caution=caution)
    if of_contrast.has_floor:
        caution = f"{REVERSIBLE} Name no variable when you compute the asymmetry."
        of_contrast = replace(of_contrast, caution=caution)
    own: dict[str, Any] = {"is_signed": True, "title": "", "biased_form": ""}
    # The asymmetry of a change does not say which side is higher in either condition.
    is_of_change = any(_OF_CONTRAST in one.attrs for one in data.values())
    own["directions"] = () if is_of_change else directions
    names = ("beta", "slope") if contrast == "slope" else ("log_ratio", "difference")
    of_ratio = replace(of_ratio, definition=_DEFINITIONS[names[0]])
    of_contrast = replace(of_contrast, definition=_DEFINITIONS[names[1]])
    of_ratio = replace(of_ratio, **own, is_main=False, is_tested=False)
    of_contrast = replace(of_contrast, **own, is_main=is_debiased)
    return of_ratio, replace(of_contrast, is_tested=True, has_interval=True)


def _warn_of_unequal_pairs(log_ratio: xr.DataArray) -> None:
    """Warn where people's sums over pairs have other terms."""
    known = log_ratio.notnull()
    summed = known.any("channel")  # whoever has no pair has no total either
    uneven = known.any("recording") & (summed & ~known).any("recording")
    if uneven.any():
        names = uneven["channel"].values[uneven.any(set(uneven.dims) - {"channel"})]
        warn(
            "'total' sums over other pairs in some recordings, which lack the pairs of "
            f"{join_names(names)}, so it can differ for that reason alone. Pick the "
            "pairs that everyone has, or use 'mean_difference' or 'mean_log_ratio'."
        )


class InterhemisphericAsymmetry(Result):
    """Right against left, for each homologous pair.

    See :func:`interhemispheric_asymmetry` for the variables. ``total`` and the means
    follow the pairs that ``pick`` and ``sel`` keep, but ``p_corrected`` stays
    corrected for all pairs. A new mean is corrected for the scales that are left, so
    pick pairs before scales. For irreversibility, plots show ``difference`` unless
    another variable is named.
    """

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        ratio, difference = _inherit(data, params, "difference", _SIDE_WORDS)
        of_mean, _ = _inherit(data, params, "mean_difference", _SIDE_WORDS)
        return {
            "log_ratio": ratio,
            **dict.fromkeys(("total", "mean_log_ratio"), of_mean),
            **dict.fromkeys(("significant", "mean_p_value", "mean_p_corrected"), TEST),
            "difference": difference,
            "mean_difference": replace(difference, is_tested=False),
        }

    def _mean(self, variable: str | None) -> xr.DataArray:
        if variable == "total" and "recording" in self._data.dims:
            _warn_of_unequal_pairs(self._data["log_ratio"])
        return super()._mean(variable)

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        if "channel" not in coords:
            return super()._select(coords)
        # Pairs first, so that the mean's correction still covers every scale.
        pairs = super()._select({"channel": coords["channel"]})
        if pairs.sizes["channel"] != self._data.sizes["channel"]:
            pairs = _summarise_pairs(pairs)
        rest = {name: wanted for name, wanted in coords.items() if name != "channel"}
        return Result(self.info, pairs, self.params)._select(rest)

    def _explain_marks(self, alpha: float = 0.05) -> str:
        return f"the sides differ (p ≤ {alpha:g}, Holm)"

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable)
        if spec["values"].name == "log_ratio":
            spec["p_values"] = np.nan
        return spec | {"asymmetry": True, "signed": spec["values"].attrs["is_signed"]}


class IntrahemisphericAsymmetry(Result):
    """Back against front, for each hemisphere.

    See :func:`intrahemispheric_asymmetry` for the variables. For irreversibility,
    plots show ``slope`` unless another variable is named.
    """

    @classmethod
    def _list_traits(
        cls, data: xr.Dataset, params: dict[str, Any]
    ) -> dict[str, Traits]:
        what = "the value"
        if params.get("variable") == "rate" and "scale" in data.coords:
            what = "the {scale} rate"
        front, back = (
            f"on the {{hemisphere}}, {what} rises towards the {end}"
            for end in ("front", "back")
        )
        words = front, back
        return dict(zip(("beta", "slope"), _inherit(data, params, "slope", words)))


def _has_own_geometry(result: Result) -> bool:
    """Tell whether this is a stack of recordings whose sensors lie differently."""
    check_result(result)
    return GEOMETRY in dataset_of(result) and "recording" in dataset_of(result).dims


def _choose_variable(result: Result) -> str:
    """Take a debiased variable even if it is NaN, so that all recordings agree."""
    debiased = (v for v in result.variables if traits_of(result, v).biased_form)
    return next(debiased, result.main_variable)


def _prepare(
    result: Result, variable: str | None
) -> tuple[Result, xr.DataArray, Estimate, dict]:
    """Give the values for Bernardi's ratios, and the estimate for the contrasts."""
    if GEOMETRY in (data := dataset_of(result)):  # one recording, chosen from a stack
        result = type(result)(place_sensors(result.info, data), data, result.params)
    if "delay" in data.dims:
        result = condense(result)
    if variable is None:
        variable = _choose_variable(result)
    estimate = estimate_of(result, variable)
    # A ratio needs positive values, which a debiased variable has not.
    biased = traits_of(result, variable).biased_form
    values = mean_of(result, biased) if biased in result.variables else estimate.value
    if traits_of(result, str(values.name)).follows_polarity:  # it has no ratio
        values = values.where(False)
    if "channel" not in values.dims:
        raise ValueError(
            f"{values.name!r} has no value for each channel, so it has no asymmetry."
        )
    origin = {"analysis": name_container(type(result)), "variable": values.name}
    return result, values, estimate, result.params | origin


def _build(variables: dict[str, Any], labels: xr.DataArray) -> xr.Dataset:
    """Join the variables, renaming users' columns that take a name of ours."""
    coords = {
        f"metadata_{name}" if name in variables else name: coord.variable
        for name, coord in labels.coords.items()
    }
    plain = {name: getattr(v, "variable", v) for name, v in variables.items()}
    return xr.Dataset(plain, coords)


def _split(array: Any, lefts: list[str], rights: list[str]) -> tuple[Any, Any]:
    """Give the left and the right values, both labelled by the right channels."""
    left = array.sel(channel=lefts).assign_coords(channel=rights)
    return left, array.sel(channel=rights)


def _log_ratio(left: xr.DataArray, right: xr.DataArray) -> xr.DataArray:
    if (undefined := (left <= 0) | (right <= 0)).any():
        others = [dim for dim in undefined.dims if dim != "channel"]
        names = join_names(right["channel"].values[undefined.any(others).values])
        warn(
            f"The log ratio is NaN where {right.name!r} is not positive, in the pairs "
            f"of {names}. Use 'difference' there, or a positive variable."
        )
    ratio = right.where(~undefined) / left.where(~undefined)
    return _labelled(np.log10(ratio), "log10(right / left)")


def _subtract(estimate: Estimate, lefts: list[str], rights: list[str]) -> Estimate:
    left, right = _split(estimate.value.astype(float), lefts, rights)
    value = _label_contrast(right - left, estimate.value, "right − left")
    if estimate.deviations is None:
        return Estimate(value)
    left, right = _split(estimate.deviations, lefts, rights)
    df = np.minimum(*_split(estimate.df, lefts, rights))
    return Estimate(value, right - left, df)


@carry_surrogates
@fill_doc
def interhemispheric_asymmetry(
    result: Result, variable: str | None = None
) -> InterhemisphericAsymmetry:
    """Compare each right sensor with its mirror image on the left.

    For irreversibility this also tests, within each recording, whether the sides
    differ. To ask the same of a group, use :func:`mne_nonlin.stats.compare_groups`.

    Parameters
    ----------
    result : Result
        Any result with channels, single or stacked. It is averaged over segments
        first, and irreversibility also over its time scales.
    variable : str | None
        The variable to use; None takes the main one. For irreversibility, None takes
        ``debiased`` for the differences and ``rate`` for the ratios. ``"updown"`` has
        differences with the same tests, and its ratios are NaN.

    Returns
    -------
    asymmetry : InterhemisphericAsymmetry
        Each pair stands at its right channel, whose partner is the coordinate
        ``left``. ``log_ratio`` is ``log10(right / left)`` and ``difference`` is right
        minus left. ``total`` sums the log ratios that are not NaN, and
        ``mean_log_ratio`` and ``mean_difference`` average over the pairs.

        A difference of the debiased rate has its standard error ``difference_se``, a
        95 % interval from ``difference_low`` to ``difference_high``, a two-sided
        ``p_value``, and ``p_corrected`` by Holm's rule over pairs and scales. The
        same names with ``mean_`` in front belong to ``mean_difference``.

        For irreversibility, ``significant`` says only that either side has
        p <= 0.05. It is no test between the sides.

    See Also
    --------
    intrahemispheric_asymmetry, find_homologous_pairs

    References
    ----------
    {cite Bernardi}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(side="right", scale="slow", rng=0)
    >>> between = nl.interhemispheric_asymmetry(nl.compute_irreversibility(raw, rng=0))
    >>> print(between.sel(scale="slow").get_data("mean_difference_low") > 0)
    True
    """
    if _has_own_geometry(result):
        return map_recordings(interhemispheric_asymmetry, result, variable)
    result, values, estimate, params = _prepare(result, variable)
    lefts, rights = map(list, zip(*find_homologous_pairs(result.info)))
    log_ratio = _log_ratio(*_split(values, lefts, rights))
    variables = {"log_ratio": log_ratio, "total": _sum_pairs(log_ratio)}
    data = dataset_of(result)
    p = data.get(f"{variable}_p_value", data.get("p_value"))
    if traits_of(result, _choose_variable(result)).biased_form and p is not None:
        p_left, p_right = _split(p, lefts, rights)
        either = (p_left <= 0.05) | (p_right <= 0.05)
        variables["significant"] = _labelled(either, _EITHER_SIDE)
    difference = _subtract(estimate, lefts, rights)
    variables |= {"difference": difference.value}
    if traits_of(result, str(estimate.value.name)).has_interval:
        variables |= difference.interval("difference") | difference.tests()
    variables |= difference.internals("difference") | copy_layout(dataset_of(result))
    data = _summarise_pairs(_build(variables, log_ratio))
    data = data.assign_coords(left=("channel", lefts))
    _entitle(
        data["difference"], "Asymmetry of {} (right − left)", result, estimate.value
    )
    _entitle(data["log_ratio"], "Asymmetry of {}, log10(right / left)", result, values)
    info = geometry.pick_names(result.info, rights)
    return InterhemisphericAsymmetry(info, data, params)


def _with_mirror_image(info: mne.Info, known: np.ndarray) -> np.ndarray:
    """On a probe, drop the sensors whose front-back mirror image is missing."""
    slots = probe_slots(info)
    if slots is None:
        return known
    mirrors = front_back_mirrors()
    filled = np.zeros((*known.shape[:-1], mirrors.size), bool)
    filled[..., slots] = known
    return known & filled[..., mirrors[slots]]


def _find_distances(info: mne.Info, values: xr.DataArray) -> xr.DataArray:
    """Give rho: how far each sensor lies behind the mean of its side. NaN if unused."""
    front = geometry.head_positions(info)[:, 1]
    if np.isnan(front).all():
        raise ValueError(geometry.NO_POSITIONS)
    sides = geometry.hemispheres(info)
    if not sides.any():
        raise ValueError("All sensors lie on the midline: pick some off it.")
    values = values.transpose(..., "channel")
    known = _with_mirror_image(info, np.isfinite(values.values + front))
    used = [np.where(known & (sides == s), front, np.nan) for s in _SIDES.values()]
    y = xr.DataArray(np.array(used), dims=("hemisphere", *values.dims))
    return y.mean("channel") - y


def _compute_beta(info: mne.Info, values: xr.DataArray) -> xr.DataArray:
    rho = _find_distances(info, values)
    negative = ((values < 0) & rho.notnull()).any("channel")
    if negative.any():
        warn(
            f"beta is NaN where {values.name!r} is negative. Use 'slope' there, or a "
            "positive variable."
        )
    size = (abs(rho) * values).sum("channel")
    beta = (rho * values).sum("channel") / size.where(size > 0)
    return _labelled(beta.where(~negative), "Front-back index (front −1, back +1)")


def _fit_slope(info: mne.Info, estimate: Estimate) -> Estimate:
    rho = _find_distances(info, estimate.value)
    squares = (rho**2).sum("channel")
    weights = rho.fillna(0) / squares.where(squares > _SHORTEST_BASELINE**2)
    slope = estimate.weigh(weights, "channel")
    value = _label_contrast(slope.value, estimate.value, "slope towards the back")
    value.attrs["units"] = f"{value.attrs['units']} per m".strip()
    return slope._replace(value=value)


@carry_surrogates
@fill_doc
def intrahemispheric_asymmetry(
    result: Result, variable: str | None = None
) -> IntrahemisphericAsymmetry:
    """Measure whether each hemisphere's map is heavier at the back or the front.

    Parameters
    ----------
    result : Result
        Any result with channel positions, single or stacked. It is averaged over
        segments first, and irreversibility also over its time scales.
    variable : str | None
        The variable to use; None takes the main one. For irreversibility, None takes
        ``debiased`` for the slope and ``rate`` for beta.

    Returns
    -------
    asymmetry : IntrahemisphericAsymmetry
        With rho a sensor's distance in metres behind the mean of those used, ``beta``
        is ``sum(rho * value) / sum(|rho| * value)``, from -1 (front) to 1 (back), and
        ``slope`` is the least-squares slope of the value on rho. The midline is left
        out and, on a probe, the front-back mirror image of each missing sensor.

        A slope of the debiased rate has its standard error ``slope_se``, a 95 %
        interval from ``slope_low`` to ``slope_high``, a two-sided ``p_value`` within
        the recording, and ``p_corrected`` by Holm's rule over hemispheres and scales.

    See Also
    --------
    interhemispheric_asymmetry

    References
    ----------
    {cite Bernardi}

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raw = nl.simulation.simulate_eeg(side="both", gradient=1, rng=0)  # at the back
    >>> within = nl.intrahemispheric_asymmetry(nl.compute_irreversibility(raw, rng=0))
    >>> print(within.sel(scale="slow").get_data("slope_low") > 0)
    [ True  True]
    """
    if _has_own_geometry(result):
        return map_recordings(intrahemispheric_asymmetry, result, variable)
    result, values, estimate, params = _prepare(result, variable)
    beta = _compute_beta(result.info, values)
    slope = _fit_slope(result.info, estimate)
    variables = {"beta": beta, "slope": slope.value}
    if traits_of(result, str(estimate.value.name)).has_interval:
        variables |= slope.interval("slope") | slope.tests()
    variables |= slope.internals("slope") | copy_layout(dataset_of(result))
    data = _build(variables, beta).assign_coords(hemisphere=[*_SIDES])
    data = data.transpose("recording", "hemisphere", ..., missing_dims="ignore")
    _entitle(data["slope"], "Front-back slope of {}", result, estimate.value)
    _entitle(data["beta"], "Front-back index of {} (front −1, back +1)", result, values)
    return IntrahemisphericAsymmetry(result.info.copy(), data, params)


def list_asymmetries(result: Result) -> list[tuple[Result, str]]:
    """Give both asymmetries with their contrasts, where the sensors allow them."""
    contrasts = {
        "difference": interhemispheric_asymmetry,
        "slope": intrahemispheric_asymmetry,
    }
    is_tested = traits_of(result, result.main_variable).has_interval
    found = []
    for contrast, compute in contrasts.items():
        with suppress(ValueError), collect_warnings():
            asymmetry = compute(result)
            name = contrast if is_tested else asymmetry.main_variable
            if dataset_of(asymmetry)[name].count():
                found.append((asymmetry, name))
    return found
