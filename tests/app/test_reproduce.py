"""The code that Reproduce gives stays valid in later releases."""

import ast
from importlib import import_module

import pytest

import wbrm_core as wbrm
from tests.app.test_state_view import Bench
from wbrm_app.page.session import Session
from wbrm_app.settings.page import TABS

CHAINS = {"subject": "matrix", "model": "xxz", "model_sites": "4", "model_realizations": "2"}


@pytest.mark.parametrize("query", [{}, CHAINS | {"start": "neel"}], ids=["model", "average"])
@pytest.mark.parametrize("tab", TABS)
def test_it_uses_only_public_names(tab, query):
    session = Session(bench := Bench(), {"tab": tab, **query})
    session.refresh()
    if session.tab().subject_kind == "matrix":
        next(runner for runner in bench.runners if runner.running).finish()  # the matrix
    used = []
    for node in ast.walk(ast.parse(session.tab().reproduce()[0])):
        if isinstance(node, ast.ImportFrom):
            used += [(import_module(node.module), alias.name) for alias in node.names]
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "wbrm":
            used.append((wbrm, node.attr))
    assert used and all(name in getattr(module, "__all__", ()) for module, name in used)
