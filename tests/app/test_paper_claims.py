import math
import re

import pytest

from wbrm_app.paper.claims import Claim, InWords, OurTest, Target, worst
from wbrm_app.paper.claims_table import claims_table

TEN = Target(10, 0.1)


@pytest.mark.parametrize(
    ("target", "value", "error", "verdict"),
    [
        (TEN, 10.9, math.nan, "holds"),
        (TEN, 8.9, math.nan, "roughly"),
        (TEN, 13.1, math.nan, "fails"),
        (TEN, 11.5, 0.3, "holds"),
        (InWords(10, 0.1), 11.5, 0.3, "roughly"),
        (TEN, 13.5, 0.3, "roughly"),
        (InWords(10, 0.1), 13.5, 0.3, "fails"),
        (Target(10, 0.1, reading=0.5), 11.4, 0, "holds"),
        (TEN, 11, 2, "undecided"),
        (TEN, 30, 2, "fails"),
        (TEN, math.nan, math.nan, "undecided"),
        (Target(10, 0.1, "at most"), 1, 2, "holds"),
        (Target(10, 0.1, "at least"), 1, 0, "fails"),
        (Target(0, 0.06), 0.07, 0, "roughly"),
        (Target(1, 0), 1, 0, "holds"),
        (Target(1, 0), 0.99, 0, "fails"),
    ],
)
def test_the_verdict_follows_the_stated_rule(target, value, error, verdict):
    assert Claim("", target, value, error).verdict == verdict


def test_the_worst_point_decides():
    claims = [Claim("", TEN, value) for value in (10.2, 12, 7.5, 10.9)]
    assert worst(claims) == [claims[2]]
    assert worst([]) == []


def test_a_row_has_both_values_the_tolerance_and_the_verdict():
    table = claims_table({"": [Claim("a < b", Target(-12.5, 0.1), -12.1234, 0.25)]})
    cells = re.findall(r"<td[^>]*>(?:<span[^>]*>)?([^<]*)", table)
    assert cells == ["a &lt; b", "−12.5", "−12.12 ± 0.25", "10%", "Holds"]
    assert "†" not in table
    assert claims_table({"": [Claim("", InWords(1, 0.1), 2)]}).count("†") == 2


def test_our_own_tests_do_not_stand_under_published():
    ours = Claim("Ours", OurTest(1, 0.1), 1)
    assert "Published" not in claims_table({"": [ours]})
    theirs, own = claims_table({"": [ours, Claim("Theirs", TEN, 10)]}).split("</table>")[:2]
    assert "Published" in theirs and "<td>Theirs" in theirs and "<td>Ours" in own


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (Claim("", TEN, 99, untestable="Raise N."), "Raise N."),
        (Claim("", TEN, 11, 2), "error exceeds"),
        (Claim("", TEN, math.nan), "no value"),
    ],
)
def test_an_undecided_claim_says_why(claim, reason):
    table = claims_table({"": [claim]})
    assert ">Undecided<" in table and reason in table
