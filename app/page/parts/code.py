"""The code that Reproduce gives. A setting that is None is left out."""

import re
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


def program(lines: list[str], *plots: str, module: str = "wbrm_app.plots") -> str:
    """`lines`, and then the calls that draw their results, with the imports that they need."""
    names = sorted(call.partition("(")[0] for call in plots)
    imports = {
        "hv": "import holoviews as hv",
        "np": "import numpy as np",
        "wbrm": "import wbrm_core as wbrm",
    }
    if len(plots) > 1:
        added = "\n    + ".join(plots)
        plots = (f"plots = (\n    {added}\n)", "plots.opts(shared_axes=False).cols(1)")
    drawing = ['hv.extension("bokeh")', *plots] if plots else []
    body = "\n\n".join("\n".join(part) for part in (lines, drawing) if part)
    head = [line for name, line in imports.items() if re.search(rf"\b{name}\.", body)]
    if names:
        head.append(f"from {module} import {', '.join(names)}")
    return "\n".join([*head, "", body, ""])
