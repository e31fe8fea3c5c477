"""Which packages are installed libraries, and stamps that change when they do."""

import hashlib
import importlib.util
import re
import sys
from functools import cache
from pathlib import Path

_LIBRARY_FOLDERS = ("site-packages", "dist-packages")


def _locate(package: str) -> Path | None:
    """Give the folder of a top-level package, or the file of a top-level module."""
    try:
        found = importlib.util.find_spec(package) if package != "__main__" else None
    except (ImportError, ValueError):  # a module that was made on the fly
        return None
    if found is None:
        return None
    places = [*(found.submodule_search_locations or ()), found.origin]
    return Path(places[0]) if places[0] else None


@cache
def _read_records(folder: Path) -> dict[str, str]:
    """Digest what an installer noted of each package here: its version and files."""
    stamps: dict[str, str] = {}
    for path in sorted(folder.glob("*.dist-info/RECORD")):
        record = path.read_bytes()
        stamp = hashlib.sha256(record).hexdigest()
        for name in set(re.findall(rb"(?m)^\w+(?=[/.])", record)):
            stamps[name.decode()] = stamps.get(name.decode(), "") + stamp
    return stamps


def is_library(module: str) -> bool:
    """Tell an installed package from the user's own files, wherever it lies."""
    package = module.partition(".")[0]
    if package in ("mne", "mne_nonlin"):  # even where they are installed as editable
        return True
    if (path := _locate(package)) is None:
        return False
    return (
        package in sys.stdlib_module_names
        or path.parent.name in _LIBRARY_FOLDERS
        or package in _read_records(path.parent)
    )


def digest_sources(path: Path) -> str:
    """Digest a module's file, or all the Python files in a folder."""
    contents = hashlib.sha256()
    for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
        if file.is_file():
            contents.update(file.read_bytes())
    return contents.hexdigest()


def stamp_package(module: str) -> str:
    """Give what changes when a package does: its installed version, or its source."""
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names or (path := _locate(package)) is None:
        return sys.version
    return _read_records(path.parent).get(package) or digest_sources(path)


# A process goes on running the code that it imported, whatever happens to the files.
stamp_imported = cache(stamp_package)
