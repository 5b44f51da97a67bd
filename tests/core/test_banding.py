import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from wbrm_core import Hamiltonian, InputError, Model
from wbrm_core.matrices import sorting as banding

from_matrix = Hamiltonian.from_matrix


def example():
    return Model(b=2, lam=1.0, n=6).sample().to_dense()


@given(st.integers(1, 30), st.floats(0, 1), st.integers(0, 99), st.booleans())
def test_the_basis_is_sorted_stably_and_the_band_is_tight(n, density, seed, as_sparse):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.standard_normal((n, n)) * (rng.random((n, n)) < density), 1)
    matrix = upper + upper.T + np.diag(rng.integers(-3, 4, n))
    h = from_matrix(sparse.csc_matrix(matrix) if as_sparse else np.asfortranarray(matrix))
    order = sorted(range(n), key=lambda row: matrix[row, row])
    expected = matrix[np.ix_(order, order)]
    assert h.order.tolist() == order
    assert np.array_equal(h.to_dense(), expected)
    assert h.b == max((j - i for i, j in np.argwhere(expected)), default=0)
    assert h.bands.flags.c_contiguous and h.bands.dtype == np.float64


@pytest.mark.parametrize("convert", [np.asarray, sparse.coo_array])
def test_a_matrix_of_many_blocks_is_whole(monkeypatch, convert):
    monkeypatch.setattr(banding, "BLOCK_ELEMENTS", 7)
    matrix = example()
    assert np.array_equal(from_matrix(convert(matrix)).to_dense(), matrix)
    matrix[5, 4] = 9
    with pytest.raises(InputError, match=r"row 6, column 5 holds 9\.0"):
        from_matrix(convert(matrix))


@pytest.mark.parametrize("dtype", [np.uint8, np.float16, np.float32, ">f8", complex, object])
def test_any_type_of_number_is_taken(dtype):
    assert from_matrix(np.array([[3, 1], [1, 2]], dtype)).bands.tolist() == [[2, 1], [3, 0]]


def test_stored_zeros_and_repeats_mean_what_they_do_to_scipy():
    matrix = sparse.coo_array(([1.0, 1, 2, 0, 0], ([0, 0, 1, 0, 2], [1, 1, 0, 2, 0])))
    assert from_matrix(matrix).bands.tolist() == [[0, 2], [0, 0], [0, 0]]
    assert matrix.nnz == 5


@pytest.mark.parametrize("convert", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.nan, "NaN"),
        (-np.inf, "finite"),
        (1e308, "finite"),
        (2j, "Hermitian"),
        (5.0, "symmetric"),
    ],
)
def test_a_bad_element_is_named_in_the_users_order(convert, value, cause):
    matrix = example()[::-1, ::-1].astype(type(value))
    matrix[3, 1] = value
    with pytest.raises(InputError, match="row 4, column 2") as refusal:
        from_matrix(convert(matrix))
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "2 rows and 3 columns"),
        (np.ones(3), "this array has 1"),
        (np.ones((0, 0)), "empty"),
        ([[1, 2], [2]], "differ in length"),
        ([[1, None], [2, 3]], "row 1, column 2"),
        (np.ma.masked_equal([[1, 2], [2, 3]], 3), "row 2, column 2"),
        (sparse.coo_array((10**9, 10**9)), "over the limit"),
    ],
)
def test_what_is_no_usable_matrix_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        from_matrix(matrix)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("scale", [1e-15, 1, 1e15])
def test_the_rounding_of_a_change_of_basis_is_forgiven(dtype, scale):
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.standard_normal((200, 200)))[0].astype(dtype)
    matrix = rotation * (scale * np.arange(200)).astype(dtype) @ rotation.T
    assert not np.array_equal(matrix, matrix.T)
    h = from_matrix(matrix)
    assert np.linalg.eigvalsh(h.to_dense() / scale) == pytest.approx(np.arange(200), abs=1e-3)


def test_rounding_for_print_is_forgiven_and_noise_widens_no_band():
    h = from_matrix([[1, 0.1234, 1e-18], [0.1235, 2, 0], [0, 0, 3]])
    assert h.b == 1
    assert h.bands[0, 1] == pytest.approx(0.12345)


@pytest.mark.parametrize(
    "pair", [(0.1, 0.2), (0.25, 0.26), (1234, 1235), (1, 1.0001), (0.1234, 0.1236), (np.e, 2.71829)]
)
def test_more_than_rounding_is_refused(pair):
    with pytest.raises(InputError, match="not symmetric"):
        from_matrix([[1, pair[0]], [pair[1], 2]])


def test_neither_a_shift_nor_a_huge_element_hides_an_asymmetry():
    for matrix in ([[1e9, 1], [1.001, 1e9]], [[1e30, 0, 0], [0, 1, 1e-3], [0, 2e-3, 2]]):
        with pytest.raises(InputError, match="not symmetric"):
            from_matrix(matrix)
