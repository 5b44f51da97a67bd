"""Settings as they are written in Python and in a command. None is left out."""

from collections.abc import Mapping
from typing import Any

from ...settings.values import as_text


def keywords(values: Mapping[str, Any]) -> str:
    """To follow other arguments."""
    given = {name: value for name, value in values.items() if value is not None}
    return "".join(f", {name}={value!r}" for name, value in given.items())


def flags(values: Mapping[str, Any]) -> str:
    given = {name: value for name, value in values.items() if value is not None}
    return "".join(f" --{name} {as_text(value)}" for name, value in given.items())
