"""HDF5 files, and MATLAB's of version 7.3.

A dataset can point to other files, and its filters can load plug-ins. Neither is ever followed.
"""

import io
import math
import zlib
from functools import partial
from typing import Any

import h5py
import numpy as np
from h5py import h5z

from ....cautions import Caution
from ....errors import InputError
from ..reading import Reading, ReadLimits, Request, damaged, listed, quoted, refusing_damage
from ..sparse_parts import from_parts
from ..stored import Stored, check_count, read_stored

#: The filters that are built in, in the only order in which they are accepted.
FILTERS = [h5z.FILTER_SHUFFLE, h5z.FILTER_DEFLATE, h5z.FILTER_FLETCHER32]
#: The library keeps some kilobytes for each chunk that it reads.
MAX_CHUNKS = 100_000
COMPLEX_FIELDS = [("real", "imag"), ("re", "im"), ("r", "i")]
#: With these attributes, netCDF stores other numbers than the ones that are meant.
PACKING = ("scale_factor", "add_offset")
OWN_ATTRIBUTES = ("MATLAB_", "Python.", "H5PATH")
SAVE_AGAIN = "Save the matrix itself in one file, uncompressed or with gzip."


def read_hdf5(data: bytes, request: Request) -> Reading:
    is_matlab = data.startswith(b"MATLAB")
    with refusing_damage("HDF5"), h5py.File(io.BytesIO(data), "r") as file:
        arrays: dict[str, Stored] = {}
        groups, count = [("", file)], 0
        for path, group in groups:
            for key in group:
                check_count(count := count + 1)
                name, link = path + key, group.get(key, getlink=True, getclass=True)
                if link is h5py.ExternalLink:
                    arrays[name] = Stored.refused(
                        f"{quoted(name)} is a link to another file, which is never followed. "
                        "Give that file itself."
                    )
                # A soft link is a second name at best, and may lead through an external one.
                if link is not h5py.HardLink or (is_matlab and key.startswith("#")):
                    continue
                item = group[key]
                if isinstance(item, h5py.Dataset):
                    arrays[name] = _dense(item, is_matlab, request.limits)
                elif isinstance(item, h5py.Group) and "MATLAB_sparse" in item.attrs:
                    arrays[name] = Stored(None, partial(_matlab_sparse, item, request.limits))
                elif isinstance(item, h5py.Group) and all(item != seen for _, seen in groups):
                    groups.append((name + "/", item))
        reading = read_stored(arrays, request)
        reading.notes += _attribute_notes(*(group for _, group in groups))
        return reading


def _attribute_notes(*items: h5py.HLObject) -> tuple[Caution, ...]:
    unread = [name for item in items for name in item.attrs if not name.startswith(OWN_ATTRIBUTES)]
    note = Caution("skipped_attributes", f"Skipped the attributes {listed(unread)}.")
    return (note,) if unread else ()


def _dense(dataset: h5py.Dataset, is_matlab: bool, limits: ReadLimits) -> Stored:
    # Even to tell its shape, a virtual dataset may open its sources.
    if dataset.is_virtual or dataset.external:
        return Stored.refused(
            f"{quoted(dataset.name)} keeps its values in other files, which are never opened. "
            + SAVE_AGAIN
        )
    shape, notes = dataset.shape or (), _attribute_notes(dataset)
    if is_matlab:  # which stores columns where HDF5 has rows
        return Stored(shape[::-1], lambda: _load(dataset, limits).T, notes)
    return Stored(shape, partial(_load, dataset, limits), notes)


def _load(dataset: h5py.Dataset, limits: ReadLimits) -> Any:
    name, dtype = quoted(dataset.name), dataset.dtype
    if dataset.is_virtual or dataset.external:
        raise InputError(f"{name} keeps its values in other files. {SAVE_AGAIN}")
    if packing := [key for key in PACKING if key in dataset.attrs]:
        raise InputError(
            f"{name} is stored with {listed(packing)}, which changes what its numbers mean. "
            "Apply it, and save the matrix without that attribute."
        )
    is_pair = dtype.names in COMPLEX_FIELDS and all(dtype[k].kind in "iuf" for k in (0, 1))
    if not is_pair and dtype.kind not in "biufcS":
        raise InputError(f"{name} does not hold numbers. Save an array of floats.")
    limits.check_bytes(dataset.size * max(dtype.itemsize, 8), "Decompressed, the matrix")
    if dataset.chunks:
        _check_chunks(dataset, limits)
    array = np.asarray(dataset[()])
    return array[dtype.names[0]] + 1j * array[dtype.names[1]] if is_pair else array


def _check_chunks(dataset: h5py.Dataset, limits: ReadLimits) -> None:
    """The library inflates a chunk to any size, whatever the chunk should hold."""
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(k)[0] for k in range(settings.get_nfilters())]
    if filters != [code for code in FILTERS if code in filters]:
        raise InputError(
            f"{quoted(dataset.name)} is stored with a filter other than gzip, shuffle and "
            f"fletcher32, and no other is ever loaded. {SAVE_AGAIN}"
        )
    size = math.prod(dataset.chunks) * dataset.dtype.itemsize
    count = math.prod(-(-n // step) for n, step in zip(dataset.shape, dataset.chunks, strict=True))
    limits.check_bytes(size, "Decompressed, one chunk")
    if max(count, dataset.id.get_num_chunks()) > MAX_CHUNKS:
        raise InputError(
            f"{quoted(dataset.name)} is over the limit of {MAX_CHUNKS:,} chunks. "
            "Save it in larger chunks."
        )

    def check(chunk: Any) -> None:
        limits.check_bytes(chunk.size, "One chunk")
        if h5z.FILTER_DEFLATE not in filters:
            return
        if not chunk.filter_mask >> filters.index(h5z.FILTER_DEFLATE) & 1:
            _, content = dataset.id.read_direct_chunk(chunk.chunk_offset)
            if len(zlib.decompressobj().decompress(content, size + 1)) != size:
                raise damaged("HDF5", "a chunk does not have the size that it declares")

    dataset.id.chunk_iter(check)


def _matlab_sparse(group: h5py.Group, limits: ReadLimits) -> Any:
    parts = {"data": np.zeros(0), "indices": np.zeros(0, int)}  # left out if all is zero
    for key, part in {"data": "data", "ir": "indices", "jc": "indptr"}.items():
        if group.get(key, getlink=True, getclass=True) is h5py.HardLink:
            parts[part] = _load(group[key], limits).ravel()
            limits.check_elements(parts[part].size)
        elif key in list(group):
            raise InputError(f"{quoted(group.name)} holds a link, which is never followed.")
    shape = np.array([int(group.attrs["MATLAB_sparse"]), parts["indptr"].size - 1])
    return from_parts(parts | {"shape": shape}, "csc", limits)
