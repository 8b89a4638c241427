"""A table's cells as values. A cell that cannot be read costs that value, and nothing else."""

import datetime
import re
from typing import Any

from pipeline.campaign.column_names import Heading, unit_factor
from pipeline.inputs import as_text, parse_value
from pipeline.logs.table.numbers import decimal_votes, is_ambiguous, is_missing, parse_number

_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,' ]*\d) ?([^\d\s.,].*)")
_CODE = re.compile(r"0\d|\d{16}|\d+[dD]\d")
_NO_VALUE = re.compile(r"(?i)#[\w/]+[!?]|k\. ?a\.?")


def decimal_mark(ours: list[Any], others: list[Any]) -> str | None:
    """By the cells of our numeric columns, else by all. None if no cell tells."""
    for cells in (ours, ours + others):
        votes = decimal_votes(cell for cell in cells if isinstance(cell, str))
        if votes["."] != votes[","]:
            return max(votes, key=votes.__getitem__)
    return None


def is_doubtful(cell: Any, mark: str | None, separator: str) -> bool:
    """Whether it may be 1.234 as well as 1234. Between commas, a point can only be the decimal mark."""
    if mark or not isinstance(cell, str):
        return False
    return is_ambiguous(cell) and not (separator == "," and "." in cell)


def as_number(cell: Any, mark: str | None) -> Any:
    """The cell as a number where it is one, else as it is."""
    if not isinstance(cell, str):
        return cell
    # A cell that can be read with only one mark is safe, whichever the others have.
    for each in (",", ".") if mark == "," else (".", ","):
        if (number := parse_number(cell, each)) is not None:
            return number
    return cell


def is_plain_number(cell: Any, mark: str | None) -> bool:
    if isinstance(cell, bool) or (isinstance(cell, str) and _CODE.match(cell)):
        return False
    return isinstance(as_number(cell, mark), int | float)


def lacks_a_number(cell: Any) -> bool:
    """In the lab's own column of numbers: a dash, or an error such as #DIV/0!."""
    return is_missing(str(cell)) or bool(_NO_VALUE.fullmatch(str(cell)))


def own_value(cell: Any, mark: str | None, *, is_numeric: bool) -> float | str | None:
    if is_numeric:
        return None if lacks_a_number(cell) else float(as_number(cell, mark))
    return cell_text(cell) or None


def cell_text(cell: Any) -> str:
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat().removesuffix("T00:00:00")
    return as_text(cell)


def our_value(heading: Heading, cell: Any, mark: str | None, separator: str) -> Any:
    """None for an empty cell. Raises ValueError with the cause and the fix."""
    column = heading.ours
    assert column
    may_be_a_dash = column.name == "series" or "none" in column.choices
    if cell == "" or (is_missing(str(cell)) and not may_be_a_dash):
        return None
    if isinstance(cell, datetime.date | datetime.time):
        raise ValueError(
            f"Excel has turned {column.name} into a date; format the column as text and type it again"
        )
    if column.type != "number":
        return parse_value(column, cell)
    factor = heading.factor
    with_unit = _NUMBER_AND_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    if with_unit and (stated := unit_factor(column, with_unit[2])):
        cell, factor = with_unit[1], stated
    if is_doubtful(cell, mark, separator):
        raise ValueError(
            f"{column.name} is '{cell}', which may have a decimal mark or a thousands mark; write it "
            "without a thousands mark, or with one more decimal"
        )
    number = as_number(cell, mark)
    if factor != 1 and isinstance(number, int | float) and not isinstance(number, bool):
        number = round(number * factor, 9)
    return parse_value(column, number)
