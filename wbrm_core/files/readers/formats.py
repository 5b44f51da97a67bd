"""Which reader a file needs. The content decides, not the name."""

import io
import struct
import zipfile
from dataclasses import replace

from ...errors import InputError
from .binary.matlab import read_mat
from .binary.numpy_files import read_npy, read_npz
from .reading import Reading, Request, refusing_damage
from .stored import check_count
from .text.decoding import line_blocks
from .text.literals import has_literal, read_literals
from .text.matrix_market import has_banner, read_matrix_market
from .text.octave import is_from_octave, read_octave
from .text.sections import read_text

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
#: How other files begin that people may bring, what they are, and the way out.
OTHER_FORMATS = {
    (b"\xd0\xcf\x11\xe0",): "an old or encrypted Excel workbook. Save the sheet as .xlsx or CSV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which is never loaded. Save the matrix with numpy.save"
    ),
    (b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed, and not by gzip. Unpack it",
    (b"MATLAB ",): "a MATLAB file that is damaged or cut short. Save it again",
    (b"Octave-1-",): "in Octave's own binary format. Save the matrix with save -v7",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): (
        "in the classic netCDF format. Convert it with: nccopy -k nc4 old.nc new.nc"
    ),
    (
        b"\x00\x12\x7b\x50",
    ): "in PETSc's binary format. Save the matrix with -mat_view :H.m:ascii_matlab",
}


def read_any(data: bytes, name: str, request: Request) -> Reading:
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, request)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_zip(data, request)
    # MATLAB and Julia put a header of 512 bytes first.
    if HDF5_SIGNATURE in (data[:8], data[512:520]):
        from .binary.hdf5 import read_hdf5

        return read_hdf5(data, request)
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return read_mat(data, request)
    _refuse_other_formats(data)
    return replace(_read_any_text(data, name, request), printed=True)


def _read_any_text(data: bytes, name: str, request: Request) -> Reading:
    # Without its header, a file of this name has lost what its entries mean.
    if has_banner(data) or name.lower().removesuffix(".gz").endswith((".mtx", ".mm")):
        return read_matrix_market(data, request)
    if is_from_octave(data):
        return read_octave(data, request)
    if has_literal(data):
        return read_literals(data, request)
    return read_text(line_blocks(data), request)


def _read_zip(data: bytes, request: Request) -> Reading:
    with refusing_damage("zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    members, names = archive.infolist(), archive.namelist()
    check_count(len(members))
    request.limits.check_bytes(sum(m.file_size for m in members), "Decompressed, the file")
    # The other methods inflate without bound.
    if all(m.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        if names and all(name.endswith(".npy") for name in names):
            return read_npz(archive, request)
        if "xl/workbook.xml" in names:
            from .binary.workbooks import read_workbook

            return replace(read_workbook(_with_true_sizes(archive), request), printed=True)
    if any(name.endswith(".pkl") for name in names):
        raise InputError(
            "The file holds a Python pickle, as PyTorch's do, which is never loaded. "
            "Save the matrix with numpy.save."
        )
    raise InputError(
        "The file is a zip archive, but neither a .npz file nor an .xlsx workbook. "
        "Unpack it, or save the sheet as .xlsx or CSV."
    )


def _with_true_sizes(archive: zipfile.ZipFile) -> bytes:
    """A copy for a library that reads members whole, and would inflate past a false size."""
    file = io.BytesIO()
    with refusing_damage("Excel"), zipfile.ZipFile(file, "w") as copy:
        for member in {member.filename: member for member in archive.infolist()}.values():
            copy.writestr(member.filename, archive.open(member).read(member.file_size))
    return file.getvalue()


def _refuse_other_formats(data: bytes) -> None:
    if _is_matlab_v4(data):
        raise InputError(
            "The file is in MATLAB's format of version 4. Convert it with: "
            "scipy.io.savemat('new.mat', scipy.io.loadmat('old.mat'))"
        )
    if _is_fortran_record(data):
        raise InputError(
            "The file is Fortran unformatted output, which does not tell the type or the shape of "
            "its numbers. Write the matrix as text, or load it with scipy.io.FortranFile and save "
            "it with numpy.save."
        )
    for starts, advice in OTHER_FORMATS.items():
        # A title may well begin with the same letters, but text holds no control bytes.
        if data.startswith(starts) and min(data[:200]) < ord("\t"):
            raise InputError(f"The file is {advice}.")
    if data[257:262] == b"ustar":
        raise InputError("The file is a tar archive. Unpack it, and give the matrix's own file.")


def _is_matlab_v4(data: bytes) -> bool:
    """It has no signature, but begins with a type, a shape, a complex flag and a name."""
    for order in "<>" if len(data) > 20 else ():
        kind, _, _, is_complex, length = struct.unpack_from(order + "5I", data)
        name, end, _ = data[20:84].partition(b"\0")
        if kind < 5000 and is_complex < 2 and name.isascii() and 1 < len(name + end) == length:
            return name.decode().isidentifier()
    return False


def _is_fortran_record(data: bytes) -> bool:
    """Fortran writes a record's length before it and after it."""
    for width in (4, 8):
        marker = data[:width]
        for size in (int.from_bytes(marker, "little"), int.from_bytes(marker, "big")):
            if size > 0 and 0 in marker and data[width + size : 2 * width + size] == marker:
                return True
    return False
