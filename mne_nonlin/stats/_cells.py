"""A variable as a matrix of people by cells, and test results back in its shape."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import check_choice, check_int, join_names
from .._labels import name_recordings
from .._messages import warn
from ..core._inference import CORRECTIONS, correct_family, half_width
from ..result._access import (
    dataset_of,
    estimate_of,
    key_variables_of,
    mean_of,
    traits_of,
)
from ..result._alike import list_averaged
from ..result._base import Result
from ..result._columns import find_people
from ..result._comparison import warn_of_comparison
from ..result._findings import name_tested
from ..result._pooling import pool_estimate
from ..result._stack import check_stacked
from ..result._surrogates import SURROGATE, is_surrogate
from ..result._traits import list_caveats, note_background
from ..result._uncertainty import Estimate
from ..sensors._geometry import rows_by_type

ALTERNATIVES = {0: "two-sided", 1: "greater", -1: "less"}


def _find_copies(study: Result, values: xr.DataArray) -> xr.DataArray:
    """Give a variable as measured in copies with the same spectrum, or else NaN."""
    if (name := f"{values.name}{SURROGATE}") in study.variables:
        return mean_of(study, name).transpose(*values.dims).rename(values.name)
    return xr.full_like(values, np.nan, float)


def _find_reliability(study: Result, values: xr.DataArray) -> np.ndarray:
    """Give, in each cell, 1 - mean(SE²) / variance of the recordings' means."""
    reliability = xr.full_like(values.isel(recording=0, drop=True), np.nan, float)
    estimate = estimate_of(study, str(values.name))
    if (
        estimate.deviations is None
        or estimate.df is None
        or values.sizes["recording"] < 3
    ):
        return reliability.values
    of_types: list[dict[str, Any]] = [{}]
    if "channel" in values.dims:
        names = np.array(study.ch_names)
        of_types = [{"channel": names[r]} for r in rows_by_type(study.info).values()]
    for channels in of_types:
        parts = estimate.value, estimate.deviations, estimate.df
        mean = pool_estimate(Estimate(*(part.sel(channels) for part in parts)))
        squared_error = mean.value.copy(data=mean.standard_error()[0] ** 2)
        n = mean.value.count("recording")
        squares = ((mean.value - mean.value.mean("recording")) ** 2).sum("recording")
        variance = squares.where(squares > 0) / (n - 1)
        found = 1 - squared_error.mean("recording") / variance
        reliability.loc[channels] = found.clip(min=0).reset_coords(drop=True)
    return reliability.values


def _flatten(array: xr.DataArray) -> np.ndarray:
    array = array.transpose("recording", ...).astype(float)
    return array.where(np.isfinite(array)).values.reshape(len(array), -1)


def _choose_variables(study: Result, variable: Any) -> list[str]:
    if variable is None or (isinstance(variable, str) and variable != "all"):
        return [variable or study.main_variable]
    if isinstance(variable, str):
        dims = {*mean_of(study, study.main_variable).dims}
        keys = key_variables_of(study)
        # Beside a debiased value stand its ingredients, which are no measures.
        is_debiased = traits_of(study, study.main_variable).is_debiased
        return [
            name
            for name in list_averaged(study)
            if {*(values := mean_of(study, name)).dims} == dims
            and values.count()
            and not is_surrogate(dataset_of(study), name)
            and (
                name in keys
                or (traits := traits_of(study, name)).is_debiased
                or not (is_debiased or traits.has_floor)
            )
        ]
    if not np.iterable(variable) or not (names := list(dict.fromkeys(variable))):
        raise ValueError(
            f"variable must be a name, a list of names or 'all', got {variable!r}."
        )
    return names


def _join_variables(arrays: list[xr.DataArray]) -> xr.DataArray:
    first = arrays[0]
    for other in arrays:
        if {*other.dims} != {*first.dims}:
            raise ValueError(
                f"One test takes variables with the same dimensions, but {first.name!r}"
                f" has {join_names(first.dims)} and {other.name!r} has "
                f"{join_names(other.dims)}. Test them apart, or average first."
            )
    units = [array.attrs.get("units", "") for array in arrays]
    joined = xr.concat(arrays, "variable", coords="minimal", compat="override")
    joined = joined.assign_coords(
        variable=[array.name for array in arrays], unit=("variable", units)
    )
    joined.attrs = {
        "long_name": "Value",
        "units": units[0] if len({*units}) == 1 else "",
    }
    return joined.rename("value")


