"""The specimen table, and the table of published fastener tests, as typed rows."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.campaign import table_cells
from pipeline.campaign.column_names import Heading
from pipeline.campaign.ids import plain
from pipeline.campaign.spreadsheet import read_sheets
from pipeline.campaign.summary_rows import find_summaries
from pipeline.campaign.table_rows import InputTable, TableRow, join_repeats
from pipeline.campaign.table_sheets import Line, TablePart, find_parts
from pipeline.columns import Column
from pipeline.errors import LogError, SettingsError
from pipeline.inputs import FASTENER_RESULTS, LATER_INPUTS, OWN_RESULTS
from pipeline.wording import some_of

_RESERVED = {"excluded", "excluded_quantities", "series_declared", "core_mm"}
"""A specimen's inputs gain these names, so the lab's own columns make way."""


@dataclass(frozen=True)
class _Body:
    """A sheet's tests."""

    part: TablePart
    label: str
    lines: list[Line]
    mark: str | None
    headings: list[Heading]


def read_table(
    path: Path,
    id_column: str,
    columns: tuple[Column, ...],
    code_page: str | None,
    log_names: Collection[str] = (),
) -> InputTable:
    """What puts the whole table in doubt raises SettingsError. A row named as in `log_names` is a test."""
    try:
        sheets = read_sheets(path, code_page)
    except LogError as error:
        raise SettingsError(f"{path.name}: {error}") from None
    parts, notices = find_parts(path.name, sheets, id_column, columns)
    table = InputTable(path.name, notices=notices)
    if encoding := sheets[0].doubtful_encoding:
        table.notices.append(
            f"{path.name}: its code page is not certain, and is taken as {encoding}. If its text looks right, write "
            f'encoding = "{encoding}" at the top of campaign.toml; else name the right one there.'
        )
    has_sheets = len({part.sheet.name for part in parts}) > 1
    bodies = [
        _body(table, part, part.sheet.name if has_sheets else "", id_column, log_names) for part in parts
    ]
    table.extra_columns = _own_columns(bodies)
    for body in bodies:
        table.rows += [_row(table, body, line) for line in body.lines]
    if id_column == "test_id":
        table.rows = [replace(row, grouped_by="fastener") for row in table.rows]
    _report_unread_cells(table)
    forms = {body.label: {(each.own_name, each.ours) for each in body.headings} for body in bodies}
    join_repeats(table, forms)
    table.notices, table.notes = list(dict.fromkeys(table.notices)), list(dict.fromkeys(table.notes))
    return table


def _body(
    table: InputTable, part: TablePart, label: str, id_column: str, log_names: Collection[str]
) -> _Body:
    table.notices += [f"{table.name}: {notice}" for notice in part.headings.notices]
    table.notes += [f"{table.name}: {note}" for note in part.headings.notes]
    where = f"{table.name}, sheet {label}" if label else table.name
    if nameless := [f"line {line.number}" for line in part.lines if not line.id]:
        table.notices.append(f"{where}: without a {id_column}, and so not used: {some_of(nameless)}.")
    lines = [line for line in part.lines if line.id]
    series_at = [each.index for each in part.headings.columns if each.ours and each.ours.name == "series"]
    series = {plain(table_cells.cell_text(line.cells[index])) for line in lines for index in series_at}
    summaries = find_summaries([line.id for line in lines], series, _results(part, lines))
    summaries = {at for at in summaries if plain(lines[at].id) not in log_names}
    if summaries:
        named = some_of([f"line {lines[at].number} ({lines[at].id})" for at in sorted(summaries)])
        table.notices.append(
            f"{where}: taken for a summary, and not used: {named}. If one is a test, rename it."
        )
    lines = [line for at, line in enumerate(lines) if at not in summaries]
    body = _Body(part, label, lines, _decimal_mark(part, lines), [])
    return replace(body, headings=[_checked(table, body, heading) for heading in part.headings.columns])


