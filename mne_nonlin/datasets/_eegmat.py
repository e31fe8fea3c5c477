"""The EEG During Mental Arithmetic Tasks dataset."""

import logging
import re
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import mne
import numpy as np
import pandas as pd
import pooch

from .._checks import check_choice, check_int
from .._docs import Verbose, verbose
from .._files import PathLike

_URL = "https://physionet.org/files/eegmat/1.0.0/"
_SUMS, _PEOPLE = "SHA256SUMS.txt", "subject-info.csv"
_PAUSES = (0.5, 2.0)  # seconds before the second and the third try
_CONDITIONS = {"rest": 1, "arithmetic": 2}
_KNOWN = {  # these win over the server's own list
    "Subject00_1.edf": (
        "8b23c443f2f5f733f8ccc31a54377898009c28c7563d1107692a8735212d2f15"
    ),
    "Subject00_2.edf": (
        "635bbf035777008ff6c23d9c7bfc497d584fc71c56217022946d1fd056527e43"
    ),
    _PEOPLE: "09c5951145d9f6a170ed7e01957406010ff549127ccf96ad7a2ead9fb0e018de",
}


def find_folder(path: PathLike | None) -> Path:
    if path is None:
        path = mne.get_config("MNE_DATASETS_EEGMAT_PATH", mne.get_config("MNE_DATA"))
        if path is not None and not Path(path).expanduser().is_dir():
            raise FileNotFoundError(
                f"MNE's data folder {path} does not exist. Create it, or change "
                "MNE_DATA or MNE_DATASETS_EEGMAT_PATH."
            )
    return Path(path or "~/mne_data").expanduser().absolute() / "MNE-eegmat-data"


def list_files(subjects: Any, conditions: Any) -> pd.DataFrame:
    numbers = [check_int(s, "A subject", 0, 35) for s in np.ravel(subjects).tolist()]
    tasks = np.ravel(conditions).tolist()
    for task in tasks:
        check_choice(task, "A condition", _CONDITIONS)
    if not numbers or not tasks:
        raise ValueError("Give at least one subject, from 0 to 35, and one condition.")
    rows = [
        (f"Subject{number:02d}_{_CONDITIONS[task]}.edf", f"Subject{number:02d}", task)
        for number in dict.fromkeys(numbers)
        for task in dict.fromkeys(tasks)
    ]
    return pd.DataFrame(rows, columns=["file", "subject", "condition"])


