import math

import pytest

from wbrm_core.theory.verdict import relation_verdict


@pytest.mark.parametrize(
    ("w_l", "error", "expected"),
    [
        (91, math.nan, "holds"),
        (109, 0, "holds"),
        (111, 0, "roughly"),
        (111, 2, "holds"),
        (71, 0, "roughly"),
        (69, 0, "fails"),
        (131, 0, "fails"),
        (105, 15, "undecided"),
        (150, 15, "fails"),
        (math.nan, 0, "undecided"),
    ],
)
def test_the_relation_holds_within_a_tenth_and_roughly_within_three(w_l, error, expected):
    assert relation_verdict(w_l, 100, error) == expected
