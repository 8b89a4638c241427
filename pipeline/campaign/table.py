"""The specimen table, and the table of published fastener tests, as typed rows."""

import datetime
import difflib
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.arrays import Row
from pipeline.campaign.ids import lookup_key, same_specimen
from pipeline.campaign.spreadsheet import read_sheet
from pipeline.columns import Column, split_unit
from pipeline.errors import LogError, SettingsError
from pipeline.inputs import as_text, parse_value
from pipeline.logs.table.numbers import decimal_votes, is_ambiguous, is_missing, parse_number

# Spreadsheets often end in such rows, which would count as specimens.
_SUMMARY_ROW = re.compile(
    r"(?i)((grand |sub)?total|sum|summe|gesamt|mean|average|avg|mittel(wert)?|mw|moyenne|media|median|"
    r"min(imum)?|max(imum)?|st(d|andard)?\.? ?dev(iation)?|std|sd|stabw|standardabweichung|cov)\W*"
)


@dataclass
class TableRow:
    line: int
    id: str
    values: Row
    """Without its empty cells."""
    fault: str | None = None


@dataclass
class InputTable:
    name: str = ""
    rows: list[TableRow] = field(default_factory=list)
    extra_columns: dict[str, bool] = field(default_factory=dict)
    """The user's own columns, and whether each is numeric."""
    notices: list[str] = field(default_factory=list)


def read_table(path: Path, id_column: str, columns: tuple[Column, ...], code_page: str | None) -> InputTable:
    """A wrong cell spoils only its row. What puts the whole table in doubt raises SettingsError."""
    try:
        cells, at, separator = read_sheet(path, lambda row: id_column in map(_plain_header, row), code_page)
    except LogError as error:
        raise SettingsError(f"{path.name}: {error}") from None
    if at < 0:
        raise SettingsError(
            f"{path.name}: it has no column {id_column}. Write that above the column of the IDs."
        )
    known = {column.name.casefold(): column for column in (Column(id_column, "", "", "text"), *columns)}
    names = [
        known[plain].name if (plain := _plain_header(cell)) in known else as_text(cell) for cell in cells[at]
    ]
    if twice := [name for name, count in Counter(map(str.casefold, names)).items() if name and count > 1]:
        raise SettingsError(f"{path.name}: the column {twice[0]} stands twice. Remove or rename one.")
    body = [
        (line, row)
        for line, row in enumerate(cells[at + 1 :], at + 2)
        if any(cell != "" for cell in row) and row != cells[at]
    ]
    by_name = {column.name: column for column in known.values()}
    numeric = [
        index for index, name in enumerate(names) if name not in by_name or by_name[name].type == "number"
    ]
    mark = _decimal_mark(path.name, body, names, numeric, by_name, separator)
    table = InputTable(path.name)
    for index, name in enumerate(names):
        if name and name not in by_name:
            filled = [row[index] for _, row in body if index < len(row) and not is_missing(str(row[index]))]
            table.extra_columns[name] = bool(filled) and all(_is_plain_number(cell, mark) for cell in filled)
            table.notices += _misspelt(
                path.name, name, [column.name for column in columns if column.name not in names]
            )
    for line, row in body:
        if parsed := _row(table, line, row, names, id_column, by_name, mark, whole_rows=bool(separator)):
            table.rows.append(parsed)
    _mark_repeats(table)
    return table


def _plain_header(cell: Any) -> str:
    text = (
        str(cell).casefold().replace("³", "3").replace("²", "2").replace("%", "percent").replace("°", "deg")
    )
    return re.sub(r"[\W_]+", "_", text.replace("n/mm", "n_per_mm")).strip("_")


def _misspelt(file: str, name: str, absent: list[str]) -> list[str]:
    plain = _plain_header(name)
    stems = {split_unit(known)[0].casefold(): known for known in absent}
    close = difflib.get_close_matches(plain, [known.casefold() for known in absent], n=1, cutoff=0.88)
    meant = (
        stems.get(plain)
        or stems.get(re.sub("_(kn|cm|m|nm)$", "", plain))
        or next((known for known in absent if [known.casefold()] == close), None)
    )
    return (
        [
            f"{file}: the column {name} is passed through unused. If it means {meant}, rename it and mind the unit."
        ]
        if meant
        else []
    )


