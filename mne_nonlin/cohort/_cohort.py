"""What a run gives back."""

import html
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from .._checks import check_bool
from .._words import say_count
from ..result._access import dataset_of
from ..result._base import Result, read_result
from ..result._stack import concatenate_results
from ._folder import find_on_shelf


@dataclass(repr=False, eq=False)
class Cohort:
    """What :func:`run_cohort` did.

    Attributes
    ----------
    table : pandas.DataFrame
        The table, as it was understood.
    files : dict
        For each analysis, the saved result of each recording that went through.
    failures : pandas.DataFrame
        The ``file``, ``analysis`` and ``error`` of each that did not.
    warnings : pandas.DataFrame
        The ``file`` and text of each ``warning``.
    n_computed : int
        How many results this run computed.
    n_reused : int
        How many it found saved.
    report : pathlib.Path
        The group report.
    """

    table: pd.DataFrame
    files: dict[str, dict[str, Path]]
    failures: pd.DataFrame
    warnings: pd.DataFrame
    n_computed: int
    n_reused: int
    report: Path
    _keys: dict[str, str] = field(default_factory=dict)  # by the results' file names
    _words: dict[str, str] = field(default_factory=dict)
    _summary: pd.DataFrame = field(default_factory=pd.DataFrame)

    def describe(self, full: bool = False) -> str:
        """Put the findings in words: the verdict, and what could change it.

        Parameters
        ----------
        full : bool
            Whether to give a sentence for every row and every check, in place of about
            150 words.

        Returns
        -------
        text : str
            A finding on each line. The first can stand alone.
        """
        return self._words.get("full" if check_bool(full, "full") else "brief", "")

    def methods(self) -> str:
        """Give the methods paragraph for a paper, with its references.

        Returns
        -------
        text : str
            The paragraph and, after an empty line, a reference on each line.
        """
        return self._words.get("methods", "")

    def summary(self) -> pd.DataFrame:
        """Give the tests of the means over channels or pairs, as in ``summary.csv``.

        Returns
        -------
        table : pandas.DataFrame
            The rows of :meth:`mne_nonlin.stats.GroupTest.summary`, each with its
            ``analysis`` and any ``warning``. ``p_corrected`` covers all the rows of one
            analysis. It is empty if nothing was compared.
        """
        return self._summary.copy()

    def _read_unchanged(self, path: Path) -> Result:
        result = read_result(path if path.exists() else find_on_shelf(path))
        key = dataset_of(result).attrs.get("cohort_key")
        if key != self._keys.get(path.name, key):
            raise ValueError(
                f"A later run has replaced {path}. Run this one again, into a folder "
                "of its own."
            )
        return result

    @cached_property
    def results(self) -> dict[str, Result]:
        """The stacked results of each analysis, read from the files on first use.

        That fails if a later run into the same folder has replaced them by then.
        """
        return {
            name: concatenate_results(
                map(self._read_unchanged, paths.values()),
                self.table[self.table["file"].isin(paths)],
            )
            for name, paths in self.files.items()
            if paths
        }

    def _summarise(self) -> str:
        return (
            f"{say_count(len(self.table), 'recording')}: "
            f"{say_count(self.n_computed, 'result')} computed, "
            f"{self.n_reused} reused, {len(self.failures)} failed"
        )

    def _repr_html_(self) -> str:
        """Show the report in a notebook."""
        page = html.escape(self.report.read_text(encoding="utf-8"))
        size = 'width="100%" height="640"'
        return f'<iframe title="Group report" {size} srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        return f"<Cohort | {self._summarise()}>"
