"""Reading format 1: a dictionary that h5io stored."""

import json
from pathlib import Path
from typing import Any

import mne
import numpy as np
import xarray as xr


def _unpack(entries: list[dict[str, Any]]) -> dict[str, xr.Variable]:
    variables = {}
    for entry in entries:
        header = json.loads(entry["header"])
        stored = entry["values"] if header["text"] is None else header["text"]
        values = np.array(stored, header["dtype"]).reshape(header["shape"])
        variables[header["name"]] = xr.Variable(header["dims"], values, header["attrs"])
    return variables


def read(path: Path) -> tuple[str, mne.Info, xr.Dataset, dict[str, Any]]:
    import h5io

    content = h5io.read_hdf5(str(path), title="mne_nonlin", slash="replace")
    variables, coords = _unpack(content["variables"]), _unpack(content["coords"])
    data = xr.Dataset(variables, coords, json.loads(content["attrs"]))
    info = mne.Info(**content["info"])
    return content["kind"], info, data, json.loads(content["params"])
