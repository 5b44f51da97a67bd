"""A chart's legend as HTML, which stands outside the plot and so hides no data."""

from .chart import Heatmap, Line, Points, Rules
from .marks import DASHES, Mark
from .palette import colour_map
from .typeset import typeset

_MARKERS = {
    "circle": '<circle cx="13" cy="7" r="3.5"/>',
    "square": '<path d="M9.5 3.5h7v7h-7z"/>',
    "triangle": '<path d="M13 2.5l4.5 8h-9z"/>',
    "diamond": '<path d="M13 2l3.5 5L13 12 9.5 7z"/>',
    "cross": '<path d="M9.5 3.5l7 7m0-7l-7 7"/>',
}


def legend(marks: list[Mark]) -> str:
    """List items, one for each label that has something drawn."""
    samples: dict[str, str] = {}
    for mark in marks:
        if mark.layer.label and not mark.is_empty and (sample := _sample(mark)):
            inked = f'<g style="color: var(--{mark.layer.role})">{sample}</g>'
            samples[mark.layer.label] = samples.get(mark.layer.label, "") + inked
    return "".join(
        f'<li><svg viewBox="0 0 26 14" aria-hidden="true">{sample}</svg>'
        f"<span>{_lines(label)}</span></li>"
        for label, sample in samples.items()
    )


def _lines(label: str) -> str:
    """A label's third line is fine print, which is the first to give way to the data."""
    first, *others = map(typeset, label.split("\n"))
    return first + "".join(f"<span>{line}</span>" for line in others)


def _sample(mark: Mark) -> str:
    layer = mark.layer
    if mark.kind in ("band", "spans"):
        return '<rect width="26" height="14" fill="currentColor" opacity="0.3"/>'
    if isinstance(layer, Heatmap):
        colours = colour_map(layer.diverging)[::21]
        return "".join(
            f'<rect x="{2 * place}" width="2.5" height="14" fill="{ink}"/>'
            for place, ink in enumerate(colours)
        )
    if isinstance(layer, Line | Rules):
        width = 2 * min(layer.weight, 1.6) if isinstance(layer, Line) else 1.5
        path = "M13 0v14" if mark.kind == "vrules" else "M0 7h26"
        pattern = " ".join(str(1.5 * length) for length in DASHES[layer.dash]) or "none"
        return (
            f'<path d="{path}" stroke="currentColor" stroke-width="{width}" '
            f'stroke-dasharray="{pattern}"/>'
        )
    if isinstance(layer, Points) and mark.kind == "points":
        fill = "none" if layer.hollow else "currentColor"
        paint = f'stroke="currentColor" stroke-width="1.3" fill="{fill}"'
        return f"<g {paint}>{_MARKERS[layer.marker]}</g>"
    return ""
