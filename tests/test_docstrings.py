"""Every public name has a NumPy-style docstring, and its example runs."""

import doctest
import inspect

import holoviews.plotting.bokeh  # noqa: F401
import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app import plots

PUBLIC = {
    name: getattr(module, name)
    for module in (wbrm, plots)
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(thing):
        signature, described = inspect.signature(thing), text.partition("Parameters\n---")[2]
        assert all(parameter in described for parameter in signature.parameters)
        assert "Returns\n---" in text or signature.return_annotation is None
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(thing, name, globs={"wbrm": wbrm, "np": np}):
        runner.run(test)
    assert "Examples\n---" in text and runner.tries
    assert not runner.failures
