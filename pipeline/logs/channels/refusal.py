"""The message for a log whose columns are in doubt: the cause, its columns, and a block to paste."""

import json
import re

import numpy as np

from pipeline.errors import LogError
from pipeline.logs.channels.signals import is_dead
from pipeline.logs.table.text_table import LogColumn

_MAX_LISTED = 40
_EXAMPLE_UNITS = {"force": "N, kN or lbf", "moment": "Nm or Nmm", "angle": "deg or rad", "time": "s"}
_NAME_HINTS = {
    "time": "time|zeit|temps|tiempo|tempo",
    "force": "force|load|kraft|last|charge|fuerza|forza",
    "displacement": "disp|weg|slip|travel|stroke|extens|plac",
    "moment": "moment",
    "angle": "angle|winkel|phi",
}


def list_columns(columns: list[LogColumn]) -> str:
    lines = ["Its columns are:"]
    for column in columns[:_MAX_LISTED]:
        unit = column.unit.symbol if column.unit else "no known unit"
        extent = f"{np.fmin.reduce(column.values):.5g} to {np.fmax.reduce(column.values):.5g}"
        lines.append(
            f"  {column.number}. {column.name or '(no name)'}: {unit}, "
            f"{'no signal' if is_dead(column.values) else extent}"
        )
    if len(columns) > _MAX_LISTED:
        lines.append(f"  and {len(columns) - _MAX_LISTED} more")
    return "\n".join(lines)


def key_for(column: LogColumn, columns: list[LogColumn]) -> str | int:
    """How settings can name the column without doubt."""
    return (
        column.name
        if column.name and sum(other.name == column.name for other in columns) == 1
        else column.number
    )


def toml_value(value: str | int) -> str:
    return json.dumps(value, ensure_ascii=False)


def refusal(
    columns: list[LogColumn], decided: dict[str, list[LogColumn]], undecided: dict[str, list[LogColumn]]
) -> LogError:
    causes, block = [], ["[channels]"]
    chosen = dict(decided)
    for role, candidates in undecided.items():
        if candidates:
            causes.append(f"{len(candidates)} columns could be the {role}.")
            chosen[role] = [max(candidates, key=_extent) if role == "force" else candidates[0]]
        else:
            causes.append(f"No column with a signal and a known unit can be the {role}.")
            chosen[role] = _likeliest(role, columns, chosen)
    without_unit = []
    for role, named in chosen.items():
        keys = [toml_value(key_for(column, columns)) for column in named] or ['"?"']
        others = [
            toml_value(key_for(other, columns)) for other in undecided.get(role, []) if other is not named[0]
        ]
        remark = f"  # or {', '.join(others[:8])}" if others else ""
        block.append(f"{role} = {keys[0] if len(keys) == 1 else '[' + ', '.join(keys) + ']'}{remark}")
        without_unit += [(role, column) for column in named if column.unit is None]
    if without_unit:
        if not causes:
            causes.append(f"It states no unit for {', '.join(column.label for _, column in without_unit)}.")
        entries = ", ".join(
            f'{toml_value(str(key_for(column, columns)))} = "?"' for _, column in without_unit
        )
        hints = dict.fromkeys(
            f"{role}: {_EXAMPLE_UNITS.get(role, 'mm, m or in')}" for role, _ in without_unit
        )
        block.append(f"units = {{ {entries} }}  # {'; '.join(hints)}")
    todo = "check the columns, replace each ?" if '"?"' in "".join(block) else "check the columns"
    return LogError(
        f"{' '.join(causes)}\n{list_columns(columns)}\n"
        f"Paste this into the campaign's campaign.toml, {todo} and run again:\n\n" + "\n".join(block)
    )


def _extent(column: LogColumn) -> float:
    return float(np.nanmax(np.abs(column.values))) * (column.unit.factor if column.unit else 1)


def _likeliest(role: str, columns: list[LogColumn], chosen: dict[str, list[LogColumn]]) -> list[LogColumn]:
    """A proposal for the user to check: by name, or else by the order time, displacement, force."""
    used = {column.number for named in chosen.values() for column in named}
    free = [c for c in columns if c.unit is None and c.number not in used and not is_dead(c.values)]
    named = [column for column in free if re.search(_NAME_HINTS[role], column.name, re.IGNORECASE)]
    if role in ("force", "moment"):
        # A load rises and falls, where time and travel only rise.
        return named[:1] or sorted(free, key=lambda column: np.mean(np.diff(column.values) < 0))[-1:]
    return named[:1] or free[-1:]
