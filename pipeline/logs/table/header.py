"""Column names and units, found among the lines above a table."""

import re
from dataclasses import dataclass

from pipeline.logs.table.dialect import SPACES, Dialect, Line, filled_width
from pipeline.logs.table.numbers import is_missing, is_number
from pipeline.logs.table.stated_units import signal_units, stated_units
from pipeline.logs.table.units import Unit, parse_unit, split_name
from pipeline.logs.words import names_channels, names_results

MAX_HEADER_LINES = 300
_COMMENT_MARK = re.compile(r"^\s*(#+|//|%(?=\s*\w))[ ]*")


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]
    """As written; empty where a column has none."""
    units: tuple[Unit | None, ...]
    titles: tuple[str, ...] = ()
    """The line above the names, which labels specimens that stand side by side."""
    doubts: tuple[str, ...] = ()
    """For each column, why a unit in its header is not trusted."""

    @property
    def bare_names(self) -> tuple[str, ...]:
        return tuple(split_name(name)[0] for name in self.names)

    @property
    def has_units(self) -> bool:
        return any(self.units)

    def repeats(self, other: "Header") -> bool:
        """Whether this says nothing that the other does not."""
        return (not any(self.names) or self.names == other.names) and (
            not self.has_units or self.units == other.units
        )


def find_header(lines: list[str], dialect: Dialect, first_row: str, width: int) -> Header:
    """The header of a table whose numbers reach to column `width`, from the lines above it."""
    rows = [_cells(line, dialect, first_row) for line in lines[-MAX_HEADER_LINES:]]
    rows = [row for row in rows if any(row) and not all(re.fullmatch(r"[-=_*+]*", cell) for cell in row)]

    def padded(row: list[str]) -> tuple[str, ...]:
        return (*row, *[""] * width)[:width]

    def holds_names(index: int) -> bool:
        row = rows[index] if 0 <= index < len(rows) else []
        words = sum(bool(cell) and not is_number(cell) for cell in row)
        return len(row) >= width and words >= 2 and filled_width(row) <= len(dialect.split(first_row)) + 1

    if rows and rows[-1][0] == "X_Value":
        return _labview_header(rows, padded(rows[-1]))
    at, on_its_own = _line_with_units(rows, dialect, width)
    if at is None:
        named = next((index for index in reversed(range(len(rows))) if holds_names(index)), None)
        # Units that we do not know still stand under the names, and are shorter than they are.
        if (
            named
            and holds_names(named - 1)
            and (
                _holds_only_units(rows[named])
                or max(map(len, rows[named])) <= 3 < max(map(len, rows[named - 1]))
            )
        ):
            named -= 1
        if named is None:
            return Header(padded([]), (None,) * width)
        below = rows[named + 1] if named + 1 < len(rows) and _holds_only_units(rows[named + 1]) else []
        units, doubts = zip(*signal_units(padded(rows[named]), padded(below)), strict=True)
        return Header(padded(rows[named]), units, doubts=doubts)
    if not on_its_own and at + 1 < len(rows) and _holds_only_units(rows[at + 1]):
        at, on_its_own = at + 1, True
    if on_its_own:
        named = next((index for index in (at - 1, at + 1) if holds_names(index)), None)
        if named is None and len(rows[at]) < width:
            return Header(padded([]), (None,) * width)
        names = padded([] if named is None else rows[named])
        unit_cells = padded(rows[at])
        at = at if named is None else min(at, named)
    else:
        names = padded(rows[at])
        unit_cells = padded([])
    units, doubts = zip(*stated_units(names, unit_cells), strict=True)
    return Header(names, units, padded(rows[at - 1]) if at else (), doubts)


def _holds_only_units(row: list[str]) -> bool:
    filled = [cell for cell in row if not is_missing(cell)]
    return bool(filled) and len(row) > 1 and all(map(parse_unit, filled))


