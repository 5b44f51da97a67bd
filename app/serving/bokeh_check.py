"""`bokeh_defaults` relies on Bokeh's inner workings, so it is tried at start before it is used."""

import json
import logging
import re
from typing import Any

import bokeh
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models.annotations.labels import Label
from bokeh.models.layouts import Column
from bokeh.models.plots import Plot
from bokeh.models.widgets.markups import Div
from bokeh.themes import Theme

log = logging.getLogger(__name__)


def spare_the_defaults() -> None:
    """Replace Bokeh's routines, unless a sample page then differs from Bokeh's own."""
    originals = []
    try:
        from .bokeh_defaults import replacements  # its imports may be what fails

        expected = _sample_page()
        for owner, name, function in replacements():
            originals.append((owner, name, vars(owner)[name]))
            setattr(owner, name, function)
        # The first page teaches the new routines each class's defaults, and the second uses them.
        if _sample_page() == _sample_page() == expected:
            return
        cause = "a sample page differs"
    except Exception as error:
        cause = repr(error)
    for owner, name, function in originals:
        setattr(owner, name, function)
    log.warning(
        "Bokeh %s is not as wbrm expects (%s). Using plain Bokeh, which opens pages more slowly.",
        bokeh.__version__,
        cause,
    )


def as_sent(model: Model) -> tuple[str, int]:
    """With its ids numbered in their order, and how many models a page would count in it."""
    numbers: dict[str, int] = {}
    text = json.dumps(Serializer(deferred=False).encode(model), default=lambda data: len(data.data))
    text = re.sub(r'"id": "(.*?)"', lambda id: str(numbers.setdefault(id[1], len(numbers))), text)
    return text, len(model.references())


def _sample_page() -> tuple[Any, ...]:
    """What Bokeh would send as a page is made, changed and given a theme."""
    plot, text, page = Plot(width=300), Div(text="a"), Document()
    root, changes = Column(children=[plot, text]), []
    page.add_root(root)
    page.on_change(lambda event: changes.append(type(event)))
    made = as_sent(root)
    plot.center.append(Label(x=0, y=0, text="a"))
    text.tags.append("changed")
    page.theme = Theme(json={"attrs": {"Div": {"width": 7}}})
    return made, as_sent(root), changes, len(page.models), text.width, Div().tags
