"""The cells of a CSV file or a workbook, as a spreadsheet program saves them in any locale."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.errors import LogError
from pipeline.logs.table.code_pages import guess_code_page
from pipeline.logs.table.decoding import read_bytes, to_utf8
from pipeline.logs.workbook import refuse_oversize

Cells = list[list[Any]]

_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\0\u200b")
"""Spaces that do not break become plain ones, and characters without width go."""
_DIGIT_FORMAT = re.compile(r"([^0#?]*)(0+)(?:\.(0+))?([^0#?]*)")
_DATE_PARTS = {
    "yyyy": "{0:%Y}",
    "yy": "{0:%y}",
    "mm": "{0:%m}",
    "m": "{0.month}",
    "dd": "{0:%d}",
    "d": "{0.day}",
}


@dataclass(frozen=True)
class Sheet:
    rows: Cells
    name: str = ""
    separator: str = ""
    """Empty in a workbook."""
    is_hidden: bool = False
    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, how a format shows a number or a date, as 7 may be shown as P-07."""
    doubtful_encoding: str | None = None


def read_sheets(path: Path, code_page: str | None) -> list[Sheet]:
    """A workbook's sheets, or a text file under each separator that it may have."""
    content = read_bytes(path)
    if path.suffix.casefold() == ".xlsx":
        return _worksheets(content)
    text, encoding = to_utf8(content, code_page)
    is_sure = code_page or encoding.startswith("utf") or guess_code_page(content).is_sure
    return [
        Sheet(
            _csv_rows(text.decode("utf-8"), each),
            separator=each,
            doubtful_encoding=None if is_sure else encoding,
        )
        for each in ";\t,|"
    ]


def _tidy(text: str) -> str:
    """Texts that look alike must be equal, or one series would become two."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def _csv_rows(text: str, separator: str) -> Cells:
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    # ="007" is how a CSV file keeps Excel from dropping zeros.
    return [
        [_tidy(cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' else cell) for cell in row] for row in rows
    ]


def _worksheets(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            results = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            sheets = [_worksheet(*pair) for pair in zip(results.worksheets, formulas.worksheets, strict=True)]
        for sheet, ranges in zip(sheets, _merged_ranges(content, results), strict=True):
            _fill_merged(sheet, ranges)
    except Exception as error:  # openpyxl raises whatever its ZIP and XML readers do.
        raise LogError(
            f"It is not a readable workbook ({error}). Save it again from Excel as .xlsx."
        ) from None
    return sheets


def _worksheet(results: Any, formulas: Any) -> Sheet:
    results.reset_dimensions()
    formulas.reset_dimensions()
    sheet = Sheet([], results.title.strip(), is_hidden=results.sheet_state != "visible")
    for at, (cells, written) in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True)):
        sheet.rows.append(list(map(_value, cells, written)))
        for index, cell in enumerate(cells):
            if cell.value is not None and (text := _as_shown(cell.value, cell.number_format or "")):
                sheet.shown[at, index] = text
    return sheet


def _merged_ranges(content: bytes, book: Any) -> list[list[tuple[int, int, int]]]:
    """For each sheet: first row, last row and first column, from 0. openpyxl skips them when it streams."""
    from python_calamine import CalamineWorkbook

    refuse_oversize(content)
    merged = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        [
            (first[0], last[0], first[1])
            for first, last in merged.get_sheet_by_name(each.title).merged_cell_ranges or []
        ]
        for each in book.worksheets
    ]


def _fill_merged(sheet: Sheet, ranges: list[tuple[int, int, int]]) -> None:
    """A merged cell counts for all its rows, but only for its first column."""
    for first, last, index in ranges:
        if first >= len(sheet.rows) or index >= len(sheet.rows[first]):
            continue
        for at in range(first + 1, min(last + 1, len(sheet.rows))):
            row = sheet.rows[at]
            if any(cell != "" for cell in row):
                row += [""] * (index + 1 - len(row))
                row[index] = sheet.rows[first][index]
                if (first, index) in sheet.shown:
                    sheet.shown[at, index] = sheet.shown[first, index]


def _value(cell: Any, written: Any) -> Any:
    if cell.value is None:
        # A formula that no spreadsheet program has calculated has no value, which must not pass for empty.
        return written.value if written.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(cell.value, int | float) and re.search(r'%(?![^"]*")', cell.number_format or ""):
        return f"{100 * cell.value:.12g} %"
    return _tidy(cell.value) if isinstance(cell.value, str) else cell.value


def _as_shown(value: Any, number_format: str) -> str | None:
    """For formats of fixed digits with text around them, and dates in digits. None for any other."""
    if number_format == "General" or isinstance(value, str | bool):
        return None
    pattern = number_format.partition(";")[0]
    if isinstance(value, datetime.date):
        pattern = re.sub(r'[\\"]', "", pattern).casefold()
        # Excel shows its built-in date format, mm-dd-yy, as the computer's language has it.
        if pattern == "mm-dd-yy" or not re.fullmatch(r"((yyyy|yy|mm?|dd?)([-./_ ]|$))+", pattern):
            return None
        return re.sub("y+|m+|d+", lambda part: _DATE_PARTS[part[0]].format(value), pattern)
    # Digits in quotes are text, so they are hidden from the search for the number's place.
    masked = re.sub(r'"[^"]*"|\\.', lambda text: "x" * len(text[0]), pattern)
    found = _DIGIT_FORMAT.fullmatch(masked)
    if not found or not isinstance(value, int | float) or re.search(r"[\[_*%@]", masked):
        return None
    decimals = len(found[3] or "")
    if round(value, decimals) != round(value, 9):
        return None
    digits = f"{value:0{len(found[2]) + (decimals + 1 if decimals else 0)}.{decimals}f}"
    return re.sub(r'[\\"]', "", pattern[: found.end(1)] + digits + pattern[found.start(4) :]).strip()
