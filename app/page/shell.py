"""The page: a header, the controls, one tab at a time, and the lessons beside it."""

from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
import panel as pn
import param
from panel.custom import Child

from ..settings.page import TABS
from .parts.component import Component, asset, page_head, script, styles
from .parts.controls import Controls
from .parts.results_menu import ResultsMenu
from .session import Session

if TYPE_CHECKING:
    from ..workers.services import Services

TITLE = "Wigner band random matrices"
_LONGEST_QUERY = 50


class Shell(Component):
    browser = Child()
    controls = Child()
    results = Child()
    explore = Child()
    state = Child()
    dynamics = Child()
    paper = Child()
    matrix = Child()
    lessons = Child()
    shown = param.Dict({}, doc="The tab, the switches of the header, and whether all is loaded.")

    _esm = script("shell")
    _stylesheets = styles("shell")
    _constants = {"title": TITLE, "tabs": list(TABS.items()), "logo": asset("logo/wbrm.svg")}  # noqa: RUF012
    # Opening a tab must not redraw the others.
    _render_policy = "manual"

    def __init__(self, session: Session) -> None:
        super().__init__(
            {"set": lambda values: session.apply(**values)},
            browser=session.browser,
            controls=Controls(session),
            results=ResultsMenu(session),
            sizing_mode="stretch_both",
        )
        self._session = session
        self._visible: set[str] = set()
        session.settings.param.watch(self._show, ["tab", "lessons", "projector", "dark"])
        session.param.watch(self._show, ["loaded"])
        self._show()

    def _show(self, *_: Any) -> None:
        settings = self._session.settings
        wanted = {settings.tab, *["lessons"] * settings.lessons}
        before, self._visible = self._visible, wanted
        for name in before - wanted:
            self._tell(name, False)
        for name in sorted(wanted - before, key=lambda name: name == "lessons"):
            view = self._session.view(name)
            self._tell(name, name in self._visible)  # a lesson may have changed the tab by now
            # Only now that it has its plots: Bokeh walks the whole page after each new one.
            if getattr(self, name) is None:
                setattr(self, name, view.__panel__())
        switches = {name: getattr(settings, name) for name in ("lessons", "projector", "dark")}
        self.shown = {"tab": settings.tab, "loaded": self._session.loaded, **switches}

    def _tell(self, name: str, visible: bool) -> None:
        if set_visible := getattr(self._session.view(name), "set_visible", None):
            set_visible(visible)


@cache
def _template() -> jinja2.Template:
    values = {"page_title": TITLE, **page_head()}
    return jinja2.Environment().from_string(asset("page.html"), globals=values)


def build_page(services: "Services") -> Shell:
    """The page for the visit that is being served."""
    arguments = list(pn.state.session_args.items())[:_LONGEST_QUERY]
    query = {
        name: values[-1].decode(errors="replace")
        for name, values in arguments
        if not name.startswith("bokeh-")
    }
    session = Session(services, query)
    if document := pn.state.curdoc:
        document.template = _template()
        modes = [name for name in ("dark", "projector") if getattr(session.settings, name)]
        document.template_variables["modes"] = " ".join(modes)
    return Shell(session)
