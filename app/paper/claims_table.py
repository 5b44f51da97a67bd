"""Claims as an HTML table, for the page and for the report."""

from collections.abc import Mapping, Sequence

from ..drawing.typeset import typeset
from .claims import Claim, InWords, RunResult

VERDICTS: dict[RunResult, str] = {
    "holds": "Holds",
    "roughly": "Holds roughly",
    "fails": "Fails",
    "undecided": "Undecided",
}
_HEADINGS = ("Claim", "Published", "Ours", "Tolerance", "Verdict")
_FOOTNOTE = "† The paper says it in words or as a formula. The number is our reading."


def claims_table(groups: Mapping[str, Sequence[Claim]]) -> str:
    """Each key is the HTML that heads its group of rows, or empty. No claims give no table."""
    claims = [claim for group in groups.values() for claim in group]
    if not claims:
        return ""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in _HEADINGS)
    bodies = "".join(_group(heading, group) for heading, group in groups.items() if group)
    table = f'<table class="claims"><thead><tr>{head}</tr></thead>{bodies}</table>'
    if any(isinstance(claim.target, InWords) for claim in claims):
        return f'{table}<p class="small">{_FOOTNOTE}</p>'
    return table


def _group(heading: str, claims: Sequence[Claim]) -> str:
    top = f'<tr><th scope="rowgroup" colspan="{len(_HEADINGS)}">{heading}</th></tr>'
    return f"<tbody>{top if heading else ''}{''.join(map(_row, claims))}</tbody>"


def _row(claim: Claim) -> str:
    cells = "".join(f"<td>{typeset(cell)}</td>" for cell in claim.cells())
    verdict = f'<span class="verdict {claim.verdict}">{VERDICTS[claim.verdict]}</span>'
    return f"<tr>{cells}<td>{verdict}</td></tr>\n"
