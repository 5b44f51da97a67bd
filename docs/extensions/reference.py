"""The `generated` directive: the parts of the reference that are read off the code."""

import inspect
import re
from collections.abc import Iterable, Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from typer.main import get_command

import wbrm_core
from wbrm_app import plots
from wbrm_app.cli import cli
from wbrm_core.quantities import QUANTITIES

#: The call that makes each kind of result.
_MADE_BY = {
    "run": "simulate",
    "analysis": "analyze",
    "estimation": "estimate",
    "family_sweep": "sweep_family",
}


def library() -> Iterator[str]:
    for module in wbrm_core, plots:
        yield f"## `{module.__name__}`\n"
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            if callable(thing := getattr(module, name)):
                yield from _documented(module.__name__, name, thing)


def _documented(module: str, name: str, thing: Any) -> Iterator[str]:
    yield "```{eval-rst}"
    if not inspect.isclass(thing):
        yield f".. autofunction:: {module}.{name}\n```"
        return
    # A user never calls the constructor of a class whose docstring lists no parameters.
    call = "" if "Parameters\n" in inspect.getdoc(thing) else "()"
    methods = [key for key, member in inspect.getmembers(thing) if _is_public(key, member)]
    members = f"\n   :members: {', '.join(methods)}" if methods else ""
    yield f".. autoclass:: {module}.{name}{call}{members}\n```"


def _is_public(name: str, member: Any) -> bool:
    """A method is promised to users if its docstring says what it returns."""
    is_method = inspect.isroutine(member) and not name.startswith("_")
    return is_method and "Returns\n-" in (inspect.getdoc(member) or "")


def quantities() -> Iterator[str]:
    rows = (
        (
            f"`{each.key}`",
            f"${each.tex}$",
            _text(each.meaning),
            _text(each.unit),
            ", ".join(f"`{_MADE_BY.get(kind, kind)}`" for kind in each.of),
        )
        for each in QUANTITIES.values()
    )
    yield from _table(("Key", "Symbol", "Meaning", "Unit", "From"), rows)


def commands() -> Iterator[str]:
    for name, command in get_command(cli).commands.items():
        yield f"## `wbrm {name}`\n\n{_text(command.help)}\n"
        shown = (each for each in command.params if not getattr(each, "hidden", False))
        rows = (
            (f"`{_flag(each)}`", _text(getattr(each, "help", "") or ""), _default(each.default))
            for each in shown
        )
        yield from _table(("Flag", "Meaning", "Default"), rows)


def _flag(option: Any) -> str:
    flags = [flag for flag in (*option.opts, *option.secondary_opts) if flag.startswith("-")]
    return ", ".join(flags) or option.name.upper()


def _default(value: object) -> str:
    return "" if value is None or value is False or value in ("", (), []) else f"`{value}`"


def _text(plain: str) -> str:
    return re.sub(r"([\\`*_|<\[$])", r"\\\1", " ".join(plain.split()))


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    for cells in headings, ("---",) * len(headings), *rows:
        yield f"| {' | '.join(cells)} |"
    yield ""


class Generated(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        part = {each.__name__: each for each in (library, quantities, commands)}[self.arguments[0]]
        return self.parse_text_to_nodes("\n".join(part()), allow_section_headings=True)


def _escape(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """In a docstring |C|² is a modulus, and `key`_err is no link, whatever Sphinx would read."""
    for index, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[index] = line.replace("|", r"\|").replace("`_", r"`\ _")


def setup(app: Sphinx) -> None:
    app.add_directive("generated", Generated)
    app.connect("autodoc-process-docstring", _escape)
