"""Finding the curve's rows among everything else that a log holds."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

from pipeline.errors import LogError
from pipeline.logs.table.dialect import SPACES, Dialect, Line, filled_width
from pipeline.logs.table.header import MAX_HEADER_LINES, Header, find_header
from pipeline.logs.table.numbers import is_number
from pipeline.logs.words import names_channels, names_results

_SETTINGS_ROWS = 3
_RIVAL_ROWS = 50
_PLAIN_ROW = re.compile(r"[-+ \t;|,.\"]*[0-9][-+0-9eE \t;|,.\"]*\r?")


@dataclass
class Block:
    """Rows under one header. All indices count lines from 0."""

    header: Header
    cells: int
    rows: list[int] = field(default_factory=list)
    resumed_at: list[int] = field(default_factory=list)
    """Positions in `rows` that follow a repeated header."""
    remarks: list[int] = field(default_factory=list)


def find_curve(lines: list[str], dialect: Dialect) -> tuple[Block, list[str]]:
    """The largest table, and notes on the numbers and lines that are not part of it."""
    kinds = [_kind(line, dialect) for line in lines]
    blocks = _blocks(lines, kinds, dialect)
    if not blocks:
        raise LogError(
            "No row of numbers was found in it. Export the force and the displacement as columns.",
            cause="no_curve",
        )
    curve = max(blocks, key=lambda block: (_has_load(block) and len(block.rows) >= 10, len(block.rows)))
    notes = []
    for block in blocks:
        if block is curve:
            continue
        where = f"lines {block.rows[0] + 1} to {block.rows[-1] + 1}"
        same_channels = set(block.header.names) == set(curve.header.names) and len(block.rows) >= 10
        if _has_load(block) and (same_channels or len(block.rows) >= max(_RIVAL_ROWS, len(curve.rows) / 2)):
            raise LogError(
                f"It holds two curves under different headers, at {where} and lines {curve.rows[0] + 1} to "
                f"{curve.rows[-1] + 1}. Save each test as a file of its own, under one header."
            )
        notes.append(f"Another table, at {name_lines(block.rows)}, is not part of the curve.")
    notes += doubt_above(lines, curve.rows[0], dialect)
    if curve.remarks:
        notes.append(f"Text among the curve's rows was passed over, at {name_lines(curve.remarks)}.")
    after = [at for at in range(blocks[-1].rows[-1] + 1, len(lines)) if kinds[at] is not Line.BLANK]
    if after:
        notes.append(f"Text below the table was passed over, at {name_lines(after)}.")
    return curve, notes[:10]


def doubt_above(lines: list[str], first_row: int, dialect: Dialect) -> list[str]:
    """A note if the line above the curve, taken for a setting, might be its first row."""
    if first_row and _kind(lines[first_row - 1], dialect) is Line.DAMAGED:
        return [f"Line {first_row} has numbers after a word, and was taken as part of the header."]
    return []


def name_lines(indices: list[int]) -> str:
    shown = ", ".join(str(index + 1) for index in indices[:5])
    more = f" and {len(indices) - 5} more" if len(indices) > 5 else ""
    return f"lines {shown}{more}" if len(indices) > 1 else f"line {shown}"


def numbers_reach(rows: list[list[str]]) -> int:
    """The number of columns up to the last that most of these rows fill with a number."""
    reaches = [filled_width([cell if is_number(cell) else "" for cell in row]) for row in rows]
    return sorted(reaches)[len(reaches) // 2]


def _has_load(block: Block) -> bool:
    has_unit = any(unit and unit.dimension in ("force", "moment") for unit in block.header.units)
    return has_unit and (len(block.rows) >= _RIVAL_ROWS or not names_results(block.header.names))


def _kind(line: str, dialect: Dialect) -> Line:
    if _PLAIN_ROW.fullmatch(line):
        return Line.ROW
    return dialect.classify(dialect.split(line))


def _starts_with_word(line: str) -> bool:
    return bool(re.match(r"[\s\"]*[^\W\d]", line))


def _blocks(lines: list[str], kinds: list[Line], dialect: Dialect) -> list[Block]:
    blocks: list[Block] = []
    gap: list[int] = []
    for is_row, group in groupby(range(len(lines)), key=lambda at: kinds[at] is Line.ROW):
        run = list(group)
        if not is_row:
            gap = run
            continue
        rows = [dialect.split(lines[at]) for at in run[:5]]
        cells = Counter(map(len, rows)).most_common(1)[0][0]
        typical = lines[run[[len(row) for row in rows].index(cells)]]
        texts = [at for at in gap if kinds[at] is Line.TEXT]
        damaged = [at for at in gap if kinds[at] is Line.DAMAGED]
        last = blocks[-1] if blocks else None
        if last and gap and len(last.rows) < _RIVAL_ROWS and names_results(last.header.names):
            # A table of results lends nothing to the curve below it.
            last = None
        if last and not texts and (cells == last.cells or len(damaged) == len(gap) or len(run) < 2):
            last.rows += damaged + run
            continue
        width = len(last.header.names) if last and cells == last.cells else numbers_reach(rows)
        above = [lines[at] for at in gap[-MAX_HEADER_LINES:]]
        header = find_header(above, dialect, typical, width)
        after_blank = any(kinds[at] is Line.BLANK for at in gap) and gap[-1] in texts
        if last and (cells == last.cells or len(run) < 2) and not _is_new(header, last, after_blank):
            if any(header.names) and header.repeats(last.header):
                last.resumed_at.append(len(last.rows))
                last.rows += leading_damage(lines, run[0], dialect)
            elif len(last.rows) <= _SETTINGS_ROWS and _are_settings(texts, lines, dialect):
                # The few rows so far were the channels' settings, and the curve begins here.
                last.remarks += last.rows
                last.rows = []
            else:
                last.remarks += texts
                last.rows += damaged
            last.rows += run
            continue
        if last:
            last.rows += trailing_damage(lines, last.rows[-1], dialect)
        if width != numbers_reach(rows):
            header = find_header(above, dialect, typical, numbers_reach(rows))
        blocks.append(Block(header, cells, leading_damage(lines, run[0], dialect) + run))
    if blocks:
        blocks[-1].rows += trailing_damage(lines, blocks[-1].rows[-1], dialect)
    return blocks


def _is_new(header: Header, last: Block, after_blank: bool) -> bool:
    """Whether the text is another table's header, not a remark or the same header again."""
    current = last.header
    if header.repeats(current) or (
        any(header.names) and header.names == current.bare_names and not header.has_units
    ):
        return False
    names = [name for name in header.names if name]
    distinct = len(set(names)) == len(names) > 1
    if header.has_units or not distinct:
        return header.has_units
    # Between the units and the rows, some programs list each channel's settings and its sensor.
    is_short = len(last.rows) <= _SETTINGS_ROWS
    may_be_settings = is_short and any(unit and unit.dimension == "time" for unit in current.units)
    is_new_table = (is_short and after_blank) or (names_channels(names) and not may_be_settings)
    return not current.has_units or bool(set(names) & set(current.names)) or is_new_table


