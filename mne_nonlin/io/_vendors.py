"""Readers for the formats that need more than one call of MNE's."""

import re
import struct
import subprocess
import sys
from pathlib import Path
from typing import Any

import mne
import numpy as np

from .._messages import warn
from ._averages import read_averages

TRUNCATED = "it is truncated. Copy it again."


def read_start(path: Path, n_bytes: int) -> bytes:
    with path.open("rb") as file:
        return file.read(n_bytes)


def read_fif(path: Path) -> Any:
    try:
        return mne.io.read_raw_fif(path, allow_maxshield="yes")
    except ValueError:
        kind = mne.what(path)
        if kind == "evoked" and not mne.read_evokeds(path):  # its answer to any failure
            kind = "unknown"
        if kind == "unknown" and "epo.fif" in path.name:  # let that reader say why
            kind = "epochs"
        if kind in ("raw", "unknown"):
            raise
    if kind == "evoked":
        return read_averages(path)
    if kind != "epochs":
        raise ValueError(f"it is of the kind {kind!r}. Give a Raw, Epochs or Evoked.")
    return mne.read_epochs(path, proj=False)


def read_eeglab(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path, preload=True)
    except TypeError:  # how MNE refuses a file of several trials
        return mne.read_epochs_eeglab(path)


def read_4d(path: Path) -> mne.io.BaseRaw:
    shape = path.with_name("hs_file")
    return mne.io.read_raw_bti(
        path, path.with_name("config"), shape if shape.exists() else None
    )


def read_nihon_kohden(path: Path) -> mne.io.BaseRaw:
    raw = mne.io.read_raw_nihon(path)
    # MNE takes every label with a capital Z for the ground lead.
    midline = r"(?i)(EEG\W*)?(N|FP|AF|F|FC|C|CP|P|PO|O|I)Z\b"
    leads = {name: "eeg" for name in raw.ch_names if re.match(midline, name)}
    return raw.set_channel_types(leads, on_unit_change="ignore") if leads else raw


