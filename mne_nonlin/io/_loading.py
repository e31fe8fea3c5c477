"""Running a format's reader, and saying why it failed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne

from .._messages import collect_warnings, describe_error, warn
from ._bids_names import find_bids_file
from ._edf import read_edf
from ._formats import BRAINVISION, EDF, Format, identify
from ._joins import mark_pauses
from ._sidecars import add_sidecars
from ._vendors import TRUNCATED


def _explain(path: Path, kind: Format, error: Exception) -> str:
    """Name what the reader lacks, or else repeat its words."""
    if missing := [name for name in kind.packages if find_spec(name) is None]:
        return (
            f"this format needs {' and '.join(missing)}: "
            "pip install 'mne-nonlin[readers]'"
        )
    if kind.suffixes and not path.name.lower().endswith(kind.suffixes):
        return f"MNE reads this format only if its name ends in {kind.suffixes[0]}."
    said = describe_error(error)
    if isinstance(error, ValueError | OSError):
        return said
    return (
        f"MNE's reader stopped ({said}). If MNE reads it with other options, save it "
        "as FIF from there."
    )


def _lower_suffix(name: str) -> str:
    return re.sub(r"(?i)\.\w+(\.gz)?$", lambda suffix: suffix[0].lower(), name)


@contextmanager
def _as_mne_spells_it(path: Path, kind: Format) -> Iterator[Path]:
    """Give a name with the suffix in lower case, if the reader insists on that."""
    name = _lower_suffix(path.name)
    if path.name.endswith(kind.suffixes) or not name.endswith(kind.suffixes):
        yield path
    elif (twin := path.with_name(name)).exists() and twin.samefile(path):
        yield twin  # this disk ignores case
    else:  # the reader looks for the recording's other files beside the link
        files = {file.name: file for file in path.absolute().parent.iterdir()}
        links = {spelling.lower(): file for spelling, file in files.items()}
        links |= {_lower_suffix(spelling): file for spelling, file in files.items()}
        with TemporaryDirectory() as folder:
            alias = Path(folder, name)
            if kind is BRAINVISION:  # the header spells the marker file's suffix too
                alias.write_bytes(path.read_bytes().replace(b".VMRK", b".vmrk"))
            else:
                alias.symlink_to(path.absolute())
            for link, file in (links | files).items():
                if not Path(folder, link).exists():
                    Path(folder, link).symlink_to(file)
            yield alias


def _read_whole(path: Path, kind: Format) -> Any:
    inst = kind.read(path)
    if isinstance(inst, mne.io.BaseRaw) and inst.info.get("maxshield"):
        raise ValueError(
            "it was recorded with MaxShield, and must be Maxwell filtered first. See "
            "mne.preprocessing.maxwell_filter."
        )
    inst.load_data()
    if kind.finish is not None:
        kind.finish(inst, path)
    if isinstance(inst, mne.io.BaseRaw):
        mark_pauses(inst)
    return inst


def _read(path: Path, kind: Format) -> Any:
    """Read, and pass on the reader's warnings only if it succeeds."""
    failure = None
    with collect_warnings() as messages:
        try:
            with _as_mne_spells_it(path, kind) as alias:
                inst = _read_whole(alias, kind)
                if alias != path and isinstance(inst, mne.io.BaseRaw):
                    inst.filenames = [Path(file).resolve() for file in inst.filenames]
        except MemoryError:
            raise
        except Exception as error:  # readers raise all sorts
            failure = error
    opening = f"Cannot read {path} as {kind.name}"
    # MNE only warns of a FIF file that ends early.
    if isinstance(failure, EOFError) or any("Invalid tag" in m for m in messages):
        raise ValueError(f"{opening}: {TRUNCATED}") from failure
    if failure is not None:
        raise ValueError(f"{opening}: {_explain(path, kind, failure)}") from failure
    for message in messages:
        if "naming conventions" not in message:
            warn(message)
    return inst


def load(path: Path, bids_root: Path | None) -> Any:
    """Load a Raw or Epochs with all its marks."""
    path, kind = identify(path)
    in_bids = find_bids_file(path, bids_root)
    if in_bids is None and bids_root is not None:
        warn(f"{path.name} has no BIDS name of a recording, so no sidecar is read.")
    if kind is EDF:
        return read_edf(path, in_bids)
    inst = _read(path, kind)
    if in_bids is not None:
        add_sidecars(inst, in_bids)
    return inst
