"""Flags in groups. A group is a dataclass, declared once, that a command takes as one argument.

Each field is annotated with its flag, or is a group in turn. A flag or a group that is annotated
with an `Only` is refused by name where it does not apply.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, is_dataclass
from inspect import Parameter
from typing import Annotated, Any, get_args, get_origin

import typer

from wbrm_core import InputError
from wbrm_core.doors.models import OPTIONS, Variant


def flag(name: str, meaning: str, panel: str | None = None, **details: Any) -> Any:
    """`panel` is the heading under which --help lists it."""
    return typer.Option(name, help=meaning, rich_help_panel=panel, **details)


@dataclass(frozen=True)
class Only:
    """Where a flag applies."""

    #: Goes on from "--b applies only".
    where: str
    #: Takes the values of all the command's flags, by their fields' names.
    holds: Callable[[dict[str, Any]], Any]


def as_command(function: Callable[..., None], **groups: type) -> Callable[..., None]:
    """What Typer takes in place of `function`. `groups` replace the types of its arguments.

    An argument called `typed` gets the names of the flags that were typed.
    """
    members = [
        each.replace(annotation=groups.get(each.name, each.annotation))
        for each in inspect.signature(function).parameters.values()
    ]
    flags = list(_flags([each for each in members if each.name != "typed"]))

    def command(context: typer.Context, **values: Any) -> None:
        typed = []
        for each, rules in flags:
            origin = context.get_parameter_source(each.name)
            if origin and origin.name == "COMMANDLINE":
                _check_applies(each.name, rules, values)
                typed.append(each.name)
        function(**_arguments(members, values | {"typed": typed}))

    context = Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)
    parameters = [context, *(each.replace(kind=Parameter.KEYWORD_ONLY) for each, _ in flags)]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__name__, command.__doc__ = function.__name__, function.__doc__
    return command


def _check_applies(name: str, rules: list[Only], values: dict[str, Any]) -> None:
    for rule in rules:
        if not rule.holds(values):
            raise InputError(f"--{name.replace('_', '-')} applies only {rule.where}. Leave it out.")


def _flags(members: list[Parameter]) -> Iterator[tuple[Parameter, list[Only]]]:
    for each in members:
        kind, *extras = _parts(each)
        rules = [extra for extra in extras if isinstance(extra, Only)]
        if is_dataclass(kind):
            yield from ((inner, rules + own) for inner, own in _flags(_members(kind)))
        else:
            yield each, rules


def _arguments(members: list[Parameter], values: dict[str, Any]) -> dict[str, Any]:
    arguments = {}
    for each in members:
        kind = _parts(each)[0]
        is_group = bool(is_dataclass(kind))
        arguments[each.name] = (
            kind(**_arguments(_members(kind), values)) if is_group else values[each.name]
        )
    return arguments


def _parts(member: Parameter) -> tuple[Any, ...]:
    """Its type, and what that is annotated with."""
    is_annotated = get_origin(member.annotation) is Annotated
    return get_args(member.annotation) if is_annotated else (member.annotation,)


def _members(group: Any) -> list[Parameter]:
    members = list(inspect.signature(group).parameters.values())
    return list(map(_option_flag, members)) if group is Variant else members


def _option_flag(member: Parameter) -> Parameter:
    option = OPTIONS[member.name]
    declared = flag(
        f"--{member.name.replace('_', '-')}",
        option.meaning,
        "The random band model",
        metavar="|".join(option.choices) or option.symbol or None,
    )
    return member.replace(annotation=Annotated[member.annotation, declared])
