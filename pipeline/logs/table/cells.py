"""Columns of text cells as numbers, for tables that are not plain."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.arrays import Array
from pipeline.errors import LogError
from pipeline.logs.table.numbers import CLOCK_PATTERN, GROUP_MARKS, NUMBER_PATTERNS

_DAY_S = 86400


def convert_columns(
    columns: list[pa.ChunkedArray], decimal: str | None, *, point_is_safe: bool
) -> tuple[list[Array], set[int], str]:
    """Each column's values, the indices of the clock columns, and the file's decimal mark."""
    valid = [
        {mark: _matches(column, pattern) for mark, pattern in NUMBER_PATTERNS.items()} for column in columns
    ]
    votes = [{mark: _count(pc.and_not(fits[mark], fits[_other(mark)])) for mark in ".,"} for fits in valid]
    voted = {max(count, key=count.__getitem__) for count in votes if any(count.values())}
    file_mark = decimal or (next(iter(voted)) if len(voted) == 1 else None)
    values, clocks = [], set()
    for index, (column, fits, count) in enumerate(zip(columns, valid, votes, strict=True)):
        if _count(_matches(column, CLOCK_PATTERN)) * 2 > _count(pc.not_equal(column, "")):
            clocks.add(index)
            values.append(_clock_seconds(column))
            continue
        mark = decimal or (max(count, key=count.__getitem__) if any(count.values()) else file_mark)
        if mark is None:
            doubtful = pc.match_substring_regex(column, "," if point_is_safe else "[.,]")
            if examples := column.filter(pc.and_(doubtful, fits["."]))[:1].to_pylist():
                raise LogError(
                    f"In column {index + 1}, '{examples[0]}' may have a decimal mark or a thousands mark, and "
                    "no other number tells which. State the decimal mark in campaign.toml:\n\n"
                    f'[channels]\ndecimal = "{"," if "," in examples[0] else "."}"'
                )
        values.append(_numbers(column, fits[mark or "."], mark or "."))
    return values, clocks, file_mark or "."


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _matches(column: pa.ChunkedArray, pattern: str) -> pa.ChunkedArray:
    return pc.match_substring_regex(column, f"^(?:{pattern})$")


def _count(mask: pa.ChunkedArray) -> int:
    return pc.sum(mask).as_py() or 0


def _numbers(column: pa.ChunkedArray, valid: pa.ChunkedArray, mark: str) -> Array:
    text = pc.replace_substring_regex(pc.if_else(valid, column, None), GROUP_MARKS[mark], "")
    for written, plain in ((",", "."), ("−", "-"), ("–", "-"), ("D", "e"), ("d", "e")):
        text = pc.replace_substring(text, written, plain)
    if _count(pc.ends_with(text, "-")):
        text = pc.replace_substring_regex(text, "^(.*)-$", r"-\1")
    return pc.cast(text, pa.float64()).to_numpy()


def _clock_seconds(column: pa.ChunkedArray) -> Array:
    """Seconds since the first row. The date is not read, as 01/02 is ambiguous; midnight is bridged."""
    parts = pc.extract_regex(column, f"^{CLOCK_PATTERN}$")

    def part(name: str) -> Array:
        text = pc.replace_substring_regex(pc.struct_field(parts, name), "^[,:]", ".")
        return pc.cast(pc.if_else(pc.equal(text, ""), "0", text), pa.float64()).to_numpy()

    def is_written(name: str) -> bool:
        return _count(pc.not_equal(pc.struct_field(parts, name), "")) > 0

    period_s = _DAY_S // 2 if is_written("half") else _DAY_S
    if is_written("f") and not is_written("s"):
        # Excel shows a running time as mm:ss.0.
        seconds, period_s = 60 * part("h") + part("m") + part("f"), 3600
    else:
        seconds = 3600 * part("h") + 60 * part("m") + part("s") + part("f")
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=period_s)
    return np.round(seconds - seconds[known][0], 6)
