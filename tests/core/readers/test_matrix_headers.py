"""What a file states of its size, type, order and precision is obeyed, or the file is refused."""

import gzip
import io
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

import wbrm_core as wbrm
from tests.core.readers.test_matrix_containers import H, hdf5_by, npz
from wbrm_core import InputError
from wbrm_core.cautions import codes
from wbrm_core.files.readers.matrices import parse_array, parse_matrix_or_levels
from wbrm_core.files.readers.reading import AmbiguityError, ReadLimits, ReadOptions

SAVED = Path(__file__).parents[2] / "data" / "inputs" / "saved"
REFUSED = {
    "h_matlab_v4.mat": "version 4.*savemat",
    "h_netcdf_unwritten.nc": "never written.*fill value",
}
ENTRIES = "1 2 0.5\n2 1 0.5\n"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def read(data, levels=True, **options):
    data = data.encode() if isinstance(data, str) else data
    return parse_array(data, "", ReadLimits(), ReadOptions(**options), levels)


def saved_by(save, *content):
    save(file := io.BytesIO(), *content)
    return file.getvalue()


@pytest.mark.parametrize("path", sorted(SAVED.glob("*_*")), ids=lambda path: path.name)
def test_a_saved_file_gives_its_reference_or_its_true_cause(path):
    if path.name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[path.name]):
            wbrm.read_array(path)
        return
    reference = np.load(SAVED / f"{path.name.partition('_')[0]}.npy")
    found = dense(wbrm.read_array(path))
    expected = np.diag(reference) if found.ndim > reference.ndim else reference
    np.testing.assert_allclose(found, expected, rtol=1e-15, strict=True)
    assert wbrm.read_matrix(path, levels=True).n == 12


@pytest.mark.parametrize(
    "header",
    [
        "# rows: 4\n# columns: 4",
        "% Size = 4 4",
        "Compressed Column Sparse (rows = 4, cols = 4, nnz = 2 [12%])",
        "4×4 sparse double matrix (2 nonzeros)",
        "# shape: (4, 4)",
    ],
)
def test_a_stated_size_keeps_empty_rows(header):
    expected = np.zeros((4, 4))
    expected[:3, :3] = np.array([[1, 0.5, 0], [0.5, 0, 0], [0, 0, 0]])
    text = f"{header}\n1 1 1\n{ENTRIES}".replace("2 [12%]", "3").replace("2 non", "3 non")
    assert dense(read(text, layout="list", first_index=1).matrix).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# shape: (3, 3)\n1 0\n0 2", "states 3 × 3 elements, but the file holds 2 × 2"),
        (f"% Size = 2 2\n% Nonzeros = 3\n{ENTRIES}", "states 3 entries"),
        (f"% Size = 1 1\n% Nonzeros = 2\n{ENTRIES}", "does not fit N = 1"),
        ("# name: P\n# type: permutation matrix\n# size: 3\n# orient: c\n2\n1\n3", r"full\(P\)"),
        ("# name: E\n# type: double_range\n# base, limit, increment\n1 5 0", "range"),
        ("# name: E\n# type: double_range\n# base, limit, increment\n1 1e9 1", "over the limit"),
        ("# name: H\n# type: matrix\n# rows: 3\n# columns: 3\n1 0\n0 2", "states 3 × 3"),
    ],
)
def test_a_header_that_cannot_be_obeyed_refuses_the_file(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ("int32 matrix\n# ndims: 2\n 2 2\n 1\n 3\n 3\n 2", [[1, 3], [3, 2]]),
        ("matrix\n# rows: 3\n# columns: 3\n1 1 2\n1 2 2\n2 2 5", [[1, 1, 2], [1, 2, 2], [2, 2, 5]]),
        ("complex matrix\n# rows: 2\n# columns: 2\n(1,0) (0,2)\n(0,-2) (3,0)", [[1, 2j], [-2j, 3]]),
        ("sparse matrix\n# nnz: 0\n# rows: 2\n# columns: 2", [[0, 0], [0, 0]]),
        ("sparse matrix\n# nnz: 1\n# rows: 3\n# columns: 1\n2 1 7", [0, 7, 0]),
        ("range\n# base, limit, increment\n0 0.3 0.1", [0, 0.1, 0.2, 0.1 * 3]),
        ("global matrix\n# rows: 1\n# columns: 3\n 4 5 7", [4, 5, 7]),
    ],
)
def test_octaves_types(variable, expected):
    text = f"# name: lam\n# type: scalar\n0.5\n\n# name: H\n# type: {variable}\n"
    assert dense(read(text).matrix).tolist() == expected


def test_a_header_that_counts_entries_may_stand_above_a_table():
    text = "3×3 SparseMatrixCSC{Int64, Int64} with 5 stored entries:\n 1 2 ⋅\n 2 3 ⋅\n ⋅ ⋅ 4"
    assert read(text).matrix.tolist() == [[1, 2, 0], [2, 3, 0], [0, 0, 4]]


