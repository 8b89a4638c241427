"""Where a table stands in its file: its sheets, their headers, and the rows below them."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from typing import Any

from pipeline.campaign.column_names import ID_NAMES, Headings, is_unit, plain_header, read_headings, squeezed
from pipeline.campaign.spreadsheet import Sheet
from pipeline.campaign.table_cells import cell_text
from pipeline.columns import Column
from pipeline.errors import SettingsError
from pipeline.logs.table.numbers import is_missing, is_number

_MAX_TITLE_ROWS = 200
_DITTO = ('"', "''", "〃", '-"-', "dito", "ditto", "dto.")
_UNIT_ROW_LABELS = {"", "einheit", "einheiten", "unit", "units"}


@dataclass(frozen=True)
class Line:
    number: int
    id: str
    cells: list[Any]
    """At least one for each name in the header."""


@dataclass(frozen=True)
class TablePart:
    sheet: Sheet
    headings: Headings
    lines: list[Line]
    width: int


def find_parts(
    file: str, sheets: list[Sheet], id_column: str, columns: tuple[Column, ...]
) -> tuple[list[TablePart], list[str]]:
    """The sheets that have the ID's column, and notices on others that look meant for us."""
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    other_id = "testid" if id_column == "specimen_id" else "specimenid"
    found: list[tuple[Sheet, int, int]] = []
    for names in ([squeezed(id_column)], [name for name in ID_NAMES if name != other_id]):
        found = found or [(sheet, *place) for sheet in visible if (place := _id_cell(sheet, names))]
    if not found:
        raise SettingsError(f"{file}: it has no column {id_column}. Write that above the column of the IDs.")
    if sheets[0].separator:
        found = [max(found, key=lambda each: len(each[0].rows[each[1]]))]
    notices = []
    for sheet in sheets:
        if sheet.separator or any(sheet is each[0] for each in found):
            continue
        if sheet.is_hidden and _id_cell(sheet, [squeezed(id_column)]):
            notices.append(
                f"{file}: the sheet {sheet.name} is hidden, and is not used. Show it, or delete it."
            )
        elif not sheet.is_hidden and _looks_meant_for_us(sheet, columns):
            notices.append(
                f"{file}: the sheet {sheet.name} has no column {id_column}, and is not used. If it describes "
                f"these tests, write {id_column} above its IDs."
            )
    parts = []
    for sheet, at, index in found:
        # A header further down starts another block, whose columns may differ.
        name = sheet.rows[at][index]
        starts = [at] + [row for row in range(at + 2, len(sheet.rows)) if _starts_block(sheet, row, name)]
        for start, end in pairwise([*starts, len(sheet.rows)]):
            block = replace(sheet, rows=sheet.rows[:end])
            parts.append(_part(file, block, start, sheet.rows[start].index(name), columns))
    return parts, notices


def _starts_block(sheet: Sheet, at: int, id_name: str) -> bool:
    is_merged_down = id_name in sheet.rows[at - 1]
    return id_name in sheet.rows[at] and not is_merged_down


def _id_cell(sheet: Sheet, names: list[str]) -> tuple[int, int] | None:
    """Its row and column. Of several rows with such a name, the first that is no mere key and value."""
    places = []
    for at, row in enumerate(sheet.rows[:_MAX_TITLE_ROWS]):
        cells = [squeezed(cell) if isinstance(cell, str) and len(cell) < 30 else "" for cell in row]
        if name := next((name for name in names if name in cells), None):
            if len(names) == 1:
                return at, cells.index(name)
            places.append((sum(map(bool, cells)), -at, cells.index(name)))
    if not places:
        return None
    _, at, index = max(places)
    return -at, index


def _looks_meant_for_us(sheet: Sheet, columns: tuple[Column, ...]) -> bool:
    ours = {column.name.casefold() for column in columns} | {"specimen_id", "test_id"}
    for row in sheet.rows[:_MAX_TITLE_ROWS]:
        names = [cell for cell in row if isinstance(cell, str)]
        if len(names) < 2:
            continue
        if ours & set(map(plain_header, names)) - {"series"}:
            return True
        has_id = set(ID_NAMES) & set(map(squeezed, names))
        if has_id and any(each.ours for each in read_headings(names, [""] * len(names), columns).columns):
            return True
    return False


def _part(file: str, sheet: Sheet, at: int, id_index: int, columns: tuple[Column, ...]) -> TablePart:
    header = sheet.rows[at]
    names, units = [cell_text(cell) for cell in header], [""] * len(header)
    start = at + 1
    for row in sheet.rows[at + 1 : at + 3]:
        below = [cell_text(cell) for cell in _padded(row, len(names))]
        is_merged_down = below[id_index] == names[id_index]
        fresh = [
            "" if cell == name or is_missing(cell.strip("[]()")) else cell
            for cell, name in zip(below, names, strict=False)
        ]
        if _is_unit_row(fresh, id_index):
            units = fresh
        elif is_merged_down:
            # The upper row only groups the names.
            names = [cell or name for cell, name in zip(below, _padded(names, len(below)), strict=True)]
            units = [""] * len(names)
        else:
            break
        start += 1
    names[id_index] = ""
    headings = read_headings(names, units, columns)
    _refuse_twice(
        file,
        [each.own_name or (each.ours.name if each.ours else "") for each in headings.columns],
        header[id_index],
    )
    lines: list[Line] = []
    for index, row in enumerate(sheet.rows[start:], start):
        if any(cell != "" for cell in row) and row != header and row not in sheet.rows[at:start]:
            cells = _padded(row, len(names))
            if lines:
                cells = [
                    above if cell in _DITTO and place != id_index else cell
                    for place, (cell, above) in enumerate(zip_longest(cells, lines[-1].cells, fillvalue=""))
                ]
            name = sheet.shown.get((index, id_index)) or cell_text(cells[id_index])
            lines.append(Line(index + 1, name, cells))
    return TablePart(sheet, headings, lines, len(names))


def _padded(row: list[Any], width: int) -> list[Any]:
    return [*row, *[""] * (width - len(row))]


def _is_unit_row(cells: list[str], id_index: int) -> bool:
    others = [cell for index, cell in enumerate(cells) if cell and index != id_index]
    if squeezed(cells[id_index]) not in _UNIT_ROW_LABELS or any(map(is_number, others)):
        return False
    return any(map(is_unit, others))


def _refuse_twice(file: str, names: list[str], id_name: str) -> None:
    twice = [name for name, count in Counter(map(str.casefold, [*names, id_name])).items() if count > 1]
    if twice:
        raise SettingsError(f"{file}: the column {twice[0]} stands twice. Remove or rename one.")
