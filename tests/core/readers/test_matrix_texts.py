"""The ways in which a text can hold a matrix, other than as a plain table."""

import json
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from tests.core.readers.parsing import parse_matrix
from wbrm_core import InputError, read_array, read_matrix
from wbrm_core.files.readers.matrices import parse_array
from wbrm_core.files.readers.reading import ReadLimits, ReadOptions
from wbrm_core.files.readers.text.spellings import plain_complex, to_number

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
SAMPLES = sorted((INPUTS / "read").iterdir())
SMALL = [[1.5, -0.25], [-0.25, 2]]
COMPLEX = [[1, 0.5 - 2j], [0.5 + 2j, 3]]
THREE = [[1.5, 0.5, 0], [0.5, 2.5, -1], [0, -1, 3.5]]


def read(text, levels=False, limits=None, **options):
    limits, options = limits or ReadLimits(), ReadOptions(**options)
    reading = parse_array(text.encode(), "", limits, options, levels)
    return dense(reading.matrix).tolist(), " ".join(reading.notes)


def dense(matrix):
    return matrix.toarray() if sparse.issparse(matrix) else matrix


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_sample_gives_its_reference(path):
    is_complex = path.name.startswith("cx")
    reference = np.load(INPUTS / f"reference{'_complex' * is_complex}.npy")
    np.testing.assert_allclose(dense(read_array(path)), reference, rtol=1e-15)
    h = read_matrix(path)
    np.testing.assert_allclose(h.to_dense(), reference[np.ix_(h.order, h.order)], rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("fortran_unformatted.bin", "Fortran unformatted"),
        ("two_matrices.txt", "2 matrices, 'Hamiltonian', 'Overlap'.*--name"),
        ("wannier90_hr.dat", "Wannier90"),
    ],
)
def test_a_refused_sample_gets_its_true_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        read_matrix(INPUTS / "refuse" / name)


@settings(max_examples=250)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.data())
def test_a_damaged_sample_is_refused_in_our_words_or_still_a_matrix(path, share, data):
    content = bytearray(path.read_bytes())
    start = int(share * len(content))
    signs = st.sampled_from([b"[", b"}", b"\n", b"\nx\n", b",", b"1e999", b"nan", b"/0", b"I"])
    patch = data.draw(st.binary(max_size=3) | signs)
    content[start : start + data.draw(st.sampled_from([0, len(patch), 40, 10**6]))] = patch
    try:
        h = parse_matrix(bytes(content), limits=ReadLimits(2**22, 1000, 10**6))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.isfinite(h.to_dense()).all()


@pytest.mark.parametrize(
    "text",
    [
        "1 0.5-2j\n0.5+2j 3",
        "1,(0.5-2J)\n(0.5+2J),3",
        "1;0,5-2i\n0,5+2i;3",
        "1.0000 + 0.0000i   0.5000 - 2.0000i\n0.5000 + 2.0000i   3.0000 + 0.0000i",
        "2×2 Matrix{ComplexF64}:\n 1.0+0.0im  0.5-2.0im\n 0.5+2.0im  3.0+0.0im",
        "1.0 + 0.0im\t0.5 - 2.0im\n0.5 + 2.0im\t3.0 + 0.0im",
        "ComplexF64[1.0 + 0.0im 0.5 - 2.0im; 0.5 + 2.0im 3.0 + 0.0im]",
        "( 1.0, 0.0) (5.0D-01,-2.0D+00)\n(5.0D-01, 2.0D+00) ( 3.0, 0.0)",
        "(1,0),(0.5,-2)\n(0.5,2),(3,0)",
        "1,1/2 - 2*I\n1/2 + 2*I,3",
        "{{1, 0.5 - 2. I}, {0.5 + 2. I, 3}}",
        "{{1, Complex[0.5, -2]}, {Complex[0.5, 2], 3}}",
        "1 0.5-i2\n0.5+i*2 3",
        "[[[1, 0], [0.5, -2]], [[0.5, 2], [3, 0]]]",
        "[[1. +0.j 0.5-2.j]\n [0.5+2.j 3.  +0.j]]",
        "Quantum object: dims=[[2], [2]], shape=(2, 2), type='oper', dtype=Dense, isherm=True\n"
        "Qobj data =\n[[1. +0.j 0.5-2.j]\n [0.5+2.j 3. +0.j]]",
        "1 0 0.5 -2\n0.5 2 3 0",
        "i j re im\n1 1 1 0\n1 2 0.5 -2\n2 2 3 0",
        "i,j,value\n0,0,1\n1,0,0.5+2j\n1,1,3",
    ],
)
def test_complex_numbers_in_every_usual_spelling(text):
    assert read(text)[0] == COMPLEX


