"""Binary files that may hold several arrays: .npz, MATLAB, HDF5 and Excel."""

import io
import struct
import subprocess
import sys
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import savemat

from wbrm_core import InputError
from wbrm_core.files.readers.matrices import parse_array
from wbrm_core.files.readers.reading import ReadLimits, ReadOptions

H = np.array([[3, 0.5 - 2j, 0], [0.5 + 2j, 1, 0.25], [0, 0.25, 2]])
LIMITS = ReadLimits(2**21, 20_000, 2**13)


def read(data, levels=False, **options):
    reading = parse_array(data, "", LIMITS, ReadOptions(**options), levels)
    matrix = reading.matrix.toarray() if sparse.issparse(reading.matrix) else reading.matrix
    return matrix.tolist(), " ".join(reading.notes)


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def mat(**arrays):
    savemat(file := io.BytesIO(), arrays)
    return file.getvalue()


def compressed_mat(**arrays):
    savemat(file := io.BytesIO(), arrays, do_compression=True)
    return file.getvalue()


def hdf5_by(fill, **options):
    with h5py.File(file := io.BytesIO(), "w", **options) as root:
        fill(root)
    return file.getvalue()


def hdf5(**arrays):
    return hdf5_by(lambda root: root.update(arrays))


def mat73_by(fill):
    return b"MATLAB 7.3" + hdf5_by(fill, userblock_size=512)[10:]


def matlab_pairs(values):
    return np.rec.fromarrays([values.real, values.imag], names="real,imag")


