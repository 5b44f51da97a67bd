import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.core.readers.parsing import parse_matrix
from wbrm_core import InputError
from wbrm_core.files.readers.matrices import parse_array
from wbrm_core.files.readers.reading import ReadLimits

SMALL = [[1.5, -0.25], [-0.25, 2]]


def read(text, **limits):
    """The matrix in the file's own order."""
    data = text.encode() if isinstance(text, str) else text
    h = parse_matrix(data, "h.csv", ReadLimits(**limits))
    back = np.argsort(h.order)
    return h.to_dense()[np.ix_(back, back)]


def symmetric(n, seed, kind):
    rng = np.random.default_rng(seed)
    values = {
        "real": rng.standard_normal((n, n)),
        "graded": rng.standard_normal((n, n)) * 10.0 ** rng.integers(-30, 30, (n, n)),
        "whole": rng.integers(-3, 4, (n, n)).astype(float),
        "counting": np.add.outer(np.arange(n), np.arange(n)).astype(float),
    }[kind]
    return np.triu(values) + np.triu(values, 1).T


NUMBER_STYLES = {
    "plain": lambda x: f"{x:.17g}",
    "numpy": lambda x: f"{x:.18e}",
    "fortran": lambda x: f"{x:+.16E}".replace("E", "D"),
    "unicode": lambda x: repr(x).replace("-", "−"),
}