def _decimal_mark(
    file: str,
    body: list[tuple[int, list[Any]]],
    names: list[str],
    numeric: list[int],
    known: dict[str, Column],
    separator: str,
) -> str:
    texts = [
        (line, names[at], row[at])
        for line, row in body
        for at in numeric
        if at < len(row) and isinstance(row[at], str)
    ]
    for among in ([each for each in texts if each[1] in known], texts):
        votes = decimal_votes(cell for _, _, cell in among)
        if votes["."] != votes[","]:
            return max(votes, key=votes.__getitem__)
    for line, name, cell in texts:
        if name in known and is_ambiguous(cell) and not (separator == "," and "." in cell):
            raise SettingsError(
                f"{file}: in line {line}, {name} is '{cell}', which may have a decimal mark or a thousands mark. "
                "Write the numbers without thousands marks, add a decimal to one, or save the table as .xlsx."
            )
    return "."


def _number(cell: Any, mark: str) -> Any:
    """The cell as a number where it is one, else as it is."""
    if not isinstance(cell, str):
        return cell
    # A cell that can be read with only one mark is safe, whichever the others have.
    found = parse_number(cell, mark)
    found = parse_number(cell, "," if mark == "." else ".") if found is None else found
    return cell if found is None else found


def _is_plain_number(cell: Any, mark: str) -> bool:
    is_code = isinstance(cell, str) and re.match(r"0\d|\d{16}|\d+[dD]\d", cell)
    return not is_code and not isinstance(cell, bool) and isinstance(_number(cell, mark), int | float)


def _row(
    table: InputTable,
    line: int,
    cells: list[Any],
    names: list[str],
    id_column: str,
    known: dict[str, Column],
    mark: str,
    *,
    whole_rows: bool,
) -> TableRow | None:
    values: Row = {}
    faults = []
    if whole_rows and any(cells[len(names) :]):
        faults.append("it has more cells than the header; put text that holds the separator in quotes")
    for name, cell in zip(names, cells, strict=False):
        column = known.get(name)
        is_number = column.type == "number" if column else table.extra_columns.get(name, False)
        if (
            not name
            or cell == ""
            or (
                (
                    is_number
                    or (column and name != id_column and "none" not in column.choices and name != "series")
                )
                and is_missing(str(cell))
            )
        ):
            continue
        if isinstance(cell, datetime.date | datetime.time):
            if column:
                faults.append(
                    f"Excel has turned {name} into a date; format the column as text and type it again"
                )
            cell = cell.isoformat().removesuffix("T00:00:00")
        if is_number:
            cell = _number(
                re.sub(r"\s*%$", "", cell) if name.endswith("_percent") and isinstance(cell, str) else cell,
                mark,
            )
        try:
            values[name] = (
                parse_value(column, cell) if column else float(cell) if is_number else as_text(cell)
            )
        except ValueError as error:
            if name == "moisture_percent" and isinstance(cell, int | float):
                # A slip in weighing says nothing against the test's own results.
                table.notices.append(
                    f"{table.name}, line {line}: a moisture of {cell:g} % cannot be, and is not used."
                )
            else:
                faults.append(str(error))
    if id_column not in values:
        table.notices.append(f"{table.name}: line {line} has no {id_column} and is not used.")
        return None
    if _SUMMARY_ROW.fullmatch(values[id_column]):
        table.notices.append(
            f"{table.name}: line {line} ({values[id_column]}) looks like a summary and is not used. "
            "If it is a test, rename it."
        )
        return None
    fault = f"{table.name}, line {line}: {'; '.join(faults)}." if faults else None
    return TableRow(
        line,
        values.pop(id_column),
        {name: value for name, value in values.items() if value is not None},
        fault,
    )


def _mark_repeats(table: InputTable) -> None:
    seen: dict[str, list[TableRow]] = {}
    for row in list(table.rows):
        earlier = seen.setdefault(lookup_key(row.id), [])
        twin = next((other for other in earlier if same_specimen(other.id, row.id)), None)
        if twin is None:
            earlier.append(row)
            continue
        table.rows.remove(row)
        if twin.values == row.values:
            table.notices.append(f"{table.name}: line {row.line} repeats line {twin.line} and is not used.")
        else:
            twin.fault = f"{table.name}: lines {twin.line} and {row.line} both describe {row.id}. Remove or rename one."
