"""Collect the records of our analyses, and those of other packages."""

import importlib
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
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


def _list_measures() -> list[str]:
    from .complexity._complexity import MEASURES

    return list(MEASURES)


def is_offered(name: str) -> bool:
    """Tell whether the commands take this name: an analysis, or a measure of one."""
    return name in list_for_commands() or name in _list_measures()


def expand_measures(names: list[str]) -> dict[str, dict[str, Any]]:
    """Give each analysis once. A name such as ``lempel_ziv`` stands for complexity."""
    analyses: dict[str, dict[str, Any]] = {}
    for name in dict.fromkeys(names):
        if name in ANALYSES or name not in _list_measures():
            analyses[name] = {}
        elif "complexity" in names:
            raise ValueError(
                f"{name} is a measure of complexity. Name the measures alone, or "
                "complexity alone for the usual ten."
            )
        else:
            analyses.setdefault("complexity", {"measures": []})["measures"].append(name)
    return analyses


def resolve_analyses(analyses: Any) -> dict[str, dict[str, Any]]:
    """Turn a name, a list of names, or names with parameters into the last."""
    from .._checks import check_selection
    from ._calls import list_spellings

    def list_parameters(name: str) -> set[str]:
        return list_spellings(ANALYSES[name].parameters)

    names = [analyses] if isinstance(analyses, str) else analyses
    if isinstance(names, dict) and not any(names.values()):
        names = list(names)
    if isinstance(names, list | tuple) and all(isinstance(n, str) for n in names):
        analyses = expand_measures(list(names))
    wanted = check_selection(
        analyses, "analyses", "analysis", ANALYSES, list_parameters
    )
    for name in _OF_FUNCTIONS:
        if name in wanted and not callable(wanted[name].get("function")):
            raise ValueError(
                f"{name} needs a function, as in {{{name!r}: {{'function': f}}}}."
            )
    return wanted


def find_origin(result: Any) -> "Analysis | None":
    """Give the analysis that gave this result, or the one that it was derived from."""
    names = type(result).__name__, result.params.get("analysis")
    for name in ANALYSES:
        with suppress(ValueError):  # another package's that fails to load
            analysis = ANALYSES[name]
            module = vars(sys.modules[analysis.compute.__module__])
            returned = analysis.compute.__annotations__.get("return")
            if name in OURS and returned.__name__ in names:  # type: ignore[union-attr]
                return analysis
            if name not in OURS and module.get(names[0]) is type(result):
                return analysis
    return None
