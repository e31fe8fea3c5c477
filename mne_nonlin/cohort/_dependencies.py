"""What a preprocessing function depends on, as far as that can be known."""

import copyreg
import dis
import hashlib
import importlib.util
import sys
import sysconfig
import uuid
from functools import partial
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MappingProxyType,
    MethodType,
    ModuleType,
)
from typing import Any

import joblib
import numpy as np

from ._fingerprint import digest

_LIBRARIES = tuple(
    sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")
)
_OPAQUE = {
    *("eval", "exec", "globals", "__globals__", "__import__", "import_module"),
    *("_getframe", "argv", "parse_args", "environ", "getenv"),
}
_BY_ANY_NAME = {"getattr", "vars", "__dict__", "attrgetter"}
# What Python keeps in a class for its own use.
_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__doc__", "__module__", "__firstlineno__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
    *("__slotnames__", "__orig_bases__", "__parameters__", "__static_attributes__"),
}


class _Unknowable(Exception):
    """The function may depend on something that cannot be looked at."""


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(c) for c in code.co_consts if isinstance(c, CodeType)]
    return set(code.co_names).union(*inner)


def _imports_in(code: CodeType) -> set[str]:
    steps = dis.get_instructions(code)
    inner = [_imports_in(c) for c in code.co_consts if isinstance(c, CodeType)]
    return {step.argval for step in steps if step.opname == "IMPORT_NAME"}.union(*inner)


def _is_library(name: str) -> bool:
    """Tell whether a module that is not yet loaded would come from a library."""
    package = name.partition(".")[0]
    if package in (*sys.stdlib_module_names, "mne", "mne_nonlin"):
        return True
    found = importlib.util.find_spec(package) if package else None
    return found is not None and (found.origin or "").startswith(_LIBRARIES)


class _Describer:
    """Follow a callable through the user's own code, to every value it can reach."""

    def __init__(self, function: Any) -> None:
        while isinstance(function, partial):
            function = function.func
        self._home = getattr(function, "__module__", None)
        self._seen: dict[int, tuple[int, Any]] = {}  # the object is kept, so its id is
        self._names: set[str] = set()  # in all of the user's code so far
        self._modules: list[ModuleType] = []

    def describe_members(self) -> list[Any]:
        """Describe what the code can take from the user's modules that it reaches."""
        members: dict[tuple[str, str], Any] = {}
        while new := [
            (module, name)
            for module in self._modules
            for name in sorted(vars(module))
            if (module.__name__, name) not in members and self._may_use(name)
        ]:
            for module, name in new:
                members[module.__name__, name] = self(vars(module)[name])
        return list(members.items())

    def _may_use(self, name: str) -> bool:
        takes_any = bool(self._names & _BY_ANY_NAME)
        return name in self._names or (takes_any and not name.startswith("__"))

    def _is_own(self, module: str | None) -> bool:
        """Tell the user's modules from libraries, which are known by name alone."""
        if (module or "").split(".")[0] in (
            *sys.stdlib_module_names,
            "mne",
            "mne_nonlin",
        ):
            return module == "__main__"
        file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
        return module == self._home or not file.startswith(_LIBRARIES)

    def __call__(self, value: Any) -> Any:
        if value is None or type(value) in (str, int, float, bool, complex, type(...)):
            return repr(value)
        if type(value) is tuple:
            return [self(item) for item in value]
        if type(value) is bytes:
            return hashlib.sha256(value).hexdigest()
        if id(value) in self._seen:
            return ["as before", self._seen[id(value)][0]]
        self._seen[id(value)] = len(self._seen), value
        return self._describe(value)

    def _describe(self, value: Any) -> Any:
        if type(value) is list:
            return ["list", self(tuple(value))]
        if type(value) in (dict, MappingProxyType):
            return ["dict", self(tuple(value.items()))]
        if type(value) in (set, frozenset):
            return ["set", self(tuple(sorted(value, key=repr)))]
        if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
            return joblib.hash(value)
        if isinstance(value, CodeType):
            return [value.co_code.hex(), value.co_names, self(value.co_consts)]
        if isinstance(value, FunctionType):
            return self._describe_function(value)
        if isinstance(value, type):
            return self._describe_class(value)
        if isinstance(value, ModuleType):
            if self._is_own(value.__name__):
                self._modules.append(value)
            return value.__name__
        if isinstance(value, MethodType):
            return self((value.__func__, value.__self__))
        if isinstance(value, BuiltinFunctionType):
            return [value.__name__, self(value.__self__)]
        if isinstance(value, property):
            return self((value.fget, value.fset))
        if self._is_own(type(value).__module__):
            return self._describe_instance(value)
        for name in ("__wrapped__", "py_func"):  # static, cached or compiled
            if isinstance(inner := getattr(value, name, None), FunctionType):
                return self(inner)
        if hasattr(type(value), "__get__"):  # a slot, a field or a cached property
            return [type(value).__name__, self(getattr(value, "func", None))]
        return self._describe_instance(value)

    def _describe_function(self, function: FunctionType) -> Any:
        code, home = function.__code__, function.__globals__
        captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
        if not self._is_own(home.get("__name__") or function.__module__):
            # A library's decorator may hold a function of the user's.
            inner = tuple(v for v in captured if isinstance(v, FunctionType))
            wrapped = tuple(vars(function).get(k) for k in ("__wrapped__", "registry"))
            return [function.__module__, function.__qualname__, self((inner, wrapped))]
        if (names := _names_in(code)) & _OPAQUE or {"sys", "modules"} <= names:
            raise _Unknowable
        used = tuple((name, home[name]) for name in sorted(names & set(home)))
        self._names |= names
        imports = sorted(_imports_in(code))
        if not all(name in sys.modules or _is_library(name) for name in imports):
            raise _Unknowable
        packages = [name.partition(".")[0] for name in imports]
        imported = tuple(
            sys.modules[name]
            for name in (*imports, *packages)
            if name in sys.modules and self._is_own(name)
        )
        defaults = function.__defaults__, function.__kwdefaults__
        return self((code, defaults, vars(function), captured, used, imported))

    def _describe_class(self, kind: type) -> Any:
        if not self._is_own(kind.__module__):
            return [kind.__module__, kind.__qualname__]
        members = tuple(
            item for item in vars(kind).items() if item[0] not in _BOOKKEEPING
        )
        return [kind.__qualname__, self((kind.__bases__, members))]

    def _describe_instance(self, value: Any) -> Any:
        """Take what pickle would, but look into the functions and classes in it."""
        try:
            recipe = copyreg.dispatch_table.get(
                type(value), lambda v: v.__reduce_ex__(4)
            )(value)
        except Exception as error:  # a lock, an open file or a generator
            raise _Unknowable from error
        if isinstance(recipe, str):
            return recipe
        items = tuple(tuple(part or ()) for part in recipe[3:5])
        return self((type(value), *recipe[:3], items))


def digest_function(function: Any) -> str:
    """Digest a callable. Where that cannot be done, give a digest that never recurs."""
    try:
        describe = _Describer(function)
        return digest(describe(function), describe.describe_members())
    except (_Unknowable, RecursionError, ValueError):  # ValueError: an unset variable
        return f"unknown {uuid.uuid4()}"
