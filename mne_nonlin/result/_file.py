"""The ``-nl.h5`` file: an Info, labelled arrays and parameters, with no pickle."""

import json
from pathlib import Path
from typing import Any

import mne
import numpy as np
import xarray as xr

from .._files import PathLike, atomic_write, check_target

FORMAT_VERSION = 1
_TITLE = "mne_nonlin"


def _pack(name: Any, variable: xr.Variable) -> dict[str, Any]:
    values = variable.values
    is_text = values.dtype.kind in "OUT"
    header = {
        "name": name,
        "dims": variable.dims,
        "shape": values.shape,
        "attrs": variable.attrs,
        "dtype": "str" if is_text else str(values.dtype),
        "text": [str(value) for value in values.ravel()] if is_text else None,
    }
    if values.dtype.kind in "Mm":
        values = values.astype(np.int64)
    stored = np.zeros(0) if is_text else values.ravel()
    return {"header": json.dumps(header), "values": stored}


def _unpack(entries: list[dict[str, Any]]) -> dict[str, xr.Variable]:
    variables = {}
    for entry in entries:
        header = json.loads(entry["header"])
        stored = entry["values"] if header["text"] is None else header["text"]
        values = np.array(stored, header["dtype"]).reshape(header["shape"])
        variables[header["name"]] = xr.Variable(header["dims"], values, header["attrs"])
    return variables


def write_file(
    fname: PathLike,
    overwrite: bool,
    kind: str,
    info: mne.Info,
    data: xr.Dataset,
    params: dict[str, Any],
) -> None:
    import h5io

    from .. import __version__

    path = Path(fname).expanduser()
    if not path.name.endswith("-nl.h5"):
        raise ValueError(f"The file name must end in -nl.h5, got {path.name!r}.")
    check_target(path, overwrite)
    content = {
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "kind": kind,
        "info": dict(info),
        "params": json.dumps(params),
        "attrs": json.dumps(data.attrs),
        "coords": [_pack(name, data[name].variable) for name in data.coords],
        "variables": [_pack(name, data[name].variable) for name in data.data_vars],
    }
    with atomic_write(path) as scratch:
        h5io.write_hdf5(str(scratch), content, title=_TITLE, slash="replace")


def read_file(fname: PathLike) -> tuple[str, mne.Info, xr.Dataset, dict[str, Any]]:
    import h5io

    path = Path(fname).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        content = h5io.read_hdf5(str(path), title=_TITLE, slash="replace")
        version = int(content["format_version"])
        if version <= FORMAT_VERSION:
            data = xr.Dataset(
                _unpack(content["variables"]),
                _unpack(content["coords"]),
                json.loads(content["attrs"]),
            )
            info = mne.Info(**content["info"])
            return content["kind"], info, data, json.loads(content["params"])
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise ValueError(
            f"{path} is truncated, damaged or not an mne-nonlin result ({error}). "
            "Copy it or compute it again."
        ) from error
    raise ValueError(
        f"{path} has format version {version}, newer than the version "
        f"{FORMAT_VERSION} that this release reads. Upgrade mne-nonlin."
    )
