"""The lines of a text that are not part of the matrix. None of them is left out in silence."""

import re
from collections.abc import Iterable

from ....cautions import Caution
from ..reading import MOST_QUOTED, Line, quoted

MOST_KEPT = 10_000
#: Words and signs with which a title or a comment may change what the numbers mean.
MEANINGFUL = re.compile(
    r"scale|factor|multipl|divide|\btimes\b|\bunits?\b|shift|offset|subtract"
    r"|[\w)] ?[*×·/] ?\d+[.e^]|[*×·] ?\d+\W*$|\d ?[*×]\s*(?:$|[A-Z\[])|\b10 ?(?:\^|\*\*)|\bx ?10",
    re.IGNORECASE,
)


def keep_line(kept: list[Line], number: int, text: str) -> None:
    """Remember a comment. Of very many, only those that may matter are worth the memory."""
    if len(kept) < MOST_KEPT or (len(kept) < 2 * MOST_KEPT and MEANINGFUL.search(text)):
        kept.append((number, text))


def skipped_notes(skipped: Iterable[Line]) -> list[Caution]:
    """Notes that quote the lines, beginning with any that could change the matrix."""
    lines = sorted((n, " ".join(text.split())) for n, text in skipped if re.search(r"\w", text))
    meaningful = [line for line in lines if MEANINGFUL.search(line[1])]
    plain = [line for line in lines if not MEANINGFUL.search(line[1])]
    notes = []
    if meaningful:
        sentence = (
            f"Skipped {_quotes(meaningful)}. No factor, unit or shift that is stated there was "
            "applied: the numbers are used as they stand."
        )
        notes.append(Caution("factor_not_applied", sentence))
    if plain:
        sentence = f"Skipped {_quotes(plain)}, as title, header or comment."
        notes.append(Caution("skipped_lines", sentence))
    return notes


def _quotes(lines: list[Line]) -> str:
    quotes = "; ".join(f"line {number}, {quoted(text, 80)}" for number, text in lines[:MOST_QUOTED])
    return f"{quotes}; and more, up to line {lines[-1][0]}" if len(lines) > MOST_QUOTED else quotes
