"""The units and factors of [channels], and whether a unit fits its numbers."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pipeline.errors import LogError
from pipeline.logs.channels.evidence import extent
from pipeline.logs.channels.lookup import DIMENSIONS, find_columns, list_columns
from pipeline.logs.table.stated_units import GIVES_A_RANGE, HOLDS_A_FACTOR
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.table.units import Unit, parse_unit, split_name
from pipeline.settings import Channels

_MOST_BELIEVABLE = {"force": (5e6, "N"), "length": (2000.0, "mm")}
"""Ranges beyond any test of a timber connection, which a unit that is wrong by 1000 soon reaches."""


def columns_meant(columns: list[LogColumn], key: str, channels: Channels) -> list[LogColumn]:
    """What a key of `units` or `scale` means: a column, or else all those of a role."""
    by_name = find_columns(columns, key)
    names = getattr(channels, key) if key in DIMENSIONS else []
    if key == "force":
        names = names or channels.force_sum
    by_role = [column for name in names for column in find_columns(columns, name)]
    if not by_role or {column.number for column in by_name} & {column.number for column in by_role}:
        return by_name
    return by_role


def roles_first(keys: Iterable[str]) -> list[str]:
    """Applied in this order, a column's own entry beats that of its role."""
    return sorted(keys, key=lambda key: key not in DIMENSIONS)


def scale_factors(columns: list[LogColumn], channels: Channels) -> dict[int, float]:
    """By column number."""
    factors: dict[int, float] = {}
    for key in roles_first(channels.scale):
        if not (found := columns_meant(columns, key, channels)):
            raise LogError(
                f"[channels] scale names '{key}', which is not among its columns. Correct the name, or move the "
                f"entry to the [series] that has it.\n{list_columns(columns)}",
                cause="settings",
            )
        factors |= {column.number: channels.scale[key] for column in found}
    return factors


def calibrated(columns: list[LogColumn], channels: Channels) -> list[LogColumn]:
    """The columns with the settings' units and factors."""
    factors = scale_factors(columns, channels)
    changed = {column.number: column for column in columns}
    for number, factor in factors.items():
        changed[number] = _scaled(changed[number], factor)
    for key in roles_first(channels.units):
        text = channels.units[key]
        if not (unit := parse_unit(text)):
            raise LogError(
                f"[channels] units gives '{text}' for {key}. Use a unit such as N, kN, mm, in or s.",
                cause="settings",
            )
        for column in columns_meant(columns, key, channels):
            with_unit = _with_unit(column, unit, key, factors.get(column.number))
            changed[column.number] = replace(with_unit, values=changed[column.number].values)
    return list(changed.values())


def _scaled(column: LogColumn, factor: float) -> LogColumn:
    """A factor in the settings answers the one in the header, so that only the bare unit is left."""
    column = replace(column, values=column.values * factor)
    if column.unit and _replaces_fraction(column.unit, factor):
        return replace(column, unit=column.unit.whole)
    is_answered = column.doubt in (HOLDS_A_FACTOR, GIVES_A_RANGE) and abs(factor) != 1
    if is_answered and not column.unit and (written := split_name(column.name)[1]):
        return replace(column, unit=written, doubt="")
    return column


def _replaces_fraction(unit: Unit, factor: float | None) -> bool:
    """For 1/100 mm, a factor nearer to 0.01 than to 1 converts the unit, and does not calibrate the gauge."""
    if unit.whole is None or factor is None:
        return False
    return abs(factor) < math.sqrt(unit.factor / unit.whole.factor)


def _with_unit(column: LogColumn, unit: Unit, key: str, factor: float | None) -> LogColumn:
    stated = column.unit
    if stated is None or _replaces_fraction(stated, factor):
        return replace(column, unit=unit, doubt="")
    if stated.dimension == "other":
        # Volts stay volts until a factor is given, and are then asked about. A kilogram weighs a kgf.
        is_weight = (stated.symbol, unit.symbol) in (("kg", "kgf"), ("g", "gf"))
        return replace(column, unit=unit) if factor is not None or is_weight else column
    if stated == unit:
        return column
    if unbelievable(column) and stated.dimension == unit.dimension:
        return replace(column, unit=unit)
    if column.name and not key.isdigit():
        raise LogError(
            f"The file states {stated.symbol} for '{column.label}', but [channels] units says {unit.symbol}. "
            "Remove that entry; if the file is wrong, correct it with scale.",
            cause="settings",
        )
    return column


def unbelievable(column: LogColumn) -> bool:
    if not column.unit or column.unit.dimension not in _MOST_BELIEVABLE:
        return False
    if not extent(column) > _MOST_BELIEVABLE[column.unit.dimension][0]:
        return False
    # A few wild samples are a fault of the signal, not of the unit.
    low, high = np.nanpercentile(column.values, [10, 90]) * column.unit.factor
    return bool(high - low > _MOST_BELIEVABLE[column.unit.dimension][0] / 2)


def with_doubt_if_unbelievable(column: LogColumn, columns: list[LogColumn], channels: Channels) -> LogColumn:
    """Without its unit if the numbers speak against it, unless the settings confirm it."""
    if not unbelievable(column):
        return column
    for key in channels.units:
        if any(other.number == column.number for other in columns_meant(columns, key, channels)):
            return column
    assert column.unit
    most, symbol = _MOST_BELIEVABLE[column.unit.dimension]
    doubt = f"in {column.unit.symbol}, as its header says, it would span more than {most:.0f} {symbol}"
    return replace(column, unit=None, doubt=doubt)
