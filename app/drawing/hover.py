"""The values that appear under the pointer."""

import html
from typing import Any

from bokeh.models import HoverTool

from .chart import Chart, Heatmap
from .marks import FONT, Mark
from .typeset import typeset


def hover_tools(drawn: list[tuple[Mark, Any]]) -> list[HoverTool]:
    """A tool for each kind of mark that is worth pointing at, tagged with that kind."""
    lines = [(mark, renderer) for mark, renderer in drawn if mark.kind == "line"]
    # Points that share a line's entry in the legend only decorate that line.
    line_labels = {mark.layer.label for mark, _ in lines} - {None}
    targets: dict[str, list[Any]] = {}
    for mark, renderer in drawn:
        if mark.kind == "points" and mark.layer.label not in line_labels:
            has_errors = getattr(mark.layer, "error", None) is not None
            targets.setdefault("estimates" if has_errors else "points", []).append(renderer)
        elif mark.kind in ("image", "cells"):
            targets.setdefault(mark.kind, []).append(renderer)
    tools = [_tool(kind, found) for kind, found in targets.items()]
    curves = [renderer for mark, renderer in lines if mark.layer.role != "guide"]
    if curves and not tools:
        # A thin line is hard to point at, so the main curve answers anywhere above or below it.
        tools.append(_tool("line", curves[:1], mode="vline"))
    elif curves and set(targets) == {"points"}:
        tools.append(_tool("line", curves, attachment="above"))
    return tools


def _tool(kind: str, renderers: list[Any], **options: Any) -> HoverTool:
    formatters: Any = dict.fromkeys(
        ("$x", "$y", "@x", "@y", "@error", "@image", "@color"), "printf"
    )
    return HoverTool(renderers=renderers, tags=[kind], limit=1, formatters=formatters, **options)


def tooltip(chart: Chart, kind: str) -> str:
    is_map = kind in ("image", "cells")
    x, y = ("$x", "$y") if is_map else ("@x", "@y")
    rows = [(typeset(chart.x.label), x), (typeset(chart.y.label), y)]
    if kind == "estimates":
        rows.append(("±", "@error"))
    elif is_map:
        title = next(layer.label for layer in chart.layers if isinstance(layer, Heatmap))
        rows.append((typeset(title or "value"), "@image" if kind == "image" else "@color"))
    # Bokeh's own format would show 0.0014 as 0.001.
    cells = "".join(
        f"<tr><td>{_inert(label)}</td><td><b>{value}{{%.4g}}</b></td></tr>" for label, value in rows
    )
    style = html.escape(f"font: 12px {FONT}; color: #1c2430; white-space: nowrap")
    return f'<table style="{style}"><tr><td colspan="2"><i>$name</i></td></tr>{cells}</table>'


def _inert(markup: str) -> str:
    """In a tooltip, $ and @ would be read as placeholders."""
    return markup.replace("$", "&#36;").replace("@", "&#64;")
