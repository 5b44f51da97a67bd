"""The `generated` directive: the parts of the reference that are read off the code."""

import ast
import inspect
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import param
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from typer.main import get_command

import wbrm_core
from wbrm_app import plots
from wbrm_app.cli import cli
from wbrm_app.lessons.lesson import PLOT_TARGETS, TARGETS
from wbrm_app.page.lessons import Bookmark
from wbrm_app.page.paper.tab import Address
from wbrm_app.paper import plots as paper_plots
from wbrm_app.paper.catalogue import FIGURES
from wbrm_app.settings.matrix import MatrixSettings
from wbrm_app.settings.page import Settings
from wbrm_app.settings.state import StateSettings
from wbrm_app.settings.values import as_text
from wbrm_core.ensembles.physical import MODELS
from wbrm_core.quantities import QUANTITIES

#: The call that makes each kind of result.
_MADE_BY = {
    "run": "simulate",
    "analysis": "analyze",
    "estimation": "estimate",
    "family_sweep": "sweep_family",
}
#: The classes whose parameters are the keys of the page's address.
ADDRESSES = {
    "All tabs": Settings,
    "One state": StateSettings,
    "Your matrix": MatrixSettings,
    "Paper": Address,
    "Lessons": Bookmark,
}


def library() -> Iterator[str]:
    for module in wbrm_core, plots, paper_plots:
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
    known = get_command(cli).commands
    for name, command in known.items():
        options = command.params
        if name == "scan":  # it takes all flags of the command after it, and these
            usual = {each.name for each in known["run"].params}
            options = [each for each in command.commands["run"].params if each.name not in usual]
        shown = (each for each in options if not getattr(each, "hidden", False))
        rows = ((f"`{_flag(each)}`", _meaning(each), _default(each)) for each in shown)
        yield f"## `wbrm {name}`\n\n{_text(command.help)}\n"
        yield from _table(("Flag", "Meaning", "Default"), rows)


def _meaning(option: Any) -> str:
    words = _text(getattr(option, "help", "") or "")
    choices = (option.metavar or "").split("|")
    return f"{words} One of {', '.join(map(_code, choices))}." if len(choices) > 1 else words


def _flag(option: Any) -> str:
    flags = [flag for flag in (*option.opts, *option.secondary_opts) if flag.startswith("-")]
    return ", ".join(flags) or option.name.upper()


def _default(option: Any) -> str:
    if isinstance(words := getattr(option, "show_default", None), str):
        return _text(words)
    value = option.default
    return "" if value is None or value is False or value in ("", (), []) else f"`{value}`"


def address() -> Iterator[str]:
    for title, settings in ADDRESSES.items():
        keys = (settings.param[name] for name in settings.param if name != "name")
        rows = ((f"`{key.name}`", _text(key.doc), _values(key), _code(key.default)) for key in keys)
        yield f"## {title}\n"
        yield from _table(("Key", "Meaning", "Values", "Default"), rows)


def _values(key: param.Parameter) -> str:
    if isinstance(key, param.Boolean):
        return "`0`, `1`"
    if isinstance(key, param.Selector):
        return ", ".join(_code(choice) for choice in key.objects if choice is not None)
    if isinstance(key, param.Number):
        return _range(*key.bounds) if key.bounds else "A number"
    return "Text"


def _range(low: float, high: float | None) -> str:
    ends = [as_text(end).replace("-", "−") for end in (low, high)]
    return f"{ends[0]} or more" if high is None else " to ".join(ends)


def _code(value: object) -> str:
    return f"`{as_text(value)}`" if as_text(value) else ""


def models() -> Iterator[str]:
    rows = (
        (f"`{name}`", f"`{p.name}`", p.label, _range(p.low, p.high), _code(p.default))
        for name, model in MODELS.items()
        for p in model.parameters
    )
    yield from _table(("Model", "Parameter", "Meaning", "Values", "Default"), rows)


def figures() -> Iterator[str]:
    def settings(figure: Any) -> Iterator[str]:
        for name, control in figure.controls().items():
            if name != "seed":
                default = _code(getattr(figure, name))
                yield f"`{name}`: {control.label}, {_range(*control.bounds)}, default {default}"

    rows = (
        (f"`{name}`", kind.title, "<br>".join(settings(kind()))) for name, kind in FIGURES.items()
    )
    yield from _table(("Figure", "Title", "Settings, besides `seed`"), rows)


def parts() -> Iterator[str]:
    found: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name, target in TARGETS.items():
        view = " ".join(f"`{key}={value}`" for key, value in target.needs.items())
        charts, others = found[view or "Any"]
        (charts if name in PLOT_TARGETS else others).append(f"`{name}`")
    rows = ((view, *map(", ".join, names)) for view, names in found.items())
    yield from _table(("View", "Plots", "Numbers and controls"), rows)


def warnings() -> Iterator[str]:
    """Read off the source, wherever `Caution` or a reader's `note` is given a code in quotes."""
    found = defaultdict(set)
    for path in Path(wbrm_core.__file__).parent.rglob("*.py"):
        assigned = {}
        in_order = sorted(ast.walk(ast.parse(path.read_bytes())), key=_line)
        for node in in_order:
            match node:
                case ast.Assign([ast.Name(name)], value):
                    assigned[name] = _wording(value, assigned)
                case ast.Call(
                    ast.Name("Caution") | ast.Attribute(attr="note"), [ast.Constant(code), sentence]
                ):
                    found[code].add(_text(_wording(sentence, assigned)))
    rows = ((f"`{code}`", "<br>".join(sorted(found[code]))) for code in sorted(found))
    yield from _table(("Code", "Says"), rows)


def _line(node: ast.AST) -> int:
    return getattr(node, "lineno", 0)


def _wording(node: ast.AST, assigned: dict[str, str]) -> str:
    """The text of an expression, with an ellipsis for all that is filled in later."""
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.JoinedStr(pieces):
            return "".join(_wording(piece, assigned) for piece in pieces)
        case ast.BinOp(left, ast.Add(), right):
            return _wording(left, assigned) + _wording(right, assigned)
        case ast.FormattedValue(ast.Name("sentence" as name)) | ast.Name(name):
            return assigned.get(name, "…")
    return "…"


def _text(plain: str) -> str:
    escaped = re.sub(r"([\\`*_<\[$])", r"\\\1", " ".join(plain.split()))
    return re.sub(r"--[\w-]+", r"`\g<0>`", escaped)  # or a flag's two dashes would become one


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    for cells in headings, ("---",) * len(headings), *rows:
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
    yield ""


class Generated(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        known = library, quantities, commands, address, models, figures, parts, warnings
        part = {each.__name__: each for each in known}[self.arguments[0]]
        return self.parse_text_to_nodes("\n".join(part()), allow_section_headings=True)


def _escape(app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """In a docstring |C|² is a modulus, and `key`_err is no link, whatever Sphinx would read."""
    for index, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[index] = line.replace("|", r"\|").replace("`_", r"`\ _")


def setup(app: Sphinx) -> None:
    app.add_directive("generated", Generated)
    app.connect("autodoc-process-docstring", _escape)
