"""A workbook's sheets as tab-separated text, so that they are read like any other log."""

import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from pipeline.errors import LogError
from pipeline.logs.table import decoding
from pipeline.logs.table.dialect import too_many_columns

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(?is)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)")
_MAX_CELLS = 30_000_000
"""A sheet is unpacked as a full rectangle, so one stray cell far out could take all memory."""
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def is_workbook(content: bytes) -> bool:
    """By its content, since some machines give plain text the ending .xls."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def is_markup(content: bytes) -> bool:
    """Other machines give that ending to a table in HTML or XML."""
    return bool(_MARKUP.match(content))


def sheet_texts(content: bytes, decimal: str | None) -> tuple[dict[str, bytes], set[str]]:
    """The sheets that hold anything, by name, and the names of the hidden ones. A line's number is its row's."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    texts, hidden = {}, set()
    try:
        if content.startswith(_ZIP):
            refuse_oversize(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                if sheet.visible != SheetVisibleEnum.Visible:
                    hidden.add(sheet.name.strip())
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                if rows:
                    texts[sheet.name.strip()] = _as_text(rows, decimal or ".")
    except (LogError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is no Exception.
        raise LogError(
            f"It is not a readable workbook ({error}). Save it again as .xlsx without a password, or "
            "export it as text."
        ) from None
    return texts, hidden


def sheet_names(path: Path) -> list[str]:
    """Without reading the cells. None if the file cannot be opened, which its evaluation then reports."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(path) as book:
            return [name.strip() for name in book.sheet_names]
    except (CalamineError, OSError):
        return []


def refuse_oversize(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        if size > decoding.MAX_FILE_BYTES:
            raise LogError(
                f"Unpacked it has {size / 1e6:.0f} MB, and the limit is {decoding.MAX_FILE_BYTES / 1e6:.0f} MB. "
                "Export it as text, or with fewer channels."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _refuse_far_cells(archive, name)


def _refuse_far_cells(archive: zipfile.ZipFile, name: str) -> None:
    with archive.open(name) as file:
        stated = _DIMENSION.search(file.read(4096))
    if stated and _column_number(stated[1]) * int(stated[2]) <= _MAX_CELLS:
        return
    # The stated size counts cells that are merely formatted.
    columns = rows = 0
    for cell in _FILLED_CELL.finditer(archive.read(name)):
        columns, rows = max(columns, _column_number(cell[1])), max(rows, int(cell[2]))
    if columns * rows > _MAX_CELLS:
        raise LogError(
            f"One of its sheets reaches to row {rows} and column {columns}, past the limit of {_MAX_CELLS} cells. "
            "Delete stray cells, or export it as text."
        )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _as_text(rows: list[list[Any]], decimal: str) -> bytes:
    if len(rows[0]) > decoding.MAX_COLUMNS:
        raise too_many_columns()
    lines = ["\t".join([_cell_text(cell, decimal) for cell in row]) for row in rows]
    return ("\n".join(lines) + "\n").encode("utf-8")


def _cell_text(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal shows that the point is no thousands mark.
        return (f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text).replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, str):
        return re.sub(r"[\x00-\x1f]+", " ", cell).replace('"', "'")
    return str(cell)
