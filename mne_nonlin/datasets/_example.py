"""EEG to try things on, with or without a network."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from .._docs import Verbose, verbose
from ..io._leads import set_standard_montage
from ..simulation._irreversible import simulate_eeg
from ._eegmat import find_folder, list_files

_REAL = (
    "Real EEG: Zyma, Tukaev, Seleznov and colleagues, EEG During Mental Arithmetic "
    "Tasks, PhysioNet, doi:10.13026/C2JQ1P (ODC-By 1.0)."
)
_SIMULATED = "Simulated EEG, the same in both conditions: it is evidence of nothing."
_FADE = 2.0  # seconds at the end of each file


def _read(path: Path) -> mne.io.BaseRaw:
    raw = set_standard_montage(mne.io.read_raw(path, preload=True, verbose="error"))
    raw.info["description"] = _REAL
    return raw.pick("eeg").crop(0, raw.times[-1] - _FADE)


def _simulate(name: str) -> mne.io.BaseRaw:
    raw = simulate_eeg(60.0, sfreq=500.0, rng=int("".join(filter(str.isdigit, name))))
    raw.info["description"] = _SIMULATED
    return raw


def _find_real(names: pd.Series) -> Path | None:
    """Give the first folder that holds all the files."""
    local = os.environ.get("MNE_NONLIN_TEST_DATA")
    folders = [Path(local).absolute() / "eegmat"] if local else []
    with suppress(FileNotFoundError):
        folders.append(find_folder(None))
    return next((f for f in folders if all((f / n).is_file() for n in names)), None)


@verbose
def find_example_files(
    subjects: Any = 0, conditions: Any = "rest", *, verbose: Verbose = None
) -> pd.DataFrame:
    """List the EDF files of eegmat if all are at hand, and else simulated stand-ins.

    It never downloads, and looks where :func:`read_example_eeg` does. The stand-ins
    are FIF files in a temporary folder, which is removed when Python ends.

    Parameters
    ----------
    subjects : int | list of int
        From 0 to 35.
    conditions : str | list of str
        ``"rest"``, ``"arithmetic"`` or both.
    {verbose}

    Returns
    -------
    table : pandas.DataFrame
        The ``file``, ``subject`` and ``condition`` of each recording.
        ``table.attrs["description"]`` says whether they are real or simulated.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> table = nl.datasets.find_example_files(0, "rest", verbose=False)
    >>> list(table.columns)
    ['file', 'subject', 'condition']
    """
    table = list_files(subjects, conditions)
    if folder := _find_real(table["file"]):
        files, description = [folder / name for name in table["file"]], _REAL
    else:
        folder = Path(tempfile.mkdtemp(prefix="mne-nonlin-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        files, description = [], _SIMULATED
        for name in table["file"]:
            files.append(folder / f"simulated_{Path(name).stem}_raw.fif")
            _simulate(name).save(files[-1], verbose="error")
    table["file"] = [str(file) for file in files]
    table.attrs["description"] = description
    mne.utils.logger.info(description)
    return table


@verbose
def read_example_eeg(
    subjects: Any = 0, conditions: Any = "rest", *, verbose: Verbose = None
) -> tuple[list[mne.io.BaseRaw], Any]:
    """Read eegmat if all of what is asked for is at hand, and else simulate it all.

    It never downloads. It looks in ``eegmat`` under the folder that the environment
    variable ``MNE_NONLIN_TEST_DATA`` names, and where :func:`fetch_eegmat` saves.

    Parameters
    ----------
    subjects : int | list of int
        From 0 to 35.
    conditions : str | list of str
        ``"rest"``, ``"arithmetic"`` or both.
    {verbose}

    Returns
    -------
    raws : list of mne.io.Raw
        19 leads with positions, at 500 Hz, without the files' fading ends.
        ``info["description"]`` says whether they are real or simulated.
    metadata : pandas.DataFrame
        The ``subject`` and ``condition`` of each.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws, people = nl.datasets.read_example_eeg(subjects=0, conditions="arithmetic")
    >>> len(raws[0].ch_names)
    19
    """
    table = list_files(subjects, conditions)
    names = table.pop("file")
    folder = _find_real(names)
    raws = [_read(folder / name) if folder else _simulate(name) for name in names]
    mne.utils.logger.info(raws[0].info["description"])
    return raws, table
