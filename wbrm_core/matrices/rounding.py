"""How coarsely a matrix's numbers were rounded before they reached us.

The numbers themselves show it, whatever array holds them. Short ones, such as 3 or 0.25, are exact.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Numbers

DOUBLE, SINGLE = 2.0**-52, 2.0**-23
#: Single precision takes up to this many digits to print. More than the second are double's own.
SINGLE_DIGITS, MOST_DIGITS = 9, 14
#: Text is exact unless some number has this many significant digits and this many decimals.
LONG_DECIMAL = 5
#: A last digit that is worth more than this is that of a short decimal or a whole number.
LARGEST_LAST_DIGIT = 1e-3


@dataclass(frozen=True)
class Rounding:
    """The step from one number that the input could hold to the next."""

    #: As a share of a level, and of a coupling.
    levels: float = DOUBLE
    couplings: float = DOUBLE
    #: In energy, as in text with a fixed number of decimals.
    absolute: float = 0.0

    @classmethod
    def shown_by(cls, levels: Floats, couplings: Numbers, printed: bool) -> "Rounding":
        parts = levels, np.r_[couplings.real, couplings.imag]
        (of_levels, first), (of_couplings, second) = (_steps(part, printed) for part in parts)
        return cls(of_levels, of_couplings, max(first, second))

    def __add__(self, other: "Rounding") -> "Rounding":
        """Of the sum of two matrices."""
        relative = max(self.levels, other.levels), max(self.couplings, other.couplings)
        return Rounding(*relative, self.absolute + other.absolute)

    def scaled(self, factor: float, offset: float = 0.0) -> "Rounding":
        """Of factor × (H − offset), whose levels keep the rounding that they had at the offset."""
        return replace(self, absolute=abs(factor) * (self.absolute + self.levels * abs(offset)))

    def turned(self) -> "Rounding":
        """In another basis, where levels and couplings are mixed."""
        coarser = max(self.levels, self.couplings)
        return Rounding(coarser, coarser, self.absolute)


def last_digits(numbers: Floats) -> Floats:
    """What the last digit of each printed number is worth. Zeros if the numbers are exact.

    The longest numbers tell the format, since others may have ended in zeros.
    """
    places, digits = _decimal_form(numbers)
    decimals = np.where(numbers == 0, 0, digits - places)
    is_long = (digits >= LONG_DECIMAL) & (decimals >= LONG_DECIMAL)
    if not is_long.any() or digits.max() > MOST_DIGITS:
        return np.zeros(len(numbers))
    return np.minimum(
        10.0 ** np.maximum(places - digits.max(), -decimals.max()), LARGEST_LAST_DIGIT
    )


def _steps(numbers: Floats, printed: bool) -> tuple[float, float]:
    """The relative and the absolute step."""
    numbers = numbers[numbers != 0]
    if _is_single(numbers):
        return SINGLE, 0.0
    if not (printed and (worth := last_digits(numbers)).any()):
        return DOUBLE, 0.0
    places, digits = _decimal_form(numbers)
    is_printed_single = np.all(_error_in_single(numbers) <= 0.51 * 10.0 ** (places - digits))
    relative = max(10.0 ** -digits.max(), SINGLE if is_printed_single else DOUBLE)
    return float(relative), float(worth.min())


def _is_single(numbers: Floats) -> bool:
    """Whether all fit single precision, and some fill it although they are no short decimals."""
    if _error_in_single(numbers).any():
        return False
    with_many_bits = numbers[np.frexp(numbers)[0] * 2**16 % 1 != 0]
    return bool(len(with_many_bits) and _decimal_form(with_many_bits)[1].max() > SINGLE_DIGITS)


def _error_in_single(numbers: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.abs(numbers.astype(np.float32) - numbers)


def _decimal_form(numbers: Floats) -> tuple[Floats, Floats]:
    """p and d, for each number as 0.123… × 10ᵖ with d significant digits."""
    sizes = np.maximum(np.abs(numbers), 1e-280)
    places = np.floor(np.log10(sizes)) + 1
    fractions, digits = sizes / 10.0**places, np.full(len(numbers), MOST_DIGITS + 1.0)
    for count in range(MOST_DIGITS, 0, -1):
        shifted = fractions * 10.0**count
        digits[np.abs(shifted - np.rint(shifted)) <= 4 * DOUBLE * shifted] = count
    return places, digits