@pytest.mark.parametrize("text", ["1,-I\nI,2", "{{1, -I}, {I, 2}}", "[1 -1i; 1i 2]", "1 -i\ni 2"])
def test_the_imaginary_unit_alone(text):
    assert read(text)[0] == [[1, -1j], [1j, 2]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3/4", -0.75),
        ("1//2", 0.5),
        ("1.5`15.9*^-2", 0.015),
        ("(-3*I)/4", -0.75j),
        ("1/2 - (3*I)/4", 0.5 - 0.75j),
        ("-I/2", -0.5j),
        ("1e-3j", 0.001j),
        ("1e+2-1e-2i", 100 - 0.01j),
        *((text, None) for text in ("1/0", "1-2", "i", "J2", "1/2/2024", "2 3i", "1+2", "(1j")),
    ],
)
def test_one_number(text, value):
    assert to_number(text) == value


@given(st.lists(st.text("012.+-eij()", min_size=1, max_size=7), min_size=1, max_size=2))
def test_the_quick_way_to_complex_numbers_agrees_with_the_plain_one(cells):
    cells = [*cells, "(1+-2j)", "0.5i"]
    assert plain_complex(cells[-2:]) == [1 - 2j, 0.5j]
    assert plain_complex(cells) in (None, [to_number(cell) for cell in cells])


@pytest.mark.parametrize(
    "text",
    [
        "array([[ 1.5 , -0.25],\n       [-0.25,  2.  ]], dtype=float32)",
        "import numpy as np\nH = np.array([\n  [1.5, -0.25],  # first\n  [-0.25, 2],\n])\n",
        "[[np.float64(1.5), np.float64(-0.25)], [np.float64(-0.25), np.float64(2.0)]]",
        '{"L": 2, "levels": [1, 2], "H": [[1.5, -0.25], [-0.25, 2]]}',
        json.dumps(SMALL, indent=2),
        "[(0, 0, 1.5), (0, 1, -0.25), (1, 0, -0.25), (1, 1, 2.0)]",
        "N[{{1.5, -0.25}, {-0.25, 2}}]",
        "\x1b[1mH =\x1b[0m\n１．５ -0.25\n-0.25 2",
        ";row;col;value\n;0;0;1.5\n;0;1;-0.25\n;1;1;2",
        "{{3/2, -1/4},\n {-1/4, 2}}",
        "H = [1.5, ...\n -0.25\n-0.25, 2];",
        "H = [\n1.5 -0.25\n-0.25 2\n]",
        "[1.5, -0.25]\n[-0.25, 2]",
        "[1.5, -0.25],\n[-0.25, 2]",
        "H = 0.25 * [6 -1; -1 8];",
        "Energies in [0, 1]\n1.5 -0.25\n-0.25 2",
        "     [,1]  [,2]\n[1,]  1.5 -0.25\n[2,] -0.25  2",
        "1.5 -0.25 -0.25 2",
        "2\n1.5\n-0.25\n-0.25\n2",
        "   (1,1)   1.5\n   (2,1)  -0.25\n   (1,2)  -0.25\n   (2,2)   2",
        ",row,col,value\n0,0,0,1.5\n1,0,1,-0.25\n2,1,1,2",
    ],
)
def test_what_programs_print_is_read(text):
    assert read(text)[0] == SMALL


