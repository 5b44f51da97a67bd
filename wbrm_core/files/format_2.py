"""What run files of format 2 did not record: the codes of their warnings, and their source."""

from typing import Any

#: By the first words of each sentence that a plan of that format can hold.
_CODES = {
    "All levels of H₀ are equal": "no_spread",
    "Many levels of H₀ are equal": "many_equal_levels",
    "The matrix is diagonal": "diagonal",
    "No level of H₀ lies in this range": "no_level",
    "Some states are degenerate": "degenerate",
    "Beyond t = ": "blurred_phases",
    "The matrix falls into": "sectors",
}


def upgraded(header: dict[str, Any]) -> dict[str, Any]:
    """The same header in format 3. The arrays need no change."""
    if header["kind"] == "sweep":
        return header
    cautions = [_coded(sentence) for sentence in header["plan"].get("cautions", ())]
    source = {} if "lam" in header else {"source": {"type": "function", "value": []}}
    return header | source | {"plan": header["plan"] | {"cautions": cautions}}


def _coded(sentence: str) -> dict[str, str]:
    known = (code for start, code in _CODES.items() if sentence.startswith(start))
    return {"type": "caution", "code": next(known, "other"), "sentence": sentence}
