"""Claims as HTML tables, for the page and for the report: the paper's, and then our own tests."""

from collections.abc import Mapping, Sequence

from wbrm_core.doors.theory import Verdict

from ..drawing.typeset import typeset
from .claims import Claim, InWords, OurTest

VERDICTS: dict[Verdict, str] = {
    "holds": "Holds",
    "roughly": "Holds roughly",
    "fails": "Fails",
    "undecided": "Undecided",
}
_THEIR_HEADINGS = ("The paper's claim", "Published", "Ours", "Tolerance", "Verdict")
_OUR_HEADINGS = ("Our own test", "Expected", "Found", "Tolerance", "Verdict")
_FOOTNOTE = "† The paper says it in words or as a formula. The number is our reading."

Groups = Mapping[str, Sequence[Claim]]


def claims_table(groups: Groups) -> str:
    """Each key is the HTML that heads its group of rows, or empty. No claims give no table."""
    theirs, ours = (
        {
            heading: [claim for claim in claims if isinstance(claim.target, OurTest) == is_ours]
            for heading, claims in groups.items()
        }
        for is_ours in (False, True)
    )
    return _table(_THEIR_HEADINGS, theirs) + _table(_OUR_HEADINGS, ours)


def _table(headings: tuple[str, ...], groups: Groups) -> str:
    claims = [claim for group in groups.values() for claim in group]
    if not claims:
        return ""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    bodies = "".join(_group(headings, title, group) for title, group in groups.items() if group)
    table = f'<table class="claims"><thead><tr>{head}</tr></thead>{bodies}</table>'
    if any(isinstance(claim.target, InWords) for claim in claims):
        return f'{table}<p class="small">{_FOOTNOTE}</p>'
    return table


def _group(headings: tuple[str, ...], title: str, claims: Sequence[Claim]) -> str:
    top = f'<tr><th scope="rowgroup" colspan="{len(headings)}">{title}</th></tr>' if title else ""
    return f"<tbody>{top}{''.join(_row(headings, claim) for claim in claims)}</tbody>"


def _row(headings: tuple[str, ...], claim: Claim) -> str:
    statement, *numbers = map(typeset, claim.cells())
    if claim.why_undecided:
        statement += f'<span class="reason">{typeset(claim.why_undecided)}</span>'
    # A phone has no room for columns, and writes each heading beside its number.
    cells = "".join(
        f'<td data-heading="{heading}">{number}</td>'
        for heading, number in zip(headings[1:-1], numbers, strict=True)
    )
    verdict = f'<span class="verdict {claim.verdict}">{VERDICTS[claim.verdict]}</span>'
    return f"<tr><td>{statement}</td>{cells}<td>{verdict}</td></tr>\n"
