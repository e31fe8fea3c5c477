"""Warnings and errors, in words that a user can act on."""

import importlib
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import mne


def warn(message: str) -> None:
    mne.utils.warn(
        message, module="mne_nonlin", ignore_namespaces=("mne", "mne_nonlin")
    )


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


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the distinct warnings about the data, filling the list on exit."""
    messages: list[str] = []
    with _RECORDING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        with mne.use_log_level(min(mne.utils.logger.level, 30)):
            yield messages
    relevant = [w for w in caught if issubclass(w.category, RuntimeWarning)]
    messages += dict.fromkeys(str(w.message) for w in relevant)


@contextmanager
def show_warnings(say: Callable[[str], None]) -> Iterator[None]:
    """Hand each distinct warning about the data to a function, as it comes."""
    said: set[str] = set()

    def show(message: Any, category: type, *_: Any, **__: Any) -> None:
        if issubclass(category, RuntimeWarning) and str(message) not in said:
            said.add(str(message))
            say(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = show
        yield
