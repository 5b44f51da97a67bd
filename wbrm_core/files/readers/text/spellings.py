"""Numbers as people and programs write them. Patterns are matched, and nothing is evaluated."""

import re

#: Fortran writes D or Q for E, and Mathematica *^, after a mark of the precision.
OTHER_EXPONENT = re.compile(r"(?<=[\d.])(?:[DdQq]|\*\^)(?=[-+]?\d)")
PRECISION = re.compile(r"`+[\d.]*")
#: Fortran writes no letter at all before a three-digit exponent.
BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")
LONGEST_NUMBER = 200

_DECIMAL = r"(?:\d++\.?\d*+|\.\d++)(?:(?:[eEdDqQ]|\*\^)[-+]?\d++)?"
_REAL = rf"{_DECIMAL}(?://?\d+)?"
_UNIT = r"(?:im|[ijIJ])"
#: 2i, 2*I, i2, (2*I)/3 and I/3.
_IMAGINARY = (
    rf"\(?(?P<sign>-?)(?:(?P<size>{_REAL})\*?{_UNIT}|{_UNIT}(?:\*?(?P<after>{_REAL}))?)\)?"
    r"(?:/(?P<divisor>\d+))?"
)
REAL = re.compile(rf"[-+]?{_REAL}")
COMPLEX = re.compile(rf"(?:(?P<real>[-+]?{_REAL})(?=[-+]))?(?P<outer>[-+]?){_IMAGINARY}")
#: Fortran's and C++'s (re, im), and calls such as Mathematica's Complex[re, im].
PAIR = re.compile(
    rf"(?:[Cc]omplex)?(?:\(|(?<=Complex)\[) *([-+]?{_REAL}) *, *([-+]?{_REAL}) *[)\]]"
)
#: A sign between blanks before an imaginary part, as in MATLAB's 1 - 2i and Mathematica's 1 - 2 I.
SPACED_SIGN = re.compile(rf"(?<=[\d.]) +([-+]) +(?=\(?(?:{_REAL}[* ]?)?{_UNIT})")
SPACED_UNIT = re.compile(r"(?<=[\d.]) (?=I\b)")
#: NumPy aligns 1.5 -2j with blanks before the sign.
PADDED_SIGN = re.compile(rf"(?<=[\d.]) +(?=[-+]{_DECIMAL}{_UNIT}\b)")
BOTH_PARTS = re.compile(rf"[-+]?{_DECIMAL}[-+]{_DECIMAL}{_UNIT}")
HAS_UNIT = re.compile(rf"[-+\d.*] ?{_UNIT}\b|[-+] ?{_UNIT}")
LONE_J = re.compile(r"j(?<![\d.]j)|J")
#: Alone, these are more often labels than numbers.
BARE_UNITS = ("i", "j", "I", "J", "im")


def to_number(text: str) -> float | complex | None:
    """The value of a real or complex number, or of a fraction. None for anything else."""
    if "_" in text:  # Python would read the label 1_0 as 10
        return None
    try:
        return float(text)
    except ValueError:
        pass
    if len(text) > LONGEST_NUMBER or text in BARE_UNITS:
        return None
    if match := BARE_EXPONENT.fullmatch(text):
        return float("e".join(match.groups()))
    text = PRECISION.sub("", text)
    try:
        return _real(text) if REAL.fullmatch(text) else _complex(text)
    except ZeroDivisionError:
        return None


def _real(text: str) -> float:
    numerator, *divisors = OTHER_EXPONENT.sub("e", text).split("/")
    return float(numerator) / float(divisors[-1]) if divisors else float(numerator)


def _complex(text: str) -> complex | None:
    if re.search(r"\d +[\d.]", text):  # two numbers
        return None
    text = text.replace(" ", "")
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    match = COMPLEX.fullmatch(text)
    # i1 and J2 are labels.
    if not match or text.count("(") != text.count(")") or re.fullmatch(rf"{_UNIT}\d+", text):
        return None
    if re.search(r"/\d+[jJ]", text):  # to Python, 1/2j is −0.5j
        return None
    size = _real(match["size"] or match["after"] or "1") / float(match["divisor"] or 1)
    is_negative = (match["outer"] == "-") != (match["sign"] == "-")
    return complex(_real(match["real"] or "0"), -size if is_negative else size)


def plain_complex(cells: list[str]) -> list[complex] | None:
    """The quick way, for cells that Python can read once the unit is j."""
    text = "\n".join(cells).replace("i", "j").replace("+-", "-")
    # Python would also take the label j, and an accountant's negative (1.5).
    if "j" not in text or text.count("(") != text.count("j)") or LONE_J.search(text):
        return None
    try:
        return list(map(complex, text.split("\n")))
    except ValueError:
        return None


def join_pairs(text: str) -> str:
    """Respell (re, im) without the comma, which would pass for a separator."""
    return PAIR.sub(lambda pair: f" {pair[1]}+{pair[2].removeprefix('+')}j ", text)


def join_complex(line: str) -> str | None:
    """A line whose cells are set apart by blanks, without those inside its complex numbers.

    None if it has no complex number.
    """
    if not (any(letter in line for letter in "ijIJ") and HAS_UNIT.search(line)):
        return None
    if not any(piece in line for piece in (" +", " -", " I")):
        return line
    line = SPACED_UNIT.sub("", SPACED_SIGN.sub(r"\1", line))
    # 1 -2j could be two cells, but hardly if every cell of the line is like it.
    cells = PADDED_SIGN.sub("", line).split()
    return " ".join(cells) if len(cells) > 1 and all(map(BOTH_PARTS.fullmatch, cells)) else line
