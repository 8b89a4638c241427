"""How a log's lines split into cells, judged from a sample of them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum

from pipeline.errors import LogError
from pipeline.logs.table.decoding import MAX_COLUMNS
from pipeline.logs.table.numbers import is_clock, is_missing, is_number

SPACES = " "
_SEPARATORS = ("\t", ";", "|", SPACES, ",")
_WEIGHTS = {SPACES: 0.9, ",": 0.8}
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d{1,4}[-./]\d\d?[-./]\d{1,4} \d+:\S+(?: [AP]M)?|\+ +\d\S*|- \d\S*|[^ \t]+'
)
_SAMPLE_LINES = 24
_PLAIN_NUMBER = r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?"
_PLAIN_ROWS = {each: re.compile(rf"{_PLAIN_NUMBER}(?:{each}{_PLAIN_NUMBER})+\r?") for each in "\t;"}
# These lines of a LabVIEW header have a number for each channel, like a row whose X column is empty.
_LABVIEW_KEYS = {"Channels", "Samples", "X0", "Delta_X"}


class Line(Enum):
    BLANK = 0
    TEXT = 1
    ROW = 2
    DAMAGED = 3
    """A row of numbers with something unreadable among them."""


def split_cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        cells = _SPACED_CELL.findall(line.rstrip())
    elif '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    else:
        try:
            cells = next(csv.reader([line.rstrip("\r")], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    return [cell.strip().strip('"').strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


@dataclass(frozen=True)
class Dialect:
    separator: str
    width: int
    """Cells in a typical row, empty trailing ones included."""
    numeric: frozenset[int]
    textual: frozenset[int]
    sample: list[list[str]]

    def split(self, line: str) -> list[str]:
        return split_cells(line, self.separator)

    def classify(self, cells: list[str]) -> Line:
        if not any(cells):
            return Line.BLANK
        if cells[0] in _LABVIEW_KEYS:
            return Line.TEXT
        measured = [cell for index, cell in enumerate(cells) if cell and index in self.numeric]
        others = [cell for cell in measured if not is_number(cell)]
        unreadable = sum(not is_missing(cell) for cell in others)
        numbers = len(measured) - len(others)
        if numbers and not unreadable:
            return Line.ROW
        stamped = any(map(is_clock, cells)) and len(cells) == self.width
        if (numbers or stamped) and unreadable <= max(1, len(measured) // 4):
            return Line.DAMAGED
        return Line.DAMAGED if others and not unreadable and len(cells) > 1 else Line.TEXT


def detect_dialect(text: bytes) -> Dialect:
    """The dialect under which most sampled lines are rows of numbers."""
    for count in (_SAMPLE_LINES, 40 * _SAMPLE_LINES):
        lines = _sample_lines(text, count)
        if any(line.count(separator) > 2 * MAX_COLUMNS for line in lines for separator in "\t;,"):
            raise too_many_columns()
        if plain := _plain_dialect(lines):
            return plain
        separator, rows, score = _rows_under(lines, _SEPARATORS[0])
        for other in _SEPARATORS[1:]:
            # A line scores 2 at best, so a separator that cannot win need not be tried.
            if 2 * len(lines) * _WEIGHTS.get(other, 1.0) > score:
                separator, rows, score = max(
                    (separator, rows, score), _rows_under(lines, other), key=lambda found: found[2]
                )
        if len(rows) > count / 2:
            break
    if not rows:
        raise LogError(
            "No table with at least two columns of numbers was found in it. Export the force and the "
            "displacement as columns of plain numbers, with the units above them; if it is not "
            "a log, list it under ignore in campaign.toml.",
            cause="no_curve",
        )
    if max(map(filled_width, rows)) > MAX_COLUMNS:
        raise too_many_columns()
    width = Counter(map(len, rows)).most_common(1)[0][0]
    numeric: set[int] = set()
    textual: set[int] = set()
    for index in range(max(map(len, rows))):
        cells = [row[index] for row in rows if index < len(row) and not is_missing(row[index])]
        if cells:
            (numeric if sum(map(is_number, cells)) * 2 >= len(cells) else textual).add(index)
    return Dialect(separator, width, frozenset(numeric), frozenset(textual), rows)


def _plain_dialect(lines: list[str]) -> Dialect | None:
    """The common case at little cost: after a header, nothing but equally many plain numbers."""
    for separator, pattern in _PLAIN_ROWS.items():
        header_lines = 0
        while header_lines < len(lines) and not pattern.fullmatch(lines[header_lines]):
            header_lines += 1
        body = lines[header_lines:]
        if len(body) < 0.8 * _SAMPLE_LINES or not all(map(pattern.fullmatch, body)):
            continue
        rows = [line.rstrip("\r").split(separator) for line in body]
        width = len(rows[0])
        if width <= MAX_COLUMNS and all(len(row) == width for row in rows):
            return Dialect(separator, width, frozenset(range(width)), frozenset(), rows)
    return None


def too_many_columns() -> LogError:
    return LogError(f"It has more than the limit of {MAX_COLUMNS} columns. Export only the channels needed.")


def _sample_lines(text: bytes, count: int) -> list[str]:
    starts = sorted({text.rfind(b"\n", 0, len(text) * index // count) + 1 for index in range(count)})
    ends = (text.find(b"\n", start) for start in starts)
    spans = (text[start : end if end >= 0 else None] for start, end in zip(starts, ends, strict=True))
    return [span.decode("utf-8") for span in spans]


def _rows_under(lines: list[str], separator: str) -> tuple[str, list[list[str]], float]:
    """The lines that are rows under this separator, and how well it explains them."""
    rows, shares = [], []
    for line in lines:
        if separator not in line or (separator == SPACES and ("\t" in line.strip() and "  " not in line)):
            continue
        cells = split_cells(line, separator)
        numbers = [cell for cell in cells if is_number(cell)]
        # Split at its decimal commas, a line leaves cells that still hold the true separator.
        broken = any(re.search(r"\d[\t;|,] ?[-\d]|\d,$", cell) and not is_number(cell) for cell in cells[:50])
        if len(numbers) >= 2:
            rows.append(cells)
            words = sum(not (is_missing(cell) or is_clock(cell)) for cell in cells) - len(numbers)
            clocked = any(map(is_clock, cells))
            shares.append(len(numbers) / (len(numbers) + words) * (0.5 if broken and not clocked else 1))
    if not rows:
        return separator, [], 0.0
    best = max(shares)
    kept = [(row, share) for row, share in zip(rows, shares, strict=True) if share >= 0.7 * best]
    if len(kept) * 4 < len(rows) and best < 1:
        kept = list(zip(rows, shares, strict=True))
    weight = _WEIGHTS.get(separator, 1.0)
    return separator, [row for row, _ in kept], weight * sum(1 + share for _, share in kept)
