import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_app.drawing.formatting import width_with_error, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (51.1234, 0.0876, "51.12 ± 0.09"),
        (51.1234, 0.123, "51.12 ± 0.12"),
        (7012.3, 64.0, "7010 ± 60"),
        (-0.0004, 0.05, "0.00 ± 0.05"),
        (3.71e-12, 4e-13, "3.7e-12 ± 4e-13"),
        (64.5678, math.nan, "64.6"),
        (2.0, 0.0, "2"),
    ],
)
def test_a_value_ends_where_its_error_begins(value, error, text):
    assert with_error(value, error) == text


def test_a_width_has_three_digits_however_small_its_sampling_error():
    assert width_with_error(1.08387, 0.00064) == "1.08 ± 0.01"


@given(st.floats(1e-15, 1e15), st.floats(1e-6, 10))
def test_rounding_moves_a_value_by_much_less_than_its_error(value, share):
    shown, error = map(float, with_error(value, share * value).split(" ± "))
    assert abs(shown - value) <= 0.17 * share * value
    assert error == pytest.approx(share * value, rel=0.17)