@pytest.mark.parametrize(
    "header", ["# shape (6, 3)", "# name: T\n# type: matrix\n# rows: 6\n# columns: 3"]
)
def test_a_header_may_count_the_lines_of_a_list(header):
    lines = [header, *(f"{k} {k} {k}.5" for k in range(1, 7))]
    assert read("\n".join(lines), levels=False).matrix.shape == (6, 6)
    with pytest.raises(InputError, match="states 6 lines"):
        read("\n".join(lines[:-1]), levels=False)


def test_a_list_in_brackets_is_no_vector():
    text = "S = [1 1 2\n2 2 3\n3 3 4\n4 4 5];"
    assert dense(read(text).matrix).tolist() == np.diag([2, 3, 4, 5]).tolist()


def test_levels_may_be_a_sparse_vector_in_any_format():
    column = sparse.coo_array([[2.0], [0], [5]])
    for data in (
        saved_by(mmwrite, column),
        saved_by(savemat, {"E": column.T}),
        saved_by(sparse.save_npz, column.tocsc()),
        saved_by(sparse.save_npz, sparse.coo_array([2.0, 0, 5])),
    ):
        assert read(data).matrix.tolist() == [2, 0, 5]
        with pytest.raises(InputError, match=r"not square|2 dimensions"):
            read(data, levels=False)


def test_the_order_is_taken_from_the_file_or_said_to_be_assumed():
    def in_group(file):
        file.create_group("H").update(parts)
        file["H"].attrs["encoding-type"] = "csc_matrix"

    stored = sparse.csc_array(H)
    parts = {"data": stored.data, "indices": stored.indices, "indptr": stored.indptr}
    named = {f"H_csc_{key}": part for key, part in parts.items()}
    beside = hdf5_by(lambda file: file.update(parts | {"storage": "CSC"}))
    for data in npz(**parts, fmt="csc"), npz(**named), hdf5_by(in_group), beside:
        reading = read(data)
        assert dense(reading.matrix).tolist() == H.tolist()
        assert "order_assumed" not in codes(reading.notes)
    for data in npz(**parts), hdf5_by(lambda file: file.update(H=H)):
        assert "order_assumed" in codes(read(data).notes)
    assert not read(hdf5_by(lambda file: file.update(H=H.real + 0j))).notes
    assert wbrm.read_array(SAVED / "cx_octave.h5", name="C/value").shape == (12, 12)


def test_a_formula_that_gives_an_empty_text_is_an_empty_cell():
    book = openpyxl.Workbook()
    for row in [1, 0.5, '=""'], [0.5, 2, 0.25], ['=""', 0.25, 3]:
        book.active.append(row)
    with (
        zipfile.ZipFile(io.BytesIO(saved_by(book.save))) as unsaved,
        zipfile.ZipFile(file := io.BytesIO(), "w") as evaluated,
    ):
        for name in unsaved.namelist():
            evaluated.writestr(name, unsaved.read(name).replace(b'"><f>', b'" t="str"><f>'))
    assert read(file.getvalue()).matrix.tolist() == [[1, 0.5, 0], [0.5, 2, 0.25], [0, 0.25, 3]]


def test_a_matrix_beside_a_vector_is_taken_and_several_are_listed():
    def upload(**arrays):
        return parse_matrix_or_levels(npz(**arrays), "", ReadLimits(), ReadOptions())

    reading = upload(fields=np.ones(3), H=H)
    assert (reading.name, reading.names) == ("H", ("fields", "H"))
    assert upload(E=np.ones(3), L=3).matrix.shape == (3,)
    with pytest.raises(AmbiguityError) as refusal:
        upload(H=H, V=H)
    assert refusal.value.names == ("H", "V")


def test_levels_that_differ_only_in_print_are_equal(tmp_path):
    np.savetxt(tmp_path / "e.txt", [0.333333, 1.234567, 0.333334])
    np.save(tmp_path / "e.npy", [0.333333, 1.234567, 0.333334])
    text, binary = (
        wbrm.read_matrix(tmp_path / f"e.{kind}", levels=True) for kind in ("txt", "npy")
    )
    assert binary.rounding_at(0.33) < 1e-12 < 1e-6 <= text.rounding_at(0.33) < 1e-5


@pytest.mark.parametrize("line", [b"0 " * 20_000, b"0," * 10_000, b"1"], ids=len)
def test_a_huge_text_is_refused_without_being_held(line):
    block = gzip.compress((line + b"\n") * (10**7 // len(line + b"\n")), 1)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="over the limit of 7,071 rows and columns"):
            read(block * 30 + b"not reached")
        assert tracemalloc.get_traced_memory()[1] < 80e6
    finally:
        tracemalloc.stop()