def _line_with_units(rows: list[list[str]], dialect: Dialect, width: int) -> tuple[int | None, bool]:
    """The line that states most units, and whether it holds nothing else."""
    best_score = 0
    best: tuple[int | None, bool] = (None, False)
    found_load = passed_numbers = passed_names = False
    for index in reversed(range(len(rows))):
        row = rows[index]
        # Numbers above a header belong to another table, whose units are not ours.
        if found_load and dialect.classify(row) in (Line.ROW, Line.DAMAGED):
            break
        heading = rows[index - 1] if index and _holds_only_units(row) else row
        if passed_numbers and names_results(heading):
            break
        is_too_high = passed_names and passed_numbers and not _states_time(row)
        passed_numbers |= any(map(is_number, row))
        passed_names |= len(row) >= width and names_channels(row)
        if is_too_high:
            continue
        filled = [cell for cell in row[:width] if not is_missing(cell)]
        alone = [unit for cell in filled if (unit := parse_unit(cell))]
        on_its_own = len(alone) * 2 >= len(filled) and not any(map(is_number, filled)) and len(filled) > 1
        units = alone if on_its_own else [unit for cell in filled if (unit := split_name(cell)[1])]
        if filled_width(row) > dialect.width + 1 and filled_width(row) > width + 1:
            continue
        if not on_its_own and (len(row) < width or len(filled) < 2 or _is_key_and_value(row)):
            continue
        useful = [unit for unit in units if unit.dimension != "other"]
        score = 2 * len(useful)
        if useful and on_its_own:
            score += 1
        # Once a line states the load's unit, a higher one must be clearly better.
        if score > (best_score + 1 if found_load else best_score):
            best_score, best = score, (index, on_its_own)
            found_load = any(unit.dimension in ("force", "moment") for unit in useful)
    return best


def _states_time(row: list[str]) -> bool:
    """A curve's header mostly does, and that of a table of sizes or results does not."""
    units = [parse_unit(cell) or split_name(cell)[1] for cell in row]
    return any(unit and unit.dimension == "time" for unit in units)


def _is_key_and_value(row: list[str]) -> bool:
    """As `Speed, 2`, or `Speed, 2, mm/min`."""
    width = filled_width(row)
    return (width == 2 or (width == 3 and parse_unit(row[2]) is not None)) and is_number(row[1])


def _labview_header(rows: list[list[str]], names: tuple[str, ...]) -> Header:
    """LabVIEW labels each line of its header in the first cell, and names every X column X_Value."""
    labelled = {row[0]: [*row, *[""] * len(names)] for row in rows}
    nothing = [""] * (len(names) + 1)
    stated, dimensions = labelled.get("Y_Unit_Label", nothing), labelled.get("X_Dimension", nothing)
    units = [
        (parse_unit("s") if dimensions[index + 1] == "Time" else None)
        if name == "X_Value"
        else parse_unit(stated[index]) or split_name(name)[1]
        for index, name in enumerate(names)
    ]
    return Header(names, tuple(units))


def _cells(line: str, dialect: Dialect, first_row: str) -> list[str]:
    line = _COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), line.rstrip("\r"))
    if dialect.separator != SPACES or '"' in line:
        return dialect.split(line)
    width = len(dialect.split(first_row))
    apart = re.split(r"\s{2,}|\t", line.strip())
    words = line.split()
    joined = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", line)
    for cells in (apart, joined, _with_their_units(words), words):
        if len(cells) == width:
            return cells
    return _by_position(line, first_row) if len(apart) < width and "  " in first_row.strip() else apart


def _with_their_units(words: list[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        if cells and parse_unit(word) and not split_name(cells[-1])[1]:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _by_position(line: str, first_row: str) -> list[str]:
    """In an aligned table, each word belongs to the column that it stands over."""
    spans = [match.span() for match in re.finditer(r"\S+", first_row)]
    cells = [""] * len(spans)
    for word in re.finditer(r"\S+", line):
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in spans]
        index = overlaps.index(max(overlaps))
        cells[index] = f"{cells[index]} {word[0]}".strip()
    return cells
