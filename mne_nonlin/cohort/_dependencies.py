"""Digests of the parameters and functions that a result follows from.

Only what is plainly understood is digested: plain values, plain functions with the
values that they name, and libraries by their versions. Anything else is listed as
unclear. Do not teach this module more kinds of object: a wrong guess gives a stale
result, and computing again only takes time.
"""

import datetime
import dis
import sys
import uuid
from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib
import numpy as np
import pandas as pd

from .._packages import is_library, stamp_package
from ._fingerprint import digest

_WHOLE_IN_REPR = (
    *(type(None), type(...), str, bytes, int, float, bool, complex, range, slice),
    *(datetime.date, datetime.datetime, datetime.timedelta, pd.Timestamp, type(pd.NA)),
)
_DATA = (np.generic, pd.DataFrame, pd.Series, pd.Index, pd.Categorical)
# Ways to a value that the code does not name.
_OPAQUE = {
    *("eval", "exec", "globals", "__globals__", "__import__", "import_module"),
    *("modules", "_getframe", "argv", "parse_args", "parse_known_args"),
    *("environ", "getenv", "get_config", "input"),
}


def _name_in_library(value: Any) -> list[str] | None:
    """Name a library's function or class, if that name leads to this very object."""
    home = getattr(value, "__module__", "numpy")  # older ufuncs have none
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", "")
    try:
        is_found = attrgetter(name)(sys.modules[home]) is value
    except (AttributeError, KeyError, TypeError):
        return None
    if is_found and name not in _OPAQUE and is_library(home):
        return [home, name, stamp_package(home)]
    return None


def _list_steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _list_steps(inner)


class _Describer:
    """Turn a value into lists of text, and note what is unclear in it."""

    def __init__(self) -> None:
        self.unclear: list[str] = []
        self._functions: list[FunctionType] = []  # described already, or under way

    def __call__(self, value: Any) -> Any:
        kind = type(value)  # a subclass may hold more, or act otherwise
        if kind in _WHOLE_IN_REPR or isinstance(value, PurePath):
            return repr(value)
        if kind is np.ndarray or isinstance(value, _DATA):
            cells = np.asarray(value)  # whose functions the hash would know by name
            objects = cells.tolist() if cells.dtype == object else None
            return joblib.hash(value), self(objects)
        if kind in (list, tuple):
            return [kind.__name__, *map(self, value)]
        if kind in (set, frozenset):
            return [kind.__name__, *sorted(map(self, value), key=str)]
        if kind is dict:
            return [kind.__name__, *map(self, value.items())]
        if kind is partial:
            return self((value.func, value.args, value.keywords, vars(value)))
        if kind is CodeType:
            layout = value.co_varnames, value.co_argcount, value.co_exceptiontable
            return self((value.co_code, value.co_names, value.co_consts, layout))
        if isinstance(value, ModuleType):
            return self._describe_module(value.__name__)
        if callable(value) and (name := _name_in_library(value)):
            return name
        if kind is FunctionType:
            return self._describe_function(value)
        if isinstance(value, type):
            self.unclear.append(f"the class {value.__name__}")
        else:
            self.unclear.append(f"an object of type {kind.__name__}")
        return None

    def _describe_module(self, name: str) -> Any:
        if is_library(name):
            return name, stamp_package(name)
        self.unclear.append(f"the module {name}")
        return name

    def _describe_function(self, function: FunctionType) -> Any:
        if function in self._functions:
            return self._functions.index(function)
        self._functions.append(function)
        used, imported = {}, []
        steps = list(_list_steps(function.__code__))
        for at, step in enumerate(steps):
            name = step.argval
            if step.opcode in dis.hasname and name in _OPAQUE:
                self.unclear.append(name)
            elif step.opname == "IMPORT_NAME":
                dots = "." * steps[at - 2].argval  # of a relative import
                imported.append(self._describe_module(dots + name))
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                used[name] = function.__globals__.get(name)
        captured = []
        for cell in function.__closure__ or ():
            try:
                captured.append([cell.cell_contents])
            except ValueError:  # the variable is not set
                captured.append([])
        defaults = function.__defaults__, function.__kwdefaults__
        identity = function.__name__, function.__code__, vars(function)
        return imported, self((identity, defaults, captured, used))


class Digester:
    """Digests the settings of one run. What is unclear matches no other run's."""

    def __init__(self, cache_key: str | None) -> None:
        if not isinstance(cache_key, str | None):
            raise TypeError(f"cache_key must be text such as 'v1', got {cache_key!r}.")
        self._cache_key = cache_key
        self.unclear: dict[str, str] = {}  # the first reason, by the setting's name

    def __call__(self, name: str, value: Any) -> str:
        describe = _Describer()
        try:
            known = describe(value)
        except Exception:  # hashing users' data raises all sorts
            known = None
            describe.unclear.append("a value that cannot be read whole")
        if describe.unclear and self._cache_key is None:
            self.unclear[name] = describe.unclear[0]
            return f"unclear {uuid.uuid4()}"
        return digest(known, self._cache_key)