@pytest.mark.parametrize(
    "text",
    [
        "1.5 0.5 0\n2.5 -1\n3.5",
        "1.5\n0.5 2.5\n0 -1 3.5",
        "3\n1.5\n0.5 2.5\n0 -1 3.5",
        "1.5,0.5,0\n,2.5,-1\n,,3.5",
        "1.5,0.5,\n,2.5,-1\n,,3.5",
        "1.5 0 0\n0.5 2.5 0\n0 -1 3.5",
        ",a,b,c\na,1.5\nb,0.5,2.5\nc,0,-1,3.5",
        "a 1.5 0.5 0\nb 2.5 -1\nc 3.5",
        ",0,1,2\n0,1.5,,\n1,0.5,2.5,\n2,0,-1,3.5",
    ],
)
def test_one_triangle_is_mirrored_and_not_halved(text):
    matrix, notes = read(text)
    assert matrix == THREE
    assert "triangle" in notes


@pytest.mark.parametrize(
    "text",
    [
        "1,5;0,5;\n0,5;2,5;-1\n;-1;3,5",
        "Title\n,a,b,c\na,1.5,0.5,\nb,0.5,2.5,-1\nc,,-1,3.5",
        ",1,2,3\n1,1.5,0.5,\n2,0.5,2.5,-1\n3,,-1,3.5",
        "\t1.5\t0.5\n\t0.5\t2.5\t-1\n\t\t-1\t3.5",
    ],
)
def test_blanks_are_zeros(text):
    matrix, notes = read(text)
    assert matrix == THREE
    assert "2 empty cells" in notes


@st.composite
def hermitian(draw):
    n, rng = draw(st.integers(6, 9)), np.random.default_rng(draw(st.integers(0, 999)))
    values = rng.standard_normal((n, n))
    if draw(st.booleans()):
        values = values + 1j * rng.standard_normal((n, n))
    upper = np.triu(values * (rng.random((n, n)) < 0.6), 1)
    return upper + upper.conj().T + np.diag(rng.standard_normal(n))


@settings(max_examples=60)
@given(hermitian(), st.data())
def test_a_list_reads_the_same_however_it_was_saved(matrix, data):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    n, first, separator = len(matrix), one(0, 1), one(" ", ",", "\t", ";", ", ")
    kept, index = one(np.asarray, np.triu, np.tril)(matrix), one("{}", "{:.18e}")
    spell = one(lambda x: [x.real, x.imag], lambda x: [x])
    lines = [
        [index.format(i + first), index.format(j + first), *spell(kept[i, j].item())]
        for i, j in np.argwhere(kept).tolist()
    ]
    lines = data.draw(st.permutations(lines))
    lines[:0] = one([], [[n]], [[n, n]], [[n, len(lines)]], [[n, n, len(lines)]])
    lines[:0] = one([], [["row", "col", "value"]], [["# a model"]], [["Run 3"]])
    text = "\n".join(separator.join(map(str, line)) for line in lines)
    found, notes = read(text)
    assert found == matrix.tolist()
    assert f"counted from {first}" in notes


@settings(max_examples=40)
@given(hermitian(), st.integers(1, 5), st.booleans())
def test_wrapped_rows(matrix, width, is_unbroken):
    rows = [matrix.ravel().tolist()] if is_unbroken else matrix.tolist()
    lines = [row[k : k + width] for row in rows for k in range(0, len(row), width)]
    assert read("\n".join(" ".join(map(repr, line)) for line in lines))[0] == matrix.tolist()


@settings(max_examples=30)
@given(hermitian(), st.sampled_from([str, repr, lambda matrix: str(matrix.tolist())]))
def test_what_numpy_prints(matrix, show):
    matrix = matrix.round(3)
    assert read(show(matrix))[0] == matrix.tolist()