class Cells:
    """Variables of a study; a cell is a channel, pair, band or a mix of them."""

    def __init__(self, study: Result, variable: Any) -> None:
        check_stacked(study)
        arrays = [mean_of(study, name) for name in _choose_variables(study, variable)]
        traits = {array.name: traits_of(study, array.name) for array in arrays}
        for name in traits:
            warn_of_comparison(study, name)
        self.debiased = [name for name in traits if traits[name].is_debiased]
        self.is_signed = all(one.is_signed for one in traits.values())
        array, self.origin = arrays[0], dict[str, Any]()
        if spectral := [
            name
            for name in traits
            if traits[name].follows_spectrum
            and not is_surrogate(dataset_of(study), name)
        ]:
            self.origin["spectral_variables"] = spectral
        if caveats := list_caveats(study.info, traits.values()):
            self.origin["caveats"] = caveats
        self.origin["meanings"] = {
            name: {
                **name_tested(study, name),
                "definition": one.definition,
                "note": note_background(one),
            }
            for name, one in traits.items()
        }
        # Surrogates are reversible, so their share in irreversibility is always 0.
        self.origin["no_share"] = [
            name for name, one in traits.items() if one.is_debiased or one.has_floor
        ]
        reliable = [_find_reliability(study, array) for array in arrays]
        self.reliability = np.concatenate([np.ravel(one) for one in reliable])
        if variable is None:
            untested = [name for name in key_variables_of(study) if name not in traits]
            self.origin["untested_variables"] = untested
        elif not isinstance(variable, str) or variable == "all":
            array = _join_variables(arrays)
            self.origin["tested_variables"] = {
                a.name: [a.attrs.get("long_name", a.name), traits[a.name].is_signed]
                for a in arrays
            }
        array = array.transpose("recording", ...).astype(float)
        self.study, self.name = study, array.name
        self.names: dict[int, str] = {}  # of the people, once they are numbered
        self.label = array.attrs.get("long_name", array.name)
        self.template = array.isel(recording=0, drop=True)
        # Whatever is done to the people is done to their copies, in further columns.
        self.values = self.with_copies = _flatten(array)
        if any(f"{name}{SURROGATE}" in study.variables for name in traits):
            copies = _flatten(_join_variables([_find_copies(study, a) for a in arrays]))
            copies = np.where(np.isnan(self.values), np.nan, copies)
            self.with_copies = np.c_[self.values, copies]
        # Each cell's variable, by number: that dimension comes first.
        self.kinds = np.arange(len(arrays)).repeat(self.template.size // len(arrays))
        self.mirror = self._find_mirror()

    def find_people(
        self, subject: str | None, compared: str | None = None, paired: bool = False
    ) -> tuple[str, np.ndarray]:
        """Give the column of people and each recording's person. Keep their names."""
        subject, people = find_people(self.study, subject, compared, paired)
        names = name_recordings(dataset_of(self.study), subject)
        self.names = dict(zip(people.tolist(), names))
        return subject, people

    def _find_mirror(self) -> np.ndarray:
        """Give the cell that each repeats: its transpose if symmetric, else itself."""
        numbers = self.template.copy(data=self.shaped(np.arange(self.template.size)))
        if "source" in numbers.dims and np.array_equal(
            numbers["source"], numbers["target"]
        ):
            dims = numbers.get_axis_num(("source", "target"))
            other = numbers.values.swapaxes(*dims).ravel()
            if np.allclose(self.values, self.values[:, other], 1e-9, 0, equal_nan=True):
                return np.minimum(numbers.values.ravel(), other)
        return numbers.values.ravel()

    def without_copies(self, values: Any) -> np.ndarray:
        return np.asarray(values)[:, : self.template.size]

    def keep(self, name: str, with_copies: np.ndarray) -> dict[str, xr.Variable]:
        """Label each person's values and, if there are any, their ``_copies``."""
        parts = np.hsplit(with_copies, with_copies.shape[1] // self.template.size)
        kept = [self.variable(part, self.label, None, ("person",)) for part in parts]
        for variable in kept:
            variable.attrs["is_signed"] = int(self.is_signed)
        return dict(zip((name, "_copies"), kept))

    def shaped(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(values.shape[:-1] + self.template.shape)

    def variable(
        self,
        values: np.ndarray,
        name: str,
        units: Any = "",
        first: tuple[str, ...] = (),
    ) -> xr.Variable:
        """Label flat values; units of None are the data's."""
        units = self.template.attrs.get("units", "") if units is None else units
        attrs = {"long_name": name, "units": units}
        return xr.Variable((*first, *self.template.dims), self.shaped(values), attrs)

    def tests(
        self, p: np.ndarray, corrected: np.ndarray, first: tuple[str, ...] = ()
    ) -> dict[str, xr.Variable]:
        return {
            "p_value": self.variable(p, "p-value", "", first),
            "p_corrected": self.variable(corrected, "Corrected p-value", "", first),
        }

    def model(self, *found: np.ndarray) -> dict[str, xr.Variable]:
        """Label a model's estimates, errors, statistics, df and both p-values."""
        estimate, error, statistic, df, p, corrected = found
        margin, each = half_width(error, df), ("term",)
        name = f"Effect on {self.name}"
        return {
            "estimate": self.variable(estimate, name, None, each),
            "standard_error": self.variable(error, "Standard error", None, each),
            "statistic": self.variable(statistic, "t", "", each),
            "df": self.variable(df, "Degrees of freedom", "", each),
            **self.tests(p, corrected, each),
            "converged": self.variable(np.isfinite(estimate[0]), "Converged"),
            **self.interval("estimate", name, estimate, margin, each),
        }

    def interval(
        self,
        name: str,
        title: str,
        values: np.ndarray,
        margin: np.ndarray,
        first: tuple[str, ...] = (),
    ) -> dict[str, xr.Variable]:
        label = f"{title}: 95 % interval"
        return {
            f"{name}_low": self.variable(values - margin, f"{label} from", None, first),
            f"{name}_high": self.variable(values + margin, f"{label} to", None, first),
        }

    def clusters(
        self, labels: np.ndarray, masses: np.ndarray, first: tuple[str, ...] = ()
    ) -> dict[str, xr.Variable]:
        return {
            "_cluster": self.variable(labels, "Cluster", "", first),
            "_mass": self.variable(masses, "Mass", "", first),
        }

    def count_tests(self, testable: np.ndarray) -> int:
        return int((testable & (self.mirror == np.arange(testable.size))).sum())

    def correct(self, p: np.ndarray, correction: str | None) -> np.ndarray:
        """Correct over the cells that were tested, counting a symmetric link once."""
        is_first = self.mirror == np.arange(p.size)
        return correct_family(np.where(is_first, p, np.nan), correction)[self.mirror]

    def wrap(
        self, container: Any, variables: dict, params: dict, coords: dict | None = None
    ) -> Any:
        if np.isfinite(self.reliability).any():
            variables["_reliability"] = self.variable(self.reliability, "Reliability")
        data = xr.Dataset(variables, self.template.coords).assign_coords(coords or {})
        directed = bool((self.mirror == np.arange(self.mirror.size)).all())
        origin = {"variable": self.name, "label": self.label} | self.origin
        origin |= {"directed": directed} if "source" in data.dims else {}
        params = self.study.params | origin | params
        return container(self.study.info.copy(), data, params)


def check_correction(correction: str | None) -> None:
    check_choice(correction, "correction", CORRECTIONS)


def check_tail(tail: int) -> int:
    return check_int(tail, "tail", -1, 1)


def combine_tails(below: np.ndarray, above: np.ndarray, tail: int) -> np.ndarray:
    """Give the p-value, from the chances of a value as low and of one as high."""
    if tail:
        return above if tail > 0 else below
    return np.minimum(2 * np.minimum(below, above), 1.0)


def warn_if_hopeless(
    smallest: float, n_tests: int, correction: str | None, cure: str
) -> None:
    """Warn where the strongest effect there can be would not be significant."""
    # At best the FDR costs nothing: that is when every value has the smallest p.
    factor = n_tests if correction in ("holm", "bonferroni") else 1
    if smallest * factor > 0.05 * (1 + 1e-9):
        best = min(smallest * factor, 1)
        corrected = f", or {best:.2g} after correction" if factor > 1 else ""
        warn(
            f"The smallest p-value that this test can give is {smallest:.2g}"
            f"{corrected}. No possible p-value could survive at 0.05, so finding "
            f"nothing means nothing. It takes {cure}."
        )


def mean_by_person(values: np.ndarray, people: np.ndarray) -> pd.DataFrame:
    """Average each person's recordings, so that nobody counts twice."""
    return pd.DataFrame(values).groupby(people).mean()


def find_testable(
    samples: list[np.ndarray], fewest: int, signs: bool = False
) -> np.ndarray:
    """Tell which cells have enough people and vary; for ``signs``, are not all 0."""
    enough = np.all([np.isfinite(s).sum(axis=0) >= fewest for s in samples], axis=0)
    pooled = np.concatenate([*samples, np.zeros((int(signs), enough.size))])
    high, low = np.fmax.reduce(pooled), np.fmin.reduce(pooled)
    testable = enough & (high - low > 1e-12 * np.abs(high))
    if not testable.any():
        raise ValueError(
            f"There is nothing to test: that takes {fewest} or more people in each "
            "group, with values that are finite and not all equal. Check the variable."
        )
    if n_short := (~enough & np.isfinite(np.concatenate(samples)).any(axis=0)).sum():
        warn(
            f"{n_short} of {enough.size} values are known for under {fewest} people of "
            "a group, so their tests are NaN. Pick the channels that most people have."
        )
    return testable


def group_cells(known: np.ndarray) -> list[np.ndarray]:
    """Group the cells that the same people have."""
    if known.all():
        return [np.arange(known.shape[1])]
    kind = np.unique(known, axis=1, return_inverse=True)[1].ravel()
    return np.split(np.argsort(kind, kind="stable"), np.bincount(kind).cumsum()[:-1])


def map_complete(function: Callable[..., Any], samples: list[np.ndarray]) -> np.ndarray:
    """Apply a vectorised test to each set of cells that lack the same people."""
    groups, parts = group_cells(np.isfinite(np.concatenate(samples))), []
    for cells in groups:
        complete = [s[np.ix_(np.isfinite(s[:, cells[0]]), cells)] for s in samples]
        parts.append(np.array(function(*complete), float))
    return np.concatenate(parts, axis=-1)[..., np.argsort(np.concatenate(groups))]


def spread(values: np.ndarray, testable: np.ndarray) -> np.ndarray:
    """Put the tested cells' values among all cells."""
    full = np.full((*values.shape[:-1], testable.size), np.nan)
    full[..., testable] = values
    return full
