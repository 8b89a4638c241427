"""Columns as the settings name them, and as a message lists them."""

import json
import unicodedata

import numpy as np

from pipeline.logs.channels.signals import is_dead, is_rough, rises_evenly
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.table.units import Dimension
from pipeline.logs.words import words
from pipeline.refusals import COLUMN_LIST

GAUGE_ROLES = ("displacement", "axial", "lateral", "rotation")
DIMENSIONS: dict[str, Dimension] = {
    "force": "force",
    "force_sum": "force",
    **dict.fromkeys(GAUGE_ROLES, "length"),
    "moment": "moment",
    "angle": "angle",
}
_MAX_LISTED = 40


def find_columns(columns: list[LogColumn], key: str | int) -> list[LogColumn]:
    """The columns that a setting means: by name, with or without the unit, or by number."""
    if isinstance(key, str):
        wanted = unicodedata.normalize("NFKC", key).strip()
        for matches in (
            lambda column: unicodedata.normalize("NFKC", column.name) == wanted,
            lambda column: column.bare_name == wanted,
            lambda column: (
                words(wanted) in (words(column.name), words(column.bare_name), words(column.label))
            ),
        ):
            if found := [column for column in columns if matches(column)]:
                return found
    return [column for column in columns if str(column.number) == str(key)]


def key_for(column: LogColumn, columns: list[LogColumn]) -> str | int:
    """How settings can name the column without doubt."""
    if column.name and sum(other.name == column.name for other in columns) == 1:
        return column.name
    return column.number


def toml_value(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def list_columns(columns: list[LogColumn]) -> str:
    lines = [COLUMN_LIST]
    for column in columns[:_MAX_LISTED]:
        unit = column.unit.symbol if column.unit else "no known unit"
        lines.append(f"  {column.number}. {column.name or '(no name)'}: {unit}, {_course(column)}")
    if len(columns) > _MAX_LISTED:
        lines.append(f"  and {len(columns) - _MAX_LISTED} more")
    return "\n".join(lines)


def _course(column: LogColumn) -> str:
    """What helps to recognise a column that has no telling name."""
    if is_dead(column.values):
        return "no signal"
    values = column.values[np.isfinite(column.values)]
    extent = f"{values.min():.5g} to {values.max():.5g}"
    if rises_evenly(values):
        return f"{extent} (in even steps)"
    if is_rough(values):
        return f"{extent} (like noise)"
    away = np.abs(values - values[0])
    return f"{extent} (there and back)" if away[-1] < 0.9 * away.max() else extent
