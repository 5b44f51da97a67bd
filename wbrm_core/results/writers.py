"""JSON data and CSV text. Both keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

#: Columns of one length, by name. Each is a list or an array.
Table = dict[str, Any]


def table_of(rows: Iterable[Mapping[str, Any]]) -> Table:
    """A row that lacks a column has None there."""
    rows = list(rows)
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def json_data(data: Any) -> Any:
    """Lists, dicts, text and numbers. JSON has no NaN or infinity: they become None."""
    if isinstance(data, float):
        return float(data) if math.isfinite(data) else None
    if isinstance(data, np.ndarray | np.generic):
        return json_data(data.tolist())
    if is_dataclass(data):
        return {field.name: json_data(getattr(data, field.name)) for field in fields(data)}
    if isinstance(data, dict):
        return {key: json_data(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [json_data(value) for value in data]
    return data


def csv_text(table: Table) -> str:
    """An unknown value is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in table, *zip(*table.values(), strict=True):
        writer.writerow(map(_cell, row))
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value) if isinstance(value, int | float | np.number) else as_text(str(value))


def as_text(text: str) -> str:
    """Keep a spreadsheet from reading text as a formula."""
    text = re.sub(r"[\x00-\x1f]", " ", text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