def test_fractions_are_rounded_once():
    assert read("1/3,1/7\n1/7,2/3")[0][0] == [float(Fraction(1, 3)), float(Fraction(1, 7))]


def test_a_list_may_be_longer_than_any_table():
    levels = np.arange(400) + 0.5
    lines = [f"{k} {k} {level}" for k, level in enumerate(levels)]
    lines[350:350] = ["# scale = 2"]
    limits = ReadLimits(max_elements=1000)
    matrix, notes = read("\n".join(lines), limits=limits)
    assert matrix == np.diag(levels).tolist()
    assert "line 351, '# scale = 2'" in notes
    with pytest.raises(InputError, match="Line 402"):
        read("\n".join([*lines, "7 7 x"]), limits=limits)
    with pytest.raises(InputError, match="1,000 lines"):
        read("\n".join(lines * 3), limits=limits)


@pytest.mark.parametrize(
    "heading", ["H =\n\n   1.0e+03 *\n", "H =\n\n   1.0000e+03  *\n", "1000*", "H = 1e3 ×"]
)
def test_a_common_factor_is_applied(heading):
    matrix, notes = read(f"{heading}\n 1.5 -0.25\n -0.25 2")
    assert matrix == [[1500, -250], [-250, 2000]]
    assert "factor before them, 1000" in notes


def test_a_factor_with_blocks_of_columns_and_a_second_matrix():
    text = (
        "N =\n\n 3\n\nH =\n\n 1.0e+02 *\n\n Columns 1 and 2:\n\n 1.5 0.5\n 0.5 2.5\n 0 -1\n\n"
        " Column 3:\n\n 0\n -1\n 3.5\n\nV =\n\n 1.5 -0.25\n -0.25 2\n"
    )
    assert read(text, name="H")[0] == (100 * np.array(THREE)).tolist()
    assert read(text, name="V")[0] == SMALL


@pytest.mark.parametrize(
    "line", ["# multiply by 1e-3", "Units of 10^3 cm-1", "% scale: 1000", "H/1000.0", "H = H*1000;"]
)
@pytest.mark.parametrize(
    "body",
    [
        "1.5 -0.25\n-0.25 2",
        "[1.5 -0.25; -0.25 2]",
        "i j v\n1 1 1.5\n1 2 -0.25\n2 2 2",
        "%%MatrixMarket matrix array real symmetric\n2 2\n1.5\n-0.25\n2",
    ],
)
def test_a_line_that_may_change_the_meaning_is_quoted_even_among_many(line, body, tmp_path):
    (path := tmp_path / "h").write_text("# a remark\n" * 20 + f"{line}\n{body}")
    with pytest.warns(UserWarning) as caught:
        assert read_matrix(path).to_dense().tolist() == SMALL
    assert f"line 21, {line!r}. No factor" in str(caught[0].message)


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        (
            "1 1 2\n1 2 2\n2 2 5",
            "layout",
            {"table": [[1, 1, 2], [1, 2, 2], [2, 2, 5]], "list": [[2, 2], [2, 5]]},
        ),
        ("1 1 1.5\n1 2 -0.25\n2 2 2", "layout", {"list": SMALL}),
        ("i j v\n1 1 1\n1 1 0.5\n1 2 -0.25\n2 2 2", "layout", {"list": SMALL}),
        ("i j H0 V\n1 1 1 0\n1 2 0.5 -2\n2 2 3 0", "layout", {"list": COMPLEX}),
        (
            "i j v\n3 3\n1 2 7",
            "first_index",
            {0: [[0, 0, 0], [0, 0, 7], [0, 7, 0]], 1: [[0, 7, 0], [7, 0, 0], [0, 0, 0]]},
        ),
        (
            "1;1.234\n1.234;2",
            "decimal",
            {"point": [[1, 1.234], [1.234, 2]], "comma": [[1, 1234], [1234, 2]]},
        ),
        (
            '1,"1,234"\n"1,234",2',
            "decimal",
            {"comma": [[1, 1.234], [1.234, 2]], "point": [[1, 1234], [1234, 2]]},
        ),
        ("2,5", "decimal", {"comma": [[2.5]]}),
        ("1.5 -0.25\n-0.25 2\n\n1 0\n0 1", "name", {"1": SMALL, "2": [[1, 0], [0, 1]]}),
        ("# H\n1.5 -0.25\n-0.25 2\n# S\n1 0\n0 1", "name", {"H": SMALL, "2": [[1, 0], [0, 1]]}),
        ("A = [1 0; 0 1];\nB = [1.5 -0.25; -0.25 2];", "name", {"B": SMALL}),
        ('{"h0": [[1, 0], [0, 1]], "v": [[1.5, -0.25], [-0.25, 2]]}', "name", {"v": SMALL}),
    ],
)
def test_two_readings_are_refused_with_the_option_that_settles_it(text, option, readings):
    with pytest.raises(InputError, match=f"ambiguous.*--{option.replace('_', '-')}"):
        read(text)
    for value, matrix in readings.items():
        assert read(text, **{option: value})[0] == matrix


