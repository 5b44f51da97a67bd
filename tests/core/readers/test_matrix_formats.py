import gzip
import io
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite

from tests.core.readers.parsing import parse_matrix
from wbrm_core import Hamiltonian, InputError, read_matrix
from wbrm_core.files.readers.matrices import parse_array
from wbrm_core.files.readers.reading import ReadLimits

BANNER = "%%MatrixMarket matrix coordinate real "


def written(write, *args, **options):
    file = io.BytesIO()
    write(file, *args, **options)
    return file.getvalue()


def market(convert, symmetry):
    return lambda m: written(mmwrite, convert(m), symmetry=symmetry, precision=17)


def scipy_npz(layout, compressed):
    return lambda m: written(sparse.save_npz, sparse.coo_array(m).asformat(layout), compressed)


WRITERS = {
    "coordinate general": market(sparse.coo_array, "general"),
    "coordinate symmetric": market(sparse.coo_array, "symmetric"),
    "array general": market(np.asarray, "general"),
    "array symmetric": market(np.asarray, "symmetric"),
    "hermitian": market(lambda m: sparse.coo_array(m.astype(complex)), "hermitian"),
    "npy": lambda m: written(np.save, m),
    "npy by columns": lambda m: written(np.save, np.asfortranarray(m.astype(">f8"))),
    "dense npz": lambda m: written(np.savez_compressed, h=m),
    **{layout: scipy_npz(layout, True) for layout in ("csr", "dia", "bsr")},
    **{layout: scipy_npz(layout, False) for layout in ("csc", "coo")},
}


@st.composite
def matrices(draw):
    n, rng = draw(st.integers(1, 12)), np.random.default_rng(draw(st.integers(0, 999)))
    values = rng.standard_normal((n, n)) * 10.0 ** rng.integers(-100, 100, (n, n))
    upper = np.triu(values * (rng.random((n, n)) < draw(st.sampled_from([0, 0.3, 1]))))
    return upper + np.triu(upper, 1).T


@pytest.mark.parametrize("form", WRITERS)
@given(matrices(), st.booleans())
def test_what_is_written_reads_back_equal(form, matrix, zipped):
    data = WRITERS[form](matrix)
    found = parse_array(gzip.compress(data) if zipped else data).matrix
    assert np.array_equal(found.toarray() if sparse.issparse(found) else found, matrix)


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=80)
@given(matrices(), st.booleans(), st.data())
def test_a_damaged_file_is_refused_in_our_words_or_still_a_matrix(form, matrix, zipped, data):
    content = bytearray((gzip.compress if zipped else bytes)(WRITERS[form](matrix)))
    start = int(data.draw(st.floats(0, 1)) * len(content))
    patch = data.draw(st.binary(max_size=3) | st.sampled_from([b"-", b"99999999999", b"\n"]))
    content[start : start + data.draw(st.sampled_from([0, len(patch), 10**6]))] = patch
    try:
        h = parse_matrix(bytes(content), "h.mtx")
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.isfinite(h.bands).all()


@settings(max_examples=200)
@given(st.sampled_from(["csr", "csc", "coo", "dia", "bsr"]), st.data())
def test_a_sound_archive_of_unsound_arrays_is_refused_or_still_a_matrix(layout, data):
    arrays = dict(np.load(io.BytesIO(WRITERS[layout](np.ones((4, 4))))))
    name = data.draw(st.sampled_from(sorted(arrays)))
    array = arrays[name]
    changes = [array[None], array.ravel()[:-1], np.array(7), np.array(["x"]), np.array([])]
    if array.dtype.kind in "iu":
        changes += [array - 1, array + 3, array[::-1], array * 10**8, array / 2]
    arrays[name] = data.draw(st.sampled_from(changes))
    try:
        h = parse_matrix(written(np.savez, **arrays))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.isfinite(h.bands).all()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_matrix_market_as_fortran_and_windows_write_it(encoding):
    text = f"{BANNER}Symmetric\r\n% é\r\n\r\n 2 2 3\r\n1\t1 1.0D+03\r\n2 1 −.5\r\n\r\n2 2 2d3 \r\n"
    assert parse_matrix(text.encode(encoding)).bands.tolist() == [[1e3, -0.5], [2e3, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("general\n2 2 1\n2 1 1", "row 1, column 2 holds 0.0"),
        ("skew-symmetric\n2 2 1\n2 1 1", "not symmetric"),
        ("symmetric\n2 2 2\n2 1 1\n1 2 1", "ambiguous"),
        ("general\n2 3 0", "2 rows and 3 columns"),
        ("general\n2 2 2\n1 1 1", "cut short"),
        ("general\n2 2 1\n1 1 1\n2 2 1", "holds more"),
        ("general\n2 2 1\n0 0 1", "from 1 to N"),
        ("general\n2 2 1\n2 2 nan", "row 2, column 2 is NaN"),
        ("general\n2 2 1\n2 2 1,5", "Line 3"),
        ("general\n2 2 1\n2 2", "Line 3"),
        ("general\n2 2\n2 2 1", "Line 2"),
        ("lopsided\n1 1 0", "not understood"),
    ],
)
def test_a_faulty_matrix_market_file_is_refused_with_the_reason(text, message):
    with pytest.raises(InputError, match=message):
        parse_matrix((BANNER + text).encode())


