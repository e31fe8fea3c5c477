"""How a result shows what it found: as rows, in words, and in its repr."""

import importlib
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
import pandas as pd
import xarray as xr

from .._checks import check_bool, join_names
from .._messages import collect_warnings
from .._words import display_unit_of, say_amount, say_number, say_value
from ..findings._description import describe_rows, shorten
from ..findings._markup import (
    STYLE,
    render_findings,
    render_fold,
    render_list,
    render_verdict,
)
from ..findings._table import select_significant, select_tested
from ._difference import CONTRAST
from ._findings import summarise, tabulate
from ._parts import list_part_dims
from ._surrogates import describe_surrogates
from ._traits import Traits, list_caveats

N_RECORDINGS = "n_recordings"  # the attribute of a variable that is a grand average
_ONE_PERSON = "One recording says nothing of other people."
_VARYING_RESPONSE = (
    "An evoked response that varies between trials survives its subtraction, and can "
    "cause this."
)
_MOST_READ = 100_000  # values from which a repr takes its numbers


def _reporting(module: str) -> Any:
    """Import on demand a part of ``report``, which builds on the analyses."""
    return importlib.import_module(f"mne_nonlin.report.{module}")


class Descriptions:
    """The findings of :class:`Result`. Its traits say what they mean."""

    info: mne.Info
    params: dict[str, Any]
    _data: xr.Dataset

    if TYPE_CHECKING:

        @property
        def variables(self) -> list[str]: ...  # noqa: D102
        @property
        def main_variable(self) -> str: ...  # noqa: D102
        def _traits_of(self, name: str) -> Traits: ...
        def _list_key_variables(self) -> list[str]: ...

    def _condense(self) -> Self:
        """Give the result in the few labels that a page can show for each part."""
        return self

    def _as_shown(self) -> Self:
        """Give the cells that the sentences count and the default map shows."""
        return self

    def _list_described(self) -> list[tuple[Any, str]]:
        """Give each variable that gets rows, with this result or one made from it."""
        return [(self, name) for name in self._list_key_variables()]

    def _tabulate(self) -> pd.DataFrame:
        return tabulate(self)

    def _introduce(self) -> list[str]:
        """Give the sentences with which one whole recording's description opens."""
        return []

    def _list_notes(self, rows: pd.DataFrame, full: bool) -> list[str]:
        """Say what bears on the findings."""
        traits = [self._traits_of(name) for name in self._list_key_variables()]
        notes = list_caveats(self.info, traits)
        if self.params.get("subtract_evoked") and len(select_significant(rows)):
            notes += [_VARYING_RESPONSE] * any(one.follows_evoked for one in traits)
        if n := self._data[self.main_variable].attrs.get(N_RECORDINGS):
            notes.append(f"These are the means of {n} recordings.")
        elif len(select_tested(rows)) and "recording" not in self._data.dims:
            notes.append(_ONE_PERSON)
        return describe_surrogates(self)[: None if full else 1] + notes

    def _list_opening(self) -> list[str]:
        values = self._data[self.main_variable]
        is_derived = {CONTRAST, N_RECORDINGS} & values.attrs.keys()
        if is_derived or list_part_dims(self._data) or "recording" in values.dims:
            return []
        return self._introduce()

    def _describe(self, rows: pd.DataFrame, full: bool) -> list[str]:
        lines, notes = describe_rows(rows, full)
        lines = [(True, text) for text in self._list_opening()] + lines
        notes += self._list_notes(rows, full)
        if full:
            return [*dict.fromkeys([text for _, text in lines] + notes)]
        return shorten(lines, notes)

    def summary(self) -> pd.DataFrame:
        """Give the findings as a table: the rows behind :meth:`describe`.

        Returns
        -------
        table : pandas.DataFrame
            Each row has its ``variable`` and labels, the ``estimate`` with its 95 %
            confidence interval from ``estimate_low`` to ``estimate_high``, and
            ``statistic``, ``df``, ``p_value`` and ``p_corrected``. What is not known
            or not tested is NaN.

        Notes
        -----
        One recording has a row for each ``channel`` or pair, after that of their
        ``"mean"``. A stack has the mean of its ``n`` people, each counted once. For an
        asymmetry, a difference or a debiased value, that is tested against zero by t,
        with Holm's correction for each variable.

        The conditions of one recording are compared in their mean over channels, with
        Holm's correction for all rows. That table also has the estimate as
        ``difference``, and ``effect_size``, which is Cohen's d between segments or
        trials: t over the root of their number.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(20, rng=0)
        >>> table = nl.compute_irreversibility(raw, rng=0).summary()
        >>> table["variable"].unique().tolist()
        ['debiased', 'difference', 'slope', 'updown']
        """
        return summarise(self._tabulate())

    def describe(self, full: bool = False) -> str:
        """Put the findings in words: the verdict, what is significant, and cautions.

        Parameters
        ----------
        full : bool
            Whether to give a sentence with its statistics for every mean, in place of
            about 150 words.

        Returns
        -------
        text : str
            A finding on each line. The first can stand alone.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(20, rng=0).pick(["C3", "C4"])
        >>> result = nl.compute_irreversibility(raw, rng=0)
        >>> sentences = result.describe()
        """
        return "\n".join(self._describe(self._tabulate(), check_bool(full, "full")))

    def methods(self) -> str:
        """Give the methods paragraph for a paper, with its references.

        It defines each measure of :meth:`summary`, and names the tests. It cannot know
        how you prepared the data, and a test over people leaves the details of the
        measure to its stack.

        Returns
        -------
        text : str
            The paragraph and, after an empty line, a reference on each line.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> "periodograms" in nl.compute_band_power(raw).methods()
        True
        """
        return _reporting("_methods").write_methods(self)

    def add_to_report(self, report: "mne.Report", title: str | None = None) -> None:
        """Add the verdict, the table and the figures to a report of your own.

        Parameters
        ----------
        report : mne.Report
            The report, which gains one section.
        title : str | None
            The section's title. None takes the name of the measure.

        Examples
        --------
        >>> import mne, mne_nonlin as nl
        >>> raw = nl.simulation.simulate_eeg(10, rng=0)
        >>> report = mne.Report(verbose=False)
        >>> nl.compute_band_power(raw).add_to_report(report, "Power at rest")
        """
        _reporting("_result").add_to_report(self, report, title)

    def _outline(self) -> tuple[str, str]:
        sizes = self._data[self.variables].sizes
        shape = ", ".join(f"{dim}: {size}" for dim, size in sizes.items())
        return shape or "scalar", join_names(self.variables, 8)

    def _headline(self) -> str:
        """Give the main variable's quartiles. Of very many values, take a sample."""
        values = self._data[name := self.main_variable]
        if contrast := values.attrs.get(CONTRAST):
            name = f"{name} ({contrast})"
        unit = values.attrs.get("units", "")
        if not values.dims:
            return f"{name}: {say_amount(values, unit)}"
        cells = np.arange(min(values.size, _MOST_READ))
        if is_sample := values.size > _MOST_READ:
            cells = np.random.default_rng(0).integers(values.size, size=_MOST_READ)
        at = dict(zip(values.dims, np.unravel_index(cells, values.shape)))
        read = values.values[tuple(at.values())].astype(float)
        if {"source", "target"} <= at.keys():
            sources, targets = (values[d].values[at[d]] for d in ("source", "target"))
            read = read[sources != targets]
        if not (read := read[np.isfinite(read)]).size:
            return f"{name}: {'few or no' if is_sample else 'no'} values"
        low, median, high = np.percentile(read, [25, 50, 75])
        factor, about = display_unit_of(values)[0], "about " if is_sample else ""
        return (
            f"{name}: median {about}{say_amount(median, unit)}, "
            f"quartiles {say_number(low * factor)} and {say_number(high * factor)}"
        )

    def __repr__(self) -> str:
        shape, names = self._outline()
        return f"<{type(self).__name__} | {shape} | {names}\n {self._headline()}>"

    def _repr_html_(self) -> str:
        rows = dict(zip(("Dimensions", "Variables"), self._outline()))
        rows |= {key: say_value(value) for key, value in self.params.items()}
        rows.pop("meanings", None)  # a test's copy of its variables' traits
        facts = render_list(f"{key}: {value}" for key, value in rows.items())
        if (
            self._data[self.main_variable].size > 10 * _MOST_READ
        ):  # too slow to describe
            verdict, table = [self._headline()], ""
        else:
            with collect_warnings():  # a mere look gives none
                findings = self._tabulate()
            verdict = _reporting("_result").say_verdict(self, findings)
            table = render_findings(findings, 12) if len(findings) < 5000 else ""
        title = f"{type(self).__name__}: dimensions and parameters"
        return STYLE + render_verdict(verdict) + table + render_fold(title, facts)
