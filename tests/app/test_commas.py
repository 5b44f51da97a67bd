"""Decimal commas, in one number and in a list."""

import json

import pytest

from wbrm_app.settings.commas import may_hold_decimal_commas
from wbrm_app.settings.matrix import MatrixSettings
from wbrm_app.settings.page import Settings
from wbrm_app.settings.values import checked
from wbrm_core import InputError

ANY_NUMBER = MatrixSettings.param.emin


@pytest.mark.parametrize(
    "text", ["0,5", " 2,25 ", ",5", "5,", "0,125", "1,0625", "1234,567", "-1,5", "1,5e-3"]
)
def test_a_decimal_comma_is_a_point(text):
    assert checked(ANY_NUMBER, text) == float(text.replace(",", "."))


@pytest.mark.parametrize("parameter", [ANY_NUMBER, Settings.param.realizations])
@pytest.mark.parametrize("text", ["1,000", "12,500", "−1,000", "1,000e0"])
def test_a_comma_that_may_mark_thousands_is_refused(parameter, text):
    with pytest.raises(InputError, match="thousands or decimals"):
        checked(parameter, text)


@pytest.mark.parametrize("text", [",", "1,2,3", "1,000.5", "1, 5"])
def test_other_commas_make_no_number(text):
    with pytest.raises(InputError, match=f"not '{text}'"):
        checked(ANY_NUMBER, text)


@pytest.mark.parametrize("text", ["0,5 1,5", "0,5, 1, 2", "1 2,5", "0,05", "0,5,1,5", "1,5,2,5"])
def test_a_list_may_hold_decimal_commas(text):
    assert may_hold_decimal_commas(text)


@pytest.mark.parametrize(
    "text", ["5,10", "1,2,5,10", "10,5,2,1", "0.5,1, 2", "0.5, 1, 2", "1 2", "0,0.05,0.2", ""]
)
def test_a_plain_list_holds_none(text):
    assert not may_hold_decimal_commas(text)


def test_a_sweep_reads_such_a_list_as_its_last_release_did_and_says_so(command):
    _, out, error = command("sweep --b 1 --realizations 1 --json --lam '1,5 2,5'")
    assert [point["lam"] for point in json.loads(out)["points"]] == [1, 2, 5]
    assert "decimals with a point" in error