def test_entries_without_their_banner_do_not_pass_for_a_table():
    with pytest.raises(InputError, match="starts with a line"):
        parse_matrix(b"1 1 1\n1 1 1\n1 1 1\n", "H.MTX")


@pytest.mark.parametrize("form", ["array general", "coordinate general", "npy", "csr"])
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "NaN"), (1j, "Hermitian"), (9, "symmetric")])
def test_a_bad_element_is_named_in_every_format(form, value, cause):
    matrix = np.diag([3.0, 2, 1]).astype(np.result_type(float, value))
    matrix[2, 0] = value
    with pytest.raises(InputError, match="row 3, column 1") as refusal:
        parse_matrix(WRITERS[form](matrix))
    assert cause in str(refusal.value)


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("A pickle was loaded",)


@pytest.mark.parametrize(
    "data",
    [
        pickle.dumps(Tripwire()),
        written(np.save, np.array([[Tripwire()]])),
        written(np.savez, h=np.array([[Tripwire()]])),
    ],
    ids=["pickle", "npy", "npz"],
)
def test_no_pickle_is_loaded(data):
    with pytest.raises(InputError, match="never loaded"):
        parse_matrix(data)


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


HUGE = {"descr": "<f8", "fortran_order": False, "shape": (30_000, 30_000)}
OVERSIZED = {
    "bytes": (lambda: b"1" * (2**21 + 1), "limit of 2 MB"),
    "gzip": (lambda: gzip.compress(b"0" * 40_000_000, 1), "Decompressed"),
    "npz": (lambda: zipped("h.npy", b"0" * 40_000_000), "Decompressed"),
    "npy": (lambda: written(np.lib.format.write_array_header_1_0, HUGE), "damaged"),
    "rows": (lambda: f"{BANNER}general\n{10**9} {10**9} 0".encode(), "N = 1,000,000,000"),
    "entries": (lambda: f"{BANNER}general\n9 9 {10**12}".encode(), "lists 1,000,000,000,000"),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_limits_hold_before_memory_is_allocated(case):
    make, message = OVERSIZED[case]
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            parse_matrix(data, limits=ReadLimits(max_bytes=2**21))
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped("content.xml", "<a/>"), "save the sheet as .xlsx or CSV"),
        (written(np.savez, a=np.eye(2), b=np.eye(2)), "ambiguous.*'a', 'b'.*--name"),
        (written(np.save, np.eye(2)) * 2, "more than one array"),
        (written(np.save, np.array([["a"]])), "not numbers"),
        (b"MATLAB 5.0 MAT-file\0\0", "MATLAB file that is damaged"),
    ],
    ids=["workbook", "two arrays", "two npy", "strings", "mat"],
)
def test_other_files_get_advice(data, message):
    with pytest.raises(InputError, match=message):
        parse_matrix(data)


def test_a_path_is_read_by_its_content_and_a_bad_one_is_named(tmp_path):
    path = tmp_path / "h.txt"
    path.write_bytes(written(np.save, np.eye(2)))
    assert isinstance(read_matrix(str(path)), Hamiltonian)
    for bad in (tmp_path / "missing.npy", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_matrix(bad)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"{BANNER}general\n1 1 2\n1 1 1\n1 1 1", "Added up"),
        ("0 1 2 3\n1 5 0 0\n2 0 6 0\n3 0 0 7", "although they count up"),
    ],
)
def test_the_library_warns_of_a_doubtful_reading(tmp_path, text, doubt):
    (path := tmp_path / "h.txt").write_text(text)
    with pytest.warns(UserWarning, match=doubt):
        read_matrix(path)