@pytest.mark.parametrize("text", ["1 0 0\n0 2 0\n0 0 3", "2 1 0\n1 2 1\n0 1 2"])
def test_a_small_table_that_is_no_sensible_list_needs_no_option(text):
    assert read(text) == (np.loadtxt(text.splitlines()).tolist(), "")


LIST = "1 1 1\n1 2 2\n2 2 3\n2 3 4\n3 3 5\n3 4 6\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5 -0.25\n-0.25 2\n* 1000", "Line 3.*factor"),
        ("x 10^-3\n1.5 -0.25\n-0.25 2", "Line 1.*factor"),
        ("1e3 *\n1e3 *\n1.5 -0.25\n-0.25 2", "Line 2.*factor"),
        ("[1 2; 2 3] * 1000", "formula"),
        ("np.array([[1, 2], [2, 3]]) / 2", "formula"),
        ("H = -[1 2; 2 3]", "formula"),
        ("H = g*[1 2; 2 3]", "formula"),
        ("H = inv([1 2; 2 3])", "formula"),
        ("[1 2i; -2i 3].'", "formula"),
        ("{{1, Sqrt[2]}, {Sqrt[2], 3}}", "'Sqrt'"),
        ("[[1, x], [x, 3]]", "row 1, column 2"),
        ("[[1, 2], [2, 3]", "never closed"),
        ("[[1, 2, 3], [2, 4, 5], [3, 5]]", "row 3, column 3"),
        (str(np.eye(40)), "shortened"),
        ("Columns 1 through 2\n1 2\n2 3\n0 1\nColumn 4\n0\n1\n5", "line 5"),
        ("4 4 7\n" + LIST, "cut short"),
        ("2 2\n" + LIST, "does not fit N = 2"),
        ("i,j,v\n0,0,\n" + LIST.replace(" ", ","), "first line"),
        ("[[1, 2], [2, 3]]\n* 1000", "formula"),
        (str(sparse.coo_array(np.ones((9, 9)))), "shortened"),
        ("[[null, 2], [2, 3]]", "row 1, column 1"),
        ("1,2,,,\n2,3,4,,\n,4,5,x,\n,,6,7,8\n,,,8,9", "row 3, column 4.*'x'"),
        ("1,2,,,\n2,3,4,,\n,4,5,,\n,,6,7,8\n,,,8,9", "row 3, column 4.*empty"),
        (LIST + "4 4 ?", "Line 7"),
        (LIST + "9999999 9999999 1", "N = 9,999,999"),
        ("1.5,0.5,\n0.5,2.5,-1\n0.1,-1,3.5", "row 1, column 3.*empty"),
        ("H\n1.5 x\n-0.25 2\nS\n1 0\n0 1", "."),
        ("%%MatrixMarket matrix coordinate real general\n4 4 6\n" + LIST, "only the upper"),
    ],
)
def test_what_would_be_a_guess_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "options",
    [{"layout": "rows"}, {"first_index": 2}, {"decimal": ","}, {"name": 1}, {"name": "X"}],
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        read("1 0\n0 1", **options)


