"""What surrounds the Paper tab's plots: the list of figures, the controls and the claims."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import param
from panel.custom import Child

from ...drawing.typeset import typeset
from ...paper import published
from ...paper.catalogue import QUESTIONS, cases
from ...paper.claims import RULE
from ...paper.claims_table import claims_table
from ...paper.figure import Drawing, Figure
from ..parts.chart_pane import ChartPane
from ..parts.component import Component, script, styles


class PaperFrame(Component):
    first = Child()
    second = Child()
    figure = param.Dict({}, doc="Its name, its texts as HTML, its fields and its cases.")
    entries = param.Integer(doc="Raised at each entry, to put the fields back after a refused one.")
    state: Any = param.Selector(objects=["running", "stopped", "failed", "done"])
    message = param.String(doc="Plain text on the state.")
    progress = param.Number(0.0)
    overlaid = param.Boolean(doc="Whether the authors' values are wanted.")
    findings = param.Dict({}, doc="How many plots there are, and what is to be said under them.")

    _esm = script("paper")
    _stylesheets = styles("paper", "paper-claims")
    _constants = {  # noqa: RUF012
        "outline": [
            {"question": question, "figures": [[kind.name, typeset(kind.title)] for kind in kinds]}
            for question, kinds in QUESTIONS.items()
        ],
        "credit": published.CREDIT,
        "rule": RULE,
    }

    def __init__(self, actions: Mapping[str, Callable[..., Any]], panes: Sequence[ChartPane]):
        first, second = (pane.__panel__() for pane in panes)
        super().__init__(actions, first=first, second=second, sizing_mode="stretch_both")

    def describe(self, figure: Figure) -> None:
        kind, texts = type(figure), figure.texts
        self.figure = {
            "name": figure.name,
            "title": typeset(figure.title),
            "caption": typeset(figure.caption),
            "hint": figure.hint,
            "fields": [
                {"name": name, "label": each.label, "text": texts[name], "range": _range(each)}
                for name, each in figure.controls().items()
            ],
            "cases": [
                {
                    "label": kind.case_label(case),
                    "chosen": figure == settled.changed({"seed": figure.seed}),
                    "texts": {name: text for name, text in settled.texts.items() if name != "seed"},
                }
                for case, settled in zip(kind.cases, cases(kind), strict=True)
            ],
        }

    def report(self, drawing: Drawing) -> None:
        self.findings = {
            "plots": len(drawing.charts),
            "published": any(map(published.is_in, drawing.charts)),
            "warnings": " ".join(drawing.warnings),
            "claims": claims_table({"": drawing.claims}),
        }


def _range(control: param.Number) -> str:
    low, high = control.bounds or (0, 0)
    return f"From {low:,.8g} to {high:,.8g}"
