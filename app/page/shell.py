"""The page: a header, the controls, one tab at a time, and the lessons beside it."""

from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
import panel as pn
import param
from panel.custom import Child

from wbrm_core import InputError

from ..settings.page import TABS
from ..settings.values import shortened
from .controls import Controls
from .parts.component import Component, asset, page_head, script, styles
from .results_menu import ResultsMenu
from .session import Session
from .subjects.notice import FileNotice
from .tab import Tab

if TYPE_CHECKING:
    from ..workers.services import Services

TITLE = "Wigner band random matrices"
_LONGEST_QUERY = 50


class Shell(Component):
    browser = Child()
    controls = Child()
    results = Child()
    lessons = Child()
    notice = Child()
    vars().update({name: Child() for name in TABS})  # one more parameter for each tab's board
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
        session.param.watch(self._show, ["revision", "loaded"])
        session.settings.param.watch(self._open_lessons, ["lessons"])
        with session.changing():
            self._open_lessons()  # which may choose another tab
            self._check_enlarged()

    def _check_enlarged(self) -> None:
        """A plot of another tab is no mistake: it stays enlarged for the visitor's return."""
        session, settings = self._session, self._session.settings
        for name in filter(None, settings.enlarge.split(",")):
            if not any(name in session.tab(tab).panes for tab in (settings.tab, *TABS)):
                known = ", ".join(session.tab().panes)
                reason = f"There is no plot called {shortened(name)!r}. This tab has {known}."
                session.refuse_key("enlarge", InputError(reason))
                session.change(enlarge="")
                return

    def _show(self, *_: Any) -> None:
        session, settings = self._session, self._session.settings
        tab: Tab = session.tab()
        # Only once it has its plots: Bokeh walks the whole page after each new one.
        if getattr(self, settings.tab) is None:
            setattr(self, settings.tab, tab.board)
        if tab.subject_kind == "matrix":
            if self.notice is None:
                self.notice = FileNotice(session)
            self.notice.describe()
        elif self.notice is not None:
            self.notice.shown = {}
        switches = {name: getattr(settings, name) for name in ("lessons", "projector", "dark")}
        self.shown = {
            "tab": settings.tab,
            "sidebar": bool(tab.subjects),
            "loaded": session.loaded,
            "signed_in": session.services.has_login,
            **switches,
        }

    def _open_lessons(self, *_: Any) -> None:
        if self._session.settings.lessons and self.lessons is None:
            from .lessons import LessonPanel

            self.lessons = self._session.shared(LessonPanel).__panel__()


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
        settings = session.settings
        modes = {
            "dark": settings.dark,
            "light": settings.dark is False,
            "projector": settings.projector,
        }
        document.template_variables["modes"] = " ".join(name for name in modes if modes[name])
    return Shell(session)