def _results(part: TablePart, lines: list[Line]) -> list[list[float | None]]:
    """The columns of results, as they are written."""
    mark, columns = _decimal_mark(part, lines), []
    for heading in part.headings.columns:
        if heading.ours in (*OWN_RESULTS, *FASTENER_RESULTS):
            cells = [table_cells.as_number(line.cells[heading.index], mark) for line in lines]
            columns.append([cell if isinstance(cell, int | float) else None for cell in cells])
    return columns


def _decimal_mark(part: TablePart, lines: list[Line]) -> str | None:
    def cells(headings: list[Heading]) -> list[Any]:
        return [line.cells[each.index] for line in lines for each in headings]

    numeric = [each for each in part.headings.columns if each.ours and each.ours.type == "number"]
    own = [each for each in part.headings.columns if not each.ours]
    return table_cells.decimal_mark(cells(numeric), cells(own))


def _checked(table: InputTable, body: _Body, heading: Heading) -> Heading:
    """A lab may have used a name before we did. Where the cells are not ours, the column stays its own."""
    if heading.own_name.casefold() in _RESERVED:
        return replace(heading, own_name=f"table_{heading.own_name}")
    if heading.own_name or not heading.ours or heading.ours.name not in LATER_INPUTS:
        return heading
    faults, values = [], []
    for line in body.lines:
        try:
            values.append(_our_value(body, heading, line))
        except ValueError as error:
            faults.append(str(error))
    if not faults:
        return heading
    own_name = f"table_{heading.ours.name}"
    if len(faults) < sum(value is not None for value in values):
        return replace(heading, own_name=own_name)
    table.notices.append(
        f"{table.name}: {faults[0]}. The column is taken as your own, and passes through as {own_name}. If it "
        "is, give it that name."
    )
    return Heading(heading.index, own_name)


def _own_columns(bodies: list[_Body]) -> dict[str, bool]:
    verdicts: dict[str, list[bool]] = defaultdict(list)
    for body in bodies:
        for heading in body.headings:
            if heading.own_name:
                cells = [line.cells[heading.index] for line in body.lines]
                filled = [cell for cell in cells if not table_cells.lacks_a_number(cell)]
                verdicts[heading.own_name] += [
                    table_cells.is_plain_number(cell, body.mark) for cell in filled
                ]
    return {name: bool(each) and all(each) for name, each in verdicts.items()}


def _our_value(body: _Body, heading: Heading, line: Line) -> Any:
    cell, sheet = line.cells[heading.index], body.part.sheet
    if heading.ours and heading.ours.name in ("series", "fastener"):
        cell = sheet.shown.get((line.number - 1, heading.index), cell)
    return table_cells.our_value(heading, cell, body.mark, sheet.separator)


def _row(table: InputTable, body: _Body, line: Line) -> TableRow:
    row, values = TableRow(line.number, line.id, {}, sheet=body.label), {}
    if body.part.sheet.separator and any(line.cells[body.part.width :]):
        row.fault = (
            f"{table.name}, {row.place}: it has more cells than the header; put text that holds the separator "
            "in quotes."
        )
        return row
    for heading in body.headings:
        if name := heading.own_name:
            cell = line.cells[heading.index]
            values[name] = table_cells.own_value(cell, body.mark, is_numeric=table.extra_columns[name])
        if heading.ours:
            try:
                values[heading.ours.name] = _our_value(body, heading, line)
            except ValueError as error:
                row.unread[heading.ours.name] = str(error)
    row.values = {name: value for name, value in values.items() if value is not None}
    return row


def _report_unread_cells(table: InputTable) -> None:
    by_column: dict[str, list[TableRow]] = defaultdict(list)
    for row in table.rows:
        for name in row.unread:
            by_column[name].append(row)
    for name, (first, *others) in by_column.items():
        more = f", nor are the unreadable ones in {some_of([row.place for row in others])}" if others else ""
        table.notices.append(
            f"{table.name}, {first.place}: {first.unread[name]}. That value is not used{more}."
        )