@pytest.mark.parametrize(
    "text",
    [
        "3\n1\n1\n2.5",
        "3 1 1 2.5",
        "E\n3\n1\n1\n2.5",
        "[3, 1,\n 1, 2.5]",
        "[3.  1.  1.\n 2.5]",
        "[3; 1; 1; 2.5]",
        ",0\n0,3\n1,1\n2,1\n3,2.5",
        "1.0e+01 *\n0.3\n0.1\n0.1\n0.25",
    ],
)
def test_levels_stay_in_their_order(text):
    assert read(text, levels=True)[0] == [3, 1, 1, 2.5]


def test_a_lost_level_is_no_title():
    with pytest.raises(InputError, match="Line 2"):
        read("E\n#DIV/0!\n1\n2.5", levels=True)


@pytest.mark.parametrize(("title", "warns"), [("", False), ("My H\n", True)])
def test_an_array_is_not_sorted_and_tells_what_it_skipped(title, warns, tmp_path):
    (path := tmp_path / "h").write_text(title + "2 0.5\n0.5 1")
    with pytest.warns(UserWarning, match="My H") if warns else nullcontext():
        assert read_array(path).tolist() == [[2, 0.5], [0.5, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "H = -np.array(\n[[1, 2], [2, 3]])",
        "H = np.array(\n    [[1, 2], [2, 3]],\n) / 2",
        "np.kron(np.eye(2), [[1, 2], [2, 3]])",
        "H = t *\\\n[[1, 2], [2, 3]]",
    ],
)
def test_a_formula_over_several_lines_is_refused(text):
    with pytest.raises(InputError, match="formula"):
        read(text)


@pytest.mark.parametrize(
    "text", ["H = 0.5 *\\\n[[2, 4], [4, 6]]", "H = 0.5*np.array(\n[[2, 4], [4, 6]])"]
)
def test_a_factor_on_an_earlier_line_is_applied(text):
    matrix, notes = read(text)
    assert matrix == [[1, 2], [2, 3]]
    assert "No factor" not in notes


def test_the_bonds_of_a_ring_are_mirrored_and_not_halved():
    matrix, notes = read("i j value\n1 2 .5\n2 3 .5\n3 4 .5\n4 1 .5")
    ring = 0.5 * np.roll(np.eye(4), 1, axis=1)
    assert matrix == (ring + ring.T).tolist()
    assert "listed once" in notes
    with pytest.raises(InputError, match="copy it to the other side"):
        parse_matrix("\n".join(" ".join(map(str, row)) for row in ring).encode())


def test_levels_with_one_comma_each_can_be_read_in_two_ways():
    text = "0,5\n1,5\n2,5\n3,5"
    with pytest.raises(InputError, match="--decimal"):
        read(text, levels=True)
    assert read(text, levels=True, decimal="comma")[0] == [0.5, 1.5, 2.5, 3.5]
    assert read(text, levels=True, decimal="point")[0] == [5, 5, 5, 5]
    assert "'3', as a level" in read("3\n0.1\n0.2\n0.3", levels=True)[1]


def test_blanks_are_not_filled_beyond_the_limits():
    text = str([[1] * 400] + [[1]] * 399)
    with pytest.raises(InputError, match="over the limit of 100 rows"):
        read(text, limits=ReadLimits(max_elements=10_000))


def test_a_fraction_that_python_reads_otherwise_is_no_number():
    assert to_number("1/2j") is None
