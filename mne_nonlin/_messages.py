"""Warnings and errors, in words that a user can act on."""

import importlib
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Any, Self

import mne

from ._packages import is_library


class Severity(Enum):
    """How much a warning matters."""

    ROUTINE = "most recordings get it"
    SERIOUS = "it bears on the findings"
    URGENT = "it is of no use once the call is over"


class Notice(str):
    """A warning's words, with what code may know of it without reading them."""

    kind: str  # shared by warnings that differ only in their numbers and channels
    severity: Severity
    variables: tuple[str, ...]  # those that it bears on; none stands for all

    def __new__(
        cls,
        text: str,
        kind: str = "",
        severity: Severity = Severity.SERIOUS,
        variables: Iterable[str] = (),
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.kind, notice.severity = kind or re.sub(r"[\d.]+", "", text), severity
        notice.variables = tuple(variables)
        return notice

    def reword(self, text: str) -> "Notice":
        return Notice(text, self.kind, self.severity, self.variables)

    def bears_on(self, shown: Iterable[str]) -> bool:
        return not self.variables or not set(self.variables).isdisjoint(shown)

    def to_json(self) -> dict[str, Any]:
        return {
            "text": str(self),
            "kind": self.kind,
            "severity": self.severity.name,
            "variables": list(self.variables),
        }

    @classmethod
    def from_json(cls, saved: str | dict[str, Any]) -> Self:
        """Read what ``to_json`` gave, or the bare words that older files hold."""
        if isinstance(saved, str):
            return cls(saved)
        severity = Severity[saved["severity"]]
        return cls(saved["text"], saved["kind"], severity, saved["variables"])


def warn(
    message: str,
    severity: Severity = Severity.SERIOUS,
    kind: str = "",
    variables: Iterable[str] = (),
) -> None:
    """Warn as MNE does. Unless a kind is named, the line that warns is one."""
    if not isinstance(message, Notice):
        caller = sys._getframe(1)
        kind = kind or f"{caller.f_code.co_qualname}:{caller.f_lineno}"
        message = Notice(message, kind, severity, variables)
    mne.utils.warn(
        message, module="mne_nonlin", ignore_namespaces=("mne", "mne_nonlin")
    )


def _read_notice(warning: Any) -> Notice:
    """Give the notice that one of our warnings carries, or make one for another's."""
    carried = next(iter(getattr(warning, "args", ())), None)
    return carried if isinstance(carried, Notice) else Notice(str(warning))


def describe_error(error: BaseException) -> str:
    """Put an error on one line, with its type if the message may not stand alone."""
    is_worded = isinstance(error, ValueError | TypeError | OSError | ImportError)
    text = str(error) if is_worded else f"{type(error).__name__}: {error}"
    return " ".join(text.split())


def import_optional(module: str, requirement: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module}: pip install '{requirement}'"
        ) from error


_RECORDING = threading.RLock()  # Python's warning filters are shared by all threads
_MESSENGERS = ("warnings", "_py_warnings", "mne.utils._logging")
# From a library, these tell a user nothing that they could act on.
_FOR_DEVELOPERS: tuple[type[Warning], ...] = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    EncodingWarning,
)


def _is_for_users(category: type[Warning]) -> bool:
    """Judge the warning that is being shown, by its category and by who gave it."""
    if not issubclass(category, _FOR_DEVELOPERS):
        return not issubclass(category, ResourceWarning)  # the garbage collector's
    frame: Any = sys._getframe(2)
    while frame.f_globals.get("__name__") in _MESSENGERS:
        frame = frame.f_back
    return not is_library(frame.f_globals.get("__name__", "__main__"))


@contextmanager
def show_warnings(say: Callable[[Notice], None]) -> Iterator[None]:
    """Hand each distinct warning to a function, as it comes."""
    said: set[str] = set()

    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if str(message) not in said and _is_for_users(category):
            said.add(str(message))
            say(_read_notice(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = show
        yield


@contextmanager
def collect_warnings() -> Iterator[list[Notice]]:
    """Gather the distinct warnings in a list."""
    messages: list[Notice] = []
    level = min(mne.utils.logger.level, 30)  # else MNE gives no warnings
    with _RECORDING, show_warnings(messages.append), mne.use_log_level(level):
        yield messages


@contextmanager
def surviving(what: str) -> Iterator[None]:
    """Turn a fault into a warning, where it need cost no more than ``what``."""
    try:
        yield
    except Exception as error:  # other packages' code raises all sorts
        warn(f"{what} failed, and is left out: {describe_error(error)}", kind=what)


@contextmanager
def hold_warnings(quiet: bool) -> Iterator[list[Notice]]:
    """Hold warnings back in a list, but show the urgent ones at once."""
    held: list[Notice] = []
    show = warnings.showwarning

    def note(notice: Notice) -> None:
        if notice.severity is Severity.URGENT:
            show(RuntimeWarning(notice), RuntimeWarning, __file__, 0)
        else:
            held.append(notice)

    level = 30 if quiet else min(mne.utils.logger.level, 30)  # else no warnings
    with show_warnings(note), mne.use_log_level(level):
        yield held