@st.composite
def saved_tables(draw):
    """A matrix, and a file of it as some person or program might have saved it."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    n = draw(st.integers(2, 7))
    matrix = symmetric(n, draw(st.integers(0, 999)), one("real", "graded", "whole", "counting"))
    separator, mark = one(*((s, ".") for s in (",", ", ", "\t", " ", "   ", ";")), (";", ","))
    style, quote = NUMBER_STYLES[one(*NUMBER_STYLES)], one("", "", '"')
    rows = [[quote + style(x).replace(".", mark) + quote for x in row] for row in matrix.tolist()]
    first = one(0, 1)
    labels = {"numbers": [str(first + k) for k in range(n)], "names": [f"é{k}" for k in range(n)]}
    header, index = labels.get(one(None, *labels)), labels.get(one(None, *labels))
    if index:
        rows = [[label, *row] for label, row in zip(index, rows, strict=True)]
    if header:
        rows.insert(0, [one("", "state")] * bool(index) + header)
    ending = one("", separator, 2 * separator)
    lines = [separator.join(row) + ending for row in rows]
    for extra in draw(st.lists(st.sampled_from(["", "  ", separator * n, "# 1 2", "% a"]))):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    lines[:0] = one([], ["Hamiltonian"], ["Énergies (eV), run 3", ""])
    line_end = one("\n", "\r\n", "\r")
    text = line_end.join(lines) + one("", line_end)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
    data = text.encode(one(*encodings, *["cp1252", "mac-roman", "cp850"] * ("−" not in text)))
    return matrix, one(data, data, gzip.compress(data))


@settings(max_examples=300)
@given(saved_tables())
def test_a_table_reads_the_same_however_it_was_saved(saved):
    matrix, data = saved
    assert np.array_equal(parse_array(data, "h.csv").matrix, matrix)


@settings(max_examples=200)
@given(saved_tables(), st.data())
def test_a_damaged_table_is_refused_in_our_words_or_still_a_matrix(saved, data):
    content = bytearray(saved[1])
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.binary(max_size=4) | st.sampled_from([b"nan", b'"', b"\n", b"1e999"]))
    content[start : start + data.draw(st.sampled_from([0, 1, 5, 10**6]))] = patch
    try:
        matrix = read(bytes(content))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert np.isfinite(matrix).all() and np.array_equal(matrix, matrix.T)


@settings(max_examples=300)
@given(st.integers(2, 6), st.sampled_from(["real", "whole", "counting"]), st.data())
def test_a_bad_cell_is_named_wherever_it_is(n, kind, data):
    rows = [[f"{x:.6g}" for x in row] for row in symmetric(n, n, kind)]
    i, j = data.draw(st.integers(0, n - 1)), data.draw(st.integers(0, n - 1))
    bad = data.draw(st.sampled_from(["", "NaN", "#N/A", "?", "inf", "1+2j"]))
    rows[i][j] = bad
    if kind != "real" and i == j == 0:
        return  # whole numbers beside a corner without one may well be labels
    with pytest.raises(InputError, match=f"row {i + 1}, column {j + 1}"):
        read("\n".join(map(data.draw(st.sampled_from(",;\t")).join, rows)))


@pytest.mark.parametrize(
    "text",
    [
        "N = 2, b = 1\n1.5 -0.25\n-0.25 2\n",
        "2\n1.5 -0.25\n-0.25 2\n",
        " 1.500-0.250\n-0.250 2.000\n",
        "0.15+001 -.25\n-.25 2. ! the last row\n\x1a",
        "1,5\t-0,25\n-0,25\t2\n",
        '"1,5","-0,25"\n"-0,25",2\n',
        "sep=;\n1,5;-0,25\n-0,25;2\n",
        '"V1" "V2"\n"1" 1.5 -0.25\n"2" -0.25 2\n',
        "| a | b |\n|---|---|\n| 1.5 | -0.25 |\n| -0.25 | 2 |\n",
        "(1.5+0j) (-0.25+0j)\n(-0.25-0j) (2+0j)\n",
        "1.5,-0.25\n-0.25,2\nExported by a program\n",
    ],
)
def test_what_other_programs_write_is_read(text):
    assert read(text).tolist() == SMALL


@pytest.mark.parametrize("text", ["-2.5", "H\n-2.5\n", ",0\n0,-2.5\n"])
def test_one_number_is_a_matrix(text):
    assert read(text).tolist() == [[-2.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;1.234\n1.234;2", r"ambiguous.*1\.234 or 1234"),
        ("1\t1,234\n1,234\t2", r"ambiguous.*1\.234 or 1234"),
        ("1,5;0.25\n0.25;2,5", "mixes decimal commas and points"),
        ("2,5", "comma is ambiguous"),
        ("1.5,2,3\n2,4,5", "2 rows and 3 columns"),
        ("1.5,2\n2,4\n3,5", "3 rows and 2 columns"),
        ("1 2 3\n4 5 6", "2 rows and 3 columns.*--layout"),
        ("1.5\n2 3", "row 1, column 2"),
        ("1,2\n3,4", "not symmetric: row 1, column 2"),
        ("NA,NA\nNA,1", "row 1, column 1 is NaN"),
        ("My H\n0,0466;-0,1293", "ambiguous|not square"),
        ("My H\n3;-1", "not square"),
        ("a,b\nx,0\ny", "ambiguous"),
        ("", "no table"),
        ("only words", "no table"),
        ("\0\1\2\3\4\5\0\0\0", "neither text"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_reason(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_all_that_is_skipped_or_assumed_is_noted():
    notes = parse_array(b"Title\n;a;b\na;1,5;0\nb;0;2\n").notes
    assert notes == [
        "Skipped line 1, 'Title'; line 2, ';a;b', as title, header or comment.",
        "Skipped the first column as labels.",
        "Read commas as decimal marks.",
    ]
    assert [note.code for note in notes] == ["skipped_lines", "skipped_labels", "decimal_mark"]
    assert parse_array(b"1,0\n0,2\n").notes == []


@pytest.mark.parametrize("text", ["1\n" * 400, "1," * 400])
def test_an_oversized_table_is_refused_before_it_is_parsed(text):
    with pytest.raises(InputError, match="limit of 10 rows"):
        read(text, max_elements=100)


@pytest.mark.parametrize("text", ["1;1 234,5\n1\u00a0234,5;2", "1;1.234,5\n1.234,5;2"])
def test_thousands_are_read_where_a_decimal_mark_follows(text):
    assert read(text).tolist() == [[1, 1234.5], [1234.5, 2]]
