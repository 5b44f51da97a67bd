"""Excel's .xlsx workbooks. A sheet is read like the text table that it would be saved as.

A formula counts by the value that was saved with it. No formula, macro or link is ever run.
"""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import openpyxl

from ....errors import InputError
from ..reading import (
    SPARE_LINES,
    AmbiguityError,
    Reading,
    ReadLimits,
    Request,
    choose_name,
    quoted,
    refusing_damage,
    set_option,
)
from ..stored import check_count
from ..text.cells import THOUSANDS
from ..text.decoding import PLAIN_CHARACTERS, Blocks
from ..text.number_lines import check_size, too_large
from ..text.sections import read_text
from ..text.spellings import to_number

#: Excel's own limit.
MAX_ROWS = 2**20
DECIMAL = re.compile(r"[-+]?[\d., ]*[.,]\d+")


def read_workbook(data: bytes, request: Request) -> Reading:
    limits, wanted = request.limits, request.options.name
    with refusing_damage("Excel"), warnings.catch_warnings(action="ignore"):  # about styles
        sheets, formulas = _sheets(data, values=True), _sheets(data, values=False)
        check_count(len(sheets))
        filled = [name for name, sheet in sheets.items() if _has_numbers(sheet, limits)]
        name = wanted if wanted in sheets else choose_name(filled or list(sheets), wanted)
        blocks = _lines(sheets[name], formulas[name], request)
        reading = read_text(blocks, replace(request, options=replace(request.options, name=None)))
    reading.note_choice(name, filled, sheets)
    return reading


def _sheets(data: bytes, values: bool) -> dict[str, Any]:
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # rows would be padded to the declared size, true or not
    return {sheet.title: sheet for sheet in book.worksheets}


def _rows(sheet: Any, limits: ReadLimits) -> Iterator[tuple[Any, ...]]:
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        check_size(number, cells, limits)
        if number > MAX_ROWS or len(row) > limits.table_side:
            raise too_large(limits)
        # A formula whose saved value is the empty text has none, but it has the type of a text.
        yield tuple("" if x.value is None and x.data_type == "str" else x.value for x in row)


def _has_numbers(sheet: Any, limits: ReadLimits) -> bool:
    """Whether the sheet is neither empty nor just remarks."""
    cells = (cell for row in _rows(sheet, limits) for cell in row if cell is not None)
    return any(to_number(_text(cell).replace(",", ".")) is not None for cell in cells)


def _lines(sheet: Any, formulas: Any, request: Request) -> Blocks:
    limits, doubtful, is_settled = request.limits, "", request.options.decimal is not None
    # Only a row with an empty cell needs the second pass over the sheet.
    formula_rows = enumerate(_rows(formulas, limits), 1)
    lines: list[str] = []
    first = 1
    for number, row in enumerate(_rows(sheet, limits), 1):
        if None in row:
            written = next(cells for k, cells in formula_rows if k == number)
            for column, (value, formula) in enumerate(zip(row, written, strict=True), 1):
                if value is None and formula is not None:
                    raise InputError(
                        f"The cell {openpyxl.utils.get_column_letter(column)}{number} holds a "
                        "formula without its value, and nothing in a file is ever run. Open the "
                        "workbook in a spreadsheet program, and save it again."
                    )
        for text in (_text(cell) for cell in row if isinstance(cell, str) and not is_settled):
            if THOUSANDS.fullmatch(text):
                doubtful = doubtful or text
            elif DECIMAL.fullmatch(text):
                is_settled = True
        lines.append(";".join(map(_text, row)))
        if len(lines) == SPARE_LINES:
            yield first, lines
            first, lines = number + 1, []
    if doubtful and not is_settled:
        raise AmbiguityError(
            f"The sheet is ambiguous: the mark in the text {quoted(doubtful)} could set off "
            f"decimals or thousands. {set_option('decimal')}"
        )
    yield first, lines


def _text(value: Any) -> str:
    text = "" if value is None else str(value).translate(PLAIN_CHARACTERS)
    # As text, 1.234 may be a thousand. A fourth decimal shows that this one is not.
    if isinstance(value, float) and THOUSANDS.fullmatch(text):
        return text + "0"
    return " ".join(text.replace(";", " ").split())
