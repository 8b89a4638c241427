"""A log's text as named columns of numbers."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pipeline.arrays import Array
from pipeline.errors import LogError
from pipeline.logs.table import curve_rows
from pipeline.logs.table.decoding import to_utf8
from pipeline.logs.table.dialect import SPACES, Dialect, Line, detect_dialect
from pipeline.logs.table.header import MAX_HEADER_LINES, Header, find_header
from pipeline.logs.table.numbers import decimal_votes
from pipeline.logs.table.units import Unit, parse_unit, split_name

_MAX_BROKEN_SHARE = 0.2


@dataclass(frozen=True)
class LogColumn:
    number: int
    """Its place in the file, from 1."""
    name: str
    unit: Unit | None
    values: Array
    """In the file's unit. NaN where a cell is empty or unreadable."""
    title: str = ""
    is_clock: bool = False
    doubt: str = ""
    """Why the unit in its header is not trusted."""

    @property
    def label(self) -> str:
        return self.name or f"column {self.number}"

    @property
    def bare_name(self) -> str:
        return split_name(self.name)[0]

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """Its least and its greatest value, which are NaN if it has none."""
        return float(np.fmin.reduce(self.values)), float(np.fmax.reduce(self.values))

    @property
    def value_range(self) -> float:
        """In the file's unit."""
        least, greatest = self.extremes
        return greatest - least


@dataclass(frozen=True)
class Table:
    columns: list[LogColumn]
    line_indices: range | list[int]
    """For each row, its line in the file, from 0."""
    encoding: str
    separator: str
    decimal: str
    resumed_at: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def has_guessed_names(self) -> bool:
        """Whether the columns' names depend on a code page, which no file states."""
        return not self.encoding.startswith("utf") and not all(each.name.isascii() for each in self.columns)


def read_table(content: bytes, *, code_page: str | None = None, decimal: str | None = None) -> Table:
    text, encoding = to_utf8(content, code_page)
    dialect = detect_dialect(text)
    return _read_regular(text, dialect, encoding, decimal) or _read_irregular(
        text, dialect, encoding, decimal
    )


def _read_regular(text: bytes, dialect: Dialect, encoding: str, decimal: str | None) -> Table | None:
    """The common case at Arrow's speed: a header, then only whole rows of plain numbers."""
    votes = decimal_votes(cell for row in dialect.sample for cell in row)
    marks = [decimal] if decimal else [mark for mark, count in votes.items() if count]
    if dialect.separator == SPACES or dialect.textual or len(marks) != 1 or _ends_cut_short(text, dialect):
        return None
    above: list[str] = []
    start = 0
    while (end := text.find(b"\n", start)) >= 0 and len(above) < MAX_HEADER_LINES:
        line = text[start:end].decode("utf-8")
        if dialect.classify(dialect.split(line)) is Line.ROW:
            break
        above.append(line)
        start = end + 1
    else:
        return None
    if curve_rows.leading_damage(above, len(above), dialect):
        return None
    try:
        parsed = _parse(memoryview(text)[start:], dialect.separator, dialect.width, pa.float64(), marks[0])
    except pa.ArrowInvalid:
        return None
    values = [_values_of(column) for column in parsed.columns]
    # Arrow does not tell an empty line, which is no row, from a row of NaN.
    if all(column.null_count for column in parsed.columns) and np.isnan(values).all(axis=0).any():
        return None
    width = max(dialect.numeric) + 1
    header = find_header(above, dialect, line, width)
    rows = range(len(above), len(above) + parsed.num_rows)
    notes = curve_rows.doubt_above(above, len(above), dialect)
    return Table(
        _columns(header, values[:width], set()), rows, encoding, dialect.separator, marks[0], notes=notes
    )


def _read_irregular(text: bytes, dialect: Dialect, encoding: str, decimal: str | None) -> Table:
    from pipeline.logs.table.cells import convert_columns

    lines = text.decode("utf-8").split("\n")
    curve, notes = curve_rows.find_curve(lines, dialect)
    rows, width, broken = curve_rows.regular_rows(lines, curve, dialect)
    if len(broken) > _MAX_BROKEN_SHARE * len(rows):
        where = curve_rows.name_lines([curve.rows[index] for index in broken])
        raise LogError(
            f"Its rows differ in their number of cells ({where}), so the columns cannot be told apart. "
            "Export it again, with tabs or semicolons between the cells."
        )
    if curve.rows[-1] == len(lines) - 1 and _ends_cut_short(text, dialect):
        rows[-1] = "\t" * (width - 1)
    parsed = _parse(("\n".join(rows) + "\n").encode("utf-8"), "\t", width, pa.string(), ".")
    # Between commas, a point can only be the decimal mark.
    values, clocks, mark = convert_columns(parsed.columns, decimal, point_is_safe=dialect.separator == ",")
    header = curve.header
    if len(header.names) < width:
        first = curve.rows[0]
        wider = find_header(lines[max(0, first - MAX_HEADER_LINES) : first], dialect, lines[first], width)
        header = wider if any(wider.names) else header
    columns = _columns(header, values, clocks)
    return Table(columns, curve.rows, encoding, dialect.separator, mark, curve.resumed_at, notes)


def _parse(body: bytes | memoryview, separator: str, width: int, kind: pa.DataType, decimal: str) -> pa.Table:
    names = [str(index) for index in range(width)]
    return arrow_csv.read_csv(
        pa.BufferReader(pa.py_buffer(body)),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=4 << 20),
        arrow_csv.ParseOptions(
            delimiter=separator, quote_char='"' if kind == pa.float64() else False, ignore_empty_lines=False
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, kind), decimal_point=decimal),
    )


def _values_of(column: pa.ChunkedArray) -> Array:
    """`to_numpy` loads pandas, which a worker needs for nothing else."""
    if column.null_count or column.num_chunks != 1:
        return column.to_numpy()
    chunk = column.chunk(0)
    _, numbers = chunk.buffers()
    return np.frombuffer(numbers, np.float64)[chunk.offset : chunk.offset + len(chunk)]


def _columns(header: Header, values: list[Array], clocks: set[int]) -> list[LogColumn]:
    def at(cells: tuple, index: int) -> str:
        return cells[index] if index < len(cells) else ""

    return [
        LogColumn(
            index + 1,
            at(header.names, index),
            parse_unit("s") if index in clocks else (*header.units, *[None] * len(values))[index],
            column,
            at(header.titles, index),
            index in clocks,
            at(header.doubts, index),
        )
        for index, column in enumerate(values)
    ]


def _ends_cut_short(text: bytes, dialect: Dialect) -> bool:
    """Whether the file stops inside its last number: no line end, and fewer digits than any row before."""
    if text.endswith(b"\n"):
        return False
    lines = text[-20000:].decode("utf-8", "ignore").split("\n")[1:][-50:]
    if len(lines) < 5:
        return False
    if not any(dialect.split(lines[-1])):
        return False
    if lines[-1].count('"') % 2:
        return True
    *before, last = (dialect.split(line) or [""] for line in lines)
    tails = [re.sub(r"^[-+]?\d*", "", row[-1]) for row in (*before, last) if len(row) == len(last)]
    shortest = min(map(len, tails[:-1]), default=0)
    fixed_format = len(set(map(len, tails[:-1]))) == 1
    lost_exponent = all("e" in tail.lower() for tail in tails[:-1]) and "e" not in tails[-1].lower()
    lost_digits = len(tails[-1]) < shortest and (fixed_format or len(tails[-1]) < 2 or lost_exponent)
    return lost_digits and (last[-1] != "0" or fixed_format)
