"""One visitor's page: its settings, its address, its jobs and its tabs."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar
from urllib.parse import urlencode
from weakref import WeakSet, WeakValueDictionary

import panel as pn
import param
from panel.io.state import set_curdoc

from wbrm_core import InputError
from wbrm_core.doors.jobs import Task

from ..settings.page import MAIN_SETTINGS, SETTING_NAMES, Settings, model_of, pinned_run
from ..settings.values import as_text, checked, shortened
from .live import Live
from .parts.browser import Browser

if TYPE_CHECKING:
    from ..workers.services import Services

SharedT = TypeVar("SharedT")


class Session(param.Parameterized):
    """Whatever changes, a setting or a job's result, ends in one `refresh` of the whole page."""

    revision = param.Integer(doc="Raised at the end of each refresh.")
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
        #: The `Tab`s that have been opened, by name.
        self.tabs: dict[str, Any] = {}
        self._shared: dict[Callable[..., Any], Any] = {}
        self._is_changing = self._is_outdated = False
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

    @property
    def view_key(self) -> str:
        """The address, but for the keys that only choose what to look at."""
        keys = (key for key in self._query if key not in ("tab", "enlarge"))
        return urlencode({key: self._query[key] for key in keys})

    def change(self, **values: Any) -> None:
        """Change settings, given as values or text. If one is refused, raise and change none."""
        accepted = self._accepted(values)
        with self.changing():
            self.settings.param.update(**accepted)

    def apply(self, **values: Any) -> bool:
        """As `change`, but a refusal becomes a message."""
        try:
            self.change(**values)
        except InputError as error:
            self.notify(str(error))
            return False
        return True

    def guarded(self, actions: Mapping[str, Callable[..., Any]]) -> dict[str, Callable[..., None]]:
        """For a component's script. A refusal becomes a message, and the page is refreshed."""

        def act(action: Callable[..., Any], /, *values: Any, **named: Any) -> None:
            with self.changing():
                try:
                    action(*values, **named)
                except InputError as error:
                    self.notify(str(error))

        return {name: partial(act, action) for name, action in actions.items()}

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Refresh the page once, after all the changes of the block."""
        if self._is_changing:
            yield
            self._is_outdated = True
            return
        self._is_changing = True
        try:
            with self.batch():
                yield
                self._is_outdated = True
                while self._is_outdated:  # drawing may itself change a setting
                    self._is_outdated = False
                    self._refresh_tabs()
        finally:
            self._is_changing = False

    def refresh(self) -> None:
        """Bring the jobs and the plots in line with the settings."""
        with self.changing():
            pass

    def refresh_soon(self) -> None:
        """Once for all the changes that a moving hand has sent by then."""
        if not self._is_outdated:
            self._is_outdated = True
            self.soon(lambda: self.refresh() if self._is_outdated else None)

    def notify(self, message: str) -> None:
        """Show plain text for a few seconds."""
        self.browser.notify(message)

    def refuse_key(self, key: str, reason: Exception) -> None:
        self.notify(f"The link's {shortened(key)} was left out. {reason}")

    def download(self, name: str, content: bytes | str) -> None:
        self.browser.download(name, content.encode() if isinstance(content, str) else content)

    def file_name(self, what: str, suffix: str) -> str:
        """For a download from the tab on show."""
        return f"{what}-{self.tab().settings_name}.{suffix}"

    def live(
        self, on_change: Callable[[], Any] | None = None, background: bool = False
    ) -> Live[Any]:
        """A place for a job. Its news refreshes the page, unless `on_change` is given."""
        runner = self.services.runner(self, background)
        live = Live[Any](runner, self.soon, on_change or self.refresh, self.refresh)
        self._lives.add(live)
        return live

    def compute(self, task: Task, then: Callable[[Any], None]) -> None:
        """Run one task in a worker, and pass on its output. A failure becomes a message."""
        errand = self.live(
            lambda: self.notify(errand.error) if errand.error else then(errand.value)
        )
        errand.follow_task("its task", task)
        errand.start()

    def shared(self, make: Callable[["Session"], SharedT]) -> SharedT:
        """This page's one `make(session)`, such as the jobs that several tabs show."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return self._shared[make]

    def tab(self, name: str = "") -> Any:
        """A `Tab`, by default the one on show. It is imported and built when first asked for."""
        name = name or self.settings.tab
        if name not in self.tabs:
            self.tabs[name] = tab_class(name)(self)
        return self.tabs[name]

    def link(self, owner: param.Parameterized, *names: str) -> None:
        """Set these parameters from the address, and keep them there while not at their default.

        They may be numbers, switches, selectors or strings.
        """
        for name in names:
            if name in self._query:
                try:
                    setattr(owner, name, checked(owner.param[name], self._query[name]))
                except ValueError as error:
                    self.refuse_key(name, error)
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
        self.tabs.clear()
        self._shared.clear()

    def _refresh_tabs(self) -> None:
        on_show = self.tab()
        for tab in list(self.tabs.values()):
            if tab is not on_show:  # first, since it may share a job with the one on show
                tab.refresh(visible=False)
        on_show.refresh(visible=True)
        self.browser.hold_files("saved", sorted({live.file for live in self._lives} - {""}))
        self.revision += 1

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
                try:
                    self.settings.param.update(**self._accepted({name: given[name]}))
                except InputError as error:
                    self.refuse_key(name, error)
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


def tab_class(name: str) -> Any:
    return getattr(import_module(f".{name}.tab", __package__), f"{name.capitalize()}Tab")
