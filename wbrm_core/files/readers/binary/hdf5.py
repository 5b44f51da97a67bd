"""HDF5 files, among them netCDF 4, Octave's, and MATLAB's of version 7.3.

A dataset can point to other files, and its filters can load plug-ins. Neither is ever followed.
"""

import io
import math
import re
import zlib
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np
from h5py import h5z

from ....cautions import Caution
from ....errors import InputError
from ..reading import Reading, ReadLimits, Request, damaged, listed, quoted, refusing_damage
from ..sparse_parts import from_parts
from ..stored import COMPRESSED_LAYOUT, Stored, check_count, read_stored

#: The filters that are built in, in the order in which they are accepted. The checksum may stand
#: anywhere.
FILTERS = [h5z.FILTER_SHUFFLE, h5z.FILTER_DEFLATE]
CHECKSUM, CHECKSUM_BYTES = h5z.FILTER_FLETCHER32, 4
#: The library keeps some kilobytes for each chunk that it reads.
MAX_CHUNKS = 100_000
COMPLEX_FIELDS = [("real", "imag"), ("re", "im"), ("r", "i")]
#: With these attributes, netCDF stores other numbers than the ones that are meant.
PACKING = ("scale_factor", "add_offset")
#: These name the number that stands for an element that was never written.
FILL_ATTRIBUTES = ("_FillValue", "missing_value")
OWN_ATTRIBUTES = ("MATLAB_", "OCTAVE_", "Python.", "H5PATH", "_N", "DIMENSION_LIST")
NETCDF_DIMENSION = "This is a netCDF dimension but not"
SAYS_FORMAT = re.compile("format|layout|type", re.IGNORECASE)
SAVE_AGAIN = "Save the matrix itself in one file, uncompressed or with gzip."


def read_hdf5(data: bytes, request: Request) -> Reading:
    is_matlab = data.startswith(b"MATLAB")
    by_columns = is_matlab or b"Julia" in data[:60]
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
                if array := _array(item := group[key], by_columns, request):
                    arrays[name] = array
                elif isinstance(item, h5py.Group) and all(item != seen for _, seen in groups):
                    groups.append((name + "/", item))
                    arrays |= _format_from_attributes(name, item)
        # Octave's variable H also answers to the name of its dataset, H/value.
        if (wanted := request.options.name) and wanted.removeprefix("/") not in arrays:
            options = replace(request.options, name=wanted.removesuffix("/value"))
            request = replace(request, options=options)
        reading = read_stored(arrays, request)
        reading.notes += _attribute_notes(*(group for _, group in groups))
        return reading


def _array(item: h5py.HLObject, by_columns: bool, request: Request) -> Stored | None:
    """None for a group that only holds others."""
    if isinstance(item, h5py.Dataset):
        is_dimension = NETCDF_DIMENSION in str(item.attrs.get("NAME"))
        return None if is_dimension else _dense(item, by_columns, request.limits)
    if "MATLAB_sparse" in item.attrs:
        rows = int(item.attrs["MATLAB_sparse"])
        return Stored(None, partial(_by_columns, item, "ir", "jc", rows, request))
    if "OCTAVE_NEW_FORMAT" not in item.attrs:
        return None
    kind, value = (
        _load(_member(item, "type"), request.limits).item().decode(),
        _member(item, "value"),
    )
    if kind.startswith("sparse"):
        rows, columns = (int(_load(_member(value, key), request.limits)) for key in ("nr", "nc"))
        return Stored((rows, columns), partial(_by_columns, value, "ridx", "cidx", rows, request))
    if kind.endswith(("matrix", "scalar")) and isinstance(value, h5py.Dataset):
        return _dense(value, True, request.limits)
    if kind.endswith(("struct", "cell")):
        return None
    reason = (
        f"{quoted(item.name)} has Octave's type {quoted(kind)}, which is not read. Use save -v7."
    )
    return Stored.refused(reason, ())


def _member(group: h5py.Group, key: str) -> Any:
    if group.get(key, getlink=True, getclass=True) is not h5py.HardLink:
        raise InputError(
            f"In {quoted(group.name)}, {quoted(key)} is missing, or a link, which is never "
            f"followed. {SAVE_AGAIN}"
        )
    return group[key]