def decode_label(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeError:  # the standards ask for UTF-8, in vain
        return text.decode("latin-1")


def read_brainvision_header(path: Path) -> dict[str, str]:
    """Give the header's entries, with the keys in lower case."""
    entries = re.findall(
        r"(?m)^[ \t]*(\w+)[ \t]*=(.*)", decode_label(path.read_bytes())
    )
    return {key.lower(): value.strip() for key, value in reversed(entries)}


def check_brainvision(raw: mne.io.BaseRaw, path: Path) -> None:
    """Refuse samples that end before the header says, or within a time point."""
    header, samples = read_brainvision_header(path), Path(raw.filenames[0])
    if promised := re.match(r"0*[1-9]\d*", header.get("datapoints", "")):
        is_short = raw.n_times < int(promised[0])
    elif header.get("dataformat") == "BINARY":
        width = 2 if header["binaryformat"].endswith("16") else 4
        n_hidden = 1 if path.suffix == ".ahdr" else 0
        n_channels = int(header["numberofchannels"]) + n_hidden
        is_short = samples.stat().st_size % (width * n_channels) > 0
    else:
        is_short = False
    if is_short:
        raise ValueError(f"{samples.name} is truncated. Copy it again.")


def _infer_sample_width(words: np.ndarray) -> int:
    """Tell from pairs of 16-bit words, shaped (times, channels, 2), if each is one."""
    steps = np.abs(np.diff(words.astype(float), axis=0)).mean(axis=0)
    first, second = np.median(steps, axis=0)
    # The upper half of a 32-bit sample hardly moves. Two 16-bit samples move alike.
    if second < first / 50:
        return 4
    if first / 5 < second < first * 5:
        return 2
    raise ValueError(
        "neither its header nor its samples tell whether these have 16 or 32 bits. "
        "Give data_format to mne.io.read_raw_cnt, and save the result as FIF."
    )


def read_neuroscan(path: Path) -> mne.io.BaseRaw:
    """Read a CNT file, whose header does not say how many bytes a sample has."""
    header, size = read_start(path, 900).ljust(900, b"\0"), path.stat().st_size
    (n_channels,) = struct.unpack_from("<H", header, 370)
    (n_times,) = struct.unpack_from("<i", header, 864)
    (end,) = struct.unpack_from("<i", header, 886)
    start, is_huge = 900 + 75 * n_channels, size >= 2e9  # where `end` overflows
    if is_huge:
        end = size
    if not n_channels or end <= start:
        raise ValueError("its header is neither Neuroscan's nor ANT's.")
    if end > size:
        raise ValueError(TRUNCATED)
    width, rest = divmod(end - start, n_channels * max(n_times, 1))
    options = {}
    if width not in (2, 4) or (rest and not is_huge):
        n_rows = min((end - start) // (4 * n_channels), 5000)
        words = np.fromfile(path, "<i2", 2 * n_channels * n_rows, offset=start)
        width = _infer_sample_width(words.reshape(n_rows, n_channels, 2))
        warn(
            f"The header does not tell the size of a sample. They look like {8 * width}"
            "-bit numbers, and are read as such."
        )
        options["recompute_n_samples"] = not is_huge
    return mne.io.read_raw_cnt(path, data_format=f"int{8 * width}", **options)


_TRY_ANT = """
import sys
try:
    import antio
    file = antio.read_cnt(sys.argv[1])
    n_times = file.get_sample_count()
    for start in range(0, n_times, 10_000):
        file.get_samples_as_nparray(start, min(start + 10_000, n_times))
except Exception:
    pass
"""


def read_ant(path: Path) -> mne.io.BaseRaw:
    """Read with ANT's C library, once it has survived the file in another process."""
    header = read_start(path, 12)
    size_field = header[4:12] if header[:4] == b"RF64" else header[4:8]
    n_promised = int.from_bytes(size_field, "little")
    if path.stat().st_size < n_promised:
        raise ValueError(TRUNCATED)
    trial = [sys.executable, "-P", "-c", _TRY_ANT, str(path)]
    done = subprocess.run(trial, capture_output=True)
    if done.returncode:
        raise ValueError("ANT's library crashes on it. Copy or export it again.")
    if b"checksum error" in done.stderr:  # it prints this, and returns wrong samples
        raise ValueError("it is damaged: a checksum fails. Copy or export it again.")
    return mne.io.read_raw_ant(path)


def read_fieldtrip(path: Path) -> Any:
    """Read the one structure of continuous data or trials, whatever its name."""
    import pymatreader

    variables = pymatreader.read_mat(path, ignore_fields=["previous"])
    found = {
        name: value
        for name, value in variables.items()
        if isinstance(value, dict) and {"label", "trial", "time"} <= value.keys()
    }
    if len(found) != 1:
        raise ValueError(
            f"it holds {len(found)} structures with the fields label, trial and time. "
            "Save the one that ft_preprocessing returns in a file of its own."
        )
    name, data = found.popitem()
    has_trials = isinstance(data["trial"], list) or data["trial"].ndim == 3
    if has_trials and len({trial.shape for trial in data["trial"]}) > 1:
        raise ValueError("its trials differ in length. Cut them by ft_redefinetrial.")
    info = None
    if not {"elec", "grad"} & data.keys():  # MNE would make every channel misc
        warn(
            "The FieldTrip file describes no sensors, so its channels are taken for "
            "EEG in volts. If that is wrong, give the original's info to MNE's reader, "
            "and save the result as FIF."
        )
        times = data["time"][0] if isinstance(data["time"], list) else data["time"]
        sfreq = data.get("fsample") or 1 / (times[1] - times[0])
        info = mne.create_info(list(data["label"]), float(sfreq), "eeg")
    read = mne.read_epochs_fieldtrip if has_trials else mne.io.read_raw_fieldtrip
    return read(path, info, data_name=name)
