"""Collect the records of our analyses, and those of other packages."""

import importlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # the command lists the names before it imports anything slow
    from ._analysis import Analysis

DEFAULT, _GROUP = "irreversibility", "mne_nonlin.analyses"
_PACKAGE = importlib.import_module("mne_nonlin")
# The record of compute_NAME is NAME, in capitals, in the same module.
OURS = {DEFAULT: ""} | {
    name.partition("_")[2]: name
    for name in _PACKAGE.__all__
    if name.startswith(("compute_", "estimate_"))
}
_OF_FUNCTIONS = ("measure", "pairwise")  # which no command line can give


class _Table(Mapping[str, "Analysis"]):
    """Load an analysis only when asked for it, so a broken one costs only itself."""

    @cached_property
    def _others(self) -> dict[str, dict[str, Any]]:
        others: dict[str, dict[str, Any]] = {}
        for point in entry_points(group=_GROUP):
            # A name becomes a part of the names of files.
            if point.name not in OURS and re.fullmatch(r"[\w-]+", point.name):
                others.setdefault(point.name, {})[point.value] = point
        return others

    def __iter__(self) -> Iterator[str]:
        return iter([*OURS, *self._others])

    def __len__(self) -> int:
        return len(OURS) + len(self._others)

    def __contains__(self, name: object) -> bool:
        return name in OURS or name in self._others

    def find_entry_point(self, name: str) -> Any:
        """Give the entry point by which another package offers an analysis."""
        point, *rivals = self._others[name].values()
        if rivals:
            raise ValueError(
                f"The analysis {name!r} is offered by "
                f"{' and '.join(self._others[name])}. Uninstall all but one."
            )
        return point

    def __getitem__(self, name: str) -> "Analysis":
        if name in OURS:
            module = importlib.import_module(getattr(_PACKAGE, OURS[name]).__module__)
            return getattr(module, name.upper())
        point = self.find_entry_point(name)
        try:
            if not isinstance(analysis := point.load(), _PACKAGE.Analysis):
                raise TypeError("it is no mne_nonlin.Analysis")
        except (Exception, SystemExit) as error:
            raise ValueError(
                f"The analysis {name!r} cannot be loaded from {point.value} ({error}). "
                "Mend or upgrade its package, or leave it out."
            ) from error
        return analysis


ANALYSES = _Table()


def list_for_commands() -> list[str]:
    return [name for name in ANALYSES if name not in _OF_FUNCTIONS]


def find_analysis(name: str, result: Any) -> "Analysis":
    """Give the named analysis or, for a user's function, that of its kind of result."""
    if name in ANALYSES:
        return ANALYSES[name]
    for analysis in map(ANALYSES.__getitem__, OURS):
        if analysis.compute.__annotations__["return"] is type(result):
            return replace(analysis, title=name, meaning="", methods="")
    return replace(ANALYSES["measure"], title=name)


def resolve_analyses(analyses: Any) -> dict[str, dict[str, Any]]:
    """Turn a name, a list of names, or names with parameters into the last."""
    from .._checks import check_selection
    from ._calls import list_spellings

    def list_parameters(name: str) -> set[str]:
        return list_spellings(ANALYSES[name].parameters)

    wanted = check_selection(
        analyses, "analyses", "analysis", ANALYSES, list_parameters
    )
    for name in _OF_FUNCTIONS:
        if name in wanted and not callable(wanted[name].get("function")):
            raise ValueError(
                f"{name} needs a function, as in {{{name!r}: {{'function': f}}}}."
            )
    return wanted