def _check_address(base_url: str) -> None:
    try:
        parts = urlsplit(base_url)
        is_web = parts.scheme in ("http", "https", "ftp")
        is_sound = is_web and parts.hostname and parts.port != 0
    except (AttributeError, TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise ValueError(
            f"base_url={base_url!r} is no web address: it must begin with http:// or "
            "https:// and name a server. To use files that you have, put them in the "
            "folder MNE-eegmat-data under path."
        )


def _explain(error: Exception, url: str, folder: Path) -> tuple[Exception, bool]:
    """Say why a download failed, and tell whether trying again can help."""
    from requests import exceptions

    status = getattr(getattr(error, "response", None), "status_code", None)
    if status in (404, 410):
        text = f"The server has no file {url} ({status}). Check base_url."
        return FileNotFoundError(text), False
    if status is not None and (status >= 500 or status in (408, 429)):
        text = f"The server failed to send {url} (error {status}). Try again later."
        return ConnectionError(text), True
    if status is not None:
        return ConnectionError(f"The server refused to send {url} ({status})."), False
    if isinstance(error, exceptions.SSLError):
        text = f"The certificate of {url} is not trusted. Check base_url and any proxy."
        return ConnectionError(text), False
    if isinstance(error, exceptions.InvalidURL | exceptions.TooManyRedirects):
        return ValueError(f"{url} is a bad address ({error}). Check base_url."), False
    if isinstance(error, exceptions.ConnectionError | exceptions.Timeout):
        doubt = "" if url.startswith(_URL) else ", or base_url may name no server"
        text = (
            f"Could not reach {url}. You may be offline{doubt}: try again, or put the "
            f"file in {folder}. Finished files are kept."
        )
        return ConnectionError(text), True
    if isinstance(error, exceptions.RequestException):
        return ConnectionError(f"The download of {url} broke off. Try again."), True
    text = (
        f"{url} does not match its published SHA-256 sum, so it was discarded. It is "
        "damaged or cut off: try again."
    )
    return OSError(text), True


def _retrieve(base_url: str, folder: Path, name: str, checksum: str | None) -> Path:
    from requests import RequestException

    url, level = f"{base_url.rstrip('/')}/{name}", pooch.get_logger().level
    talks = mne.utils.logger.level <= logging.INFO and name != _SUMS
    pooch.get_logger().setLevel(level if talks else logging.WARNING)
    pauses = list(_PAUSES)
    try:
        while True:
            try:
                file = pooch.retrieve(url, checksum, name, folder, progressbar=talks)
                return Path(file)
            except (RequestException, ValueError) as error:
                if (response := getattr(error, "response", None)) is not None:
                    response.close()  # which pooch leaves open
                explained, may_pass = _explain(error, url, folder)
                if not (may_pass and pauses):
                    if not isinstance(error, RequestException):
                        (folder / _SUMS).unlink(missing_ok=True)  # it may be at fault
                    raise explained from error
            time.sleep(pauses.pop(0))
    finally:
        pooch.get_logger().setLevel(level)


def _find_sums(base_url: str, folder: Path, names: list[str]) -> dict[str, str]:
    if set(names) <= set(_KNOWN):
        return _KNOWN
    text = _retrieve(base_url, folder, _SUMS, None).read_text("utf-8", "replace")
    listed = re.findall(r"^([0-9a-f]{64}) +\*?(\S+)", text, re.MULTILINE)
    sums = {name: checksum for checksum, name in listed} | _KNOWN
    if absent := [name for name in names if name not in sums]:
        (folder / _SUMS).unlink()
        raise OSError(
            f"{_SUMS} at {base_url} lacks {absent[0]}: it is damaged. Try again."
        )
    return sums


@verbose
def fetch_eegmat(
    subjects: Any,
    conditions: Any = ("rest", "arithmetic"),
    *,
    path: PathLike | None = None,
    base_url: str = _URL,
    verbose: Verbose = None,
) -> pd.DataFrame:
    """Download EEG at rest and during mental arithmetic, and check its sums.

    There are 36 people, with 19 leads at 500 Hz: about 3 minutes of rest and 1 of
    arithmetic. The last second or two of a file fade to a flat line. Files that are
    there and intact need no network. A download that fails for a passing reason is
    tried twice more.

    The data are by Zyma, Tukaev, Seleznov and colleagues, "EEG During Mental
    Arithmetic Tasks", PhysioNet, doi:10.13026/C2JQ1P, under ODC-By 1.0. Cite them.

    Parameters
    ----------
    subjects : int | list of int
        From 0 to 35.
    conditions : str | list of str
        ``"rest"``, ``"arithmetic"`` or both.
    path : path-like | None
        Where the folder ``MNE-eegmat-data`` lies. None takes MNE's setting
        ``MNE_DATASETS_EEGMAT_PATH``, else ``MNE_DATA``, else ``~/mne_data``.
    base_url : str
        The server, should you have a mirror.
    {verbose}

    Returns
    -------
    table : pandas.DataFrame
        The ``file``, ``subject`` and ``condition`` of each recording, and the dataset's
        facts on each person. It is a table for :func:`mne_nonlin.run_cohort`.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> files = nl.datasets.fetch_eegmat([0, 1], "rest")  # doctest: +SKIP
    """
    _check_address(base_url)
    table = list_files(subjects, conditions)
    folder = find_folder(path)
    names = [_PEOPLE, *table["file"]]
    sums = _find_sums(base_url, folder, names)
    listing, *files = (_retrieve(base_url, folder, name, sums[name]) for name in names)
    people = pd.read_csv(listing).rename(columns=lambda c: c.lower().replace(" ", "_"))
    return table.assign(file=list(map(str, files))).merge(people, "left", "subject")
