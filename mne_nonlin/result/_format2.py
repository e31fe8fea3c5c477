"""Format 2: netCDF-4, with the variables at the root for any tool to read.

The group ``internal`` holds what only we need: the variables whose names start with an
underscore, a header with the Info and everything that netCDF would change, and the
checksum of the whole file.
"""

import hashlib
import io
import json
import re
from typing import Any

import mne
import numpy as np
import xarray as xr

from .._labels import TIME_DIMS
from ._info import pack, unpack

_GROUP = "internal"
_SEAL, _DIGITS = b"mne-nonlin SHA-256 ", 64
_TIME_UNITS = {"M": "nanoseconds since 1970-01-01", "m": "nanoseconds"}
_IN_SECONDS = (*TIME_DIMS, "time", "onset", "clean_duration")


def _name_safely(names: list[str]) -> dict[str, str]:
    """Give distinct names that netCDF, R and MATLAB all take; sound ones stay."""
    safe = {n: n for n in names if re.fullmatch(r"[^\W_]\w{0,59}", n) and n != _GROUP}
    for name in (name for name in names if name not in safe):
        new = re.sub(r"\W+", "_", name).strip("_")[:50] or "column"
        while new in (*safe.values(), _GROUP, "header", "checksum"):
            new += "_"
        safe[name] = new
    return safe


def _prepare(name: str, variable: xr.Variable) -> tuple[np.ndarray, dict[str, Any]]:
    """Give the values and attributes as netCDF's conventions want them."""
    values, kind = variable.values, variable.dtype.kind
    attrs = {key: text for key, text in variable.attrs.items() if isinstance(text, str)}
    if name in _IN_SECONDS and (name != "time" or variable.dims == ("time",)):
        attrs.setdefault("units", "s")
    if kind in "OUT":  # HDF5 takes neither a zero byte nor half a surrogate pair
        texts = [re.sub("[\0\ud800-\udfff]", "\ufffd", str(v)) for v in values.ravel()]
        return np.array(texts, object).reshape(values.shape), attrs
    if kind in _TIME_UNITS:
        counts = values.astype(f"{kind}8[ns]").astype(np.int64)
        return counts, attrs | {"units": _TIME_UNITS[kind]}
    if kind == "b":
        return values.astype(np.int8), attrs | {"dtype": "bool"}
    if kind == "f":  # netCDF has floats of 32 and 64 bits only
        return values.astype("f8" if values.itemsize > 4 else "f4", copy=False), attrs
    return values, attrs


def _describe(name: str, variable: xr.Variable, path: str) -> dict[str, Any]:
    values, is_text = variable.values, variable.dtype.kind in "OUT"
    labels = None
    if is_text:
        labels = [str(value) for value in values.ravel()]
    elif values.dtype.kind in _TIME_UNITS:  # in their own unit
        labels = values.astype(np.int64).ravel().tolist()
    return {
        "name": name,
        "path": path,
        "dims": variable.dims,
        "shape": values.shape,
        "attrs": variable.attrs,
        "dtype": "str" if is_text else str(values.dtype),
        "labels": labels,
    }


def _add_variables(
    writer: Any, file: Any, data: xr.Dataset
) -> dict[str, list[dict[str, Any]]]:
    safe = _name_safely([*{**data.sizes, **data.variables}])
    internal = file[_GROUP]
    public = [name for name in data.data_vars if not name.startswith("_")]
    shown = {dim for name in public for dim in data.variables[name].dims}
    labels = {n: {*data.variables[n].dims} for n in data.coords}
    labels = {name: dims for name, dims in labels.items() if dims <= shown}
    prepared = {name: _prepare(name, one) for name, one in data.variables.items()}
    stored = {}
    for dim, size in data.sizes.items():
        group = file if dim in shown else internal
        own = prepared[dim][0] if dim in data.indexes else None
        scale = writer.add_dimension(group, safe[dim], size, own)
        if own is not None:
            stored[dim] = scale
    listed: dict[str, list[dict[str, Any]]] = {"coords": [], "variables": []}
    for name in (*data.coords, *data.data_vars):
        variable, (values, attrs) = data.variables[name], prepared[name]
        if name not in stored:
            group = file if name in labels or name in public else internal
            # netCDF's way to let a variable have the name of a dimension.
            key = f"_nc4_non_coord_{safe[name]}" if name in data.dims else safe[name]
            dims = [safe[dim] for dim in variable.dims]
            stored[name] = writer.add_variable(group, key, dims, values)
        if name in public:
            fitting = [n for n in labels if labels[n] <= {*variable.dims}]
            if columns := [safe[n] for n in fitting if n not in data.dims]:
                attrs["coordinates"] = " ".join(columns)
        stored[name].attrs.update(attrs)
        entry = _describe(name, variable, stored[name].name)
        listed["coords" if name in data.coords else "variables"].append(entry)
    return listed


def _add_bytes(writer: Any, group: Any, name: str, content: bytes) -> None:
    writer.add_dimension(group, f"{name}_byte", len(content))
    values = np.frombuffer(content, np.uint8)
    writer.add_variable(group, f"file_{name}", [f"{name}_byte"], values, False)


def _digest(content: Any, at: int) -> bytes:
    """Give the checksum of everything but its own digits."""
    view, digest = memoryview(content), hashlib.sha256()
    digest.update(view[:at])
    digest.update(view[at + _DIGITS :])
    return digest.hexdigest().encode()


def dump(
    version: int, kind: str, info: mne.Info, data: xr.Dataset, params: dict[str, Any]
) -> bytearray:
    """Give the file's bytes. HDF5 copes badly with a full disk, so it sees none."""
    import h5py

    from .. import __version__
    from ._netcdf import Writer

    with h5py.File(buffer := io.BytesIO(), "w", track_order=True) as file:
        writer, internal = Writer(file), file.create_group(_GROUP, track_order=True)
        file.attrs["format_version"] = [version]
        file.attrs["written_by"], file.attrs["kind"] = f"mne-nonlin {__version__}", kind
        file.attrs["params"] = json.dumps(params)
        _add_bytes(writer, internal, "checksum", _SEAL + b"0" * _DIGITS)
        header = _add_variables(writer, file, data) | {
            "kind": kind,
            "info": dict(info),
            "attrs": data.attrs,
            "params": json.dumps(params),
        }
        _add_bytes(writer, internal, "header", pack(header))
    content = bytearray(buffer.getbuffer())
    at = content.index(_SEAL) + len(_SEAL)
    content[at : at + _DIGITS] = _digest(content, at)
    return content


def is_intact(content: bytes) -> bool:
    """Check the bytes before HDF5 sees them, as a damaged file can make it hang."""
    at = content.find(_SEAL) + len(_SEAL)
    return at >= len(_SEAL) and content[at : at + _DIGITS] == _digest(content, at)


def _unpack(file: Any, entries: list[dict[str, Any]]) -> dict[str, xr.Variable]:
    variables = {}
    for entry in entries:
        stored = file[entry["path"]][()] if entry["labels"] is None else entry["labels"]
        values = np.asarray(stored, entry["dtype"]).reshape(entry["shape"])
        variables[entry["name"]] = xr.Variable(entry["dims"], values, entry["attrs"])
    return variables


def load(file: Any) -> tuple[str, mne.Info, xr.Dataset, dict[str, Any]]:
    header = unpack(file[f"{_GROUP}/file_header"][()].tobytes())
    variables, coords = (_unpack(file, header[key]) for key in ("variables", "coords"))
    data = xr.Dataset(variables, coords, header["attrs"])
    info = mne.Info(**header["info"])
    return header["kind"], info, data, json.loads(header["params"])
