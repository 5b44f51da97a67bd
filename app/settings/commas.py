"""A comma may mark decimals, group thousands or part a list. Where that is open, nobody guesses."""

import re

from wbrm_core import InputError

#: `withDecimalPoint` in assets/scripts/helpers.js follows the same two patterns.
_DECIMAL = re.compile(r"[+-]?(\d+,\d*|,\d+)(e[+-]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)")


def with_decimal_point(label: str, text: str) -> str:
    """One number's text, with a point for its decimal comma. Other text stays as it is."""
    if not _DECIMAL.fullmatch(text):
        return text
    pointed = text.replace(",", ".")
    if _THOUSANDS.match(text):
        raise InputError(
            f"{label} is unclear: the comma in {text!r} may mark thousands or decimals. "
            f"Write {text.replace(',', '')} or {pointed}."
        )
    return pointed


def may_hold_decimal_commas(listed: str) -> bool:
    """Whether a list of numbers reads like "0,5 1,5", like "0,05" or like "0,5,1,5"."""
    words, items = listed.split(), listed.replace(",", " ").split()
    if len(words) > 1 and any(re.fullmatch(r"[+-]?\d+,\d+,?", word) for word in words):
        return True
    if re.search(r"\d,0\d", listed):
        return True
    if not re.fullmatch(r"\d{1,9},\d{1,9}(,\d{1,9},\d{1,9})+", listed.strip()):
        return False
    numbers = list(map(int, items))
    wholes = numbers[::2]
    return wholes == sorted(wholes) and numbers != sorted(set(numbers))


def is_number_or_pair(listed: str) -> bool:
    """Whether it reads like "2,5"."""
    return bool(re.fullmatch(r"\d+,\d+", listed.strip()))


def unclear_list(label: str) -> str:
    return (
        f"The commas in {label} may mark decimals. Write decimals with a point, and a comma and "
        "a space between the values, such as 0.5, 1, 2."
    )
