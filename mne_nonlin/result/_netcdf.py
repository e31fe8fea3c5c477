"""netCDF-4's conventions on top of h5py: named dimensions, and variables over them.

h5netcdf writes the same, but takes five times as long for each variable.
"""

from typing import Any

import h5py
import numpy as np

# netCDF's own words for the name of a dimension that has no labels.
_UNLABELLED = "This is a netCDF dimension but not a netCDF variable.{:10d}"


class Writer:
    """Add each dimension before the variables that use it."""

    def __init__(self, file: h5py.File) -> None:
        file.attrs["_NCProperties"] = np.bytes_(
            f"version=2,hdf5={h5py.version.hdf5_version},h5py={h5py.__version__}"
        )
        self._scales: dict[str, tuple[int, h5py.Dataset]] = {}

    def _store(
        self, group: h5py.Group, name: str, values: np.ndarray, is_checked: bool = True
    ) -> h5py.Dataset:
        options: dict[str, Any] = {"track_order": True}
        if values.dtype == object:
            options["dtype"] = h5py.string_dtype()
        elif is_checked and values.ndim and values.size:
            # Whole rows in a chunk: HDF5 pads any chunk that reaches over an edge.
            is_huge = values.nbytes > 2**30
            options["chunks"] = (1, *values.shape[1:]) if is_huge else values.shape
            options["fletcher32"] = True
        return group.create_dataset(name, data=values, **options)

    def add_dimension(
        self, group: h5py.Group, name: str, size: int, labels: np.ndarray | None = None
    ) -> h5py.Dataset:
        number = len(self._scales)
        if labels is None:
            scale = group.create_dataset(name, (size,), ">f4", track_order=True)
            scale.make_scale(_UNLABELLED.format(size))
        else:
            scale = self._store(group, name, labels)
            scale.make_scale(name)
            scale.attrs["_Netcdf4Coordinates"] = np.array([number], np.int32)
        scale.attrs["_Netcdf4Dimid"] = np.int32(number)
        self._scales[name] = number, scale
        return scale

    def add_variable(
        self,
        group: h5py.Group,
        name: str,
        dims: list[str],
        values: np.ndarray,
        is_checked: bool = True,
    ) -> h5py.Dataset:
        """Store an array, by default with HDF5's own checksum."""
        stored = self._store(group, name, values, is_checked)
        for axis, dim in enumerate(dims):
            h5py.h5ds.attach_scale(stored.id, self._scales[dim][1].id, axis)
        if dims:
            numbers = [self._scales[dim][0] for dim in dims]
            stored.attrs["_Netcdf4Coordinates"] = np.array(numbers, np.int32)
        return stored
