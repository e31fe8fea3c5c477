"""A run's folder: one run at a time, and outputs that change together."""

import os
import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .._files import PathLike, check_writable

FOLDER, NOTES = "recordings", "recordings/.notes"
REPORT, VALUES, STATISTICS = "group_report.html", "values.csv", "statistics.csv"
WIDE, RECORD = "values_wide.csv", f"{NOTES}/run.json"
SUMMARY = "summary.csv"
OUTPUTS = (VALUES, WIDE, STATISTICS, SUMMARY, REPORT)
# Older releases wrote no such tables. Without its mark, a file is therefore the user's.
_MARKS = {WIDE: NOTES, SUMMARY: f"{NOTES}/summary"}
_STAGED, _READY = f"{NOTES}/staged", f"{NOTES}/ready"
_RESULT = re.compile(r".*-[0-9a-f]{10}_.+-nl\.h5")


def find_on_shelf(path: Path) -> Path:
    """Give where a result waits while the latest run has no use for it."""
    return path.parent / Path(NOTES).name / "earlier" / path.name


def take_from_shelf(path: Path) -> None:
    if not path.exists() and find_on_shelf(path).exists():
        os.replace(find_on_shelf(path), path)


def shelve_others(out: Path, used: Collection[str]) -> None:
    """Put earlier runs' results out of sight, so that none is taken for this run's."""
    for path in sorted((out / FOLDER).iterdir()):
        if _RESULT.fullmatch(path.name) and f"{FOLDER}/{path.name}" not in used:
            find_on_shelf(path).parent.mkdir(exist_ok=True)
            os.replace(path, find_on_shelf(path))


def _put_in_place(out: Path) -> None:
    """Move a complete set of outputs into place. A killed run's is finished so too."""
    ready = out / _READY
    if not ready.is_dir():
        return
    for name in (*OUTPUTS, RECORD):
        new = ready / Path(name).name
        if new.exists():
            os.replace(new, out / name)
        elif new.with_suffix(".none").exists():  # an earlier run's would not match
            (out / name).unlink(missing_ok=True)
    shutil.rmtree(ready)


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """Yield a folder for the new outputs, which replace the old once all are made."""
    (staged := out / _STAGED).mkdir()
    try:
        yield staged
        for name in OUTPUTS:
            if not (staged / name).exists():
                (staged / name).with_suffix(".none").touch()
        os.replace(staged, out / _READY)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
        try:
            _put_in_place(out)
        except KeyboardInterrupt:
            _put_in_place(out)
            raise


def _check_replaceable(out: Path, table: Any) -> None:
    is_ours = (out / FOLDER / ".cohort").exists()
    for path in (out / name for name in OUTPUTS if (out / name).exists()):
        is_table = (
            isinstance(table, PathLike) and Path(table).resolve() == path.resolve()
        )
        is_older = path.name in _MARKS and not (out / _MARKS[path.name]).exists()
        if is_table or is_older or not is_ours or path.is_dir():
            raise FileExistsError(f"{path} would be replaced. Choose another folder.")
        try:  # Windows cannot replace a table that a spreadsheet has open
            path.open("r+b").close()
        except PermissionError:
            raise PermissionError(
                f"{path} cannot be replaced. Close it if it is open, and run again."
            ) from None


@contextmanager
def claim_folder(out: Path, table: Any) -> Iterator[None]:
    """Hold the folder for one run, unless it would replace files that no run wrote."""
    for folder in (out, out / FOLDER, out / NOTES):
        check_writable(folder)
    _check_replaceable(out, table)
    (out / NOTES).mkdir(parents=True, exist_ok=True)
    (out / FOLDER / ".cohort").touch()
    (out / _MARKS[SUMMARY]).touch()
    lock = FileLock(out / NOTES / "lock")  # the system frees it if we are killed
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise FileExistsError(
            f"{out} is in use by another run. Wait for that, or choose another folder."
        ) from None
    try:
        _put_in_place(out)
        shutil.rmtree(out / _STAGED, ignore_errors=True)
        for leftover in (out / FOLDER).rglob(".*.partial.*"):  # of a killed process
            leftover.unlink(missing_ok=True)
        yield
    finally:
        lock.release()
