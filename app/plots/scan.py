"""One quantity of a scan against one parameter, with a curve for each value of the others."""

import math
from itertools import cycle
from typing import Any, get_args

import numpy as np

from wbrm_core import InputError, Scan
from wbrm_core.doors.results import Value, settings_text
from wbrm_core.doors.theory import MEAN_GAP_RATIO

from ..drawing.chart import Axis, Chart, Layer, Line, Marker, Points, Role, Rules

#: Here they only tell the curves apart.
_ROLES: tuple[Role, ...] = ("eigenfunction", "ldos", "npt", "localization", "shoulder", "strong")
Place = dict[str, Any]


def scan_chart(table: Scan, key: str, x: str | None = None) -> Chart:
    rows = [(place, record.values) for place, record in table._placed() if record.values]
    found = [(place, values[key]) for place, values in rows if key in values]
    if not found:
        keys = dict.fromkeys(key for _, values in rows for key in values)
        raise InputError(f"This scan has no {key!r}. It has {', '.join(keys) or 'no result'}.")
    names = list(found[0][0])
    varied = [name for name in names if len({place[name] for place, _ in found}) > 1]
    numeric = [name for name in names if all(isinstance(p[name], int | float) for p, _ in found)]
    x = x or next(reversed([name for name in varied if name in numeric] or numeric), "")
    if x not in numeric:
        raise InputError(f"x must be a parameter whose values are numbers: {', '.join(numeric)}.")

    curves: dict[str, list[tuple[float, Value]]] = {}
    for place, value in found:
        label = settings_text({name: place[name] for name in varied if name != x})
        curves.setdefault(label, []).append((place[x], value))
    layers = _limits() if key == "gap_ratio" else []
    for label, role, marker in zip(curves, cycle(_ROLES), cycle(get_args(Marker))):
        layers += _curve(label, curves[label], role, marker)

    fixed = {name: found[0][0][name] for name in names if name not in (x, *varied)}
    counted = {name: table.keywords.get(name) for name in ("realizations", "seed")}
    quantity, scale = found[0][1].quantity, found[0][1].scale
    y = Axis(f"${quantity.tex}$" + (f", in {scale}" if quantity.scaled else ""))
    x_axis, conditions = Axis(r"$\lambda$" if x == "lam" else x), settings_text(fixed | counted)
    return Chart("scan", quantity.meaning, x_axis, y, tuple(layers), conditions=conditions)


def _curve(
    label: str, points: list[tuple[float, Value]], role: Role, marker: Marker
) -> list[Layer]:
    rows = [(at, each.value, math.nan if each.error is None else each.error) for at, each in points]
    x, y, error = np.array(sorted(rows), dtype=float).T
    name = label or "scan"
    return [
        Line(f"{name}, line", x, y, weight=0.7, role=role),
        Points(name, x, y, error, marker, role=role, label=label or None),
    ]


def _limits() -> list[Layer]:
    return [
        Rules("Poisson", [MEAN_GAP_RATIO["Poisson"]], False, "dotted", label="Poisson"),
        Rules("GOE", [MEAN_GAP_RATIO["GOE"]], False, "dashed", label="GOE"),
    ]
