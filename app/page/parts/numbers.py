"""The five numbers that stand above the plots of a tab. See assets/scripts/numbers.js."""

from collections.abc import Iterable

from wbrm_core.runs.run_result import LACKS_ERRORS

from ...drawing.typeset import typeset

#: Each number's symbol, meaning and colour.
_NUMBERS = {
    "np_mean": (r"$\langle N_p\rangle$", "Width of the non-perturbative region", "npt"),
    "w_l": ("$w_L$", "Measured half-width of the LDOS", "ldos"),
    "predicted": (r"$N_p + 2\eta b$", r"Predicted $w_L$, at the chosen $\eta$", "shoulder"),
    "eta": (r"$\eta$", r"Measured: $(w_L - \langle N_p\rangle)/2b$", "shoulder"),
    "loc_length": ("$L$", "Levels that one state occupies", "localization"),
}


def cards(numbers: dict[str, tuple[str, str, str]]) -> list[dict[str, str]]:
    return [
        {"name": name, "symbol": typeset(symbol), "meaning": typeset(meaning), "role": role}
        for name, (symbol, meaning, role) in numbers.items()
    ]


NUMBER_CARDS = cards(_NUMBERS)


def lasting(warnings: Iterable[str], running: bool) -> list[str]:
    """A warning that the next realization ends would only push the plots down and up again."""
    return [text for text in warnings if text != LACKS_ERRORS or not running]