def _are_settings(texts: list[int], lines: list[str], dialect: Dialect) -> bool:
    return bool(texts) and all(filled_width(dialect.split(lines[at])) > 1 for at in texts)


def _is_damaged_row(line: str, dialect: Dialect) -> bool:
    """Next to a table, a line that starts with a word is a setting or a result, not a damaged row."""
    labelled = _starts_with_word(line) and 0 not in dialect.textual
    return not labelled and _kind(line, dialect) is Line.DAMAGED


def leading_damage(lines: list[str], first_row: int, dialect: Dialect) -> list[int]:
    start = first_row
    while start and _is_damaged_row(lines[start - 1], dialect):
        start -= 1
    return list(range(start, first_row))


def trailing_damage(lines: list[str], last_row: int, dialect: Dialect) -> list[int]:
    end = last_row + 1
    while end < len(lines) and _is_damaged_row(lines[end], dialect):
        end += 1
    # What is left of a last line that was cut short may hold no whole number.
    if (
        end == len(lines) - 1
        and re.fullmatch(r"[-+\"\d\s.,:/;eE]+", lines[end])
        and any(dialect.split(lines[end]))
    ):
        end += 1
    return list(range(last_row + 1, end))


def regular_rows(lines: list[str], block: Block, dialect: Dialect) -> tuple[list[str], int, list[int]]:
    """The block's rows, tab-separated and equally wide; their width; and the positions of broken ones.

    Cells cannot be told apart in a row with too few or too many, so it is blanked rather than misread.
    """
    rows, counts, filled = [], [], []
    for at in block.rows:
        cells = dialect.split(lines[at])
        counts.append(len(cells))
        filled.append(filled_width(cells))
        rows.append("\t".join(cell.replace("\t", " ").replace("\r", " ") for cell in cells[: filled[-1]]))
    named = len(block.header.names)
    width = max([named, *(size for size, seen in Counter(filled).items() if seen >= max(3, len(rows) / 10))])
    usual = Counter(counts).most_common(1)[0][0]
    broken: list[int] = []
    position = 0
    for count, group in groupby(counts):
        run = len(list(group))
        # Where specimens of unequal length stand side by side, rows stay shorter to the end.
        ragged = dialect.separator != SPACES and (count == usual or (run >= 3 and count < width))
        for index in range(position, position + run):
            # Side notes in a spreadsheet's spare columns shift no cell.
            surplus = count != usual and filled[index] > width and not _only_remarks(rows[index], width)
            if surplus or (count < width and not ragged):
                broken.append(index)
                rows[index] = "\t" * (width - 1)
            else:
                rows[index] = "\t".join((rows[index].split("\t") + [""] * width)[:width])
        position += run
    return rows, width, broken


def _only_remarks(row: str, width: int) -> bool:
    """Whether what stands right of the table is text, or is set apart from it."""
    beyond = row.split("\t")[width:]
    return not beyond[0] or not any(map(is_number, beyond))
