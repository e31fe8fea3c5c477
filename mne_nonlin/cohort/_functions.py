"""A user's own functions among a cohort's analyses."""

import re
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from typing import Any

from .._labels import name_function
from .._packages import list_neighbours, stamp_package
from ..analyses._table import ANALYSES, OURS, resolve_analyses
from ._dependencies import Digester


def _name_analysis(name: str) -> str:
    """Give a name that is safe in a file's name and in a title."""
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40] or "analysis"


def separate_functions(
    analyses: Any,
) -> tuple[dict[str, dict[str, Any]], dict[str, Callable[..., Any]]]:
    """Give every analysis with its parameters, and those that are functions."""
    items: list[tuple[Any, Any]]
    listed = [analyses] if callable(analyses) else analyses
    if isinstance(listed, list | tuple):
        items = [(name_function(a), a) if callable(a) else (a, None) for a in listed]
    elif isinstance(listed, dict):
        items = list(listed.items())
    else:
        items = []
    functions: dict[str, Callable[..., Any]] = {}
    for name, function in (item for item in items if callable(item[1])):
        if (name := _name_analysis(str(name))) in (*functions, *ANALYSES.keys()):
            raise ValueError(
                f"An analysis is named {name!r} already. Name your functions, as in "
                "analyses={'my_measure': function}."
            )
        functions[name] = function
    if not functions:
        return resolve_analyses(analyses), {}
    named = {name: params for name, params in items if not callable(params)}
    wanted = resolve_analyses(named) if named else {}
    return wanted | {name: {} for name in functions}, functions


def _stamp_plugin(name: str) -> list[str]:
    """Give the state of a plugin's package, and the versions of what it requires."""
    point = ANALYSES.find_entry_point(name)
    stamps = [stamp_package(package) for package in list_neighbours(point.module)]
    for requirement in [point.dist.name, *(point.dist.requires or ())]:
        with suppress(metadata.PackageNotFoundError):  # an extra that is not installed
            stamps.append(metadata.version(re.split(r"[^\w.-]", requirement)[0]))
    return stamps


def digest_settings(
    wanted: dict[str, dict[str, Any]],
    functions: dict[str, Callable[..., Any]],
    digester: Digester,
) -> dict[str, dict[str, str]]:
    """Digest each parameter of each analysis, and its function if it is the user's."""
    digests = {}
    for name, params in wanted.items():
        given = params | ({"function": functions[name]} if name in functions else {})
        if name not in (*functions, *OURS):
            given |= {"package": _stamp_plugin(name)}
        digests[name] = {
            key: digester(f"{key} of {name}", given[key]) for key in sorted(given)
        }
    return digests