def _format_from_attributes(name: str, group: h5py.Group) -> dict[str, Stored]:
    """Some libraries say "csc" in an attribute of the group that holds the parts."""
    texts = (group.attrs[key] for key in group.attrs if SAYS_FORMAT.search(key))
    stated = COMPRESSED_LAYOUT.search(" ".join(map(str, texts)).lower())
    return {f"{name}/layout": Stored((), stated.group)} if stated else {}


def _attribute_notes(*items: h5py.HLObject) -> tuple[Caution, ...]:
    unread = [name for item in items for name in item.attrs if not name.startswith(OWN_ATTRIBUTES)]
    note = Caution("skipped_attributes", f"Skipped the attributes {listed(unread)}.")
    return (note,) if unread else ()


def _dense(dataset: h5py.Dataset, by_columns: bool, limits: ReadLimits) -> Stored:
    # Even to tell its shape, a virtual dataset may open its sources.
    if dataset.is_virtual or dataset.external:
        return Stored.refused(
            f"{quoted(dataset.name)} keeps its values in other files, which are never opened. "
            + SAVE_AGAIN
        )
    shape, notes = dataset.shape or (), _attribute_notes(dataset)
    if by_columns:  # MATLAB, Octave and Julia store columns where HDF5 has rows
        return Stored(shape[::-1], lambda: _load(dataset, limits).T, notes)
    return Stored(shape, partial(_load, dataset, limits), notes, is_order_assumed=True)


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
    is_word = dataset.size == 1 and h5py.check_string_dtype(dtype)
    if not (is_pair or is_word) and dtype.kind not in "biufcS":
        raise InputError(f"{name} does not hold numbers. Save an array of floats.")
    limits.check_bytes(dataset.size * max(dtype.itemsize, 8), "Decompressed, the matrix")
    if dataset.chunks:
        _check_chunks(dataset, limits)
    array = np.asarray(dataset[()])
    if is_pair:
        return array[dtype.names[0]] + 1j * array[dtype.names[1]]
    if dtype.kind in "iuf":
        _check_written(dataset, array)
    return array


def _check_written(dataset: h5py.Dataset, array: Any) -> None:
    """netCDF puts a huge fill value wherever nothing was written."""
    fills = [dataset.attrs[key] for key in FILL_ATTRIBUTES if key in dataset.attrs]
    if "_NCProperties" in dataset.file.attrs or "DIMENSION_LIST" in dataset.attrs:
        fills.append(dataset.fillvalue)
    for fill in np.concatenate([[], *map(np.ravel, fills)]):
        if fill != 0 and (count := np.count_nonzero(array == fill)):
            raise InputError(
                f"{quoted(dataset.name)} has {count:,} elements that were never written: they "
                f"hold the fill value {fill:g}. Write every element, the zeros too."
            )


def _check_chunks(dataset: h5py.Dataset, limits: ReadLimits) -> None:
    """The library inflates a chunk to any size, whatever the chunk should hold."""
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(k)[0] for k in range(settings.get_nfilters())]
    others = [code for code in filters if code != CHECKSUM]
    if others != [code for code in FILTERS if code in others] or filters.count(CHECKSUM) > 1:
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

    if CHECKSUM in filters[:-1]:  # then it is compressed along with the numbers
        size += CHECKSUM_BYTES

    def check(chunk: Any) -> None:
        limits.check_bytes(chunk.size, "One chunk")
        if h5z.FILTER_DEFLATE not in filters:
            return
        if not chunk.filter_mask >> filters.index(h5z.FILTER_DEFLATE) & 1:
            _, content = dataset.id.read_direct_chunk(chunk.chunk_offset)
            if len(zlib.decompressobj().decompress(content, size + 1)) != size:
                raise damaged("HDF5", "a chunk does not have the size that it declares")

    dataset.id.chunk_iter(check)


def _by_columns(group: h5py.Group, indices: str, starts: str, rows: int, request: Request) -> Any:
    """A sparse matrix of MATLAB or Octave."""
    parts = {"data": np.zeros(0), "indices": np.zeros(0, int)}  # left out if all is zero
    for key, part in {"data": "data", indices: "indices", starts: "indptr"}.items():
        if key in list(group):
            parts[part] = _load(_member(group, key), request.limits).ravel()
            request.limits.check_elements(parts[part].size)
    shape = np.array([rows, parts["indptr"].size - 1])
    return from_parts(parts | {"shape": shape}, "csc", request)