def workbook(**sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
        source = zipfile.ZipFile(io.BytesIO(data))
        for name in source.namelist():
            content = source.read(name)
            copy.writestr(name, content.replace(old, new) if "sheet2" in name else content)
    return file.getvalue()


CONTAINERS = pytest.mark.parametrize("save", [npz, mat, compressed_mat, hdf5])


@CONTAINERS
def test_the_one_matrix_is_found_among_parameters(save):
    matrix, notes = read(save(L=3, H=H, fields=np.ones(3)))
    assert matrix == H.tolist()
    assert "Read 'H', and skipped 'L', 'fields'" in notes


@CONTAINERS
def test_one_of_several_must_be_named(save):
    data = save(H=H, S=np.eye(3), levels=np.array([3.0, 1, 2]))
    with pytest.raises(InputError, match=r"2 matrices, 'H', 'S'.*--name"):
        read(data)
    with pytest.raises(InputError, match="no matrix named 'V'"):
        read(data, name="V")
    assert read(data, name="S")[0] == read(data, name="2")[0] == np.eye(3).tolist()
    assert read(data, levels=True, name="levels")[0] == [3, 1, 2]


@CONTAINERS
def test_a_matrix_in_parts(save):
    csr, coo = sparse.csr_array(H), sparse.coo_array(H)
    for parts in (
        {"data": csr.data, "indices": csr.indices, "indptr": csr.indptr, "J": 1.0},
        {"H_data": csr.data, "H_indices": csr.indices, "H_indptr": csr.indptr, "H_shape": H.shape},
        {"rows": coo.row + 1, "cols": coo.col + 1, "values": coo.data},
        {"H_real": H.real, "H_imag": H.imag},
        {"H": np.triu(H)},
    ):
        matrix, notes = read(save(**parts))
        assert matrix == H.tolist()
        assert notes
    with pytest.raises(InputError, match="do not make up"):
        read(save(data=csr.data, indices=csr.indices + 10**6, indptr=csr.indptr))


def test_matlab_keeps_rows_and_columns_apart():
    """Transposed, a complex matrix would turn into its conjugate."""
    csc = sparse.csc_array(H)

    def fill_sparse(root):
        parts = {"data": matlab_pairs(csc.data), "ir": csc.indices, "jc": csc.indptr}
        root.create_group("H").update(parts)
        root["H"].attrs["MATLAB_sparse"] = 3

    dense = mat73_by(lambda root: root.update(H=matlab_pairs(H.T)))
    for data in (dense, mat73_by(fill_sparse), mat(H=csc, about={"a": 1}, title="x")):
        assert read(data)[0] == H.tolist()


def test_a_compressed_dataset_in_a_group_with_attributes():
    def fill(root):
        options = {"compression": "gzip", "shuffle": True, "fletcher32": True, "chunks": (2, 2)}
        root.create_dataset("run/H", data=H, **options).attrs["units"] = "meV"
        root["run/up"] = root["/"]

    data = hdf5_by(fill)
    matrix, notes = read(data)
    assert (matrix, notes) == read(data, name="/run/H")
    assert matrix == H.tolist() and notes.startswith("Skipped the attributes 'units'.")


def test_hdf5_never_leads_to_another_file(tmp_path):
    (other := tmp_path / "other.h5").write_bytes(hdf5(H=np.eye(3)))
    (raw := tmp_path / "raw").write_bytes(np.eye(3).tobytes())
    layout = h5py.VirtualLayout((3, 3), float)
    layout[:] = h5py.VirtualSource(str(other), "H", (3, 3))
    link = h5py.ExternalLink(str(other), "/")

    def in_sparse(root):
        root.create_group("H").update(jc=[0, 1, 2, 3], ir=[0, 1, 2], data=link)
        root["H"].attrs["MATLAB_sparse"] = 3

    for fill in (
        lambda root: root.update(H=h5py.ExternalLink(str(other), "H")),
        lambda root: root.update(out=link, H=h5py.SoftLink("/out/H")),
        lambda root: root.create_dataset("H", (3, 3), float, external=[(str(raw), 0, 72)]),
        lambda root: root.create_virtual_dataset("H", layout),
        in_sparse,
    ):
        with pytest.raises(InputError, match=r"never (followed|opened)"):
            read(hdf5_by(fill))


def with_plug_in(root):
    root.create_dataset("H", (3, 3), float, compression=32001, allow_unknown_filter=True)


def packed(root):
    root.create_dataset("H", data=np.eye(3)).attrs["scale_factor"] = 1e-3


def chunk_bomb(root):
    dataset = root.create_dataset("H", (3, 3), float, compression="gzip")
    dataset.id.write_direct_chunk((0, 0), zlib.compress(bytes(20_000_000), 1))


def declared(shape, **options):
    return lambda: hdf5_by(lambda root: root.create_dataset("H", shape, float, **options))


def mat_bomb():
    content = zlib.compress(bytes(20_000_000), 1)
    return mat()[:128] + struct.pack("<II", 15, len(content)) + content


def false_size():
    data = bytearray(edited(ONE, b"<sheetData>", b" " * 20_000_000 + b"<sheetData>"))
    entry = data.rindex(b"PK\x01\x02", 0, data.rindex(b"sheet2"))
    struct.pack_into("<I", data, entry + 24, 100)
    return bytes(data)


ONE = workbook(H=[[1]])
SIZES = struct.pack("<ii", 3, 3)
ENTITY = b'<!DOCTYPE a [<!ENTITY e "1">]><worksheet '
REFUSED = {
    "plug-in": (lambda: hdf5_by(with_plug_in), "filter other than"),
    "packed": (lambda: hdf5_by(packed), "scale_factor"),
    "strings": (lambda: hdf5(H=[["a", "b"], ["c", "d"]]), "not hold numbers"),
    "hdf5 rows": (declared((10**6, 10**6), chunks=(9, 9)), "N = 1,000,000"),
    "hdf5 bytes": (declared((9000, 9000), chunks=(9, 9)), "Decompressed"),
    "hdf5 chunk": (declared((3, 3), chunks=(9000, 9000), maxshape=(None, None)), "one chunk"),
    "hdf5 chunks": (declared((400, 400), chunks=(1, 1)), "100,000 chunks"),
    "hdf5 bomb": (lambda: hdf5_by(chunk_bomb), "size that it declares"),
    "mat bomb": (mat_bomb, "Decompressed"),
    "mat shape": (lambda: mat(H=H).replace(SIZES, struct.pack("<ii", 9000, 9000)), "81,000,000"),
    "mat cut": (lambda: mat(H=H)[:-9], "cut short"),
    "mat structure": (lambda: mat(model={"H": H}), "structure"),
    "formula": (lambda: workbook(H=[[1, "=B2"], ["=B2", 2]]), "B1 holds a formula"),
    "far column": (lambda: edited(ONE, b'r="A1"', b'r="XFD1"'), "over the limit"),
    "far row": (lambda: edited(ONE, b'<row r="1"', b'<row r="999999999"'), "over the limit"),
    "sheet bomb": (lambda: edited(ONE, b"<v>", b" " * 20_000_000 + b"<v>"), "Decompressed"),
    "false size": (false_size, "damaged"),
    "entity": (lambda: edited(ONE, b"<worksheet ", ENTITY), "damaged"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused_before_memory_is_allocated(case):
    make, cause = REFUSED[case]
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()


def test_a_sheet_is_read_like_a_table():
    rows = [["My model"], [], [None, None, "a", "b", "c"]]
    rows += [
        [None, k, *(str(x) if x else None for x in row)] for k, row in zip("abc", H, strict=True)
    ]
    matrix, notes = read(workbook(about=[["Only words"]], H=rows))
    assert matrix == H.tolist()
    assert all(part in notes for part in ("My model", "2 empty cells", "'about'"))


def test_one_of_several_sheets_must_be_named():
    data = workbook(H0=[[2], [1]], V=[[0, 0.5], [0.5, 0]])
    with pytest.raises(InputError, match=r"'H0', 'V'.*--name"):
        read(data)
    assert read(data, name="V")[0] == [[0, 0.5], [0.5, 0]]
    assert read(data, name="H0", levels=True)[0] == [2, 1]


def test_only_a_cell_of_text_can_group_thousands():
    assert read(workbook(H=[[1, 1.234], [1.234, 2]]))[0] == [[1, 1.234], [1.234, 2]]
    for text, mark in (("1.234", "comma"), ("1,234", "point")):
        data = workbook(H=[[1, text], [text, 2]])
        with pytest.raises(InputError, match="--decimal"):
            read(data)
        assert read(data, decimal=mark)[0] == [[1, 1234], [1234, 2]]


def test_a_formula_counts_by_its_saved_value():
    assert read(edited(ONE, b"<v>1</v>", b"<f>1/0</f><v>2.5</v>"))[0] == [[2.5]]


def test_the_libraries_are_imported_on_first_use():
    code = "import sys, wbrm_core; sys.exit(bool({'h5py', 'openpyxl'} & sys.modules.keys()))"
    subprocess.run([sys.executable, "-c", code], check=True)
