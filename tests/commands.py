"""The `wbrm` command, run in the test's own process and in its own folder."""

import json
import shlex
import sys

import pytest

from wbrm_app.cli import main


class Command:
    def __init__(self, monkeypatch, capsys):
        self._monkeypatch, self._capsys = monkeypatch, capsys

    def __call__(self, line, *more):
        """Its exit status, its output and its errors."""
        self._monkeypatch.setattr(sys, "argv", ["wbrm", *shlex.split(line), *map(str, more)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *self._capsys.readouterr()

    def text(self, line, *more):
        status, out, error = self(line, *more)
        assert status == 0, error
        return out

    def json(self, line, *more):
        return json.loads(self.text(line, *more, "--json"), parse_constant=pytest.fail)

    def refusal(self, line, *more):
        """Its one line of error."""
        status, out, error = self(line, *more)
        assert (status, out, error.count("\n")) == (2, "", 1), error
        return error


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Command(monkeypatch, capsys)
