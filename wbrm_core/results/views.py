"""A result at a glance, as plain text and as HTML."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

MOST_ROWS, MOST_LISTED = 16, 6


@dataclass(frozen=True)
class TextTable:
    """Rounded values with their errors, ready to be shown."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def shortened(self) -> "TextTable":
        if len(self.rows) <= MOST_ROWS:
            return self
        gap, half = ["…"] * len(self.header), MOST_ROWS // 2 - 1
        return replace(self, rows=[*self.rows[:half], gap, *self.rows[-half:]])


def setting_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        if len(value) > MOST_LISTED:
            return f"({setting_text(value[0])} … {setting_text(value[-1])})"
        return f"({', '.join(map(setting_text, value))})"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def settings_text(settings: dict[str, Any]) -> str:
    given = {name: value for name, value in settings.items() if value is not None}
    return ", ".join(f"{name}={setting_text(value)}" for name, value in given.items())


def as_plain_text(heading: str, tables: Iterable[TextTable], notes: Iterable[str]) -> str:
    lines = [heading]
    for table in map(TextTable.shortened, tables):
        rows = [table.header, *table.rows] if any(table.header) else table.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        if table.title:
            lines.append(f"{table.title}:")
        lines += [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
    return "\n".join([*lines, *(f"Warning: {note}" for note in notes)])


def as_html(heading: str, tables: Iterable[TextTable], notes: Iterable[str]) -> str:
    def line(tag: str, row: Sequence[str]) -> str:
        cells = (f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in row)
        return f"<tr>{''.join(cells)}</tr>"

    parts = [f"<p><code>{escape(heading)}</code></p>"]
    for table in map(TextTable.shortened, tables):
        caption = f"<caption>{escape(table.title)}</caption>" if table.title else ""
        head, body = line("th", table.header), "".join(line("td", row) for row in table.rows)
        parts.append(f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>")
    parts += [f"<p><b>Warning:</b> {escape(note)}</p>" for note in notes]
    return f"<div>{''.join(parts)}</div>"
