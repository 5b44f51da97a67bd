"""A handout: the Explore tab over a grid of b and λ, as one HTML file that needs nothing else.

It runs the tab's own scripts and styles. assets/scripts/handout.js stands in for the server.
"""

import base64
import gzip
import json
from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from itertools import product
from typing import Any

import jinja2

from wbrm_core import __version__

from ...drawing.chart import Chart
from ...drawing.for_browser import drawing
from ...drawing.typeset import typeset
from ...paper.published import CITATION
from ...plots.eigenfunction import eigenfunction_chart
from ...plots.ldos import ldos_chart
from ...plots.sweep import sweep_chart
from ...settings.handout import Computed, Handout
from ...settings.page import Settings
from ...settings.sweep import notes_on_sweep
from ...settings.values import as_text
from ..controls import slider
from ..parts.chart_pane import SCALE, Choice, Switches, button_groups, setting_names
from ..parts.component import asset, page_head, script, styles
from ..parts.numbers import WIDTH_CARDS, as_html, width_texts
from .tab import CENTRE, REGIME, result_notes

_LAWS = Switches("Theory", {"breit_wigner": "Breit–Wigner", "semicircle": "Semicircle"})


def handout_html(handout: Handout, computed: Computed) -> bytes:
    #: The place of each distinct mark, by its JSON. Most recur in many drawings.
    places: dict[str, int] = {}
    points = [
        [_point(handout, computed, b, lam, places) for lam in handout.lams] for b in handout.bs
    ]
    content = {
        "marks": list(map(json.loads, places)),
        "points": points,
        "sliders": [slider("b", handout.bs), slider("lam", handout.lams)],
        "settings": _opening_settings(handout),
        "numbers": WIDTH_CARDS,
        "board": {"script": script("numbers", "explore"), "styles": styles("numbers", "explore")},
        "chart": {"styles": styles("chart", "handout-chart")},
    }
    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters |= {"typeset": typeset, "as_text": as_text}
    page = environment.from_string(asset("handout.html")).render(
        **page_head(),
        handout=handout,
        command=_command(handout),
        citation=CITATION,
        version=__version__,
        logo=asset("logo/wbrm.svg"),
        font_licence=asset("fonts/LICENSE.txt"),
        styles="".join(styles("controls", "handout")),
        bokeh=files("bokeh").joinpath("server/static/js/bokeh.min.js").read_text("utf-8"),
        script=asset("server/plain-visuals.js") + script("field", "handout"),
        content=base64.b64encode(gzip.compress(json.dumps(content).encode(), 6, mtime=0)).decode(),
    )
    return page.encode()


def _point(
    handout: Handout, computed: Computed, b: int, lam: float, places: dict[str, int]
) -> dict[str, Any]:
    result, sweep = computed[b, lam], computed[b]
    notes = *result_notes(result), *notes_on_sweep(b, sweep.points[-1].lam)

    def packed(chart: Chart) -> dict[str, Any]:
        content = drawing(chart)
        marks = [places.setdefault(json.dumps(mark), len(places)) for mark in content["marks"]]
        return content | {"marks": marks}

    def views(draw: Callable[..., Chart], *options: Choice | Switches) -> list[dict[str, Any]]:
        """A drawing for each state of the pane's buttons."""
        return [
            {"when": when, "groups": button_groups(options, when), "drawing": packed(draw(**when))}
            for when in _states(options)
        ]

    return {
        "n": result.model.n,
        "values": width_texts(result, handout.eta),
        "warnings": list(map(as_html, notes)),
        "eigenfunction": views(partial(eigenfunction_chart, result), SCALE, CENTRE),
        "ldos": views(partial(ldos_chart, result, handout.eta), _LAWS),
        "sweep": views(partial(sweep_chart, sweep, lam=lam), REGIME),
    }


def _states(options: Sequence[Choice | Switches]) -> list[dict[str, Any]]:
    values: dict[str, Any] = {}
    for option in options:
        if isinstance(option, Choice):
            values[option.setting] = option.captions
        else:
            values |= dict.fromkeys(option.captions, (False, True))
    return [dict(zip(values, each, strict=True)) for each in product(*values.values())]


def _opening_settings(handout: Handout) -> dict[str, Any]:
    """As near to a fresh page of the dashboard as the grid comes."""

    def nearest(name: str, values: Sequence[float]) -> float:
        return min(values, key=lambda value: abs(value - Settings.param[name].default))

    names = setting_names([SCALE, CENTRE, _LAWS, REGIME])
    switches = {name: Settings.param[name].default for name in sorted(names)}
    return {"b": nearest("b", handout.bs), "lam": nearest("lam", handout.lams), **switches}


def _command(handout: Handout) -> str:
    flags = {
        "b": ",".join(map(as_text, handout.bs)),
        "lam": ",".join(map(as_text, handout.lams)),
        **{name: getattr(handout, name) for name in ("n", "realizations", "seed", "eta")},
        **handout.variant.changes,
    }
    listed = "".join(f" --{name} {as_text(value)}" for name, value in flags.items())
    return f"wbrm export{listed} --out handout.html"
