"""The base of the page's own components: plain HTML, each with a script and a style sheet.

Panel's widgets would not work as well. Its sliders lack uneven stops beside a field for any value,
cannot apply a value when the hand rests, and let a late answer undo a newer entry. Its fields move
a bad value to a bound in silence. Its file widgets send all at once, which on a slow link holds up
the ping until the server closes the page. Its tabs cannot share one set of controls, its player
does not wait for a frame, and its table needs a large script. Each button would be a Bokeh model.
"""

import base64
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from typing import Any, get_args
from urllib.parse import quote
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from bokeh.model import Model
from panel.custom import JSComponent

from ...drawing.chart import Role
from ...drawing.palette import colour, surface

#: The classes of model that each page's browser has been told of.
_KNOWN_MODELS: WeakKeyDictionary[Document, set[type]] = WeakKeyDictionary()


@cache
def asset(path: str) -> str:
    return files("wbrm_app.assets").joinpath(path).read_text(encoding="utf-8")


def script(*names: str) -> str:
    return "".join(asset(f"scripts/{name}.js") for name in ("helpers", *names))


def styles(*names: str) -> list[str]:
    return [asset(f"styles/{name}.css") for name in ("parts", *names)]


def page_head() -> dict[str, str]:
    """The `icon`, the `css` and the `head_script` of a page that holds components."""

    def colours(dark: bool) -> str:
        values = {role: colour(role, dark) for role in get_args(Role)}
        values |= {f"plot-{part}": ink for part, ink in asdict(surface(dark)).items()}
        return "".join(f"--{name}: {ink};" for name, ink in values.items())

    # Formulas need a font with a MATH table, and many machines have none.
    font = files("wbrm_app.assets").joinpath("fonts/stix-two-math-subset.woff2").read_bytes()
    source = f"data:font/woff2;base64,{base64.b64encode(font).decode()}"
    parts = "head", "chart/axes", "chart/marks", "chart/figure", "chart/pane"
    return {
        "head_script": f"(() => {{'use strict'\n{script(*parts)}}})()",
        "icon": quote(asset("logo/wbrm.svg")),
        "css": f'@font-face {{ font-family: "Page Math"; src: url({source}); }}'
        f":root {{{colours(False)}}} :root.dark {{{colours(True)}}}{asset('styles/page.css')}",
    }


class Component(JSComponent):
    """Its script calls `model.send_msg({action, ...})`, which calls `actions[action](...)`."""

    __abstract = True

    def __init__(self, actions: Mapping[str, Any] | None = None, **params: Any):
        super().__init__(**{"margin": 0, **params})
        self._actions = actions or {}

    def send(self, data: dict[str, Any]) -> None:
        """The script hears it through `model.on("msg:custom", ...)`."""
        self._send_msg(data)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """Define a class that was imported after a page had opened, once for each such page.

        Panel does it once for the whole server. Other open pages then cannot show the component,
        and a page that is just opening gets the definition twice and never loads.
        """
        properties: dict[str, Any] = super()._get_properties(doc) | {"_defs": []}
        if doc and doc.session_context:
            known = _KNOWN_MODELS.setdefault(doc, set(Model.model_class_reverse_map.values()))
            kind = type(properties["data"])
            if kind not in known and pn.state.loaded:
                properties["_defs"] = [kind]
            known.add(kind)
        return properties

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: Any, **__: Any) -> None:
        """Panel 1.9 searches all children for nested data at each change, some 10 ms a plot.

        These components have none. Later versions of Panel no longer search.
        """
        if (tag := f"__ref:{ref}") not in props.tags:
            props.tags.append(tag)

    def _handle_msg(self, data: dict[str, Any]) -> None:
        arguments = dict(data)
        self._actions[arguments.pop("action")](**arguments)
