"""Every public name has a NumPy-style docstring, and its example runs."""

import doctest
import inspect
import re

import holoviews.plotting.bokeh  # noqa: F401
import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app import plots
from wbrm_app.paper import plots as paper_plots

PUBLIC = {
    name: getattr(module, name)
    for module in (wbrm, plots, paper_plots)
    for name in module.__all__
    if callable(getattr(module, name))
}


def named_under(heading, text):
    """The names that begin the entries of a section, as in `seed, executor : …`."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text, re.DOTALL | re.MULTILINE)
    entries = re.findall(r"^(\S.*?)(?: :.*)?$", section[1] if section else "", re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def check_parameters(function, text):
    taken = {
        name: p for name, p in inspect.signature(function).parameters.items() if name != "self"
    }
    named = named_under("Parameters", text)
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values()):
        assert named >= taken.keys()
    else:
        assert named == taken.keys()


def test_a_parameter_that_is_only_mentioned_or_is_gone_fails():
    text = "Sum.\n\nParameters\n----------\nlam, seed : int\n    For b.\n\nReturns\n-------\nn\n"
    check_parameters(lambda lam, seed: 0, text)
    for function in lambda lam, seed, b: 0, lambda lam, seed, n: 0, lambda lam: 0:
        with pytest.raises(AssertionError):
            check_parameters(function, text)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(thing):
        check_parameters(thing, text)
        assert "Returns\n---" in text or inspect.signature(thing).return_annotation is None
    else:
        for _, method in inspect.getmembers(thing, inspect.isfunction):
            if "Parameters\n---" in (inspect.getdoc(method) or ""):
                check_parameters(method, inspect.getdoc(method))
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(thing, name, globs={"wbrm": wbrm, "np": np}):
        runner.run(test)
    assert "Examples\n---" in text and runner.tries
    assert not runner.failures
