"""The cells of a CSV file or a workbook, as a spreadsheet program saves them in any locale."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeline.errors import LogError
from pipeline.logs.table.decoding import read_bytes, to_utf8

Cells = list[list[Any]]


def read_sheet(
    path: Path, is_header: Callable[[list[Any]], bool], code_page: str | None
) -> tuple[Cells, int, str]:
    """The rows, the index of the header among them (-1 if there is none), and the separator."""
    content = read_bytes(path)
    if path.suffix.casefold() == ".xlsx":
        candidates = [(rows, "") for rows in _worksheets(content)]
    else:
        text = to_utf8(content, code_page)[0].decode("utf-8")
        candidates = [(_csv_rows(text, separator), separator) for separator in ";\t,|"]
    found = [
        (rows, index, separator)
        for rows, separator in candidates
        for index in [next((at for at, row in enumerate(rows[:200]) if is_header(row)), None)]
        if index is not None
    ]
    if not found:
        return [], -1, ""
    return found[0] if not found[0][2] else max(found, key=lambda each: len(each[0][each[1]]))


def _tidy(text: str) -> str:
    """Texts that look alike must be equal, or one series would become two."""
    return unicodedata.normalize("NFC", re.sub("[\u00a0\u202f]", " ", re.sub("[\0\u200b]", "", text))).strip()


def _csv_rows(text: str, separator: str) -> Cells:
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [[_tidy(cell) for cell in row] for row in rows]


def _worksheets(content: bytes) -> list[Cells]:
    import openpyxl

    def load(*, results: bool) -> list[list[list[Any]]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        return [
            [list(row) for row in sheet.iter_rows()]
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        ]

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = zip(load(results=True), load(results=False), strict=True)
        return [[list(map(_value, *rows)) for rows in zip(*sheet, strict=True)] for sheet in sheets]
    except Exception as error:  # openpyxl raises whatever its ZIP and XML readers do.
        raise LogError(
            f"It is not a readable workbook ({error}). Save it again from Excel as .xlsx."
        ) from None


def _value(cell: Any, written: Any) -> Any:
    if cell.value is None:
        # A formula that no spreadsheet program has calculated has no value, which must not pass for empty.
        return written.value if written.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(cell.value, int | float) and re.search(r'%(?![^"]*")', cell.number_format or ""):
        return f"{100 * cell.value:.12g} %"
    return _tidy(cell.value) if isinstance(cell.value, str) else cell.value
