import inspect
import sys

import nbclient
import nbformat
import pytest

import wbrm_core as wbrm

MODEL = wbrm.Model(2, 1.5, 80)
CALLS = {
    "simulate": lambda **asked: wbrm.simulate(MODEL, 3, **asked),
    "sweep": lambda **asked: wbrm.sweep(1, [1, 2], 3, **asked),
    "quench": lambda **asked: wbrm.quench(MODEL, [0, 1], 3, **asked),
    "level_statistics": lambda **asked: wbrm.level_statistics(MODEL, 3, **asked),
    "analyze": lambda **asked: wbrm.analyze(MODEL.sample(), **asked),
    "estimate": lambda **asked: wbrm.estimate(MODEL.sample(), 40, **asked),
    "sweep_family": lambda **asked: wbrm.sweep_family(wbrm.Family(MODEL.sample()), [1], **asked),
    "scan": lambda **asked: wbrm.scan(wbrm.analyze, MODEL.sample, {"seed": [1, 2]}, **asked),
    "refine": lambda **asked: wbrm.simulate(MODEL, 1).refine(3, **asked),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_long_call_shows_its_progress_only_if_asked(name, capsys):
    quiet = CALLS[name]()
    assert "%" not in capsys.readouterr().err
    assert CALLS[name](progress=True).to_json() == quiet.to_json()
    printed = capsys.readouterr()
    assert printed.err.endswith("100%\n") and not printed.out


def test_whatever_takes_an_executor_takes_progress():
    things = [getattr(wbrm, name) for name in wbrm.__all__]
    methods = [m for each in filter(inspect.isclass, things) for _, m in inspect.getmembers(each)]
    for function in filter(inspect.isfunction, things + methods):
        parameters = inspect.signature(function).parameters
        assert ("executor" in parameters) == ("progress" in parameters), function


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    wbrm.simulate(MODEL, 3, progress=True)
    assert "━━━" in capsys.readouterr().err


@pytest.mark.slow
def test_a_notebook_gets_a_bar_and_a_table_with_the_warnings():
    code = "import wbrm_core as wbrm\nwbrm.simulate(wbrm.Model(8, 5, 60), 2, progress=True)"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    outputs = nbclient.execute(notebook).cells[0].outputs
    bar, table = (output.data["text/html"] for output in outputs if "data" in output)
    assert '<progress value="1.000">' in bar
    assert "<table>" in table and "±" in table and "too small" in table
