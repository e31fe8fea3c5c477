"""Which packages are installed libraries, and stamps that change when they do."""

import hashlib
import importlib.util
import re
import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType

_LIBRARY_FOLDERS = ("site-packages", "dist-packages")
_STANDARD = Path(sysconfig.get_path("stdlib"))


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
def _read_records(folder: Path) -> dict[str, list[Path]]:
    """Give the records in which an installer listed the files of each package here."""
    records: dict[str, list[Path]] = {}
    for path in sorted(folder.glob("*.dist-info/RECORD")):
        for name in set(re.findall(rb"(?m)^\w+(?=[/.])", path.read_bytes())):
            records.setdefault(name.decode(), []).append(path)
    return records


def _is_standard(path: Path) -> bool:
    is_compiled = path.name in ("built-in", "frozen") or path.suffix in (".so", ".pyd")
    return is_compiled or path.parent == _STANDARD


def is_library(module: str) -> bool:
    """Tell an installed package from the user's own files, wherever it lies."""
    package = module.partition(".")[0]
    if package in ("mne", "mne_nonlin"):  # even where they are installed as editable
        return True
    if (path := _locate(package)) is None:
        return False
    return (
        (package in sys.stdlib_module_names and _is_standard(path))
        or path.parent.name in _LIBRARY_FOLDERS
        or package in _read_records(path.parent)
    )


def _list_files(path: Path) -> list[Path]:
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [f for f in files if "__pycache__" not in f.parts and f.is_file()]


def _digest(files: list[Path]) -> str:
    contents = hashlib.sha256()
    for file in filter(Path.exists, files):
        contents.update(file.read_bytes())
    return contents.hexdigest()


def digest_sources(path: Path) -> str:
    """Digest the Python files in a folder."""
    return _digest(sorted(path.glob("*.py")))


def stamp_package(module: str) -> str:
    """Give what changes when a package does: its installed version, or its files."""
    import psutil

    package = module.partition(".")[0]
    if (path := _locate(package)) is None:
        return ""
    if package in sys.stdlib_module_names and _is_standard(path):
        return sys.version
    files = _read_records(path.parent).get(package) or _list_files(path)
    stamp = _digest(files)
    # This process may still run the code from before a change, so no other may trust
    # what it computes. Its start is known to a second.
    started = psutil.Process().create_time()
    if any(not file.exists() or file.stat().st_mtime > started + 1 for file in files):
        stamp += str(started)
    return stamp


def list_user_modules() -> dict[str, ModuleType]:
    """Give the imported modules that are the user's own, and no library's."""
    modules = {
        name: module
        for name, module in sys.modules.copy().items()
        if type(module) is ModuleType
        and module.__name__ == name
        and str(vars(module).get("__file__")).endswith(".py")
    }
    packages = {name.partition(".")[0] for name in modules}
    own = {package for package in packages if not is_library(package)}
    return {n: module for n, module in modules.items() if n.partition(".")[0] in own}


def list_neighbours(module: str) -> list[str]:
    """Name a package and, if it is not installed, the imported ones beside it."""
    package = module.partition(".")[0]
    if is_library(package) or (path := _locate(package)) is None:
        return [package]
    names = {package} | {name.partition(".")[0] for name in list_user_modules()}
    return sorted(n for n in names if (at := _locate(n)) and at.parent == path.parent)
