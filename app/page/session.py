"""One visitor's page: its settings, its address, its computations and its tabs."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar
from urllib.parse import urlencode
from weakref import WeakSet, WeakValueDictionary

import panel as pn
import param
from panel.io.state import set_curdoc

from wbrm_core import InputError
from wbrm_core.jobs.job import Task, alone

from ..settings.page import MAIN_SETTINGS, SETTING_NAMES, Settings, model_of, pinned_run
from ..settings.values import as_text, checked
from .live import Live
from .parts.browser import Browser

if TYPE_CHECKING:
    from ..workers.services import Services
    from .explore.computations import Computations
    from .matrix.choice import MatrixChoice

_VIEWS = {
    "explore": "ExploreView",
    "state": "StateView",
    "dynamics": "DynamicsView",
    "paper": "PaperView",
    "matrix": "MatrixView",
    "lessons": "LessonPanel",
}


class Session(param.Parameterized):
    """Watch `settings`, `result` and `sweep`; change the settings through `apply`."""

    result = param.Parameter(doc="The live Result for the present settings, or None.")
    sweep = param.Parameter(doc="The live SweepResult for the present b, or None.")
    pinned = param.Parameter(doc="The Result that others are compared against, or None.")
    loaded = param.Boolean(doc="Whether the browser has drawn the page.")
    #: By the name that Bokeh gives each visit.
    of_visit: ClassVar[WeakValueDictionary[str, "Session"]] = WeakValueDictionary()

    def __init__(self, services: "Services", query: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.services = services
        self.settings = Settings(**self.defaults)
        self.browser = Browser()
        self._query = dict(query or {})
        #: The keys of the address as the visitor opened it.
        self.opened_with = frozenset(self._query)
        self._views: dict[str, Any] = {}
        self._lives: WeakSet[Live[Any]] = WeakSet()
        self._until_loaded: list[Callable[[], None]] = []
        self._loading = threading.RLock()  # runners call `soon` from another thread
        document = pn.state.curdoc
        visit = document.session_context if document else None
        self._document = document if visit else None
        self._read_settings()
        if visit:
            self.of_visit[visit.id] = self
            # Changes made while the browser is still drawing would never reach it.
            pn.state.onload(partial(self._next_tick, self._on_load))
            pn.state.on_session_destroyed(lambda _: self.close())
        else:
            self.loaded = True

    @property
    def defaults(self) -> dict[str, Any]:
        """Every setting's value on a fresh page, within this server's limits."""
        values = {name: Settings.param[name].default for name in SETTING_NAMES}
        limits = self.services.limits
        n = max(min(values["n"], limits.max_n), Settings.param.n.bounds[0])
        return values | {"b": min(values["b"], limits.max_b), "n": n}

    def apply(self, **values: Any) -> bool:
        """Change settings, given as values or text. If one is refused, say why and change none."""
        try:
            accepted = self._accepted(values)
        except InputError as error:
            self.notify(str(error))
            return False
        with self.batch():
            self.settings.param.update(**accepted)
        return True

    def notify(self, message: str) -> None:
        """Show plain text for a few seconds."""
        self.browser.notify(message)

    def download(self, name: str, content: bytes | str) -> None:
        self.browser.download(name, content.encode() if isinstance(content, str) else content)

    def live(self, on_change: Callable[[], Any], background: bool = False) -> Live[Any]:
        live = Live[Any](self.services.runner(self, background), self.soon, on_change)
        self._lives.add(live)
        return live

    def compute(self, task: Task, then: Callable[[Any], None]) -> None:
        """Run one task in a worker, and pass on its output. A failure becomes a message."""
        errand = self.live(
            lambda: self.notify(errand.error) if errand.error else then(errand.value)
        )
        errand.follow("its task", partial(alone, task))

    @cached_property
    def computations(self) -> "Computations":
        """What fills in `result`, `sweep` and `pinned`, from when this is first read."""
        from .explore.computations import Computations

        return Computations(self)

    @cached_property
    def matrix(self) -> "MatrixChoice":
        """The matrix of the "Your matrix" tab, which is built from when this is first read."""
        from .matrix.choice import MatrixChoice

        return MatrixChoice(self)

    def view(self, tab: str) -> Any:
        """A tab's view, or the panel of "lessons". It is built when first asked for."""
        if tab not in self._views:
            module = import_module(".lessons" if tab == "lessons" else f".{tab}.tab", __package__)
            self._views[tab] = getattr(module, _VIEWS[tab])(self)
        return self._views[tab]

    def link(self, owner: param.Parameterized, *names: str) -> None:
        """Set these parameters from the address, and keep them there while not at their default.

        They may be numbers, switches, selectors or strings.
        """
        for name in names:
            if name in self._query:
                try:
                    setattr(owner, name, checked(owner.param[name], self._query[name]))
                except ValueError as error:
                    self.notify(str(error))
        self._keep_in_address(owner, names)

    def soon(self, callback: Callable[[], None]) -> None:
        """Call back with the document's lock, once the page is loaded."""
        with self._loading:
            if not self.loaded:
                self._until_loaded.append(callback)
                return
        self._next_tick(callback)

    def deliver_waiting(self) -> None:
        """What `soon` holds back. Safe before the browser has connected, and once it has drawn."""
        with self._loading:
            waiting, self._until_loaded = self._until_loaded, []
        for callback in waiting:
            self._next_tick(callback)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Hold back changes to the page, so that the browser gets and draws them together."""
        if self._document and self.loaded:
            with pn.io.hold(self._document):
                yield
        else:
            yield

    def close(self) -> None:
        for live in list(self._lives):
            live.stop()
        self._document = None
        self._until_loaded.clear()
        self._views.clear()

    def _on_load(self) -> None:
        with self._loading:
            self.loaded = True
        self.deliver_waiting()

    def _next_tick(self, callback: Callable[[], None]) -> None:
        def locked() -> None:
            with set_curdoc(document), self.batch():
                callback()

        if document := self._document:
            document.add_next_tick_callback(locked)
        else:
            callback()

    def _accepted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        for name in values:
            if name not in SETTING_NAMES:
                raise InputError(f"There is no setting called {name!r}.")
        accepted = {name: checked(Settings.param[name], value) for name, value in values.items()}
        runs = [self.settings.run | accepted] if accepted.keys() & {"b", "lam", "n"} else []
        if accepted.get("pin"):
            runs.append(pinned_run(accepted["pin"]))
        for run in runs:
            model = model_of(run)
            self.services.limits.check_size(model.n, model.b)
        return accepted

    def _read_settings(self) -> None:
        """Take every setting in the address that can be used, and say why of the others."""
        if self._query.pop("theme", None) == "dark":  # as other Panel pages spell it
            self._query.setdefault("dark", "1")
        if self._query.get("lesson"):
            self._query.setdefault("lessons", "1")
        given = {name: self._query[name] for name in SETTING_NAMES if name in self._query}
        try:
            self.settings.param.update(**self._accepted(given))
        except InputError:
            for name in sorted(given, key=lambda name: name != "n"):  # N first: it bounds b
                self.apply(**{name: given[name]})
        self._keep_in_address(self.settings, SETTING_NAMES)

    def _keep_in_address(self, owner: param.Parameterized, names: tuple[str, ...]) -> None:
        def write(*_: Any) -> None:
            for name in names:
                value = getattr(owner, name)
                if value != type(owner).param[name].default or self._always_written(owner, name):
                    self._query[name] = as_text(value)
                else:
                    self._query.pop(name, None)
            ordered = dict.fromkeys(MAIN_SETTINGS, "") | self._query
            self.browser.query = urlencode(ordered, safe=",")

        owner.param.watch(write, list(names))
        write()

    def _always_written(self, owner: param.Parameterized, name: str) -> bool:
        if name == "lessons":  # a lesson in the address would otherwise reopen the panel
            return "lesson" in self._query
        return owner is self.settings and name in MAIN_SETTINGS
