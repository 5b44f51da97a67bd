"""Each private name of Panel and Bokeh that the app's Python relies on, and what it must do.

tests/browser/test_bokeh_internals.py does the same for the scripts.
"""

import ast
import inspect
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import panel as pn
import param
import pytest
from bokeh.core.has_props import HasProps, Local
from bokeh.document import Document
from bokeh.server.tornado import BokehTornado
from panel.custom import Child, JSComponent
from panel.io.server import get_server
from panel.models.esm import DataEvent
from tornado.ioloop import IOLoop

import wbrm_app
import wbrm_core
from wbrm_app.page.parts.component import Component

TESTED_HERE = {
    *("_esm", "_stylesheets", "_constants", "_render_policy"),
    *("_handle_msg", "_send_msg", "_patch_datamodel_ref", "_get_properties", "_tornado"),
}
TESTED_WITH_THE_DEFAULTS = {"_get_default", "_get"}
#: The app both reads and sets these, so the search below takes them for its own.
STATE_OF_A_MODEL = {
    *("_property_values", "_unstable_default_values", "_unstable_themed_values", "_initialized"),
}
LIBRARIES = "panel", "bokeh", "holoviews"


class Probe(Component):
    child = Child()
    count = param.Integer()

    _esm = "export function render() {}"
    _stylesheets = ["p { color: teal }"]  # noqa: RUF012
    _constants = {"answer": 42}  # noqa: RUF012
    _render_policy = "manual"


class Bare(HasProps, Local):
    pass


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and "__abstract" not in name


def test_no_other_private_name_is_in_use():
    used, own, inherited = set(), set(), set()
    for path in Path(wbrm_app.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute):
                (own if isinstance(node.ctx, ast.Store) else used).add(node.attr)
            elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                own.add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                own.add(node.id)
            elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith(LIBRARIES):
                inherited |= {*node.module.split("."), *(alias.name for alias in node.names)}
    for path in Path(wbrm_core.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    for package in "wbrm_app.page", "wbrm_app.serving":
        for found in walk_packages(import_module(package).__path__, f"{package}."):
            for _, kind in inspect.getmembers(import_module(found.name), inspect.isclass):
                bases = [base for base in kind.__mro__ if base.__module__.startswith(LIBRARIES)]
                if kind.__module__ == found.name:
                    inherited |= {
                        name for base in bases for name in vars(base) if name in vars(kind)
                    }
    # param and Panel write these into every class, and `os._exit` is Python's.
    others = {"_param__parameters", "_param__private", "_abc_impl", "_exit"}
    others |= {"_data_model", "_data_model__initialized"}
    private = set(filter(is_private, (used - own) | inherited)) - others
    assert private == TESTED_HERE | TESTED_WITH_THE_DEFAULTS


def test_bokeh_starts_a_model_with_no_other_state():
    assert set(vars(Bare())) == STATE_OF_A_MODEL


def test_a_components_class_attributes_reach_its_model():
    model = Probe().get_root(Document())
    assert "export function render" in model.esm
    assert "p { color: teal }" in model.stylesheets
    assert model.data.esm_constants == {"answer": 42}
    assert model.render_policy == "manual"


def test_a_model_has_a_place_for_the_definition_of_its_data():
    """tests/browser/test_room.py shows that the browser reads it."""
    properties = JSComponent._get_properties(Probe(), Document())
    assert properties["_defs"] == [] and properties["data"].count == 0


def test_messages_pass_both_ways():
    heard, events, document = [], [], Document()
    probe = Probe({"greet": lambda name: heard.append(name)})
    model = probe.get_root(document)
    document.add_root(model)
    probe._process_event(DataEvent(model, data={"action": "greet", "name": "Wigner"}))
    assert heard == ["Wigner"]
    document.on_change(lambda event: events.append(event))
    probe.send({"n": 1})
    assert [event.msg_data.data for event in events] == [{"n": 1}]


def test_skipping_the_search_for_nested_data_leaves_the_tags_that_panel_would_set():
    class Plain(JSComponent):
        child = Child()
        _esm = Probe._esm

    for kind in Probe, Plain:
        model = kind(child=pn.pane.Str("a")).get_root(Document())
        assert model.data.tags == [f"__ref:{model.ref['id']}"]
    assert "_patch_datamodel_ref" in dir(JSComponent)


@pytest.mark.filterwarnings("ignore")
def test_the_server_shows_its_tornado_application():
    loop = IOLoop(make_current=False)
    server = get_server(pn.Row, address="127.0.0.1", port=0, loop=loop)
    try:
        assert isinstance(server._tornado, BokehTornado)
        assert list(server._tornado.applications) == ["/"]
    finally:
        server.unlisten()
        loop.close()
